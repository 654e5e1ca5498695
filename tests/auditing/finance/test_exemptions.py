"""Each exemption of a finance rule, with a sheet that it alone keeps from a false alarm."""

from importlib import import_module

import pytest

from tests.auditing.finance.models import LOAN, VALUATION
from tests.auditing.rules import (
    test_anchored_period,
    test_cost_left_out,
    test_real_rate,
    test_repeated_factor,
    test_zero_row,
)
from tests.auditing.rules.test_balance_not_cleared import ACCOUNT
from tests.auditing.workbooks import Styled, flagged

UNPAID = ACCOUNT | {"B8:F8": 150}
SPLIT = {"A1:A3": ["Total assets", "Total liabilities", "Total equity"], "B1:B3": [1000, 500, 400]}
YEARS = {"A1": "Rate", "B1": 0.1, "A2": "Year", "B2:H2": range(7)}
FLOWS = YEARS | {"A3": "Cash flow", "B3:H3": [-1000, 200, 250, 300, 350, 400, 450]}
ASSET = {
    "A1:A2": ["Capital cost", "Life"],
    "B1:B2": [1000, 5],
    "A5": "Year",
    "B5:H5": range(1, 8),
    "A6": "Depreciation",
}
OVER = ASSET | {"B6:H6": "=$B$1/$B$2"}
SUMMARY = {"A1:L1": ["Year", *range(2021, 2032)], "A2:A4": ["Stock", "Debtors", "Creditors"], "B2:L4": "=B$1*ROW()"}
SUMMARY |= {"A20:G20": ["Year", *range(2026, 2032)], "A21:A23": SUMMARY["A2:A4"], "B21:G23": "=G2"}
SPACED = {"B2:H2": [-9, None, 4, None, 5, None, 4], "B4": "=IRR(B2:H2)"}
WHOLE_NPV = FLOWS | {"B9": "=NPV(B1,B3:H3)"}
INPUTS = {"A1:A4": ["Price", "Units", "Benchmark price", "Tax"], "B1:B4": [5, 100, 6, 0.3]}


def factors(*powers):
    return {"A4": "Discount factor", f"B4:{'ABCDEFGH'[len(powers)]}4": [f"=1/1.1^{power}" for power in powers]}


def two_lines(first, second, opens):
    return {"A1:A3": ["Year", first, second], "B1:F1": range(1, 6), "B2:F2": opens, "B3:F3": [20, 30, 40, 50, 60]}


