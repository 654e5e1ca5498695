import numpy_financial as npf
import pytest

from tests.auditing.finance.merging import joined
from tests.auditing.workbooks import findings, flagged

RULE = "npv-includes-year-zero"
FLOWS = [-1000, 300, 300, 300, 300, 300]
ACROSS = {"A1": "Rate", "B1": 0.1, "A2": "Year", "B2:G2": range(6), "A3": "Cash flow", "B3:G3": FLOWS, "A5": "NPV"}
DOWN = {"A1": "Period", "B1": "Net flow", "A2:A7": [f"Year {n}" for n in range(6)], "B2:B7": FLOWS, "A9": "Worth today"}
CALENDAR = ACROSS | {"B2:G2": range(2025, 2031)}
LISTED = {"A1:A6": ["Initial outlay", *"abcde"], "B1:B6": FLOWS}
ELSEWHERE = {"sheets": {"Flows": ACROSS}, "names": {"flows": "=Flows!$B$3:$G$3", "hurdle": "=Flows!$B$1"}}


@pytest.mark.parametrize(
    ("sheet", "cell", "wrong", "right", "options"),
    [
        (ACROSS, "B5", "=NPV(B1,B3:G3)", "=B3+NPV(B1,C3:G3)", {}),
        (ACROSS, "B5", "=B3+NPV(B1,B3:G3)", "=B3+NPV(B1,C3:G3)", {}),
        (ACROSS, "B5", "=NPV(B1,B3,C3:G3)", "=B3+NPV(B1,C3:G3)", {}),
        (ACROSS, "B5", "=NPV(B1,B3,C3,D3,E3,F3,G3)", "=B3+NPV(B1,C3,D3,E3,F3,G3)", {}),
        (DOWN, "B9", "=NPV(10%,B2:B7)", "=B2+NPV(10%,B3:B7)", {}),
        (CALENDAR, "B5", "=NPV(B1,B3:G3)", "=B3+NPV(B1,C3:G3)", {}),
        (LISTED, "B9", "=NPV(0.1,B1:B6)", "=B1+NPV(0.1,B2:B6)", {}),
        ({}, "B1", "=NPV(hurdle,flows)", "=Flows!B3+NPV(Flows!$B$1,Flows!$C$3:$G$3)", ELSEWHERE),
        (ACROSS, "B5", "=NPV(B1,B3:G3)", "=B3+NPV(B1,C3:G3)", {"cached": False, "recalculate": True}),
    ],
)
def test_the_fault_is_mended_and_its_twin_passes(sheet, cell, wrong, right, options):
    [finding] = findings(RULE, sheet | {cell: wrong}, **options)
    assert (finding.cells, finding.expected) == ((cell,), right)
    assert f"gives {npf.npv(0.1, FLOWS):.3f}" in finding.message
    assert flagged(RULE, sheet | {cell: right}, **options) == []


@pytest.mark.parametrize(
    "changes",
    [
        {"B5": "=NPV(B1,B3:G3)*(1+B1)"},
        {"A6": "Operating year", "B6:G6": "=B2-1", "A7": "Sales", "C7:G7": 50, "B5": "=NPV(B1,C7:G7)"},
        {"B5": "=NPV(B1,B3:G3)", "B6": "=B5*1.1"},
        {"B2:G2": range(1, 7), "B5": "=NPV(B1,B3:G3)"},
        {"B4:G4": [0, 5, 5, 5, 5, 5], "B5": "=NPV(B1,B3:G3)/NPV(B1,B4:G4)"},
        {"B3:G3": [None, *FLOWS[1:]], "B5": "=NPV(B1,B3:G3)"},
        {"B2:G2": range(2025, 2031), "D1": "Valuation year", "E1": 2024, "B5": "=NPV(B1,B3:G3)"},
    ],
)
def test_other_right_ways_are_let_be(changes):
    assert flagged(RULE, ACROSS | changes) == []


def test_a_copied_block_is_one_finding():
    assert joined(RULE, ACROSS | {"B4:G4": FLOWS, "I3:I4": "=NPV($B$1,B3:G3)"}) == ["I3 I4"]


def test_the_mend_drops_a_division_that_was_meant_to_make_up_for_it():
    [finding] = findings(RULE, ACROSS | {"B5": "=NPV(B1,B3:G3)/(1+B1)"})
    assert finding.expected == "=B3+NPV(B1,C3:G3)"
    assert f"gives {npf.npv(0.1, FLOWS):.3f}" in finding.message


def test_a_grid_of_rates_and_horizons_is_one_finding():
    grid = {"A7:A8": [0.05, 0.1], "F7:F8": "=NPV(A7,B$3:F$3)", "G7:G8": "=NPV(A7,B$3:G$3)"}
    assert joined(RULE, ACROSS | grid) == ["F7 G7 F8 G8"]
