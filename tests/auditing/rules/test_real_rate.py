import pytest

from tests.auditing.finance.models import YEARS
from tests.auditing.workbooks import flagged

RULE = "real-rate"
SHEET = YEARS | {
    "A1:B3": ["Real discount rate", 0.05, "Inflation", 0.03, "Saving", 100],
    "A11": "Cash flow",
    "B11:G11": "=$B$3*(1+$B$2)^(B10-2025)",
    "A14:B14": ["NPV", "=NPV(B1,B11:G11)"],
}


def test_a_real_rate_in_an_npv_or_in_factors():
    assert flagged(RULE, SHEET) == ["B14"]
    factors = {"A12:A13": ["Discount factor", "Worth"], "B12:G12": "=1/(1+$B$1)^(B10-2025)", "B13:G13": "=B11*B12"}
    assert flagged(RULE, SHEET | factors | {"B14": "=SUM(B13:G13)"}) == ["B12 C12 D12 E12 F12 G12"]


@pytest.mark.parametrize(
    "changes",
    [
        {"A1": "Discount rate"},
        {"B11:G11": "=$B$3"},
        {"B14": "=NPV((1+B1)*(1+B2)-1,B11:G11)"},
        {"B12:G12": "=B11/(1+$B$2)^(B10-2025)", "B14": "=NPV(B1,B12:G12)"},
    ],
)
def test_rates_and_flows_of_one_kind_are_let_be(changes):
    assert flagged(RULE, SHEET | changes) == []