# Rule, then the exemption's name in the rule's own module, or as module.name in the finance package.
QUIET = {
    "balance-not-cleared": {
        "is_no_balance": two_lines("Opening price", "Closing price", [10, 20, 33, 40, 50]),
        "adjusts_the_closing_balance": ACCOUNT | {"D6": "=C9+100", "B8:F8": 220},
        "are_unrelated_lines": two_lines("Opening stock", "Closing stock", [7, 5, 2, 9, 4]),
        "loans.is_no_loan_balance": UNPAID | {"A9": "Reserve balance"},
        "loans.is_left_by_rounding": ACCOUNT | {"B8:F8": 199.9},
        "loans.is_meant_to_remain": UNPAID | {"D1:E1": ["Balloon payment", 250]},
        "loans.is_one_payment_behind": ACCOUNT | {"A6": "Balance", "A9": "Left"},
        "loans.outlasts_the_sheet": ACCOUNT | {"B3": 20},
        "loans.may_be_interest_only": ACCOUNT | {"A3": "Lenders", "B8:F8": "=B7", "B9:F9": "=B6+B7-B8"},
        "loans.rises_for_another_reason": ACCOUNT | {"A10": "Drawdown", "B10:F10": 500, "B9:F9": "=B6+B10-B8"},
        "statements.liabilities_include_equity": SPLIT | {"B2": 1000},
        "statements.has_a_third_claim": SPLIT | {"A4:B4": ["Minority interest", 100]},
    },
    "cash-flow-cut-short": {
        "is_one_of_two_spans": FLOWS | {"A9:B9": ["IRR", "=IF(B1>0,IRR(B3:F3),IRR(B3:G3))"]},
        "sums_up_the_flow": FLOWS | {"B3": "=SUM(C3:H3)", "A9:B9": ["NPV", "=NPV(B1,C3:H3)"]},
        "starts_after_the_outlay": FLOWS | {"A9:B9": ["PV of inflows", "=NPV(B1,C3:H3)"]},
        "label_names_the_span": FLOWS | {"A9:B9": ["5-year IRR", "=IRR(B3:G3)"]},
        "rest_is_valued_apart": FLOWS | {"A9:B10": ["PV", "=NPV(B1,C3:G3)", "Terminal value", "=H3/0.08"]},
    },
    "discount-factor-timing": {
        "is_compounded_elsewhere": FLOWS | {"A4": "PV factor", "B4:H4": "=1/(1+$B$1)", "B5": 1, "C5:H5": "=B5*C4"},
        "starts_with_operation": FLOWS | factors(0, 0, 0, 1, 2, 3, 4),
        "steps_by_another_unit": {"A2:E2": ["Year", *range(4)]} | factors(0, 12, 24, 25),
        "has_uneven_periods": FLOWS | factors(0, 0.3, 1.3, 2.3, 3.3, 4.3, 5.3),
        "may_jump_on_purpose": factors(0, 1, 2, 3, 4, 5, 10),
    },
    "embedded-constant": {
        "typed_numbers.may_be_chance": {"A1:B1": ["Dividend", 0.05], "A3:C3": ["Sales", 100, "=B3*1.05"]},
        "typed_numbers.is_an_increment": {"A1:B2": ["Outreach", 650, "Outreach, later", "=B1+650"]},
        "typed_numbers.is_a_step_of_a_table": {
            "A1:B2": ["Shed", 5000, "Shed, by size", "=IF(D1<200,3000,IF(D1<500,5000,7000))"],
        },
    },
    "irr-multiple-roots": {"is_implausible": {"A1:A5": [-50, -100, 600, 300, -100], "B1": "=IRR(A1:A5,1.5)"}},
    "irr-skips-blanks": {
        "is_a_harmless_late_start": YEARS | {"C3:H3": [-100, 30, 30, 30, 30, 30], "B9": "=IRR(B3:H3)"},
        "is_between_periods": SPACED | {"A1:H1": ["Year", 0, None, 1, None, 2, None, 3]},
        "is_a_spacer": SPACED,
    },
    "npv-includes-year-zero": {
        "is_compensated": FLOWS | {"B9": "=NPV(B1,B3:H3)*(1+B1)"},
        "cancels_out": FLOWS | {"B4:H4": 5, "B9": "=NPV(B1,B3:H3)/NPV(B1,B4:H4)"},
        "adds_the_flow_before": FLOWS | {"B2:H2": [None, *range(6)], "B9": "=B3+NPV(B1,C3:H3)"},
        "is_said_to_fall_later": WHOLE_NPV | {"B2:H2": ["Outlay, end of year", *"abcdef"]},
        "has_a_valuation_date": WHOLE_NPV | {"B2:H2": range(2025, 2032), "D1:E1": ["Valuation year", 2024]},
    },
    "over-depreciated": {
        "is_no_charge": ASSET | {"A6": "Accumulated depreciation", "B6:E6": "=$B$1/$B$2*B5"},
        "is_a_list_of_items": {
            "A1:B1": ["Capital cost", 1000],
            "A6:D6": ["Depreciation", "=B1/2", "=B1*0.4", Styled("=B1/4", "0.0")],
        },
        "has_a_wider_base": ASSET | {"A3:B3": ["Fees", 80], "B6:F6": "=($B$1+$B$3)/$B$2"},
        "is_a_going_concern": ASSET | {"A7": "Capex", "B7:H7": 100, "B6:H6": "=B7*1.2"},
    },
    "percent-scale": {
        "scales_by_a_hundred": {"A1:B2": ["Interest rate", 8, "Loan", 500], "B4": "=B2*B1*0.01"},
        "is_a_weight": {"A1:B1": ["Interest rate", 8], "B4": "=B1*0.6"},
        "may_be_a_tiny_rate": {"A1:B1": ["Interest rate", 0.0025], "B4": "=PMT(B1,5,-100)"},
        "multiplies_back": {"A1:B2": ["Tax", Styled(0.3, "0%"), "Profit", 500], "B4": "=B2*B1/100*100"},
        "may_be_in_per_cent": {"A1:B2": ["Share", Styled(0.3, "0%"), "Tariff (paise)", 450], "B4": "=B1*B2/100"},
    },
    "rate-period-mismatch": {
        "is_in_a_line_of_years": YEARS | {"A3": "Loan EMI", "C3:H3": "=-PMT(0.11,6,170)"},
        "names_the_term": {"A1:B1": ["Payment for 60 months", "=PMT(0.09,5,-1000)"]},
    },
    "unused-input": {"is_a_memo": INPUTS | {"B6": "=B1*B2*(1-B4)"}},
    "unsorted-lookup": {
        "starts_with_a_heading": {"A1:A4": ["Source", "Gas", "Hydro", "Wind"], "C1": '=MATCH("Hydro",A:A)'},
        "seeks_the_last": {"A1:A3": [40, 30, 20], "C1": "=LOOKUP(1E+99,A1:A3)"},
    },
    "anchored-period": {"reads_the_line_too": test_anchored_period.SHEET | {"A14": "Change", "B14:G14": "=B11-$B$11"}},
    "cost-left-out": {
        "is_no_cash_cost": test_cost_left_out.SHEET | {"A12": "Insurance cost per MWh"},
        "is_counted_another_way": test_cost_left_out.SHEET | {"B14:G14": "=B11-B13-$B$1*$B$3"},
    },
    "double-count": {
        "is_a_running_balance": {"B1:F1": 5, "A2:B2": ["Total so far", "=B1"], "C2:F2": "=B2+C1", "B4": "=SUM(C2:F2)"},
    },
    "duplicate-input": {
        "is_kept_for_reference": VALUATION | {"A30": "Defaults", "A31:B32": ["WACC", 0.12, "Terminal growth", 0.03]},
    },
    "growth-exponent": {"is_no_yearly_rate": VALUATION | {"I11": "=(G11/B11)^(1/60)-1"}},
    "loan-interest": {
        "is_flat": LOAN | {"A15": "Flat interest", "B15:G15": "=$B$1*$B$2"},
        "is_the_balance": LOAN | {"B17:G17": [0.1, 0.11, 0.12, 0.09, 0.08, 0.1], "B15:G15": "=B11*B17"},
        "keeps_step": LOAN | {"B17:G17": "=B11/2", "B18:G18": [300, 257.5, 212.5, 165, 115, 60], "B15:G15": "=B18*0.2"},
    },
    "loan-repayment": {
        "splits_a_year": LOAN | {"A10": "Quarter", "B10:G10": range(1, 7), "B3": 4, "B12:G12": "=100/$B$3"},
        "lowers_another": LOAN | {"B14:G14": "=B11-B12", "A30": "Junior balance", "B30:G30": "=500-B13"},
    },
    "pasted-result": {"is_a_guess": VALUATION | {"A1:B1": ["IRR guess", 0.0958861538461538]}},
    "real-rate": {"is_said_to_be_real": test_real_rate.SHEET | {"A14": "Real NPV"}},
    "repeated-factor": {
        "is_compounding": test_repeated_factor.SHEET | {"A3:B3": ["FX drift", 1.02], "C13:G13": "=B13*$B$3"},
    },
    "terminal-value": {
        "is_discounted_later": VALUATION | {"A23:B23": ["Sum", "=B20+B21"], "B22": "=B23/(1+B1)^5"},
        "is_of_the_year_after": VALUATION | {"G18": "=F18*(1+B2)", "B21": "=G18/(B1-B2)"},
        "starts_the_perpetuity": VALUATION | {"B20:B22": ["=NPV(B1,C18:F18)", "=G18/(B1-B2)", "=B20+B21/(1+B1)^4"]},
    },
    "wrong-period": {
        "is_shifted_by_name": SUMMARY | {"A23": "Next year's creditors", "B23:G23": None, "B23:F23": "=H4"},
        "compares_periods": SUMMARY | {"B23:G23": "=G4-B4"},
        "may_name_periods_differently": SUMMARY | {"B21:G23": "=F2"},
    },
    "zero-row": {"are_used_elsewhere": test_zero_row.SHEET | {"B13:G13": "=B12*B11", "B14:G14": "=B12*(1-B11)"}},
}  # fmt: skip


