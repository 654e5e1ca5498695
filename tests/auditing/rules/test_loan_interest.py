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
