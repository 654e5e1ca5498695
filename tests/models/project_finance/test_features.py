"""Each feature that SAM can't check, on a project small enough to work out on paper."""

import numpy_financial as npf
import pytest
from pytest import approx

import modelgen
from modelgen import ModelgenError
from modelgen.language import MONEY, row
from modelgen.models.project_finance import ProjectFinance

# It costs 1,000, and earns 400 in each of five years.
PLANT = {
    "capex": [1000],
    "life_years": 5,
    "annual_energy": 100,
    "initial_price": 4,
    "tax_rate": 0,
    "depreciation_method": "straight-line",
    "depreciation_years": 5,
    "discount_rate": 0.1,
}
LOAN = {"loan_rate": 0.1, "loan_years": 4}
HALF_DEBT = LOAN | {"debt_fraction": 0.5}
SCULPTED = LOAN | {"repayment": "sculpted", "target_dscr": 2}


def run(model=ProjectFinance, **inputs):
    return modelgen.run(model, PLANT | inputs)


def failing(project):
    return [warning.split('"')[1] for warning in project.warnings if warning.startswith("The check")]


def test_building_over_three_years_bears_interest_that_is_itself_part_borrowed():
    project = run(**HALF_DEBT, capex=[200, 500, 300], tax_rate=0.2)
    # 20% of the loan is out for two years and 50% for one, so interest is 9% of it: D = 0.5 × (1000 + 0.09 D).
    debt = 500 / 0.955
    assert project.rows["debt_drawn"][:4] == approx([0.2 * debt, 0.5 * debt, 0.3 * debt, 0])
    assert project.rows["construction_interest"][:4] == approx([0, 0.02 * debt, 0.07 * debt, 0])
    assert project.rows["energy"] == [0, 0, 0, 100, 100, 100, 100, 100]
    assert project.rows["depreciation"][2:4] == approx([0, (1000 + 0.09 * debt) / 5])
    assert (project.results["debt"], project.results["equity"]) == approx((debt, debt))


def test_fees_are_funded_at_the_same_gearing():
    project = run(**HALF_DEBT, capex=[400, 600], financing_fee_rate=0.02, commitment_fee_rate=0.01, closing_costs=10)
    debt = 0.5 * 1010 / (1 - 0.5 * (0.04 + 0.02 + 0.006))
    assert project.rows["fees"][:3] == approx([10 + 0.02 * debt, 0.006 * debt, 0])
    assert project.results["gearing"] == approx(0.5)


def test_a_ramp_up_year_lowers_only_the_first_years_energy():
    assert run(first_year_output=0.6, degradation=0.1).rows["energy"][:4] == approx([0, 60, 90, 81])


def test_the_merchant_price_follows_the_contract():
    project = run(contract_years=3, merchant_price=2, merchant_escalation=0.1)
    assert project.rows["price"] == approx([0, 4, 4, 4, 2.662, 2.9282])


def test_fuel_is_bought_by_heat_rate():
    project = run(heat_rate=2000, calorific_value=8000, fuel_price=6, fuel_escalation=0.1)
    assert project.rows["operating_costs"][:3] == approx([0, 150, 165])


def test_receivables_delay_cash_and_come_back_at_the_end():
    assert run(receivable_days=73).rows["cfads"] == approx([0, 320, 400, 400, 400, 480])


def test_lists_count_operating_years_and_replace_start_and_growth():
    lists = {"energy_by_year": [1, 2, 3, 4, 5], "price_by_year": [50, 40, 30, 20, 10], "om_by_year": [5, 4, 3, 2, 1]}
    project = run(**lists, capex=[1, 1], annual_energy=None, initial_price=None, inflation=0.5, variable_om=1)
    assert project.rows["ebitda"] == approx([0, 0, 45, 76, 87, 78, 49])


@pytest.mark.parametrize(
    ("method", "written_off"),
    [
        ({"depreciation_years": 2}, [50, 50, 100, 100]),
        ({"depreciation_method": "half-year", "depreciation_years": 2}, [25, 50, 25 + 50, 100]),
        ({"depreciation_method": "written-down-value", "depreciation_rate": 0.5}, [50, 25, 12.5 + 100, 6.25 + 50]),
        ({"depreciation_method": "macrs-5"}, [20, 32, 19.2 + 40, 11.52 + 64]),
        ({"depreciation_method": "macrs-5", "replacement_depreciation_years": 1}, [100, 0, 200, 0]),
    ],
)
def test_each_replacement_is_depreciated_from_the_year_after(method, written_off):
    project = run(**method, capex=[0], replacement_by_year=[100, 0, 200])
    assert project.rows["depreciation"] == approx([0, 0, *written_off])


