"""The model, and the calculation by loops that other tests lean on, against the reference figures."""

import pytest

import modelgen
from modelgen.models.deal import Deal
from tests.models.deal.deals import REFERENCE, assert_results, assert_rows
from tests.models.deal.period_by_period import work_out

each_case = pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["title"][:24])


def loaded(case):
    scenarios = {name: scenario["inputs"] for name, scenario in case["scenarios"].items()}
    return modelgen.load_case(Deal, case["inputs"] | {"scenarios": scenarios})


@each_case
def test_the_engine_matches(case):
    run = modelgen.run(loaded(case))
    assert run.to_dict()["period_end"] == case["period_end"]
    assert_results(run.results, case["results"])
    assert_rows(run.rows, case["rows"])
    for name, scenario in case["scenarios"].items():
        assert_results(run.scenarios[name].results, scenario["results"])
    breaches = sum(each["results"]["min_dscr"] < 1 for each in (case, *case["scenarios"].values()))
    assert ["covenant" in warning for warning in run.warnings if "check" in warning] == [True] * breaches


@each_case
def test_the_calculation_by_loops_matches(case):
    worked = work_out(case["inputs"])
    assert [day.isoformat() for day in worked.dates] == case["period_end"]
    assert_results(worked.results, case["results"])
    assert_rows(worked.rows, case["rows"])
    for scenario in case["scenarios"].values():
        signed = None if scenario["inputs"].get("resize_loan") else worked.loan
        assert_results(work_out(case["inputs"] | scenario["inputs"], signed).results, scenario["results"])
