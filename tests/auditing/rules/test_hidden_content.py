import pytest

from tests.auditing.workbooks import Styled, findings, flagged


def test_a_hidden_figure_in_a_total_is_a_warning():
    def hide(book):
        book.worksheets()[0].set_row(1, None, None, {"hidden": True})

    [finding] = findings("hidden-content", {"A1:A3": 5, "A4": "=SUM(A1:A3)"}, prepare=hide)
    assert finding.cells == ("A2",)


def test_a_hidden_sheet_is_a_note_unless_it_feeds_what_is_shown():
    def hide(book):
        book.worksheets()[1].very_hidden()
        book.worksheets()[2].hide()

    sheets = {"Notes": [[1]], "Secret": [[2]]}
    found = findings("hidden-content", [["=Secret!A1"]], sheets=sheets, prepare=hide, notes=True)
    assert [(finding.sheet, finding.severity) for finding in found] == [("Secret", "warning"), ("Notes", "info")]


@pytest.mark.parametrize(("level", "cells"), [(0, ["B1"]), (1, [])])
def test_a_hidden_column_that_counts_is_a_warning_unless_it_is_a_folded_group(level, cells):
    def hide(book):
        book.worksheets()[0].set_column(1, 1, None, None, {"hidden": True, "level": level})

    assert flagged("hidden-content", [[5, "=A1*2", "=B1+A1"]], prepare=hide) == cells


def test_a_number_format_can_hide_a_figure():
    sheet = {"A1:A3": [5, Styled(7, ";;;"), "=SUM(A1:A2)"], "C1": Styled(9, ";;;")}
    assert flagged("hidden-content", sheet) == ["A2"]
