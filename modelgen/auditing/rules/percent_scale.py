import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.anatomy.lines import wording
from modelgen.anatomy.shapes import Shape
from modelgen.auditing.finance.calls import cell_of, composed, number_of, outcome, percent, value_if
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node

_RATE_FIRST = frozenset({"NPV", "XNPV", "PMT", "PV", "FV", "IPMT", "PPMT", "NPER", "CUMIPMT", "CUMPRINC", "EFFECT"})
_ANY_RATE = re.compile(
    r"\brate\b|%|percent|growth|increase|escalat|inflation|wacc|discount|interest|degrad|cost of capital"
)
_MONEY_RATE = re.compile(
    r"(discount|interest|tax|coupon|hurdle|loan) rate|wacc|cost of (capital|equity|debt)|interest.*%|tax.*%"
)
_OTHER_SCALE = re.compile(
    r"[$€£₹]|\b(rs|inr|usd|per|mills?|bps|basis|property|month\w*|dai?l?y|week\w*|real|period\w*)\b|/"
)
_A_SPAN = re.compile(r"\b(years|months|period|life|term|start|tenor)\b")
_HUNDRED, _ONE = Node("number", 100.0), Node("number", 1.0)
_SMALLEST_MONEY_RATE, _HIGHEST_MONEY_RATE = 0.004, 0.4
"""A yearly rate of tax, interest or discount lies between these. Below, it has been divided by 100 twice."""
_PERIODS_A_YEAR = (1, 2, 4, 12)
"""What a yearly rate is divided by to give the rate of one period."""


class Use(NamedTuple):
    """A formula's use of `node`: as a rate for certain, in 1 + node, or as a factor of an amount."""

    key: Key
    node: Node
    role: Literal["rate", "growth", "factor"]


