import pytest

from tests.auditing.finance.models import LOAN
from tests.auditing.workbooks import findings, flagged

RULE = "loan-repayment"
APART = LOAN | {"A13": None, "B13:G13": None, "B14:G14": "=B11-B12", "A20": "Cash sweep", "B20:G20": "=B16*$B$4"}


def test_a_sweep_that_never_lowers_the_balance():
    [finding] = findings(RULE, LOAN | {"B14:G14": "=B11-B12"})
    assert (finding.severity, finding.cells[0]) == ("error", "B14")
    assert "240 is paid" in finding.message


def test_a_sweep_that_stands_apart_from_the_account():
    assert [finding.severity for finding in findings(RULE, APART)] == ["warning"]
    assert flagged(RULE, APART | {"B14:G14": "=B11-B12-B20"}) == []


def test_equal_repayments_that_go_on_past_the_term():
    assert flagged(RULE, LOAN | {"B3": 5}) == ["G12"]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"A13": "Repayment, as planned", "B13:G13": "=$B$1/$B$3", "B14:G14": "=B11-B12"},
        {"A12:A13": ["Amortization", "Additions"], "A15": "Sales", "B14:G14": "=B11+B13"},
    ],
)
def test_a_figure_that_is_only_shown_and_an_asset_are_let_be(changes):
    assert flagged(RULE, LOAN | changes) == []
