from modelgen.language import (
    COUNT,
    DURATION,
    FACTOR,
    MONEY,
    NOT_AVAILABLE,
    RATE,
    YEARS,
    Chart,
    Constant,
    Expr,
    Input,
    Model,
    ResultChart,
    Timeline,
    Yearly,
    caution,
    exists,
    fixed,
    floor,
    irr,
    length,
    present_value,
    result,
    rounded,
    row,
    sentence,
    text,
    value,
    when,
)
from modelgen.models.blocks import appraisal


class CashFlowAppraisal(appraisal.Appraisal, Model):
    """Any cash flow, by the year, quarter or month, judged by every method."""

    timeline = Timeline("Period", per_year="periods_per_year")
    sections = ("Appraisal", "Results")
    charts = (
        Chart("Cash flow, and what it is worth today", ("cash_flow", "discounted_cash_flow")),
        appraisal.CUMULATIVE_CASH_FLOW,
        appraisal.NPV_PROFILE,
        ResultChart("Rates of return", ("irr", "external_rate_of_return")),
    )
    conventions = (
        "The project ends with the last entry of its cash flow, even if that is 0.",
        "With several periods a year, cash moves at the end of each. Every rate, given or found, is still the "
        "effective rate for a year, and payback is in years.",
    )

    cash_flows = Yearly("Cash flow", MONEY, counts="Period", section="Project", note="Money spent is negative")
    periods_per_year = Input(
        "Periods in a year", COUNT, section="Project", default=1, at_least=1, at_most=365, note="12 for monthly flows"
    )
    _most_years = Constant("Longest plausible project", YEARS, 100, note="Beyond it, a warning")

    def last_period(self) -> Expr:
        return self.final_period

    def periods_drawn_a_year(self) -> Expr:
        return self.periods_per_year

    def worth_today(self, rate: Expr, flows: Expr) -> Expr:
        return present_value((1 + rate) ** (1 / self.periods_per_year) - 1, flows)

    @value("Length of the project", DURATION, section="Timing")
    def last_year(self) -> Expr:
        return (length(self.cash_flows) - 1) / self.periods_per_year

    @value("Last period", COUNT, section="Timing")
    def final_period(self) -> Expr:
        return rounded(self.last_year * self.periods_per_year)

    @row("Cash flow", MONEY, section="Appraisal", strong=True)
    def cash_flow(self) -> Expr:
        return self.cash_flows

    @row("Discount factor", FACTOR)
    def discount_factor(self) -> Expr:
        return 1 / (1 + self.discount_rate) ** (self.period / self.periods_per_year)

    @result("Internal rate of return", RATE, note="The discount rate at which the NPV is zero", after="npv")
    def irr(self) -> Expr:
        return irr(self.cash_flow, self.periods_per_year)

    @result("Payback", DURATION, note="Until the cumulative cash flow stays at or above zero", after="annual_worth")
    def payback(self) -> Expr:
        return self._in_years(self.payback_period, self.cash_flow, self.cumulative_cash_flow)

    @result("Payback in whole years", YEARS, note="The year in which it pays back", after="payback")
    def payback_whole_years(self) -> Expr:
        return when(exists(self.payback_period), -floor(-self.payback_period / self.periods_per_year), NOT_AVAILABLE)

    @result("Discounted payback", DURATION, note="Payback of the discounted cash flow", after="payback_whole_years")
    def discounted_payback(self) -> Expr:
        period = self.discounted_payback_year
        return self._in_years(period, self.discounted_cash_flow, self.cumulative_discounted_cash_flow)

    @value("Period of payback", COUNT, section=appraisal.PAYBACK, after="unrecovered_discounted")
    def payback_period(self) -> Expr:
        return self._year_recovered(self.unrecovered, self.final_period)

    @value("Period of discounted payback", COUNT, after="payback_period")
    def discounted_payback_year(self) -> Expr:
        return self._year_recovered(self.unrecovered_discounted, self.final_period)

    def _in_years(self, period: Expr, flow: Expr, cumulative: Expr) -> Expr:
        periods = self._exact_payback(period, flow, cumulative)
        return when(exists(period), periods / self.periods_per_year, NOT_AVAILABLE)

    @caution(
        "The project lasts a plausible time",
        "cash_flows runs for {last_year} years, and the rates apply to each of them. "
        "If the flows are monthly, set periods_per_year = 12 and give the rates for a year.",
    )
    def length_is_plausible(self) -> Expr:
        return self.last_year <= self._most_years

    @sentence("Verdict")
    def verdict(self) -> Expr:
        recovered = when(
            exists(self.payback),
            text(" It is paid back in ", fixed(self.payback, 2), " years."),
            " It is never paid back.",
        )
        return text(self.verdict_on("the project"), recovered)
