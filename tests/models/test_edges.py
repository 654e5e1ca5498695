"""Zero rates, one-year lives and results that don't exist: right values, and no error in any cell."""

import numpy_financial
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import modelgen
from tests.support import named_cells

NO_IRR = {"irr": None, "external_rate_of_return": None}
EDGES = [
    (
        "car-loan",
        {"loan_rate": 0, "discount_rate": 0},
        {"payment": 160_000, "total_interest": 0, "payments_pv": 800_000},
    ),
    ("mortgage", {"loan_rate": "0.001%"}, {"payment": numpy_financial.pmt(1e-5 / 12, 360, -2_115_000)}),
    ("car-loan", {"loan_years": 1}, {"payment": 884_000}),
    ("car-loan", {"loan_rate": 0, "first_payment_at_signing": True}, {"payment": 800_000 / 6}),
    ("car-loan", {"down_payment": "10 lakh"}, {"payment": 0, "borrowing_benefit": 0}),
    ("rooftop-solar", {"loan_rate": 0, "discount_rate": 0}, {"monthly_payment": 50_000, "npv": 2_400_000}),
    ("heat-pump", {"life_years": 1}, {"npv": -14_121_600, "annual_worth": None, "payback": None} | NO_IRR),
    ("wind-leverage", {"debt_fraction": 1, "loan_rate": 0}, {"loan_payment": 340e6, "payback": 0} | NO_IRR),
    ("wind-leverage", {"life_years": 1, "loan_years": 1}, {"project_irr": 596_030_400 / 3.4e9 - 1}),
    ("gas-plant", {"capacity_factor": 0}, {"lcoe": None, "project_irr": None, "profitability_index": 0}),
    ("bond", {"discount_rate": 0, "years_remaining": 1}, {"npv": 1200, "yield_to_maturity": 1200 / 9400}),
    ("transformer", {"discount_rate": 0}, {"annual_capital_cost": 50_000, "annual_worth": 40_000}),
    ("transformer", {"life_years": 1}, {"annual_worth": -170_000, "payback": None}),
    ("book-return", {"depreciation_years": 1}, {"return_on_book": 0.45}),
    ("book-return", {"investment": 0, "hurdle_rate": ""}, {"return_on_book": None}),
    ("pv-plant", {"initial_revenue": 0, "salvage_value": 0}, {"payback_whole_years": None} | NO_IRR),
    ("payback", {"cash_flows": [-100, 250, -170]}, {"irr": None, "payback": None}),
    ("payback", {"cash_flows": [100, 50]}, {"payback": 0, "profitability_index": None} | NO_IRR),
    ("payback", {"cash_flows": [0]}, {"npv": 0, "annual_worth": None} | NO_IRR),
    ("payback", {"cash_flows": [-100, 150, -100, 100]}, {"payback": 2.5, "payback_whole_years": 3}),
    ("payback", {"cash_flows": [-0.3, 0.1, 0.2]}, {"payback": 2, "irr": 0}),
    ("payback", {"cash_flows": [-1, 0.499, 0.499]}, {"payback": None}),
    ("wind-farm", {"final_year": 2, "bond_amount": 0, "discount_rate": 0}, {"payback": None}),
]


@pytest.mark.parametrize(("template", "inputs", "expected"), EDGES)
def test_edge(template, inputs, expected, tmp_path):
    build = modelgen.build(template, tmp_path, overrides=inputs)
    assert {name: build.run.results[name] for name in expected} == pytest.approx(expected, abs=1e-5)
    assert [finding for finding in build.verification.findings if finding.rule != "failed-check"] == []
    workbook = openpyxl.load_workbook(build.path, data_only=True)
    assert not [
        cell.coordinate for sheet in workbook for row in sheet.iter_rows() for cell in row if cell.data_type == "e"
    ]
    for name in (name for name, value in expected.items() if value is None):
        assert named_cells(workbook, f"out_{name}")[0].value == "n/a"


@given(
    st.lists(st.integers(-1000, 1000).map(float), min_size=2, max_size=12).filter(lambda f: min(f) < 0 < max(f)),
    st.integers(0, 40),
    st.integers(0, 40),
)
def test_appraisal_against_numpy_financial(flows, discount, reinvestment):
    inputs = {"cash_flows": flows, "discount_rate": discount / 100, "reinvestment_rate": reinvestment / 100}
    results = modelgen.run("payback", inputs).results
    npv = numpy_financial.npv(discount / 100, flows)
    assert results["npv"] == pytest.approx(npv, abs=1e-9)
    assert results["external_rate_of_return"] == pytest.approx(
        numpy_financial.mirr(flows, discount / 100, reinvestment / 100)
    )
    assert results["annual_worth"] == pytest.approx(numpy_financial.pmt(discount / 100, len(flows) - 1, -npv), abs=1e-9)
