"""A reference as a formula spells it, with its `$` signs, and how copying moves it."""

import re
from functools import lru_cache
from typing import NamedTuple

from modelgen.geometry import column_letters
from modelgen.reader.addresses import LAST_COLUMN, LAST_ROW, Area, column_number, quote_sheet

_CORNER = r"(?:(\$?)([A-Za-z]{1,3}))?(?:(\$?)([0-9]{1,7}))?"
_CORNERS = re.compile(f"{_CORNER}(?:(:){_CORNER})?")


class Reference(NamedTuple):
    """`sheet` is None for the formula's own. It reads `[1]Data` in another file, and `Jan:Dec` across sheets."""

    sheet: str | None
    top: int
    left: int
    bottom: int
    right: int
    top_fixed: bool = False
    left_fixed: bool = False
    bottom_fixed: bool = False
    right_fixed: bool = False

    @property
    def is_cell(self) -> bool:
        return self.top == self.bottom and self.left == self.right

    @property
    def is_external(self) -> bool:
        return self.sheet is not None and "]" in self.sheet

    def area(self, own_sheet: str) -> Area:
        sheet, top, left, bottom, right = self[:5]
        if top > bottom:
            top, bottom = bottom, top
        if left > right:
            left, right = right, left
        return Area(sheet or own_sheet, top, left, bottom, right)

    def moved(self, down: int, across: int) -> "Reference":
        """As after copying the formula. Like Excel's shared formulas and names, it wraps at the sheet's edge."""
        sheet, top, left, bottom, right, top_fixed, left_fixed, bottom_fixed, right_fixed = self
        return Reference(
            sheet,
            top if top_fixed else (top + down - 1) % LAST_ROW + 1,
            left if left_fixed else (left + across - 1) % LAST_COLUMN + 1,
            bottom if bottom_fixed else (bottom + down - 1) % LAST_ROW + 1,
            right if right_fixed else (right + across - 1) % LAST_COLUMN + 1,
            top_fixed,
            left_fixed,
            bottom_fixed,
            right_fixed,
        )

    def __str__(self) -> str:
        sheet, top, left, bottom, right, top_fixed, left_fixed, bottom_fixed, right_fixed = self
        prefix = "" if sheet is None else quote_sheet(sheet) + "!"
        first_column, first_row = "$" * left_fixed + column_letters(left), "$" * top_fixed + str(top)
        if top == bottom and left == right and top_fixed == bottom_fixed and left_fixed == right_fixed:
            return prefix + first_column + first_row
        last_column, last_row = "$" * right_fixed + column_letters(right), "$" * bottom_fixed + str(bottom)
        if (top, bottom) == (1, LAST_ROW) and top_fixed and bottom_fixed:
            return f"{prefix}{first_column}:{last_column}"
        if (left, right) == (1, LAST_COLUMN) and left_fixed and right_fixed:
            return f"{prefix}{first_row}:{last_row}"
        return f"{prefix}{first_column}{first_row}:{last_column}{last_row}"


def split_sheet(text: str) -> tuple[str | None, str]:
    """`'My sheet'!A1` as its unquoted sheet and the rest."""
    sheet, mark, rest = text.rpartition("!")
    if not mark or ("[" in sheet and text.endswith("]") and "[" not in rest):
        return None, text
    return sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet, rest


@lru_cache(maxsize=1 << 16)
def parse_reference(text: str) -> Reference | None:
    """None for a name, a table's column or anything else that is no address."""
    sheet, rest = split_sheet(text)
    found = _CORNERS.fullmatch(rest)
    if not found:
        return None
    left_mark, left, top_mark, top, colon, right_mark, right, bottom_mark, bottom = found.groups()
    if not colon:
        right_mark, right, bottom_mark, bottom = left_mark, left, top_mark, top
    elif left and right and not top and not bottom:
        top_mark, top, bottom_mark, bottom = "$", 1, "$", LAST_ROW
    elif top and bottom and not left and not right:
        left_mark, left, right_mark, right = "$", "A", "$", "XFD"
    if not (left and top and right and bottom):
        return None
    top, left, bottom, right = int(top), column_number(left), int(bottom), column_number(right)
    if not (0 < top <= LAST_ROW and 0 < bottom <= LAST_ROW and left <= LAST_COLUMN and right <= LAST_COLUMN):
        return None
    return Reference(
        sheet, top, left, bottom, right, top_mark == "$", left_mark == "$", bottom_mark == "$", right_mark == "$"
    )
