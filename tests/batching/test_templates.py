"""Batches of a workbook that modelgen didn't write."""

import datetime
import json
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter

from modelgen import ModelgenError, batch
from modelgen.reader import CellError, open_workbook
from modelgen.reader.recalc import load_engine
from modelgen.reader.saved_values import SavedValues
from tests import support

ANNUITY = (1 - 1.1**-3) / 0.1


def parts(path):
    with zipfile.ZipFile(path) as package:
        return {name: package.read(name) for name in package.namelist()}


def saved(path, sheet="The model"):
    rows = openpyxl.load_workbook(path, data_only=True)[sheet].iter_rows(values_only=True)
    return {row[0]: row[1] for row in rows}


def test_each_row_gets_a_copy_with_true_saved_values(template, table, out):
    before = template.read_bytes()
    path = table(
        "name,Price,units_sold,Cost (Rs Cr),Inputs!B5,Town,Opens,Taxed,Remarks",
        "a,3,,4,10%,=1+1,1 Apr 2027,no,first",
        "b,20,200,,,,,yes,",
        "bad rate,3,,,12,,,,",
        "bad date,3,,,,,01/02/2027,,",
        "free,0,,,,,,,",
    )
    finished = support.modelgen("batch", template, path, "-o", out, "--json", "--result", "NPV", "--result", "Closes")
    report = json.loads(finished.stdout)
    a, b, rate, date, _ = report["rows"]
    assert (finished.returncode, report["written"], template.read_bytes()) == (1, 3, before)
    assert [a["NPV"], b["NPV"]] == pytest.approx([300 * ANNUITY - 400, 2000 * ANNUITY - 500])
    assert (a["rank"], a["Cost"], a["Opens"], a["Closes"], a["Remarks"]) == (
        2,
        400,
        "2027-04-01",
        "2028-03-31",
        "first",
    )
    assert (a["checks"], b["checks"], b["Town"]) == ("ok", "failed", "Pune")
    assert "line 4" in rate["error"] and 'write "12%"' in rate["error"]
    assert "could be 2 January 2027 or 1 February 2027" in date["error"]
    values = saved(out / "a.xlsx")
    assert (values["Profit"], values["Headline"]) == (500, "Shop in =1+1")
    assert (values["NPV"], values["Closes"]) == (pytest.approx(a["NPV"]), datetime.datetime(2028, 3, 31))
    assert openpyxl.load_workbook(out / "a.xlsx")["Inputs"]["B1"].data_type == "s"
    assert (saved(out / "b.xlsx")["Headline"], saved(out / "free.xlsx")["Cost of a sale"]) == (
        "Shop in Pune",
        "#DIV/0!",
    )
    chart = parts(out / "a.xlsx")["xl/charts/chart1.xml"].decode()
    assert re.findall("<c:v>(.*?)</c:v>", chart) == ["Shop in =1+1", "300.0", "300.0", "300.0"]


def test_macros_and_formats_are_kept_byte_for_byte(tmp_path, out):
    (tmp_path / "vba.bin").write_bytes(b"never run")
    with xlsxwriter.Workbook(tmp_path / "t.xlsm") as book:
        book.add_vba_project(str(tmp_path / "vba.bin"))
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["Price", 2], book.add_format({"bold": True}))
        sheet.write_row("A2", ["Profit", "=B1*3"])
        sheet.write_row("A3", ["Printed", '=B1&" on "&TODAY()'])
    done = batch(tmp_path / "t.xlsm", None, out, grid={"Price": [5]}, results=["Profit"])
    old, new = parts(tmp_path / "t.xlsm"), parts(out / "case-0001.xlsm")
    assert {name for name in old if old[name] != new[name]} <= {"xl/worksheets/sheet1.xml", "xl/workbook.xml"}
    assert openpyxl.load_workbook(out / "case-0001.xlsm").active["B1"].font.bold
    assert saved(out / "case-0001.xlsm", "Sheet1") == {"Price": 5, "Profit": 15, "Printed": None}
    assert any("no result is saved for 1 formula" in warning and "TODAY" in warning for warning in done.warnings)
    with pytest.raises(ModelgenError, match=r"B3.*TODAY"):
        batch(tmp_path / "t.xlsm", None, out, grid={"Price": [5]}, results=["Printed"])


