import pytest

from modelgen.reader import parse_address
from tests.auditing.workbooks import Styled, anatomy_of

SHEET = {
    "A1": "Year", "C1:F1": range(4),
    "A2": "Output", "B2": "MWh", "C2:F2": 50,
    "A3": "Fuel cost (€/t)", "C3:F3": 7,
    "A5": "Discount rate:", "C5": Styled(0.08, "0.0%"),
    "H1:I1": ["Month", "Interest"], "H2:H5": range(1, 5), "I2:I5": 3.5,
    "C8:E8": [Styled(day, "dd/mm/yyyy") for day in (43861, 43890, 43921)], "A9": "Cash", "C9:E9": 1.5,
}  # fmt: skip


@pytest.mark.parametrize(
    ("cell", "caption", "unit"),
    [
        ("E2", "Output, year 2", "MWh"),
        ("C3", "Fuel cost (€/t), year 0", "€/t"),
        ("C5", "Discount rate", "%"),
        ("I4", "month 3, Interest", ""),
        ("D9", "Cash, 29 Feb 2020", ""),
    ],
)
def test_a_cell_is_called_what_the_sheet_calls_it(cell, caption, unit):
    labels, key = anatomy_of(SHEET).labels, ("Model", *parse_address(cell))
    assert (labels.caption(key), labels.unit(key)) == (caption, unit)
