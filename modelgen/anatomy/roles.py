"""What each cell is there for, and what runs along its row and its column."""

from collections.abc import Callable
from enum import Enum, auto
from functools import cache, cached_property
from itertools import pairwise

from modelgen.anatomy.axes import place_of, stepped
from modelgen.anatomy.checks import OwnCheck
from modelgen.anatomy.labelled import LabelledCells
from modelgen.anatomy.schedules import Schedule, Schedules
from modelgen.anatomy.strips import Strip, Strips
from modelgen.reader import Key

_SHORTEST_SERIES = 3
_TYPED_SHARE_OF_DATA = 0.75
"""In a table of data, the few formulas are subtotals."""
_FEWEST_DATA = 6


class Role(Enum):
    HEADER = auto()
    """A period of a timeline, or a number that heads a column: 1, 10, 50 and 100 units."""
    AXIS = auto()
    """One of the values that a data table tries."""
    TEXT = auto()
    """A label or a unit, typed or worked out."""
    CHECK = auto()
    OPENING = auto()
    """Year 0, or a typed base year."""
    HISTORY = auto()
    """A period that reports the past."""
    FORECAST = auto()
    """Any other period."""
    ASIDE = auto()
    """In a schedule's row but in no period: a total, a mean, an adjustment."""
    DATA = auto()
    """In a table of typed figures, such as a downloaded statement."""
    ASSUMPTION = auto()
    """A typed figure outside any table of data, which formulas read."""
    ITEM = auto()
    """Any other figure."""


PERIODS = frozenset({Role.OPENING, Role.HISTORY, Role.FORECAST})


class Direction(Enum):
    """What changes from cell to cell along a row or a column. It says how alike the cells should be."""

    TIME = auto()
    """One item, period after period."""
    CASES = auto()
    """Along a row that has no timeline: one item, for several scenarios, sizes or products."""
    ITEMS = auto()
    """Down a list, whose items may be unlike."""
    LINES = auto()
    """Down one period of a schedule, whose lines have nothing in common but the period."""


class Roles:
    def __init__(self, cells: LabelledCells, strips: Strips, checks: Callable[[], list[OwnCheck]]) -> None:
        self._cells, self._strips, self._checks = cells, strips, checks
        self.schedules = Schedules(cells)
        self.of = cache(self._find)
        self._is_mostly_typed = cache(self._count_typed)

    def schedule(self, key: Key) -> Schedule | None:
        """The schedule that the cell is in, or beside. One that runs across comes first."""
        found = [one for across in (True, False) if (one := self.schedules.holding(key, across))]
        return next((one for one in found if one.has_period(key)), found[0] if found else None)

    def direction(self, key: Key, across: bool) -> Direction:
        own = self.schedules.holding(key, across)
        if own and own.has_period(key):
            return Direction.TIME
        if across:
            return Direction.CASES
        crossing = self.schedules.holding(key, True)
        return Direction.LINES if crossing and crossing.has_period(key) else Direction.ITEMS

    def is_data(self, key: Key) -> bool:
        """Whether the cell stands in a table whose figures are nearly all typed, several columns of them."""
        row, column = self._strips.through(key, True), self._strips.through(key, False)
        beside = [self._strips.through(other, False) for other in row.cells if 0 < abs(other[2] - key[2]) <= 2]
        return self._is_mostly_typed(column) and any(map(self._is_mostly_typed, beside))

    def _find(self, key: Key) -> Role:
        cells, value = self._cells, self._cells.value(key)
        if key[0] not in cells.book.sheets:
            return Role.ITEM
        if key in self._axes_of_data_tables:
            return Role.AXIS
        schedule = self.schedule(key)
        if cells.timelines.is_period(key) or (schedule and self._heads(schedule, key)) or self._heads_cases(key):
            return Role.HEADER
        if key in cells.shape_of and key in self._check_cells:
            return Role.CHECK
        if isinstance(value, str) and any(map(str.isalpha, value)):
            return Role.TEXT
        if schedule and schedule.has_period(key):
            return _phase(schedule, place_of(key, schedule.axis.across))
        if schedule and schedule.axis.across:
            return Role.ASIDE
        if self.is_data(key):
            return Role.DATA
        return Role.ASSUMPTION if cells.is_typed_number(key) and cells.graph.is_read(key) else Role.ITEM

    def _heads(self, schedule: Schedule, key: Key) -> bool:
        return schedule.has_period(key) and schedule.axis.key(place_of(key, schedule.axis.across)) == key

    def _heads_cases(self, key: Key) -> bool:
        """True for a row of typed, rising whole numbers that has figures under it and none over it."""
        cells = self._cells
        if cells.number(stepped(key, -1, False)) is not None or cells.number(stepped(key, 1, False)) is None:
            return False
        row = self._strips.through(key, True)
        if row.pattern_of or len(row.cells) < _SHORTEST_SERIES or cells.timelines.over(key):
            return False
        numbers = [cells.number(one) or 0.0 for one in row.cells]
        is_round = all(len(f"{number:.0f}".rstrip("0")) <= 2 and number.is_integer() for number in numbers)
        return is_round and all(earlier < later for earlier, later in pairwise(numbers))

    def _count_typed(self, strip: Strip) -> bool:
        size = len(strip.cells)
        return size >= _FEWEST_DATA and size - len(strip.pattern_of) >= _TYPED_SHARE_OF_DATA * size

    @cached_property
    def _check_cells(self) -> set[Key]:
        return {key for check in self._checks() for key in check.cells}

    @cached_property
    def _axes_of_data_tables(self) -> set[Key]:
        axes: set[Key] = set()
        for sheet in self._cells.book.sheets.values():
            for _, top, left, bottom, right in (table.area for table in sheet.data_tables):
                axes.update((sheet.name, top - 1, column) for column in range(left, right + 1))
                axes.update((sheet.name, row, left - 1) for row in range(top, bottom + 1))
        return axes


def _phase(schedule: Schedule, place: int) -> Role:
    axis = schedule.axis
    if place == axis.start and ((axis.kind == "count" and axis.first == 0) or schedule.history == {place}):
        return Role.OPENING
    return Role.HISTORY if place in schedule.history else Role.FORECAST
