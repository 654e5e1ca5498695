"""Periods that are empty in a row of copies, as after a formula was deleted."""

from collections.abc import Iterator
from itertools import pairwise

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.axes import key_at, line_of, stepped
from modelgen.anatomy.roles import Direction, Role
from modelgen.anatomy.strips import Strip
from modelgen.auditing.patterns.neighbours import Expectation
from modelgen.reader import Key

_WIDEST_HOLE = 2
_FEWEST_COPIES = 5


def hole_in(anatomy: Anatomy, strip: Strip) -> list[Expectation]:
    """What belongs in the one gap of a series. Several gaps are by design, as for a cost in every third year."""
    first, last = strip.cells[0], strip.cells[-1]
    if len(strip.pattern_of) < _FEWEST_COPIES or strip.place(last) - strip.place(first) < len(strip.cells):
        return []
    gaps = list(_gaps(anatomy, strip))
    if len(gaps) != 1 or len(blanks := gaps[0][1]) > _WIDEST_HOLE:
        return []
    found = [Expectation.of(anatomy, strip, gaps[0][0], key) for key in blanks]
    return [one for one in found if one and one.moving and _is_counted_on(anatomy, one)]


def _gaps(anatomy: Anatomy, strip: Strip) -> Iterator[tuple[Key, list[Key]]]:
    """The forecast periods that are empty between two copies of one formula, with the copy before them."""
    for before, after in pairwise(strip.cells):
        places = range(strip.place(before) + 1, strip.place(after))
        pattern = strip.pattern_of.get(before) if places else None
        if pattern and pattern is strip.pattern_of.get(after) and len(pattern.cells) >= _FEWEST_COPIES:
            keys = (key_at(before[0], strip.across, line_of(before, strip.across), place) for place in places)
            blanks = [key for key in keys if not anatomy.is_filled(key) and anatomy.roles.of(key) is Role.FORECAST]
            if blanks and anatomy.roles.direction(before, strip.across) is Direction.TIME:
                yield before, blanks


def _is_counted_on(anatomy: Anatomy, expected: Expectation) -> bool:
    """Whether a formula that reads the copy beside the gap has a copy of its own that reads the gap."""
    steps = expected.strip.place(expected.target) - expected.strip.place(expected.source)
    readers = (stepped(one, steps, expected.strip.across) for one in anatomy.graph.some_dependents(expected.source, 8))
    return any(area.holds(expected.target) for reader in readers for area in anatomy.areas(reader))
