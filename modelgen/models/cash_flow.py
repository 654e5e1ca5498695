from modelgen.language import (
    COUNT,
    FLAG,
    MONEY,
    RATE,
    YEAR,
    Alias,
    Chart,
    Expr,
    Input,
    Model,
    Timeline,
    Yearly,
    between,
    caution,
    exists,
    fixed,
    in_words,
    only_in,
    requirement,
    result,
    row,
    sentence,
    text,
    total,
    value,
    when,
)
from modelgen.models.blocks.appraisal import CUMULATIVE_CASH_FLOW, Appraisal
from modelgen.models.blocks.plausibility import DISCOUNT_RATES, ESCALATION, LIVES, PlausiblePlant

OTHER = "Other items"


class CashFlow(Appraisal, PlausiblePlant, Model):
    """The yearly cash flows of a plant, from its first year of construction to its sale."""

    timeline = Timeline(first=1)
    sections = ("Money in", "Money out", "Appraisal", "Results")
    input_sections = ("Plant", "Timing", "Appraisal", OTHER)
    headline = ("total_cash_flow", "irr", "payback")
    charts = (Chart("Net cash flow", ("cash_flow",)), CUMULATIVE_CASH_FLOW)
    conventions = (
        "Years count from 1, so the first year's flow is discounted once, and payback counts from the start of year 1.",
        "Revenue and expenses start in, and escalate from, the first operating year.",
    )

    first_operating_year = Input(
        "First operating year", YEAR, section="Timing", at_least=1, note="Construction starts in year 1"
    )
    final_year = Input("Final year", YEAR, section="Timing", at_least=1, plausible=LIVES)
    capex = Yearly("Investment", MONEY, section="Plant", at_least=0)
    initial_revenue = Input("Revenue in the first operating year", MONEY, section="Plant", at_least=0)
    revenue_escalation = Input("Revenue escalation", RATE, section="Plant", plausible=ESCALATION)
    initial_expense = Input("Expenses in the first operating year", MONEY, section="Plant", at_least=0)
    expense_escalation = Input("Expense escalation", RATE, section="Plant", plausible=ESCALATION)
    salvage_value = Input("Salvage value", MONEY, section="Plant", default=0, at_least=0, note="In the final year")
    annual_interest_earned = Input(
        "Interest earned", MONEY, section=OTHER, default=0, at_least=0, note="In each operating year"
    )
    rebate = Input("Rebate", MONEY, section=OTHER, default=0, at_least=0, note="In the first operating year")
    tax_credit = Input("Tax credit", MONEY, section=OTHER, default=0, at_least=0, note="In the first operating year")
    annual_fixed_cost = Input("Fixed costs", MONEY, section=OTHER, default=0, at_least=0, note="In each operating year")
    annual_tax = Input("Taxes", MONEY, section=OTHER, default=0, at_least=0, note="In each operating year")
    closure_cost = Input("Closure cost", MONEY, section=OTHER, default=0, at_least=0, note="In the final year")
    discount_rate = Input(
        "Discount rate",
        RATE,
        section="Appraisal",
        default=0,
        note="0 leaves the flows undiscounted",
        plausible=DISCOUNT_RATES,
    )

    net_cash_flow = Alias("cash_flow", "Net cash flow")

    @value("Last year", YEAR, section="Timing")
    def last_year(self) -> Expr:
        return self.final_year

    @row("Operating", FLAG, section="Timing")
    def operating(self) -> Expr:
        return between(self.first_operating_year, self.final_year)

    @row("Years since operation began", COUNT, section="Timing")
    def age(self) -> Expr:
        return (self.year - self.first_operating_year) * self.operating

    @row("The plant opens", FLAG, section="Timing")
    def opening(self) -> Expr:
        return only_in(self.first_operating_year)

    @row("The plant closes", FLAG, section="Timing")
    def closing(self) -> Expr:
        return only_in(self.final_year)

    @row("Revenue", MONEY, section="Money in")
    def revenue(self) -> Expr:
        return self.initial_revenue * (1 + self.revenue_escalation) ** self.age * self.operating

    @row("Salvage value", MONEY, section="Money in")
    def salvage(self) -> Expr:
        return self.salvage_value * self.closing

    @row("Interest earned", MONEY, section="Money in")
    def interest_earned(self) -> Expr:
        return self.annual_interest_earned * self.operating

    @row("Rebates", MONEY, section="Money in")
    def rebates(self) -> Expr:
        return self.rebate * self.opening

    @row("Tax credits", MONEY, section="Money in")
    def tax_credits(self) -> Expr:
        return self.tax_credit * self.opening

    @row("Total in", MONEY, section="Money in", strong=True)
    def money_in(self) -> Expr:
        return self.revenue + self.salvage + self.interest_earned + self.rebates + self.tax_credits

    @row("Investment", MONEY, section="Money out")
    def investment(self) -> Expr:
        return self.capex

    @row("Expenses", MONEY, section="Money out")
    def expenses(self) -> Expr:
        return self.initial_expense * (1 + self.expense_escalation) ** self.age * self.operating

    @row("Fixed costs", MONEY, section="Money out")
    def fixed_costs(self) -> Expr:
        return self.annual_fixed_cost * self.operating

    @row("Taxes", MONEY, section="Money out")
    def taxes(self) -> Expr:
        return self.annual_tax * self.operating

    @row("Closure costs", MONEY, section="Money out")
    def closure_costs(self) -> Expr:
        return self.closure_cost * self.closing

    @row("Total out", MONEY, section="Money out", strong=True)
    def money_out(self) -> Expr:
        return self.investment + self.expenses + self.fixed_costs + self.taxes + self.closure_costs

    @value("Total investment", MONEY, section="Money out")
    def total_investment(self) -> Expr:
        return total(self.investment)

    @row("Net cash flow", MONEY, section="Appraisal", strong=True)
    def cash_flow(self) -> Expr:
        return self.money_in - self.money_out

    @result("Total cash flow", MONEY, note="Undiscounted")
    def total_cash_flow(self) -> Expr:
        return total(self.cash_flow)

    @requirement(
        "The plant starts by the final year",
        "first_operating_year is {first_operating_year}, after final_year ({final_year}). Start earlier or end later.",
    )
    def starts_in_time(self) -> Expr:
        return self.first_operating_year <= self.final_year

    @caution(
        "Revenue is in proportion to the investment",
        "initial_revenue of {initial_revenue} is out of proportion to a capex of {total_investment}. "
        "Check their units and zeros.",
    )
    def revenue_fits_the_plant(self) -> Expr:
        return self.in_proportion(self.initial_revenue, self.total_investment)

    @sentence("Verdict")
    def verdict(self) -> Expr:
        recovered = when(
            exists(self.payback_whole_years),
            when(
                self.payback_whole_years > 0,
                text(" It is paid back in year ", fixed(self.payback_whole_years), "."),
                "",
            ),
            " It is never paid back.",
        )
        spent, earned = in_words(total(self.money_out)), in_words(total(self.money_in))
        net = in_words(self.total_cash_flow)
        return text("The plant pays out ", spent, " and takes in ", earned, ", a net ", net, ".", recovered)
