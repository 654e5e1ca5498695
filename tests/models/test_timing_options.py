"""Monthly flows in `appraisal`, and savings from year 1 in `efficiency`, against numpy-financial."""

import numpy_financial as npf
import pytest

import modelgen
from modelgen.models.efficiency import Efficiency

MONTHLY = [-100_000] + [900] * 479


def test_480_monthly_flows_at_a_yearly_rate(tmp_path):
    built = modelgen.build("payback", tmp_path, overrides={"cash_flows": MONTHLY, "periods_per_year": 12})
    month = 1.1 ** (1 / 12) - 1
    results = built.run.results
    assert built.ok and built.run.warnings == ()
    assert results["npv"] == pytest.approx(npf.npv(month, MONTHLY))
    assert results["irr"] == pytest.approx((1 + npf.rate(479, 900, -100_000, 0, guess=0.01)) ** 12 - 1)
    assert results["external_rate_of_return"] == pytest.approx((1 + npf.mirr(MONTHLY, month, month)) ** 12 - 1)
    assert (results["payback"], results["payback_whole_years"]) == (pytest.approx(100_000 / 900 / 12), 10)
    assert results["discounted_payback"] == pytest.approx(npf.nper(month, 900, -100_000) / 12, abs=1e-3)


def test_480_flows_taken_as_years_give_the_figures_for_a_period_and_a_warning():
    ran = modelgen.run("payback", {"cash_flows": MONTHLY, "discount_rate": "0.5%"})
    assert ran.results["npv"] == pytest.approx(npf.npv(0.005, MONTHLY))
    assert "set periods_per_year = 12" in ran.warnings[0]


def test_the_textbook_upgrade(tmp_path):
    inputs = {"investment": 12_000, "life_years": 15, "energy_saved": 11_000, "energy_price": 0.12}
    inputs |= {"savings_escalation": 0, "depreciation_years": 5, "tax_rate": 0, "discount_rate": 0.06}
    built = modelgen.build(Efficiency, tmp_path, overrides=inputs | {"savings_from_year_1": True})
    assert built.ok and round(built.run.results["npv"]) == 820
    assert built.run.results["cost_of_saved_energy"] == pytest.approx(npf.pmt(0.06, 15, -12_000) / 11_000)
    assert built.run.rows["depreciation"][:7] == [0, *[2_400] * 5, 0]
