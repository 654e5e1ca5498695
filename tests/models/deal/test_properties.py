"""Every feature at once, on random deals."""

from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import modelgen
from modelgen.cases.case_file import read_case
from modelgen.engine.diagnosis import failed_checks, faults, refusals
from modelgen.engine.evaluation import Evaluation
from modelgen.engine.inputs import input_arrays, periods_needed
from modelgen.models.deal import Deal
from tests.models.deal.deals import assert_matches, assert_results, assert_rows, random_deal
from tests.models.deal.period_by_period import work_out

deals = st.randoms(use_true_random=True).map(random_deal)


def test_the_checks_hold_and_the_figures_match_the_loops_for_100_deals():
    inputs = [random_deal(Random(seed)) for seed in range(100)]
    cases = [read_case(Deal, deal) for deal in inputs]
    spec = cases[0].spec
    arrays = input_arrays(spec, [case.inputs for case in cases])
    evaluation = Evaluation(spec, arrays, periods_needed(spec, arrays))
    assert (refusals(spec, arrays), faults(evaluation)) == ({}, {})
    failed = failed_checks(evaluation)
    for k, deal in enumerate(inputs):
        worked = work_out(deal)
        rows = {name: row for name, row in worked.rows.items() if name in spec.rows}
        assert_rows({name: evaluation[name][k, : len(row)] for name, row in rows.items()}, rows, least=1)
        results = {name: figure for name, figure in worked.results.items() if "irr" not in name}
        assert_results({name: None if np.isnan(x := evaluation[name][k]) else x for name in results}, results)
        breaks_covenant = results["min_dscr"] is not None and results["min_dscr"] < deal["covenant_dscr"]
        assert ["covenant" in message for message in failed.get(k, [])] == [True] * breaks_covenant
    for used in ("sweep", "equity_cure", "reserve_drawn", "locked_up", "cash_balance", "shareholder_loan_converted"):
        assert (evaluation[used].max(axis=1) > 0.5).any(), used


@given(deals, st.integers(0, 6), st.sampled_from([0.7, 0.9, 1.1]))
@settings(max_examples=4)
def test_a_scenario_keeps_the_signed_loan_through_a_delay_an_overrun_and_other_prices(deal, delay, price):
    cost = next(name for name in ("capex", "capex_per_kw", "capex_per_mw") if name in deal)
    changes = {
        "construction_months": deal["construction_months"] + delay,
        cost: deal[cost] * 1.2,
        "initial_price": deal["initial_price"] * price,
        "loan_rate": deal["loan_rate"] + 0.01,
    }
    run, base = modelgen.run(Deal, deal | {"scenarios": {"other": changes}}), work_out(deal)
    assert_matches(run, base)
    assert_matches(run.scenarios["other"], work_out(deal | changes, base.loan))
    assert [warning for warning in run.warnings if "check" in warning and "covenant" not in warning] == []


@given(deals)
@settings(max_examples=2)
def test_with_no_debt_the_owners_have_the_projects_cash_flow_and_earn_the_net_income(deal):
    unfinanced = {"fixed_debt": 0, "closing_costs": 0, "replacement_saving_years": 1, "shareholder_loan_share": 0}
    run = modelgen.run(Deal, deal | unfinanced | {"dividends_from_earnings": False})
    assert_rows(run.rows, {"equity_cash_flow": work_out(deal).rows["project_cash_flow"]})
    assert sum(run.rows["net_income"]) == pytest.approx(sum(run.rows["equity_cash_flow"]), abs=1)
