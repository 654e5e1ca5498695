"""A line of totals, each over its own column or row, should all take in the same lines."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.axes import lies_in_line, line_of, span_of, stepped
from modelgen.anatomy.roles import Role
from modelgen.anatomy.shapes import Shape
from modelgen.anatomy.strips import Strip
from modelgen.anatomy.sums import terms
from modelgen.auditing.patterns.neighbours import Expectation
from modelgen.reader import Key

_LONGEST_REACH = 400

Reach = frozenset[tuple[int, int]]
"""The sign and the offset of each cell that a total takes in."""


class Totals:
    def __init__(self, anatomy: Anatomy) -> None:
        self._anatomy = anatomy
        self._reaches: dict[tuple[Shape, bool], Reach | None] = {}

    def odd_ones(self, strip: Strip) -> Iterator[Expectation]:
        """Each total that takes in other lines than the usual ones, with the formula that would mend it."""
        shape_of = self._anatomy.shape_of
        if len({shape_of[key] for key in strip.pattern_of}) < 2:
            return
        reach_of = {
            key: reach for key in sorted(strip.pattern_of) if (reach := self._reach(shape_of[key], strip.across))
        }
        counts = Counter(reach_of.values())
        if len(counts) < 2:
            return
        # A pair is enough to show what was meant, if the others only leave parts of it out.
        usual = max(counts, key=lambda reach: (counts[reach], len(reach)))
        widest = max(counts, key=len)
        if usual < widest:
            takers = [key for key, reach in reach_of.items() if reach == widest]
            if 3 * len(takers) > counts[usual] + 2 or self._takes_an_item(strip, takers, widest - usual):
                usual = widest
        source = next(key for key, reach in reach_of.items() if reach == usual)
        for _, run in groupby(reach_of, reach_of.__getitem__):
            for key in (cells := list(run)):
                if self._is_odd(strip, key, reach_of[key], usual, counts) and not self._is_a_phase(
                    strip, cells, source
                ):
                    yield Expectation(self._anatomy, strip, source, key, self._anatomy.copied(source, key))

    def _takes_an_item(self, strip: Strip, totals: list[Key], extra: Reach) -> bool:
        """Whether the wider totals reach a typed amount in a line that is empty under all the other totals."""
        anatomy = self._anatomy
        filled = {
            cell: key in totals
            for key in strip.pattern_of
            for _, offset in extra
            if anatomy.number(cell := stepped(key, offset, not strip.across)) is not None
        }
        is_item = (anatomy.is_typed_number(key) and anatomy.roles.of(key) is not Role.HEADER for key in filled)
        return bool(filled) and all(filled.values()) and all(is_item) and _is_one_range(anatomy.shape_of[totals[0]])

    def _is_odd(self, strip: Strip, key: Key, reach: Reach, usual: Reach, counts: Counter[Reach]) -> bool:
        if (
            reach == usual
            or len(usual) == 1
            or not reach & usual
            or self._anatomy.strips.copies(key, not strip.across) > 1
        ):
            return False
        if _is_one_range(self._anatomy.shape_of[key]):
            return 2 * len(reach & usual) >= len(reach | usual) or counts[usual] > 2
        return reach < usual and (counts[usual] > 1 or len(reach) > 1)

    def _is_a_phase(self, strip: Strip, cells: list[Key], source: Key) -> bool:
        """The first columns of a timeline may rightly leave out lines that have not begun."""
        anatomy = self._anatomy
        if not strip.across or cells[0] > source or _is_one_range(anatomy.shape_of[cells[0]]):
            return False
        wanted = Expectation(anatomy, strip, source, cells[0], anatomy.copied(source, cells[0])).areas
        left_out = {key for area in wanted for key in anatomy.filled(area)} - set(anatomy.graph.precedents(cells[0]))
        return not any(map(anatomy.number, left_out))

    def _reach(self, shape: Shape, across: bool) -> Reach | None:
        if (shape, across) not in self._reaches:
            self._reaches[shape, across] = _find_reach(shape, across)
        return self._reaches[shape, across]


def _is_one_range(shape: Shape) -> bool:
    return shape.outline == ("SUM(", "@", ")") and not shape.references[0].is_cell


def _find_reach(shape: Shape, across: bool) -> Reach | None:
    anchor, references = shape.anchor, shape.references
    in_line = (lies_in_line(one.area(anchor[0]), anchor, not across) and not any(one[5:]) for one in references)
    if not references or not shape.functions <= {"SUM"} or not all(in_line) or shape.tree is None:
        return None
    signed = [(sign, term) for sign, term in terms(shape.tree) if term.kind != "number"]
    if any(term.kind != "reference" for _, term in signed):
        return None
    spans = [(sign, *span_of(term.value.area(anchor[0]), not across)) for sign, term in signed]
    if any(last - first > _LONGEST_REACH for _, first, last in spans):
        return None
    line = line_of(anchor, across)
    return frozenset((sign, at - line) for sign, first, last in spans for at in range(first, last + 1))
