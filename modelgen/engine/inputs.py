"""Inputs as the arrays that the engine takes, and how much timeline they need."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from modelgen.engine.evaluation import Evaluation, constant_array
from modelgen.engine.operations import Array
from modelgen.language.compiler import HORIZON, PERIODS_DRAWN
from modelgen.language.inputs import Choice, Input, InputValue, Switch, Yearly
from modelgen.language.spec import Spec


def input_array(declared: Input, values: Sequence[Any] | Array) -> Array:
    """One input's value in each case, shaped (1, cases), or (entries, cases) for a list. A gap is NaN."""
    if isinstance(declared, Yearly):
        lists = [() if entries is None else entries for entries in values]
        array = np.full((max(1, *map(len, lists)), len(lists)), np.nan)
        for case, entries in enumerate(lists):
            array[: len(entries), case] = entries
        return array
    kind = object if isinstance(declared, Choice) else bool if isinstance(declared, Switch) else float
    return np.array(values, dtype=kind)[None]


def input_arrays(spec: Spec, cases: Sequence[Mapping[str, InputValue]]) -> dict[str, Array]:
    """Every input of these cases. One that is the same in all of them is held once."""
    columns = {name: [case[name] for case in cases] for name in spec.inputs}
    return {
        name: input_array(spec.inputs[name], column[:1] if len(set(column)) == 1 else column)
        for name, column in columns.items()
    }


def extent(spec: Spec, given: Mapping[str, Array]) -> tuple[Array, Array, Array]:
    """For each case: its last year, its last period, and the periods that its workbook draws for a year."""
    names = ("last_year", "_last_period", "_periods_drawn_a_year")
    evaluation = Evaluation(spec, given, 1, only=names)
    last_year, last_period, drawn_a_year = (np.floor(evaluation[name]) for name in names)
    return last_year, last_period, drawn_a_year


def last_period_drawn(spec: Spec, given: Mapping[str, Array], horizon: int) -> int:
    """The last period of a workbook that has room up to the year `horizon`, for scenarios that are these cases."""
    _, last_period, drawn_a_year = extent(spec, given)
    if PERIODS_DRAWN not in spec.quantities:
        return max(horizon * int(drawn_a_year.max()), int(last_period.max()))
    evaluation = Evaluation(spec, {**given, HORIZON: constant_array(horizon)}, 1, only=[PERIODS_DRAWN])
    return int(max(np.ceil(evaluation[PERIODS_DRAWN].max()), last_period.max()))


def periods_needed(spec: Spec, given: Mapping[str, Array]) -> int:
    """The shortest timeline that holds all these cases."""
    return max(1, int(extent(spec, given)[1].max()) - spec.timeline.first + 1)
