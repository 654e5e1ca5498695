import pytest

from tests.auditing.finance.models import YEARS
from tests.auditing.workbooks import findings, flagged

RULE = "anchored-period"
SHEET = YEARS | {
    "A1:B2": ["Last year", 2029, "Output", 50],
    "A11:A13": ["Operating flag", "Price", "Sales"],
    "B11:G11": "=IF(B10<=$B$1,1,0)",
    "B12:G12": [5, 5.5, 6, 6.2, 7, 8],
    "B13:G13": "=$B$2*B12*B11",
}


@pytest.mark.parametrize(
    ("row", "wrong", "right"),
    [
        ("B13:G13", "=$B$2*B12*$B$11", "=$B$2*B12*B$11"),
        ("B13:G13", "=$B$2*$B12*B11", "=$B$2*B12*B11"),
        ("B12:G12", "=1.0001^$B$10", "=1.0001^B$10"),
        ("B11:G11", "=IF($B$10<=$B$1,1,0)", "=IF(B$10<=$B$1,1,0)"),
    ],
)
def test_the_anchor_is_found_and_freed(row, wrong, right):
    [finding] = findings(RULE, SHEET | {row: wrong})
    assert (finding.cells[0], finding.expected) == (row[:3], right)
    assert flagged(RULE, SHEET | {row: right}) == []


@pytest.mark.parametrize("formula", ["=B12/$B$12", "=B10-$B$10", "=$B$12*1.02", "=IF(B10>$B$10,1,0)"])
def test_a_base_year_may_be_anchored(formula):
    assert flagged(RULE, SHEET | {"A14": "Index", "B14:G14": formula}) == []
