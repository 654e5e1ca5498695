"""Calls of the finance functions, the cash flows that they read, and what a corrected call would give."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.anatomy.axes import key_at, line_of, place_of
from modelgen.anatomy.lines import reference
from modelgen.anatomy.shapes import Block
from modelgen.auditing.rule import Fault
from modelgen.findings import Severity
from modelgen.reader import Area, Book, Cell, Key, Node, Sheet, Value, parse_formula, tokenize
from modelgen.reader.recalc import Formula
from modelgen.reader.recalc.calculator import Calculator

FLOW_ARGUMENT = {"NPV": 1, "XNPV": 1, "IRR": 0, "XIRR": 0, "MIRR": 0}
_MOST_CELLS_OF_A_BLOCK = 200
"""Copies of one call share its fault, so judging more of them would only cost time."""
_SAMPLE = 8
"""The other copies of a formula are judged only if one of about so many fails."""
_LONGEST_FLOW = 5_000
"""A longer range is a whole column or a table of data: even a century of months is 1,200 cells."""
_COPIES_COMPARED = 2
"""The first copies of a formula, with its last, show whether its range moves."""


class Call(NamedTuple):
    """One call, `node`, within the formula `tree` of the cell `key`."""

    key: Key
    tree: Node
    node: Node

    @property
    def function(self) -> str:
        return str(self.node.value)

    def with_arguments(self, changed: Mapping[int, Node]) -> Node:
        """The whole formula, with some of the call's arguments changed."""
        args = dict(enumerate(self.node.args)) | dict(changed)
        return self.tree.replace(self.node, self.node._replace(args=tuple(args.values())))


class Flow(NamedTuple):
    """The cells of a range along one row or column, empty ones too."""

    cells: list[Key]
    across: bool


