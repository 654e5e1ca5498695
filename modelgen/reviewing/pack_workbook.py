"""A reviewer's pack as a workbook, in which each line can be signed off."""

import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

import xlsxwriter

from modelgen.findings import Finding
from modelgen.reviewing.pack import Pack
from modelgen.workbook import styles
from modelgen.workbook.seal import seal

SIGN_OFFS = ("Agreed", "Queried", "Wrong")
_SIGNING = {"Sign-off": 11, "Comment": 28}
_HEAD = 3  # rows count from 0 here
_LINE_HEIGHT, _TALLEST_ROW, _LONGEST_TEXT, _A4 = 13.5, 400, 4_000, 9
_MOST_NAMED = 4
_TEXT = {"bottom": 1, "bottom_color": styles.RULE, "text_wrap": True, "valign": "top", "align": "left", "indent": 1}
_LOOKS = {
    "title": styles.LOOKS["title"],
    "lead": {"font_color": styles.MUTED},
    "head": styles.LOOKS["head"],
    "text": _TEXT,
    "to fill": {**_TEXT, "bg_color": styles.INPUT_TINT, "font_color": styles.INPUT_BLUE},
}
_ALARMS = ("error", "fails", "Wrong")


def pack_workbook(name: str, pack: Pack, findings: Sequence[Finding]) -> bytes:
    file = io.BytesIO()
    options = {"in_memory": True, "default_format_properties": {"font_name": styles.FONT, "font_size": 10}}
    with xlsxwriter.Workbook(file, options) as workbook:
        workbook.set_properties({"author": "modelgen", "created": datetime(2000, 1, 1)})
        add = _Sheets(workbook, name).add
        add(
            "Findings",
            {"Severity": 10, "Sheet": 18, "Cells": 14, "Rule": 22, "Finding": 80},
            ((one.severity, one.sheet, some_of(one.cells, ", "), one.rule, one.message) for one in findings),
        )
        add(
            "Checks",
            {"State": 9, "Sheet": 18, "Cells": 14, "Check": 30, "In words": 56, "Fails in": 16},
            ((c.state, c.sheet, c.range, c.label, c.words, some_of(c.failing, ", ")) for c in pack.checks),
        )
        add(
            "Formulas",
            {"Sheet": 18, "Cells": 14, "In words": 62, "First formula": 38, "First value": 14},
            ((f.sheet, f.range, f"{f.label} = {f.words}".lstrip(), f.formula, f.value) for f in pack.formulas),
        )
        add(
            "Inputs",
            {"Sheet": 18, "Cells": 11, "Input": 30, "Value": 15, "Unit": 9, "Read by": 42, "Reaches": 42},
            ((*one[:5], some_of(one.read_by, "\n"), some_of(one.reaches, "\n")) for one in pack.inputs),
        )
        add("Sheets", {"Sheet": 30, "Feeds": 30, "Formulas that read it": 20}, pack.flows)
    return seal(file.getvalue())


def some_of(names: Sequence[str], joiner: str) -> str:
    rest = len(names) - _MOST_NAMED
    return joiner.join([*names[:_MOST_NAMED], f"and {rest:,} more"] if rest > 1 else names)


class _Sheets:
    def __init__(self, workbook: Any, reviewed: str) -> None:
        self._workbook, self._reviewed = workbook, reviewed
        self._looks = {name: workbook.add_format(look) for name, look in _LOOKS.items()}
        self._alarm = workbook.add_format({"font_color": styles.RED, "bold": True})

    def add(self, title: str, widths: Mapping[str, int], rows: Iterable[Sequence[str | int]]) -> None:
        sheet, looks, lines = self._workbook.add_worksheet(title), self._looks, list(rows)
        signed, last = len(widths), _HEAD + len(lines)
        sheet.write_string(0, 0, f"{title}: {self._reviewed}", looks["title"])
        for column, (head, width) in enumerate({**widths, **_SIGNING}.items()):
            sheet.set_column(column, column, width + 3)
            sheet.write_string(_HEAD, column, head, looks["head"])
        for row, line in enumerate(lines, _HEAD + 1):
            self._write_line(sheet, row, line, widths.values())
        if lines:
            signatures = xlsxwriter.utility.xl_range(_HEAD + 1, signed, last, signed)
            count = f" of {len(lines):,} signed off."
            sheet.write_formula(1, 0, f'=COUNTA({signatures})&"{count}"', looks["lead"], f"0{count}")
            sheet.data_validation(signatures, {"validate": "list", "source": list(SIGN_OFFS)})
            sheet.autofilter(_HEAD, 0, last, signed + 1)
            sheet.ignore_errors({"number_stored_as_text": xlsxwriter.utility.xl_range(_HEAD, 0, last, signed)})
            for word in _ALARMS:
                alarm = {"type": "cell", "criteria": "==", "value": f'"{word}"', "format": self._alarm}
                sheet.conditional_format(_HEAD + 1, 0, last, signed, alarm)
        else:
            sheet.write_string(1, 0, "There are none.", looks["lead"])
        sheet.freeze_panes(_HEAD + 1, 0)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(_HEAD)
        sheet.set_footer("&L&A&RPage &P of &N")

    def _write_line(self, sheet: Any, row: int, line: Sequence[str | int], widths: Iterable[int]) -> None:
        tallest = 1
        for column, (content, width) in enumerate(zip(line, widths, strict=True)):
            if isinstance(content, str):
                # As a string, so that a formula under review is shown and not run.
                sheet.write_string(row, column, content[:_LONGEST_TEXT], self._looks["text"])
                tallest = max(tallest, sum(len(part) // width + 1 for part in content.split("\n")))
            else:
                sheet.write_number(row, column, content, self._looks["text"])
        for column in range(len(line), len(line) + len(_SIGNING)):
            sheet.write_blank(row, column, None, self._looks["to fill"])
        sheet.set_row(row, min(tallest * _LINE_HEIGHT + 3, _TALLEST_ROW))
