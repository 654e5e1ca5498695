"""Constants: what formulas read that is no input of the case. Few users need it, so it lies near the end."""

from modelgen.language.declarations import Kind
from modelgen.language.inputs import Switch, Table
from modelgen.language.spec import Quantity
from modelgen.language.units import COUNT, NUMBER
from modelgen.language.wording import SCENARIO_NAME
from modelgen.workbook.exhibits.money import MONEY_UNIT
from modelgen.workbook.plan import Cell, Part, Place, Plan, Role, SheetPlan, Slot, Style
from modelgen.workbook.sheets.common import FIRST_FIGURE, UNIT, label_of, place_quantity, style_of
from modelgen.workbook.sheets.form import Form
from modelgen.workbook.sheets.input_rules import listed_options, options_key
from modelgen.workbook.styles import MUTED, text_width

NAME = "Constants"


def constants_sheet(plan: Plan) -> SheetPlan:
    note = FIRST_FIGURE + len(plan.scenarios)
    form = Form(plan, SheetPlan(NAME, MUTED, landscape=False), "Figure", note, note)
    _draw_guesses(form)
    _draw_money_unit(form)
    key_width = _draw_constants(form)
    _draw_options(form)
    form.fit_columns()
    form.sheet.widths[UNIT] = max(form.sheet.widths[UNIT], key_width)
    return form.sheet


def _draw_guesses(form: Form) -> None:
    plan = form.plan
    groups = [plan.scenarios, *([exhibit] for exhibit in plan.exhibits)]
    seeds = [(parts, seed) for parts in groups for seed in parts[0].spec.of_kind(Kind.SEED)]
    if seeds:
        form.section("Starting guesses for IRRs")
    for parts, seed in seeds:
        row = form.line(seed)
        for column, part in enumerate(parts, FIRST_FIGURE):
            plan.places[part.key, seed.name] = Place(NAME, row, column)
            role, look = (Role.TEXT, "roots") if seed.is_text else (Role.INPUT, "input")
            slot, label = Slot(part.key, seed.name), label_of(plan, part, seed)
            form.sheet.cells[row, column] = Cell(role, style_of(plan, look, seed.unit), None, None, slot, label)


def _draw_money_unit(form: Form) -> None:
    if (part := form.plan.parts.get(MONEY_UNIT)) is None:
        return
    form.section("The unit of Summary and the reports")
    for quantity in part.spec.of_kind(Kind.VALUE):
        if quantity.is_public:
            place = Place(NAME, form.line(quantity), FIRST_FIGURE)
            place_quantity(form.plan, form.sheet, part, quantity.name, place, "total")


def _constants_read(plan: Plan) -> list[tuple[Part, Quantity]]:
    """Each with a part that has it. Tables, which are long, come last."""
    constants: dict[str, tuple[Part, Quantity]] = {}
    for part in (plan.base, *plan.exhibits):
        shown = [q for q in part.spec.quantities.values() if q.is_public or q.section or part is plan.base]
        read = {name for quantity in shown for name in quantity.reads()} - {SCENARIO_NAME.name}
        constants |= {q.name: (part, q) for q in part.spec.of_kind(Kind.CONSTANT) if q.name in read}
    return sorted(constants.values(), key=lambda pair: isinstance(pair[1].declared, Table))


def _draw_constants(form: Form) -> float:
    """Returns the width that the tables' keys need."""
    plan, key_width = form.plan, 0.0
    constants = _constants_read(plan)
    if constants:
        form.section("Constants")
    for part, constant in constants:
        place = Place(NAME, form.line(constant), FIRST_FIGURE)
        if isinstance(constant.declared, Table):
            keys = _draw_keys(form, constant.declared)
            place = keys._replace(column=FIRST_FIGURE, keys=keys)
            key_width = max(key_width, text_width(f"{constant.declared.counts} 00"))
        plan.places |= {(key, constant.name): place for key in plan.parts}
        for index in range(place.length):
            style, slot = style_of(plan, "constant", constant.unit), Slot(part.key, constant.name, index)
            form.sheet.cells[place.position(index)] = Cell(Role.FIXED, style, None, None, slot, constant.label)
    return key_width


def _draw_keys(form: Form, table: Table) -> Place:
    """Not under the labels, where a note on an inserted row would spoil the formulas that read them."""
    top = form.row + 1
    for form.row, key in enumerate(table.keys, top):
        style = Style("entry", (COUNT if key == int(key) else NUMBER)._replace(label=table.counts))
        label = f"{table.counts or 'Entry'} number"
        form.sheet.cells[form.row, UNIT] = Cell(Role.FIXED, style, float(key), label=label)
    return Place(NAME, top, UNIT, len(table.keys), down=True)


def _draw_options(form: Form) -> None:
    plan = form.plan
    lists = {options_key(declared): declared for declared in plan.base.spec.inputs.values() if listed_options(declared)}
    if lists:
        form.section("Options of drop-down lists")
    for key, declared in lists.items():
        options = listed_options(declared)
        top = form.plain_line("A switch" if isinstance(declared, Switch) else declared.label, "", "")
        plan.places[key] = Place(NAME, top, FIRST_FIGURE, len(options), down=True)
        for form.row, option in enumerate(options, top):
            form.sheet.cells[form.row, FIRST_FIGURE] = Cell(Role.TEXT, style_of(plan, "roots", declared.unit), option)
