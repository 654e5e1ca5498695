"""Files that are valid, but not spelt as Excel usually spells them."""

import threading

import pytest

from modelgen.auditing import audit
from modelgen.reader import open_workbook
from modelgen.reader.conversion import with_own_values
from modelgen.reader.package import Package
from modelgen.reader.recalc import load_engine
from tests.auditing.workbooks import Saved, anatomy_of, findings, flagged, workbook
from tests.reader.dialects import as_strict
from tests.support import through_libreoffice

SALES = {"A1": "Energy", "B1": 10.5, "A2": "Price", "B2": 6.1, "A3": "Revenue", "B3": "=B1*B2"}


@pytest.mark.parametrize("engine", ["formualizer", "formulon"])
def test_a_strict_file_is_recalculated_with_its_dates(engine):
    dated = {b'<c r="A1"><v>1</v>': b'<c r="A1" t="d"><v>2024-02-29</v>'}
    data = as_strict(workbook({"A1": 1, "A2": Saved("=A1+1", 0)}), dated)
    [values] = load_engine(engine).recalculate(data)
    assert values.get("Model", 2, 1) == 45352


def test_a_strict_files_stale_zero_is_found():
    data = as_strict(workbook(SALES | {"B3": Saved("=B1*B2", 0), "B4": "=B1-B2"}))
    assert flagged("stale-value", data, recalculate=True) == ["B3"]


def test_a_leftover_macro_module_is_skipped():
    package = Package(workbook(SALES, names={"Model!price": "=Model!$B$2"}))
    listing = package.read("xl/workbook.xml").replace(b'localSheetId="0"', b'localSheetId="1"')
    listing = listing.replace(b"<sheets>", b'<sheets><sheet name="Module1" sheetId="7" r:id=""/>')
    book = open_workbook(package.with_parts({"xl/workbook.xml": listing}))
    assert (list(book.sheets), book.names[0].scope) == (["Model"], "Model")
    assert next(load_engine("formulon").recalculate(book)).get("Model", 3, 2) == pytest.approx(64.05)


def test_dates_that_count_from_1904():
    package = Package(workbook({"A1": 46021, "A2": Saved("=YEAR(A1)", 2029)}))
    listing = package.read("xl/workbook.xml").replace(b"<workbookPr", b'<workbookPr date1904="1"')
    anatomy = anatomy_of(package.with_parts({"xl/workbook.xml": listing}), recalculate=True)
    assert (anatomy.evaluate("YEAR(A1)", ("Model", 3, 1)), anatomy.comparison.summary().matched) == (2029, 1)


@pytest.mark.libreoffice
@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_a_converted_file_keeps_its_own_saved_values(tmp_path, kind):
    import struct

    (tmp_path / "sales.xlsx").write_bytes(workbook(SALES))
    path = through_libreoffice(tmp_path / "sales.xlsx", tmp_path, kind)
    if kind == "xls":
        path.write_bytes(path.read_bytes().replace(struct.pack("d", 10.5 * 6.1), struct.pack("d", 50)))
    else:
        package = Package(path.read_bytes())
        path.write_bytes(package.with_parts({"content.xml": package.read("content.xml").replace(b"64.05", b"50")}))
    [finding] = findings("stale-value", path.read_bytes(), recalculate=True)
    assert "shows 50, but =B1*B2 gives 64.05" in finding.message


def test_a_name_that_the_conversion_lost_is_no_fault():
    converted = open_workbook(workbook(SALES | {"B3": Saved("=B1*#NAME?", "#N/A")}, cached=False))
    assert findings(None, with_own_values(converted, workbook(SALES)), recalculate=True) == []


@pytest.mark.parametrize(
    "cells",
    [
        {"A6:A7": [1, 3], "B5": "=B1", "B6": Saved("=TABLE(B$5,$A$1,$A6)", 2), "B7": Saved("=TABLE(B$5,$A$1,$A7)", 6)},
        {"B5:C5": [1, 3], "A6": "=B1", "B6": Saved("=TABLE($A6,$A$1,B$5)", 2), "C6": Saved("=TABLE($A6,$A$1,C$5)", 6)},
        {"A5": "=B1", "B5": 3, "A6": 7, "B6": Saved("=TABLE($A$5,$A$2,$A6,$A$1,B$5)", 21)},
    ],
)
def test_a_converted_data_table_is_recalculated(cells):
    data = workbook({"A1:A2": [5, 2], "B1": "=A1*A2"} | cells)
    anatomy = anatomy_of(with_own_values(open_workbook(data), data), recalculate=True)
    assert anatomy.data_table_cells and anatomy.comparison.summary()[2:4] == (0, 0)


@pytest.mark.parametrize("spill", ["_xlfn.ANCHORARRAY(Years)", "_xlfn.ANCHORARRAY(A1):_xlfn.ANCHORARRAY(A1)"])
def test_formulon_follows_a_spill_through_a_name_or_a_range(spill):
    def prepare(book):
        book.worksheets()[0].write_dynamic_array_formula("A1:A3", "=_xlfn.SEQUENCE(3)")
        book.worksheets()[0].write_dynamic_array_formula("C1:C3", f"={spill}*2")

    data = workbook({}, names={"Years": "=Model!$A$1"}, prepare=prepare, cached=False)
    assert next(load_engine("formulon").recalculate(data)).get("Model", 3, 3) == 6


@pytest.mark.parametrize(
    "cells",
    [
        {"A1": Saved('=CELL("filename",A1)', "x")},
        {"A1": 100, "A2:A4": "=B1", "B1:B4": "=Opening-25"},
        {"A1": 100, "A2:A4": "=B1", "B1:B4": "=MAX(0,_xlfn.SINGLE(Opening)-25)"},
    ],
)
def test_a_place_or_a_column_read_row_by_row_is_no_loop(cells):
    assert findings("circular-reference", cells, names={"Opening": "=Model!$A$1:$A$4"}, notes=True, cached=False) == []


def test_a_sum_over_such_a_column_is_still_a_loop():
    assert flagged("circular-reference", {"A1": 1, "A2": "=B1", "B1": "=SUM(A1:A4)-25"}, cached=False) == ["B1 A2"]


def test_an_audit_that_ends_before_its_engine_leaves_no_traceback(tmp_path, monkeypatch):
    raised = []
    monkeypatch.setattr(threading, "excepthook", raised.append)
    (tmp_path / "today.xlsx").write_bytes(workbook({"A1": Saved("=TODAY()", 46023), "A2": 1}))
    before = set(threading.enumerate())
    for _ in range(10):
        assert not audit(tmp_path / "today.xlsx").findings
    for thread in set(threading.enumerate()) - before:
        thread.join()
    assert raised == []
