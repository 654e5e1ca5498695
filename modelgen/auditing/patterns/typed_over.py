"""Typed numbers that stand where a neighbour's formula could, and the roles that make that normal."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import groupby

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.axes import stepped
from modelgen.anatomy.roles import PERIODS, Direction, Role
from modelgen.anatomy.strips import Strip
from modelgen.anatomy.sums import is_plain_sum
from modelgen.auditing.patterns.neighbours import Expectation, feeds_soon
from modelgen.reader import CellError, Key

_ACTUALS = re.compile(r"\b(actuals?|historic(al)?|audited)\b|\d\d ?A$", re.IGNORECASE)
_ARITHMETIC = frozenset("+-*/^")
_CHOICES = frozenset({"IF", "ISBLANK", "ISNUMBER"})
LONGEST_RUN = 60
ROUND_DIGITS = 2
"""People choose figures of so few digits, such as 4.5% or 1,200. A formula seldom gives one."""
_MOST_ROUNDING = 0.03
_FEW_TYPED = 4


def digits(number: float) -> int:
    """How many digits say something: 3 for 348,000."""
    return len(f"{abs(number):.9e}".partition("e")[0].replace(".", "").rstrip("0"))


class TypedOver:
    """A typed cell, and the formula that its neighbours would put there. `run` is all the typed cells in a row."""

    def __init__(self, expected: Expectation, run: list[Key]) -> None:
        self.expected, self.run = expected, run
        self.anatomy, self.key = expected.anatomy, expected.target
        self.number = self.anatomy.number(self.key) or 0.0

    @property
    def is_lone(self) -> bool:
        return len(self.run) == 1

    @cached_property
    def matches(self) -> bool:
        """Whether the typed number is the formula's value, perhaps rounded to the digits typed."""
        typed, value = self.anatomy.value(self.key), self.expected.value
        if not isinstance(typed, float) or not isinstance(value, float):
            return typed == value
        decimals = len(f"{typed:.10f}".rstrip("0").partition(".")[2])
        gap = abs(typed - value)
        # A round figure near the one before it is a new assumption, not that one rounded.
        is_near_by_nature = digits(typed) <= ROUND_DIGITS and len(self.expected.moving) < 2
        allowed = _MOST_ROUNDING / 10 if is_near_by_nature else _MOST_ROUNDING
        is_rounded = gap <= min(0.51 * 10**-decimals, allowed * abs(value))
        return gap <= 1e-6 * abs(value) or is_rounded

    @property
    def is_pasted(self) -> bool:
        """Whether it matches in more than a 0 does."""
        return bool(self.number) and self.matches

    @cached_property
    def is_between_copies(self) -> bool:
        """Whether the typed run touches the pattern at both ends."""
        strip = self.expected.strip
        start = bisect_left(strip.cells, min(self.run[0], self.run[-1]))
        ends = strip.cells[max(start - 1, 0)], strip.cells[min(start + len(self.run), len(strip.cells) - 1)]
        return all(strip.pattern_of.get(end) is self.expected.pattern for end in ends)

    @property
    def is_total(self) -> bool:
        expected = self.expected
        return expected.tree is not None and is_plain_sum(expected.tree) and not expected.is_link


def typed_runs(anatomy: Anatomy, strip: Strip) -> Iterator[tuple[Key, list[Key]]]:
    """Each formula that has typed cells beside it, with those cells, the nearest first."""

    def is_typed(key: Key) -> bool:
        shape = anatomy.shape_of.get(key)
        return shape is None or (len(shape.tokens) == len(shape.numbers) == 1 and len(strip.pattern_of[key].cells) < 3)

    runs = [(typed, list(run)) for typed, run in groupby(strip.cells, is_typed)]
    for index, (typed, run) in enumerate(runs):
        if typed:
            sides = [(runs[index - 1][1][-1], run)] if index else []
            sides += [(runs[index + 1][1][0], run[::-1])] if index + 1 < len(runs) else []
            yield from (side for side in sides if anatomy.shape_of[side[0]].references)


# Where a typed number is normal


def is_another_line(typed: TypedOver) -> bool:
    """In a schedule, the formula above a cell belongs to another line: costs need not be worked out as sales are."""
    return typed.expected.direction is Direction.LINES


def is_a_heading(typed: TypedOver) -> bool:
    """The years over a table, the 1 that starts a counter, and the axis of a data table."""
    expected = typed.expected
    if expected.role is Role.HEADER and expected.source_role is Role.HEADER and expected.strip.across:
        return expected.is_before and not (typed.is_lone and expected.moving and not expected.runs_on)
    return expected.role in (Role.HEADER, Role.AXIS)


def is_beside_the_periods(typed: TypedOver) -> bool:
    """A constant before a row's first period, or an adjustment between history and forecast."""
    roles = {typed.expected.role, typed.expected.source_role}
    return Role.ASIDE in roles and bool(roles & PERIODS) and not (typed.is_lone and is_beyond_chance(typed))


