"""From a shape to its plan: every quantity gets its cells, and then its formulas."""

import re
from collections.abc import Iterator
from functools import lru_cache

from modelgen.errors import ModelgenError
from modelgen.language.declarations import TEST_KINDS, Kind
from modelgen.language.expressions import Call, Ref
from modelgen.language.figures import NOT_AVAILABLE_TEXT
from modelgen.language.inputs import Yearly
from modelgen.limits import MAX_BUILT_CELLS
from modelgen.workbook.excel_limits import require_formula_fits, require_names_fit
from modelgen.workbook.exhibits.chart_data import ChartData
from modelgen.workbook.exhibits.comparison import comparison_parts
from modelgen.workbook.exhibits.money import SUMMARY_FIGURES, ReportUnit
from modelgen.workbook.exhibits.notes import notes_of
from modelgen.workbook.exhibits.reports import report_part, reported_rows
from modelgen.workbook.exhibits.years import calendar_parts
from modelgen.workbook.plan import BOOK, Cell, Part, Place, Plan, Role, SheetPlan, Slot, Style, area_text, sheet_prefix
from modelgen.workbook.quantity_formulas import quantity_formulas
from modelgen.workbook.shape import Shape
from modelgen.workbook.sheets import about, checks, constants, inputs, lists, summary
from modelgen.workbook.sheets.calculation import calculation_sheet, sections_of
from modelgen.workbook.sheets.common import label_of, style_of
from modelgen.workbook.styles import MUTED, NAVY, TEAL
from modelgen.workbook.values import STATUS, WARNING

MODEL, COMPARISON, CHART_DATA = "Model", "Comparison", "Chart data"
STUDY_SHEETS = ("Sensitivity", "Simulation")
_RESERVED = (
    summary.NAME,
    inputs.NAME,
    lists.NAME,
    constants.NAME,
    MODEL,
    COMPARISON,
    CHART_DATA,
    checks.NAME,
    about.NAME,
    "History",
    *STUDY_SHEETS,
)
_LONGEST_SHEET_NAME = 31
_MOST_DIGITS_SHOWN_WHOLE = 7


class Parts:
    """What a workbook of this shape calculates. Its column widths have no bearing on that."""

    def __init__(self, shape: Shape) -> None:
        spec = shape.spec
        self.scenarios = [
            Part(f"scenario {index}", name, spec, shape.periods) for index, (name, _) in enumerate(shape.scenarios)
        ]
        reports = spec.model.reports
        self.unit = ReportUnit(shape, self.scenarios, reported_rows(spec, *reports))
        self.reports = [report_part(shape, self.scenarios[0], report, self.unit) for report in reports]
        self.comparison = comparison_parts(shape, self.scenarios)
        self.chart_data = ChartData(shape, self.scenarios)
        self.calendar = calendar_parts(shape, self.scenarios)
        self.notes = notes_of(self.scenarios)
        notes = [self.notes.part] if self.notes else []
        self.exhibits = self.unit.parts + self.reports + self.comparison + self.calendar + self.chart_data.parts + notes
        self.all = self.scenarios + self.exhibits


def parts_of(shape: Shape) -> Parts:
    return _parts_of(shape._replace(digits=0, title_length=0))


_parts_of = lru_cache(maxsize=64)(Parts)


@lru_cache(maxsize=16)
def lay_out(shape: Shape) -> Plan:
    _require_modest_size(shape)
    require_names_fit(shape.spec)
    parts = parts_of(shape)
    # Below a crore, or ten million, amounts read best as they are.
    whole = shape.digits <= _MOST_DIGITS_SHOWN_WHOLE and not (shape.display.money_unit or parts.reports)
    plan = Plan(shape, parts.scenarios, parts.exhibits[len(parts.unit.parts) if whole else 0 :])
    plan.places[BOOK, STATUS.name] = checks.MASTER
    if plan.base.spec.of_kind(Kind.CAUTION):
        plan.places[BOOK, WARNING.name] = checks.WARNINGS
    taken = {name.casefold() for name in _RESERVED}
    # Each sheet is drawn after those whose cells it names.
    workings = [constants.constants_sheet(plan)]
    given = list(_input_sheets(plan))[::-1]
    reports = [_report_sheet(plan, part, _free_name(part.title, taken)) for part in parts.reports]
    calculations = list(_scenario_sheets(plan, taken))
    drawn = [part for part in plan.exhibits if part.key == SUMMARY_FIGURES] + parts.calendar + parts.chart_data.parts
    for name, exhibits in ((CHART_DATA, drawn), (COMPARISON, parts.comparison)):
        if blocks := [(part, sections_of(part.spec, part.title)) for part in exhibits]:
            workings.insert(0, calculation_sheet(plan, name, MUTED, name, blocks))
    last = [checks.checks_sheet(plan), about.about_sheet(plan)]
    inputs.mark_unusual(plan, given[0])
    first = summary.summary_sheet(plan, parts.unit, parts.chart_data.charts(plan), parts.notes)
    plan.sheets = [first, *given, *reports, *calculations, *workings, *last]
    for name, result in plan.base.spec.results.items():
        plan.names[f"out_{name}"] = plan.places[plan.base.key, result.name]
    for pending in plan.pending:
        _write_formulas(plan, *pending)
    for copy in plan.copies:
        _write_copy(plan, *copy)
    return plan


