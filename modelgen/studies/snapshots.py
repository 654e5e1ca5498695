"""What a sensitivity and a simulation have alike, and the sheet on which either is kept.

Neither can be live, so the sheet lists the inputs that it was made with, and a formula says when they have moved.
"""

import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from modelgen.cases.case import Case
from modelgen.errors import ModelgenError, did_you_mean, listed
from modelgen.language.figures import LARGE_UNITS, NOT_AVAILABLE_TEXT
from modelgen.language.inputs import InputValue
from modelgen.language.spec import Quantity
from modelgen.language.units import COUNT, NUMBER, Unit
from modelgen.runs.building import Build, workbook_path, write_draft
from modelgen.runs.text_tables import TextTable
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
from modelgen.workbook.rendering import draft
from modelgen.workbook.sheets.common import style_of
from modelgen.workbook.styles import AMBER, figure_width, height_for, pixels

UNMOVED = "The inputs are as they were when this snapshot was taken."
MOVED = "OUT OF DATE: the inputs have moved since this snapshot was taken."
_SAME, _DIFFERENT = "same", "moved"
_STATUS_ROW, _LABEL_WIDTH, _ROW_HEIGHT = 2, 44, 15
_POINTS_A_PAGE_PER_PIXEL_WIDE = 1.04

Figure = tuple[object, Unit | None]


@dataclass(frozen=True, kw_only=True)
class Study:
    """`workbook` is the build that holds its sheet, if one was asked for."""

    case: Case = field(repr=False)
    warnings: tuple[str, ...]
    workbook: Build | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {"warnings": list(self.warnings), "workbook": self.workbook and self.workbook.to_dict()}

    def _exhibits(self) -> Iterator[tuple[str, TextTable]]:
        """Each table, after the sentence that explains it."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        from html import escape

        tables = "".join(f"<p>{escape(caption)}</p>{table.to_html()}" for caption, table in self._exhibits())
        warnings = "".join(f"<p>{escape(warning)}</p>" for warning in self.warnings)
        return f"<h3>{escape(self.case.title)}</h3>{tables}{warnings}"

    def _saved(
        self, draw: Callable[[Plan], SheetPlan], output: str | os.PathLike[str] | None, verify: bool, force: bool
    ) -> Self:
        if output is None:
            return self
        drafted, path = draft(self.case), workbook_path(self.case, output)
        built = write_draft(self.case, drafted, path, verify=verify, force=force, extra_sheets=[draw(drafted.plan)])
        return replace(self, workbook=built)


def settings_of(table: object, keys: Collection[str], place: str) -> Mapping[str, Any]:
    """A table of the case file that may hold only these keys."""
    if not isinstance(table, Mapping):
        raise ModelgenError(f"{place} must be a table with {listed(list(keys), 'or')}. See docs/studies.md.")
    for key in table:
        if key not in keys:
            hint = did_you_mean(key, keys) or f" It can have {listed(list(keys))}."
            raise ModelgenError(f'{place} has no setting "{key}".{hint}')
    return table


def caption_of(result: Quantity, case: Case) -> str:
    return result.label if result.unit.percent else f"{result.label} ({result.unit.shown(case.currency)})"


def chart_scale(result: Quantity, case: Case, largest: float) -> tuple[float, Unit, str]:
    """What to divide by for a chart, the unit of what comes out, and its name, such as "₹ crore"."""
    unit, name = result.unit, result.unit.shown(case.currency)
    for size, word in reversed(LARGE_UNITS[case.grouping] if unit.grouped else ()):
        if largest >= size:
            return size, NUMBER, f"{name} {word}"
    return 1, unit._replace(whole=False, grouped=False, decimals=max(2, unit.decimals)), name


class Snapshot:
    """Draws a study's sheet from the top down."""

    def __init__(self, plan: Plan, case: Case, name: str, command: str, columns: int) -> None:
        self._plan, self._case, self.last = plan, case, columns
        self.sheet, self.row = SheetPlan(name, AMBER, landscape=False), _STATUS_ROW
        self._page_top = 1
        width = max(14.0, figure_width(plan.shape.digits))
        self.sheet.widths |= {1: _LABEL_WIDTH} | dict.fromkeys(range(2, columns + 1), width)
        self.sheet.text(1, 1, f"{name}: a snapshot", "title")
        self.sheet.heights |= {1: 26, _STATUS_ROW: 18}
        self.sheet.frozen = (_STATUS_ROW, 0)
        self.paragraph(
            "These figures are saved values, not formulas: each took a full evaluation of the base scenario. "
            f"To bring them up to date, change the case file and run modelgen {command} again."
        )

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
        style = style_of(self._plan, look, unit) if unit else Style(look)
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

    def finish(self) -> SheetPlan:
        self.section("The inputs when the snapshot was taken")
        self.head("Input of the base scenario", "Then", "Now")
        top, base = self.row + 1, self._plan.base
        for name, value in self._case.inputs.items():
            self._record(base.spec[name], self._plan.places[base.key, name], value)
        tests = (top, 3, self.row, 3)
        self.sheet.highlights.append((tests, f'{area_text((top, 3, top, 3))}<>"{_SAME}"', "failed"))
        formula = f'IF(COUNTIF({area_text(tests)},"{_SAME}")=ROWS({area_text(tests)}),"{UNMOVED}","{MOVED}")'
        self.sheet.merge(_STATUS_ROW, 1, self.last, Cell(Role.FORMULA, Style("status"), UNMOVED, formula))
        self.sheet.highlights.append(
            ((_STATUS_ROW, 1, _STATUS_ROW, self.last), f'$A${_STATUS_ROW}<>"{UNMOVED}"', "failed")
        )
        return self.sheet

    def _record(self, quantity: Quantity, place: Place, value: InputValue) -> None:
        if not isinstance(value, tuple):
            self._compare(quantity.label, value, quantity.unit, reference(place))
            return
        self._compare(f"{quantity.label}: entries", len(value), COUNT, f"COUNT({reference(place)})")
        for index, entry in enumerate(value):
            cell = Place(place.sheet, *place.position(index))
            self._compare(f"{quantity.label}: entry {index + 1}", entry, quantity.unit, reference(cell))

    def _compare(self, label: str, then: InputValue, unit: Unit, now: str) -> None:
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


def roots_followed(rerooted: int, of: int, what: str) -> Sequence[str]:
    """A warning, if some of the points differ from a run."""
    if not rerooted:
        return []
    return [
        "Each IRR here is the root that continues the base case's, or n/a where that root has gone. "
        f"In {rerooted:,} of {of:,} {what} that is not the root that modelgen run would print."
    ]


def left_out(problems: Mapping[int, str], of: int, what: str) -> Sequence[str]:
    """A warning, if the model refuses some of the points."""
    if not problems:
        return []
    return [f"{len(problems):,} of {of:,} {what} can't be worked out. In the first, {problems[min(problems)]}"]
