"""Inputs: a column for each scenario, in which a cell that the scenario doesn't override links to the base."""

from collections.abc import Iterable
from typing import Any

from modelgen.cases.values import limits_in_words
from modelgen.geometry import column_letters
from modelgen.language.declarations import Kind
from modelgen.language.inputs import Choice, Input, Switch, Table, Yearly
from modelgen.language.spec import Quantity
from modelgen.language.units import COUNT, NUMBER
from modelgen.language.wording import SCENARIO_NAME
from modelgen.limits import MAX_MAGNITUDE
from modelgen.workbook.formulas import EMPTY_MARK, literal
from modelgen.workbook.plan import BOOK, Area, Cell, Part, Place, Plan, Role, SheetPlan, Slot, Style, area_text
from modelgen.workbook.sheets.common import (
    FIRST_FIGURE,
    HEAD_ROW,
    LABEL,
    UNIT,
    heading,
    label_of,
    label_width,
    mark_failures,
    scenario_heads,
    style_of,
    unit_text,
)
from modelgen.workbook.styles import AMBER, height_for, text_width
from modelgen.workbook.values import FAILED, PASSED

NAME = "Inputs"
VALIDITY = "validity"
_LONGEST_DROP_DOWN, _WIDEST_NOTE = 255, 56


def inputs_sheet(plan: Plan) -> SheetPlan:
    return _InputsSheet(plan).draw()


