import pytest

from tests.auditing.workbooks import findings

RULE = "embedded-constant"
MODEL = {"A3": "Sales", "B3": 100, "C3:F3": "=B3*1.05"}


def test_a_copied_constant_is_one_note():
    [finding] = findings(RULE, MODEL, notes=True)
    assert (finding.severity, finding.cells) == ("info", ("C3", "D3", "E3", "F3"))


def test_it_is_a_warning_if_the_input_that_it_repeats_feeds_nothing():
    [finding] = findings(RULE, MODEL | {"A1": "Growth", "B1": 0.05})
    assert finding.fix["D3"] == "=C3*(1+$B$1)"


def test_a_plug_in_a_total_is_a_warning():
    [finding] = findings(RULE, {"A1:A3": 5, "A4": "=SUM(A1:A3)+37"})
    assert finding.expected == "=SUM(A1:A3)"


def test_units_and_options_are_no_assumptions():
    assert findings(RULE, {"A1": 5, "B1": "=ROUND(A1*8760/1000,5)+VLOOKUP(A1,A1:A1,9,0)/12"}, notes=True) == []


@pytest.mark.parametrize("change", [{"B1": 0.25}, {"B1": 0.3, "B6": "=B1*B3"}])
def test_a_rate_typed_in_place_of_the_input_of_that_name_is_a_warning(change):
    [finding] = findings(RULE, {"A1": "Tax rate", "B3:D3": 90, "A4": "Tax", "B4:D4": "=B3*0.3"} | change)
    assert finding.expected == "=B3*$B$1"


def test_an_equal_input_of_another_name_is_chance():
    assert findings(RULE, {"A1:B1": ["Debt share", 0.3], "B2": "=B1*B3", "B3": 90, "A4:B4": ["Tax", "=B3*0.3"]}) == []


def test_the_outlay_of_year_zero_is_no_plug():
    sheet = {"A1": "Year", "B1:E1": range(4), "B2:E3": 20, "B4": "=SUM(B2:B3)-900", "C4:E4": "=SUM(C2:C3)"}
    assert findings(None, sheet) == []


@pytest.mark.parametrize(
    "sheet",
    [
        pytest.param({"A1:B1": ["Dividend", 0.05]} | MODEL, id="an idle figure of another kind"),
        pytest.param({"A1:B1": ["Outreach", 650], "A2:B2": ["Outreach, later", "=B1+650"]}, id="an increment"),
        pytest.param(
            {"A1:B1": ["Shed", 5000], "A2:B2": ["Shed, by size", "=IF(D1<200,3000,IF(D1<500,5000,7000))"], "D1": 9},
            id="a step of a table",
        ),
    ],
)
def test_a_figure_may_equal_an_input_by_chance(sheet):
    assert findings(RULE, sheet) == []


def test_all_the_formulas_that_repeat_one_input_are_one_finding():
    [finding] = findings(None, MODEL | {"A1": "Growth", "B1": 0.05, "A5": "Rent", "B5": "=F3*1.05*2"})
    assert finding.cells == ("C3", "D3", "E3", "F3", "B5")
