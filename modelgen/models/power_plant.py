from modelgen.language import (
    COUNT,
    FLAG,
    FRACTION,
    KWH,
    MONEY,
    PER_KWH,
    RATE,
    YEAR,
    YEARS,
    Alias,
    Chart,
    Constant,
    Expr,
    Input,
    Model,
    ResultChart,
    Unit,
    at,
    between,
    caution,
    check,
    in_words,
    irr,
    level_payment,
    only_in,
    percent,
    requirement,
    result,
    row,
    sentence,
    text,
    value,
    when,
)
from modelgen.models.blocks.appraisal import CUMULATIVE_CASH_FLOW, NPV_PROFILE, Appraisal
from modelgen.models.blocks.debt import SCHEDULE, LoanSchedule
from modelgen.models.blocks.levelised_cost import LevelisedCost
from modelgen.models.blocks.plausibility import LIVES, LOAN_RATES, TENORS, InProportion

WITH_DEBT, WITH_FUEL = ("debt_fraction",), ("heat_rate",)


class PowerPlant(LoanSchedule, Appraisal, LevelisedCost, InProportion, Model):
    """A power plant with level earnings, part financed by a loan, before tax."""

    sections = ("Operation", "Financing", SCHEDULE, "Appraisal", "Results")
    headline = ("equity_npv", "equity_irr", "project_irr")
    charts = (
        Chart("Equity cash flow", ("cash_flow",), every_scenario=True),
        ResultChart("What debt does to the return", ("project_irr", "equity_irr")),
        CUMULATIVE_CASH_FLOW,
        NPV_PROFILE,
    )
    conventions = (
        "The plant is built in year 0 and runs from year 1, with no tax and no inflation.",
        "The loan is repaid in level yearly payments from year 1. The appraisal is of the equity's cash flow.",
    )

    capacity_mw = Input("Capacity", Unit("MW"), section="Plant", at_least=0, plausible=(None, 25_000))
    capital_cost = Input("Capital cost", MONEY, section="Plant", at_least=0)
    capacity_factor = Input("Capacity factor", FRACTION, section="Plant", plausible=(0.02, None))
    life_years = Input("Life", YEARS, section="Plant", plausible=LIVES)
    tariff = Input("Tariff", PER_KWH, section="Operation", at_least=0)
    variable_om = Input("Variable O&M", PER_KWH, section="Operation", default=0, at_least=0)
    fixed_om = Input("Fixed O&M in a year", MONEY, section="Operation", default=0, at_least=0)
    heat_rate = Input(
        "Heat rate",
        Unit("kcal/kWh", 0),
        section="Fuel",
        default=0,
        at_least=0,
        typical=(1500, 3000),
        note="0 if it burns no fuel",
        plausible=(860, 6_000),
    )
    calorific_value = Input(
        "Calorific value of the fuel",
        Unit("kcal/unit", 0),
        section="Fuel",
        default=0,
        at_least=0,
        needed_with=WITH_FUEL,
        typical=(3000, 11000),
        plausible=(500, 35_000),
    )
    fuel_price = Input(
        "Fuel price",
        Unit("{currency}/unit"),
        section="Fuel",
        default=0,
        at_least=0,
        needed_with=WITH_FUEL,
        note="The same unit: kg, m³ or litre",
    )
    debt_fraction = Input("Gearing", FRACTION, section="Loan", default=0, note="Debt ÷ the capital cost")
    loan_rate = Input(
        "Loan rate", RATE, section="Loan", default=0, at_least=0, needed_with=WITH_DEBT, plausible=LOAN_RATES
    )
    loan_years = Input("Loan tenor", YEARS, section="Loan", default=1, needed_with=WITH_DEBT, plausible=TENORS)

    hours = Constant("Hours in a year", COUNT, 8760)
    kilowatts = Constant("kW in a MW", COUNT, 1000)

    equity_cash_flow = Alias("cash_flow", "Equity cash flow")
    equity_npv = Alias("npv", "Equity NPV")
    equity_irr = Alias("irr", "Equity IRR")

    def interest_rate_a_period(self) -> Expr:
        return self.loan_rate

    @value("Last year", YEAR, section="Timing")
    def last_year(self) -> Expr:
        return self.life_years

    @row("Construction", FLAG, section="Timing")
    def building(self) -> Expr:
        return only_in(0)

    @row("Operating", FLAG, section="Timing")
    def operating(self) -> Expr:
        return between(1, self.life_years)

    @row("The loan is being repaid", FLAG, section="Timing")
    def repaying(self) -> Expr:
        return between(1, self.loan_years)

    @value("Fuel cost of a kWh", PER_KWH, section="Operation")
    def unit_fuel_cost(self) -> Expr:
        return when(self.heat_rate > 0, self.heat_rate / self.calorific_value * self.fuel_price, 0)

    @row("Generation", KWH, section="Operation")
    def energy(self) -> Expr:
        return self.annual_generation * self.operating

    @row("Revenue", MONEY, section="Operation")
    def revenue(self) -> Expr:
        return self.energy * self.tariff

    @row("Fuel", MONEY, section="Operation")
    def fuel_cost(self) -> Expr:
        return self.energy * self.unit_fuel_cost

    @row("O&M", MONEY, section="Operation")
    def om_cost(self) -> Expr:
        return self.energy * self.variable_om + self.fixed_om * self.operating

    @row("Net revenue", MONEY, section="Operation", strong=True)
    def net_revenue(self) -> Expr:
        return self.revenue - self.fuel_cost - self.om_cost

    @row("Capital cost", MONEY, section="Financing")
    def capital_investment(self) -> Expr:
        return self.capital_cost * self.building

    @row("Project cash flow", MONEY, section="Financing", strong=True)
    def project_cash_flow(self) -> Expr:
        return self.net_revenue - self.capital_investment

    @row("Loan drawn", MONEY, section="Financing")
    def loan_drawn(self) -> Expr:
        return self.capital_investment * self.debt_fraction

    @row("Loan payment", MONEY, section="Financing")
    def loan_service(self) -> Expr:
        return self.loan_payment * self.repaying

    @row("Equity cash flow", MONEY, section="Appraisal", strong=True)
    def cash_flow(self) -> Expr:
        return self.project_cash_flow + self.loan_drawn - self.loan_service

    @row("Capital, fuel and O&M", MONEY, section="Returns workings")
    def lifetime_costs(self) -> Expr:
        return self.capital_investment + self.fuel_cost + self.om_cost

    @result("Generation in a year", KWH)
    def annual_generation(self) -> Expr:
        return self.capacity_mw * self.kilowatts * self.hours * self.capacity_factor

    @result("Net revenue in a year", MONEY)
    def annual_net_revenue(self) -> Expr:
        return at(self.net_revenue, 1)

    @result("Yearly loan payment", MONEY)
    def loan_payment(self) -> Expr:
        return level_payment(self.loan_rate, self.loan_years, self.capital_cost * self.debt_fraction)

    @result("Project IRR", RATE, note="With no debt")
    def project_irr(self) -> Expr:
        return irr(self.project_cash_flow)

    @requirement(
        "The loan ends within the plant's life",
        "loan_years is {loan_years}, longer than life_years ({life_years}). Shorten the loan or lengthen the life.",
    )
    def loan_ends_in_time(self) -> Expr:
        return (self.debt_fraction == 0) | (self.loan_years <= self.life_years)

    @requirement(
        "The fuel has a calorific value", "heat_rate is {heat_rate} but calorific_value is 0. Give the fuel's."
    )
    def fuel_burns(self) -> Expr:
        return (self.heat_rate == 0) | (self.calorific_value > 0)

    @check("Net revenue covers the loan payment", "The owners must put in cash each year. Borrow less, or for longer.")
    def loan_is_covered(self) -> Expr:
        return (self.debt_fraction == 0) | (self.annual_net_revenue >= self.loan_payment)

    @caution(
        "Revenue is in proportion to the capital cost",
        "{annual_generation} kWh a year at a tariff of {tariff} is out of proportion to a "
        "capital_cost of {capital_cost}. "
        "Check their units and zeros.",
    )
    def revenue_fits_the_plant(self) -> Expr:
        return self.in_proportion(self.annual_generation * self.tariff, self.capital_cost)

    @caution(
        "Fuel and O&M cost less than a kWh sells for",
        "Fuel at {unit_fuel_cost} a kWh and variable_om of {variable_om} come to more than the tariff of {tariff}. "
        "Check that fuel_price and calorific_value are for the same unit of fuel.",
    )
    def running_pays(self) -> Expr:
        return self.unit_fuel_cost + self.variable_om <= self.tariff

    @sentence("Verdict")
    def verdict(self) -> Expr:
        effect = when(
            self.loan_rate < self.discount_rate,
            " The loan costs less than the owners ask for, so more debt raises the NPV, and their risk.",
            " The loan costs no less than the owners ask for, so debt adds nothing to the NPV.",
        )
        share = text(
            "With ", percent(self.debt_fraction, 0), " debt and a discount rate of ", percent(self.discount_rate)
        )
        return text(
            share,
            ", the equity's NPV is ",
            in_words(self.npv),
            ".",
            when(self.loan_rate + self.debt_fraction > 0, effect, ""),
        )
