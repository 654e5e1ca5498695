"""The case as the reference engine has it, and as it would be with a person's figures put in."""

from collections.abc import Collection, Container, Hashable, Iterable, Mapping
from copy import copy
from functools import cache

import numpy as np

from modelgen.cases.case import Case
from modelgen.engine.evaluation import Evaluation
from modelgen.engine.inputs import input_arrays, periods_needed
from modelgen.engine.operations import Array
from modelgen.language import COUNT, FLAG
from modelgen.language.declarations import Kind
from modelgen.language.expressions import Call, Ref
from modelgen.language.figures import figure
from modelgen.language.spec import Quantity, Spec, Step

Given = Mapping[str, Array]
"""Values that replace the model's, each shaped (periods or 1, cases)."""

_NUDGE = 0.01


class Reference:
    """`quantities` are the rows and results that a person might show, each after those that it reads.

    `line_items` leaves out the rows that only show another again, as a statement does; `copies` lists those by source.
    """

    def __init__(self, case: Case) -> None:
        self.case, self.spec = case, case.spec
        self.inputs = input_arrays(self.spec, [case.inputs])
        self.periods = periods_needed(self.spec, self.inputs)
        ordered = [quantity for step in self.spec.steps for quantity in step.quantities]
        self.quantities = [quantity for quantity in ordered if _is_comparable(quantity)]
        self._reads = {name: set(quantity.reads()) for name, quantity in self.spec.quantities.items()}
        self.needs = cache(lambda name: self.behind([name], ()))
        self._moved_by = cache(lambda name: {other for other in self._reads if name in self.needs(other)})
        self._irrs = {name for name, quantity in self.spec.quantities.items() if quantity.is_irr}
        self._step_of = {one.name: at for at, step in enumerate(self.spec.steps) for one in step.quantities}
        self.is_idle = cache(self._is_idle)
        self._cut = cache(self._cut_out)
        self._base = Evaluation(self.spec, self.inputs, self.periods, text=True)
        self._evaluations: dict[Hashable, Evaluation] = {}
        self.values = {quantity.name: _by_case(self._base, quantity.name) for quantity in self.quantities}
        self.copies: dict[str, list[Quantity]] = {}
        for quantity in self.quantities:
            self.copies.setdefault(self._source_of(quantity).name, []).append(quantity)
        self.line_items = [quantity for quantity in self.quantities if quantity.name in self.copies]
        model = self.spec.model
        deciding = [model.decision.measure] if model.decision else []
        results = [name for name in (*deciding, *model.headline, *self.spec.results) if name in self.spec.results]
        # Flows that have no IRR still have an NPV, by which to measure a mistake.
        results = [
            name for name in results if name not in self._irrs or np.isfinite(self.values[name]).all()
        ] or results
        self.target = self.spec[results[0]] if results else self.quantities[-1]

    def evaluate(self, given: Given, only: Collection[str] | None = None) -> dict[str, Array]:
        """Each quantity shaped (cases, periods), where a result has one period."""
        names = tuple([quantity.name for quantity in self.quantities] if only is None else only)
        evaluation = self._evaluation(given, names)
        return {name: _by_case(evaluation, name) for name in names}

    def value(self, name: str, given: Given) -> Array:
        return self.evaluate(given, [name])[name]

    def answers(self, name: str, given: Given) -> Array:
        """What a person may rightly show, one to a line: the value, or for an IRR any of its roots."""
        if self.is_irr(name):
            return self._evaluation(given, (name,)).roots[name]
        return self.value(name, given) if given else self.values[name]

    def matters(self, quantity: Quantity) -> bool:
        """Whether the deciding result, such as the NPV, depends on it."""
        return quantity.name in self.needs(self.target.name)

    def is_main(self, quantity: Quantity) -> bool:
        """Whether it is a result, or shows in one of the model's main tables. Other rows are workings."""
        sections, shown = self.spec.model.sections, self.copies.get(quantity.name, [quantity])
        return not quantity.is_row or not sections or any(one.section in sections for one in shown)

    def _is_idle(self, name: str) -> bool:
        """True for a row of an option that the case doesn't choose, such as another method of depreciation."""
        shown = [one.name for one in self.line_items if one.is_row and self.is_main(one) and self.matters(one)]
        if not any(name in self.needs(row) for row in shown):
            return False
        nudged = self.evaluate({name: self.values[name].T + _NUDGE}, shown)
        return all(np.array_equal(nudged[row], self.values[row], equal_nan=True) for row in shown)

    def are_alike(self, one: str, other: str) -> bool:
        """Whether two rows have the same figures in this case, but for their signs, and not just zeros."""
        first, second = (np.abs(np.nan_to_num(self.values[name])) for name in (one, other))
        return first.shape == second.shape and first.size > 1 and first.any() and np.allclose(first, second, 1e-12, 0)

    def _source_of(self, quantity: Quantity) -> Quantity:
        """The row that this one only shows again: by a link, or under the same label with the same figures."""
        for name in self.copies:
            if self.spec[name].label == quantity.label and self.are_alike(name, quantity.name):
                return self.spec[name]
        expr = quantity.expr
        if isinstance(expr, Call) and expr.op == "neg":
            expr = expr.args[0]
        if not isinstance(expr, Ref) or expr.name not in self.values or not quantity.is_row:
            return quantity
        source = self.spec[expr.name]
        return self._source_of(source) if source.is_row and source.unit == quantity.unit else quantity

    def is_irr(self, name: str) -> bool:
        return name in self._irrs

    def behind(self, names: Iterable[str], given: Container[str]) -> set[str]:
        """These quantities and what they depend on, but not what lies only behind a given one."""
        found: set[str] = set()
        waiting = list(names)
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += self._reads[name] if name not in given or name in self._irrs else ()
        return found

    def fingerprint(self, names: Iterable[str], given: Given) -> Hashable:
        """Equal for two sets of given values under which these quantities come out the same."""
        return _content(self._relevant(names, given))

    def _relevant(self, names: Iterable[str], given: Given) -> Given:
        return {name: given[name] for name in sorted(self.behind(names, given) & given.keys())}

    def _evaluation(self, given: Given, names: tuple[str, ...]) -> Evaluation:
        """Only what the given values change is worked out, and one case only once: matching asks again and again."""
        widest = {name: array for name, array in given.items() if array.shape[1] > 1}
        given = {**self._relevant(names, given), **widest}
        key = None if widest else (names, _content(given))
        if key in self._evaluations:
            return self._evaluations[key]
        base = self._base.values
        changed = frozenset(name for name, array in given.items() if not np.array_equal(array, base[name]))
        spec, kept = self._cut(names, frozenset(given), changed)
        evaluation = Evaluation(spec, {**{name: base[name] for name in kept}, **given}, self.periods, text=True)
        if key:
            self._evaluations[key] = evaluation
        return evaluation

    def _cut_out(self, names: tuple[str, ...], given: frozenset[str], changed: frozenset[str]) -> tuple[Spec, set[str]]:
        """The part of the model that is left to work out, and the quantities that keep the case's values.

        A given row leaves its loop, which would overwrite it.
        """
        kept = set(self._reads).difference(self._irrs, *map(self._moved_by, changed))
        settled = given | kept
        needed, spec = self.behind(names, settled), copy(self.spec)
        spec.steps = []
        for step in (self.spec.steps[at] for at in sorted({self._step_of[name] for name in needed})):
            members = [quantity for quantity in step.quantities if quantity.name in needed]
            spec.steps += [Step((quantity,), "at once") for quantity in members if quantity.name in settled]
            if rest := tuple(quantity for quantity in members if quantity.name not in settled):
                spec.steps.append(Step(rest, step.direction))
        return spec, kept & needed

    def in_loop_with(self, name: str) -> list[str]:
        """The other rows of a balance that is carried from period to period."""
        step = self.spec.steps[self._step_of[name]]
        return [quantity.name for quantity in step.quantities if quantity.name != name]

    def show(self, value: float, quantity: Quantity) -> str:
        shown = figure(
            float(value), quantity.unit, self.case.grouping, 2 if quantity.unit.is_money and abs(value) < 1e3 else None
        )
        if not quantity.unit.is_money or not np.isfinite(value):
            return shown
        return "−" * shown.startswith("−") + self.case.currency + shown.removeprefix("−")


def _by_case(evaluation: Evaluation, name: str) -> Array:
    return np.asarray(evaluation[name], dtype=float).reshape(evaluation.cases, -1)


def _content(given: Given) -> Hashable:
    return tuple((name, tuple(one.flat) if one.dtype == object else one.tobytes()) for name, one in given.items())


def _is_comparable(quantity: Quantity) -> bool:
    is_shown = quantity.kind in (Kind.ROW, Kind.RESULT) and quantity.is_public and not quantity.is_text
    return is_shown and quantity.unit.label not in (FLAG.label, COUNT.label)
