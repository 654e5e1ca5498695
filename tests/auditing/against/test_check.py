import json

import pytest

import modelgen
from modelgen.auditing.against import Against
from tests.auditing.against.sheets import HEAT_PUMP, LEVERAGED, RESULTS, WIND_FARM, Style, build
from tests.auditing.workbooks import anatomy_of, workbook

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
    faults, supplement = against(anatomy_of(built.data, recalculate=not style.cached))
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
    anatomy = anatomy_of(built.data)
    npv = anatomy.number(("Model", int(built.at("npv")[1:]), 2))
    assert data["departures"][0]["effect"]["after"] == pytest.approx(npv * 1e7, rel=1e-6)


@pytest.mark.parametrize("number", range(len(MISTAKES)))
def test_and_in_other_layouts(number):
    styles = list(STYLES.values())[1:]
    mistake, style = MISTAKES[number], styles[number % len(styles)]
    traced(*mistake, style._replace(hidden=tuple(set(style.hidden) - {mistake[1]})))


def renamed(rows, labels):
    return {name: (label, rule) for (name, (_, rule)), label in zip(rows.items(), labels, strict=True)}


def against_wind(rows, style=STYLES["across"], against=CASES["wind"][2], last_year=14, **options):
    built = build(rows, last_year, style, **options)
    faults, supplement = against(anatomy_of(built.data))
    return built, faults, supplement.data


def changed(**rules):
    return WIND_FARM | {name: (WIND_FARM[name][0], rule) for name, rule in rules.items()}


@pytest.mark.parametrize("number", [None, 0, 1, 5, 7, 9, 13, 15, 18])
def test_labels_that_say_nothing(number):
    _, row, rule, year, _ = MISTAKES[number or 0]
    rows = WIND_FARM if number is None else changed(**{row: rule})
    built, _, data = against_wind(renamed(rows, [f"Zeile {letter}" for letter in "BCDEFGHIJLNOPQRTUVWYZÄ"]))
    assert first_cells(data) == ([] if number is None else [built.at(row, year)])


@pytest.mark.parametrize("digits", [None, 2])
def test_three_mistakes_are_three_findings_whose_effects_add_up(digits):
    rows = changed(price=MISTAKES[1][2], variable=MISTAKES[0][2], tax="={taxable}*0.3")
    built, _, data = against_wind(rows, Style(digits=digits))
    assert sorted(first_cells(data)) == sorted([built.at("price", 1), built.at("variable", 3), built.at("tax", 0)])
    npv = anatomy_of(built.data).number(("Model", int(built.at("npv")[1:]), 2))
    assert data["departures"][-1]["effect"]["after"] == pytest.approx(npv * 1e7, rel=1e-4)


@pytest.mark.parametrize("digits", [None, 2])
@pytest.mark.parametrize(
    "rules",
    [
        {"in": "={sales}+{scrap}", "flow": "={in}+{bonds}-{out}-{tax}"},
        {"out": "={fixed}+{variable}+{coupon}", "flow": "={in}-{out}-{capex}-{redeemed}-{tax}"},
        {"out": "={capex}+{fixed}+{variable}+{coupon}+{redeemed}+{tax}", "flow": "={in}-{out}"},
        {"profit": "={sales}-{fixed}-{variable}", "taxable": "={profit}+{scrap}-{coupon}-{dep}"},
        {"dep": None, "taxable": "={profit}-{dep0}-{dep1}-{dep2}"},
        {"price": {2: "=3*1.02^{t}"}},
        {"factor": "=1.15^{t}", "pv": "={flow}/{factor}"},
        {"factor": "=ROUND(1/1.15^{t},3)"},
        {"price": "=ROUND(3*1.02^{t},2)"},
    ],
)
def test_other_right_ways_to_build_it_pass(rules, digits):
    assert against_wind(changed(**rules), Style(digits=digits))[1] == []


def test_a_row_that_is_left_out_is_traced_to_the_first_total_without_it():
    rows = changed(out="={capex}+{fixed}+{coupon}+{redeemed}", profit="={sales}+{scrap}-{fixed}-{coupon}")
    del rows["variable"]
    built, faults, data = against_wind(rows, Style(digits=4))
    assert first_cells(data) == [built.at("out", 2)]
    assert "Variable costs" in faults[0].message
    assert data["not_in_sheet"].count("variable_costs") == 1


def test_a_wrong_input_cell_is_named():
    rows = changed(variable={2: 3, 3: "={variable_}*(1+$E$1)"})
    [fault] = against_wind(rows, extra={"D1": "Growth of running costs", "E1": 0.03})[1]
    assert "That value is in Model!E1" in fault.message


def test_only_the_cell_that_was_typed_over_is_to_be_fixed():
    built, _, data = against_wind(changed(variable=MISTAKES[5][2]))
    assert data["departures"][0]["cells"] == [built.at("variable", 8)]


def test_an_npv_that_departs_though_every_row_agrees():
    built, faults, data = against_wind(WIND_FARM, results={"npv": ("Net present worth", "=NPV(0.15,{flow})")})
    assert first_cells(data) == [built.at("npv")]
    assert "one period too many" in faults[0].message


