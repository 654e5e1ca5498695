"""Inputs typed into one workbook, against the engine, and both against a plain loop."""

import numpy_financial
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import modelgen
from modelgen.reader import open_workbook, parse_reference
from modelgen.reader.recalc import load_engine

rates = st.one_of(st.just(0.0), st.integers(1, 2500).map(lambda points: points / 10_000))
money = st.one_of(st.just(0.0), st.integers(10**5, 10**10).map(float))


@st.composite
def wind_inputs(draw):
    final = draw(st.integers(1, 19))
    issue = draw(st.integers(0, final))
    repayment = draw(st.integers(issue, final))
    with_rates = "price_escalation fixed_cost_escalation variable_cost_escalation degradation bond_rate"
    with_rates += " tax_rate tax_credit_rate discount_rate first_year_output"
    with_money = "annual_energy bond_amount salvage_value closure_cost initial_fixed_cost initial_variable_cost"
    return (
        {name: draw(rates) for name in with_rates.split()}
        | {name: draw(money) for name in with_money.split()}
        | {
            "initial_price": draw(st.integers(0, 900)) / 100,
            "final_year": final,
            "first_operating_year": draw(st.integers(0, final)),
            "capex": draw(st.lists(money, min_size=1, max_size=final + 1)),
            "bond_issue_year": issue,
            "bond_repayment_year": repayment,
            "bond_coupons": draw(st.integers(0, repayment - issue)),
            "depreciation_years": draw(st.integers(1, 25)),
            "carry_losses_forward": draw(st.booleans()),
        }
    )


def cash_flow_by_loop(i):
    flows, losses, credits = [], 0.0, 0.0
    for year in range(i["final_year"] + 1):
        age, last = year - i["first_operating_year"], year == i["final_year"]
        share = 0 if age < 0 else i["first_year_output"] if age == 0 else (1 - i["degradation"]) ** age
        profit = i["annual_energy"] * share * i["initial_price"] * (1 + i["price_escalation"]) ** year
        profit -= i["initial_fixed_cost"] * (1 + i["fixed_cost_escalation"]) ** year
        profit -= i["initial_variable_cost"] * (1 + i["variable_cost_escalation"]) ** age if age >= 0 else 0
        profit -= i["bond_amount"] * i["bond_rate"] * (0 < year - i["bond_issue_year"] <= i["bond_coupons"])
        profit += (i["salvage_value"] - i["closure_cost"]) * last
        spent = dict(enumerate(i["capex"]))
        written_off = sum(amount for when, amount in spent.items() if 0 <= year - when < i["depreciation_years"])
        taxable = profit - written_off / i["depreciation_years"]
        credits += spent.get(year, 0) * i["tax_credit_rate"]
        if i["carry_losses_forward"]:
            taxable, losses = max(taxable - losses, 0), max(losses - taxable, 0)
            tax, credits = max(taxable * i["tax_rate"] - credits, 0), max(credits - taxable * i["tax_rate"], 0)
        else:
            tax, credits = taxable * i["tax_rate"] - credits, 0
        bonds = i["bond_amount"] * ((year == i["bond_issue_year"]) - (year == i["bond_repayment_year"]))
        flows.append(profit + bonds - spent.get(year, 0) - tax)
    return flows


@settings(max_examples=40)
@given(wind_inputs())
def test_the_engine_and_the_workbook_follow_any_inputs(built, inputs):
    flows = cash_flow_by_loop(inputs)
    run = modelgen.run("wind-farm", inputs)
    assert run.rows["cash_flow"] == pytest.approx(flows, rel=1e-9, abs=1e-3)
    assert run.results["npv"] == pytest.approx(numpy_financial.npv(inputs["discount_rate"], flows), rel=1e-9, abs=1e-3)

    book = open_workbook(built("wind-farm"))

    def cells(name):
        area = parse_reference(book.defined_name(name).formula)
        return [(area.sheet, area.top, column) for column in range(area.left, area.right + 1)]

    typed = {}
    for name, value in inputs.items():
        entries = [*value, *[None] * 20] if isinstance(value, list) else [value]
        typed |= dict(zip(cells(f"in_{name}"), entries, strict=False))
    (values,) = load_engine("formualizer").recalculate(book, [typed])
    for name, expected in run.results.items():
        if name != "irr":  # which root a sheet finds depends on its guess
            found = values.get(*cells(f"out_{name}")[0])
            slack = 1e-3 if run.case.spec[name].unit.is_money else 1e-9
            assert found == ("n/a" if expected is None else pytest.approx(expected, rel=1e-9, abs=slack)), name


def test_the_levelised_cost_is_the_price_that_breaks_even_before_tax_and_bonds():
    plain = {"tax_rate": 0, "bond_amount": 0, "price_escalation": 0}
    price = modelgen.run("wind-farm", plain).results["lcoe"]
    assert modelgen.run("wind-farm", plain | {"initial_price": price}).results["npv"] == pytest.approx(0, abs=1e-3)
