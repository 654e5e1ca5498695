"""The three templates, as cases and as workbooks."""

import openpyxl
import pytest

import modelgen

TEMPLATES = ("india-wind-project", "us-solar-project", "gas-project")
CHANGES = [
    *({"repayment": method} for method in ("level", "equal-principal", "sculpted")),
    *({"depreciation_method": method} for method in ("straight-line", "half-year", "written-down-value", "macrs-7")),
    *({"life_years": years} for years in (18, 35)),
    *({"loan_years": years} for years in (5, 25)),
    {"capex": "1e8; 1e8; 1e8; 1e8"},
    {"contract_years": 10},
    {"energy_case": "P90"},
    {"grace_years": 3},
]


@pytest.mark.parametrize("template", TEMPLATES)
def test_a_template_passes_its_checks_and_is_marked_as_illustrative(template):
    run = modelgen.run(template)
    assert run.warnings == ()
    assert "Illustrative" in run.case.description


@pytest.mark.parametrize("template", TEMPLATES)
def test_one_input_at_a_time_can_be_changed(template):
    base = modelgen.run(template)
    for change in CHANGES:
        changed = modelgen.run(template, change)
        assert (changed.results != base.results) == (changed.inputs != base.inputs), change


@pytest.mark.parametrize("template", TEMPLATES)
def test_a_workbook_follows_random_inputs(template, tmp_path):
    path = tmp_path / "project.xlsx"
    modelgen.build(template, output=path, verify=False)
    assert modelgen.verify(path, stress=3).findings == ()


def test_a_project_that_cannot_service_its_debt_builds_with_the_failure_on_summary(tmp_path):
    path = tmp_path / "project.xlsx"
    modelgen.build(modelgen.load_case("gas-project", {"initial_price": 0.042}), output=path, verify=False)
    book = openpyxl.load_workbook(path, data_only=True)
    assert {"Operations", "Funding", "Debt", "Tax", "Statements", "Returns"} <= set(book.sheetnames)
    top = " ".join(str(cell) for row in book["Summary"].iter_rows(max_row=3, values_only=True) for cell in row)
    assert "fail" in top.lower()
    assert "breaks its covenant" in top
