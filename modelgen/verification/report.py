"""What `verify` returns."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelgen.findings import Finding
from modelgen.language.figures import Grouping
from modelgen.language.spec import Spec
from modelgen.verification.origin import Basis

if TYPE_CHECKING:
    from pandas import DataFrame

    from modelgen.verification.additions import Addition

Results = Mapping[str, float | None]


@dataclass(frozen=True)
class Verification:
    """One workbook against its model. `inputs` and `results` are the base scenario's, as the workbook now stands.

    `basis` says what vouches for the model: "built-in", "confirmed" by your code, or only "carried" by the workbook.
    `notes` tell what has been corrected since its revision, and `unchecked` what people have added to it.
    """

    path: Path
    engine: str
    cells_checked: int
    findings: tuple[Finding, ...]
    results: Results
    scenarios: Mapping[str, Results]
    stress_sets: int
    _spec: Spec = field(repr=False, compare=False)
    _style: tuple[str, Grouping] = field(repr=False, compare=False)
    _: KW_ONLY
    inputs: Mapping[str, Any] = field(default_factory=dict, repr=False)
    scenario_inputs: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, repr=False)
    model: str = ""
    basis: Basis = "built-in"
    format: int | None = None
    revision: int | None = None
    notes: tuple[str, ...] = ()
    unchecked: tuple["Addition", ...] = ()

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
            "model": self.model,
            "basis": self.basis,
            "format": self.format,
            "revision": self.revision,
            "inputs": dict(self.inputs),
            "results": dict(self.results),
            "scenarios": {
                name: {"inputs": dict(self.scenario_inputs.get(name, {})), "results": dict(results)}
                for name, results in self.scenarios.items()
            },
            "notes": list(self.notes),
            "unchecked": [addition.to_dict() for addition in self.unchecked],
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
        agree = "are consistent with the model that it carries," if self.basis == "carried" else "agree with the model"
        return f"{self.path}: all {self.cells_checked:,} formulas {agree} in {self.engine}{stressed}."

    def _remarks(self) -> list[str]:
        """What the verdict leaves unsaid."""
        remarks = list(self.notes)
        if self.basis == "carried" and not any(finding.sheet == "About" for finding in self.findings):
            remarks.append(f"Only the workbook vouches for that model. If you trust its code: --model {self.model}")
        if self.unchecked:
            remarks.append(f"Not checked, being no part of the model: {'; '.join(map(str, self.unchecked))}.")
        return remarks

    def _repr_html_(self) -> str:
        from html import escape

        sentences = "".join(f"<p>{escape(text)}</p>" for text in (str(self), *self._remarks()))
        return sentences + (self.to_frame().to_html(index=False) if self.findings else "")
