"""From a shape to its plan: every quantity gets its cells, and then its formulas."""

import re
from collections.abc import Iterator
from functools import lru_cache

from modelgen.errors import ModelError, ModelgenError
from modelgen.language.compiler import CONDITION_KINDS
from modelgen.language.declarations import Kind
from modelgen.language.expressions import Call, Ref
from modelgen.language.figures import NOT_AVAILABLE_TEXT
from modelgen.limits import MAX_BUILT_CELLS
from modelgen.workbook.chart_data import ChartData
from modelgen.workbook.comparison import comparison_parts
from modelgen.workbook.plan import BOOK, Cell, Part, Plan, Role, SheetPlan, Slot, Style
from modelgen.workbook.quantity_formulas import quantity_formulas
from modelgen.workbook.shape import Shape
from modelgen.workbook.sheets import about, checks, inputs, summary
from modelgen.workbook.sheets.calculation import calculation_sheet, sections_of
from modelgen.workbook.sheets.common import label_of, style_of
from modelgen.workbook.styles import MUTED, TEAL
from modelgen.workbook.values import STATUS

MODEL, COMPARISON, CHART_DATA = "Model", "Comparison", "Chart data"
STUDY_SHEETS = ("Sensitivity", "Simulation")
_RESERVED = (
    summary.NAME,
    inputs.NAME,
    MODEL,
    COMPARISON,
    CHART_DATA,
    checks.NAME,
    about.NAME,
    "History",
    *STUDY_SHEETS,
)
_LONGEST_SHEET_NAME, _LONGEST_FORMULA = 31, 8192


class Parts:
    """What a workbook of this shape calculates. Its column widths have no bearing on that."""

    def __init__(self, shape: Shape) -> None:
        spec = shape.spec
        self.scenarios = [
            Part(f"scenario {index}", name, spec, shape.periods) for index, (name, _) in enumerate(shape.scenarios)
        ]
        self.comparison = comparison_parts(self.scenarios)
        self.chart_data = ChartData(self.scenarios)
        self.all = self.scenarios + self.comparison + self.chart_data.parts


def parts_of(shape: Shape) -> Parts:
    return _parts_of(shape._replace(digits=0, title_length=0))


_parts_of = lru_cache(maxsize=64)(Parts)


@lru_cache(maxsize=16)
def lay_out(shape: Shape) -> Plan:
    _require_modest_size(shape)
    parts = parts_of(shape)
    plan = Plan(shape, parts.scenarios, parts.comparison + parts.chart_data.parts)
    plan.places[BOOK, STATUS.name] = checks.MASTER
    sheets = [inputs.inputs_sheet(plan), *_scenario_sheets(plan)]
    for name, exhibits in ((COMPARISON, parts.comparison), (CHART_DATA, parts.chart_data.parts)):
        if exhibits:
            sheets.append(
                calculation_sheet(
                    plan, name, MUTED, name, [(part, sections_of(part.spec, part.title)) for part in exhibits]
                )
            )
    sheets += [checks.checks_sheet(plan), about.about_sheet(plan)]
    plan.sheets = [summary.summary_sheet(plan, parts.chart_data.charts(plan)), *sheets]
    for name, result in plan.base.spec.results.items():
        plan.names[f"out_{name}"] = plan.places[plan.base.key, result.name]
    for pending in plan.pending:
        _write_formulas(plan, *pending)
    return plan


def _require_modest_size(shape: Shape) -> None:
    cells = len(shape.scenarios) * shape.periods * len(shape.spec.of_kind(Kind.ROW))
    if cells > MAX_BUILT_CELLS:
        raise ModelgenError(
            f"{len(shape.scenarios)} scenarios of {shape.periods:,} periods make {cells:,} formulas, past the limit of "
            f"{MAX_BUILT_CELLS:,} for a workbook. Use fewer scenarios, or `modelgen batch`."
        )


def _scenario_sheets(plan: Plan) -> Iterator[SheetPlan]:
    """The base scenario is spread over the sheets that the model names; any other has one sheet."""
    sections = sections_of(plan.base.spec)
    spread = plan.base.spec.model.sheets
    unclaimed = [title for title in sections if not any(title in titles for titles in spread.values())]
    taken = {name.casefold() for name in _RESERVED}
    for name, titles in (*spread.items(), ("Workings" if spread else MODEL, unclaimed)):
        if shown := {title: sections[title] for title in titles if title in sections}:
            sheet_name = name if name == MODEL and not spread else _free_name(name, taken)
            yield calculation_sheet(plan, sheet_name, TEAL, f"{name}: base scenario", [(plan.base, shown)])
    claimed = (title for titles in spread.values() for title in titles if title in sections)
    sections = {title: sections[title] for title in (*claimed, *unclaimed)}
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
    if quantity.kind in CONDITION_KINDS:
        style = Style(look)
    if len(formulas[-1]) > _LONGEST_FORMULA:
        raise ModelError(f"{quantity.declared.where}: {name} makes a formula too long for Excel. Split it into rows.")
    if sheet.name in (summary.NAME, checks.NAME):
        label = label_of(plan, part, quantity)
    for index, formula in enumerate(formulas):
        slot = Slot(part.key, name, index)
        sheet.cells[place.position(index)] = Cell(Role.FORMULA, style, None, formula, slot, label, NOT_AVAILABLE_TEXT)
    _reserve_ends(plan, part, name)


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
