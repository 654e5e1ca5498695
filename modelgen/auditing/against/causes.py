"""Why a row departs: an input with another value, a row left out or counted wrongly, or a slip of one period."""

from collections.abc import Hashable, Iterator
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.against.labels import LIKE_LABEL, similarity
from modelgen.auditing.against.reference import Given, Reference
from modelgen.auditing.against.series import PRECISION, SCALE_NAMES, ScaledSeries, variety
from modelgen.engine.operations import Array
from modelgen.language import PER_KWH
from modelgen.language.inputs import Choice, Constant, Input, Switch, Yearly
from modelgen.language.spec import Quantity
from modelgen.reader import Key

_ZOOMS, _POINTS = 7, 33
"""Each zoom narrows the range 16 times, so seven find the most digits that are told."""
_FEWEST_DIGITS, _FEW_DIGITS, _MOST_DIGITS = 2, 3, 7
"""People type rates and prices of up to three digits. More can be tuned to fit nearly anything."""
_EXACT = 1e-7
_LARGEST_COUNT = 200
_MOST_TERMS, _MOST_ROWS_COMBINED = 3, 16


class OtherInput(NamedTuple):
    """A value of an input, or a constant, with which the model gives the person's figures.

    `is_written` says that the sheet has the value, in a cell or a formula behind the row, and `is_telling`
    that it explains more figures than one free number would by chance.
    """

    quantity: Quantity
    value: float | bool | str
    digits: int = 0
    is_exact: bool = True
    is_written: bool = False
    is_telling: bool = True

    @property
    def is_round(self) -> bool:
        return self.digits <= _FEW_DIGITS

    @property
    def given(self) -> Given:
        return {self.quantity.name: np.array([[self.value]], dtype=object if isinstance(self.value, str) else None)}


class WrittenNumbers(NamedTuple):
    """What a row is worked out from: typed cells, with their labels, and the numbers in formulas."""

    typed: dict[Key, tuple[float, str]]
    in_own_formulas: set[float]
    in_earlier_formulas: set[float]

    @classmethod
    def behind(cls, anatomy: Anatomy, cells: list[Key]) -> "WrittenNumbers":
        sources = anatomy.graph.upstream(cells) | set(cells)
        typed = [key for key in sorted(sources) if anatomy.is_typed_number(key) and not anatomy.labels.is_period(key)]
        own, earlier = (
            {number for key in keys if key in anatomy.shape_of for number in anatomy.shape_of[key].numbers}
            for keys in (cells, sources)
        )
        return cls({key: (anatomy.number(key) or 0.0, anatomy.labels.row_label(key)) for key in typed}, own, earlier)

    def has(self, other: OtherInput) -> bool:
        return is_the_value([*(number for number, _ in self.typed.values()), *self.in_earlier_formulas], other)

    def offered_for(self, quantity: Quantity) -> list[float]:
        """The values that the sheet may mean for an input: in a cell labelled like it, or in the row's own formulas."""
        labelled = {number for number, label in self.typed.values() if similarity(label, quantity) >= LIKE_LABEL}
        return sorted({form for form in _forms([*labelled, *self.in_own_formulas], quantity) if form > 0})


def _forms(numbers: list[float], quantity: Quantity) -> list[float]:
    """What typed numbers may stand for: an amount in lakhs, a rate as 5 or 1.05, a price in cents or for a MWh."""
    forms = [abs(number) * scale for number in numbers for scale in (SCALE_NAMES if quantity.unit.grouped else (1,))]
    rates = [abs(form) for number in numbers for form in (number / 100, number - 1)] if quantity.unit.percent else []
    is_price = quantity.unit.label == PER_KWH.label
    prices = [abs(number) / unit for number in numbers for unit in (100, 1000)] if is_price else []
    return [float(f"{form:.12g}") for form in forms + rates + prices]


def is_the_value(numbers: list[float], other: OtherInput) -> bool:
    if not isinstance(other.value, float):
        return False
    return bool(np.isclose(_forms(numbers, other.quantity), abs(other.value), rtol=1e-6, atol=0).any())