def judge_calls(
    anatomy: Anatomy,
    functions: tuple[str, ...],
    judge: Callable[[Call], Fault | None],
    cause: Callable[[Call], Hashable] | None = None,
) -> Iterator[Fault]:
    """The faults that `judge` finds in calls of these functions. Those of one block, or one `cause`, are one."""

    def judged(key: Key, block: Block) -> Fault | None:
        tree = anatomy.tree(key)
        for node in dict.fromkeys(tree.calls(*functions)) if tree else ():
            if tree and node.args and (fault := judge(call := Call(key, tree, node))):
                return replace(fault, cause=cause(call) if cause else block.area[1:])
        return None

    # Lone cells come first, so that a merged finding quotes the headline result and not a cell of a grid.
    for block in sorted(anatomy.blocks_calling(*functions), key=lambda one: not one.area.is_cell):
        cells = block.cells[-_MOST_CELLS_OF_A_BLOCK:]
        sample = {key: judged(key, block) for key in cells[:: -max(len(cells) // _SAMPLE, 1)]}
        if any(sample.values()):
            yield from filter(None, (sample[key] if key in sample else judged(key, block) for key in cells))


def is_taken(anatomy: Anatomy, call: Call) -> bool:
    """False for a call in the branch of an IF that today's values don't lead to."""
    for choice in call.tree.calls("IF"):
        branches = [call.node in branch.walk() for branch in choice.args[1:3]]
        if branches.count(True) == 1:
            test = anatomy.evaluate(choice.args[0], call.key)
            if isinstance(test, bool | float) and bool(test) != branches[0]:
                return False
    return True


def flow_of(anatomy: Anatomy, node: Node, sheet: str) -> Flow | None:
    area = anatomy.area(node, sheet)
    if area is None or min(area.height, area.width) > 1:
        return None
    across = area.height == 1
    if area.height * area.width > _LONGEST_FLOW:
        area = anatomy.book.sheets[area.sheet].trimmed(area)
    return Flow(_cells(area, across), across) if area and area.height * area.width <= _LONGEST_FLOW else None


def _cells(area: Area, across: bool) -> list[Key]:
    line, first, last = (area.top, area.left, area.right) if across else (area.left, area.top, area.bottom)
    return [key_at(area.sheet, across, line, place) for place in range(first, last + 1)]


def sole_flow(anatomy: Anatomy, call: Call) -> Flow | None:
    """The cash flow of an NPV, IRR or their kin, if it is one range."""
    index = FLOW_ARGUMENT.get(call.function, 0)
    if len(call.node.args) <= index or (call.function == "NPV" and len(call.node.args) > 2):
        return None
    flow = flow_of(anatomy, call.node.args[index], call.key[0])
    return flow if flow and len(flow.cells) > 1 else None


def is_running(anatomy: Anatomy, call: Call, flow: Flow) -> bool:
    """True for =IRR($B3:D3) copied along a row: its range grows or slides, so it is meant to take only a part."""
    sheet, line = flow.cells[0][0], line_of(flow.cells[0], flow.across)

    def ranges(key: Key) -> set[Area]:
        areas = anatomy.areas(key)
        return {
            one for one in areas if not one.is_cell and (one.sheet, line_of(one.first, flow.across)) == (sheet, line)
        }

    copies, own = anatomy.shape_of[call.key].cells, ranges(call.key)
    return any(ranges(key) - own for key in (*copies[:_COPIES_COMPARED], copies[-1]))


def resized(node: Node, across: bool, first: Key, last: Key) -> Node:
    """A range with new ends along its own line."""
    start, end = place_of(first, across), place_of(last, across)
    ends = {"left": start, "right": end} if across else {"top": start, "bottom": end}
    return Node("reference", node.value._replace(**ends))


def cell_node(key: Key, seen_from: Key) -> Node:
    return Node("reference", reference(key, seen_from))


def composed(template: str, *parts: object) -> Node:
    """A formula from a template such as "{}/12", with only the brackets that it needs."""
    tree = parse_formula(template.format(*(f"({part})" for part in parts)))
    assert tree is not None
    return tree


def number_of(anatomy: Anatomy, node: Node, at: Key) -> float | None:
    """The value of a part of a formula."""
    if node.kind == "number":
        return float(node.value)
    if node.kind == "reference":
        area = anatomy.area(node, at[0])
        return anatomy.number(area.first) if area and area.is_cell else None
    value = anatomy.evaluate(node, at)
    return value if isinstance(value, float) else None


def cell_of(anatomy: Anatomy, node: Node, at: Key) -> Key | None:
    area = anatomy.area(node, at[0])
    return area.first if area and area.is_cell else None


def value_if(anatomy: Anatomy, key: Key, values: Mapping[Key, float]) -> Value:
    """What a cell's formula would give if some of the cells that it reads held other values."""
    tree = anatomy.tree(key)
    if tree is None:
        return None
    filled = Book(anatomy.book.name, b"", "")
    for area in anatomy.areas(key):
        sheet = filled.sheets.setdefault(area.sheet, Sheet(area.sheet, ""))
        for cell in (*anatomy.filled(area), *filter(area.holds, values)):
            sheet.cells[cell[1:]] = Cell(None, values[cell] if cell in values else anatomy.value(cell))
    return Calculator(filled, lambda cell: filled.value(*cell)).evaluate(tokenize(str(tree)), key[0])


def outcome(anatomy: Anatomy, key: Key, corrected: Value, as_rate: bool = False) -> str:
    """Such as "gives 1,250, not 1,087"; empty if the corrected figure can't be had."""
    if not isinstance(corrected, float):
        return ""
    now = anatomy.number(key)
    as_rate = as_rate and abs(corrected) < 1
    new, old = (
        percent(value) if as_rate and value is not None else anatomy.show(value, key) for value in (corrected, now)
    )
    return f"gives {new}" + (f", not {old}" if now is not None and old != new else "")


def percent(rate: float) -> str:
    return (
        f"{rate * 100:,.2f}".rstrip("0").rstrip(".") + "%" if abs(rate) >= 0.01 else f"{round(rate, 7) * 100 + 0:.4g}%"
    )


def correction(anatomy: Anatomy, severity: Severity, call: Call, why: str, mended: Node) -> Fault:
    """A fault whose cure is a new formula in the calling cell. `why` goes on from "... has =FORMULA"."""
    gives = outcome(anatomy, call.key, anatomy.evaluate(mended, call.key), call.function.endswith("IRR"))
    message = f"{anatomy.describe(call.key)} has {anatomy.content(call.key)}{why} Expected {quote(mended)}"
    message += f", which {gives}." if gives else "."
    return Fault(severity, [call.key], message, {call.key: Formula(str(mended))})
