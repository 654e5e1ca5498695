"""Workbooks of each format, as their release built them and as people then edited them."""

import json
import shutil

import pytest

import modelgen
from modelgen.compat.format_1.classes import built_in_class
from modelgen.compat.format_1.compiling import compile_class, fingerprint
from modelgen.compat.revisions import revisions
from modelgen.models import model_names
from tests.fixtures.list_revisions import digest_with, digests_of
from tests.support import FIXTURES, editing, labelled_cell, named_cells

OWN = FIXTURES / "own_models.py"
STORED = {
    f"format-{number}/stored/{name}": expected
    for number in (1, 2)
    for name, expected in json.loads((FIXTURES / f"format-{number}/stored/expected.json").read_bytes()).items()
}
# As release 0.1.0 printed them on About.
FINGERPRINTS = {
    "annual-worth": "a67ac281",
    "appraisal": "ffb541ec",
    "bond": "288d9319",
    "book-return": "fd730cc2",
    "cash-flow": "5d2ab517",
    "efficiency": "cd6048fb",
    "loan": "cefa945c",
    "power-plant": "8bdf8834",
    "project-finance": "9477aba0",
    "rooftop-solar": "75c08e0b",
    "wind-farm": "195639a6",
}


def own_model(expected):
    return f"{FIXTURES / expected['model']}" if ":" in expected["model"] else None


def copy_of(name, folder):
    return shutil.copy(FIXTURES / name, folder)


@pytest.mark.parametrize("name", STORED)
def test_it_verifies_with_the_results_that_it_had(name):
    expected = STORED[name]
    verification = modelgen.verify(FIXTURES / name, model=own_model(expected))
    findings = [finding.rule for finding in verification.findings if finding.rule != "changed-model"]
    assert verification.ok and findings == expected["findings"]
    assert (verification.cells_checked, verification.unchecked) == (expected["cells_checked"], ())
    assert {name: verification.inputs[name] for name in expected["typed"]} == expected["typed"]
    for scenario, results in {"base": verification.results, **verification.scenarios}.items():
        assert results == pytest.approx(expected["results"][scenario])


@pytest.mark.parametrize("name", STORED)
def test_it_upgrades_and_no_result_moves_but_by_a_correction(name, tmp_path):
    expected = STORED[name]
    upgraded = modelgen.upgrade(FIXTURES / name, tmp_path, model=own_model(expected), verify=False)
    assert upgraded.left_behind == ()
    assert upgraded.moved == () or upgraded.corrections
    assert ["base", *upgraded.workbook.run.scenarios] == list(expected["results"])
    assert {name: upgraded.workbook.run.inputs[name] for name in expected["typed"]} == expected["typed"]


@pytest.mark.parametrize("number", [1, 2])
@pytest.mark.parametrize("name", ["wind-farm", "leased"])
def test_damage_is_found_and_stress_passes(number, name, tmp_path):
    stored = f"format-{number}/stored/{name}.xlsx"
    path = copy_of(stored, tmp_path)
    with editing(path) as workbook:
        cell = labelled_cell(workbook["low-risk"], "Variable costs", 8)
        cell.value = 1
    verification = modelgen.verify(path, model=own_model(STORED[stored]), stress=3)
    errors = [(found.rule, found.sheet, *found.cells) for found in verification.findings if found.severity == "error"]
    assert (errors, verification.stress_sets) == ([("hardcoded-value", "low-risk", cell.coordinate)], 3)


@pytest.mark.parametrize(("model", "crc"), FINGERPRINTS.items())
def test_the_frozen_models_are_the_released_ones(model, crc):
    assert fingerprint(compile_class(built_in_class(model))) == f"rules-{crc}"


@pytest.mark.parametrize("number", [1, 2])
def test_a_junk_fingerprint_fails(number, tmp_path):
    path = copy_of(f"format-{number}/stored/bond.xlsx", tmp_path)
    with editing(path) as workbook:
        named_cells(workbook, "modelgen_fingerprint")[0].value = "rules-00000000"
    assert [(found.rule, found.severity) for found in modelgen.verify(path).findings] == [("altered-record", "error")]


def test_format_1_needs_a_users_code_and_never_runs_it_unasked():
    path = FIXTURES / "format-1/stored/workshop.xlsx"
    for call in (modelgen.verify, modelgen.run):
        with pytest.raises(modelgen.ModelgenError, match=r"runs no code .* --model own_models\.py:Workshop"):
            call(path)
    profit = STORED["format-1/stored/workshop.xlsx"]["results"]["base"]["profit"]
    assert modelgen.run(path, {"model": f"{OWN}:Workshop"}).results["profit"] == pytest.approx(profit)


def test_format_1_says_when_a_users_model_has_changed(tmp_path):
    changed = tmp_path / OWN.name
    changed.write_text(OWN.read_text(encoding="utf-8").replace("self.rent * self.operating", "self.rent"), "utf-8")
    verification = modelgen.verify(FIXTURES / "format-1/stored/leased.xlsx", model=f"{changed}:Leased")
    assert verification.findings[0].rule == "changed-model" and not verification.ok


def test_format_1_of_a_users_model_given_as_a_class():
    from tests.fixtures.own_models import Leased

    assert modelgen.verify(FIXTURES / "format-1/stored/leased.xlsx", model=Leased).findings == ()


@pytest.mark.parametrize("model", [name for name in model_names() if name != "deal"])
def test_todays_model_is_listed(model):
    assert revisions()[model][-1]["sha256"] == digests_of(model), "Run: python -m tests.fixtures.list_revisions"


def test_todays_deal_is_listed_whatever_its_lines():
    lines = (("other_costs", ("Cost", "Land lease", "भूमि")), ("other_revenues", ("Toll",)))
    assert digest_with("deal", lines) in revisions()["deal"][-1]["sha256"], (
        "Run: python -m tests.fixtures.list_revisions"
    )