def _require_modest_size(shape: Shape) -> None:
    cells = len(shape.scenarios) * shape.periods * len(shape.spec.of_kind(Kind.ROW))
    if cells > MAX_BUILT_CELLS:
        raise ModelgenError(
            f"{len(shape.scenarios)} scenarios of {shape.periods:,} periods make {cells:,} formulas, past the limit of "
            f"{MAX_BUILT_CELLS:,} for a workbook. Use fewer scenarios, or `modelgen batch`."
        )


def _input_sheets(plan: Plan) -> Iterator[SheetPlan]:
    in_order = (quantity for quantities in inputs.input_sections(plan.base.spec).values() for quantity in quantities)
    if yearly := [quantity for quantity in in_order if isinstance(quantity.declared, Yearly)]:
        yield lists.lists_sheet(plan, yearly)
    yield inputs.inputs_sheet(plan)


def _report_sheet(plan: Plan, part: Part, name: str) -> SheetPlan:
    return calculation_sheet(plan, name, NAVY, f"{part.title}: base scenario", [(part, sections_of(part.spec))])


def _scenario_sheets(plan: Plan, taken: set[str]) -> Iterator[SheetPlan]:
    """The base scenario is spread over the sheets that the model names; any other has one sheet."""
    sections = sections_of(plan.base.spec, sentences=True)
    named, passes = plan.base.spec.model.sheets, plan.base.spec.pass_sheets
    claimed = [title for titles in named.values() for title in titles]
    in_passes = [title for titles in passes.values() for title in titles if title not in claimed]
    unclaimed = [title for title in sections if title not in claimed and title not in in_passes]
    rest = "Workings" if named else MODEL
    spread = {name: list(titles) for name, titles in named.items()}
    for name, titles in (*([] if named else [(rest, unclaimed)]), *passes.items(), (rest, unclaimed)):
        spread[name] = list(dict.fromkeys([*spread.get(name, ()), *titles]))
    for name, titles in spread.items():
        if shown := {title: sections[title] for title in titles if title in sections}:
            sheet_name = name if name == MODEL and not named else _free_name(name, taken)
            yield calculation_sheet(plan, sheet_name, TEAL, f"{name}: base scenario", [(plan.base, shown)])
    sections = {title: sections[title] for title in (*claimed, *unclaimed, *in_passes) if title in sections}
    for part in plan.scenarios[1:]:
        yield calculation_sheet(
            plan, _free_name(part.title, taken), TEAL, f"Scenario: {part.title}", [(part, sections)]
        )


def _free_name(wanted: str, taken: set[str]) -> str:
    """The nearest name that a sheet may have. Excel counts its length in UTF-16."""
    allowed = re.sub(r"[\[\]:*?/\\]", "-", wanted)
    for attempt in range(1, len(taken) + 2):
        suffix = f" ({attempt})" if attempt > 1 else ""
        cut = allowed.encode("utf-16-le")[: 2 * (_LONGEST_SHEET_NAME - len(suffix))].decode("utf-16-le", "ignore")
        name = (cut.strip("' ") or "Scenario") + suffix
        if name.casefold() not in taken:
            break
    taken.add(name.casefold())
    return name


def _write_formulas(plan: Plan, sheet: SheetPlan, part: Part, name: str, look: str) -> None:
    quantity, place = part.spec[name], plan.places[part.key, name]
    formulas, style, label = quantity_formulas(plan, part, name), style_of(plan, look, quantity.unit), quantity.label
    if quantity.kind in TEST_KINDS:
        style = Style(look)
    require_formula_fits(formulas[-1], quantity)
    if sheet.name in (summary.NAME, checks.NAME):
        label = label_of(plan, part, quantity)
    key, role, cells = part.key, Role.FORMULA, sheet.cells
    for index, (position, formula) in enumerate(zip(place.positions(), formulas, strict=True)):
        cells[position] = Cell(role, style, None, formula, Slot(key, name, index), label, NOT_AVAILABLE_TEXT)
    _reserve_ends(plan, part, name)


def _write_copy(plan: Plan, sheet: SheetPlan, part: Part, name: str, place: Place, look: str) -> None:
    quantity = part.spec[name]
    home, style = plan.places[part.key, quantity.name], Style(look, quantity.unit)
    for index in range(place.length):
        source = sheet_prefix(home.sheet, sheet.name) + area_text((*home.position(index), *home.position(index)))
        slot = Slot(part.key, quantity.name, index)
        sheet.cells[place.position(index)] = Cell(
            Role.FORMULA, style, None, source, slot, quantity.label, NOT_AVAILABLE_TEXT
        )


def _reserve_ends(plan: Plan, part: Part, name: str) -> None:
    """The cell before a row is its opening value, and the cell after it its closing one. Both must stay empty."""
    expr = part.spec[name].expr
    for node in expr.walk() if expr is not None else ():
        match node:
            case Call(op="previous" | "following" as op, args=(Ref(name=read),)):
                place = plan.places[part.key, read]
                sheet = plan.sheet(place.sheet)
                position = place.position(-1 if op == "previous" else place.length)
                style = sheet.cells[position].style if position in sheet.cells else Style("figure")
                label = f"{part.spec[read].label}, {'before' if op == 'previous' else 'after'} the timeline"
                sheet.cells[position] = Cell(Role.EMPTY, style, label=label)
