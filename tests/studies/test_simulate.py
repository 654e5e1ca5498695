import json
import math

import openpyxl
import pytest
from scipy import stats

from modelgen import ModelgenError, simulate
from tests import support

NORMAL = {"distribution": "normal", "sd": 30}
SIGMA = math.sqrt(math.log(1.04))


def test_a_normal_profit_has_its_closed_form(kiosk):
    inputs = {"sales": NORMAL, "rent": {"distribution": "normal", "sd": 40}}
    study = simulate(kiosk, inputs=inputs, draws=100_000, covenants=["profit >= 200", "licence < 1.3"])
    exact, profit = stats.norm(400, 500), study.results["profit"]
    assert [profit.p10, profit.p50, profit.p90, profit.mean] == pytest.approx(exact.ppf([0.1, 0.5, 0.9, 0.5]), abs=8)
    chances = [risk.chance for risk in study.risks]
    assert chances[:3] == pytest.approx([exact.cdf(0), exact.cdf(200), stats.norm.sf(1)], abs=0.005)
    frame = study.draws_frame()
    assert study.chance_of_breach == pytest.approx(((frame["profit"] < 200) | (frame["sales"] >= 130)).mean())
    assert study.chance_of_loss == chances[0]


@pytest.mark.parametrize(
    ("name", "table", "exact"),
    [
        ("initial_price", {"distribution": "uniform", "low": 2, "high": "200% of base"}, stats.uniform(2, 4)),
        ("initial_price", {"distribution": "triangular", "low": 2, "high": 7}, stats.triang(0.2, 2, 5)),
        ("initial_price", {"distribution": "lognormal", "sd": 0.6}, stats.lognorm(SIGMA, scale=3 / 1.04**0.5)),
        ("first_year_output", {"distribution": "normal", "sd": "20%"}, stats.truncnorm(-4, 1, 0.8, 0.2)),
    ],
)
def test_draws_follow_scipys_distributions(name, table, exact):
    drawn = simulate("wind-farm", inputs={name: table}, draws=5000).draws_frame()[name]
    assert stats.kstest(drawn, exact.cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("table", "shares"),
    [
        ({"distribution": "uniform", "low": 4, "high": 6}, [1 / 3] * 3),
        ({"distribution": "discrete", "values": [6, 4, 5], "weights": ["50%", "20%", "30%"]}, [0.2, 0.3, 0.5]),
    ],
)
def test_whole_numbers(kiosk, table, shares):
    counts = simulate(kiosk, inputs={"years": table}).draws_frame()["years"].value_counts(normalize=True)
    assert counts.to_dict() == pytest.approx(dict(zip([4, 5, 6], shares, strict=True)), abs=0.015)


@pytest.mark.parametrize("size", [-0.6, 0.3, 1])
def test_correlations_are_of_ranks(kiosk, size):
    inputs = {
        "sales": {"distribution": "lognormal", "sd": 80},
        "rent": {"distribution": "uniform", "low": 0, "high": 9},
    }
    frame = simulate(kiosk, inputs=inputs, correlations=[("rent", "sales", size)], draws=50_000).draws_frame()
    assert stats.spearmanr(frame["sales"], frame["rent"]).statistic == pytest.approx(size, abs=0.01)


def test_the_seed_decides_the_draws():
    first, again, other = (
        json.loads(support.modelgen("simulate", "wind-farm", "--draws", 500, "--seed", seed, "--json").stdout)
        for seed in (7, 7, 8)
    )
    assert first == again and first["results"] != other["results"]
    assert first["results"]["npv"]["p10"] < first["results"]["npv"]["p50"] < first["results"]["npv"]["p90"]


def test_refused_draws_and_missing_results_are_counted():
    study = simulate("wind-farm", inputs={"final_year": {"distribution": "discrete", "values": [10, 14]}}, draws=2000)
    assert study.refused == pytest.approx(1000, abs=70) and "after final_year (10)" in study.warnings[0]
    assert study.results["npv"].p10 == pytest.approx(support.WIND_FARM_NPV)
    assert (study.results["discounted_payback"].p50, study.results["discounted_payback"].missing) == (None, 1)


