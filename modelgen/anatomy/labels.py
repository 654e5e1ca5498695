"""What the sheet calls a cell: its row label, its column heading and its unit."""

import re
from bisect import bisect_left
from functools import cache

from modelgen.anatomy.axes import filled_places, key_at
from modelgen.anatomy.cells import Cells
from modelgen.anatomy.formats import show_date
from modelgen.anatomy.timelines import TimeAxis, Timelines
from modelgen.cases.unit_words import is_unit
from modelgen.reader import Key

_UNIT_IN_LABEL = re.compile(r"[(\[]([^()\[\]]+)[)\]]\W*$")
_NO_LABEL = re.compile(r"\W*|yes|no|ok|n\.?/?a\.?|[\W\d]*[.,]\d+\W*", re.IGNORECASE)
_LONGEST_LABEL = 60
_LONGEST_UNIT = 24
_UNITS_HEADING = re.compile(r"units?(?: of measure\w*)?|uom|einheit(?:en)?|unités?|unidad(?:es)?", re.IGNORECASE)
_REMARKS_HEADING = re.compile(r"notes?|comments?|remarks?|sources?|references?|valid|scenario", re.IGNORECASE)


class Labels:
    def __init__(self, cells: Cells, timelines: Timelines) -> None:
        self._cells, self._timelines = cells, timelines
        self._value_of = cells.value
        self._captions = cache(self._find_captions)
        self._asides = cache(self._find_asides)

    def row_label(self, key: Key) -> str:
        """The nearest text to the left that is no unit or remark; in a table that runs downwards, the row's period."""
        texts = self._texts_before(key, across=True)
        named = [text for column, text in texts if self._is_a_name(key, column, text)]
        return next(iter([text for text in named if len(text) > 3] or named or [text for _, text in texts[-1:]]), "")

    def heading(self, key: Key) -> str:
        """The column's period, or else the nearest text above."""
        sheet, row, column = key
        beside = (self._value_of((sheet, row, column + step)) for step in (-2, -1, 1, 2))
        is_alone = all(value is None or (isinstance(value, str) and value) for value in beside)
        # A lone figure in a list has nothing to do with a timeline, or a note, that happens to lie above it.
        if is_alone and self.row_label(key) and not self.timeline(key, across=False):
            return ""
        texts = [text for _, text in self._texts_before(key, across=False)]
        return next((text for text in texts if not is_unit(text)), texts[0] if texts else "")

    def unit(self, key: Key) -> str:
        """From a cell beside the label or the value, brackets in the label or heading, or a percent format."""
        sheet, row, column = key
        after = self._text((sheet, row, column + 1))
        for place, text in (*self._texts_before(key, across=True)[:-1], (column + 1, after)):
            if text and (is_unit(text) or self._aside(key, place) == "unit"):
                return text.strip("()[]")
        for text in (self.row_label(key), self.heading(key)):
            if (found := _UNIT_IN_LABEL.search(text)) and is_unit(found[1]):
                return found[1]
        return "%" if "%" in self.number_format(key) else ""

    def caption(self, key: Key, *, period_last: bool = False) -> str:
        """Such as "Variable costs, year 8". The row comes first, unless it is a period and `period_last` is set."""
        names = [self.row_label(key), self.heading(key)]
        timeline = self._timelines.over(key, across=False) if period_last else None
        if timeline and names[0] == timeline.name(self._cells, key[1]):
            names.reverse()
        parts = dict.fromkeys(filter(None, names))
        return ", ".join(text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…" for text in parts)

    def timeline(self, key: Key, across: bool = True) -> TimeAxis | None:
        return self._timelines.over(key, across)

    def is_period(self, key: Key) -> bool:
        return self._timelines.is_period(key)

    def number_format(self, key: Key) -> str:
        return self._timelines.formats.of(key)

    def date(self, serial: float) -> str:
        return show_date(self._cells.book, serial)

    def _text(self, key: Key) -> str:
        value = self._value_of(key)
        return (
            " ".join(value.split()).rstrip(" :=") if isinstance(value, str) and not _NO_LABEL.fullmatch(value) else ""
        )

    def _texts_before(self, key: Key, across: bool) -> list[tuple[int, str]]:
        """The nearest cluster of captions before the cell in its row, or column; the nearest comes first."""
        sheet, row, column = key
        places, texts = self._captions(sheet, across, row if across else column)
        end = start = bisect_left(places, column if across else row)
        while start > 0 and end - start < 4 and (start == end or places[start] - places[start - 1] <= 2 + across):
            start -= 1
        if across and start and not any(self._is_a_name(key, places[at], texts[at]) for at in range(start, end)):
            # A label in a wide or merged cell lies far from its unit, but nothing lies between them.
            filled = self._cells.book.sheets[sheet].rows[row]
            start -= filled[bisect_left(filled, places[start]) - 1] == places[start - 1]
        return list(zip(places[start:end], texts[start:end], strict=True))[::-1]

    def _find_captions(self, sheet: str, across: bool, line: int) -> tuple[list[int], list[str]]:
        """Where a row, or column, holds text or crosses a timeline, and what it says there."""
        captions: dict[int, str] = {}
        last_period = -1
        for place in filled_places(self._cells, sheet, across, line):
            key = key_at(sheet, across, line, place)
            if timeline := self._timelines.through(key, not across):
                # Of timelines that are stacked, the first is the sheet's own and the rest are its helpers.
                captions[place] = (
                    captions[last_period] if last_period == place - 1 else timeline.name(self._cells, line)
                )
                last_period = place
            elif (text := self._text(key)) and (across or not self._is_a_setting(key)):
                captions[place] = text
        return list(captions), list(captions.values())

    def _is_a_setting(self, key: Key) -> bool:
        """True for the "P90" of "Energy case | choice | P90", which is a value and heads nothing below it."""
        texts = self._texts_before(key, across=True)
        return len(texts) > 1 and self._aside(key, texts[0][0]) == "unit" and self._is_a_name(key, *texts[1])

    def _is_a_name(self, key: Key, column: int, text: str) -> bool:
        return not is_unit(text) and not self._aside(key, column)

    def _aside(self, key: Key, column: int) -> str:
        """Whether, in the cell's row, a column gives a "unit" or a "remark". Empty if it does neither."""
        return self._asides(key[0], column).get(key[1], "")

    def _find_asides(self, sheet: str, column: int) -> dict[int, str]:
        """A column is one of units under the heading "Unit", or if most of its texts are units."""
        rows = filled_places(self._cells, sheet, False, column)
        texts = {row: value.strip() for row in rows if isinstance(value := self._value_of((sheet, row, column)), str)}
        units = sum(is_unit(text) for text in texts.values())
        kind = "unit" if units > 1 and 2 * units >= sum(map(bool, texts.values())) else ""
        asides = {}
        for row, text in texts.items():
            heads_a_column = self._cells.book.sheets[sheet].rows[row][0] < column
            if heads_a_column and _UNITS_HEADING.fullmatch(text):
                kind = "unit"
            elif heads_a_column and _REMARKS_HEADING.fullmatch(text):
                kind = "remark"
            elif heads_a_column and (kind == "remark" or len(text) <= _LONGEST_UNIT):
                asides[row] = kind
        return asides
