"""The studies on a deal: its signed loan, and the lines of its lists."""

import pytest

import modelgen

BATTERY = "battery-toll-deal"


def test_a_line_or_all_lines_move_as_a_run_would_have_them():
    names = ["other_revenues[Toll]", "other_revenues[Toll].escalation", "other_costs"]
    study = modelgen.sensitivity(BATTERY, vary=names, loan="resized", two_way=names[:2])
    changes = [
        "other_revenues.toll.per_kw",
        "other_revenues.toll.escalation",
        "other_costs.grid_charges_and_rent.per_kw",
    ]
    inputs, bars = modelgen.load_case(BATTERY).inputs, {bar.input: bar for bar in study.tornado}
    for name, changed in zip(names, changes, strict=True):
        run = modelgen.run(modelgen.load_case(BATTERY)._replace(scenarios={}), {changed: inputs[changed] * 1.1})
        assert bars[name].at_high == pytest.approx(run.results[study.result])


def test_points_keep_the_loan_as_a_scenario_does():
    case = modelgen.load_case(BATTERY)._replace(scenarios={"dear": {"fixed_om_per_kw": 20.0}}, rivals=None)
    study = modelgen.sensitivity(case, result="equity_irr", vary={"fixed_om_per_kw": ("base", 20)})
    assert study.loan == "signed"
    assert study.tornado[0].at_high == pytest.approx(modelgen.run(case).scenarios["dear"].results["equity_irr"])


def test_the_usual_tornado_leaves_out_shares_and_settings():
    moved = {bar.input for bar in modelgen.sensitivity("india-solar-deal").tornado}
    assert "initial_price" in moved and moved.isdisjoint({"seasonality", "capex_profile", "periods_per_year"})
