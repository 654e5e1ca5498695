import pytest

from tests.auditing.finance.models import LOAN
from tests.auditing.workbooks import findings, flagged

RULE = "loan-interest"


@pytest.mark.parametrize("wrong", ["=$B$1*$B$2", "=B16*$B$2", "=B12*$B$2"])
def test_interest_on_something_other_than_the_balance(wrong):
    [finding] = findings(RULE, LOAN | {"B15:G15": wrong})
    assert (finding.cells[0], finding.expected) == ("B15", "=B11*$B$2")


@pytest.mark.parametrize(
    "right",
    ["=B11*$B$2", "=-B14*$B$2/12", "=AVERAGE(B11,B14)*$B$2", "=(B11-B12/2)*$B$2", "=IPMT($B$2,B10-2025,10,$B$1)"],
)
def test_interest_on_any_measure_of_the_balance_is_let_be(right):
    assert flagged(RULE, LOAN | {"B15:G15": right}) == []


def test_a_schedule_that_runs_downwards_with_one_line_of_balances():
    sheet = {"A1:D1": ["Year", "Interest", "Principal", "Loan balance"], "A2:A8": range(7), "G1:G2": [600, 0.1]}
    sheet |= {"C3:C8": "=$G$1/6", "D2": "=G1", "D3:D8": "=D2-C3"}
    assert flagged(RULE, sheet | {"B3:B8": "=D2*$G$2"}) == []
    assert [one.expected for one in findings(RULE, sheet | {"B3:B8": "=$G$1*$G$2"})] == ["=D2*$G$2"]
