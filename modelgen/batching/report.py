"""What a batch did."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from modelgen.batching.naming import printable
from modelgen.batching.summary import Summary
from modelgen.errors import counted
from modelgen.language.figures import figure
from modelgen.language.units import COUNT
from modelgen.runs.text_tables import TextTable
from modelgen.studies.variants import main_results

if TYPE_CHECKING:
    from pandas import DataFrame

_LEADERS = 10


@dataclass(frozen=True)
class Batch:
    """`written` counts the workbooks of this run, and `kept` those that an earlier one had finished."""

    cases: int
    written: int
    kept: int
    verified: bool
    summary_csv: Path
    summary_xlsx: Path
    failures: tuple[str, ...] = field(repr=False)
    warnings: tuple[str, ...]
    _summary: Summary = field(repr=False, compare=False)

    @property
    def ok(self) -> bool:
        return not self.failures

    def __str__(self) -> str:
        how = " and verified" if self.verified else ", not verified"
        written = f" {counted(self.written, 'workbook')} written{how}." if self.written else ""
        kept = f" {counted(self.kept, 'workbook')} kept from an earlier run." if self.kept else ""
        return f"{tally(self._summary)}{written}{kept}\nSummary: {self.summary_csv} and {self.summary_xlsx}"

    def to_dict(self) -> dict[str, Any]:
        """`rows` are those of summary.csv."""
        columns = self._summary.columns()
        lists = [
            column.values.tolist() if isinstance(column.values, np.ndarray) else column.values for column in columns
        ]
        names = [column.name for column in columns]
        return {
            "ok": self.ok,
            "cases": self.cases,
            "failed": len(self.failures),
            "written": self.written,
            "kept": self.kept,
            "verified": self.verified,
            "summary_csv": str(self.summary_csv),
            "summary_xlsx": str(self.summary_xlsx),
            "warnings": list(self.warnings),
            "rows": [dict(zip(names, map(_for_json, row), strict=True)) for row in zip(*lists, strict=True)],
        }

    def to_frame(self) -> "DataFrame":
        """The columns of summary.csv, in the table's order. Sort by `rank` for the ranking."""
        from pandas import DataFrame

        return DataFrame({column.name: column.values for column in self._summary.columns()})

    def _leaders(self) -> TextTable:
        summary, case = self._summary, self._summary.case
        leading = [*filter(None, [summary.measure]), *(case.spec[name] for name in case.spec.model.headline)]
        results = list(dict.fromkeys(leading)) or main_results(case.spec)[:3]
        rows = [
            [
                figure(summary.ranks[row], COUNT),
                printable(summary.names[row])[:60],
                *(figure(summary.outcomes.results[result.name][row], result.unit, case.grouping) for result in results),
            ]
            for row in summary.order[:_LEADERS].tolist()
            if row not in summary.outcomes.problems
        ]
        return TextTable(["Rank", "Name", *(result.label for result in results)], rows)

    def _repr_html_(self) -> str:
        from html import escape

        sentences = [*str(self).split("\n"), *self.failures[:_LEADERS], *self.warnings]
        return self._leaders().to_html() + "".join(f"<p>{escape(text)}</p>" for text in sentences)


def tally(summary: Summary) -> str:
    failed = f", of which {len(summary.errors):,} failed" if summary.errors else ""
    ranked = f" Ranked by {summary.measure.label}, {summary.best} first." if summary.measure else ""
    return f"{counted(summary.size, 'case')}{failed}.{ranked}"


def _for_json(value: object) -> object:
    if isinstance(value, tuple | list):
        return list(map(_for_json, value))
    if isinstance(value, float):
        return value if np.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
