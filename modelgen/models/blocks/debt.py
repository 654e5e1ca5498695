"""Loans: their account, their reserve, and the cover that lenders measure."""

from modelgen.language import (
    BALANCE,
    COUNT,
    MONEY,
    NEGLIGIBLE,
    NOT_AVAILABLE,
    RATE,
    RATIO,
    Constant,
    Declaration,
    Expr,
    Input,
    Unit,
    at,
    check,
    following,
    maximum,
    previous,
    row,
    total,
    value,
    when,
)
from modelgen.models.blocks.discounting import Tolerant
from modelgen.models.blocks.plausibility import LOAN_RATES

SCHEDULE, RESERVE, COVER = "Loan schedule", "Debt service reserve", "Cover"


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


class ServiceReserve(Tolerant):
    """Cash held back against next year's row `debt_service`."""

    conventions: tuple[str, ...] = (
        "The debt service reserve holds its months of next year's service, and earns taxed interest on its opening "
        "balance. It is never drawn on: the owners meet any shortfall.",
    )
    debt_service: Declaration

    reserve_months = Input(
        "Debt service reserve",
        Unit("months", 1),
        section="Reserve and covenant",
        default=0,
        at_least=0,
        typical=(3, 12),
        note="Of next year's interest and principal",
        plausible=(None, 24),
    )
    reserve_rate = Input(
        "Interest earned on reserves", RATE, section="Reserve and covenant", default=0, at_least=0, plausible=LOAN_RATES
    )
    months_a_year = Constant("Months in a year", COUNT, 12)

    @value("Share of next year's service held", RATIO, section=RESERVE)
    def reserve_share(self) -> Expr:
        return self.reserve_months / self.months_a_year

    @row("Balance required", BALANCE, section=RESERVE)
    def reserve_required(self) -> Expr:
        return when(self.reserve_share > 0, self.reserve_share * following(self.debt_service), 0)

    @row("Opening reserve", BALANCE, section=RESERVE)
    def opening_reserve(self) -> Expr:
        return previous(self.reserve_balance)

    @row("Paid in (released)", MONEY, section=RESERVE)
    def reserve_deposit(self) -> Expr:
        return self.reserve_required - self.opening_reserve

    @row("Reserve balance", BALANCE, section=RESERVE, strong=True)
    def reserve_balance(self) -> Expr:
        return self.opening_reserve + self.reserve_deposit

    @check("The debt service reserve ends at zero")
    def reserve_is_released(self) -> Expr:
        return self.agree(at(self.reserve_balance, self.last_year), 0, total(self.debt_service))


class Cover(LoanSchedule):
    """How well the row `cfads` covers the row `debt_service`, which is due where the flag `loan_running` is 1."""

    conventions: tuple[str, ...] = (
        "The DSCR is a year's cash available for debt service ÷ its interest and principal, and the average is the "
        "plain mean of the years. The LLCR is the present value of that cash until the loan ends, at the loan rate, ÷ "
        "the opening balance. Neither counts the reserve.",
    )
    cfads: Declaration
    debt_service: Declaration
    loan_running: Declaration

    covenant_dscr = Input(
        "Covenant DSCR",
        RATIO,
        section="Reserve and covenant",
        default=1,
        at_least=0,
        note="The lowest cover that the lenders allow in any year",
        plausible=(None, 3),
    )

    def cover_by(self, cash: Expr) -> Expr:
        return when(self.debt_service > NEGLIGIBLE, cash / self.debt_service, NOT_AVAILABLE)

    @row("Debt service cover (DSCR)", RATIO, section=COVER, strong=True)
    def dscr(self) -> Expr:
        return self.cover_by(self.cfads)

    @row("CFADS while the loan runs", MONEY, section=COVER)
    def cash_in_term(self) -> Expr:
        return self.cfads * self.loan_running

    @row("Present value of the CFADS to come", BALANCE, section=COVER)
    def cash_to_come(self) -> Expr:
        return (self.cash_in_term + following(self.cash_to_come)) / (1 + self.interest_rate_a_period())

    @row("Loan life cover (LLCR)", RATIO, section=COVER, strong=True)
    def loan_life_cover(self) -> Expr:
        owed = self.opening_balance * self.loan_running > NEGLIGIBLE
        return when(owed, self.cash_to_come / self.opening_balance, NOT_AVAILABLE)

    @row("Covenant", RATIO, section=COVER)
    def covenant(self) -> Expr:
        return when(self.loan_running, self.covenant_dscr, NOT_AVAILABLE)

    @row("Cash short of the covenant", MONEY, section=COVER)
    def covenant_shortfall(self) -> Expr:
        return maximum(self.covenant_dscr * self.debt_service - self.cash_in_term, 0)

    def meets_covenant(self) -> Expr:
        return self.agree(total(self.covenant_shortfall), 0, total(self.debt_service))

    @check("Cover meets its covenant", "In some year cash falls short. Borrow less, for longer, or sculpt the debt.")
    def covenant_is_met(self) -> Expr:
        return self.meets_covenant()
