import json

import pytest

from modelgen.audit.against import Against
from tests.audit.against.sheets import HEAT_PUMP, LEVERAGED, RESULTS, WIND_FARM, Style, build
from tests.audit.workbooks import context_of

CASES = {
    "wind": (WIND_FARM, 14, Against("wind-farm")),
    "pump": (HEAT_PUMP, 14, Against("heat-pump")),
    "plant": (LEVERAGED, 25, Against("wind-leverage", {"debt_fraction": "70%"})),
}
COSTS = ("capex", "fixed", "variable", "coupon", "redeemed", "out", "tax", "cost", "upkeep", "service")
STYLES = {
    "across": Style(),
    "down, calendar years": Style(down=True, first=2025),
    "from year 1, no saved values": Style(first=1, cached=False),
    "values in lakhs, costs negative": Style(first="Year {}", digits=1, scale=100, negated=COSTS),
    "values in crores, down": Style(down=True, digits=3),
    "values in rupees, rows missing": Style(digits=0, scale=1e7, hidden=("in", "out", "profit", "dep0", "margin")),
}
MISTAKES = [
    ("wind", "variable", {2: 3, 3: "={variable_}*1.03"}, 3, "variable_cost_escalation) were 3%; the case says 5%"),
    ("wind", "price", {0: 3, 1: "={price_}*1.03"}, 1, "price_escalation) were 3%"),
    ("wind", "price", 3, 1, "price_escalation) were 0%"),
    ("wind", "units", {2: 21.5}, 2, "first_year_output) were 100%"),
    ("wind", "fixed", "=2.625*1.03^({t}+1)", 0, ""),
    ("wind", "variable", {2: 3, 3: "={variable_}*1.05", 8: 5.2, 9: "={variable_}*1.05"}, 8, ""),
    ("wind", "coupon", {1: "=487.5*6%", 14: None}, 13, "bond_coupons) were 13; the case says 12"),
    ("wind", "coupon", {1: "=487.5*8%", 13: None}, 1, "bond_rate) were 8%"),
    ("wind", "redeemed", {14: 487.5}, 13, "bond_repayment_year) were 14"),
    ("wind", "capex", {0: 225, 1: 552, 2: 112.5, 3: None}, 1, ""),
    ("wind", "scrap", {14: 49.5}, 14, "salvage_value"),
    ("wind", "out", "={capex}+{fixed}+{variable}+{redeemed}", 1, "Interest on bonds"),
    ("wind", "profit", "={sales}-{fixed}-{variable}-{coupon}", 14, "Salvage value"),
    ("wind", "dep", "={dep0}+{dep1}", 2, ""),
    ("wind", "taxable", "={profit}", 0, "Depreciation"),
    ("wind", "tax", "={taxable}*0.3", 0, "tax_rate) were 30%"),
    ("wind", "tax", "=MAX(0,{taxable}*0.28)", 0, ""),
    ("wind", "flow", "={in}-{out}+{tax}", 0, 'takes "Tax" with the wrong sign'),
    ("wind", "factor", "=1/1.12^{t}", 1, "discount_rate) were 12%"),
    ("wind", "factor", "=1/1.15^({t}+1)", 0, "one period too many"),
    ("pump", "saved", "=(270000*7.44+356000)*1.05^{t}/10^7", 1, "savings_escalation) were 5%"),
    ("pump", "saved", "=2372000*1.03^{t}/10^7", 0, ""),
    ("pump", "credit", {0: "={cost}*20%", 1: None}, 0, "tax_credit_rate) were 20%"),
    ("pump", "dep", {1: "=2.56/5", 6: None}, 0, "one period late"),
    ("pump", "benefit", "={credit}+{dep}", 0, ""),
    ("pump", "pv", "={flow}/1.1^{t}", 1, "discount_rate) were 10%"),
    ("plant", "units", {1: "=56*8760*0.35/1000"}, 1, "capacity_factor) were 35%"),
    ("plant", "upkeep", "={units}*0.54/10", 1, "variable_om) were 0.54"),
    ("plant", "service", {1: "=PMT(0.12,10,-340*0.7)", 11: None}, 1, "loan_rate) were 12%"),
    ("plant", "service", {1: "=PMT(0.11,10,-340*0.7)", 12: None}, 11, ""),
    ("plant", "pv", "={flow}/1.11^{t}", 1, "discount_rate) were 11%"),
]


def check(case, changes=None, style=STYLES["across"], **options):
    rows, last_year, against = CASES[case]
    rows = rows | {name: (rows[name][0], rule) for name, rule in (changes or {}).items()}
    built = build(rows, options.pop("last_year", last_year), style, **options)
    faults, supplement = against(context_of(built.data, recalculate=not style.cached))
    json.dumps(supplement.data, allow_nan=False)
    return built, faults, supplement.data


def first_cells(data):
    return [departure["cells"][0] for departure in data["departures"]]


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("case", CASES)
def test_right_sheets_pass(case, style):
    _, faults, data = check(case, style=STYLES[style])
    assert faults == []
    assert {"cash_flow", "discounted_cash_flow", "npv"} <= {match["row"] for match in data["matches"]}
    assert {match["outcome"] for match in data["matches"]} == {"agrees"}


def traced(case, row, rule, year, words, style):
    built, faults, data = check(case, {row: rule}, style)
    assert first_cells(data) == [built.at(row, year)], [fault.message for fault in faults]
    [fault] = faults
    assert words in fault.message
    return built, data


@pytest.mark.parametrize("mistake", MISTAKES, ids=lambda one: f"{one[0]}-{one[1]}-{one[3]}")
def test_each_mistake_is_traced_to_its_row_with_its_effect(mistake):
    built, data = traced(*mistake, STYLES["across"])
    context = context_of(built.data)
    npv = context.number(("Model", int(built.at("npv")[1:]), 2))
    assert data["departures"][0]["effect"]["after"] == pytest.approx(npv * 1e7, rel=1e-6)


@pytest.mark.parametrize("number", range(len(MISTAKES)))
def test_and_in_other_layouts(number):
    styles = list(STYLES.values())[1:]
    mistake, style = MISTAKES[number], styles[number % len(styles)]
    traced(*mistake, style._replace(hidden=tuple(set(style.hidden) - {mistake[1]})))
