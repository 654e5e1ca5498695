"""Loans."""

from modelgen.language import (
    BALANCE,
    MONEY,
    Declaration,
    Expr,
    check,
    previous,
    row,
    total,
)
from modelgen.models.blocks.discounting import Tolerant

SCHEDULE = "Loan schedule"


class LoanSchedule(Tolerant):
    """The account of a loan, from the model's rows `loan_drawn` and `loan_service`."""

    loan_drawn: Declaration
    loan_service: Declaration

    def interest_rate_a_period(self) -> Expr:
        raise NotImplementedError("A model with a LoanSchedule says what interest_rate_a_period() is.")

    @row("Opening balance", BALANCE, section=SCHEDULE)
    def opening_balance(self) -> Expr:
        return previous(self.loan_balance)

    @row("Interest", MONEY, section=SCHEDULE)
    def interest(self) -> Expr:
        return self.opening_balance * self.interest_rate_a_period()

    @row("Principal", MONEY, section=SCHEDULE)
    def principal(self) -> Expr:
        return self.loan_service - self.interest

    @row("Loan balance", BALANCE, section=SCHEDULE, strong=True)
    def loan_balance(self) -> Expr:
        return self.opening_balance + self.loan_drawn - self.principal

    @check("The loan is repaid to zero")
    def loan_is_repaid(self) -> Expr:
        return self.agree(total(self.principal), total(self.loan_drawn), total(self.loan_service))
