from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy, show_number
from modelgen.anatomy.lines import reference
from modelgen.anatomy.shapes import Shape
from modelgen.anatomy.sums import terms
from modelgen.auditing.finance.typed_numbers import StandIn, stand_ins, typed_numbers
from modelgen.auditing.patterns.neighbours import takes_off_an_outlay
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node
from modelgen.reader.recalc import Formula

_MOST_NAMED = 4
"""More numbers than this would crowd the message, which quotes the formula anyway."""


@rule(
    "embedded-constant",
    "An assumption is typed into a formula, where nobody will find it or change it.",
    bad="C5 is =B5*1.05.",
    good="C5 is =B5*(1+$B$1), and B1 holds 5%.",
    yields_to=("inconsistent-formula", "plug"),
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    by_input: dict[tuple[Key, str], list[StandIn]] = {}
    for one in stand_ins(anatomy):
        by_input.setdefault((one.source.key, one.shape.anchor[0]), []).append(one)
    yield from (_shadowed_input(anatomy, found) for found in by_input.values())
    reported = {one.shape for found in by_input.values() for one in found}
    notes: dict[tuple[str, object], list[Key]] = {}
    for shape in anatomy.shapes:
        if shape in reported or not typed_numbers(shape):
            continue
        if fault := _adjusted_total(anatomy, shape):
            yield fault
        else:
            group = shape.anchor[0], shape.anchor[1] if len(shape.cells) == 1 else shape
            notes.setdefault(group, []).extend(shape.cells)
    for cells in notes.values():
        listed = ", ".join(map(show_number, typed_numbers(anatomy.shape_of[min(cells)])[:_MOST_NAMED]))
        yield Fault(
            "info",
            cells,
            f"{anatomy.describe(cells)} has {listed} typed into {anatomy.content(min(cells))}. "
            "An assumption is easier to find and change in a labelled cell of its own.",
        )


def _shadowed_input(anatomy: Anatomy, found: list[StandIn]) -> Fault:
    first, cells = found[0], [key for one in found for key in one.shape.cells]
    source = first.source
    return Fault(
        "warning",
        cells,
        f"{anatomy.describe(cells)} has {show_number(first.number)} typed into "
        f"{anatomy.content(first.shape.anchor)}, while the input {anatomy.describe(source.key)} holds "
        f"{anatomy.content(source.key)}{'' if source.is_read else ' and feeds nothing'}. Changing that input will not "
        f"change {'this' if source.is_read else 'the model'}.",
        {key: formula for one in found for key, formula in _linked(anatomy, one).items()},
    )


def _linked(anatomy: Anatomy, found: StandIn) -> dict[Key, Formula]:
    shape = found.shape
    assert shape.tree is not None
    link = Node("reference", reference(found.source.key, shape.anchor, fixed=True))
    link = Node("operator", "+", (Node("number", 1.0), link)) if found.is_plus_one else link
    mended = shape.tree.replace(Node("number", found.number), link)
    return {key: anatomy.copied(shape.anchor, key, str(mended)) for key in shape.cells if mended != shape.tree}


def _adjusted_total(anatomy: Anatomy, shape: Shape) -> Fault | None:
    """The fault of =SUM(A1:A3)+37, a total that is forced to agree with something else."""
    tree = shape.tree
    if tree is None or tree.kind != "operator" or tree.value not in ("+", "-") or len(tree.args) != 2:
        return None
    total, added = tree.args
    if added.kind != "number" or total.value != "SUM" or any(term.kind != "reference" for _, term in terms(total)):
        return None
    if takes_off_an_outlay(anatomy, shape.anchor):
        return None
    return Fault(
        "warning",
        shape.cells,
        f"{anatomy.describe(shape.cells)} has {anatomy.content(shape.anchor)}: the total is adjusted by a typed "
        f"{tree.value}{added} that no line of the sheet shows.",
        {key: anatomy.copied(shape.anchor, key, str(total)) for key in shape.cells},
    )
