from collections.abc import Iterator
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.axes import key_at, span_of
from modelgen.anatomy.shapes import Block
from modelgen.auditing.finance.mends import fault_of_copies
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Area, Key, Node

_SEARCHING = {"SUMIF": 0, "SUMIFS": 1, "COUNTIF": 0, "COUNTIFS": 0, "AVERAGEIF": 0, "VLOOKUP": 1, "MATCH": 1}
_MOST_SOUGHT = 200
"""Each copy's criterion has to be worked out, which is slow, and so many show what the table looks for."""


class Use(NamedTuple):
    """A range, in the first cell of a block of copies. It is the keys of a search, or else what a SUM adds."""

    block: Block
    call: Node
    area: Area

    @property
    def across(self) -> bool:
        return self.area.height == 1

    @property
    def end(self) -> int:
        return span_of(self.area, self.across)[1]


@rule(
    "short-range",
    "A range stops short of its twin, which starts at the same cell, and so misses entries.",
    bad="The costs are =SUMIF($F$2:$F$48,A1,$H$2:$H$48), and the masses =SUMIF($F$2:$F$44,A1,$K$2:$K$44).",
    good="Both run to row 48.",
    yields_to=("inconsistent-formula", "range-omits-cells", "cash-flow-cut-short"),
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    twins: dict[tuple[object, ...], list[Use]] = {}
    for use in _uses(anatomy):
        twins.setdefault((use.call.value == "SUM", use.area.first, use.across), []).append(use)
    for uses in twins.values():
        longest = max(uses, key=lambda use: use.end)
        for use in uses:
            if use.end < longest.end and (missed := _missed(anatomy, use, longest)):
                yield _fault(anatomy, use, longest, missed)


def _uses(anatomy: Anatomy) -> Iterator[Use]:
    for block in anatomy.blocks_calling("SUM", *_SEARCHING):
        first = block.area.first
        is_a_total = block.area.is_cell and block.shape.outline == ("SUM(", "@", ")")
        tree = anatomy.tree(first) if is_a_total or not block.shape.functions.isdisjoint(_SEARCHING) else None
        for call in tree.calls(*(["SUM"] if is_a_total else _SEARCHING)) if tree else ():
            index = _SEARCHING.get(call.value, 0)
            area = anatomy.area(call.args[index], first[0]) if len(call.args) > index else None
            if area and not area.is_cell and (block.area.is_cell or call.args[index].value.bottom_fixed):
                area = area._replace(right=area.left) if call.value == "VLOOKUP" else area
                if min(area.height, area.width) == 1:
                    yield Use(block, call, area)


def _missed(anatomy: Anatomy, use: Use, twin: Use) -> list[Key]:
    """The cells past the end of the range that the formula would take, were it as long as its twin."""
    line = span_of(use.area, not use.across)[0]
    start = key_at(use.area.sheet, use.across, line, use.end + 1)
    beyond = list(anatomy.filled(twin.area._replace(top=start[1], left=start[2])))
    if use.call.value == "SUM":
        return beyond if _are_called_the_same(anatomy, use, twin) and use.block.area.first not in beyond else []
    return _sought_among(anatomy, use, beyond) if _are_one_table(use, twin) else []


def _are_called_the_same(anatomy: Anatomy, use: Use, twin: Use) -> bool:
    """Whether totals on two sheets have one label. "Years 1 to 10" and "All years" may rightly differ."""
    one, other = use.block.area.first, twin.block.area.first
    labels = {anatomy.labels.row_label(key).casefold() for key in (one, other)}
    # On one sheet, a heading or a section's title tells them apart.
    return len(labels) == 1 and "" not in labels and one[0] != other[0]


def _are_one_table(use: Use, twin: Use) -> bool:
    """Whether the two formulas stand in the same rows, or columns, and so report on the same list."""
    one, other = use.block.area, twin.block.area
    return one.sheet == other.sheet and any(span_of(one, across) == span_of(other, across) for across in (True, False))


def _sought_among(anatomy: Anatomy, use: Use, beyond: list[Key]) -> list[Key]:
    first, index = use.block.area.first, _SEARCHING[use.call.value]
    is_a_lookup = use.call.value in ("VLOOKUP", "MATCH")
    criterion = (*use.call.args, Node("omitted"))[0 if is_a_lookup else index + 1]
    cells = use.block.cells[:_MOST_SOUGHT]
    values = (anatomy.evaluate(criterion.moved(key[1] - first[1], key[2] - first[2]), key) for key in cells)
    sought = {str(value).lstrip("=").casefold() for value in values}
    if is_a_lookup:
        sought -= {str(anatomy.value(key)).casefold() for key in anatomy.filled(use.area)}
    return [key for key in beyond if str(anatomy.value(key)).casefold() in sought]


def _fault(anatomy: Anatomy, use: Use, twin: Use, missed: list[Key]) -> Fault:
    first = use.block.area.first
    edge = "right" if use.across else "bottom"
    longer = [
        Node("reference", arg.value._replace(**{edge: twin.end}))
        if (area := anatomy.area(arg, first[0])) and not area.is_cell and span_of(area, use.across)[1] == use.end
        else arg
        for arg in use.call.args
    ]
    tree = anatomy.tree(first)
    why = (
        f", which stops at the end of {use.area.address} and so misses {anatomy.describe(missed)}. Its twin "
        f"{anatomy.describe(twin.block.area.first)} reads {twin.area.address}."
    )
    mended = tree and tree.replace(use.call, use.call._replace(args=tuple(longer)))
    return fault_of_copies(anatomy, "warning", use.block.cells, why, mended, cause=use.area)
