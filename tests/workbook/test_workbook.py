"""The file as other programs see it."""

import re
import shutil
import subprocess
import zipfile

import openpyxl
import pytest

import modelgen
from modelgen.reader import copy_formula, tokenize
from modelgen.workbook.rendering import draft
from tests.support import WIND_FARM_NPV, editing, labelled_cell, named_cells, through_libreoffice
from tests.workbook.looking import LAYOUTS

# All are in Excel 2016 and LibreOffice 7, and none is volatile.
SHARED_FUNCTIONS = (
    "ABS AND AVERAGE CHOOSE COLUMNS COUNT COUNTA COUNTIF DAY EDATE EOMONTH EXP FIXED IF IFERROR INDEX INT IRR ISBLANK "
    "ISNUMBER LN MATCH MAX MIN MOD MONTH NOT NPV OR PMT PV ROUND SUM SUMIF SUMIFS SUMPRODUCT XIRR YEAR"
)


def cells_of(workbook):
    return [cell for sheet in workbook for row in sheet.iter_rows() for cell in row if cell.value is not None]


@pytest.mark.parametrize("template", LAYOUTS)
def test_every_formula_is_plain_and_has_its_value_saved(template, built):
    formulas, saved = openpyxl.load_workbook(built(template)), openpyxl.load_workbook(built(template), data_only=True)
    used = set()
    for cell in (cell for cell in cells_of(formulas) if cell.data_type == "f"):
        twin = saved[cell.parent.title][cell.coordinate]
        assert twin.value is not None and twin.data_type != "e", cell.coordinate
        used |= set(re.findall(r"([A-Z.]+)\(", re.sub(r'"[^"]*"', "", cell.value)))
    assert used <= set(SHARED_FUNCTIONS.split())
    assert formulas.sheetnames[:2] + formulas.sheetnames[-2:] == ["Summary", "Inputs", "Checks", "About"]
    assert formulas["Summary"]._charts
    assert "All checks pass" in [cell.value for cell in saved["Summary"][2]]
    for sheet in formulas:
        assert sheet.sheet_state == "visible" and sheet.freeze_panes and sheet.sheet_properties.pageSetUpPr.fitToPage
    run = modelgen.run(template)
    assert {f"in_{name}" for name in run.inputs} | {f"out_{name}" for name in run.results} <= set(
        formulas.defined_names
    )


def test_the_lectures_rows_in_the_lectures_order(built):
    labels = [
        row[0].value for row in openpyxl.load_workbook(built("wind-farm"))["Model"].iter_rows(min_row=6) if row[1].value
    ]
    assert labels[:21] == [
        *(
            "Price (per kWh)",
            "kWh produced",
            "Revenue from electricity",
            "From bonds",
            "Salvage value",
            "Total revenue",
        ),
        *(
            "Capital investment",
            "Fixed costs",
            "Variable costs",
            "Interest on bonds",
            "Bond repayment",
            "Closure costs",
        ),
        *("Total costs", "Pretax income", "Depreciation", "Tax credit", "Taxable income", "Tax", "Cash flow"),
        *("Discount factor", "Discounted cash flow"),
    ]


def test_one_formula_a_row_with_no_buried_constant(built):
    sheet = openpyxl.load_workbook(built("wind-farm"))["Model"]
    rows = [row for row in sheet.iter_rows(min_col=5, max_col=24) if row[0].data_type == "f"]
    assert len(rows) > 40
    for row in rows:
        first = row[0].value[1:]
        assert [cell.value[1:] for cell in row] == [copy_formula(first, 0, across) for across in range(20)]
        assert {token.text for token in tokenize(first) if token.kind == "number"} <= {"0", "1"}


def test_a_scenario_links_to_the_base_except_where_it_overrides(built):
    workbook = openpyxl.load_workbook(built("wind-farm"))
    (tax,), (rate,) = named_cells(workbook, "in_tax_rate"), named_cells(workbook, "in_discount_rate")
    assert (tax.offset(0, 1).value, rate.offset(0, 1).value) == (f"=$C{tax.row}", 0.05)
    assert tax.font.color.rgb == "FF0000FF"
    assert len(named_cells(workbook, "in_capex")) == 20


def test_the_saved_values_are_the_true_ones(built):
    workbook = openpyxl.load_workbook(built("wind-farm"), data_only=True)
    assert named_cells(workbook, "out_npv")[0].value == pytest.approx(WIND_FARM_NPV, abs=0.005)
    assert labelled_cell(workbook["Model"], "Variable costs", 8).value == pytest.approx(3e7 * 1.05**6)
    with zipfile.ZipFile(built("wind-farm")) as package:
        assert "<c:v>266.91</c:v>" in package.read("xl/charts/chart1.xml").decode()


