import pytest

from tests.auditing.workbooks import findings, flagged

SHEET = {"A1": 0, "A2": "=1/A1", "A3": "=A2*2", "A4": "=SUM(A1:A3)"}


@pytest.mark.parametrize("cached", [True, False])
def test_only_the_origin_is_reported(cached):
    [finding] = findings("error-value", SHEET, cached=cached, recalculate=True)
    assert (finding.severity, finding.cells) == ("error", ("A2",))
    assert "spreads to 2 more cells" in finding.message


@pytest.mark.parametrize("sheet", [{"A1": "=NA()"}, {"A1": "=1/0", "A2": "=IFERROR(A1,0)"}])
def test_an_error_that_is_meant_or_caught_is_only_a_note(sheet):
    assert [finding.severity for finding in findings("error-value", sheet, notes=True)] == ["info"]


def test_a_function_that_our_engines_lack_is_not_the_workbooks_error():
    assert flagged("error-value", {"A1": "=MYMACRO(1)"}, cached=False, recalculate=True) == []
