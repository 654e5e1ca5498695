"""Deals for the tests: the reference cases, random ones with every feature, and how two answers are compared."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.models.project_finance.year_by_year import MACRS

REFERENCE = json.loads(Path(__file__).with_name("reference_cases.json").read_text(encoding="utf-8"))
TEMPLATES = ("india-solar-deal", "merchant-wind-deal", "battery-toll-deal")
METHODS = ("straight-line", "half-year", "written-down-value", *MACRS)


def assert_results(found, expected):
    wanted = {name: None if x is None else pytest.approx(x, rel=1e-6, abs=1e-8) for name, x in expected.items()}
    assert {name: found[name] for name in expected} == wanted


def assert_rows(found, expected, least=1e-6):
    """Within a millionth of each row's largest figure."""
    for name, row in expected.items():
        within = max(1e-6 * max(map(abs, row)), least)
        assert_allclose(np.array(found[name], dtype=float), row, rtol=0, atol=within, err_msg=name)


def assert_matches(run, worked):
    """A run against the calculation by loops, whose search may miss an IRR or find another root."""
    alone = [name for name, roots in run.irr_roots.items() if len(roots) == 1 and worked.results[name] is not None]
    assert_results(run.results, {name: x for name, x in worked.results.items() if "irr" not in name or name in alone})
    assert_rows(run.rows, {name: row for name, row in worked.rows.items() if name in run.rows}, least=1)


