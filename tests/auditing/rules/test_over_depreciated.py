import pytest

from tests.auditing.workbooks import findings, flagged

RULE = "over-depreciated"
BASE = {
    "A1:A3": ["Capital cost", "Life", "Salvage value"],
    "B1:B3": [1000, 5, 100],
    "A5": "Year",
    "B5:H5": range(1, 8),
    "A6": "Depreciation",
}
SPENT = BASE | {"A1": "Note", "A7": "Capex", "B7:H7": [-600, -400, 0, 0, 0, 0, 0]}
DOWN = {"D1": "Machine cost", "E1": 8000, "A1:B1": ["FY", "Depn @ 25%"], "A2:A7": range(2025, 2031)}
WRITTEN_DOWN = BASE | {"A1": "Kiln", "B1:B3": [900, 5, 0], "A7": "NBV", "B7": "=B1-B6", "C7:H7": "=B7-C6"}
SHARES = BASE | {"A4": "Depreciation rate", "B6:H6": "=$B$1*B4"}


@pytest.mark.parametrize(
    ("sheet", "wrong", "right", "cells", "excess"),
    [
        (BASE, {"B6:H6": "=$B$1/$B$2"}, {"B6:H6": "=IF(B5<=$B$2,$B$1/$B$2,0)"}, "G6 H6", "400"),
        (BASE, {"B6:H6": "=-$B$1*20%"}, {"B6:F6": "=-$B$1*20%"}, "G6 H6", "400"),
        (BASE, {"B6:G6": "=SLN($B$1,$B$3,$B$2)"}, {"B6:F6": "=SLN($B$1,$B$3,$B$2)"}, "G6", "180"),
        (BASE, {"B6:G6": "=1000/5"}, {"B6:F6": "=1000/5"}, "G6", "200"),
        (BASE | {"C1": "=B1/B2"}, {"B6:G6": "=$C$1"}, {"B6:F6": "=$C$1"}, "G6", "200"),
        (SPENT, {"B6:H6": "=-SUM($B7:B7)/5"}, {"C6:G6": "=-SUM($B7:$C7)/5"}, "G6 H6", "320"),
        (BASE, {"B6:G6": "=1000/$B$2"}, {"B6:F6": "=1000/$B$2"}, "G6", "200"),
        (WRITTEN_DOWN, {"B6:G6": 180}, {"B6:F6": 180}, "G6", "180"),
        (BASE | {"A1": "Kiln"}, {"B6:G6": "=$B$1/$B$2"}, {"B6:F6": "=$B$1/$B$2"}, "G6", "200"),
        (DOWN, {"B2:B7": 2000}, {"B2:B7": [2000] * 4 + [0, 0]}, "B6 B7", "4,000"),
        (SHARES, {"B4:F4": [0.4, 0.3, 0.2, 0.2, 0.1]}, {"B4:F4": [0.4, 0.3, 0.1, 0.1, 0.1]}, "E6 F6", "200"),
    ],
)
def test_the_excess_is_found_and_its_twin_passes(sheet, wrong, right, cells, excess):
    [finding] = findings(RULE, sheet | wrong)
    assert " ".join(finding.cells) == cells
    assert f"is {excess} more than" in finding.message
    assert flagged(RULE, sheet | right) == []
    assert flagged(RULE, sheet | wrong | dict(finding.fix)) == []


def test_a_line_that_repeats_it_is_not_reported():
    assert flagged(RULE, BASE | {"B6:H6": "=$B$1/$B$2", "A8": "Less: depreciation", "B8:H8": "=-B6"}) == ["G6 H6"]


@pytest.mark.parametrize(
    "changes",
    [
        {"B6:F6": "=$B$1/$B$2", "A7": "Accumulated depreciation", "B7:H7": "=SUM($B6:B6)"},
        {"B6:F6": "=$B$1/$B$2", "I5": "Total", "I6": "=SUM(B6:H6)"},
        {"D1": "Brought in", "E1": 2000, "B6:H6": "=($B$1+$E$1)/10"},
        {"D1": "Replacement cost", "E1": 400, "B6:H6": [200] * 7},
        {"B6:H6": [310, 320, 333, 341, 350, 362, 377]},
    ],
)
def test_other_assets_and_totals_are_let_be(changes):
    assert flagged(RULE, BASE | changes) == []


@pytest.mark.parametrize(
    "changes",
    [
        pytest.param({"D1": "IDC", "E1": "=B1*0.08", "B6:F6": "=($B$1+$E$1)/$B$2"}, id="construction interest"),
        pytest.param({"D1:D2": ["Fees", "Base"], "E1:E2": [60, "=B1+E1"], "B6:F6": "=$E$2/$B$2"}, id="fees"),
        pytest.param({"A4": "Inverter", "E4:H4": 50, "B6:H6": "=IF(B5<=5,$B$1/$B$2,0)+B4"}, id="a replacement"),
        pytest.param({"A7": "Capex", "B7:H7": 100, "B6:H6": "=B7*1.2"}, id="a going concern"),
    ],
)
def test_a_base_that_is_wider_than_the_capital_cost_is_let_be(changes):
    assert flagged(RULE, BASE | changes) == []


def test_a_replacement_may_come_late_in_a_long_timeline():
    sheet = BASE | {"B5:H5": None, "B5:CC5": range(1, 81), "A4": "Inverter", "BZ4:CC4": 50}
    assert flagged(RULE, sheet | {"B6:CC6": "=IF(B5<=5,$B$1/$B$2,0)+B4"}) == []
