import pytest

from tests.auditing.finance.models import YEARS
from tests.auditing.workbooks import findings, flagged

RULE = "cost-left-out"
SHEET = YEARS | {
    "A1:B3": ["Capacity", 10, "Upkeep", 3, "Premium", 0.7],
    "A11:A14": ["Sales", "Insurance", "Maintenance", "Cash flow"],
    "B11:G11": 100,
    "B12:G12": "=$B$1*$B$3",
    "B13:G13": "=$B$1*$B$2",
    "B14:G14": "=B11-B13",
    "A16:B16": ["NPV", "=NPV(0.1,B14:G14)"],
}


def test_a_cost_that_reaches_no_result():
    [finding] = findings(RULE, SHEET)
    assert (finding.cells[0], "comes to 42" in finding.message) == ("B12", True)


@pytest.mark.parametrize(
    "changes",
    [
        pytest.param({"B14:G14": "=B11-B12-B13"}, id="counted"),
        pytest.param({"B14:G14": "=B11-B13-$B$1*$B$3"}, id="counted by another route"),
        pytest.param({"A12": "Insurance cost per MWh"}, id="a ratio"),
        pytest.param({"A16:B16": ["Sum", "=SUM(B14:G14)"]}, id="no NPV"),
    ],
)
def test_a_row_that_loses_nothing_is_let_be(changes):
    assert flagged(RULE, SHEET | changes) == []


@pytest.mark.parametrize(
    ("lookup", "count"), [("=OFFSET(B11,1,0)", 0), ("=OFFSET(B40,1,0)", 1), ('=INDIRECT("B3")', 0)]
)
def test_a_row_may_be_read_without_being_named(lookup, count):
    assert len(findings(RULE, SHEET | {"J1": lookup})) == count
