"""A table's cells before its header is known, from delimited text or a DataFrame."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from modelgen.errors import ModelgenError

if TYPE_CHECKING:
    from _csv import Reader

    from pandas import DataFrame

HEADER_WITHIN = 50
"""How many filled lines from the top are searched for the header."""

_DELIMITERS = ",;\t|"
_NO_DELIMITER = "\x1f"
_DECLARED_DELIMITER = re.compile(r'"?sep=([^\w"])"?[,;\t ]*', re.IGNORECASE)
_FORCED_TEXT = re.compile(r'="([^"]*)"')


class Line(NamedTuple):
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


class Grid(NamedTuple):
    """The filled lines of one table, to be read once. Only a text file has a delimiter."""

    place: str
    lines: Iterator[Line]
    delimiter: str | None = None
    is_sheet: bool = False

    def place_of(self, line: int, column: int | None = None) -> str:
        if self.is_sheet and column:
            from modelgen.reader import address

            return f"{self.place}!{address(line, column)}"
        return f"{self.place}, {'line' if self.delimiter else 'row'} {line}"


def text_grid(text: str, place: str, likeness: Callable[[Line], tuple[int, int]]) -> Grid:
    """Split at the delimiter under which some line looks most like the header."""
    # A table pasted from a chat or a wiki comes between fences.
    lines = ["" if line.startswith("```") else line for line in text.split("\n")]
    if declared := _DECLARED_DELIMITER.fullmatch(lines[0]):
        return Grid(place, _split(["", *lines[1:]], declared[1]), declared[1])

    def best_header(delimiter: str) -> tuple[int, int]:
        return max(map(likeness, islice(_split(lines, delimiter), HEADER_WITHIN)), default=(0, 0))

    # A table of one column is not split at all, so that 12,5 stays whole.
    delimiter = max(_NO_DELIMITER + _DELIMITERS, key=best_header)
    return Grid(place, _split(lines, delimiter), delimiter)


def frame_grid(frame: "DataFrame") -> Grid:
    """Rows count from 1, and a named index is a column."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise ModelgenError(f"A table can't be read from a {type(frame).__name__}. Give a path or a DataFrame.")
    if frame.columns.nlevels > 1:
        raise ModelgenError("The DataFrame has several levels of column names. Flatten them to one.")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)

    def plain(value: object) -> object:
        if pd.api.types.is_scalar(value) and pd.isna(value):
            return None
        return value.tolist() if hasattr(value, "tolist") else list(value) if isinstance(value, tuple) else value

    def lines() -> Iterator[Line]:
        yield Line(0, filled(map(str, frame.columns)))
        for number, values in enumerate(frame.itertuples(index=False, name=None), 1):
            if cells := filled(map(plain, values)):
                yield Line(number, cells)

    return Grid("The DataFrame", lines())


def filled(values: Iterable[object]) -> dict[int, object]:
    return {column: value for column, value in enumerate(values, 1) if not is_blank(value)}


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip().strip("\u200b\ufeff"))


def _split(lines: list[str], delimiter: str) -> Iterator[Line]:
    """A quote that is never closed spoils its own line, not those after it."""
    start = 0
    while start < len(lines):
        first = start
        records = _records((lines[index] + "\n" for index in range(first, len(lines))), delimiter)
        try:
            for fields in records:
                if (line := _line(start + 1, fields)).cells:
                    yield line
                start = first + records.line_num
        except csv.Error:
            yield _misquoted_line(start + 1, lines[start], delimiter)
            start += 1


def _misquoted_line(number: int, text: str, delimiter: str) -> Line:
    try:
        return _line(number, next(_records([re.sub(r'"[ \u00a0]+', '"', text)], delimiter)))
    except csv.Error:
        cause = "a quotation mark is unmatched, or a cell is too long. Close the quote, and double any inside it."
        return _line(number, text.split(delimiter))._replace(problem=cause)


def _records(lines: Iterable[str], delimiter: str) -> "Reader":
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ", strict=True)


def _line(number: int, fields: list[str]) -> Line:
    texts = (forced[1] if field[:1] == "=" and (forced := _FORCED_TEXT.fullmatch(field)) else field for field in fields)
    return Line(number, filled(texts), len(fields))
