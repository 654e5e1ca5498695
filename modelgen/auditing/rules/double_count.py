from collections import Counter
from collections.abc import Iterator
from itertools import islice

from modelgen.auditing.context import Context, quote
from modelgen.auditing.results import TOTAL
from modelgen.auditing.rule import Fault, rule
from modelgen.auditing.shapes import rectangles
from modelgen.auditing.sums import is_plain_sum, terms
from modelgen.reader import Key, Node, quote_sheet
from modelgen.reader.recalc import Formula

_MOST_TERMS = 400


@rule(
    "double-count",
    "A total takes a figure twice: directly, and again through a subtotal or an overlapping range.",
    bad="B4 is =SUM(B2:B3), and B7 is =SUM(B2:B6).",
    good="B7 is =SUM(B4:B6).",
)
def find(context: Context) -> Iterator[Fault]:
    for shape in context.shapes:
        if {"+", "-", "SUM(", "SUBTOTAL("}.isdisjoint(shape.outline) or not _may_be_sum(shape.outline):
            continue
        if not any(_repeats(context, key)[0] for key in shape.sample):
            continue
        repeats = {key: found for key in shape.cells if (found := _repeats(context, key))[0]}
        first, (twice, through) = next(iter(repeats.items()))
        fix = {key: _mended(context, key, cells) for key, (cells, _) in repeats.items()}
        cause = f"directly and through {context.describe(through)}" if through else "by naming it twice"
        yield Fault(
            "error" if any(context.number(cell) for cells, _ in repeats.values() for cell in cells) else "warning",
            list(repeats),
            f"{context.describe(list(repeats))} has {context.content(first)}, which counts "
            f"{context.describe([cell for cell in twice if cell[0] == twice[0][0]])} twice: {cause}. "
            f"Expected {quote(fix[first])}.",
            fix,
        )


def _may_be_sum(outline: tuple[str, ...]) -> bool:
    return outline[:1] == ("SUBTOTAL(",) or set(outline) <= {"@", "+", "-", "SUM(", "(", ")", ","}


def _as_sum(tree: Node) -> Node:
    is_sum = tree.value == "SUBTOTAL" and len(tree.args) > 1 and tree.args[0].value in (9, 109)
    return tree._replace(value="SUM", args=tree.args[1:]) if is_sum else tree


def _calls_subtotal(context: Context, key: Key) -> bool:
    return key in context.shape_of and "SUBTOTAL" in context.shape_of[key].functions


def _added(context: Context, key: Key) -> Counter[Key]:
    """How often a plain sum takes each filled cell, a subtraction counting as -1. Empty for any other cell."""
    counts: Counter[Key] = Counter()
    shape = context.shape_of.get(key)
    if shape and _may_be_sum(shape.outline) and (tree := context.tree(key)) and is_plain_sum(_as_sum(tree)):
        skips_subtotals = _calls_subtotal(context, key)
        for sign, term in terms(_as_sum(tree)):
            for cell in islice(context.filled(term.value.area(key[0])), _MOST_TERMS):
                if not isinstance(context.value(cell), str) and not (
                    skips_subtotals and _calls_subtotal(context, cell)
                ):
                    counts[cell] += sign
    return counts if len(counts) < _MOST_TERMS else Counter()


def _repeats(context: Context, key: Key) -> tuple[list[Key], Key | None]:
    """The cells that a sum takes once too often, and a subtotal through which it does."""
    added = _added(context, key)
    twice = [cell for cell, count in added.items() if abs(count) > 1 and len(added) > 1]
    through = None
    for cell, count in added.items():
        parts = _added(context, cell) if count and cell != key else Counter()
        shared = [part for part, times in parts.items() if times * count * added[part] > 0]
        if shared and len(parts) > 1 and _is_subtotal(context, cell, parts, shared):
            twice += shared
            through = through or cell
    return sorted(set(twice)), through


def _is_subtotal(context: Context, cell: Key, parts: Counter[Key], shared: list[Key]) -> bool:
    """A balance that builds on the one before is no subtotal, though the two may well be added up."""
    if any(context.shape_of.get(part) is context.shape_of[cell] for part in parts):
        return False
    called_total = TOTAL.search(context.labels.caption(cell)) or "SUM" in context.shape_of[cell].functions
    return len(shared) == len(parts) or bool(called_total and min(parts.values()) > 0)


def _mended(context: Context, key: Key, twice: list[Key]) -> Formula:
    added = _added(context, key)
    kept = sorted(cell for cell, count in added.items() if count and (cell not in twice or abs(count) > 1))

    def listed(sign: int) -> str:
        return ",".join(
            ("" if sheet == key[0] else quote_sheet(sheet) + "!") + area.address
            for sheet in dict.fromkeys(cell[0] for cell in kept)
            for area in rectangles(sheet, [cell[1:] for cell in kept if cell[0] == sheet and added[cell] * sign > 0])
        )

    return Formula(f"SUM({listed(1) or 0})" + (f"-SUM({listed(-1)})" if listed(-1) else ""))
