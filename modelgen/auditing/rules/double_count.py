from collections import Counter
from collections.abc import Iterator
from itertools import islice

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.anatomy.results import TOTAL
from modelgen.anatomy.shapes import rectangles
from modelgen.anatomy.sums import is_plain_sum, terms
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node, quote_sheet
from modelgen.reader.recalc import Formula

_MOST_TERMS = 400
"""A longer sum adds up a table of data, which has no subtotals and is slow to go through."""
_SUMMING_CODES = (9, 109)
"""The first arguments with which SUBTOTAL adds."""


@rule(
    "double-count",
    "A total takes a figure twice: directly, and again through a subtotal or an overlapping range.",
    bad="B4 is =SUM(B2:B3), and B7 is =SUM(B2:B6).",
    good="B7 is =SUM(B4:B6).",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    for shape in anatomy.shapes:
        if {"+", "-", "SUM(", "SUBTOTAL("}.isdisjoint(shape.outline) or not _may_be_sum(shape.outline):
            continue
        if not any(_repeats(anatomy, key)[0] for key in shape.sample):
            continue
        repeats = {key: found for key in shape.cells if (found := _repeats(anatomy, key))[0]}
        first, (twice, through) = next(iter(repeats.items()))
        fix = {key: _mended(anatomy, key, cells) for key, (cells, _) in repeats.items()}
        cause = f"directly and through {anatomy.describe(through)}" if through else "by naming it twice"
        yield Fault(
            "error" if any(anatomy.number(cell) for cells, _ in repeats.values() for cell in cells) else "warning",
            list(repeats),
            f"{anatomy.describe(list(repeats))} has {anatomy.content(first)}, which counts "
            f"{anatomy.describe([cell for cell in twice if cell[0] == twice[0][0]])} twice: {cause}. "
            f"Expected {quote(fix[first])}.",
            fix,
        )


def _may_be_sum(outline: tuple[str, ...]) -> bool:
    return outline[:1] == ("SUBTOTAL(",) or set(outline) <= {"@", "+", "-", "SUM(", "(", ")", ","}


def _as_sum(tree: Node) -> Node:
    is_sum = tree.value == "SUBTOTAL" and len(tree.args) > 1 and tree.args[0].value in _SUMMING_CODES
    return tree._replace(value="SUM", args=tree.args[1:]) if is_sum else tree


def _calls_subtotal(anatomy: Anatomy, key: Key) -> bool:
    return key in anatomy.shape_of and "SUBTOTAL" in anatomy.shape_of[key].functions


def _added(anatomy: Anatomy, key: Key) -> Counter[Key]:
    """How often a plain sum takes each filled cell, a subtraction counting as -1. Empty for any other cell."""
    counts: Counter[Key] = Counter()
    shape = anatomy.shape_of.get(key)
    if shape and _may_be_sum(shape.outline) and (tree := anatomy.tree(key)) and is_plain_sum(_as_sum(tree)):
        skips_subtotals = _calls_subtotal(anatomy, key)
        for sign, term in terms(_as_sum(tree)):
            for cell in islice(anatomy.filled(term.value.area(key[0])), _MOST_TERMS):
                if not isinstance(anatomy.value(cell), str) and not (
                    skips_subtotals and _calls_subtotal(anatomy, cell)
                ):
                    counts[cell] += sign
    return counts if len(counts) < _MOST_TERMS else Counter()


def _repeats(anatomy: Anatomy, key: Key) -> tuple[list[Key], Key | None]:
    """The cells that a sum takes once too often, and a subtotal through which it does."""
    added = _added(anatomy, key)
    twice = [cell for cell, count in added.items() if abs(count) > 1 and len(added) > 1]
    through = None
    for cell, count in added.items():
        parts = _added(anatomy, cell) if count and cell != key else Counter()
        shared = [part for part, times in parts.items() if times * count * added[part] > 0]
        if shared and len(parts) > 1 and _is_subtotal(anatomy, cell, parts, shared):
            twice += shared
            through = through or cell
    return sorted(set(twice)), through


def _is_subtotal(anatomy: Anatomy, cell: Key, parts: Counter[Key], shared: list[Key]) -> bool:
    """Whether a cell totals others of the same sum: all its parts are there, or it is a SUM or is called a total."""
    if is_a_running_balance(anatomy, cell, parts):
        return False
    called_total = TOTAL.search(anatomy.labels.caption(cell)) or "SUM" in anatomy.shape_of[cell].functions
    return len(shared) == len(parts) or bool(called_total and min(parts.values()) > 0)


def is_a_running_balance(anatomy: Anatomy, cell: Key, parts: Counter[Key]) -> bool:
    """=A2+B1, copied along a row, builds on the balance before it. Such balances may well be added up."""
    return any(anatomy.shape_of.get(part) is anatomy.shape_of[cell] for part in parts)


def _mended(anatomy: Anatomy, key: Key, twice: list[Key]) -> Formula:
    added = _added(anatomy, key)
    kept = sorted(cell for cell, count in added.items() if count and (cell not in twice or abs(count) > 1))

    def listed(sign: int) -> str:
        return ",".join(
            ("" if sheet == key[0] else quote_sheet(sheet) + "!") + area.address
            for sheet in dict.fromkeys(cell[0] for cell in kept)
            for area in rectangles(sheet, [cell[1:] for cell in kept if cell[0] == sheet and added[cell] * sign > 0])
        )

    return Formula(f"SUM({listed(1) or 0})" + (f"-SUM({listed(-1)})" if listed(-1) else ""))
