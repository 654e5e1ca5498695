import numpy_financial as npf
import pytest

from tests.auditing.workbooks import Saved, Styled, findings, flagged

RULE = "irr-not-a-root"
FLOWS = [0, -1000, 400, 400, 450]
ROOT = float(npf.irr(FLOWS[1:]))
DATES = [Styled(45658 + 365 * n, "yyyy-mm-dd") for n in range(5)]
ACROSS = {"B1:F1": DATES, "A2": "Equity", "B2:F2": FLOWS}
DOWN = {"A1:A5": DATES, "B1:B5": FLOWS}


@pytest.mark.parametrize(
    ("sheet", "wrong", "shown", "right"),
    [
        (ACROSS, "=XIRR(B2:F2,B1:F1)", 2.98e-9, "=XIRR(C2:F2,C1:F1)"),
        (DOWN, "=IFERROR(XIRR(B1:B5,A1:A5),0)", 2.98e-9, "=IFERROR(XIRR(B2:B5,A2:A5),0)"),
        (DOWN, "=IRR(B1:B5)", 0.31, f"=IRR(B1:B5,{ROOT:.3f})"),
    ],
)
def test_the_fault_is_mended_and_its_twin_passes(sheet, wrong, shown, right):
    [finding] = findings(RULE, sheet | {"H1": Saved(wrong, shown)})
    assert (finding.cells, finding.severity, finding.expected) == (("H1",), "error", right)
    assert f"gives {ROOT:.2%}" in finding.message
    assert flagged(RULE, sheet | {"H1": Saved(right, ROOT)}) == []


def test_a_leading_zero_is_caught_in_a_file_with_no_results():
    options = {"cached": False, "recalculate": True}
    assert flagged(RULE, ACROSS | {"H1": "=XIRR(B2:F2,B1:F1)"}, **options) == ["H1"]
    assert flagged(RULE, ACROSS | {"H1": "=XIRR(C2:F2,C1:F1)", "H2": "=IRR(B2:F2)"}, **options) == []


def test_a_zero_that_hides_the_lack_of_an_irr():
    [finding] = findings(RULE, {"A1:A3": [-100, 250, -170], "B1": Saved("=IFERROR(IRR(A1:A3),0)", 0), "B2": "=A1"})
    assert "has no IRR" in finding.message


@pytest.mark.parametrize("formula", ["=IRR(B1:B5)*100", "=ROUND(IRR(B1:B5),1)", "=IF(B2<0,0,IRR(B1:B5))"])
def test_a_rate_that_is_worked_on_is_let_be(formula):
    assert flagged(RULE, DOWN | {"H1": formula}) == []


def test_the_branch_that_is_not_taken_is_let_be():
    assert flagged(RULE, DOWN | {"G1": 1, "H1": Saved("=IF(G1=0,IRR(B3:B5),IRR(B2:B5))", ROOT)}) == []
