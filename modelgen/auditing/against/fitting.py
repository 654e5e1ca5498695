"""A person's table: where its timeline starts, the scale of its money, and how well its series fit a model's row."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.timelines import TimeAxis
from modelgen.auditing.against.figures import Figures
from modelgen.auditing.against.labels import similarity
from modelgen.auditing.against.reference import Reference
from modelgen.auditing.against.series import SCALE_NAMES, Series, comparable, lay_out, tolerance
from modelgen.cases.unit_words import scale_in
from modelgen.engine.operations import Array
from modelgen.language import PER_KWH
from modelgen.language.spec import Quantity

_STARTS = (0, 1, 2, -1, 3)
"""The model's periods in which a sheet's timeline may begin, the likeliest first."""
_PRICE_UNITS = (
    (re.compile(r"¢|\bcents?\b|\bpais[ae]\b|\b(c|ct|p) ?/ ?kwh"), 0.01),
    (re.compile(r"(/|per) ?mwh"), 0.001),
)
_SERIES_WEIGHED = 30
"""A sample of this size places a table as well as all its rows do."""
_LARGEST_FRACTION = 3
"""A rate above this was typed in per cent: 15 for 15%."""
_HEAD_START = 0.45
"""What the sheet's own scale for money counts for, against agreement and nearness of up to 1 each."""
_SHARE_OF_TOTAL = 0.25
"""Of nearness, the part that the totals decide: a flow that is only in the wrong year still has the right total."""
_CLEARLY_BETTER = 1.15
"""A timeline is taken at its word unless another start fits so many times better."""
_GOOD_ENOUGH = 0.75
"""With this share of the series matched, no other start can do much better."""
_NEAR_ENOUGH_TO_COUNT = 0.6
"""A series that is further than this from a row says nothing about where the table starts."""
_PARTIAL_FIT = 0.2
"""Level rows nearly agree wherever the timeline starts, so a partial fit is worth this much of a whole one."""


class Fit(NamedTuple):
    """Over the periods in which either side is not zero: the share that agree, and how near the two are, 0 to 1."""

    scale: float
    agreement: float
    nearness: float
    is_usual_scale: bool


class FittedTable:
    """Series that are fitted together. Single figures make a table with no timeline.

    `start` is the model's period, counted from 0, in which the timeline begins. `weight` is how much of it matched,
    and `fidelity` how well that part did.
    """

    def __init__(self, series: list[Series], timeline: TimeAxis | None = None, start: int = 0) -> None:
        self.series, self.timeline, self.start = series, timeline, start
        self.money_scale: float | None = None
        self.weight = self.fidelity = 0.0
        self._numbers = np.array([one.numbers for one in series])[:, None]
        self._rounding = np.array([one.rounding for one in series])[:, None, None]
        self._stated = np.array([_stated_scale(one.figures) for one in series])[:, None]
        self._stated_price = np.array([_stated_price_unit(one.figures) for one in series])[:, None]

    def fits(self, quantity: Quantity, expected: Array) -> Iterator[tuple[Series, Fit]]:
        """Each series at its best scale and sign. The arrays are shaped (series, scales, periods)."""
        factors = _factors(quantity)
        with np.errstate(all="ignore"):
            agreement, nearness = self._compare(quantity, expected, factors[:, None])
        usual = np.where(self._stated, self._stated, self.money_scale or 0) * quantity.unit.is_money
        if quantity.unit.label == PER_KWH.label:
            usual = self._stated_price
        if quantity.unit.percent:
            usual = np.where(np.nan_to_num(np.abs(self._numbers)).max(axis=2) < _LARGEST_FRACTION, 1, 0.01)
        is_usual, ratio = np.abs(factors) == usual, np.abs(factors) / np.where(usual, usual, np.inf)
        # A row that is 10 or 100 times out, with no word to say so, is wrong rather than in other units.
        is_barred = (
            quantity.is_row & (ratio >= 0.01) & (ratio <= 100) & ~is_usual & (np.abs(factors) != self.money_scale)
        )
        best = np.where(is_barred, -1, agreement + nearness + _HEAD_START * is_usual).argmax(axis=1)
        at = np.arange(len(best)), best
        as_usual = is_usual[at] | (usual[:, 0] == 0)
        columns = factors[best].tolist(), agreement[at].tolist(), nearness[at].tolist(), as_usual.tolist()
        return zip(self.series, map(Fit, *columns), strict=True)

    def _compare(self, quantity: Quantity, expected: Array, factors: Array) -> tuple[Array, Array]:
        numbers = comparable(self._numbers, quantity)
        is_known = ~np.isnan(numbers) & ~np.isnan(expected)
        numbers, due, allowed = (
            np.where(is_known, numbers, 0),
            np.where(is_known, expected, 0),
            tolerance(expected, quantity),
        )
        has_own = np.abs(numbers) > np.abs(numbers).max(axis=2, keepdims=True) * 1e-9
        has_due = np.abs(due) > allowed
        counted = has_own | has_due
        own, count = numbers * factors, np.maximum(counted.sum(axis=2), 1)
        gaps = np.abs(own - due)
        agreement = ((gaps <= allowed + self._rounding * np.abs(factors) * 1.001) & (has_own & has_due)).sum(axis=2)
        by_period = np.where(counted, 1 - gaps / (np.abs(own) + np.abs(due)), 0).sum(axis=2)
        totals = own.sum(axis=2), due.sum(axis=2)
        in_all = np.nan_to_num(1 - np.abs(totals[0] - totals[1]) / (np.abs(totals[0]) + np.abs(totals[1])))
        # A long tail of small figures, where the model has none, leaves the row near in all that counts.
        by_size = np.nan_to_num(1 - gaps.sum(axis=2) / (np.abs(own) + np.abs(due)).sum(axis=2))
        return agreement / count, (1 - _SHARE_OF_TOTAL) * np.maximum(
            by_period / count, by_size
        ) + _SHARE_OF_TOTAL * in_all


