"""Inputs that can't be meant get a warning, and the templates' own get none."""

import pytest

import modelgen
from modelgen.engine.diagnosis import cautions
from modelgen.engine.evaluation import Evaluation
from modelgen.engine.inputs import input_arrays, periods_needed
from tests.support import TEMPLATES


@pytest.mark.parametrize("template", TEMPLATES)
def test_no_template_warns(template):
    case = modelgen.load_case(template)
    given = input_arrays(case.spec, list(case.inputs_by_scenario().values()))
    assert cautions(Evaluation(case.spec, given, periods_needed(case.spec, given))) == {}


@pytest.mark.parametrize(
    ("template", "change", "says"),
    [
        (
            "wind-farm",
            {"capex": "140 Cr"},
            "bond_amount is 4,87,50,00,000, more than the whole capex of 1,40,00,00,000",
        ),
        (
            "wind-farm",
            {"degradation": 0.5},
            'degradation is 50.00%, and is usually at most 5%. If you mean 0.5%, write "0.5%"',
        ),
        ("wind-farm", {"annual_energy": 215_000}, "out of proportion"),
        ("wind-farm", {"initial_price": 3_000}, "out of proportion"),
        ("wind-farm", {"price_escalation": 0.5}, "usually −15% to 20%"),
        ("wind-farm", {"salvage_value": "4950 Cr"}, "salvage_value is"),
        ("pv-plant", {"capex": [4, 8]}, "out of proportion"),
        ("heat-pump", {"investment": 2.56}, "out of proportion"),
        ("transformer", {"salvage_value": "5 lakh"}, "more than the investment"),
        ("bond", {"market_price": 94}, "not as a percentage of par"),
        ("book-return", {"investment": 9.6}, "out of proportion"),
        ("car-loan", {"loan_rate": 0.9}, "loan_rate is 90.00%"),
        ("mortgage", {"loan_years": 60}, "usually at most 50"),
        ("gas-plant", {"heat_rate": 7_900}, "usually 860 to 6,000"),
        ("gas-plant", {"fuel_price": 8_000}, "same unit of fuel"),
        ("wind-leverage", {"capacity_mw": 56_000}, "capacity_mw is"),
        ("rooftop-solar", {"system_cost": 36}, "out of proportion"),
    ],
)
def test_a_slip_is_named_once(template, change, says):
    warnings = modelgen.run(template, change).warnings
    assert sum(says in warning for warning in warnings) == 1
