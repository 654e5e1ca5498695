"""An input that a study moves, and the values that people give for it."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

import numpy as np

from modelgen.cases.case import Case, default_of, known_input, missing_inputs
from modelgen.cases.numbers import quoted, read_number
from modelgen.cases.values import beyond_limits, placed, read_figure
from modelgen.engine.inputs import input_array
from modelgen.engine.operations import Array
from modelgen.errors import ModelgenError
from modelgen.language.figures import figure
from modelgen.language.inputs import Choice, Switch, Yearly
from modelgen.language.units import YEAR, Limits, Unit
from modelgen.studies.variants import Outcomes, Root, Variants

_ENTRY = re.compile(r"(\w+)\[([0-9]{1,4})\]")
_OF_BASE = re.compile(r"(?:(.+%)\s*of\s+)?base", re.IGNORECASE)
_NEXT_TO_NOTHING = 1e-7


class VariedInput:
    """A number, one entry of a list such as `capex[1]`, or a whole list.

    A list moves in proportion. Its value is its total if its entries add up, and else their average.
    """

    def __init__(self, case: Case, name: str, place: str) -> None:
        entry = _ENTRY.fullmatch(name)
        self.case, self.name, self.input = case, name, entry[1] if entry else name
        self.declared = declared = known_input(case.spec, self.input, f"{place}: {self.input}")
        if isinstance(declared, Choice | Switch):
            raise ModelgenError(f"{place}: {name} is not a number. Compare its settings as scenarios, or in a batch.")
        self.unit, self.limits, self.label = declared.unit, declared.limits, declared.label
        self._entries = input_array(declared, [case.inputs[self.input]])
        self._entry = int(entry[2]) if entry else None if isinstance(declared, Yearly) else 0
        if entry:
            self._require_entry(place)
            self.label += f" [{entry[2]}]"
        if self._entry is None:
            self.base = self._level_of_list(place)
        else:
            self.base = float(self._entries[self._entry, 0])

    def _require_entry(self, place: str) -> None:
        entries = self.case.inputs[self.input]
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
            self.label += ", total" if self.unit.adds_up else ", average"
            # The level at which the first entry reaches one of its own limits.
            shares = self._entries[self._entries != 0] / level
            ends = np.sort(np.array([[self.limits.low], [self.limits.high]]) / shares, axis=0)
            low, high = float(ends[0].max()), float(ends[1].min())
            lower = Limits(above=low) if self.limits.above is not None else Limits(at_least=low)
            upper = Limits(below=high) if self.limits.below is not None else Limits(at_most=high)
            self.limits = (lower if math.isfinite(low) else Limits()).over(upper if math.isfinite(high) else Limits())
        return level

    def moved(self, array: Array | None, values: Array) -> Array:
        """The input at each of `values`. `array` is the input as it has been moved so far."""
        moved = np.array(np.broadcast_to(self._entries if array is None else array, (len(self._entries), len(values))))
        if self._entry is None:
            return np.asarray(moved * (values / self.base))
        moved[self._entry] = values
        return moved

    def wipes_out(self, values: Array) -> Array:
        """Whether each value scales a list of several entries to nothing, or to next to nothing."""
        is_a_list = self._entry is None and len(self._entries) > 1
        return np.asarray(is_a_list & (np.abs(values) < _NEXT_TO_NOTHING * abs(self.base)))

    def read(self, raw: object, place: str, *, as_size: bool = False) -> float:
        """A value such as 3.5, "base" or "90% of base". A size, such as a deviation, is not held to the limits."""
        unit, bounds = (self.unit._replace(whole=False), Limits(at_least=0)) if as_size else (self.unit, self.limits)
        relative = _OF_BASE.fullmatch(raw.strip()) if isinstance(raw, str) else None
        if relative is None:
            if isinstance(raw, str) and raw.strip().endswith("%") and not unit.percent:
                raise ModelgenError(f'{place} is {quoted(raw)}. For a share of the case\'s value, add "of base" to it.')
            return float(read_figure(raw, unit, bounds, place))
        if math.isnan(self.base):
            raise ModelgenError(f"{place} is {quoted(str(raw))}, but the case leaves {self.name} empty. Give a number.")
        with placed(place):
            value = self.base * (read_number(relative[1]).value if relative[1] else 1)
        value = abs(value) if as_size else float(round(value)) if unit.whole else value
        if problem := beyond_limits(value, unit, bounds):
            raise ModelgenError(f"{place}, {quoted(str(raw))}, {problem}")
        return value

    def shown(self, value: float) -> str:
        """With enough digits to type it back in."""
        return shown_closely(value, self.unit, self.case)


def numbers_in_use(case: Case) -> Iterator[VariedInput]:
    """Those that the case sets, and that a share can move: no zero, and no date."""
    for name, declared in case.spec.inputs.items():
        with suppress(ModelgenError):
            if name in case.given and declared.unit != YEAR and abs((varied := VariedInput(case, name, "")).base) > 0:
                yield varied


def outcomes_at(
    case: Case, settings: Mapping[VariedInput, Array], following: Mapping[str, Root] | None = None
) -> Outcomes:
    """A full evaluation for each set of values of the varied inputs."""
    changes: dict[str, Array] = {}
    for varied, values in settings.items():
        changes[varied.input] = varied.moved(changes.get(varied.input), values)
    return Variants(case, changes, len(next(iter(settings.values())))).evaluate(following)


def require_movable(case: Case, varied_inputs: Iterable[VariedInput]) -> None:
    """Moving an input off its default may call for others, as bonds call for a coupon rate."""
    moved = {varied.input: math.nan for varied in varied_inputs}
    unset = {name: default_of(case.spec.inputs[name]) for name in moved}
    if problem := missing_inputs(case.spec, {**unset, **case.given, **moved}):
        raise ModelgenError(f"{case.place}: {problem}")


def shown_closely(value: float, unit: Unit, case: Case, digits: int = 7) -> str:
    """To so many significant digits, and never to fewer decimals than the unit has."""
    size = abs(value) * (100 if unit.percent else 1)
    if not math.isfinite(value) or not size:
        return figure(value, unit, case.grouping)
    if not 1e-6 <= size < 1e15:
        return f"{'−' if value < 0 else ''}{size:.3g}{'%' * unit.percent}"
    decimals = len(f"{size:.{max(0, digits - 1 - math.floor(math.log10(size)))}f}".partition(".")[2].rstrip("0"))
    return figure(value, unit, case.grouping, max(decimals, unit.decimals))
