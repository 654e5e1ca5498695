"""The accounts of the loan, its reserve and the shareholder loan. The waterfall says what moves them."""

from modelgen.language import (
    BALANCE,
    FRACTION,
    MONEY,
    RATE,
    Block,
    Declaration,
    Expr,
    Input,
    at,
    check,
    maximum,
    minimum,
    previous,
    row,
    total,
    when,
)
from modelgen.models.blocks.plausibility import LOAN_RATES
from modelgen.models.deal.funding import Funding, SignedLoan
from modelgen.models.deal.loan import Loan
from modelgen.models.deal.operations import Upkeep
from modelgen.models.deal.timing import Timing

ACCOUNT, SERVICE, RESERVE, SHAREHOLDER_LOAN = "Loan account", "Debt service", "Debt service reserve", "Shareholder loan"


class SeniorDebt(Block):
    timing: Timing
    loan: Loan
    signed: SignedLoan
    funding: Funding
    sweep: Declaration

    @row("Opening balance", BALANCE, section=ACCOUNT)
    def opening_balance(self) -> Expr:
        return previous(self.debt_balance)

    @row("Drawn", MONEY, section=ACCOUNT)
    def loan_drawn(self) -> Expr:
        return self.funding.debt_drawn

    @row("Less principal, with any balloon", MONEY, section=ACCOUNT)
    def principal(self) -> Expr:
        # Paying the balance at the end leaves an exact zero. The check below holds that payment to the signed one.
        return when(self.signed.last_payment, self.opening_balance, self.regular_principal)

    @row("Less prepaid by the sweep", MONEY, section=ACCOUNT)
    def prepaid(self) -> Expr:
        return self.sweep

    @row("Debt outstanding", BALANCE, section=ACCOUNT, strong=True)
    def debt_balance(self) -> Expr:
        return self.opening_balance + self.loan_drawn - self.principal - self.prepaid

    @row("Interest", MONEY, section=SERVICE)
    def interest(self) -> Expr:
        return self.opening_balance * self.loan.period_rate * self.timing.operating

    @row("Signed principal, up to the balance", MONEY, section=SERVICE)
    def regular_principal(self) -> Expr:
        return when(self.opening_balance > 0, minimum(self.signed.signed_principal, self.opening_balance), 0)

    @row("Debt service", MONEY, section=SERVICE, strong=True)
    def debt_service(self) -> Expr:
        return self.interest + self.regular_principal

    @check("The loan ends at zero")
    def loan_is_repaid(self) -> Expr:
        beyond_signed = total(self.principal) - total(self.regular_principal) - total(self.signed.signed_balloon)
        left = abs(at(self.debt_balance, self.timing.final_period)) + maximum(beyond_signed, 0)
        return left <= self.loan.tolerance * self.funding.total_uses


class ServiceReserve(Block):
    timing: Timing
    upkeep: Upkeep
    loan: Loan
    signed: SignedLoan
    funding: Funding
    senior: SeniorDebt
    reserve_drawn: Declaration
    reserve_top_up: Declaration

    @row("Target", BALANCE, section=RESERVE)
    def reserve_target(self) -> Expr:
        return when(self.senior.opening_balance > self.senior.principal, self.signed.signed_reserve, 0)

    @row("Opening reserve", BALANCE, section=RESERVE)
    def opening_reserve(self) -> Expr:
        return previous(self.reserve_balance)

    @row("Paid in (released)", MONEY, section=RESERVE)
    def reserve_deposit(self) -> Expr:
        return self.funding.first_deposit + self.reserve_top_up

    @row("Less drawn to meet a shortfall", MONEY, section=RESERVE)
    def reserve_spent(self) -> Expr:
        return self.reserve_drawn

    @row("Closing reserve", BALANCE, section=RESERVE, strong=True)
    def reserve_balance(self) -> Expr:
        return self.opening_reserve - self.reserve_spent + self.reserve_deposit

    @row("Interest earned, with the replacement reserve's", MONEY, section=RESERVE)
    def reserve_interest(self) -> Expr:
        held = self.opening_reserve + self.upkeep.opening_replacement_reserve
        return when(self.loan.reserve_rate > 0, self.loan.reserve_rate * self.timing.year_fraction * held, 0)

    @check("The reserves end at zero")
    def reserves_are_released(self) -> Expr:
        last = self.timing.final_period
        left = abs(at(self.reserve_balance, last)) + abs(at(self.upkeep.replacement_reserve, last))
        return self.loan.agree(left, 0, self.funding.total_uses + total(self.upkeep.replacement))


class ShareholderLoan(Block):
    timing: Timing
    funding: Funding
    shareholder_loan_paid: Declaration

    shareholder_loan_share = Input(
        "Share of equity that is lent",
        FRACTION,
        section=SHAREHOLDER_LOAN,
        default=0,
        needed_with=["shareholder_loan_rate"],
        note="The rest is share capital",
    )
    shareholder_loan_rate = Input(
        "Shareholder loan rate",
        RATE,
        section=SHAREHOLDER_LOAN,
        default=0,
        at_least=0,
        needed_with=["shareholder_loan_share"],
        plausible=LOAN_RATES,
        note="From the start of operation. It is deducted from taxable income",
    )

    @row("Opening balance", BALANCE, section=SHAREHOLDER_LOAN)
    def opening_shareholder_loan(self) -> Expr:
        return previous(self.shareholder_loan_balance)

    @row("Lent", MONEY, section=SHAREHOLDER_LOAN)
    def shareholder_loan_drawn(self) -> Expr:
        return maximum(self.funding.equity_invested, 0) * self.shareholder_loan_share

    @row("Interest", MONEY, section=SHAREHOLDER_LOAN)
    def shareholder_interest(self) -> Expr:
        rate = self.shareholder_loan_rate * self.timing.year_fraction * self.timing.operating
        return self.opening_shareholder_loan * rate

    @row("Less interest and principal paid", MONEY, section=SHAREHOLDER_LOAN)
    def shareholder_loan_service(self) -> Expr:
        return self.shareholder_loan_paid

    @row("Less turned into shares at the end", MONEY, section=SHAREHOLDER_LOAN)
    def shareholder_loan_converted(self) -> Expr:
        return (self.owed() - self.shareholder_loan_service) * self.timing.closing

    @row("Closing balance", BALANCE, section=SHAREHOLDER_LOAN, strong=True)
    def shareholder_loan_balance(self) -> Expr:
        left = self.owed() - self.shareholder_loan_service - self.shareholder_loan_converted
        return left + self.shareholder_loan_drawn

    def owed(self) -> Expr:
        return self.opening_shareholder_loan + self.shareholder_interest