def _stated_scale(figures: Figures) -> float:
    return next((scale for scale in map(scale_in, figures.texts) if scale in SCALE_NAMES and scale), 0.0)


def _stated_price_unit(figures: Figures) -> float:
    """What a price must be multiplied by to be for a kWh, if the label says that it is in cents or for a MWh."""
    return next((factor for words, factor in _PRICE_UNITS if words.search(" ".join(figures.texts).lower())), 0.0)


def _factors(quantity: Quantity) -> Array:
    """What a person's figures might have to be multiplied by. An NPV keeps its sign, which is its verdict."""
    unit = quantity.unit
    if unit.is_money:
        signs = (1, -1) if quantity.is_row or "npv" not in quantity.name else (1,)
        return np.array([scale * sign for scale in SCALE_NAMES for sign in signs])
    if unit.adds_up:
        return np.array(list(SCALE_NAMES))
    return np.array([1.0, 0.01, 0.001] if "/" in unit.label else [1.0, 0.01] if unit.percent else [1.0])


def fit_table(anatomy: Anatomy, reference: Reference, figures: list[Figures], first_year: int | None) -> FittedTable:
    """The series under one timeline, laid on the model's periods where they fit best."""
    timeline = figures[0].timeline
    assert timeline is not None
    as_numbered = [timeline.first - reference.spec.timeline.first] if timeline.kind == "count" else []
    starts = list(dict.fromkeys([*as_numbered, *_STARTS]))
    if first_year is not None and abs(timeline.first - first_year) < 1000:
        starts = [timeline.first - first_year]
    sample = figures[:: -(-len(figures) // _SERIES_WEIGHED)]
    best = None
    for start in starts:
        tried = _weighed(reference, FittedTable(lay_out(anatomy, sample, start, reference.periods), timeline, start))
        if best is None or tried.weight > best.weight * (_CLEARLY_BETTER if best.start == starts[0] else 1):
            best = tried
        if best.weight > _GOOD_ENOUGH * len(sample):
            break
    assert best is not None
    table = FittedTable(lay_out(anatomy, figures, best.start, reference.periods), timeline, best.start)
    table.weight, table.fidelity = best.weight * len(figures) / len(sample), best.fidelity
    table.money_scale = best.money_scale
    return table


def _weighed(reference: Reference, table: FittedTable) -> FittedTable:
    """Finds how much of a table is like some row of the model, and at which scale most of its money is."""
    likest: dict[int, tuple[float, float]] = {}
    for row in reference.line_items:
        expected = reference.values[row.name][0]
        if row.is_row and expected.any() and (reference.is_main(row) or reference.matters(row)):
            for index, (series, fit) in enumerate(table.fits(row, expected)):
                worth = _worth(series, row, fit) if fit.nearness > _NEAR_ENOUGH_TO_COUNT else 0.0
                if worth > likest.get(index, (_PARTIAL_FIT, 0))[0]:
                    likest[index] = worth, abs(fit.scale) * row.unit.is_money
    scales: dict[float, float] = {}
    for worth, scale in likest.values():
        scales[scale] = scales.get(scale, 0.0) + worth
    covered = [float(np.mean(~np.isnan(table.series[index].numbers))) for index in likest]
    table.weight = sum(worth * share for (worth, _), share in zip(likest.values(), covered, strict=True))
    table.fidelity = table.weight / (len(likest) or 1)
    table.money_scale = max(filter(None, scales), key=scales.__getitem__, default=None)
    return table


def _worth(series: Series, row: Quantity, fit: Fit) -> float:
    """How much a fit says for a start: 1 if it is whole. Nearness counts only when it is close to 1."""
    if fit.agreement == 1:
        return 1.0
    return _PARTIAL_FIT * (fit.agreement + fit.nearness**4 * (1 + similarity(series.figures.label, row)))
