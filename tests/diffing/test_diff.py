import json
import re

import numpy_financial as npf
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modelgen.cli import run_command
from modelgen.diffing import diff
from modelgen.reader import address, column_letters, column_number
from tests.auditing.workbooks import Saved, workbook
from tests.support import SHARED, editing, named_cells

MODEL = {
    "A1:A2": ["Discount rate", "Growth"],
    "B1:B2": [0.1, 0.05],
    "A4:A8": ["Year", "Sales", "Fuel", "Upkeep", "Cash flow"],
    "B4:F4": range(1, 6),
    "B5": 100,
    "C5:F5": "=B5*(1+$B$2)",
    "B6:F6": "=-B5*0.3",
    "B7:F7": -10,
    "B8:F8": "=SUM(B5:B7)",
    "A10": "NPV",
    "B10": "=NPV(B1,B8:F8)",
}
REFERENCE = re.compile(r"((?:'[^']+'|\w+)!)?(\$?[A-Z]{1,2}\$?\d+(?::\$?[A-Z]{1,2}\$?\d+)?)(?![\w(])")


def npv(rate=0.1, fuel=0.3):
    return npf.npv(rate, [0, *(100 * 1.05**year * (1 - fuel) - 10 for year in range(5))])


def insert(book, name, at, across=True):
    """A row, or a column, as a spreadsheet inserts one: every reference follows its cell."""

    def corner(found):
        column, row = column_number(found[2]), int(found[4])
        row, column = row + (across and row >= at), column + (not across and column >= at)
        return f"{found[1]}{column_letters(column)}{found[3]}{row}"

    def shifted(formula, own):
        def reference(found):
            is_here = (found[1] or own).strip("'!") == name
            return (found[1] or "") + (re.sub(r"(\$?)([A-Z]+)(\$?)(\d+)", corner, found[2]) if is_here else found[2])

        pieces = formula.split('"')
        return '"'.join(piece if n % 2 else REFERENCE.sub(reference, piece) for n, piece in enumerate(pieces))

    for merged in list(book[name].merged_cells.ranges):
        book[name].unmerge_cells(str(merged))
    (book[name].insert_rows if across else book[name].insert_cols)(at)
    for sheet in book:
        for cell in (cell for row in sheet.iter_rows() for cell in row if isinstance(cell.value, str)):
            cell.value = shifted(cell.value, sheet.title) if cell.value.startswith("=") else cell.value
        for defined in sheet.defined_names.values():
            defined.attr_text = shifted(defined.attr_text, "")
    for defined in book.defined_names.values():
        defined.attr_text = shifted(defined.attr_text, "")


def saved(folder, name, sheet=None, **options):
    path = folder / name
    path.write_bytes(workbook(sheet, **options))
    return path


def edited(old, folder, edit):
    book = openpyxl.load_workbook(old)
    edit(book)
    book.save(folder / "new.xlsx")
    return folder / "new.xlsx"


def listing(report):
    return [(change.kind, change.range) for change in report.changes]


@pytest.fixture
def old(tmp_path):
    return saved(tmp_path, "old.xlsx", MODEL)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"B1": 0.12}, [("input", "B1")]),
        ({"B6:F6": "=-B5*0.35"}, [("formula", "B6:F6")]),
        ({"B10": "=NPV(B1,B8:E8)"}, [("formula", "B10")]),
        ({"E5": 7}, [("hardcoded", "E5")]),
        ({"B5": "=50*2"}, [("formula", "B5")]),
        ({"A6": "Gas"}, [("text", "A6")]),
        ({"A6": "Gas", "B6:F6": -25}, [("hardcoded", "B6:F6"), ("text", "A6")]),
        ({"B7:F7": [-10, -10, None, None, -10]}, [("cleared", "D7:E7")]),
        ({"C1": "a guess"}, [("added", "C1")]),
        ({"A12": "Checked", "B12": 1}, [("rows-inserted", "12:12")]),
        ({"B10": "=npv( B1, B8:F8 )"}, []),
    ],
)
def test_each_kind_of_edit_is_one_change(old, tmp_path, changes, expected):
    assert listing(diff(old, saved(tmp_path, "new.xlsx", MODEL | changes), recalculate=False)) == expected


def test_the_results_move_by_what_the_edits_did(old, tmp_path):
    report = diff(old, saved(tmp_path, "new.xlsx", MODEL | {"B1": 0.12, "B6:F6": "=-B5*0.35"}))
    result = report.to_dict()["results"][0]
    assert (result["label"], result["old"], result["new"]) == (
        "NPV",
        pytest.approx(npv()),
        pytest.approx(npv(0.12, 0.35)),
    )
    assert report.to_frame()[["old", "new"]].values.tolist() == [["=-B5*0.3", "=-B5*0.35"], [0.1, 0.12]]
    assert report.warnings == ()


