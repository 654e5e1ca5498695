import pytest

from tests.auditing.workbooks import findings, flagged

RULE = "inconsistent-formula"
MODEL = {
    "A1": "Price", "B1": 5,
    "A2": "Year", "B2:H2": range(1, 8),
    "A3": "Units", "B3:H3": [11, 13, 17, 19, 23, 29, 31],
    "A4": "Spares", "B4:H4": [2, 3, 5, 2, 3, 5, 2],
    "A6": "Revenue", "B6:H6": "=B3*$B$1",
}  # fmt: skip


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("=D3*$B$1", "reads D3 in place of E3"),
        ("=E3*E1", "reads E1 in place of $B$1"),
        ("=E3*B1", "lost a $"),
        ("=E3*$B$1+1000", "extra term 1000"),
        ("=E3*$B$1*1.1", "extra factor 1.1"),
        ("=E3*5", "5 in place of $B$1"),
        ("=E3/$B$1", "/ in place of *"),
        ("=MAX(E4,7)", "another calculation"),
    ],
)
def test_the_difference_is_named(formula, words):
    [finding] = findings(RULE, MODEL | {"E6": formula})
    assert (finding.cells, finding.expected, finding.label) == (("E6",), "=E3*$B$1", "Revenue, year 4")
    assert words in finding.message


@pytest.mark.parametrize(
    ("change", "cells"),
    [
        ({"B6": "=B4*$B$1"}, "B6"),
        ({"H6": "=G3*$B$1"}, "H6"),
        ({"B6:H6": "=+B3/B4", "H6": "=+H3/G4"}, "H6"),
        ({"F6:H6": "=E3*$B$1"}, "F6 G6 H6"),
        ({"B6:H6": "=B3", "B6": "=B3+B4"}, "B6"),
        ({"B6:H6": "=SUM(B3:B3)", "B6": "=SUM(B3:B4)"}, "B6"),
        ({"B6:H6": "=B3+B4", "B6": "=B3"}, "B6"),
        ({"B6:H6": ["=B3*B1", "=C3*B1", "=D3*B1", "=E3*B2", "=F3*B1", "=G3*B1", "=H3*B1"]}, "E6"),
        ({"B6:H6": [f"=B1^{power}" for power in (1, 2, 3, 3, 5, 6, 7)]}, "E6"),
        ({"J1:J6": range(6), "K1:K6": "=J1*2", "K4": "=J3*2"}, "K4"),
    ],
)
def test_faults_are_found_at_the_ends_in_runs_and_down_columns(change, cells):
    assert flagged(RULE, MODEL | change) == [cells]


@pytest.mark.parametrize(
    "change",
    [
        pytest.param({"E6": "=price*E3"}, id="a name and its address"),
        pytest.param({"B6:H6": "=SUM(B3:B4)", "E6": "=E4+E3"}, id="the same sum"),
        pytest.param({"B7": "=B6", "C7:H7": "=B7+C6"}, id="a running total"),
        pytest.param({"B7": "=B1", "C7:H7": "=B8", "B8:H8": "=B7-B4"}, id="an opening balance"),
        pytest.param({"K1:L5": 3, "J1:J5": "=SUM(K1:L1)", "J3": "=SUM($B$6:$H$6)"}, id="another line's total"),
        pytest.param({"I6": "=SUM(B6:H6)"}, id="a total"),
        pytest.param({"B7": "=B6-B1", "C7:H7": "=C6"}, id="an outlay in the first year"),
        pytest.param({"B7:G7": "=B6", "H7": "=H6+B1"}, id="a final value"),
        pytest.param({"B7:D7": "=B6", "E7:H7": "=D7*(1+$B$1)"}, id="actuals, then forecasts"),
        pytest.param({"B6:H6": [f"={column}3*B1" for column in "BCDEFGH"]}, id="written by a program"),
    ],
)
def test_what_is_normal_is_left_alone(change):
    assert flagged(RULE, MODEL | change, names={"price": "=Model!$B$1"}) == []


def test_subtotals_of_unlike_lists_are_no_pattern():
    sheet = {"B1:B13": [1, 2, "=SUM(B1:B2)", 3, 4, "=SUM(B4:B5)", 5, 6, 7, "=SUM(B7:B9)", 8, 9, "=SUM(B11:B12)"]}
    assert flagged(RULE, sheet) == []


@pytest.mark.parametrize("first", ["=B3*$B$1*0.8", "=0.8*B3*$B$1", "=B3*$B$1*80%", "=B3*$B$1/2", "=B3*$B$1-900"])
def test_the_first_year_may_be_a_part_year_or_bear_the_outlay(first):
    assert flagged(RULE, MODEL | {"B6": first}) == []


@pytest.mark.parametrize(
    ("change", "cells"),
    [
        ({"B6": "=B3*$B$1*1.1"}, "B6"),
        ({"B6": "=B3*$B$1-9"}, "B6"),
        ({"E6": "=0.8*E3*$B$1"}, "E6"),
        ({"H6": "=H3*$B$1*0.8"}, "H6"),
        ({"G6:H6": "=G3/$B$1"}, "G6 H6"),
    ],
)
def test_other_adjustments_have_no_such_excuse(change, cells):
    assert flagged(RULE, MODEL | change) == [cells]


def test_a_column_under_a_timeline_is_judged_as_a_row_is():
    sheet = {"E1": 0.3, "A2:C2": ["Year", "Profit", "Tax"], "A3:A8": range(6), "B3:B8": 90, "C3:C8": "=B3*$E$1"}
    assert flagged(RULE, sheet | {"C8": "=B8*0.25"}) == ["C8"]


@pytest.mark.parametrize(("label", "cells"), [("Loan balance", []), ("Spares", ["H6"])])
def test_the_last_period_may_settle_a_balance(label, cells):
    assert flagged(RULE, MODEL | {"A4": label, "H6": "=H3*$B$1+H4"}) == cells