def test_regular_replacements_are_saved_for_and_skip_the_last_year():
    project = run(life_years=6, replacement_cost=100, replacement_interval=3, replacement_saving_years=2, inflation=0.1)
    assert project.rows["replacement"] == approx([0, 0, 0, 121, 0, 0, 0])
    assert project.rows["cfads"][1:5] == approx([400, 339.5, 339.5, 400])


@pytest.mark.parametrize(("write_off", "last"), [(False, 51.84), (True, 129.6)])
def test_written_down_value_leaves_a_remainder(write_off, last):
    project = run(depreciation_method="written-down-value", depreciation_rate=0.4, write_off_at_end=write_off)
    assert project.rows["depreciation"] == approx([0, 400, 240, 144, 86.4, last])


def test_losses_and_then_credits_wait_for_profit():
    project = run(depreciation_years=1, tax_rate=0.5, tax_credit_rate=0.25, carry_losses_forward=True)
    # The loss of 600 shelters year 2 and half of year 3. The credit of 250 then meets 100 and 150 of the tax.
    assert project.rows["tax"] == approx([0, 0, 0, 0, 50, 200])


@pytest.mark.parametrize(("energy_case", "cover"), [("P50", 2 * 300 / 240), ("P90", 2)])
def test_debt_sized_on_p90_is_the_same_whichever_energy_is_sold(energy_case, cover):
    project = run(**SCULPTED, p90_share=0.8, sizing_case="P90", energy_case=energy_case, variable_om=1)
    assert project.results["debt"] == approx(npf.pv(0.1, 4, -120))
    assert (project.results["min_dscr"], project.results["min_sizing_dscr"]) == approx((cover, 2))


def test_a_sculpted_loan_pays_only_interest_in_its_grace_period():
    debt = npf.pv(0.1, 3, -200)
    assert run(**SCULPTED, grace_years=1).rows["debt_service"] == approx([0, 0.1 * debt, 200, 200, 200, 0])


def test_the_cap_on_gearing_counts_the_reserve():
    project = run(**SCULPTED, max_debt_fraction=0.4, reserve_months=6)
    assert project.results["debt"] == approx(400 / (1 - 0.4 * npf.pmt(0.1, 4, -1) / 2))


def test_with_no_gearing_given_the_worst_year_sizes_an_equal_principal_loan():
    assert run(**LOAN, repayment="equal-principal", target_dscr=2).results["debt"] == approx(200 / 0.35)


def test_cover_ratios():
    results = run(**HALF_DEBT, repayment="equal-principal", tax_rate=0.2).results
    covers = [400 / service for service in (175, 162.5, 150, 137.5)]
    assert (results["min_dscr"], results["average_dscr"]) == approx((covers[0], sum(covers) / 4))
    assert results["min_dscr_after_tax"] == approx((400 - 0.2 * (400 - 50 - 200)) / 175)
    assert results["llcr"] == results["min_llcr"] == approx(npf.pv(0.1, 4, -400) / 500)


def test_the_projects_return_is_after_tax_and_ignores_the_loan():
    results = run(**HALF_DEBT, tax_rate=0.25, project_discount_rate=0.07).results
    flows = [-1000, *[350] * 5]
    assert (results["project_irr"], results["project_npv"]) == approx((npf.irr(flows), npf.npv(0.07, flows)))


def test_the_statements_of_the_first_year():
    rows = run(**HALF_DEBT, repayment="equal-principal", tax_rate=0.2, receivable_days=73, depreciation_years=4).rows
    first = {name: row[1] for name, row in rows.items()}
    assert first["net_income"] == approx(400 - 200 - 50 - 20)
    assert first["cash_from_operations"] == approx(130 + 200 - 80)
    assert (first["fixed_assets"], first["total_assets"], first["retained_earnings"]) == approx((800, 880, 130 - 125))


def test_a_project_that_cannot_service_its_debt_runs_and_says_so():
    project = run(**HALF_DEBT, initial_price=1)
    assert failing(project) == ["Cover meets its covenant"]
    assert "breaks its covenant of 1.00: the lowest DSCR is 0.63" in project.verdict


