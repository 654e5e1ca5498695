"""A workbook as plain data: each cell's formula and look, and where its value comes from.

A plan holds no figure of any one case, so cases of one shape share it. `build` writes it, `batch` stamps values into
it, and `verify` compares a file with it. Rows and columns count from 1.
"""

from collections.abc import Iterator
from enum import Enum, auto
from itertools import repeat
from typing import Any, NamedTuple

from modelgen.geometry import Position, column_letters
from modelgen.language.spec import Spec
from modelgen.language.units import Unit
from modelgen.workbook.shape import Shape

TOTAL = -1
BOOK = "book"
Area = tuple[int, int, int, int]


class Part(NamedTuple):
    """A scenario, or an exhibit that draws on the scenarios."""

    key: str
    title: str
    spec: Spec
    periods: int


class Slot(NamedTuple):
    """One value of a part's quantity: a period's, a list entry's, or the row's TOTAL. BOOK holds what is no part's."""

    part: str
    name: str
    position: int = 0


class Place(NamedTuple):
    """Where a quantity's cells lie. A row, list or table has `keys`: the place of its period numbers."""

    sheet: str
    row: int
    column: int
    length: int = 1
    down: bool = False
    keys: "Place | None" = None

    def position(self, index: int) -> Position:
        return (self.row + index, self.column) if self.down else (self.row, self.column + index)

    def positions(self) -> Iterator[Position]:
        if self.down:
            return zip(range(self.row, self.row + self.length), repeat(self.column))
        return zip(repeat(self.row), range(self.column, self.column + self.length))

    @property
    def area(self) -> Area:
        return (self.row, self.column, *self.position(self.length - 1))


class Role(Enum):
    TEXT = auto()  # a label or note, which a user may change
    INPUT = auto()
    LINKED_INPUT = auto()  # a scenario's input that follows the base until it is typed over
    FORMULA = auto()
    FIXED = auto()  # a period number or a constant, which formulas rely on
    EMPTY = auto()  # formulas rely on it being so


class Style(NamedTuple):
    look: str
    unit: Unit | None = None


class Cell(NamedTuple):
    """It holds `value`, unless it has a `slot`. `gap` stands where the slot has no number."""

    role: Role
    style: Style
    value: float | str | bool | None = None
    formula: str | None = None
    slot: Slot | None = None
    label: str = ""
    gap: str | None = None


class ChartSeries(NamedTuple):
    name: str
    values: Place
    categories: Place
    as_line: bool = False


class ChartPlan(NamedTuple):
    """`kind` is one of those in charts.py. `unit_title` is the cell that names the value axis.

    `label_step` is the periods from one label of a column chart to the next, if the spreadsheet is not to choose.
    """

    title: str
    kind: str
    series: tuple[ChartSeries, ...]
    category_title: str
    unit: Unit
    unit_title: Place | None = None
    in_financial_years: bool = False
    label_step: int | None = None


class Drawing(NamedTuple):
    """A chart on a sheet; sizes are in pixels."""

    chart: ChartPlan
    row: int
    left: int
    width: int
    height: int


class SheetPlan:
    def __init__(self, name: str, tab: str, *, landscape: bool = True) -> None:
        self.name, self.tab, self.landscape = name, tab, landscape
        self.cells: dict[Position, Cell] = {}
        self.widths: dict[int, float] = {}
        self.heights: dict[int, float] = {}
        self.merged: list[Area] = []
        self.frozen: Position = (0, 0)
        self.page_breaks: list[int] = []
        self.one_page = False
        self.last_printed_column: int | None = None
        self.label_columns = (1, 2)  # the first and last of those that each printed page repeats
        self.links: dict[Position, Place] = {}
        self.validations: list[tuple[Area, dict[str, Any]]] = []
        self.highlights: list[tuple[Area, str, str]] = []  # where, on what condition, in which look
        self.drawings: list[Drawing] = []

    def text(self, row: int, column: int, words: str | None, look: str) -> None:
        self.cells[row, column] = Cell(Role.TEXT, Style(look), words or None)

    def band(self, row: int, first: int, last: int, look: str, *words: str | None) -> None:
        """A stretch of one row in one look, with `words` in its first cells."""
        self.cells |= dict.fromkeys(((row, column) for column in range(first, last + 1)), Cell(Role.TEXT, Style(look)))
        for column, word in zip(range(first, last + 1), words, strict=False):
            self.text(row, column, word, look)

    def merge(self, row: int, first: int, last: int, cell: Cell) -> None:
        self.band(row, first, last, cell.style.look)
        self.cells[row, first] = cell
        if last > first:
            self.merged.append((row, first, row, last))


class Plan:
    def __init__(self, shape: Shape, scenarios: list[Part], exhibits: list[Part]) -> None:
        self.shape, self.scenarios, self.exhibits = shape, scenarios, exhibits
        self.parts = {part.key: part for part in scenarios + exhibits}
        self.sheets: list[SheetPlan] = []
        self.places: dict[tuple[str, str], Place] = {}
        self.names: dict[str, Place] = {}
        # Quantities that are placed, each with its look, and whose formulas are yet to be written.
        self.pending: list[tuple[SheetPlan, Part, str, str]] = []
        # Rows that a sheet's heading repeats, and where.
        self.copies: list[tuple[SheetPlan, Part, str, Place, str]] = []

    @property
    def base(self) -> Part:
        return self.scenarios[0]

    def sheet(self, name: str) -> SheetPlan:
        return next(sheet for sheet in self.sheets if sheet.name == name)


def area_text(area: Area, fixed: str = "") -> str:
    """`fixed` is "$" for an absolute reference."""
    top, left, bottom, right = area
    first, last = f"{fixed}{column_letters(left)}{fixed}{top}", f"{fixed}{column_letters(right)}{fixed}{bottom}"
    return first if first == last else f"{first}:{last}"


def sheet_prefix(sheet: str, seen_from: str = "") -> str:
    if sheet == seen_from:
        return ""
    plain = sheet.isascii() and sheet.isalpha() and sheet.upper() not in ("R", "C", "RC", "TRUE", "FALSE")
    return f"{sheet}!" if plain else "'" + sheet.replace("'", "''") + "'!"


def reference(place: Place, seen_from: str = "") -> str:
    return sheet_prefix(place.sheet, seen_from) + area_text(place.area, "$")
