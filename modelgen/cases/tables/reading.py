"""Tables of cases, one a row, as people save them."""

import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

from modelgen import limits
from modelgen.cases.numbers import DecimalMark, marks_shown, may_group_with_point, quoted
from modelgen.cases.tables.cells import (
    Value,
    as_carried,
    as_measured,
    as_name,
    as_value,
    bare_numbers,
    texts_in,
    with_unit,
)
from modelgen.cases.tables.grid import HEADER_WITHIN, Grid, Line, Measured, Unusable, frame_grid, text_grid
from modelgen.cases.tables.headers import CARRY_ALL, NAME, Column, Headers
from modelgen.cases.tables.notes import LABELLED_NOTE, cases_among
from modelgen.cases.text import decode
from modelgen.errors import ModelgenError
from modelgen.files import read_bytes

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["CARRY_ALL", "Row", "Table", "read_table"]

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "gesamtergebnis", "average")


@dataclass(slots=True)
class Row:
    """One case: its filled cells by column name. A `problem` names its own place, and rules the row out."""

    number: int
    cells: dict[str, Value]
    carried: dict[str, object]
    problem: str | None
    _grid: Grid = field(repr=False, compare=False)
    _positions: Mapping[str, int] = field(repr=False, compare=False)

    @property
    def place(self) -> str:
        return self._grid.place_of(self.number)

    def place_of(self, column: str) -> str:
        """Such as "sites.csv, line 4, capex" or "sites.xlsx, Bids!C4, capex"."""
        return f"{self._grid.place_of(self.number, self._positions.get(column))}, {column}"


@dataclass(frozen=True)
class Table:
    """Text in the rows' cells is still to be read, by `read_number` and `split_list` with `decimal_mark`."""

    place: str
    columns: tuple[str, ...]
    carried_columns: tuple[str, ...]
    decimal_mark: DecimalMark | None
    rows: list[Row]


def read_table(
    source: "str | os.PathLike[str] | DataFrame",
    known: Mapping[str, Sequence[str]],
    *,
    carry: Collection[str] = (),
    lists: Collection[str] = (),
    units: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal_mark: DecimalMark | None = None,
    sheet: str | None = None,
) -> Table:
    """Read delimited text, a workbook or a DataFrame.

    `known` gives each column's other spellings; `name` is always known. `carry` names further columns to keep, or
    holds CARRY_ALL. `lists` names the columns that take lists, where "10,20" is no sign of a decimal comma.
    `units` gives each column's own unit, such as "{currency}/kWh".
    """
    headers = Headers(known, carry, units or {})
    grid = _open(source, headers, encoding, sheet)
    top = list(islice(grid.lines, HEADER_WITHIN))
    if not top:
        raise ModelgenError(f"{grid.place} is empty. Write a header, and a row for each case.")
    header = headers.find(grid, top)
    columns = headers.columns(grid, header)
    at = top.index(header)
    lines = _body(grid, top[:at], chain(top[at + 1 :], grid.lines), columns)
    reader = _RowReader(grid, header, columns, lines, lists, decimal_mark)
    return Table(
        grid.place,
        tuple(dict.fromkeys(column.name for column in columns.values() if column.name)),
        tuple(column.header for column in columns.values() if not column.name),
        reader.mark,
        [reader.row(line) for line in lines],
    )


def _open(
    source: "str | os.PathLike[str] | DataFrame", headers: Headers, encoding: str | None, sheet: str | None
) -> Grid:
    if not isinstance(source, str | os.PathLike):
        return frame_grid(source)
    path = Path(source)
    data = read_bytes(path, limits.MAX_UNPACKED_BYTES)
    if data.startswith(_WORKBOOK_SIGNATURES):
        from modelgen.cases.tables.sheets import sheet_grid

        return sheet_grid(path, sheet, headers.likeness)
    if sheet is not None:
        raise ModelgenError(f"{path} is a text file, so it has no sheet {quoted(sheet)}. Leave the sheet out.")
    return text_grid(decode(data, str(path), encoding), str(path), headers.likeness)


def _body(grid: Grid, titles: list[Line], lines: Iterator[Line], columns: Mapping[int, Column]) -> list[Line]:
    body = list(islice(lines, limits.MAX_TABLE_ROWS + 1))
    if len(body) > limits.MAX_TABLE_ROWS:
        raise ModelgenError(f"{grid.place} has more than {limits.MAX_TABLE_ROWS:,} rows. Split it into smaller tables.")
    body = cases_among(grid, titles, body, columns)
    if grid.is_sheet:  # A note off to the side is not a case.
        body = [line for line in body if not columns.keys().isdisjoint(line.cells)]
    if not body:
        raise ModelgenError(f"{grid.place} has a header and no rows. Add a row for each case.")
    if 1 not in columns and _is_numbered(body):
        for line in body:
            del line.cells[1]
    return body


def _is_numbered(lines: list[Line]) -> bool:
    """Whether the first column only counts the rows, as pandas writes it."""
    return any(
        all(as_name(line.cells.get(1)) == str(count) for count, line in enumerate(lines, start)) for start in (0, 1)
    )


