"""The tables that run over time, and which of their periods are history."""

import re
from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass
from functools import cache, cached_property

from modelgen.anatomy.axes import filled_places, key_at, line_of, place_of
from modelgen.anatomy.labelled import LabelledCells
from modelgen.anatomy.timelines import TimeAxis
from modelgen.reader import Key
from modelgen.reader.book import between

_ACTUAL = re.compile(r"\b(act(uals?)?|histor\w+|(un)?audited|reported|ist)\b|\d\d ?\(?A\)?$", re.IGNORECASE)
_FORECAST = re.compile(r"\b(forecast\w*|project(ed|ions?)|estimate[ds]?|budget|plan)\b|\d\d ?\(?[EFPB]\)?$", re.I)
_BANNER_LINES = (0, -1, 1, -2)
"""Where "Actual" or "Forecast" is written, counted from the timeline: in the period's own name, over it or under it."""
_FEWEST_TURNING, _SHARE_TURNING = 3, 0.15
"""So many lines, and such a share of them, must turn from typed figures to formulas where a forecast starts."""
_MOST_LINES_WEIGHED = 400
_MOST_PAST_PERIODS = 24
_SHORTEST_SURE = 5
_LONGEST_LIST = 60
"""Bare numbers down a column number a list of items, unless they go on for longer than this."""


@dataclass(eq=False)
class Schedule:
    """A timeline and the lines under it, down to `last_line`. It runs along rows if its axis is `across`."""

    cells: LabelledCells
    axis: TimeAxis
    last_line: int

    def has_period(self, key: Key) -> bool:
        return place_of(key, self.axis.across) in self.axis.periods

    def period_before(self, place: int) -> int | None:
        """The column, or row, of the period before, whatever lies between the two."""
        at = bisect_left(self._places, place)
        return self._places[at - 1] if at else None

    def has_line(self, line: int) -> bool:
        """False for a short list that happens to lie under the timeline, and for a row far longer than it."""
        axis = self.axis
        if not axis.line <= line <= self.last_line:
            return False
        places = filled_places(self.cells, axis.sheet, axis.across, line)
        within = len(between(places, axis.start, axis.end))
        return within >= max(min(len(axis.periods), 4) - 1, len(places) / 4)

    @cached_property
    def history(self) -> frozenset[int]:
        """The columns, or rows, of the periods that report the past. The sheet's words count first."""
        marks = self._marks()
        if "actual" in marks.values():
            return frozenset(place for place, mark in marks.items() if mark == "actual")
        if self.axis.kind != "count" and _ACTUAL.search(self.axis.sheet.replace("_", " ")):
            return frozenset(self._places)
        forecast = [place for place, mark in marks.items() if mark == "forecast"]
        start = forecast[0] if forecast and forecast[0] > self.axis.start else self._start_of_formulas()
        return frozenset(place for place in self._places if place < start)

    @cached_property
    def _places(self) -> list[int]:
        return list(self.axis.periods)

    def _marks(self) -> dict[int, str]:
        """Each period as "actual", "forecast" or "". A banner such as "Historical" holds until the next."""
        marks, mark = {}, ""
        for place in self._places:
            beside = (self.cells.value(self.axis.key(place, self.axis.line + step)) for step in _BANNER_LINES)
            for text in (value.strip() for value in beside if isinstance(value, str) and len(value) < 40):
                if said := "forecast" if _FORECAST.search(text) else "actual" if _ACTUAL.search(text) else "":
                    mark = said
                    break
            marks[place] = mark
        return marks

    def _start_of_formulas(self) -> int:
        """The period in which most lines turn from typed figures to formulas, or 0 if too few do."""
        axis = self.axis
        filled = filled_places(self.cells, axis.sheet, not axis.across, axis.end)
        lines = between(filled, axis.line + 1, self.last_line)[:_MOST_LINES_WEIGHED]
        calculated = [line for line in lines if axis.key(axis.end, line) in self.cells.shape_of]
        turns = Counter(filter(None, map(self._first_formula_after_typed, calculated)))
        # A typed first period only starts its rows, so a later turn of the same size is the likelier forecast.
        place = max(turns, key=lambda place: (turns[place], place), default=0)
        return place if turns[place] >= max(_FEWEST_TURNING, _SHARE_TURNING * len(calculated)) else 0

    def _first_formula_after_typed(self, line: int) -> int:
        """Where a line that starts with typed figures has its first formula, or 0. Leading zeros only await a start."""
        typed = False
        for place in self._places[:_MOST_PAST_PERIODS]:
            key = self.axis.key(place, line)
            if key in self.cells.shape_of and self.cells.shape_of[key].references:
                return place if typed else 0
            typed = typed or bool(self.cells.number(key))
        return 0


class Schedules:
    def __init__(self, cells: LabelledCells) -> None:
        self._cells = cells
        self._on_sheet = cache(self._find)
        self._of_line = cache(self._find_for_line)

    def holding(self, key: Key, across: bool) -> Schedule | None:
        """The schedule of which the cell's row, or column, is a line. The cell may lie beside its periods."""
        place = place_of(key, across)
        found = self._of_line(key[0], across, line_of(key, across))
        return min(found, key=lambda one: max(one.axis.start - place, place - one.axis.end, 0), default=None)

    def _find_for_line(self, sheet: str, across: bool, line: int) -> list[Schedule]:
        return [one for one in self._on_sheet(sheet, across) if one.has_line(line)]

    def _find(self, sheet: str, across: bool) -> list[Schedule]:
        grid, timelines = self._cells.book.sheets[sheet], self._cells.timelines
        lines = list(grid.rows if across else grid.columns)
        schedules: list[Schedule] = []
        running: list[Schedule] = []
        for line in lines:
            for axis in timelines.along(sheet, across, line) or timelines.milestones(sheet, across, line):
                overlapping = [one for one in running if one.axis.start <= axis.end and axis.start <= one.axis.end]
                if (
                    self._numbers_a_list(axis)
                    or self._is_a_coincidence(axis)
                    or any(_is_a_helper(axis, one.axis) for one in overlapping)
                ):
                    continue
                for one in overlapping:
                    one.last_line = line - 1
                    running.remove(one)
                running.append(Schedule(self._cells, axis, lines[-1]))
                schedules.append(running[-1])
        return schedules

    def _is_a_coincidence(self, axis: TimeAxis) -> bool:
        """True for a few consecutive numbers in a long column of data, such as the years of three quotes."""
        filled = filled_places(self._cells, axis.sheet, axis.across, axis.line)
        return not axis.across and len(axis.periods) < _SHORTEST_SURE and len(filled) > 4 * _SHORTEST_SURE

    def _numbers_a_list(self, axis: TimeAxis) -> bool:
        """True for 1, 2, 3 down the side of named items, as in a bill of costs."""
        if axis.across or axis.kind != "count" or axis.per_year or len(axis.periods) > _LONGEST_LIST:
            return False
        beside = (key_at(axis.sheet, False, axis.line + step, axis.end) for step in (-1, 1))
        return any(isinstance(self._cells.value(key), str) for key in beside)


def _is_a_helper(axis: TimeAxis, outer: TimeAxis) -> bool:
    """True for the dates just under a row of years, the years among quarters, or a count of operating years."""
    if axis.line == outer.line:
        return True
    is_within = axis.periods.keys() <= outer.periods.keys()
    return is_within and (axis.line - outer.line <= 2 or (axis.kind == "count" and axis.start > outer.start))
