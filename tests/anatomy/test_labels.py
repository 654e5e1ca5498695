import pytest

from modelgen.reader import parse_address
from tests.auditing.workbooks import Styled, anatomy_of

SHEET = {
    "A1": "Year", "C1:F1": range(4),
    "A2": "Output", "B2": "MWh", "C2:F2": 50,
    "A3": "Fuel cost (€/t)", "C3:F3": 7,
    "A5": "Discount rate:", "C5": Styled(0.08, "0.0%"),
    "H1:I1": ["Month", "Interest"], "H2:H5": range(1, 5), "I2:I5": 3.5,
    "C8:E8": [Styled(day, "dd/mm/yyyy") for day in (43861, 43890, 43921)], "A9": "Cash", "C9:E9": 1.5,
}  # fmt: skip


@pytest.mark.parametrize(
    ("cell", "caption", "unit"),
    [
        ("E2", "Output, year 2", "MWh"),
        ("C3", "Fuel cost (€/t), year 0", "€/t"),
        ("C5", "Discount rate", "%"),
        ("I4", "month 3, Interest", ""),
        ("D9", "Cash, 29 Feb 2020", ""),
    ],
)
def test_a_cell_is_called_what_the_sheet_calls_it(cell, caption, unit):
    labels, key = anatomy_of(SHEET).labels, ("Model", *parse_address(cell))
    assert (labels.caption(key), labels.unit(key)) == (caption, unit)


def test_a_column_of_units_or_remarks_is_never_the_label():
    sheet = [["Input", "Unit", "Source", "Value"], ["Price increase", "% of last tariff", "Order of 2021", 0.02]]
    labels = anatomy_of(sheet).labels
    assert (labels.row_label(("Model", 2, 4)), labels.unit(("Model", 2, 4))) == ("Price increase", "% of last tariff")


@pytest.mark.parametrize("template", ["wind-farm", "india-wind-project"])
@pytest.mark.parametrize("name", ["Inputs", "Lists", "Summary"])
def test_our_own_figures_are_called_by_the_first_text_of_their_row(template, name, built):
    anatomy = anatomy_of(built(template).read_bytes())
    sheet = anatomy.book.sheets[name]
    # The first figure of each row, as another table may stand further right.
    cells = sorted(sheet.cells.items(), reverse=True)
    figures = {at[0]: (name, *at) for at, cell in cells if isinstance(cell.value, float)}.values()
    labelled = [key for key in figures if isinstance(sheet.value(key[1], 1), str)]
    labelled = [key for key in labelled if not anatomy.timelines.is_period(key)]
    assert labelled
    assert [anatomy.labels.row_label(key) for key in labelled] == [sheet.value(key[1], 1) for key in labelled]


def test_a_message_names_the_period_last_in_a_table_that_runs_down():
    assert anatomy_of(SHEET).describe(("Model", 4, 9)) == "Model!I4 (Interest, month 3)"


def test_a_choice_in_a_list_of_inputs_heads_nothing():
    sheet = [["Input", "Unit", "base", "low"], ["Energy case", "choice", "P50", "P90"], ["Rate", "%", 0.09, 0.1]]
    assert anatomy_of(sheet).describe(("Model", 3, 3)) == "Model!C3 (Rate, base)"
