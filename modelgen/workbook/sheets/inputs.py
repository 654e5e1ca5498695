"""Inputs: a line for each input and a column for each scenario. A list has its total here, and its entries on Lists."""

from modelgen.language.cautions import caution_name
from modelgen.language.declarations import Kind
from modelgen.language.inputs import Choice, Yearly
from modelgen.language.spec import Quantity, Spec
from modelgen.language.units import COUNT
from modelgen.language.wording import SCENARIO_NAME
from modelgen.workbook.plan import BOOK, TOTAL, Cell, Place, Plan, Role, SheetPlan, Slot, Style, reference
from modelgen.workbook.sheets import lists
from modelgen.workbook.sheets.common import (
    FIRST_FIGURE,
    HEAD_ROW,
    UNIT,
    draw_warning,
    label_of,
    mark_failures,
    style_of,
    unit_text,
)
from modelgen.workbook.sheets.form import Form
from modelgen.workbook.sheets.input_cells import draw_input
from modelgen.workbook.sheets.input_rules import validity_test
from modelgen.workbook.styles import AMBER, text_width
from modelgen.workbook.values import FAILED, PASSED, UNUSUAL, entries_slot

NAME = "Inputs"
VALIDITY = "validity"


def inputs_sheet(plan: Plan) -> SheetPlan:
    """Once the lists have been placed."""
    return _InputsSheet(plan).draw()


def mark_unusual(plan: Plan, sheet: SheetPlan) -> None:
    """Once Checks is drawn. The cell that says whether an input is valid also says if it is outside its usual range."""
    validity = plan.places[BOOK, VALIDITY]
    for name in plan.base.spec.inputs:
        if (caution := caution_name(name)) in plan.base.spec.quantities:
            outcomes = plan.places[plan.base.key, caution]._replace(length=len(plan.scenarios))
            position = (plan.places[plan.base.key, name].row, validity.column)
            cell, outcome = (
                sheet.cells[position],
                f'IF(COUNTIF({reference(outcomes)},"{UNUSUAL}")>0,"{UNUSUAL}","{PASSED}")',
            )
            formula = str(cell.formula).replace(f'"{PASSED}"', outcome)
            sheet.cells[position] = cell._replace(value=None, formula=formula, slot=Slot(BOOK, caution))


def input_sections(spec: Spec) -> dict[str, list[Quantity]]:
    """In the order that the model asks for, and then in the order of declaration."""
    sections: dict[str, list[Quantity]] = {title: [] for title in spec.model.input_sections}
    for quantity in spec.of_kind(Kind.INPUT):
        unnamed = lists.NAME if isinstance(quantity.declared, Yearly) else "Inputs"
        sections.setdefault(quantity.section or unnamed, []).append(quantity)
    sections[lists.NAME] = sections.pop(lists.NAME, [])
    return {title: quantities for title, quantities in sections.items() if quantities}


class _InputsSheet:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.sheet = plan, SheetPlan(NAME, AMBER, landscape=False)
        self.valid = FIRST_FIGURE + len(plan.scenarios)
        self.form = Form(plan, self.sheet, "Input", self.valid + 1, self.valid + 2)

    def draw(self) -> SheetPlan:
        plan, sheet, form = self.plan, self.sheet, self.form
        self._draw_head()
        for title, quantities in input_sections(plan.base.spec).items():
            form.section(title)
            for quantity in quantities:
                self._draw_line(quantity)
        validity = Place(NAME, HEAD_ROW + 1, self.valid, max(2, form.row - HEAD_ROW), down=True)
        plan.places[BOOK, VALIDITY] = validity
        mark_failures(sheet, validity.area)
        form.fit_columns()
        sheet.widths[self.valid], sheet.last_printed_column = 9, form.note_column
        options = [option for d in plan.base.spec.inputs.values() if isinstance(d, Choice) for option in d.options]
        for column in range(FIRST_FIGURE, self.valid):
            sheet.widths[column] = max([sheet.widths[column], *map(text_width, options)])
        return sheet

    def _draw_head(self) -> None:
        plan, sheet = self.plan, self.sheet
        advice = " A scenario's white cells follow the base until you type over them." * (len(plan.scenarios) > 1)
        sheet.text(1, UNIT, "Change any blue cell: every sheet follows." + advice, "note")
        draw_warning(plan, sheet, 2, UNIT, FIRST_FIGURE, "status")
        sheet.text(HEAD_ROW, self.valid, "Valid", "head centre")
        sheet.text(HEAD_ROW, self.form.last_column, "Name in case files", "head")
        for column, part in enumerate(plan.scenarios, FIRST_FIGURE):
            plan.places[part.key, SCENARIO_NAME.name] = Place(NAME, HEAD_ROW, column)

    def _draw_line(self, quantity: Quantity) -> None:
        plan, sheet, declared = self.plan, self.sheet, self.plan.base.spec.inputs[quantity.name]
        if isinstance(declared, Yearly):
            row = self._draw_list_line(quantity, declared)
        else:
            row = self.form.line(quantity)
            draw_input(plan, sheet, quantity, [Place(NAME, row, column) for column in range(FIRST_FIGURE, self.valid)])
        sheet.text(row, self.form.last_column, quantity.name, "note")
        places = [plan.places[part.key, quantity.name] for part in plan.scenarios]
        test = f'IFERROR(IF({validity_test(declared, places, NAME)},"{PASSED}","{FAILED}"),"{FAILED}")'
        label = f"{quantity.label}, valid"
        sheet.cells[row, self.valid] = Cell(Role.FORMULA, Style("valid"), PASSED, test, label=label)

    def _draw_list_line(self, quantity: Quantity, declared: Yearly) -> int:
        """It shows the total of amounts or shares, or else how many entries there are. The note leads to them."""
        plan, sheet, adds_up = self.plan, self.sheet, quantity.unit.adds_up or declared.shares
        advice = f"Enter it by {lists.counted(plan, declared).lower()} on {lists.NAME}"
        row = self.form.line(quantity, advice)
        if adds_up:
            sheet.text(row, UNIT, f"{unit_text(plan, quantity)}, total", "unit")
        # A figure typed here would change nothing.
        refusal = {"validate": "custom", "value": "=FALSE", "error_title": "This is a list", "error_message": advice}
        sheet.validations.append(((row, FIRST_FIGURE, row, self.valid - 1), refusal))
        note = (row, self.form.note_column)
        sheet.cells[note] = sheet.cells[note]._replace(style=Style("hyperlink"))
        sheet.links[note] = plan.places[plan.base.key, quantity.name]._replace(length=1)
        for column, part in enumerate(plan.scenarios, FIRST_FIGURE):
            cells, label = reference(plan.places[part.key, quantity.name]), label_of(plan, part, quantity)
            if adds_up:
                style, slot = style_of(plan, "total", quantity.unit), Slot(part.key, quantity.name, TOTAL)
                sheet.cells[row, column] = Cell(Role.FORMULA, style, None, f"SUM({cells})", slot, f"{label}, total")
            else:
                style, slot = Style("entries", COUNT), entries_slot(part, quantity.name)
                sheet.cells[row, column] = Cell(Role.FORMULA, style, None, f"COUNT({cells})", slot, f"{label}, entries")
        return row
