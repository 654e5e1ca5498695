"""Inputs that are each allowed, but that together can hardly be meant. Most are a slip of units."""

from modelgen.language import COUNT, FRACTION, MONEY, Constant, Expr, caution, highest, value, when
from modelgen.models.blocks.plausibility import InProportion
from modelgen.models.blocks.sales import ENERGY, REVENUE
from modelgen.models.project_finance.statements import Statements


class Plausibility(InProportion, Statements):
    hours_a_year = Constant("Hours in a year", COUNT, 8760)

    @value("Capacity factor in the best year", FRACTION, section=ENERGY)
    def capacity_factor(self) -> Expr:
        return when(self.capacity_kw > 0, highest(self.p50_energy) / self.capacity_kw / self.hours_a_year, 0)

    @value("Electricity revenue in the best year", MONEY, section=REVENUE)
    def _best_revenue(self) -> Expr:
        return highest(self.electricity_revenue)

    @caution(
        "The capacity can give the energy",
        "The energy and capacity_kw ({capacity_kw}) make a capacity factor of {capacity_factor}. Check that they are "
        "in kWh and kW.",
    )
    def _capacity_factor_is_possible(self) -> Expr:
        return (self.capacity_kw == 0) | ((self.capacity_factor <= 1) & (self.capacity_factor >= self._least_yield))

    @caution(
        "Revenue is in proportion to the capital cost",
        "Revenue reaches {_best_revenue} a year, against a capex of {total_capex}. Check the units: capex is in whole "
        "money, the energy in kWh, and the price for a kWh.",
    )
    def _revenue_is_sizeable(self) -> Expr:
        return self.in_proportion(self._best_revenue, self.total_capex)

    @caution(
        "The salvage value is less than the capital cost",
        "salvage_value is {salvage_value}, more than the whole capex of {total_capex}. Is that meant?",
    )
    def _salvage_is_modest(self) -> Expr:
        return self.salvage_value <= self.total_capex
