"""Users' own models, and subclasses of ours."""

import json

import pytest

import modelgen
from modelgen.language import MONEY, Input, row
from modelgen.models.wind_farm import WindFarm
from tests.support import WIND_FARM_NPV, editing, named_cells
from tests.support import modelgen as command

LEASED = """
from pathlib import Path
from modelgen.language import *
from modelgen.models.wind_farm import WindFarm

Path(__file__).with_name("ran").touch()

class Leased(WindFarm):
    rent = Input("Rent", MONEY)

    @row("Land lease", MONEY, after="closure_costs")
    def lease(self):
        return self.rent * only_in(0)

    @row("Total costs", MONEY, strong=True)
    def total_costs(self):
        return super().total_costs + self.lease
"""


@pytest.fixture
def case(tmp_path):
    (tmp_path / "mine.py").write_text(LEASED)
    (tmp_path / "leased.toml").write_text('extends = "wind-farm"\nmodel = "mine.py:Leased"\n[inputs]\nrent = "1 Cr"')
    return tmp_path / "leased.toml"


def test_a_subclass_adds_and_replaces_rows(case):
    run = modelgen.run(case)
    assert run.results["npv"] == pytest.approx(WIND_FARM_NPV - 1e7, abs=0.01)
    names = list(run.rows)
    assert names[names.index("closure_costs") :][:3] == ["closure_costs", "lease", "total_costs"]
    assert run.case.spec["lease"].section == run.case.spec["total_costs"].section == "Costs"
    assert modelgen.run("wind-farm").results["npv"] == pytest.approx(WIND_FARM_NPV, abs=0.01)


def test_a_class_serves_as_a_case():
    class Dearer(WindFarm):
        premium = Input("Premium", MONEY, default=2)

        @row("Price", MONEY)
        def price(self):
            return self.premium

    assert modelgen.run(Dearer, modelgen.load_case("wind-farm").inputs).rows["price"] == [2] * 15


def test_verify_runs_no_code_because_a_workbook_names_it(case, tmp_path):
    assert modelgen.build(case, tmp_path).ok
    (tmp_path / "ran").unlink()
    unconfirmed = command("verify", "leased.xlsx", cwd=tmp_path)
    assert unconfirmed.returncode == 0
    assert "--model mine.py:Leased" in unconfirmed.stdout
    assert not (tmp_path / "ran").exists()

    named = command("verify", "leased.xlsx", "--model", "mine.py:Leased", "--stress", 5, "--json", cwd=tmp_path)
    assert json.loads(named.stdout)["files"][0]["ok"]


@pytest.mark.parametrize("name", ["os", "../cli/run", "blocks", "__init__"])
def test_a_workbook_can_name_no_module(name, wind_farm):
    with editing(wind_farm) as workbook:
        named_cells(workbook, "modelgen_model")[0].value = name
    with pytest.raises(modelgen.ModelgenError, match="which this modelgen lacks"):
        modelgen.verify(wind_farm)


def test_a_changed_model_is_not_blamed_on_the_workbook(case, tmp_path):
    path = modelgen.build(case, tmp_path).path
    (tmp_path / "mine.py").write_text(LEASED.replace("only_in(0)", "only_in(1)"))
    assert modelgen.verify(path, model=f"{tmp_path / 'mine.py'}:Leased").findings[0].rule == "changed-model"
