"""What other engines let pass and Excel doesn't is rewritten when a model is compiled, or refused when it is built."""

import re

import openpyxl
import pytest

import modelgen
from modelgen.language import (
    COUNT,
    MONEY,
    NUMBER,
    Choice,
    Input,
    Model,
    by_choice,
    choose,
    in_period,
    result,
    row,
    total,
    when,
)
from modelgen.language.compiler import compile_model
from modelgen.workbook.excel_limits import require_formula_fits, require_names_fit
from tests.support import editing, named_cells


def model_with(rule, **inputs):
    members = {"last_year": Input("Last year", COUNT, default=2), "x": Input("X", NUMBER, default=0), **inputs}
    members["flow"] = row("Flow", MONEY)(rule)
    members["answer"] = result("Answer", MONEY)(lambda self: total(self.flow))
    return type("Mine", (Model,), members | {"__module__": __name__})


def formulas(path):
    cells = (cell.value for sheet in openpyxl.load_workbook(path) for line in sheet.iter_rows() for cell in line)
    return [text for text in cells if isinstance(text, str) and text.startswith("=")]


def ladder(self, branch):
    rule = -1
    for step in reversed(range(70)):
        rule = when(self.x == step, branch(self, step), rule)
    return rule


def test_zero_to_the_power_of_zero_is_one_without_asking_the_sheet(tmp_path):
    built = modelgen.build(model_with(lambda self: self.x**self.year), tmp_path)
    assert built.ok and built.run.rows["flow"] == [1, 0, 0]
    assert all(re.search(r"IF\(\w+\$4=0,1,", text) for text in formulas(built.path) if "^" in text)


def test_seventy_nested_branches_are_split(tmp_path):
    built = modelgen.build(
        model_with(lambda self: ladder(self, lambda _, step: step * 2)), tmp_path, overrides={"x": 69}
    )
    assert built.ok and built.run.results["answer"] == 3 * 138
    assert max(text.count("IF(") for text in formulas(built.path)) <= 64


def test_branches_that_can_fail_alone_are_refused(tmp_path):
    model = model_with(lambda self: ladder(self, lambda self, step: step / self.x))
    with pytest.raises(modelgen.ModelError, match="flow makes a formula nested deeper than Excel's 64"):
        modelgen.build(model, tmp_path, overrides={"x": 1})


def test_a_choice_of_many_options_has_few_arguments(tmp_path):
    built = modelgen.build(model_with(lambda self: choose(29 + self.year, *range(1, 301))), tmp_path)
    assert built.ok and built.run.rows["flow"] == [29, 30, 31]
    innermost = [options for text in formulas(built.path) for options in re.findall(r"CHOOSE\(([^()]*)\)", text)]
    assert innermost and all(len(options.split(",")) <= 30 for options in innermost)


def test_an_option_that_a_cell_turns_into_a_number_still_matches(tmp_path):
    from modelgen.reader.recalc import load_engine

    model = model_with(lambda self: by_choice(self.n, {"1": 10, "2": 20, "4": 40}), n=Choice("N", ("1", "2", "4")))
    path = modelgen.build(model, tmp_path, overrides={"n": "1"}).path
    with editing(path) as workbook:
        named_cells(workbook, "in_n")[0].value = 2
        (cell,) = named_cells(workbook, "out_answer")
    (values,) = load_engine("formulon").recalculate(path.read_bytes())
    assert values.get(cell.parent.title, cell.row, cell.column) == 60


@pytest.mark.parametrize("option", ["TRUE", "=a", " ", 3, "LOW"])
def test_an_option_that_a_cell_would_change_is_refused(option):
    with pytest.raises(modelgen.ModelError, match=r"test_excel_rules\.py, line \d+: n has the option"):
        require_names_fit(compile_model(model_with(lambda self: 1, n=Choice("N", ("low", option)))))


@pytest.mark.parametrize("option", ["30/360", "actual/365", "P90", "macrs-5", "5 years", "1.5", "10%", "<5 MW"])
def test_an_option_that_stays_text_is_built(option, tmp_path):
    model = model_with(lambda self: when(self.n == option, 1, 0), n=Choice("N", ("low", option), default=option))
    built = modelgen.build(model, tmp_path)
    assert built.ok and built.run.results["answer"] == 3


def test_names_that_differ_only_in_case_are_refused(tmp_path):
    model = model_with(lambda self: self.P + self.p, P=Input("P", MONEY, default=1), p=Input("p", MONEY, default=2))
    assert modelgen.run(model).results["answer"] == 9
    with pytest.raises(modelgen.ModelError, match="P and p are one name to Excel"):
        modelgen.build(model, tmp_path)


@pytest.mark.parametrize(
    ("formula", "says"),
    [("MIN(A1,INF)", "infinite"), ("AND(" + "A1," * 255 + "A1)", "255"), ("A1+" * 3000, "too long")],
)
def test_formulas_past_a_limit(formula, says):
    with pytest.raises(modelgen.ModelError, match=says):
        require_formula_fits(formula, compile_model(model_with(lambda self: 1))["flow"])


def test_a_period_off_either_end_is_no_error(tmp_path):
    built = modelgen.build(model_with(lambda self: in_period(self.year + 5, 9 * self.year - 9)), tmp_path)
    assert built.ok and built.run.rows["flow"] == [0, 5, 0]
