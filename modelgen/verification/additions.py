"""What people have added to a workbook. No model speaks for it, so it is listed and not checked."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

from modelgen.errors import counted
from modelgen.geometry import Position, column_letters, cover
from modelgen.reader import Sheet
from modelgen.verification.explaining import first_few
from modelgen.verification.planned_workbook import PlannedWorkbook
from modelgen.workbook.named_cells import NamedCells
from modelgen.workbook.plan import Role, SheetPlan, area_text
from modelgen.workbook.record.packing import RECORD

_MOST_RANGES_NAMED = 8


@dataclass(frozen=True)
class Addition:
    """A whole sheet, or some `ranges` of one: rows as "9:10", columns as "D:D", and other cells as "K3:K8"."""

    kind: Literal["sheet", "rows", "columns", "cells"]
    sheet: str
    ranges: tuple[str, ...]
    filled_cells: int

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, "sheet": self.sheet, "ranges": list(self.ranges), "filled_cells": self.filled_cells}

    def __str__(self) -> str:
        size = f" ({counted(self.filled_cells, 'cell')})" * (self.kind == "sheet")
        return in_words(self.kind, self.sheet, self.ranges) + size


def in_words(kind: str, sheet: str, ranges: tuple[str, ...]) -> str:
    """Such as "rows 9:10 and 14 of Inputs"."""
    if kind == "sheet":
        return f"the sheet {sheet}"
    ends = (one.partition(":")[::2] for one in ranges)
    named = [first if last in ("", first) else f"{first}:{last}" for first, last in ends]
    noun = kind.removesuffix("s") if len(named) == 1 and ":" not in named[0] else kind
    return f"{noun} {first_few(named, _MOST_RANGES_NAMED)} of {sheet}"


def find_additions(workbook: PlannedWorkbook) -> Iterator[Addition]:
    planned = {found: workbook.plan.sheet(name) for name, found in workbook.placement.sheets.items()}
    for name, sheet in workbook.book.sheets.items():
        if name in planned:
            yield from _additions_to(workbook, planned[name], sheet)
        else:
            yield Addition("sheet", name, (), len(sheet.cells))


def _additions_to(workbook: PlannedWorkbook, planned: SheetPlan, sheet: Sheet) -> Iterator[Addition]:
    ours = {
        key[1:]
        for position, cell in planned.cells.items()
        if (cell.role is not Role.TEXT or cell.value is not None or cell.slot or cell.label)
        and (key := workbook.placement.key(planned.name, position))
    }
    record = NamedCells(workbook.book).area(RECORD)
    added = [at for at in sorted(sheet.cells.keys() - ours) if not (record and record.holds((sheet.name, *at)))]
    if not added:
        return
    rows, columns = {row for row, _ in ours}, {column for _, column in ours}
    in_rows = [at for at in added if at[0] not in rows]
    in_columns = [at for at in added if at[0] in rows and at[1] not in columns]
    others = [at for at in added if at[0] in rows and at[1] in columns]
    if in_rows:
        runs = _runs(row for row, _ in in_rows)
        yield Addition("rows", sheet.name, tuple(f"{first}:{last}" for first, last in runs), len(in_rows))
    if in_columns:
        runs = _runs(column for _, column in in_columns)
        letters = tuple(":".join(map(column_letters, run)) for run in runs)
        yield Addition("columns", sheet.name, letters, len(in_columns))
    if others:
        yield Addition("cells", sheet.name, tuple(map(area_text, cover(others))), len(others))


def _runs(numbers: Iterable[int]) -> list[Position]:
    """The first and last of each unbroken run."""
    return [(top, bottom) for top, _, bottom, _ in sorted(cover([(number, 1) for number in sorted(set(numbers))]))]
