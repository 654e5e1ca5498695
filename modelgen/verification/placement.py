"""Finding a plan's cells in a file in which people have inserted rows and columns, or renamed sheets and labels."""

import re
from collections.abc import Hashable, Iterable, Iterator
from functools import lru_cache
from itertools import pairwise

from modelgen.anatomy.alignment import Contents, pair_lines
from modelgen.geometry import Position
from modelgen.reader import Book, Key, Reference, Sheet
from modelgen.reader.addresses import LAST_ROW
from modelgen.workbook.plan import Cell, Plan, Role, SheetPlan

Marks = Iterable[tuple[int, Hashable]]
"""What stands for each filled cell, after the number of its row, or of its column."""

_NOT_OF_THE_SKELETON = re.compile(r"('([^']|'')*'|\w+)!|\$?[A-Z]{1,3}\$?\d+|\s|\(\)")


class Placement:
    """Where each planned sheet and cell is in the file."""

    def __init__(self, plan: Plan, book: Book) -> None:
        self.sheets = _match_sheets(plan, book)
        self._moved: dict[str, tuple[dict[int, int], dict[int, int]]] = {}
        for planned in plan.sheets:
            found = self.sheets.get(planned.name)
            if found is not None and not _is_in_place(planned, book.sheets[found]):
                rows, columns = _match_lines(planned, book.sheets[found])
                if any(rows.get(row) != row or columns.get(column) != column for row, column in planned.cells):
                    self._moved[planned.name] = rows, columns

    def key(self, sheet: str, position: Position) -> Key | None:
        """Where a planned cell now is; None if it has been deleted."""
        if sheet not in self._moved:
            return (self.sheets[sheet], *position) if sheet in self.sheets else None
        rows, columns = self._moved[sheet]
        row, column = rows.get(position[0]), columns.get(position[1])
        return None if row is None or column is None else (self.sheets[sheet], row, column)

    def follow(self, reference: Reference, own_sheet: str) -> Reference | None:
        """A planned reference as a spreadsheet would have adjusted it."""
        sheet = reference.sheet or own_sheet
        first = self.key(sheet, (reference.top, reference.left))
        last = self.key(sheet, (reference.bottom, reference.right))
        if first is None or last is None:
            return None
        named = reference.sheet and first[0]
        return reference._replace(sheet=named, top=first[1], left=first[2], bottom=last[1], right=last[2])

    @property
    def is_unmoved(self) -> bool:
        return not self._moved and all(planned == found for planned, found in self.sheets.items())


def _match_sheets(plan: Plan, book: Book) -> dict[str, str]:
    matched = {planned.name: planned.name for planned in plan.sheets if planned.name in book.sheets}
    for planned in plan.sheets:
        if planned.name not in matched:
            marks = {mark for _, mark in _planned_marks(planned)}
            shared = {
                name: len(marks & {mark for _, mark in _found_marks(sheet)})
                for name, sheet in book.sheets.items()
                if name not in matched.values()
            }
            if shared and 2 * max(shared.values()) > len(marks):
                matched[planned.name] = max(shared, key=shared.__getitem__)
    return matched


def _is_in_place(planned: SheetPlan, sheet: Sheet) -> bool:
    """Every label is where it was, and nothing new stands among the cells."""
    found = sheet.cells
    for position, cell in planned.cells.items():
        if cell.formula is None and cell.value is not None and sheet.value(*position) != cell.value:
            return False
    return found.keys() <= planned.cells.keys()


def _mark_of(cell: Cell) -> Hashable:
    return _skeleton(cell.formula) if cell.formula else cell.value


@lru_cache(maxsize=1 << 14)
def _skeleton(formula: str) -> str:
    return "=" + _NOT_OF_THE_SKELETON.sub("", formula)


def _planned_marks(planned: SheetPlan) -> Iterator[tuple[Position, Hashable]]:
    for position, cell in sorted(planned.cells.items()):
        if cell.role is not Role.EMPTY and (mark := _mark_of(cell)) is not None:
            yield position, mark


def _found_marks(sheet: Sheet) -> Iterator[tuple[Position, Hashable]]:
    for position, cell in sheet.cells.items():
        yield position, _skeleton(cell.formula) if cell.formula else cell.value


def _match_lines(planned: SheetPlan, sheet: Sheet) -> tuple[dict[int, int], dict[int, int]]:
    """The rows are paired by what they hold, and then the columns by what they hold in those rows."""
    expected, found = list(_planned_marks(planned)), list(_found_marks(sheet))
    last_row, last_column = (max(coordinates) for coordinates in zip(*planned.cells, strict=True))
    rows = _follow_lines(
        ((row, mark) for (row, _), mark in expected), ((row, mark) for (row, _), mark in found), last_row
    )
    columns = _follow_lines(
        ((column, (rows[row], mark)) for (row, column), mark in expected if row in rows),
        ((column, (row, mark)) for (row, column), mark in found),
        last_column,
    )
    return rows, columns


def _follow_lines(planned: Marks, found: Marks, last: int) -> dict[int, int]:
    """The number that each planned line has in the file. An empty line moves with the one above it."""
    expected = _contents(planned)
    known = frozenset().union(*(line.marks for line in expected.values()))
    # Inputs and people's own notes say nothing of which line this is.
    pairs = dict(pair_lines(expected, _contents((line, mark) for line, mark in found if mark in known)))
    anchors = [(0, 0), *pairs.items(), (last + 1, LAST_ROW)]
    for (above, moved_above), (below, moved_below) in pairwise(anchors):
        # A line that has lost all its marks is still there, unless its neighbours have closed up.
        has_room = moved_below - moved_above >= below - above
        between = (line for line in range(above + 1, below) if has_room or line not in expected)
        pairs |= {line: moved_above + line - above for line in between}
    return pairs


def _contents(marks: Marks) -> dict[int, Contents]:
    lines: dict[int, list[Hashable]] = {}
    for line, mark in marks:
        lines.setdefault(line, []).append(mark)
    return {
        line: Contents(frozenset(held), frozenset(), next(filter(_is_label, held), None))
        for line, held in lines.items()
    }


def _is_label(mark: Hashable) -> bool:
    return isinstance(mark, str) and not mark.startswith("=")
