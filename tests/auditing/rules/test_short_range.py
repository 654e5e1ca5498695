import pytest

from tests.auditing.workbooks import findings, flagged

RULE = "short-range"
PARTS = {"A1:A6": list("abaabc"), "B1:C6": 2, "E1:E3": list("abc"), "F1:F3": "=SUMIF($A$1:$A$6,E1,$B$1:$B$6)"}
PHASES = {"B1:H1": 5, "A3:B3": ["Investment", "=SUM(B1:H1)"]}


def test_a_search_that_stops_before_its_twin():
    [finding] = findings(RULE, PARTS | {"G1:G3": "=SUMIF($A$1:$A$4,E1,$C$1:$C$4)"})
    assert (finding.cells, finding.expected) == (("G1", "G2", "G3"), "=SUMIF($A$1:$A$6,E1,$C$1:$C$6)")


def test_a_shorter_search_that_misses_nothing_sought_is_let_be():
    assert flagged(RULE, PARTS | {"E1:E3": list("abz"), "G1:G3": "=SUMIF($A$1:$A$5,E1,$C$1:$C$5)"}) == []


@pytest.mark.parametrize(("label", "cells"), [("Investment", ["B9"]), ("First phase", [])])
def test_two_totals_of_one_name_should_agree(label, cells):
    assert flagged(RULE, {"A9:B9": [label, "=SUM(Costs!B1:E1)"]}, sheets={"Costs": PHASES}) == cells
