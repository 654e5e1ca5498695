import re
import zipfile

import formulon
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import modelgen
from modelgen.reader import address, open_workbook
from modelgen.reader.editing import with_edits
from modelgen.reader.recalc import Formula
from modelgen.reader.recalc.engine import Values, all_values
from modelgen.verification.stored import reading_stored
from modelgen.verification.stress import Draws
from modelgen.verification.typed_inputs import TypedInputs
from modelgen.workbook import layout, quantity_formulas
from tests.support import TEMPLATES, WIND_FARM_NPV, editing, labelled_cell, named_cells, through_libreoffice


def irr_guess(workbook):
    return next(row[2] for row in workbook["Constants"].iter_rows() if "starting guess" in str(row[0].value))


def reading(sheet, formula):
    """The first cell whose formula starts so."""
    return next(cell for row in sheet.iter_rows() for cell in row if str(cell.value).startswith(formula))


def faults(verification):
    return [(finding.rule, finding.sheet, *finding.cells) for finding in verification.findings]


@pytest.mark.parametrize("template", TEMPLATES)
def test_every_template_under_stress(template, built):
    sets = 3 if template.endswith("-deal") else 50  # a deal has ten times the formulas of any other
    verification = modelgen.verify(built(template), stress=sets)
    assert (verification.findings, verification.notes, verification.unchecked) == ((), (), ())
    assert verification.stress_sets == sets


@pytest.mark.parametrize("template", TEMPLATES)
@pytest.mark.parametrize("engine", ["formulon", pytest.param("libreoffice", marks=pytest.mark.libreoffice)])
def test_every_template_in_the_other_engines(template, engine, built):
    assert modelgen.verify(built(template), engine=engine).findings == ()


def test_changed_inputs_give_the_new_results(wind_farm):
    with editing(wind_farm) as workbook:
        named_cells(workbook, "in_discount_rate")[0].value = "=0.1/2"
    verification = modelgen.verify(wind_farm)
    assert verification.findings == ()
    assert verification.results["npv"] == pytest.approx(55_146_954.85, abs=0.005)


@pytest.mark.parametrize(
    ("content", "rule", "says"),
    [
        (3e7 * 1.05**6, "hardcoded-value", "No result of the model differs"),
        # 1 crore more of cost in year 8, less 28% tax, at 15%.
        (
            3e7 * 1.05**6 + 1e7,
            "hardcoded-value",
            "Net present value reads −78,20,17,329.71 instead of −77,96,63,636.94",
        ),
        ("=L18*1.05", "altered-formula", "holds =L18*1.05"),
        ("=1/0", "altered-formula", "reads #DIV/0!"),
        (None, "cleared-cell", "is empty"),
    ],
)
def test_damage_is_reported_at_its_cell(content, rule, says, wind_farm):
    with editing(wind_farm) as workbook:
        cell = labelled_cell(workbook["Model"], "Variable costs", 8)
        formula, cell.value = cell.value, content
    verification = modelgen.verify(wind_farm)
    assert not verification.ok
    assert faults(verification) == [(rule, "Model", cell.coordinate)]
    message = verification.findings[0].message
    assert all(part in message for part in ("(Variable costs, year 8)", formula, "4,02,02,869.22", says))
    assert re.search(r"\d+ other cells depend on it", message)
    assert verification.results["npv"] == pytest.approx(WIND_FARM_NPV, abs=0.005)


@pytest.mark.parametrize("template", ["irr-vs-npv", "book-return"])
@settings(max_examples=30)
@given(st.data(), st.sampled_from([None, 0.0, "text", Formula("1+1")]))
def test_damage_to_any_formula_is_reported_at_its_cell(template, built, tmp_path_factory, data, content):
    book = open_workbook(built(template))
    sheet = data.draw(
        st.sampled_from([sheet for sheet in book.sheets.values() if sheet.name not in ("Inputs", "Lists")])
    )
    position = data.draw(st.sampled_from([at for at, cell in sheet.cells.items() if cell.formula]))
    path = tmp_path_factory.getbasetemp() / "damaged.xlsx"
    path.write_bytes(with_edits(book, {(sheet.name, *position): content}))
    assert [fault[1:] for fault in faults(modelgen.verify(path))] == [(sheet.name, address(*position))]


def test_each_of_several_faults_is_reported(wind_farm):
    with editing(wind_farm) as workbook:
        pasted = [labelled_cell(workbook["low-risk"], "Tax", year) for year in (3, 4)]
        year, opening = (
            labelled_cell(workbook["Model"], "Year", 5),
            labelled_cell(workbook["Model"], "Closing losses", 0).offset(0, -1),
        )
        shown = reading(workbook["Summary"], "='Chart data'!")
        for cell in (*pasted, year, opening, shown):
            cell.value = 7
    assert sorted(faults(modelgen.verify(wind_farm))) == [
        ("altered-constant", "Model", year.coordinate),
        ("hardcoded-value", "Summary", shown.coordinate),
        ("hardcoded-value", "low-risk", *(cell.coordinate for cell in pasted)),
        ("stray-value", "Model", opening.coordinate),
    ]


