"""Differences that are no mistake: another accepted way to work a row out, a line that the case lacks, or a trifle."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from modelgen.anatomy.anatomy import Anatomy, shorten
from modelgen.auditing.against.discrepancies import Discrepancy
from modelgen.auditing.against.reference import Reference
from modelgen.auditing.against.series import ScaledSeries, Series
from modelgen.engine.operations import Array
from modelgen.errors import listed

_DAY_COUNTS = ((365, 365), (365, 365.25), (365, 360))
"""The days that are counted in a common year, and the days that they are divided by. A leap year has one more."""
_SMALL_GAP = 0.005
"""Half a per cent of a figure: more than any day count within a year's 365 leaves, less than a mistyped rate does."""
_SMALL_MOVE_OF_A_RATE, _SMALL_MOVE = 0.0005, 0.002
"""An IRR is quoted to a tenth of a point, and no decision turns on a five-hundredth of an NPV."""
_GAP_FROM_DATES = 0.02
"""The share by which exact dates can move a yearly IRR or NPV, where the flows can't be shown to be the same."""
_LINES_NAMED = 3


class Convention(NamedTuple):
    """`kind` is for programs and `reason` for people."""

    kind: Literal["degradation", "day-count", "dates", "losses", "extra-line", "negligible"]
    reason: str


class Gap(NamedTuple):
    """A discrepancy, the deciding result before and after it, and the sheet's rows that the model doesn't have.

    `is_built_otherwise` says that those outnumber the matched rows, as in a real model and unlike in an assignment.
    """

    anatomy: Anatomy
    reference: Reference
    discrepancy: Discrepancy
    before: float
    after: float
    own_lines: Sequence[Series]
    is_built_otherwise: bool

    @property
    def scaled(self) -> ScaledSeries:
        return self.discrepancy.match.scaled

    @property
    def moves_little(self) -> bool:
        allowed = _SMALL_MOVE_OF_A_RATE if self.reference.target.unit.percent else _SMALL_MOVE * abs(self.before)
        return bool(np.isclose(self.after, self.before, rtol=0, atol=allowed))

    def is_closed_by(self, expected: Array) -> bool:
        # A large figure in a period that isn't compared would widen the tolerance.
        compared = np.where(np.isnan(self.scaled.values), 0, expected)
        return not self.scaled.misses(compared, self.discrepancy.slack).any()

    def lines_read(self) -> list[Series]:
        """The sheet's own rows of amounts that this row's formulas read."""
        if not self.scaled.quantity.is_row or not self.scaled.quantity.unit.is_money:
            return []
        sources = self.anatomy.graph.sources(self.discrepancy.cells)
        least = np.nanmax(np.abs(self.scaled.series.numbers)) * _SMALL_GAP
        read = [line for line in self.own_lines if not sources.isdisjoint(line.cells)]
        return [line for line in read if np.abs(np.nan_to_num(line.numbers)).max() > least]

    def lines_left_out(self) -> list[Series]:
        """The sheet's own rows that would close the gap, and that this row doesn't read."""
        sources = self.anatomy.graph.upstream(self.discrepancy.cells)
        if not sources or not self.scaled.quantity.is_row or not self.scaled.quantity.unit.is_money:
            return []
        return [line for line in self.own_lines if sources.isdisjoint(line.cells) and _is_the_gap(self, line)]


def convention_of(gap: Gap) -> Convention | None:
    """None for a mistake. A wrong input that the sheet shows is always one, however little it matters."""
    discrepancy = gap.discrepancy
    if found := straight_line_degradation(gap) or counted_by_days(gap) or line_that_the_case_lacks(gap):
        return found
    if any(other.is_written for other in discrepancy.inputs):
        return None
    if found := discounted_by_dates(gap) or shown_after_losses(gap) or negligible(gap):
        return found
    return None if discrepancy.inputs or discrepancy.terms else extra_line(gap) or step_in_a_line(gap)


def straight_line_degradation(gap: Gap) -> Convention | None:
    """Output of 100%, 99.5%, 99%, where the model has 100%, 99.5%, 99.0025%."""
    rate, expected = gap.reference.case.inputs.get("degradation"), gap.discrepancy.expected
    if not isinstance(rate, float) or not 0 < rate < 1 or not gap.scaled.quantity.is_row:
        return None
    age = np.maximum(np.arange(len(expected)) - np.argmax(expected != 0), 0)
    if not gap.is_closed_by(expected * (1 - rate * age) / (1 - rate) ** age):
        return None
    reason = f"The sheet takes {rate * 100:.4g}% of the first year's output off each year; the model compounds it."
    return Convention("degradation", reason)


