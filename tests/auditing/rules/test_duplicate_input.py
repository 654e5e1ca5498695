import pytest

from tests.auditing.finance.models import VALUATION
from tests.auditing.workbooks import findings

RULE = "duplicate-input"
SHEET = {"A1:B2": ["WACC (%)", 0.12, "Terminal growth", 0.03]}


def found(sheet):
    return findings(RULE, sheet, sheets={"DCF": VALUATION})


def test_assumptions_that_the_model_has_other_figures_for():
    [finding] = found(SHEET)
    assert finding.cells == ("B1", "B2")
    assert '"WACC (%)" is 0.12 here and 0.1 in DCF!B1' in finding.message


@pytest.mark.parametrize(
    "sheet",
    [SHEET | {"B2": "=DCF!B2"}, {"A1": "Default values", "A2:B3": SHEET["A1:B2"]}, SHEET | {"A1": "Beta", "A2": "Tax"}],
)
def test_links_defaults_and_other_figures_are_let_be(sheet):
    assert found(sheet) == []