def is_made_up(other: OtherInput, *, has_formulas: bool) -> bool:
    """True for a number that fits but that the sheet doesn't have, unless it is plainly what a person would type.

    A rate of 3% that gives a row of pasted values exactly is a finding. A cost of 30,565,912 is only a fit.
    Where one figure differs, only a pasted one can hide its inputs, and they must be rounder still.
    """
    if other.is_written or not isinstance(other.value, float):
        return False
    is_borne_out = other.is_telling or other.value in (0, 1) or (other.digits <= _FEWEST_DIGITS and not has_formulas)
    return not (other.is_round and other.is_exact and is_borne_out) or isinstance(other.quantity.declared, Constant)


class Causes(NamedTuple):
    """`terms` are the model's rows which, added so many times each, turn its figures into the person's."""

    inputs: list[OtherInput]
    terms: dict[Quantity, int]


class CauseFinder:
    """Remembers what it finds, since a row is judged again each time that the matching changes."""

    def __init__(self, anatomy: Anatomy, reference: Reference) -> None:
        self._anatomy, self._reference = anatomy, reference
        self._inputs: dict[Hashable, list[OtherInput]] = {}

    def find(self, scaled: ScaledSeries, given: Given, slack: Array | float) -> Causes:
        name = scaled.quantity.name
        row = name, scaled.series.cells, scaled.scale
        key = row, self._reference.fingerprint([name], given), np.asarray(slack).tobytes()
        if key not in self._inputs:
            self._inputs[key] = self._other_inputs(scaled, given, slack)
        return Causes(self._inputs[key], other_terms(self._reference, scaled, given, slack))

    def _other_inputs(self, scaled: ScaledSeries, given: Given, slack: Array | float) -> list[OtherInput]:
        """Every single input that would explain the figures: those that the sheet shows first, then the roundest."""
        reference = self._reference
        written = WrittenNumbers.behind(self._anatomy, [key for key in scaled.series.cells if key])
        found: list[OtherInput] = []
        free = reference.behind([scaled.quantity.name], given) - given.keys()
        for quantity in reference.spec.quantities.values():
            declared = quantity.declared
            if isinstance(declared, Input | Constant) and not isinstance(declared, Yearly) and quantity.name in free:
                found += _Search(reference, scaled, given, slack, quantity).run(written)
        has_formulas = any(self._anatomy.is_calculated(key) for key in scaled.series.cells if key)
        found = [other._replace(is_written=written.has(other)) for other in found]
        found = [other for other in found if not is_made_up(other, has_formulas=has_formulas)]
        found = [other for other in found if other.is_exact] or found
        return sorted(
            found, key=lambda one: (not one.is_written, one.digits, isinstance(one.quantity.declared, Constant))
        )


