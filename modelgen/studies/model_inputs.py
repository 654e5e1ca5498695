"""The inputs of a model, as a study moves them."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from modelgen.cases.case import Case, known_input
from modelgen.cases.input_names import input_name, sizes_of
from modelgen.engine.inputs import input_array
from modelgen.engine.operations import Array
from modelgen.errors import ModelgenError
from modelgen.language.figures import LARGE_UNITS
from modelgen.language.inputs import Choice, Input, Switch, Yearly
from modelgen.language.units import COUNT, FRACTION, YEAR, Limits, Unit
from modelgen.studies.varied_inputs import VariedInput, shown_closely

_ENTRY = re.compile(r"(\w+)\[([0-9]{1,4})\]")
_SHORT_WORDS = {"lakh": " lakh", "crore": " Cr", "million": "m", "billion": "bn"}


class ModelInput(VariedInput):
    """A number, one entry of a list such as `capex[1]`, or a whole list.

    A list moves in proportion. Its value is its total if its entries add up, and else their average.
    """

    def __init__(self, case: Case, name: str, place: str) -> None:
        entry = _ENTRY.fullmatch(name)
        entry = None if entry and entry[1] in case.spec.lines else entry
        typed = entry[1] if entry else name
        self.input = input_name(case.spec, typed, case.inputs)
        declared = known_input(case.spec, self.input, f"{place}: {typed}")
        if isinstance(declared, Choice | Switch):
            raise ModelgenError(f"{place}: {name} is not a number. Compare its settings as scenarios, or in a batch.")
        self.name, self.grouping = name, case.grouping
        self.unit, self.limits, self.label = declared.unit, declared.limits, declared.label
        self.lengthens_timeline = self.input in case.spec.needed_for(["_last_period"])
        self._entries = input_array(declared, [case.inputs[self.input]])
        self._entry = int(entry[2]) if entry else None if isinstance(declared, Yearly) else 0
        if entry:
            self._require_entry(case.inputs[self.input], place)
            self.label += f" [{entry[2]}]"
        self.base = self._level_of_list(place) if self._entry is None else float(self._entries[self._entry, 0])

    def brief(self, value: float) -> str:
        """Such as "776.25 Cr", which can be typed back in."""
        for size, word in reversed(LARGE_UNITS[self.grouping] if self.unit.grouped else ()):
            if abs(value) >= size:
                return shown_closely(value / size, COUNT, self.grouping, 6) + _SHORT_WORDS[word]
        return self.shown(value)

    def move(self, changes: dict[str, Array], values: Array) -> None:
        """Puts the input at each of `values` among the changes, which may have moved other entries of it."""
        moved = np.array(np.broadcast_to(changes.get(self.input, self._entries), (len(self._entries), len(values))))
        if self._entry is None:
            moved *= values / self.base
        else:
            moved[self._entry] = values
        changes[self.input] = moved

    def _require_entry(self, entries: object, place: str) -> None:
        if not isinstance(entries, tuple):
            raise ModelgenError(f"{place}: {self.input} is one number, not a list. Leave out the brackets.")
        if (self._entry or 0) >= len(entries):
            raise ModelgenError(f"{place}: {self.input} has {len(entries)} entries, counted from 0. Name one of them.")

    def _level_of_list(self, place: str) -> float:
        level = float(np.nansum(self._entries)) / (1 if self.unit.adds_up else len(self._entries))
        if abs(level) <= 1e-12 * np.nansum(np.abs(self._entries)) or self.unit.whole:
            raise ModelgenError(
                f"{place}: {self.name} can't be moved in proportion, as it is empty, sums to zero or must be whole. "
                f"Give it entries and name one, as in {self.name}[0]."
            )
        if len(self._entries) > 1:
            self.measured_by = "total" if self.unit.adds_up else "average"
            self.label += f", {self.measured_by}"
            # The level at which the first entry reaches one of its own limits.
            shares = self._entries[self._entries != 0] / level
            ends = np.sort(np.array([[self.limits.low], [self.limits.high]]) / shares, axis=0)
            low, high = float(ends[0].max()), float(ends[1].min())
            lower = Limits(above=low) if self.limits.above is not None else Limits(at_least=low)
            upper = Limits(below=high) if self.limits.below is not None else Limits(at_most=high)
            self.limits = (lower if math.isfinite(low) else Limits()).over(upper if math.isfinite(high) else Limits())
        return level


class AllLines(VariedInput):
    """The amounts of every line of a list such as `other_costs`. They differ in unit, so it starts at 100%."""

    def __init__(self, case: Case, name: str, place: str) -> None:
        names = [size for line in case.spec.lines[name] for size in sizes_of(case.spec, line) if case.inputs[size]]
        if not names:
            raise ModelgenError(f"{place}: {name} has no line with an amount. Name an input of one of its lines.")
        self._amounts = [ModelInput(case, amount, place) for amount in names]
        self.name, self.label, self.grouping = name, f"{name.replace('_', ' ').capitalize()}, all lines", case.grouping
        self.base, self.unit, self.limits = 1.0, FRACTION, Limits(at_least=0)

    def move(self, changes: dict[str, Array], values: Array) -> None:
        for amount in self._amounts:
            changes[amount.input] = changes.get(amount.input, np.array([[amount.base]])) * values


def _is_a_date(unit: Unit) -> bool:
    return unit == YEAR or unit.is_date


def _must_add_up(declared: Input) -> bool:
    return isinstance(declared, Yearly) and declared.shares


def numbers_in_use(case: Case) -> Iterator[ModelInput]:
    """Those that the case sets, and that a share can move: no zero, no date, and no list that must make 100%."""
    for name, declared in case.spec.inputs.items():
        if name in case.given and not _is_a_date(declared.unit) and not _must_add_up(declared):
            with suppress(ModelgenError):
                if abs((varied := ModelInput(case, name, "")).base) > 0:
                    yield varied
