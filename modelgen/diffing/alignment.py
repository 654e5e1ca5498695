"""Where each sheet, row and column of the old workbook is in the new one."""

from bisect import bisect_right
from collections.abc import Collection, Hashable, Mapping
from itertools import pairwise
from typing import NamedTuple

from modelgen.anatomy.alignment import Contents, Pairs, pair_lines
from modelgen.anatomy.anatomy import Anatomy
from modelgen.reader import Key, Reference
from modelgen.reader.addresses import LAST_COLUMN, LAST_ROW

_SAME_SHEET = 0.5


class Axis:
    """The rows, or the columns, of one sheet. Only filled lines were paired; the empty ones follow from the gaps."""

    def __init__(self, pairs: Pairs, old: Collection[int], new: Collection[int], last: int) -> None:
        self.inserted: list[int] = []
        self.removed: list[int] = []
        self._last = last
        for (old_from, new_from), (old_to, new_to) in pairwise([(0, 0), *pairs]):
            olds, news = range(old_from + 1, old_to), range(new_from + 1, new_to)
            self.inserted += _surplus(news, new, olds, old)
            self.removed += _surplus(olds, old, news, new)
        # Past the last pair, lines are new or gone only if the other side has nothing there.
        old_end, new_end = pairs[-1] if pairs else (0, 0)
        olds_left, news_left = (sorted(n for n in lines if n > end) for lines, end in ((old, old_end), (new, new_end)))
        self.inserted += [] if olds_left else news_left
        self.removed += [] if news_left else olds_left
        self._gone, self._added = set(self.removed), set(self.inserted)
        self._kept_before = [number - index for index, number in enumerate(self.inserted)]
        self._appended = new_end if not (olds_left and news_left) else last

    def forward(self, number: int) -> int | None:
        """The new number of an old line."""
        if number in self._gone:
            return None
        kept = number - bisect_right(self.removed, number)
        return number if number == self._last else kept + bisect_right(self._kept_before, kept)

    def is_inserted(self, number: int) -> bool:
        return number in self._added

    def spans(self, old: tuple[int, int], new: tuple[int, int]) -> bool:
        """Whether the new ends of a range are the old ones, but for lines that came or went."""
        if old == new and min(old) > self._appended:
            return True
        low, high = sorted(old)
        while low in self._gone and low < high:
            low += 1
        while high in self._gone and high > low:
            high -= 1
        start, end = self.forward(low), self.forward(high)
        if start is None or end is None:
            return False
        # An open end, past all that is filled, stays where it is when lines are only appended or cleared.
        end = max(new) if max(old) == max(new) > self._appended else end
        grown = [*range(min(new), start), *range(end + 1, min(max(new), end + len(self.inserted) + 1) + 1)]
        return min(new) <= start and end <= max(new) and all(map(self.is_inserted, grown))


def _surplus(longer: range, filled: Collection[int], shorter: range, filled_there: Collection[int]) -> list[int]:
    """Which lines of the longer gap have no counterpart: filled ones, if the other gap has fewer, then empty ones."""
    count = len(longer) - len(shorter)
    if count <= 0:
        return []
    spare = sum(number in filled for number in longer) - sum(number in filled_there for number in shorter)
    full = [number for number in reversed(longer) if number in filled]
    empty = [number for number in longer if number not in filled]
    return sorted([*full[: max(spare, 0)], *empty, *full[max(spare, 0) :]][:count])


class SheetPair(NamedTuple):
    old: str
    new: str
    rows: Axis
    columns: Axis


class Alignment:
    def __init__(self, old: Anatomy, new: Anatomy) -> None:
        self.sheets = {one: _align(old, new, one, other) for one, other in _pair_sheets(old, new).items()}

    def forward(self, key: Key) -> Key | None:
        """The new place of an old cell."""
        pair = self.sheets.get(key[0])
        row, column = (pair.rows.forward(key[1]), pair.columns.forward(key[2])) if pair else (None, None)
        return (pair.new, row, column) if pair and row and column else None

    def is_same(self, old: Reference, new: Reference, own: SheetPair) -> bool:
        """Whether a reference on one sheet still points where it did."""
        pair = self.sheets.get(old.sheet) if old.sheet else own
        if pair is None:
            return old == new
        if pair.new != (new.sheet or own.new) or old[5:] != new[5:]:
            return False
        if old.is_cell and new.is_cell and old[1:3] != new[1:3]:
            return self.forward((pair.old, old.top, old.left)) == (pair.new, new.top, new.left)
        rows = pair.rows.spans((old.top, old.bottom), (new.top, new.bottom))
        return rows and pair.columns.spans((old.left, old.right), (new.left, new.right))


