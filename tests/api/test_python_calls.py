"""Inputs and scenarios given from Python, and the help that a mistyped name gets."""

import pytest

import modelgen
from modelgen.models.appraisal import CashFlowAppraisal

INPUTS = {"cash_flows": [-100, 132], "discount_rate": "10%"}


def test_build_takes_inputs_where_run_does(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    built = modelgen.build(CashFlowAppraisal, INPUTS, scenarios={"dear": {"discount_rate": "20%"}})
    assert built.ok and built.path.parent.name == "output"
    assert (built.run.results["npv"], built.run.scenarios["dear"].results["npv"]) == pytest.approx((20, 10))


def test_scenarios_are_added_to_a_templates_and_can_be_overridden():
    ran = modelgen.run("bond", {"v1.5.market_price": 9_000}, scenarios={"v1.5": {"discount_rate": "6%"}})
    assert ran.scenarios["v1.5"].results["npv"] == pytest.approx(1_000)


@pytest.mark.parametrize("scenarios", [["low"], {"low": 5}, {"base": {}}, {"low": {"nothing": 1}}])
def test_bad_scenarios_are_refused(scenarios):
    with pytest.raises(modelgen.ModelgenError, match="bond"):
        modelgen.run("bond", scenarios=scenarios)


def test_a_warning_that_scenarios_share_is_said_once():
    scenarios = {"a": {"tax_rate": 0.9}, "b": {"tax_rate": 0.9}}
    (warning,) = modelgen.run("heat-pump", scenarios=scenarios).warnings
    assert warning.startswith('Scenarios "a" and "b": tax_rate is 90')


@pytest.mark.parametrize(
    ("template", "typed", "meant"),
    [
        ("india-wind-project", "interest_rate", "loan_rate"),
        ("india-wind-project", "tenor", "loan_years"),
        ("india-wind-project", "Tariff", "initial_price"),
        ("india-wind-project", "gearing", "debt_fraction"),
        ("wind-farm", "interest rate", "bond_rate"),
        ("wind-farm", "wacc", "discount_rate"),
        ("wind-farm", "discount_rat", "discount_rate"),
        ("gas-plant", "capex", "capital_cost"),
        ("bond", "redemption_years", "years_remaining"),
    ],
)
def test_a_name_is_suggested_by_its_meaning(template, typed, meant):
    with pytest.raises(modelgen.ModelgenError, match=f'Did you mean "{meant}"'):
        modelgen.load_case(template, {typed: 1})


@pytest.mark.parametrize("path", [r"C:\Users\me\base.toml", r"..\base.toml", r"cases\new.toml"])
def test_a_backslashed_path_gets_advice(path, tmp_path):
    (tmp_path / "case.toml").write_text(f'extends = "{path}"')
    with pytest.raises(modelgen.ModelgenError, match="forward slashes"):
        modelgen.load_case(tmp_path / "case.toml")


def test_a_backslashed_path_in_single_quotes_opens_anywhere(tmp_path):
    (tmp_path / "cases").mkdir()
    (tmp_path / "cases" / "base.toml").write_text('extends = "bond"')
    (tmp_path / "case.toml").write_text(r"extends = 'cases\base.toml'")
    assert modelgen.load_case(tmp_path / "case.toml").model == "bond"
