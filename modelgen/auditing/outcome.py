"""What `audit` returns, and the forms in which it can be written out."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelgen.auditing.report import SEVERITIES, AuditedFiles
from modelgen.findings import Severity

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Audit(AuditedFiles):
    fail_on: Severity = "error"

    @property
    def ok(self) -> bool:
        """Whether every file was read, and none has a finding as grave as `fail_on`."""
        failing = SEVERITIES[: SEVERITIES.index(self.fail_on) + 1]
        return not any(file.error for file in self.files) and not any(one.severity in failing for one in self.findings)

    def to_dict(self) -> dict[str, Any]:
        return {"files": [file.to_dict() for file in self.files]}

    def to_frame(self) -> pd.DataFrame:
        """One row a finding."""
        import pandas as pd

        columns = ["path", "rule", "severity", "sheet", "cells", "label", "found", "expected", "message"]
        rows = [{"path": str(file.path), **one.to_dict()} for file in self.files for one in file.findings]
        return pd.DataFrame(rows, columns=columns)

    def write_html(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained page, with a map of each sheet and findings that can be filtered."""
        from modelgen.auditing.reports.html import write_html

        write_html(self, Path(path))

    def annotate(self, path: str | os.PathLike[str]) -> list[Path]:
        """Write a copy of each workbook with its cells marked and commented, and a linked list of the findings.

        `path` is the copy's name if it ends in .xlsx or .xlsm, else a folder. Returns the copies.
        """
        from modelgen.auditing.reports.annotate import write_annotated

        return write_annotated(self, Path(path))
