"""The models against the figures that were worked out apart from them."""

import pytest

import modelgen
from modelgen.reader import open_workbook, parse_reference
from modelgen.reader.recalc import load_engine
from tests.support import WIND_FARM_NPV, reference_cases

CASES = reference_cases("lectures")


def close_to(expected):
    if isinstance(expected, dict):
        return {name: close_to(value) for name, value in expected.items()}
    return expected if expected in (None, "n/a") else pytest.approx(expected, rel=1e-9, abs=1e-7)


def test_the_wind_farm_as_the_lecture_prints_it():
    run = modelgen.run("wind-farm")
    assert run.results["npv"] == pytest.approx(WIND_FARM_NPV, abs=0.005)
    assert run.scenarios["low-risk"].results["npv"] == pytest.approx(55_146_954.85, abs=0.005)
    assert run.irr_roots["irr"] == pytest.approx([0.0538, 1.0254], abs=5e-5)
    assert "5.38% and 102.54%" in run.warnings[0]


def test_every_entry_is_tested():
    assert len(CASES) == 39


@pytest.mark.parametrize("entry", CASES, ids=lambda entry: f"{entry['template']}:{entry['scenario']}")
def test_the_template_gives_the_reference_figures(entry):
    run = modelgen.run(entry["template"])
    scenario = run.scenarios.get(entry["scenario"], run)
    assert run.case.model == entry["model"]
    assert {name: scenario.to_dict()["inputs"][name] for name in entry["inputs"]} == entry["inputs"]
    assert {name: scenario.results[name] for name in entry["results"]} == close_to(entry["results"])
    for name, expected in entry["rows"].items():
        assert scenario.rows[name] == close_to(expected + [0] * (len(scenario.periods) - len(expected))), name


@pytest.mark.libreoffice
@pytest.mark.parametrize("template", ["wind-farm", "wind-farm-policies"])
def test_libreoffice_gives_the_reference_figures(template, built):
    book = open_workbook(built(template))
    (values,) = load_engine("libreoffice").recalculate(book)
    for entry in (entry for entry in CASES if entry["template"] == template):
        sheet = "Model" if entry["scenario"] == "base" else entry["scenario"]
        for name, expected in entry["results"].items():
            cell = parse_reference(book.defined_name(f"out_{name}").formula)
            assert values.get(sheet, cell.top, cell.left) == close_to("n/a" if expected is None else expected)
        labels = {cell.value: row for (row, column), cell in book.sheets[sheet].cells.items() if column == 1}
        for name, expected in entry["rows"].items():
            row = labels[modelgen.load_case(template).spec[name].label]
            assert [values.get(sheet, row, column) for column in range(5, 25)] == close_to(expected + [0] * 5), name
