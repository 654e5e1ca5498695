"""The rows of a batch, from a table or a grid, as variants of its case."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from modelgen import limits
from modelgen.cases.case import BASE, Case, default_of, known_input, missing_inputs, require_sound
from modelgen.cases.tables.columns import ColumnValues
from modelgen.cases.tables.headers import ModelHeaders
from modelgen.cases.tables.reading import CaseTable, TableOptions, TableSource, read_table
from modelgen.cases.values import read_input
from modelgen.engine.operations import Array
from modelgen.errors import ModelgenError
from modelgen.language.inputs import InputValue
from modelgen.studies.ranges import sweep
from modelgen.studies.variants import Variants


class Rows(NamedTuple):
    table: CaseTable
    variants: Variants

    def missing_inputs(self) -> dict[int, str]:
        """The rows that lack an input that they need. Rows that are alike in this are judged once."""
        case, changes = self.variants.case, self.variants.changes
        filled = {name: values.filled for name, values in self.table.values.items()}
        spec, marks = case.spec, []
        for name, declared in spec.inputs.items():
            if (declared.required or declared.needed_with) and name not in case.given:
                marks += [filled[name]] if name in changes else []
                marks += [self._is_moved(cause) for cause in declared.needed_with if cause in changes]
        if not marks:
            return {}
        _, examples, kinds = np.unique(marks, axis=1, return_index=True, return_inverse=True)
        problems: dict[int, str] = {}
        for kind, row in enumerate(examples.tolist()):
            values = self.variants.case_of(row).given
            given = {name: value for name, value in values.items() if name in case.given or filled[name][row]}
            found = (missing_inputs(spec, {**given, **overrides}) for overrides in ({}, *case.scenarios.values()))
            if problem := next(filter(None, found), None):
                problem = problem.replace("under [inputs]", "to this row, or to the case")
                problems |= dict.fromkeys(np.flatnonzero(kinds.ravel() == kind).tolist(), problem)
        return problems

    def _is_moved(self, name: str) -> Array:
        default = default_of(self.variants.case.spec.inputs[name])
        return np.array([value != default for value in self.variants.values_of(name)])


def rows_of_table(case: Case, source: TableSource, options: TableOptions) -> Rows:
    return _rows(case, read_table(source, ModelHeaders(case.spec), options))


def rows_of_grid(case: Case, grid: Mapping[str, object]) -> Rows:
    swept = {}
    for typed, raw in grid.items():
        declared = known_input(case.spec, typed, place := f"--grid {typed}")
        swept[declared.name] = [read_input(declared, value, place) for value in sweep(raw, place, declared.unit)]
    return _rows(case, every_combination(swept))


def every_combination(swept: Mapping[str, list[InputValue]]) -> CaseTable:
    """The last input changes fastest."""
    size = math.prod(map(len, swept.values()))
    if size > limits.MAX_TABLE_ROWS:
        raise ModelgenError(f"The grid has {size:,} cases, past the limit of {limits.MAX_TABLE_ROWS:,}. Thin it out.")
    columns = {}
    positions = np.unravel_index(np.arange(size), [len(values) for values in swept.values()])
    for (name, values), position in zip(swept.items(), positions, strict=True):
        numbers = np.array([value if type(value) in (int, float) else np.nan for value in values])[position]
        others = {row: values[position[row]] for row in np.flatnonzero(np.isnan(numbers)).tolist()}
        columns[name] = ColumnValues(numbers[None].astype(float), others)
    return CaseTable([""] * size, columns, {}, {}, [], lambda row: f"--grid, case {row + 1}")


def _require_sound_with(case: Case, supplied: Collection[str]) -> None:
    """The case may lack inputs that the rows supply. Each row is then judged by itself."""
    spec, stand_ins = case.spec, {name: default_of(case.spec.inputs[name]) for name in supplied}
    scenarios = {BASE: {}, **case.scenarios}
    if not any(missing_inputs(spec, {**case.given, **overrides}) for overrides in scenarios.values()):
        require_sound(case)
    for scenario, overrides in scenarios.items():
        if problem := missing_inputs(spec, {**stand_ins, **case.given, **overrides}):
            raise ModelgenError(f"{case.place_of(scenario)}: {problem}")


def _rows(case: Case, table: CaseTable) -> Rows:
    inputs, base = case.spec.inputs, case.inputs
    _require_sound_with(case, table.values)
    changes = {name: values.as_array(inputs[name], base[name]) for name, values in table.values.items()}
    return Rows(table, Variants(case, changes, len(table.names)))
