import re
from collections.abc import Hashable, Iterator
from math import isclose

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.lines import step, texts
from modelgen.anatomy.recalculation.recalculator import agree
from modelgen.anatomy.sums import terms
from modelgen.auditing.finance.calls import Call, cell_node, correction, flow_of, judge_calls, number_of, resized
from modelgen.auditing.rule import Fault, rule
from modelgen.findings import Severity
from modelgen.reader import Key, Node

_AT_ONCE = re.compile(r"\b(year|yr|period|t) ?=? ?0\b|\bnow\b|today|up.?front|initial|outlay", re.IGNORECASE)
_LATER = re.compile(r"year from|end of (the )?(first )?year|in year 1\b", re.IGNORECASE)
_VALUATION_DATE = re.compile(r"valuation (date|year)|base year|discount(ed)? to|as (at|of)\b", re.IGNORECASE)


@rule(
    "npv-includes-year-zero",
    "The year-0 flow is inside NPV(), which discounts its first value by a whole period.",
    bad="B2:G2 hold years 0 to 5, and the NPV is =NPV(10%,B2:G2).",
    good="=B2+NPV(10%,C2:G2).",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    def judge(call: Call) -> Fault | None:
        severity = _starts_at_once(anatomy, call)
        if severity is None or _is_compensated(anatomy, call):
            return None
        mended = call.tree
        for node in dict.fromkeys(call.tree.calls("NPV")):
            if _starts_at_once(anatomy, call._replace(node=node)):
                one = call._replace(node=node)
                mended = mended.replace(_with_its_division(anatomy, one), _without_the_first(anatomy, one))
        # In a ratio of two present values, such as a levelised cost, the extra period cancels.
        value = anatomy.evaluate(mended, call.key)
        if value is not None and agree(value, anatomy.evaluate(call.tree, call.key)):
            return None
        first = "the year-0 flow" if severity == "error" else "the opening outlay, which is usually not discounted"
        why = f". Its first value is {first}; NPV() discounts that by one period, and every later flow by one too many."
        if _with_its_division(anatomy, call) != call.node:
            why += " Dividing by 1 + the rate discounts them all once more."
        return correction(anatomy, severity, call, why, mended)

    def cause(call: Call) -> Hashable:
        """NPVs whose ranges start in the same column are one mistake."""
        area = anatomy.area(call.node.args[1], call.key[0])
        return (area.sheet, area.left) if area else call.key

    return judge_calls(anatomy, ("NPV",), judge, cause)


def _with_its_division(anatomy: Anatomy, call: Call) -> Node:
    """NPV(r,…)/(1+r) as a whole, which tries to undo the extra period and doubles it; or else the call alone."""
    rate = number_of(anatomy, call.node.args[0], call.key) or 0
    for node in call.tree.walk():
        is_divided = node.kind == "operator" and node.value == "/" and node.args[0] == call.node
        if is_divided and isclose(number_of(anatomy, node.args[1], call.key) or 0, 1 + rate):
            return node
    return call.node


def _starts_at_once(anatomy: Anatomy, call: Call) -> Severity | None:
    """An error if the sheet says that the first value falls in period 0, and a warning if it only looks so."""
    flows = [flow_of(anatomy, node, call.key[0]) for node in call.node.args[1:]]
    ranges = [flow for flow in flows if flow and len(flow.cells) > 1]
    if flows and flows[0] not in ranges and ranges and flows[1] is ranges[0]:
        timeline = anatomy.timelines.over(ranges[0].cells[0], ranges[0].across)
        if timeline and timeline.kind == "count":
            return "error" if timeline.period(ranges[0].cells[0]) == 1 else None
    cells = [key for flow in flows if flow for key in flow.cells]
    if len(cells) < 2 or not flows[0] or (first := anatomy.number(cells[0])) is None:
        return None
    across = cells[-2][1] == cells[-1][1]
    if any(area.is_cell and area.holds(step(cells[0], across, -1)) for area in anatomy.areas(call.key)):
        return None
    timeline = anatomy.timelines.over(cells[0], across)
    if timeline and timeline.kind == "count":
        return "error" if timeline.period(cells[0]) == 0 else None
    caption = anatomy.labels.heading(cells[0]) if across else anatomy.labels.row_label(cells[0])
    is_outlay = first < 0 < sum(anatomy.number(key) or 0 for key in cells[1:])
    follows_another = anatomy.number(step(cells[0], across, -1)) is not None or len(terms(call.tree)) > 1
    if not is_outlay or follows_another or _LATER.search(caption):
        return None
    if _AT_ONCE.search(caption):
        return "error"
    return None if timeline and any(texts(anatomy, _VALUATION_DATE)) else "warning"


def _is_compensated(anatomy: Anatomy, call: Call) -> bool:
    """Whether the result is multiplied by 1 + rate, here or by a cell that reads it."""
    rate = number_of(anatomy, call.node.args[0], call.key)
    if not rate:
        return rate == 0

    def grows(key: Key) -> bool:
        tree = anatomy.tree(key)
        products = [node for node in tree.walk() if node.kind == "operator" and node.value == "*"] if tree else []
        factors = (number_of(anatomy, factor, key) for product in products for factor in product.args)
        return any(factor is not None and isclose(factor, 1 + rate) for factor in factors)

    return grows(call.key) or any(map(grows, anatomy.graph.dependents(call.key)))


def _without_the_first(anatomy: Anatomy, call: Call) -> Node:
    rate, first, *rest = call.node.args
    if (flow := flow_of(anatomy, first, call.key[0])) and len(flow.cells) > 1:
        rest.insert(0, resized(first, flow.across, flow.cells[1], flow.cells[-1]))
        first = cell_node(flow.cells[0], call.key)
    later = call.node._replace(args=(rate, *rest))
    outlay = number_of(anatomy, first, call.key)
    others = [(sign, number_of(anatomy, term, call.key)) for sign, term in terms(call.tree) if term != call.node]
    is_added_already = any(value and sign * value == outlay for sign, value in others)
    return later if is_added_already else Node("operator", "+", (first, later))
