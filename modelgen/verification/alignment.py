"""Finding a plan's cells in a file in which people have inserted rows and columns, or renamed sheets and labels."""

import re
from collections.abc import Hashable, Iterator, Mapping
from functools import lru_cache
from itertools import pairwise

from modelgen.geometry import Position
from modelgen.reader import Book, Key, Reference, Sheet
from modelgen.reader.addresses import LAST_ROW
from modelgen.workbook.plan import Cell, Plan, Role, SheetPlan

Lines = Mapping[int, set[Hashable]]
"""What marks each filled row, or column."""

_NOT_OF_THE_SKELETON = re.compile(r"('([^']|'')*'|\w+)!|\$?[A-Z]{1,3}\$?\d+|\s|\(\)")
_MOST_LINES_LOST = 60


class Alignment:
    def __init__(self, plan: Plan, book: Book) -> None:
        self.sheets = _match_sheets(plan, book)
        self._moved: dict[str, tuple[dict[int, int], dict[int, int]]] = {}
        for planned in plan.sheets:
            found = self.sheets.get(planned.name)
            if found is not None and not _is_in_place(planned, book.sheets[found]):
                self._moved[planned.name] = _match_lines(planned, book.sheets[found])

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
    for position, cell in planned.cells.items():
        if cell.role is not Role.EMPTY and (mark := _mark_of(cell)) is not None:
            yield position, mark


def _found_marks(sheet: Sheet) -> Iterator[tuple[Position, Hashable]]:
    for position, cell in sheet.cells.items():
        yield position, _skeleton(cell.formula) if cell.formula else cell.value


def _match_lines(planned: SheetPlan, sheet: Sheet) -> tuple[dict[int, int], dict[int, int]]:
    expected, found = list(_planned_marks(planned)), list(_found_marks(sheet))
    last_row, last_column = (max(coordinates) for coordinates in zip(*planned.cells, strict=True))
    rows = _align(
        _lines((row, mark) for (row, _), mark in expected), _lines((row, mark) for (row, _), mark in found), last_row
    )
    columns = _align(
        _lines((column, (rows[row], mark)) for (row, column), mark in expected if row in rows),
        _lines((column, (row, mark)) for (row, column), mark in found),
        last_column,
    )
    return rows, columns


def _lines(marks: Iterator[tuple[int, Hashable]]) -> Lines:
    lines: dict[int, set[Hashable]] = {}
    for line, mark in marks:
        lines.setdefault(line, set()).add(mark)
    return dict(sorted(lines.items()))


def _align(expected: Lines, found: Lines, last: int) -> dict[int, int]:
    """The pairing, in order, under which the lines have the most in common. An empty line moves with its neighbour."""
    known = set().union(*expected.values())
    candidates = [(line, marks & known) for line, marks in found.items() if marks & known]
    spare = max(0, len(candidates) - len(expected))
    # best[j] is the best chain of pairs that uses only the first j candidates.
    best: list[tuple[float, tuple[object, ...]]] = [(0.0, ())] * (len(candidates) + 1)
    for index, (line, marks) in enumerate(expected.items()):
        before, best = best, best.copy()
        for j in range(max(0, index - _MOST_LINES_LOST), min(len(candidates), index + spare + _MOST_LINES_LOST)):
            other, other_marks = candidates[j]
            shared = _weight(marks & other_marks)
            # Between equals, the line that has moved least.
            score = before[j][0] + shared / _weight(marks | other_marks) - abs(other - line) * 1e-9
            paired = (score, (line, other, before[j][1])) if shared else best[j]
            best[j + 1] = max(best[j + 1], best[j], paired, key=lambda chain: chain[0])
    pairs: dict[int, int] = {}
    chain = max(best, key=lambda chain: chain[0])[1]
    while chain:
        line, other, chain = chain  # type: ignore[assignment]
        pairs[line] = other
    anchors = [(0, 0), *sorted(pairs.items()), (last + 1, LAST_ROW)]
    for (above, moved_above), (below, moved_below) in pairwise(anchors):
        # A line that has lost all its marks is still there, unless its neighbours have closed up.
        has_room = moved_below - moved_above >= below - above
        between = (line for line in range(above + 1, below) if has_room or line not in expected)
        pairs |= {line: moved_above + line - above for line in between}
    return pairs


def _weight(marks: set[Hashable]) -> int:
    """A label says more than a number or a formula's outline, which many lines share."""
    return sum(3 if isinstance(mark, str) and not mark.startswith("=") else 1 for mark in marks)
