"""The rows of a batch, from a table or a grid, as variants of its case."""

import math
import os
from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from modelgen import limits
from modelgen.batching.plain_tables import PlainTable, read_plain_table
from modelgen.cases.case import Case, default_of, known_input, missing_inputs
from modelgen.cases.numbers import DecimalMark, quoted
from modelgen.cases.tables.headers import NAME
from modelgen.cases.tables.reading import Table, read_table
from modelgen.cases.values import read_input
from modelgen.engine.inputs import input_array
from modelgen.engine.operations import Array
from modelgen.errors import ModelgenError
from modelgen.language.inputs import Choice, Input, InputValue, Switch, Yearly
from modelgen.studies.levers import sweep
from modelgen.studies.variants import Variants

if TYPE_CHECKING:
    from pandas import DataFrame

TableSource: TypeAlias = "str | os.PathLike[str] | DataFrame"
_MARKS: dict[str | None, DecimalMark | None] = {None: None, ".": ".", ",": ",", "point": ".", "comma": ","}


class Rows(NamedTuple):
    """`filled` says which rows set each input. `unread` has the rows that can't be read, each with its place."""

    variants: Variants
    filled: Mapping[str, Array]
    names: list[str]
    carried: Mapping[str, list[object]]
    unread: dict[int, str]
    place_of: Callable[[int], str]

    def missing_inputs(self) -> dict[int, str]:
        """The rows that set an input without those that it needs. Rows that are alike in this are judged once."""
        case, changes = self.variants.case, self.variants.changes
        spec, marks = case.spec, []
        for name, declared in spec.inputs.items():
            if declared.needed_with and name not in case.given:
                marks += [self.filled[name]] if name in changes else []
                marks += [self._is_moved(cause) for cause in declared.needed_with if cause in changes]
        if not marks:
            return {}
        _, examples, kinds = np.unique(marks, axis=1, return_index=True, return_inverse=True)
        problems: dict[int, str] = {}
        for kind, row in enumerate(examples.tolist()):
            values = self.variants.case_of(row).given
            given = {name: value for name, value in values.items() if name in case.given or self.filled[name][row]}
            found = (missing_inputs(spec, {**given, **overrides}) for overrides in ({}, *case.scenarios.values()))
            if problem := next(filter(None, found), None):
                problems |= dict.fromkeys(np.flatnonzero(kinds.ravel() == kind).tolist(), problem)
        return problems

    def _is_moved(self, name: str) -> Array:
        default = default_of(self.variants.case.spec.inputs[name])
        return np.array([value != default for value in self.variants.values_of(name)])


def rows_of_table(
    case: Case,
    source: TableSource,
    *,
    carry: Collection[str],
    sheet: str | None,
    decimal_mark: str | None,
    encoding: str | None,
) -> Rows:
    if decimal_mark not in _MARKS:
        raise ModelgenError(f'The decimal mark is {quoted(str(decimal_mark))}. It must be "." or ",".')
    inputs = case.spec.inputs
    known = {name: (declared.label,) for name, declared in inputs.items()}
    plain = None if carry or sheet or decimal_mark or encoding else read_plain_table(source, known)
    if plain and not any(isinstance(inputs[name], Choice | Switch) for name in plain.numbers):
        return _plain_rows(case, plain)
    lists = [name for name, declared in inputs.items() if isinstance(declared, Yearly)]
    units = {name: declared.unit.label for name, declared in inputs.items()}
    mark = _MARKS[decimal_mark]
    table = read_table(
        source, known, carry=carry, lists=lists, units=units, encoding=encoding, decimal_mark=mark, sheet=sheet
    )
    return _rows(case, table)


def rows_of_grid(case: Case, grid: Mapping[str, object]) -> Rows:
    """Every combination; the last input changes fastest."""
    swept = {name: sweep(raw, f"--grid {name}") for name, raw in grid.items()}
    size = math.prod(map(len, swept.values()))
    if size > limits.MAX_TABLE_ROWS:
        raise ModelgenError(f"The grid has {size:,} cases, past the limit of {limits.MAX_TABLE_ROWS:,}. Thin it out.")
    changes = {}
    positions = np.unravel_index(np.arange(size), [len(values) for values in swept.values()])
    for (name, values), position in zip(swept.items(), positions, strict=True):
        declared = known_input(case.spec, name, f"--grid {name}")
        changes[name] = input_array(declared, [read_input(declared, raw, f"--grid {name}") for raw in values])
        changes[name] = changes[name][:, position]
    filled = dict.fromkeys(changes, np.ones(size, dtype=bool))
    return Rows(Variants(case, changes, size), filled, [""] * size, {}, {}, lambda row: f"--grid, case {row + 1}")


def _rows(case: Case, table: Table) -> Rows:
    rows, base, changes, filled = table.rows, case.inputs, {}, {}
    unread = {index: row.problem for index, row in enumerate(rows) if row.problem}
    for name in (column for column in table.columns if column != NAME):
        declared = case.spec.inputs[name]
        values = [base[name]] * len(rows)
        seen: dict[str, InputValue] = {}
        for index, row in enumerate(rows):
            if (cell := row.cells.get(name)) is not None:
                try:
                    if (key := repr(cell)) not in seen:
                        seen[key] = read_input(declared, cell, row.place_of(name), table.decimal_mark)
                    values[index] = seen[key]
                except ModelgenError as error:
                    unread.setdefault(index, str(error))
        changes[name], filled[name] = input_array(declared, values), np.array([name in row.cells for row in rows])
    names = [str(row.cells.get(NAME, "")) for row in rows]
    carried = {column: [row.carried.get(column) for row in rows] for column in table.carried_columns}
    return Rows(Variants(case, changes, len(rows)), filled, names, carried, unread, lambda index: rows[index].place)


def _plain_rows(case: Case, table: PlainTable) -> Rows:
    changes, filled, base = {}, {}, case.inputs
    unread: dict[int, str] = {}
    for name, numbers in table.numbers.items():
        declared, filled[name] = case.spec.inputs[name], ~np.isnan(numbers)
        for row in np.flatnonzero(filled[name] & ~_is_surely_fine(declared, numbers)).tolist():
            try:
                read_input(declared, numbers[row], f"{table.place_of(row)}, {name}")
            except ModelgenError as error:
                unread.setdefault(row, str(error))
        kept = input_array(declared, [base[name]])
        given = np.vstack([numbers, np.full((len(kept) - 1, len(numbers)), np.nan)])
        changes[name] = np.where(filled[name], given, kept)
    return Rows(Variants(case, changes, len(table.names)), filled, table.names, {}, unread, table.place_of)


def _is_surely_fine(declared: Input, numbers: Array) -> Array:
    """The rest go to `read_input` one by one, which has the last word."""
    bounds, unit = declared.limits, declared.unit
    fine = (numbers > bounds.low) & (numbers < bounds.high)
    fine |= np.isin(numbers, [limit for limit in (bounds.at_least, bounds.at_most) if limit is not None])
    fine &= np.abs(numbers) < (1 if unit.percent else limits.MAX_MAGNITUDE)
    return np.asarray(fine & (numbers == np.floor(numbers)) if unit.whole else fine)
