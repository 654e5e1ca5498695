"""What comes of many points of a study, or many rows of a batch."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from modelgen.engine.operations import Array
from modelgen.engine.results import plain
from modelgen.language.spec import Spec

T = TypeVar("T")


class Outcomes(NamedTuple):
    """A variant with a problem has NaN for every result, as does a result that doesn't exist.

    `rerooted` names the results that are not what `run` gives, because another root of an IRR was followed.
    """

    results: dict[str, Array]
    problems: dict[int, str]
    failed_checks: dict[int, list[str]]
    notes: dict[int, list[str]]
    rerooted: dict[int, list[str]]

    @classmethod
    def empty(cls, spec: Spec, size: int) -> "Outcomes":
        return cls({name: np.full(size, np.nan) for name in spec.results}, {}, {}, {}, {})

    def warnings_of(self, variant: int) -> list[str]:
        return self.failed_checks.get(variant, []) + self.notes.get(variant, [])

    def between(self, start: int, stop: int) -> "Outcomes":
        """Of some of the variants, counted from the first of them."""

        def own(by_variant: Mapping[int, T]) -> dict[int, T]:
            return {variant - start: by_variant[variant] for variant in range(start, stop) if variant in by_variant}

        results = {name: figures[start:stop] for name, figures in self.results.items()}
        return Outcomes(results, own(self.problems), own(self.failed_checks), own(self.notes), own(self.rerooted))

    def include(self, part: "Outcomes", chosen: Array) -> None:
        """Takes in the outcomes of these variants."""
        for name, figures in part.results.items():
            self.results[name][chosen] = figures
        at = chosen.tolist()
        self.failed_checks.update({at[index]: messages for index, messages in part.failed_checks.items()})
        self.notes.update({at[index]: messages for index, messages in part.notes.items()})
        self.rerooted.update({at[index]: names for index, names in part.rerooted.items()})
        self.rule_out({at[index]: message for index, message in part.problems.items()})

    def rule_out(self, problems: Mapping[int, str]) -> None:
        for variant, problem in problems.items():
            self.problems.setdefault(variant, problem)
            self.failed_checks.pop(variant, None)
            self.notes.pop(variant, None)
            self.rerooted.pop(variant, None)
        for figures in self.results.values() if problems else ():
            figures[list(problems)] = np.nan

    def results_of(self, spec: Spec, variant: int) -> dict[str, float | None]:
        return {name: plain(figures[variant], spec[name].unit) for name, figures in self.results.items()}
