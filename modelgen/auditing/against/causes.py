"""Why a row departs: an input with another value, a row left out or counted wrongly, or a slip of one period."""

from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from modelgen.auditing.against.readings import PRECISION, Reading
from modelgen.auditing.against.reference import Given, Reference
from modelgen.engine.operations import Array
from modelgen.language.inputs import Choice, Constant, Input, Switch, Yearly
from modelgen.language.spec import Quantity

_ZOOMS, _POINTS = 7, 33
_FEW_DIGITS, _MOST_DIGITS = 3, 7
_EXACT = 1e-7
_LARGEST_COUNT = 200
_MOST_TERMS, _MOST_ROWS_COMBINED = 3, 16


class OtherInput(NamedTuple):
    """A value of an input, or a constant, with which the model gives the person's figures."""

    quantity: Quantity
    value: float | bool | str
    digits: int = 0
    is_exact: bool = True

    @property
    def is_round(self) -> bool:
        return self.digits <= _FEW_DIGITS

    @property
    def given(self) -> Given:
        return {self.quantity.name: np.array([[self.value]], dtype=object if isinstance(self.value, str) else None)}


def other_inputs(reference: Reference, reading: Reading, given: Given, slack: Array | float) -> list[OtherInput]:
    """Every single input that would explain the figures, the roundest first."""
    found: list[OtherInput] = []
    free = reference.behind([reading.quantity.name], given) - given.keys()
    for quantity in reference.spec.quantities.values():
        declared = quantity.declared
        is_free = isinstance(declared, Input | Constant) and not isinstance(declared, Yearly)
        if is_free and quantity.name in free:
            found += _Search(reference, reading, given, slack, quantity).run()
    found = [other for other in found if other.is_exact] or found
    return sorted(found, key=lambda other: (other.digits, isinstance(other.quantity.declared, Constant)))


class _Search(NamedTuple):
    """The engine takes many cases at once, so that a whole range of values costs one evaluation."""

    reference: Reference
    reading: Reading
    given: Given
    slack: Array | float
    quantity: Quantity

    @property
    def is_telling(self) -> bool:
        """One free number can explain any one figure, so there it has to be round and to fit exactly."""
        values = self.reading.values
        return len(np.unique(values[np.abs(values) > 0])) > 2 or self.quantity.name in self.reading.quantity.reads()

    def run(self) -> Iterator[OtherInput]:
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
        else:
            tried = self._roundings(self._narrow(float(now)))
        limits = declared.limits if isinstance(declared, Input) else self.quantity.unit.limits
        tried = [
            one for one in tried if one.value != now and (not isinstance(one.value, float) or limits.admit(one.value))
        ]
        values = np.hstack([one.given[self.quantity.name][0] for one in tried] or [[]])
        for precision in (_EXACT, PRECISION)[: 1 + self.is_telling] if tried else ():
            for index in np.flatnonzero(self._misfit(values, precision) <= 1)[:1]:
                yield tried[index]._replace(is_exact=precision == _EXACT)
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
        size = abs(now) or float(np.nanmax(np.abs(self.reading.values))) or 1.0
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
        own = self.reading.values
        outcomes = self.reference.value(self.reading.quantity.name, {**self.given, self.quantity.name: values[None]})
        tolerance = self.reading.tolerance(own, precision)
        with np.errstate(all="ignore"):
            gaps = np.nan_to_num(np.abs(outcomes - own) / (tolerance + self.slack), nan=1e300, posinf=1e300)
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
