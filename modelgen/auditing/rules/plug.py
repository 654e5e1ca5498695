from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy, show_number
from modelgen.anatomy.checks import OwnCheck
from modelgen.anatomy.lines import step
from modelgen.anatomy.links import parts
from modelgen.anatomy.sums import terms
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node

_MOST_PERIODS = 60
"""Tracing each period is slow. This covers any yearly model, and five years of a monthly one."""
_SMALLEST_PLUG = 2
"""A check allows for this much anyway, and a 1 or a 2 that is added is more often a count."""


@rule(
    "plug",
    "A check passes only because an amount is typed into one period of a row of formulas.",
    bad="The balance check passes, and one year's cash is =D20+1250.",
    good="Every year's cash is the same formula, and the fault that 1,250 made up for is mended.",
    yields_to=("inconsistent-formula", "hardcoded-value"),
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    plugs: dict[Key, Fault] = {}
    for check in anatomy.checks:
        for key in check.cells[:_MOST_PERIODS] if check.sides else ():
            if check.passes(key, anatomy.value(key)):
                for cell, amount in _plugs(anatomy, check, key):
                    plugs.setdefault(cell, _fault(anatomy, cell, amount, key))
    yield from plugs.values()


def _plugs(anatomy: Anatomy, check: OwnCheck, key: Key) -> Iterator[tuple[Key, float]]:
    """Each cell with a typed amount that goes into one side of the check and not into the other."""
    start = check.cells[0]
    weights: dict[Key, int] = {}
    for side_sign, side in zip((1, -1), check.sides or (), strict=False):
        signed = terms(side.moved(key[1] - start[1], key[2] - start[2]))
        for sign, term in signed:
            area = anatomy.area(term, key[0])
            is_added = term.kind == "number" and len(signed) > 1 and abs(term.value) > _SMALLEST_PLUG
            if is_added and _is_odd_one_out(anatomy, key):
                yield key, term.value
            for cell in anatomy.filled(area) if area and area.is_cell else ():
                for part_sign, part in [(1, cell), *((one.sign, one.key) for one in parts(anatomy, cell))]:
                    weights[part] = weights.get(part, 0) + side_sign * sign * part_sign
    for cell, weight in weights.items():
        if weight and (amount := _amount_added(anatomy, cell)) and _is_odd_one_out(anatomy, cell):
            yield cell, amount


def _amount_added(anatomy: Anatomy, key: Key) -> float | None:
    """The 1250 of =D20+1250, or of =34172+1250."""
    shape = anatomy.shape_of.get(key)
    signed = terms(shape.tree) if shape and shape.numbers and shape.tree else []
    sign, last = signed[-1] if len(signed) > 1 else (0, Node("omitted"))
    return sign * last.value if last.kind == "number" and abs(last.value) > _SMALLEST_PLUG else None


def _is_odd_one_out(anatomy: Anatomy, key: Key) -> bool:
    """Whether a neighbour in the row is a formula with no such amount. Sums of reported figures come in whole rows."""
    beside = [step(key, True, side) for side in (-1, 1)]
    shapes = [anatomy.shape_of.get(cell) for cell in beside]
    is_alone = all(shape is None or shape.outline != anatomy.shape_of[key].outline for shape in shapes)
    are_plain = [not _amount_added(anatomy, cell) for cell in beside]
    return is_alone and all(are_plain) and any(shape and shape.references for shape in shapes)


def _fault(anatomy: Anatomy, cell: Key, amount: float, check: Key) -> Fault:
    return Fault(
        "warning",
        [cell],
        f"{anatomy.describe(cell)} has {anatomy.content(cell)}, unlike the periods beside it. Without the typed "
        f"{show_number(abs(amount))}, the check in {anatomy.describe(check)} would fail. Find what it makes up for.",
        cause=cell[:2],
    )
