"""Studies of a workbook that modelgen didn't build, against closed forms."""

import json
from datetime import date

import numpy_financial as npf
import openpyxl
import pytest
from pytest import approx
from scipy import stats

from modelgen import ModelgenError, sensitivity, simulate, solve
from modelgen.studies.workbook_runs import run_workbook
from tests import support
from tests.auditing.workbooks import Styled, workbook

ANNUITY = npf.pv(0.1, 5, -1)
INPUTS = [
    ["Tariff", 4],
    ["Energy (MWh)", 100],
    ["Capital cost", 1000],
    ["Discount rate", Styled(0.1, "0%")],
    ["Availability (%)", 95],
    ["Grant", 0],
    ["Start", Styled(46023, "dd-mmm-yy")],
    ["Taxed", False],
    ["Unused", 7],
]
MODEL = {
    "A1:A6": ["Year", "Upkeep", "Cash flow", "NPV", "IRR", "Start year"],
    "B1:G1": range(6),
    "C2:G2": [20, 20, 30, 30, 40],
    "B3": "='My inputs'!B6-'My inputs'!B3",
    "C3:G3": "='My inputs'!$B$1*'My inputs'!$B$2*'My inputs'!$B$5/100*IF('My inputs'!$B$8,0.5,1)-C2",
    "B4": "=B3+NPV(rate,C3:G3)",
    "B5": Styled("=IRR(B3:G3)", "0.0%"),
    "B6": "=YEAR('My inputs'!B7)",
}


def flows(tariff=4, energy=100, capex=1000, available=95, upkeep=1):
    return [-capex, *(tariff * energy * available / 100 - upkeep * cost for cost in (20, 20, 30, 30, 40))]


def npv(rate=0.1, **inputs):
    return npf.npv(rate, flows(**inputs))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("theirs") / "plant.xlsx"
    path.write_bytes(data := workbook(MODEL, sheets={"My inputs": INPUTS}, names={"rate": "='My inputs'!$B$4"}))
    yield path
    assert path.read_bytes() == data


def test_a_run_keeps_the_names_as_they_were_typed(path):
    overrides = {"tariff": "110% of base", "rate": "8%", "My inputs!B5": "90%", "Start": date(2030, 1, 1)}
    run = run_workbook(path, overrides, ["NPV", "Model!B5", "Start year"]).to_dict()
    assert run["inputs"] == approx({"tariff": 4.4, "rate": 0.08, "My inputs!B5": 90, "Start": 47484})
    exact = {"NPV": npv(0.08, tariff=4.4, available=90), "Model!B5": npf.irr(flows(4.4, available=90))}
    assert run["results"] == approx(exact | {"Start year": 2030})
    assert (run["saved"]["NPV"], run["warnings"]) == (approx(npv()), [])


def test_with_no_cell_named_it_finds_them(path):
    run = run_workbook(path)
    assert run.results == approx({"Model!B4": npv(), "Model!B5": npf.irr(flows())})
    assert run.labels["'My inputs'!B1"] == "Tariff" and "'My inputs'!B9" not in run.inputs
    assert "Tariff" in run._repr_html_() and run.to_frame().loc["Model!B4", "now"] == approx(npv())


def test_a_formula_may_be_set_with_a_warning_and_an_error_is_no_figure(path):
    run = run_workbook(path, {"Model!B3": 50, "Unused": 1, "Taxed": "yes"})
    assert run.results == {"Model!B4": approx(npv(capex=-50, tariff=2)), "Model!B5": None}
    formula, unused, error = run.warnings
    assert "holds the formula" in formula and "feeds none" in unused and "is #NUM!" in error


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"rate": 8}, 'write "8%"'),
        ({"Tariff": "90%"}, "of base"),
        ({"Capital cost": "120 Cr"}, "may count in that unit already"),
        ({"Tariff": "=1+1"}, "not a formula"),
        ({"Tariff": "four"}, "four"),
        ({"Start": 2030}, "holds a date"),
        ({"rate": 0.1, "Discount rate": 0.2}, "two values"),
        ({"Capital costs": 1}, 'nearest are "Capital cost"'),
    ],
)
def test_a_value_that_may_mean_something_else_is_refused(path, overrides, words):
    with pytest.raises(ModelgenError, match=words):
        run_workbook(path, overrides)


