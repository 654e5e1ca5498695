"""What the sheet calls a cell: its row label, its column heading and its unit."""

import re
from bisect import bisect_left
from collections.abc import Callable
from datetime import date, timedelta
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

from modelgen.reader import Book, Key, Value
from modelgen.reader.number_formats import is_date_format, number_formats

_UNIT_WORD = (
    r"[$€£₹¥%x×#]|[kmgt]?w[hpe]?(?:th)?|usd|eur|gbp|inr|rs\.?|cr|crores?|lakhs?|mn?|bn|k|millions?|'?000s?|y|yrs?|years?"
    r"|months?|days?|h|hrs?|hours?|kg|t|tons?|tonnes?|[mg]j|(?:mm)?btu|m[23²³]|km|l|p\.?a\.?|per|units?|flag|factor"
    r"|index|ratio|date|number|count|times"
)
_UNIT = re.compile(rf"[(\[]?(?:(?>{_UNIT_WORD})(?![a-z])[-/ ·*]*|[$€£₹¥]){{1,5}}[)\]]?", re.IGNORECASE)
_UNIT_IN_LABEL = re.compile(r"[(\[]([^()\[\]]+)[)\]]\W*$")
_NO_LABEL = re.compile(r"\W*|yes|no|n\.?/?a\.?|[\W\d]*[.,]\d+\W*", re.IGNORECASE)
_TIME_WORD = re.compile(r"\b(years?|yr|periods?|months?|quarters?|fy)\b", re.IGNORECASE)
_LONGEST_LABEL = 60
_DAY_ZERO = date(1899, 12, 30)


class Timeline(NamedTuple):
    """A row of periods if `across`, else a column. `periods` maps each column, or row, to its number."""

    sheet: str
    across: bool
    line: int
    periods: dict[int, float]
    is_dates: bool


