"""What a plant generates, and the prices at which it sells."""

from modelgen.language import (
    FLAG,
    FRACTION,
    KWH,
    PER_KWH,
    RATE,
    YEARS,
    Choice,
    Expr,
    Input,
    at,
    exists,
    length,
    minimum,
    requirement,
    row,
    value,
    when,
)
from modelgen.models.blocks.operating_years import ByOperatingYear, by_operating_year, empty_or_covers

ENERGY, REVENUE = "Energy", "Revenue"
ESTIMATES = ("P50", "P90")


class EnergyYield(ByOperatingYear):
    """Each operating year's energy, with ramp-up and degradation or from a list, at P50 or P90."""

    annual_energy = Input("Annual energy, P50", KWH, section=ENERGY, optional=True, at_least=0, note="When new")
    degradation = Input("Degradation", RATE, section=ENERGY, default=0, at_least=0, below=1, plausible=(0, 0.05))
    first_year_output = Input(
        "Output in the first year",
        FRACTION,
        section=ENERGY,
        default=1,
        plausible=(0.25, 1),
        note="Below 100% for a ramp-up year",
    )
    p90_share = Input(
        "P90 energy as a share of P50", FRACTION, section=ENERGY, optional=True, above=0, plausible=(0.6, 1)
    )
    energy_case = Choice("Energy case for cash flows", ESTIMATES, section=ENERGY, default="P50")
    energy_by_year = by_operating_year(
        "Energy by year, P50", KWH, ENERGY, "If filled, it replaces the annual energy, its ramp-up and degradation"
    )

    def energy_when_new(self) -> Expr:
        return self.annual_energy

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
        return when(self.energy_is_listed, listed, self.energy_when_new() * self.output_share)

    @requirement(
        "The list of energy covers the life",
        "energy_by_year has fewer entries than life_years ({life_years}). Give one for each operating year.",
    )
    def energy_list_is_whole(self) -> Expr:
        return empty_or_covers(self.energy_by_year, self.life_years)

    @requirement("P90 cash flows have a P90 estimate", 'energy_case is P90, which needs p90_share, such as "90%".')
    def has_p90_for_cash_flows(self) -> Expr:
        return (self.energy_case == "P50") | exists(self.p90_share)


class Prices(ByOperatingYear):
    """A contract price for some years, and a merchant price."""

    initial_price = Input("Contract price", PER_KWH, section=REVENUE, optional=True, at_least=0)
    price_escalation = Input("Contract price escalation", RATE, section=REVENUE, default=0, plausible=(-0.1, 0.15))
    contract_years = Input(
        "Contract term",
        YEARS,
        section=REVENUE,
        optional=True,
        at_least=0,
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
        note="As of the first operating year. It is paid for what the contract doesn't take",
    )
    merchant_escalation = Input("Merchant price escalation", RATE, section=REVENUE, default=0, plausible=(-0.1, 0.15))
    price_by_year = by_operating_year(
        "Contract price by year", PER_KWH, REVENUE, "If filled, it replaces the contract price and its escalation"
    )

    @value("The price is given year by year", FLAG, section=REVENUE)
    def price_is_listed(self) -> Expr:
        return length(self.price_by_year) > 0

    @value("Years under contract", YEARS, section=REVENUE)
    def contracted_years(self) -> Expr:
        return when(exists(self.contract_years), minimum(self.contract_years, self.life_years), self.life_years)

    @row("Under contract", FLAG, section=REVENUE)
    def contracted(self) -> Expr:
        return when(self.operating_year <= self.contracted_years, self.operating, 0)

    @row("Contract price", PER_KWH, section=REVENUE)
    def contract_price(self) -> Expr:
        grown = when(exists(self.initial_price), self.initial_price * (1 + self.price_escalation) ** self.age, 0)
        return when(self.price_is_listed, at(self.price_by_year, self.operating_year), grown) * self.contracted

    @row("Merchant price", PER_KWH, section=REVENUE)
    def market_price(self) -> Expr:
        return when(exists(self.merchant_price), self.escalated(self.merchant_price, self.merchant_escalation), 0)

    @requirement(
        "The years after the contract have a price",
        "contract_years is {contract_years}, shorter than life_years ({life_years}), which needs merchant_price. Give "
        "one, or lengthen the contract.",
    )
    def has_merchant_price(self) -> Expr:
        return exists(self.merchant_price) | (self.contracted_years == self.life_years)

    @requirement(
        "The list of prices covers the contract",
        "price_by_year has fewer entries than the {contracted_years} years under contract. Give one for each, or "
        "shorten contract_years.",
    )
    def price_list_is_whole(self) -> Expr:
        return empty_or_covers(self.price_by_year, self.contracted_years)
