import pytest

from tests.auditing.workbooks import findings, flagged

RULE = "empty-reference"
MODEL = {"A1": "Price", "B1": 5, "A3": "Units", "B3:E3": [1, 3, 7, 9]}


def test_a_reference_that_slid_off_its_input_is_anchored():
    [finding] = findings(RULE, MODEL | {"B4:E4": "=B3*B1"})
    assert (finding.severity, finding.cells, finding.expected) == ("error", ("C4", "D4", "E4"), "=C3*$B$1")


@pytest.mark.parametrize("formula", ["=B3*B2", "=B3*(1+B2)", "=B3+B9", "=NPV(B2,B3:E3)"])
def test_an_empty_operand_is_a_warning(formula):
    assert flagged(RULE, MODEL | {"B4": formula}) == ["B4"]


@pytest.mark.parametrize(
    "change", [{"B4": "=SUM(B1:B3)"}, {"B4": '=IF(B2="",0,B3*B2)'}, {"B4:E4": "=A4+B3"}, {"B4": "=B7*B8"}]
)
def test_gaps_guards_openings_and_empty_forms_are_normal(change):
    assert flagged(RULE, MODEL | change) == []


@pytest.mark.parametrize(("link", "cells"), [("=Costs!B4", ["B1"]), ("=Costs!B3", []), ("=Costs!B9", [])])
def test_a_link_can_just_miss_its_figure(link, cells):
    assert flagged(RULE, [["Total cost", link]], sheets={"Costs": {"B1:B3": [5, 7, "=B1+B2"]}}) == cells


def test_one_named_input_left_blank_is_a_warning():
    assert flagged(RULE, MODEL | {"B1": None, "B4:E4": "=B3*$B$1"}) == ["B4 C4 D4 E4"]


def test_the_entry_cells_of_a_form_are_not():
    form = {"A1:A3": ["Bus", "Tram", "Rail"], "A5": "Rate", "B5": 3, "C1:C3": "=B1*$B$5"}
    assert [finding.severity for finding in findings(RULE, form, notes=True)] == ["info"]
