"""What a diff returns."""

from __future__ import annotations

import os
from collections import Counter
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import pandas as pd

Kind = Literal[
    "sheet-added",
    "sheet-removed",
    "sheet-renamed",
    "rows-inserted",
    "rows-removed",
    "columns-inserted",
    "columns-removed",
    "formula",
    "hardcoded",
    "input",
    "added",
    "cleared",
    "text",
]
Content = float | str | bool | None


@dataclass(frozen=True)
class Change:
    """`sheet` and `cells` are as the new workbook has them, or as the old one had what was removed.

    `old` and `new` are the first cell's value, or its formula with "=". `range` is where the change is, such as
    "C5:H5", or "12:13" for whole rows.
    """

    kind: Kind
    sheet: str
    range: str
    cells: tuple[str, ...]
    label: str
    old: Content
    new: Content
    message: str

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"cells": list(self.cells)}


@dataclass(frozen=True)
class Movement:
    """A result in both versions. `shown` has the old value, the new one and the change, in the sheet's format.

    `due_to_inputs` is what the new inputs do in the old workbook, and `due_to_formulas` the rest of the change.
    They are None if no engine can tell. `shown_causes` has both in the sheet's format.
    """

    sheet: str
    cell: str
    label: str
    old: float | None
    new: float | None
    moved: bool
    shown: tuple[str, str, str]
    due_to_inputs: float | None = None
    shown_causes: tuple[str, str] = ("", "")

    @property
    def change(self) -> float | None:
        return None if self.old is None or self.new is None else self.new - self.old

    @property
    def due_to_formulas(self) -> float | None:
        return None if self.change is None or self.due_to_inputs is None else self.change - self.due_to_inputs

    def to_dict(self) -> dict[str, Any]:
        figures = {name: value for name, value in asdict(self).items() if not name.startswith("shown")}
        return figures | {"change": self.change, "due_to_formulas": self.due_to_formulas}


@dataclass(frozen=True)
class UncheckedResult:
    """A result of which we can't say whether it moved."""

    sheet: str
    cell: str
    label: str
    reason: str


@dataclass(frozen=True)
class Diff:
    """`changes` has the layout's first, then formulas, inputs and texts. `results` has those that moved first."""

    old: Path
    new: Path
    changes: tuple[Change, ...]
    results: tuple[Movement, ...]
    warnings: tuple[str, ...] = ()
    unchecked: tuple[UncheckedResult, ...] = ()

    @property
    def counts(self) -> dict[Kind, int]:
        return dict(Counter(change.kind for change in self.changes))

    @property
    def summary(self) -> dict[str, dict[Kind, int]]:
        """How many changes of each kind each sheet has."""
        sheets: dict[str, Counter[Kind]] = {}
        for change in self._inputs_first:
            sheets.setdefault(change.sheet, Counter())[change.kind] += 1
        return {name: dict(counts) for name, counts in sheets.items()}

    @property
    def _inputs_first(self) -> list[Change]:
        return sorted(self.changes, key=lambda change: change.kind != "input")

    @property
    def _has_two_causes(self) -> bool:
        return any(one.due_to_inputs for one in self.results) and any(one.due_to_formulas for one in self.results)

    def to_dict(self) -> dict[str, Any]:
        return {
            "old": str(self.old),
            "new": str(self.new),
            "summary": self.summary,
            "changes": [change.to_dict() for change in self.changes],
            "results": [result.to_dict() for result in self.results],
            "unchecked": [asdict(result) for result in self.unchecked],
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> pd.DataFrame:
        """One row a change."""
        import pandas as pd

        columns = [field.name for field in fields(Change)]
        return pd.DataFrame([change.to_dict() for change in self.changes], columns=columns)

    def write_html(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained page."""
        from modelgen.pages.page import write_page

        write_page(Path(path), "diff.html", diff=self, changes=self._inputs_first, has_two_causes=self._has_two_causes)
