"""The methods by which a cash flow is judged."""

from modelgen.language import (
    BALANCE,
    COUNT,
    DURATION,
    FACTOR,
    FLAG,
    MONEY,
    NOT_AVAILABLE,
    RATE,
    RATIO,
    YEARS,
    Chart,
    Constant,
    Decision,
    Expr,
    Input,
    RateChart,
    at,
    by_sign,
    check,
    exists,
    fixed,
    flag,
    following,
    in_words,
    irr,
    level_payment,
    maximum,
    percent,
    previous,
    ratio,
    result,
    row,
    running_total,
    sentence,
    text,
    total,
    value,
    when,
)
from modelgen.language.presentation import AnyChart
from modelgen.language.wording import NOTHING_TO_SAY, every_root
from modelgen.models.blocks.discounting import Discounting
from modelgen.models.blocks.plausibility import DISCOUNT_RATES

RETURNS, PAYBACK = "Returns workings", "Payback workings"
DISCOUNTED_CASH_FLOW = Chart("Discounted cash flow", ("discounted_cash_flow",))
CUMULATIVE_CASH_FLOW = Chart("Cumulative cash flow", ("cumulative_cash_flow",), every_scenario=True)
NPV_PROFILE = RateChart("NPV against discount rate", "cash_flow")


class Appraisal(Discounting):
    """NPV, IRR, external rate of return, profitability index, annual worth and payback of the row `cash_flow`."""

    headline: tuple[str, ...] = ("npv", "irr", "payback")
    decision: Decision | None = Decision("npv", irr="irr", cash_flow="cash_flow")
    charts: tuple[AnyChart, ...] = (DISCOUNTED_CASH_FLOW, CUMULATIVE_CASH_FLOW, NPV_PROFILE)
    conventions: tuple[str, ...] = (
        "The IRR is the lowest root at or above zero, else the highest below it.",
        "The external rate of return (MIRR) discounts outflows at the discount rate and compounds inflows to the last "
        "year at the reinvestment rate.",
        "Annual worth is the level amount, in each year from 1 to the last, that has the same NPV.",
        "Payback is the time from year 0 after which the cumulative cash flow stays at or above zero. Cash is taken to "
        "come in evenly through that year.",
    )

    reinvestment_rate = Input(
        "Reinvestment rate",
        RATE,
        section="Appraisal",
        optional=True,
        note="Left empty, it is the discount rate",
        plausible=DISCOUNT_RATES,
    )
    float_precision = Constant(
        "Tolerance of payback", FACTOR._replace(decimals=12), 1e-12, note="As a share of all outflows, for the payback"
    )
    root_precision = Constant(
        "Tolerance of the IRR check", FACTOR, 1e-4, note="The NPV left at the IRR, as a share of the discounted inflows"
    )

    @row("Cumulative cash flow", BALANCE, section="Appraisal")
    def cumulative_cash_flow(self) -> Expr:
        return running_total(self.cash_flow)

    @row("Cumulative discounted cash flow", BALANCE, section="Appraisal")
    def cumulative_discounted_cash_flow(self) -> Expr:
        return running_total(self.discounted_cash_flow)

    @result("Internal rate of return", RATE, note="The discount rate at which the NPV is zero")
    def irr(self) -> Expr:
        return irr(self.cash_flow)

    @result("External rate of return", RATE, note="MIRR: inflows earn the reinvestment rate")
    def external_rate_of_return(self) -> Expr:
        growth = (self.inflows_at_the_end / self.outflows_pv) ** (1 / self.last_year) - 1
        return when(
            (self.inflows_at_the_end > 0) & (self.outflows_pv > 0) & (self.last_year > 0), growth, NOT_AVAILABLE
        )

    @result("Profitability index", RATIO, note="Discounted inflows ÷ discounted outflows")
    def profitability_index(self) -> Expr:
        return ratio(self.inflows_pv, self.outflows_pv)

    @result("Annual worth", BALANCE, note="The NPV as a level yearly amount")
    def annual_worth(self) -> Expr:
        return when(self.last_year > 0, level_payment(self.discount_rate, self.last_year, self.npv), NOT_AVAILABLE)

    @result("Payback", DURATION, note="Until the cumulative cash flow stays at or above zero")
    def payback(self) -> Expr:
        return self._exact_payback(self.payback_whole_years, self.cash_flow, self.cumulative_cash_flow)

    @result("Payback in whole years", YEARS, note="The year in which it pays back")
    def payback_whole_years(self) -> Expr:
        return self._year_recovered(self.unrecovered)

    @result("Discounted payback", DURATION, note="Payback of the discounted cash flow")
    def discounted_payback(self) -> Expr:
        year = self.discounted_payback_year
        return self._exact_payback(year, self.discounted_cash_flow, self.cumulative_discounted_cash_flow)

    @row("Inflows", MONEY, section=RETURNS)
    def inflows(self) -> Expr:
        return maximum(self.cash_flow, 0)

    @row("Outflows", MONEY, section=RETURNS)
    def outflows(self) -> Expr:
        return maximum(-self.cash_flow, 0)

    @value("Present value of inflows", MONEY, section=RETURNS)
    def inflows_pv(self) -> Expr:
        return self.worth_today(self.discount_rate, self.inflows)

    @value("Present value of outflows", MONEY, section=RETURNS)
    def outflows_pv(self) -> Expr:
        return self.worth_today(self.discount_rate, self.outflows)

    @value("Rate earned on inflows", RATE, section=RETURNS)
    def rate_on_inflows(self) -> Expr:
        return when(exists(self.reinvestment_rate), self.reinvestment_rate, self.discount_rate)

    @value("Inflows compounded to the last year", MONEY, section=RETURNS)
    def inflows_at_the_end(self) -> Expr:
        return self.worth_today(self.rate_on_inflows, self.inflows) * (1 + self.rate_on_inflows) ** self.last_year

    @value("Amount that counts as zero", FACTOR, section=RETURNS)
    def rounding(self) -> Expr:
        return total(self.outflows) * self.float_precision

    @row("Sign of the latest cash flow", COUNT, section=RETURNS)
    def latest_sign(self) -> Expr:
        return when(abs(self.cash_flow) > self.rounding, when(self.cash_flow > 0, 1, -1), previous(self.latest_sign))

    @row("Cash flow changes sign", FLAG, section=RETURNS)
    def sign_change(self) -> Expr:
        return self.latest_sign * previous(self.latest_sign) < 0

    @row("Not yet paid back for good", FLAG, section=PAYBACK)
    def unrecovered(self) -> Expr:
        return flag((self.cumulative_cash_flow < -self.rounding) | following(self.unrecovered))

    @row("Not yet paid back for good, discounted", FLAG, section=PAYBACK)
    def unrecovered_discounted(self) -> Expr:
        return flag((self.cumulative_discounted_cash_flow < -self.rounding) | following(self.unrecovered_discounted))

    @value("Year of discounted payback", YEARS, section=PAYBACK)
    def discounted_payback_year(self) -> Expr:
        return self._year_recovered(self.unrecovered_discounted)

    def _year_recovered(self, unrecovered: Expr, last: Expr | None = None) -> Expr:
        years = total(unrecovered)
        year = when(years > 0, years + 1, 0) if self.timeline.first else years
        return when(at(unrecovered, self.last_year if last is None else last) == 1, NOT_AVAILABLE, year)

    def _exact_payback(self, year: Expr, flow: Expr, cumulative: Expr) -> Expr:
        return when(year > 0, year - at(cumulative, year) / at(flow, year), year)

    @check(
        "The NPV is zero at the IRR",
        "Change the IRR's starting guess on Constants.",
    )
    def irr_is_a_root(self) -> Expr:
        left_over = abs(self.worth_today(self.irr, self.cash_flow))
        is_a_root = left_over <= self.root_precision * self.worth_today(self.irr, self.inflows)
        # An odd number of sign changes means that there is a root to find.
        return when(exists(self.irr), is_a_root, total(self.sign_change) % 2 == 0)

    @sentence("Verdict")
    def verdict(self) -> Expr:
        return self.verdict_on("the project")

    def verdict_on(self, judged: str) -> Expr:
        outcome = by_sign(self.npv, " pays", " just breaks even", " does not pay")
        rate = percent(self.discount_rate)
        return text("At a discount rate of ", rate, f", {judged}", outcome, ": its NPV is ", in_words(self.npv), ".")

    @sentence("About the IRR")
    def irr_note(self) -> Expr:
        changes = total(self.sign_change)
        several = text(
            "The cash flow changes sign ",
            fixed(changes),
            " times, so it can have several IRRs or none: decide by the NPV.",
            every_root(self.irr, " The NPV is zero at "),
        )
        return when(
            changes > 1,
            several,
            when(changes == 1, NOTHING_TO_SAY, "The cash flow never changes sign, so it has no IRR."),
        )
