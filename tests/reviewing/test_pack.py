import json
import shutil

import openpyxl
import pytest

import modelgen
from modelgen.cli import run_command
from modelgen.errors import ModelgenError
from modelgen.reviewing.pack import read_pack
from tests.reviewing.models import loan_model
from tests.support import editing


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return loan_model(tmp_path_factory.mktemp("pack"))


def test_each_formula_stands_once_in_the_sheets_words(model):
    assert [(one.range, f"{one.label} = {one.words}") for one in read_pack(model).formulas] == [
        ("B2", "Opening balance = Loan"),
        ("C2:G2", "Opening balance = previous Closing balance"),
        ("B3:G3", "Interest = Opening balance × Senior rate"),
        ("B5:G5", "Closing balance = Opening balance − Repayment"),
        ("B6:G6", "Debt service = SUM(Interest … Repayment)"),
        ("B7:G7", "Paid to date = SUM(Debt service [to date])"),
        ("B9", "NPV = −Loan + NPV(Discount rate, Debt service [2025 to 2030])"),
        ("B10", "Check: debt repaid = Closing balance [2030] = 0"),
    ]


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("=$B2*Inputs!$B$2", "Opening balance [2025] × Senior rate"),
        ("=C2*Inputs!$B$3", "next Opening balance × Junior"),
    ],
)
def test_a_whole_row_that_reads_the_wrong_cell_shows(tmp_path, formula, words):
    formulas = read_pack(loan_model(tmp_path, **{"B3:G3": formula})).formulas
    assert next(one.words for one in formulas if one.label == "Interest").startswith(words)


def test_inputs_checks_and_sheets(model):
    pack = read_pack(model)
    inputs = {one.label: one for one in pack.inputs}
    assert (inputs["Senior rate"].value, inputs["Senior rate"].read_by) == ("8%", ["Interest (Debt!B3)"])
    assert "NPV (Debt!B9)" in inputs["Senior rate"].reaches
    assert (inputs["Repayment"].range, inputs["Repayment"].value) == ("B4:G4", "90")
    assert [(one.state, one.failing) for one in pack.checks] == [("fails", ["B10"])]
    assert pack.flows == [("Inputs", "Debt", 8)]


def test_the_workbook_shows_formulas_as_text_and_keeps_a_reviewers_signatures(model, tmp_path):
    report = modelgen.audit(model, recalculate=False)
    [path] = report.write_pack(tmp_path)
    with editing(path) as book:
        assert book.sheetnames == ["Findings", "Checks", "Formulas", "Inputs", "Sheets"]
        sheet = book["Formulas"]
        assert (sheet["D7"].value, sheet["D7"].data_type, sheet["F4"].value) == ("=B2*Inputs!$B$2", "s", "Sign-off")
        sheet["F7"] = "Agreed"
    for taken in (path, model):
        with pytest.raises(ModelgenError, match="not an untouched pack"):
            report.write_pack(taken)
    assert openpyxl.load_workbook(path)["Formulas"]["F7"].value == "Agreed"


def test_the_command_gives_json(model, tmp_path, capsys):
    run_command(["audit", str(model), "--no-recalc", "--json", "--pack", str(tmp_path / "pack.json")])
    [printed], [written] = (
        json.loads(text)["files"] for text in (capsys.readouterr().out, (tmp_path / "pack.json").read_text())
    )
    assert printed["pack"] == written["pack"] and len(written["pack"]["formulas"]) == 8


@pytest.mark.chromium
def test_the_page_filters_a_long_list_and_keeps_text_as_text(tmp_path):
    from playwright.sync_api import sync_playwright

    many = {f"A{row}": f"<i>Fee</i> {row}" for row in range(20, 320)} | {f"B{n}": f"=$B$9*{n}" for n in range(20, 320)}
    modelgen.audit(loan_model(tmp_path, **many), recalculate=False).write_html(tmp_path / "audit.html")
    with sync_playwright() as playwright:
        program = shutil.which("chromium") or shutil.which("chromium-browser")
        page = playwright.chromium.launch(executable_path=program).new_page()
        page.goto((tmp_path / "audit.html").as_uri())
        page.get_by_text("Each distinct formula").click()
        rows = page.locator(".formulas tbody tr:visible")
        assert rows.count() == 200
        page.locator(".formulas button").click()
        assert rows.count() == 308
        page.get_by_label("Filter formulas").fill("fee 317")
        assert rows.count() == 1 and "<i>Fee</i> 317" in rows.inner_text()
