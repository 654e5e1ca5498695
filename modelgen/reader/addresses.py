"""Cell addresses. Rows and columns count from 1."""

import re
from functools import cache
from typing import NamedTuple

from modelgen.geometry import Position, column_letters

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384

Key = tuple[str, int, int]
"""Sheet, row and column."""

_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")
_PLAIN_SHEET = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_LIKE_A_CELL = re.compile(r"[A-Z]{1,3}\d+|(R\d*)?(C\d*)?|[RC]\d.*|TRUE|FALSE", re.IGNORECASE)


@cache
def column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number


def address(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"


def parse_address(text: str) -> Position:
    """`K12` or `$K$12` as (12, 11)."""
    found = _ADDRESS.fullmatch(text)
    if not found or not 0 < int(found[2]) <= LAST_ROW or column_number(found[1]) > LAST_COLUMN:
        raise ValueError(f"{text!r} is not a cell address")
    return int(found[2]), column_number(found[1])


def quote_sheet(name: str) -> str:
    """The name as a formula must spell it."""
    if _PLAIN_SHEET.fullmatch(name) and not _LIKE_A_CELL.fullmatch(name):
        return name
    return "'" + name.replace("'", "''") + "'"


def full_address(sheet: str, row: int, column: int) -> str:
    return f"{quote_sheet(sheet)}!{address(row, column)}"


class Area(NamedTuple):
    """A rectangle of cells, edges included."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, sheet: str, text: str) -> "Area":
        first, _, last = text.partition(":")
        return cls(sheet, *parse_address(first), *parse_address(last or first))

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def is_cell(self) -> bool:
        return self.top == self.bottom and self.left == self.right

    @property
    def first(self) -> Key:
        return self.sheet, self.top, self.left

    @property
    def address(self) -> str:
        first = address(self.top, self.left)
        return first if self.is_cell else f"{first}:{address(self.bottom, self.right)}"

    def holds(self, key: Key) -> bool:
        return self.top <= key[1] <= self.bottom and self.left <= key[2] <= self.right and key[0] == self.sheet

    def encloses(self, other: "Area") -> bool:
        return self.holds(other.first) and other.bottom <= self.bottom and other.right <= self.right