@pytest.mark.parametrize(
    ("name", "typed", "says"),
    [
        ("discount_rate", 15, "1500%"),
        ("discount_rate", "15 pc", "not a number"),
        ("tax_rate", None, "is empty"),
        ("depreciation_years", 2.5, "whole"),
        ("carry_losses_forward", "maybe", "TRUE or FALSE"),
        ("final_year", 25, "larger horizon"),
        ("bond_repayment_year", 16, "after final_year"),
    ],
)
def test_a_bad_input_is_reported_once(name, typed, says, wind_farm):
    with editing(wind_farm) as workbook:
        (cell,) = named_cells(workbook, f"in_{name}")
        cell.value = typed
    (finding,) = modelgen.verify(wind_farm).findings
    assert (finding.rule, finding.severity, finding.sheet) == ("invalid-input", "error", "Inputs")
    assert cell.coordinate in finding.cells and says in finding.message


def test_typing_over_a_scenarios_link_overrides_it(wind_farm):
    with editing(wind_farm) as workbook:
        named_cells(workbook, "in_tax_credit_rate")[0].offset(0, 1).value = 0.3
        named_cells(workbook, "in_tax_rate")[0].offset(0, 1).value = 0.28
    verification = modelgen.verify(wind_farm, stress=5)
    assert [(finding.rule, finding.severity) for finding in verification.findings] == [
        ("scenario-override", "warning"),
        ("scenario-override", "info"),
    ]
    expected = modelgen.run("wind-farm", {"tax_credit_rate": 0.3, "discount_rate": 0.05})
    assert verification.scenarios["low-risk"] == pytest.approx(expected.results)


def test_another_root_is_a_warning_that_names_the_guess(wind_farm):
    with editing(wind_farm) as workbook:
        guess = irr_guess(workbook)
        guess.value = 1
    verification = modelgen.verify(wind_farm)
    assert verification.ok
    assert faults(verification) == [("irr-guess", "Constants", guess.coordinate)]
    assert "found 102.54%, which is another root" in verification.findings[0].message
    assert "Type 5.3826%" in verification.findings[0].message


@pytest.mark.parametrize(("content", "rule"), [("It pays", "hardcoded-value"), (None, "cleared-cell")])
@pytest.mark.parametrize("formula", ["=Model!", "=Checks!$A$2"])
def test_a_formula_that_stands_alone_in_its_line(formula, content, rule, wind_farm):
    with editing(wind_farm) as workbook:
        cell = reading(workbook["Summary"], formula)
        cell.value = content
    assert faults(modelgen.verify(wind_farm)) == [(rule, "Summary", cell.coordinate)]


def test_a_choice_in_another_case(built, tmp_path):
    with editing(built("india-wind-project"), tmp_path / "edited.xlsx") as workbook:
        named_cells(workbook, "in_energy_case")[0].value = "p90"
    verification = modelgen.verify(tmp_path / "edited.xlsx")
    assert verification.findings == ()
    assert verification.results == pytest.approx(verification.scenarios["P90"])


def test_what_the_first_engine_lacks_is_not_blamed_on_the_workbook(wind_farm):
    with editing(wind_farm) as workbook:
        workbook.create_sheet("Mine").append([-1, 2])
        named_cells(workbook, "in_initial_price")[0].value = "=SUMPRODUCT(ABS(Mine!A1:B1))"
        irr_guess(workbook).value = None
    verification = modelgen.verify(wind_farm)
    assert (verification.findings, verification.engine) == ((), "formulon")
    assert verification.results["npv"] == pytest.approx(WIND_FARM_NPV, abs=0.005)


def test_a_saved_value_is_never_trusted(wind_farm, tmp_path):
    with zipfile.ZipFile(wind_farm) as source, zipfile.ZipFile(tmp_path / "forged.xlsx", "w") as forged:
        for part in source.namelist():
            forged.writestr(part, source.read(part).replace(b"<v>-779663636.9", b"<v>779663636.9"))
    verification = modelgen.verify(tmp_path / "forged.xlsx")
    assert verification.results["npv"] == pytest.approx(WIND_FARM_NPV, abs=0.005)
    assert [finding.rule for finding in verification.findings] == ["stale-value"]


SUMMARY, INPUTS, LISTS, MODEL, LOW_RISK = range(5)


def restructured(path, change):
    """formulon adjusts references as a spreadsheet does, which openpyxl doesn't."""
    with formulon.Workbook.load(path.read_bytes()) as workbook:
        change(workbook)
        workbook.recalc()
        path.write_bytes(workbook.save())


def add_notes(workbook):
    for sheet, row in ((SUMMARY, 9), (INPUTS, 8), (INPUTS, 30), (MODEL, 0), (MODEL, 12), (MODEL, 40), (LOW_RISK, 20)):
        workbook.insert_rows(sheet, row, 2)
        workbook.set_text(sheet, row, 0, "Total costs" if sheet == LOW_RISK else "My note")
        workbook.set_formula(sheet, row + 1, 8, "=1+1")
    workbook.insert_cols(INPUTS, 3, 1)
    workbook.set_text(INPUTS, 5, 3, "From the tender")
    workbook.insert_cols(MODEL, 1, 1)
    workbook.insert_cols(LOW_RISK, 4, 1)
    workbook.rename_sheet(LOW_RISK, "Cheap money")
    workbook.add_sheet("Mine")


