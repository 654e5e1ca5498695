import pytest

from modelgen.anatomy.inputs import find_inputs, find_series, kind_of, results_reached
from modelgen.reader import address, parse_address
from tests.auditing.workbooks import Styled, anatomy_of


def key(text):
    return ("Model", *parse_address(text))


def addresses(keys):
    return " ".join(address(*one[1:]) for one in keys)


MODEL = {
    "A1:A6": ["Price", "Volume", "Unused", "Tax rate", "Revenue", "Tax"],
    "B1:B6": [3, "=100*12", 7, 0.3, "=B1*B2+SUM(B9:D9)+SUM(B8:D8)*0", "=B5*B4"],
    "A8": "Year",
    "B8:D8": [2025, 2026, 2027],
    "A9": "Grants",
    "B9:D9": [5, 4, 3],
}


def test_inputs_are_the_typed_numbers_that_are_read_but_no_periods():
    anatomy = anatomy_of(MODEL)
    assert addresses(find_inputs(anatomy)) == "B1 B2 B4 B9 C9 D9"
    assert addresses(find_inputs(anatomy, [key("B5")])) == "B1 B2 B9 C9 D9"
    reached = results_reached(anatomy, [key("B1"), key("B4")], [key("B5"), key("B6")])
    assert list(map(addresses, reached.values())) == ["B5 B6", "B6"]


def test_any_typed_number_may_be_behind_an_offset():
    anatomy = anatomy_of([["Case", 2], ["Price", "=OFFSET(B2,0,B1)", 10, 20]])
    assert addresses(find_inputs(anatomy, [key("B2")])) == "B1 C2 D2"


def test_a_row_under_a_timeline_is_a_series_and_a_cost_with_its_years_is_not():
    anatomy = anatomy_of(MODEL | {"B11:D11": ["Amount", "From", "To"], "A12:E12": ["Rent", 50, 1, 20, "=B12*C12*D12"]})
    assert [area.address for area in find_series(anatomy, find_inputs(anatomy))] == ["B9:D9"]


@pytest.mark.parametrize(
    ("label", "content", "formula", "kind"),
    [
        ("Capital cost", 2000, "=B1*2", "amount"),
        ("Rent per year", 120, "=B1*2", "amount"),
        ("Project life", 25, "=B1*2", "count"),
        ("Start year", 2027, "=B1+1", "date"),
        ("Close", Styled(46000, "dd-mmm-yy"), "=B1+1", "date"),
        ("Weather", 2, "=CHOOSE(B1,5,6)", "selector"),
        ("Weather", 2, "=IF(B1=1,5,6)", "selector"),
        ("Base case", 12, "=B1*2", "amount"),
    ],
)
def test_kinds(label, content, formula, kind):
    assert kind_of(anatomy_of([[label, content], ["Result", formula]]), key("B1")) == kind
