"""The formulas in a quantity's own cells. The layout writes them, and `verify` expects them."""

from modelgen.language.declarations import TEST_KINDS, Kind
from modelgen.workbook.formulas import formulas_of
from modelgen.workbook.plan import Part, Plan
from modelgen.workbook.values import FAILED, PASSED, UNUSUAL


def quantity_formulas(plan: Plan, part: Part, name: str) -> list[str]:
    formulas = formulas_of(plan, part, name)
    if (kind := part.spec[name].kind) in TEST_KINDS:
        return [f'IF({formulas[0]},"{PASSED}","{UNUSUAL if kind is Kind.CAUTION else FAILED}")']
    return formulas
