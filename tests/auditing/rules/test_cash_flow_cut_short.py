import numpy_financial as npf
import pytest

from tests.auditing.finance.merging import joined
from tests.auditing.workbooks import Styled, findings, flagged

RULE = "cash-flow-cut-short"
FLOWS = [-1000, 200, 250, 300, 350, 400, 450]
ACROSS = {"A2": "Year", "B2:H2": range(7), "A3": "Cash flow", "B3:H3": FLOWS, "I2": "Total", "I3": "=SUM(B3:H3)"}
DOWN = {"A1": "FY", "B1": "Net", "A2:A8": [f"20{n}-{n + 1}" for n in range(24, 31)], "B2:B8": FLOWS}
BARE = {"B2:B8": FLOWS}
DATED = ACROSS | {"A2": "Date", "B2:H2": [Styled(45658 + 365 * n, "yyyy-mm-dd") for n in range(7)]}
IRR, NPV = f"{npf.irr(FLOWS):.2%}", f"{npf.npv(0.1, FLOWS):.3f}"


@pytest.mark.parametrize(
    ("sheet", "label", "wrong", "right", "figure"),
    [
        (ACROSS, "IRR", "=IRR(B3:G3)", "=IRR(B3:H3)", IRR),
        (ACROSS, "Return", "=IRR(C3:H3)", "=IRR(B3:H3)", IRR),
        (ACROSS, "NPV at 10%", "=B3+NPV(0.1,C3:F3)", "=B3+NPV(0.1,C3:H3)", NPV),
        (ACROSS, "Net present value", "=NPV(0.1,C3:H3)", "=B3+NPV(0.1,C3:H3)", NPV),
        (ACROSS, "NPV", "=B3+NPV(0.1,D3:H3)", "=B3+NPV(0.1,C3:H3)", NPV),
        (DOWN, "Yield", "=IRR($B$2:$B$6)", "=IRR($B$2:$B$8)", IRR),
        (BARE, "IRR", "=IRR(B2:B7)", "=IRR(B2:B8)", IRR),
        (DATED, "IRR", "=XIRR(B3:G3,B2:G2)", "=XIRR(B3:H3,B2:H2)", IRR),
    ],
)
def test_the_fault_is_mended_and_its_twin_passes(sheet, label, wrong, right, figure):
    [finding] = findings(RULE, sheet | {"A12": label, "B12": wrong})
    assert (finding.cells, finding.expected) == (("B12",), right)
    assert f"gives {figure}" in finding.message
    assert flagged(RULE, sheet | {"A12": label, "B12": right}) == []


@pytest.mark.parametrize(
    "changes",
    [
        {"A12": "5-year IRR", "B12": "=IRR(B3:G3)"},
        {"A4": "Running IRR", "D4:H4": "=IRR($B3:D3)"},
        {"A4": "Value of what is left", "B4:G4": "=NPV(0.1,C3:$H3)"},
        {"A12": "PV of inflows", "B12": "=NPV(0.1,C3:H3)"},
        {"A12": "NPV", "B12": "=NPV(0.1,C3:H3)", "B13": "=B12+B3"},
        {"A12": "NPV", "B12": "=NPV(0.1,C3:H3)-1000"},
        {"A12": "PV", "B12": "=NPV(0.1,C3:G3)", "A13": "Terminal value", "B13": "=H3/0.08"},
        {"B3:H3": [*FLOWS[:5], 0, 0], "B12": "=IRR(B3:F3)"},
    ],
)
def test_a_part_that_is_meant_is_let_be(changes):
    assert flagged(RULE, ACROSS | changes) == []


def test_the_year_beside_which_a_result_stands_is_not_its_label():
    sheet = {"A1": "Year", "A2:A8": range(7), "B2:B8": FLOWS, "D7": "IRR", "E7": "=IRR(B2:B7)"}
    assert flagged(RULE, sheet) == ["E7"]


@pytest.mark.parametrize(("formula", "cells"), [("=SUM(B2:E2)", ["B4"]), ("=SUM(C2:F2)", ["B4"]), ("=SUM(B2:F2)", [])])
def test_an_npv_may_be_a_sum_of_present_values(formula, cells):
    sheet = {"A1:A2": ["Year", "Present value"], "B1:F1": range(5), "B2:F2": [-90, 40, 35, 30, 25]}
    assert flagged("cash-flow-cut-short", sheet | {"A4:B4": ["NPV", formula]}) == cells


@pytest.mark.parametrize("total", ["=SUM(C3:H3)", sum(FLOWS[1:])])
def test_a_total_under_the_heading_of_year_zero_is_no_flow(total):
    assert flagged(RULE, ACROSS | {"B3:H3": [total, *FLOWS[1:]], "A12": "NPV", "B12": "=NPV(0.1,C3:H3)"}) == []


def test_ranges_that_all_stop_at_the_same_period_are_one_finding():
    sheet = ACROSS | {"B4:H4": FLOWS, "A12": "IRR", "B12": "=IRR(B3:G3)", "A15": "Equity IRR", "B15": "=IRR(B4:G4)"}
    assert joined(RULE, sheet) == ["B12 B15"]
