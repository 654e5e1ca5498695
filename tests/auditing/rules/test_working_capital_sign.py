import pytest

from tests.auditing.finance.models import VALUATION
from tests.auditing.workbooks import findings, flagged

RULE = "working-capital-sign"


@pytest.mark.parametrize(
    ("changes", "first"),
    [
        ({"C18:G18": "=C11+C17"}, "C17"),
        ({"C17:G17": "=B16-C16"}, "C17"),
        ({"C18:G18": "=C11+C16-B16"}, "C18"),
        ({"A16:A17": ["Accounts payable", "Change in payables"]}, "C17"),
    ],
)
def test_a_movement_with_the_wrong_sign(changes, first):
    [finding] = findings(RULE, VALUATION | changes)
    assert finding.cells[0] == first


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"C17:G17": "=B16-C16", "C18:G18": "=C11+C17"},
        {"B16:G16": [-10, -12, -15, -19, -24, -30], "C18:G18": "=C11+C17"},
        {"A16": "Working capital loan", "C18:G18": "=C11+C17"},
    ],
)
def test_other_conventions_of_sign_are_let_be(changes):
    assert flagged(RULE, VALUATION | changes) == []


def test_of_several_movements_only_the_wrong_one_is_to_mend():
    items = {"A30:A33": ["Inventory", "Receivables", "Change in inventory", "Change in receivables"]}
    items |= {"B30:G31": "=B$11/3", "C32:G32": "=C30-B30", "C33:G33": "=B31-C31", "C17:G17": "=C32+C33"}
    assert [finding.cells[0] for finding in findings(RULE, VALUATION | items)] == ["C33"]