def counted_by_days(gap: Gap) -> Convention | None:
    """Interest that is 366/365 of the model's in every fourth year, or 365/360 of it in the others."""
    expected = gap.discrepancy.expected
    if np.count_nonzero(gap.discrepancy.misses) < 2:
        return None
    slack = gap.discrepancy.slack
    for days, basis in _DAY_COUNTS:
        not_common, not_leap = (gap.scaled.misses(expected * count / basis, slack) for count in (days, days + 1))
        # Leap years are four apart. A first year that is cut short may lack its extra day.
        if not (not_common & not_leap).any() and len(set(np.flatnonzero(not_common) % 4)) <= 1:
            return Convention("day-count", f"The sheet counts each year's days over {basis:g}; the model doesn't.")
    return None


def discounted_by_dates(gap: Gap) -> Convention | None:
    """An XIRR or XNPV that is close to the model's IRR or NPV over whole periods."""
    if gap.scaled.quantity.is_row:
        return None
    anatomy, keys = gap.anatomy, gap.discrepancy.cells
    while len(keys) == 1 and keys[0] in anatomy.shape_of:
        if dated := {"XIRR", "XNPV"}.intersection(anatomy.shape_of[keys[0]].functions):
            is_close = np.allclose(gap.scaled.values, gap.discrepancy.expected, rtol=_GAP_FROM_DATES)
            reason = f"The sheet's {min(dated)} discounts by dates; the model discounts by whole periods."
            return Convention("dates", reason) if is_close else None
        # A summary often only links to the cell that has the function.
        keys = [key for key in anatomy.graph.precedents(keys[0]) if keys[0] not in anatomy.graph.upstream([key])]
    return None


def shown_after_losses(gap: Gap) -> Convention | None:
    """A taxable income that is shown after the losses carried forward, where the model shows it before them."""
    if gap.scaled.quantity.name != "taxable_income" or not gap.moves_little:
        return None
    taxed_so_far = np.maximum.accumulate(np.maximum(np.cumsum(gap.discrepancy.expected), 0))
    if not gap.is_closed_by(np.diff(taxed_so_far, prepend=0)):
        return None
    return Convention("losses", "The sheet shows it after losses carried forward; the model shows it before them.")


def line_that_the_case_lacks(gap: Gap) -> Convention | None:
    """A tax credit in the sheet, where the case has none in any year."""
    quantity = gap.scaled.quantity
    if not quantity.is_row or gap.reference.values[quantity.name].any():
        return None
    return Convention("extra-line", "The case has no such line. If the project has, add it to the case.")


def extra_line(gap: Gap) -> Convention | None:
    """A total that is the model's but for one row of the sheet's own, such as an inverter's replacement."""
    lines = gap.lines_read()
    each_once = np.abs(np.nansum([line.numbers for line in lines], axis=0) * gap.scaled.scale)
    if np.allclose(each_once, np.abs(gap.discrepancy.expected)):
        return None  # The lines are the model's, and one of them is counted twice.
    for line in lines:
        if _is_the_gap(gap, line):
            return Convention("extra-line", f"The gap is {name_lines([line])}, which the case doesn't have.")
    return None


def step_in_a_line(gap: Gap) -> Convention | None:
    """A total that is the model's until one of its own lines starts or stops, as a lease does that is renewed."""
    first = int(np.argmax(gap.discrepancy.misses))
    if not gap.is_built_otherwise or np.count_nonzero(np.nan_to_num(gap.scaled.values[:first])) < 2:
        return None
    stepping = list(_starting_or_stopping(gap.lines_read(), first))
    if not stepping:
        return None
    return Convention(
        "extra-line", f"There the sheet starts or stops {name_lines(stepping)}; the case has no such step."
    )


def _starting_or_stopping(lines: list[Series], period: int) -> Iterator[Series]:
    for line in lines:
        before, after = np.nan_to_num(line.numbers[period - 1 : period + 1]) != 0
        if before != after:
            yield line


def negligible(gap: Gap) -> Convention | None:
    """No figure is more than half a per cent out, and the result hardly moves."""
    expected = gap.discrepancy.expected
    allowed = _SMALL_GAP * np.abs(np.nan_to_num(expected)).max()
    if not gap.moves_little or gap.scaled.misses(expected, gap.discrepancy.slack + allowed).any():
        return None
    return Convention("negligible", f"No figure is out by more than {_SMALL_GAP:.1%} of the largest.")


def _is_the_gap(gap: Gap, line: Series) -> bool:
    amounts = np.nan_to_num(line.numbers) * gap.scaled.scale
    return any(gap.is_closed_by(gap.discrepancy.expected + sign * amounts) for sign in (1, -1))


def name_lines(lines: Sequence[Series]) -> str:
    names = list(dict.fromkeys(f'"{shorten(line.figures.label, 40)}"' for line in lines))
    more = len(names) - _LINES_NAMED
    return listed([*names[:_LINES_NAMED], f"{more} more"] if more > 0 else names)
