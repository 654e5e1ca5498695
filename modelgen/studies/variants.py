"""Many variants of one case at once: their inputs as arrays, and what comes of them."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from modelgen.cases.case import Case
from modelgen.engine.diagnosis import cautions, failed_checks, faults, refusals, several_roots
from modelgen.engine.evaluation import Evaluation, cases_at_once
from modelgen.engine.inputs import extent, input_arrays
from modelgen.engine.irr import NOISE
from modelgen.engine.operations import Array, list_length
from modelgen.engine.results import plain
from modelgen.errors import ModelgenError, did_you_mean, listed
from modelgen.language.declarations import Kind
from modelgen.language.expressions import Call, Ref
from modelgen.language.inputs import Choice, InputValue, Switch, Yearly
from modelgen.language.presentation import Decision
from modelgen.language.spec import Quantity, Spec
from modelgen.studies.outcomes import Outcomes as Outcomes


class Root(NamedTuple):
    """One root of an IRR. `slope` is 1 if the present value rises through it, and -1 if it falls."""

    rate: float
    slope: float

    def continued(self, evaluation: Evaluation, name: str) -> Array:
        """In each case the nearest root in ln(1 + rate) with the same slope, which a root keeps as it moves."""
        roots, slopes = _roots_and_slopes(evaluation, name)
        alike = np.where(slopes == self.slope, roots, np.nan)
        with np.errstate(all="ignore"):
            distances = np.nan_to_num(np.abs(np.log1p(alike) - np.log1p(self.rate)), nan=np.inf)
        return np.take_along_axis(alike, distances.argmin(axis=0)[None], axis=0)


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

    def evaluate(
        self,
        following: Mapping[str, Root] | None = None,
        *,
        base: "Variants | None" = None,
        with_cautions: bool = False,
    ) -> Outcomes:
        """The base scenario of each variant, in full. An IRR is what `run` gives, unless it is `following` a root.

        With `base`, which is one case or one for each variant, they are its scenarios, and may keep its loan.
        """
        spec = self.case.spec
        outcomes, periods = Outcomes.empty(spec, self.size), self._periods()
        for chosen in _chunks(spec, periods):
            refused = refusals(spec, self.take(chosen).given())
            outcomes.rule_out({int(chosen[index]): message for index, message in refused.items()})
            if len(sound := np.delete(chosen, list(refused))):
                own_base = base._evaluation(sound) if base is not None and spec.reads_base else None
                given = self.take(sound).given()
                evaluation = Evaluation(spec, given, int(periods[sound].max()), base=own_base)
                results, rerooted = _results_following(following or {}, evaluation, given, own_base)
                notes = several_roots(evaluation)
                for variant, messages in cautions(evaluation).items() if with_cautions else ():
                    notes[variant] = messages + notes.get(variant, [])
                outcomes.include(
                    Outcomes(results, faults(evaluation), failed_checks(evaluation), notes, rerooted), sound
                )
        return outcomes

    def _evaluation(self, chosen: Array) -> Evaluation:
        some = self.take(chosen if self.changes else np.array([0]))
        return Evaluation(self.case.spec, some.given(), int(some._periods().max()))

    def _periods(self) -> Array:
        spec = self.case.spec
        periods = np.nan_to_num(extent(spec, self.given())[1]) - spec.timeline.first + 1
        return np.broadcast_to(np.maximum(periods, 2), self.size)


def base_evaluation(case: Case) -> Evaluation | None:
    """Of the base scenario; None if the model refuses it."""
    base = Variants(case, {}, 1)
    return None if refusals(case.spec, base.given()) else base._evaluation(np.array([0]))


def own_roots(evaluation: Evaluation) -> dict[str, Root]:
    """The root that `run` gives for each IRR."""
    found = {}
    for name in evaluation.roots:
        roots, slopes = _roots_and_slopes(evaluation, name)
        for slope in slopes[roots == (rate := evaluation[name][0])].tolist():
            found[name] = Root(float(rate), slope)
    return found


def main_results(spec: Spec) -> list[Quantity]:
    """Each public result once, whatever other names it has."""
    return [result for result in spec.of_kind(Kind.RESULT) if result.is_public]


def public_name(result: Quantity, spec: Spec) -> str:
    """The first of a result's names, such as equity_npv for npv."""
    return next(name for name, quantity in spec.results.items() if quantity is result)


def decision_of(spec: Spec) -> Decision | None:
    """A model that doesn't rank its own scenarios may still have an NPV to rank cases by."""
    return spec.model.decision or (Decision("npv") if "npv" in spec.results else None)


def known_result(spec: Spec, name: object, place: str) -> Quantity:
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


def _roots_and_slopes(evaluation: Evaluation, name: str) -> tuple[Array, Array]:
    """Above the highest root the present value has the sign of the first flow, and each root turns that sign."""
    call, roots = evaluation.spec[name].expr, evaluation.roots[name]
    assert isinstance(call, Call) and isinstance(call.args[0], Ref)
    flows = np.nan_to_num(evaluation.values[call.args[0].name])
    counted = np.abs(flows) > NOISE * np.abs(flows).max(axis=0)
    first = np.take_along_axis(flows, counted.argmax(axis=0)[None], axis=0)
    roots_above = np.isfinite(roots).sum(axis=0) - 1 - np.arange(len(roots))[:, None]
    return roots, np.sign(first) * (-1.0) ** roots_above


def _results_following(
    roots: Mapping[str, Root], evaluation: Evaluation, given: Mapping[str, Array], base: Evaluation | None
) -> tuple[dict[str, Array], dict[int, list[str]]]:
    """The results with each IRR at the root that continues the one given, and the names of those that this changes."""
    spec = evaluation.spec
    as_run = {name: evaluation[name] for name in spec.results}
    rates = {name: root.continued(evaluation, name) for name, root in roots.items()}
    if all(np.array_equal(rate, evaluation.values[name], equal_nan=True) for name, rate in rates.items()):
        return as_run, {}
    # Other results may be worked out from an IRR.
    again = Evaluation(spec, {**given, **rates}, evaluation.periods, base=base)
    results = {name: again[name] for name in spec.results}
    rerooted: dict[int, list[str]] = {}
    for name, figures in results.items():
        for case in np.flatnonzero(~np.isclose(figures, as_run[name], atol=0, rtol=1e-12, equal_nan=True)).tolist():
            rerooted.setdefault(case, []).append(name)
    return results, rerooted


def _without_spare_entries(array: Array) -> Array:
    return array[: max(1, int(list_length(array).max()))] if len(array) > 1 else array


def _chunks(spec: Spec, periods: Array) -> Iterator[Array]:
    """Variants of much the same length go together, so that one long timeline doesn't lengthen them all."""
    lengths = np.ceil(np.log2(periods))
    for length in np.unique(lengths).tolist():
        alike = np.flatnonzero(lengths == length)
        at_once = cases_at_once(spec, int(2**length))
        yield from (alike[start : start + at_once] for start in range(0, len(alike), at_once))
