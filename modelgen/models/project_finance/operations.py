"""From energy to EBITDA."""

from modelgen.language import KWH, MONEY, PER_KWH, YEARS, Expr, Input, Unit, exists, requirement, row, when
from modelgen.models.blocks.running_costs import COSTS, RunningCosts
from modelgen.models.blocks.sales import ENERGY, REVENUE, EnergyYield, Prices
from modelgen.models.project_finance.timing import Timing


class Operations(RunningCosts, Prices, EnergyYield, Timing):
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
    # Here the contract takes all the energy, so a merchant price means nothing without its term.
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

    def kilowatts(self) -> Expr:
        return self.capacity_kw

    @row("Energy sold", KWH, section=ENERGY, strong=True)
    def energy(self) -> Expr:
        return self.p50_energy * self.energy_share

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

    @row("Operating costs", MONEY, section=COSTS, strong=True)
    def operating_costs(self) -> Expr:
        return self.fixed_om_cost + self.fuel_cost + self.insurance + self.variable_om_cost

    @requirement("The energy is given", "annual_energy is missing. Add it under [inputs], or give energy_by_year.")
    def has_energy(self) -> Expr:
        return exists(self.annual_energy) | self.energy_is_listed

    @requirement("The price is given", "initial_price is missing. Add it under [inputs], or give price_by_year.")
    def has_price(self) -> Expr:
        return exists(self.initial_price) | self.price_is_listed
