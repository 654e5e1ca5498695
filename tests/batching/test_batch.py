import csv
import errno
import json
import re
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import openpyxl
import pandas as pd
import pytest

import modelgen
from modelgen import ModelgenError, batch, limits
from modelgen.batching import workbooks
from modelgen.workbook import layout, stamping
from tests import support
from tests.cli.test_terminal import in_terminal
from tests.support import WIND_FARM_NPV, editing


def summary(out):
    with (out / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_command_writes_workbooks_and_summaries_and_goes_on_past_bad_rows(table, out):
    path = table(
        "name,initial_price,discount_rate,final_year,region",
        "lecture,,,,west",
        "rate,,15,,",
        "low risk,,5%,,=A1",
        "short,,,10,",
    )
    finished = support.modelgen("batch", "wind-farm", path, "-o", out, "--carry", "region")
    assert finished.returncode == 1
    assert "2 workbooks written and verified" in finished.stdout
    assert "line 3, discount_rate is 15, which would be 1500%" in finished.stderr
    rows = summary(out)
    assert list(rows[0])[:7] == ["name", "status", "error", "initial_price", "discount_rate", "final_year", "npv"]
    assert [(row["status"], row["rank"]) for row in rows] == [("ok", "2"), ("failed", ""), ("ok", "1"), ("failed", "")]
    assert float(rows[0]["npv"]) == pytest.approx(WIND_FARM_NPV, abs=0.01)
    assert (rows[0]["discount_rate"], rows[0]["discounted_payback"], rows[2]["region"]) == ("0.15", "", "'=A1")
    assert "line 5: bond_repayment_year is 13, after final_year (10)" in rows[3]["error"]
    assert {path.name for path in out.iterdir()} == {"lecture.xlsx", "low risk.xlsx", "summary.csv", "summary.xlsx"}
    assert modelgen.verify(out / "low risk.xlsx").results["npv"] == pytest.approx(float(rows[2]["npv"]))


def test_summary_xlsx_is_ranked_linked_and_inert(kiosk, table, out):
    names = ["=1+1", "<r>b</r>", "O'Neil/2", "पवन #1 100%"]
    batch(kiosk, table("name,sales", *(f"{name},{100 + n}" for n, name in enumerate(names)), "bad,x"), out)
    book = openpyxl.load_workbook(out / "summary.xlsx")
    *lines, failed = book["Ranking"].iter_rows(min_row=5)
    assert [[cell.value for cell in line[:4]] for line in lines] == [
        [rank, name, "ok", 440 - 10 * rank] for rank, name in enumerate(reversed(names), 1)
    ]
    for line in lines:
        assert line[1].data_type == "s"
        linked = openpyxl.load_workbook(out / unquote(line[1].hyperlink.target))
        assert (linked["Summary"]["A1"].value, linked["Summary"]["A1"].data_type) == (f"kiosk: {line[1].value}", "s")
    assert (failed[1].value, failed[1].hyperlink, failed[2].value) == ("bad", None, "failed")
    assert '"x" is not a number' in book["Failures"]["B5"].value


def test_the_lowest_comes_first_where_the_model_says_so(out):
    frame = batch("car-loan", None, out, grid={"loan_rate": "9%; 3%; 6%; 3%"}, workbooks=False).to_frame()
    assert frame["rank"].tolist() == [4, 1, 3, 1]


def test_a_table_from_munich_gives_the_clean_tables_results(table, tmp_path):
    clean = pd.DataFrame({"name": ["Müller"], "initial_price": [3.5], "capex": [[2e9, 5e9]], "discount_rate": [0.125]})
    saved = table(
        "Gebote", "", "Name;Initial Price;capex;Discount rate", 'Müller;3,5;"2 Mrd; 5 Mrd";12,5 %', encoding="cp1252"
    )
    for name, source in (("clean", clean), ("saved", saved)):
        assert batch("wind-farm", source, tmp_path / name, workbooks=False).ok
    assert summary(tmp_path / "clean") == summary(tmp_path / "saved")


def test_a_grid_has_every_combination(kiosk, out):
    finished = support.modelgen(
        "batch", kiosk, "--grid", "sales=0.1:0.3:0.1", "--grid", "years=1;20", "-o", out, "--no-workbooks", "--json"
    )
    rows = json.loads(finished.stdout)["rows"]
    assert [(row["sales"], row["years"]) for row in rows] == [(s, y) for s in (0.1, 0.2, 0.3) for y in (1, 20)]
    assert [row["profit"] for row in rows] == pytest.approx([row["years"] * (row["sales"] - 60) for row in rows])
    assert sorted(path.name for path in out.iterdir()) == ["summary.csv", "summary.xlsx"]


def test_each_kind_of_bad_row_has_its_reason(kiosk, table, out):
    path = table("name,years,staff", "fraction,2.5,", "long,9999,", "nobody,,0", "past horizon,30,", "fine,,")
    errors = batch(kiosk, path, out, overrides={"horizon": 20}).to_frame()["error"]
    for error, words in zip(
        errors, ["must be whole", "the timeline would end", "is no number", "horizon is 20"], strict=False
    ):
        assert words in error
    assert errors[4] == ""


def test_a_row_must_give_the_inputs_that_its_own_call_for(table, out, tmp_path):
    case = tmp_path / "equity.toml"
    text = (support.ROOT / "templates" / "wind-farm.toml").read_text(encoding="utf-8")
    case.write_text(re.sub(r"(?m)^bond_.*", "", text), encoding="utf-8")
    header = "bond_amount,bond_rate,bond_issue_year,bond_coupons,bond_repayment_year"
    frame = batch(
        case, table(header, "487.5 Cr,,0,12,13", "0,,,,", "487.5 Cr,6%,0,12,13"), out, workbooks=False
    ).to_frame()
    assert "bond_rate (Coupon rate) is missing" in frame["error"][0]
    assert frame["status"].tolist() == ["failed", "ok", "ok"]
    assert frame["npv"][2] == pytest.approx(WIND_FARM_NPV, abs=0.01)


def test_a_workbook_past_the_size_limit_fails_only_its_row(kiosk, table, out, monkeypatch):
    monkeypatch.setattr(layout, "MAX_BUILT_CELLS", 200)
    done = batch(kiosk, table("name,years", "long,333", "short,3"), out)
    assert done.written == 1 and "past the limit of 200" in done.failures[0]


def test_failed_checks_show_in_the_summary(table, out):
    done = batch("wind-farm", table("name,bond_coupons", "late,14", "fine,12"), out, workbooks=False)
    assert [row["checks"] for row in summary(out)] == ["failed", "ok"]
    assert "No coupon is paid after" in summary(out)[0]["warnings"]
    assert done.ok and "A live check fails in 1 case" in done.warnings[0]
    assert "check fails" in [cell.value for cell in openpyxl.load_workbook(out / "summary.xlsx")["Ranking"]["C"]]


def test_rows_of_many_lengths_match_single_runs(out):
    random = np.random.default_rng(1)
    rows = [
        {"life_years": int(years), "capex": [2e8] * int(building), "repayment": str(repayment)}
        for years, building, repayment in zip(
            random.integers(20, 45, 8), random.integers(1, 4, 8), random.choice(["level", "sculpted"], 8), strict=True
        )
    ]
    for row, found in zip(
        rows, batch("gas-project", pd.DataFrame(rows), out, workbooks=False).to_dict()["rows"], strict=True
    ):
        alone = pd.Series(modelgen.run("gas-project", row).results, dtype=float)
        np.testing.assert_allclose(pd.Series(found)[alone.index].astype(float), alone, rtol=1e-9)


class TestRunningAgain:
    def test_only_what_is_missing_or_changed_is_made(self, kiosk, table, out):
        assert batch(kiosk, table("name,sales", "a,1", "b,2", "c,3"), out).written == 3
        stamps = (out / "a.xlsx").stat().st_mtime_ns
        (out / "b.xlsx").unlink()
        again = batch(kiosk, table("name,sales", "c,4", "b,2", "a,1"), out)
        assert (again.written, again.kept, (out / "a.xlsx").stat().st_mtime_ns) == (2, 1, stamps)
        assert modelgen.verify(out / "c.xlsx", model=f"{kiosk.parent / 'models.py'}:Kiosk").results["profit"] == -560
        assert [row["file"] for row in summary(out)] == ["c.xlsx", "b.xlsx", "a.xlsx"]

    def test_a_change_to_the_case_or_the_model_redoes_all(self, kiosk, table, out):
        path, model = table("name,sales", "a,1"), kiosk.parent / "models.py"
        assert [batch(kiosk, path, out, overrides={"rent": rent}).written for rent in (1, 1, 60)] == [1, 0, 1]
        for old, new in (("> 500", "> 600"), ('"Margin"', '"Gain"')):
            model.write_text(model.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
            assert batch(kiosk, path, out).written == 1

    def test_another_process_finds_the_files_finished(self, table, out):
        path = table("name,initial_price", "a,4")
        batch("wind-farm", path, out, verify=False)
        again = support.modelgen("batch", "wind-farm", path, "-o", out, "--no-verify", "--json")
        assert json.loads(again.stdout)["kept"] == 1

    def test_an_unverified_file_is_not_finished_for_a_verified_batch(self, kiosk, table, out):
        path = table("name,sales", "a,1")
        assert [batch(kiosk, path, out, verify=verify).written for verify in (False, True, False)] == [1, 1, 0]

    def test_edited_files_are_never_replaced(self, kiosk, table, out):
        batch(kiosk, table("name,sales", "a,1", "b,2"), out)
        for name in ("a.xlsx", "summary.xlsx"):
            with editing(out / name) as workbook:
                workbook.active["Z90"] = "mine"
        before = {name: (out / name).read_bytes() for name in ("a.xlsx", "summary.xlsx")}
        again = batch(kiosk, table("name,sales", "a,5", "b,6"), out)
        assert before == {name: (out / name).read_bytes() for name in before}
        assert "has been edited" in again.failures[0]
        assert (again.written, again.summary_xlsx.name, summary(out)[0]["profit"]) == (1, "summary (2).xlsx", "-550")

    def test_a_file_left_by_a_row_that_now_fails_is_named(self, kiosk, table, out):
        batch(kiosk, table("name,sales", "a,1"), out)
        batch(kiosk, table("name,sales", "a,x"), out)
        assert "a.xlsx is not from this run" in summary(out)[0]["warnings"]

    def test_after_a_full_disk(self, kiosk, table, out, monkeypatch):
        path, write = table("name,sales", "a,1", "b,2", "c,3"), Path.write_bytes

        def fill_up(file, data):
            if len(list(out.glob("*.xlsx"))) < 2:
                return write(file, data)
            write(file, data[:100])
            raise OSError(errno.ENOSPC, "No space left on device")

        with monkeypatch.context() as patch, pytest.raises(ModelgenError, match="the disk is full"):
            patch.setattr(Path, "write_bytes", fill_up)
            batch(kiosk, path, out)
        assert sorted(file.name for file in out.iterdir()) == ["a.xlsx", "b.xlsx"]
        assert batch(kiosk, path, out).written == 1

    def test_a_file_open_in_excel_holds_up_only_its_row(self, kiosk, table, out, monkeypatch):
        batch(kiosk, table("name,sales", "a,1", "b,2"), out)
        replace = Path.replace

        def locked(file, target):
            if target.name == "a.xlsx":
                raise PermissionError(errno.EACCES, "in use")
            return replace(file, target)

        monkeypatch.setattr(Path, "replace", locked)
        again = batch(kiosk, table("name,sales", "a,3", "b,4"), out)
        assert again.written == 1 and "open in Excel" in again.failures[0]


@pytest.mark.parametrize(
    ("part", "right", "wrong", "words"),
    [
        ("worksheets", b"<v>4321</v>", b"<v>4322</v>", "comes to"),  # an input
        ("worksheets", b"<v>42610.0</v>", b"<v>42611.0</v>", "is saved as 42611.0"),
        ("worksheets", b"kiosk: b", b"kiosk: c", "the title"),
        ("worksheets", b"SUM(", b"MAX(", "comes to"),
        ("charts", b"<c:v>4261.0<", b"<c:v>4262.0<", "a chart shows 4262.0"),
    ],
)
def test_verification_catches_a_wrongly_stamped_file(kiosk, table, out, monkeypatch, part, right, wrong, words):
    deflated = stamping.deflated

    def spoiled(name, content, level):
        return deflated(name, content.replace(right, wrong) if part in name else content, level)

    monkeypatch.setattr(stamping, "deflated", spoiled)
    monkeypatch.setattr(workbooks, "_TEMPLATES", {})
    done = batch(kiosk, table("name,sales", "a,4000", "b,4321"), out)
    assert words in done.failures[-1] and done.failures[-1].startswith("b: ")
    assert len(done.failures) == (2 if right == b"SUM(" else 1)
    assert not (out / "b.xlsx").exists()


def test_a_very_long_summary_xlsx_lists_the_best(kiosk, out, monkeypatch):
    monkeypatch.setattr(limits, "MAX_SUMMARY_ROWS", 550)
    batch(kiosk, None, out, grid={"sales": "1:600:1"}, workbooks=False)
    sheet = openpyxl.load_workbook(out / "summary.xlsx")["Ranking"]
    assert (sheet.max_row, sheet["B5"].value, len(summary(out))) == (104, "case-0600", 600)
    assert "Only the first 100" in sheet["A2"].value


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "either a table of cases or --grid"),
        ({"grid": {"sales": "1:5"}}, "FROM:TO:STEP"),
        ({"grid": {"sales": "5:1:1"}}, "never leads"),
        ({"grid": {"sale": "1;2"}}, 'Did you mean "sales"'),
        ({"grid": {"sales": "0:1e9:1"}}, "more than 1,000,000"),
        ({"grid": {"sales": "1:2000:1", "rent": "1:2000:1"}}, "past the limit"),
        ({"grid": {"sales": "1;2"}, "jobs": 0}, "--jobs is 0"),
        ({"table": pd.DataFrame({"sales": [1]}), "decimal_mark": "x"}, "decimal mark"),
        ({"table": pd.DataFrame({"sails": [1]})}, 'Did you mean "Sales"'),
    ],
)
def test_a_bad_request_writes_nothing(kiosk, out, options, words):
    with pytest.raises(ModelgenError, match=f"(?i){words}"):
        batch(kiosk, output=out, **options)
    assert not out.exists()


