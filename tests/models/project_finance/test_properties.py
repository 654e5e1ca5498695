"""Every feature at once, on random projects."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import modelgen
from modelgen.models.project_finance import ProjectFinance
from tests.models.project_finance.year_by_year import MACRS, work_out

MAY_FAIL = ("Cover meets its covenant", "The loan pays for no more than is spent")


def figures(low, high):
    return st.integers(0, 1000).map(lambda step: low + (high - low) * step / 1000)


def off_or(strategy, off=0):
    return st.one_of(strategy, st.just(off))


@st.composite
def projects(draw):
    life = draw(st.integers(1, 30))
    loan_years = draw(st.integers(1, life))

    def yearly(strategy, least=life):
        return off_or(st.lists(strategy, min_size=least, max_size=life + 2), None)

    rate, share, estimate = off_or(figures(0, 0.12)), off_or(figures(0, 1)), st.sampled_from(["P50", "P90"])
    strategies = {
        "capex": st.lists(figures(1e6, 6e7), min_size=1, max_size=5),
        "salvage_value": off_or(figures(-1e7, 2e7)),
        "annual_energy": figures(1e8, 3e8),
        "degradation": off_or(figures(0, 0.02)),
        "first_year_output": off_or(share, 1),
        "p90_share": figures(0.7, 1),
        "energy_case": estimate,
        "energy_by_year": yearly(figures(1e8, 3e8)),
        "initial_price": figures(0.01, 0.15),
        "price_escalation": figures(-0.03, 0.05),
        "price_by_year": yearly(figures(0.03, 0.15)),
        "contract_years": st.integers(0, 35),
        "merchant_price": figures(0, 0.1),
        "merchant_escalation": rate,
        "receivable_days": off_or(st.integers(0, 180)),
        "fixed_om_per_kw": figures(0, 30),
        "variable_om": figures(0, 0.005),
        "insurance_rate": off_or(figures(0, 0.01)),
        "inflation": figures(-0.01, 0.06),
        "om_by_year": yearly(figures(0, 5e6)),
        "heat_rate": off_or(figures(5000, 9000)),
        "fuel_price": figures(0, 4),
        "fuel_escalation": figures(-0.02, 0.04),
        "replacement_cost": off_or(figures(0, 1e7)),
        "replacement_interval": st.integers(1, 15),
        "replacement_saving_years": st.integers(1, 8),
        "replacement_by_year": yearly(off_or(figures(0, 5e6)), 1),
        "replacement_depreciation_years": off_or(st.integers(1, 12), None),
        "repayment": st.sampled_from(["level", "equal-principal", "sculpted"]),
        "debt_fraction": off_or(figures(0, 0.6), None) if loan_years < 3 else off_or(figures(0, 0.9), None),
        "target_dscr": figures(1, 2.5),
        "max_debt_fraction": off_or(figures(0, 1), None),
        "sizing_case": estimate,
        "loan_rate": rate,
        "grace_years": off_or(st.integers(0, loan_years - 1)),
        "financing_fee_rate": off_or(figures(0, 0.03)),
        "commitment_fee_rate": off_or(figures(0, 0.01)),
        "closing_costs": off_or(figures(0, 2e6)),
        "reserve_months": off_or(st.integers(0, 9)),
        "reserve_rate": rate,
        "covenant_dscr": figures(1, 1.5),
        "tax_rate": figures(0, 0.5),
        "carry_losses_forward": st.booleans(),
        "depreciation_method": st.sampled_from(["straight-line", "half-year", "written-down-value", *MACRS]),
        "depreciation_years": st.integers(1, 35),
        "depreciation_rate": figures(0.05, 0.8),
        "write_off_at_end": st.booleans(),
        "tax_credit_rate": off_or(figures(0, 0.5)),
        "credit_basis_reduction": share,
        "production_credit": off_or(figures(0, 0.03)),
        "production_credit_escalation": rate,
        "production_credit_years": st.integers(0, 15),
        "discount_rate": rate,
    }
    fixed = {"life_years": life, "loan_years": loan_years, "capacity_kw": 1e5, "calorific_value": 1e6}
    return fixed | draw(st.fixed_dictionaries(strategies))


@given(projects())
@settings(max_examples=100)
def test_the_checks_hold_and_the_rows_match_a_calculation_by_loops(inputs):
    run = modelgen.run(ProjectFinance, inputs)
    failed = [warning for warning in run.warnings if warning.startswith("The check")]
    assert [warning for warning in failed if not any(words in warning for words in MAY_FAIL)] == []
    rows = work_out(run.inputs)
    for name, row in rows.items():
        assert run.rows[name] == pytest.approx(row, rel=1e-8, abs=0.5), name

    assert run.rows["total_assets"] == pytest.approx(run.rows["total_debt_and_equity"], abs=0.01)
    assert (run.rows["debt_balance"][-1], run.rows["reserve_balance"][-1]) == pytest.approx((0, 0), abs=1e-6)
    assert sum(run.rows["net_income"]) == pytest.approx(sum(rows["equity_cash_flow"]), rel=1e-8, abs=0.5)

    in_term = slice(len(inputs["capex"]), len(inputs["capex"]) + inputs["loan_years"])
    years = zip(rows["cfads"][in_term], rows["debt_service"][in_term], strict=True)
    short = max(inputs["covenant_dscr"] * service - cash for cash, service in years)
    if run.results["debt"] > 1 and abs(short) > 10:
        assert any(MAY_FAIL[0] in warning for warning in run.warnings) == (short > 0)


@given(projects())
@settings(max_examples=15)
def test_the_projects_cash_flow_is_what_the_owners_would_have_with_no_debt(inputs):
    unfinanced = {"repayment": "level", "debt_fraction": 0, "closing_costs": 0, "replacement_saving_years": 1}
    geared, ungeared = (modelgen.run(ProjectFinance, inputs | change) for change in ({}, unfinanced))
    assert geared.rows["project_cash_flow"] == pytest.approx(ungeared.rows["equity_cash_flow"], abs=0.01)
    assert geared.results["project_npv"] == pytest.approx(ungeared.results["equity_npv"], abs=0.1)
