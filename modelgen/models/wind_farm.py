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
    Chart,
    Expr,
    Input,
    Model,
    Yearly,
    between,
    caution,
    check,
    only_in,
    requirement,
    row,
    sentence,
    total,
    value,
    when,
)
from modelgen.models.blocks.appraisal import Appraisal
from modelgen.models.blocks.depreciation import StraightLine
from modelgen.models.blocks.levelised_cost import LevelisedCost
from modelgen.models.blocks.plausibility import DEGRADATION, ESCALATION, LIVES, LOAN_RATES, TAX_CREDITS, PlausiblePlant
from modelgen.models.blocks.tax import IncomeTax

WITH_BONDS = ("bond_amount",)


class WindFarm(IncomeTax, StraightLine, Appraisal, LevelisedCost, PlausiblePlant, Model):
    """A plant built over several years and financed with bonds."""

    sections = ("Revenue", "Costs", "Tax calculation", "Appraisal", "Results")
    input_sections = ("Costs", "Revenue", "Timing", "Appraisal", "Bonds", "Tax")
    headline = ("npv", "irr", "lcoe")
    charts = (
        *Appraisal.charts,
        Chart("Revenue and costs", ("total_revenue", "-total_costs"), "stacked", ("cash_flow",)),
    )
    conventions = (
        "The price and the fixed costs escalate from year 0, and the variable costs from the first operating year.",
        "The cash flow is the owner's: it counts the bonds' proceeds, interest and repayment. Salvage is taxed "
        "in full.",
    )

    first_operating_year = Input("First operating year", YEAR, section="Timing", note="Construction starts in year 0")
    final_year = Input(
        "Final year", YEAR, section="Timing", note="The plant runs in this year and is then sold", plausible=LIVES
    )

    initial_price = Input("Electricity price in year 0", PER_KWH, section="Revenue", at_least=0)
    price_escalation = Input("Price escalation", RATE, section="Revenue", plausible=ESCALATION)
    annual_energy = Input("Energy in a normal year", KWH, section="Revenue", at_least=0)
    first_year_output = Input(
        "Output in the first operating year", FRACTION, section="Revenue", note="Of a normal year"
    )
    degradation = Input(
        "Degradation",
        RATE,
        section="Revenue",
        default=0,
        at_least=0,
        below=1,
        note="The yearly loss of output, from the second operating year",
        plausible=DEGRADATION,
    )
    salvage_value = Input("Salvage value", MONEY, section="Revenue", default=0, at_least=0, note="In the final year")

    capex = Yearly("Capital investment", MONEY, section="Costs", at_least=0)
    initial_fixed_cost = Input("Fixed costs in year 0", MONEY, section="Costs", at_least=0)
    fixed_cost_escalation = Input("Fixed cost escalation", RATE, section="Costs", plausible=ESCALATION)
    initial_variable_cost = Input("Variable costs in the first operating year", MONEY, section="Costs", at_least=0)
    variable_cost_escalation = Input("Variable cost escalation", RATE, section="Costs", plausible=ESCALATION)
    closure_cost = Input("Closure cost", MONEY, section="Costs", default=0, at_least=0, note="In the final year")

    bond_amount = Input("Bonds issued", MONEY, section="Bonds", default=0, at_least=0)
    bond_rate = Input(
        "Coupon rate", RATE, section="Bonds", default=0, at_least=0, needed_with=WITH_BONDS, plausible=LOAN_RATES
    )
    bond_issue_year = Input("Year of issue", YEAR, section="Bonds", default=0, needed_with=WITH_BONDS)
    bond_coupons = Input(
        "Number of coupons",
        COUNT,
        section="Bonds",
        default=0,
        needed_with=WITH_BONDS,
        note="One a year, from the year after issue",
    )
    bond_repayment_year = Input("Year of repayment", YEAR, section="Bonds", default=0, needed_with=WITH_BONDS)

    depreciation_years = Input(
        "Depreciation period", YEARS, section="Tax", note="Straight line, from the year of spending", plausible=LIVES
    )
    tax_credit_rate = Input(
        "Investment tax credit",
        FRACTION,
        section="Tax",
        default=0,
        note="Of each year's investment",
        plausible=TAX_CREDITS,
    )

    @value("Last year", YEAR, section="Timing")
    def last_year(self) -> Expr:
        return self.final_year

    @row("Operating", FLAG, section="Timing")
    def operating(self) -> Expr:
        return between(self.first_operating_year, self.final_year)

    @row("Years since operation began", COUNT, section="Timing")
    def age(self) -> Expr:
        return (self.year - self.first_operating_year) * self.operating

    @row("Output as a share of normal", FRACTION, section="Timing")
    def output_share(self) -> Expr:
        return when(self.age == 0, self.first_year_output, (1 - self.degradation) ** self.age) * self.operating

    @row("Bonds are issued", FLAG, section="Timing")
    def bonds_issued(self) -> Expr:
        return only_in(self.bond_issue_year)

    @row("A coupon is due", FLAG, section="Timing")
    def coupon_due(self) -> Expr:
        return between(self.bond_issue_year + 1, self.bond_issue_year + self.bond_coupons)

    @row("Bonds are repaid", FLAG, section="Timing")
    def bonds_repaid(self) -> Expr:
        return only_in(self.bond_repayment_year)

    @row("The plant closes", FLAG, section="Timing")
    def closing(self) -> Expr:
        return only_in(self.final_year)

    @row("Price (per kWh)", PER_KWH, section="Revenue")
    def price(self) -> Expr:
        return self.initial_price * (1 + self.price_escalation) ** self.year

    @row("kWh produced", KWH, section="Revenue")
    def energy(self) -> Expr:
        return self.annual_energy * self.output_share

    @row("Revenue from electricity", MONEY, section="Revenue")
    def electricity_revenue(self) -> Expr:
        return self.price * self.energy

    @row("From bonds", MONEY, section="Revenue")
    def bond_proceeds(self) -> Expr:
        return self.bond_amount * self.bonds_issued

    @row("Salvage value", MONEY, section="Revenue")
    def salvage(self) -> Expr:
        return self.salvage_value * self.closing

    @row("Total revenue", MONEY, section="Revenue", strong=True)
    def total_revenue(self) -> Expr:
        return self.electricity_revenue + self.bond_proceeds + self.salvage

    @row("Capital investment", MONEY, section="Costs")
    def capital_investment(self) -> Expr:
        return self.capex

    @row("Fixed costs", MONEY, section="Costs")
    def fixed_costs(self) -> Expr:
        return self.initial_fixed_cost * (1 + self.fixed_cost_escalation) ** self.year

    @row("Variable costs", MONEY, section="Costs")
    def variable_costs(self) -> Expr:
        return self.initial_variable_cost * (1 + self.variable_cost_escalation) ** self.age * self.operating

    @row("Interest on bonds", MONEY, section="Costs")
    def bond_interest(self) -> Expr:
        return self.bond_amount * self.bond_rate * self.coupon_due

    @row("Bond repayment", MONEY, section="Costs")
    def bond_repayment(self) -> Expr:
        return self.bond_amount * self.bonds_repaid

    @row("Closure costs", MONEY, section="Costs")
    def closure_costs(self) -> Expr:
        return self.closure_cost * self.closing

    @row("Total costs", MONEY, section="Costs", strong=True)
    def total_costs(self) -> Expr:
        running = self.capital_investment + self.fixed_costs + self.variable_costs
        return running + self.bond_interest + self.bond_repayment + self.closure_costs

    @row("Pretax income", MONEY, section="Tax calculation")
    def pretax_income(self) -> Expr:
        income = self.electricity_revenue + self.salvage
        return income - self.fixed_costs - self.variable_costs - self.bond_interest - self.closure_costs

    @row("Depreciation", MONEY, section="Tax calculation")
    def depreciation(self) -> Expr:
        return self.straight_line(self.capital_investment, self.depreciation_years)

    @row("Tax credit", MONEY, section="Tax calculation")
    def tax_credit(self) -> Expr:
        return self.tax_credit_rate * self.capital_investment

    @row("Taxable income", MONEY, section="Tax calculation")
    def taxable_income(self) -> Expr:
        return self.pretax_income - self.depreciation

    @row("Tax", MONEY, section="Tax calculation", strong=True)
    def tax(self) -> Expr:
        return self.tax_after_credits()

    @row("Cash flow", MONEY, section="Appraisal", strong=True)
    def cash_flow(self) -> Expr:
        return self.total_revenue - self.total_costs - self.tax

    @row("Costs less salvage, before tax and financing", MONEY, section="Returns workings")
    def lifetime_costs(self) -> Expr:
        return self.capital_investment + self.fixed_costs + self.variable_costs + self.closure_costs - self.salvage

    @value("Total capital investment", MONEY, section="Workings")
    def total_investment(self) -> Expr:
        return total(self.capital_investment)

    @requirement(
        "The plant starts by the final year",
        "first_operating_year is {first_operating_year}, after final_year ({final_year}). Start earlier or end later.",
    )
    def starts_in_time(self) -> Expr:
        return self.first_operating_year <= self.final_year

    @requirement(
        "The bonds are repaid by the final year",
        "bond_repayment_year is {bond_repayment_year}, after final_year ({final_year}). Repay earlier or end later.",
    )
    def repaid_in_time(self) -> Expr:
        return (self.bond_amount == 0) | (self.bond_repayment_year <= self.final_year)

    @requirement(
        "The bonds are issued before they are repaid",
        "bond_repayment_year is {bond_repayment_year}, before bond_issue_year ({bond_issue_year}). Repay them later.",
    )
    def issued_first(self) -> Expr:
        return (self.bond_amount == 0) | (self.bond_issue_year <= self.bond_repayment_year)

    @requirement(
        "The coupons end by the final year",
        "bond_coupons is {bond_coupons} from year {bond_issue_year}, which runs past final_year ({final_year}). "
        "Pay fewer coupons or end later.",
    )
    def coupons_in_time(self) -> Expr:
        return (self.bond_amount == 0) | (self.bond_issue_year + self.bond_coupons <= self.final_year)

    @check("No coupon is paid after the bonds are repaid", "Lower bond_coupons, or repay later.")
    def coupons_stop(self) -> Expr:
        return (self.bond_amount == 0) | (self.bond_issue_year + self.bond_coupons <= self.bond_repayment_year)

    @check("Depreciation does not exceed the investment")
    def not_over_depreciated(self) -> Expr:
        return total(self.depreciation) <= total(self.capital_investment) * (1 + self.precision)

    @caution(
        "The bonds raise no more than the plant costs",
        "bond_amount is {bond_amount}, more than the whole capex of {total_investment}. The owner would pocket the "
        "rest, which flatters the NPV. Lower bond_amount, or check capex.",
    )
    def bonds_fit_the_plant(self) -> Expr:
        return self.bond_amount <= self.total_investment

    @caution(
        "Revenue is in proportion to the investment",
        "annual_energy of {annual_energy} kWh at {initial_price} is out of proportion to a capex of "
        "{total_investment}. Check their units and zeros.",
    )
    def revenue_fits_the_plant(self) -> Expr:
        return self.in_proportion(self.annual_energy * self.initial_price, self.total_investment)

    @sentence("Verdict")
    def verdict(self) -> Expr:
        return self.verdict_on("the wind farm")