class _InputsSheet:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.sheet, self.row = plan, SheetPlan(NAME, AMBER, landscape=len(plan.scenarios) > 3), HEAD_ROW
        self.valid = FIRST_FIGURE + len(plan.scenarios)
        self.key_width = 0.0
        self.note, self.name = self.valid + 1, self.valid + 2

    def draw(self) -> SheetPlan:
        plan, sheet = self.plan, self.sheet
        self._draw_head()
        sections: dict[str, list[Quantity]] = {}
        inputs = plan.base.spec.of_kind(Kind.INPUT)
        for quantity in inputs:
            if not isinstance(quantity.declared, Yearly):
                sections.setdefault(quantity.section or "Inputs", []).append(quantity)
        for title, quantities in sections.items():
            self._section(title)
            for quantity in quantities:
                self._line(quantity)
                self._draw_input(quantity, Place(NAME, self.row, FIRST_FIGURE), self.row)
        for quantity in inputs:
            if isinstance(quantity.declared, Yearly):
                self._draw_list(quantity, quantity.declared)
        validity = Place(NAME, HEAD_ROW + 1, self.valid, max(2, self.row - HEAD_ROW), down=True)
        plan.places[BOOK, VALIDITY] = validity
        mark_failures(sheet, validity.area)
        self._draw_seeds()
        self._draw_constants()
        self._fit_columns()
        return sheet

    def _draw_head(self) -> None:
        plan, sheet = self.plan, self.sheet
        heading(plan, sheet, NAME)
        advice = " A scenario's white cells follow the base until you type over them." * (len(plan.scenarios) > 1)
        sheet.text(2, UNIT, "Change any blue cell: every sheet follows." + advice, "note")
        sheet.band(HEAD_ROW, LABEL, self.name, "head", "Input", "Unit")
        scenario_heads(plan, sheet, HEAD_ROW)
        sheet.text(HEAD_ROW, self.valid, "Valid", "head centre")
        sheet.band(HEAD_ROW, self.note, self.name, "head", "Note", "Name in case files")
        sheet.frozen = (HEAD_ROW, LABEL)
        for column, part in enumerate(plan.scenarios, FIRST_FIGURE):
            plan.places[part.key, SCENARIO_NAME.name] = Place(NAME, HEAD_ROW, column)

    def _section(self, title: str) -> None:
        self.row += 1
        self.sheet.band(self.row, LABEL, self.name, "section", title)
        self.sheet.heights[self.row] = 26

    def _line(self, quantity: Quantity, look: str = "label") -> None:
        self.row += 1
        self.sheet.text(self.row, LABEL, quantity.label, look)
        self.sheet.text(self.row, UNIT, unit_text(self.plan, quantity), "unit")
        self.sheet.text(self.row, self.note, quantity.declared.note, "long note")
        if text_width(quantity.declared.note) * 0.9 > _WIDEST_NOTE:
            self.sheet.heights[self.row] = height_for(len(quantity.declared.note), _WIDEST_NOTE, 9)
        if quantity.kind is Kind.INPUT:
            self.sheet.text(self.row, self.name, quantity.name, "note")

    def _draw_input(self, quantity: Quantity, base: Place, label_row: int) -> None:
        plan, sheet, declared = self.plan, self.sheet, self.plan.base.spec.inputs[quantity.name]
        plan.names[f"in_{quantity.name}"] = base
        for offset, (part, (_, overridden)) in enumerate(zip(plan.scenarios, plan.shape.scenarios, strict=True)):
            place = plan.places[part.key, quantity.name] = base._replace(column=base.column + offset)
            linked = offset > 0 and quantity.name not in overridden
            for index in range(place.length):
                sheet.cells[place.position(index)] = self._input_cell(part, quantity, place, index, linked)
            if linked:
                own, followed = (
                    area_text((base.row, column, base.row, column)) for column in (place.column, base.column)
                )
                sheet.highlights.append((place.area, f'AND({own}<>{followed},{own}<>"{EMPTY_MARK}")', "typed over"))
        area = (*base.area[:3], self.valid - 1)
        sheet.validations.append((area, _validation(declared)))
        test = f'IFERROR(IF({_validity_test(declared, area)},"{PASSED}","{FAILED}"),"{FAILED}")'
        sheet.cells[label_row, self.valid] = Cell(
            Role.FORMULA, Style("valid"), PASSED, test, label=f"{quantity.label}, valid"
        )

    def _input_cell(self, part: Part, quantity: Quantity, place: Place, index: int, linked: bool) -> Cell:
        slot, label = Slot(part.key, quantity.name, index), label_of(self.plan, part, quantity)
        if not linked:
            return Cell(Role.INPUT, style_of(self.plan, "input", quantity.unit), None, None, slot, label)
        base = f"${column_letters(FIRST_FIGURE)}{place.row + index}"
        may_be_empty = quantity.may_be_missing or isinstance(quantity.declared, Yearly)
        formula = f'IF(ISBLANK({base}),"{EMPTY_MARK}",{base})' if may_be_empty else base
        return Cell(
            Role.LINKED_INPUT, style_of(self.plan, "link", quantity.unit), None, formula, slot, label, EMPTY_MARK
        )

    def _draw_list(self, quantity: Quantity, declared: Yearly) -> None:
        spec = self.plan.base.spec
        counts = declared.counts or spec.timeline.label
        self._section(f"{quantity.label}, by {counts.lower()}")
        self._line(quantity)
        label_row, first = self.row, spec.first_entry(declared)
        keys = self._draw_keys(range(first, first + self.plan.base.periods), counts)
        self._draw_input(quantity, keys._replace(column=FIRST_FIGURE, keys=keys), label_row)

    def _draw_keys(self, keys: Iterable[float], counts: str) -> Place:
        """Not under the labels, where a note on an inserted row would spoil the formulas that read them."""
        top = self.row + 1
        for self.row, key in enumerate(keys, top):
            style = Style("entry", (COUNT if key == int(key) else NUMBER)._replace(label=counts))
            self.sheet.cells[self.row, UNIT] = Cell(Role.FIXED, style, float(key), label=f"{counts or 'Entry'} number")
        self.key_width = max(self.key_width, text_width(f"{counts} 00"))
        return Place(NAME, top, UNIT, self.row - top + 1, down=True)

    def _draw_seeds(self) -> None:
        plan = self.plan
        groups = [plan.scenarios, *([exhibit] for exhibit in plan.exhibits)]
        seeds = [(parts, seed) for parts in groups for seed in parts[0].spec.of_kind(Kind.SEED)]
        if seeds:
            self._section("Searching for the IRR")
        for parts, seed in seeds:
            self._line(seed)
            for column, part in enumerate(parts, FIRST_FIGURE):
                plan.places[part.key, seed.name] = place = Place(NAME, self.row, column)
                role, look = (Role.TEXT, "roots") if seed.is_text else (Role.INPUT, "input")
                slot, label = Slot(part.key, seed.name), label_of(plan, part, seed)
                self.sheet.cells[place.position(0)] = Cell(
                    role, style_of(plan, look, seed.unit), None, None, slot, label
                )

    def _draw_constants(self) -> None:
        plan = self.plan
        constants: dict[str, tuple[Part, Quantity]] = {}
        for part in (plan.base, *plan.exhibits):
            shown = [q for q in part.spec.quantities.values() if q.is_public or q.section or part is plan.base]
            read = {name for quantity in shown for name in quantity.reads()} - {SCENARIO_NAME.name}
            constants |= {q.name: (part, q) for q in part.spec.of_kind(Kind.CONSTANT) if q.name in read}
        if constants:
            self._section("Constants")
        for part, constant in sorted(constants.values(), key=lambda pair: isinstance(pair[1].declared, Table)):
            self._line(constant)
            place = Place(NAME, self.row, FIRST_FIGURE)
            if isinstance(constant.declared, Table):
                keys = self._draw_keys(constant.declared.keys, constant.declared.counts)
                place = keys._replace(column=FIRST_FIGURE, keys=keys)
            plan.places |= {(key, constant.name): place for key in plan.parts}
            for index in range(place.length):
                style, slot = style_of(plan, "constant", constant.unit), Slot(part.key, constant.name, index)
                self.sheet.cells[place.position(index)] = Cell(Role.FIXED, style, None, None, slot, constant.label)

    def _fit_columns(self) -> None:
        sheet = self.sheet

        def texts(column: int) -> list[str]:
            cells = (cell for (row, at), cell in sheet.cells.items() if at == column and row >= HEAD_ROW)
            return [cell.value for cell in cells if isinstance(cell.value, str)]

        sheet.widths |= {LABEL: label_width(texts(LABEL)), self.valid: 7}
        sheet.widths |= {
            column: min(_WIDEST_NOTE, 0.9 * max(map(text_width, texts(column))) + 1)
            for column in (UNIT, self.note, self.name)
        }
        sheet.widths[UNIT] = max(sheet.widths[UNIT], self.key_width)
        options = [option for d in self.plan.base.spec.inputs.values() if isinstance(d, Choice) for option in d.options]
        for column in range(FIRST_FIGURE, self.valid):
            sheet.widths[column] = max([sheet.widths[column], *map(text_width, options)])


