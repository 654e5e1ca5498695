"""People's own work in a stored workbook that a fresh build of its inputs lacks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from modelgen.geometry import cover
from modelgen.language.wording import SCENARIO_NAME
from modelgen.reader import Key
from modelgen.runs.workbook_cases import description_key
from modelgen.verification.additions import find_additions, in_words
from modelgen.verification.planned_workbook import PlannedWorkbook
from modelgen.workbook.named_cells import NamedCells
from modelgen.workbook.plan import Role, area_text

_WHY = {
    "added": "added",
    "altered": "altered, and built again as the model has them",
    "input-formula": "formulas in inputs, of which only the values are kept",
    "relabelled": "labels or notes that were rewritten",
}


@dataclass(frozen=True)
class LeftBehind:
    """`why` is "added", "altered", "input-formula" or "relabelled". The rest is as in a verification's `unchecked`."""

    why: str
    kind: str
    sheet: str
    ranges: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"why": self.why, "kind": self.kind, "sheet": self.sheet, "ranges": list(self.ranges)}

    def __str__(self) -> str:
        return f"{in_words(self.kind, self.sheet, self.ranges)}: {_WHY[self.why]}"


def find_left_behind(workbook: PlannedWorkbook) -> Iterator[LeftBehind]:
    yield from (LeftBehind("added", one.kind, one.sheet, one.ranges) for one in find_additions(workbook))
    yield from _by_sheet("altered", (damage.key for damage in workbook.damages.harmful if damage.key))
    yield from _by_sheet("input-formula", _inputs_with_formulas(workbook))
    yield from _by_sheet("relabelled", _rewritten_texts(workbook))


def _inputs_with_formulas(workbook: PlannedWorkbook) -> Iterator[Key]:
    for key, cell in workbook.cells.items():
        held = workbook.book.sheets[key[0]].cells.get(key[1:])
        if held and held.formula and (cell.role is Role.INPUT or key in workbook.typed_over):
            yield key


def _rewritten_texts(workbook: PlannedWorkbook) -> Iterator[Key]:
    """All but those that the case takes over: the description, the scenarios' names and the study settings."""
    plan, studies = workbook.plan, NamedCells(workbook.book).area("studies")
    kept = {description_key(workbook), *(workbook.key_of(part, SCENARIO_NAME.name) for part in plan.scenarios)}
    for sheet in plan.sheets:
        for position, cell in sheet.cells.items():
            if cell.role is Role.TEXT and cell.value and (key := workbook.placement.key(sheet.name, position)):
                is_kept = key in kept or (studies and studies.holds(key))
                if not is_kept and workbook.book.value(*key) not in (cell.value, None):
                    yield key


def _by_sheet(why: str, keys: Iterable[Key]) -> Iterator[LeftBehind]:
    sheets: dict[str, list[tuple[int, int]]] = {}
    for sheet, row, column in keys:
        sheets.setdefault(sheet, []).append((row, column))
    for sheet, positions in sheets.items():
        yield LeftBehind(why, "cells", sheet, tuple(map(area_text, cover(sorted(positions)))))