class Labels:
    def __init__(self, book: Book, value_of: Callable[[Key], Value]) -> None:
        self._book, self._value_of = book, value_of
        self._captions = cache(self._find_captions)
        self._timeline_in = cache(self._find_timeline)

    def row_label(self, key: Key) -> str:
        """The nearest text to the left that is no unit; in a table that runs downwards, the row's period."""
        texts = self._texts_before(key, across=True)
        named = [text for text in texts if not _UNIT.fullmatch(text)]
        return next(iter([text for text in named if len(text) > 3] or named or texts[-1:]), "")

    def heading(self, key: Key) -> str:
        """The column's period, or else the nearest text above."""
        sheet, row, column = key
        beside = (self._value_of((sheet, row, column + step)) for step in (-2, -1, 1, 2))
        is_alone = all(value is None or (isinstance(value, str) and value) for value in beside)
        # A lone figure in a list has nothing to do with a timeline, or a note, that happens to lie above it.
        if is_alone and self.row_label(key) and not self.timeline(key, across=False):
            return ""
        texts = self._texts_before(key, across=False)
        return next((text for text in texts if not _UNIT.fullmatch(text)), texts[0] if texts else "")

    def unit(self, key: Key) -> str:
        """From a cell beside the label or the value, brackets in the label or heading, or a percent format."""
        sheet, row, column = key
        after = self._text((sheet, row, column + 1))
        for text in (*self._texts_before(key, across=True)[:-1], after):
            if _UNIT.fullmatch(text):
                return text.strip("()[]")
        for text in (self.row_label(key), self.heading(key)):
            if (found := _UNIT_IN_LABEL.search(text)) and _UNIT.fullmatch(found[1]):
                return found[1]
        return "%" if "%" in self.number_format(key) else ""

    def caption(self, key: Key) -> str:
        """Such as "Variable costs, year 8"."""
        parts = dict.fromkeys(text for text in (self.row_label(key), self.heading(key)) if text)
        return ", ".join(text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…" for text in parts)

    def timeline(self, key: Key, across: bool = True) -> Timeline | None:
        """The nearest row of periods above the cell, or column of periods to its left if not `across`."""
        sheet, row, column = key
        line, place = (column, row) if across else (row, column)
        places = self._captions(sheet, not across, line)[0]
        for found in reversed(places[: bisect_left(places, place)]):
            if (timeline := self._timeline_in(sheet, across, found)) and line in timeline.periods:
                return timeline
        return None

    def is_period(self, key: Key) -> bool:
        """Whether the cell is itself part of a timeline."""
        sheet, row, column = key
        across, down = self._timeline_in(sheet, True, row), self._timeline_in(sheet, False, column)
        return bool((across and column in across.periods) or (down and row in down.periods))

    def number_format(self, key: Key) -> str:
        cell = self._book.sheets[key[0]].cells.get(key[1:])
        return self._formats[cell.style] if cell and 0 <= cell.style < len(self._formats) else "General"

    def date(self, serial: float) -> str:
        shift = 1462 if self._book.counts_from_1904 else 0
        return f"{_DAY_ZERO + timedelta(days=min(max(serial, 0), 2_900_000) + shift):%d %b %Y}".lstrip("0")

    @cached_property
    def _formats(self) -> list[str]:
        return number_formats(self._book)

    def _text(self, key: Key) -> str:
        value = self._value_of(key)
        return (
            " ".join(value.split()).rstrip(" :=") if isinstance(value, str) and not _NO_LABEL.fullmatch(value) else ""
        )

    def _texts_before(self, key: Key, across: bool) -> list[str]:
        """The nearest cluster of captions before the cell in its row, or column; the nearest comes first."""
        sheet, row, column = key
        places, texts = self._captions(sheet, across, row if across else column)
        end = start = bisect_left(places, column if across else row)
        while start > 0 and end - start < 4 and (start == end or places[start] - places[start - 1] <= 2 + across):
            start -= 1
        return texts[start:end][::-1]

    def _find_captions(self, sheet: str, across: bool, line: int) -> tuple[list[int], list[str]]:
        """Where a row, or column, holds text or crosses a timeline, and what it says there."""
        grid = self._book.sheets[sheet]
        captions: dict[int, str] = {}
        last_period = -1
        for place in (grid.rows if across else grid.columns).get(line, ()):
            key = (sheet, line, place) if across else (sheet, place, line)
            timeline = self._timeline_in(sheet, not across, place)
            if timeline and line in timeline.periods:
                # Of timelines that are stacked, the first is the sheet's own and the rest are its helpers.
                captions[place] = captions[last_period] if last_period == place - 1 else self._period(timeline, line)
                last_period = place
            elif text := self._text(key):
                captions[place] = text
        return list(captions), list(captions.values())

    def _period(self, timeline: Timeline, place: int) -> str:
        number = timeline.periods[place]
        if timeline.is_dates:
            return self.date(number)
        word = self._time_word(timeline) if number < 1900 else ""
        return f"{word} {number:g}".strip()

    def _time_word(self, timeline: Timeline) -> str:
        sheet, across, line, periods, _ = timeline
        grid, first = self._book.sheets[sheet], next(iter(periods))
        places = (grid.rows if across else grid.columns)[line]
        before = [(line, place) for place in places[: bisect_left(places, first)][::-1][:4]] + [(line - 1, first)]
        texts = (self._text((sheet, one, other) if across else (sheet, other, one)) for one, other in before)
        found = next((found for text in texts if (found := _TIME_WORD.search(text))), None)
        return found[1].lower().removesuffix("s") if found else ""

    def _find_timeline(self, sheet: str, across: bool, line: int) -> Timeline | None:
        """The longest run of evenly rising whole numbers, if they are years, dates or are called periods."""
        grid = self._book.sheets[sheet]
        best: dict[int, float] = {}
        run: dict[int, float] = {}
        last = 0.0
        for place in (grid.rows if across else grid.columns).get(line, ()):
            value = self._value_of((sheet, line, place) if across else (sheet, place, line))
            if not isinstance(value, float) or not value.is_integer():
                if run:
                    run = {}
                continue
            if not (value - last == 1 or (last > 10_000 and 27 < value - last < 367)):
                run = {}
            run[place] = last = value
            best = run if len(run) > len(best) else best
        if len(best) < 3:
            return None
        first, number = next(iter(best.items()))
        is_dates = is_date_format(self.number_format((sheet, line, first) if across else (sheet, first, line)))
        timeline = Timeline(sheet, across, line, best, is_dates and number > 10_000)
        if timeline.is_dates or (1900 <= number <= 2200):
            return timeline
        counts = all(later - earlier == 1 for earlier, later in pairwise(best.values()))
        return timeline if counts and (self._time_word(timeline) or (number in (0, 1) and len(best) > 4)) else None
