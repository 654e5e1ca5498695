from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.auditing.finance.calls import Call, flow_of, judge_calls, percent, resized
from modelgen.auditing.finance.returns import Payments, payments_of, shown_rate
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Node
from modelgen.reader.recalc import Formula

_LOWEST_RATE = -0.999
"""There is no present value at -100% or below, so the message gives the one at this rate."""


@rule(
    "irr-not-a-root",
    "An IRR or XIRR shows a rate at which the present value is not zero.",
    bad="=XIRR(B2:H2,B1:H1) shows 0.00%, because B2 is 0.",
    good="=XIRR(C2:H2,C1:H1).",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    unsaved = set(anatomy.recalculator.unsaved) if anatomy.blocks_calling("XIRR") else set()

    def judge(call: Call) -> Fault | None:
        payments = payments_of(anatomy, call)
        if payments is None:
            return None
        place = f"{anatomy.describe(call.key)} has {anatomy.content(call.key)}"
        starts_with_zero = payments.is_dated and not payments.amounts[0]
        # An unsaved result is our engine's, which is no evidence against the workbook.
        rate = shown_rate(anatomy, call) if anatomy.saved(call.key) == anatomy.value(call.key) else None
        if rate is not None and call.key not in unsaved and not payments.is_root(rate):
            left = anatomy.show(sum(payments.present_values(max(rate, _LOWEST_RATE))))
            cause = " XIRR fails so when its first value is zero." if starts_with_zero else ""
            why = f"{place} and shows {percent(rate)}, at which the present value is {left}, not zero.{cause}"
            return _fault(anatomy, call, payments, why, is_shown=True)
        if starts_with_zero and call.key in unsaved and payments.sign_changes:
            why = f"{place}, whose first value is zero. Excel's XIRR is known to show 0% then, whatever the flows."
            return _fault(anatomy, call, payments, why, is_shown=False)
        return None

    return judge_calls(anatomy, ("IRR", "XIRR"), judge)


def _fault(anatomy: Anatomy, call: Call, payments: Payments, why: str, is_shown: bool) -> Fault:
    roots = payments.roots()
    if not roots:
        return Fault("warning", [call.key], f'{why} This cash flow has no IRR: show "n/a", and decide by the NPV.')
    root = min(roots, key=lambda one: (one < 0, abs(one)))
    start = next(index for index, amount in enumerate(payments.amounts) if amount)
    changed = {1 + payments.is_dated: Node("number", round(root, 3))}
    if payments.is_dated and start:
        flows = {index: flow_of(anatomy, call.node.args[index], call.key[0]) for index in (0, 1)}
        changed = {
            index: resized(call.node.args[index], flow.across, flow.cells[start], flow.cells[-1])
            for index, flow in flows.items()
            if flow
        }
    mended = call.with_arguments(changed)
    message = f"{why} Expected {quote(mended)}, which gives {percent(root)}."
    return Fault("error" if is_shown else "warning", [call.key], message, {call.key: Formula(str(mended))})
