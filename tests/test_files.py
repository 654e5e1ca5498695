import errno
from pathlib import Path

import pytest

from modelgen import files
from modelgen.errors import ModelgenError
from modelgen.files import FileInUse, expand_wildcards, find_workbooks, read_bytes, write_atomically


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name in ("b.xlsx", "a.xlsx", "~$a.xlsx", "._a.xlsx", "c.toml", "bids [2]/d.XLSX", "bids [2]/e.xlsx"):
        write_atomically(tmp_path / name, b"")
    (tmp_path / "empty").mkdir()
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_wildcards_are_expanded_and_other_names_kept(folder):
    assert expand_wildcards(["*.xlsx", "./wind-farm", "?.toml"]) == ["a.xlsx", "b.xlsx", "./wind-farm", "c.toml"]
    assert expand_wildcards([folder / "bids [2]" / "e.*"]) == [str(folder / "bids [2]" / "e.xlsx")]
    with pytest.raises(ModelgenError, match=r"No file matches \*\.ods"):
        expand_wildcards(["*.ods"])


def test_folders_give_their_workbooks_once(folder):
    assert [path.name for path in find_workbooks(["b.xlsx", "."], [".xlsx"])] == [
        "b.xlsx",
        "a.xlsx",
        "d.XLSX",
        "e.xlsx",
    ]
    assert [path.name for path in find_workbooks(["gone.xlsx"], [".xlsx"])] == ["gone.xlsx"]
    with pytest.raises(ModelgenError, match="empty holds no workbook"):
        find_workbooks(["empty"], [".xlsx"])


@pytest.mark.parametrize("method", ["write_bytes", "replace", "read_bytes"])
@pytest.mark.parametrize("refusals", [2, 99])
def test_a_file_that_is_held_for_a_moment_is_tried_again(tmp_path, monkeypatch, method, refusals):
    real, left = getattr(Path, method), iter(range(refusals))

    def held(*arguments):
        if next(left, None) is not None:
            raise PermissionError(errno.EACCES, "in use")
        return real(*arguments)

    def round_trip():
        write_atomically(tmp_path / "a", b"1")
        return read_bytes(tmp_path / "a")

    monkeypatch.setattr(Path, method, held)
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)
    if refusals == 2:
        assert round_trip() == b"1"
    else:
        with pytest.raises(FileInUse, match="open in Excel"):
            round_trip()
    assert not list(tmp_path.glob("*.partial"))
