import pytest

from modelgen.auditing.rules.data_table_axis import find
from modelgen.reader import Area
from modelgen.reader.book import DataTable
from tests.auditing.workbooks import anatomy_of

MODEL = {"B1:B3": [0.1, 50, "=B2/B1"], "D5:G5": ["=B3", "=F5-10", 50, "=F5+10"], "D6:D8": [0.08, 0.1, 0.12], "E6:G8": 1}


def flagged(changes, area="E6:G8", inputs=((2, 2), (1, 2))):
    anatomy = anatomy_of(MODEL | changes)
    anatomy.book.sheets["Model"].data_tables.append(DataTable(Area.parse("Model", area), inputs))
    return [(list(fault.cells), dict(fault.fix)) for fault in find.find(anatomy)]


def test_the_middle_of_an_axis_that_is_linked_to_the_input_should_be_typed():
    assert flagged({"F5": "=B2"}) == [([("Model", 5, 6)], {("Model", 5, 6): 50})]
    assert flagged({}) == []


@pytest.mark.parametrize(("middle", "count"), [("=B1", 1), (0.1, 0)])
def test_with_one_input_the_edge_of_results_is_let_be(middle, count):
    assert len(flagged({"E5": "=B3", "D7": middle}, "E6:E8", ((1, 2),))) == count
