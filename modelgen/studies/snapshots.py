"""The sheet on which a sensitivity or a simulation is kept.

Neither can be live. In a case's workbook the sheet lists the inputs that it was made with, and a formula says when
they have moved.
"""

from collections.abc import Callable
from typing import Any

from modelgen.cases.case import Inputs
from modelgen.language.figures import NOT_AVAILABLE_TEXT, Grouping
from modelgen.language.inputs import InputValue
from modelgen.language.spec import Quantity
from modelgen.language.units import COUNT, Unit
from modelgen.workbook.plan import (
    Cell,
    ChartPlan,
    Drawing,
    Place,
    Plan,
    Role,
    SheetPlan,
    Style,
    area_text,
    reference,
)
from modelgen.workbook.seal import seal
from modelgen.workbook.sheets.common import style_of
from modelgen.workbook.styles import AMBER, height_for, pixels
from modelgen.workbook.writer import write_workbook

UNMOVED = "The inputs are as they were when this snapshot was taken."
MOVED = "OUT OF DATE: the inputs have moved since this snapshot was taken."
_SAME, _DIFFERENT = "same", "moved"
_STATUS_ROW, _LABEL_WIDTH, _FIGURE_WIDTH, _ROW_HEIGHT = 2, 46, 17, 15
_POINTS_A_PAGE_PER_PIXEL_WIDE = 1.04

Figure = tuple[object, Unit | None]


class Snapshot:
    """Draws a study's sheet from the top down. `origin` ends the sentence that says where the figures come from."""

    def __init__(self, name: str, origin: str) -> None:
        self.sheet, self._origin = SheetPlan(name, AMBER, landscape=False), origin
        self.row, self.last, self._page_top = _STATUS_ROW, 1, 1

    def begin(self, columns: int) -> None:
        self.last = columns
        self.sheet.widths |= {1: _LABEL_WIDTH} | dict.fromkeys(range(2, columns + 1), _FIGURE_WIDTH)
        self.sheet.text(1, 1, f"{self.sheet.name}: a snapshot", "title")
        self.sheet.heights |= {1: 26, _STATUS_ROW: 18}
        self.sheet.frozen = (_STATUS_ROW, 0)
        self.paragraph(f"These figures are saved values, not formulas: {self._origin}")

    def section(self, title: str, room: float = 120) -> None:
        """It starts a new printed page unless so many points are left on this one."""
        used = sum(self.sheet.heights[row] for row in range(self._page_top, self.row + 1))
        if used + room > self._pixels() * _POINTS_A_PAGE_PER_PIXEL_WIDE:
            self.sheet.page_breaks.append(self.row)
            self._page_top = self.row + 1
        self.sheet.band(self._next(28), 1, self.last, "section", title)

    def paragraph(self, words: str) -> None:
        height = height_for(len(words), sum(self.sheet.widths.values()), 9)
        self.sheet.merge(self._next(height), 1, self.last, Cell(Role.TEXT, Style("long note"), words))

    def head(self, label: str, *heads: str) -> None:
        row = self._next(6 + 14 * max(1, *(-(-len(head) // (self.sheet.widths[2] - 1)) for head in heads)))
        self.sheet.band(row, 1, self.last, "head right", None, *heads)
        self.sheet.text(row, 1, label, "head")

    def line(self, label: str, *figures: Figure, look: str = "ruled amount") -> None:
        row = self._next(max(16, height_for(len(label), _LABEL_WIDTH) - 5))
        self.sheet.band(row, 1, self.last, look)
        self.sheet.text(row, 1, label, "head" if look == "head period" else "prose")
        for column, (value, unit) in enumerate(figures, 2):
            self.put(column, value, unit, look)

    def put(self, column: int, value: Any, unit: Unit | None, look: str) -> None:
        style = Style(look, unit)
        if value is None or value != value:
            value = NOT_AVAILABLE_TEXT
        self.sheet.cells[self.row, column] = Cell(Role.TEXT, style, float(value) if type(value) is int else value)

    def column(self, column: int, rows: int) -> Place:
        """Its cells in the rows just drawn."""
        return Place(self.sheet.name, self.row - rows + 1, column, rows, down=True)

    def leave_room(self, rows: int) -> Callable[[ChartPlan], None]:
        """For a chart whose figures come further down."""
        top = self._next(6) + 1
        for _ in range(rows):
            self._next(_ROW_HEIGHT)
        width, height = self._pixels() - 2, rows * _ROW_HEIGHT * 4 // 3 - 8
        return lambda chart: self.sheet.drawings.append(Drawing(chart, top, 0, width, height))

    def as_workbook(self, title: str, grouping: Grouping) -> bytes:
        """With this sheet alone."""
        self.sheet.merge(_STATUS_ROW, 1, self.last, Cell(Role.TEXT, Style("label"), title))
        return seal(write_workbook([self.sheet], {}, lambda cell: cell.value, grouping))

    def watch_inputs(self, plan: Plan, inputs: Inputs) -> None:
        """Ends the sheet with the inputs as they are, each with a formula that compares it with its cell."""
        self.section("The inputs when the snapshot was taken")
        self.head("Input of the base scenario", "Then", "Now")
        top, base = self.row + 1, plan.base
        for name, value in inputs.items():
            self._record(plan, base.spec[name], plan.places[base.key, name], value)
        tests = (top, 3, self.row, 3)
        self.sheet.highlights.append((tests, f'{area_text((top, 3, top, 3))}<>"{_SAME}"', "failed"))
        formula = f'IF(COUNTIF({area_text(tests)},"{_SAME}")=ROWS({area_text(tests)}),"{UNMOVED}","{MOVED}")'
        self.sheet.merge(_STATUS_ROW, 1, self.last, Cell(Role.FORMULA, Style("status"), UNMOVED, formula))
        self.sheet.highlights.append(
            ((_STATUS_ROW, 1, _STATUS_ROW, self.last), f'$A${_STATUS_ROW}<>"{UNMOVED}"', "failed")
        )

    def _record(self, plan: Plan, quantity: Quantity, place: Place, value: InputValue) -> None:
        unit = style_of(plan, "ruled amount", quantity.unit).unit
        if not isinstance(value, tuple):
            self._compare(quantity.label, value, unit, reference(place))
            return
        self._compare(f"{quantity.label}: entries", len(value), COUNT, f"COUNT({reference(place)})")
        for index, entry in enumerate(value):
            cell = Place(place.sheet, *place.position(index))
            self._compare(f"{quantity.label}: entry {index + 1}", entry, unit, reference(cell))

    def _compare(self, label: str, then: InputValue, unit: Unit | None, now: str) -> None:
        self.line(label, ("empty" if then is None else then, unit))
        test = f"ISBLANK({now})" if then is None else f'AND({now}=B{self.row},{now}<>"")'
        formula = f'IF({test},"{_SAME}","{_DIFFERENT}")'
        self.sheet.cells[self.row, 3] = Cell(Role.FORMULA, Style("ruled figure"), _SAME, formula)

    def _next(self, height: float) -> int:
        self.row += 1
        self.sheet.heights[self.row] = height
        return self.row

    def _pixels(self) -> int:
        return sum(map(pixels, self.sheet.widths.values()))
