"""An input's cells in each scenario. One that a scenario doesn't override links to the base."""

from collections.abc import Sequence

from modelgen.geometry import column_letters
from modelgen.language.inputs import Choice, Yearly
from modelgen.language.spec import Quantity
from modelgen.workbook.formulas import EMPTY_MARK
from modelgen.workbook.plan import Cell, Place, Plan, Role, SheetPlan, Slot, Style, area_text
from modelgen.workbook.sheets.common import label_of, style_of
from modelgen.workbook.sheets.input_rules import span_of, validation


def draw_input(plan: Plan, sheet: SheetPlan, quantity: Quantity, places: Sequence[Place]) -> None:
    """`places` has one for each scenario."""
    base = plan.names[f"in_{quantity.name}"] = places[0]
    typed, link = style_of(plan, "input", quantity.unit), style_of(plan, "link", quantity.unit)
    if isinstance(quantity.declared, Choice):  # or the spreadsheet would take the option "1/2" for a date
        typed = Style("choice")
    for part, (_, overridden), place in zip(plan.scenarios, plan.shape.scenarios, places, strict=True):
        plan.places[part.key, quantity.name] = place
        label, linked = label_of(plan, part, quantity), place is not base and quantity.name not in overridden
        for index in range(place.length):
            slot = Slot(part.key, quantity.name, index)
            sheet.cells[place.position(index)] = (
                Cell(Role.LINKED_INPUT, link, None, _link(quantity, base, index), slot, label, EMPTY_MARK)
                if linked
                else Cell(Role.INPUT, typed, None, None, slot, label)
            )
        if linked:
            own, followed = (area_text((*each.position(0), *each.position(0))) for each in (place, base))
            sheet.highlights.append((place.area, f'AND({own}<>{followed},{own}<>"{EMPTY_MARK}")', "typed over"))
    sheet.validations.append((span_of(places), validation(plan, plan.base.spec.inputs[quantity.name])))


def _link(quantity: Quantity, base: Place, index: int) -> str:
    row, column = base.position(index)
    is_list = isinstance(quantity.declared, Yearly)
    cell = f"{column_letters(column)}${row}" if is_list else f"${column_letters(column)}{row}"
    return f'IF(ISBLANK({cell}),"{EMPTY_MARK}",{cell})' if quantity.may_be_missing or is_list else cell
