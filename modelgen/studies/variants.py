"""Many variants of one case at once: their inputs as arrays, and what comes of them."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from modelgen.cases.case import Case
from modelgen.engine.diagnosis import failed_checks, faults, refusals, several_roots
from modelgen.engine.evaluation import Evaluation
from modelgen.engine.inputs import extent, input_arrays
from modelgen.engine.operations import Array, list_length
from modelgen.engine.results import plain
from modelgen.errors import ModelgenError, did_you_mean
from modelgen.language.declarations import Kind
from modelgen.language.figures import listed
from modelgen.language.inputs import Choice, InputValue, Switch, Yearly
from modelgen.language.presentation import Decision
from modelgen.language.spec import Quantity, Spec

# Of one row of the model in one evaluation. Fewer cost more Python, and more outgrow the processor's cache.
_FIGURES_AT_ONCE = 270_000


class Outcomes(NamedTuple):
    """A variant with a problem has NaN for every result, as does a result that doesn't exist."""

    results: dict[str, Array]
    problems: dict[int, str]
    failed_checks: dict[int, list[str]]
    notes: dict[int, list[str]]

    @classmethod
    def empty(cls, spec: Spec, size: int) -> "Outcomes":
        return cls({name: np.full(size, np.nan) for name in spec.results}, {}, {}, {})

    def warnings_of(self, variant: int) -> list[str]:
        return self.failed_checks.get(variant, []) + self.notes.get(variant, [])

    def include(self, part: "Outcomes", chosen: Array) -> None:
        """Takes in the outcomes of these variants."""
        for name, figures in part.results.items():
            self.results[name][chosen] = figures
        at = chosen.tolist()
        self.failed_checks.update({at[index]: messages for index, messages in part.failed_checks.items()})
        self.notes.update({at[index]: messages for index, messages in part.notes.items()})
        self.rule_out({at[index]: message for index, message in part.problems.items()})

    def rule_out(self, problems: Mapping[int, str]) -> None:
        for variant, problem in problems.items():
            self.problems.setdefault(variant, problem)
            self.failed_checks.pop(variant, None)
            self.notes.pop(variant, None)
        for figures in self.results.values() if problems else ():
            figures[list(problems)] = np.nan

    def results_of(self, spec: Spec, variant: int) -> dict[str, float | None]:
        return {name: plain(figures[variant], spec[name].unit) for name, figures in self.results.items()}


class Variants(NamedTuple):
    """`changes` replace inputs of the base scenario. Each is shaped (1 or entries, variants)."""

    case: Case
    changes: Mapping[str, Array]
    size: int

    def take(self, chosen: Array) -> "Variants":
        return Variants(self.case, {name: array[:, chosen] for name, array in self.changes.items()}, len(chosen))

    def in_scenario(self, scenario: str) -> "Variants":
        """What a scenario overrides holds for all the variants."""
        overrides = self.case.scenarios.get(scenario, {})
        changes = {name: array for name, array in self.changes.items() if name not in overrides}
        return Variants(self.case._replace(given={**self.case.given, **overrides}), changes, self.size)

    def given(self) -> dict[str, Array]:
        """Every input."""
        given = input_arrays(self.case.spec, [self.case.inputs])
        if not self.changes:  # The engine counts the cases by the widest input.
            return {name: np.repeat(array, self.size, axis=1) for name, array in given.items()}
        return given | {name: _without_spare_entries(array) for name, array in self.changes.items()}

    def values_of(self, name: str) -> list[InputValue]:
        """A changed input in each variant, as a case holds it."""
        declared, array = self.case.spec.inputs[name], self.changes[name]
        if isinstance(declared, Yearly):
            return [tuple(entry for entry in entries if entry == entry) for entries in array.T.tolist()]
        if isinstance(declared, Choice | Switch):
            return list(array[0].tolist())
        return [plain(figure, declared.unit) for figure in array[0].tolist()]

    def case_of(self, variant: int) -> Case:
        one = self.take(np.array([variant]))
        return self.case._replace(given={**self.case.given, **{name: one.values_of(name)[0] for name in self.changes}})

    def evaluate(self) -> Outcomes:
        """The base scenario of each variant, in full."""
        spec = self.case.spec
        outcomes, periods = Outcomes.empty(spec, self.size), self._periods()
        for chosen in _chunks(periods):
            refused = refusals(spec, self.take(chosen).given())
            outcomes.rule_out({int(chosen[index]): message for index, message in refused.items()})
            if len(sound := np.delete(chosen, list(refused))):
                evaluation = Evaluation(spec, self.take(sound).given(), int(periods[sound].max()))
                results = {name: evaluation[name] for name in spec.results}
                findings = faults(evaluation), failed_checks(evaluation), several_roots(evaluation)
                outcomes.include(Outcomes(results, *findings), sound)
        return outcomes

    def _periods(self) -> Array:
        spec = self.case.spec
        periods = np.nan_to_num(extent(spec, self.given())[1]) - spec.timeline.first + 1
        return np.broadcast_to(np.maximum(periods, 2), self.size)


def main_results(spec: Spec) -> list[Quantity]:
    """Each public result once, whatever other names it has."""
    return [result for result in spec.of_kind(Kind.RESULT) if result.is_public]


def public_name(result: Quantity, spec: Spec) -> str:
    """The first of a result's names, such as equity_npv for npv."""
    return next(name for name, quantity in spec.results.items() if quantity is result)


def decision_of(spec: Spec) -> Decision | None:
    """A model that doesn't rank its own scenarios may still have an NPV to rank cases by."""
    return spec.model.decision or (Decision("npv") if "npv" in spec.results else None)


def known_result(spec: Spec, name: str | None, place: str) -> Quantity:
    """Without a name, the result that decides."""
    if name is None:
        decision = decision_of(spec)
        leading = [*([decision.measure] if decision else []), *spec.model.headline, *spec.results]
        if not leading:
            raise ModelgenError(f"{place}: the model has no result to study. Declare one with @result.")
        name = leading[0]
    if not isinstance(name, str) or name not in spec.results:
        hint = did_you_mean(str(name), spec.results) or f" The results are {listed(list(spec.results))}."
        raise ModelgenError(f'{place}: "{name}" is not a result of this model.{hint}')
    return spec.results[name]


def _without_spare_entries(array: Array) -> Array:
    return array[: max(1, int(list_length(array).max()))] if len(array) > 1 else array


def _chunks(periods: Array) -> Iterator[Array]:
    """Variants of much the same length go together, so that one long timeline doesn't lengthen them all."""
    lengths = np.ceil(np.log2(periods))
    for length in np.unique(lengths).tolist():
        alike = np.flatnonzero(lengths == length)
        at_once = max(16, int(_FIGURES_AT_ONCE / 2**length))
        yield from (alike[start : start + at_once] for start in range(0, len(alike), at_once))
