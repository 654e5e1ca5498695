import pytest

from tests.auditing.finance.models import VALUATION
from tests.auditing.workbooks import findings, flagged

RULE = "growth-exponent"


@pytest.mark.parametrize("formula", ["=(G11/B11)^(1/{})-1", "=POWER(G11/B11,1/{})-1"])
def test_six_figures_are_five_years_apart(formula):
    [finding] = findings(RULE, VALUATION | {"I11": formula.format(6)})
    assert finding.expected == formula.format(5)
    assert f"{1.6**0.2 - 1:.2%} a year" in finding.message
    assert flagged(RULE, VALUATION | {"I11": formula.format(5)}) == []


def test_a_monthly_rate_takes_more_periods():
    assert flagged(RULE, VALUATION | {"I11": "=(G11/B11)^(1/60)-1"}) == []
