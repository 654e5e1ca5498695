"""A workbook as its file holds it: formulas, the values saved with them, names and tables."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from modelgen.geometry import Position
from modelgen.reader.addresses import Area

ERROR_CODES = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A", "#GETTING_DATA", "#SPILL!", "#CALC!")


@dataclass(frozen=True, slots=True)
class CellError:
    """An error value, such as #DIV/0!."""

    code: str

    def __str__(self) -> str:
        return self.code


Value = float | str | bool | CellError | None


class Cell(NamedTuple):
    """`formula` has no "=". `value` is the constant, or the result saved with the formula; dates stay numbers."""

    formula: str | None
    value: Value
    style: int = 0


class DefinedName(NamedTuple):
    """`scope` is the sheet that the name belongs to, or None for the whole workbook."""

    name: str
    formula: str
    scope: str | None = None
    hidden: bool = False


class SheetTable(NamedTuple):
    name: str
    area: Area
    columns: tuple[str, ...]
    header_rows: int
    total_rows: int


class DataTable(NamedTuple):
    """A what-if table: the cells that it fills, and the inputs that it varies."""

    area: Area
    inputs: tuple[Position, ...]


@dataclass(eq=False)
class Sheet:
    """`cells` holds only filled cells. An array formula stands in its first cell, and `arrays` gives its extent."""

    name: str
    part: str
    state: str = "visible"
    cells: dict[Position, Cell] = field(default_factory=dict, repr=False)
    arrays: dict[Position, Area] = field(default_factory=dict)
    data_tables: list[DataTable] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    other_formulas: list[str] = field(default_factory=list)
    """Those of validations and conditional formats."""
    has_outline: bool = False
    """Whether hidden rows or columns are grouped, so that the margin shows where they are folded away."""

    def value(self, row: int, column: int) -> Value:
        cell = self.cells.get((row, column))
        return cell.value if cell else None

    @cached_property
    def rows(self) -> dict[int, list[int]]:
        """The filled columns of each row that has any, all in order."""
        rows: dict[int, list[int]] = {}
        for row, column in sorted(self.cells):
            rows.setdefault(row, []).append(column)
        return rows

    @cached_property
    def columns(self) -> dict[int, list[int]]:
        """The filled rows of each column that has any, all in order."""
        columns: dict[int, list[int]] = {}
        for row, filled in self.rows.items():
            for column in filled:
                columns.setdefault(column, []).append(row)
        return dict(sorted(columns.items()))

    @cached_property
    def _lines(self) -> tuple[list[int], list[int]]:
        return list(self.rows), list(self.columns)

    def trimmed(self, area: Area) -> Area | None:
        """The area without the empty rows and columns at its edges, or None if that leaves nothing."""
        rows = self.columns.get(area.left, []) if area.width == 1 else self._lines[0]
        columns = self.rows.get(area.top, []) if area.height == 1 else self._lines[1]
        top, bottom = bisect_left(rows, area.top), bisect_right(rows, area.bottom) - 1
        left, right = bisect_left(columns, area.left), bisect_right(columns, area.right) - 1
        if top > bottom or left > right:
            return None
        return Area(area.sheet, rows[top], columns[left], rows[bottom], columns[right])

    def filled(self, area: Area) -> Iterator[Position]:
        """The filled cells of an area in reading order. Empty cells cost nothing."""
        rows, columns = self._lines
        if area.left == area.right:
            for row in between(self.columns.get(area.left, []), area.top, area.bottom):
                yield row, area.left
        elif columns:
            for row in between(rows, area.top, area.bottom):
                for column in between(self.rows[row], area.left, area.right):
                    yield row, column


def between(ordered: list[int], low: int, high: int) -> list[int]:
    return ordered[bisect_left(ordered, low) : bisect_right(ordered, high)]


@dataclass(eq=False)
class Book:
    """`data` is the xlsx file, after conversion if `converted`. `properties` are the custom document properties."""

    name: str
    data: bytes = field(repr=False)
    part: str
    sheets: dict[str, Sheet] = field(default_factory=dict, repr=False)
    names: list[DefinedName] = field(default_factory=list, repr=False)
    properties: dict[str, str] = field(default_factory=dict, repr=False)
    tables: list[SheetTable] = field(default_factory=list, repr=False)
    external_links: list[str] = field(default_factory=list)
    """The files that formulas call [1], [2] and so on."""
    calculation: dict[str, str] = field(default_factory=dict)
    """The file's calculation settings, such as `calcMode` and `iterate`."""
    counts_from_1904: bool = False
    converted: bool = False

    def value(self, sheet: str, row: int, column: int) -> Value:
        return self.sheets[sheet].value(row, column)

    def defined_name(self, name: str, sheet: str | None = None) -> DefinedName | None:
        """What `name` means on `sheet`, whose own names come before the workbook's."""
        return self._names.get((name.casefold(), sheet)) or self._names.get((name.casefold(), None))

    @cached_property
    def _names(self) -> dict[tuple[str, str | None], DefinedName]:
        return {(defined.name.casefold(), defined.scope): defined for defined in self.names}
