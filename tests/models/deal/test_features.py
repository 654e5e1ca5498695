"""One feature at a time, on a deal small enough to work out in the head."""

import json

import pytest

import modelgen
from modelgen.engine.evaluation import Evaluation
from modelgen.engine.inputs import input_arrays, periods_needed
from modelgen.models.deal import Deal
from modelgen.models.project_finance import ProjectFinance
from tests.models.deal.deals import REFERENCE, assert_matches, assert_rows
from tests.models.deal.period_by_period import work_out

# One month of construction, and then 4 years with an EBITDA of 400 on a cost of 1,000. Tax on 150 a year is 30.
SMALL = {
    "financial_close": "2030-12-01",
    "construction_months": 1,
    "life_years": 4,
    "periods_per_year": 1,
    "day_count": "30/360",
    "capex": 1000,
    "annual_energy": 4000,
    "initial_price": 0.1,
    "tax_rate": 0.2,
    "depreciation_method": "straight-line",
    "depreciation_years": 4,
    "discount_rate": 0.1,
}
LOAN = {"fixed_debt": 600, "loan_rate": 0.1, "loan_years": 3, "repayment": "equal-principal"}
CAPPED = {"target_dscr": 1.1, "max_debt_fraction": 0.5, "loan_rate": 0.1, "loan_years": 3}


def run(**inputs):
    return modelgen.run(Deal, SMALL | inputs)


def assert_years(found, **expected):
    assert {name: found.rows[name][1:] for name in expected} == {
        name: pytest.approx(row, abs=1e-6) for name, row in expected.items()
    }


def sentence(name, **inputs):
    case = modelgen.load_case(Deal, SMALL | inputs)
    given = input_arrays(case.spec, [case.inputs])
    return Evaluation(case.spec, given, periods_needed(case.spec, given), only=[name])[name][0].strip()


def test_every_input_of_project_finance_carries_over_by_name():
    annual = modelgen.load_case("gas-project").spec.inputs
    assert set(annual) - set(run().inputs) == {"reinvestment_rate"}


def test_with_one_month_of_construction_and_annual_periods_it_is_project_finance():
    shared = {
        "life_years": 20,
        "capacity_kw": 1e5,
        "annual_energy": 4e8,
        "first_year_output": 0.8,
        "degradation": 0.004,
        "initial_price": 0.07,
        "contract_years": 12,
        "merchant_price": 0.06,
        "fixed_om_per_kw": 20,
        "variable_om": 0.002,
        "inflation": 0.025,
        "heat_rate": 7000,
        "calorific_value": 1e6,
        "fuel_price": 3,
        "fuel_escalation": 0.01,
        "salvage_value": 5e6,
        "replacement_cost": 6e6,
        "replacement_interval": 7,
        "replacement_saving_years": 3,
        "repayment": "sculpted",
        "target_dscr": 1.8,
        "loan_rate": 0.07,
        "loan_years": 12,
        "grace_years": 1,
        "reserve_months": 6,
        "reserve_rate": 0.02,
        "tax_rate": 0.21,
        "depreciation_method": "macrs-15",
        "write_off_at_end": True,
        "tax_credit_rate": 0.1,
        "credit_basis_reduction": 0.5,
        "production_credit": 0.0025,
        "production_credit_years": 10,
        "discount_rate": 0.09,
    }
    annual = modelgen.run(ProjectFinance, shared | {"capex": [1.2e8]})
    dated = run(**shared, capex=1.2e8, cover_after_tax=False)
    names = ("ebitda", "cfads", "principal", "interest", "reserve_balance", "depreciation", "tax", "project_cash_flow")
    assert_rows(dated.rows, {name: annual.rows[name] for name in (*names, "equity_cash_flow", "net_income")})


def test_a_balloon_is_repaid_at_maturity_and_left_out_of_the_cover():
    found = run(**LOAN, balloon_share=0.25, cover_after_tax=False)
    assert_years(found, principal=[150, 150, 300, 0], interest=[60, 45, 30, 0])
    assert found.rows["dscr"][1:4] == pytest.approx([400 / 210, 400 / 195, 400 / 180])


def test_a_sculpted_loan_grows_by_the_present_value_of_its_balloon():
    found = run(
        repayment="sculpted", target_dscr=2, loan_rate=0.1, loan_years=2, balloon_share=0.242, cover_after_tax=False
    )
    assert found.results["debt"] == pytest.approx((200 / 1.1 + 200 / 1.21) / (1 - 0.2))
    assert found.results["min_dscr"] == pytest.approx(2)


