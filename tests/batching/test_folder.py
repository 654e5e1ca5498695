"""Two batches in one folder, files that another program holds, and summaries that must match their workbooks."""

import errno
from pathlib import Path

import pytest

from modelgen import ModelgenError, batch, files
from tests import support


@pytest.fixture
def hold(monkeypatch):
    """Makes a file refuse to be replaced or deleted, as Windows does, so many times."""
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)

    def hold(name, times=10**6):
        refusals = iter(range(times))
        for method, unheld in (("replace", Path.replace), ("unlink", Path.unlink)):

            def held(path, *targets, real=unheld, **options):
                if [path, *targets][-1].match(name) and next(refusals, None) is not None:
                    raise PermissionError(errno.EACCES, "in use")
                return real(path, *targets, **options)

            monkeypatch.setattr(Path, method, held)

    return hold


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_second_batch_in_the_folder_is_refused(kiosk, out):
    others = []

    def start_another(done, total):
        if not others:
            others.append(support.modelgen("batch", kiosk, "--grid", "sales=7;8", "-o", out))
            with pytest.raises(ModelgenError, match="Another batch is writing"):
                batch(kiosk, None, out, grid={"sales": [9]}, workbooks=False)

    assert batch(kiosk, None, out, grid={"sales": [1]}, progress=start_another).written == 1
    assert others[0].returncode == 2 and "Another batch is writing" in others[0].stderr
    assert set(contents(out)) == {"case-0001.xlsx", "summary.csv", "summary.xlsx"}


def test_an_interrupted_rerun_leaves_no_old_summary(kiosk, out):
    def interrupt(done, total):
        if done:
            raise KeyboardInterrupt

    batch(kiosk, None, out, grid={"sales": [1, 2]})
    with pytest.raises(KeyboardInterrupt):
        batch(kiosk, None, out, grid={"sales": [3, 4]}, progress=interrupt)
    assert set(contents(out)) == {"case-0001.xlsx", "case-0002.xlsx"}


@pytest.mark.parametrize("name", ["summary.xlsx", "summary.csv"])
def test_a_summary_open_in_excel_stops_the_batch_before_any_workbook_changes(kiosk, out, hold, name):
    batch(kiosk, None, out, grid={"sales": [1, 2]})
    before = contents(out)
    hold(name)
    with pytest.raises(ModelgenError, match=f"{name} can't be replaced: it is open in Excel.*No workbook has been"):
        batch(kiosk, None, out, grid={"sales": [3, 4]})
    assert contents(out).items() <= before.items() and name in contents(out)


def test_a_summary_beside_an_edited_one_is_replaced_in_its_turn(kiosk, table, out):
    path = table("name,sales", "summary,1")
    batch(kiosk, path, out)
    with support.editing(out / "summary.xlsx") as workbook:
        workbook.active["Z90"] = "mine"
    for _ in range(2):
        done = batch(kiosk, path, out)
        assert (done.kept, done.summary_xlsx.name) == (1, "summary (3).xlsx")
    assert "doesn't describe this run" in done.warnings[-1]


def test_a_summary_alone_says_that_it_is_not_of_the_workbooks_beside_it(kiosk, out):
    batch(kiosk, None, out, grid={"sales": [1]})
    assert "earlier run" in batch(kiosk, None, out, grid={"sales": [2]}, workbooks=False).warnings[-1]


@pytest.mark.parametrize(("times", "written"), [(3, 3), (10**6, 2)])
def test_a_new_file_that_a_scanner_holds_is_tried_again_and_then_fails_alone(kiosk, out, hold, times, written):
    hold("case-0002.xlsx", times)
    done = batch(kiosk, None, out, grid={"sales": [1, 2, 3]})
    assert done.written == written == len(list(out.glob("case*"))) == 3 - len(done.failures)
    assert all(failure.startswith("case-0002 (sales=2): ") for failure in done.failures)


def test_a_folder_that_refuses_every_file_stops_the_batch(kiosk, out, hold):
    hold("case*")
    with pytest.raises(ModelgenError, match="you lack permission"):
        batch(kiosk, None, out, grid={"sales": "1:30:1"}, verify=False)
