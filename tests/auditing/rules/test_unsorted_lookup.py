import pytest

from tests.auditing.workbooks import findings, flagged

RULE = "unsorted-lookup"
TABLE = {"A1:A4": ["Solar", "Wind", "Hydro", "Gas"], "B1:B4": [40, 30, 20, 10], "C1:C4": [1, 2, 2, 5]}


def test_an_exact_match_is_proposed_with_its_value():
    [finding] = findings(RULE, TABLE | {"E1": '=VLOOKUP("Gas",A1:B4,2)'}, recalculate=True)
    assert (finding.expected, finding.effects[0].after) == ('=VLOOKUP("Gas",A1:B4,2,FALSE)', 10)


@pytest.mark.parametrize("formula", ["=MATCH(25,B1:B4)", "=LOOKUP(25,B1:B4,A1:A4)", "=MATCH(2,C1:C4,-1)"])
def test_other_lookups_need_order_too(formula):
    assert flagged(RULE, TABLE | {"E1": formula}) == ["E1"]


@pytest.mark.parametrize(
    "formula",
    [
        '=VLOOKUP("Gas",A1:B4,2,0)',
        '=VLOOKUP("Gas",A1:B4,2,)',
        "=MATCH(25,B1:B4,-1)",
        "=MATCH(3,C:C)",
        "=LOOKUP(1E+99,B1:B4)",
    ],
)
def test_exact_sorted_and_last_entry_lookups_are_sound(formula):
    assert flagged(RULE, TABLE | {"E1": formula}) == []
