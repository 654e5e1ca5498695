import io
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from modelgen import limits
from modelgen.errors import ModelgenError
from modelgen.reader import Area, CellError, open_workbook
from modelgen.reader.package import Package
from tests.support import SHARED

SHEET = "xl/worksheets/sheet1.xml"
OLD_OFFICE_FILE = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(600)


def written():
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet("Données & <b>")
        sheet.write_row("A1", [1.5, "पवन\r_x000D_", True])
        sheet.write_formula("A2", "=1/0", None, "#DIV/0!")
        sheet.write_array_formula("B2:C2", "{=A1:B1}", None, 1.5)
        sheet.write_blank("D4", None, book.add_format({"bold": True}))
        sheet.set_row(2, None, None, {"hidden": True})
        book.add_worksheet("Second").hide()
        book.define_name("rate", "=0.1")
        book.define_name("Second!rate", "=0.2")
        book.set_custom_property("format", "1")
    return output.getvalue()


DATA = written()


def with_rows(rows):
    xml = Package(DATA).read(SHEET).decode()
    return Package(DATA).with_parts({SHEET: re.sub("(?<=<sheetData>).*(?=</sheetData>)", rows, xml).encode()})


def zipped(**parts):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as file:
        for name, text in parts.items():
            file.writestr(name, text)
    return output.getvalue()


def first_sheet(data):
    return next(iter(open_workbook(data).sheets.values()))


def test_a_workbook_is_read_as_it_was_written():
    book = open_workbook(DATA)
    sheet, second = book.sheets.values()
    assert (sheet.name, second.state, book.properties) == ("Données & <b>", "hidden", {"format": "1"})
    assert [sheet.value(1, column) for column in (1, 2, 3)] == [1.5, "पवन\r_x000D_", True]
    assert sheet.cells[2, 1][:2] == ("1/0", CellError("#DIV/0!"))
    assert (sheet.arrays[2, 2].address, sheet.hidden_rows) == ("B2:C2", {3})
    assert (4, 4) not in sheet.cells
    assert [book.defined_name("RATE", scope).formula for scope in (sheet.name, "Second")] == ["0.1", "0.2"]


def test_shared_formulas_are_expanded():
    first = """<c r="B1"><f t="shared" ref="B1:C2" si="0">'Q1'!A1*$A$1+LOG10(A:A)&amp;"A1"</f></c>"""
    sheet = first_sheet(with_rows(f'<row r="1">{first}</row><row r="2"><c r="C2"><f t="shared" si="0"/></c></row>'))
    assert sheet.cells[2, 3].formula == """'Q1'!B2*$A$1+LOG10(B:B)&"A1\""""


def test_what_other_programs_write_is_understood():
    cells = '<x:c t="inlineStr"><x:is><x:r><x:t>a</x:t></x:r><x:r><x:t>b</x:t></x:r>'
    cells += "<x:rPh><x:t>c</x:t></x:rPh></x:is></x:c>"
    cells += '<x:c t="d"><x:v>2020-01-01T12:00:00</x:v></x:c>'
    sheet = first_sheet(with_rows(f'<x:row xmlns:x="main">{cells}</x:row>'))
    assert {position: cell.value for position, cell in sheet.cells.items()} == {(1, 1): "ab", (1, 2): 43831.5}


def test_the_whole_grid_costs_only_its_filled_cells():
    sheet = first_sheet(with_rows('<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'))
    assert list(sheet.filled(Area.parse("", "A1:XFD1048576"))) == [(1048576, 16384)]


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.xlsx", b"", "empty"),
        ("a.xlsx", DATA[: len(DATA) // 2], "truncated"),
        ("a.xlsx", OLD_OFFICE_FILE + "EncryptedPackage\0".encode("utf-16-le"), "encrypted"),
        ("a.xlsx", OLD_OFFICE_FILE + "Workbook\0".encode("utf-16-le"), r"really an \.xls file"),
        ("a.xls", DATA, r"really an \.xlsx file"),
        ("a.xlsx", zipped(mimetype="application/vnd.oasis.opendocument.spreadsheet"), r"really an \.ods file"),
        ("a.xlsx", b"year,cost\n1,2\n", "CSV"),
        ("a.xls", b"<html><table>", "web page"),
        ("a.xlsx", b"%PDF-1.7", "PDF"),
        ("a.xlsx", zipped(notes="hello"), "zip archive"),
        ("a.xlsx", with_rows("<row><c>"), "damaged"),
        ("a.xlsx", Package(DATA).with_parts({SHEET: b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'}), "document type"),
        ("a.xlsx", with_rows(f"<row><c><f>{'ABS(' * 101}1{')' * 101}</f></c></row>"), "nested deeper"),
        ("a.xlsx", with_rows('<row r="1"><c r="ZZZZ1"><v>1</v></c></row>'), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause(name, data, cause):
    with pytest.raises(ModelgenError, match=f"^{name} .*{cause}"):
        open_workbook(data, name)


@pytest.mark.parametrize(("limit", "words"), [("MAX_CELLS", "4 cells"), ("MAX_UNPACKED_BYTES", "4 bytes")])
def test_a_file_past_a_limit_is_refused(monkeypatch, limit, words):
    monkeypatch.setattr(limits, limit, 4)
    with pytest.raises(ModelgenError, match=f"limit of {words}"):
        open_workbook(DATA)


@settings(max_examples=150)
@given(st.sampled_from([None, *Package(DATA).zip.namelist()]), st.integers(0, 10**6), st.binary(max_size=3))
def test_any_damage_gives_a_book_or_our_own_error(part, place, noise):
    whole = DATA if part is None else Package(DATA).read(part)
    place %= len(whole)
    damaged = whole[:place] + noise + whole[place + 2 :]
    try:
        assert open_workbook(damaged if part is None else Package(DATA).with_parts({part: damaged})).data
    except ModelgenError as error:
        assert str(error).startswith("The workbook ")


@pytest.mark.shared
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["solar_dogu.xlsx", "ucd_power.xlsx", "reopt_template.xlsm"])
def test_real_formulas_read_as_in_openpyxl(name):
    path = SHARED / "workbooks" / name
    book = open_workbook(path)
    theirs = {
        (sheet.title, cell.row, cell.column): cell.value[1:]
        for sheet in openpyxl.load_workbook(path)
        for row in sheet.iter_rows()
        for cell in row
        if cell.data_type == "f" and isinstance(cell.value, str)
    }
    assert len(theirs) > 200
    assert {key: book.sheets[key[0]].cells[key[1:]].formula for key in theirs} == theirs


@pytest.mark.shared
@pytest.mark.libreoffice
@pytest.mark.parametrize(("name", "formulas"), [("budget_gsp.ods", 101), ("ucd_power_orig.xls", 1320)])
def test_other_formats_are_converted(name, formulas):
    book = open_workbook(SHARED / "workbooks" / name)
    assert book.converted
    tables = sum(one.area.height * one.area.width for sheet in book.sheets.values() for one in sheet.data_tables)
    assert tables + sum(bool(cell.formula) for one in book.sheets.values() for cell in one.cells.values()) == formulas
