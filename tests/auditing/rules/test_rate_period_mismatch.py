import numpy_financial as npf
import pytest

from tests.auditing.workbooks import Styled, findings, flagged

RULE = "rate-period-mismatch"
LOAN = {"A1:A4": ["Interest rate (p.a.)", "Term (years)", "Loan", "Instalment"], "B1:B3": [0.09, 5, 10000]}
IN_MONTHS = LOAN | {"A1:A4": ["APR", "Tenure in months", "Principal", "Instalment"], "B1:B3": [0.09, 60, 10000]}
STEPS = LOAN | {"D1:D2": ["Rate a period", "Payments"], "E1": "=B1/12", "E2": "=B2*12"}
CALLED_MONTHLY = LOAN | {"A1:A4": ["Rate", "Years", "Loan", "Monthly payment"]}
PAYMENT = f"{npf.pmt(0.0075, 60, -10000):.3f}"
FLOWS = {"A1": "Discount rate", "B1": 0.12, "A2": "Month", "B2:M2": range(1, 13), "A3": "Rent", "B3:M3": 10}
DATED = FLOWS | {"A2": "Ending", "B2:M2": [Styled(45688 + round(30.4 * n), "mmm-yy") for n in range(12)]}
YEARLY = FLOWS | {"A2": "Year"}


@pytest.mark.parametrize(
    ("sheet", "wrong", "right", "figure"),
    [
        (LOAN, "=PMT(B1,B2*12,-B3)", "=PMT(B1/12,B2*12,-B3)", PAYMENT),
        (LOAN, "=PMT(B1/12,B2,-B3)", "=PMT(B1/12,B2*12,-B3)", PAYMENT),
        (LOAN, "=-PMT(9%,12*5,B3)", "=-PMT(9%/12,12*5,B3)", PAYMENT),
        (IN_MONTHS, "=PMT(B1,B2,-B3)", "=PMT(B1/12,B2,-B3)", PAYMENT),
        (STEPS, "=PMT(B1,E2,-B3)", "=PMT(B1/12,E2,-B3)", PAYMENT),
        (STEPS, "=PMT(E1,B2,-B3)", "=PMT(E1,B2*12,-B3)", PAYMENT),
        (CALLED_MONTHLY, "=PMT(B1,B2,-B3)", "=PMT(B1/12,B2*12,-B3)", PAYMENT),
        (LOAN, "=PV(0.06,360,-5)", "=PV(0.06/12,360,-5)", f"{npf.pv(0.005, 360, -5):.3f}"),
        (FLOWS, "=NPV(B1,B3:M3)", "=NPV((1+B1)^(1/12)-1,B3:M3)", f"{npf.pv(1.12 ** (1 / 12) - 1, 12, -10):.3f}"),
        (DATED, "=NPV(B1,B3:M3)", "=NPV((1+B1)^(1/12)-1,B3:M3)", "112.9"),
        (YEARLY, "=NPV(B1/12,B3:M3)", "=NPV(B1,B3:M3)", f"{npf.pv(0.12, 12, -10):.4f}"),
    ],
)
def test_the_fault_is_mended_and_its_twin_passes(sheet, wrong, right, figure):
    [finding] = findings(RULE, sheet | {"B4": wrong})
    assert (finding.cells, finding.expected) == (("B4",), right)
    assert f"gives {figure}" in finding.message
    assert flagged(RULE, sheet | {"B4": right}) == []


def test_a_monthly_irr_that_is_called_yearly():
    sheet = FLOWS | {"B3:M3": [-100, *[10] * 11], "B4": "=IRR(B3:M3)"}
    assert findings(RULE, sheet | {"A4": "Annual IRR"})[0].expected == "=(1+IRR(B3:M3))^12-1"
    assert flagged(RULE, sheet | {"A4": "Monthly IRR"}) == []


@pytest.mark.parametrize(
    "sheet",
    [
        LOAN | {"B4": "=PMT(B1,B2,-B3)"},
        CALLED_MONTHLY | {"B4": "=PMT(B1,B2,-B3)/12"},
        IN_MONTHS | {"B4": "=PMT(B1,B2/12,-B3)"},
        IN_MONTHS | {"A1": "Monthly rate", "B1": 0.035, "B4": "=PMT(B1,B2,-B3)"},
        IN_MONTHS | {"A1": "Rate", "B1": 0.0075, "B4": "=PMT(B1,B2,-B3)"},
        LOAN | {"C1": 4, "B4": "=PMT(B1/C1,B2*C1,-B3)"},
        LOAN | {"B4": "=PMT(B1/12,36,-B3)"},
        LOAN | {"B4": "=PMT(B1/2,2*B2,-B3)"},
        FLOWS | {"B4": "=NPV(B1/12,B3:M3)"},
    ],
)
def test_rates_that_fit_are_let_be(sheet):
    assert flagged(RULE, sheet) == []


def test_monthly_factors_at_a_yearly_rate():
    sheet = FLOWS | {"A5": "Discount factor"}
    [finding] = findings(RULE, sheet | {"B5:M5": "=1/(1+$B$1)^B2"})
    assert (len(finding.cells), finding.expected) == (12, "=1/(1+$B$1)^(B2/12)")
    assert f"gives {1 / 1.12:.6f}" in finding.message
    assert flagged(RULE, sheet | {"B5:M5": "=1/(1+$B$1)^(B2/12)", "A6": "DF", "B6:M6": "=(1+$B$1/12)^-B2"}) == []


def test_offers_side_by_side_under_headings():
    sheet = {"A1:E1": ["Offer", "Rate", "Months", "Loan", "Payment"], "A2:D2": ["Bank A", 0.09, 60, 1000]}
    assert flagged(RULE, sheet | {"E2": "=PMT(B2,C2,-D2)"}) == ["E2"]
    assert flagged(RULE, sheet | {"E2": "=PMT(B2/12,C2,-D2)"}) == []


def test_an_emi_in_a_line_of_years_is_yearly():
    sheet = {"A1:A2": ["Year", "Loan EMI"], "B1:F1": range(1, 6), "B2:F2": "=-PMT(0.11,5,170)"}
    assert flagged("rate-period-mismatch", sheet) == []
