import pytest

from modelgen.anatomy.checks import find_checks
from modelgen.reader import CellError
from tests.auditing.workbooks import anatomy_of

TOTALS = {"A1": "Assets", "B1:D1": [1000, 2000, 3000], "A2": "Claims", "B2:D2": [1000, 2000, 2600]}
LAST = ("Model", 4, 4)


def checks(label, formula, sheet=TOTALS):
    anatomy = anatomy_of(sheet | {"A4": label, "B4:D4": formula})
    return anatomy, find_checks(anatomy)


@pytest.mark.parametrize(
    ("label", "formula"),
    [
        ("Check", "=B1-B2"),
        ("Balance check", "=ROUND(ABS(B2-B1),2)"),
        ("Difference (should be 0)", "=B1-SUM(B2:B3)"),
        ("Balance sheet balances", "=ROUND(B1,0)=ROUND(B2,0)"),
        ("Debt fully repaid", "=ABS(B1-B2)<0.01"),
        ("Assets = claims?", '=IF(B1=B2,"Yes","No")'),
        ("Check", "=IF(ABS(B1-B2)>0.01,1,0)"),
        ("Check", "=IF(ABS(B1-B2)<0.01,1,0)"),
        ("Error check", "=B1<>B2"),
        ("Anything", '=IF(B1=B2,"OK","Look again")'),
        ("Anything", '=IF(B1<>B2,"Error: they differ","")'),
        ("Limit check", "=B1<=B2"),
        ("Check: limit exceeded", "=B1>B2"),
    ],
)
def test_each_way_of_writing_a_check_fails_only_where_the_totals_differ(label, formula):
    anatomy, [check] = checks(label, formula)
    assert (check.label, len(check.cells), check.failing(anatomy)) == (label, 3, [LAST])


@pytest.mark.parametrize(
    ("label", "formula"),
    [
        ("Equity", "=B1-B2"),
        ("Difference", "=B1-B2"),
        ("Repaid flag", "=B1=B2"),
        ("Last year", "=IF(B1=B2,1,0)"),
        ("Check", "=B1+B2"),
        ("Check", "=B1-B2*0.25"),
        ("Check valves", "=B1-B2"),
        ("Grade", '=IF(B1>=1500,"Pass","Fail")'),
        ("Change", '=IF(ISERROR(B1/B2),"error",B1/B2)'),
    ],
)
def test_flags_grades_and_second_workings_are_no_checks(label, formula):
    assert checks(label, formula)[1] == []


def test_a_difference_may_be_as_large_as_rounding_leaves_it():
    _, [check] = checks("Check", "=B1-B2")
    states = [check.state(LAST, value) for value in (0.0, -1.0, 9.0, CellError("#REF!"), "n/a")]
    assert states == ["passes", "passes", "fails", "fails", "silent"]


def test_the_sides_are_the_two_things_that_should_be_equal():
    assert list(map(str, checks("Check", "=ABS(B1-B2)<0.1")[1][0].sides)) == ["B1", "B2"]
    assert checks("Limit check", "=B1<=B2")[1][0].sides is None


def test_a_debt_is_to_be_repaid_only_by_the_last_year():
    sheet = {"A1": "Year", "B1:D1": range(2026, 2029), "A2": "Owed", "B2:D2": [20, 10, 0]}
    anatomy, [check] = checks("Debt repaid", "=B2=0", sheet)
    assert (check.cells, check.failing(anatomy)) == ((LAST,), [])


@pytest.mark.parametrize(
    ("label", "formula", "changes"),
    [
        pytest.param("Check year", "=B1=2027", {"B1:D1": range(2026, 2029)}, id="a test of the period"),
        pytest.param("Check", "=B1=B2", {"B5:D5": "=B4*B1"}, id="a switch"),
        pytest.param("Cash check", "=B1<0", {}, id="FALSE is the pass"),
        pytest.param("Cover check", "=B1<500", {}, id="FALSE in every period"),
        pytest.param("Decision", '=IF(B1>1500,"OK","Reject")', {}, id="a verdict on the project"),
    ],
)
def test_a_test_that_is_there_for_something_else_is_no_check(label, formula, changes):
    assert checks(label, formula, TOTALS | changes)[1] == []