def test_a_formula_is_overwritten_only_in_the_rows_that_set_it(template, table, out):
    done = batch(template, table("name,Budget,Cost", "set,1,", "left,,7"), out, results=["Profit"])
    assert (saved(out / "set.xlsx", "Inputs")["Budget"], saved(out / "left.xlsx", "Inputs")["Budget"]) == (1, 14)
    assert openpyxl.load_workbook(out / "left.xlsx")["Inputs"]["B8"].value == "=B4*2"
    assert any("holds the formula =B4*2" in warning for warning in done.warnings)


def test_running_again_and_in_other_processes(template, table, out):
    how = {"results": ["Profit"], "overrides": {"Units": 10}}
    assert batch(template, table("name,Price", "a,1", "b,2", "c,3"), out, jobs=2, **how).written == 3
    with support.editing(out / "c.xlsx") as workbook:
        workbook.active["Z90"] = "mine"
    again = batch(template, table("name,Price", "a,1", "b,5", "c,4"), out, **how)
    assert (again.written, again.kept, again.to_frame()["Profit"].tolist()) == (1, 1, [-470, -350, -380])
    assert "has been edited" in again.failures[0] and saved(out / "b.xlsx")["Profit"] == -350


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["name,Prise", "a,1"], 'nearest are "Price"'),
        (["name,Price,Inputs!B2", "a,1,2"], "are both Inputs!B2"),
        (["name,Cost (MW)", "a,1"], "can't be converted"),
    ],
)
def test_a_bad_header_writes_nothing(template, table, out, lines, words):
    with pytest.raises(ModelgenError, match=words):
        batch(template, table(*lines), out)
    assert not out.exists()


@pytest.mark.shared
def test_overwriting_a_shared_formula_leaves_its_copies_and_drops_the_calculation_chain():
    book = open_workbook(support.SHARED / "workbooks" / "solar_dogu.xlsx")
    sheet = next(s for s in book.sheets.values() if b't="shared" ref' in zipfile.ZipFile(book.name).read(s.part))
    first = re.search(rb'<c r="(\w+)"[^>]*><f t="shared" ref', zipfile.ZipFile(book.name).read(sheet.part))[1].decode()
    at = openpyxl.utils.coordinate_to_tuple(first)
    data = SavedValues(book, [(sheet.name, *at)], []).copy({(sheet.name, *at): 1.0}, {})
    cells = open_workbook(data).sheets[sheet.name].cells
    assert {position for position in sheet.cells if cells[position] != sheet.cells[position]} == {at}
    assert b"calcChain" not in data and b"calcChain" in book.data


@pytest.mark.shared
@pytest.mark.libreoffice
def test_a_copy_of_a_real_model_is_saved_with_what_libreoffice_gives(out):
    from modelgen.studies.workbook_runs import run_workbook

    path = support.SHARED / "workbooks" / "ucd_power.xlsx"
    inputs = {name: [value * 1.1] for name, value in list(run_workbook(path).inputs.items())[:4]}
    assert batch(path, None, out, grid=inputs).written == 1
    original, copy = open_workbook(path), open_workbook(out / "case-0001.xlsx")
    formulas = [(name, *at) for name, sheet in copy.sheets.items() for at, cell in sheet.cells.items() if cell.formula]
    theirs = next(load_engine("libreoffice").recalculate(copy, only=formulas)).cells
    numeric = [key for key in formulas if not isinstance(theirs[key], str | CellError | None)]
    assert [copy.value(*key) for key in numeric] == pytest.approx([theirs[key] for key in numeric], rel=1e-7, abs=1e-6)
    assert sum(copy.value(*key) != original.value(*key) for key in numeric) > 100
