"""From EBITDA to the cash available for debt service: working capital and replacements."""

from modelgen.language import (
    BALANCE,
    COUNT,
    MONEY,
    Constant,
    Expr,
    Input,
    Unit,
    previous,
    row,
    when,
)
from modelgen.models.blocks.replacements import Replacements
from modelgen.models.blocks.sales import REVENUE
from modelgen.models.project_finance.operations import Operations

WORKING_CAPITAL, CASH = "Working capital", "Cash available for debt service"


class OperatingCash(Replacements, Operations):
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

    @row("EBITDA", MONEY, section=CASH)
    def ebitda(self) -> Expr:
        return self.revenue - self.operating_costs

    @row("Less receivables and saving for replacements", MONEY, section=CASH)
    def cash_tied_up(self) -> Expr:
        return self.receivables_rise + self.replacement_saving

    @row("Cash available (CFADS)", MONEY, section=CASH, strong=True)
    def cfads(self) -> Expr:
        return self.ebitda - self.cash_tied_up
