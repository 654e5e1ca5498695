"""Typed numbers that a macro seems to have pasted. We run no macro, so they stay put when an input moves."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator
from math import isclose

from modelgen.anatomy.anatomy import Anatomy
from modelgen.reader import Key, full_address
from modelgen.reader.package import Package

_CALLED_PASTED = re.compile(
    r"\bpast(e|ed|ing)\b|\bcopied\b|\bmacro\b|goal[- ]?seek|\bsolver\b|\(values?\)|\bas values?\b", re.IGNORECASE
)
# Nobody types so many digits, and two figures don't share them by chance.
_DIGITS_OF_A_RESULT = 9
# A macro stops copying when the two are this near.
_SETTLED_TO = 1e-6
# More unrounded figures than this are data that was imported.
_MOST_GOAL_SEEKS = 5
# A formula that reads more is looking the figure up.
_MOST_CELLS_READ = 500
_MOST_TWINS_TRIED, _MOST_NAMED = 20, 3


def pasted_value_warnings(anatomy: Anatomy, feeding: Collection[Key]) -> list[str]:
    """For the typed numbers among `feeding`, one warning for each row of them."""
    typed = sorted(key for key in feeding if anatomy.is_typed_number(key) and anatomy.number(key))
    rows: dict[tuple[str, int], tuple[str, list[Key]]] = {}
    for key, sign in _signs_of_pasting(anatomy, typed):
        rows.setdefault(key[:2], (sign, []))[1].append(key)
    warnings = [
        f"{anatomy.describe(cells)} looks pasted: {sign}. If a macro or Goal Seek keeps it up to date, that has not "
        "been run, and the figures here leave it as it was saved."
        for sign, cells in rows.values()
    ]
    if rest := [key for _, cells in list(rows.values())[_MOST_NAMED:] for key in cells]:
        return [*warnings[:_MOST_NAMED], f"{len(rest):,} more cells look pasted, from {full_address(*rest[0])}."]
    return warnings


def _signs_of_pasting(anatomy: Anatomy, typed: list[Key]) -> Iterator[tuple[Key, str]]:
    unrounded = {key for key in typed if is_unrounded(anatomy.number(key) or 0)}
    figures = sorted((number, key) for key in anatomy.shape_of if (number := anatomy.number(key))) if unrounded else []
    has_macros = any(Package(anatomy.book.data).linked(anatomy.book.part, "vbaProject"))
    stands_out = has_macros and len(unrounded) <= _MOST_GOAL_SEEKS
    for key in typed:
        if _CALLED_PASTED.search(anatomy.labels.caption(key)):
            yield key, "its label says so"
        elif key in unrounded and (twin := _calculated_twin(anatomy, key, figures)):
            yield key, f"it is a typed copy of what {anatomy.describe(twin)} calculates"
        elif key in unrounded and stands_out and not _repeats_in_decimals(anatomy.number(key) or 0):
            yield key, "it has more digits than people type, and the workbook has macros"


def is_unrounded(number: float) -> bool:
    """True for 1053080.5555556, and false for 24675000 and 50370.00000000001."""
    return len(f"{abs(number):.13e}".partition("e")[0].replace(".", "").rstrip("0")) >= _DIGITS_OF_A_RESULT


def _repeats_in_decimals(number: float) -> bool:
    """A third or a twelfth is a fraction that someone worked out."""
    return not is_unrounded(number * 2520)


def _calculated_twin(anatomy: Anatomy, key: Key, figures: list[tuple[float, Key]]) -> Key | None:
    """A formula that works out the same figure, as opposed to one that only passes the typed figure on."""
    number = anatomy.number(key) or 0
    margin = abs(number) * _SETTLED_TO
    near = figures[bisect_left(figures, (number - margin,)) : bisect_right(figures, (number + margin,))]
    twins = (twin for _, twin in near[:_MOST_TWINS_TRIED] if anatomy.shape_of[twin].references)
    return next((twin for twin in twins if not _passes_on(anatomy, twin, number)), None)


def _passes_on(anatomy: Anatomy, key: Key, number: float) -> bool:
    """Whether a cell reads the figure ready-made, whatever its sign, or in thousands, lakhs or millions."""
    if sum(area.height * area.width for area in anatomy.areas(key)) > _MOST_CELLS_READ:
        return True
    read = (abs(anatomy.number(source) or 0) for source in anatomy.graph.precedents(key))
    digits = float(f"{abs(number):.12e}".partition("e")[0])
    return any(isclose(float(f"{one:.12e}".partition("e")[0]), digits, rel_tol=2 * _SETTLED_TO) for one in read)
