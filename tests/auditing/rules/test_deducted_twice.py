import pytest

from tests.auditing.finance.models import VALUATION
from tests.auditing.workbooks import findings, flagged

RULE = "deducted-twice"


@pytest.mark.parametrize(
    ("changes", "first", "severity"),
    [
        ({"B13:G13": "=B11-B12-B14"}, "B13", "error"),
        ({"C18:G18": "=C15+C12-C14"}, "C18", "warning"),
        ({"A19": "Add: interest", "C19:G19": "=-C14", "C18:G18": "=C15+C19"}, "C19", "error"),
        ({"B15:G15": "=B13-B14-B12"}, "B15", "warning"),
    ],
)
def test_the_row_to_mend(changes, first, severity):
    [finding] = findings(RULE, VALUATION | changes)
    assert (finding.cells[0], finding.severity) == (first, severity)


def test_an_ebitda_that_is_the_reported_operating_profit():
    reported = {"A30": "Operating income", "B30:G30": VALUATION["B11:G11"]}
    assert flagged(RULE, VALUATION | reported) == ["B11 C11 D11 E11 F11 G11"]


@pytest.mark.parametrize("flow", ["=C11-C17", "=C15+C14+C12", "=C15+C12"])
def test_adding_back_is_let_be(flow):
    assert flagged(RULE, VALUATION | {"C18:G18": flow}) == []
