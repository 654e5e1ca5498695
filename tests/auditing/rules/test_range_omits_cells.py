import pytest

from tests.auditing.workbooks import findings, flagged

RULE = "range-omits-cells"
COSTS = {"A1:A6": ["Item", "Fuel", "Labour", "Rent", "Insurance", "Total"], "B1:B5": ["Cost", 10, 20, 35, 40]}


@pytest.mark.parametrize("formula", ["=SUM(B2:B4)", "=SUM(B3:B5)", "=SUM(B3:B4)"])
def test_either_end_can_be_missed(formula):
    [finding] = findings(RULE, COSTS | {"B6": formula}, recalculate=True)
    assert (finding.cells, finding.expected, finding.effects[0].after) == (("B6",), "=SUM(B2:B5)", 105)


def test_a_copied_total_is_one_finding():
    assert flagged(RULE, COSTS | {"C2:D5": 7, "B6:D6": "=SUM(B2:B4)"}) == ["B6 C6 D6"]


def test_a_total_before_its_timeline_can_miss_the_last_year():
    sheet = {"A1": "Year", "C1:H1": range(1, 7), "A2": "Total sales", "C2:H2": "=C1*9", "B2": "=SUM(C2:G2)"}
    assert flagged(RULE, sheet) == ["B2"]


@pytest.mark.parametrize(
    "change",
    [
        pytest.param({"B6": "=SUM(B2:B5)", "B1": 2030}, id="a year as the heading"),
        pytest.param({"B6": "=SUM(B2:B4)-B5"}, id="the cell is used apart"),
        pytest.param({"B6": "=SUM(B2:B5)", "B7": "=AVERAGE(B2:B5)"}, id="a total between"),
        pytest.param({"B4": "=SUM(B2:B3)", "B6": "=SUM(B4:B5)"}, id="a subtotal carries the rest"),
        pytest.param({"D1:F1": ["Parts", "Labour", "Hours"], "D2:F2": 9, "G2": "=SUM(D2:E2)"}, id="another measure"),
        pytest.param({"C3:C5": "=AVERAGE(B2:B3)"}, id="a moving average"),
    ],
)
def test_what_is_normal_is_left_alone(change):
    assert flagged(RULE, COSTS | change) == []