class _RowReader:
    """Turns lines into rows, once the whole table has shown how its numbers are written."""

    def __init__(
        self,
        grid: Grid,
        header: Line,
        columns: Mapping[int, Column],
        lines: list[Line],
        lists: Collection[str],
        mark: DecimalMark | None,
    ) -> None:
        self._grid, self._columns, self._lines = grid, columns, lines
        self._in_list_order = sorted(columns.items(), key=lambda entry: entry[1].item or 0)
        self._positions = {column.name: at for at, column in columns.items() if column.name and not column.item}
        self._width = max(header.width, min(line.width for line in lines))
        self._lists = {at for at, column in columns.items() if column.name in lists and column.item is None}
        shown = {} if mark else marks_shown(self._number_texts())
        self.mark = mark or (next(iter(shown)) if len(shown) == 1 else None)
        self._distrusts_points = len(shown) > 1 or grid.delimiter == ";"
        self._may_be_fractions = {
            at
            for at, column in columns.items()
            if column.unit == "%"
            and all(abs(n) <= 1 for line in lines for n in bare_numbers(line.cells.get(at), self.mark))
        }

    def row(self, line: Line) -> Row:
        row = Row(line.number, {}, {}, None, self._grid, self._positions)
        problems = [self._shape_problem(line)]
        for at, column in self._in_list_order:
            if (cell := line.cells.get(at)) is None:
                continue
            if column.name is None:
                row.carried[column.header] = as_carried(cell)
                continue
            try:
                _put(row.cells, column.name, column.item, self._value(cell, at))
            except ModelgenError as error:
                problems.append(f"{self._grid.place_of(line.number, at)}, {column.name}: {error}")
        if line is self._lines[-1]:
            name = str(row.cells.get(NAME))
            if name.casefold().rstrip(":") in _TOTALS or LABELLED_NOTE.match(name):
                cause = f"{quoted(name)} looks like a summary or a note, not a case. Delete or rename the row."
                problems.append(f"{row.place}: {cause}")
        row.problem = next(filter(None, problems), None)
        return row

    def _number_texts(self) -> Iterator[str]:
        for at, column in self._columns.items():
            if column.name not in (None, NAME):
                is_list = at in self._lists and self._grid.delimiter != ";"
                for line in self._lines:
                    yield from texts_in(line.cells.get(at), is_list)

    def _shape_problem(self, line: Line) -> str | None:
        if line.problem:
            return f"{self._grid.place_of(line.number)}: {line.problem}"
        is_split_by_commas = self._grid.delimiter == ","
        if not line.cells.keys() <= self._columns.keys():
            at = min(line.cells.keys() - self._columns.keys())
            fix = "Put quotes around a value that holds commas, or head" if is_split_by_commas else "Delete it, or head"
            cause = f"{quoted(as_name(line.cells[at]))} is in a column with no header. {fix} the column."
            return f"{self._grid.place_of(line.number, at)}: {cause}"
        if is_split_by_commas and line.width > self._width:
            return (
                f"{self._grid.place_of(line.number)}: it has {line.width} cells where the table has {self._width}. "
                "Put quotes around a value that holds commas, or take out the extra comma."
            )
        return None

    def _value(self, cell: object, at: int) -> Value:
        column = self._columns[at]
        if isinstance(cell, Unusable):
            raise ModelgenError(cell.cause)
        if column.name == NAME:
            return as_name(cell)
        value = as_value(cell)
        if self.mark is None:
            self._refuse_doubtful_points(cell)
        if at in self._may_be_fractions and (number := next(filter(None, bare_numbers(cell, self.mark)), None)):
            raise ModelgenError(
                f"{number:g} under {quoted(column.header)} could be {number:g}% or {number * 100:g}%. "
                "Write it with a % sign."
            )
        if isinstance(cell, Measured):
            return as_measured(cell, column.unit, column.own_unit)
        return with_unit(value, column.unit, self.mark, at in self._lists) if column.unit else value

    def _refuse_doubtful_points(self, cell: object) -> None:
        """Semicolons come from where 2.345 is a whole number. Elsewhere only the likes of 215.000 raise the doubt."""
        if self._grid.delimiter == "," and not self._distrusts_points:
            return
        for text in texts_in(cell):
            if may_group_with_point(text) and (self._distrusts_points or re.search(r"\.\d00", text)):
                raise ModelgenError(
                    f"the point in {quoted(text)} could mark decimals or thousands, and the table's other numbers "
                    "don't settle it. Name the decimal mark (--decimal-mark), or write thousands with no point."
                )


def _put(cells: dict[str, Value], name: str, item: int | None, value: Value) -> None:
    if item is None:
        cells[name] = value
        return
    items = cells.setdefault(name, [])
    if not isinstance(items, list) or len(items) != item or isinstance(value, list):
        raise ModelgenError(f"each cell up to {name}[{item}] must hold one number. Write 0 in those that are empty.")
    items.append(value)
