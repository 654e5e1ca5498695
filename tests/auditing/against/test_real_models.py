"""Sheets as a developer builds them, against project-finance: many rows, and conventions of their own."""

import pytest

import modelgen
from modelgen.auditing.against import Against
from modelgen.errors import ModelgenError
from modelgen.models.project_finance import ProjectFinance
from tests.auditing.workbooks import anatomy_of
from tests.support import SHARED

SOLAR = {
    "capacity_kw": 1000,
    "capex": [1_000_000],
    "life_years": 12,
    "annual_energy": 1_712_300,
    "degradation": 0.01,
    "initial_price": 0.11,
    "fixed_om_per_kw": 30,
    "inflation": 0.02,
    "repayment": "level",
    "debt_fraction": 0.6,
    "loan_rate": 0.06,
    "loan_years": 10,
    "tax_rate": 0,
    "depreciation_method": "straight-line",
    "depreciation_years": 10,
    "discount_rate": 0.08,
}
ROWS = {
    2: ("Days in year", None, "=IF(MOD(D1,4)=0,366,365)"),
    3: ("Operational flag", 0, 1),
    4: ("Generation (kWh)", None, "=1712300*0.99^(D1-1)"),
    5: ("Revenue", None, "=D4*0.11"),
    6: ("Land lease", None, "=10000*1.02^(D1-1)"),
    7: ("Site services", None, "=20000*1.02^(D1-1)"),
    8: ("Inverter fund", None, 0),
    9: ("Total expenses", None, "=SUM(D6:D8)"),
    10: ("EBITDA", None, "=D5-D9"),
    11: ("Target DSCR", None, "=$B$22"),
    12: ("Debt service", None, "=IF(D1<=10,PMT(0.06,10,-600000),0)"),
    13: ("Debt interest", None, "=IF(D1<=10,C15*0.06,0)"),
    14: ("Debt principal paid", None, "=D12-D13"),
    15: ("Debt principal remaining", 600_000, "=C15-D14"),
    16: ("DSCR", None, "=IF(D12>0,D10/D12,0)"),
    17: ("Cash flow to equity", -400_000, "=D10-D13-D14"),
}


def solar(changes=None):
    sheet = {"A1": "Year", "C1:O1": range(13), "A20": "Project IRR, levered", "B20": "=IRR(C17:O17)"}
    for row, (label, first, later) in ROWS.items():
        sheet |= {f"A{row}": label, f"C{row}": first, f"D{row}:O{row}": later}
    return sheet | {"A22": "Target", "B22": 1.3} | (changes or {})


def check(changes=None, **inputs):
    faults, supplement = Against(ProjectFinance, SOLAR | inputs)(anatomy_of(solar(changes)))
    return faults, supplement, {match["label"]: match for match in supplement.data["matches"]}


def test_plainly_labelled_rows_match_and_flags_and_targets_do_not():
    faults, _, matches = check(covenant_dscr=1.0)
    assert faults == []
    rows = {label: match["row"] for label, match in matches.items()}
    assert rows.items() >= {
        ("Total expenses", "operating_costs"),
        ("Debt interest", "interest"),
        ("Debt principal paid", "principal"),
        ("Debt principal remaining", "loan_balance"),
        ("DSCR", "dscr"),
        ("Project IRR, levered", "irr"),
    }
    assert not rows.keys() & {"Operational flag", "Target DSCR", "Land lease", "Site services", "Inverter fund"}


DATES = {"A30": "Paid on", "C30": 43831, "D30:O30": "=C30+IF(D1=1,380,D2)"}


@pytest.mark.parametrize(
    ("changes", "row", "kind"),
    [
        ({"D4:O4": "=1712300*(1-0.01*(D1-1))"}, "Generation (kWh)", "degradation"),
        ({"D13:O13": "=IF(D1<=10,C15*0.06*D2/365,0)"}, "Debt interest", "day-count"),
        (DATES | {"B20": "=XIRR(C17:O17,C30:O30)"}, "Project IRR, levered", "dates"),
        ({"D8:O8": "=IF(D1=7,45000,0)"}, "Total expenses", "extra-line"),
        ({"G5": "=G4*0.11+150"}, "Revenue", "negligible"),
    ],
)
def test_a_convention_is_no_error(changes, row, kind):
    faults, supplement, matches = check(changes)
    assert {fault.severity for fault in faults} <= {"info", "warning"}, [fault.message for fault in faults]
    assert supplement.data["conventions"][0]["kind"] == kind
    assert matches[row]["outcome"] == ("negligible" if kind == "negligible" else "convention")
    assert (supplement.data["ok"], supplement.data["departures"]) == (True, [])


@pytest.mark.parametrize(
    ("changes", "row"),
    [
        ({"D16:O16": "=D10/PMT(0.06,10,-600000)"}, "DSCR"),
        ({"C15": None, "D13": "=600000*0.06", "D15": "=600000-D14"}, "Debt principal remaining"),
    ],
)
def test_a_row_that_is_only_shown_otherwise_is_no_finding(changes, row):
    faults, supplement, matches = check(changes)
    assert (faults, matches[row]["outcome"]) == ([], "convention")
    assert any(note.startswith(row) for note in supplement.notes)


