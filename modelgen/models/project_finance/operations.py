"""From energy to EBITDA."""

from modelgen.language import (
    FACTOR,
    FLAG,
    FRACTION,
    KWH,
    MONEY,
    PER_KWH,
    RATE,
    YEARS,
    Choice,
    Expr,
    Input,
    Unit,
    Yearly,
    at,
    exists,
    length,
    minimum,
    requirement,
    row,
    value,
    when,
)
from modelgen.models.project_finance.timing import Timing

ENERGY, REVENUE, COSTS = "Energy", "Revenue", "Operating costs"
ESTIMATES = ("P50", "P90")
_ESCALATION = (-0.1, 0.2)


def by_operating_year(label: str, unit: Unit, note: str, section: str) -> Yearly:
    return Yearly(label, unit, section=section, counts="Operating year", first=1, optional=True, at_least=0, note=note)


class Operations(Timing):
    conventions: tuple[str, ...] = (
        "Energy, prices and costs are given for the first operating year, and change from the second. A list by "
        "operating year takes the place of the start and its growth, and is not escalated.",
        "P90 energy is the same share of P50 in every year. Salvage counts in the last year's EBITDA and is taxed in "
        "full.",
    )

    capacity_kw = Input(
        "Capacity", Unit("kW", 0, grouped=True), section="Plant", default=0, at_least=0, needed_with=["fixed_om_per_kw"]
    )
    salvage_value = Input(
        "Salvage value",
        MONEY,
        section="Plant",
        default=0,
        note="In the last year; negative if closing costs more",
    )

    annual_energy = Input("Annual energy, P50", KWH, section=ENERGY, optional=True, at_least=0, note="When new")
    degradation = Input(
        "Degradation",
        RATE,
        section=ENERGY,
        default=0,
        at_least=0,
        below=1,
        plausible=(None, 0.05),
        note="Of the output",
    )
    first_year_output = Input(
        "Output in the first year", FRACTION, section=ENERGY, default=1, note="Below 100% for a ramp-up year"
    )
    p90_share = Input(
        "P90 energy as a share of P50", FRACTION, section=ENERGY, optional=True, above=0, plausible=(0.6, None)
    )
    energy_case = Choice("Energy case for cash flows", ESTIMATES, section=ENERGY, default="P50")
    energy_by_year = by_operating_year(
        "Energy by year, P50", KWH, "If filled, it replaces the annual energy, its ramp-up and degradation", ENERGY
    )

    initial_price = Input("Contract price", PER_KWH, section=REVENUE, optional=True, at_least=0)
    price_escalation = Input("Contract price escalation", RATE, section=REVENUE, default=0, plausible=_ESCALATION)
    contract_years = Input(
        "Contract term",
        YEARS,
        section=REVENUE,
        optional=True,
        at_least=0,
        needed_with=["merchant_price"],
        typical=(5, 25),
        note="Left empty, it is the whole life",
    )
    merchant_price = Input(
        "Merchant price",
        PER_KWH,
        section=REVENUE,
        optional=True,
        at_least=0,
        typical=(0.02, 0.1),
        note="As of the first operating year. It is paid once the contract ends",
    )
    merchant_escalation = Input("Merchant price escalation", RATE, section=REVENUE, default=0, plausible=_ESCALATION)
    price_by_year = by_operating_year(
        "Contract price by year", PER_KWH, "If filled, it replaces the contract price and its escalation", REVENUE
    )

    fixed_om_per_kw = Input("Fixed O&M, a year", Unit("{currency}/kW"), section=COSTS, default=0, at_least=0)
    variable_om = Input("Variable O&M", PER_KWH, section=COSTS, default=0, at_least=0)
    insurance_rate = Input(
        "Insurance",
        RATE,
        section=COSTS,
        default=0,
        at_least=0,
        typical=(0, 0.01),
        plausible=(None, 0.05),
        note="Of the capital cost",
    )
    inflation = Input(
        "Inflation",
        RATE,
        section=COSTS,
        default=0,
        plausible=_ESCALATION,
        note="O&M, insurance and replacements follow it",
    )
    om_by_year = by_operating_year("O&M by year", MONEY, "If filled, it replaces the fixed and variable O&M", COSTS)

    heat_rate = Input(
        "Heat rate",
        Unit("heat/kWh", 0),
        section="Fuel",
        default=0,
        at_least=0,
        needed_with=["fuel_price"],
        typical=(1500, 3000),
        note="In kcal, kJ or Btu; 0 if the plant burns nothing",
    )
    calorific_value = Input(
        "Calorific value",
        Unit("heat/unit", 0),
        section="Fuel",
        default=0,
        at_least=0,
        typical=(8000, 12000),
        note="In the same measure of heat: 1,000,000 Btu if gas is priced by the MMBtu",
    )
    fuel_price = Input(
        "Fuel price",
        Unit("{currency}/unit"),
        section="Fuel",
        default=0,
        at_least=0,
        needed_with=["heat_rate"],
        typical=(0, 0.1),
    )
    fuel_escalation = Input("Fuel price escalation", RATE, section="Fuel", default=0, plausible=_ESCALATION)

    def share_of_p50(self, estimate: Expr) -> Expr:
        return when(estimate == "P90", when(exists(self.p90_share), self.p90_share, 1), 1)

    @value("Energy is given year by year", FLAG, section=ENERGY)
    def energy_is_listed(self) -> Expr:
        return length(self.energy_by_year) > 0

    @value("Share of P50 in the cash flows", FRACTION, section=ENERGY)
    def energy_share(self) -> Expr:
        return self.share_of_p50(self.energy_case)

    @row("Output after ramp-up and degradation", FRACTION, section=ENERGY)
    def output_share(self) -> Expr:
        return when(self.age == 0, self.first_year_output, (1 - self.degradation) ** self.age) * self.operating

    @row("Energy, P50", KWH, section=ENERGY)
    def p50_energy(self) -> Expr:
        listed = at(self.energy_by_year, self.operating_year)
        return when(self.energy_is_listed, listed, self.annual_energy * self.output_share)

    @row("Energy sold", KWH, section=ENERGY, strong=True)
    def energy(self) -> Expr:
        return self.p50_energy * self.energy_share

    @value("The price is given year by year", FLAG, section=REVENUE)
    def price_is_listed(self) -> Expr:
        return length(self.price_by_year) > 0

    @value("Years under contract", YEARS, section=REVENUE)
    def contracted_years(self) -> Expr:
        return when(exists(self.contract_years), minimum(self.contract_years, self.life_years), self.life_years)

    @row("Under contract", FLAG, section=REVENUE)
    def contracted(self) -> Expr:
        return self.in_first(self.contracted_years)

    @row("Contract price", PER_KWH, section=REVENUE)
    def contract_price(self) -> Expr:
        grown = self.initial_price * (1 + self.price_escalation) ** self.age
        return when(self.price_is_listed, at(self.price_by_year, self.operating_year), grown) * self.contracted

    @row("Merchant price", PER_KWH, section=REVENUE)
    def market_price(self) -> Expr:
        return when(exists(self.merchant_price), self.escalated(self.merchant_price, self.merchant_escalation), 0)

    @row("Price received", PER_KWH, section=REVENUE)
    def price(self) -> Expr:
        return when(self.contracted, self.contract_price, self.market_price)

    @row("Electricity revenue", MONEY, section=REVENUE)
    def electricity_revenue(self) -> Expr:
        return self.energy * self.price

    @row("Salvage", MONEY, section=REVENUE)
    def salvage(self) -> Expr:
        return self.salvage_value * self.closing

    @row("Total revenue", MONEY, section=REVENUE, strong=True)
    def revenue(self) -> Expr:
        return self.electricity_revenue + self.salvage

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
        inflated = self.fixed_om_per_kw * self.capacity_kw * self.inflation_index
        return when(self.om_is_listed, at(self.om_by_year, self.operating_year), inflated)

    @row("Variable O&M", MONEY, section=COSTS)
    def variable_om_cost(self) -> Expr:
        return when(self.om_is_listed, 0, self.variable_om * self.inflation_index * self.energy)

    @row("Fuel", MONEY, section=COSTS)
    def fuel_cost(self) -> Expr:
        return when(self.heat_rate > 0, self.escalated(self.unit_fuel_cost, self.fuel_escalation) * self.energy, 0)

    @row("Insurance", MONEY, section=COSTS)
    def insurance(self) -> Expr:
        return when(self.insurance_rate > 0, self.insurance_rate * self.total_capex * self.inflation_index, 0)

    @row("Operating costs", MONEY, section=COSTS, strong=True)
    def operating_costs(self) -> Expr:
        return self.fixed_om_cost + self.fuel_cost + self.insurance + self.variable_om_cost

    @requirement("The energy is given", "annual_energy is missing. Add it under [inputs], or give energy_by_year.")
    def has_energy(self) -> Expr:
        return exists(self.annual_energy) | self.energy_is_listed

    @requirement("The price is given", "initial_price is missing. Add it under [inputs], or give price_by_year.")
    def has_price(self) -> Expr:
        return exists(self.initial_price) | self.price_is_listed

    @requirement(
        "The years after the contract have a price",
        "contract_years is {contract_years}, shorter than life_years ({life_years}), which needs merchant_price. Give "
        "one, or lengthen the contract.",
    )
    def has_merchant_price(self) -> Expr:
        return exists(self.merchant_price) | (self.contracted_years == self.life_years)

    @requirement(
        "The list of energy covers the life",
        "energy_by_year has fewer entries than life_years ({life_years}). Give one for each operating year.",
    )
    def energy_list_is_whole(self) -> Expr:
        return _empty_or_covers(self.energy_by_year, self.life_years)

    @requirement(
        "The list of prices covers the contract",
        "price_by_year has fewer entries than the {contracted_years} years under contract. Give one for each, or "
        "shorten contract_years.",
    )
    def price_list_is_whole(self) -> Expr:
        return _empty_or_covers(self.price_by_year, self.contracted_years)

    @requirement(
        "The list of O&M covers the life",
        "om_by_year has fewer entries than life_years ({life_years}). Give one for each operating year.",
    )
    def om_list_is_whole(self) -> Expr:
        return _empty_or_covers(self.om_by_year, self.life_years)

    @requirement("P90 cash flows have a P90 estimate", 'energy_case is P90, which needs p90_share, such as "90%".')
    def has_p90_for_cash_flows(self) -> Expr:
        return (self.energy_case == "P50") | exists(self.p90_share)

    @requirement(
        "The fuel has a calorific value",
        "heat_rate is {heat_rate}, which needs calorific_value. Give the heat in one unit of fuel.",
    )
    def has_calorific_value(self) -> Expr:
        return (self.calorific_value > 0) | (self.heat_rate == 0)


def _empty_or_covers(entries: Expr, years: Expr) -> Expr:
    return (length(entries) == 0) | (length(entries) >= years)
