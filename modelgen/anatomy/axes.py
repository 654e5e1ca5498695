"""Rows and columns treated alike. `across` chooses a row; otherwise a column is meant."""

from modelgen.anatomy.formulas import Formulas
from modelgen.reader import Area, Key


def place_of(key: Key, across: bool) -> int:
    """How far along its row, or column, the cell is."""
    return key[2] if across else key[1]


def line_of(key: Key, across: bool) -> int:
    """Which row, or column, the cell is in."""
    return key[1] if across else key[2]


def span_of(area: Area, across: bool) -> tuple[int, int]:
    """The first and last place of an area."""
    return (area.left, area.right) if across else (area.top, area.bottom)


def lies_in_line(area: Area, key: Key, across: bool) -> bool:
    """Whether an area lies wholly in the cell's row, or column."""
    line = line_of(key, across)
    return area.sheet == key[0] and span_of(area, not across) == (line, line)


def stepped(key: Key, steps: int, across: bool) -> Key:
    sheet, row, column = key
    return (sheet, row, column + steps) if across else (sheet, row + steps, column)


def key_at(sheet: str, across: bool, line: int, place: int) -> Key:
    return (sheet, line, place) if across else (sheet, place, line)


def filled_places(formulas: Formulas, sheet: str, across: bool, line: int) -> list[int]:
    """The places of a row, or column, that hold something."""
    grid = formulas.book.sheets[sheet]
    return (grid.rows if across else grid.columns).get(line, [])
