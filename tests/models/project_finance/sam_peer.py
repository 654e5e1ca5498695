"""NREL's SAM Single Owner model (nrel-pysam), run on a case given under project-finance's input names."""

from PySAM import Singleowner

HOURS = 8760
SCHEDULES = {
    # IRS Publication 946, table A-1. SAM has the 5-year and 15-year classes built in.
    "macrs-7": [14.29, 24.49, 17.49, 12.49, 8.93, 8.92, 8.93, 4.46],
}
CLASSES = ("macrs_5", "macrs_15", "sl_5", "sl_15", "sl_20", "sl_39", "custom")
# SAM's straight lines over 15 and 39 years are rounded tables, so those go in as custom schedules.
BUILT_IN = {"macrs-5": "macrs_5", "macrs-15": "macrs_15", ("half-year", 5): "sl_5", ("half-year", 20): "sl_20"}
RESULTS = {
    "equity_npv": "project_return_aftertax_npv",
    "debt": "size_of_debt",
    "equity": "size_of_equity",
    "min_dscr": "min_dscr",
}
IN_HUNDREDTHS = {"equity_irr": "project_return_aftertax_irr", "lcoe_nominal": "lcoe_nom", "lcoe_real": "lcoe_real"}
ROWS = {
    "energy": "cf_energy_net",
    "electricity_revenue": "cf_energy_value",
    "operating_costs": "cf_operating_expenses",
    "ebitda": "cf_ebitda",
    "interest": "cf_debt_payment_interest",
    "principal": "cf_debt_payment_principal",
    "debt_balance": "cf_debt_balance",
    "reserve_balance": "cf_reserve_debtservice",
    "depreciation": "cf_feddepr_total",
    "taxable_income": "cf_fedtax_income_with_incentives",
    "equity_cash_flow": "cf_project_return_aftertax",
}


def run_sam(inputs: dict) -> dict:
    """SAM's `results` and `rows`, under our names. Rates go in and come out as fractions."""
    sam = sam_model(inputs)
    sam.execute(0)
    results = {name: getattr(sam.Outputs, theirs) for name, theirs in RESULTS.items()}
    results |= {name: getattr(sam.Outputs, theirs) / 100 for name, theirs in IN_HUNDREDTHS.items()}
    if not results["debt"]:
        results["min_dscr"] = None
    return {
        "results": {name: figure if figure == figure else None for name, figure in results.items()},
        "rows": {name: list(getattr(sam.Outputs, theirs)) for name, theirs in ROWS.items()},
    }


def sam_model(inputs: dict):
    """The model, set up and not yet run. Whatever `inputs` doesn't name is off."""
    sam = Singleowner.default("FlatPlatePVSingleOwner")
    for settings in (_plant, _debt, _tax, _depreciation):
        for name, setting in settings(inputs).items():
            sam.value(name, setting)
    return sam


def _percent(inputs, name):
    return 100 * inputs.get(name, 0)


def _plant(inputs):
    (capex,) = inputs["capex"]
    return {
        "analysis_period": inputs["life_years"],
        "system_use_lifetime_output": 0,
        "gen": [inputs["annual_energy"] / HOURS] * HOURS,
        "system_capacity": inputs["capacity_kw"],
        "degradation": [_percent(inputs, "degradation")],
        "total_installed_cost": capex,
        "ppa_soln_mode": 1,
        "ppa_price_input": [inputs["initial_price"]],
        "ppa_escalation": _percent(inputs, "price_escalation"),
        "om_capacity": [inputs.get("fixed_om_per_kw", 0)],
        "om_production": [1000 * inputs.get("variable_om", 0)],
        "insurance_rate": _percent(inputs, "insurance_rate"),
        "salvage_percentage": 100 * inputs.get("salvage_value", 0) / capex,
        "inflation_rate": _percent(inputs, "inflation"),
        "real_discount_rate": 100 * ((1 + inputs["discount_rate"]) / (1 + inputs.get("inflation", 0)) - 1),
        "equip1_reserve_cost": 0,
        "months_working_reserve": 0,
    }


def _debt(inputs):
    sculpted = inputs.get("repayment") == "sculpted"
    return {
        "debt_option": int(sculpted),
        "payment_option": int(inputs.get("repayment") == "equal-principal"),
        "debt_percent": _percent(inputs, "debt_fraction"),
        "dscr": inputs.get("target_dscr", 1),
        "dscr_limit_debt_fraction": int("max_debt_fraction" in inputs),
        "dscr_maximum_debt_fraction": 100 * inputs.get("max_debt_fraction", 1),
        "term_int_rate": _percent(inputs, "loan_rate"),
        "term_tenor": inputs.get("loan_years", 0),
        "loan_moratorium": inputs.get("grace_years", 0),
        "cost_debt_fee": _percent(inputs, "financing_fee_rate"),
        "cost_debt_closing": inputs.get("closing_costs", 0),
        "construction_financing_cost": 0,
        "dscr_reserve_months": inputs.get("reserve_months", 0),
        "reserves_interest": _percent(inputs, "reserve_rate"),
    }


def _tax(inputs):
    return {
        "federal_tax_rate": [_percent(inputs, "tax_rate")],
        "state_tax_rate": [0],
        "itc_fed_percent": [_percent(inputs, "tax_credit_rate")],
        "itc_fed_percent_deprbas_fed": {0: 0, 0.5: 1}[inputs.get("credit_basis_reduction", 0)],
        "ptc_fed_amount": [inputs.get("production_credit", 0)],
        "ptc_fed_escal": _percent(inputs, "production_credit_escalation"),
        "ptc_fed_term": inputs.get("production_credit_years", 0),
    }


def _depreciation(inputs):
    method, years = inputs["depreciation_method"], inputs.get("depreciation_years")
    if method == "straight-line":
        schedule = [100 / years] * years
    elif method == "half-year":
        schedule = [50 / years, *[100 / years] * (years - 1), 50 / years]
    else:
        schedule = SCHEDULES.get(method, [0])
    chosen = BUILT_IN.get((method, years)) or BUILT_IN.get(method, "custom")
    # SAM reads a schedule of one entry as a rate for every year.
    settings = {"depr_custom_schedule": [*schedule, 0]}
    for name in CLASSES:
        settings |= {f"depr_alloc_{name}_percent": 100 * (name == chosen), f"depr_itc_fed_{name}": int(name == chosen)}
    return settings
