"""An edited workbook as a case, as a case file, and upgraded."""

import json
import tomllib

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import modelgen
from modelgen.cases.case_writing import case_text
from modelgen.cases.toml_text import toml_lines
from modelgen.runs.loading import is_built_workbook, is_foreign_workbook
from tests import support
from tests.support import FIXTURES, TEMPLATES, WIND_FARM_NPV, editing, labelled_cell, named_cells

NPV_AT_5_PERCENT = 55_146_954.85  # the lecture's


def type_in(path, **inputs):
    with editing(path) as workbook:
        for name, value in inputs.items():
            named_cells(workbook, f"in_{name}")[0].value = value


def essence(case):
    return case.model, case.inputs_by_scenario(), case.title, case.description, case[7:14]


def test_an_untouched_workbook_is_its_case(built):
    case = modelgen.load_case(built("wind-farm"))
    assert essence(case) == essence(modelgen.load_case("wind-farm")) and case.warnings == ()


def test_inputs_scenarios_title_and_studies_are_read_as_they_stand(wind_farm):
    with editing(wind_farm) as workbook:
        (rate,) = named_cells(workbook, "in_discount_rate")
        rate.value, rate.offset(0, 1).value = "=0.1/2", 0.15
        workbook["Inputs"]["D4"], workbook["Summary"]["A1"] = "dear money", "Kutch"
        named_cells(workbook, "in_tax_credit_rate")[0].offset(0, 1).value = 0
        next(cell for cell in named_cells(workbook, "modelgen_studies") if "draws" in cell.value).value = "draws = 50"
    run = modelgen.run(wind_farm)
    assert run.results["npv"] == pytest.approx(NPV_AT_5_PERCENT, abs=0.005)
    assert run.scenarios["dear money"].results["npv"] == pytest.approx(WIND_FARM_NPV, abs=0.005)
    assert run.case.scenarios == {"dear money": {"discount_rate": 0.15, "tax_credit_rate": 0}}
    assert (run.case.title, run.case.warnings) == ("Kutch", ())
    assert modelgen.simulate(wind_farm).to_dict()["draws"] == 50
    assert modelgen.run(wind_farm, {"discount_rate": "15%"}).results["npv"] == pytest.approx(WIND_FARM_NPV, abs=0.005)


def test_a_gap_in_a_list_is_zero(tmp_path):
    with editing(FIXTURES / "format-1/stored/wind-farm.xlsx", tmp_path / "gap.xlsx") as workbook:
        named_cells(workbook, "in_capex")[4].value = 7e7
    assert modelgen.load_case(tmp_path / "gap.xlsx").inputs["capex"] == (225e7, 525e7, 112.5e7, 0, 7e7)


def test_altered_formulas_are_warned_of_and_not_followed(wind_farm):
    with editing(wind_farm) as workbook:
        cell = labelled_cell(workbook["Model"], "Variable costs", 8)
        cell.value = 0
    run = modelgen.run(wind_farm)
    assert run.results["npv"] == pytest.approx(WIND_FARM_NPV, abs=0.005)
    for warnings in (run.warnings, modelgen.sensitivity(wind_farm).warnings):
        assert f"altered in 1 cell, at Model!{cell.coordinate} (Variable costs, year 8)" in warnings[0]


@pytest.mark.parametrize(
    ("typed", "says"),
    [({"tax_rate": "high"}, r"Inputs!C\d+ \(Income tax rate.*not a number"), ({"final_year": 1}, "after final_year")],
)
def test_a_bad_input_is_refused(typed, says, wind_farm):
    type_in(wind_farm, **typed)
    with pytest.raises(modelgen.ModelgenError, match=says):
        modelgen.run(wind_farm)


def test_an_input_at_its_default_is_still_asked_for_when_needed(tmp_path):
    off = dict.fromkeys(["bond_amount", "bond_rate", "bond_coupons", "bond_repayment_year"], 0)
    path = modelgen.build("wind-farm", tmp_path, overrides=off, verify=False).path
    with pytest.raises(modelgen.ModelgenError, match="bond_amount needs it"):
        modelgen.run(path, {"bond_amount": "100 Cr"})


def test_other_workbooks_are_told_apart(wind_farm, tmp_path):
    openpyxl.Workbook().save(other := tmp_path / "other.xlsx")
    (broken := tmp_path / "broken.xlsx").write_bytes(wind_farm.read_bytes()[:5000])
    cases = (wind_farm, other, broken, "wind-farm")
    assert [(is_built_workbook(case), is_foreign_workbook(case)) for case in cases] == [
        (True, False),
        (False, True),
        (False, False),
        (False, False),
    ]
    with pytest.raises(modelgen.ModelgenError, match="was not built by modelgen"):
        modelgen.build(other, tmp_path / "out")


