import pytest

from tests.auditing.finance.models import VALUATION
from tests.auditing.workbooks import findings, flagged

RULE = "pasted-result"
WORKED = {"D1:E1": ["Blend", "=0.4*0.071/1.3+0.6*E2"], "E2": 0.1234}
PASTED = {"B1": 0.4 * 0.071 / 1.3 + 0.6 * 0.1234}


def test_a_pasted_copy_names_the_cell_that_works_it_out():
    [finding] = findings(RULE, VALUATION | WORKED | PASTED | {"A1": "Rate"})
    assert (finding.cells, "Model!E1" in finding.message) == (("B1",), True)


def test_a_figure_that_models_work_out_needs_no_twin():
    assert flagged(RULE, VALUATION | PASTED) == ["B1"]


@pytest.mark.parametrize(
    "changes",
    [{}, {"B1": 1 / 12}, PASTED | {"A1": "Fitted slope"}, PASTED | {"A1": "IRR guess"}, {"B11": 12345678901.23}],
)
def test_round_figures_fractions_data_and_ledgers_are_let_be(changes):
    assert flagged(RULE, VALUATION | changes) == []
