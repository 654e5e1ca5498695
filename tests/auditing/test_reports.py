import shutil

import openpyxl
import pytest

from modelgen.auditing import audit
from modelgen.errors import ModelgenError
from modelgen.reader import open_workbook
from modelgen.reader.package import Package
from modelgen.reader.recalc import load_engine
from modelgen.reader.recalc.engine import all_values
from tests.auditing.workbooks import Styled, workbook
from tests.reader.dialects import as_strict

LABEL = "<script>document.title='run'</script>"
SHEET = "O'Neil & Co"
CELLS = {
    "A1": "Units", "B1:G1": [11, 13, 17, 19, 23, 29],
    "A2": LABEL, "B2:G2": "=B1*1.37", "D2": Styled(5, "0.00"),
    "A3": "Costs", "B3:G3": "=B1*2", "E3": "=D1*2",
}  # fmt: skip


def decorate(book):
    sheet, chart = book.worksheets()[0], book.add_chart({"type": "line"})
    chart.add_series({"values": [SHEET, 1, 1, 1, 6]})
    sheet.insert_chart("B6", chart)
    sheet.write_comment("D2", "Agreed with the bank")


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("reports") / "model.xlsx"
    path.write_bytes(workbook(sheets={SHEET: CELLS, "Plain": CELLS}, prepare=decorate))
    return audit(path)


def test_the_marked_copy_keeps_values_charts_and_comments(report, tmp_path):
    [copy] = report.annotate(tmp_path / "marked.xlsx")
    original, marked = open_workbook(report.files[0].path), open_workbook(copy)
    assert all_values(original).items() <= all_values(marked).items()
    assert Package(marked.data).read("xl/charts/chart1.xml") == Package(original.data).read("xl/charts/chart1.xml")
    book = openpyxl.load_workbook(copy)
    cell = book[SHEET]["D2"]
    assert (cell.fill.fgColor.rgb, cell.number_format) == ("FFFFB3B3", "0.00")
    assert cell.comment.text.startswith("Agreed with the bank") and "hardcoded-value" in cell.comment.text
    assert "inconsistent-formula" in book["Plain"]["E3"].comment.text
    assert book["Plain"]["C2"].comment is None
    links = {row[2].hyperlink.location for row in book.active.iter_rows(min_row=5)}
    assert {"'O''Neil & Co'!D2", "'O''Neil & Co'!E3"} <= links


@pytest.mark.libreoffice
def test_libreoffice_opens_the_marked_copy(report, tmp_path):
    [values] = load_engine("libreoffice").recalculate(report.annotate(tmp_path)[0].read_bytes())
    assert (values.get(SHEET, 3, 2), values.get("Audit findings", 5, 2)) == (22, "error")


def test_a_marked_copy_can_be_marked_again(report, tmp_path):
    [again] = audit(report.annotate(tmp_path), recalculate=False).annotate(tmp_path)
    assert openpyxl.load_workbook(again).sheetnames[2:] == ["Audit findings", "Audit findings 2"]


def test_the_original_is_never_overwritten(report):
    with pytest.raises(ModelgenError, match="never changed"):
        report.annotate(report.files[0].path)


@pytest.mark.chromium
def test_the_page_filters_its_findings_and_loads_nothing(report, tmp_path):
    from playwright.sync_api import sync_playwright

    report.write_html(tmp_path / "audit.html")
    requests, errors = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium") or shutil.which("chromium-browser")
        )
        page = browser.new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto((tmp_path / "audit.html").as_uri())
        shown, marks = page.locator(".finding:visible"), page.locator(".mark:visible")
        assert (page.title(), shown.count(), marks.count()) == ("Audit of model.xlsx", 2, 4)
        page.get_by_label("Notes").check()
        assert shown.count() == 3
        page.get_by_label("Rule").select_option("hardcoded-value")
        page.get_by_label("Search").fill("plain")
        assert (shown.count(), marks.count()) == (1, 2)
        marks.last.click()
        assert LABEL in page.locator(".finding:target").inner_text()
    assert (len(requests), errors) == (1, [])


def marked(tmp_path, data):
    (tmp_path / "model.xlsx").write_bytes(data)
    [copy] = audit(tmp_path / "model.xlsx", recalculate=False).annotate(tmp_path / "marked.xlsx")
    package = Package(copy.read_bytes())
    return {name: package.read(name) for name in package.zip.namelist()}


def test_only_the_findings_are_selected_when_a_chart_sheet_was(tmp_path):
    def add_chart_sheet(book):
        chart, sheet = book.add_chart({"type": "line"}), book.add_chartsheet()
        chart.add_series({"values": ["Model", 0, 1, 0, 6]})
        sheet.set_chart(chart)
        sheet.activate()

    parts = marked(tmp_path, workbook(CELLS, prepare=add_chart_sheet))
    [selected] = [part for part in parts.values() if b"tabSelected" in part]
    assert b"Audit of model.xlsx" in selected


def test_a_note_keeps_its_phonetic_guide_after_its_text(tmp_path):
    package = Package(workbook(sheets={SHEET: CELLS}, prepare=decorate))
    guided = package.read("xl/comments1.xml").replace(b"</text>", b'<phoneticPr fontId="0"/></text>')
    comments = marked(tmp_path, package.with_parts({"xl/comments1.xml": guided}))["xl/comments1.xml"]
    assert b'<phoneticPr fontId="0"/></text>' in comments and b"hardcoded-value" in comments


def test_the_copy_of_a_strict_file_is_of_one_dialect(tmp_path):
    assert not any(b"purl.oclc.org" in part for part in marked(tmp_path, as_strict(workbook(CELLS))).values())
