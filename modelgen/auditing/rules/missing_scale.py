import re
from collections.abc import Iterator
from math import prod

from modelgen.anatomy.anatomy import Anatomy, show_number
from modelgen.anatomy.lines import step
from modelgen.anatomy.links import addends
from modelgen.anatomy.shapes import Block, Shape
from modelgen.auditing.finance.calls import composed
from modelgen.auditing.finance.mends import fault_of_copies
from modelgen.auditing.finance.periods import cells_read
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node

# Thousands, lakhs, millions, crores and billions.
_SCALES = (1e3, 1e5, 1e6, 1e7, 1e9)
_IN_MILLIONS = re.compile(
    r"\((in )?(m[$€£]|[$€£] ?(m|mm|mn)|(us[d$]? ?|[$€£] ?)?millions?|m(usd|eur))\)", re.IGNORECASE
)
# A hundred million millions is more than any project or firm is worth.
_MOST_MILLIONS = 1e8


@rule(
    "missing-scale",
    "A scale, such as /1000, is missing from part of a row, or from one of several rows that are added up.",
    bad="D5:L5 are =D2*D3/1000, and C5 is =C2*C3.",
    good="C5 is =C2*C3/1000.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    scaled = [block for block in anatomy.blocks if _scale_of(block.shape)]
    faults: dict[Key, Fault] = {}
    for block in scaled:
        for cells, like in (*_bare_beside(anatomy, block), *_bare_among_siblings(anatomy, block)):
            faults.setdefault(cells[0], _fault(anatomy, cells, like))
    yield from faults.values()
    yield from _not_in_millions(anatomy)


def _unscaled(node: Node) -> tuple[Node, float]:
    """The formula without its scales, and what they multiply it by."""
    if node.kind == "operator" and node.value in ("*", "/"):
        left, right = node.args
        if (size := _size(right)) in _SCALES:
            bare, scale = _unscaled(left)
            return bare, scale * size if node.value == "*" else scale / size
    found = [_unscaled(arg) for arg in node.args]
    return node._replace(args=tuple(bare for bare, _ in found)), prod(scale for _, scale in found)


def _size(node: Node) -> float | None:
    if node.value == "^" and node.args[0] == Node("number", 10.0) and node.args[1].kind == "number":
        return float(10 ** min(node.args[1].value, 20))
    return node.value if node.kind == "number" else None


def _scale_of(shape: Shape) -> float | None:
    if not shape.references or {10, *_SCALES}.isdisjoint(shape.numbers) or shape.tree is None:
        return None
    scale = _unscaled(shape.tree)[1]
    return None if scale == 1 else scale


def _row_of_copies(anatomy: Anatomy, key: Key) -> list[Key]:
    return [cell for cell in anatomy.shape_of[key].cells if cell[1] == key[1]]


def _bare_beside(anatomy: Anatomy, block: Block) -> Iterator[tuple[list[Key], Key]]:
    """The cells at either end of a row that have its very formula, but for the scale."""
    area = block.area
    for row in range(area.top, area.bottom + 1) if area.width > 1 else ():
        for edge, side in (((area.sheet, row, area.left), -1), ((area.sheet, row, area.right), 1)):
            key, tree = step(edge, True, side), anatomy.tree(edge)
            if key in anatomy.shape_of and tree and anatomy.tree(key) == _unscaled(tree)[0].moved(0, side):
                cells = _row_of_copies(anatomy, key)
                if len(cells) <= area.width and _is_in_the_same_units(anatomy, key, edge):
                    yield cells, edge


def _is_in_the_same_units(anatomy: Anatomy, bare: Key, scaled: Key) -> bool:
    """False where what the bare formula reads is in thousands already, so that the two results are alike in size."""
    one, other = abs(anatomy.number(bare) or 0), abs(anatomy.number(scaled) or 0)
    timeline = anatomy.timelines.over(scaled)
    is_in_time = timeline is not None and timeline.period(bare) is not None
    return is_in_time and not (one and other and _are_alike(one, other))


def _are_alike(one: float, other: float) -> bool:
    """Nearer to each other than to a thousand times each other."""
    return 1 / 30 < one / other < 30


def _bare_among_siblings(anatomy: Anatomy, block: Block) -> Iterator[tuple[list[Key], Key]]:
    """A row just above or below, which is added into the same total, and is built alike but for the scale."""
    area = block.area
    for row, side in ((area.top, -1), (area.bottom, 1)) if area.width > 2 else ():
        like = area.sheet, row, (area.left + area.right) // 2
        key, tree = step(like, False, side), anatomy.tree(like)
        other = anatomy.tree(key)
        is_alike = tree and other and other.args and _skeleton(other) == _skeleton(_unscaled(tree)[0])
        if is_alike and _are_added_together(anatomy, key, like) and _read_like_things(anatomy, key, like):
            yield _row_of_copies(anatomy, key), like


def _skeleton(node: Node) -> list[object]:
    return [part.kind if part.kind == "reference" else part.value for part in node.walk()]


def _are_added_together(anatomy: Anatomy, one: Key, other: Key) -> bool:
    totals = anatomy.graph.some_dependents(one, 5)
    return any({one, other} <= {key for _, key in addends(anatomy, total)} for total in totals)


def _read_like_things(anatomy: Anatomy, bare: Key, scaled: Key) -> bool:
    """Whether each cell that the one reads is the other's, or stands beside it in a list and has the same unit."""
    for (_, one), (_, other) in zip(cells_read(anatomy, bare), cells_read(anatomy, scaled), strict=True):
        is_beside = (one[0], one[2]) == (other[0], other[2]) and abs(one[1] - other[1]) <= 3
        if one != other and not (is_beside and anatomy.labels.unit(one) == anatomy.labels.unit(other)):
            return False
    amount, like = abs(anatomy.number(bare) or 0), abs(anatomy.number(scaled) or 0)
    return bool(like) and (not amount or _are_alike(amount * (_scale_of(anatomy.shape_of[scaled]) or 1), like))


def _fault(anatomy: Anatomy, cells: list[Key], like: Key) -> Fault:
    scale, tree = _scale_of(anatomy.shape_of[like]) or 1, anatomy.tree(cells[0])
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
