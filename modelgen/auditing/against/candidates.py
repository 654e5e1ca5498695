"""Whether a person's figures may be one of the model's rows or results at all. Label and figures must both allow it."""

import re
from typing import NamedTuple

import numpy as np

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.against.fitting import Fit
from modelgen.auditing.against.labels import LIKE_LABEL, SAME_LABEL, is_understood
from modelgen.auditing.against.reference import Reference
from modelgen.auditing.against.series import DUST, ScaledSeries, variety
from modelgen.engine.operations import Array
from modelgen.language import FACTOR, RATIO
from modelgen.reader import Key

Pair = tuple[str, tuple[Key, ...]]
"""A quantity's name and a series' cells."""

_NEAR, _NEARER, _VERY_NEAR = 0.45, 0.6, 0.75
"""Figures within about 3.5, 2.3 and 1.7 times the model's. The less the label says, the nearer they must be."""
_ALL_BUT_EQUAL = 0.9
"""Figures within about a fifth of the model's."""
_SAME_ORDER = 0.1
"""Figures within about 20 times the model's, which allows for a slipped digit."""
_SOME_PERIODS = 0.3
"""This share of a row's periods doesn't agree by chance."""
_TELLING_STEPS = 2000
"""A figure that is known to one part in so many is unlikely to agree by chance."""
_PER_UNIT = re.compile(r"(/|\bper )\s*([ad]c )?[kmg]w", re.IGNORECASE)


class Match(NamedTuple):
    """`likeness` is that of the labels, from 0 to 1."""

    scaled: ScaledSeries
    likeness: float
    fit: Fit
    is_mapped: bool

    @property
    def pair(self) -> Pair:
        return self.scaled.quantity.name, self.scaled.series.figures.cells

    @property
    def is_alike(self) -> bool:
        return self.likeness >= LIKE_LABEL

    @property
    def is_named(self) -> bool:
        return self.is_mapped or self.likeness >= SAME_LABEL

    @property
    def is_named_otherwise(self) -> bool:
        """True for "Debt reserve" as the change in cash: the label is understood, and has no word of the model's."""
        return not self.likeness and not self.is_mapped and is_understood(self.scaled.series.figures.label)


class Candidate(NamedTuple):
    """A match that is being considered, with the model's figures for it.

    `is_crowded` says that the sheet and the model have so many rows that some pairs are near by chance, and
    `has_namesakes` that other rows of the sheet have the same label and other figures.
    """

    anatomy: Anatomy
    reference: Reference
    match: Match
    expected: Array
    is_in_main_table: bool
    is_crowded: bool = False
    has_namesakes: bool = False


def is_plausible(candidate: Candidate) -> bool:
    match = candidate.match
    if match.fit.agreement == 1:
        is_supported = match.likeness > 0 or _figures_suffice(candidate)
    else:
        is_supported = _label_and_figures_suffice(candidate) if match.is_alike else _near_figures_suffice(candidate)
    return is_supported and not any(rules_out(candidate) for rules_out in _EXEMPTIONS)


def _figures_suffice(candidate: Candidate) -> bool:
    """For figures that all agree, under a label that has nothing in common with the model's."""
    anatomy, reference, match = candidate[:3]
    series, quantity, _ = match.scaled
    if match.is_named_otherwise and not (quantity.is_row and reference.is_main(quantity)):
        return False
    if quantity.unit.label == RATIO.label and variety(series.numbers) < 2:
        return False
    is_telling = series.rounding < np.nanmax(np.abs(series.numbers)) / _TELLING_STEPS or len(set(series.numbers)) > 2
    return is_telling and (quantity.is_row or anatomy.is_calculated(match.pair[1][0]))


def _near_figures_suffice(candidate: Candidate) -> bool:
    """With little but near figures to go by, only the rows that a person is likely to show, in their main table."""
    reference, match = candidate.reference, candidate.match
    quantity, fit = match.scaled.quantity, match.fit
    if not (candidate.is_in_main_table and quantity.is_row and reference.matters(quantity)):
        return False
    if not reference.is_main(quantity) and not (quantity.unit.is_money and match.likeness):
        return False
    if fit.agreement >= _SOME_PERIODS:
        return True
    is_near = (fit.nearness >= _NEARER and fit.is_usual_scale) or _has_the_same_few_years(candidate)
    return is_near and not match.is_named_otherwise


