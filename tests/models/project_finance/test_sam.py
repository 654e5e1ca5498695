"""The model against NREL's SAM: the reference cases, and saved runs that combine their features."""

import json

import openpyxl
import pytest

import modelgen
from modelgen.models.project_finance import ProjectFinance
from modelgen.reader import open_workbook
from modelgen.reader.recalc import load_engine
from tests.models.project_finance.sam_runs import SAVED, gaps, random_case
from tests.support import named_cells, reference_cases

CASES = reference_cases("sam")
RUNS = json.loads(SAVED.read_text(encoding="utf-8"))


def inputs_of(case):
    solved = {case["solve"]["vary"]: case["solve"]["answer"]} if "solve" in case else {}
    return case["inputs"] | solved


def expected(case):
    return {
        name: figure if figure is None else pytest.approx(figure, rel=1e-6, abs=1e-6 * name.endswith("irr"))
        for name, figure in case["results"].items()
    }


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["title"])
def test_a_reference_case_matches_in_the_engine(case):
    run = modelgen.run(ProjectFinance, inputs_of(case))
    assert {name: run.results[name] for name in case["results"]} == expected(case)
    for name, row in case["rows"].items():
        assert run.rows[name] == pytest.approx(row, rel=1e-6, abs=1e-6), name
    assert run.warnings == ()


@pytest.mark.libreoffice
def test_the_reference_cases_match_when_typed_into_one_workbook_in_libreoffice(tmp_path):
    path = tmp_path / "sam.xlsx"
    modelgen.build(modelgen.load_case(ProjectFinance, inputs_of(CASES[0])), output=path, verify=False)
    book = open_workbook(path.read_bytes())
    named = openpyxl.load_workbook(path)

    def key(name):
        cell = named_cells(named, name)[0]
        return cell.parent.title, cell.row, cell.column

    edits = [
        {key(f"in_{name}"): figure[0] if name == "capex" else figure for name, figure in inputs_of(case).items()}
        for case in CASES
    ]
    for case, values in zip(CASES, load_engine("libreoffice").recalculate(book, edits), strict=True):
        shown = {name: values.get(*key(f"out_{name}")) for name in case["results"]}
        assert {name: None if cell == "n/a" else cell for name, cell in shown.items()} == expected(case)


@pytest.mark.parametrize("seed", range(len(RUNS)))
def test_a_saved_run_of_sam_matches(seed):
    assert RUNS[seed]["inputs"]["capex"] == random_case(seed)["capex"], "Run sam_runs.py again."
    assert {name: gap for name, gap in gaps(RUNS[seed]["inputs"], RUNS[seed]).items() if gap > 1e-6} == {}