def test_stale_results_are_recalculated(old, tmp_path):
    report = diff(old, saved(tmp_path, "new.xlsx", MODEL | {"B1": 0.12, "B10": Saved(MODEL["B10"], npv())}))
    assert report.results[0].new == pytest.approx(npv(0.12))
    assert "saved results that its formulas don't give" in report.warnings[0]


def test_unknown_results_are_not_shown_as_moved(old, tmp_path):
    report = diff(old, edited(old, tmp_path, lambda book: None), recalculate=False)
    assert (report.changes, report.results) == ((), ())
    assert "recalculation is off" in report.warnings[0]


@settings(max_examples=30)
@given(st.booleans(), st.integers(1, 10), st.booleans())
def test_one_inserted_line_is_one_change_either_way(tmp_path_factory, across, at, is_filled):
    folder, at = tmp_path_factory.mktemp("diff"), at if across else min(at, 6)

    def edit(book):
        insert(book, "Model", at, across)
        if is_filled:
            book["Model"][address(at, 1) if across else address(4, at)] = "Extra"

    old = saved(folder, "old.xlsx", MODEL)
    new, noun = edited(old, folder, edit), "rows" if across else "columns"
    [change], [undone] = diff(old, new, recalculate=False).changes, diff(new, old, recalculate=False).changes
    assert (change.kind, undone.kind) == (f"{noun}-inserted", f"{noun}-removed")
    if is_filled:
        assert change.range.split(":")[0] == (str(at) if across else column_letters(at))


def test_a_sum_that_takes_in_the_new_row_has_not_changed(old, tmp_path):
    def edit(book):
        insert(book, "Model", 8)
        book["Model"]["A8"], book["Model"]["B8"], book["Model"]["B9"] = "Rent", -5, "=SUM(B5:B8)"

    report = diff(old, edited(old, tmp_path, edit))
    assert listing(report) == [("rows-inserted", "8:8")]
    assert report.results[0].new == pytest.approx(npv() - 5 / 1.1)


def test_sheets_renamed_added_and_removed(tmp_path):
    old = saved(tmp_path, "old.xlsx", sheets={"Calc": MODEL, "Top": {"A1": "=Calc!B10"}, "Notes": {"A1": "Draft"}})
    new = saved(tmp_path, "new.xlsx", sheets={"Sums": MODEL, "Top": {"A1": "=Sums!B10"}, "Log": {"B2": 5}})
    kinds = [(change.kind, change.sheet) for change in diff(old, new, recalculate=False).changes]
    assert kinds == [("sheet-added", "Log"), ("sheet-removed", "Notes"), ("sheet-renamed", "Sums")]


def test_a_name_that_points_elsewhere_changes_its_formulas(tmp_path):
    sheet = MODEL | {"B10": "=NPV(rate,B8:F8)"}
    old, new = (saved(tmp_path, f"{row}.xlsx", sheet, names={"rate": f"=Model!$B${row}"}) for row in (1, 2))
    [change] = diff(old, new, recalculate=False).changes
    assert "=NPV($B$1,B8:F8) became =NPV($B$2,B8:F8)" in change.message


def test_a_long_schedule_with_no_labels(tmp_path):
    old = saved(tmp_path, "old.xlsx", {"A1": 1, "A2:A400": "=A1+1", "B1:B400": "=A1*2"})
    new = edited(old, tmp_path, lambda book: insert(book, "Model", 250))
    assert listing(diff(old, new, recalculate=False)) == [("rows-inserted", "250:250")]


