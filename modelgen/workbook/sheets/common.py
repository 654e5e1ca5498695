"""What several kinds of sheet have alike."""

from modelgen.language.expressions import Call, Expr, Literal
from modelgen.language.figures import NOT_AVAILABLE_TEXT
from modelgen.language.spec import Quantity
from modelgen.language.units import Unit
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
from modelgen.workbook.values import ALL_PASS, PASSED, STATUS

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


def mark_failures(sheet: SheetPlan, area: Area) -> None:
    corner = area_text((*area[:2], *area[:2]))
    sheet.highlights.append((area, f'IF(ISERROR({corner}),TRUE,AND({corner}<>"",{corner}<>"{PASSED}"))', "failed"))


def place_quantity(plan: Plan, sheet: SheetPlan, part: Part, name: str, place: Place, look: str) -> None:
    plan.places[part.key, name] = place
    plan.pending.append((sheet, part, name, look))


def link_to(plan: Plan, sheet: SheetPlan, part: Part, quantity: Quantity, look: str) -> Cell:
    formula = reference(plan.places[part.key, quantity.name], sheet.name)
    slot, label = Slot(part.key, quantity.name), label_of(plan, part, quantity)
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