def test_a_schedule_repays_its_shares():
    found = run(**LOAN | {"repayment": "schedule"}, repayment_schedule=[0, 0.25, 0.75])
    assert_years(found, principal=[0, 150, 450, 0])
    # The last payment of 495 and tax of 21 are more than the year's 400.
    assert_years(found, equity_cure=[0, 0, 116, 0])
    assert "must pay in 116 more" in found.verdict


def test_a_shareholder_loan_saves_tax_and_its_repayment_frees_held_cash():
    trapped = run(dividends_from_earnings=True)
    assert_years(trapped, distributions=[120, 120, 120, 1120], cash_balance=[250, 500, 750, 0])
    lent = run(dividends_from_earnings=True, shareholder_loan_share=0.8, shareholder_loan_rate=0.1)
    # Interest of 80 leaves 70 to tax, and the 386 of cash repays 306.
    assert lent.rows["tax"][1] == pytest.approx(14)
    assert lent.rows["shareholder_loan_balance"][:2] == pytest.approx([800, 494])
    assert lent.rows["cash_balance"][1:3] == pytest.approx([0, 0])


def test_asset_classes_and_bonus_depreciation():
    classes = [{"name": "Panels", "share": 0.6, "method": "macrs-5", "bonus": 0.5}]
    found = run(asset_classes=classes, bonus_depreciation=0.2)
    panels, rest = [300 + 60, 96, 57.6, 34.56], [80 + 80, 80, 80, 80]
    assert_years(found, depreciation=[first + second for first, second in zip(panels, rest, strict=True)])


def test_a_shortfall_takes_the_reserve_and_then_the_owners_money_and_locks_cash_up():
    inputs = LOAN | {"energy_by_year": [4000, 500, 4000, 4000], "reserve_months": 6, "tax_rate": 0, "lockup_dscr": 1.9}
    # Service is 260, 240 and 220. The first year holds 140 + 10, and the second has 50 more to pay 240.
    found = run(**inputs)
    assert_years(found, cash_balance=[150, 0, 260, 0], reserve_drawn=[0, 40, 0, 0], reserve_balance=[120, 80, 0, 0])
    assert sentence("lockup_note", **inputs) == "Cash is locked up in 3 periods, first in the one to Dec 2031."
    unlocked = inputs | {"lockup_dscr": None}
    assert_years(run(**unlocked), reserve_drawn=[0, 120, 0, 0], equity_cure=[0, 70, 0, 0])
    assert "The owners pay in 70.00 to cure shortfalls, from Dec 2032." in sentence("cure_note", **unlocked)


@pytest.mark.parametrize(
    "stated", [{"capacity_mw": 2, "capex_per_mw": 9e5}, {"capacity_kw": 2000, "capex_per_kw": 900}]
)
def test_doubling_the_capacity_doubles_the_plant(stated):
    per_kw = {"fixed_om_per_kw": 20, "other_costs": [{"name": "Rent", "per_kw": 3}], "capacity_factor": 0.4}
    loan = {"repayment": "sculpted", "target_dscr": 1.5, "loan_rate": 0.06, "loan_years": 3, "reserve_months": 3}
    inputs = {"capex": None, "annual_energy": None} | stated | per_kw | loan
    size = next(iter(stated))
    one, two = run(**inputs), run(**inputs | {size: 2 * stated[size]})
    assert (one.rows["energy"][1], one.rows["capital_investment"][0]) == pytest.approx((2000 * 8760 * 0.4, 1.8e6))
    assert_rows(two.rows, {"equity_cash_flow": [2 * flow for flow in one.rows["equity_cash_flow"]]})
    assert two.results["equity_irr"] == pytest.approx(one.results["equity_irr"])


def test_a_change_of_terms_sizes_a_scenarios_loan_afresh():
    loan = {"repayment": "sculpted", "target_dscr": 2, "loan_rate": 0, "loan_years": 3, "cover_after_tax": False}
    scenarios = {
        "cheap": {"initial_price": 0.08},
        "resized": {"initial_price": 0.08, "resize_loan": True},
        "target": {"target_dscr": 1.5},
        "tenor": {"loan_years": 4},
        "halves": {"periods_per_year": 2, "initial_price": 0.08},
    }
    debts = {name: each.results["debt"] for name, each in run(**loan, scenarios=scenarios).scenarios.items()}
    assert debts == pytest.approx({"cheap": 600, "resized": 480, "target": 800, "tenor": 800, "halves": 480})


def test_summary_says_what_binds_the_loan_and_when_the_principal_is_negative():
    loan = {
        "target_dscr": 2,
        "loan_rate": 0.1,
        "loan_years": 3,
        "energy_by_year": [4000, 100, 4000, 4000],
        "tax_rate": 0,
    }
    assert sentence("loan_note", **loan).endswith("on P50 energy, in the period to Dec 2032.")
    sculpted = loan | {"repayment": "sculpted"}
    assert "the cap on gearing" in sentence("loan_note", **sculpted, max_debt_fraction=0.1)
    assert "principal is negative" in sentence("repayment_note", **sculpted)
    assert "negative" not in sentence("repayment_note", **loan)


