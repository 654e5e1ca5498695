"""A person's figures in the model's terms: on its periods, at its scale, with its signs, and how they were rounded."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modelgen.audit.against.figures import Figures
from modelgen.audit.context import Context
from modelgen.engine.operations import Array
from modelgen.language.spec import Quantity
from modelgen.reader import Key

SCALE_NAMES = {1.0: "", 1e3: "thousands", 1e5: "lakhs", 1e6: "millions", 1e7: "crores", 1e9: "billions"}
PRECISION = 2e-4
"""What a rounded factor typed into a formula, such as 0.1698, can leave."""

_SCALE_WORDS = {
    1e7: re.compile(r"\bcr\b|crore", re.IGNORECASE),
    1e5: re.compile(r"lakh|\blacs?\b", re.IGNORECASE),
    1e6: re.compile(r"million|\bmn\b|\bmm\b|[₹$€£] ?m\b|\(m\)", re.IGNORECASE),
    1e9: re.compile(r"billion|\bbn\b", re.IGNORECASE),
    1e3: re.compile(r"thousand|000\b|\bk\b", re.IGNORECASE),
}
_VARIED = 4
"""So many different figures that all end at one digit were rounded there; fewer may just be round."""


class Series(NamedTuple):
    """Figures laid on the model's periods. `numbers` has NaN where the sheet has no such period or no value."""

    figures: Figures
    cells: tuple[Key | None, ...]
    numbers: Array
    rounding: float


class Reading(NamedTuple):
    """A series read as one of the model's quantities. `scale` is negative where the signs are the other way."""

    series: Series
    quantity: Quantity
    scale: float

    @property
    def values(self) -> Array:
        """In the model's units. A price or a factor that is left out in some years is unknown there, not zero."""
        values = self.series.numbers * self.scale
        is_level = self.quantity.is_row and not self.quantity.unit.adds_up and not self.quantity.unit.is_money
        blank = np.array([key is None for key in self.series.cells])
        return np.where((values == 0) & is_level | blank, np.nan, values)

    @property
    def blur(self) -> Array:
        """How far each figure may be from what was rounded to it."""
        return np.where(np.nan_to_num(self.values), self.series.rounding * abs(self.scale), 0.0)

    def tolerance(self, expected: Array, precision: float = PRECISION) -> Array:
        sizes = np.abs(np.nan_to_num(expected))
        noise = sizes.max(axis=-1, keepdims=True) * precision / 10 + 1e-6 * self.quantity.unit.is_money + 1e-12
        return np.asarray(sizes * precision + noise + self.series.rounding * abs(self.scale) * 1.001)

    def misses(self, expected: Array, slack: Array | float = 0.0, precision: float = PRECISION) -> Array:
        """Where it differs from what is expected."""
        values = self.values
        agrees = np.abs(values - expected) <= self.tolerance(expected, precision) + slack
        return np.asarray(~agrees & ~np.isnan(values))

    def filled(self, expected: Array) -> Array:
        """Its values, with the expected ones where it has none, shaped as the engine takes them."""
        values = self.values
        return np.where(np.isnan(values), expected, values)[:, None]


class Fit(NamedTuple):
    """Over the periods in which either side is not zero: the share that agree, and how near the two are, 0 to 1."""

    scale: float
    agreement: float
    nearness: float


