"""The case as the reference engine has it, and as it would be with a person's figures put in."""

from collections.abc import Collection, Container, Iterable, Mapping
from copy import copy
from functools import cache

import numpy as np

from modelgen.cases.case import Case
from modelgen.engine.evaluation import Evaluation
from modelgen.engine.inputs import input_arrays, periods_needed
from modelgen.engine.operations import Array
from modelgen.language import COUNT, FLAG
from modelgen.language.declarations import Kind
from modelgen.language.figures import figure
from modelgen.language.spec import Quantity, Spec, Step

Given = Mapping[str, Array]
"""Values that replace the model's, each shaped (periods or 1, cases)."""


class Reference:
    """`quantities` are the rows and results that a person might show, each after those that it reads."""

    def __init__(self, case: Case) -> None:
        self.case, self.spec = case, case.spec
        self.inputs = input_arrays(self.spec, [case.inputs])
        self.periods = periods_needed(self.spec, self.inputs)
        ordered = [quantity for step in self.spec.steps for quantity in step.quantities]
        self.quantities = [quantity for quantity in ordered if _is_comparable(quantity)]
        self.needs = cache(lambda name: self.spec.needed_for([name]))
        self._reads = {name: set(quantity.reads()) for name, quantity in self.spec.quantities.items()}
        self._cut = cache(self._cut_out)
        self.values = self.evaluate({})
        model = self.spec.model
        deciding = [model.decision.measure] if model.decision else []
        results = [name for name in (*deciding, *model.headline, *self.spec.results) if name in self.spec.results]
        self.target = self.spec[results[0]] if results else self.quantities[-1]

    def evaluate(self, given: Given, only: Collection[str] | None = None) -> dict[str, Array]:
        """Each quantity shaped (cases, periods), where a result has one period."""
        names = tuple([quantity.name for quantity in self.quantities] if only is None else only)
        evaluation = self._evaluation(given, names)
        return {name: np.asarray(evaluation[name], dtype=float).reshape(evaluation.cases, -1) for name in names}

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
        """As opposed to a row of workings."""
        sections = self.spec.model.sections
        return not quantity.is_row or not sections or quantity.section in sections

    def is_irr(self, name: str) -> bool:
        return self.spec[name].is_irr

    def behind(self, names: Iterable[str], given: Container[str]) -> set[str]:
        """These quantities and what they depend on, but not what lies only behind a given one."""
        found: set[str] = set()
        waiting = list(names)
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += self._reads[name] if name not in given or self.is_irr(name) else ()
        return found

    def _evaluation(self, given: Given, names: tuple[str, ...]) -> Evaluation:
        return Evaluation(self._cut(names, frozenset(given)), {**self.inputs, **given}, self.periods, text=True)

    def _cut_out(self, names: tuple[str, ...], given: frozenset[str]) -> Spec:
        """The part of the model that is left to work out. A given row leaves its loop, which would overwrite it."""
        needed, spec = self.behind(names, given), copy(self.spec)
        spec.steps = []
        for step in self.spec.steps:
            members = [quantity for quantity in step.quantities if quantity.name in needed]
            spec.steps += [Step((quantity,), "at once") for quantity in members if quantity.name in given]
            if rest := tuple(quantity for quantity in members if quantity.name not in given):
                spec.steps.append(Step(rest, step.direction))
        return spec

    def in_loop_with(self, name: str) -> list[str]:
        """The other rows of a balance that is carried from period to period."""
        step = next(step for step in self.spec.steps if any(quantity.name == name for quantity in step.quantities))
        return [quantity.name for quantity in step.quantities if quantity.name != name]

    def show(self, value: float, quantity: Quantity) -> str:
        shown = figure(
            float(value), quantity.unit, self.case.grouping, 2 if quantity.unit.is_money and abs(value) < 1e3 else None
        )
        if not quantity.unit.is_money or not np.isfinite(value):
            return shown
        return "−" * shown.startswith("−") + self.case.currency + shown.removeprefix("−")


def _is_comparable(quantity: Quantity) -> bool:
    is_shown = quantity.kind in (Kind.ROW, Kind.RESULT) and quantity.is_public and not quantity.is_text
    return is_shown and quantity.unit.label not in (FLAG.label, COUNT.label)
