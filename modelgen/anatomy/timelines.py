"""Timelines however they are written: 0, 1, 2; 2025, 2026; "Year 1", "FY26", "2025-26", "2024A", "Jan"; or dates."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from functools import cache
from typing import Literal, NamedTuple

from modelgen.anatomy.axes import filled_places, key_at, line_of, place_of
from modelgen.anatomy.cells import Cells
from modelgen.anatomy.formats import Formats, show_date
from modelgen.reader import Key, Value
from modelgen.reader.number_formats import is_date_format

Kind = Literal["count", "calendar", "date"]

_NUMBERED = re.compile(
    r"(?:end of |eoy ?)?(?:years?|yr|y|fye?|cy|ay|t|periods?|p|months?|mo|m|quarter|qtr|q)?[ .='-]*(-?\d{1,4})"
    r"(?:[-/–]\d{2,4})?(?: ?[abefp]|(?:st|nd|rd|th)? (?:year|yr|month)| (?:act|est|proj|fore|budg)[a-z]*\.?)?"
    r"(?: ?\(.*\))?"
)
_QUARTER = re.compile(r"(?:q([1-4])|([1-4])q)[ '/-]*(?:fy)?[ ']?(?:20|19)?(\d\d) ?[aefp]?")
_START = re.compile(r"now|today|start|initial|upfront|outset|construction")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = re.compile(rf"({'|'.join(_MONTHS)})[a-z]*[ '-]*\d*")
_PART_OF_A_YEAR = re.compile(f"q[1-4]|{_MONTH.pattern}")
_TIME_WORD = re.compile(r"\b(years?|yrs?|periods?|months?|quarters?|fy|time|t|n|no|payment|instal+ment)\b", re.I)
_PER_YEAR = {
    12: re.compile(r"\bmonth|\bmo\b|^m ?\d", re.I),
    4: re.compile(r"\bquarter|\bqtr|^q ?\d", re.I),
    2: re.compile(r"half.?year|semi.?annual", re.I),
    1: re.compile(r"\byear|\byr|\bannual|\bfy|^y ?\d", re.I),
}
_PERIOD_WORD = {1: "year", 4: "quarter", 12: "month"}
_SHORTEST = 3
_SHORTEST_UNNAMED = 5
_LONGEST_HEADER = 30
_STACKED = 3
"""Timelines within so many lines of each other head the same table."""
_WIDEST_INTERLUDE = 8
"""A row of years may be parted by so many other columns, such as a mean, a growth rate and a spacer."""
_EARLIEST_DATE = 10_000
_MOST_MILESTONES = 60


class TimeAxis(NamedTuple):
    """A row of periods if `across`, else a column. `periods` numbers each column, or row; dates count from 0."""

    sheet: str
    across: bool
    line: int
    periods: dict[int, int]
    kind: Kind
    per_year: int | None

    @property
    def first(self) -> int:
        return next(iter(self.periods.values()))

    @property
    def start(self) -> int:
        """The column, or row, of the first period."""
        return next(iter(self.periods))

    @property
    def end(self) -> int:
        """The column, or row, of the last period."""
        return next(reversed(self.periods))

    def key(self, place: int, line: int | None = None) -> Key:
        return key_at(self.sheet, self.across, self.line if line is None else line, place)

    def period(self, key: Key) -> int | None:
        return self.periods.get(place_of(key, self.across))

    def name(self, cells: Cells, place: int) -> str:
        """A period as the sheet calls it, such as "year 8" or "FY26"."""
        header = cells.value(self.key(place))
        if not isinstance(header, float):
            return " ".join(str(header).split())
        if self.kind == "date":
            return show_date(cells.book, header)
        word = _PERIOD_WORD.get(self.per_year or 0, "period") if self.kind == "count" else ""
        return f"{word} {header:g}".strip()


def periods_a_year(text: str) -> int | None:
    return next((count for count, words in _PER_YEAR.items() if words.search(text)), None)


class Timelines:
    """`along(sheet, across, line)` gives the timelines that a row, or column, is."""

    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        self.formats = Formats(cells.book)
        self.along = cache(self._find)
        self._crossing = cache(self._find_crossing)
        self._head = cache(self._find_head)

    def everywhere(self) -> Iterator[TimeAxis]:
        for name, sheet in self._cells.book.sheets.items():
            for across, lines in ((True, sheet.rows), (False, sheet.columns)):
                yield from (timeline for line in lines for timeline in self.along(name, across, line))

    def over(self, key: Key, across: bool = True) -> TimeAxis | None:
        """The timeline that heads a cell. Of several stacked together, the first that counts periods."""
        sheet, place = key[0], place_of(key, across)
        before = bisect_left(self._crossing(sheet, across, place), line_of(key, across), key=lambda one: one.line)
        return self._head(sheet, across, place, before) if before else None

    def through(self, key: Key, across: bool) -> TimeAxis | None:
        """The timeline of which the cell is itself a period."""
        place = place_of(key, across)
        return next((one for one in self.along(key[0], across, line_of(key, across)) if place in one.periods), None)

    def is_period(self, key: Key) -> bool:
        """Whether the cell is itself part of a timeline."""
        return bool(self.through(key, True) or self.through(key, False))

    def milestones(self, sheet: str, across: bool, line: int) -> list[TimeAxis]:
        """Years or dates that head a table but are no run of periods: 2020, 2025, 2030, or the latest year first."""
        places = filled_places(self._cells, sheet, across, line)
        keys = {place: key_at(sheet, across, line, place) for place in places[:_MOST_MILESTONES]}
        numbers = {at: number for at, key in keys.items() if (number := _period_number(self._cells.value(key), None))}
        years = {at: number for at, number in numbers.items() if 1950 <= number <= 2100}
        dates = {at: n for at, n in numbers.items() if n > _EARLIEST_DATE and is_date_format(self.formats.of(keys[at]))}
        found = max(years, dates, key=len)
        order = list(found.values())
        is_ordered = sorted(set(order)) in (order, order[::-1])
        if len(found) < max(_SHORTEST, len(keys) / 2) or not is_ordered:
            return []
        return [TimeAxis(sheet, across, line, found, "calendar" if found is years else "date", None)]

    def counts_within(self, inner: TimeAxis, outer: TimeAxis) -> bool:
        """Whether a line of numbers under a timeline only counts something in its table, such as years in operation."""
        if inner.kind != "count" or outer.kind != "count":
            return False
        shared = sorted(inner.periods.keys() & outer.periods.keys())
        if not shared or inner.periods[shared[0]] == outer.periods[shared[0]]:
            return False
        if inner.start > outer.start and len(shared) == len(inner.periods):
            return True
        return any(area.holds(outer.key(shared[-1])) for area in self._cells.areas(inner.key(shared[-1])))

    def _find_crossing(self, sheet: str, across: bool, place: int) -> list[TimeAxis]:
        lines = filled_places(self._cells, sheet, not across, place)
        return [one for line in lines for one in self.along(sheet, across, line) if place in one.periods]

    def _find_head(self, sheet: str, across: bool, place: int, count: int) -> TimeAxis:
        found = self._crossing(sheet, across, place)[:count][::-1]
        stack: list[TimeAxis] = []
        for index, one in enumerate(found):
            if stack and stack[0].line - one.line > _STACKED:
                break
            if not any(self.counts_within(one, outer) for outer in found[index + 1 :]):
                stack.append(one)
        chosen = next((timeline for timeline in reversed(stack) if timeline.kind == "count"), stack[0])
        return chosen._replace(per_year=chosen.per_year or next((one.per_year for one in stack if one.per_year), None))

    def _find(self, sheet: str, across: bool, line: int) -> list[TimeAxis]:
        places = filled_places(self._cells, sheet, across, line)
        if len(places) < _SHORTEST:
            return []
        runs: list[dict[int, int]] = []
        value_of, last = self._cells.value, None
        for place in places:
            value = value_of((sheet, line, place) if across else (sheet, place, line))
            number = _period_number(value, last)
            if number is None:
                continue
            # A row of quarters goes on after each column for the whole year.
            run = next((run for run in runs[: -2 - across : -1] if _continues(run, place, number, across)), None)
            if run is None:
                runs.append(run := {})
            elif run is not runs[-1]:
                runs[-2:] = runs[-1], run
            run[place] = number
            if isinstance(value, str) and _PART_OF_A_YEAR.fullmatch(value.strip().lower()):
                last = number
        found = (self._timeline(sheet, across, line, run) for run in runs if len(run) >= _SHORTEST)
        return sorted(filter(None, found), key=lambda timeline: timeline.start)

    def _timeline(self, sheet: str, across: bool, line: int, run: dict[int, int]) -> TimeAxis | None:
        places, numbers = list(run), list(run.values())
        second = key_at(sheet, across, line, places[1])
        if numbers[0] > _EARLIEST_DATE:
            days = (numbers[-1] - numbers[1]) / (len(numbers) - 2)
            if days < 27 or not is_date_format(self.formats.of(second)):
                return None
            return TimeAxis(sheet, across, line, {at: n for n, at in enumerate(places)}, "date", round(365.25 / days))
        header = self._cells.value(second)
        written = header.strip().lower() if isinstance(header, str) else ""
        if _QUARTER.fullmatch(written):
            return TimeAxis(sheet, across, line, run, "calendar", 4)
        if 1900 <= numbers[0] <= 2200 or (written.startswith("fy") and numbers[0] > 1):
            return TimeAxis(sheet, across, line, run, "calendar", 1)
        if _MONTH.fullmatch(written):
            return TimeAxis(sheet, across, line, run, "calendar", 12)
        caption = self._caption(sheet, across, line, places[0])
        if not (caption or written[:1].isalpha() or (numbers[0] in (0, 1) and len(run) >= _SHORTEST_UNNAMED)):
            return None
        return TimeAxis(sheet, across, line, run, "count", periods_a_year(written) or periods_a_year(caption))

    def _caption(self, sheet: str, across: bool, line: int, first: int) -> str:
        """The word for time that stands before the first period, or over it."""
        places = filled_places(self._cells, sheet, across, line)
        before = [(line, place) for place in places[: bisect_left(places, first)][::-1][:4]] + [(line - 1, first)]
        values = (self._cells.value(key_at(sheet, across, *at)) for at in before)
        return next((value for value in values if isinstance(value, str) and _TIME_WORD.search(value)), "")


def _continues(run: dict[int, int], place: int, number: int, across: bool) -> bool:
    """Whether it is the next count or year, or a date between a month and a year later, and stands near enough."""
    last_place = next(reversed(run))
    last = run[last_place]
    follows = number - last == 1 or (last > _EARLIEST_DATE and 27 < number - last < 367)
    return follows and place - last_place <= (_WIDEST_INTERLUDE + 1 if across and number >= 1900 else 2)


def _period_number(value: Value, before: int | None) -> int | None:
    """`before` is the number of the last month or quarter, so that January after December is 13."""
    if isinstance(value, float):
        return int(value) if value.is_integer() else None
    if not isinstance(value, str) or len(value) > _LONGEST_HEADER:
        return None
    text = value.strip().lower()
    if found := _QUARTER.fullmatch(text):
        return 4 * int(found[3]) + int(found[1] or found[2]) - 1
    if re.fullmatch("q[1-4]", text) and before is not None and before % 4 + 1 == int(text[1]):
        return before + 1
    if found := _NUMBERED.fullmatch(text):
        return abs(int(found[1])) if text[0] != "-" else int(found[1])
    if found := _MONTH.fullmatch(text):
        month = _MONTHS.index(found[1]) + 1
        return before + 1 if before is not None and before % 12 + 1 == month else month
    return 0 if _START.fullmatch(text) else None