def test_inserted_rows_and_columns_and_new_or_renamed_sheets(wind_farm):
    restructured(wind_farm, add_notes)
    with editing(wind_farm) as workbook:
        next(row[0] for row in workbook["Model"].iter_rows() if row[0].value == "Fixed costs").value = "Overheads"
    verification = modelgen.verify(wind_farm, stress=3)
    assert verification.findings == ()
    assert verification.results["npv"] == pytest.approx(WIND_FARM_NPV, abs=0.005)
    assert [(added.kind, added.sheet, *added.ranges) for added in verification.unchecked] == [
        ("rows", "Summary", "10:11"),
        ("rows", "Inputs", "9:10", "31:32"),
        ("columns", "Inputs", "D:D"),
        ("rows", "Model", "1:2", "13:14", "41:42"),
        ("rows", "Cheap money", "21:22"),
        ("sheet", "Mine"),
    ]

    with editing(wind_farm) as workbook:
        cell = next(row[9] for row in workbook["Model"].iter_rows() if row[0].value == "Taxable income")
        cell.value = 0
    assert faults(modelgen.verify(wind_farm)) == [("hardcoded-value", "Model", cell.coordinate)]


def test_rows_inserted_in_a_schedule_that_runs_down_the_page(built, tmp_path):
    path = tmp_path / "loan.xlsx"
    path.write_bytes(built("car-loan").read_bytes())
    restructured(path, lambda workbook: [workbook.insert_rows(2, row, 1) for row in (7, 30)])
    assert modelgen.verify(path).findings == ()


def test_a_figure_slipped_into_a_range(wind_farm):
    def slip_in(workbook):
        workbook.insert_cols(MODEL, 10, 1)
        workbook.set_number(MODEL, 32, 10, 1e9)

    restructured(wind_farm, slip_in)
    verification = modelgen.verify(wind_farm)
    assert not verification.ok
    assert faults(verification) == [("stray-value", "Model", "K33")]


def test_a_deleted_row_or_sheet(wind_farm):
    restructured(wind_farm, lambda workbook: workbook.delete_rows(MODEL, 16, 1))
    (finding,) = modelgen.verify(wind_farm).findings
    assert finding.rule == "missing-cells" and "Fixed costs" in finding.message
    with editing(wind_farm) as workbook:
        del workbook["low-risk"]
    assert "The sheet low-risk has been deleted" in modelgen.verify(wind_farm).findings[1].message


@pytest.mark.libreoffice
@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_saved_again_by_libreoffice(kind, wind_farm, tmp_path):
    assert modelgen.verify(through_libreoffice(wind_farm, tmp_path / "whole", kind), stress=3).findings == ()
    with editing(wind_farm) as workbook:
        cell = labelled_cell(workbook["Model"], "Depreciation", 4)
        cell.value = 862_500_000
    damaged = through_libreoffice(wind_farm, tmp_path / "damaged", kind)
    assert faults(modelgen.verify(damaged)) == [("hardcoded-value", "Model", cell.coordinate)]


def test_stress_finds_a_frozen_input(monkeypatch, tmp_path):
    """A fault in the writer is in the plan too, so only the values can show it."""
    spell = quantity_formulas.formulas_of

    def frozen(plan, part, name):
        formulas = spell(plan, part, name)
        return ["0"] * len(formulas) if name == "closure_costs" else formulas

    monkeypatch.setattr(quantity_formulas, "formulas_of", frozen)
    layout.lay_out.cache_clear()
    try:
        build = modelgen.build("wind-farm", tmp_path)
        stressed = modelgen.verify(build.path, stress=10)
    finally:
        layout.lay_out.cache_clear()
    assert build.ok and not stressed.ok
    assert stressed.findings[0].rule == "stress-mismatch" and "Closure costs" in stressed.findings[0].message


@pytest.mark.parametrize("template", TEMPLATES)
def test_stress_moves_every_input(template, built):
    book = open_workbook(built(template))
    with reading_stored(book, None) as (workbook, _):
        current = TypedInputs(workbook, Values(all_values(book))).given
        drawn = Draws(workbook, current, 50, np.random.default_rng(0)).given[workbook.plan.base.key]
    for name in workbook.plan.base.spec.inputs:
        assert len({repr(column) for column in drawn[name].T.tolist()}) > 1, name


def test_not_our_workbook_or_a_newer_one(wind_farm):
    with editing(wind_farm) as workbook:
        named_cells(workbook, "modelgen_format")[0].value = 3
    with pytest.raises(modelgen.ModelgenError, match="Upgrade modelgen"):
        modelgen.verify(wind_farm)
    with editing(wind_farm) as workbook:
        workbook.defined_names.clear()
    with pytest.raises(modelgen.ModelgenError, match="Use `modelgen audit`"):
        modelgen.verify(wind_farm)
