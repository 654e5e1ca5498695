from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.anatomy.recalculation.recalculator import agree
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Area, Key, Node, Value
from modelgen.reader.addresses import LAST_ROW

_EXACT = {
    "VLOOKUP": (3, Node("logical", False)),
    "HLOOKUP": (3, Node("logical", False)),
    "MATCH": (2, Node("number", 0.0)),
}
"""For each function, the place of the argument that asks for an exact match, and its value."""
_PAST_ALL_KEYS = 1e15
"""Excel keeps 15 digits, so no real key is this large."""


class Search(NamedTuple):
    call: Node
    keys: Area
    descending: bool


@rule(
    "unsorted-lookup",
    "A lookup takes the nearest match, which needs sorted keys, and its keys are not sorted.",
    bad='=VLOOKUP("Wind",A2:B5,2) over Solar, Wind, Hydro, Gas.',
    good='=VLOOKUP("Wind",A2:B5,2,FALSE).',
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    @cache
    def disorder(keys: Area, descending: bool, is_text: bool) -> tuple[Key, Key] | None:
        cells = [
            key
            for key in anatomy.filled(keys)
            if type(anatomy.value(key)) is (str if is_text else float) and anatomy.value(key) != ""
        ]
        cells = cells[1:] if is_text and starts_with_a_heading(keys) else cells
        order: Any = {key: _folded(anatomy.value(key)) for key in cells}
        pairs = pairwise(cells[::-1] if descending else cells)
        return next(((one, other) for one, other in pairs if order[one] > order[other]), None)

    for block in anatomy.blocks_calling("LOOKUP", *_EXACT):
        first = block.area.first
        tree = anatomy.tree(first)
        for search in _searches(anatomy, tree, first[0]) if tree else ():
            sought = anatomy.evaluate(search.call.args[0], first)
            if (
                tree
                and not seeks_the_last(sought)
                and (pair := disorder(search.keys, search.descending, isinstance(sought, str)))
            ):
                yield _fault(anatomy, block.cells, tree, search, sought, pair)
                break


def _folded(value: Value) -> Value:
    # Excel's sorting ignores case, hyphens and apostrophes.
    return value.casefold().replace("-", "").replace("'", "") if isinstance(value, str) else value


def _searches(anatomy: Anatomy, tree: Node, sheet: str) -> Iterator[Search]:
    for call in tree.calls("LOOKUP", *_EXACT):
        area = anatomy.area(call.args[1], sheet) if len(call.args) > 1 else None
        mode = call.args[_EXACT[call.value][0] :] if call.value in _EXACT else ()
        setting = str(mode[0]).removesuffix("()") if mode else "1"
        if area and setting in ("1", "TRUE", "-1"):
            across = call.value == "HLOOKUP" or (call.value != "VLOOKUP" and area.width > area.height)
            keys = area._replace(bottom=area.top) if across else area._replace(right=area.left)
            yield Search(call, keys, setting == "-1" and call.value == "MATCH")


def _fault(
    anatomy: Anatomy, cells: list[Key], tree: Node, search: Search, sought: Value, pair: tuple[Key, Key]
) -> Fault:
    call, first = search.call, cells[0]
    one, other = (anatomy.show(anatomy.value(key)) for key in pair)
    message = (
        f"{anatomy.describe(cells)} has {anatomy.content(first)}, which takes the nearest match and so needs sorted "
        f"keys. But {search.keys.address} has {one} and {other} out of order, so it can return the wrong entry."
    )
    present = any(_folded(anatomy.value(key)) == _folded(sought) for key in anatomy.filled(search.keys))
    if call.value not in _EXACT or not present:
        return Fault("warning", cells, f"{message} Sort the keys.")
    place, mode = _EXACT[call.value]
    mended = tree.replace(call, call._replace(args=(*call.args[:place], mode)))
    value = anatomy.evaluate(mended, first)
    wrong = value is not None and anatomy.value(first) is not None and not agree(value, anatomy.value(first))
    fix = {key: anatomy.copied(first, key, str(mended)) for key in cells}
    return Fault("error" if wrong else "warning", cells, f"{message} Expected {quote(mended)}.", fix, watch=[first])


# Exemptions


def starts_with_a_heading(keys: Area) -> bool:
    """A whole column, A:A, starts with its heading, which may well be out of order."""
    return keys.height == LAST_ROW


def seeks_the_last(sought: Value) -> bool:
    """=LOOKUP(1E+99,B:B) and =LOOKUP("zzz",A:A) are the usual ways to find the last entry, in any order."""
    if isinstance(sought, str):
        return sought.lower().startswith("zzz")
    return isinstance(sought, float) and abs(sought) >= _PAST_ALL_KEYS
