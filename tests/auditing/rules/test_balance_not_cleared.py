import numpy_financial as npf
import pytest

from tests.auditing.workbooks import findings, flagged

RULE = "balance-not-cleared"
ACCOUNT = {
    "A1:A3": ["Loan", "Rate", "Tenor (years)"],
    "B1:B3": [1000, 0.1, 5],
    "A5:A9": ["Year", "Opening balance", "Interest", "Repayment", "Closing balance"],
    "B5:F5": range(1, 6),
    "B6": "=B1",
    "C6:F6": "=B9",
    "B7:F7": "=B6*$B$2",
    "B8:F8": "=$B$1/$B$3",
    "B9:F9": "=B6-B8",
}
SCHEDULE = {
    "A1:D1": ["Month", "EMI", "Interest", "Outstanding"],
    "A2:A14": range(13),
    "D2": 12000,
    "B3:B14": "=PMT(0.01,12,-$D$2)",
    "C3:C14": "=D2*0.01",
    "D3:D14": "=D2+C3-B3",
}
STATEMENT = {
    "A1:A7": ["Year", "Cash", "Plant", "Total assets", "Debt", "Equity", "Total liabilities and equity"],
    "B1:D1": range(2025, 2028),
    "B2:D3": [100, 150, 210, 900, 800, 700],
    "B4:D4": "=B2+B3",
    "B5:D6": [600, 500, 400, 400, 450, 510],
    "B7:D7": "=B5+B6",
}
SPLIT = STATEMENT | {"A5": "Total liabilities", "A6": "Total shareholders' equity", "A7": "Other"}
SIDE_BY_SIDE = {"A5": "Total Assets", "B5": 870, "D5": "Total Equity & Liabilities", "E5": 870}


@pytest.mark.parametrize(
    ("sheet", "fault", "cells", "words"),
    [
        (ACCOUNT, {"B8:F8": "=$B$1/6"}, "F9", "166.667, not zero: that much is still owed"),
        (ACCOUNT, {"B8:F8": 220}, "F9", "-100, not zero: that much has been overpaid"),
        (ACCOUNT, {"B8:F8": [200, 200, 200, 200, 0]}, "F9", "ends at 200"),
        (ACCOUNT, {"B8:F8": -150, "B9:F9": "=B6+B8"}, "F9", "ends at 250"),
        (SCHEDULE, {"B3:B14": 1000}, "D14", f"ends at {npf.fv(0.01, 12, 1000, -12000):.3f}"),
        (SCHEDULE, {"B3:B14": "=PMT(0.01,14,-$D$2)"}, "D14", "is still owed"),
        (ACCOUNT, {"D6": 700}, "D6", "closed at 600. Expected =C9"),
        (ACCOUNT, {"E6": "=C9"}, "E6", "Expected =D9"),
        (ACCOUNT, {"C6:F6": "=B6"}, "C6 D6 E6 F6", "Expected =B9"),
        (STATEMENT, {"B5:D6": [600, 500, 400, 400, 470, 510]}, "C7", "=C4-C7 gives -20"),
        (SPLIT, {"B5:D6": [600, 500, 400, 400, 450, 500]}, "D5", "=D4-D5-D6 gives 10"),
        (SIDE_BY_SIDE, {"E5": 820}, "E5", "gives 50"),
    ],
)
def test_the_fault_is_found_and_its_twin_passes(sheet, fault, cells, words):
    [finding] = findings(RULE, sheet | fault)
    assert " ".join(finding.cells) == cells
    assert words in finding.message
    assert flagged(RULE, sheet) == []


@pytest.mark.parametrize(
    "sheet",
    [
        ACCOUNT | {"B1:B3": [1000, 0.1, 20]},
        ACCOUNT | {"B8:F8": 150, "D1": "Balloon payment", "E1": 250},
        ACCOUNT | {"A6": "Balance", "A9": "Left"},
        ACCOUNT | {"D6": "=C9+100", "B8:F8": 220},
        SCHEDULE | {"B3:B14": 1066},
        SCHEDULE | {"B3:B14": "=PMT(0.01,240,-$D$2)"},
        {
            "A1:A4": ["Year", "Opening stock", "Bought", "Closing stock"],
            "B1:E4": [4, 3, 2, 1, 7, 5, 2, 1, 2, 2, 3, 1, 9, 7, 5, 2],
        },
        SPLIT | {"A7": "Minority interest", "B5:D6": [590, 490, 390, 400, 450, 510], "B7:D7": 10},
        SIDE_BY_SIDE | {"E5": 871},
    ],
)
def test_what_is_meant_to_remain_is_let_be(sheet):
    assert flagged(RULE, sheet) == []


@pytest.mark.parametrize("change", [{"B9:F9": "=B6+B8"}, {"B8:F8": 50, "B9:F9": "=B6+B7-B8"}, {"B6:F6": "=$B$1"}])
def test_a_loan_that_never_falls_is_not_repaid(change):
    [finding] = findings(RULE, ACCOUNT | change)
    assert (finding.severity, finding.cells) == ("error", ("F9",))


@pytest.mark.parametrize(
    "change",
    [
        pytest.param({"B8:F8": 0, "B9:F9": "=B6+B7-B8"}, id="a moratorium"),
        pytest.param({"A8": "Interest payment", "B8:F8": "=B7", "B9:F9": "=B6+B7-B8"}, id="interest only"),
        pytest.param({"A3": "Lenders", "B8:F8": "=B7", "B9:F9": "=B6+B7-B8"}, id="level, with no term"),
        pytest.param({"A10": "Drawdown", "B10:F10": 500, "B9:F9": "=B6+B10-B8"}, id="more is borrowed"),
        pytest.param({"A1": "Deposit", "A8": "Payment in", "B9:F9": "=B6+B7+B8"}, id="savings"),
    ],
)
def test_a_balance_may_rightly_grow(change):
    assert flagged(RULE, ACCOUNT | change) == []


def test_the_years_after_a_title_are_no_balance():
    sheet = {"A1": "Loan balance", "B1:F1": range(2025, 2030), "A2": "Loan repayment", "B2:F2": 1, "A3": "Interest"}
    assert flagged(RULE, sheet | {"B3:F3": 2, "A5": "Year", "B5:F5": range(1, 6)}, notes=True) == []


def test_a_statement_in_percentages_is_not_compared_with_the_one_beside_it():
    assert flagged(RULE, STATEMENT | {"F4": "Total assets", "G4:I4": "=B4/B4"}) == []


def test_no_plug_is_offered_for_a_loan_that_is_left_over():
    [finding] = findings(RULE, ACCOUNT | {"B8:F8": "=$B$1/6"})
    assert (finding.fix, "+" in finding.message) == ({}, False)
