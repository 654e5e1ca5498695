"""summary.xlsx: the rows from best to worst, each linked to its workbook.

It is streamed to XlsxWriter row by row, where a plan would hold every cell in memory.
"""

import io
import math
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import xlsxwriter

from modelgen import limits
from modelgen.batching.naming import printable
from modelgen.batching.summary import FAILED, OK, Summary
from modelgen.batching.work import SummaryColumn
from modelgen.errors import ModelgenError
from modelgen.language.figures import NOT_AVAILABLE_TEXT, figure
from modelgen.language.units import COUNT, NUMBER, Unit
from modelgen.workbook import styles
from modelgen.workbook.seal import seal

ROWS_OF_AN_EXCERPT = 100
_HEAD = 3  # rows count from 0 here
_NAME = 1
_A4 = 9
_LINK_ESCAPES = {ord(character): f"%{ord(character):02x}" for character in "%# ^`{}"}
_TEXT = {**styles.LOOKS["ruled label"], "align": "left"}
_LOOKS = styles.LOOKS | {
    "text": _TEXT,
    "link": {**_TEXT, "font_color": styles.TEAL, "underline": 1},
    "failed": {**_TEXT, "font_color": styles.RED, "bold": True},
    "head": {**styles.LOOKS["head"], "text_wrap": True},
    "measure": {**styles.LOOKS["ruled figure"], "bold": True, "bg_color": styles.CARD},
    "rank": {**styles.LOOKS["ruled figure"], "align": "center", "font_color": styles.MUTED},
    "given": styles.LOOKS["ruled figure"],
    "lead": {"font_color": styles.MUTED},
}


class _Shown(NamedTuple):
    """A column as it is drawn. `gap` stands for a figure that doesn't exist."""

    head: str
    values: Any
    look: str
    unit: Unit | None = None
    gap: str = ""


def summary_workbook(summary: Summary) -> bytes:
    try:
        return _SummaryWorkbook(summary).write()
    except (OSError, xlsxwriter.exceptions.FileCreateError) as error:
        raise ModelgenError(f"summary.xlsx can't be put together in the temporary folder: {error}.") from None


