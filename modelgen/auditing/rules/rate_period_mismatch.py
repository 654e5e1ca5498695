import re
from collections.abc import Iterator
from dataclasses import replace

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.lines import Series, wording
from modelgen.anatomy.sums import terms
from modelgen.auditing.finance import frequency
from modelgen.auditing.finance.calls import (
    Call,
    composed,
    correction,
    flow_of,
    judge_calls,
    number_of,
    percent,
    sole_flow,
)
from modelgen.auditing.finance.discounting import discounting_lines, power_in
from modelgen.auditing.finance.frequency import ADJECTIVES
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node

_COUNT_ARGUMENT = {"PMT": 1, "PV": 1, "FV": 1, "CUMIPMT": 1, "CUMPRINC": 1, "IPMT": 2, "PPMT": 2}
_PAYMENT_ARGUMENT = {"PV": 2, "FV": 2, "NPER": 1}


@rule(
    "rate-period-mismatch",
    "A yearly rate is used with monthly periods, or the reverse.",
    bad="=PMT(B1,B2*12,-B3), where B1 is a yearly rate.",
    good="=PMT(B1/12,B2*12,-B3).",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    def judge(call: Call) -> Fault | None:
        if call.function == "IRR":
            return _judge_return(anatomy, call)
        value = number_of(anatomy, call.node.args[0], call.key)
        rate = frequency.of_rate(anatomy, call.node.args[0], call.key)
        if rate is None or value is None or not 0 < value < 1:
            return None
        said = f", whose rate of {percent(value)} is {ADJECTIVES[rate]}"
        if call.function in ("NPV", "XNPV"):
            return _judge_flows(anatomy, call, rate, said)
        return _judge_annuity(anatomy, call, rate, said)

    yield from judge_calls(anatomy, (*_COUNT_ARGUMENT, "NPER", "NPV", "XNPV", "IRR"), judge)
    yield from filter(None, (_judge_factors(anatomy, line) for line in discounting_lines(anatomy)))


def _judge_factors(anatomy: Anatomy, line: Series) -> Fault | None:
    """Discounting by a yearly rate, with the number of the month as the power."""
    last, timeline = line.cells[-1], line.timeline
    tree = anatomy.tree(last)
    if not tree or not timeline or (timeline.per_year or 1) == 1 or not (power := power_in(tree)):
        return None
    rates = [term for _, term in terms(power.growth) if term != Node("number", 1.0)]
    is_yearly = power.growth.kind == "operator" and len(rates) == 1 and frequency.of_rate(anatomy, rates[0], last) == 1
    if not is_yearly or number_of(anatomy, power.periods, last) != timeline.period(last):
        return None
    cells = [key for key in line.cells if anatomy.shape_of.get(key) is anatomy.shape_of[last]]
    mended = power.over(tree, composed("{}/{}", power.periods, timeline.per_year))
    why = f", which discounts by a whole year's rate in each of {timeline.per_year} periods a year."
    fault = correction(anatomy, "error", Call(last, tree, power.node), why, mended)
    return replace(fault, cells=cells, fix={key: anatomy.copied(last, key, str(mended)) for key in cells})


def _judge_annuity(anatomy: Anatomy, call: Call, rate: int, said: str) -> Fault | None:
    args, index = call.node.args, _COUNT_ARGUMENT.get(call.function)
    if index is not None and len(args) <= index:
        return None
    count = frequency.of_count(anatomy, args[index], call.key) if index else None
    payments = _payment_frequency(anatomy, call)
    # The payment's label decides the frequency, unless the rate and the count name two others. Then the finer does.
    wanted = payments if payments and count in (None, rate, payments) else max(rate, count or rate)
    wanted = payments if payments == rate else wanted
    changed = {}
    if wanted != rate:
        changed[0] = _converted(args[0], rate, wanted)
    if index and count and count != wanted:
        changed[index] = _converted(args[index], wanted, count)
    if not changed:
        return None
    odd = (
        f"it counts {ADJECTIVES[count]} periods" if count and count != rate else f"the payment is {ADJECTIVES[wanted]}"
    )
    return correction(anatomy, "error", call, f"{said}, while {odd}.", call.with_arguments(changed))


def _payment_frequency(anatomy: Anatomy, call: Call) -> int | None:
    """Payments a year, by the label of the cell that holds the payment: an argument of the call, or a bare PMT."""
    index = _PAYMENT_ARGUMENT.get(call.function, len(call.node.args))
    parts = terms(call.node.args[index]) if index < len(call.node.args) else []
    if len(parts) == 1 and (area := anatomy.area(parts[0][1], call.key[0])):
        return frequency.stated(wording(anatomy, area.first))
    is_alone = call.function == "PMT" and [term for _, term in terms(call.tree)] == [call.node]
    words = wording(anatomy, call.key)
    if is_in_a_line_of_years(anatomy, call.key):
        words = re.sub(r"\bemi\b", "", words)
    return frequency.stated(words) if is_alone and not names_the_term(words) else None


def _converted(node: Node, old: int, new: int) -> Node:
    """A rate for `new` periods a year instead of `old`: B1/12 for B1, or B1 for B1/12. For a count, swap the two."""
    undone = "/" if old > new else "*"
    if node.value == undone and node.args[1:] == (Node("number", max(old, new) / min(old, new)),):
        return node.args[0]
    return composed("{}/{}", node, f"{new / old:g}") if new > old else composed("{}*{}", node, f"{old / new:g}")


def _flow_frequency(anatomy: Anatomy, call: Call) -> int | None:
    flow = sole_flow(anatomy, call) or flow_of(anatomy, call.node.args[-1], call.key[0])
    timeline = anatomy.timelines.over(flow.cells[-1], flow.across) if flow and len(flow.cells) > 1 else None
    return timeline.per_year if timeline and timeline.per_year in ADJECTIVES else None


def _judge_flows(anatomy: Anatomy, call: Call, rate: int, said: str) -> Fault | None:
    wanted = 1 if call.function == "XNPV" else _flow_frequency(anatomy, call)
    if wanted is None or wanted == rate:
        return None
    node = call.node.args[0]
    mended = _converted(node, rate, wanted)
    if mended not in node.args:
        mended = composed("(1+{})^({}/{})-1" if wanted > 1 else "(1+{})^{}-1", node, rate, wanted)
    odd = "XNPV takes a yearly one" if call.function == "XNPV" else f"the cash flow is {ADJECTIVES[wanted]}"
    return correction(anatomy, "error", call, f"{said}, while {odd}.", call.with_arguments({0: mended}))


def _judge_return(anatomy: Anatomy, call: Call) -> Fault | None:
    periods = _flow_frequency(anatomy, call)
    if call.tree != call.node or periods in (None, 1) or frequency.stated(wording(anatomy, call.key)) != 1:
        return None
    why = (
        f", which is called yearly, but a {ADJECTIVES[periods or 1]} cash flow gives a {ADJECTIVES[periods or 1]} rate."
    )
    return correction(anatomy, "error", call, why, composed("(1+{})^{}-1", call.node, periods))


# Exemptions


def is_in_a_line_of_years(anatomy: Anatomy, key: Key) -> bool:
    """People call any level payment an EMI, so in a line of years that word doesn't make it monthly."""
    lines = (anatomy.timelines.over(key, across) for across in (True, False) if anatomy.strips.copies(key, across) > 1)
    return any(timeline and timeline.per_year == 1 for timeline in lines)


def names_the_term(words: str) -> bool:
    """A label with a number, such as "Payment over 20 years", says how long it is paid and not how often."""
    return any(map(str.isdigit, words))