def test_the_decision_follows_the_inputs():
    best, conflict = modelgen.run("irr-vs-npv").decisions
    assert best.startswith("“project-b” has the highest net present value")
    assert "“project-b” has the higher NPV, and “base” the higher IRR" in conflict and "11.52%" in conflict
    best, conflict = modelgen.run("irr-vs-npv", {"discount_rate": "25%"}).decisions
    assert best.startswith("“base”")
    assert "“project-c” has the higher NPV, and “project-b” the higher IRR" in conflict
    assert modelgen.run("mortgage").decisions[0].startswith("“fifteen-years” has the lowest cost")
    assert modelgen.run("wind-leverage").decisions[0].startswith("“debt-70”")
    assert "pay cash" in modelgen.run("car-loan").scenarios["patient-buyer"].verdict


def printed(path, folder):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    pdf = through_libreoffice(path, folder, "pdf")
    return subprocess.run(["pdftotext", "-layout", pdf, "-"], capture_output=True, encoding="utf-8", check=True).stdout


@pytest.mark.libreoffice
def test_lakhs_and_crores_follow_a_value_that_changes_size(wind_farm, tmp_path):
    text = printed(wind_farm, tmp_path / "before")
    assert all(figure in text for figure in ("4,87,50,00,000", "(77,96,63,637)", "(7,03,50,000)", "FALSE"))
    with editing(wind_farm) as workbook:
        named_cells(workbook, "in_bond_amount")[0].value = 123_456
        named_cells(workbook, "in_closure_cost")[0].value = 98_765_432_100
        named_cells(workbook, "in_salvage_value")[0].offset(0, 1).value = 4321
    text = printed(wind_farm, tmp_path / "after")
    assert all(figure in text for figure in (" 1,23,456", " 98,76,54,32,100", " 4,321"))
    assert not re.search(r"###|[ (],+\d", text)


@pytest.mark.libreoffice
@pytest.mark.parametrize(
    ("name", "typed"), [("final_year", 25), ("tax_rate", None), ("bond_amount", "lots"), ("depreciation_years", 2.5)]
)
def test_the_master_check_fails_on_a_bad_input(name, typed, wind_farm, tmp_path):
    with editing(wind_farm) as workbook:
        named_cells(workbook, f"in_{name}")[0].value = typed
    saved = openpyxl.load_workbook(through_libreoffice(wind_farm, tmp_path / "saved"), data_only=True)
    assert "FAILED" in saved["Checks"]["A2"].value


NAMES = [
    "=1+1",
    "<b>",
    "O'Neil/2",
    "पवन ऊर्जा",
    "<r>x</r>",
    'a"b!A1',
    "summary",
    "A1",
    "x" * 40,
    "X" * 41,
    "'quoted'",
    "{=1}",
    "007",
]


@pytest.mark.parametrize(
    "engine", ["formualizer", "formulon", pytest.param("libreoffice", marks=pytest.mark.libreoffice)]
)
@pytest.mark.filterwarnings("error::UserWarning")
def test_text_stays_text(engine, tmp_path):
    scenarios = "".join(
        f'[scenarios."{name.replace(chr(34), chr(92) + chr(34))}"]\nmarket_price = {9300 - n}\n'
        for n, name in enumerate(NAMES)
    )
    case = tmp_path / "case.toml"
    case.write_text(f'extends = "bond"\ntitle = "=1+1 <b> & पवन"\ncurrency = "=\\""\n{scenarios}', encoding="utf-8")
    path = modelgen.build(case, tmp_path, verify=False).path
    workbook = openpyxl.load_workbook(path)
    assert (workbook["Summary"]["A1"].value, workbook["Summary"]["A1"].data_type) == ("=1+1 <b> & पवन", "s")
    assert [(cell.value, cell.data_type) for cell in workbook["Inputs"][4][3:][: len(NAMES)]] == [
        (name, "s") for name in NAMES
    ]
    assert {"O'Neil-2", "पवन ऊर्जा", "=1+1", "summary (2)"} <= set(workbook.sheetnames)
    verification = modelgen.verify(path, engine=engine)
    assert verification.findings == ()
    assert list(verification.scenarios) == NAMES


def test_a_hundred_scenarios_keep_to_excels_longest_formula(tmp_path):
    scenarios = "".join(f'[scenarios."A rather long name, number {n}"]\ncapex = [{n}, 9]\n' for n in range(99))
    case = tmp_path / "case.toml"
    case.write_text(f'extends = "pv-plant"\nhorizon = 12\n{scenarios}', encoding="utf-8")
    plan = draft(modelgen.load_case(case)).plan
    assert max(len(cell.formula or "") for sheet in plan.sheets for cell in sheet.cells.values()) < 8192
