"""What feeds a cell, as a tree with a branch for each row of the sheet."""

import os
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.axes import line_of
from modelgen.anatomy.lookup import find_cell
from modelgen.errors import ModelgenError, counted
from modelgen.reader import CellError, Key, open_workbook
from modelgen.reader.recalc.guarded import GuardedEngines
from modelgen.reviewing.phrasing import Phrasing

if TYPE_CHECKING:
    import pandas as pd

DEEPEST = 100
_FORMULAS_SHOWN = 3


@dataclass
class Branch:
    """A cell, or those cells of a row that feed the traced one. `words` has their formulas in the sheet's words.

    A row's `sources` stand once, where it is nearest the top. Anywhere else it `is_repeat`.
    """

    sheet: str
    range: str
    label: str
    values: list[float | str | bool | None]
    shown: str
    words: list[str]
    is_repeat: bool = False
    is_cut_off: bool = False
    sources: list["Branch"] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"sources": [source.to_dict() for source in self.sources]}

    def walk(self, depth: int = 0) -> Iterator[tuple[int, "Branch"]]:
        yield depth, self
        for source in self.sources:
            yield from source.walk(depth + 1)


@dataclass(frozen=True)
class Trace:
    path: Path
    tree: Branch
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"path": str(self.path), "tree": self.tree.to_dict(), "warnings": list(self.warnings)}

    def to_frame(self) -> "pd.DataFrame":
        """A row for each branch, from the top down."""
        import pandas as pd

        rows = [(depth, one.sheet, one.range, one.label, one.shown, one.words) for depth, one in self.tree.walk()]
        return pd.DataFrame(rows, columns=["depth", "sheet", "range", "label", "value", "words"])


def trace(path: str | os.PathLike[str], cell: str, *, depth: int | None = None) -> Trace:
    """What feeds a cell of any workbook, to so many levels or to the end. `cell` is an address, a name or a label."""
    if depth is not None and not 1 <= depth <= DEEPEST:
        raise ModelgenError(f"depth is {depth}. Give 1 to {DEEPEST}, or leave it out.")
    engines = GuardedEngines()
    try:
        anatomy = Anatomy(open_workbook(Path(path)), engines)
        tracer = _Tracer(anatomy, find_cell(anatomy, cell, "trace"))
        return Trace(Path(path), tracer.tree(depth or DEEPEST), tuple(tracer.warnings()))
    finally:
        engines.close()


class _Tracer:
    def __init__(self, anatomy: Anatomy, start: Key) -> None:
        self._anatomy, self._start, self._phrasing = anatomy, start, Phrasing(anatomy)
        self._feeders = sorted(anatomy.graph.upstream([start]))
        self._row_of = {key: self._row(key) for key in self._feeders}
        self._rows: dict[Hashable, list[Key]] = {}
        for key, row in self._row_of.items():
            self._rows.setdefault(row, []).append(key)

    def _row(self, key: Key) -> Hashable:
        """The same for the cells that are one thing period by period, and for copies of a formula side by side."""
        sheet, row, column = key
        if axis := self._phrasing.axis(key):
            return sheet, axis.across, 0 if axis.across else axis.start, line_of(key, axis.across)
        shape = self._anatomy.shape_of.get(key)
        is_copied = shape and any(self._anatomy.shape_of.get((sheet, row, column + n)) is shape for n in (-1, 1))
        return (row, shape) if is_copied else key

    def tree(self, deepest: int) -> Branch:
        """Level by level, so that a row opens where it is nearest the top."""
        root = self._branch([self._start])
        level: list[tuple[Branch, Hashable, list[Key]]] = [(root, None, [self._start])]
        opened: set[Hashable] = set()
        for depth in range(deepest + 1):
            waiting, level = level, []
            for branch, own, cells in waiting:
                rows = [row for row in self._rows_read_by(cells) if row != own]
                branch.is_cut_off = bool(rows) and depth == deepest
                for row in rows if depth < deepest else ():
                    branch.sources.append(source := self._branch(self._rows[row]))
                    source.is_repeat = row in opened and bool(source.words)
                    level += [] if row in opened else [(source, row, self._rows[row])]
                    opened.add(row)
        return root

    def _rows_read_by(self, cells: list[Key]) -> Iterable[Hashable]:
        """In the order that the first formula names them, and then in the sheet's."""
        named = self._anatomy.areas(next(filter(self._anatomy.shape_of.__contains__, cells), cells[0]))
        sources = sorted(self._anatomy.graph.sources(cells))
        sources.sort(key=lambda key: next((n for n, area in enumerate(named) if area.holds(key)), len(named)))
        return dict.fromkeys(self._row_of[key] for key in sources)

    def _branch(self, cells: list[Key]) -> Branch:
        anatomy, first = self._anatomy, cells[0]
        groups = anatomy.by_shape(key for key in cells if key in anatomy.shape_of)
        is_whole = len(groups) == 1 and len(groups[0]) == len(cells)
        words = [
            self._phrasing.formula(group[0]) + ("" if is_whole else f" in {self._range(group)}")
            for group in groups[:_FORMULAS_SHOWN]
        ]
        words += [counted(len(groups) - len(words), "other formula")] * (len(groups) > len(words))
        if not groups and any(map(anatomy.is_calculated, cells)):
            words = ["a data table" if first in anatomy.data_table_cells else "part of an array formula"]
        values = [str(value) if isinstance(value, CellError) else value for value in map(anatomy.value, cells)]
        is_one_period = len(cells) == 1 and self._phrasing.is_periodic(first)
        label = ", ".join(filter(None, (self._phrasing.name(first), self._phrasing.period(first) * is_one_period)))
        shown = anatomy.show(anatomy.value(first), first) if len(set(values)) == 1 else self._span(cells)
        return Branch(first[0], self._range(cells), label, values, shown, words)

    def _span(self, cells: list[Key]) -> str:
        """The first and the last value, without the noughts before and after them."""
        anatomy = self._anatomy
        filled = [key for key in cells if anatomy.value(key)] or cells
        return " … ".join(anatomy.show(anatomy.value(key), key) for key in dict.fromkeys((filled[0], filled[-1])))

    def _range(self, cells: list[Key]) -> str:
        return self._anatomy.address(cells).rpartition("!")[2]

    def warnings(self) -> Iterator[str]:
        anatomy = self._anatomy
        shapes = {anatomy.shape_of[key]: key for key in [self._start, *self._feeders] if key in anatomy.shape_of}
        for key in [key for shape, key in shapes.items() if shape.functions & {"INDIRECT", "OFFSET"}][:1]:
            yield f"{anatomy.describe(key)} uses OFFSET or INDIRECT. What those read is not in the tree."
        for key in [key for shape, key in shapes.items() if shape.is_external][:1]:
            yield f"{anatomy.describe(key)} reads another file, which was not opened."
        for key in sorted(anatomy.data_table_cells.intersection(self._feeders))[:1]:
            yield f"{anatomy.describe(key)} is in a data table. What that recalculates is not in the tree."
        if self._start in self._row_of:
            yield f"{anatomy.describe(self._start)} depends on itself."