def _label_and_figures_suffice(candidate: Candidate) -> bool:
    """For a like label over figures that differ. A main row may be far off, if later rows or a cause bear it out."""
    _, reference, match, expected = candidate[:4]
    quantity, fit = match.scaled.quantity, match.fit
    matters, is_main = reference.matters(quantity), reference.is_main(quantity)
    if not matters and not is_main:
        return match.is_named and fit.nearness >= _VERY_NEAR
    if not quantity.is_row and match.is_named:
        # A small mistake can turn an NPV or an IRR into any figure at all.
        can_be_anything = quantity is reference.target or quantity.is_irr or "npv" in quantity.name
        return can_be_anything or fit.nearness > _SAME_ORDER
    if is_main and quantity.is_row:
        return True
    is_near = fit.nearness >= _NEAR and fit.is_usual_scale
    is_named_and_possible = match.is_named and (fit.nearness > _SAME_ORDER or not expected.any())
    return matters and (is_near or is_named_and_possible or fit.agreement >= _SOME_PERIODS)


def _has_the_same_few_years(candidate: Candidate) -> bool:
    own, due = np.abs(candidate.match.scaled.series.numbers) > 0, candidate.expected != 0
    return bool(0 < due.mean() < 0.5 and (own == due).all())


def is_empty_and_unnamed(candidate: Candidate) -> bool:
    """A row that is 0 throughout, in the sheet or in the model, has no figures to go by. It needs the same label."""
    match = candidate.match
    has_figures = np.nan_to_num(match.scaled.series.numbers).any() and (np.abs(candidate.expected) > DUST).any()
    return match.scaled.quantity.is_row and not has_figures and not match.is_named


def is_a_flag(candidate: Candidate) -> bool:
    """A row of 0s and 1s agrees with any factor or ratio of 1, such as a covenant. It needs the same label."""
    match = candidate.match
    numbers = np.nan_to_num(match.scaled.series.numbers)
    is_switched = match.scaled.quantity.is_row and numbers.sum() > 1 and np.isin(numbers, (0, 1)).all()
    return bool(is_switched) and not match.is_named


def is_a_round_figure(candidate: Candidate) -> bool:
    """A term of 10 years is not the payback just because that is 10 too."""
    match = candidate.match
    number = match.scaled.series.numbers[0]
    return not match.scaled.quantity.is_row and not match.is_alike and float(f"{number:.2g}") == number


def is_a_cost_per_unit(candidate: Candidate) -> bool:
    """A row of "Fixed cost ($/kW)" is not the fixed costs, even if it is near them when it is read in lakhs."""
    series, quantity, _ = candidate.match.scaled
    is_amount = quantity.is_row and quantity.unit.is_money
    return is_amount and not candidate.match.fit.agreement and any(map(_PER_UNIT.search, series.figures.texts[:1]))


def is_a_target_ratio(candidate: Candidate) -> bool:
    """A row that shows one input in every period is the DSCR that is aimed at, not the one that is reached."""
    anatomy, match = candidate.anatomy, candidate.match
    series, quantity, _ = match.scaled
    if not quantity.is_row or quantity.unit.label != RATIO.label or variety(series.numbers) != 1:
        return False
    cells = [key for key in series.cells if key and anatomy.number(key)]
    is_worked_out = any(len(anatomy.graph.precedents(key)) > 1 for key in cells)
    return bool(anatomy.shape_of) and not is_worked_out and quantity.name != "covenant"


def is_minor_working(candidate: Candidate) -> bool:
    """A share or a factor in the workings must be one that the case uses, with a like label and very near figures."""
    reference, match = candidate.reference, candidate.match
    quantity = match.scaled.quantity
    if reference.is_main(quantity) or not (quantity.unit.percent or quantity.unit.label == FACTOR.label):
        return False
    return not match.is_alike or match.fit.nearness < _ALL_BUT_EQUAL or reference.is_idle(quantity.name)


def may_be_chance(candidate: Candidate) -> bool:
    """Among hundreds of rows, a near figure or a shared word proves little. One must make up for the other."""
    match, fit = candidate.match, candidate.match.fit
    if not candidate.is_crowded or match.is_named:
        return False
    if fit.agreement == 1:
        # Fed one wrong pairing, the model can agree with any other line of the same working.
        is_as_the_case = np.array_equal(
            candidate.expected, candidate.reference.values[match.pair[0]][0], equal_nan=True
        )
        return not match.is_alike and not is_as_the_case
    is_borne_out = fit.agreement >= _SOME_PERIODS and fit.nearness >= _VERY_NEAR
    return not (match.likeness and is_borne_out) and not (match.is_alike and fit.nearness >= _ALL_BUT_EQUAL)


def is_one_of_several(candidate: Candidate) -> bool:
    """Where each class of assets has a row "Depreciation", only figures that agree say which is the model's."""
    return candidate.is_crowded and candidate.has_namesakes and candidate.match.fit.agreement < 1


_EXEMPTIONS = (
    may_be_chance,
    is_one_of_several,
    is_empty_and_unnamed,
    is_a_flag,
    is_a_cost_per_unit,
    is_a_round_figure,
    is_a_target_ratio,
    is_minor_working,
)
