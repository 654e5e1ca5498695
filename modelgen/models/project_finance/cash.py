"""From EBITDA to the cash available for debt service: working capital and replacements."""

from modelgen.language import (
    BALANCE,
    COUNT,
    FLAG,
    MONEY,
    YEARS,
    Constant,
    Expr,
    Input,
    Unit,
    at,
    flag,
    minimum,
    previous,
    row,
    sum_between,
    when,
)
from modelgen.models.project_finance.operations import REVENUE, Operations, by_operating_year

WORKING_CAPITAL, REPLACEMENTS, CASH = "Working capital", "Replacements", "Cash available for debt service"


class OperatingCash(Operations):
    conventions: tuple[str, ...] = (
        "Cash available for debt service (CFADS) is EBITDA, less the rise in receivables and the cash saved for "
        "replacements. It is before tax, which keeps the sizing of the debt free of circularity.",
        "Receivables are collected in full in the last year. The regular replacement is not made in the last year.",
    )

    receivable_days = Input(
        "Receivables",
        Unit("days", 0),
        section=REVENUE,
        default=0,
        at_least=0,
        at_most=365,
        typical=(15, 120),
        note="Of electricity revenue, still unpaid at the year's end",
    )
    replacement_cost = Input(
        "Cost of a regular replacement",
        MONEY,
        section=REPLACEMENTS,
        default=0,
        at_least=0,
        needed_with=["replacement_interval"],
        note="Such as inverters or an overhaul, in the first operating year's money",
    )
    replacement_interval = Input(
        "Years between regular replacements", YEARS, section=REPLACEMENTS, default=1, needed_with=["replacement_cost"]
    )
    replacement_saving_years = Input(
        "Years of saving for a replacement",
        YEARS,
        section=REPLACEMENTS,
        default=1,
        note="In equal parts, up to the year of spending. With 1, that year's cash pays for it all",
    )
    replacement_by_year = by_operating_year(
        "Other replacements", MONEY, "On top of the regular one, each in its own year's money", REPLACEMENTS
    )
    days_a_year = Constant("Days in a year", COUNT, 365)

    @row("Opening receivables", BALANCE, section=WORKING_CAPITAL)
    def opening_receivables(self) -> Expr:
        return previous(self.receivables)

    @row("Rise (fall) in receivables", MONEY, section=WORKING_CAPITAL)
    def receivables_rise(self) -> Expr:
        return self.receivables - self.opening_receivables

    @row("Closing receivables", BALANCE, section=WORKING_CAPITAL, strong=True)
    def receivables(self) -> Expr:
        unpaid = self.electricity_revenue * self.receivable_days / self.days_a_year * (1 - self.closing)
        return when(self.receivable_days > 0, unpaid, 0)

    @row("A regular replacement is due", FLAG, section=REPLACEMENTS)
    def replacement_due(self) -> Expr:
        return flag(self.operating_year % self.replacement_interval == 0) * (self.operating - self.closing)

    @row("Replacement investment", MONEY, section=REPLACEMENTS, strong=True)
    def replacement(self) -> Expr:
        regular = self.replacement_cost * self.inflation_index * self.replacement_due
        return when(self.replacement_cost > 0, regular, 0) + at(self.replacement_by_year, self.operating_year)

    @row("Yearly saving for that replacement", BALANCE, section=REPLACEMENTS)
    def replacement_instalment(self) -> Expr:
        return when(self.operating, self.replacement / minimum(self.replacement_saving_years, self.operating_year), 0)

    @row("Opening replacement reserve", BALANCE, section=REPLACEMENTS)
    def opening_replacement_reserve(self) -> Expr:
        return previous(self.replacement_reserve)

    @row("Saved for replacements", MONEY, section=REPLACEMENTS)
    def replacement_saving(self) -> Expr:
        last = self.year + self.replacement_saving_years - 1
        return sum_between(self.replacement_instalment, self.year, last) * self.operating

    @row("Less spent on replacements", MONEY, section=REPLACEMENTS)
    def replacement_spent(self) -> Expr:
        return self.replacement

    @row("Closing replacement reserve", BALANCE, section=REPLACEMENTS, strong=True)
    def replacement_reserve(self) -> Expr:
        return self.opening_replacement_reserve + self.replacement_saving - self.replacement_spent

    @row("EBITDA", MONEY, section=CASH)
    def ebitda(self) -> Expr:
        return self.revenue - self.operating_costs

    @row("Less receivables and saving for replacements", MONEY, section=CASH)
    def cash_tied_up(self) -> Expr:
        return self.receivables_rise + self.replacement_saving

    @row("Cash available (CFADS)", MONEY, section=CASH, strong=True)
    def cfads(self) -> Expr:
        return self.ebitda - self.cash_tied_up
