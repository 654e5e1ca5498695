"""What decides a workbook's layout and formulas. Cases of one shape differ only in their values."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from modelgen.cases.case import BASE, Case
from modelgen.cases.case_writing import settings_text
from modelgen.cases.model_files import ModelSource
from modelgen.engine.inputs import extent, input_arrays, last_period_drawn
from modelgen.engine.operations import Array
from modelgen.errors import ModelgenError
from modelgen.language.compiler import compile_model
from modelgen.language.figures import Grouping
from modelgen.language.inputs import Yearly
from modelgen.language.spec import Spec
from modelgen.limits import MAX_PERIODS
from modelgen.workbook.display import Display, display_of

SPARE_YEARS = 5
_TITLE_STEP = 25


class Shape(NamedTuple):
    """`scenarios` maps each name, the base first, to the inputs that it overrides. `digits` sizes the columns."""

    source: ModelSource
    scenarios: tuple[tuple[str, tuple[str, ...]], ...]
    horizon: int
    periods: int
    currency: str
    grouping: Grouping
    description: str = ""
    title_length: int = 0
    digits: int = 11
    display: Display = Display()
    settings: str = ""

    @property
    def spec(self) -> Spec:
        return compile_model(self.source.load())

    def alike_in(self, inputs: Collection[str]) -> list[list[int]]:
        """The scenarios' numbers, in groups whose members were built with the same values of these inputs."""
        groups: dict[tuple[tuple[str, int], ...], list[int]] = {}
        for number, (_, overridden) in enumerate(self.scenarios):
            origins = self.display.first_given_by[number] if self.display.first_given_by else [number] * len(overridden)
            differences = tuple(pair for pair in zip(overridden, origins, strict=True) if pair[0] in inputs)
            groups.setdefault(differences, []).append(number)
        return list(groups.values())


def shape_of(case: Case) -> Shape:
    spec = case.spec
    horizon, periods = timeline_of(spec, input_arrays(spec, list(case.inputs_by_scenario().values())), case)
    overridden = [(name, tuple(filter(given.__contains__, spec.inputs))) for name, given in case.scenarios.items()]
    looks = case.currency, case.grouping, case.description, title_length_of(case.title)
    return Shape(
        case.source,
        ((BASE, ()), *overridden),
        horizon,
        periods,
        *looks,
        display=display_of(case),
        settings=settings_text(case),
    )


def timeline_of(spec: Spec, given: Mapping[str, Array], case: Case) -> tuple[int, int]:
    """The last year drawn and the number of periods, for a workbook whose scenarios are the cases in `given`."""
    last_years, _, drawn_a_year = extent(spec, given)
    first, a_year = spec.timeline.first, int(drawn_a_year.max())
    lists = [(len(given[name]), declared) for name, declared in spec.inputs.items() if isinstance(declared, Yearly)]
    years_listed = max((length for length, declared in lists if declared.counts_years), default=0)
    last_year = max(int(last_years.max()), years_listed + first - 1)
    roomy = min(last_year + SPARE_YEARS, max(last_year, MAX_PERIODS // a_year))
    horizon = roomy if case.horizon is None else case.horizon
    if horizon < last_year:
        raise ModelgenError(
            f"{case.place}: horizon is {horizon}, but the inputs run to year {last_year}. Raise it, or leave it out."
        )
    periods = min(last_period_drawn(spec, given, horizon), MAX_PERIODS) - first + 1
    # A list with no size of its own has a cell for each period.
    return horizon, max(2, periods, *(length for length, declared in lists if declared.entries is None))


def title_length_of(title: str) -> int:
    """In steps of about half a line."""
    return _TITLE_STEP * -(-len(title) // _TITLE_STEP)


def digits_of(largest: float) -> int:
    """In steps of two, so that cases of much the same size share a shape."""
    digits = len(f"{largest:.0f}") if np.isfinite(largest) else 1
    return min(max(5, 2 * math.floor(digits / 2) + 1), 25)
