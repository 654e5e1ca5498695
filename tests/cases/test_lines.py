"""Lists of lines in case files: inherited, replaced, and changed one at a time."""

import pytest

import modelgen

MODEL = """\
from modelgen.language import *
class Cost(Block):
    amount = Input("Amount", MONEY)
    times = Input("Times", COUNT, default=1)
class Costs(Model):
    last_year = Input("Last year", YEAR, default=1)
    costs = Lines(Cost, "Costs")
    @result("Total", MONEY)
    def spent(self):
        return self.costs.total(lambda line: line.amount * line.times)
"""
PARENT = """\
model = "costs.py:Costs"
[[inputs.costs]]
name = "Land lease"
amount = 100
times = 2
[[inputs.costs]]
name = "A.M.C."
amount = 10
[scenarios.dear]
costs.land_lease.amount = 300
"""


@pytest.mark.parametrize(
    ("child", "overrides", "base", "dear"),
    [
        ("", {}, 210, 610),
        ("", {"costs.A.M.C..amount": 1}, 201, 601),
        ("", {"dear.costs[Land lease].times": 1}, 210, 310),
        ('[inputs]\ncosts."Land lease".amount = 1', {}, 12, 610),
        ('[inputs]\n"costs.a_m_c.times" = 3', {}, 230, 630),
        ('[inputs]\ncosts = [{ name = "Land lease", amount = 5 }]', {}, 5, 300),
        ('[inputs]\ncosts = [{ name = "Guards", amount = 5 }]', {}, 5, 605),
        ("inherit_scenarios = false\n[inputs]\ncosts = []\n[scenarios.dear]\nlast_year = 2", {}, 0, 0),
        ('[scenarios.dear]\ncosts = [{ name = "Land lease", amount = 7 }, { name = "New", amount = 1 }]', {}, 210, 8),
        ("", {"costs[Guards]": 9, "costs": [{"name": "Guards", "amount": 5}]}, 9, 609),
    ],
)
def test_what_each_scenario_spends(child, overrides, base, dear, tmp_path):
    for name, text in (("costs.py", MODEL), ("parent.toml", PARENT), ("child.toml", f'extends = "parent"\n{child}')):
        (tmp_path / name).write_text(text)
    ran = modelgen.run(tmp_path / "child.toml", overrides)
    assert (ran.results["spent"], ran.scenarios["dear"].results["spent"]) == (base, dear)


def test_a_line_with_two_kinds_of_amount_must_be_named_in_full():
    with pytest.raises(modelgen.ModelgenError, match=r"Say which amount you mean: .*amount or .*land_lease\.per_kw"):
        modelgen.load_case("merchant-wind-deal", {"other_costs[Land lease]": 6})


def test_a_line_that_a_scenario_leaves_out_costs_nothing_per_kw_either():
    ran = modelgen.run("merchant-wind-deal", scenarios={"free": {"other_costs": []}})
    lease = "other_costs.land_lease."
    base, free = (
        [sum(figures) for name, figures in scenario.rows.items() if name.startswith(lease)]
        for scenario in (ran, ran.scenarios["free"])
    )
    assert max(base) > 0 and max(free) == 0
