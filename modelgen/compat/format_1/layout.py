"""The plan of a whole workbook, with the sheets that report on the others: Summary, Checks and About."""

from collections.abc import Sequence
from inspect import cleandoc

from modelgen.compat.format_1.calculation_sheets import exhibit_sheet, scenario_sheets
from modelgen.compat.format_1.compiling import CONDITIONS, fingerprint
from modelgen.compat.format_1.exhibits import chart_parts, charts_of, comparison_parts
from modelgen.compat.format_1.grid import FIRST_FIGURE, HEAD_ROW, MASTER_CHECK, STATUS, Grid, style_of
from modelgen.compat.format_1.inputs_sheet import InputsSheet
from modelgen.language.declarations import Kind
from modelgen.language.expressions import Call, Ref
from modelgen.language.spec import Quantity
from modelgen.language.units import COUNT
from modelgen.workbook.plan import BOOK, Cell, Part, Place, Plan, Role, Slot, area_text, reference
from modelgen.workbook.record.plans import spell_out
from modelgen.workbook.shape import Shape

_ROWS_OF_A_CHART = 16
_ROWS_OF_METHOD, _ROWS_OF_COLOUR_KEY = 4, 5


def lay_out(shape: Shape) -> Plan:
    scenarios = [
        Part(f"scenario {index}", name, shape.spec, shape.periods) for index, (name, _) in enumerate(shape.scenarios)
    ]
    exhibits = {"Comparison": comparison_parts(scenarios), "Chart data": chart_parts(scenarios)}
    plan = Plan(shape, scenarios, [part for parts in exhibits.values() for part in parts])
    grids = [inputs := InputsSheet(plan), *scenario_sheets(plan)]
    grids += [exhibit_sheet(plan, name, parts) for name, parts in exhibits.items() if parts]
    grids += [_checks(plan, inputs.validity), _about(plan)]
    plan.sheets = [grid.sheet for grid in (_Summary(plan), *grids)]
    plan.names |= {f"out_{name}": plan.places[plan.base.key, one.name] for name, one in shape.spec.results.items()}
    spell_out(plan)
    _reserve_ends(plan)
    return plan


def _reserve_ends(plan: Plan) -> None:
    """The cells before and after a row stay empty if a formula reads them."""
    for part in plan.parts.values():
        rules = (one.expr for name, one in part.spec.quantities.items() if (part.key, name) in plan.places)
        for node in (node for rule in rules if rule is not None for node in rule.walk()):
            if isinstance(node, Call) and node.op in ("previous", "following") and isinstance(row := node.args[0], Ref):
                place = plan.places[part.key, row.name]
                index, side = (-1, "before") if node.op == "previous" else (place.length, "after")
                label = f"{part.spec[row.name].label}, {side} the timeline"
                plan.sheet(place.sheet).cells[place.position(index)] = Cell(Role.EMPTY, style_of(), label=label)


def _checks(plan: Plan, validity: Place) -> Grid:
    grid, advice = Grid(plan, "Checks", "Checks"), FIRST_FIGURE + len(plan.scenarios)
    grid.texts(HEAD_ROW, "Check", "Of", *grid.scenario_titles, "If it fails")
    row, label = HEAD_ROW + 1, "Every input is filled in and within its limits"
    grid.texts(row, label, "inputs")
    grid.any_text(row, advice)
    grid.formula((row, FIRST_FIGURE), f'IF(COUNTIF({reference(validity)},"FAIL")=0,"OK","FAIL")', label, None)
    for check in sorted(plan.base.spec.of_kind(*CONDITIONS), key=lambda check: check.kind is Kind.CHECK):
        row += 1
        grid.texts(row, check.label, "results" if check.kind is Kind.CHECK else "inputs")
        grid.any_text(row, advice)
        for column, part in enumerate(plan.scenarios, FIRST_FIGURE):
            grid.place(part, check, Place(grid.name, row, column), shared=True)
    outcomes, failures = area_text((HEAD_ROW + 1, FIRST_FIGURE, row, advice - 1)), f"C{row + 1}"
    grid.texts(row + 1, label := "Checks that fail")
    count = f'COUNTA({outcomes})-COUNTIF({outcomes},"OK")'
    grid.formula((row + 1, FIRST_FIGURE), count, label, Slot(BOOK, "failures"), COUNT)
    status = f'IF({failures}=0,"All checks pass",{failures}&" FAILED: see Checks")'
    grid.formula(MASTER_CHECK.position(0), status, "Master check", STATUS)
    return grid


