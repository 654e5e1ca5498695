"""What `verify` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelgen.findings import Finding
from modelgen.language.figures import Grouping
from modelgen.language.spec import Spec

if TYPE_CHECKING:
    from pandas import DataFrame

Results = Mapping[str, float | None]


@dataclass(frozen=True)
class Verification:
    """One workbook against its model. `results` are the model's for the inputs now in the base scenario."""

    path: Path
    engine: str
    cells_checked: int
    findings: tuple[Finding, ...]
    results: Results
    scenarios: Mapping[str, Results]
    stress_sets: int
    _spec: Spec = field(repr=False, compare=False)
    _style: tuple[str, Grouping] = field(repr=False, compare=False)

    @property
    def ok(self) -> bool:
        return all(finding.severity != "error" for finding in self.findings)

    def to_dict(self) -> dict[str, Any]:
        return {
            "path": str(self.path),
            "ok": self.ok,
            "engine": self.engine,
            "cells_checked": self.cells_checked,
            "stress_sets": self.stress_sets,
            "results": dict(self.results),
            "scenarios": {name: {"results": dict(results)} for name, results in self.scenarios.items()},
            "findings": [finding.to_dict() for finding in self.findings],
        }

    def to_frame(self) -> "DataFrame":
        """The findings, one a row."""
        from pandas import DataFrame

        columns = ["rule", "severity", "sheet", "cells", "message"]
        return DataFrame([finding.to_dict() for finding in self.findings], columns=columns)

    def __str__(self) -> str:
        stressed = f", also with {self.stress_sets:,} random sets of inputs" if self.stress_sets else ""
        errors = sum(finding.severity == "error" for finding in self.findings)
        if errors:
            return f"{self.path}: FAILED, with {errors} error{'s' * (errors > 1)}."
        return f"{self.path}: all {self.cells_checked:,} formulas agree with the model in {self.engine}{stressed}."

    def _repr_html_(self) -> str:
        from html import escape

        return f"<p>{escape(str(self))}</p>" + (self.to_frame().to_html(index=False) if self.findings else "")
