import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modelgen.anatomy.roles import Direction, Role
from modelgen.reader import column_letters, parse_address
from tests.auditing.workbooks import anatomy_of

SHEET = {
    "B1:H1": ["2022A", "2023A", "2024A", "Mean", "2025E", "2026E", "2027E"],
    "A2": "Sales", "B2:D2": [90, 95, 99], "E2": "=AVERAGE(B2:D2)", "F2": "=D2*(1+$B$6)", "G2:H2": "=F2*(1+$B$6)",
    "A3": "Balance check", "F3:H3": "=F2=F2",
    "A6": "Growth", "B6": 0.05, "A7": "Value", "B7": "=H2*8",
    "K10:M10": [1, 10, 100], "K11:M11": [7.5, 6.5, 5.5],
    "P20:Q27": 3.5,
}  # fmt: skip


def key(cell):
    return ("Model", *parse_address(cell))


@pytest.mark.parametrize(
    ("cell", "role"),
    [
        ("C1", Role.HEADER),
        ("L10", Role.HEADER),
        ("A2", Role.TEXT),
        ("C2", Role.HISTORY),
        ("E2", Role.ASIDE),
        ("G2", Role.FORECAST),
        ("G3", Role.CHECK),
        ("B6", Role.ASSUMPTION),
        ("B7", Role.ITEM),
        ("P22", Role.DATA),
    ],
)
def test_each_cell_has_its_role(cell, role):
    assert anatomy_of(SHEET).roles.of(key(cell)) is role


@pytest.mark.parametrize(
    ("cell", "across", "direction"),
    [
        ("G2", True, Direction.TIME),
        ("G2", False, Direction.LINES),
        ("L11", True, Direction.CASES),
        ("B7", False, Direction.ITEMS),
    ],
)
def test_what_runs_along_a_row_or_a_column(cell, across, direction):
    assert anatomy_of(SHEET).roles.direction(key(cell), across) is direction


@settings(max_examples=12, deadline=None, derandomize=True)
@given(past=st.integers(2, 6), future=st.integers(2, 6), lines=st.integers(3, 6))
def test_unmarked_history_ends_where_typed_figures_turn_into_formulas(past, future, lines):
    last_past, first, last = (column_letters(column) for column in (1 + past, 2 + past, 1 + past + future))
    sheet = {
        f"B1:{last}1": range(2020, 2020 + past + future),
        f"B2:{last_past}{1 + lines}": 7.5,
        f"{first}2:{last}{1 + lines}": f"={last_past}2*1.1",
    }
    roles = anatomy_of(sheet, cached=False).roles
    found = [roles.of(("Model", 2, column)) for column in range(2, 2 + past + future)]
    assert found == [Role.HISTORY] * past + [Role.FORECAST] * future


def test_a_banner_marks_the_periods_under_it():
    roles = anatomy_of({"B1": "Historical", "D1": "Projected", "B2:F2": range(2023, 2028), "B3:F3": 7.5}).roles
    assert [roles.of(key(cell)) for cell in ("C3", "D3", "F3")] == [Role.HISTORY, Role.FORECAST, Role.FORECAST]


def test_years_five_apart_head_a_schedule():
    roles = anatomy_of({"B1:E1": [2020, 2025, 2030, 2035], "B2:E2": 7.5}).roles
    assert (roles.of(key("C1")), roles.direction(key("C2"), True)) == (Role.HEADER, Direction.TIME)


def test_numbered_items_are_no_timeline():
    sheet = {"A1:A6": range(1, 7), "B1:B6": ["Pump", "Pipe", "Tank", "Roof", "Road", "Grid"], "C1:C6": 7.5}
    assert anatomy_of(sheet).roles.direction(key("C3"), False) is Direction.ITEMS
