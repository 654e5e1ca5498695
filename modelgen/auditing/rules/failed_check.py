import re
from collections.abc import Iterator
from dataclasses import replace

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.checks import OwnCheck
from modelgen.auditing.finance.calls import number_of
from modelgen.auditing.finance.loans import unpaid_loans
from modelgen.auditing.finance.statements import differ, failing_checks_on, unbalanced_sheets
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import CellError, Key

_A_CAUTION = re.compile(r"unusual|alert|warning|review|caution", re.IGNORECASE)
_LEFT_BY_ARITHMETIC = 1e-9
"""Floating point can leave this share of the largest figure that went into a check."""


@rule(
    "failed-check",
    "One of the workbook's own checks fails.",
    bad="B9 (Debt fully repaid) is =ABS(H8)<0.01, and shows FALSE.",
    good="The repayments clear the debt, and B9 shows TRUE.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    # A check that only shows an error value passes on a fault that error-value reports at its source.
    failing = [
        (check, cells)
        for check in anatomy.checks
        if (cells := [key for key in check.failing(anatomy) if not isinstance(anatomy.value(key), CellError)])
    ]
    if not failing:
        return
    gathering = anatomy.graph.downstream(key for _, cells in failing for key in cells)
    causes = [key for fault in (*unbalanced_sheets(anatomy), *unpaid_loans(anatomy)) for key in fault.cells]
    explained = set(failing_checks_on(anatomy, causes))
    for check, cells in failing:
        if cells[0] not in gathering:
            is_explained = cells[-1] in explained
            fault = _fault(anatomy, check, cells, is_explained)
            yield replace(fault, cause=fault.cause or check.label or None)


def _fault(anatomy: Anatomy, check: OwnCheck, cells: list[Key], is_explained: bool) -> Fault:
    """`is_explained` if balance-not-cleared reports what the check compares, which leaves this one a note."""
    first, start = cells[0], check.cells[0]
    place = check.describe(anatomy.address(cells))
    if isinstance(word := anatomy.value(first), str) and _A_CAUTION.search(word):
        message = f"The workbook has a caution of its own: {place} shows {anatomy.show(word)}."
        return Fault("warning", cells, f"{message} Make sure that the figures behind it are meant.", cause="caution")
    shown = anatomy.show(anatomy.value(first), first) + (" where it should show 0" if check.tolerances else "")
    message = f"The workbook's own check fails: {place} has {anatomy.content(first)}, which shows {shown}."
    sides = [side.moved(first[1] - start[1], first[2] - start[2]) for side in check.sides or ()]
    amounts = [amount for side in sides if (amount := number_of(anatomy, side, first)) is not None]
    if len(amounts) < 2:
        # A form that has not been filled in fails its checks as it should.
        is_blank = not any(anatomy.value(key) for key in anatomy.graph.precedents(first))
        advice = "Find out why before relying on the results."
        return Fault("info" if is_explained or is_blank else "warning", cells, f"{message} {advice}")
    if not _is_a_real_gap(anatomy, first, *amounts):
        return Fault("info", cells, f"{message} Its two sides differ only by rounding: give it a tolerance.")
    told = [anatomy.show(amount) for amount in amounts]
    told = [f"{side} is {amount}" if str(side) != amount else amount for side, amount in zip(sides, told, strict=True)]
    message += f" {told[0]}, against {told[1].replace(' is ', ', which is ')}. Trust no result until they agree."
    return Fault("info" if is_explained else "error", cells, message)


def _is_a_real_gap(anatomy: Anatomy, key: Key, one: float, other: float) -> bool:
    """False where an exact comparison trips over the last digits, as when a loan of millions ends at 0.0000002."""
    sources = anatomy.graph.precedents(key)
    earlier = [cell for source in sources for cell in anatomy.graph.precedents(source)]
    size = max((abs(anatomy.number(cell) or 0) for cell in (*sources, *earlier)), default=0)
    return differ(one, other) and abs(one - other) > size * _LEFT_BY_ARITHMETIC
