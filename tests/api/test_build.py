import errno
from pathlib import Path

import pytest

import modelgen
from tests.support import WIND_FARM_NPV, editing
from tests.support import modelgen as command


def test_the_same_case_gives_the_same_bytes_in_any_process(built, tmp_path):
    for seed in ("1", "2"):
        command("build", "wind-farm", "--no-verify", "-o", tmp_path / f"{seed}.xlsx", env={"PYTHONHASHSEED": seed})
        assert (tmp_path / f"{seed}.xlsx").read_bytes() == built("wind-farm").read_bytes()


def test_replaces_only_its_own_untouched_output(wind_farm):
    assert modelgen.build("bond", wind_farm).ok
    with editing(wind_farm):
        pass
    edited = wind_farm.read_bytes()
    with pytest.raises(modelgen.ModelgenError, match="--force"):
        modelgen.build("bond", wind_farm)
    assert wind_farm.read_bytes() == edited
    assert modelgen.build("bond", wind_farm, force=True).path.read_bytes() != edited


@pytest.mark.parametrize(
    ("error", "says"),
    [(PermissionError(errno.EACCES, "denied"), "open in Excel"), (OSError(errno.ENOSPC, "full"), "disk is full")],
)
def test_a_failed_write_leaves_what_was_there(error, says, wind_farm, monkeypatch):
    def refuse(*_):
        raise error

    before = wind_farm.read_bytes()
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(modelgen.ModelgenError, match=says):
        modelgen.build("bond", wind_farm)
    assert list(wind_farm.parent.iterdir()) == [wind_farm]
    assert wind_farm.read_bytes() == before


def test_frames_and_notebook_views(tmp_path):
    build = modelgen.build("wind-farm", tmp_path, overrides={"title": "<b>"})
    assert build.run.to_frame().loc["npv", "base"] == pytest.approx(WIND_FARM_NPV, abs=0.005)
    assert build.run.rows_frame().loc[0, "bond_proceeds"] == 4_875_000_000
    html = build._repr_html_()
    assert "&lt;b&gt;" in html and "<b>" not in html and "−77,96,63,636.94" in html
    assert modelgen.catalogue().to_frame().loc["mortgage", "model"] == "loan"
    assert "discount_rate" in modelgen.describe("heat-pump")._repr_html_()


def test_inputs_and_an_output_may_both_follow_the_case(tmp_path):
    inputs = {"coupon_rate": "7%"}
    for built in (modelgen.build("bond", inputs, tmp_path), modelgen.build("bond", inputs, output=tmp_path)):
        assert (built.path, built.run.inputs["coupon_rate"]) == (tmp_path / "bond.xlsx", 0.07)


@pytest.mark.parametrize(("case", "says"), [("appraisal", "is a model, and not a template"), (3, "a model's class")])
def test_what_is_no_case_is_named(case, says):
    with pytest.raises(modelgen.ModelgenError, match=says):
        modelgen.run(case)
