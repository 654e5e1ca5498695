"""Each exemption has a sheet that only it keeps quiet."""

import pytest

from modelgen.auditing.patterns.typed_over import MEANT, NORMAL
from modelgen.auditing.rules import hardcoded_value
from tests.auditing.workbooks import findings, flagged

RULE = "hardcoded-value"
YEARS = {"A1": "Year", "B1:H1": range(1, 8), "A2": "Units", "B2:H2": [111, 132, 171, 193, 234, 297, 315]}
ACCOUNTS = {
    "B1:H1": ["2021A", "2022A", "2023A", "2024A", "2025F", "2026F", "2027F"],
    "A2:A4": ["Sales", "Costs", "Profit"], "B2:H2": [111, 132, 171, 193, 234, 297, 315], "B3:H3": 40,
}  # fmt: skip
LIST = {"A1:A7": ["Pump", "Pipe", "Tank", "Roof", "Road", "Grid", "Mast"], "B1:B7": [11, 13, 17, 19, 23, 29, 31]}

CASES = {
    "is_a_heading": {"A1": "Year", "B1:C1": [2025, 2026], "D1:H1": "=C1+1", "A2": "Units", "B2:H2": 5},
    "is_another_line": YEARS | {"J3:J7": 5, "B3:B7": "=J3*2", "B5:H5": 50},
    "is_history_before_a_forecast": ACCOUNTS | {"E4": 77.2, "F4:H4": "=F2*0.4"},
    "is_a_forecast_assumption": ACCOUNTS | {"B4:E4": "=B2-B3", "F4:H4": [150, 160, 170]},
    "is_beside_the_periods": {"B1:G1": range(1, 7), "H1": "Extra", "B2:H2": 7, "B3:G3": "=B2*2", "H3": 50},
    "follows_a_column_that_is_no_period": {"B1:I1": ["Q2", "Q3", "Q4", "Year", "Q1", "Q2", "Q3", "Q4"], "B2": 0.21,
                                           "C2:I2": "=B2", "E2": "=AVERAGE(B2:D2)", "F2": 0.21},
    "is_an_opening_figure": YEARS | {"B1:H1": range(7), "B3": -500, "C3:H3": "=C2*2", "B4:H5": "=B2+1"},
    "is_in_a_line_of_inputs": {"B1:H4": 7, "B6:F8": "=B1*B2", "G6:G8": 50},
    "is_the_source_of_its_neighbours": YEARS | {"B3:H3": "=B4*2", "B4:H4": "=B2/3", "E3": 50, "E4": "=E3/2"},
    "feeds_what_the_formula_would_read": YEARS | {"B3:H3": "=B5*2", "E3": 50, "E4": "=E3/2", "B5:H5": "=B4+B2"},
    "is_an_override_among_cases": {"A1": "Price", "B1": 5, "C1:H1": "=$B1", "E1": 8},
    "is_a_step_in_an_assumption": YEARS | {"A3": "Margin", "B3": 0.14, "C3:H3": "=B3", "E3": 0.13},
    "is_a_reported_subtotal": ACCOUNTS | {"B4:H4": "=B2-B3", "D4:E4": [131, 153]},
    "is_a_known_point": {"A2:A13": range(2020, 2032), "B2:B13": "=9000-4.31*A2",
                         "B4": 285, "B7": 270, "B10": 261},
    "is_all_or_nothing_at_the_end": YEARS | {"A3": "Prepaid", "B3:G3": "=B2/1000", "H3": 1},
    "has_no_formula_that_would_work": YEARS | {"E2": 0, "B3:H3": "=100/B2", "E3": 0},
    "is_an_item_with_its_own_estimate": LIST | {"C1:C7": "=B1*1.2", "C3": 50, "C5": 70},
    "is_an_idle_zero": YEARS | {"D2:E2": 0, "B3:H3": "=B2*2", "D3:E3": 0},
}  # fmt: skip


@pytest.mark.parametrize("exemption", [*NORMAL, *MEANT], ids=lambda one: one.__name__)
def test_each_exemption_alone_keeps_its_sheet_quiet(exemption, monkeypatch):
    sheet = CASES[exemption.__name__]
    assert flagged(RULE, sheet) == []
    for name, exemptions in (("NORMAL", NORMAL), ("MEANT", MEANT)):
        monkeypatch.setattr(hardcoded_value, name, [one for one in exemptions if one is not exemption])
    assert flagged(RULE, sheet) != []


def test_a_line_of_a_schedule_is_not_set_against_the_lines_around_it():
    assert findings(RULE, YEARS | {"B3:H8": "=B2*2", "B5:H5": 50}, notes=True) == []


def test_a_pasted_link_is_found_in_history_too():
    assert flagged(RULE, ACCOUNTS | {"B4:H4": "=B2", "C4": 132}) == ["C4"]


def test_a_pasted_figure_in_a_list_is_told_by_its_digits():
    assert flagged(RULE, LIST | {"C1:C7": "=B1*1.237", "C3": 21.029, "C5": 70}) == ["C3"]


def test_a_one_off_amount_is_not_wiped_by_the_mend():
    [finding] = findings(RULE, YEARS | {"B3:H3": "=IF(B1=2,B2,0)", "F3": 900})
    assert (finding.cells, finding.fix) == (("F3",), {})


def test_typed_totals_of_a_downloaded_statement_are_one_note():
    statement = {"A1:A8": ["Cash", "Stock", "Debtors", "Total current", "Plant", "Land", "Total fixed", "Ratio"]}
    statement |= {"B1:B7": [121, 347, 72, 540, 815, 96, 911], "C1:C7": [133, 352, 81, 566, 799, 96, 895]}
    found = findings(RULE, statement | {"B8:C8": "=B4/B7"}, notes=True)
    assert [(finding.severity, finding.cells) for finding in found] == [("info", ("B4", "C4", "B7", "C7"))]


def test_tiny_figures_do_not_add_up_by_rounding():
    assert findings(RULE, {"A3": "Total", "B1:B4": [1.2e-7, 1.9e-7, 4.7e-7, "=B3*2"]}, notes=True) == []
