"""What several kinds of sheet have alike."""

from modelgen.language.expressions import Call, Expr, Literal
from modelgen.language.figures import NOT_AVAILABLE_TEXT
from modelgen.language.spec import Quantity
from modelgen.language.units import Unit
from modelgen.workbook.exhibits.money import MONEY_UNIT, is_scaled, unit_name
from modelgen.workbook.exhibits.years import CALENDAR, calendar_row
from modelgen.workbook.plan import (
    BOOK,
    Area,
    Cell,
    Part,
    Place,
    Plan,
    Role,
    SheetPlan,
    Slot,
    Style,
    area_text,
    reference,
)
from modelgen.workbook.styles import figure_width, text_width
from modelgen.workbook.values import ALL_PASS, ALL_USUAL, PASSED, STATUS, UNUSUAL, WARNING

LABEL, UNIT, FIRST_FIGURE = 1, 2, 3
HEAD_ROW = 4
_SMALL_MONEY_DIGITS = 5


def heading(plan: Plan, sheet: SheetPlan, title: str) -> None:
    """The sheet's title and, below it, the master check."""
    sheet.text(1, LABEL, title, "title")
    sheet.heights |= {1: 26, 3: 6, HEAD_ROW: 20}
    sheet.cells[2, LABEL] = status_cell(plan, sheet, (2, LABEL), "status")


def status_cell(plan: Plan, sheet: SheetPlan, position: tuple[int, int], look: str) -> Cell:
    area = (*position, *position)
    sheet.highlights.append((area, f'{area_text(area)}<>"{ALL_PASS}"', "failed"))
    formula = reference(plan.places[BOOK, STATUS.name], sheet.name)
    return Cell(Role.FORMULA, Style(look), None, formula, STATUS, "Master check")


def draw_warning(plan: Plan, sheet: SheetPlan, row: int, first: int, last: int, look: str) -> bool:
    """Says in these columns whether any input is unusual. False if the model has no such test."""
    home = plan.places.get((BOOK, WARNING.name))
    if home is None:
        return False
    sheet.merge(
        row, first, last, Cell(Role.FORMULA, Style(look), None, reference(home, sheet.name), WARNING, "Warnings")
    )
    corner = area_text((row, first, row, first), "$")
    sheet.highlights.append(((row, first, row, last), f'{corner}<>"{ALL_USUAL}"', "unusual"))
    return True


def mark_failures(sheet: SheetPlan, area: Area) -> None:
    corner = area_text((*area[:2], *area[:2]))
    is_wrong = f'AND({corner}<>"",{corner}<>"{PASSED}",{corner}<>"{UNUSUAL}")'
    sheet.highlights.append((area, f"IF(ISERROR({corner}),TRUE,{is_wrong})", "failed"))
    sheet.highlights.append((area, f'{corner}="{UNUSUAL}"', "unusual"))


def place_quantity(plan: Plan, sheet: SheetPlan, part: Part, name: str, place: Place, look: str) -> None:
    plan.places[part.key, name] = place
    plan.pending.append((sheet, part, name, look))


def link_to(plan: Plan, sheet: SheetPlan, part: Part, quantity: Quantity, look: str, index: int = 0) -> Cell:
    home = plan.places[part.key, quantity.name]
    formula = reference(Place(home.sheet, *home.position(index)), sheet.name)
    slot, label = Slot(part.key, quantity.name, index), label_of(plan, part, quantity)
    return Cell(Role.FORMULA, style_of(plan, look, quantity.unit), None, formula, slot, label, NOT_AVAILABLE_TEXT)


def label_of(plan: Plan, part: Part, quantity: Quantity) -> str:
    """With its scenario, for a cell on a sheet that several share."""
    shared = len(plan.scenarios) > 1 and part in plan.scenarios
    return f"{quantity.label}, scenario {part.title}" if shared else quantity.label


def style_of(plan: Plan, look: str, unit: Unit) -> Style:
    if unit.label in ("text", "choice"):
        return Style(look)
    small = unit.is_money and plan.shape.digits <= _SMALL_MONEY_DIGITS
    return Style(look, unit._replace(decimals=2) if small else unit)


def unit_text(plan: Plan, quantity: Quantity) -> str:
    return "" if quantity.is_text else quantity.unit.shown(plan.shape.currency)


def unit_cell(plan: Plan, sheet: SheetPlan, quantity: Quantity, look: str) -> Cell:
    """The unit of a scaled figure is live, since it follows the size of the amounts."""
    if not is_scaled(quantity.unit):
        return Cell(Role.TEXT, Style(look), unit_text(plan, quantity) or None)
    part = plan.parts[MONEY_UNIT]
    return link_to(plan, sheet, part, part.spec[unit_name(quantity.unit)], look)


def year_heads(plan: Plan, sheet: SheetPlan, scenario: Part, cells: Place) -> bool:
    """Names the years of the timeline in these cells, if the case says which is the first."""
    display = plan.shape.display
    if display.first_year is None:
        return False
    style = Style("period" if cells.down else "head period", display.year_unit)
    if not cells.down:
        sheet.band(cells.row, LABEL, cells.column - 1, "head", display.year_unit.label.capitalize())
        sheet.heights[cells.row] = 20
    if CALENDAR in plan.parts:
        plan.copies.append((sheet, plan.parts[CALENDAR], calendar_row(scenario), cells, style.look))
        return True
    for index in range(cells.length):
        sheet.cells[cells.position(index)] = Cell(Role.TEXT, style, float(display.first_year + index))
    return True


def label_width(labels: list[str]) -> float:
    return min(90.0, max(30.0, *map(text_width, labels)))


def scenario_width(plan: Plan) -> float:
    longest = max(text_width(part.title) for part in plan.scenarios)
    return max(16.0, figure_width(plan.shape.digits), min(longest, 30.0))


def scenario_heads(plan: Plan, sheet: SheetPlan, row: int, look: str = "head right") -> None:
    lines = 1.0
    for column, part in enumerate(plan.scenarios, FIRST_FIGURE):
        sheet.text(row, column, part.title, look)
        sheet.widths[column] = scenario_width(plan)
        lines = max(lines, -(-text_width(part.title) // scenario_width(plan)))
    sheet.heights[row] = 6 + 14 * lines


def longest_text(expr: Expr | None) -> int:
    """About how many characters a sentence can come to."""
    match expr:
        case Literal(value=str(words)):
            return len(words)
        case Call(op="&", args=parts):
            return sum(map(longest_text, parts))
        case Call(op="if" | "choose", args=(_, *options)):
            return max(map(longest_text, options))
        case Call(op="fixed"):
            return 5
    return 14
