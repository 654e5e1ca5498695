"""Why a row departs: an input with another value, a row left out or counted wrongly, or a slip of one period."""

from collections.abc import Iterator
from itertools import combinations, product
from math import isclose
from typing import NamedTuple

import numpy as np

from modelgen.audit.against.readings import Reading
from modelgen.audit.against.reference import Given, Reference
from modelgen.engine.operations import Array
from modelgen.language.inputs import Choice, Constant, Input, Switch, Yearly
from modelgen.language.spec import Quantity

_ZOOMS, _POINTS = 7, 33
_FEW_DIGITS = 3
_MOST_TERMS, _MOST_ROWS_COMBINED = 3, 16


class OtherInput(NamedTuple):
    """A value of an input, or a constant, with which the model gives the person's figures."""

    quantity: Quantity
    value: float | bool | str
    digits: int = 0

    @property
    def given(self) -> Given:
        return {self.quantity.name: np.array([[self.value]], dtype=object if isinstance(self.value, str) else None)}


def other_inputs(reference: Reference, reading: Reading, given: Given, slack: Array | float) -> list[OtherInput]:
    """Every single input that would explain the figures, the roundest first."""
    found = []
    free = reference.behind([reading.quantity.name], given) - given.keys()
    for quantity in reference.spec.quantities.values():
        declared = quantity.declared
        is_free = isinstance(declared, Input | Constant) and not isinstance(declared, Yearly)
        if is_free and quantity.name in free:
            found += _Search(reference, reading, given, slack, quantity).run()
    return sorted(found, key=lambda other: (other.digits, isinstance(other.quantity.declared, Constant)))


class _Search(NamedTuple):
    """The engine takes many cases at once, so that a whole range of values costs one evaluation."""

    reference: Reference
    reading: Reading
    given: Given
    slack: Array | float
    quantity: Quantity

    def run(self) -> Iterator[OtherInput]:
        declared = self.quantity.declared
        now = declared.value if isinstance(declared, Constant) else self.reference.case.inputs[self.quantity.name]
        if isinstance(declared, Choice | Switch):
            options = np.array(declared.options, dtype=object) if isinstance(declared, Choice) else np.array([not now])
            yield from (OtherInput(self.quantity, one) for one in options[self._misfit(options) <= 1].tolist()[:1])
        elif isinstance(now, int | float) and self.quantity.unit.whole and now < 200:
            values = np.arange(max(self.quantity.unit.limits.low, 0), 2 * now + 40, dtype=float)
            fitting = sorted(values[self._misfit(values) <= 1], key=lambda value: abs(value - now))
            yield from (OtherInput(self.quantity, float(value), 1) for value in fitting[:1])
        elif isinstance(now, int | float):
            yield from self._narrow(float(now))

    def _narrow(self, now: float) -> Iterator[OtherInput]:
        size = abs(now) or float(np.nanmax(np.abs(self.reading.values))) or 1.0
        values = np.unique(
            [0.0, *size * np.geomspace(1e-3, 1e3, 121), *np.linspace(-0.2, 1, 121) * self.quantity.unit.percent]
        )
        for zoom in range(_ZOOMS):
            misfits = self._misfit(values)
            if not zoom and misfits.min() == misfits.max():
                return
            best = int(misfits.argmin())
            value = float(values[best])
            values = np.linspace(values[max(best - 1, 0)], values[min(best + 1, len(values) - 1)], _POINTS)
        rounded = np.array([0.0, *(float(f"{value:.{digits}g}") for digits in range(1, 8))])
        # One free number can explain any one figure, so there it has to be round and to fit exactly.
        differing = np.unique(self.reading.values[np.nan_to_num(self.reading.values) != 0])
        is_telling = len(differing) > 2 or self.quantity.name in self.reading.quantity.reads()
        fitting = np.flatnonzero(self._misfit(rounded, 1e-7) <= 1)
        fitting = fitting if fitting.size or not is_telling else np.flatnonzero(self._misfit(rounded) <= 1)
        for digits in fitting[:1]:
            if (is_telling or digits <= _FEW_DIGITS) and not isclose(rounded[digits], now):
                yield OtherInput(self.quantity, float(rounded[digits]), int(digits))

    def _misfit(self, values: Array, precision: float | None = None) -> Array:
        """For each value, the worst gap as a multiple of what is tolerated."""
        own = self.reading.values
        outcomes = self.reference.value(self.reading.quantity.name, {**self.given, self.quantity.name: values[None]})
        tolerance = self.reading.tolerance(own, precision) if precision else self.reading.tolerance(own)
        with np.errstate(all="ignore"):
            gaps = np.nan_to_num(np.abs(outcomes - own) / (tolerance + self.slack), nan=1e300)
        return np.broadcast_to(np.where(np.isnan(own), 0, gaps).max(axis=1), values.shape)


def other_terms(reference: Reference, reading: Reading, given: Given, slack: Array | float) -> dict[Quantity, int]:
    """The fewest rows which, added so many times each, turn the model's figures into the person's."""
    quantity = reading.quantity
    if not quantity.is_row or not quantity.unit.is_money:
        return {}
    values = {name: array[0] for name, array in reference.evaluate(given).items()}
    read = set(quantity.reads())
    rows = [row for row in reference.quantities if row.is_row and row.unit.is_money and row is not quantity]
    rows = [row for row in rows if values[row.name].any() and quantity.name not in reference.needs(row.name)]
    rows = sorted(rows, key=lambda row: row.name not in read)[:_MOST_ROWS_COMBINED]
    for count in range(1, _MOST_TERMS + 1):
        times = np.array(list(product((-1, 1, -2, 2) if count == 1 else (-1, 1), repeat=count)))
        for chosen in combinations(rows, count):
            sums = values[quantity.name] + times @ np.array([values[row.name] for row in chosen])
            for index in np.flatnonzero(~reading.misses(sums, slack).any(axis=1))[:1]:
                return dict(zip(chosen, times[index].tolist(), strict=True))
    return {}


def slip(reading: Reading, expected: Array, slack: Array | float) -> int:
    """1 if the figures are the model's, a period late; -1 if they are early; else 0."""
    for periods in (1, -1) if np.nan_to_num(reading.values).any() and len(expected) > 2 else ():
        misses = reading.misses(np.roll(expected, periods), np.max(slack))
        if not np.delete(misses, 0 if periods > 0 else -1).any() and np.roll(expected, periods)[1:-1].any():
            return periods
    return 0
