"""Summary: its money, its decision, its notes and its page."""

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import modelgen
from tests.support import WIND_FARM_NPV, editing, named_cells, through_libreoffice
from tests.workbook.looking import beside, build, case_file, saved, texts


def test_money_is_in_crores_and_names_stay_whole(built):
    workbook = saved(built("wind-farm"))
    assert beside(workbook["Summary"], "Net present value")[:2] == ["₹ crore", pytest.approx(WIND_FARM_NPV / 1e7)]
    assert named_cells(workbook, "out_npv")[0].value == pytest.approx(WIND_FARM_NPV)
    assert max(abs(v) for row in workbook["Summary"].values for v in row if isinstance(v, int | float)) < 1000


@pytest.mark.parametrize(
    ("settings", "unit", "divisor"),
    [
        ({"money_unit": "Lakhs"}, "₹ lakh", 1e5),
        ({"money_unit": "thousand"}, "₹ thousand", 1e3),
        ({"money_unit": "whole"}, "₹", 1),
        ({"grouping": "western", "currency": "Rs"}, "Rs billion", 1e9),  # a year's flow passes 5 billion
        ({"grouping": "western", "currency": "", "money_unit": "million"}, "million", 1e6),
    ],
)
def test_the_case_picks_the_unit(settings, unit, divisor, tmp_path):
    workbook = build(tmp_path, "wind-farm", **settings)
    assert beside(workbook["Summary"], "Net present value")[:2] == [unit, pytest.approx(WIND_FARM_NPV / divisor)]
    assert unit in texts(workbook["Chart data"])


def test_small_amounts_and_instalments_stay_whole(built, tmp_path):
    assert beside(saved(built("mortgage"))["Summary"], "Total paid")[:2] == ["₹", pytest.approx(12_680.49 * 360, abs=2)]
    summary = build(tmp_path, "mortgage", purchase_price="235 lakh", down_payment="23.5 lakh")["Summary"]
    assert beside(summary, "Total paid")[:2] == ["₹ lakh", pytest.approx(126_804.9 * 360 / 1e5, abs=0.01)]
    assert beside(summary, "Payment")[:2] == ["₹", pytest.approx(126_804.9, abs=0.1)]


@settings(max_examples=8)
@given(size=st.integers(3, 13).map(lambda power: 3.0 * 10**power), grouping=st.sampled_from(["indian", "western"]))
def test_a_figure_times_its_unit_is_the_result(size, grouping, tmp_path_factory):
    flows = {"cash_flows": [-size, 0, 2.42 * size], "discount_rate": "10%", "grouping": grouping}
    unit, shown, *_ = beside(build(tmp_path_factory.mktemp("size"), "payback", **flows)["Summary"], "Annual worth")
    worth = {"₹": 1, "₹ lakh": 1e5, "₹ million": 1e6, "₹ crore": 1e7, "₹ billion": 1e9}[unit]
    assert shown * worth == pytest.approx(size * 0.121 / 0.21)
    assert 0.1 < shown < 1e7


@pytest.mark.libreoffice
def test_the_unit_follows_the_inputs(built, tmp_path):
    path = tmp_path / "plant.xlsx"
    with editing(built("heat-pump"), path) as workbook:
        assert "₹ lakh" in texts(saved(built("heat-pump"))["Summary"])
        named_cells(workbook, "in_investment")[0].value = 5e9
    workbook = saved(through_libreoffice(path, tmp_path / "saved"))
    npv = modelgen.run("heat-pump", {"investment": 5e9}).results["npv"]
    assert beside(workbook["Summary"], "Net present value")[:2] == ["₹ crore", pytest.approx(npv / 1e7)]


def test_a_scenario_that_only_judges_differently_is_no_rival():
    assert modelgen.run("wind-farm").decisions == ()
    (decision,) = modelgen.run("car-loan").decisions
    assert "monthly" in decision and "patient-buyer" not in decision and decision.endswith("are not ranked.")


def test_the_mortgage_is_compared_with_the_other_offer():
    (decision,) = modelgen.run("mortgage").decisions
    assert decision.startswith("“fifteen-years” has the lowest") and "It beats “base”" in decision


def test_a_project_with_its_own_discount_rate_is_still_a_rival(tmp_path):
    risky = '[scenarios.risky]\ncash_flows = [-100, 0, 2000000]\ndiscount_rate = "30%"\n'
    decision = modelgen.run(case_file(tmp_path, f'extends = "irr-vs-npv"\n{risky}')).decisions[0]
    assert decision.startswith("“risky”") and "different discount rates" in decision


def test_the_case_names_its_rivals():
    decision = modelgen.run("irr-vs-npv", {"rivals": ["base", "project-c"]}).decisions[0]
    assert "project-c" in decision and "project-b" not in decision
    assert modelgen.run("irr-vs-npv", {"rivals": []}).decisions == ()


@pytest.mark.parametrize(
    ("setting", "advice"),
    [
        ({"money_unit": "crores of rupees"}, '"crore"'),
        ({"start_year": "2027-29"}, "2027-28"),
        ({"start_year": 27}, "such as 2027"),
        ({"rivals": ["base"]}, "two scenarios"),
        ({"rivals": ["base", "low-rsk"]}, "low-risk"),
        ({"rivals": 3}, "list scenarios"),
    ],
)
def test_a_bad_setting_is_refused(setting, advice):
    with pytest.raises(modelgen.ModelgenError, match=advice):
        modelgen.run("wind-farm", setting)


def test_each_thing_is_said_once(built):
    said = "\n".join(texts(saved(built("wind-farm"))["Summary"]))
    run = modelgen.run("wind-farm")
    assert said.count(run.verdict) == said.count(run.scenarios["low-risk"].verdict) == said.count("changes sign") == 1


def test_a_scenarios_note_is_shown_where_it_differs(tmp_path):
    case = case_file(tmp_path, 'extends = "payback"\n[scenarios.twice]\ncash_flows = [-100, 230, -132]\n')
    (notes,) = (text for text in texts(build(tmp_path, case)["Summary"]) if "changes sign" in text)
    assert "in “twice”" in notes and "10.00% and 20.00%" in notes and notes.count("changes sign") == 1


@pytest.mark.parametrize("template", ["wind-farm", "mortgage", "irr-vs-npv", "us-solar-project"])
def test_summary_is_one_page(template, built):
    setup = openpyxl.load_workbook(built(template))["Summary"].page_setup
    assert (setup.orientation, setup.fitToWidth or 1, setup.fitToHeight) in (("portrait", 1, None), ("portrait", 1, 1))


@pytest.mark.libreoffice
def test_forty_scenarios_in_libreoffice(tmp_path):
    """Its CHOOSE takes 30 options. The last has the highest NPV, and the first the highest IRR."""
    scenarios = "".join(f"[scenarios.s{n}]\ncash_flows = [{-100 * n}, {130 * n + 20}]\n" for n in range(2, 41))
    case = case_file(tmp_path, f'extends = "payback"\n[inputs]\ncash_flows = [-100, 150]\n{scenarios}')
    path = modelgen.build(case, tmp_path).path
    with editing(path):
        pass
    workbook = saved(through_libreoffice(path, tmp_path / "saved"))
    assert not [cell.value for sheet in workbook for row in sheet.iter_rows() for cell in row if cell.data_type == "e"]
    assert beside(workbook["Summary"], "Decision")[0].startswith("“s40” has the highest")
    conflict = beside(workbook["Summary"], "NPV against IRR")[0]
    assert "“s40” has the higher NPV, and “base” the higher IRR" in conflict and "30.00%" in conflict
