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
def test_only_the_cell_that_cannot_be_repeated_is_unchecked(formula, reason):
    sheet = INPUTS | {"B3": Saved(formula, 7), "B5": Saved("=B1+1", 11), "B4": Saved("=B3*2", 14)}
    assert flagged("stale-value", sheet, recalculate=True, cached=False) == []
    summary = counts(sheet, cached=False)
    assert summary[:4] == (3, 2, 0, 1)
    assert all(reason in text for text in summary.reasons)


@pytest.mark.parametrize(
    "source",
    [
        {"A1": Saved("=RAND()*200", 100)},
        {"A1": Saved("=[1]Other!A1", 100)},
        {"A1": Saved("=MYMACRO(3)", 100)},
        {"A1": Saved('=IFERROR(__xludf.DUMMYFUNCTION("COUNTUNIQUE(D1:D9)"),100)', 100)},
        {"A1": Saved("=90+B1", 100), "B1": Saved("=A1*0.1", 10)},
        {"A1": Saved("=IF(C1=1,100,B1)", 100), "B1": Saved("=A1*2", 200), "C1": 1},
    ],
)
@pytest.mark.parametrize("formula", ["=A1*2", "=SQRT(A1)*20"])
def test_what_follows_it_is_still_checked(source, formula):
    [finding] = findings("stale-value", source | {"A4": Saved(formula, 999)}, recalculate=True, cached=False)
    assert (finding.severity, finding.cells) == ("error", ("A4",))
    assert "gives 200" in finding.message


def test_a_loop_that_has_settled_matches():
    assert counts({"A1": Saved("=90+B1", 100.0004), "B1": Saved("=A1*0.1", 10)}, cached=False)[:4] == (2, 2, 0, 0)


def test_no_effect_is_given_by_way_of_a_held_cell():
    sheet = {"A1": 5, "A2": Saved("=A1+RAND()", 5.5), "A3": Saved("=A2*2", 11), "A4": Saved("=A1*2", 10)}
    recalculator = anatomy_of(sheet, recalculate=True, cached=False).recalculator
    cells = [("Model", 3, 1), ("Model", 4, 1)]
    assert recalculator.what_if([{("Model", 1, 1): 7.0}], cells) == [{("Model", 4, 1): 14}]


@pytest.mark.parametrize(
    ("formula", "saved"), [('=IF(ISERROR(IRR(A1:B1)),"N/A",IRR(A1:B1))', "N/A"), ("=IFERROR(IRR(A1:B1),0)", 0)]
)
def test_a_solver_that_gave_up_is_a_note(formula, saved):
    sheet = {"A1:B1": [-100, 15], "C1": Saved(formula, saved), "D1": "=A1*2"}
    assert [finding.severity for finding in findings("stale-value", sheet, notes=True, recalculate=True)] == ["info"]


def test_excels_29_february_1900_is_no_fault():
    assert findings("stale-value", {"A1": Saved("=DATE(1900,1,30000)", 30000)}, notes=True, recalculate=True) == []


def test_placeholders_beside_one_true_total_are_one_finding():
    sheet = {"A1": 100, "A8": Saved("=SUM(A2:A7)", 2700)} | {f"A{n}": Saved(f"=A1*{n}", 0) for n in range(2, 8)}
    [finding] = findings("stale-value", sheet, recalculate=True)
    assert "placeholder" in finding.message


def test_a_sheets_stale_cells_are_one_finding():
    sheet = INPUTS | {"B3": Saved("=B1*B2", 50), "B7": Saved("=B1+B2", 15)}
    assert flagged("stale-value", sheet, recalculate=True) == ["B3 B7"]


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
