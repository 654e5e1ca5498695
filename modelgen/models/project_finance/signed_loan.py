"""A loan that has been signed: a scenario may keep the base case's debt and repayments instead of sizing its own."""

from modelgen.language import (
    FACTOR,
    FLAG,
    MONEY,
    Expr,
    Switch,
    at,
    differs_from_base,
    in_base,
    previous,
    row,
    value,
    when,
)
from modelgen.models.project_finance.sizing import AMOUNT, LOAN, SHARE, Sizing

SIGNED = "The loan as signed"


class SignedLoan(Sizing):
    conventions: tuple[str, ...] = (
        "A scenario that doesn't resize the loan keeps the base case's debt, and its principal in each operating year. "
        "Interest follows the scenario's own rate, and equity pays for an overrun. One that changes the loan's size or "
        "shape, such as its tenor, has a loan of its own.",
    )

    resize_loan = Switch(
        "Size the loan afresh in each scenario",
        section=LOAN,
        default=True,
        note="FALSE: a scenario keeps the base case's debt and repayments",
    )

    @value("Debt, as this scenario would size it", MONEY, section=AMOUNT, after="debt_by_gearing")
    def _sized_debt(self) -> Expr:
        return super().loan_amount

    @value("The base case's repayments are kept", FLAG, section=SIGNED)
    def keeps_loan(self) -> Expr:
        size = differs_from_base(self.debt_fraction, self.target_dscr, self.max_debt_fraction, self.sizing_case)
        shape = differs_from_base(self.repayment, self.loan_years, self.grace_years, self.repayment_schedule)
        return ~(self.resize_loan | size | shape) & (in_base(self._sized_debt) > 0)

    @row("Closing balance, for each 1 borrowed", FACTOR, section=SIGNED)
    def _unit_balance(self) -> Expr:
        after_service = previous(self._unit_balance) * (1 + self.loan_rate) - self.unit_service
        return when(self.repaying, after_service, self.completion + self.in_grace)

    @row("Opening balance, counted by operating year", FACTOR, section=SIGNED)
    def _owed_by_operating_year(self) -> Expr:
        return at(self._unit_balance, self.completion_year + self.year - 1)

    @row("The same in the base case", FACTOR, section=SIGNED)
    def _signed_balance(self) -> Expr:
        return in_base(self._owed_by_operating_year)

    @row("Service on the base case's repayments", SHARE, section=SIGNED)
    def _signed_service(self) -> Expr:
        opening, closing = (
            at(self._signed_balance, self.operating_year),
            at(self._signed_balance, self.operating_year + 1),
        )
        return (opening * (1 + self.loan_rate) - closing) * self.loan_running

    @value("Amount borrowed", MONEY, section=SIGNED)
    def loan_amount(self) -> Expr:
        return when(self.keeps_loan & ~differs_from_base(self.fixed_debt), in_base(self._sized_debt), self._sized_debt)

    def service_of_each_one_borrowed(self) -> Expr:
        return when(self.keeps_loan, self._signed_service, self.unit_service)
