import json

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import modelgen
from modelgen import ModelgenError, solve
from tests import support
from tests.own_model import Kiosk


def test_it_finds_the_price_that_sam_solved(tmp_path):
    cases = support.reference_cases("sam")
    (sam,) = (case for case in cases if "solve" in case)
    path = tmp_path / "sam.toml"
    lines = (f"{name} = {json.dumps(value)}" for name, value in sam["inputs"].items())
    path.write_text("\n".join(['model = "project-finance"', "[inputs]", *lines]), encoding="utf-8")
    finished = support.modelgen("solve", path, "--vary", "initial_price", "--target", "equity_irr=12%", "--json")
    answer = json.loads(finished.stdout)
    assert finished.returncode == 0
    assert answer["value"] == pytest.approx(sam["solve"]["answer"], rel=1e-6)
    assert answer["results"]["equity_irr"] == pytest.approx(0.12, abs=1e-11)


def test_it_agrees_with_scipy_on_the_break_even_price():
    expected = brentq(
        lambda price: modelgen.run("wind-farm", {"initial_price": price}).results["npv"], 1, 9, xtol=1e-13
    )
    assert solve("wind-farm", "initial_price", {"npv": 0}).value == pytest.approx(expected, rel=1e-11)


def test_the_rates_at_which_the_npv_is_zero_are_the_irrs():
    roots = modelgen.run("wind-farm").irr_roots["irr"]
    solution = solve("wind-farm", "discount_rate", {"npv": 0})
    assert [solution.value, *solution.others] == pytest.approx(roots)
    assert "also met" in solution.warnings[0]
    assert solve("wind-farm", "discount_rate", {"npv": 0}, between=("50%", "200%")).value == pytest.approx(roots[1])


def test_a_result_that_exists_only_over_part_of_the_range():
    # There is no payback below a price of about 2.533, where it is 14 years.
    solution = solve("wind-farm", "initial_price", {"payback": 13.9999})
    assert modelgen.run("wind-farm", {"initial_price": solution.value}).results["payback"] == pytest.approx(13.9999)


def test_a_list_moves_in_proportion_or_by_one_entry():
    total = solve("wind-farm", "capex", {"npv": 0}).value
    entry = solve("wind-farm", "capex[1]", {"npv": 0}).value
    for capex in ([total * share / 862.5 for share in (225, 525, 112.5)], [225e7, entry, 112.5e7]):
        assert modelgen.run("wind-farm", {"capex": capex}).results["npv"] == pytest.approx(0, abs=0.01)


@settings(max_examples=20)
@given(target=st.floats(-1e8, 1e8))
def test_a_straight_line_is_solved_for_any_target(target):
    solution = solve(Kiosk, "sales", {"profit": target}, overrides={"years": 10, "sales": 100, "rent": 60})
    assert solution.value == pytest.approx(target / 10 + 60, abs=1e-8)


def test_a_whole_number_is_a_solution_only_if_it_meets_the_target(kiosk):
    assert repr(solve(kiosk, "years", {"profit": 680}).value) == "17"
    missed = solve(kiosk, "years", {"profit": 700})
    assert not missed.ok and "between 17 and 18, from 680 to 720" in missed.message


@pytest.mark.parametrize(("vary", "target"), [("sales", {"licence": 50}), ("staff", {"sales_a_head": 0})])
def test_neither_a_step_nor_a_pole_is_a_solution(kiosk, vary, target):
    solution = solve(kiosk, vary, target)
    assert (solution.value, solution.results) == (None, {})
    assert "jumps past the target" in solution.message


def test_two_solutions_between_neighbouring_points_of_the_scan(kiosk):
    solution = solve(kiosk, "sales", {"hump": 6.99})
    assert [solution.value, *solution.others] == pytest.approx([123.3, 123.5])
    assert solve(kiosk, "sales", {"hump": 8}).reached[1] == pytest.approx(7)


def test_with_no_solution_the_command_gives_the_range_and_exits_with_1(kiosk):
    words = "solve", kiosk, "--vary", "sales", "--target", "profit=5000", "--between", "0:200"
    finished = support.modelgen(*words)
    assert finished.returncode == 1 and "the range reached is −600 to 1,400" in finished.stdout
    answer = json.loads(support.modelgen(*words, "--json").stdout)
    assert (answer["value"], answer["reached"], answer["searched"]) == (None, [-600, 1400], [0, 200])


@pytest.mark.parametrize(
    ("vary", "target", "words"),
    [
        ("price", {"npv": 0}, "is worked out by the model"),
        ("carry_losses_forward", {"npv": 0}, "is not a number"),
        ("capex[3]", {"npv": 0}, "has 3 entries"),
        ("tax_rate[0]", {"npv": 0}, "not a list"),
        ("capex", {"nvp": 0}, 'Did you mean "npv"'),
        ("capex", {"irr": 12}, "would be 1200%"),
        ("capex", {}, "one result"),
    ],
)
def test_bad_requests(vary, target, words):
    with pytest.raises(ModelgenError, match=words):
        solve("wind-farm", vary, target)


def test_frame_and_html(kiosk):
    solution = solve(kiosk, "rent", {"profit": "1k"})
    assert solution.to_frame()["solved"][["rent", "profit"]].tolist() == pytest.approx([0, 1000])
    assert "Profit is 1,000 where rent is 0" in solution._repr_html_()


@pytest.mark.parametrize("vary", ["salvage_value", "initial_price", "annual_energy"])
def test_a_target_at_the_edge_of_a_jump_is_met_by_a_run(vary):
    solution = solve("wind-farm", vary, {"irr": 0})
    assert modelgen.run("wind-farm", {vary: solution.value}).results["irr"] == pytest.approx(0, abs=1e-10)
    assert modelgen.run("wind-farm", {vary: solution.value, "discount_rate": 0}).results["npv"] == pytest.approx(
        0, abs=1
    )
    assert any(f"in full it is {solution.value!r}" in warning for warning in solution.warnings)
    assert not any("jumps" in warning for warning in solve("wind-farm", vary, {"npv": 0}).warnings)


@pytest.mark.parametrize("between", [None, (0, 50_000), (-7, 50_000)])
def test_a_list_scaled_to_nothing_is_no_solution(between):
    solution = solve("payback", "cash_flows", {"npv": 0}, between=between)
    assert not solution.ok and "scaled to nothing" in solution.message


def test_a_list_may_still_be_scaled_far_down():
    npv = modelgen.run("payback").results["npv"]
    assert solve("payback", "cash_flows", {"npv": npv / 1000}).value == pytest.approx(40)


def test_the_solved_case_is_built(tmp_path):
    solution = solve("wind-farm", "capex", {"npv": 0}, output=tmp_path)
    book = openpyxl.load_workbook(tmp_path / "wind-farm-solved.xlsx", data_only=True)
    assert solution.workbook.ok and support.named_cells(book, "out_npv")[0].value == pytest.approx(0, abs=1)
    assert sum(solution.workbook.run.inputs["capex"]) == pytest.approx(solution.value)


def test_the_energy_at_which_a_signed_loan_breaks_its_covenant():
    target, signed = {"min_dscr": 1.15}, {"resize_loan": False}
    solution = modelgen.solve("india-wind-project", "annual_energy", target, loan="signed")
    run = modelgen.run("india-wind-project", scenarios={"weak": {"annual_energy": solution.value, **signed}})
    assert run.scenarios["weak"].results["min_dscr"] == pytest.approx(1.15)
    assert run.scenarios["weak"].results["debt"] == pytest.approx(run.results["debt"])
    assert "signed" in solution.notes[0]
