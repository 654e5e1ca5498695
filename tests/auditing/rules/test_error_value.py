import pytest

from tests.auditing.workbooks import Saved, findings, flagged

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


@pytest.mark.parametrize(("formula", "words"), [("=SUMM(A1:A2)", 'Did you mean "SUM"?'), ("=SUM(A1:A2", "brackets")])
def test_a_formula_that_was_never_calculated_can_be_seen_to_fail(formula, words):
    [finding] = findings("error-value", {"A1:A3": [1, 2, formula]}, cached=False, recalculate=True)
    assert finding.cells == ("A3",)
    assert words in finding.message


@pytest.mark.parametrize("formula", ["=SteamEnthalpy(A1)", '=CUBEVALUE("a","b")'])
def test_a_function_that_only_the_engines_lack_is_no_fault(formula):
    assert flagged("error-value", {"A1:A2": [1, formula]}, cached=False, recalculate=True) == []


def test_an_error_that_libreoffice_saved_as_a_formula_counts_as_typed():
    assert flagged(
        "error-value", {"A1:A3": [1, Saved("=#N/A", "#N/A"), Saved("=SUM(A1:A2)", "#N/A")]}, cached=False
    ) == ["A2"]


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        ([["Benefits", 0], ["Costs", 0], ["Benefit-cost ratio", "=B1/B2"]], "empty or zero"),
        ({"A1:A3": [0, 4, 5], "B1:B3": "=9/A1"}, "nothing depends on it"),
        ({"A1": Saved('=WEBSERVICE("prices")', "#VALUE!")}, "from outside"),
    ],
)
def test_a_blank_form_a_base_case_and_a_data_feed_get_only_a_note(sheet, words):
    [finding] = findings("error-value", sheet, notes=True)
    assert finding.severity == "info"
    assert words in finding.message


def test_an_error_value_that_spoils_no_result_is_a_warning():
    [finding] = findings("error-value", [["Volume", 30], ["Goal"], ["Attained", "=B1/B2"]])
    assert finding.severity == "warning"
