"""What it costs to run a plant: O&M, fuel and insurance."""

from modelgen.language import (
    FACTOR,
    FLAG,
    MONEY,
    PER_KWH,
    RATE,
    Declaration,
    Expr,
    Input,
    Unit,
    at,
    length,
    requirement,
    row,
    value,
    when,
)
from modelgen.models.blocks.operating_years import ByOperatingYear, by_operating_year, empty_or_covers

COSTS, FUEL = "Operating costs", "Fuel"


class RunningCosts(ByOperatingYear):
    """From the model's row `energy`, its value `total_capex`, and its capacity."""

    energy: Declaration
    total_capex: Declaration

    fixed_om_per_kw = Input("Fixed O&M, a year", Unit("{currency}/kW"), section=COSTS, default=0, at_least=0)
    variable_om = Input("Variable O&M", PER_KWH, section=COSTS, default=0, at_least=0)
    insurance_rate = Input(
        "Insurance",
        RATE,
        section=COSTS,
        default=0,
        at_least=0,
        typical=(0, 0.01),
        plausible=(0, 0.05),
        note="Of the capital cost",
    )
    inflation = Input(
        "Inflation",
        RATE,
        section=COSTS,
        default=0,
        plausible=(-0.05, 0.25),
        note="O&M, insurance and replacements follow it",
    )
    om_by_year = by_operating_year("O&M by year", MONEY, COSTS, "If filled, it replaces the fixed and variable O&M")

    heat_rate = Input(
        "Heat rate",
        Unit("heat/kWh", 0),
        section=FUEL,
        default=0,
        at_least=0,
        needed_with=["fuel_price"],
        typical=(1500, 3000),
        note="In kcal, kJ or Btu; 0 if the plant burns nothing",
    )
    calorific_value = Input(
        "Calorific value",
        Unit("heat/unit", 0),
        section=FUEL,
        default=0,
        at_least=0,
        typical=(8000, 12000),
        note="In the same measure of heat: 1,000,000 Btu if gas is priced by the MMBtu",
    )
    fuel_price = Input(
        "Fuel price",
        Unit("{currency}/unit"),
        section=FUEL,
        default=0,
        at_least=0,
        needed_with=["heat_rate"],
        typical=(0, 0.1),
    )
    fuel_escalation = Input("Fuel price escalation", RATE, section=FUEL, default=0, plausible=(-0.1, 0.2))

    def kilowatts(self) -> Expr:
        raise NotImplementedError("A model with RunningCosts says what its kilowatts() are.")

    @value("O&M is given year by year", FLAG, section=COSTS)
    def om_is_listed(self) -> Expr:
        return length(self.om_by_year) > 0

    @value("Fuel cost in the first year", PER_KWH, section=COSTS)
    def unit_fuel_cost(self) -> Expr:
        return when(self.calorific_value > 0, self.fuel_price * self.heat_rate / self.calorific_value, 0)

    @row("Inflation index", FACTOR, section=COSTS)
    def inflation_index(self) -> Expr:
        return (1 + self.inflation) ** self.age * self.operating

    @row("Fixed O&M", MONEY, section=COSTS)
    def fixed_om_cost(self) -> Expr:
        inflated = self.fixed_om_per_kw * self.kilowatts() * self.inflation_index
        return self.evenly(when(self.om_is_listed, at(self.om_by_year, self.operating_year), inflated))

    @row("Variable O&M", MONEY, section=COSTS)
    def variable_om_cost(self) -> Expr:
        return when(self.om_is_listed, 0, self.variable_om * self.inflation_index * self.energy)

    @row("Fuel", MONEY, section=COSTS)
    def fuel_cost(self) -> Expr:
        return when(self.heat_rate > 0, self.escalated(self.unit_fuel_cost, self.fuel_escalation) * self.energy, 0)

    @row("Insurance", MONEY, section=COSTS)
    def insurance(self) -> Expr:
        yearly = self.insurance_rate * self.total_capex * self.inflation_index
        return when(self.insurance_rate > 0, self.evenly(yearly), 0)

    @requirement(
        "The list of O&M covers the life",
        "om_by_year has fewer entries than life_years ({life_years}). Give one for each operating year.",
    )
    def om_list_is_whole(self) -> Expr:
        return empty_or_covers(self.om_by_year, self.life_years)

    @requirement(
        "The fuel has a calorific value",
        "heat_rate is {heat_rate}, which needs calorific_value. Give the heat in one unit of fuel.",
    )
    def has_calorific_value(self) -> Expr:
        return (self.calorific_value > 0) | (self.heat_rate == 0)
