from tests.auditing.workbooks import findings


def test_a_hidden_figure_in_a_total_is_a_warning():
    def hide(book):
        book.worksheets()[0].set_row(1, None, None, {"hidden": True})

    [finding] = findings("hidden-content", {"A1:A3": 5, "A4": "=SUM(A1:A3)"}, prepare=hide)
    assert finding.cells == ("A2",)


def test_a_hidden_sheet_is_a_note_unless_it_cannot_be_unhidden():
    def hide(book):
        book.worksheets()[1].hide()
        book.worksheets()[2].very_hidden()

    sheets = {"Notes": [[1]], "Secret": [[2]]}
    found = findings("hidden-content", [["=Notes!A1+Secret!A1"]], sheets=sheets, prepare=hide, notes=True)
    assert [(finding.sheet, finding.severity) for finding in found] == [("Secret", "warning"), ("Notes", "info")]