@pytest.mark.parametrize(
    ("changes", "row", "words"),
    [
        ({"D5:O5": "=D4*0.12"}, "revenue", "were 0.12"),
        ({"D4:O4": "=1712300*0.98^(D1-1)"}, "energy", "were 2%"),
        ({"D13:O13": "=IF(D1<=10,C15*0.07,0)"}, "interest", "were 7%"),
        ({"D9:O9": "=D7"}, "costs", ""),
    ],
)
def test_a_mistake_is_still_an_error(changes, row, words):
    faults, supplement, _ = check(changes)
    assert row in supplement.data["departures"][0]["row"]
    assert (faults[0].severity, words in faults[0].message) == ("error", True), faults[0].message


def test_interest_over_360_days_is_one_convention():
    changes = {"D12:O12": "=D13+D14", "D13:O13": "=C15*0.06*D2/360", "D14:O14": "=IF(D1<=10,60000,0)"}
    faults, supplement, _ = check(changes, repayment="equal-principal")
    assert [one["kind"] for one in supplement.data["conventions"]] == ["day-count"], [one.message for one in faults]
    assert supplement.data["departures"] == []


def test_a_gap_is_not_blamed_on_a_fee_that_the_sheet_does_not_have():
    faults, supplement, _ = check({"C17": -412_000})
    assert [(one["row"], one["input"]) for one in supplement.data["departures"]] == [("cash_flow", None)]
    assert "fee" not in faults[0].message


def test_a_fee_that_the_sheet_has_is_named():
    faults, _, _ = check({"A23": "Closing costs", "B23": 30_000, "C17": "=-400000-0.4*B23"})
    assert "(closing_costs) were 30,000" in faults[0].message


def test_a_price_in_cents_is_read_in_cents():
    changes = {"A18": "Price (¢/kWh)", "D18:O18": "=$B$23", "B23": 60, "D5:O5": "=D4*D18/100"}
    faults, _, matches = check(changes)
    assert matches["Price (¢/kWh)"]["scale"] == 0.01
    assert "were 0.6; the case says 0.11" in faults[0].message


def test_a_lone_row_that_only_shares_a_name_is_no_finding():
    sheet = {"A1": "Year", "B1:L1": range(11), "A2": "Operating expenses", "C2:L2": "=35*1.017^C1+C1"}
    [fault] = Against("wind-farm")(anatomy_of(sheet))[0]
    assert "Too little" in fault.message


def test_a_dated_case_is_refused():
    with pytest.raises(ModelgenError, match=r"dated timeline.*project-finance"):
        Against("india-solar-deal")


def test_the_warnings_of_a_case_are_shown():
    against = Against(ProjectFinance, SOLAR)
    against.case = against.case._replace(warnings=("Model!C5 was typed over.",))
    _, supplement = against(anatomy_of(solar()))
    assert supplement.data["warnings"] == ["Model!C5 was typed over."]
    assert "The case: Model!C5 was typed over." in supplement.notes


def test_our_own_project_agrees_with_its_case(tmp_path):
    modelgen.build("us-solar-project", tmp_path / "own.xlsx", verify=False)
    assert Against("us-solar-project")(anatomy_of((tmp_path / "own.xlsx").read_bytes()))[0] == []


DOGU = {
    "capacity_kw": 25_000,
    "capex": [30_538_676],
    "life_years": 30,
    "annual_energy": 50_370_000,
    "degradation": 0.005,
    "initial_price": 0.07275,
    "contract_years": 20,
    "merchant_price": 0.035,
    "fixed_om_per_kw": 32.844,
    "inflation": 0.02,
    "repayment": "sculpted",
    "target_dscr": 1.35,
    "loan_rate": 0.0465,
    "loan_years": 19,
    "tax_rate": 0.25,
    "carry_losses_forward": True,
    "depreciation_method": "straight-line",
    "depreciation_years": 4,
    "discount_rate": 0.07,
}
UCD = {
    "capacity_kw": 25_000,
    "capex": [70_000_000],
    "life_years": 20,
    "annual_energy": 186_150_000,
    "initial_price": 0.10025,
    "fixed_om_per_kw": 232,
    "variable_om": 0.0426591,
    "inflation": 0.021,
    "repayment": "level",
    "fixed_debt": 52_500_000,
    "loan_rate": 0.05,
    "loan_years": 20,
    "reserve_months": 12,
    "reserve_rate": 0.05,
    "tax_rate": 0.40336,
    "depreciation_method": "macrs-15",
    "discount_rate": 0.15,
}


@pytest.mark.shared
@pytest.mark.parametrize(
    ("name", "inputs", "rows"),
    [
        ("solar_dogu", DOGU, {"interest": "104", "principal": "105", "loan_balance": "106", "dscr": "108"}),
        ("ucd_power", UCD, {"debt_service": "135", "interest": "136", "principal": "137", "loan_balance": "138"}),
    ],
)
def test_published_models(name, inputs, rows):
    anatomy = anatomy_of((SHARED / "workbooks" / f"{name}.xlsx").read_bytes())
    faults, supplement = Against(ProjectFinance, inputs)(anatomy)
    assert [fault.message for fault in faults if fault.severity == "error"] == []
    assert {match["row"]: match["cells"][-3:] for match in supplement.data["matches"]}.items() >= rows.items()
