import pytest

from tests.auditing.workbooks import findings, flagged

RULE = "mismatched-ranges"
ACROSS = {"A1:A2": ["Year", "Flow"], "C1:H1": range(1, 7), "B2:H2": [-90, 20, 25, 30, 35, 40, 45]}
DOWN = {"A1:A6": ["Kind", *"abaab"], "B1:B6": ["Cost", 1, 2, 3, 4, 5], "C2:C6": 2}


@pytest.mark.parametrize(
    ("sheet", "wrong", "right"),
    [
        (ACROSS, "=LOOKUP(3,C1:H1,B2:H2)", "=LOOKUP(3,C1:H1,C2:H2)"),
        (ACROSS, "=INDEX(B2:H2,MATCH(3,C1:H1,0))", "=INDEX(C2:H2,MATCH(3,C1:H1,0))"),
        (DOWN, '=SUMIF(A2:A6,"a",B3:B7)', '=SUMIF(A2:A6,"a",B2:B6)'),
        (DOWN, '=SUMIFS(B1:B5,A2:A6,"a")', '=SUMIFS(B2:B6,A2:A6,"a")'),
        (DOWN, "=SUMPRODUCT(B2:B6,C3:C7)", "=SUMPRODUCT(B2:B6,C2:C6)"),
        (ACROSS, "=XNPV(0.1,B2:G2,C1:H1)", "=XNPV(0.1,C2:H2,C1:H1)"),
    ],
)
def test_ranges_that_start_apart(sheet, wrong, right):
    [finding] = findings(RULE, sheet | {"J9": wrong})
    assert finding.expected in (right, "")
    assert flagged(RULE, sheet | {"J9": right}) == []


def test_a_lookup_that_has_fewer_results_than_keys():
    [finding] = findings(RULE, ACROSS | {"J9": "=LOOKUP(3,C1:H1,C2:F2)"})
    assert finding.expected == "=LOOKUP(3,C1:H1,C2:H2)"


@pytest.mark.parametrize(
    "formula",
    ["=SUMPRODUCT(B2:B5,B3:B6)", "=SUMPRODUCT(B2:B5,C3:C6)", '=SUMIF(A2:A6,"a",B2)', "=SUMPRODUCT(B2:B6,C12:C16)"],
)
def test_a_lag_and_a_table_elsewhere_are_let_be(formula):
    assert flagged(RULE, DOWN | {"J9": formula}) == []
