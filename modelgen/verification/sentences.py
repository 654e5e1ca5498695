"""Whether two sentences say the same, though a spreadsheet writes their figures as its language does."""

import re
from collections.abc import Iterator

_GROUP_MARKS = "'’\u00a0\u202f"
_FIGURE = re.compile(rf"(\d(?:[\d.,{_GROUP_MARKS}]*\d)?)")
# Digits alone or in groups, of which the last has three, and then any decimals: 9,670.25 or 9.670,25.
_NOTATIONS = tuple(
    re.compile(
        rf"(\d+|\d{{1,3}}(?:[{group}{_GROUP_MARKS}]\d{{2,3}})*[{group}{_GROUP_MARKS}]\d{{3}})(?:[{point}](\d+))?"
    )
    for group, point in (",.", ".,")
)
# A whole number below this counts something, such as years, and can't have been rounded.
_LARGEST_COUNT = 100
_RELATIVE_TOLERANCE = 1e-9


def say_the_same(first: str, second: str) -> bool:
    """Capitals don't count, since a choice may be typed in any case."""
    pieces, others = _FIGURE.split(first.casefold()), _FIGURE.split(second.casefold())
    return pieces[::2] == others[::2] and all(map(_are_one_figure, pieces[1::2], others[1::2]))


def _are_one_figure(first: str, second: str) -> bool:
    """True for 9,670 and 9.670, and for 2.67 and 2.68: a figure that lies on a half may be rounded either way."""
    return first == second or any(
        abs(digits - other) <= (decimals > 0 or digits >= _LARGEST_COUNT) + _RELATIVE_TOLERANCE * digits
        for digits, decimals in _meanings(first)
        for other, other_decimals in _meanings(second)
        if decimals == other_decimals
    )


def _meanings(figure: str) -> Iterator[tuple[float, int]]:
    """Its digits as a whole number, and how many of them are decimals, in each notation that it fits."""
    for notation in _NOTATIONS:
        if found := notation.fullmatch(figure):
            yield float(re.sub(r"\D", "", figure)), len(found[2] or "")