def test_a_users_model_runs_and_batches_as_it_is_carried(kiosk, tmp_path):
    path = modelgen.build(kiosk, tmp_path, verify=False).path
    kiosk.with_name("models.py").unlink()
    type_in(path, rent=70)
    run = modelgen.run(path)
    assert run.results["profit"] == 300 and "as the workbook carries it" in run.warnings[0]
    (tmp_path / "rents.csv").write_text("name,rent\nlow,10\nhigh,90\n", encoding="utf-8")
    assert support.modelgen("batch", path, tmp_path / "rents.csv", "-o", tmp_path / "all", "--jobs", 2).returncode == 0
    assert modelgen.verify(tmp_path / "all" / "low.xlsx").results["profit"] == 900


@pytest.mark.parametrize("template", TEMPLATES)
def test_a_case_written_out_reads_back_the_same(template, tmp_path):
    case = modelgen.load_case(template)
    (path := tmp_path / "case.toml").write_text(case_text(case, case.model), encoding="utf-8")
    assert essence(modelgen.load_case(path)) == essence(case)


@pytest.mark.parametrize("name", ["format-1/stored/project-finance.xlsx", "format-2/stored/deal.xlsx"])
def test_new_writes_a_workbooks_case(name, tmp_path):
    written = modelgen.new(FIXTURES / name, tmp_path / "mine.toml")
    assert essence(modelgen.load_case(written)) == essence(modelgen.load_case(FIXTURES / name))
    with pytest.raises(modelgen.ModelgenError, match="exists already"):
        modelgen.new(FIXTURES / name, written)


def test_new_names_a_users_model_from_the_case_files_folder(tmp_path):
    stored, model = FIXTURES / "format-1/stored/workshop.xlsx", f"{FIXTURES / 'own_models.py'}:Workshop"
    written = modelgen.new(stored, tmp_path / "deep" / "mine.toml", model=model)
    assert modelgen.run(written).results == pytest.approx(modelgen.verify(stored, model=model).results)


VALUES = st.recursive(
    st.booleans() | st.floats(allow_nan=False) | st.text() | st.dates(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=8,
)


@settings(max_examples=40)
@given(st.dictionaries(st.text(), VALUES, max_size=3))
def test_tomllib_reads_back_whatever_is_written(table):
    assert tomllib.loads("\n".join(toml_lines(table))) == table


def test_upgrade_names_what_moved_and_what_stays_behind(wind_farm):
    with editing(wind_farm) as workbook:
        workbook.create_sheet("Mine")["A1"] = "=out_npv"
        (pasted := labelled_cell(workbook["Model"], "Variable costs", 8)).value = 3e7 * 1.05**6 + 1e7
        (rate := named_cells(workbook, "in_tax_rate")[0]).value = "=0.14*2"
        (label := rate.offset(0, -2)).value = "Corporation tax"
        workbook["Inputs"]["L6"] = "From the tender"
    before = wind_farm.read_bytes()
    done = support.modelgen("upgrade", wind_farm, "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, wind_farm.read_bytes()) == (0, before)
    assert report["path"] == str(wind_farm.with_name("wind-farm-upgraded.xlsx"))
    assert [(item["why"], item["sheet"], *item["ranges"]) for item in report["left_behind"]] == [
        ("added", "Inputs", "L:L"),
        ("added", "Mine"),
        ("altered", "Model", pasted.coordinate),
        ("input-formula", "Inputs", rate.coordinate),
        ("relabelled", "Inputs", label.coordinate),
    ]
    (move,) = (move for move in report["moved"] if move["result"] == "npv")
    assert (move["before"], move["after"]) == pytest.approx((WIND_FARM_NPV - 0.72e7 / 1.15**8, WIND_FARM_NPV))


def test_upgrade_makes_room_for_a_longer_life_and_keeps_a_chosen_horizon(wind_farm, tmp_path):
    type_in(wind_farm, final_year=25)
    upgraded = modelgen.upgrade(wind_farm)
    assert upgraded.ok and upgraded.workbook.run.results == modelgen.run("wind-farm", {"final_year": 25}).results
    assert modelgen.upgrade(FIXTURES / "format-1/stored/appraisal.xlsx", tmp_path).workbook.run.case.horizon == 12


def test_upgrade_never_replaces_the_original(wind_farm):
    for output in (wind_farm, wind_farm.parent):
        with pytest.raises(modelgen.ModelgenError, match="never replaced"):
            modelgen.upgrade(wind_farm, output, force=True)


def test_building_never_replaces_an_edited_case_and_warns_of_its_own_sheets(wind_farm, tmp_path):
    with editing(wind_farm) as workbook:
        workbook.create_sheet("Mine")["A1"] = 1
    before = wind_farm.read_bytes()
    with pytest.raises(modelgen.ModelgenError, match="never replaced"):
        modelgen.build(wind_farm, wind_farm.parent, force=True)
    assert wind_farm.read_bytes() == before
    assert 'has no sheet "Mine"' in modelgen.build(wind_farm, tmp_path / "new", verify=False).run.warnings[0]