def test_sculpting_takes_nothing_from_a_year_with_no_cash_and_says_so():
    project = run(**SCULPTED, om_by_year=[0, 500, 0, 0, 0])
    assert project.rows["debt_service"] == approx([0, 200, 0, 200, 200, 0])
    assert failing(project) == ["Cover meets its covenant"]
    assert "falls short" in project.verdict


def test_uncapped_sculpted_debt_may_exceed_the_cost_and_says_so():
    project = run(**SCULPTED, initial_price=10)
    assert project.results["equity"] == approx(1000 - npf.pv(0.1, 4, -500))
    assert failing(project) == ["The loan pays for no more than is spent"]


def test_a_gearing_that_a_sculpted_loan_ignores_is_pointed_out():
    assert "ignores debt_fraction" in run(**SCULPTED, debt_fraction=0.1).verdict


def test_no_debt_needs_no_terms():
    assert run(debt_fraction=0).results["min_dscr"] is None


@pytest.mark.parametrize(
    ("name", "check"),
    [
        ("net_income", "The balance sheet balances"),
        ("cash_from_operations", "The cash flow statement explains the cash"),
        ("equity_invested", "Sources equal uses"),
        ("debt_service", "The debt ends at zero"),
        ("reserve_required", "The debt service reserve ends at zero"),
        ("depreciation", "Depreciation does not exceed its basis"),
    ],
)
def test_each_check_catches_a_row_that_is_wrong(name, check):
    @row("Wrong", MONEY)
    def one_too_many(model):
        return getattr(super(broken, model), name) + 1

    broken = type("Broken", (ProjectFinance,), {name: one_too_many})
    assert check in failing(run(broken, **HALF_DEBT, reserve_months=6))


@pytest.mark.parametrize(
    ("inputs", "names"),
    [
        (HALF_DEBT | {"loan_years": 6}, "loan_years.*life_years"),
        (HALF_DEBT | {"grace_years": 4}, "loan_years.*grace_years"),
        (LOAN | {"repayment": "sculpted"}, "target_dscr"),
        ({"debt_fraction": 0.5, "loan_years": 4}, "loan_rate"),
        (HALF_DEBT | {"debt_fraction": 1, "loan_years": 1, "reserve_months": 12}, "debt_fraction.*reserve_months"),
        ({"depreciation_years": 0}, "depreciation_years"),
        ({"depreciation_method": "written-down-value"}, "depreciation_rate"),
        ({"energy_case": "P90"}, "energy_case.*p90_share"),
        ({"sizing_case": "P90"}, "sizing_case.*p90_share"),
        ({"annual_energy": None}, "annual_energy"),
        ({"initial_price": None}, "initial_price"),
        ({"energy_by_year": [1, 2]}, "energy_by_year.*life_years"),
        ({"price_by_year": [1, 2]}, "price_by_year"),
        ({"om_by_year": [1, 2]}, "om_by_year.*life_years"),
        ({"contract_years": 3}, "merchant_price"),
        ({"contract_years": 0}, "merchant_price"),
        ({"merchant_price": 3}, "contract_years"),
        ({"heat_rate": 2000, "fuel_price": 1}, "calorific_value"),
        ({"fixed_om_per_kw": 10}, "capacity_kw"),
        ({"production_credit": 0.02}, "production_credit_years"),
        ({"replacement_cost": 10}, "replacement_interval"),
    ],
)
def test_inputs_that_contradict_each_other_are_refused_by_name(inputs, names):
    with pytest.raises(ModelgenError, match=names):
        run(**inputs)


def test_a_fixed_loan_is_not_resized_by_a_downside():
    payment = -npf.pmt(0.1, 4, 900)
    for price in (4, 2):
        project = run(**HALF_DEBT, fixed_debt=900, initial_price=price)
        assert (project.results["debt"], project.results["min_dscr"]) == approx((900, 100 * price / payment))
    assert len(failing(project)) == 1
    assert run(**SCULPTED, fixed_debt=900).results["min_dscr"] == approx(400 / payment)
    assert run(**SCULPTED, fixed_debt=0).results["min_dscr"] is None


def test_the_verdict_says_when_the_cap_does_not_apply():
    assert "this one exceeds it" in run(**HALF_DEBT, max_debt_fraction=0.4).verdict
    assert "exceeds" not in run(**HALF_DEBT, max_debt_fraction=0.5).verdict + run(**HALF_DEBT).verdict
