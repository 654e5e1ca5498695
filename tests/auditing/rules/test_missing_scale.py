import pytest

from tests.auditing.finance.models import YEARS
from tests.auditing.workbooks import findings, flagged

RULE = "missing-scale"
SHEET = YEARS | {
    "A1:B2": ["Fuel price", 4000, "Water price", 900],
    "A11:A14": ["Output", "Fuel", "Water", "Costs"],
    "B11:G11": [0, 0, 50, 50, 50, 50],
    "B12:G13": "=B$11*$B1/1000",
    "B14:G14": "=B12+B13",
}


def test_the_first_columns_lack_it_while_they_are_zero():
    [finding] = findings(RULE, SHEET | {"B12:C12": "=B$11*$B1"})
    assert (finding.severity, finding.cells, finding.expected) == ("warning", ("B12", "C12"), "=B$11*$B1/1000")
    assert "0 for now" in finding.message


@pytest.mark.parametrize("price", [0, 900])
def test_one_of_the_rows_of_a_total_lacks_it(price):
    [finding] = findings(RULE, SHEET | {"B2": price, "B13:G13": "=B$11*$B2"})
    assert (finding.cells[0], finding.expected) == ("B13", "=B$11*$B2/1000")


@pytest.mark.parametrize("changes", [{}, {"B2": 0.9, "B13:G13": "=B$11*$B2"}])
def test_a_row_that_is_in_thousands_already_is_let_be(changes):
    assert flagged(RULE, SHEET | changes) == []


@pytest.mark.parametrize(("amount", "cells"), [(1.3e9, ["B2"]), (1300, [])])
def test_a_link_that_is_headed_as_millions(amount, cells):
    assert flagged(RULE, {"A1:B2": ["NPV", amount, "NPV (M$)", "=B1"]}) == cells


def test_the_scale_may_be_kept_in_a_cell():
    sheet = SHEET | {"D1": 1000, "B12:G13": "=B$11*$B1/$D$1"}
    assert (flagged(RULE, sheet), flagged(RULE, sheet | {"B12": "=B11*B1"})) == ([], ["B12"])
