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
        if severity is None or is_compensated(anatomy, call):
            return None
        mended = call.tree
        for node in dict.fromkeys(call.tree.calls("NPV")):
            if _starts_at_once(anatomy, call._replace(node=node)):
                one = call._replace(node=node)
                mended = mended.replace(_with_its_division(anatomy, one), _without_the_first(anatomy, one))
        if cancels_out(anatomy, call, mended):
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
    """The part of the formula to replace: the call, together with a /(1+r) after it, which only adds to the error."""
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
    if adds_the_flow_before(anatomy, call, step(cells[0], across, -1)):
        return None
    timeline = anatomy.timelines.over(cells[0], across)
    if timeline and timeline.kind == "count":
        return "error" if timeline.period(cells[0]) == 0 else None
    caption = anatomy.labels.heading(cells[0]) if across else anatomy.labels.row_label(cells[0])
    is_outlay = first < 0 < sum(anatomy.number(key) or 0 for key in cells[1:])
    follows_another = anatomy.number(step(cells[0], across, -1)) is not None or len(terms(call.tree)) > 1
    if not is_outlay or follows_another or is_said_to_fall_later(caption):
        return None
    if _AT_ONCE.search(caption):
        return "error"
    return None if timeline and has_a_valuation_date(anatomy) else "warning"


def _without_the_first(anatomy: Anatomy, call: Call) -> Node:
    """B3+NPV(r,C3:G3) for NPV(r,B3:G3), or only NPV(r,C3:G3) if the formula adds B3 already."""
    rate, first, *rest = call.node.args
    if (flow := flow_of(anatomy, first, call.key[0])) and len(flow.cells) > 1:
        rest.insert(0, resized(first, flow.across, flow.cells[1], flow.cells[-1]))
        first = cell_node(flow.cells[0], call.key)
    later = call.node._replace(args=(rate, *rest))
    outlay = number_of(anatomy, first, call.key)
    others = [(sign, number_of(anatomy, term, call.key)) for sign, term in terms(call.tree) if term != call.node]
    is_added_already = any(value and sign * value == outlay for sign, value in others)
    return later if is_added_already else Node("operator", "+", (first, later))


# Exemptions


def is_compensated(anatomy: Anatomy, call: Call) -> bool:
    """=NPV(B1,B3:G3)*(1+B1) undoes the extra period, here or in a cell that reads it. At 0% there is none to undo."""
    rate = number_of(anatomy, call.node.args[0], call.key)
    if not rate:
        return rate == 0

    def grows(key: Key) -> bool:
        tree = anatomy.tree(key)
        products = [node for node in tree.walk() if node.kind == "operator" and node.value == "*"] if tree else []
        factors = (number_of(anatomy, factor, key) for product in products for factor in product.args)
        return any(factor is not None and isclose(factor, 1 + rate) for factor in factors)

    return grows(call.key) or any(map(grows, anatomy.graph.dependents(call.key)))


def cancels_out(anatomy: Anatomy, call: Call, mended: Node) -> bool:
    """In a ratio of two present values, such as a levelised cost, the extra period changes nothing."""
    value = anatomy.evaluate(mended, call.key)
    return value is not None and agree(value, anatomy.evaluate(call.tree, call.key))


def adds_the_flow_before(anatomy: Anatomy, call: Call, before: Key) -> bool:
    """=B3+NPV(B1,C3:G3) takes B3 as today's flow, whatever the heading over C3 says."""
    return any(area.is_cell and area.holds(before) for area in anatomy.areas(call.key))


def is_said_to_fall_later(caption: str) -> bool:
    """An outlay that is labelled "End of year 1" is rightly discounted."""
    return bool(_LATER.search(caption))


def has_a_valuation_date(anatomy: Anatomy) -> bool:
    """A workbook that names a "Valuation year" may well discount its first calendar year back to that."""
    return any(texts(anatomy, _VALUATION_DATE))
