"""A table's cells from text with commas, semicolons, tabs or bars between them."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from modelgen.cases.tables.grid import HEADER_WITHIN, Body, Grid, GridLine, filled, is_blank, require_within_limit

if TYPE_CHECKING:
    from _csv import Reader

_DELIMITERS = ",;\t|"
_NO_DELIMITER = "\x1f"
_DECLARED_DELIMITER = re.compile(r'"?sep=([^\w"\n])"?[,;\t ]*(?=\n)', re.IGNORECASE)
_FORCED_TEXT = re.compile(r'="([^"]*)"')
_FENCE = re.compile(r"^```.*", re.MULTILINE)
_SPECIAL = '"' + "\t\x0b\x0c\u00a0\u2002\u2003\u2007\u2009\u200b\u202f\u3000\ufeff"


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
    text = (_FENCE.sub("", text) if "`" in text else text).rstrip("\n") + "\n"

    def filled_lines(delimiter: str) -> Iterator[GridLine]:
        return (line for record in _records(text, delimiter) if (line := record.line()).cells)

    def best_header(delimiter: str) -> tuple[int, int]:
        return max(map(likeness, islice(filled_lines(delimiter), HEADER_WITHIN)), default=(0, 0))

    if declared := _DECLARED_DELIMITER.match(text):
        text, delimiter = text[declared.end() :], declared[1]
    else:  # A table of one column is not split at all, so that 12,5 stays whole.
        delimiter = max([_NO_DELIMITER, *(each for each in _DELIMITERS if each in text)], key=best_header)

    def body_under(header: GridLine) -> Body:
        later = (record.number for record in _records(text, delimiter) if record.number > header.number)
        first = next(later, 0)
        below = text.split("\n", first - 1)[-1] if first else ""
        return _even_body(below, first, delimiter, header.width) or _body(below, first, delimiter, header.width, place)

    return Grid(place, lambda: filled_lines(delimiter), body_under, delimiter)


def _even_body(text: str, first: int, delimiter: str, width: int) -> Body | None:
    """Lines with no quotation marks, no padding and the same number of cells are all split in one go."""
    if not text or not delimiter.isascii() or any(mark in text for mark in _SPECIAL.replace(delimiter, "")):
        return None
    all_else = bytes(set(range(256)) - {ord(delimiter), ord("\n")})
    skeleton = text.encode(errors="replace").translate(None, all_else)
    size, flat = len(skeleton) // width, text.replace("\n", delimiter)
    if skeleton != f"{delimiter * (width - 1)}\n".encode() * size:
        return None
    if " " in flat and f"{delimiter} " in delimiter + flat:
        return None
    fields = flat.split(delimiter)
    fields.pop()
    return Body(range(first, first + size), {at + 1: fields[at::width] for at in range(width)}, {}, width)


def _body(text: str, first: int, delimiter: str, width: int, place: str) -> Body:
    numbers, fields, irregular = list[int](), list[str](), {}
    for record in _records(text, delimiter, first):
        if record.problem or len(record.fields) != width:
            if not (line := record.line()).cells:
                continue
            irregular[record.number] = line
        numbers.append(record.number)
        fields += (record.fields + [""] * width)[:width] if record.number in irregular else record.fields
        require_within_limit(len(numbers), place)
    fields = [field if field[-1:].isalnum() or field[:1].isalnum() else _plain_field(field) for field in fields]
    return Body(numbers, {at + 1: fields[at::width] for at in range(width)}, irregular, width)


def _records(text: str, delimiter: str, number: int = 1) -> Iterator[_Record]:
    """A quote that is never closed spoils its own line, not those after it."""
    start = end = 0

    def lines() -> Iterator[str]:
        nonlocal end
        while end < len(text):
            yield text[end : (end := text.index("\n", end) + 1)]

    while start < len(text):
        first, reader = number, _reader(lines(), delimiter)
        try:
            for fields in reader:
                yield _Record(number, fields)
                start, number = end, first + reader.line_num
        except csv.Error:
            end = text.index("\n", start) + 1
            yield _misquoted(number, text[start : end - 1], delimiter)
            start, number = end, number + 1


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
