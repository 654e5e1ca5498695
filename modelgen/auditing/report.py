"""What an audit finds in each file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from modelgen.anatomy.recalculation.comparison import Recalculation as Recalculation
from modelgen.findings import Finding, Severity
from modelgen.reader import Area

SEVERITIES: tuple[Severity, ...] = ("error", "warning", "info")


class Effect(NamedTuple):
    """How one result would move. `text` says it in the sheet's formats; a value that is no number is None."""

    sheet: str
    cell: str
    label: str
    before: float | None
    after: float | None
    text: str

    @property
    def size(self) -> float:
        """The change as a share of the larger value."""
        if self.before is None or self.after is None:
            return 1.0
        return abs(self.after - self.before) / max(abs(self.before), abs(self.after), 1e-300)


@dataclass(frozen=True)
class AuditFinding(Finding):
    """`found` and `expected` are about the first cell. `fix` has the proposed content of each cell.

    `also` lists the cells of other sheets that have the same fault.
    """

    label: str = ""
    unit: str = ""
    found: str = ""
    expected: str = ""
    fix: Mapping[str, str] = field(default_factory=dict)
    effects: tuple[Effect, ...] = ()
    also: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "label": self.label,
            "unit": self.unit,
            "found": self.found,
            "expected": self.expected or None,
            "fix": dict(self.fix),
            "effects": [effect._asdict() for effect in self.effects],
            "also": list(self.also),
        }


class Supplement(NamedTuple):
    """What an extra check adds to a file's report: `data` under `name` in the JSON, and a table elsewhere."""

    name: str
    rule: str
    data: Mapping[str, Any]
    title: str = ""
    headers: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    notes: Sequence[str] = ()


class SheetMap(NamedTuple):
    """A sheet as rectangles. Each block of formulas comes with the formula of its first cell."""

    name: str
    texts: Sequence[Area]
    inputs: Sequence[Area]
    formulas: Sequence[tuple[Area, str]]


@dataclass(frozen=True)
class FileAudit:
    """`findings` are ranked, the gravest first. `error` says why the file could not be audited."""

    path: Path
    findings: tuple[AuditFinding, ...] = ()
    recalculation: Recalculation = field(default_factory=Recalculation)
    accepted: tuple[AuditFinding, ...] = ()
    supplements: tuple[Supplement, ...] = ()
    warnings: tuple[str, ...] = ()
    error: str | None = None
    maps: tuple[SheetMap, ...] = field(default=(), repr=False)

    def count(self, severity: Severity) -> int:
        return sum(finding.severity == severity for finding in self.findings)

    def to_dict(self) -> dict[str, Any]:
        return {
            "path": str(self.path),
            "error": self.error,
            "findings": [finding.to_dict() for finding in self.findings],
            "accepted": [finding.to_dict() for finding in self.accepted],
            "recalculation": self.recalculation._asdict(),
            "warnings": list(self.warnings),
            **{supplement.name: dict(supplement.data) for supplement in self.supplements},
        }


@dataclass(frozen=True)
class AuditedFiles:
    files: tuple[FileAudit, ...]

    @property
    def findings(self) -> list[AuditFinding]:
        return [finding for file in self.files for finding in file.findings]
