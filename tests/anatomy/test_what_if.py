import pytest

from modelgen import ModelgenError
from modelgen.anatomy.pasted_values import pasted_value_warnings
from modelgen.anatomy.what_if import WhatIf
from modelgen.anatomy.what_if.trials import Trial
from modelgen.reader import parse_address
from tests.auditing.workbooks import ENGINES, Saved, anatomy_of


def key(text):
    return ("Model", *parse_address(text))


def what_if(sheet, *results, options=None, libreoffice=False, **more):
    anatomy = anatomy_of(sheet, **options or {})
    return WhatIf(anatomy, ENGINES, map(key, results), libreoffice=libreoffice, **more)


def value(evaluator, **edits):
    [point] = evaluator.at([{key(cell): content for cell, content in edits.items()}])
    return point.values[evaluator.results[0]]


def iterating(book):
    """XlsxWriter has no option for it."""
    book._write_calc_pr = lambda: book._xml_empty_tag("calcPr", [("iterate", 1)])


PROFIT = {"A1:A4": ["Price", "Volume", "Sales", "Profit"], "B1:B4": [3, 100, "=B1*B2", "=B3-50"]}
LOOP = {"A1": 100, "A2": Saved("=A1+A3", 1000 / 9), "A3": Saved("=A2*0.1", 100 / 9), "A4": Saved("=A2*2", 2000 / 9)}


def test_each_point_starts_from_the_saved_workbook_and_is_confirmed():
    evaluator = what_if(PROFIT, "B4")
    assert [value(evaluator, B1=4.0), value(evaluator, B2=10.0), value(evaluator)] == [350, -20, 250]
    assert (evaluator.engine, evaluator.confirmed_by, evaluator.warnings) == ("formulon", ["formualizer"], [])


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"B3": Saved("=SALES(B1,B2)", 300)}, r"Model!B3 \(Sales\), which calls SALES"),
        ({"B3": Saved("=IFERROR(SALES(B1,B2),300)", 300)}, r"Model!B3 \(Sales\), which calls SALES"),
        ({"B2": Saved("=[1]Plan!A1", 100)}, "B2 .*reads another file"),
        ({"B2": Saved('=SUMIF(A1:A2,"Price",B1)', 3)}, "B2 .*shorter than the one that it tests"),
        ({"B2": Saved("=100+0*RAND()", 100)}, "B2 .*calls RAND"),
        ({"B3": Saved("=B1*B2", 200), "B4": Saved("=B3-50", 150)}, "B3 .* saved as 200, where two engines give 300"),
    ],
)
def test_what_cannot_be_calculated_is_refused_by_its_cell(cells, words):
    sheet = PROFIT | {"B3": Saved("=B1*B2", 300), "B4": Saved("=B3-50", 250)} | cells
    with pytest.raises(ModelgenError, match=words):
        what_if(sheet, "B4", options={"cached": False})


def test_trouble_elsewhere_or_behind_a_replaced_formula_does_not_count():
    sheet = PROFIT | {"B2": Saved("=VOLUME()", 100), "B3": Saved("=B1*B2", 300), "B4": Saved("=B3-50", 250)}
    assert value(what_if(sheet, "B4", replaced=[key("B2")]), B2=7.0) == -29
    evaluator = what_if(sheet | {"B6": "=B1*2"}, "B4", "B6", leave_out=True)
    assert (evaluator.left_out, value(evaluator, B1=5.0)) == ([key("B4")], 10)


def test_a_loop_is_iterated_only_if_the_workbook_says_so():
    with pytest.raises(ModelgenError, match=r"A2.* circular reference, and the workbook has iteration off"):
        what_if(LOOP, "A4")
    assert value(what_if(LOOP, "A4", options={"prepare": iterating}), A1=90.0) == pytest.approx(200, rel=1e-9)


