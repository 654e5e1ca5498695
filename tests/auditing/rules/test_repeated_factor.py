import pytest

from tests.auditing.finance.models import YEARS
from tests.auditing.workbooks import findings, flagged

RULE = "repeated-factor"
SHEET = YEARS | {
    "A1:B2": ["Tariff", 5, "Country factor", 0.6],
    "A11:A14": ["Inflation index", "Price", "Output", "Sales"],
    "B11:G11": "=1.03^(B10-2025)",
    "B12:G12": "=$B$1*B11*$B$2",
    "B13:G13": 40,
    "B14:G14": "=B12*B13",
}


@pytest.mark.parametrize("wrong", [{"B14:G14": "=B12*B13*B11"}, {"B14": "=B12*B13*$B$2"}])
def test_a_factor_that_the_amount_has_in_it(wrong):
    [finding] = findings(RULE, SHEET | wrong)
    assert (finding.cells[0], finding.expected) == ("B14", "=B12*B13")


@pytest.mark.parametrize("changes", [{}, {"A3:B3": ["Escalation", 1.02], "C13:G13": "=B13*$B$3"}])
def test_once_and_compounding_are_let_be(changes):
    assert flagged(RULE, SHEET | changes) == []


def test_a_factor_that_compounds_down_a_table_is_let_be():
    sheet = {"A1:B1": ["Escalation index", 1.02], "A3": "Year", "A4:A9": range(1, 7), "B4": "=D1*$B$1", "D1": 50}
    assert flagged(RULE, sheet | {"B5:B9": "=B4*$B$1"}) == []