def test_solve_finds_the_break_even_tariff(path):
    solution = solve(path, "Tariff", {"NPV": 0})
    assert solution.value == approx(4 - npv() / 95 / ANNUITY, rel=1e-9)
    tariff = solve(path, "Tariff", {"IRR": "15%"}, overrides={"Capital cost": 1200}).value
    assert npf.irr(flows(tariff, capex=1200)) == approx(0.15, abs=1e-7)
    assert "never" in solve(path, "rate", {"NPV": -2000}, between=[0, "50%"]).message


def test_the_tornado_has_every_input_that_reaches_the_result(path, tmp_path):
    study = sensitivity(path, output=tmp_path)
    bars = {bar.input: (bar.low, bar.high, bar.at_low, bar.at_high) for bar in study.tornado}
    assert set(bars) == {f"'My inputs'!B{row}" for row in range(1, 6)} | {f"Model!{column}2" for column in "CDEFG"}
    assert bars["'My inputs'!B4"] == approx((0.09, 0.11, npv(0.09), npv(0.11)))
    assert bars["'My inputs'!B5"] == approx((85.5, 100, npv(available=85.5), npv(available=100)))
    (upkeep,) = study.series
    assert (upkeep.input, upkeep.at_high) == ("Model!C2:G2", approx(npv(upkeep=1.1)))
    assert study.two_way.results[0][-1] == approx(npv(tariff=3.6, energy=110))
    assert "'My inputs'!B6 (Grant)" in study.notes[1]
    sheet = openpyxl.load_workbook(tmp_path / "plant-sensitivity.xlsx")["Sensitivity"]
    lines = {line[0]: line[1:5] for line in sheet.values}
    assert len(sheet._charts) == 1 and lines["Discount rate ('My inputs'!B4)"] == approx(bars["'My inputs'!B4"])


def test_a_varied_formula_is_live_again_for_the_other_inputs(path):
    study = sensitivity(path, vary=["Model!B3", "Capital cost"], overrides={"Grant": 100})
    assert [bar.swing for bar in study.tornado] == approx([200, 180])


def test_the_studied_workbook_is_never_the_output(path):
    with pytest.raises(ModelgenError, match="never changed"):
        sensitivity(path, vary=["Tariff"], output=path, force=True)


def test_a_simulation_from_flags_or_from_a_file_has_its_closed_form(path, tmp_path):
    words = ("--vary", "Tariff=normal:20% of base", "--draws", 4000, "--covenant", "IRR >= rate", "--json")
    study = json.loads(support.modelgen("simulate", path, *words, "-o", tmp_path).stdout)
    exact = stats.norm(npv(), 0.8 * 95 * ANNUITY)
    assert study["results"]["Model!B4"]["p10"] == approx(exact.ppf(0.1), abs=25)
    assert study["chance_of_loss"] == study["chance_of_breach"] == approx(exact.cdf(0), abs=0.015)
    assert len(openpyxl.load_workbook(study["workbook"]["path"])["Simulation"]._charts) == 1

    (tmp_path / "risks.toml").write_text('draws = 50\n[inputs]\n"Capital cost" = "uniform:900:1100"\n')
    draws = simulate(path, distributions=tmp_path / "risks.toml", results=["NPV"]).draws_frame()
    assert draws["NPV"].tolist() == approx([npv(capex=capex) for capex in draws["Capital cost"]])


def test_a_simulation_with_nothing_to_draw_says_how(path):
    with pytest.raises(ModelgenError, match=r"--vary .*=triangular"):
        simulate(path)
    with pytest.raises(ModelgenError, match="uniform:LOW:HIGH"):
        simulate(path, inputs={"Tariff": "uniform:3"})


def test_the_solved_copy_has_true_saved_values(path, tmp_path):
    solution = solve(path, "Tariff", {"NPV": 0}, output=tmp_path)
    book = openpyxl.load_workbook(tmp_path / "plant-solved.xlsx", data_only=True)
    assert [book["My inputs"]["B1"].value, book["Model"]["B5"].value] == approx([solution.value, 0.1])
    assert [cell.value for cell in book["Model"][3][1:]] == approx(flows(solution.value))


@pytest.mark.libreoffice
def test_a_workbook_in_another_format(path, tmp_path):
    run = run_workbook(support.through_libreoffice(path, tmp_path, "ods"), {"Tariff": 5}, ["NPV"])
    assert run.results == approx({"NPV": npv(tariff=5)})


@pytest.mark.parametrize(("value", "words"), [(0.9, 'Write "90%" or "0.9%"'), (None, "has no value")])
def test_a_fraction_for_a_cell_in_per_cent_and_no_value_at_all_are_refused(path, value, words):
    with pytest.raises(ModelgenError, match=words):
        run_workbook(path, {"Availability": value})