def test_a_loop_that_runs_away_gives_no_figure():
    sheet = LOOP | {"B1": 0.1, "A3": Saved("=A2*B1", 100 / 9)}
    evaluator = what_if(sheet, "A4", options={"prepare": iterating})
    away, _, back = evaluator.at([{key("B1"): share} for share in (1.4, 1000.0, 0.2)], confirm=False)
    assert "doesn't settle" in away.doubts[key("A4")] and back.values == {key("A4"): pytest.approx(250)}


@pytest.mark.parametrize("formula", ["=OFFSET(A2,0,2)", '=INDIRECT("C2")', "=SUM(B2:INDEX(2:2,3))"])
def test_cells_that_no_formula_names_are_still_calculated(formula):
    sheet = {"A1": 0, "C2": "=A1*2", "A5": Saved(formula, 0)}
    assert value(what_if(sheet, "A5"), A1=4.0) == 8


def test_without_saved_results_two_engines_must_agree():
    evaluator = what_if(PROFIT, "B4", options={"cached": False})
    assert value(evaluator, B1=4.0) == 350
    assert "holds no saved results" in evaluator.warnings[0]


@pytest.fixture
def lying_formulon(monkeypatch):
    """It is right about the saved values, and wrong at a price above 5."""
    honest = Trial.calculate

    def calculate(trial, edits, cells):
        points = honest(trial, edits, cells)
        for one, values in zip(edits, points, strict=True):
            if trial.engine == "formulon" and one.get(key("B1"), 0) > 5:
                values[key("B4")] += 1
        return points

    monkeypatch.setattr(Trial, "calculate", calculate)


def test_where_two_engines_differ_there_is_no_figure(lying_formulon):
    points = what_if(PROFIT, "B4").at([{key("B1"): price} for price in (4.0, 6.0, 7.0)])
    assert [point.values for point in points] == [{key("B4"): 350}, {}, {}]
    assert "formulon gives 551 and formualizer 550" in points[1].doubts[key("B4")]


@pytest.mark.libreoffice
def test_a_third_engine_outvotes_the_one_that_is_wrong(lying_formulon):
    evaluator = what_if(PROFIT, "B4", libreoffice=True)
    assert (value(evaluator, B1=6.0), evaluator.engine) == (550, "formualizer")


def test_a_pasted_value_is_told_from_an_input_that_is_passed_on():
    sheet = [
        ["Cost", 1000],
        ["Fees", 1000 / 0.97 * 0.03],
        ["Total", "=B1+B2"],
        ["Fees, worked out", "=B3*0.03"],
        ["Opening cash", 148306.22041943],
        ["Cash", "=B5+0"],
        ["Debt (paste)", 700],
    ]
    anatomy = anatomy_of(sheet)
    fees, debt = pasted_value_warnings(anatomy, [key(f"B{row}") for row in range(1, 8)])
    assert fees.startswith("Model!B2 (Fees) looks pasted: it is a typed copy of what Model!B4")
    assert debt.startswith("Model!B7")


def test_an_edit_to_a_table_reaches_the_formulas_that_read_it():
    def as_a_table(book):
        book.worksheets()[0].add_table(
            "A1:B3", {"name": "Prices", "columns": [{"header": "Item"}, {"header": "Price"}]}
        )

    sheet = {"A2:A3": ["Gas", "Coal"], "B2:B3": [4, 2], "D1": Saved('=VLOOKUP("Coal",Prices[],2,FALSE)*10', 20)}
    evaluator = what_if(sheet, "D1", options={"prepare": as_a_table, "cached": False})
    assert (value(evaluator, B3=5.0), evaluator.confirmed_by) == (50, ["formualizer"])


def test_an_engine_that_goes_stale_while_loaded_is_loaded_afresh(monkeypatch):
    honest = Trial.calculate

    def calculate(trial, edits, cells):
        is_stale = trial.engine == "formulon" and not trial.is_slow
        return honest(trial, [{}] * len(edits) if is_stale else edits, cells)

    monkeypatch.setattr(Trial, "calculate", calculate)
    evaluator = what_if(PROFIT, "B4")
    assert (value(evaluator, B1=6.0), evaluator.engine) == (550, "formulon (loaded afresh)")
