"""Lines that discount, and the part of a formula that does it."""

import re
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.lines import Series, labelled_lines
from modelgen.auditing.finance.calls import composed
from modelgen.reader import Key, Node

_DISCOUNTING = re.compile(
    r"discount|\bdisc\b|present (value|worth)|today|\b(pv|pw|df|dcf|pvf|pvif|pwf)\b|^factor|p/f|/ ?\(1 ?\+",
    re.IGNORECASE,
)
_FACTOR = re.compile(r"(discount\w*|\bpv|present \w+) factor|\b(df|pvf|pvif|pwf)\b", re.IGNORECASE)
_MOST_SOURCES = 12
"""The cells of a summed row are alike, so the first dozen show whether it is discounted."""
_FEWEST_PERIODS = 4
"""Fewer figures after such a label are a few results side by side, and no line of periods."""
_SUMMED = re.compile(r"cumul|annuity|running", re.IGNORECASE)


class Power(NamedTuple):
    """`node` divides by `growth`, such as 1+rate, for so many `periods`."""

    node: Node
    growth: Node
    periods: Node

    def over(self, tree: Node, periods: Node) -> Node:
        """The formula, with other periods."""
        first, second, *rest = self.node.args
        return tree.replace(self.node, self.node._replace(args=(first, second.replace(self.periods, periods), *rest)))


def discounting_lines(anatomy: Anatomy) -> list[Series]:
    lines = labelled_lines(anatomy, _DISCOUNTING, shortest=_FEWEST_PERIODS)
    return [line for line in lines if not _SUMMED.search(line.label)]


def power_in(tree: Node | None) -> Power | None:
    """The one x/(1+r)^n, (1+r)^-n or PV(r,n,0,x) of a formula. A power that multiplies is growth, not discounting."""
    found = _discounting_powers(tree) if tree else []
    return found[0] if len(found) == 1 else None


def _discounting_powers(tree: Node) -> list[Power]:
    nodes = list(tree.walk())
    divisors = [node.args[1] for node in nodes if node.kind == "operator" and node.value == "/"]
    found = []
    for node in nodes:
        if node.value in ("^", "POWER") and len(node.args) == 2:
            growth, periods = node.args
            if periods.value == "-" and len(periods.args) == 1:
                found.append(Power(node, growth, periods.args[0]))
            elif node in divisors:
                found.append(Power(node, growth, periods))
        elif node.value == "PV" and len(node.args) > 3 and str(node.args[2]) in ("", "0"):
            found.append(Power(node, composed("1+{}", node.args[0]), node.args[1]))
    return found


def is_discounted(anatomy: Anatomy, key: Key, directly: bool = False) -> bool:
    """Whether the cell's own formula discounts: by NPV or PV, by a power of 1+rate, or by a discount factor.

    Unless `directly`, it is enough that it adds up, or links to, cells that do.
    """
    tree = anatomy.tree(key)
    if tree is None:
        return False
    if tree.calls("NPV", "XNPV", "PV") or _discounting_powers(tree):
        return True
    sources = anatomy.graph.precedents(key)[:_MOST_SOURCES]
    if not {"*", "/", "SUMPRODUCT("}.isdisjoint(anatomy.shape_of[key].outline):
        return any(_FACTOR.search(anatomy.labels.caption(source)) for source in sources)
    return not directly and bool(sources) and all(is_discounted(anatomy, source, True) for source in sources)
