from tests.auditing.workbooks import findings, flagged

INPUTS = {"A1:A4": ["Price", "Units", "Inflation", "Tax"], "B1:B4": [5, 100, 0.02, 0.3]}


def test_the_input_that_feeds_nothing_is_named():
    [finding] = findings("unused-input", INPUTS | {"B6": "=B1*B2*(1-B4)"})
    assert (finding.cells, finding.label) == (("B3",), "Inflation")


def test_a_list_of_facts_is_no_list_of_inputs():
    assert findings("unused-input", INPUTS | {"B6": "=B1*2"}, notes=True) == []


def test_a_cell_may_be_read_without_being_named():
    assert flagged("unused-input", INPUTS | {"B6": "=B1*B2*B4*OFFSET(B2,1,0)"}) == []


def test_on_a_sheet_of_inputs_one_of_two_stands_out():
    assert flagged("unused-input", [["=Inputs!B1*2"]], sheets={"Inputs": [["Price", 5], ["Insurance", 90]]}) == ["B2"]


def test_an_item_of_a_statement_that_is_only_added_up_is_no_input():
    sheet = {"A1:A5": ["Cash", "Stock", "Debtors", "Commitments", "Sum"], "B1:B5": [5, 6, 7, 8, "=SUM(B1:B3)"]}
    assert flagged("unused-input", sheet) == []


def test_a_life_that_the_cash_flow_ignores_stands_out_even_among_idle_figures():
    sheet = {"A1:A3": ["Steps", "Project life", "Rate"], "B1:B3": [9, 3, 0.1], "B6:E6": 50, "B8": "=NPV(B3,B6:E6)"}
    assert flagged("unused-input", sheet) == ["B2"]
    assert flagged("unused-input", sheet | {"B1:B3": [9, 4, 0.1]}) == []