def random_deal(random):
    """Any feature may be on. Every deal has the same lines, so that many can be evaluated at once."""
    between, whole, one_of = random.uniform, random.randint, random.choice

    def often(figure, off=0, chance=0.5):
        return figure if random.random() < chance else off

    def shares(count, together=1):
        parts = [often(between(0.2, 1), chance=0.9) for _ in range(count - 1)] + [0.5]
        return [together * part / sum(parts) for part in parts]

    def yearly(low, high):
        return often([between(low, high) for _ in range(life)], None, 0.15)

    life, a_year, months = whole(2, 30), one_of([1, 2, 4, 4, 12]), often(whole(1, 24), whole(25, 60), 0.8)
    life = min(life, 12) if a_year == 12 else life
    term = whole(max(2, life // 3), life)
    grace, balloon = often(whole(0, a_year)), often(between(0, 0.3), chance=0.3)
    repayment = one_of(["level", "equal-principal", "sculpted", "sculpted", "schedule"])
    cost, factor = between(500, 1000) * min(1, life / 12), between(0.2, 0.45)
    deal = {
        "financial_close": f"{whole(2020, 2040)}-{whole(1, 12):02}-01",
        "construction_months": months,
        "life_years": life,
        "periods_per_year": a_year,
        "year_end_month": whole(1, 12),
        "day_count": one_of(["actual/365", "actual/360", "30/360"]),
        **one_of([{"capacity_kw": 1e5}, {"capacity_mw": 100}]),
        **one_of([{"capex": 1e5 * cost}, {"capex_per_kw": cost}, {"capex_per_mw": 1000 * cost}]),
        **one_of([{"annual_energy": 8.76e8 * factor}, {"capacity_factor": factor}]),
        "capex_profile": often(shares(months), None),
        "salvage_value": often(between(-1e7, 2e7)),
        "seasonality": often(shares(12), None),
        "degradation": often(between(0, 0.02)),
        "first_year_output": often(between(0.5, 1), 1),
        "p90_share": between(0.75, 1),
        "energy_case": one_of(["P50", "P50", "P90"]),
        "energy_by_year": yearly(2e8, 3e8),
        "initial_price": between(0.04, 0.09),
        "price_escalation": between(-0.02, 0.03),
        "price_by_year": yearly(0.04, 0.09),
        "contract_years": whole(0, 35),
        "contracted_share": often(between(0, 1), 1),
        "merchant_price": between(0.02, 0.09),
        "merchant_escalation": between(-0.02, 0.03),
        "receivable_days": often(whole(0, 90)),
        "other_revenues": [{"name": "Certificates", "amount": often(between(0, 2e6)), "last_year": whole(1, 15)}],
        "fixed_om_per_kw": between(0, 30),
        "variable_om": between(0, 0.005),
        "insurance_rate": often(between(0, 0.01)),
        "inflation": between(-0.01, 0.05),
        "om_by_year": yearly(0, 5e6),
        "other_costs": [
            {"name": "Lease", "amount": often(between(0, 1e6)), "escalation": between(0, 0.04)},
            {"name": "Grid", "per_kw": often(between(0, 10)), "first_year": whole(1, 8)},
        ],
        "heat_rate": often(between(5000, 9000), chance=0.3),
        "calorific_value": 1e6,
        "fuel_price": between(0.1, 3),
        "fuel_escalation": between(-0.02, 0.04),
        "replacement_cost": often(between(0, 6e6)),
        "replacement_interval": whole(2, 15),
        "replacement_saving_years": often(whole(1, 8), 1),
        "replacement_by_year": yearly(0, 2e6),
        "replacement_depreciation_years": often(whole(1, 12), None),
        "repayment": repayment,
        "repayment_schedule": [0] * grace + shares(term * a_year - grace, 1 - balloon)
        if repayment == "schedule"
        else None,
        "balloon_share": balloon,
        "grace_months": grace * 12 // a_year,
        "debt_fraction": often(between(0, 0.85), None),
        "target_dscr": between(1.1, 2),
        "max_debt_fraction": between(0.5, 0.9),
        "fixed_debt": often(between(0, 8e4) * cost, None, 0.1),
        "gearing_base": one_of(["all-uses", "all-uses", "capex"]),
        "sizing_case": one_of(["P50", "P90"]),
        "cover_after_tax": often(True, False, 0.8),
        "loan_rate": often(between(0, 0.14), chance=0.95),
        "loan_years": term,
        "financing_fee_rate": often(between(0, 0.03)),
        "commitment_fee_rate": often(between(0, 0.01)),
        "closing_costs": often(between(0, 2e6)),
        "funding_order": one_of(["pro-rata", "equity-first"]),
        "reserve_months": often(whole(1, 12), chance=0.7),
        "reserve_rate": often(between(0, 0.06)),
        "covenant_dscr": between(1, 1.3),
        "lockup_dscr": often(between(1, 1.6), None),
        "sweep_share": often(one_of([between(0, 1), 1]), chance=0.4),
        "dividends_from_earnings": often(True, False),
        "shareholder_loan_share": often(between(0, 1), chance=0.4),
        "shareholder_loan_rate": between(0.01, 0.14),
        "tax_rate": between(0, 0.45),
        "carry_losses_forward": often(True, False),
        "depreciation_method": one_of(METHODS),
        "depreciation_years": whole(1, 35),
        "depreciation_rate": between(0.05, 0.8),
        "bonus_depreciation": often(between(0, 1), chance=0.3),
        "asset_classes": [
            {
                "name": name,
                "share": often(between(0, 0.5)),
                "method": one_of(METHODS),
                "years": whole(1, 35),
                "rate": between(0.05, 0.6),
                "bonus": often(between(0, 1)),
            }
            for name in ("Buildings", "Grid")
        ],
        "write_off_at_end": often(True, False),
        "tax_credit_rate": often(between(0, 0.4), chance=0.3),
        "credit_basis_reduction": often(0.5),
        "production_credit": often(between(0, 0.03), chance=0.3),
        "production_credit_escalation": between(0, 0.03),
        "production_credit_years": whole(1, 15),
        "production_credit_rounding": often(0.001),
        "discount_rate": between(0, 0.15),
        "project_discount_rate": often(between(0, 0.12), None),
    }
    return {name: figure for name, figure in deal.items() if figure is not None}
