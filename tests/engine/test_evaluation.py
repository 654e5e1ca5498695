import numpy as np
import pytest

import modelgen
from modelgen.engine.evaluation import Evaluation
from modelgen.engine.inputs import input_arrays, periods_needed
from tests.support import TEMPLATES


def test_cases_evaluated_together_equal_each_alone():
    case = modelgen.load_case("wind-farm")
    changes = [{}, {"final_year": 20, "carry_losses_forward": True}, {"capex": (1e9,), "tax_credit_rate": 0.3}]
    arrays = input_arrays(case.spec, [case.inputs | change for change in changes])
    together = Evaluation(case.spec, arrays, periods_needed(case.spec, arrays))
    assert together["cash_flow"].shape == (3, 21)
    for index, change in enumerate(changes):
        for name, alone in modelgen.run(case, change).results.items():
            assert together[name][index] == pytest.approx(np.nan if alone is None else alone, nan_ok=True)


@pytest.mark.parametrize("template", TEMPLATES)
def test_no_result_depends_on_the_horizon(template):
    assert modelgen.run(template, {"horizon": 70}).results == pytest.approx(modelgen.run(template).results, abs=1e-4)
