"""A table's cells from text with commas, semicolons, tabs or bars between them."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, repeat
from typing import TYPE_CHECKING, NamedTuple

from modelgen.cases.tables.grid import HEADER_WITHIN, Body, Grid, GridLine, filled, is_blank, require_within_limit

if TYPE_CHECKING:
    from _csv import Reader

_DELIMITERS = ",;\t|"
_NO_DELIMITER = "\x1f"
_DECLARED_DELIMITER = re.compile(r'"?sep=([^\w"])"?[,;\t ]*', re.IGNORECASE)
_FORCED_TEXT = re.compile(r'="([^"]*)"')
_FENCE = re.compile(r"^```.*", re.MULTILINE)
_ODD_SPACES = "\t\x0b\x0c\u00a0\u2002\u2003\u2007\u2009\u200b\u202f\u3000\ufeff"


class _Record(NamedTuple):
    """The fields of one line, or of several if a quoted field runs over them."""

    number: int
    fields: list[str]
    problem: str | None = None

    def line(self) -> GridLine:
        return GridLine(self.number, filled(map(_plain_field, self.fields)), len(self.fields), self.problem)


def text_grid(text: str, place: str, likeness: Callable[[GridLine], tuple[int, int]]) -> Grid:
    """Split at the delimiter under which some line looks most like the header."""
    # A table pasted from a chat or a wiki comes between fences.
    lines = (_FENCE.sub("", text) if "```" in text else text).rstrip("\n").split("\n")

    def filled_lines(delimiter: str) -> Iterator[GridLine]:
        return (line for record in _records(lines, delimiter) if (line := record.line()).cells)

    def best_header(delimiter: str) -> tuple[int, int]:
        return max(map(likeness, islice(filled_lines(delimiter), HEADER_WITHIN)), default=(0, 0))

    if declared := _DECLARED_DELIMITER.fullmatch(lines[0]):
        lines[0], delimiter = "", declared[1]
    else:  # A table of one column is not split at all, so that 12,5 stays whole.
        delimiter = max([_NO_DELIMITER, *(each for each in _DELIMITERS if each in text)], key=best_header)

    def body_under(header: GridLine) -> Body:
        after = next(islice(_records(lines, delimiter, header.number - 1), 1, None), None)
        return _body(lines, after.number - 1 if after else len(lines), delimiter, header.width, place)

    return Grid(place, lambda: filled_lines(delimiter), body_under, delimiter)


def _body(lines: list[str], start: int, delimiter: str, width: int, place: str) -> Body:
    numbers: list[int] | range = range(start + 1, len(lines) + 1)
    below, irregular = lines[start:], {}
    text = delimiter.join(below)
    is_tidy = not any(mark in text for mark in ('"', f"{delimiter} ", *_ODD_SPACES.replace(delimiter, "")))
    if is_tidy and text[:1] != " " and set(map(str.count, below, repeat(delimiter))) == {width - 1}:
        fields = text.split(delimiter)
    else:
        numbers, fields = [], []
        for record in _records(lines, delimiter, start):
            if record.problem or len(record.fields) != width:
                if not (line := record.line()).cells:
                    continue
                irregular[record.number] = line
            numbers.append(record.number)
            fields += (record.fields + [""] * width)[:width] if record.number in irregular else record.fields
            require_within_limit(len(numbers), place)
        fields = [field if field[-1:].isalnum() else _plain_field(field) for field in fields]
    return Body(numbers, {at + 1: fields[at::width] for at in range(width)}, irregular, width)


def _records(lines: list[str], delimiter: str, start: int = 0) -> Iterator[_Record]:
    """A quote that is never closed spoils its own line, not those after it."""
    while start < len(lines):
        first = start
        reader = _reader((lines[index] + "\n" for index in range(first, len(lines))), delimiter)
        try:
            for fields in reader:
                yield _Record(start + 1, fields)
                start = first + reader.line_num
        except csv.Error:
            yield _misquoted(start + 1, lines[start], delimiter)
            start += 1


def _misquoted(number: int, text: str, delimiter: str) -> _Record:
    try:
        return _Record(number, next(_reader([re.sub(r'"[ \u00a0]+', '"', text)], delimiter)))
    except csv.Error:
        cause = "a quotation mark is unmatched, or a cell is too long. Close the quote, and double any inside it."
        return _Record(number, text.split(delimiter), cause)


def _reader(lines: Iterable[str], delimiter: str) -> "Reader":
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ", strict=True)


def _plain_field(field: str) -> str:
    """Spaces alone are nothing, and ="007" is how a CSV file keeps Excel from dropping the zeros."""
    if field[:1] == "=" and (forced := _FORCED_TEXT.fullmatch(field)):
        field = forced[1]
    return "" if is_blank(field) else field
