import re
from collections.abc import Iterator
from math import prod

from modelgen.anatomy.anatomy import Anatomy, show_number
from modelgen.anatomy.lines import step
from modelgen.anatomy.links import addends
from modelgen.anatomy.shapes import Block, Shape
from modelgen.auditing.finance.calls import composed, number_of
from modelgen.auditing.finance.mends import fault_of_copies
from modelgen.auditing.finance.periods import cells_read
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node

_SCALES = (1e3, 1e5, 1e6, 1e7, 1e9)
"""Thousands, lakhs, millions, crores and billions."""
_LONGEST_LIST = 15
"""Inputs of one kind, such as prices, stand within so many rows of each other."""
_LIKE_SIZE = 30
"""About the square root of 1,000: halfway, as a ratio, between equal and a scale apart."""
_TOTALS_TRIED = 5
"""A row's total is among its first few readers."""
_IN_MILLIONS = re.compile(
    r"\((in )?(m[$€£]|[$€£] ?(m|mm|mn)|(us[d$]? ?|[$€£] ?)?millions?|m(usd|eur))\)", re.IGNORECASE
)
_MOST_MILLIONS = 1e8
"""A hundred million millions is more than any project or firm is worth."""


@rule(
    "missing-scale",
    "A scale, such as /1000, is missing from part of a row, or from one of several rows that are added up.",
    bad="D5:L5 are =D2*D3/1000, and C5 is =C2*C3.",
    good="C5 is =C2*C3/1000.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    faults: dict[Key, Fault] = {}
    for block in anatomy.blocks:
        if block.area.width > 1 and _may_scale(anatomy, block.shape) and _unscaled(anatomy, block.area.first)[1] != 1:
            for cells, like in (*_bare_beside(anatomy, block), *_bare_among_siblings(anatomy, block)):
                faults.setdefault(cells[0], _fault(anatomy, cells, like))
    yield from faults.values()
    yield from _not_in_millions(anatomy)


def _may_scale(anatomy: Anatomy, shape: Shape) -> bool:
    fixed = (one.area(shape.anchor[0]).first for one in shape.references if one.is_cell and one.left_fixed)
    sizes = {*shape.numbers, *(map(anatomy.number, fixed) if "/" in shape.outline else ())}
    return bool(shape.references) and not sizes.isdisjoint((10, *_SCALES))


def _unscaled(anatomy: Anatomy, key: Key) -> tuple[Node | None, float]:
    """The cell's formula without its scales, and what they multiply it by."""

    def strip(node: Node) -> tuple[Node, float]:
        if node.kind == "operator" and node.value in ("*", "/") and (size := _size(anatomy, node, key)) in _SCALES:
            bare, scale = strip(node.args[0])
            return bare, scale * size if node.value == "*" else scale / size
        found = [strip(arg) for arg in node.args]
        return node._replace(args=tuple(bare for bare, _ in found)), prod(scale for _, scale in found)

    tree = anatomy.tree(key)
    return strip(tree) if tree else (None, 1)


def _size(anatomy: Anatomy, product: Node, key: Key) -> float:
    """The 1000 of x*1000, x/10^3 or x/$B$1. A cell that multiplies may be an amount of that size, and so is none."""
    node = product.args[1]
    is_a_constant = all(part.kind in ("number", "operator") for part in node.walk())
    is_a_divisor = product.value == "/" and node.kind == "reference" and node.value.left_fixed
    return (number_of(anatomy, node, key) or 0.0) if is_a_constant or is_a_divisor else 0.0


def _row_of_copies(anatomy: Anatomy, key: Key) -> list[Key]:
    return [cell for cell in anatomy.shape_of[key].cells if cell[1] == key[1]]


def _bare_beside(anatomy: Anatomy, block: Block) -> Iterator[tuple[list[Key], Key]]:
    """The cells at either end of a row that have its very formula, but for the scale."""
    area = block.area
    for row in range(area.top, area.bottom + 1):
        for edge, side in (((area.sheet, row, area.left), -1), ((area.sheet, row, area.right), 1)):
            key = step(edge, True, side)
            bare = _unscaled(anatomy, edge)[0] if key in anatomy.shape_of else None
            if bare and str(anatomy.tree(key)).replace("$", "") == str(bare.moved(0, side)).replace("$", ""):
                cells = _row_of_copies(anatomy, key)
                if len(cells) <= area.width and _is_in_the_same_units(anatomy, key, edge):
                    yield cells, edge


def _is_in_the_same_units(anatomy: Anatomy, bare: Key, scaled: Key) -> bool:
    """False where what the bare formula reads is in thousands already, so that the two results are alike in size."""
    one, other = abs(anatomy.number(bare) or 0), abs(anatomy.number(scaled) or 0)
    timeline = anatomy.timelines.over(scaled)
    is_an_aside = timeline is not None and timeline.period(bare) is None
    return not is_an_aside and not (one and other and _are_alike(one, other))


def _are_alike(one: float, other: float) -> bool:
    """Whether two figures are near enough in size to be on the same scale."""
    return 1 / _LIKE_SIZE < one / other < _LIKE_SIZE


def _bare_among_siblings(anatomy: Anatomy, block: Block) -> Iterator[tuple[list[Key], Key]]:
    """A row that is added into the same total, and is built alike but for the scale."""
    like = block.area.sheet, block.area.top, (block.area.left + block.area.right + 1) // 2
    skeleton = _skeleton(_unscaled(anatomy, like)[0])
    for total in anatomy.graph.some_dependents(like, _TOTALS_TRIED):
        siblings = [key for _, key in addends(anatomy, total) if key[::2] == like[::2] and key in anatomy.shape_of]
        bare = [key for key in siblings if _skeleton(anatomy.tree(key)) == skeleton] if like in siblings else []
        scaled = sum(_skeleton(anatomy.tree(key)) == _skeleton(anatomy.tree(like)) for key in siblings) if bare else 0
        for key in bare if len(bare) <= scaled else ():
            cells = _row_of_copies(anatomy, key)
            if _read_like_things(anatomy, key, like) and _is_out_of_scale(anatomy, cells, like):
                yield cells, like


def _skeleton(node: Node | None) -> list[object]:
    return [part.kind if part.kind == "reference" else part.value for part in node.walk()] if node else []


def _read_like_things(anatomy: Anatomy, bare: Key, scaled: Key) -> bool:
    """Whether two formulas read the same cells, or neighbours in a list with one unit, such as two prices."""
    for (_, one), (_, other) in zip(cells_read(anatomy, bare), cells_read(anatomy, scaled), strict=False):
        is_near = one[::2] == other[::2] and abs(one[1] - other[1]) <= _LONGEST_LIST
        if one != other and not (is_near and anatomy.labels.unit(one) == anatomy.labels.unit(other)):
            return False
    return True


def _is_out_of_scale(anatomy: Anatomy, cells: list[Key], like: Key) -> bool:
    """Whether the row is 0 throughout, or would be of its sibling's size with the scale."""
    amount, other = (
        max(abs(anatomy.number(key) or 0) for key in row) for row in (cells, _row_of_copies(anatomy, like))
    )
    return bool(other) and (not amount or _are_alike(amount * _unscaled(anatomy, like)[1], other))


def _fault(anatomy: Anatomy, cells: list[Key], like: Key) -> Fault:
    scale, tree = _unscaled(anatomy, like)[1], anatomy.tree(cells[0])
    written = f"/{1 / scale:.0f}" if scale < 1 else f"*{scale:.0f}"
    is_dormant = not any(map(anatomy.number, cells))
    why = f", without the {written} of {anatomy.describe(like)}, {anatomy.content(like)}."
    why += (
        f" It is 0 for now, and any amount will be out {show_number(round(max(scale, 1 / scale)) + 0.0)} times."
        * is_dormant
    )
    is_certain = not is_dormant and like[1] == cells[0][1]
    return fault_of_copies(anatomy, "error" if is_certain else "warning", cells, why, composed("{}" + written, tree))


def _not_in_millions(anatomy: Anatomy) -> Iterator[Fault]:
    """A plain link that is headed as millions, to an amount that is not, and that is too large to be millions."""
    for block in anatomy.blocks:
        first = block.area.first
        if block.shape.outline == ("@",) and abs(anatomy.number(first) or 0) >= _MOST_MILLIONS:
            source = anatomy.areas(first)[0].first
            said = _IN_MILLIONS.search(anatomy.labels.caption(first))
            is_shown_so = re.search(r"0,,", anatomy.labels.number_format(first))
            if (
                said
                and not is_shown_so
                and anatomy.is_filled(source)
                and not _IN_MILLIONS.search(anatomy.labels.caption(source))
            ):
                why = f", which is {anatomy.show(anatomy.number(first))} under {said[0]}: it is not in millions."
                mended = composed("{}/1000000", anatomy.tree(first))
                yield fault_of_copies(anatomy, "warning", block.cells, why, mended)
