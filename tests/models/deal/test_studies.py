"""Which studies keep the signed loan and which size a new one, each against the calculation by loops."""

import pytest
from pandas import DataFrame

import modelgen
from modelgen.models.deal import Deal
from tests.models.deal.deals import REFERENCE
from tests.models.deal.period_by_period import work_out

WIND = REFERENCE[3]["inputs"] | {"max_debt_fraction": 0.9}
SIGNED = work_out(WIND).loan


def irr_with(loan, **changes):
    return pytest.approx(work_out(WIND | changes, loan).results["equity_irr"], rel=1e-6)


def test_solve_sizes_each_trial_afresh():
    solution = modelgen.solve(Deal, "initial_price", {"equity_irr": 0.12}, overrides=WIND)
    assert irr_with(None, initial_price=solution.value) == 0.12


@pytest.mark.parametrize("loan", [None, "resized"])
def test_a_sensitivity_keeps_the_loan_unless_it_is_told_not_to_or_moves_its_terms(loan):
    vary = {"initial_price": (0.05, 0.07), "construction_months": (8, 14), "target_dscr": (1.2, 1.5)}
    bars = modelgen.sensitivity(Deal, result="equity_irr", vary=vary, loan=loan, overrides=WIND).tornado
    assert len(bars) == len(vary)
    for bar in bars:
        kept = None if loan or bar.input == "target_dscr" else SIGNED
        assert [bar.at_low, bar.at_high] == [irr_with(kept, **{bar.input: end}) for end in vary[bar.input]]


def test_a_simulation_keeps_the_loan_unless_it_is_told_not_to():
    drawn = {"other_costs.land_lease.amount": {"distribution": "uniform", "low": 2e6, "high": 2e6 + 1}}
    lease = WIND["other_costs"][0] | {"amount": 2e6}
    for loan, kept in ((None, SIGNED), ("resized", None)):
        simulation = modelgen.simulate(Deal, inputs=drawn, draws=20, loan=loan, overrides=WIND)
        assert simulation.results["equity_irr"].mean == irr_with(kept, other_costs=[lease])


def test_a_batch_sizes_each_row_afresh_whatever_its_dates(tmp_path):
    rows = [
        {"financial_close": "2028-02-01", "periods_per_year": 4, "initial_price": 0.055},
        {"financial_close": "2031-11-01", "periods_per_year": 1, "initial_price": 0.07},
    ]
    batch = modelgen.batch(Deal, DataFrame(rows), tmp_path, overrides=WIND, workbooks=False, jobs=1)
    assert list(batch.to_frame()["equity_irr"]) == [irr_with(None, **row) for row in rows]
