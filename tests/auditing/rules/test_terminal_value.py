import pytest

from tests.auditing.finance.models import VALUATION
from tests.auditing.workbooks import findings, flagged

RULE = "terminal-value"
BY_FACTORS = VALUATION | {
    "A24:A25": ["Discount factor", "Present value"],
    "C24:G24": "=1/(1+$B$1)^(C10-2026)",
    "C25:G25": "=C18*C24",
    "B20": "=SUM(C25:G25)",
    "B22": "=B20+B21*G24",
}


def test_a_terminal_value_that_is_not_discounted():
    [finding] = findings(RULE, VALUATION | {"B22": "=B20+B21"})
    assert (finding.severity, finding.expected) == ("error", "=B20+B21/(1+B1)^5")


@pytest.mark.parametrize("total", ["=SUM(B20:B21)", "=SUM(C25:G25)+B21", "=NPV(B1,C18:G18)+B21"])
def test_however_the_present_values_are_got(total):
    assert flagged(RULE, BY_FACTORS | {"B22": total}) == ["B22"]


def test_a_perpetuity_that_starts_a_year_early():
    [finding] = findings(RULE, VALUATION | {"B21": "=G18/(B1-B2)"})
    assert finding.expected == "=G18*(1+B2)/(B1-B2)"


@pytest.mark.parametrize(
    "sheet",
    [
        VALUATION,
        BY_FACTORS,
        VALUATION | {"B21": "=G18*(1+B2)/(B1-B2)/(1+B1)^5", "B22": "=B20+B21"},
        VALUATION | {"A19": "With exit", "C19:F19": "=C18", "G19": "=G18+B21", "B22": "=NPV(B1,C19:G19)"},
        VALUATION | {"B20": "=NPV(B1,C18:F18)", "B21": "=G18/(B1-B2)", "B22": "=B20+B21/(1+B1)^4"},
        VALUATION | {"H18": "=G18*(1+B2)", "B21": "=H18/(B1-B2)"},
    ],
)
def test_the_right_ways_are_let_be(sheet):
    assert flagged(RULE, sheet) == []


@pytest.mark.parametrize(("tail", "cells"), [("", ["B22"]), ("/(1+B1)^5", [])])
def test_a_terminal_value_that_is_written_into_the_sum(tail, cells):
    assert flagged(RULE, VALUATION | {"B22": "=NPV(B1,C18:G18)+G18*(1+B2)/(B1-B2)" + tail}) == cells
