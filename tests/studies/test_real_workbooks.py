"""Other people's models with changed inputs, against LibreOffice on the whole file."""

import pytest

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.feeders import Feeders
from modelgen.anatomy.lookup import find_cell
from modelgen.anatomy.what_if.extract import without_xlookup
from modelgen.reader import open_workbook
from modelgen.reader.recalc import load_engine
from modelgen.studies.workbook_runs import run_workbook
from tests.support import SHARED

pytestmark = [pytest.mark.shared, pytest.mark.libreoffice]


def libreoffice(anatomy, edits, cells):
    [values] = load_engine("libreoffice").recalculate(anatomy.book, [edits], cells)
    return [values.cells[key] for key in cells]


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("workbooks/ucd_power.xlsx", {"CapitalCost": 9e7, "FuelCost": 30.0, "Debt ratio": 60.0}),
        ("reviewed/xlsx/nvidia_dcf.xlsx", {"15_WACC!F12": 0.06, "05b_DCF!C13": 0.03, "04a_Projection_IS!H7": 0.2}),
        ("reviewed/xlsx/wazobia_valuation.xlsx", {"Financial Model!J26": 0.14, "Financial Model!I74": 330000.0}),
    ],
)
def test_changed_inputs_give_libreoffices_results(name, overrides):
    run, anatomy = run_workbook(SHARED / name, overrides), Anatomy(open_workbook(SHARED / name))
    edits = {find_cell(anatomy, cell, ""): value for cell, value in overrides.items()}
    theirs = libreoffice(anatomy, edits, [find_cell(anatomy, cell, "") for cell in run.results])
    assert list(run.results.values()) == pytest.approx(theirs, rel=1e-9)
    assert run.confirmed_by and all(run.results[cell] != run.saved[cell] for cell in list(run.results)[:1])


def test_a_data_table_that_feeds_the_irr_is_recalculated():
    """Row 86 is row 85 with H15 at P99. LibreOffice 7.4 leaves part of such a table stale, so it gets two passes."""
    path = SHARED / "workbooks/solar_dogu.xlsx"
    anatomy, irr, columns = Anatomy(open_workbook(path)), ("Model", 181, 7), range(8, 38)
    edits = without_xlookup(anatomy, Feeders(anatomy, [irr])) | {("Model", 22, 17): 80.0}
    at_p99 = libreoffice(anatomy, edits | {("Model", 15, 8): "P99"}, [("Model", 85, column) for column in columns])
    table = {("Model", 86, column): value for column, value in zip(columns, at_p99, strict=True)}
    run = run_workbook(path, {"Model!Q22": 80}, ["Model!G181"])
    assert [run.results["Model!G181"]] == pytest.approx(libreoffice(anatomy, edits | table, [irr]), abs=1e-7)
    assert run.confirmed_by == ("formualizer",) and "press F9" in run.warnings[0]
