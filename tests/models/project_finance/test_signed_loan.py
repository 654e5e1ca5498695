"""A loan on a schedule, a loan that is kept as signed, and what the verdict and the warnings say."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import modelgen
from modelgen import ModelgenError
from modelgen.models.project_finance import ProjectFinance
from tests.models.project_finance.test_features import LOAN, PLANT, SCULPTED, run
from tests.support import modelgen as command

INDIA = "india-wind-project"
SCHEDULED = LOAN | {"repayment": "schedule", "repayment_schedule": [0, 0.2, 0.3, 0.5]}


def with_scenario(inputs, **changes):
    case = modelgen.load_case(ProjectFinance, PLANT | inputs)
    return case._replace(scenarios={"other": changes})


def test_a_schedule_repays_its_shares_with_interest_on_what_is_left():
    project = run(**SCHEDULED, fixed_debt=500)
    assert project.rows["principal"] == approx([0, 0, 100, 150, 250, 0])
    assert project.rows["debt_service"] == approx([0, 50, 150, 190, 275, 0])
    assert project.warnings == ()


def test_a_schedule_is_sized_by_its_tightest_year_which_the_verdict_names():
    project = run(**SCHEDULED, target_dscr=2, capex=[400, 600])
    assert project.results["debt"] == approx(200 / 0.55)
    assert "Year 5 (operating year 4) has the lowest cover" in project.verdict


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"repayment_schedule": None}, "adds up to 0.00%"),
        ({"repayment_schedule": [0.5, 0.4]}, "adds up to 90"),
        ({"grace_years": 2}, "repays in a year of grace"),
        ({"loan_years": 3}, "after the loan ends"),
    ],
)
def test_a_schedule_that_does_not_fit_is_refused(inputs, words):
    with pytest.raises(ModelgenError, match=words):
        run(**SCHEDULED | inputs, fixed_debt=500)


@given(
    st.sampled_from(
        [SCULPTED, SCULPTED | {"grace_years": 1}, LOAN | {"debt_fraction": 0.5}, SCHEDULED | {"fixed_debt": 9}]
    ),
    st.integers(0, 20),
    st.integers(0, 2),
)
@settings(max_examples=15)
def test_a_scenario_keeps_the_principal_and_pays_interest_at_its_own_rate(loan, percent, delay):
    changes = {"degradation": 0.04, "loan_rate": percent / 100, "capex": (*[100.0] * delay, 1100.0)}
    base = modelgen.run(with_scenario(loan | {"resize_loan": False, "price_escalation": 0.1}, **changes))
    other, principal = base.scenarios["other"], np.array(base.rows["principal"][1:])
    owed = principal[::-1].cumsum()[::-1]
    assert other.results["debt"] == approx(base.results["debt"])
    assert other.rows["debt_service"][1 + delay :] == approx(principal + owed * percent / 100)
    assert not any("check" in warning for warning in base.warnings if "covenant" not in warning)


def test_a_scenario_with_other_terms_has_a_loan_of_its_own():
    base = modelgen.run(with_scenario(SCULPTED | {"resize_loan": False}, target_dscr=4.0))
    assert base.scenarios["other"].results["debt"] == approx(base.results["debt"] / 2)


def test_the_workbook_keeps_the_loan_too(tmp_path):
    case = with_scenario(SCHEDULED | {"resize_loan": False, "target_dscr": 2}, initial_price=3.0, capex=(300.0, 900.0))
    assert modelgen.build(case, tmp_path / "signed.xlsx").verification.findings == ()


def test_the_cover_of_a_signed_loan_is_the_new_cash_over_the_old_service():
    base = modelgen.run(INDIA)
    worn = modelgen.run(INDIA, {"degradation": "1.5%"})
    exact = min(cash / due for cash, due in zip(worn.rows["cfads"], base.rows["debt_service"], strict=True) if due)
    fixed = {"fixed_debt": base.results["debt"]}
    options = {"result": "min_dscr", "vary": {"degradation": ("base", "1.5%")}, "overrides": fixed}
    signed, resized = (modelgen.sensitivity(INDIA, **options, loan=loan) for loan in (None, "resized"))
    assert (signed.loan, signed.tornado[0].at_high) == ("signed", approx(exact))
    assert (round(exact, 2), round(resized.tornado[0].at_high, 2)) == (1.12, 1.32)
    drawn = {"degradation": {"distribution": "discrete", "values": ["1.5%"]}}
    study = modelgen.simulate(INDIA, inputs=drawn, draws=2)
    assert (study.results["min_dscr"].p50, study.chance_of_breach) == (approx(exact), 1)


def test_cover_falls_with_the_energy_and_the_output_says_why():
    (bar,) = modelgen.sensitivity(INDIA, result="min_dscr_after_tax", vary=["annual_energy"]).tornado
    assert bar.at_low < bar.at_high
    assert "The loan is resized" in command("sensitivity", INDIA, "--vary", "capex").stdout
    assert modelgen.sensitivity(INDIA, vary=["capex"], overrides={"fixed_debt": "500 Cr"}).loan == "signed"
    with pytest.raises(ModelgenError, match="sizes no loan"):
        modelgen.sensitivity("wind-farm", loan="signed")


def test_the_verdict_says_when_cover_after_tax_is_below_the_covenant():
    assert "After tax it is 0.99, below the covenant" in modelgen.run(INDIA).scenarios["P90"].verdict
    assert "After tax" not in run(**SCULPTED, tax_rate=0.2).verdict


def test_the_verdict_names_a_year_of_grace_that_cuts_the_loan():
    verdict = modelgen.run(INDIA, {"receivable_days": 120}).verdict
    assert "Year 2 (operating year 1), in the grace period, cuts the loan from ₹547.52 crore to ₹427.77" in verdict
    assert "Year" not in modelgen.run(INDIA).verdict


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"capacity_kw": 50_000, "annual_energy": "105 Cr"}, "capacity factor of 239"),
        ({"capacity_kw": 100}, "capacity factor"),
        ({"annual_energy": 315_000}, "the energy in kWh"),
        ({"capex": [280, 420]}, "against a capex of"),
        ({"initial_price": 3550}, "against a capex of"),
        ({"degradation": 0.5}, "degradation.* is 50"),
        ({"loan_rate": 0.9}, "loan_rate"),
        ({"salvage_value": "3500 Cr"}, "salvage_value"),
    ],
)
def test_inputs_that_can_hardly_be_meant_bring_a_warning(overrides, words):
    assert re.search(words, " ".join(modelgen.run(INDIA, overrides).warnings))