class _SummaryWorkbook:
    def __init__(self, summary: Summary) -> None:
        self._summary, self._file = summary, io.BytesIO()
        options = {"constant_memory": True, "default_format_properties": {"font_name": styles.FONT, "font_size": 11}}
        self._workbook = xlsxwriter.Workbook(self._file, options)
        self._formats: dict[tuple[str, Unit | None, int], Any] = {}

    def write(self) -> bytes:
        summary = self._summary
        lead = f"{summary.tally()} {summary.basis}"
        self._workbook.set_properties({"author": "modelgen", "created": datetime(2000, 1, 1)})
        ranked, failed = summary.order.tolist(), list(summary.errors)
        if summary.size > limits.MAX_SUMMARY_ROWS:
            ranked, failed = ranked[:ROWS_OF_AN_EXCERPT], failed[:ROWS_OF_AN_EXCERPT]
            lead += f" Only the first {ROWS_OF_AN_EXCERPT:,} are listed here; summary.csv has them all."
        ranking = self._sheet("Ranking", styles.NAVY, self._summary.title, lead)
        self._write_ranking(ranking, self._columns(), ranked)
        if failed:
            advice = "Mend these rows and run the same command again. The finished workbooks are kept."
            self._write_failures(self._sheet("Failures", styles.RED, "Failures", advice), failed)
        self._workbook.close()
        return seal(self._file.getvalue())

    def _columns(self) -> list[_Shown]:
        summary = self._summary
        measure = summary.measure.name if summary.measure else None
        main = sorted(summary.main, key=lambda result: result.name != measure)
        results = [self._figures(result, "measure" if result.name == measure else "ruled figure") for result in main]
        inputs = [self._figures(column, "given") for column in summary.inputs]
        statuses = dict.fromkeys(summary.outcomes.failed_checks, "check fails") | dict.fromkeys(summary.errors, FAILED)
        notes = summary.warnings()
        for row, error in summary.errors.items():
            notes[row] = f"{error} {notes[row]}".strip()
        return [
            _Shown("Rank", summary.ranks, "rank", COUNT),
            _Shown("Name", summary.names, "text"),
            _Shown("Status", [statuses.get(row, OK) for row in range(summary.size)], "text"),
            *(inputs + results if summary.goes_by_inputs else results + inputs),
            *(_Shown(name, values, "text") for name, values in summary.carried.items()),
            _Shown("Notes", notes, "ruled unit"),
        ]

    def _figures(self, column: SummaryColumn, look: str) -> _Shown:
        unit, values = column.unit, column.values
        if isinstance(values, np.ndarray) and unit.is_money and np.fmax.reduce(np.abs(values), initial=0) < 1e5:
            unit = unit._replace(decimals=2)
        has_unit = not unit.percent and unit.label not in ("switch", "choice", "date", "")
        head = column.label + f" ({unit.shown(self._summary.currency)})" * has_unit
        if look == "given":
            return _Shown(f"Input: {head}", values, look, unit)
        return _Shown(head, values, look, unit, NOT_AVAILABLE_TEXT)

    def _sheet(self, name: str, tab: str, title: str, lead: str) -> Any:
        sheet = self._workbook.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_tab_color(tab)
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.set_margins(0.4, 0.4, 0.5, 0.6)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(_HEAD)
        for row, height in enumerate((26, 16, 6)):
            sheet.set_row(row, height)
        self._put(sheet, 0, 0, title, "title")
        self._put(sheet, 1, 0, lead, "lead")
        return sheet

    def _write_ranking(self, sheet: Any, columns: Sequence[_Shown], rows: Sequence[int]) -> None:
        summary, last = self._summary, len(columns) - 1
        sheet.set_row(_HEAD, 58)
        sheet.freeze_panes(_HEAD + 1, _NAME + 1)
        sheet.autofilter(_HEAD, 0, _HEAD + len(rows), last)
        for at, column in enumerate(columns):
            sheet.set_column(at, at, 8 if at == 0 else self._width(column, rows))
            self._put(sheet, _HEAD, at, column.head, "head centre" if column.unit else "head")
        for line, row in enumerate(rows, _HEAD + 1):
            is_worked_out = row not in summary.outcomes.problems
            for at, (head, values, look, unit, gap) in enumerate(columns):
                value = values[row]
                if at == _NAME and summary.links[row]:
                    look = "link"
                    sheet.write_url(line, at, "external:" + summary.links[row].translate(_LINK_ESCAPES))
                elif head == "Status" and at == _NAME + 1 and value != OK:
                    look = "failed"
                self._put(sheet, line, at, gap * is_worked_out if value != value else value, look, unit)
        sheet.print_area(0, 0, _HEAD + len(rows), last - 1)

    def _write_failures(self, sheet: Any, rows: Sequence[int]) -> None:
        summary, name_width, reason_width = self._summary, 30, 110
        sheet.freeze_panes(_HEAD + 1, 0)
        for at, (head, width) in enumerate((("Name", name_width), ("Reason", reason_width))):
            sheet.set_column(at, at, width)
            self._put(sheet, _HEAD, at, head, "head")
        for line, row in enumerate(rows, _HEAD + 1):
            name, error = summary.called(row), summary.errors[row]
            sheet.set_row(
                line, max(styles.height_for(len(name), name_width), styles.height_for(len(error), reason_width))
            )
            self._put(sheet, line, 0, name, "prose")
            self._put(sheet, line, 1, error, "prose")

    def _width(self, column: _Shown, rows: Sequence[int]) -> float:
        if isinstance(column.values, np.ndarray):
            values: Any = [-float(np.fmax.reduce(np.abs(column.values[rows]), initial=0))]
        else:
            values = [column.values[row] for row in rows if column.values[row] is not None]
        texts = (figure(value, column.unit or NUMBER, self._summary.grouping) for value in values)
        widest = 60.0 if column.look == "ruled unit" else 100.0  # Notes run on, and names must not be cut.
        return min(widest, max([12.0, len(column.head) / 3 + 3, *(styles.text_width(text) + 1 for text in texts)]))

    def _put(self, sheet: Any, row: int, column: int, value: object, look: str, unit: Unit | None = None) -> None:
        """Text is only ever written as text."""
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value, self._format(look, unit))
        elif isinstance(value, int | float) and math.isfinite(value):
            size = styles.size_class(unit, self._summary.grouping, value) if unit else 1
            sheet.write_number(row, column, value, self._format(look, unit, size))
        elif value is None or value == "":
            sheet.write_blank(row, column, None, self._format(look))
        else:
            text = (
                figure(value, unit, self._summary.grouping)[1:-1] if isinstance(value, tuple) and unit else str(value)
            )
            sheet.write_string(row, column, printable(text)[:32_000], self._format(look, unit))

    def _format(self, look: str, unit: Unit | None = None, size: int = 1) -> Any:
        if (look, unit, size) not in self._formats:
            properties = {"font_size": 10, "valign": "vcenter", **_LOOKS[look]}
            if unit:
                properties["num_format"] = styles.cell_format("input", unit, size)  # 0 shows as 0
            self._formats[look, unit, size] = self._workbook.add_format(properties)
        return self._formats[look, unit, size]