def switch_off(monkeypatch, rule, exemption):
    module, _, name = exemption.rpartition(".")
    place = f"finance.{module}" if module else f"rules.{rule.replace('-', '_')}"
    monkeypatch.setattr(import_module(f"modelgen.auditing.{place}"), name, lambda *_: False)


@pytest.mark.parametrize(("rule", "exemption"), [(rule, name) for rule, sheets in QUIET.items() for name in sheets])
def test_each_exemption_alone_keeps_its_sheet_quiet(rule, exemption, monkeypatch):
    sheet = QUIET[rule][exemption]
    assert flagged(rule, sheet) == []
    switch_off(monkeypatch, rule, exemption)
    assert flagged(rule, sheet) != []


@pytest.mark.parametrize(
    ("rule", "exemption", "sheet", "cells"),
    [
        ("balance-not-cleared", "follows_from_a_break", ACCOUNT | {"D6": 700}, "D6"),
        ("over-depreciated", "inherits_the_excess", OVER | {"A8": "Tax depreciation", "B8:H8": "=B6*1.1"}, "G6 H6"),
    ],
)
def test_what_follows_from_a_fault_is_not_reported_again(rule, exemption, sheet, cells, monkeypatch):
    assert flagged(rule, sheet) == [cells]
    switch_off(monkeypatch, rule, exemption)
    assert len(flagged(rule, sheet)) == 2


def test_a_list_of_facts_gets_not_even_a_note(monkeypatch):
    sheet = INPUTS | {"B6": "=B1*2"}
    assert flagged("unused-input", sheet, notes=True) == []
    switch_off(monkeypatch, "unused-input", "is_a_list_of_facts")
    assert flagged("unused-input", sheet, notes=True) == ["B2 B3 B4"]
