"""A line of figures, across or down, found by its label."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

from modelgen.anatomy.axes import filled_places, key_at, line_of, place_of
from modelgen.anatomy.labelled import LabelledCells
from modelgen.anatomy.timelines import TimeAxis
from modelgen.reader import Key, Reference, Value

_NOTHING = re.compile(r"[\s\-–—]*|nil|n\.?/?a\.?", re.IGNORECASE)
_LONGEST_LABEL = 80
"""A longer text is a note, whose words say nothing of the figures after it."""
_LONGEST_UNIT = 16
"""A text no longer than "Rs crore a year" may be a unit."""
_LONGEST_SECTION = 20
"""A title more rows above a cell than this is probably another block's."""
_WIDEST_GAP = 3
"""A column may skip a row or two. After a longer step, the figures are another table's."""
_FEWEST_DOWN = 3
"""One or two figures under a label are as likely to be those of the next labels."""
_CELLS_COMPARED = 3
"""Two lines of one table overlap within their first few cells, even if one starts in year 0."""
_MOST_TOTALS, _MOSTLY = 2, 0.6
"""A line follows a timeline if all but a total or two, and at least this share, of its figures lie in periods."""
_LABELS: WeakKeyDictionary[LabelledCells, dict[str, dict[str, list[Key]]]] = WeakKeyDictionary()


class Series(NamedTuple):
    """`cells` hold figures. Under a timeline, they are only those that lie in a period."""

    label: str
    across: bool
    cells: list[Key]
    timeline: TimeAxis | None

    @property
    def number(self) -> int:
        """Its row, or its column."""
        return line_of(self.cells[0], self.across)

    def beside(self, key: Key) -> Key:
        """This line's cell in the period of another line's."""
        return key_at(key[0], self.across, self.number, place_of(key, self.across))

    def distance(self, other: "Series") -> int | None:
        """How many lines later `other` comes, if it belongs to the same table."""
        if (self.cells[0][0], self.across) != (other.cells[0][0], other.across):
            return None
        overlaps = any(self.beside(key) in self.cells for key in other.cells[:_CELLS_COMPARED])
        return other.number - self.number if overlaps else None

    def when(self, anatomy: LabelledCells, key: Key) -> str:
        """Such as " in year 8"; empty without a timeline."""
        place = place_of(key, self.across)
        return f" in {self.timeline.name(anatomy, place)}" if self.timeline and place in self.timeline.periods else ""


def means_nothing(value: Value) -> bool:
    """Whether a cell is blank, or has a dash or the like for zero."""
    return value is None or (isinstance(value, str) and bool(_NOTHING.fullmatch(value)))


def texts(anatomy: LabelledCells, words: re.Pattern[str], sheet: str | None = None) -> Iterator[tuple[Key, str]]:
    """The labels that have these words."""
    for name in [sheet] if sheet else anatomy.book.sheets:
        found = [(key, text) for text, keys in _labels(anatomy)[name].items() if words.search(text) for key in keys]
        yield from sorted(found)


def _labels(anatomy: LabelledCells) -> dict[str, dict[str, list[Key]]]:
    """Where each short text stands, by sheet. Many rules ask, so the cells are gone through only once."""
    if anatomy not in _LABELS:
        _LABELS[anatomy] = {name: {} for name in anatomy.book.sheets}
        for name, found in _LABELS[anatomy].items():
            for position, cell in anatomy.book.sheets[name].cells.items():
                if isinstance(text := cell.value, str) and 0 < len(text) <= _LONGEST_LABEL:
                    found.setdefault(" ".join(text.split()), []).append((name, *position))
    return _LABELS[anatomy]


def labelled_lines(
    anatomy: LabelledCells, words: re.Pattern[str], shortest: int = 3, sheet: str | None = None
) -> list[Series]:
    """The figures after each label that has these words: along its row or down its column, whichever has more."""
    lines: dict[tuple[Key, bool], Series] = {}
    for key, label in texts(anatomy, words, sheet):
        found = [_line_after(anatomy, key, label, across) for across in (True, False)]
        line = max(found, key=lambda one: len(one.cells) if one.across or len(one.cells) >= _FEWEST_DOWN else 0)
        if len(line.cells) >= shortest and not _is_a_header(anatomy, line):
            lines[line.cells[0], line.across] = line
    return list(lines.values())


