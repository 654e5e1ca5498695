import pytest

from tests.auditing.finance.models import YEARS
from tests.auditing.workbooks import flagged

RULE = "plug"
SHEET = YEARS | {
    "A11:A15": ["Bank", "Cash", "Capital", "Equity", "Check"],
    "B11:G11": 500,
    "B12:G12": "=B11",
    "B13:G13": [500, 500, 460, 500, 500, 500],
    "B14:G14": "=B13",
    "B15:G15": "=B12-B14",
}


@pytest.mark.parametrize("plug", [{"D14": "=D13+40"}, {"D14": "=460+40"}, {"D12": "=D11-40"}, {"D15": "=D12-D14-40"}])
def test_a_typed_amount_without_which_the_check_would_fail(plug):
    assert flagged(RULE, SHEET | plug) == list(plug)


def test_reported_figures_that_are_typed_as_sums_are_let_be():
    assert flagged(RULE, SHEET | {"B14:G14": "=460+40"}) == []


def test_an_amount_on_both_sides_is_no_plug():
    assert flagged(RULE, SHEET | {"B13:G13": "=B11", "C11": "=B11", "D11": "=C11+40"}) == []
