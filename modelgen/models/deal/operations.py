"""From energy to the cash that the plant makes before tax."""

from modelgen.language import (
    BALANCE,
    COUNT,
    FLAG,
    FRACTION,
    KWH,
    MONEY,
    PER_KWH,
    RATE,
    YEAR,
    Expr,
    Input,
    Lines,
    Unit,
    Yearly,
    caution,
    exists,
    length,
    month_of,
    previous,
    requirement,
    row,
    sum_between,
    total,
    value,
    when,
)
from modelgen.models.blocks.plausibility import ESCALATION, InProportion
from modelgen.models.blocks.replacements import Replacements
from modelgen.models.blocks.running_costs import COSTS, RunningCosts
from modelgen.models.blocks.sales import ENERGY, REVENUE, EnergyYield, Prices
from modelgen.models.deal.plant import PLANT, Plant, given_or
from modelgen.models.deal.timing import DAYS, ByPeriod

WORKING_CAPITAL, OPERATING_CASH = "Working capital", "Cash before tax"


class Generation(ByPeriod, EnergyYield):
    plant: Plant

    seasonality = Yearly(
        "Seasonality",
        FRACTION,
        section=ENERGY,
        counts="Month of the year",
        first=1,
        entries=12,
        shares=True,
        optional=True,
        note="12 shares of the year's energy, from January. Left empty, the months are alike",
    )

    def energy_when_new(self) -> Expr:
        return self.plant.new_energy

    @value("Energy is seasonal", FLAG, section=ENERGY)
    def is_seasonal(self) -> Expr:
        return length(self.seasonality) > 0

    @row("Energy in the operating year, P50", KWH._replace(adds_up=False), section=ENERGY)
    def p50_energy(self) -> Expr:
        return super().p50_energy

    @row("First month of the period", COUNT, section=ENERGY)
    def first_month(self) -> Expr:
        return month_of(self.timing.period_start) * self.operating

    @row("Last month, counting on past December", COUNT, section=ENERGY)
    def last_month(self) -> Expr:
        return (self.first_month + self.timing.months - 1) * self.operating

    @row("Share of the year's energy", FRACTION, section=ENERGY)
    def season_share(self) -> Expr:
        to_december = sum_between(self.seasonality, self.first_month, self.last_month)
        from_january = sum_between(self.seasonality, 1, self.last_month - self.timing.months_a_year)
        return when(self.is_seasonal, to_december + from_january, self.evenly(self.operating))

    @row("Energy sold", KWH, section=ENERGY, strong=True)
    def energy(self) -> Expr:
        return self.p50_energy * self.energy_share * self.season_share

    @requirement("The seasons cover the year", "seasonality needs 12 shares, from January to December.")
    def has_every_month(self) -> Expr:
        return (self.is_seasonal == 0) | (length(self.seasonality) == self.timing.months_a_year)


class YearlyLine(ByPeriod):
    """A cost or a revenue of its own name, such as a land lease or a toll."""

    plant: Plant

    amount = Input("Yearly amount", MONEY, default=0, note="In the first operating year's money")
    per_kw = Input("Yearly amount per kW", Unit("{currency}/kW"), default=0, note="On top of any yearly amount")
    escalation = Input("Escalation", RATE, default=0, plausible=ESCALATION, note="From the second operating year")
    first_year = Input("First operating year", YEAR, default=1, at_least=1)
    last_year = Input("Last operating year", YEAR, optional=True, at_least=1, note="Left empty, it never stops")

    def in_the_period(self) -> Expr:
        year = self.operating_year
        running = (year >= self.first_year) & (year <= given_or(self.last_year, self.life_years))
        yearly = self.amount + self.per_kw * self.plant.plant_kw
        return when(running, self.evenly(yearly) * (1 + self.escalation) ** self.age, 0)

    @requirement("Starts before it ends", "first_year is {first_year}, after last_year ({last_year}). Swap them.")
    def starts_in_time(self) -> Expr:
        return ~(self.last_year < self.first_year)

    @requirement("Has a capacity", "per_kw is {per_kw}, which needs capacity_mw or capacity_kw.")
    def has_capacity(self) -> Expr:
        return (self.per_kw == 0) | (self.plant.plant_kw > 0)


class RevenueLine(YearlyLine):
    @row("{name}", MONEY, section=REVENUE)
    def revenue(self) -> Expr:
        return self.in_the_period()


class CostLine(YearlyLine):
    @row("{name}", MONEY, section=COSTS)
    def cost(self) -> Expr:
        return self.in_the_period()


