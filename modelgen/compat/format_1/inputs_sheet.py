"""Where each input, guess and constant lay on Inputs."""

from collections.abc import Iterable

from modelgen.compat.format_1.grid import FIRST_FIGURE, HEAD_ROW, Grid, style_of
from modelgen.language.declarations import Kind
from modelgen.language.inputs import Choice, Input, Switch, Table, Yearly
from modelgen.language.spec import Quantity
from modelgen.language.units import COUNT, NUMBER
from modelgen.workbook.formulas import literal
from modelgen.workbook.plan import Area, Cell, Part, Place, Plan, Role, Slot, area_text

_EMPTY = "–"


class InputsSheet(Grid):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan, "Inputs", "Inputs")
        self.row, self.valid = HEAD_ROW, FIRST_FIGURE + len(plan.scenarios)
        self.any_text(2, 2)
        self.texts(HEAD_ROW, "Input", "Unit", *self.scenario_titles, "Valid", "Note", "Name in case files")
        for column, part in enumerate(plan.scenarios, FIRST_FIGURE):
            plan.places[part.key, "_scenario"] = Place(self.name, HEAD_ROW, column)
        self._draw_inputs()
        self.validity = Place(self.name, HEAD_ROW + 1, self.valid, max(2, self.row - HEAD_ROW), down=True)
        self._draw_seeds()
        self._draw_constants()

    def _section(self, title: str) -> None:
        self.row += 1
        self.texts(self.row, title)

    def _line(self, quantity: Quantity) -> Place:
        self.row += 1
        self.texts(self.row, quantity.label, self.unit_text(quantity))
        name = quantity.name if quantity.kind is Kind.INPUT else None
        self.texts(self.row, quantity.declared.note, name, start=self.valid + 1)
        return Place(self.name, self.row, FIRST_FIGURE)

    def _entries(self, keys: Iterable[float], counts: str) -> Place:
        top = self.row + 1
        for self.row, key in enumerate(keys, top):
            style = style_of(COUNT if key == int(key) else NUMBER)
            self.cells[self.row, 2] = Cell(Role.FIXED, style, float(key), label=f"{counts or 'Entry'} number")
        numbers = Place(self.name, top, 2, self.row - top + 1, down=True)
        return numbers._replace(column=FIRST_FIGURE, keys=numbers)

    def _draw_inputs(self) -> None:
        spec = self.plan.base.spec
        singles = [quantity for quantity in spec.of_kind(Kind.INPUT) if not isinstance(quantity.declared, Yearly)]
        for title in dict.fromkeys(quantity.section or "Inputs" for quantity in singles):
            self._section(title)
            for quantity in singles:
                if (quantity.section or "Inputs") == title:
                    self._draw_input(quantity, place := self._line(quantity), place.row)
        for name, declared in spec.inputs.items():
            if isinstance(declared, Yearly):
                counts, first = declared.counts or spec.timeline.label, spec.first_entry(declared)
                self._section(f"{spec[name].label}, by {counts.lower()}")
                row = self._line(spec[name]).row
                self._draw_input(spec[name], self._entries(range(first, first + self.plan.base.periods), counts), row)

    def _draw_input(self, quantity: Quantity, base: Place, label_row: int) -> None:
        plan, declared = self.plan, self.plan.base.spec.inputs[quantity.name]
        plan.names[f"in_{quantity.name}"] = base
        for offset, (part, (_, overridden)) in enumerate(zip(plan.scenarios, plan.shape.scenarios, strict=True)):
            place = plan.places[part.key, quantity.name] = base._replace(column=base.column + offset)
            for index in range(place.length):
                cell = self._cell(Role.INPUT, part, quantity, index)
                if offset and quantity.name not in overridden:
                    link = f"$C{place.row + index}"
                    if quantity.may_be_missing or isinstance(declared, Yearly):
                        link = f'IF(ISBLANK({link}),"{_EMPTY}",{link})'
                    cell = cell._replace(role=Role.LINKED_INPUT, formula=link, gap=_EMPTY)
                self.cells[place.position(index)] = cell
        test = f'IFERROR(IF({_is_valid(declared, (*base.area[:3], self.valid - 1))},"OK","FAIL"),"FAIL")'
        self.formula((label_row, self.valid), test, f"{quantity.label}, valid", None)

    def _cell(self, role: Role, part: Part, quantity: Quantity, index: int = 0) -> Cell:
        label = quantity.label if role is Role.FIXED else self.label_of(part, quantity)
        return Cell(role, style_of(quantity.unit), slot=Slot(part.key, quantity.name, index), label=label)

    def _draw_seeds(self) -> None:
        groups = [self.plan.scenarios, *([exhibit] for exhibit in self.plan.exhibits)]
        seeds = [(parts, seed) for parts in groups for seed in parts[0].spec.of_kind(Kind.SEED)]
        if seeds:
            self._section("Searching for the IRR")
        for parts, seed in seeds:
            row = self._line(seed).row
            for column, part in enumerate(parts, FIRST_FIGURE):
                self.plan.places[part.key, seed.name] = Place(self.name, row, column)
                self.cells[row, column] = self._cell(Role.TEXT if seed.is_text else Role.INPUT, part, seed)

    def _draw_constants(self) -> None:
        plan = self.plan
        constants: dict[str, tuple[Part, Quantity]] = {}
        for part in (plan.base, *plan.exhibits):
            shown = (one for one in part.spec.quantities.values() if one.is_public or one.section or part is plan.base)
            read = {name for quantity in shown for name in quantity.reads()} - {"_scenario"}
            constants |= {one.name: (part, one) for one in part.spec.of_kind(Kind.CONSTANT) if one.name in read}
        if constants:
            self._section("Constants")
        for part, constant in sorted(constants.values(), key=lambda pair: isinstance(pair[1].declared, Table)):
            place = self._line(constant)
            if isinstance(constant.declared, Table):
                place = self._entries(constant.declared.keys, constant.declared.counts)
            plan.places |= {(key, constant.name): place for key in plan.parts}
            for index in range(place.length):
                self.cells[place.position(index)] = self._cell(Role.FIXED, part, constant, index)


def _is_valid(declared: Input, area: Area) -> str:
    each = [area_text((area[0], column, area[2], column)) for column in range(area[1], area[3] + 1)]
    cells, span = ",".join(each), area_text(area)
    if isinstance(declared, Choice):
        return "+".join(f"COUNTIF({span},{literal(option)})" for option in declared.options) + f"={len(each)}"
    limits = zip(("MIN({})>=", "MAX({})<=", "MIN({})>", "MAX({})<"), declared.limits, strict=False)
    tests = [test.format(cells) + literal(limit) for test, limit in limits if limit is not None]
    if isinstance(declared, Switch):
        tests = [f"OR({cell}=TRUE,{cell}=FALSE)" for cell in each]
    elif declared.optional or isinstance(declared, Yearly):
        tests = tests if declared.limits.admit(0) else [f"OR(COUNT({cells})=0,{test})" for test in tests]
        tests.insert(0, f'COUNT({cells})+COUNTIF({span},"{_EMPTY}")=COUNTA({cells})')
    else:
        tests[:0] = [f"COUNT({cells})={len(each)}", *(f"{cell}=INT({cell})" for cell in each if declared.unit.whole)]
    return f"AND({','.join(tests)})"