def test_ten_years_of_construction_at_a_high_rate_settle():
    inputs = SMALL | {"construction_months": 120, "debt_fraction": 0.8, "loan_rate": 0.15, "loan_years": 4}
    found = modelgen.run(Deal, inputs)
    assert_matches(found, work_out(inputs))
    assert not any("converged" in warning for warning in found.warnings)


def test_a_loan_that_never_settles_says_so():
    # Each 1 that is borrowed would need more than 1 for its own reserve.
    found = run(debt_fraction=0.95, loan_rate=0.2, loan_years=1, reserve_months=12)
    assert any("Sizing has converged" in warning for warning in found.warnings)


def test_a_loan_above_all_uses_fails_its_check():
    assert any("no more than is spent" in warning for warning in run(**LOAN | {"fixed_debt": 1001}).warnings)


def test_with_no_equity_there_is_no_equity_irr():
    found = run(debt_fraction=1, loan_rate=0.05, loan_years=4, construction_months=9, financing_fee_rate=0.01)
    assert (found.results["equity"], found.results["equity_irr"], found.warnings) == (0, None, ())


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"capacity_kw": 0.2}, "capacity factor of 228"),
        ({**LOAN, "fixed_debt": 1e9, "capex": 6.8, "construction_months": 120}, "out of proportion"),
        ({"capacity_kw": 1, "fixed_om_per_kw": 500}, "take all revenue"),
        ({**CAPPED, "scenarios": {"cheap": {"capex": 900}}}, "exceeds max_debt_fraction"),
        ({"degradation": 0.5}, "degradation"),
        ({**LOAN, "loan_rate": 0.9}, "loan_rate"),
    ],
    ids=str,
)
def test_an_input_that_cannot_be_meant_is_warned_of(inputs, words):
    assert any(words in warning for warning in run(**inputs).warnings)


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"financial_close": "2030-12-15"}, "financial_close .*first"),
        ({"seasonality": [0.08] * 12}, "seasonality .*100%"),
        ({"seasonality": [0.25] * 4}, "seasonality .*12"),
        ({"construction_months": 2, "capex_profile": [0.5, 0.4]}, "capex_profile .*100%"),
        ({"capex_profile": [0.5, 0.5]}, "capex_profile .*construction_months"),
        ({**LOAN, "repayment": "schedule", "repayment_schedule": [0.5, 0.4]}, "repayment_schedule .*90.*100%"),
        ({**LOAN, "repayment": "schedule", "repayment_schedule": [0.25] * 4}, "repayment_schedule .*loan_years"),
        ({**LOAN, "periods_per_year": 4, "grace_months": 4}, "grace_months is 4.*3 months"),
        ({**LOAN, "grace_years": 3}, "loan_years is 3.*grace"),
        ({**LOAN, "loan_years": 5}, "outlives the plant"),
        ({"periods_per_year": 3}, "periods_per_year is 3"),
        ({"capacity_mw": 1, "capex_per_kw": 1}, "more than one of capex"),
        ({"capex": None}, "capex is missing"),
        ({"capex": None, "capex_per_kw": 1}, "capacity_mw is missing"),
        ({"capacity_mw": 1, "capacity_kw": 1000}, "both given"),
        ({"capacity_mw": 1, "capacity_factor": 0.3}, "both given"),
        ({"initial_price": None}, "initial_price is missing"),
        ({"contracted_share": 0.8}, "needs merchant_price"),
        ({"other_costs": [{"name": "Rent", "amount": 1, "first_year": 3, "last_year": 2}]}, "Rent.*first_year"),
        ({"asset_classes": [{"name": n, "share": 0.6, "method": "macrs-5"} for n in "AB"]}, "asset_classes .*120"),
    ],
    ids=lambda each: json.dumps(each)[-40:] if isinstance(each, dict) else "",
)
def test_inputs_that_contradict_each_other_are_refused_by_name(inputs, words):
    with pytest.raises(modelgen.ModelgenError, match=words):
        modelgen.load_case(Deal, SMALL | inputs)


def test_summary_explains_cover_that_dips_below_the_target_on_more_energy():
    solar = REFERENCE[1]["inputs"]  # its lowest DSCR is 1.09, against a target of 1.25 on P90
    assert "uses up the tax losses sooner" in sentence("cover_note", **solar)
    assert "losses" not in sentence("cover_note", **solar, energy_case="P90")