def follows_a_column_that_is_no_period(typed: TypedOver) -> bool:
    """After the year's total among quarters, the row's formula would read that total, so the figure is typed afresh."""
    expected = typed.expected
    before = stepped(typed.key, -1, expected.strip.across)
    reads_it = any(area.first == before for area in expected.moving)
    return reads_it and expected.role in PERIODS and typed.anatomy.roles.of(before) is Role.ASIDE


def is_history_before_a_forecast(typed: TypedOver) -> bool:
    """Reported figures are typed, and the formula belongs to the years that follow."""
    expected = typed.expected
    if expected.role in PERIODS:
        is_past = expected.role is Role.HISTORY and expected.source_role is Role.FORECAST
        return is_past and not typed.is_between_copies
    return expected.is_before and bool(_ACTUALS.search(typed.anatomy.labels.heading(typed.key)))


def is_a_forecast_assumption(typed: TypedOver) -> bool:
    """A ratio that is worked out for the past and chosen for the future, such as days of stock."""
    expected = typed.expected
    is_future = expected.role is Role.FORECAST and expected.source_role is Role.HISTORY
    return is_future and not typed.is_between_copies and (not typed.is_lone or expected.is_circular)


def is_an_opening_figure(typed: TypedOver) -> bool:
    """An outlay or a 0 in year 0, a base year's figure, or the 1 of a discount factor."""
    expected = typed.expected
    if not expected.is_before:
        return False
    if expected.runs_on and expected.lacks_inputs:
        return True
    if typed.number == 1 and expected.direction is Direction.TIME and not expected.is_link:
        return True
    return expected.role is Role.OPENING and not typed.is_pasted and not _is_like_any_year(typed)


def is_the_source_of_its_neighbours(typed: TypedOver) -> bool:
    """A base year of an index or a reported balance, from which the formula's own inputs are worked out.

    Only in a list does that mark a fault: some of its rows then run one way, and some the other.
    """
    return typed.expected.is_circular and typed.expected.direction is not Direction.ITEMS


def feeds_what_the_formula_would_read(typed: TypedOver) -> bool:
    """An opening balance in the column of totals: the total of its row would read it back, in a loop."""
    expected = typed.expected
    return not expected.is_circular and not typed.matches and feeds_soon(typed.anatomy, typed.key, expected.moving)


def is_in_a_line_of_inputs(typed: TypedOver) -> bool:
    """A typed row between rows of formulas, or a typed column between columns of them."""
    expected, strips = typed.expected, typed.anatomy.strips
    if (typed.is_pasted and digits(typed.number) > ROUND_DIGITS) or not is_among_typed(typed):
        return False
    if typed.is_lone and typed.is_between_copies and expected.strip.across:
        return False
    crossing = strips.through(typed.key, not expected.strip.across)
    beside = strips.copies(expected.source, not expected.strip.across)
    return beside > 1 and not (crossing.pattern_of and expected.support > 4)


def is_an_override_among_cases(typed: TypedOver) -> bool:
    """Columns of cases repeat a typed input by a link, and it is their purpose that some are typed over."""
    expected = typed.expected
    base = expected.areas[0]
    repeats = set(expected.areas) == {base} and base.is_cell and _ARITHMETIC.isdisjoint(expected.shape.outline)
    if not repeats or expected.shape.functions - _CHOICES or base[:2] != typed.key[:2]:
        return False
    is_a_series = expected.strip.across and expected.direction is Direction.TIME and expected.support > 2
    return base.first not in typed.anatomy.shape_of and not is_a_series


NORMAL: tuple[Callable[[TypedOver], bool], ...] = (
    is_another_line,
    is_a_heading,
    is_an_override_among_cases,
    is_history_before_a_forecast,
    is_a_forecast_assumption,
    is_beside_the_periods,
    follows_a_column_that_is_no_period,
    is_an_opening_figure,
    is_in_a_line_of_inputs,
    is_the_source_of_its_neighbours,
    feeds_what_the_formula_would_read,
)


# Where it was probably meant


def is_a_step_in_an_assumption(typed: TypedOver) -> bool:
    """A new figure in a row that only carries the last one forward: 14%, =C5, =D5, 13%, =F5."""
    expected = typed.expected
    before = stepped(typed.key, -1, expected.strip.across)
    carries_forward = [area.first for area in expected.moving] == [before] and expected.moving[0].is_cell
    only_adds = not expected.shape.functions and {"*", "/", "^"}.isdisjoint(expected.shape.outline)
    is_chosen = expected.is_link or digits(typed.number) <= ROUND_DIGITS + 1
    # A figure that breaks a timeline is no period itself, so its neighbour's role tells.
    is_in_a_timeline = Role.HEADER in (expected.role, expected.source_role)
    is_new = not typed.matches and is_chosen and not is_in_a_timeline
    return carries_forward and only_adds and is_new


