import pytest

from tests.auditing.workbooks import Saved, anatomy_of, findings, flagged

INPUTS = {"A1": "Units", "B1": 10, "A2": "Price", "B2": 6, "A3": "Revenue"}


def counts(sheet, **options):
    return anatomy_of(sheet, recalculate=True, **options).comparison.summary()


def test_staleness_is_reported_where_it_starts():
    sheet = INPUTS | {"B3": Saved("=B1*B2", 50), "B4": Saved("=B3*2", 100), "B5": "=B1+1"}
    [finding] = findings("stale-value", sheet, recalculate=True)
    assert (finding.severity, finding.cells) == ("error", ("B3",))
    assert "Model!B3 (Revenue) shows 50, but =B1*B2 gives 60" in finding.message
    assert counts(sheet)[:4] == (3, 1, 2, 0)


def test_two_engines_can_refute_any_function():
    sheet = INPUTS | {"B3": Saved("=IF(B1>5,PMT(0.1,B2,-100),0)", 20)}
    assert flagged("stale-value", sheet, recalculate=True) == ["B3"]


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("=RAND()", "volatile"),
        ("=TODAY()", "volatile"),
        ("=[1]Other!A1", "another file"),
        ("=IFERROR(MYMACRO(B1),0)", "lack"),
        ("=B4/2+1", "circular"),
    ],
)
def test_what_cannot_be_repeated_is_unchecked_with_its_dependents(formula, reason):
    sheet = INPUTS | {"B3": Saved(formula, 7), "B4": Saved("=B3*2", 14), "B5": Saved("=B1+1", 11)}
    assert flagged("stale-value", sheet, recalculate=True, cached=False) == []
    summary = counts(sheet, cached=False)
    assert summary[:4] == (3, 1, 0, 2)
    assert all(reason in text for text in summary.reasons)


def test_a_function_that_only_the_thorough_engine_has_is_matched():
    assert counts({"A1": Saved("=VDB(2400,300,10,0,1)", 480)})[:4] == (1, 1, 0, 0)


def test_rounding_that_is_handed_down_is_no_difference():
    sheet = {"A1": 1e12, "A2": Saved("=A1-1E12", 1e-4), "A3": Saved("=ABS(A2)", 1e-4)}
    assert counts(sheet)[:4] == (2, 2, 0, 0)


def test_rounding_left_by_cancelling_is_no_difference():
    assert counts({"A1": 1e12, "A2": 1e12, "A3": Saved("=A1-A2", 1e-4)})[:4] == (1, 1, 0, 0)


@pytest.mark.parametrize("recalculate", [True, False])
@pytest.mark.parametrize(("saved", "words"), [(0, "placeholder zeros"), ("", "no cached values")])
def test_a_file_without_results_gets_one_finding(saved, words, recalculate):
    sheet = INPUTS | {"B3": Saved("=B1*B2", saved), "B4": Saved("=B3*2", saved)}
    [finding] = findings("stale-value", sheet, notes=True, recalculate=recalculate)
    assert words in finding.message
    assert anatomy_of(sheet, recalculate=recalculate).value(("Model", 4, 2)) == (120 if recalculate else None)


def test_an_empty_form_rightly_holds_zeros():
    assert findings("stale-value", {"B3": "=SUM(B1:B2)", "C3": "=B3*2"}, notes=True, recalculate=True) == []


def test_placeholders_are_known_where_only_an_engine_can_tell():
    sheet = {"A1:A2": [10, 20], "B1:B2": [5, 4], "D1": Saved("=VLOOKUP(20,A:B,2)", 0)}
    [finding] = findings("stale-value", sheet, recalculate=True)
    assert "placeholder" in finding.message
