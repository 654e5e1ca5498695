import re
from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.axes import line_of, place_of
from modelgen.anatomy.shapes import Block
from modelgen.anatomy.sums import terms
from modelgen.auditing.finance.calls import cell_of, composed, number_of, percent
from modelgen.auditing.finance.mends import fault_of_copies
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node

_OTHER_THAN_YEARLY = re.compile(r"month|quarter|week|daily|half|semi", re.IGNORECASE)
_PERIODS_A_YEAR = (4, 12)
"""A root of so many times the years gives a quarterly or a monthly rate."""
_PART_OF_A_YEAR = 0.5
"""A count that is out by less than this allows for a short first or last year."""


@rule(
    "growth-exponent",
    "A compound growth rate takes a root that is not the number of periods between its two figures.",
    bad="B2:F2 hold 2021 to 2025, and the growth rate is =(F3/B3)^(1/5)-1.",
    good="=(F3/B3)^(1/4)-1.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    blocks = (block for block in anatomy.blocks if {"^", "POWER(", "RRI("}.intersection(block.shape.outline))
    yield from filter(None, (_judge(anatomy, block) for block in blocks))


def _judge(anatomy: Anatomy, block: Block) -> Fault | None:
    first = block.area.first
    tree = anatomy.tree(first)
    for end_node, start_node, count in _growth_rates(tree) if tree else ():
        end, start = cell_of(anatomy, end_node, first), cell_of(anatomy, start_node, first)
        taken = number_of(anatomy, count, first)
        due = _years_between(anatomy, start, end) if start and end else None
        if not (tree and start and end and due and taken) or abs(taken - due) < _PART_OF_A_YEAR:
            continue
        if is_no_yearly_rate(anatomy, first, taken, due):
            continue
        ratio = (anatomy.number(end) or 0) / (anatomy.number(start) or 1)
        gives = (
            f": {percent(ratio ** (1 / due) - 1)} a year, not {percent(ratio ** (1 / taken) - 1)}" if ratio > 0 else ""
        )
        why = (
            f", which spreads the growth from {anatomy.describe(start)} to {anatomy.describe(end)} over {taken:g} "
            f"years. They are {due} years apart{gives}."
        )
        root = next(node for node in tree.walk() if count in node.args)
        mended = tree.replace(
            root, root._replace(args=tuple(composed("{}", due) if arg is count else arg for arg in root.args))
        )
        return fault_of_copies(anatomy, "error", block.cells, why, mended, cause=(taken, due))
    return None


def is_no_yearly_rate(anatomy: Anatomy, key: Key, taken: float, years: int) -> bool:
    """=(G3/B3)^(1/60)-1 over five years is a monthly rate, and so is one whose label says so."""
    return bool(_OTHER_THAN_YEARLY.search(anatomy.labels.caption(key))) or taken / years in _PERIODS_A_YEAR


def _growth_rates(tree: Node) -> Iterator[tuple[Node, Node, Node]]:
    """The last figure, the first and the count of periods in each (last/first)^(1/n)-1 and RRI(n,first,last)."""
    for node in tree.walk():
        if node.value == "RRI" and len(node.args) == 3:
            yield node.args[2], node.args[1], node.args[0]
        elif node.value == "-" and len(signed := terms(node)) == 2 and signed[1] == (-1, Node("number", 1.0)):
            power = signed[0][1]
            ratio, root = power.args if power.value in ("^", "POWER") and len(power.args) == 2 else (power, power)
            if ratio.value == root.value == "/" and ratio is not root and root.args[0] == Node("number", 1.0):
                yield ratio.args[0], ratio.args[1], root.args[1]


def _years_between(anatomy: Anatomy, start: Key, end: Key) -> int | None:
    """The years from one cell to a later one of its row or column. None unless a yearly timeline heads them."""
    across = start[1] == end[1]
    timeline = anatomy.timelines.over(start, across)
    if timeline is None or start[0] != end[0] or line_of(start, across) != line_of(end, across):
        return None
    if timeline.per_year != 1 or place_of(end, across) not in timeline.periods:
        return None
    years = timeline.periods[place_of(end, across)] - timeline.periods[place_of(start, across)]
    return years if years > 0 else None
