import numpy_financial as npf
import pytest

from tests.auditing.workbooks import findings, flagged

RULE = "irr-skips-blanks"
FLOWS = [-1000, 0, 0, 500, 600, 700]
IRR = f"{npf.irr(FLOWS):.2%}"


def across(gap):
    return {"A1": "Year", "B1:G1": range(6), "A2": "Flow", "B2:G2": [one or gap for one in FLOWS], "B4": "=IRR(B2:G2)"}


def down(gap, formula="=IRR(B2:B7)"):
    return {"A2:A7": range(2025, 2031), "B1": "Net", "B2:B7": [one or gap for one in FLOWS], "D1": formula}


@pytest.mark.parametrize("gap", [None, "-", "n/a", '=IF(1>2,5,"")'])
@pytest.mark.parametrize(("layout", "cells"), [(across, ("C2", "D2")), (down, ("B3", "B4"))])
def test_gaps_are_named_with_the_true_rate(layout, cells, gap):
    [finding] = findings(RULE, layout(gap), recalculate=True)
    assert finding.cells == cells
    assert f"gives {IRR}" in finding.message
    assert flagged(RULE, layout(0)) == []


def test_npv_skips_them_too():
    [finding] = findings(RULE, down(None, "=B2+NPV(0.1,B3:B7)"))
    assert f"gives {npf.npv(0.1, FLOWS):.2f}" in finding.message


def test_a_number_typed_as_text_keeps_its_amount():
    [finding] = findings(RULE, across(0) | {"B2:G2": [-1000, 0, 0, "500", 600, 700]})
    assert finding.fix == {"E2": "500"}
    assert f"gives {IRR}" in finding.message


def test_a_flow_with_no_timeline():
    assert flagged(RULE, {"A1:A6": [-100, 30, None, 40, 50, 60], "C1": "=IRR(A1:A6)"}) == ["A3"]


@pytest.mark.parametrize(
    "sheet",
    [
        across(0) | {"B4": "=IRR(B2:Z2)"},
        across(0) | {"B4": "=IRR(A2:G2)"},
        across(0) | {"B2:G2": [None, -100, 50, 60, 70, None]},
        {
            "A1": "Year",
            "B1:H1": [0, None, 1, None, 2, None, 3],
            "B2:H2": [-9, None, 4, None, 4, None, 4],
            "B4": "=IRR(B2:H2)",
        },
    ],
)
def test_blanks_that_shift_nothing_are_let_be(sheet):
    assert flagged(RULE, sheet) == []