def lay_out(context: Context, table: Sequence[Figures], start: int, periods: int) -> list[Series]:
    """The series of one table, whose first cell falls in the model's period number `start`, counted from 0."""
    laid = []
    for figures in table:
        cells = tuple(
            figures.cells[at - start] if 0 <= at - start < len(figures.cells) else None for at in range(periods)
        )
        laid.append(Series(figures, cells, np.array([_number(context, key) for key in cells]), 0.0))
    steps = [_last_digit(series.numbers) for series in laid]
    varied = [len(np.unique(series.numbers[np.nan_to_num(series.numbers) != 0])) >= _VARIED for series in laid]
    usual = sorted(step for step, telling in zip(steps, varied, strict=True) if telling) or [0.0]
    rounded = []
    for series, step, telling in zip(laid, steps, varied, strict=True):
        largest = np.abs(np.nan_to_num(series.numbers)).max()
        if not telling and step > largest / 500:
            step = min(step, usual[len(usual) // 2], largest / 50)
        elif not telling:
            step = min(step, 1.0)
        rounded.append(series._replace(rounding=step / 2))
    return rounded


def single(context: Context, figures: Figures) -> Series:
    [key] = figures.cells
    numbers = np.array([_number(context, key)])
    is_exact = key in context.shape_of and not any("ROUND" in name for name in context.shape_of[key].functions)
    step = 0.0 if is_exact else min(_last_digit(numbers), abs(numbers[0]) / 50)
    return Series(figures, (key,), numbers, step / 2)


def _number(context: Context, key: Key | None) -> float:
    if key is None or (context.is_calculated(key) and not isinstance(context.value(key), float | str)):
        return np.nan
    return context.number(key) or 0.0


def _last_digit(numbers: Array) -> float:
    """The place value at which all the numbers end; 0 if they aren't rounded."""
    known = numbers[~np.isnan(numbers)]
    for power in range(5, -7, -1):
        counts = known / 10.0**power
        if 0.5 < np.abs(counts).max(initial=0) < 1e11 and (np.abs(counts - np.round(counts)) < 1e-5).all():
            return 10.0**power
    return 0.0


def stated_scale(figures: Figures) -> float | None:
    return next((scale for scale, words in _SCALE_WORDS.items() if words.search(" ".join(figures.texts))), None)


def _scales_for(quantity: Quantity, figures: Figures, usual: float | None) -> list[float]:
    """The scales at which a person might show a quantity, the likeliest first. `usual` is the sheet's, for money."""
    unit = quantity.unit
    if unit.is_money:
        # A row that is 10 or 100 times out, with no word to say so, is wrong rather than in other units.
        others = [
            scale for scale in SCALE_NAMES if usual is None or not 0.01 <= scale / usual <= 100 or not quantity.is_row
        ]
        return list(dict.fromkeys(filter(None, [stated_scale(figures), usual, *others])))
    if unit.adds_up:
        return list(SCALE_NAMES)
    return [1.0, 0.01, 0.001] if "/" in unit.label else [1.0, 0.01] if unit.percent else [1.0]


def best_fit(series: Series, quantity: Quantity, expected: Array, usual: float | None) -> Fit:
    """At the best scale and sign. The sheet's `usual` scale for money is left only for a much better fit."""
    scales = _scales_for(quantity, series.figures, usual)
    is_known = quantity.unit.is_money and bool(usual or stated_scale(series.figures))
    signs = (1, -1) if quantity.unit.is_money and (quantity.is_row or "npv" not in quantity.name) else (1,)
    factors = np.array([scale * sign for scale in scales for sign in signs])[:, None]
    plain = Reading(series, quantity, 1.0)
    known = ~np.isnan(plain.values) & ~np.isnan(expected)
    own, due = plain.values[known] * factors, expected[known]
    tolerance = Reading(series._replace(rounding=0.0), quantity, 1.0).tolerance(expected)[known]
    counted = (np.abs(own) > np.abs(own).max(axis=1, keepdims=True, initial=0) * 1e-9) | (np.abs(due) > tolerance)
    if not counted.any():
        return Fit(scales[0], 0.0, 0.0)
    gaps = np.abs(own - due)
    agree = (gaps <= tolerance + series.rounding * np.abs(factors) * 1.001) & (np.abs(due) > tolerance) & (own != 0)
    agreement = agree.sum(axis=1) / counted.sum(axis=1)
    by_period = (1 - gaps / np.maximum(np.abs(own) + np.abs(due), 1e-300)) * counted
    # A flow that is only in the wrong year still has the right total.
    totals = own.sum(axis=1), due.sum()
    in_all = 1 - np.abs(totals[0] - totals[1]) / np.maximum(np.abs(totals[0]) + abs(totals[1]), 1e-300)
    nearness = 0.75 * by_period.sum(axis=1) / counted.sum(axis=1) + 0.25 * in_all
    likely = np.where(np.abs(factors[:, 0]) == scales[0], 0.45 * is_known, 0)
    best = int(np.argmax(agreement + nearness + likely - 1e-9 * np.arange(len(factors))))
    return Fit(float(factors[best, 0]), float(agreement[best]), float(nearness[best]))
