"""What a person's workbook offers for matching: series under its timelines, and single figures."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.axes import filled_places, key_at, line_of
from modelgen.anatomy.lines import means_nothing, step
from modelgen.anatomy.timelines import TimeAxis, Timelines
from modelgen.cases.unit_words import is_unit
from modelgen.reader import Key

_MOST_FIGURES, _MOST_TIMELINES = 2_000, 300
_LONGEST_GAP = 12
"""After so many empty lines, only a row that fills most of the periods goes on with the table."""
_RESULT_WORDS = re.compile(r"npv|irr\b|present (value|worth)|rate\b|payback|\bcrf\b|lcoe|level+i[sz]ed|recovery factor")


class Figures(NamedTuple):
    """A series, with a cell for each period of its `timeline`; or one figure, with no timeline.

    `texts` is all that stands before it, the label first.
    """

    texts: tuple[str, ...]
    cells: tuple[Key, ...]
    timeline: TimeAxis | None = None

    @property
    def label(self) -> str:
        return self.texts[0] if self.texts else ""


def find_figures(anatomy: Anatomy) -> list[Figures]:
    finder = anatomy.timelines
    timelines = _outermost(finder)
    series = [one for timeline in timelines for one in _series_under(anatomy, finder, timeline, timelines)]
    taken = {key for one in series for key in one.cells}
    taken |= {timeline.key(place) for timeline in timelines for place in timeline.periods}
    return series[:_MOST_FIGURES] + list(islice(_single_figures(anatomy, taken), _MOST_FIGURES))


def _outermost(finder: Timelines) -> list[TimeAxis]:
    """One timeline for each table: of several stacked together, the longest, and then the one that counts periods."""

    def yields(one: TimeAxis, other: TimeAxis) -> bool:
        if (one.sheet, one.across) != (other.sheet, other.across) or not one.periods.keys() <= other.periods.keys():
            return False
        if abs(one.line - other.line) <= 2:
            return rank(one) > rank(other)
        return one.line > other.line and finder.counts_within(one, other)

    def rank(one: TimeAxis) -> tuple[int, bool, int]:
        return -len(one.periods), one.kind != "count", one.line

    timelines = list(islice(finder.everywhere(), _MOST_TIMELINES))
    return [one for one in timelines if not any(yields(one, other) for other in timelines)]


def _series_under(
    anatomy: Anatomy, finder: Timelines, timeline: TimeAxis, timelines: list[TimeAxis]
) -> Iterator[Figures]:
    rivals = [
        other.line
        for other in timelines
        if (other.sheet, other.across) == (timeline.sheet, timeline.across)
        and other.line > timeline.line
        and other.periods.keys() & timeline.periods.keys()
    ]
    end, last = min(rivals, default=float("inf")), timeline.line
    lines = {
        line
        for place in timeline.periods
        for line in filled_places(anatomy, timeline.sheet, not timeline.across, place)
    }
    for line in sorted(line for line in lines if timeline.line < line < end):
        cells = tuple(timeline.key(place, line) for place in timeline.periods)
        numbers = [key for key in cells if anatomy.number(key) is not None]
        if line - last > _LONGEST_GAP and 2 * sum(map(anatomy.is_calculated, numbers)) <= len(cells):
            continue
        last = line
        is_words = sum(not means_nothing(anatomy.value(key)) for key in cells) > 2 * len(numbers)
        is_counter = any(
            one.periods.keys() <= timeline.periods.keys() and len(one.periods) > len(cells) / 2
            for one in finder.along(timeline.sheet, timeline.across, line)
        )
        if not numbers or is_words or is_counter:
            continue
        if not _is_a_result(anatomy, cells, numbers) and not is_in_a_side_table(anatomy, cells, numbers):
            yield Figures(_texts_before(anatomy, cells[0], timeline.across), cells, timeline)


def is_in_a_side_table(anatomy: Anatomy, cells: tuple[Key, ...], numbers: list[Key]) -> bool:
    """True for a few figures that have a label of their own among the periods: a block of inputs under a timeline."""
    texts = (anatomy.value(key) for key in cells[: cells.index(numbers[-1])])
    has_label = any(isinstance(text, str) and not means_nothing(text) for text in texts)
    return has_label and 2 * len(numbers) < len(cells)


def _is_a_result(anatomy: Anatomy, cells: tuple[Key, ...], numbers: list[Key]) -> bool:
    """Whether a lone figure only happens to stand under a period, as an NPV under year 0 does."""
    if len(numbers) > 2:
        return False
    across = cells[0][1] == cells[1][1]
    beside = anatomy.value(step(numbers[0], True, -1))
    if not across:
        return isinstance(beside, str) and not means_nothing(beside)
    labels = " ".join(_texts_before(anatomy, numbers[0], True)).lower()
    sums_up = any(not area.is_cell for area in anatomy.areas(numbers[0]))
    return sums_up or bool(_RESULT_WORDS.search(labels))


def _texts_before(anatomy: Anatomy, key: Key, across: bool) -> tuple[str, ...]:
    """The texts that head a line, nearest first, but with units and serial numbers last."""
    sheet, line, start = key[0], line_of(key, across), key[2] if across else key[1]
    texts: list[str] = []
    for place in [place for place in filled_places(anatomy, sheet, across, line) if place < start][::-1][:5]:
        value = anatomy.value(key_at(sheet, across, line, place))
        if isinstance(value, str) and not means_nothing(value):
            texts.append(" ".join(value.split()))
        elif texts and not _is_a_unit(texts[-1]):
            break
    return tuple(sorted(texts, key=_is_a_unit))


def _is_a_unit(text: str) -> bool:
    """True for "Rs Cr", and for a serial number such as "2.1" or "(3)"."""
    return is_unit(text) or not any(map(str.isalpha, text))


def _single_figures(anatomy: Anatomy, taken: set[Key]) -> Iterator[Figures]:
    for name, sheet in anatomy.book.sheets.items():
        for position in sorted(sheet.cells):
            key = (name, *position)
            if key in taken or anatomy.number(key) is None:
                continue
            texts = _texts_before(anatomy, key, True) or _texts_before(anatomy, key, False)[:1]
            unit = anatomy.value(step(key, True))
            if texts:
                yield Figures((*texts, unit) if isinstance(unit, str) else texts, (key,))
