"""Formulas that are copied along a timeline, and the periods that they read."""

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.axes import key_at, line_of, place_of, span_of
from modelgen.anatomy.shapes import Shape
from modelgen.anatomy.timelines import TimeAxis
from modelgen.reader import Key, Node, Reference

_SHORTEST = 3
"""Two like formulas side by side may be two cases, and no line of periods."""
_MOST_LINES_OF_A_BLOCK = 30
"""The lines of a deeper block are all alike, as the vintages of a depreciation table are."""


class Run(NamedTuple):
    """Copies of one formula along a row, or column, each in a period of the timeline."""

    cells: list[Key]
    shape: Shape
    timeline: TimeAxis
    label: str

    @property
    def across(self) -> bool:
        return self.timeline.across

    @property
    def line(self) -> int:
        return line_of(self.cells[0], self.across)

    def moves(self, reference: Reference) -> bool:
        """Whether a reference goes along with the period as the formula is copied."""
        return not (reference.right_fixed if self.across else reference.bottom_fixed)


_RUNS: WeakKeyDictionary[Anatomy, list[Run]] = WeakKeyDictionary()


def runs(anatomy: Anatomy) -> list[Run]:
    if anatomy not in _RUNS:
        _RUNS[anatomy] = [run for across in (True, False) for run in _runs(anatomy, across)]
    return _RUNS[anatomy]


def _runs(anatomy: Anatomy, across: bool) -> Iterator[Run]:
    for area, shape in anatomy.blocks:
        (start, end), (first, last) = span_of(area, across), span_of(area, not across)
        if end - start + 1 < _SHORTEST or not shape.references:
            continue
        for line in range(first, min(last + 1, first + _MOST_LINES_OF_A_BLOCK)):
            middle = key_at(area.sheet, across, line, (start + end) // 2)
            timeline = anatomy.timelines.over(middle, across)
            places = [place for place in range(start, end + 1) if place in timeline.periods] if timeline else []
            if timeline and len(places) >= max(_SHORTEST, end - start - 1):
                cells = [key_at(area.sheet, across, line, place) for place in places]
                yield Run(cells, shape, timeline, label_along(anatomy, cells[0], across))


def label_along(anatomy: Anatomy, key: Key, across: bool) -> str:
    """What the cell's row, or column, is called."""
    return anatomy.labels.row_label(key) if across else anatomy.labels.heading(key)


def cells_read(anatomy: Anatomy, key: Key) -> list[tuple[Node, Key]]:
    """Each reference of the formula to a single cell of this workbook, and that cell."""
    tree = anatomy.tree(key)
    found = ((node, anatomy.area(node, key[0])) for node in (tree.walk() if tree else ()))
    return [(node, area.first) for node, area in found if area and area.is_cell]


def series_through(anatomy: Anatomy, key: Key, timeline: TimeAxis) -> list[Key]:
    """The cells of this one's row, or column, that hold a number or a TRUE or FALSE in some period."""
    cells = (timeline.key(place, line_of(key, timeline.across)) for place in timeline.periods)
    return [cell for cell in cells if isinstance(anatomy.value(cell), float | bool)]


def in_period_of(source: Key, key: Key, across: bool) -> Key:
    """The cell of the source's row, or column, that lies in the same period as `key`."""
    return key_at(source[0], across, line_of(source, across), place_of(key, across))
