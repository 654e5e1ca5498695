from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.anatomy.axes import place_of, stepped
from modelgen.anatomy.shapes import Shape
from modelgen.anatomy.visibility import is_leftover
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node, Reference, full_address

_GUARDS = frozenset({"IF", "IFS", "IFERROR", "ISBLANK", "ISNUMBER", "N", "CHOOSE"})
_FEW_BLANKS = 2
"""A workbook with more named inputs left blank than this is a form that is not filled in."""
_TAKE_NUMBERS = frozenset({"NPV", "XNPV", "PMT", "PV", "FV", "IPMT", "PPMT", "POWER"})


@rule(
    "empty-reference",
    "A formula calculates with an empty cell, which counts as zero.",
    bad="C5 is =C3*B1 and is copied across, so D5 multiplies by the empty C1.",
    good="C5 is =C3*$B$1.",
    yields_to=("inconsistent-formula", "error-value"),
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    faults: dict[object, tuple[bool, list[Key], Key]] = {}
    for shape in anatomy.shapes:
        if shape.functions & _GUARDS or "&" in shape.outline:
            continue
        for reference in dict.fromkeys(shape.references):
            if not reference.is_cell or (reference.sheet or shape.anchor[0]) not in anatomy.book.sheets:
                continue
            if anatomy.is_filled(_target(shape, reference, shape.cells[-1])):
                continue
            if (scales := _role(shape.tree, reference)) is None:
                continue
            empty = [key for key in shape.cells if not anatomy.is_filled(_target(shape, reference, key))]
            target = _target(shape, reference, empty[0])
            if len(empty) == len(shape.cells):
                grave = _is_grave(anatomy, shape, target, scales)
                faults.setdefault((shape.anchor[0], target if grave else None, grave), (grave, [], target))[1].extend(
                    empty
                )
                break
            if scales and empty == shape.cells[1:] and (drift := _drift(anatomy, shape, reference)):
                yield drift
                break
    entries = sum(grave and is_an_entry_cell(anatomy, target) for grave, _, target in faults.values())
    for grave, cells, target in faults.values():
        awaits_entries = is_an_entry_cell(anatomy, target) and (
            entries > _FEW_BLANKS or not _is_one_input(anatomy, cells, target)
        )
        yield Fault(
            "warning" if grave and not awaits_entries and not is_leftover(anatomy, cells) else "info",
            cells,
            f"{anatomy.describe(cells)} has {anatomy.content(cells[0])}, but {anatomy.describe(target)} is empty "
            "and counts as zero. Fill it in, or point the formula at the right cell.",
            cause="blanks" if awaits_entries or not grave else None,
        )


def is_an_entry_cell(anatomy: Anatomy, blank: Key) -> bool:
    """Whether the sheet names the empty cell, so that the formula is right and only a figure is missing."""
    return not _is_off_the_table(anatomy, blank) and bool(anatomy.labels.caption(blank))


def _is_off_the_table(anatomy: Anatomy, blank: Key) -> bool:
    """Whether its row is wholly empty, or its column is and lies past the figures of its row."""
    sheet = anatomy.book.sheets[blank[0]]
    row = sheet.rows.get(blank[1], [])
    return not row or (
        blank[2] not in sheet.columns and anatomy.number((*blank[:2], row[-1])) is not None and blank[2] > row[-1] + 1
    )


def _is_one_input(anatomy: Anatomy, cells: list[Key], blank: Key) -> bool:
    """True for a rate that every copy reads. A row or a table of blanks is an item that is nil, or a form."""
    is_alone = not any(anatomy.number(stepped(blank, step, True)) is not None for step in (-1, 1))
    return is_alone and any(area.first == blank for area in anatomy.areas(cells[-1]))


def _target(shape: Shape, reference: Reference, key: Key) -> Key:
    return reference.moved(key[1] - shape.anchor[1], key[2] - shape.anchor[2]).area(key[0]).first


def _role(tree: Node | None, reference: Reference, scales: bool = False) -> bool | None:
    """True if the cell is a factor, a divisor or a rate; False if it is only added or shown; else None."""
    if tree is None or tree.kind == "reference":
        return scales if tree and tree.value == reference else None
    if tree.kind == "function" and tree.value not in _TAKE_NUMBERS:
        return None if tree.value in ("SUM", "MIN", "MAX") else _first(tree, reference, False, direct=False)
    if tree.value in ("+", "-") and len(tree.args) == 2:
        return _first(tree, reference, scales and any(arg.kind == "number" for arg in tree.args))
    return _first(tree, reference, scales if len(tree.args) == 1 else True)


def _first(tree: Node, reference: Reference, scales: bool, direct: bool = True) -> bool | None:
    roles = (_role(arg, reference, scales) for arg in tree.args if direct or arg.args)
    return next((role for role in roles if role is not None), None)


def _is_grave(anatomy: Anatomy, shape: Shape, target: Key, scales: bool) -> bool:
    """A form that waits to be filled in is no fault, and neither is a line left empty in a sum."""
    others = [key for key in anatomy.graph.precedents(shape.anchor) if anatomy.number(key)]
    if scales:
        return bool(others)
    if shape.outline == ("@",):
        return len(shape.cells) == 1 and _has_just_missed(anatomy, shape.anchor, target)
    return bool(others) and _is_off_the_table(anatomy, target)


def _has_just_missed(anatomy: Anatomy, link: Key, target: Key) -> bool:
    """Whether a labelled link points beside a figure that nothing reads, at a cell that has no label of its own."""
    lines = anatomy.book.sheets[target[0]]
    beside = [
        stepped(target, steps, across)
        for across in (True, False)
        for steps in (-1, 1)
        if place_of(target, across) not in (lines.columns if across else lines.rows)
    ]
    is_named = bool(anatomy.labels.caption(link))
    return is_named and any(anatomy.number(key) and not anatomy.graph.is_read(key) for key in beside)


def _drift(anatomy: Anatomy, shape: Shape, reference: Reference) -> Fault | None:
    """The first copy reads an input, and the others slide off it."""
    source, cells = _target(shape, reference, shape.anchor), shape.cells[1:]
    in_line = all(key[1] == shape.anchor[1] for key in cells) or all(key[2] == shape.anchor[2] for key in cells)
    if len(cells) < 2 or not in_line or not anatomy.number(source) or shape.tree is None:
        return None
    across = cells[0][1] == shape.anchor[1]
    if anatomy.timelines.over(source, across) and source[1 + across] == shape.anchor[1 + across]:
        return None
    if not all(any(anatomy.number(one) for one in anatomy.graph.precedents(key)) for key in cells[:2]):
        return None
    fixed = Reference(*reference[:5], True, True, True, True)
    mended = str(shape.tree.replace(Node("reference", reference), Node("reference", fixed)))
    return Fault(
        "error",
        cells,
        f"{anatomy.describe(cells)} has {anatomy.content(cells[0])}, which reads the empty "
        f"{full_address(*_target(shape, reference, cells[0]))}: the reference to {anatomy.describe(source)} has no $ "
        f"and slid when it was copied. Expected {quote(anatomy.copied(shape.anchor, cells[0], mended))}.",
        {key: anatomy.copied(shape.anchor, key, mended) for key in cells},
    )
