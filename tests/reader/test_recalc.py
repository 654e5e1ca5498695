import io

import numpy_financial as npf
import pytest
import xlsxwriter

from modelgen.errors import ModelgenError
from modelgen.reader import CellError, open_workbook
from modelgen.reader.recalc import Formula, load_engine

ENGINES = ["formualizer", "formulon", pytest.param("libreoffice", marks=pytest.mark.libreoffice)]
SHEET = "O'Neil"
WRONG = 999


@pytest.fixture(scope="module")
def data():
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet(SHEET)
        sheet.write_column("A1", [-100, 60, 70])
        formulas = ["SUM(A:A)", "IRR(A1:A3)", "irr*2", "1/A4", "DATE(2020,1,1)", "A1<0", 'A5&"!"', "COUNT(A1:A9)"]
        for row, formula in enumerate(formulas):
            sheet.write_formula(row, 1, formula, book.add_format({"num_format": "yyyy"} if row == 4 else {}), WRONG)
        sheet.write_formula("Z5000", "B1+1", None, WRONG)
        book.define_name("irr", "='O''Neil'!$B$2")
    return output.getvalue()


@pytest.mark.parametrize("engine", ENGINES)
def test_each_set_of_edits_is_made_to_the_original(engine, data):
    edits = [
        {},
        {(SHEET, 2, 1): None, (SHEET, 4, 1): 4, (SHEET, 5, 1): "=1+1"},
        {(SHEET, 1, 2): Formula("A3*2"), (SHEET, 5, 1): "12", (SHEET, 3, 2): 7.0, (SHEET, 9, 3): True},
        {},
    ]
    first, cleared, replaced, last = load_engine(engine).recalculate(data, edits)
    rate = npf.irr([-100, 60, 70])
    expected = [30.0, pytest.approx(rate), pytest.approx(2 * rate), CellError("#DIV/0!"), 43831.0, True, "!", 3.0]
    for values in (first, last):
        assert [values.get(SHEET, row, 2) for row in range(1, 9)] == expected
        assert values.get(SHEET, 5000, 26) == 31
        assert values.get(SHEET, 5, 1) is None
    assert [cleared.get(SHEET, row, 2) for row in (1, 4, 7, 8)] == [-26, 0.25, "=1+1!", 3]
    assert [replaced.get(SHEET, row, 2) for row in (1, 3, 7, 8)] == [140, 7, "12!", 3]
    assert replaced.get(SHEET, 5000, 26) == 141
    assert replaced.get(SHEET, 9, 3) is True


@pytest.mark.parametrize("engine", ENGINES[:2])
def test_only_the_wanted_cells_are_fetched(engine, data):
    [values] = load_engine(engine).recalculate(open_workbook(data), only=[(SHEET, 1, 2), (SHEET, 4, 2)])
    assert values.cells == {(SHEET, 1, 2): 30, (SHEET, 4, 2): CellError("#DIV/0!")}


@pytest.mark.parametrize("engine", ENGINES[:2])
def test_an_engine_knows_what_it_lacks(engine):
    lacks = load_engine(engine).lacks
    assert [name for name in ("SUM", "IF", "PI", "IRR", "INDEX", "MYMACRO") if lacks(name)] == ["MYMACRO"]


def test_an_unknown_engine_gets_a_suggestion():
    with pytest.raises(ModelgenError, match='Did you mean "formulon"'):
        load_engine("formulom")


def test_an_edit_to_a_missing_sheet_is_refused(data):
    with pytest.raises(ModelgenError, match='no sheet "Other"'):
        list(load_engine("formualizer").recalculate(data, [{("Other", 1, 1): 1.0}]))


def test_a_missing_libreoffice_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr("shutil.which", lambda command: None)
    with pytest.raises(ModelgenError, match="Install it from"):
        load_engine("libreoffice")


@pytest.mark.parametrize("engine", ENGINES[:2])
def test_the_cells_of_an_array_are_recalculated(engine):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet("S")
        sheet.write_row("A1", [1, 2, 3])
        sheet.write_array_formula("A2:C2", "{=A1:C1*2}")
        sheet.write_formula("D2", "=SUM(A2:C2)")
    plain, edited = load_engine(engine).recalculate(output.getvalue(), [{}, {("S", 1, 3): 10}])
    assert [plain.get("S", 2, column) for column in (1, 2, 3, 4)] == [2, 4, 6, 12]
    assert [edited.get("S", 2, column) for column in (1, 2, 3, 4)] == [2, 4, 20, 26]