def _validation(declared: Input) -> dict[str, Any]:
    """What the spreadsheet lets a user type."""
    if isinstance(declared, Switch | Choice):
        options = declared.options if isinstance(declared, Choice) else ("TRUE", "FALSE")
        fits = len(",".join(options)) <= _LONGEST_DROP_DOWN and not any(set(option) & set(',"') for option in options)
        return {"validate": "list", "source": list(options)} if fits else {"validate": "any"}
    unit, limits = declared.unit, declared.limits
    what = " ".join(filter(None, ["a whole number" if unit.whole else "a number", limits_in_words(unit, limits)]))
    return {
        "validate": "integer" if unit.whole else "decimal",
        "criteria": "between",
        "minimum": max(limits.low, -MAX_MAGNITUDE),
        "maximum": min(limits.high, MAX_MAGNITUDE),
        "error_title": "Not a valid input",
        "error_message": f"Type {what}.",
    }


def _validity_test(declared: Input, area: Area) -> str:
    """Pasting gets past validation, and an emptied cell would count as 0.

    Each scenario's cells are named apart, so that a column of notes may be inserted between them.
    """
    top, left, bottom, right = area
    each = [area_text((top, column, bottom, column)) for column in range(left, right + 1)]
    cells, span = ",".join(each), area_text(area)
    if isinstance(declared, Switch):
        return f"AND({','.join(f'OR({cell}=TRUE,{cell}=FALSE)' for cell in each)})"
    if isinstance(declared, Choice):
        return "+".join(f"COUNTIF({span},{literal(option)})" for option in declared.options) + f"={len(each)}"
    limits = zip(("MIN", "MAX", "MIN", "MAX"), (">=", "<=", ">", "<"), declared.limits, strict=True)
    within = [f"{end}({cells}){side}{literal(limit)}" for end, side, limit in limits if limit is not None]
    if not (declared.optional or isinstance(declared, Yearly)):
        whole = [f"{cell}=INT({cell})" for cell in each if declared.unit.whole]
        return f"AND({','.join([f'COUNT({cells})={len(each)}', *whole, *within])})"
    if not declared.limits.admit(0):  # which is what MIN and MAX make of empty cells
        within = [f"OR(COUNT({cells})=0,{test})" for test in within]
    numbers_or_gaps = f'COUNT({cells})+COUNTIF({span},"{EMPTY_MARK}")=COUNTA({cells})'
    return f"AND({','.join([numbers_or_gaps, *within])})"
