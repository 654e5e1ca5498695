"""The cover that lenders measure, and the lock-up that it can trigger."""

from modelgen.language import (
    BALANCE,
    COUNT,
    FLAG,
    MONEY,
    NOT_AVAILABLE,
    RATIO,
    Block,
    Expr,
    Input,
    at,
    average,
    check,
    exists,
    following,
    lowest,
    ratio,
    result,
    row,
    total,
    trailing_total,
    when,
)
from modelgen.models.deal.debt import SeniorDebt
from modelgen.models.deal.funding import SignedLoan
from modelgen.models.deal.loan import RESERVE_AND_COVENANTS, Loan
from modelgen.models.deal.operations import OperatingCash
from modelgen.models.deal.taxes import Taxes
from modelgen.models.deal.timing import Timing

COVER = "Cover"


class Cover(Block):
    timing: Timing
    operations: OperatingCash
    loan: Loan
    signed: SignedLoan
    senior: SeniorDebt
    taxes: Taxes

    covenant_dscr = Input(
        "Covenant DSCR",
        RATIO,
        section=RESERVE_AND_COVENANTS,
        default=1,
        at_least=0,
        plausible=(None, 3),
        note="The lowest cover that the lenders allow over any 12 months",
    )
    lockup_dscr = Input(
        "Lock-up DSCR",
        RATIO,
        section=RESERVE_AND_COVENANTS,
        optional=True,
        at_least=0,
        typical=(1, 1.4),
        plausible=(None, 3),
        note="Below it, nothing is paid to the owners",
    )

    @row("Cash available for debt service (CFADS)", MONEY, section=COVER, strong=True)
    def cfads(self) -> Expr:
        return self.operations.cash_before_tax - when(self.loan.cover_after_tax, self.taxes.tax, 0)

    @row("CFADS of the last 12 months", BALANCE, section=COVER)
    def trailing_cfads(self) -> Expr:
        return trailing_total(self.cfads, self.timing.periods_per_year)

    @row("Debt service of the last 12 months", BALANCE, section=COVER)
    def trailing_service(self) -> Expr:
        return trailing_total(self.senior.debt_service, self.timing.periods_per_year)

    @row("Cover is tested", FLAG, section=COVER)
    def tested(self) -> Expr:
        least = self.loan.tolerance * self.signed.debt
        has_service = (self.senior.debt_service > least) & (self.trailing_service > least)
        return has_service & (self.timing.operating_period >= self.timing.periods_per_year)

    @row("DSCR over 12 months", RATIO, section=COVER, strong=True)
    def dscr(self) -> Expr:
        return when(self.tested, self.trailing_cfads / self.trailing_service, NOT_AVAILABLE)

    @row("Covenant", RATIO, section=COVER)
    def covenant(self) -> Expr:
        return when(self.tested, self.covenant_dscr, NOT_AVAILABLE)

    def _is_below(self, cover: Expr, threshold: Expr) -> Expr:
        """A loan that is sculpted to the threshold itself is not below it, whatever the passes leave over."""
        return cover + self.loan.tolerance < threshold

    @row("Locked up", FLAG, section=COVER)
    def locked_up(self) -> Expr:
        applies = self.tested * (1 - self.timing.closing) > 0
        return when(applies & exists(self.lockup_dscr), when(self._is_below(self.dscr, self.lockup_dscr), 1, 0), 0)

    @row("Present value of CFADS until maturity", BALANCE, section=COVER)
    def cash_to_come(self) -> Expr:
        return (self.cfads + following(self.cash_to_come)) / (1 + self.loan.period_rate) * self.loan.loan_running

    @result("Minimum DSCR", RATIO, note="CFADS ÷ debt service, over the worst 12 months")
    def min_dscr(self) -> Expr:
        return lowest(self.dscr)

    @result("Average DSCR", RATIO, note="The mean of the periods that are tested")
    def average_dscr(self) -> Expr:
        return average(self.dscr)

    @result("LLCR", RATIO, note="Present value of CFADS over the tenor ÷ debt")
    def llcr(self) -> Expr:
        return ratio(at(self.cash_to_come, self.timing.construction_months + 1), self.signed.debt)

    @result("Periods locked up", COUNT, note="In which cover is below the lock-up DSCR")
    def lockup_periods(self) -> Expr:
        return total(self.locked_up)

    def meets_covenant(self) -> Expr:
        return when(exists(self.min_dscr), ~self._is_below(self.min_dscr, self.covenant_dscr), True)

    @check("Cover meets its covenant", "Over some 12 months cash falls short. Borrow less, for longer, or sculpt it.")
    def covenant_is_met(self) -> Expr:
        return self.meets_covenant()
