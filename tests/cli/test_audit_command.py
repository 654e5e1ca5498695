import json

import pytest

from modelgen.cli import run_command
from tests.auditing.workbooks import workbook

SOUND = {"A1": "Units", "B1:G1": [11, 13, 17, 19, 23, 29], "A2": "[red]Costs\x1b[0m", "B2:G2": "=B1*2"}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sound.xlsx").write_bytes(workbook(SOUND))
    (tmp_path / "faulty.xlsx").write_bytes(workbook(SOUND | {"D2": 5}))
    (tmp_path / "text.xlsx").write_text("a,b")

    def run(*arguments):
        return run_command(["audit", "--jobs", "1", *arguments]), *capsys.readouterr()

    return run


def test_a_sound_workbook_passes(run):
    code, out, _ = run("sound.xlsx")
    assert (code, out.splitlines()[0]) == (0, "sound.xlsx: 0 errors, 0 warnings, 0 notes")


def test_an_error_fails_and_its_label_stays_inert(run):
    code, out, _ = run("faulty.xlsx", "--no-recalc")
    assert code == 1
    assert r"Model!D2 ([red]Costs\x1b[0m) holds 5" in out


def test_json_is_alone_on_standard_output_whatever_else_happens(run, tmp_path):
    code, out, err = run("text.xlsx", "faulty.xlsx", "--json", "--html", "audit.html", "--annotate", "marked")
    unread, faulty = json.loads(out)["files"]
    assert (code, unread["findings"], faulty["findings"][0]["cells"]) == (2, [], ["D2"])
    assert faulty["recalculation"] == {"formula_cells": 5, "matched": 5, "differs": 0, "unchecked": 0, "reasons": {}}
    assert "text.xlsx is not a workbook" in err
    assert (tmp_path / "audit.html").is_file() and (tmp_path / "marked" / "faulty-audit.xlsx").is_file()


def test_a_config_file_can_make_notes_fail(run, tmp_path):
    (tmp_path / "noted.xlsx").write_bytes(workbook(SOUND | {"B2:G2": "=B1*1.37"}))
    (tmp_path / "audit.toml").write_text('fail_on = "info"')
    assert [run("noted.xlsx", "--no-recalc", *more)[0] for more in ([], ["--config", "audit.toml"])] == [0, 1]
