import re
from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.axes import span_of
from modelgen.anatomy.shapes import Block
from modelgen.auditing.finance.mends import fault_of_copies
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Area, Key, Node

# For each function, the arguments whose cells are paired off one by one.
_PAIRED = {
    "LOOKUP": slice(1, 3),
    "XLOOKUP": slice(1, 3),
    "SUMIF": slice(0, 3, 2),
    "AVERAGEIF": slice(0, 3, 2),
    "COUNTIFS": slice(0, None, 2),
    "SUMPRODUCT": slice(None),
    "XIRR": slice(0, 2),
    "XNPV": slice(1, 3),
}
_WITH_CRITERIA = ("SUMIFS", "AVERAGEIFS", "MAXIFS", "MINIFS")
_SAME_PERIOD = re.compile(r"flag|discount factor|\bdf\b", re.IGNORECASE)
_STRETCHED = ("SUMIF", "AVERAGEIF")
"""These take from their second range as many cells as the first has, whatever its own size."""
_LARGEST_SLIP, _CELLS_TO_A_SLIP = 2, 4
"""A range that starts more than two cells off, and more than a quarter of its length, lies in a table of its own."""


@rule(
    "mismatched-ranges",
    "Two ranges that a function pairs off, cell by cell, start in different places or differ in size.",
    bad="=LOOKUP(B1,C2:L2,B9:L9).",
    good="=LOOKUP(B1,C2:L2,C9:L9).",
    yields_to=("inconsistent-formula", "error-value"),
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    blocks = anatomy.blocks_calling(*_PAIRED, *_WITH_CRITERIA, "MATCH")
    yield from filter(None, (_judge(anatomy, block) for block in blocks))


def _judge(anatomy: Anatomy, block: Block) -> Fault | None:
    first = block.area.first
    tree = anatomy.tree(first)
    for function, one, other in _pairs(tree) if tree else ():
        lead, led = anatomy.area(one, first[0]), anatomy.area(other, first[0])
        if not (tree and lead and led) or not _run_side_by_side(anatomy, lead, led):
            continue
        across = lead.height == 1
        (start, end), (other_start, other_end) = span_of(lead, across), span_of(led, across)
        slip, is_resized = other_start - start, other_end - other_start != end - start
        if not slip and not _runs_out(anatomy, function, lead, led):
            continue
        if abs(slip) > max(_LARGEST_SLIP, (end - start) // _CELLS_TO_A_SLIP) or not (
            is_resized or _is_no_lag(anatomy, function, lead, led, first)
        ):
            continue
        ends = {"left": start, "right": end} if across else {"top": start, "bottom": end}
        mended = tree.replace(other, Node("reference", other.value._replace(**ends)))
        word = "column" if across else "row"
        apart = (
            f"They start {abs(slip)} {word}{'s' * (abs(slip) > 1)} apart, so each entry gets another {word}'s figure."
        )
        why = f", in which {function} pairs {lead.address} with {led.address}. "
        why += apart if slip else "The second is shorter."
        is_certain = is_resized and end == other_end
        mend = mended if _leads(anatomy, function, lead) else None
        return fault_of_copies(anatomy, "error" if is_certain else "warning", block.cells, why, mend, (lead, led))
    return None


def _pairs(tree: Node) -> Iterator[tuple[str, Node, Node]]:
    """The function, the range of keys or dates, and the range that should line up with it."""
    for call in tree.calls(*_PAIRED, *_WITH_CRITERIA, "INDEX"):
        if call.value == "INDEX":
            if len(call.args) == 2 and call.args[1].value == "MATCH" and len(call.args[1].args) > 1:
                yield "INDEX and MATCH", call.args[1].args[1], call.args[0]
        elif call.value in _WITH_CRITERIA:
            yield from ((call.value, keys, call.args[0]) for keys in call.args[1::2])
        else:
            ranges = [part for arg in call.args[_PAIRED[call.value]] for part in _ranges_in(arg, call.value)]
            yield from ((call.value, ranges[0], other) for other in ranges[1:])


def _ranges_in(node: Node, function: str) -> Iterator[Node]:
    """The ranges of an argument, also where SUMPRODUCT multiplies them or compares them with something."""
    if node.kind == "reference" and not node.value.is_cell:
        yield node
    elif node.kind == "operator" and function == "SUMPRODUCT":
        for arg in node.args:
            yield from _ranges_in(arg, function)


def _run_side_by_side(anatomy: Anatomy, one: Area, other: Area) -> bool:
    """Two rows, or two columns, of one sheet. A row and itself a period later is a lag, which is meant."""
    across = one.height == 1
    are_lines = (one.height, other.height) == (1, 1) or (one.width, other.width) == (1, 1)
    if one.sheet != other.sheet or not are_lines or one.is_cell or other.is_cell:
        return False
    return span_of(one, not across) != span_of(other, not across) and max(one.height, one.width) > _LARGEST_SLIP + 1


def _runs_out(anatomy: Anatomy, function: str, lead: Area, led: Area) -> bool:
    """Whether a lookup has keys past the end of its results. The other functions then show an error value."""
    across = lead.height == 1
    keys = anatomy.book.sheets[lead.sheet].trimmed(lead)
    is_a_lookup = function in ("LOOKUP", "INDEX and MATCH")
    return is_a_lookup and keys is not None and span_of(keys, across)[1] > span_of(led, across)[1]


def _is_no_lag(anatomy: Anatomy, function: str, lead: Area, led: Area, key: Key) -> bool:
    """Whether the offset between two ranges of equal size is a slip.

    It may be meant: to read the next band of a table, or last period's balance.
    So it counts only where the formula does nothing else, and one range is a flag or a discount factor,
    or an end of a range hangs over its table.
    """
    shape, across = anatomy.shape_of[key], lead.height == 1
    if function in ("XIRR", "XNPV") or (function in _STRETCHED and not across):
        return True
    if sum(not one.is_cell for one in shape.references) > 2:
        return False
    if across and any(_SAME_PERIOD.search(anatomy.labels.row_label(area.first)) for area in (lead, led)):
        return True
    corners = [end for area in (lead, led) for end in (area.first, (area.sheet, area.bottom, area.right))]
    return sum(not anatomy.is_filled(corner) for corner in corners) == 1 or any(
        isinstance(anatomy.value(area.first), str) and anatomy.number((area.sheet, area.bottom, area.right)) is not None
        for area in (lead, led)
    )


def _leads(anatomy: Anatomy, function: str, lead: Area) -> bool:
    """Whether the range of keys is the one to go by. Of two ranges of figures, either may be the wrong one."""
    ends = lead.first, (lead.sheet, lead.bottom, lead.right)
    return function not in ("SUMPRODUCT", "XIRR", "XNPV") and len({type(anatomy.value(end)) for end in ends}) == 1
