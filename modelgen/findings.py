"""What `verify` and `audit` report about a cell."""

from dataclasses import dataclass
from typing import Any, Literal

Severity = Literal["error", "warning", "info"]


@dataclass(frozen=True)
class Finding:
    """One fault. `cells` are the cells to fix, each listed, never their neighbours or dependents."""

    rule: str
    severity: Severity
    sheet: str
    cells: tuple[str, ...]
    message: str

    def to_dict(self) -> dict[str, Any]:
        return {
            "rule": self.rule,
            "severity": self.severity,
            "sheet": self.sheet,
            "cells": list(self.cells),
            "message": self.message,
        }
