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