def is_a_reported_subtotal(typed: TypedOver) -> bool:
    """A total copied from published accounts together with its parts. They agree, and will not change."""
    expected = typed.expected
    if expected.role is Role.HISTORY:
        is_reported = typed.is_total or not typed.is_lone
    else:
        is_reported = expected.role in PERIODS and not typed.is_lone and _has_typed_parts(typed)
    return is_reported and typed.matches and not expected.is_link


def is_a_known_point(typed: TypedOver) -> bool:
    """Measured figures between which a fitted curve, which reads only the year, fills the gaps."""
    expected = typed.expected
    reads_only_time = all(typed.anatomy.roles.of(area.first) is Role.HEADER for area in expected.areas)
    others = sum(key not in expected.strip.pattern_of for key in expected.strip.cells)
    return reads_only_time and others > 2 and expected.role is not Role.HEADER


def is_all_or_nothing_at_the_end(typed: TypedOver) -> bool:
    """A 100% that pays a loan off in its last month, or that gives one owner the whole."""
    expected = typed.expected
    return (
        typed.number == 1 and not expected.is_inside and (not typed.matches or expected.direction is not Direction.TIME)
    )


def has_no_formula_that_would_work(typed: TypedOver) -> bool:
    """The neighbours' formula would divide by zero in this cell, so its figure had to be typed."""
    return isinstance(typed.expected.value, CellError)


def is_an_item_with_its_own_estimate(typed: TypedOver) -> bool:
    """In a list, a quoted price may replace the default formula. A lone one in a long table is still suspect."""
    expected = typed.expected
    if expected.direction is not Direction.ITEMS or is_beyond_chance(typed) or typed.is_total:
        return False
    if expected.is_circular:
        return False
    is_the_only_one = len(expected.strip.cells) - len(expected.strip.pattern_of) <= 1
    return not (
        is_the_only_one and typed.number and expected.support > 3 and len(expected.moving) > 1 - typed.is_between_copies
    )


def is_an_idle_zero(typed: TypedOver) -> bool:
    """A 0 where the formula gives 0 too. It matters only if it breaks a row, whose inputs may change."""
    strip = typed.expected.strip
    is_rare = len(strip.cells) - len(strip.pattern_of) <= _FEW_TYPED
    is_a_break = typed.is_lone and is_rare and strip.across and typed.expected.role is not Role.HISTORY
    return not typed.number and typed.matches and not is_a_break


MEANT: tuple[Callable[[TypedOver], bool], ...] = (
    is_a_step_in_an_assumption,
    is_a_reported_subtotal,
    is_a_known_point,
    is_all_or_nothing_at_the_end,
    has_no_formula_that_would_work,
    is_an_item_with_its_own_estimate,
    is_an_idle_zero,
)


def is_beyond_chance(typed: TypedOver) -> bool:
    """Whether the formula gives the typed number to so many digits that it must have been its source."""
    anatomy, expected = typed.anatomy, typed.expected
    is_hemmed_in = typed.is_lone and typed.is_between_copies and len(expected.moving) > 1
    if digits(typed.number) <= ROUND_DIGITS - is_hemmed_in or expected.lacks_inputs or not expected.moving:
        return False
    if any(area.height * area.width > LONGEST_RUN * 4 for area in expected.moving):
        return False
    # In a line that repeats one typed figure, some cell will agree with some formula.
    beside = [stepped(typed.key, steps, not expected.strip.across) for steps in (-1, 1)]
    if all(anatomy.is_typed_number(key) and anatomy.number(key) == typed.number for key in beside):
        return False
    return typed.matches


def is_among_typed(typed: TypedOver) -> bool:
    """Whether three in four cells are typed in the line that crosses the pattern at this cell."""
    crossing = typed.anatomy.strips.through(typed.key, not typed.expected.strip.across)
    return len(crossing.cells) > 2 and 4 * len(crossing.pattern_of) <= len(crossing.cells)


def _has_typed_parts(typed: TypedOver) -> bool:
    anatomy = typed.anatomy
    parts = [key for area in typed.expected.areas for key in anatomy.filled(area)]
    return typed.is_total and all(map(anatomy.is_typed_number, parts)) and anatomy.roles.is_data(typed.key)


def _is_like_any_year(typed: TypedOver) -> bool:
    """Whether year 0 has all the formula's inputs, and its typed figure is no outlay but about the usual size."""
    expected = typed.expected
    has_inputs = len(expected.moving) > 1 and all(typed.anatomy.number(area.first) for area in expected.moving)
    return (
        has_inputs and isinstance(expected.value, float) and 0 < expected.value / 3 < typed.number < expected.value * 3
    )
