import pytest

from tests.auditing.workbooks import findings, flagged

RULE = "hardcoded-value"
MODEL = {
    "A1": "Growth", "B1": 0.1,
    "A2": "Year", "B2:H2": range(1, 8),
    "A3": "Sales", "B3": 1000, "C3:H3": "=B3*(1+$B$1)",
    "A4": "Costs", "B4:H4": "=B3*0.4",
}  # fmt: skip


def test_a_typed_over_formula_is_told_in_the_sheets_words():
    [finding] = findings(RULE, MODEL | {"E3": 1500})
    assert finding.severity == "error"
    assert finding.message == "Model!E3 (Sales, year 4) holds 1,500 where its row has =D3*(1+$B$1), which gives 1,331."


@pytest.mark.parametrize(
    ("change", "cells"),
    [({"E3": 1331}, "E3"), ({"H3": 9}, "H3"), ({"B4": 400}, "B4"), ({"D4:E4": 7}, "D4 E4"), ({"E4": "=500"}, "E4")],
)
def test_it_is_found_anywhere_in_the_row(change, cells):
    assert flagged(RULE, MODEL | change) == [cells]


def test_it_is_found_in_a_file_without_values():
    assert flagged(RULE, MODEL | {"E3": 1331}, cached=False) == ["E3"]


@pytest.mark.parametrize(
    "change",
    [
        pytest.param({}, id="an opening value"),
        pytest.param({"B3:D3": [900, 950, 1020], "B4:D4": [310, 420, 390]}, id="actuals"),
        pytest.param({"F4:H4": 0}, id="zeros after the end"),
        pytest.param({"B2:C2": [0, 1], "D2:H2": "=C2+1"}, id="the start of a count"),
        pytest.param({"B2:H2": range(7), "B4": -5000}, id="an outlay in year 0"),
        pytest.param({"J7:J12": range(1, 7), "K7:N12": "=$J7", "L9": 3, "M10": 8}, id="overrides among cases"),
    ],
)
def test_what_is_normal_is_left_alone(change):
    assert flagged(RULE, MODEL | change) == []


def test_a_typed_total_is_found_without_a_formula_beside_it():
    sheet = [["Fuel", 120], ["Labour", 345], ["Rent", 71], ["Total", 536], ["With tax", "=B4*1.2"]]
    [finding] = findings(RULE, sheet)
    assert finding.fix == {"B4": "=SUM(B1:B3)"}


YEARS = {"A1": "Year", "B1:G1": range(6), "A2:A4": ["Sales", "Costs", "Profit"], "B2:G2": "=90+B1", "B3:G3": "=B2/3"}


@pytest.mark.parametrize(("typed", "cells"), [(75, ["B4"]), (-500, []), (0, [])])
def test_year_zero_may_hold_an_outlay_but_not_an_ordinary_figure(typed, cells):
    assert flagged("hardcoded-value", YEARS | {"C4:G4": "=C2-C3", "B4": typed}) == cells


def test_the_first_discount_factor_may_be_typed():
    assert flagged("hardcoded-value", YEARS | {"A4": "Discount factor", "B4": 1, "C4:G4": "=1/1.1^C1"}) == []


def test_a_steady_input_that_happens_to_fit_a_formula_was_not_pasted():
    sheet = {"B1:G1": range(2, 8), "B2:G2": [3.2, 3.3, 3.4, 3.5, 3.583, 3.7], "B3:G3": 21.5, "B4:G4": "=B2*B3"}
    assert flagged("hardcoded-value", sheet) == []
