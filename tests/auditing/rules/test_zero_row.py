import pytest

from tests.auditing.finance.models import YEARS
from tests.auditing.workbooks import findings, flagged

RULE = "zero-row"
SHEET = YEARS | {
    "A1:B2": ["Year of overhaul", 2029, "Cost", 70],
    "A11:A13": ["Operating flag", "Building cost", "Spent"],
    "B11:G11": [0, 0, 1, 1, 1, 1],
    "B12:G12": [40, 60, 0, 0, 0, 0],
    "B13:G13": "=IF(B10=$B$1,$B$2,0)",
    "B15": "=SUM(B13:G13)",
}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"B1": 4}, "a calendar year against"),
        ({"B13:G13": "=B12-B12"}, "from itself"),
        ({"B13:G13": "=B12*B11"}, "lost"),
    ],
)
def test_a_row_that_can_only_be_zero(changes, words):
    [finding] = findings(RULE, SHEET | changes)
    assert (finding.cells[0], words in finding.message) == ("B13", True)


@pytest.mark.parametrize(
    "changes",
    [{}, {"B1": 2050}, {"B2": 0}, {"B13:G13": "=MAX(0,-B12)"}, {"B13:G13": "=B12*B11", "B14:G14": "=B12*(1-B11)"}],
)
def test_a_row_that_is_switched_off_is_let_be(changes):
    assert flagged(RULE, SHEET | changes) == []
