"""What became of each row, as the columns of the summary."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from modelgen.batching.naming import printable, shown_names
from modelgen.batching.work import SummaryColumn, Work
from modelgen.engine.operations import Array
from modelgen.errors import counted
from modelgen.language.dates import iso
from modelgen.language.figures import figure
from modelgen.studies.outcomes import Outcomes

OK, FAILED = "ok", "failed"
# More than this many inputs say less about a case than its number does.
_MOST_INPUTS_IN_A_NAME = 5
_DIGITS_OF_AN_INPUT = 10


class Summary:
    """`unsaved` has the rows that were worked out, but whose workbooks could not be saved."""

    def __init__(self, work: Work, outcomes: Outcomes, links: Sequence[str], unsaved: Mapping[int, str]) -> None:
        table = work.table
        self.title, self.basis, self.currency, self.grouping = work.title, work.basis(), work.currency, work.grouping
        self.outcomes, self.links, self.carried = outcomes, links, table.carried
        self.names, self.size = shown_names(table.names), len(table.names)
        problems = {row: f"{table.place_of(row)}: {words}" for row, words in {**unsaved, **outcomes.problems}.items()}
        self.errors = dict(sorted((problems | table.problems).items()))
        self.inputs, self.results, self.main, self.leading, self.best = work.figures(outcomes)
        self.measure = self.leading[0] if self.best else None
        self._unread = table.problems
        for column in self.inputs:
            for row in self._unread:
                column.values[row] = None
        self.goes_by_inputs = not any(table.names) and len(self.inputs) <= _MOST_INPUTS_IN_A_NAME

    @cached_property
    def ranks(self) -> Array:
        """1 is the best, and equals share a rank. A row with no value of the measure has none."""
        if self.measure is None:
            return np.full(self.size, np.nan)
        scores = self.measure.values * (-1 if self.best == "highest" else 1)
        return np.where(np.isnan(scores), np.nan, np.searchsorted(np.sort(scores), scores) + 1.0)

    @cached_property
    def order(self) -> Array:
        """The rows from best to worst, then those without a rank, then the failures."""
        return np.lexsort((np.isin(np.arange(self.size), list(self.outcomes.problems)), self.ranks))

    def tally(self) -> str:
        failed = f", of which {len(self.errors):,} failed" if self.errors else ""
        ranked = f" Ranked by {self.measure.label}, {self.best} first." if self.measure else ""
        return f"{counted(self.size, 'case')}{failed}.{ranked}"

    def called(self, row: int) -> str:
        """The row's name for a message. In a grid, that is such as "case-0003 (initial_price=3.5)"."""
        if not self.goes_by_inputs or row in self._unread:
            return printable(self.names[row])
        settings = (f"{column.name}={self.shown_inputs(column, [row])[0]}" for column in self.inputs)
        return f"{self.names[row]} ({', '.join(settings)})"

    def shown_inputs(self, column: SummaryColumn, rows: Sequence[int]) -> list[str]:
        """With as many decimals as these rows need, so that no two that differ look alike."""
        values = [column.values[row] for row in rows]
        numbers = [
            n for value in values for n in (value if isinstance(value, tuple) else [value]) if isinstance(n, float)
        ]
        sizes = (abs(number) * (100 if column.unit.percent else 1) for number in numbers)
        digits = (np.format_float_positional(size, _DIGITS_OF_AN_INPUT, fractional=False) for size in sizes)
        decimals = max((len(text.partition(".")[2].rstrip("0")) for text in digits), default=0)
        return [printable(figure(value, column.unit, self.grouping, decimals)) for value in values]

    def checks(self) -> list[str]:
        return self._spread(
            dict.fromkeys(self.outcomes.failed_checks, FAILED) | dict.fromkeys(self.outcomes.problems, ""), OK
        )

    def warnings(self) -> list[str]:
        warned = {*self.outcomes.failed_checks, *self.outcomes.notes}
        return self._spread({row: " ".join(self.outcomes.warnings_of(row)) for row in warned}, "")

    def csv_columns(self) -> dict[str, Any]:
        """In the table's order. Where two would have one name, the later gets a _ after it."""
        columns = [
            ("name", self.names),
            ("status", self._spread(dict.fromkeys(self.errors, FAILED), OK)),
            ("error", self._spread(self.errors, "")),
            *((column.name, _with_iso_dates(column)) for column in (*self.inputs, *self.results)),
            ("rank", self.ranks),
            ("checks", self.checks()),
            ("warnings", self.warnings()),
            ("file", self.links),
            *self.carried.items(),
        ]
        named: dict[str, Any] = {}
        for name, values in columns:
            while name in named:
                name += "_"
            named[name] = values
        return named

    def _spread(self, texts: Mapping[int, str], otherwise: str) -> list[str]:
        column = [otherwise] * self.size
        for row, text in texts.items():
            column[row] = text
        return column


def _with_iso_dates(column: SummaryColumn) -> Any:
    if not column.unit.is_date:
        return column.values
    return [(iso(value) or None) if isinstance(value, int | float) else value for value in column.values]
