import re
from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.inputs import is_typed
from modelgen.anatomy.lines import Series, labelled_lines, step
from modelgen.anatomy.results import measure_of
from modelgen.anatomy.roles import Role
from modelgen.auditing.finance.assumptions import may_be_read_unnamed
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key

_COST = re.compile(
    r"\b(costs?|expenses?|opex|capex|o ?& ?m|maintenance|insurance|fees?|rent|lease|royalt(y|ies)|salar(y|ies)|wages"
    r"|decommissioning|replacement|overhaul|property tax(es)?)\b",
    re.IGNORECASE,
)
_NO_AMOUNT = re.compile(
    r"%|\bper\b|/ ?[kmg]?wh?\b|/ ?(kg|t|ton|unit)|\b(unit|rate|index|factor|flag|ratio|share|margin|growth)\b"
    r"|escalator|cumul|total|average|memo|check|\bn?pv\b|present|discounted|real|leveli|before|after|net of|avoided"
    r"|without|cost of (capital|equity|debt|energy)|tax shield|of which|historic|actual"
    # These rightly stay out of a cash flow before financing, or before tax.
    r"|income tax|tax expense|interest|financ|debt|loan|depreci|amorti|non.?cash|stock.based",
    re.IGNORECASE,
)
_DECIDING = ("npv", "irr", "levelised cost")
_NEIGHBOURS = (-1, 1, -2, 2, -3, 3)
"""Rows this near belong to the same table. The nearest come first, since the message names one."""


@rule(
    "cost-left-out",
    "A row of costs reaches no NPV, IRR or levelised cost, though the rows beside it do.",
    bad="Row 8 works out the insurance, and the total costs are =C6+C7+C9.",
    good="=SUM(C6:C9).",
    yields_to=("range-omits-cells",),
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    lines = [line for line in labelled_lines(anatomy, _COST) if line.timeline and not is_no_cash_cost(line)]
    if not lines:
        return
    results = [key for key in anatomy.results if measure_of(anatomy, key) in _DECIDING]
    results += [block.area.first for block in anatomy.blocks_calling("NPV", "XNPV", "IRR", "XIRR")]
    counted = anatomy.graph.upstream(results)
    for line in lines:
        spent = [key for key in line.cells if anatomy.number(key)]
        sibling = _counted_sibling(line, counted) if spent and counted.isdisjoint(line.cells) else None
        if sibling and not (
            may_be_read_unnamed(anatomy, spent[0]) or is_counted_another_way(anatomy, line, spent, counted)
        ):
            yield _fault(anatomy, line, spent, sibling)


def _counted_sibling(line: Series, counted: set[Key]) -> Key | None:
    """A cell of a row close by that does reach a result, which shows that the table is part of the model."""
    near = (step(line.cells[len(line.cells) // 2], not line.across, steps) for steps in _NEIGHBOURS)
    return next((key for key in near if key in counted), None)


def is_no_cash_cost(line: Series) -> bool:
    """A "Cost per MWh", a total or a cost of financing is not meant to go into the cash flow as it stands."""
    return bool(_NO_AMOUNT.search(line.label))


def is_counted_another_way(anatomy: Anatomy, line: Series, spent: list[Key], counted: set[Key]) -> bool:
    """True for a row that only shows again, or breaks down, what the result takes from elsewhere.

    A cost that is truly lost has an input of its own, which reaches no result either.
    """
    sources = anatomy.graph.upstream(spent[-1:]) | {spent[-1]}
    own = [key for key in sources - counted if is_typed(anatomy, key) and anatomy.number(key)]
    if all(anatomy.roles.of(key) in (Role.HEADER, Role.HISTORY) for key in own):
        return True
    amount = abs(anatomy.number(spent[-1]) or 0)
    return any(
        abs(anatomy.number(key) or 0) == amount
        for key in counted
        if key[0] == spent[0][0] and line.beside(key) == spent[-1]
    )


def _fault(anatomy: Anatomy, line: Series, spent: list[Key], sibling: Key) -> Fault:
    total = anatomy.show(abs(sum(anatomy.number(key) or 0 for key in spent)))
    return Fault(
        "warning",
        line.cells,
        f"{anatomy.describe(line.cells)} comes to {total}, and reaches no NPV, IRR or levelised cost, though "
        f"{anatomy.describe(sibling)} does. Add it to the cash flow, or say that it is left out.",
    )