class Sales(ByPeriod, Prices):
    generation: Generation

    contracted_share = Input(
        "Share of energy under contract",
        FRACTION,
        section=REVENUE,
        default=1,
        note="The rest sells at the merchant price",
    )
    salvage_value = Input(
        "Salvage value", MONEY, section=PLANT, default=0, note="In the last period; negative if closing costs more"
    )

    @row("Average price received", PER_KWH, section=REVENUE)
    def price(self) -> Expr:
        blended = self.contracted_share * self.contract_price + (1 - self.contracted_share) * self.market_price
        return when(self.contracted, blended, self.market_price)

    @row("Electricity revenue", MONEY, section=REVENUE)
    def electricity_revenue(self) -> Expr:
        return self.generation.energy * self.price

    other_revenues = Lines(RevenueLine, "Other revenues")

    @row("Salvage", MONEY, section=REVENUE)
    def salvage(self) -> Expr:
        return self.salvage_value * self.timing.closing

    @row("Total revenue", MONEY, section=REVENUE, strong=True)
    def revenue(self) -> Expr:
        return self.electricity_revenue + self.other_revenues.total(lambda line: line.revenue) + self.salvage

    @requirement("The price is given", "initial_price is missing. Add it under [inputs], or give price_by_year.")
    def has_price(self) -> Expr:
        no_contract = (self.contracted_share == 0) | (self.contracted_years == 0)
        return exists(self.initial_price) | self.price_is_listed | no_contract | (total(self.generation.energy) == 0)

    @requirement(
        "The energy outside the contract has a price",
        "contracted_share is {contracted_share}, which needs merchant_price for the rest. Give one.",
    )
    def rest_has_a_price(self) -> Expr:
        return exists(self.merchant_price) | (self.contracted_share == 1)


class Costs(ByPeriod, RunningCosts):
    plant: Plant

    other_costs = Lines(CostLine, "Other costs")

    def kilowatts(self) -> Expr:
        return self.plant.plant_kw

    @row("Operating costs", MONEY, section=COSTS, strong=True)
    def operating_costs(self) -> Expr:
        usual = self.fixed_om_cost + self.variable_om_cost + self.fuel_cost + self.insurance
        return usual + self.other_costs.total(lambda line: line.cost)


class Upkeep(ByPeriod, Replacements):
    def over_years(self, amounts: Expr, years: Expr) -> Expr:
        start = self.timing.year_start
        return sum_between(amounts, start, start + years * self.timing.periods_per_year - 1)


class OperatingCash(ByPeriod, InProportion):
    plant: Plant
    sales: Sales
    costs: Costs
    upkeep: Upkeep

    receivable_days = Input(
        "Receivables",
        DAYS,
        section=REVENUE,
        default=0,
        at_least=0,
        at_most=365,
        typical=(15, 120),
        note="Of a period's revenue, still unpaid at its end",
    )

    @row("Share of revenue still unpaid", FRACTION, section=WORKING_CAPITAL)
    def unpaid_share(self) -> Expr:
        return self.receivable_days / self.timing.days * (self.operating - self.timing.closing)

    @row("Opening receivables", BALANCE, section=WORKING_CAPITAL)
    def opening_receivables(self) -> Expr:
        return previous(self.receivables)

    @row("Rise (fall) in receivables", MONEY, section=WORKING_CAPITAL)
    def receivables_rise(self) -> Expr:
        return self.receivables - self.opening_receivables

    @row("Closing receivables", BALANCE, section=WORKING_CAPITAL, strong=True)
    def receivables(self) -> Expr:
        return self.sales.revenue * self.unpaid_share

    @row("EBITDA", MONEY, section=OPERATING_CASH)
    def ebitda(self) -> Expr:
        return self.sales.revenue - self.costs.operating_costs

    @row("Less receivables and saving for replacements", MONEY, section=OPERATING_CASH)
    def cash_tied_up(self) -> Expr:
        return self.receivables_rise + self.upkeep.replacement_saving

    @row("Cash before tax", MONEY, section=OPERATING_CASH, strong=True)
    def cash_before_tax(self) -> Expr:
        return self.ebitda - self.cash_tied_up

    @value("Revenue in an average year", MONEY, section=OPERATING_CASH)
    def average_revenue(self) -> Expr:
        return (total(self.sales.revenue) - self.sales.salvage_value) / self.life_years

    @caution(
        "Revenue is in proportion to the capital cost",
        "A year's revenue of {average_revenue} is out of proportion to a capital cost of {total_capex}. Check the "
        "units and zeros of the cost, the energy and the prices.",
    )
    def revenue_fits_the_plant(self) -> Expr:
        return self.in_proportion(self.average_revenue, self.plant.total_capex)

    @caution(
        "Revenue covers the operating costs",
        "Operating costs take all revenue over the life. Check the prices, and that no cost per kW is one per MW.",
    )
    def revenue_covers_costs(self) -> Expr:
        return total(self.ebitda) > 0
