import json
import re

import numpy as np
import openpyxl
import pytest

import modelgen
from modelgen import ModelgenError, sensitivity
from modelgen.reader.recalc import load_engine
from modelgen.studies.snapshots import MOVED, UNMOVED
from tests import support
from tests.support import TEMPLATES, editing, named_cells


def test_the_tornado_and_the_table_by_hand(kiosk):
    study = sensitivity(kiosk)
    bars = [(bar.input, bar.low, bar.high, bar.at_low, bar.at_high, bar.swing) for bar in study.tornado]
    assert bars == [("sales", 90, 110, 300, 500, 200), ("rent", 54, 66, 460, 340, 120), ("years", 9, 11, 360, 440, 80)]
    assert (study.base, study.to_frame().loc["rent", "swing"]) == (400, 120)
    table = study.two_way.to_frame()
    assert (table.index.name, table.columns.name, table.shape) == ("sales", "rent", (5, 5))
    assert all(table.loc[sales, rent] == 10 * (sales - rent) for sales in table.index for rent in table.columns)


def test_each_point_is_a_full_run():
    words = (
        "--result",
        "irr",
        "--vary",
        "tax_rate=20%:35%",
        "--two-way",
        "final_year=13:16:3",
        "capex[0]=200 Cr; 250 Cr",
    )
    study = json.loads(support.modelgen("sensitivity", "wind-farm", *words, "--json").stdout)
    assert study["tornado"][0]["at_high"] == pytest.approx(modelgen.run("wind-farm", {"tax_rate": 0.35}).results["irr"])
    corner = modelgen.run("wind-farm", {"final_year": 16, "capex": [200e7, 525e7, 112.5e7]})
    assert study["two_way"]["results"][1][0] == pytest.approx(corner.results["irr"])


def test_the_case_file_gives_the_settings(kiosk):
    with kiosk.open("a") as file:
        file.write('[sensitivity]\nresult = "sales_a_head"\ninputs = { staff = [0, "200% of base"] }\n')
    study = sensitivity(kiosk)
    assert (study.tornado[0].at_low, study.tornado[0].at_high, study.two_way) == (None, 50, None)
    assert "With staff at 0.00 there is no result" in study.warnings[0]


def test_a_swing_stops_at_the_inputs_limit():
    (bar,) = sensitivity("wind-farm", vary=["first_year_output"], swing="50%").tornado
    assert (bar.low, bar.high) == (0.4, 1)


@pytest.mark.parametrize("template", TEMPLATES)
def test_every_template_has_something_to_show(template):
    study = sensitivity(template)
    assert study.tornado[0].swing > 0
    assert json.dumps(study.to_dict(), allow_nan=False) and "<table>" in study._repr_html_()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vary": ["closure_cost"]}, "is 0 or empty"),
        ({"vary": ["capex=1"]}, "a low and a high"),
        ({"swing": 10}, "would be 1000%"),
        ({"two_way": ["capex", "capex"]}, "two different inputs"),
        ({"two_way": ["capex", "initial_price=0:999:1"]}, "more than 100 values"),
        ({"result": "nvp"}, 'Did you mean "npv"'),
    ],
)
def test_bad_requests(options, words):
    with pytest.raises(ModelgenError, match=words):
        sensitivity("wind-farm", **options)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    study = sensitivity("wind-farm", output=tmp_path_factory.mktemp("snapshot"))
    assert study.workbook.ok
    return study.workbook.path


class TestTheSnapshot:
    def test_it_has_a_chart_and_still_verifies(self, path):
        assert len(openpyxl.load_workbook(path)["Sensitivity"]._charts) == 1
        assert modelgen.verify(path).ok

    @pytest.mark.parametrize(
        ("name", "entry", "typed", "says"),
        [
            ("initial_price", 0, 3, UNMOVED),
            ("initial_price", 0, 3.01, MOVED),
            ("capex", 1, 5e9, MOVED),
            ("capex", 3, 1, MOVED),
            ("reinvestment_rate", 0, 0, MOVED),
            ("closure_cost", 0, None, MOVED),
            ("carry_losses_forward", 0, True, MOVED),
        ],
    )
    def test_a_live_cell_says_when_inputs_have_moved(self, path, tmp_path, name, entry, typed, says):
        with editing(path, tmp_path / "edited.xlsx") as workbook:
            named_cells(workbook, f"in_{name}")[entry].value = typed
        [values] = load_engine("formualizer").recalculate((tmp_path / "edited.xlsx").read_bytes())
        assert values.get("Sensitivity", 2, 1) == says

    @pytest.mark.libreoffice
    def test_libreoffice_finds_it_unmoved(self, path):
        [values] = load_engine("libreoffice").recalculate(path.read_bytes())
        assert values.get("Sensitivity", 2, 1) == UNMOVED


def test_the_manuals_tables_are_valid(tmp_path):
    manual = (support.ROOT / "docs" / "studies.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"(?s)```toml file=(\S+)\n(.*?)```", manual):
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert sensitivity(tmp_path / "ranges.toml").two_way.across_values == [0.1, 0.12, 0.15]
    risks = modelgen.simulate(tmp_path / "risks.toml", draws=100).risks
    assert [risk.kind for risk in risks] == ["loss", "breach", "breach", "breach"]


def real_rates(overrides):
    """By NumPy's polynomial roots."""
    growths = np.roots(modelgen.run("wind-farm", overrides).rows["cash_flow"])
    return sorted(growth.real - 1 for growth in growths if not growth.imag and growth.real > 0)


def test_the_irr_follows_the_root_of_the_base_case():
    study = sensitivity("wind-farm", result="irr")
    corner = {"capex": [247.5e7, 577.5e7, 123.75e7], "annual_energy": 193.5e6}
    low, high = real_rates(corner)
    assert study.two_way.results[-1][0] == pytest.approx(low) and low < 0
    assert modelgen.run("wind-farm", corner).results["irr"] == pytest.approx(high)
    assert "In 1 of " in study.warnings[-1]
    assert not any("continues" in warning for warning in sensitivity("wind-farm").warnings)


def test_a_root_is_followed_even_where_the_other_is_nearer():
    low, high = real_rates({"salvage_value": 0})
    study = sensitivity("wind-farm", result="irr", vary={"salvage_value": (0, "base")})
    assert abs(np.log1p(high) - np.log1p(study.base)) < abs(np.log1p(low) - np.log1p(study.base))
    assert study.tornado[0].at_low == pytest.approx(low)


def test_a_root_that_has_gone_is_not_replaced_by_another():
    (only,) = real_rates({"initial_fixed_cost": 1e9, "salvage_value": 0})
    study = sensitivity("wind-farm", result="irr", two_way={"initial_fixed_cost": [1e9], "salvage_value": [0]})
    assert only > 1 and study.two_way.results == [[None]]
    assert "In 1 of " in study.warnings[-1]


@pytest.mark.parametrize(
    "options",
    [
        {"vary": ["capex=700:900 Cr"]},
        {"two_way": ["capex=700:900:50 Cr", "tax_rate"]},
        {"two_way": ["capex=700; 800; 900 Cr", "tax_rate"]},
    ],
)
def test_one_scale_for_several_values_is_refused(options):
    with pytest.raises(ModelgenError, match="Cr"):
        sensitivity("wind-farm", **options)