def test_the_table_is_not_replaced_by_the_summary(kiosk, tmp_path):
    (tmp_path / "summary.csv").write_text("sales\n1\n")
    with pytest.raises(ModelgenError, match="would be replaced"):
        batch(kiosk, tmp_path / "summary.csv", tmp_path)


def test_progress_and_html(kiosk, table, out):
    seen = []
    done = batch(kiosk, table("name,sales", "<b>,1", "c,2"), out, progress=lambda *counts: seen.append(counts))
    assert (seen[0], seen[-1]) == ((0, 2), (2, 2))
    assert "&lt;b&gt;" in done._repr_html_() and "<b>" not in done._repr_html_()


def test_a_required_input_may_come_from_the_rows(kiosk, table, out):
    kiosk.write_text('model = "models.py:Kiosk"\n[inputs]\nyears = 10\nrent = 60\n', encoding="utf-8")
    done = batch(kiosk, table("name,sales,years", "a,100,", "b,,5"), out)
    assert (done.written, done.to_frame()["profit"][0]) == (1, 400)
    assert "line 3: sales (Sales) is missing. Add it to this row" in done.failures[0]
    assert batch(kiosk, None, out, grid={"sales": [70]}, workbooks=False).to_frame()["profit"][0] == 100
    with pytest.raises(ModelgenError, match=r"sales \(Sales\) is missing"):
        batch(kiosk, table("name,years", "a,5"), out)


