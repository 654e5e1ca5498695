import json
import shutil

import openpyxl
import pytest

import modelgen
from tests import support
from tests.support import FIXTURES, SHARED, editing, named_cells


def test_folders_and_wildcards_pass_over_other_workbooks(built, tmp_path):
    shutil.copy(built("bond"), tmp_path)
    openpyxl.Workbook().save(tmp_path / "summary.xlsx")
    done = support.modelgen("verify", tmp_path, tmp_path / "*.xlsx", "--json")
    (report,) = json.loads(done.stdout)["files"]
    assert (done.returncode, report["model"], report["basis"], report["format"]) == (0, "bond", "built-in", 2)
    assert report["inputs"] == modelgen.run("bond").to_dict()["inputs"]
    assert "Skipped" in done.stderr and "summary.xlsx" in done.stderr


@pytest.mark.parametrize("number", [1, 2])
def test_sorted_inputs_fail_and_are_no_case(number, tmp_path):
    path = tmp_path / "sorted.xlsx"
    with editing(FIXTURES / f"format-{number}/stored/wind-farm.xlsx", path) as workbook:
        cells = [named_cells(workbook, f"in_{name}")[0] for name in ("price_escalation", "degradation")]
        for column in (-2, -1, 0):
            first, second = (cell.offset(0, column) for cell in cells)
            first.value, second.value = second.value, first.value
    (finding,) = modelgen.verify(path).findings
    assert (finding.rule, finding.severity) == ("mislabelled-input", "error")
    assert set(finding.cells) == {cell.coordinate for cell in cells}
    with pytest.raises(modelgen.ModelgenError, match="have been sorted"):
        modelgen.run(path)


def test_an_implausible_input_is_a_warning(wind_farm):
    with editing(wind_farm) as workbook:
        named_cells(workbook, "in_degradation")[0].value = 0.5
    verification = modelgen.verify(wind_farm)
    assert verification.ok and [finding.rule for finding in verification.findings] == ["implausible-input"]


@pytest.mark.shared
def test_the_shared_faults():
    folder = SHARED / "faults" / "workbooks"
    assert [found.rule for found in modelgen.verify(folder / "sorted-inputs.xlsx").findings] == ["mislabelled-input"]
    assert modelgen.verify(folder / "strict-built.xlsx").findings == ()


@pytest.mark.libreoffice
def test_libreoffice_in_german(built, monkeypatch):
    monkeypatch.setenv("LC_ALL", "de_DE.UTF-8")
    assert modelgen.verify(built("rooftop-solar"), engine="libreoffice").findings == ()
