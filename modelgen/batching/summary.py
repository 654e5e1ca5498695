"""What became of each row, as the columns of the summary."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from modelgen.batching.naming import shown_names
from modelgen.batching.rows import Rows
from modelgen.engine.operations import Array
from modelgen.language.inputs import Yearly
from modelgen.language.spec import Quantity
from modelgen.studies.variants import Outcomes, decision_of

OK, FAILED = "ok", "failed"


class Column(NamedTuple):
    """`values` is an array of numbers in which NaN is a gap, or a list."""

    name: str
    values: Any
    quantity: Quantity | None = None


class Summary:
    """`unsaved` has the rows that were worked out, but whose workbooks could not be saved."""

    def __init__(self, rows: Rows, outcomes: Outcomes, links: Sequence[str], unsaved: Mapping[int, str]) -> None:
        self._rows, self.outcomes, self.links = rows, outcomes, links
        self.case, self.size, self.carried = rows.variants.case, rows.variants.size, rows.table.carried
        self.names = shown_names(rows.table.names)
        problems = {
            row: f"{rows.table.place_of(row)}: {problem}" for row, problem in {**unsaved, **outcomes.problems}.items()
        }
        self.errors = dict(sorted((problems | rows.table.problems).items()))
        decision = decision_of(self.case.spec)
        self.measure = self.case.spec[decision.measure] if decision else None
        self.best = decision.best if decision else ""

    @cached_property
    def ranks(self) -> Array:
        """1 is the best, and equals share a rank. A row with no value of the measure has none."""
        if self.measure is None:
            return np.full(self.size, np.nan)
        scores = self.outcomes.results[self.measure.name] * (-1 if self.best == "highest" else 1)
        return np.where(np.isnan(scores), np.nan, np.searchsorted(np.sort(scores), scores) + 1.0)

    @cached_property
    def order(self) -> Array:
        """The rows from best to worst, then those without a rank, then the failures."""
        return np.lexsort((np.isin(np.arange(self.size), list(self.outcomes.problems)), self.ranks))

    @cached_property
    def inputs(self) -> list[Column]:
        """As each row has them, its own or the case's. A row that can't be read has none."""
        variants, unread, columns = self._rows.variants, list(self._rows.table.problems), []
        for name, array in variants.changes.items():
            quantity = self.case.spec[name]
            is_list = isinstance(quantity.declared, Yearly) and not np.isnan(array[1:]).all()
            values: Any = array[0].copy() if array.dtype == float and not is_list else variants.values_of(name)
            for row in unread:
                values[row] = None
            columns.append(Column(name, values, quantity))
        return columns

    def checks(self) -> list[str]:
        return self._spread(
            dict.fromkeys(self.outcomes.failed_checks, FAILED) | dict.fromkeys(self.outcomes.problems, ""), OK
        )

    def warnings(self) -> list[str]:
        warned = {*self.outcomes.failed_checks, *self.outcomes.notes}
        return self._spread({row: " ".join(self.outcomes.warnings_of(row)) for row in warned}, "")

    def columns(self) -> list[Column]:
        """In the table's order. Where two would have one name, the later gets a _ after it."""
        spec = self.case.spec
        columns = [
            Column("name", self.names),
            Column("status", self._spread(dict.fromkeys(self.errors, FAILED), OK)),
            Column("error", self._spread(self.errors, "")),
            *self.inputs,
            *(Column(name, figures, spec[name]) for name, figures in self.outcomes.results.items()),
            Column("rank", self.ranks),
            Column("checks", self.checks()),
            Column("warnings", self.warnings()),
            Column("file", self.links),
            *(Column(name, values) for name, values in self.carried.items()),
        ]
        named: dict[str, Column] = {}
        for column in columns:
            name = column.name
            while name in named:
                name += "_"
            named[name] = column._replace(name=name)
        return list(named.values())

    def _spread(self, texts: Mapping[int, str], otherwise: str) -> list[str]:
        column = [otherwise] * self.size
        for row, text in texts.items():
            column[row] = text
        return column
