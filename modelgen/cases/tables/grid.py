"""A table's cells before it is known what they mean: its top lines, and what lies under its header, by column."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from modelgen import limits
from modelgen.errors import ModelgenError

HEADER_WITHIN = 50
"""How many filled lines from the top are searched for the header."""


class GridLine(NamedTuple):
    """A line's filled cells by column, counted from 1. `width` counts its empty ones too."""

    number: int
    cells: dict[int, object]
    width: int = 0
    problem: str | None = None


class Unusable(NamedTuple):
    """A cell that has no value to give, such as #REF!."""

    shown: str
    cause: str


class Formatted(NamedTuple):
    """A number whose format on the sheet is part of its meaning: 15%, 007 or 862.5 Cr."""

    shown: str


class Measured(NamedTuple):
    """A number whose format adds words, or divides it for show by ten to `hidden_power`: 0" GWh" or #,##0,,."""

    value: float
    words: str
    hidden_power: int


class Body(NamedTuple):
    """The lines under a header. A column is a list with "" for an empty cell, or an array of numbers with NaN.

    `irregular` has, by its number, each line that the columns don't hold in full: one with a cell too many, say.
    """

    line_numbers: Sequence[int]
    columns: dict[int, Any]
    irregular: Mapping[int, GridLine]
    width: int = 0

    @property
    def size(self) -> int:
        return len(self.line_numbers)

    def line(self, row: int) -> GridLine:
        number = self.line_numbers[row]
        cells = {at: column[row] for at, column in self.columns.items() if not is_blank(column[row])}
        return self.irregular.get(number) or GridLine(number, cells, self.width)

    def empty_in(self, positions: Iterable[int]) -> Sequence[int]:
        """The rows that have nothing in any of these columns."""
        rows: Sequence[int] = range(self.size)
        for column in (self.columns[at] for at in positions):
            if isinstance(column, np.ndarray):
                rows = np.compress(np.isnan(column[rows]), rows).tolist() if np.isnan(column).any() else []
            else:
                rows = [row for row in rows if column[row] == ""] if rows and not all(column) else []
        return rows

    def without(self, rows: Collection[int]) -> "Body":
        if not rows:
            return self
        kept = np.delete(np.arange(self.size), list(rows)).tolist()
        columns = {
            at: column[kept] if isinstance(column, np.ndarray) else [column[row] for row in kept]
            for at, column in self.columns.items()
        }
        return self._replace(line_numbers=[self.line_numbers[row] for row in kept], columns=columns)


class Grid(NamedTuple):
    """One table. `lines` reads its filled lines, and `body_under` all that lies under one of them.

    Only a text file has a delimiter. In a grid that `is_turned`, lines are the file's columns.
    """

    place: str
    lines: Callable[[], Iterator[GridLine]]
    body_under: Callable[[GridLine], Body]
    delimiter: str | None = None
    is_sheet: bool = False
    is_turned: bool = False

    def place_of(self, line: int, column: int | None = None) -> str:
        if self.is_sheet and column:
            from modelgen.reader import address

            return f"{self.place}!{address(column, line) if self.is_turned else address(line, column)}"
        word = "line" if self.delimiter else "row"
        if self.is_turned:
            return f"{self.place}, {f'{word} {column}, ' if column else ''}column {line}"
        return f"{self.place}, {word} {line}"


def grid_of_lines(place: str, lines: Callable[[], Iterator[GridLine]], **details: Any) -> Grid:
    """For a source that gives its cells a line at a time."""

    def body_under(header: GridLine) -> Body:
        below = list(islice((line for line in lines() if line.number > header.number), limits.MAX_TABLE_ROWS + 1))
        columns = {at: [line.cells.get(at, "") for line in below] for at in sorted(chain([1], header.cells))}
        irregular = {line.number: line for line in below if line.problem or not line.cells.keys() <= columns.keys()}
        return Body([line.number for line in below], columns, irregular)

    return Grid(place, lines, body_under, **details)


def require_within_limit(rows: int, place: str) -> None:
    if rows > limits.MAX_TABLE_ROWS:
        raise ModelgenError(f"{place} has more than {limits.MAX_TABLE_ROWS:,} rows. Split it into smaller tables.")


def filled(values: Iterable[object]) -> dict[int, object]:
    return {column: value for column, value in enumerate(values, 1) if not is_blank(value)}


def is_blank(value: object) -> bool:
    if isinstance(value, str):
        return not value.strip().strip("\u200b\ufeff")
    return value is None or (isinstance(value, float) and value != value)
