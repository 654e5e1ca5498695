import pytest

from tests.auditing.workbooks import findings, flagged

RULE = "empty-check"
SHEET = {
    "A1:A6": ["Debt", "Equity", "Sources", "Capex", "Uses", "Check"],
    "B1:B6": [6, 4, "=B1+B2", 10, "=B4", "=B3=B5"],
}


@pytest.mark.parametrize("change", [{"B5": "=B3"}, {"B6": "=B3-B3"}, {"B5": "=SUM(B1:B2)"}, {"B4": "=B3"}])
def test_a_check_of_a_cell_against_itself(change):
    assert (flagged(RULE, SHEET | change), flagged(RULE, SHEET)) == (["B6"], [])


def test_a_check_that_a_summary_is_still_linked_is_a_note():
    [finding] = findings(RULE, SHEET | {"A5": "Sources, on the summary", "B5": "=B3"}, notes=True)
    assert finding.severity == "info"
