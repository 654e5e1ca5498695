"""Seeded random inputs that a workbook must follow: they show that none of them is frozen.

Inputs constrain each other (a loan ends within the life), so whole sets drawn at random would mostly be refused.
Instead each set starts from the workbook's inputs, and every input is redrawn in turn wherever the set stays valid.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from modelgen.engine.diagnosis import faults
from modelgen.engine.evaluation import Evaluation
from modelgen.engine.operations import Array
from modelgen.language.dates import DAY_ZERO, FIRST_SERIAL
from modelgen.language.declarations import Kind
from modelgen.language.inputs import Choice, Date, Input, Switch, Yearly
from modelgen.language.units import FRACTION
from modelgen.language.wording import SCENARIO_NAME
from modelgen.reader.recalc import Edits
from modelgen.verification.planned_workbook import PlannedWorkbook
from modelgen.workbook.plan import Part, Role
from modelgen.workbook.values import CellValues, Given

# An input that another's value held back in one sweep gets its chance in the next.
_SWEEPS = 3
# Zero and empty are where formulas take their other branch, and drawing from a range would never give either.
_CHANCE_OF_ZERO, _CHANCE_OF_EMPTY = 0.1, 0.3
# Enough for a date to fall in every month, and before and after a leap day.
_DAYS_EITHER_WAY = 1_500
_ANY_DATE = 46_000.0


class Draws:
    def __init__(self, workbook: PlannedWorkbook, current: Given, count: int, random: "np.random.Generator") -> None:
        self._workbook, self.count, self._random = workbook, count, random
        plan = workbook.plan
        self._spec, self._base = plan.base.spec, plan.base
        self._conditions = ["_has_room", *(quantity.name for quantity in self._spec.of_kind(Kind.REQUIREMENT))]
        self._own = [
            (part, name) for part in plan.scenarios for name in self._spec.inputs if workbook.has_own_value(part, name)
        ]
        self._current = current
        self._drawn = {(part.key, name): np.repeat(current[part.key][name], count, axis=1) for part, name in self._own}
        constraining = self._spec.needed_for(self._conditions)
        for sweep in range(_SWEEPS):
            for index in random.permutation(len(self._own)):
                part, name = self._own[index]
                if name in constraining or sweep == 0:
                    self._redraw(part, name, constrained=name in constraining)
        self._try_alternatives()
        self._drop_faulty_sets()

    @property
    def given(self) -> dict[str, dict[str, Array]]:
        """Without the guesses, so that the engine seeds them afresh."""
        return {part.key: self._inputs_of(part) for part in self._workbook.plan.scenarios}

    def among(self, start: int, stop: int) -> Given:
        """`given`, for those of the sets alone."""
        return {
            key: {name: array[:, start:stop] if array.shape[1] > 1 else array for name, array in inputs.items()}
            for key, inputs in self.given.items()
        }

    def edits(self, values: CellValues) -> list[Edits]:
        """What to type into the workbook for each set."""
        own = {(part.key, name) for part, name in self._own}
        seeds = {
            (part.key, seed.name)
            for part in self._workbook.plan.parts.values()
            for seed in part.spec.of_kind(Kind.SEED)
        }
        cells = {
            key: cell._replace(gap=None)
            for key, cell in self._workbook.cells.items()
            if cell.slot and cell.slot[:2] in own | seeds and cell.role is not Role.FORMULA
        }
        return [dict(zip(cells, typed, strict=True)) for typed in values.table(list(cells.values()))]

    def _inputs_of(self, part: Part) -> dict[str, Array]:
        drawn = {
            name: self._drawn.get((part.key, name), self._drawn[self._base.key, name]) for name in self._spec.inputs
        }
        return drawn | {SCENARIO_NAME.name: self._current[part.key][SCENARIO_NAME.name]}

    def _redraw(self, part: Part, name: str, *, constrained: bool) -> None:
        proposed = {(part.key, name): self._propose(self._spec.inputs[name], self._current[part.key][name])}
        if constrained:
            self._take_where_valid(proposed, self._workbook.plan.scenarios if part is self._base else [part])
        else:
            self._drawn |= proposed

    def _try_alternatives(self) -> None:
        """Of capacity_kw and capacity_mw exactly one may be given, so one is filled as the other is emptied."""
        spec, base = self._spec, self._base.key
        optional = [
            name for name, declared in spec.inputs.items() if declared.optional and not isinstance(declared, Choice)
        ]
        groups = [spec.needed_for([condition]).intersection(optional) for condition in self._conditions]
        for name in optional:
            rivals = min((group for group in groups if name in group and len(group) > 1), key=len, default=set())
            if rivals and np.isnan(self._drawn[base, name]).all():
                emptied = {key: np.full_like(drawn, np.nan) for key, drawn in self._drawn.items() if key[1] in rivals}
                filled = self._propose(spec.inputs[name], self._current[base][name])
                proposed = emptied | {key: filled for key in emptied if key[1] == name}
                chosen = self._random.random(self.count) < 1 / len(rivals)
                self._take_where_valid(proposed, self._workbook.plan.scenarios, chosen)

    def _take_where_valid(
        self, proposed: dict[tuple[str, str], Array], affected: Sequence[Part], chosen: Array | None = None
    ) -> None:
        before = {key: self._drawn[key] for key in proposed}
        self._drawn |= proposed
        valid = np.ones(self.count, dtype=bool) if chosen is None else chosen
        for evaluation in self._evaluate(affected, ["_last_period", *self._conditions]):
            valid &= evaluation["_last_period"] >= self._spec.timeline.first
            for condition in self._conditions:
                valid &= evaluation[condition] != 0
        self._drawn |= {key: np.where(valid, drawn, before[key]) for key, drawn in proposed.items()}

    def _evaluate(self, scenarios: Sequence[Part], only: list[str] | None = None) -> Iterator[Evaluation]:
        base = None
        if self._spec.reads_base or self._base in scenarios:
            base = Evaluation(self._spec, self._inputs_of(self._base), self._base.periods, only=only)
        for part in scenarios:
            if base is not None and part is self._base:
                yield base
            else:
                yield Evaluation(self._spec, self._inputs_of(part), part.periods, only=only, base=base)

    def _drop_faulty_sets(self) -> None:
        """A user's model may divide by an input that was drawn as 0. Such a set keeps the workbook's own inputs."""
        faulty = [case for evaluation in self._evaluate(self._workbook.plan.scenarios) for case in faults(evaluation)]
        for (key, name), drawn in self._drawn.items():
            drawn[:, faulty] = self._current[key][name]

    def _propose(self, declared: Input, current: Array) -> Array:
        random, shape = self._random, (len(current), self.count)
        if isinstance(declared, Switch):
            return random.random(shape) < 0.5
        if isinstance(declared, Choice):
            return random.choice(np.array(declared.options, dtype=object), shape)
        if isinstance(declared, Date):
            return self._dates(declared, current)
        figures = self._figures(declared, current[np.isfinite(current)], shape)
        if isinstance(declared, Yearly):
            filled = np.isfinite(current).sum()
            near = np.maximum(1, filled + random.integers(-2, 3, self.count))
            lengths = np.where(random.random(self.count) < 0.5, near, random.integers(1, 2 * len(current), self.count))
            figures[np.arange(len(current))[:, None] >= lengths] = np.nan
            if declared.shares:
                sums = np.nansum(figures, axis=0)
                figures = figures / np.where(sums > 0, sums, 1)
        if not declared.required and (declared.optional or isinstance(declared, Yearly)):
            figures[:, random.random(self.count) < _CHANCE_OF_EMPTY] = np.nan
        return figures

    def _dates(self, declared: Date, current: Array) -> Array:
        offsets = self._random.integers(-_DAYS_EITHER_WAY, _DAYS_EITHER_WAY, (1, self.count))
        serials = np.maximum(np.nan_to_num(current, nan=_ANY_DATE).astype(int) + offsets, FIRST_SERIAL)
        days = np.datetime64(DAY_ZERO) + serials
        if declared.first_of_month:
            days = days.astype("datetime64[M]").astype("datetime64[D]")
        drawn = (days - np.datetime64(DAY_ZERO)).astype(float)
        return np.where(np.vectorize(declared.limits.admit)(drawn), drawn, current)

    def _figures(self, declared: Input, current: Array, shape: tuple[int, int]) -> Array:
        random, limits, size = self._random, declared.limits, float(np.abs(current).max(initial=0))
        if declared.typical and not size:
            figures = random.uniform(*declared.typical, shape)
        elif declared.unit.whole:
            figures = random.uniform(max(limits.low, 0) - 0.5, max(2 * size, size + 6), shape)
        elif declared.unit.percent:
            figures = random.uniform(0, 1 if declared.unit.limits == FRACTION.limits else max(1.5 * size, 0.12), shape)
        elif size:
            figures = _like(current, shape, random) * random.uniform(0.5, 1.5, shape)
        else:
            figures = random.uniform(0, self._size_of_its_kind(declared) / 10, shape)
        figures = np.round(figures, 0 if declared.unit.whole else 6) + 0.0
        figures[random.random(shape) < _CHANCE_OF_ZERO] = 0
        admitted = np.vectorize(limits.admit)(figures)
        fallback = current[0] if len(current) else np.nan
        return np.where(admitted, figures, fallback)

    def _size_of_its_kind(self, declared: Input) -> float:
        alike = [name for name, other in self._spec.inputs.items() if other.unit.label == declared.unit.label]
        return max(float(np.nan_to_num(np.abs(self._current[self._base.key][name])).max()) for name in alike) or 10.0


def _like(entries: Array, shape: tuple[int, int], random: "np.random.Generator") -> Array:
    """A list's own entries, and then more drawn from among them."""
    drawn = random.choice(entries, shape)
    drawn[: len(entries)] = entries[:, None]
    return drawn
