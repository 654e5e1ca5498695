"""Checks: every live check for every scenario, and the master check that the other sheets show."""

from collections.abc import Sequence

from modelgen.language.declarations import CONDITION_KINDS, Kind
from modelgen.language.spec import Quantity
from modelgen.language.units import COUNT
from modelgen.workbook.plan import BOOK, Cell, Place, Plan, Role, SheetPlan, Style, area_text, reference
from modelgen.workbook.sheets.common import (
    FIRST_FIGURE,
    HEAD_ROW,
    LABEL,
    UNIT,
    draw_warning,
    heading,
    label_width,
    mark_failures,
    place_quantity,
    scenario_heads,
)
from modelgen.workbook.sheets.inputs import VALIDITY
from modelgen.workbook.styles import GREEN, height_for, text_width
from modelgen.workbook.values import (
    ALL_PASS,
    ALL_USUAL,
    FAILED,
    FAILURES,
    PASSED,
    SOME_FAIL,
    SOME_UNUSUAL,
    STATUS,
    UNUSUAL,
)

NAME = "Checks"
MASTER, WARNINGS = Place(NAME, 2, LABEL), Place(NAME, 2, UNIT)
_WIDEST_ADVICE = 60
_INPUTS_VALID = "Every input is filled in and within its limits"


def checks_sheet(plan: Plan) -> SheetPlan:
    sheet = SheetPlan(NAME, GREEN)
    heading(plan, sheet, NAME)
    last = FIRST_FIGURE + len(plan.scenarios) - 1
    sheet.band(HEAD_ROW, LABEL, last + 1, "head", "Check", "Of")
    scenario_heads(plan, sheet, HEAD_ROW, "head centre")
    sheet.text(HEAD_ROW, last + 1, "If it fails", "head")

    row = HEAD_ROW + 1
    _describe(sheet, row, last + 1, _INPUTS_VALID, "inputs", "Correct the input that is marked on Inputs.")
    invalid = f'COUNTIF({reference(plan.places[BOOK, VALIDITY])},"{FAILED}")'
    test = f'IF({invalid}=0,"{PASSED}","{FAILED}")'
    sheet.merge(row, FIRST_FIGURE, last, Cell(Role.FORMULA, Style("check"), PASSED, test, label=_INPUTS_VALID))
    checks = sorted(plan.base.spec.of_kind(*CONDITION_KINDS), key=lambda check: check.kind is Kind.CHECK)
    for row, check in enumerate(checks, HEAD_ROW + 2):
        if check.kind is Kind.CHECK:
            _describe(
                sheet, row, last + 1, check.label, "results", check.declared.note or "Run modelgen verify on this file."
            )
        else:
            _describe(sheet, row, last + 1, check.label, "inputs", "The inputs contradict each other: trust no result.")
        for column, part in enumerate(plan.scenarios, FIRST_FIGURE):
            place_quantity(plan, sheet, part, check.name, Place(NAME, row, column), "check")
    outcomes = (HEAD_ROW + 1, FIRST_FIGURE, row, last)
    mark_failures(sheet, outcomes)

    row += 1
    sheet.band(row, LABEL, last + 1, "strong label", "Checks that fail")
    # An error value is not "OK" either.
    count = f'COUNTA({area_text(outcomes)})-COUNTIF({area_text(outcomes)},"{PASSED}")'
    sheet.merge(
        row, FIRST_FIGURE, last, Cell(Role.FORMULA, Style("count", COUNT), None, count, FAILURES, "Checks that fail")
    )
    failures = area_text((row, FIRST_FIGURE, row, FIRST_FIGURE))
    status = f'IF({failures}=0,"{ALL_PASS}",{failures}&"{SOME_FAIL}")'
    sheet.cells[MASTER.position(0)] = Cell(Role.FORMULA, Style("status"), None, status, STATUS, "Master check")
    cautions = plan.base.spec.of_kind(Kind.CAUTION)
    if cautions:
        _draw_cautions(plan, sheet, cautions, row + 2)

    advice = [str(cell.value) for (_, column), cell in sheet.cells.items() if column == last + 1]
    sheet.widths |= {LABEL: label_width([_INPUTS_VALID, *(check.label for check in checks + cautions)]), UNIT: 9}
    sheet.widths[last + 1] = min(_WIDEST_ADVICE, 0.9 * max(map(text_width, advice)))
    sheet.frozen = (HEAD_ROW, LABEL)
    return sheet


def _draw_cautions(plan: Plan, sheet: SheetPlan, cautions: Sequence[Quantity], top: int) -> None:
    """They fail no check: an unusual input may be meant."""
    last = FIRST_FIGURE + len(plan.scenarios) - 1
    sheet.band(top, LABEL, last + 1, "head", "Warning", "Of")
    scenario_heads(plan, sheet, top, "head centre")
    sheet.text(top, last + 1, "If it is unusual", "head")
    for row, caution in enumerate(cautions, top + 1):
        _describe(sheet, row, last + 1, caution.label, "inputs", "Check the figures and their units.")
        for column, part in enumerate(plan.scenarios, FIRST_FIGURE):
            place_quantity(plan, sheet, part, caution.name, Place(NAME, row, column), "check")
    outcomes = (top + 1, FIRST_FIGURE, top + len(cautions), last)
    mark_failures(sheet, outcomes)
    draw_warning(plan, sheet, WARNINGS.row, UNIT, FIRST_FIGURE, "status")
    warning = f'IF(COUNTIF({area_text(outcomes)},"{UNUSUAL}")=0,"{ALL_USUAL}","{SOME_UNUSUAL}")'
    sheet.cells[WARNINGS.position(0)] = sheet.cells[WARNINGS.position(0)]._replace(formula=warning)


def _describe(sheet: SheetPlan, row: int, advice_column: int, label: str, concerns: str, advice: str) -> None:
    sheet.text(row, LABEL, label, "ruled label")
    sheet.text(row, UNIT, concerns, "ruled unit")
    sheet.text(row, advice_column, advice, "ruled note")
    sheet.heights[row] = max(18, height_for(len(advice), _WIDEST_ADVICE, 9) - 4)
