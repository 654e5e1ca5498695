"""A person's figures in the model's terms: on its periods, at its scale, with its signs, and how they were rounded."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.against.figures import Figures
from modelgen.engine.operations import Array
from modelgen.language.spec import Quantity
from modelgen.reader import Key

SCALE_NAMES = {1.0: "", 1e3: "thousands", 1e5: "lakhs", 1e6: "millions", 1e7: "crores", 1e9: "billions"}
PRECISION = 2e-4
"""What a rounded factor typed into a formula, such as 0.1698, can leave."""

DUST = 1e-6
"""What is left of 0 when large amounts cancel."""

_VARIED = 4
"""So many different figures that all end at one digit were rounded there; fewer may just be round."""


class Series(NamedTuple):
    """Figures laid on the model's periods. `numbers` has NaN where the sheet has no such period or no value."""

    figures: Figures
    cells: tuple[Key | None, ...]
    numbers: Array
    rounding: float


class ScaledSeries(NamedTuple):
    """A series read as one of the model's quantities. `scale` is negative where the signs are the other way."""

    series: Series
    quantity: Quantity
    scale: float

    @property
    def values(self) -> Array:
        """In the model's units."""
        return comparable(self.series.numbers, self.quantity) * self.scale

    @property
    def rounding_error(self) -> Array:
        """How far each figure may be from what was rounded to it."""
        return np.where(np.nan_to_num(self.values), self.series.rounding * abs(self.scale), 0.0)

    def tolerance(self, expected: Array, precision: float = PRECISION) -> Array:
        return tolerance(expected, self.quantity, precision) + self.series.rounding * abs(self.scale) * 1.001

    def misses(self, expected: Array, slack: Array | float = 0.0, precision: float = PRECISION) -> Array:
        """Where it differs from what is expected."""
        values = self.values
        agrees = np.abs(values - expected) <= self.tolerance(expected, precision) + slack
        # A ratio that the model leaves empty, such as a DSCR after the loan's term, may show anything.
        is_compared = ~np.isnan(values) & ~(np.isnan(expected) & self.quantity.is_row)
        return np.asarray(~agrees & is_compared)

    def filled(self, expected: Array) -> Array:
        """Its values, with the expected ones where it has none, shaped as the engine takes them."""
        values = self.values
        return np.where(np.isnan(values), expected, values)[:, None]


def is_balance(quantity: Quantity) -> bool:
    return quantity.is_row and quantity.unit.is_money and not quantity.unit.adds_up


def comparable(numbers: Array, quantity: Quantity) -> Array:
    """The numbers, with NaN in the periods that say nothing about the quantity.

    A price or a factor that is left out in some years is unknown there, not zero. A balance may first show in the
    period in which it arises or in the next, so it is not compared in the first period, nor before its first figure.
    """
    if is_balance(quantity):
        has_begun = np.cumsum(np.abs(np.nan_to_num(numbers)), axis=-1) > 0
        is_early = (~has_begun & has_begun[..., -1:]) | (np.arange(numbers.shape[-1]) == 0)
        return np.where(is_early, np.nan, numbers)
    is_level = quantity.is_row and not quantity.unit.adds_up
    return np.where(numbers == 0, np.nan, numbers) if is_level else numbers


def tolerance(expected: Array, quantity: Quantity, precision: float = PRECISION) -> Array:
    """A share of each figure, and a little of the largest, which is what cancelling leaves of a zero."""
    sizes = np.where(np.isnan(expected), 0, np.abs(expected))
    noise = sizes.max(axis=-1, keepdims=True) * precision / 10 + (1e-4 if quantity.unit.is_money else 1e-12)
    return np.asarray(sizes * precision + noise)


def lay_out(anatomy: Anatomy, table: Sequence[Figures], start: int, periods: int) -> list[Series]:
    """The series of one table, whose first cell falls in the model's period number `start`, counted from 0."""
    laid = []
    for figures in table:
        cells = tuple(
            figures.cells[at - start] if 0 <= at - start < len(figures.cells) else None for at in range(periods)
        )
        laid.append(Series(figures, cells, np.array([_number(anatomy, key) for key in cells]), 0.0))
    telling = sorted(_last_digit(series.numbers) for series in laid if variety(series.numbers) >= _VARIED) or [0.0]
    usual = telling[len(telling) // 2]
    rounded = [series._replace(rounding=_step(series.numbers, usual) / 2) for series in laid]
    return [one._replace(rounding=0.0) if one.rounding and _is_exact_share(anatomy, one) else one for one in rounded]


def _is_exact_share(anatomy: Anatomy, series: Series) -> bool:
    """True for 1, 0.995, 0.99 from =1-$C$5*H4: short figures, but nothing rounded them."""
    cells = [key for key, number in zip(series.cells, series.numbers, strict=True) if key and abs(number) > 0]
    if not cells or np.nanmax(np.abs(series.numbers)) > 1 or cells[-1] not in anatomy.shape_of:
        return False
    shapes = (
        anatomy.shape_of[key] for key in anatomy.graph.upstream(cells[-1:]) | {cells[-1]} if key in anatomy.shape_of
    )
    is_link = len(anatomy.graph.precedents(cells[-1])) == 1 and not anatomy.shape_of[cells[-1]].numbers
    return not is_link and not any("ROUND" in name for shape in shapes for name in shape.functions)


def variety(numbers: Array) -> int:
    """How many different figures there are, other than 0."""
    return len(np.unique(numbers[np.abs(numbers) > 0]))


def _step(numbers: Array, usual: float) -> float:
    """What the numbers were rounded to. A few round ones are trusted, unless the whole table is rounded so."""
    step, largest = _last_digit(numbers), float(np.abs(np.nan_to_num(numbers)).max())
    if variety(numbers) >= _VARIED:
        return step
    if step <= largest / 500:
        return min(step, max(usual, 1.0))
    # A price that never changes is more likely a mistake than a rounding.
    return min(step, usual, largest / 50 if variety(numbers) == 1 else usual)


def single(anatomy: Anatomy, figures: Figures) -> Series:
    [key] = figures.cells
    numbers = np.array([_number(anatomy, key)])
    is_exact = key in anatomy.shape_of and not any("ROUND" in name for name in anatomy.shape_of[key].functions)
    step = 0.0 if is_exact else min(_last_digit(numbers), abs(numbers[0]) / 50)
    return Series(figures, (key,), numbers, step / 2)


def _number(anatomy: Anatomy, key: Key | None) -> float:
    if key is None or (anatomy.is_calculated(key) and not isinstance(anatomy.value(key), float | str)):
        return np.nan
    return anatomy.number(key) or 0.0


def _last_digit(numbers: Array) -> float:
    """The place value at which all the numbers end; 0 if they aren't rounded."""
    known = numbers[~np.isnan(numbers)]
    for power in range(5, -7, -1):
        counts = known / 10.0**power
        if 0.5 < np.abs(counts).max(initial=0) < 1e11 and (np.abs(counts - np.round(counts)) < 1e-5).all():
            return 10.0**power
    return 0.0