@pytest.mark.shared
@pytest.mark.parametrize("name", ["ucd_power.xlsx", "fmc_retirement.xlsx", "ucd_hydrogen.xlsx"])
def test_a_real_workbook_with_a_row_an_input_and_a_formula(tmp_path, name):
    old, expected = SHARED / "workbooks" / name, {}

    def edit(book):
        def cells(sheet, kind):
            return [cell for row in sheet.iter_rows() for cell in row if cell.data_type == kind and cell.value]

        sheet = max(book, key=lambda one: len(cells(one, "f")))
        at = cells(sheet, "f")[len(cells(sheet, "f")) // 3].row
        insert(book, sheet.title, at)
        sheet.cell(at, 1, "Insurance")
        typed, formula = cells(sheet, "n")[2], [one for one in cells(sheet, "f") if isinstance(one.value, str)][-5]
        typed.value, formula.value = typed.value * 1.1, f"{formula.value}*1.02"
        expected.update({"rows-inserted": f"{at}:{at}", "formula": formula.coordinate, "input": typed.coordinate})

    assert listing(diff(old, edited(old, tmp_path, edit), recalculate=False)) == list(expected.items())


def run(capsys, *arguments):
    return run_command(["diff", *map(str, arguments)]), *capsys.readouterr()


def test_the_command(old, tmp_path, capsys):
    new = saved(tmp_path, "new.xlsx", MODEL | {"B1": 0.12})
    status, out, _ = run(capsys, old, new)
    assert status == 0
    assert "input: Model!B1 (Discount rate): 0.1 became 0.12." in out
    assert re.search(rf"NPV +Model!B10 +{npv():.3f} +{npv(0.12):.3f}", out)
    assert json.loads(run(capsys, old, new, "--json")[1])["changes"][0]["cells"] == ["B1"]
    status, _, error = run(capsys, old, tmp_path / "absent.xlsx")
    assert (status, "no such file" in error) == (2, True)
    assert run(capsys, old, new, "--html", new)[0] == 2


@pytest.mark.chromium
def test_the_page_filters_and_keeps_text_as_text(old, tmp_path):
    from shutil import which

    from playwright.sync_api import sync_playwright

    new = saved(tmp_path, "new.xlsx", MODEL | {"B1": 0.12, "A6": "<b>Gas</b>"})
    diff(old, new, recalculate=False).write_html(tmp_path / "diff.html")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=which("chromium") or which("chromium-browser")).new_page()
        page.goto((tmp_path / "diff.html").as_uri())
        assert page.locator("#changes ins").all_inner_texts() == ["0.12", "<b>Gas</b>"]
        page.uncheck("input[value=text]")
        assert page.locator("#changes tbody tr:visible").count() == 1


def test_a_formula_that_did_not_follow_its_cells_has_changed(old, tmp_path):
    report = diff(old, edited(old, tmp_path, lambda book: book["Model"].insert_rows(2)), recalculate=False)
    assert report.changes[0].kind == "rows-inserted"
    assert "still has =NPV(B1,B8:F8), though the cells that it read have moved" in report.changes[-1].message


def test_a_changed_label_is_not_named_after_the_one_above(tmp_path):
    for name, sheet in (("old", MODEL), ("new", MODEL | {"A7": "Repairs"})):
        (tmp_path / f"{name}.xlsx").write_bytes(workbook(sheet))
    [change] = diff(tmp_path / "old.xlsx", tmp_path / "new.xlsx").changes
    assert change.message == 'Model!A7: "Upkeep" became "Repairs".'


def test_a_movement_is_parted_between_inputs_and_formulas(old, tmp_path, capsys):
    new = saved(tmp_path, "new.xlsx", MODEL | {"B1": 0.12, "B10": "=NPV(B1,B8:F8)-25"})
    result = diff(old, new).to_dict()["results"][0]
    assert (result["due_to_inputs"], result["due_to_formulas"]) == pytest.approx((npv(0.12) - npv(), -25))
    printed = run(capsys, old, new)[1]
    assert printed.index("input:") < printed.index("formula:") < printed.index("By formulas")


def test_a_result_that_cannot_be_reproduced_is_unchecked_and_not_moved(tmp_path):
    old = saved(tmp_path, "old.xlsx", MODEL | {"B10": Saved("=IFERROR(ADDIN(B1),0)+NPV(B1,B8:F8)", 500)})
    report = diff(old, edited(old, tmp_path, lambda book: book["Model"].cell(1, 2, 0.12)))
    assert "B10" in [result.cell for result in report.unchecked]
    assert not any(result.moved for result in report.results)


def test_a_result_that_no_change_reaches_has_not_moved(old, tmp_path):
    report = diff(old, saved(tmp_path, "new.xlsx", MODEL | {"B10": Saved("=NPV(B1,B8:F8)", 7)}))
    assert not any(result.moved for result in report.results)
    assert "nothing that feeds it has changed" in report.unchecked[0].reason


def test_a_side_table_that_moved_pulls_no_columns_along(tmp_path):
    grid = {"A1:A9": [f"Item {n}" for n in range(9)], "B1:B9": range(9), "C1:R9": "=B1*2"}
    old, new = (
        saved(tmp_path, f"{at}.xlsx", grid | {f"{at}:{to}": ["Grant", "Share", "Amount", "Basis"]})
        for at, to in (("J12", "M12"), ("G12", "J12"))
    )
    assert {change.kind for change in diff(old, new, recalculate=False).changes} <= {"added", "cleared", "text"}


def test_our_own_inputs_are_named_by_their_labels(built, wind_farm):
    with editing(wind_farm) as book:
        named_cells(book, "in_discount_rate")[0].value = 0.1
    [change] = diff(built("wind-farm"), wind_farm, recalculate=False).changes
    assert change.label.startswith("Discount rate")


@pytest.mark.shared
def test_saving_a_workbook_with_data_tables_again_moves_nothing(tmp_path):
    old = SHARED / "workbooks" / "solar_dogu.xlsx"
    report = diff(old, edited(old, tmp_path, lambda book: None))
    assert report.changes == () and report.results and not any(result.moved for result in report.results)
