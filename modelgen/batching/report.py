"""What a batch did."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from modelgen.batching.naming import SUMMARY, printable
from modelgen.batching.summary import Summary
from modelgen.batching.work import Work
from modelgen.errors import counted
from modelgen.language.figures import figure
from modelgen.language.units import COUNT
from modelgen.runs.text_tables import TextTable

if TYPE_CHECKING:
    from pandas import DataFrame

_LEADERS, _KINDS_OF_NOTE = 10, 5
_PARTICULARS = re.compile(r"[-−]?\d|: ")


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
    _method: str = field(repr=False, compare=False, default="")

    @property
    def ok(self) -> bool:
        return not self.failures

    def __str__(self) -> str:
        written = f" {counted(self.written, 'workbook')} written{self._method}." if self.written else ""
        kept = f" {counted(self.kept, 'workbook')} kept from an earlier run." if self.kept else ""
        return f"{self._summary.tally()}{written}{kept}\nSummary: {self.summary_csv} and {self.summary_xlsx}"

    def to_dict(self) -> dict[str, Any]:
        """`rows` are those of summary.csv."""
        columns = self._summary.csv_columns()
        lists = [values.tolist() if isinstance(values, np.ndarray) else values for values in columns.values()]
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
            "rows": [dict(zip(columns, map(_for_json, row), strict=True)) for row in zip(*lists, strict=True)],
        }

    def to_frame(self) -> "DataFrame":
        """The columns of summary.csv, in the table's order. Sort by `rank` for the ranking."""
        from pandas import DataFrame

        return DataFrame(self._summary.csv_columns())

    def _leaders(self) -> TextTable:
        """The best cases, by name or, in a grid, by their inputs."""
        summary = self._summary
        rows = [row for row in summary.order[:_LEADERS].tolist() if row not in summary.outcomes.problems]
        columns = [("Rank", [figure(summary.ranks[row], COUNT) for row in rows])] * bool(summary.measure)
        if summary.goes_by_inputs:
            columns += [(column.name, summary.shown_inputs(column, rows)) for column in summary.inputs]
        if not summary.goes_by_inputs or any(summary.links):
            columns.append(("Name", [printable(summary.names[row]) for row in rows]))
        for result in summary.leading:
            columns.append((result.label, [figure(result.values[row], result.unit, summary.grouping) for row in rows]))
        headers, cells = zip(*columns, strict=True)
        return TextTable(list(headers), list(map(list, zip(*cells, strict=True))))

    def _repr_html_(self) -> str:
        from html import escape

        sentences = [*str(self).split("\n"), *self.failures[:_LEADERS], *self.warnings]
        return self._leaders().to_html() + "".join(f"<p>{escape(text)}</p>" for text in sentences)


def report(work: Work, summary: Summary, csv: Path, xlsx: Path, written: int, kept: int, *, verify: bool) -> Batch:
    failures = tuple(f"{summary.called(row)}: {error}" for row, error in summary.errors.items())
    warnings = (*work.warnings, *_warnings_of_rows(summary), *work.table.warnings, *_warnings_of_files(summary, xlsx))
    verified, method = work.verification(verify=verify)
    return Batch(summary.size, written, kept, verified, csv, xlsx, failures, warnings, summary, method)


def _warnings_of_rows(summary: Summary) -> Iterator[str]:
    if failing := summary.outcomes.failed_checks:
        first, cases = min(failing), counted(len(failing), "case")
        yield f"A live check fails in {cases}, first {summary.called(first)}. {failing[first][0]}"
    # Notes that open with the same words are of one kind, and differ only in their figures.
    kinds: dict[str, list[tuple[int, str]]] = {}
    for row, notes in sorted(summary.outcomes.notes.items()):
        for note in notes:
            kinds.setdefault(_PARTICULARS.split(note, 1)[0], []).append((row, note))
    # The rarest first: a note on every case is about the model, and a note on one is about a slip.
    for alike in sorted(kinds.values(), key=len)[:_KINDS_OF_NOTE]:
        (first, note), cases = alike[0], counted(len({row for row, _ in alike}), "case")
        yield f"The summary has notes on {cases}, first {summary.called(first)}. {note}"
    if len(kinds) > _KINDS_OF_NOTE:
        yield "The summary has notes of other kinds too."


def _warnings_of_files(summary: Summary, xlsx: Path) -> Iterator[str]:
    if xlsx.stem != SUMMARY:
        yield (
            f"{SUMMARY}.xlsx has been edited, so it was left as it is, and doesn't describe this run. "
            f"The new one is {xlsx.name}."
        )
    present = {path.stem for path in xlsx.parent.glob("*.xls[xm]")} - {SUMMARY, xlsx.stem}
    if not any(summary.links) and not summary.errors and present and (older := present.intersection(summary.names)):
        yield (
            f"{xlsx.parent} holds {counted(len(older), 'workbook')} of an earlier run under these cases' names, such "
            f"as {min(older)}. The summary is not of those."
        )


def _for_json(value: object) -> object:
    if isinstance(value, tuple | list):
        return list(map(_for_json, value))
    if isinstance(value, float):
        return value if np.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