def test_a_grids_cases_are_shown_by_their_inputs(out):
    grid = ["--grid", "initial_price=3;3.125", "--grid", "discount_rate=10%;12.5%"]
    lines = support.modelgen("batch", "wind-farm", *grid, "-o", out, "--no-workbooks").stdout.splitlines()
    assert lines[0].split()[:3] == ["Rank", "initial_price", "discount_rate"]
    assert lines[2].split()[:3] == ["1", "3.125", "10.0%"]


def test_a_value_outside_its_plausible_range_is_warned_of(table, out):
    done = batch("wind-farm", table("name,degradation", "slip,0.5", "fine,0.5%"), out, workbooks=False)
    assert done.ok and "first slip" in done.warnings[0]
    assert ["egradation" in row["warnings"] for row in summary(out)] == [True, False]


def test_a_file_that_differs_only_in_a_formula_from_the_one_before_it_is_caught(kiosk, table, out, monkeypatch):
    deflated = stamping.deflated

    def spoiled(name, content, level):
        return deflated(name, content.replace(b"SUM(", b"MAX(") if b">4261.0<" in content else content, level)

    monkeypatch.setattr(stamping, "deflated", spoiled)
    monkeypatch.setattr(workbooks, "_TEMPLATES", {})
    done = batch(kiosk, table("name,sales", "a,4000", "b,4321", "c,4100"), out)
    assert (done.written, len(done.failures)) == (2, 1) and re.match("b: .*comes to", done.failures[0])


def test_a_narrow_terminal_cuts_no_name_or_number(table, out):
    name = "A site in the Rann of Kutch whose name goes on well past sixty characters"
    words = ["batch", "wind-farm", str(table("name,initial_price", f"{name},3", "bad,x")), "-o", str(out)]
    piped = support.modelgen(*words, "--no-workbooks").stdout
    shown = re.sub(r"\x1b\[[\d;?]*\w", " ", " ".join(in_terminal(60, *words, "--no-workbooks"))).split()
    assert name in piped and {word for word in piped.split() if word[-1].isalnum()} <= set(shown)