def _about(plan: Plan) -> Grid:
    grid, shape, model = Grid(plan, "About", "About"), plan.shape, plan.base.spec.model
    lines: list[tuple[str | float, ...]] = [
        ("This workbook",),
        ("Model", shape.source.name),
        ("What it models", " ".join(cleandoc(model.__doc__ or "").split())),
        ("Format version", 1.0),
        ("Fingerprint of the model's rules", fingerprint(plan.base.spec)),
        ("Horizon: the last year drawn", float(shape.horizon)),
        ("Periods drawn", float(shape.periods)),
        ("Currency", shape.currency),
        ("Digit grouping", shape.grouping),
        ("Scenario", "Inputs that it overrode when the workbook was built"),
        *((name, ", ".join(overridden)) for name, overridden in shape.scenarios),
        *((words,) for words in (["Conventions", *model.conventions] if model.conventions else ())),
        ("Method",),
        *[()] * _ROWS_OF_METHOD,
        ("Colour key",),
        *[()] * _ROWS_OF_COLOUR_KEY,
    ]
    for row, words in enumerate(lines, HEAD_ROW):
        grid.any_text(row, 1)
        grid.any_text(row, 2)
        grid.texts(row, *words)
    return grid


class _Summary(Grid):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan, "Summary")
        spec, self.row = plan.base.spec, 2
        self.edge = FIRST_FIGURE + min(max(len(plan.scenarios), 6), 8) - 1
        results = [result for result in spec.of_kind(Kind.RESULT) if result.is_public]
        self.cells[1, 1] = Cell(Role.TEXT, style_of(), slot=Slot(BOOK, "title"))
        self.any_text(2, 1)
        self.texts(2, (spec.model.__doc__ or "").strip().partition("\n")[0])
        self.status((2, self.edge - 1))
        if "verdict" in spec.quantities:
            self.row += 1
            self.place(plan.base, spec["verdict"], Place(self.name, self.row, 1), shared=True)
        self._draw_cards([spec[name] for name in spec.model.headline] or results)
        self._draw_table("Results", results)
        for part in plan.exhibits:
            for sentence in part.spec.of_kind(Kind.SENTENCE):
                self._draw_sentence(sentence.label, part, sentence)
        for statement in spec.model.statements:
            self._draw_table(statement.title, [spec[name] for name in statement.values])
        self.row += _ROWS_OF_A_CHART * -(-len(charts_of(plan.base)) // 2)
        for sentence in spec.of_kind(Kind.SENTENCE):
            if len(plan.scenarios) > 1:
                self.row += 1
                self.texts(self.row, sentence.label)
                for part in plan.scenarios:
                    self._draw_sentence(part.title, part, sentence)
            elif sentence.name != "verdict":
                self._draw_sentence(sentence.label, plan.base, sentence)

    def _draw_cards(self, results: Sequence[Quantity]) -> None:
        self.row += 3
        middle = FIRST_FIGURE + (self.edge - FIRST_FIGURE + 1) // 2
        columns = (1, FIRST_FIGURE + 2) if len(results) == 2 else (1, FIRST_FIGURE, middle)
        for result, column in zip(results, columns, strict=False):
            unit = "" if result.unit.percent else f" ({self.unit_text(result)})"
            self.texts(self.row - 1, result.label + unit, start=column)
            self.link((self.row, column), self.plan.base, result)

    def _draw_table(self, title: str, quantities: Sequence[Quantity]) -> None:
        self.row += 2
        self.texts(self.row, title, "Unit", *self.scenario_titles)
        for quantity in quantities:
            self.row += 1
            self.texts(self.row, quantity.label, self.unit_text(quantity))
            self.any_text(self.row, FIRST_FIGURE + len(self.plan.scenarios))
            for column, part in enumerate(self.plan.scenarios, FIRST_FIGURE):
                self.link((self.row, column), part, quantity)

    def _draw_sentence(self, label: str, part: Part, sentence: Quantity) -> None:
        self.row += 1
        self.texts(self.row, label)
        if (part.key, sentence.name) in self.plan.places:
            self.link((self.row, 2), part, sentence)
        else:
            self.place(part, sentence, Place(self.name, self.row, 2), shared=True)
