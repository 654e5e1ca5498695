"""A subclass written for the first release keeps its results when our classes gain names that it already uses."""

import pytest

import modelgen
from modelgen.language import COUNT, MONEY, Block, Chart, Input, Model, result, row, total, value
from modelgen.models.appraisal import CashFlowAppraisal
from modelgen.models.blocks import Discounting
from modelgen.models.efficiency import Efficiency
from modelgen.models.wind_farm import WindFarm
from tests.support import WIND_FARM_NPV


def inputs_of(template):
    return dict(modelgen.load_case(template).given)


def test_an_input_named_like_a_later_one(tmp_path):
    class Instalments(CashFlowAppraisal):
        periods_per_year = Input("Instalments", COUNT)

        @result("Instalment", MONEY)
        def instalment(self):
            return self.npv / self.periods_per_year

    inputs = {"cash_flows": [-100, 132], "discount_rate": 0.1, "periods_per_year": 4}
    built = modelgen.build(Instalments, tmp_path, overrides=inputs)
    assert built.ok
    assert [built.run.results[name] for name in ("npv", "irr", "instalment")] == pytest.approx([20, 0.32, 5])


def test_a_row_named_like_a_later_one_is_read_by_its_own_helpers():
    class Rebated(Efficiency):
        @row("Saving on water", MONEY)
        def saving(self):
            return 7

        def verdict_on(self, subject):
            return modelgen.language.fixed(total(self.saving))

    inputs = inputs_of("heat-pump")
    del inputs["savings_from_year_1"]
    ran = modelgen.run(Rebated, inputs)
    assert ran.results["npv"] == pytest.approx(modelgen.run("heat-pump").results["npv"])
    assert ran.rows["saving"] == [7] * 15
    assert ran.verdict.startswith("105 ")


def test_plain_attributes_and_a_block_that_comes_after_ours():
    class Extras(Block):
        @value("Mine", MONEY)
        def total_investment(self):
            return 1

    class Mine(WindFarm, Extras):
        in_proportion = 3
        bonds_fit_the_plant = "a note"

        @result("Sum", MONEY)
        def both(self):
            return self.total_investment + self.in_proportion

    ran = modelgen.run(Mine, inputs_of("wind-farm"))
    assert (ran.results["npv"], ran.results["both"]) == pytest.approx((WIND_FARM_NPV, 4))
    assert not any("capex" in warning for warning in ran.warnings)


def test_a_method_named_like_a_later_helper_of_a_block():
    class Mine(Discounting, Model):
        last_year = Input("Last year", COUNT)

        def worth_today(self):
            return 11

        @row("Cash flow", MONEY)
        def cash_flow(self):
            return self.worth_today()

    ran = modelgen.run(Mine, {"last_year": 1, "discount_rate": 0.1})
    assert (ran.results["npv"], ran.warnings) == (pytest.approx(21), ())


def test_our_charts_follow_our_row(monkeypatch):
    monkeypatch.setattr(Efficiency, "charts", (Chart("Years", ("-saving",)),))

    class Mine(Efficiency):
        saving = Input("Mine", MONEY, default=0)

    assert modelgen.load_case(Mine, inputs_of("heat-pump")).spec.model.charts[0].rows == ("-built_in_saving",)


def test_a_later_row_can_be_replaced_on_purpose():
    class Idle(Efficiency):
        replaces = ("saving",)

        @row("Never", COUNT)
        def saving(self):
            return 0

    assert modelgen.run(Idle, inputs_of("heat-pump")).rows["savings"] == [0] * 15
