"""Timelines however they are written: 0, 1, 2; 2025, 2026; "Year 1", "FY26", "2025-26", "Jan"; or dates."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from functools import cache
from typing import Literal, NamedTuple

from modelgen.anatomy.anatomy import Anatomy
from modelgen.reader import Key
from modelgen.reader.number_formats import is_date_format

Kind = Literal["count", "calendar", "date"]

_NUMBERED = re.compile(
    r"(?:end of |eoy ?)?(?:years?|yr|y|fy|cy|ay|t|periods?|p|months?|mo|m|quarter|qtr|q)?[ .=-]*(-?\d{1,4})"
    r"(?:[-/–]\d{2,4})?(?:[aefp]|(?:st|nd|rd|th)? (?:year|yr|month))?(?: ?\(.*\))?"
)
_START = re.compile(r"now|today|start|initial|upfront|outset|construction")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = re.compile(rf"({'|'.join(_MONTHS)})[a-z]*[ '-]*\d*")
_TIME_WORD = re.compile(r"\b(years?|yrs?|periods?|months?|quarters?|fy|time|t|n|no|payment|instal+ment)\b", re.I)
_PER_YEAR = {
    12: re.compile(r"\bmonth|\bmo\b|^m ?\d", re.I),
    4: re.compile(r"\bquarter|\bqtr|^q ?\d", re.I),
    2: re.compile(r"half.?year|semi.?annual", re.I),
    1: re.compile(r"\byear|\byr|\bannual|\bfy|^y ?\d", re.I),
}
_SHORTEST = 3
_STACKED = 3


class Timeline(NamedTuple):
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

    def key(self, place: int, line: int | None = None) -> Key:
        return key_at(self.sheet, self.across, self.line if line is None else line, place)

    def period(self, key: Key) -> int | None:
        return self.periods.get(place_of(key, self.across))

    def name(self, anatomy: Anatomy, place: int) -> str:
        """A period as the sheet calls it, such as "year 8" or "FY26"."""
        header = anatomy.value(self.key(place))
        if isinstance(header, float) and self.kind == "count":
            return f"{({1: 'year', 4: 'quarter', 12: 'month'}).get(self.per_year or 0, 'period')} {header:g}"
        return anatomy.show(header, self.key(place)).strip('"')


def key_at(sheet: str, across: bool, line: int, place: int) -> Key:
    return (sheet, line, place) if across else (sheet, place, line)


def line_of(key: Key, across: bool) -> int:
    return key[1] if across else key[2]


def place_of(key: Key, across: bool) -> int:
    return key[2] if across else key[1]


def filled_places(anatomy: Anatomy, sheet: str, across: bool, line: int) -> list[int]:
    grid = anatomy.book.sheets[sheet]
    return (grid.rows if across else grid.columns).get(line, [])


def periods_a_year(text: str) -> int | None:
    return next((count for count, words in _PER_YEAR.items() if words.search(text)), None)


class Timelines:
    def __init__(self, anatomy: Anatomy) -> None:
        self._anatomy = anatomy
        self.along = cache(self._find)

    def everywhere(self) -> Iterator[Timeline]:
        for name, sheet in self._anatomy.book.sheets.items():
            for across, lines in ((True, sheet.rows), (False, sheet.columns)):
                yield from (timeline for line in lines for timeline in self.along(name, across, line))

    def over(self, key: Key, across: bool) -> Timeline | None:
        """The timeline that heads a cell. Of several stacked together, the first that counts periods."""
        sheet, line, place = key[0], line_of(key, across), place_of(key, across)
        crossing = filled_places(self._anatomy, sheet, not across, place)
        before = crossing[: bisect_left(crossing, line)][::-1]
        found = [one for other in before for one in self.along(sheet, across, other) if place in one.periods]
        heads = [
            one
            for index, one in enumerate(found)
            if not any(self.counts_within(one, outer) for outer in found[index + 1 :])
        ]
        stack = [one for one in heads if heads[0].line - one.line <= _STACKED]
        if not stack:
            return None
        chosen = next((timeline for timeline in reversed(stack) if timeline.kind == "count"), stack[0])
        return chosen._replace(per_year=chosen.per_year or next((one.per_year for one in stack if one.per_year), None))

    def counts_within(self, inner: Timeline, outer: Timeline) -> bool:
        """Whether a line of numbers under a timeline only counts something in its table, such as years in operation."""
        shared = sorted(inner.periods.keys() & outer.periods.keys())
        if inner.kind != "count" or not shared or inner.periods[shared[0]] == outer.periods[shared[0]]:
            return False
        starts_later = min(inner.periods) > min(outer.periods) and outer.kind == "count"
        is_derived = outer.kind == "count" and outer.key(shared[-1]) in self._anatomy.graph.precedents(
            inner.key(shared[-1])
        )
        return (starts_later and len(shared) == len(inner.periods)) or is_derived

    def _find(self, sheet: str, across: bool, line: int) -> list[Timeline]:
        runs: list[dict[int, int]] = [{}]
        last_place = last = 0
        for place in filled_places(self._anatomy, sheet, across, line):
            number = self._number(key_at(sheet, across, line, place), last if runs[-1] else None)
            follows = number is not None and (number - last == 1 or (last > 10_000 and 27 < number - last < 367))
            if runs[-1] and not (follows and place - last_place <= 2):
                runs.append({})
            if number is not None:
                runs[-1][place] = last = number
                last_place = place
        found = (self._timeline(sheet, across, line, run) for run in runs if len(run) >= _SHORTEST)
        return [timeline for timeline in found if timeline]

    def _number(self, key: Key, before: int | None) -> int | None:
        value = self._anatomy.value(key)
        if isinstance(value, float):
            return int(value) if value.is_integer() else None
        if not isinstance(value, str) or len(value) > 30:
            return None
        text = value.strip().lower()
        if found := _NUMBERED.fullmatch(text):
            return abs(int(found[1])) if text[0] != "-" else int(found[1])
        if found := _MONTH.fullmatch(text):
            month = _MONTHS.index(found[1]) + 1
            return before + 1 if before is not None and before % 12 + 1 == month else month
        return 0 if _START.fullmatch(text) else None

    def _timeline(self, sheet: str, across: bool, line: int, run: dict[int, int]) -> Timeline | None:
        anatomy, places, numbers = self._anatomy, list(run), list(run.values())
        second = key_at(sheet, across, line, places[1])
        if numbers[0] > 10_000:
            days = (numbers[-1] - numbers[1]) / (len(numbers) - 2)
            if days < 27 or not is_date_format(anatomy.labels.number_format(second)):
                return None
            return Timeline(sheet, across, line, {at: n for n, at in enumerate(places)}, "date", round(365.25 / days))
        header = anatomy.value(second)
        written = header.strip().lower() if isinstance(header, str) else ""
        if 1900 <= numbers[0] <= 2200 or (written.startswith("fy") and numbers[0] > 1):
            return Timeline(sheet, across, line, run, "calendar", 1)
        if _MONTH.fullmatch(written):
            return Timeline(sheet, across, line, run, "calendar", 12)
        caption = self._caption(sheet, across, line, places[0])
        named = bool(_TIME_WORD.search(caption)) or written[:1].isalpha()
        if not named and not (numbers[0] in (0, 1) and len(run) > 4):
            return None
        return Timeline(sheet, across, line, run, "count", periods_a_year(written) or periods_a_year(caption))

    def _caption(self, sheet: str, across: bool, line: int, first: int) -> str:
        places = filled_places(self._anatomy, sheet, across, line)
        before = [(line, place) for place in places[: bisect_left(places, first)][::-1][:4]] + [(line - 1, first)]
        values = (self._anatomy.value(key_at(sheet, across, *at)) for at in before)
        return next((value for value in values if isinstance(value, str) and _TIME_WORD.search(value)), "")
