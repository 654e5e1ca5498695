import pytest

from tests.auditing.workbooks import findings, flagged

RULE = "range-omits-cells"
COSTS = {"A1:A6": ["Item", "Fuel", "Labour", "Rent", "Insurance", "Total"], "B1:B5": ["Cost", 10, 20, 35, 40]}


@pytest.mark.parametrize("formula", ["=SUM(B2:B4)", "=SUM(B3:B5)", "=SUM(B3:B4)"])
def test_either_end_can_be_missed(formula):
    [finding] = findings(RULE, COSTS | {"B6": formula}, recalculate=True)
    assert (finding.cells, finding.expected, finding.effects[0].after) == (("B6",), "=SUM(B2:B5)", 105)


def test_a_copied_total_is_one_finding():
    assert flagged(RULE, COSTS | {"C2:D5": 7, "B6:D6": "=SUM(B2:B4)"}) == ["B6 C6 D6"]


def test_a_total_before_its_timeline_can_miss_the_last_year():
    sheet = {"A1": "Year", "C1:H1": range(1, 7), "A2": "Total sales", "C2:H2": "=C1*9", "B2": "=SUM(C2:G2)"}
    assert flagged(RULE, sheet) == ["B2"]


@pytest.mark.parametrize(
    "change",
    [
        pytest.param({"B6": "=SUM(B2:B5)", "B1": 2030}, id="a year as the heading"),
        pytest.param({"B6": "=SUM(B2:B4)-B5"}, id="the cell is used apart"),
        pytest.param({"B6": "=SUM(B2:B5)", "B7": "=AVERAGE(B2:B5)"}, id="a total between"),
        pytest.param({"B4": "=SUM(B2:B3)", "B6": "=SUM(B4:B5)"}, id="a subtotal carries the rest"),
        pytest.param({"D1:F1": ["Parts", "Labour", "Hours"], "D2:F2": 9, "G2": "=SUM(D2:E2)"}, id="another measure"),
        pytest.param({"C3:C5": "=AVERAGE(B2:B3)"}, id="a moving average"),
    ],
)
def test_what_is_normal_is_left_alone(change):
    assert flagged(RULE, COSTS | change) == []


@pytest.mark.parametrize("formula", ["=B2+B3+B5", "=SUM(B2:B3,B5)", "=B2+B3+B4"])
def test_a_total_that_names_its_items_can_skip_one(formula):
    [finding] = findings(RULE, COSTS | {"B6": formula}, recalculate=True)
    assert (finding.cells, finding.effects[0].after) == (("B6",), 105)


@pytest.mark.parametrize("change", [{"A4": "of which overtime"}, {"A4": "Hours"}, {"D1": "=B4*2"}])
def test_an_item_with_another_purpose_may_be_skipped(change):
    assert flagged(RULE, COSTS | {"B6": "=B2+B3+B5"} | change) == []


def test_the_items_may_begin_right_under_a_calculated_line():
    sheet = {"A1:A6": ["Units", "Revenue", "Fuel", "Labour", "Rent", "Total"], "B1:B5": [9, "=B1*50", 20, 35, 40]}
    assert flagged(RULE, sheet | {"B6": "=SUM(B4:B5)"}) == ["B6"]
    assert flagged(RULE, sheet | {"B6": "=SUM(B3:B5)"}) == []


@pytest.mark.parametrize(("first", "cells"), [("Jan", ["F2"]), ("Code", [])])
def test_the_first_month_belongs_to_the_total(first, cells):
    assert flagged(RULE, [["Item", first, "Feb", "Mar", "Apr", "Total"], ["Fuel", 4, 5, 7, 6, "=SUM(C2:E2)"]]) == cells


@pytest.mark.parametrize(
    ("label", "formula", "cells"),
    [
        ("Total sales", "=SUM(B2:F2)", ["B4"]),
        ("Total sales", "=SUM(C2:I2)", ["B4"]),
        ("Total in PPA", "=SUM(B2:F2)", []),
        ("Total in operation", "=SUM(C2:I2)", []),
    ],
)
def test_a_total_named_after_its_line_takes_every_year(label, formula, cells):
    sheet = {"A1:A2": ["Year", "Sales"], "B1:I1": range(8), "B2:I2": "=50+B1*9", "A4:B4": [label, formula]}
    assert flagged(RULE, sheet) == cells


def test_a_heading_that_shows_its_sections_total_is_not_added_again():
    sheet = {"A1:A5": ["Operating costs", "Fuel", "Labour", "Rent", "Total"], "B1:B4": [65, 10, 20, 35]}
    assert flagged(RULE, sheet | {"C1:C4": "=B1/100", "C5": "=SUM(C2:C4)"}) == []


@pytest.mark.parametrize(
    ("formula", "severity"),
    [("=SUM(B2:E2)", "error"), ("=AVERAGE(B2:E2)", "info"), ('=IF(SUM(B2:E2)=0,"","y")', "info")],
)
def test_a_mean_may_choose_its_periods_and_a_flag_shows_no_total(formula, severity):
    sheet = {"B1:G1": [*range(2021, 2026), "Total"], "A2:G2": ["Sales", 5, 7, 6, 9, 8, formula]}
    assert [finding.severity for finding in findings(RULE, sheet, notes=True)] == [severity]
