import pytest

from tests.auditing.finance.models import YEARS
from tests.auditing.workbooks import findings, flagged

RULE = "wrong-period"
WORKINGS = {"A1": "Year", "B1:L1": range(2021, 2032), "A2:A4": ["Stock", "Debtors", "Creditors"], "B2:L4": "=B$1*ROW()"}
SUMMARY = YEARS | {"A11:A13": ["Stock", "Debtors", "Creditors"], "B11:G13": "=Workings!G2"}
RATIOS = YEARS | {"A11:A14": ["Sales", "Tax", "Margin", "Tax share"], "B11:G12": "=B$10*ROW()", "B13:G13": "=B12/B11"}
RATIOS |= {"A15": "Twice the tax", "B15:G15": "=B12*2"}


def found(changes):
    return findings(RULE, SUMMARY | changes, sheets={"Workings": WORKINGS})


@pytest.mark.parametrize(("link", "severity"), [("=Workings!B4", "error"), ("=Workings!F4", "warning")])
def test_a_row_of_links_that_lands_in_other_years(link, severity):
    [finding] = found({"B13:G13": link})
    assert (finding.severity, finding.cells[0], finding.expected) == (severity, "B13", "=Workings!G4")


@pytest.mark.parametrize(
    "changes",
    [{}, {"A13": "Opening creditors", "B13:G13": "=Workings!F4"}, {"B13:G13": "=Workings!G4-Workings!B4"}],
)
def test_rows_in_step_openings_and_movements_are_let_be(changes):
    assert found(changes) == []


def test_a_ratio_to_a_later_year():
    assert flagged(RULE, RATIOS | {"B14:D14": "=B12/E11"}) == ["B14 C14 D14"]
    assert flagged(RULE, RATIOS | {"E14:G14": "=E12/B11"}) == []


@pytest.mark.parametrize(("link", "count"), [("=Workings!F2", 0), ("=Workings!B2", 3)])
def test_a_whole_table_may_be_headed_a_year_apart_but_no_further(link, count):
    assert len(found({"B11:G13": link})) == count
