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


def hide_sheets(book):
    for sheet in book.worksheets():
        if sheet.name.startswith("Work"):
            sheet.hide()


@pytest.mark.parametrize(("hidden", "shown", "severity"), [(2, 3, "warning"), (3, 3, "info"), (3, 0, "warning")])
def test_hidden_sheets_are_one_finding_and_a_set_of_workings_is_a_note(hidden, shown, severity):
    sheets = {f"Work{n}": [["Rate", 2]] for n in range(hidden)} | {f"Page{n}": [[1]] for n in range(shown)}
    model = [[f"=Work{n}!B1*5"] for n in range(hidden)]
    found = findings("hidden-content", model, sheets=sheets, prepare=hide_sheets, notes=True)
    assert [finding.severity for finding in found] == [severity]


def test_a_hidden_lookup_table_conceals_no_assumption():
    sheets = {"Work": [[1, 5], [2, 7]]}
    assert flagged("hidden-content", [["=VLOOKUP(2,Work!A1:B2,2)"]], sheets=sheets, prepare=hide_sheets) == []


@pytest.mark.parametrize(
    "sheet",
    [
        pytest.param({"A1": 5, "B1": 7, "A2": "=SUM(A1:B1)"}, id="all the parts of a subtotal"),
        pytest.param({"A1": 2, "A2": "=VLOOKUP(1,C3:D3,A1)", "C3:D3": 1}, id="a column number"),
    ],
)
def test_a_hidden_row_of_details_or_helpers_is_a_note(sheet):
    def hide(book):
        book.worksheets()[0].set_row(0, None, None, {"hidden": True})

    assert [one.severity for one in findings("hidden-content", sheet, prepare=hide, notes=True)] == ["info"]