def _pair_sheets(old: Anatomy, new: Anatomy) -> dict[str, str]:
    """By name, and then by content for those that were renamed."""
    pairs = {name: name for name in old.book.sheets if name in new.book.sheets}
    olds, news = (
        {
            name: {_mark(anatomy, (name, *at)) for at in sheet.cells}
            for name, sheet in anatomy.book.sheets.items()
            if name not in pairs
        }
        for anatomy in (old, new)
    )
    shares = [
        (2 * len(marks & others) / (len(marks) + len(others)) if marks or others else 1.0, one, other)
        for one, marks in olds.items()
        for other, others in news.items()
    ]
    for share, one, other in sorted(shares, reverse=True):
        if share >= _SAME_SHEET and one not in pairs and other not in pairs.values():
            pairs[one] = other
    return pairs


def _mark(anatomy: Anatomy, key: Key) -> Hashable:
    """What a cell holds, in a form that moving it doesn't change."""
    shape = anatomy.shape_of.get(key)
    return shape.outline if shape else "calculated" if anatomy.is_calculated(key) else anatomy.saved(key)


def _align(old: Anatomy, new: Anatomy, old_name: str, new_name: str) -> SheetPair:
    """Rows are paired on their contents alone, columns on the paired rows, and rows again on the paired columns."""
    sides = (old, old_name), (new, new_name)
    pairs: Pairs = []
    axes = {}
    for across in (True, False, True):
        known = [{pair[side]: index for index, pair in enumerate(pairs)} for side in (0, 1)]
        olds, news = (_lines(*side, across, crossing) for side, crossing in zip(sides, known, strict=True))
        pairs = pair_lines(olds, news)
        pairs = pairs if across else _without_detours(pairs, olds, news)
        axes[across] = Axis(pairs, olds.keys(), news.keys(), LAST_ROW if across else LAST_COLUMN)
    return SheetPair(old_name, new_name, axes[True], axes[False])


def _without_detours(pairs: Pairs, old: Mapping[int, Contents], new: Mapping[int, Contents]) -> Pairs:
    """A timeline's columns are so alike that a side table which moved can pull them along: six columns seem inserted
    here and six removed there. Wherever the shift comes back to what it was, no shift at all may fit better.
    """

    def shared(some: Pairs) -> int:
        return sum(len(old[one].marks & new[other].marks) for one, other in some)

    path, start = [(0, 0), *pairs], 0
    while start < len(path) - 1:
        low, shift = path[start][0], path[start][1] - path[start][0]
        end = next((at for at in range(start + 1, len(path)) if path[at][1] - path[at][0] == shift), start + 1)
        if end > start + 1:
            straight = [(one, one + shift) for one in range(low + 1, path[end][0]) if one in old and one + shift in new]
            if shared(straight) > shared(path[start + 1 : end]):
                path[start + 1 : end] = straight
        start += 1
    return path[1:]


def _lines(anatomy: Anatomy, name: str, across: bool, crossing: dict[int, int]) -> dict[int, Contents]:
    """`crossing` names the lines of the other direction that both versions have; if empty, none is known yet."""
    sheet, lines = anatomy.book.sheets[name], {}
    for number, places in (sheet.rows if across else sheet.columns).items():
        keys = {place: (name, number, place) if across else (name, place, number) for place in places}
        if shared := {place: key for place, key in keys.items() if place in crossing}:
            marks = [(crossing[place], _mark(anatomy, key)) for place, key in shared.items()]
        else:
            marks = [(-1, _mark(anatomy, key)) for key in keys.values()]
        results = frozenset([anatomy.saved(key) for key in keys.values() if key in anatomy.shape_of])
        lines[number] = Contents(
            frozenset(marks), results, next((mark for _, mark in marks if isinstance(mark, str)), None)
        )
    return lines
