from modelgen.language import (
    BALANCE,
    COUNT,
    FLAG,
    FRACTION,
    INSTALMENT,
    MONEY,
    RATE,
    YEAR,
    YEARS,
    Chart,
    Expr,
    Input,
    Model,
    annuity_value,
    caution,
    check,
    in_words,
    level_payment,
    only_in,
    present_value,
    previous,
    requirement,
    result,
    row,
    sentence,
    text,
    total,
    value,
    when,
)
from modelgen.models.blocks.appraisal import CUMULATIVE_CASH_FLOW, DISCOUNTED_CASH_FLOW, NPV_PROFILE, Appraisal
from modelgen.models.blocks.plausibility import LIVES, LOAN_RATES, TAX_CREDITS, TAX_RATES, TENORS, InProportion

MONTHS = 12


class RooftopSolar(Appraisal, InProportion, Model):
    """A household's solar system, bought with a monthly loan for its whole cost."""

    sections = ("Loan", "Cash flows", "Appraisal", "Results")
    headline = ("monthly_payment", "npv", "payback")
    charts = (
        Chart("What the loan payments are made of", ("principal", "interest"), "stacked"),
        DISCOUNTED_CASH_FLOW,
        CUMULATIVE_CASH_FLOW,
        NPV_PROFILE,
    )
    conventions = (
        "The loan compounds monthly. Its first twelve payments count in year 0, and a life of 30 years ends in "
        "year 29.",
        "The tax credit comes in year 0. Interest is deducted from taxable income; the savings are not taxed.",
    )

    system_cost = Input("Cost of the system", MONEY, section="System", at_least=0)
    life_years = Input("Life", YEARS, section="System", note="Counted from year 0", plausible=LIVES)
    first_year_savings = Input("Savings in year 0", MONEY, section="System", at_least=0)
    annual_savings = Input("Savings in each later year", MONEY, section="System", at_least=0)
    annual_upkeep = Input("Upkeep in each year", MONEY, section="System", at_least=0)
    loan_rate = Input(
        "Loan rate",
        RATE,
        section="Loan",
        at_least=0,
        note="A twelfth of it is charged each month",
        plausible=LOAN_RATES,
    )
    loan_years = Input("Loan tenor", YEARS, section="Loan", plausible=TENORS)
    tax_credit_rate = Input(
        "Tax credit", FRACTION, section="Tax", default=0, note="Of the cost of the system", plausible=TAX_CREDITS
    )
    tax_rate = Input(
        "Income tax rate", FRACTION, section="Tax", note="At which interest is deducted", plausible=TAX_RATES
    )

    @value("Last year", YEAR, section="Timing")
    def last_year(self) -> Expr:
        return self.life_years - 1

    @row("The system is bought", FLAG, section="Timing")
    def bought(self) -> Expr:
        return only_in(0)

    @row("The loan is being repaid", FLAG, section="Timing")
    def repaying(self) -> Expr:
        return self.year < self.loan_years

    @row("Payments left at the year's end", COUNT, section="Timing")
    def payments_left(self) -> Expr:
        return (self.loan_years - self.year - 1) * MONTHS * self.repaying

    @value("Monthly rate", FRACTION._replace(decimals=4), section="Loan")
    def monthly_rate(self) -> Expr:
        return self.loan_rate / MONTHS

    @row("Opening balance", BALANCE, section="Loan")
    def opening_balance(self) -> Expr:
        return previous(self.loan_balance) + self.system_cost * self.bought

    @row("Total payment", MONEY, section="Loan")
    def total_payment(self) -> Expr:
        return self.annual_payment * self.repaying

    @row("Principal", MONEY, section="Loan")
    def principal(self) -> Expr:
        return self.opening_balance - self.loan_balance

    @row("Interest", MONEY, section="Loan")
    def interest(self) -> Expr:
        return self.total_payment - self.principal

    @row("Loan balance", BALANCE, section="Loan", strong=True)
    def loan_balance(self) -> Expr:
        return when(
            self.payments_left > 0, annuity_value(self.monthly_rate, self.payments_left, self.monthly_payment), 0
        )

    @row("Revenue", MONEY, section="Cash flows")
    def revenue(self) -> Expr:
        return when(self.bought, self.first_year_savings, self.annual_savings)

    @row("Cost", MONEY, section="Cash flows")
    def cost(self) -> Expr:
        return self.annual_upkeep

    @row("Loan payment", MONEY, section="Cash flows")
    def loan_payment(self) -> Expr:
        return self.total_payment

    @row("Tax credit", MONEY, section="Cash flows")
    def tax_credit(self) -> Expr:
        return self.system_cost * self.tax_credit_rate * self.bought

    @row("Interest deduction", MONEY, section="Cash flows")
    def interest_deduction(self) -> Expr:
        return self.interest * self.tax_rate

    @row("Cash flow", MONEY, section="Appraisal", strong=True)
    def cash_flow(self) -> Expr:
        return self.revenue - self.cost - self.loan_payment + self.tax_credit + self.interest_deduction

    @result("Monthly instalment", INSTALMENT)
    def monthly_payment(self) -> Expr:
        return level_payment(self.monthly_rate, self.loan_years * MONTHS, self.system_cost)

    @result("Payments in a year", MONEY)
    def annual_payment(self) -> Expr:
        return self.monthly_payment * MONTHS

    @result("Present value of the savings", MONEY)
    def savings_pv(self) -> Expr:
        return present_value(self.discount_rate, self.revenue)

    @result("Present value of the upkeep", MONEY)
    def upkeep_pv(self) -> Expr:
        return present_value(self.discount_rate, self.cost)

    @requirement(
        "The loan ends within the system's life",
        "loan_years is {loan_years}, longer than life_years ({life_years}). Shorten the loan or lengthen the life.",
    )
    def loan_ends_in_time(self) -> Expr:
        return self.loan_years <= self.life_years

    @check("The principal repaid equals the cost of the system")
    def loan_is_repaid(self) -> Expr:
        return self.agree(total(self.principal), self.system_cost, self.system_cost)

    @caution(
        "The savings are in proportion to the cost",
        "annual_savings of {annual_savings} is out of proportion to a system_cost of {system_cost}. "
        "Check their units and zeros.",
    )
    def savings_fit_the_system(self) -> Expr:
        return self.in_proportion(self.annual_savings, self.system_cost)

    @sentence("Verdict")
    def verdict(self) -> Expr:
        return text("The instalment is ", in_words(self.monthly_payment), " a month. ", self.verdict_on("the system"))