class _Search(NamedTuple):
    """The engine takes many cases at once, so that a whole range of values costs one evaluation."""

    reference: Reference
    scaled: ScaledSeries
    given: Given
    slack: Array | float
    quantity: Quantity

    @property
    def is_telling(self) -> bool:
        """One free number can explain any one figure that differs, so there it has to be round and to fit exactly."""
        own, due = self.scaled.values, self.reference.value(self.scaled.quantity.name, self.given)[0]
        misses = self.scaled.misses(due, self.slack)
        # A flow that runs for a year more or less shows its count of years.
        shows_a_count = self.quantity.unit.whole and ((own == 0) != (due == 0))[misses].any()
        return bool(variety(own[misses]) > 2 or shows_a_count or self.quantity.name in self.scaled.quantity.reads())

    def run(self, written: WrittenNumbers) -> Iterator[OtherInput]:
        declared = self.quantity.declared
        now = declared.value if isinstance(declared, Constant) else self.reference.case.inputs[self.quantity.name]
        if isinstance(declared, Choice):
            tried = [OtherInput(self.quantity, option) for option in declared.options]
        elif isinstance(declared, Switch):
            tried = [OtherInput(self.quantity, not now)]
        elif not isinstance(now, int | float):
            return
        elif self.quantity.unit.whole and now < _LARGEST_COUNT:
            counts = sorted(range(2 * int(now) + 40), key=lambda count: abs(count - now))
            tried = [OtherInput(self.quantity, float(count), 1) for count in counts]
        elif not now or isinstance(declared, Constant):
            # The case has no such fee or credit, so only the sheet can bring one in.
            tried = [OtherInput(self.quantity, value, _digits(value)) for value in written.offered_for(self.quantity)]
        else:
            tried = self._roundings(self._narrow(float(now)))
        limits = declared.limits if isinstance(declared, Input) else self.quantity.unit.limits
        tried = [
            one for one in tried if one.value != now and (not isinstance(one.value, float) or limits.admit(one.value))
        ]
        values = np.hstack([one.given[self.quantity.name][0] for one in tried] or [[]])
        for precision in (_EXACT, PRECISION)[: 1 + self.is_telling] if tried else ():
            for index in np.flatnonzero(self._misfit(values, precision) <= 1)[:1]:
                yield tried[index]._replace(is_exact=precision == _EXACT, is_telling=self.is_telling)
                return

    def _roundings(self, value: float | None) -> list[OtherInput]:
        if value is None:
            return []
        lengths = range(1, (_MOST_DIGITS if self.is_telling else _FEW_DIGITS) + 1)
        return [
            OtherInput(self.quantity, 0.0),
            *(OtherInput(self.quantity, float(f"{value:.{n}g}"), n) for n in lengths),
        ]

    def _narrow(self, now: float) -> float | None:
        size = abs(now) or float(np.nanmax(np.abs(self.scaled.values))) or 1.0
        rates = np.linspace(-0.2, 1, 121) * self.quantity.unit.percent
        values = np.unique([0.0, *size * np.geomspace(1e-3, 1e3, 121), *rates])
        for _ in range(_ZOOMS):
            misfits = self._misfit(values, PRECISION)
            best = int(misfits.argmin())
            # Near a value that fits, the misfit falls to nothing like a V. One that has levelled off never will.
            if misfits[best] > 1 + 2 * (misfits[max(best - 1, 0) : best + 2].max() - misfits[best]):
                return None
            values = np.linspace(values[max(best - 1, 0)], values[min(best + 1, len(values) - 1)], _POINTS)
        return float(values[_POINTS // 2])

    def _misfit(self, values: Array, precision: float) -> Array:
        """For each value, the worst gap as a multiple of what is tolerated."""
        own = self.scaled.values
        outcomes = self.reference.value(self.scaled.quantity.name, {**self.given, self.quantity.name: values[None]})
        tolerance = self.scaled.tolerance(own, precision)
        with np.errstate(all="ignore"):
            gaps = np.nan_to_num(np.abs(outcomes - own) / (tolerance + self.slack), nan=1e300, posinf=1e300)
        return np.broadcast_to(np.where(np.isnan(own), 0, gaps).max(axis=1), values.shape)


def _digits(value: float) -> int:
    return next((count for count in range(1, _MOST_DIGITS) if float(f"{value:.{count}g}") == value), _MOST_DIGITS)


def other_terms(reference: Reference, scaled: ScaledSeries, given: Given, slack: Array | float) -> dict[Quantity, int]:
    """The fewest rows which, added so many times each, turn the model's figures into the person's."""
    quantity = scaled.quantity
    if not quantity.is_row or not quantity.unit.is_money:
        return {}
    values = {name: array[0] for name, array in reference.evaluate(given).items()}
    read = set(quantity.reads())
    rows = [row for row in reference.line_items if row.is_row and row.unit.is_money and row is not quantity]
    rows = [row for row in rows if values[row.name].any() and quantity.name not in reference.needs(row.name)]
    rows = sorted(rows, key=lambda row: row.name not in read)[:_MOST_ROWS_COMBINED]
    parts = np.nan_to_num([values[row.name] for row in rows])
    for count in range(1, min(_MOST_TERMS, len(rows)) + 1):
        times = np.array(list(product((-1, 1, -2, 2) if count == 1 else (-1, 1), repeat=count)))
        choices = np.array(list(combinations(range(len(rows)), count)))
        sums = values[quantity.name] + times @ parts[choices]
        for choice, signs in np.argwhere(~scaled.misses(sums, slack).any(axis=2))[:1]:
            return dict(zip([rows[at] for at in choices[choice]], times[signs].tolist(), strict=True))
    return {}


def slip(scaled: ScaledSeries, expected: Array, slack: Array | float) -> int:
    """1 if the figures are the model's, a period late; -1 if they are early; else 0."""
    for periods in (1, -1) if np.nan_to_num(scaled.values).any() and len(expected) > 2 else ():
        misses = scaled.misses(np.roll(expected, periods), np.max(slack))
        if not np.delete(misses, 0 if periods > 0 else -1).any() and np.roll(expected, periods)[1:-1].any():
            return periods
    return 0
