from modelgen.language import (
    COUNT,
    FACTOR,
    FRACTION,
    INSTALMENT,
    MONEY,
    RATE,
    YEAR,
    YEARS,
    Chart,
    Decision,
    Expr,
    Input,
    Model,
    ResultChart,
    Switch,
    Timeline,
    by_sign,
    in_words,
    level_payment,
    maximum,
    only_in,
    percent,
    requirement,
    result,
    row,
    sentence,
    text,
    total,
    value,
    when,
)
from modelgen.models.blocks.debt import SCHEDULE, LoanSchedule
from modelgen.models.blocks.plausibility import DISCOUNT_RATES, LOAN_RATES, TENORS

MONTHS = 12


class Loan(LoanSchedule, Model):
    """A purchase on a loan with level payments, against paying cash."""

    timeline = Timeline("Payment", down_the_page=True, per_year="payments_per_year")
    sections = ("Terms", "Results", SCHEDULE, "Present value")
    headline = ("payment", "total_interest", "borrowing_benefit")
    decision = Decision("cost_pv", best="lowest", viewpoint=("discount_rate", "first_payment_at_signing"))
    charts = (
        Chart("What each payment is made of", ("principal", "interest"), "stacked"),
        Chart("Loan balance", ("loan_balance",), every_scenario=True),
        ResultChart("What the payments come to", ("total_paid", "payments_pv", "total_interest")),
    )
    conventions = (
        "The loan rate and the discount rate are divided by the number of payments in a year.",
        "Payments fall at the end of each period. With a first payment at signing there is one more, in period 0.",
    )

    purchase_price = Input("Purchase price", MONEY, section="Purchase", at_least=0)
    down_payment = Input("Down payment", MONEY, section="Purchase", default=0, at_least=0)
    loan_rate = Input("Loan rate", RATE, section="Loan", at_least=0, plausible=LOAN_RATES)
    loan_years = Input("Loan tenor", YEARS, section="Loan", plausible=TENORS)
    payments_per_year = Input("Payments in a year", COUNT, section="Loan", at_least=1, at_most=365)
    first_payment_at_signing = Switch("An extra payment at signing", section="Loan")
    discount_rate = Input(
        "Discount rate",
        RATE,
        section="Appraisal",
        note="What the buyer's own money could earn",
        plausible=DISCOUNT_RATES,
    )

    def last_period(self) -> Expr:
        return self.periods

    def periods_drawn_a_year(self) -> Expr:
        return maximum(self.payments_per_year, MONTHS)

    def interest_rate_a_period(self) -> Expr:
        return self.period_rate

    @value("Last year", YEAR, section="Terms")
    def last_year(self) -> Expr:
        return self.loan_years

    @value("Amount borrowed", MONEY, section="Terms")
    def loan_amount(self) -> Expr:
        return self.purchase_price - self.down_payment

    @value("Number of periods", COUNT, section="Terms")
    def periods(self) -> Expr:
        return self.last_year * self.payments_per_year

    @value("Rate a period", FRACTION._replace(decimals=4), section="Terms")
    def period_rate(self) -> Expr:
        return self.loan_rate / self.payments_per_year

    @value("Payments at signing", COUNT, section="Terms")
    def payments_at_signing(self) -> Expr:
        return self.first_payment_at_signing

    @row("Borrowed", MONEY, section=SCHEDULE)
    def loan_drawn(self) -> Expr:
        return self.loan_amount * only_in(0)

    @row("Paid", MONEY, section=SCHEDULE)
    def loan_service(self) -> Expr:
        return self.payment * when(self.period == 0, self.payments_at_signing, 1)

    @row("Discount factor", FACTOR, section="Present value")
    def discount_factor(self) -> Expr:
        return 1 / (1 + self.discount_rate / self.payments_per_year) ** self.period

    @row("Discounted payment", MONEY, section="Present value")
    def discounted_payment(self) -> Expr:
        return self.loan_service * self.discount_factor

    @result("Capital recovery factor", FACTOR._replace(decimals=6), note="The payment on each unit borrowed")
    def capital_recovery_factor(self) -> Expr:
        return level_payment(self.period_rate, self.periods, 1)

    @result("Payment", INSTALMENT)
    def payment(self) -> Expr:
        factor = self.capital_recovery_factor
        return when(self.first_payment_at_signing, factor / (1 + factor), factor) * self.loan_amount

    @result("Monthly equivalent", INSTALMENT, note="A year's payments ÷ 12")
    def monthly_equivalent(self) -> Expr:
        return self.payment * self.payments_per_year / MONTHS

    @result("Total paid", MONEY)
    def total_paid(self) -> Expr:
        return total(self.loan_service)

    @result("Total interest", MONEY)
    def total_interest(self) -> Expr:
        return self.total_paid - self.loan_amount

    @result("Present value of the payments", MONEY)
    def payments_pv(self) -> Expr:
        return total(self.discounted_payment)

    @result("Cost in today's money", MONEY, note="With the down payment")
    def cost_pv(self) -> Expr:
        return self.down_payment + self.payments_pv

    @result("Gain from borrowing", MONEY, note="Against paying cash")
    def borrowing_benefit(self) -> Expr:
        return self.loan_amount - self.payments_pv

    @requirement(
        "The down payment is no more than the price",
        "down_payment is {down_payment}, more than purchase_price ({purchase_price}). Lower it.",
    )
    def something_is_borrowed(self) -> Expr:
        return self.down_payment <= self.purchase_price

    @sentence("Verdict")
    def verdict(self) -> Expr:
        gain = in_words(abs(self.borrowing_benefit))
        advice = by_sign(
            self.borrowing_benefit,
            text("borrow: it beats paying cash by ", gain, "."),
            "borrowing and paying cash cost the same.",
            text("pay cash: it beats borrowing by ", gain, "."),
        )
        return text(
            "The payment is ",
            in_words(self.payment),
            ". If your money earns ",
            percent(self.discount_rate),
            ", ",
            advice,
        )
