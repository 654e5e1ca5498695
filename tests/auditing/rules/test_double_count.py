import pytest

from tests.auditing.workbooks import findings, flagged

COSTS = {"A1:A5": ["Fuel", "Labour", "Subtotal", "Rent", "Total"], "B1:B4": [10, 20, "=SUM(B1:B2)", 5]}


@pytest.mark.parametrize("formula", ["=SUM(B1:B4)", "=B3+B4+B2", "=SUM(B3:B4)+B4"])
def test_the_mended_total_counts_each_cost_once(formula):
    [finding] = findings("double-count", COSTS | {"B5": formula}, recalculate=True)
    assert (finding.cells, finding.severity, finding.effects[0].after) == (("B5",), "error", 35)


@pytest.mark.parametrize("formula", ["=B3+B4", "=B3-B1", "=SUM(B1:B3)/2", "=SUM(B1:B4)-B3", "=MAX(B1:B4)"])
def test_sound_totals_are_left_alone(formula):
    assert flagged("double-count", COSTS | {"B5": formula}) == []


def test_balances_may_be_added_up():
    assert flagged("double-count", {"A1:E1": 5, "A2": "=A1", "B2:E2": "=A2+B1", "F2": "=SUM(A2:E2)"}) == []


def test_a_cost_can_be_taken_off_twice():
    assert flagged("double-count", {"B1:B5": [90, 10, 20, "=SUM(B2:B3)", "=B1-B4-B3"]}) == ["B5"]


@pytest.mark.parametrize(
    ("part", "total", "cells"),
    [
        ("=SUBTOTAL(9,B1:B2)", "=SUM(B1:B4)", ["B5"]),
        ("=SUM(B1:B2)", "=SUBTOTAL(9,B1:B4)", ["B5"]),
        ("=SUBTOTAL(9,B1:B2)", "=SUBTOTAL(9,B1:B4)", []),
    ],
)
def test_only_subtotal_skips_a_subtotal(part, total, cells):
    assert flagged("double-count", {"B1:B5": [10, 20, part, 5, total]}) == cells
