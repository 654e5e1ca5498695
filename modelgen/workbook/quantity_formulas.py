"""The formulas in a quantity's own cells. The layout writes them, and `verify` expects them."""

from modelgen.language.compiler import CONDITION_KINDS
from modelgen.workbook.formulas import formulas_of
from modelgen.workbook.plan import Part, Plan
from modelgen.workbook.values import FAILED, PASSED


def quantity_formulas(plan: Plan, part: Part, name: str) -> list[str]:
    formulas = formulas_of(plan, part, name)
    if part.spec[name].kind in CONDITION_KINDS:
        return [f'IF({formulas[0]},"{PASSED}","{FAILED}")']
    return formulas
