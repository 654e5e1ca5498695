import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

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


@settings(max_examples=20)
@given(st.integers(3, 12), st.integers(2, 30), st.sampled_from([-1, 1]))
def test_the_message_gives_the_rate_at_which_the_figures_grew(years, rate, slip):
    last = years + 2
    sheet = {"A1": "Year", f"A2:A{last}": range(2020, 2021 + years), "B2": 100, f"B3:B{last}": f"=B2*(1+{rate}%)"}
    [finding] = findings(RULE, sheet | {"D1": f"=(B{last}/B2)^(1/{years + slip})-1"})
    assert f": {rate}% a year" in finding.message
