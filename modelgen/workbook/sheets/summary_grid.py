"""Summary's grid: the columns on which its tables, cards and charts line up, and its printed pages."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

from modelgen.workbook.plan import SheetPlan
from modelgen.workbook.printing import page_height
from modelgen.workbook.styles import pixels

GAP_HEIGHT = 8
_NARROW = 5.0  # labels and notes span several such columns, so that cards can be of equal width
_ONE_PANEL, _TWO_PANELS, _MOST_WIDTH, _GAP_WIDTH = 116, 138, 168, 1.5
_MOST_SHRINKING = 1.4  # to keep a slightly longer Summary on one page


class Grid:
    """A panel holds tables: several columns for the label, one for the unit, and one for each scenario.

    There are two panels if `may_split` and they fit. Otherwise notes fill the columns to the right of the one.
    """

    def __init__(self, sheet: SheetPlan, scenarios: int, label: float, figure: float, *, may_split: bool) -> None:
        self.sheet, self.row = sheet, 0
        self.label_columns = math.ceil(label / _NARROW)
        panel = [label / self.label_columns] * self.label_columns + [9.0] + [figure] * scenarios
        if may_split and 2 * sum(panel) <= _MOST_WIDTH:
            stretch = max(1.0, _TWO_PANELS / (2 * sum(panel)))
            panel = [width * stretch for width in panel]
            widths, self.panels = [*panel, _GAP_WIDTH, *panel], [(1, len(panel)), (len(panel) + 2, 2 * len(panel) + 1)]
        else:
            widths = panel + [_NARROW] * max(0, round((_ONE_PANEL - sum(panel)) / _NARROW))
            self.panels = [(1, len(widths))]
        sheet.widths |= {column: round(width, 1) for column, width in enumerate(widths, 1)}
        # With very many scenarios the table runs on to the right, and the rest keeps a readable width.
        self.edge = max(2, sum(reach <= _MOST_WIDTH + _GAP_WIDTH for reach in accumulate(widths)))
        self._block_tops: list[int] = []

    def next_row(self, height: float) -> int:
        self.row += 1
        self.sheet.heights[self.row] = height
        return self.row

    def start_block(self) -> None:
        """A gap, before something that a printed page should not split."""
        self._block_tops.append(self.next_row(GAP_HEIGHT))

    def width(self, first: int, last: int) -> float:
        return sum(self.sheet.widths[column] for column in range(first, last + 1))

    def pixels(self) -> int:
        return sum(pixels(self.sheet.widths[column]) for column in range(1, self.edge + 1))

    def room_left(self) -> float:
        """The points left on the first printed page."""
        return page_height(self.pixels()) - sum(self.sheet.heights.values())

    def equal_spans(self, count: int) -> Sequence[tuple[int, int]]:
        """The first and last columns of so many parts of the width, as near equal as the columns allow."""
        whole, ends = self.width(1, self.edge), [0]
        for part in range(1, count):
            possible = range(ends[-1] + 1, self.edge - (count - part) + 1)
            ends.append(min((abs(self.width(1, end) - whole * part / count), end) for end in possible)[1])
        return [(before + 1, last) for before, last in pairwise([*ends, self.edge])]

    def break_pages(self) -> None:
        heights, room = self.sheet.heights, page_height(self.pixels())
        fits_across = self.edge == len(self.sheet.widths)
        self.sheet.one_page = fits_across and sum(heights.values()) <= room * _MOST_SHRINKING
        page_top = 1
        for top, end in pairwise([*self._block_tops, self.row + 1]) if not self.sheet.one_page else ():
            if sum(heights[row] for row in range(page_top, end)) > room and top > page_top:
                self.sheet.page_breaks.append(top - 1)
                page_top = top