def _is_a_header(anatomy: LabelledCells, line: Series) -> bool:
    """True for the years that stand after a title such as "Balance Sheet"."""
    timeline = anatomy.timelines.through(line.cells[len(line.cells) // 2], line.across)
    return timeline is not None and timeline.kind != "count"


def _line_after(anatomy: LabelledCells, label_key: Key, label: str, across: bool) -> Series:
    sheet, line, start = label_key[0], line_of(label_key, across), place_of(label_key, across)
    cells: list[Key] = []
    last = start
    for place in filled_places(anatomy, sheet, across, line):
        if place <= start:
            continue
        value = anatomy.value(key := key_at(sheet, across, line, place))
        if not across and place - last > _WIDEST_GAP:
            break
        if isinstance(value, float):
            cells.append(key)
        elif not means_nothing(value) and (cells or len(str(value)) > _LONGEST_UNIT or place - start > 1 + across):
            break
        last = place
    timeline = anatomy.timelines.over(cells[len(cells) // 2], across) if len(cells) > 1 else None
    inside = [key for key in cells if timeline and timeline.period(key) is not None]
    if timeline and len(inside) >= max(len(cells) - _MOST_TOTALS, len(cells) * _MOSTLY):
        return Series(label, across, inside, timeline)
    return Series(label, across, cells, None)


def step(key: Key, across: bool, steps: int = 1) -> Key:
    return key_at(key[0], across, line_of(key, across), place_of(key, across) + steps)


def reference(key: Key, seen_from: Key, last: Key | None = None, fixed: bool = False) -> Reference:
    """A reference to a cell, or to the range from it to `last`."""
    sheet = None if key[0] == seen_from[0] else key[0]
    return Reference(sheet, *key[1:], *(last or key)[1:], fixed, fixed, fixed, fixed)


def section_of(anatomy: LabelledCells, key: Key) -> str:
    """The title of the block that a cell lies in: the nearest row above that starts with a text and has no figure."""
    sheet = anatomy.book.sheets[key[0]]
    for row in range(key[1] - 1, max(key[1] - _LONGEST_SECTION, 0), -1):
        cells = [(key[0], row, column) for column in sheet.rows.get(row, ()) if column <= key[2]]
        has_figures = any(anatomy.number(cell) is not None and not anatomy.timelines.is_period(cell) for cell in cells)
        if cells and isinstance(title := anatomy.value(cells[0]), str) and title.strip() and not has_figures:
            return " ".join(title.split())
    return ""


def _is_in_a_period(anatomy: LabelledCells, key: Key) -> bool:
    """Whether the figure is one of a row under a timeline. The text above it is then no name for it."""
    beside = (step(key, True, side) for side in (-1, 1))
    return anatomy.timelines.over(key) is not None and any(anatomy.number(one) is not None for one in beside)


def wording(anatomy: LabelledCells, key: Key) -> str:
    """All that the sheet says about one figure, in lower case: its label, or else its heading, and its unit."""
    labels = anatomy.labels
    after = anatomy.value(step(key, True))
    # A short text after the figure is its unit, unless it is the label of the next.
    is_unit = isinstance(after, str) and len(after) <= _LONGEST_UNIT and anatomy.number(step(key, True, 2)) is None
    unit = after if is_unit else ""
    name, before = labels.row_label(key), anatomy.value(step(key, True, -1))
    is_in_a_column = anatomy.timelines.over(key, across=False) or (
        isinstance(before, float) and not anatomy.timelines.over(key)
    )
    if isinstance(before, str) and len(before) > 2 and before != labels.unit(key):
        name = before if before in name or name in before else f"{before} {name * (not is_in_a_column)}"
    elif is_in_a_column or not (name or _is_in_a_period(anatomy, key)):
        name = labels.heading(key) or name
    return f"{name} {labels.unit(key).strip('%')} {unit}".lower().strip()