def test_either_irr_is_right():
    results = RESULTS | {"irr": ("IRR", "=IRR({flow},1)"), "low": ("NPV at 5%", "=NPV(0.05,{flow})*1.05")}
    assert against_wind(WIND_FARM, results=results)[1] == []


@pytest.mark.parametrize(("last_year", "words"), [(13, "runs on to year 14"), (15, "after year 14")])
def test_a_timeline_of_another_length(last_year, words):
    [fault] = against_wind(changed(scrap={14: 495, 15: None}), last_year=last_year)[1]
    assert words in fault.message


@pytest.mark.parametrize(
    "data",
    [
        workbook({"A1": "Shopping", "B1": 12}),
        workbook({}),
        build(HEAT_PUMP, 14).data,
        build(dict(list(WIND_FARM.items())[:5]), 14, results={}).data,
    ],
    ids=["a list", "empty", "another project", "only the revenue"],
)
def test_too_little_matched_is_a_failure(data):
    faults, _ = CASES["wind"][2](anatomy_of(data))
    assert [(fault.severity, fault.cells) for fault in faults] == [("error", ())]
    assert "Too little" in faults[0].message


def test_a_monthly_loan_down_the_page():
    sheet = {
        "A1:F1": ["Month", "Owed at the start", "EMI", "Interest part", "Principal part", "Owed at the end"],
        "A2:A61": range(1, 61),
        "B2": 800_000,
        "B3:B61": "=F2",
        "C2:C61": "=PMT(0.105/12,60,-$B$2)",
        "D2:D61": "=B2*0.105/12",
        "E2:E61": "=C2-D2",
        "F2:F61": "=B2-E2",
    }
    loan = {
        "purchase_price": 800_000,
        "down_payment": 0,
        "loan_rate": "10.5%",
        "loan_years": 5,
        "payments_per_year": 12,
    }
    against = Against("car-loan", loan)
    assert against(anatomy_of(sheet))[0] == []
    _, supplement = against(anatomy_of(sheet | {"D2:D61": "=B2*0.115/12"}))
    assert [(one["row"], one["input"]["value"]) for one in supplement.data["departures"]] == [("interest", 0.115)]


def test_results_worked_out_above_a_short_table():
    rows = {"flow": ("Equity flows", {0: "=-340*0.3", 1: "=$H$1-$K$1", 11: "=$H$1"})}
    extra = {
        "D1": "Annual generation (kWh)",
        "E1": "=56000*8760*0.3",
        "G1": "Net annual revenue",
        "H1": "=E1*4.05/10^7",
    }
    extra |= {"J1": "Annual loan instalment", "K1": "=238*0.1698"}
    options = {"against": CASES["plant"][2], "last_year": 25, "results": {"irr": ("Return on equity", "=IRR({flow})")}}
    assert against_wind(rows, extra=extra, **options)[1] == []
    assert first_cells(against_wind(rows, extra=extra | {"K1": "=PMT(0.11,12,-238)"}, **options)[2]) == ["K1"]
    assert first_cells(against_wind(rows, extra=extra | {"E1": "=56000*8760*0.25"}, **options)[2]) == ["E1"]


@pytest.mark.parametrize(
    "template", ["wind-farm", "wind-leverage", "car-loan", "pv-plant", "transformer", "gas-project"]
)
def test_our_own_workbook_agrees_with_its_case(template, tmp_path):
    modelgen.build(template, tmp_path / "own.xlsx", verify=False)
    assert Against(template)(anatomy_of((tmp_path / "own.xlsx").read_bytes()))[0] == []


@pytest.mark.parametrize("options", [{"style": Style(cached=False)}, {"extra": {"E1": 0}}])
def test_figures_that_cannot_be_read_are_a_failure(options):
    faults = against_wind(changed(pv="={flow}*{factor}+IF({t}=9,1/$E$1,0)"), **options)[1]
    assert "Too little" in faults[-1].message


def test_a_table_in_whole_crores_passes():
    assert against_wind(WIND_FARM, Style(digits=0))[1] == []


def test_a_second_appraisal_and_other_extras_are_let_be():
    extras = {
        "gross": ("Cash flow before tax", "={in}-{out}"),
        "real": ("Real price", "={price}/1.01^{t}"),
        "low": ("Discount factor at 5%", "=1/1.05^{t}"),
        "worth": ("Discounted cash flow at 5%", "={low}*{flow}"),
        "so_far": ("Cumulative cash flow at 5%", {0: "={worth}", 1: "={so_far_}+{worth}"}),
    }
    assert against_wind(WIND_FARM | extras)[1] == []


def test_a_plain_irr_may_be_the_projects():
    rows = LEVERAGED | {"whole": ("Project cash flow", {0: -340, 1: "={margin}"})}
    assert (
        against_wind(rows, against=CASES["plant"][2], last_year=25, results={"irr": ("IRR", "=IRR({whole})")})[1] == []
    )
