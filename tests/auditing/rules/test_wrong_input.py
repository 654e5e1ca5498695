import pytest

from tests.auditing.finance.models import YEARS
from tests.auditing.workbooks import findings, flagged

RULE = "wrong-input"
LABELLED = YEARS | {
    "A1:B2": ["Senior rate", 0.06, "Junior rate", 0.11],
    "A11:A14": ["Senior balance", "Senior interest", "Junior balance", "Junior interest"],
    "B11:G11": 900,
    "B12:G12": "=B11*$B$1",
    "B13:G13": 300,
    "B14:G14": "=B13*$B$1",
}
IN_SECTIONS = YEARS | {
    "A1:A4": ["Bank loan", "Interest rate", "Bond", "Interest rate"],
    "B2": 0.06,
    "B4": 0.11,
    "A11:A16": ["Bank loan", "Balance", "Interest", "Bond", "Balance", "Interest"],
    "B12:G12": 900,
    "B13:G13": "=B12*$B$2",
    "B15:G15": 300,
    "B16:G16": "=B15*$B$2",
}


@pytest.mark.parametrize(("sheet", "row", "right"), [(LABELLED, 14, "=B13*$B$2"), (IN_SECTIONS, 16, "=B15*$B$4")])
def test_a_block_that_was_copied_with_its_twins_rate(sheet, row, right):
    [finding] = findings(RULE, sheet)
    assert (finding.severity, finding.cells[0], finding.expected) == ("error", f"B{row}", right)
    assert flagged(RULE, sheet | {f"B{row}:G{row}": right}) == []


def test_an_idle_rate_that_no_row_is_named_after_is_let_be():
    assert flagged(RULE, LABELLED | {"A2": "Deposit rate"}) == []


def test_a_row_that_bears_the_name_of_an_input_which_is_only_shown_as_a_ratio():
    sheet = YEARS | {"A1:C2": ["Rent", 70, "=B1/9", "Insurance", 40, "=B2/9"], "A11:A12": ["Rent", "Insurance"]}
    sheet |= {"B11:G12": "=$B$1*1.02^(B$10-2026)"}
    assert [finding.expected for finding in findings(RULE, sheet)] == ["=$B$2*1.02^(B$10-2026)"]
