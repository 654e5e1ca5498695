from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.checks import OwnCheck
from modelgen.anatomy.links import addends, link_chain
from modelgen.anatomy.sums import terms
from modelgen.auditing.finance.assumptions import words_of
from modelgen.auditing.finance.mends import fault_of_copies
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node


@rule(
    "empty-check",
    "One of the workbook's own checks can't fail, because its two sides are the same cell.",
    bad="B9 is =B4=B8, where B8 (Total uses) is =B4.",
    good="B8 adds up the uses.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    yield from filter(None, (_fault(anatomy, check) for check in anatomy.checks if check.sides))


def _fault(anatomy: Anatomy, check: OwnCheck) -> Fault | None:
    first = check.cells[0]
    sides = [_sole_cell(anatomy, side, first) for side in check.sides or ()]
    if not (sides[0] and sides[1]):
        return None
    one, other = link_chain(anatomy, sides[0]), link_chain(anatomy, sides[1])
    if one[-1] == other[-1]:
        why = f"both of its sides are {anatomy.describe(one[-1])}"
    elif _add_up_the_same_cells(anatomy, one[-1], other[-1]):
        why = f"{anatomy.describe(one[-1])} and {anatomy.describe(other[-1])} add up the same cells"
    else:
        return None
    is_a_note = sides[0] != sides[1] and _checks_a_link(anatomy, sides[0], sides[1])
    why = f", a check that can't fail: {why}. Work out one side by another route."
    return fault_of_copies(anatomy, "info" if is_a_note else "warning", check.cells, why, cause=check.label or None)


def _sole_cell(anatomy: Anatomy, side: Node, at: Key) -> Key | None:
    (sign, term), *others = terms(side)
    area = anatomy.area(term, at[0])
    return area.first if area and area.is_cell and sign > 0 and not others else None


def _add_up_the_same_cells(anatomy: Anatomy, one: Key, other: Key) -> bool:
    trees = [anatomy.tree(key) for key in (one, other)]
    are_sums = all(tree and all(term.kind == "reference" for _, term in terms(tree)) for tree in trees)
    return are_sums and sorted(addends(anatomy, one)) == sorted(addends(anatomy, other)) != []


def _checks_a_link(anatomy: Anatomy, one: Key, other: Key) -> bool:
    """True for "Revenue in the summary" against "Revenue in the model": all it means to catch is a broken link."""
    words = [words_of(anatomy.labels.row_label(key)) - {"total", "net"} for key in (one, other)]
    return bool(words[0] & words[1])
