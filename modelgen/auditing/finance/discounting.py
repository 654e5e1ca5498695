"""Lines that discount, and the part of a formula that does it."""

import re
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.lines import Series, labelled_lines
from modelgen.auditing.finance.calls import composed
from modelgen.reader import Node

_DISCOUNTING = re.compile(
    r"discount|\bdisc\b|present (value|worth)|today|\b(pv|pw|df|dcf|pvf|pvif|pwf)\b|^factor|p/f|/ ?\(1 ?\+",
    re.IGNORECASE,
)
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
    return [line for line in labelled_lines(anatomy, _DISCOUNTING, shortest=4) if not _SUMMED.search(line.label)]


def power_in(tree: Node | None) -> Power | None:
    """The one x/(1+r)^n, (1+r)^-n or PV(r,n,0,x) of a formula. A power that multiplies is growth, not discounting."""
    nodes = list(tree.walk()) if tree else []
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
    return found[0] if len(found) == 1 else None
