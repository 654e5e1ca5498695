import json

import pytest

from modelgen.cli import COMMANDS, run_command
from tests.support import TEMPLATES, WIND_FARM_NPV, editing, labelled_cell, modelgen


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_main_job(tmp_path):
    done = modelgen("build", "wind-farm")
    assert done.returncode == 0
    assert "−77,96,63,636.94" in done.stdout and "formulas agree with the model" in done.stdout
    assert "102.54%" in done.stderr
    assert (tmp_path / "output" / "wind-farm.xlsx").is_file()


def test_a_console_without_unicode():
    done = modelgen("run", "wind-farm", "--set", "title=पवन", env={"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0
    assert "-77,96,63,636.94" in done.stdout and "-Rs77.97 crore" in done.stdout


def test_run_as_json(capsys, tmp_path):
    assert run_command(["run", "wind-farm", "--json", "--set", 'tax_credit_rate="30%"']) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed.keys() >= {"model", "inputs", "results", "rows", "scenarios", "warnings"}
    assert (printed["inputs"]["tax_credit_rate"], printed["results"]["irr"]) == (0.3, None)
    assert printed["scenarios"]["low-risk"].keys() >= {"inputs", "results", "rows"}
    assert not list(tmp_path.iterdir())


def test_verify_goes_on_past_a_bad_file(capsys, wind_farm, built, tmp_path):
    with editing(wind_farm) as workbook:
        labelled_cell(workbook["Model"], "Tax", 3).value = 0
    assert run_command(["verify", str(wind_farm), "--json"]) == 1
    (report,) = json.loads(capsys.readouterr().out)["files"]
    assert not report["ok"] and report["cells_checked"] > 2000
    assert report["results"]["npv"] == pytest.approx(WIND_FARM_NPV, abs=0.005)
    assert report["findings"][0].keys() == {"rule", "severity", "sheet", "cells", "message"}

    (tmp_path / "notes.xlsx").write_text("not a workbook")
    assert run_command(["verify", "notes.xlsx", str(built("bond")), "--json"]) == 2
    assert [report["ok"] for report in json.loads(capsys.readouterr().out)["files"]] == [False, True]


def test_list_describe_and_new(capsys):
    assert run_command(["list"]) == run_command(["describe", "wind-farm"]) == 0
    printed = capsys.readouterr().out
    assert all(name in printed for name in (*TEMPLATES, "carry_losses_forward", "discounted_cash_flow"))
    assert run_command(["new", "wind-farm-policies", "mine.toml"]) == run_command(["run", "mine.toml"]) == 0
    assert run_command(["new", "bond", "mine.toml"]) == 2


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("bild wind-farm", 'Did you mean "build"?'),
        ("build wind-frm", 'Did you mean "wind-farm"?'),
        ("build", "Name a case"),
        ("build bond --no-verfy", 'Did you mean "--no-verify"?'),
        ("build bond missing.toml", "no such file"),
        ("build bond payback -o one.xlsx", "would both be written"),
        ("build wind-farm --set discount_rate=15", "1500%"),
        ("run bond --set discount_rate", "NAME=VALUE"),
        ("run wind-farm --scenario lowrisk", 'Did you mean "low-risk"?'),
        ("verify a.xlsx --engine excel", "The engines are"),
        ("verify a.xlsx --stress -1", "stress must be"),
        ("describe lone", 'Did you mean "loan"?'),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(words, says, capsys, tmp_path):
    assert run_command(words.split()) == 2
    printed = capsys.readouterr()
    assert says in printed.err and not printed.out
    assert not list(tmp_path.iterdir())


def test_a_missing_libreoffice_gets_advice(built):
    done = modelgen("verify", built("bond"), "--engine", "libreoffice", env={"PATH": ""})
    assert done.returncode == 2
    assert "install" in done.stderr.lower()


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(name, capsys):
    with pytest.raises(SystemExit, match="0"):
        run_command([name, "--help"])
    assert "--json" in capsys.readouterr().out
