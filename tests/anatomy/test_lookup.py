import pytest

from modelgen import ModelgenError
from modelgen.anatomy.lookup import area_address, find_area, find_cell
from tests.auditing.workbooks import anatomy_of


@pytest.fixture(scope="module")
def anatomy():
    inputs = [
        ["Tariff (Rs/kWh)", 3],
        ["Discount rate:", 0.1],
        ["Cost", 5],
        ["Cost", 6],
        ["P50", 900],
        ["Case", "High"],
    ]
    model = {
        "A1": "Year",
        "B1:D1": [2025, 2026, 2027],
        "A2": "Revenue",
        "B2:D2": "='My inputs'!$B$1*'My inputs'!$B$5",
        "A4": "Discount rate",
        "B4": "='My inputs'!B2",
        "H10:H13": ["Tariff", 2.5, 3.0, 3.5],
        "A6": "NPV",
        "B6": "=NPV(B4,B2:D2)*IF('My inputs'!B6=\"High\",2,1)",
    }
    names = {"wacc": "='My inputs'!$B$2", "sales": "=Model!$B$2:$D$2"}
    return anatomy_of(model, sheets={"My inputs": inputs}, names=names)


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("'My inputs'!B1", "'My inputs'!B1"),
        ("my inputs!$b$1", "'My inputs'!B1"),
        ("WACC", "'My inputs'!B2"),
        ("sales", "Model!B2:D2"),
        ("Tariff (Rs/kWh)", "'My inputs'!B1"),
        ("tariff", "'My inputs'!B1"),
        ("Discount rate", "'My inputs'!B2"),
        ("P50", "'My inputs'!B5"),
        ("Case", "'My inputs'!B6"),
        ("Revenue, 2026", "Model!C2"),
        ("npv", "Model!B6"),
    ],
)
def test_a_cell_is_found(anatomy, text, address):
    assert area_address(find_area(anatomy, text, "--set")) == address


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Cost", r"label of 2 cells: 'My inputs'!B3 \(Cost\) and 'My inputs'!B4"),
        ("Revenue", "label of 3 cells"),
        ("Tarif", r"""The nearest are .*"Tariff \(Rs/kWh\)" \('My inputs'!B1\)"""),
        ("Modle!B2", 'Did you mean "Model"'),
        ("B6", "add its sheet: Model!B6"),
        ("sales", "is the range Model!B2:D2"),
        ("", "no cell called"),
    ],
)
def test_an_unknown_or_ambiguous_cell_gets_the_nearest(anatomy, text, words):
    with pytest.raises(ModelgenError, match=words):
        find_cell(anatomy, text, "--set")