@rule(
    "percent-scale",
    "A rate is 100 times too large or too small: 15 used as a rate, or 15% divided by 100 again.",
    bad="B1 holds 15, and the NPV is =NPV(B1,C2:G2).",
    good="B1 holds 15%.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    raw: dict[Key, list[Use]] = {}
    for shape in anatomy.shapes:
        if not _may_have_rates(anatomy, shape) or shape.tree is None:
            continue
        if fault := _divided_twice(anatomy, shape, shape.tree):
            yield fault
            continue
        for use in dict.fromkeys(_uses(anatomy, shape.anchor, shape.tree)):
            if source := cell_of(anatomy, use.node, use.key):
                raw.setdefault(source, []).append(use)
            elif use.node.kind == "number" and use.role == "rate" and _could_be_per_cent(use.node.value):
                why = f"takes {use.node} as a rate, which is {percent(use.node.value)}"
                yield _in_formula(anatomy, shape, use.node, composed("{}%", use.node), why)
                break
    for source, uses in raw.items():
        yield from _judge_source(anatomy, source, uses)


def _could_be_per_cent(number: float) -> bool:
    """True for 15, which may mean 15%. Up to 1 it is a fraction already, and past 100 an amount."""
    return 1 < number <= 100


def _may_have_rates(anatomy: Anatomy, shape: Shape) -> bool:
    """A quick test that spares most formulas from being parsed."""
    if 1 in shape.numbers or 100 in shape.numbers or "%" in shape.outline or shape.functions & _RATE_FIRST:
        return True
    cells = (one.area(shape.anchor[0]).first for one in shape.references if one.is_cell and "*" in shape.outline)
    return any(_could_be_per_cent(anatomy.number(key) or 0) for key in cells)


def _uses(anatomy: Anatomy, key: Key, tree: Node) -> Iterator[Use]:
    is_scaled = scales_by_a_hundred(tree)
    for node in tree.walk():
        if node.kind == "function" and node.value in _RATE_FIRST and node.args:
            yield Use(key, _yearly(anatomy, node.args[0], key), "rate")
        elif (
            node.value in ("^", "POWER")
            and node.args
            and (rate := _added_to_one(node.args[0]))
            and rate.kind == "number"
        ):
            yield Use(key, rate, "rate")
        elif rate := _added_to_one(node):
            yield Use(key, _yearly(anatomy, rate, key), "growth")
        elif node.kind == "operator" and node.value == "*" and not is_scaled:
            for part, amount in (node.args, node.args[::-1]):
                factor = _yearly(anatomy, part, key)
                source = cell_of(anatomy, factor, key)
                if source and _is_money_rate(anatomy, source) and not is_a_weight(anatomy, amount, key):
                    yield Use(key, factor, "factor")


def _added_to_one(node: Node) -> Node | None:
    """The rate in 1+rate, 1-rate or rate+1."""
    if node.kind != "operator" or len(node.args) != 2:
        return None
    if node.value in ("+", "-") and node.args[0] == _ONE:
        return node.args[1]
    return node.args[0] if node.value == "+" and node.args[1] == _ONE else None


def _yearly(anatomy: Anatomy, node: Node, key: Key) -> Node:
    """The rate in rate/12."""
    is_split = (
        node.kind == "operator" and node.value == "/" and number_of(anatomy, node.args[1], key) in _PERIODS_A_YEAR
    )
    return node.args[0] if is_split else node


def _is_called_a_rate(words: str) -> bool:
    return bool(_ANY_RATE.search(words)) and not _A_SPAN.search(words)


def _is_money_rate(anatomy: Anatomy, key: Key) -> bool:
    words = re.sub(r"per (year|annum|cent)|/ ?y\w*", "", wording(anatomy, key))
    return bool(_MONEY_RATE.search(words)) and not _OTHER_SCALE.search(words)


def _judge_source(anatomy: Anatomy, source: Key, uses: list[Use]) -> Iterator[Fault]:
    # A monthly rate of =B1/12 is wrong because B1 is.
    while (tree := anatomy.tree(source)) and (earlier := cell_of(anatomy, _yearly(anatomy, tree, source), source)):
        if earlier == source or anatomy.is_calculated(earlier):
            break
        source = earlier
    value, use = anatomy.number(source), min(uses, key=lambda one: one.role != "rate")
    if value is None or not (_could_be_per_cent(value) or 0 < value < _SMALLEST_MONEY_RATE):
        return
    if value < 1:
        if (
            anatomy.is_typed_number(source)
            and _is_money_rate(anatomy, source)
            and not may_be_a_tiny_rate(anatomy, source)
        ):
            yield _in_input(anatomy, source, use, value * 100)
    elif use.role == "rate" or (_is_called_a_rate(wording(anatomy, source)) and anatomy.is_typed_number(source)):
        readers = {anatomy.shape_of.get(key) for key in anatomy.graph.dependents(source)}
        if not any(shape and (100 in shape.numbers or "%" in shape.outline) for shape in readers):
            if anatomy.is_typed_number(source):
                yield _in_input(anatomy, source, use, value / 100)
                return
            if "%" in anatomy.labels.number_format(source) or anatomy.shape_of[source].functions:
                return
        why = f"takes {anatomy.describe(source)}, which is {value:g}, as a rate of {percent(value)}"
        for one in {anatomy.shape_of[one.key]: one for one in uses}.values():
            yield _in_formula(anatomy, anatomy.shape_of[one.key], one.node, composed("{}/100", one.node), why)


def _divided_twice(anatomy: Anatomy, shape: Shape, tree: Node) -> Fault | None:
    if multiplies_back(tree):
        return None
    for node in tree.walk():
        factors = _factors(anatomy, node.args[0], shape.anchor) if _is_hundredth(node) else []
        fractions = [factor for factor in factors if _is_a_fraction(anatomy, factor, shape.anchor)]
        others = [factor for factor in factors if factor not in fractions]
        if fractions and not any(may_be_in_per_cent(anatomy, one, shape.anchor) for one in others):
            rate = fractions[0]
            source, value = cell_of(anatomy, rate, shape.anchor), number_of(anatomy, rate, shape.anchor) or 0
            what = anatomy.describe(source) if source else str(rate)
            why = f"divides {what} by 100, though it is already {percent(value)}; that leaves {percent(value / 100)}"
            return _in_formula(anatomy, shape, node, node.args[0], why)
    return None


def _factors(anatomy: Anatomy, node: Node, key: Key) -> list[Node]:
    node = _yearly(anatomy, node, key)
    is_product = node.kind == "operator" and node.value == "*"
    return [factor for arg in node.args for factor in _factors(anatomy, arg, key)] if is_product else [node]


def _is_a_fraction(anatomy: Anatomy, node: Node, key: Key) -> bool:
    """Whether the node is known to hold 0.15 for 15%: by its own /100, its % format, or its label and size."""
    source, value = cell_of(anatomy, node, key), number_of(anatomy, node, key)
    if not value or not 0 < value < 1:
        return False
    formula = anatomy.tree(source) if source else node
    if formula is not None and _is_hundredth(formula):
        return True
    if source is None:
        return False
    return "%" in anatomy.labels.number_format(source) or (
        value <= _HIGHEST_MONEY_RATE and _is_money_rate(anatomy, source)
    )


def _is_hundredth(node: Node) -> bool:
    return node.kind == "operator" and (node.value == "%" or (node.value == "/" and node.args[1] == _HUNDRED))


def _in_formula(anatomy: Anatomy, shape: Shape, old: Node, new: Node, why: str) -> Fault:
    assert shape.tree is not None
    mended, first, last = shape.tree.replace(old, new), shape.anchor, shape.cells[-1]
    fix = {key: anatomy.copied(first, key, str(mended)) for key in shape.cells}
    gives = outcome(anatomy, last, anatomy.evaluate(fix[last].text, last))
    message = f"{anatomy.describe(shape.cells)} has {anatomy.content(first)}, which {why}. Expected {quote(mended)}"
    where = "" if first == last else f" in {anatomy.describe(last)}"
    return Fault("error", shape.cells, message + (f", which{where} {gives}." if gives else "."), fix)


def _in_input(anatomy: Anatomy, source: Key, use: Use, meant: float) -> Fault:
    value, reader = anatomy.number(source) or 0, anatomy.shape_of[use.key].cells[-1]
    direct = cell_of(anatomy, use.node, use.key) or source
    gives = outcome(anatomy, reader, value_if(anatomy, reader, {direct: (anatomy.number(direct) or 0) * meant / value}))
    message = (
        f"{anatomy.describe(source)} holds {value:g}, which {anatomy.content(reader)} in {anatomy.describe(reader)} "
        f"takes as a rate of {percent(value)}. Expected {percent(meant)}"
    )
    message += f", with which that formula {gives}." if gives else "."
    return Fault("error" if value > 1 else "warning", [source], message, {source: meant})


# Exemptions


def scales_by_a_hundred(tree: Node) -> bool:
    """=B3*B1*0.01 turns the 8 in B1 into 8% itself."""
    return any(node.value in (100, 0.01, "%") for node in tree.walk() if node.kind in ("number", "operator"))


def is_a_weight(anatomy: Anatomy, node: Node, key: Key) -> bool:
    """In =B1*0.6, a rate in per cent times a share is rightly in per cent. Only a sum of money needs the fraction."""
    last = anatomy.shape_of[key].cells[-1]
    ends = node, node.moved(last[1] - key[1], last[2] - key[2])
    return node.kind == "number" or not any(abs(number_of(anatomy, end, key) or 0) > 1 for end in ends)


def may_be_a_tiny_rate(anatomy: Anatomy, key: Key) -> bool:
    """Interest of 0.25% is possible, unlike tax or a discount rate of that size."""
    return "interest" in wording(anatomy, key)


def multiplies_back(tree: Node) -> bool:
    """In =ROUND(B1*100,0)/100, the division only undoes a multiplication."""
    return any(node.value == "*" and _HUNDRED in node.args for node in tree.walk())


def may_be_in_per_cent(anatomy: Anatomy, node: Node, key: Key) -> bool:
    """In =share*tariff/100, the division may be for the other factor: a rate in per cent, or a price in cents."""
    source = cell_of(anatomy, node, key)
    return source is None or bool(re.search(r"%|rate|cent|paise|pence|¢", wording(anatomy, source)))