@pytest.mark.parametrize("template", ["wind-farm-policies", "gas-project", "india-wind-project", "us-solar-project"])
def test_templates_simulate_as_they_stand(template):
    study = simulate(template, draws=500)
    assert 0 < study.chance_of_loss < 1 and study.refused == 0
    assert (study.chance_of_breach is None) == template.startswith("wind")
    assert study.loan == (None if template.startswith("wind") else "signed")
    assert not any("sized afresh" in warning for warning in study.warnings)


def test_a_payback_that_never_comes_is_a_breach():
    study = simulate("wind-farm", draws=500, covenants=["payback <= 99"])
    assert study.chance_of_breach == pytest.approx(study.results["payback"].missing) and study.chance_of_breach > 0.1
    assert "count as a breach" in study.warnings[0]


def test_a_loan_sized_to_its_covenant_does_not_break_it():
    study = simulate("us-solar-project", draws=300, covenants=["min_dscr >= target_dscr"], loan="resized")
    assert study.chance_of_breach == 0 and "sized afresh" in study.warnings[0]


def test_the_example_in_the_message_works(kiosk):
    with pytest.raises(ModelgenError, match="which inputs are uncertain") as error:
        simulate(kiosk)
    with kiosk.open("a") as file:
        file.write(str(error.value).partition("\n\n")[2])
    assert simulate(kiosk).to_frame().loc["profit", "mean"] == pytest.approx(10 * (310 / 3 - 60), abs=3)


@pytest.mark.parametrize("sd", ["10% of base", 0])
def test_the_sheet_holds_the_figures_and_a_chart(kiosk, tmp_path, sd):
    study = simulate(kiosk, inputs={"sales": {"distribution": "normal", "sd": sd}}, output=tmp_path)
    sheet = openpyxl.load_workbook(study.workbook.path)["Simulation"]
    lines = {line[0]: line[1] for line in sheet.values if line[0]}
    assert study.workbook.ok and len(sheet._charts) == 1 and "snapshot" in sheet["A1"].value
    assert lines["Profit (money)"] == pytest.approx(study.results["profit"].p10)
    bands = [share for label, share in lines.items() if label.startswith(("below ", "from ")) or label[0].isdigit()]
    assert sum(filter(None, bands)) == pytest.approx(1)


THREE = dict.fromkeys(("sales", "rent", "staff"), NORMAL)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"inputs": {"sale": NORMAL}}, 'Did you mean "sales"'),
        ({"inputs": {"sales": 3}}, "needs a distribution"),
        ({"inputs": {"sales": {"distribution": "normal"}}}, "needs sd"),
        ({"inputs": {"sales": {"distribution": "normal", "sd": "10%"}}}, "of base"),
        ({"inputs": {"sales": NORMAL | {"low": 1}}}, 'no setting "low"'),
        ({"inputs": {"sales": {"distribution": "triangular", "low": 200, "high": 300}}}, "must rise"),
        ({"inputs": {"years": {"distribution": "uniform", "low": 0, "high": 3}}}, "at least 1"),
        ({"inputs": {"staff": {"distribution": "discrete", "values": [0]}}}, "no draw can be worked out"),
        ({"inputs": THREE, "correlations": [("sales", "years", 0.5)]}, "has no distribution"),
        ({"inputs": THREE, "correlations": [("sales", "rent", 2)]}, "at most 1"),
        ({"inputs": THREE, "correlations": [("sales", "rent", 0.9), ("rent", "staff", 0.9)]}, "contradict"),
        ({"inputs": THREE, "covenants": ["profit"]}, "Compare a result"),
        ({"inputs": THREE, "draws": 10**9}, "at most 1000000"),
    ],
)
def test_bad_requests(kiosk, options, words):
    with pytest.raises(ModelgenError, match=words):
        simulate(kiosk, **options)


def test_the_worst_draws_breach_a_covenant_on_an_irr_with_two_roots():
    study = simulate("wind-farm", covenants=["irr >= 12%"], overrides={"discount_rate": "12%"}, draws=2000)
    draws = study.draws_frame().dropna(subset="irr")
    # 12% is below the high root, so the low one reaches it just where the NPV at 12% is no loss.
    assert ((draws["irr"] < 0.12) == (draws["npv"] < 0)).all()
    assert (
        study.chance_of_breach == study.chance_of_loss and study.results["irr"].p10 < 0 < study.results["irr"].p90 < 0.2
    )
    assert f"In {(draws['irr'] < 0).sum():,} of 2,000 draws that is not the root" in study.warnings[-1]
