"""Where each operating period's cash goes: lenders, the reserve, the sweep, and then the owners."""

from modelgen.language import (
    BALANCE,
    FRACTION,
    MONEY,
    Block,
    Declaration,
    Expr,
    Input,
    Switch,
    maximum,
    minimum,
    previous,
    result,
    row,
    total,
    when,
)
from modelgen.models.deal.cover import Cover
from modelgen.models.deal.debt import SeniorDebt, ServiceReserve, ShareholderLoan
from modelgen.models.deal.loan import RESERVE_AND_COVENANTS
from modelgen.models.deal.operations import OperatingCash
from modelgen.models.deal.taxes import Taxes
from modelgen.models.deal.timing import Timing

LENDERS, TOP_UP, OWNERS = "1. Debt service", "2. Reserve and sweep", "3. The owners"


class Waterfall(Block):
    timing: Timing
    operations: OperatingCash
    senior: SeniorDebt
    reserve: ServiceReserve
    shareholders: ShareholderLoan
    taxes: Taxes
    cover: Cover
    net_income: Declaration
    retained_earnings: Declaration

    sweep_share = Input(
        "Cash sweep", FRACTION, section=RESERVE_AND_COVENANTS, default=0, note="Of a period's spare cash, to prepay"
    )
    dividends_from_earnings = Switch(
        "Pay dividends only from earnings", section=RESERVE_AND_COVENANTS, note="TRUE: cash beyond them is held"
    )

    @row("Cash held at the start", BALANCE, section=LENDERS)
    def opening_cash(self) -> Expr:
        return previous(self.cash_balance)

    @row("Cash before tax, with interest earned", MONEY, section=LENDERS)
    def cash_earned(self) -> Expr:
        return self.operations.cash_before_tax + self.reserve.reserve_interest

    @row("Less tax", MONEY, section=LENDERS)
    def waterfall_tax(self) -> Expr:
        return self.taxes.tax

    @row("Less interest and principal", MONEY, section=LENDERS)
    def paid_to_lenders(self) -> Expr:
        return self.senior.interest + self.senior.principal

    @row("Cash (shortfall) after debt service", BALANCE, section=LENDERS, strong=True)
    def cash_after_service(self) -> Expr:
        return self.opening_cash + self.cash_earned - self.waterfall_tax - self.paid_to_lenders

    @row("Drawn from the reserve", MONEY, section=TOP_UP)
    def reserve_drawn(self) -> Expr:
        return minimum(maximum(-self.cash_after_service, 0), self.reserve.opening_reserve)

    @row("Equity cure", MONEY, section=TOP_UP)
    def equity_cure(self) -> Expr:
        return maximum(-self.cash_after_service, 0) - self.reserve_drawn

    @row("Less paid into (released from) the reserve", MONEY, section=TOP_UP)
    def reserve_top_up(self) -> Expr:
        gap = self.reserve.reserve_target - (self.reserve.opening_reserve - self.reserve_drawn)
        return minimum(gap, maximum(self.cash_after_service, 0))

    @row("Cash after the reserve", BALANCE, section=TOP_UP, strong=True)
    def cash_after_reserve(self) -> Expr:
        return maximum(self.cash_after_service, 0) - self.reserve_top_up

    @row("Less cash sweep", MONEY, section=TOP_UP)
    def sweep(self) -> Expr:
        spare = maximum(self.cash_after_reserve - self.opening_cash, 0)
        owed = self.senior.opening_balance - self.senior.principal
        return when(self.sweep_share > 0, minimum(self.sweep_share * spare, owed) * self.timing.operating, 0)

    @row("Cash for the owners", BALANCE, section=OWNERS, strong=True)
    def cash_for_owners(self) -> Expr:
        return self.cash_after_reserve - self.sweep

    @row("Less paid on the shareholder loan", MONEY, section=OWNERS)
    def shareholder_loan_paid(self) -> Expr:
        return (
            when(self.cover.locked_up, 0, minimum(self.cash_for_owners, self.shareholders.owed()))
            * self.timing.operating
        )

    @row("Less dividends", MONEY, section=OWNERS)
    def dividends(self) -> Expr:
        cash = self.cash_for_owners - self.shareholder_loan_paid
        limited = self.dividends_from_earnings & (self.timing.closing == 0)
        return when(self.cover.locked_up, 0, when(limited, minimum(cash, self.distributable_earnings), cash))

    @row("Cash held at the end", BALANCE, section=OWNERS, strong=True)
    def cash_balance(self) -> Expr:
        return self.cash_for_owners - self.shareholder_loan_paid - self.dividends

    @row("Earnings that could be paid out", BALANCE, section=OWNERS)
    def distributable_earnings(self) -> Expr:
        return maximum(previous(self.retained_earnings) + self.net_income, 0)

    @row("Paid to the owners", MONEY, section=OWNERS, strong=True)
    def distributions(self) -> Expr:
        return self.shareholder_loan_paid + self.dividends

    @result("Equity cure", BALANCE, note="Paid in by the owners to meet shortfalls in operation")
    def total_equity_cure(self) -> Expr:
        return total(self.equity_cure)
