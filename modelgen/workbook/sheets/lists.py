"""Lists: the inputs that have an entry for each year, across the sheet, with a row for each scenario."""

from collections.abc import Sequence

from modelgen.language.inputs import Yearly
from modelgen.language.spec import Quantity
from modelgen.language.units import COUNT
from modelgen.workbook.plan import Cell, Place, Plan, Role, SheetPlan, Style
from modelgen.workbook.sheets.common import HEAD_ROW, LABEL, UNIT, heading, label_width, unit_text, year_heads
from modelgen.workbook.sheets.input_cells import draw_input
from modelgen.workbook.styles import AMBER, figure_width, text_width

NAME = "Lists"
_SCENARIO, _FIRST_ENTRY = UNIT + 1, UNIT + 2


def counted(plan: Plan, declared: Yearly) -> str:
    """What its entries are numbered by, such as "Operating year"."""
    return declared.counts or plan.base.spec.timeline.label


def lists_sheet(plan: Plan, quantities: Sequence[Quantity]) -> SheetPlan:
    sheet = SheetPlan(NAME, AMBER)
    heading(plan, sheet, NAME)
    sheet.text(1, UNIT, "A list ends at its last filled cell.", "note")
    row = HEAD_ROW - 1
    for quantity in quantities:
        row = _draw_list(plan, sheet, quantity, row + 1) + 1
    sheet.widths |= {
        LABEL: label_width([quantity.label for quantity in quantities]),
        UNIT: max(9, *(text_width(unit_text(plan, quantity)) for quantity in quantities)),
        _SCENARIO: min(30, max(10, *(text_width(part.title) for part in plan.scenarios))),
    }
    sheet.frozen = (HEAD_ROW - 1, _SCENARIO)
    sheet.label_columns = (LABEL, _SCENARIO)
    return sheet


def _length(plan: Plan, declared: Yearly) -> int:
    timeline = plan.base.spec.timeline
    if timeline.ends and declared.counts_years and declared.first is not None:
        return max(2, plan.shape.horizon - timeline.first + 1)
    return max(2, declared.entries or plan.base.periods)


def _draw_list(plan: Plan, sheet: SheetPlan, quantity: Quantity, top: int) -> int:
    """Returns the last row used."""
    spec, declared = plan.base.spec, quantity.declared
    assert isinstance(declared, Yearly)
    counts, first = counted(plan, declared), spec.first_entry(declared)
    keys = Place(NAME, top, _FIRST_ENTRY, _length(plan, declared))
    if declared.first is None and year_heads(plan, sheet, plan.base, keys):
        keys = keys._replace(row=top + 1)
    sheet.band(keys.row, LABEL, _SCENARIO, "head", counts, "Unit", "Scenario")
    sheet.heights[keys.row], style = 20, Style("head period", COUNT)
    width = figure_width(plan.shape.digits) if quantity.unit.grouped else 10
    for index in range(keys.length):
        position = keys.position(index)
        sheet.cells[position] = Cell(Role.FIXED, style, float(first + index), label=f"{counts} number")
        sheet.widths[position[1]] = max(width, sheet.widths.get(position[1], 0))
    places = [keys._replace(row=keys.row + number, keys=keys) for number in range(1, len(plan.scenarios) + 1)]
    for part, place in zip(plan.scenarios, places, strict=True):
        sheet.band(place.row, UNIT, _SCENARIO, "unit", unit_text(plan, quantity), part.title)
        sheet.text(place.row, LABEL, quantity.label, "label")
    draw_input(plan, sheet, quantity, places)
    sheet.text(places[-1].row + 1, LABEL, declared.note, "note")
    return places[-1].row + 1
