"""What Summary says in words, and the rows that only its charts need."""

from modelgen.language import (
    DATE,
    MONEY,
    NOT_AVAILABLE,
    Block,
    Expr,
    choose,
    exists,
    fixed,
    highest,
    in_words,
    lowest,
    month_of,
    percent,
    row,
    sentence,
    text,
    total,
    value,
    when,
    year_of,
)
from modelgen.language.wording import NOTHING_TO_SAY, or_nothing
from modelgen.models.deal.cover import Cover
from modelgen.models.deal.debt import SeniorDebt
from modelgen.models.deal.funding import Funding, SignedLoan
from modelgen.models.deal.loan import LISTED, Loan
from modelgen.models.deal.operations import Costs, Generation, OperatingCash, Sales
from modelgen.models.deal.returns import Returns
from modelgen.models.deal.sizing import Sizing
from modelgen.models.deal.taxes import Taxes
from modelgen.models.deal.timing import Timing
from modelgen.models.deal.waterfall import Waterfall

EVENTS = "For Summary"
MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def month_and_year(date: Expr) -> Expr:
    return text(choose(month_of(date), *MONTH_NAMES), " ", year_of(date))


class Summary(Block):
    timing: Timing
    generation: Generation
    sales: Sales
    costs: Costs
    operations: OperatingCash
    loan: Loan
    sizing: Sizing
    signed: SignedLoan
    funding: Funding
    senior: SeniorDebt
    taxes: Taxes
    cover: Cover
    waterfall: Waterfall
    returns: Returns

    def _dated(self, happens: Expr) -> Expr:
        return when(happens, self.timing.period_end, NOT_AVAILABLE)

    @row("Paid to the lenders", MONEY, section=EVENTS)
    def lenders_total(self) -> Expr:
        return self.waterfall.paid_to_lenders + self.waterfall.sweep

    @value("Amount too small to mention", MONEY._replace(decimals=2), section=EVENTS)
    def _trifle(self) -> Expr:
        return self.loan.tolerance * self.funding.total_uses

    @row("Debt is repaid", DATE, section=EVENTS)
    def _repaid_on(self) -> Expr:
        return self._dated((self.senior.opening_balance > 0) & (self.senior.debt_balance <= 0))

    @row("Lock-up", DATE, section=EVENTS)
    def _locked_on(self) -> Expr:
        return self._dated(self.cover.locked_up > 0)

    @row("Equity cure", DATE, section=EVENTS)
    def _cured_on(self) -> Expr:
        return self._dated(self.waterfall.equity_cure > self._trifle)

    @value("Debt is repaid in full", DATE, section=EVENTS)
    def repaid_date(self) -> Expr:
        return highest(self._repaid_on)

    @value("First lock-up", DATE, section=EVENTS)
    def _first_lockup(self) -> Expr:
        return lowest(self._locked_on)

    @value("First equity cure", DATE, section=EVENTS)
    def _first_cure(self) -> Expr:
        return lowest(self._cured_on)

    @value("First period that limits an unsculpted loan", DATE, section=EVENTS)
    def _first_limit(self) -> Expr:
        return lowest(self.sizing.limiting_period)

    @sentence("Verdict")
    def verdict(self) -> Expr:
        returns, cover = self.returns, self.cover
        worth = text("At ", percent(returns.discount_rate), ", the equity's NPV is ", in_words(returns.equity_npv))
        earns = when(exists(returns.equity_irr), text(" and its IRR is ", percent(returns.equity_irr)), "")
        judged = text("The loan ", when(cover.meets_covenant(), "meets", "breaks"), " its covenant of ")
        covered = text(judged, fixed(cover.covenant_dscr, 2), ": the lowest DSCR is ", fixed(cover.min_dscr, 2), ".")
        none = when(self.loan.borrows, "No loan can be raised.", "There is no debt.")
        untested = when(self.signed.debt > 0, "The loan's cover is never tested.", none)
        cured = text(" The owners must pay in ", in_words(self.waterfall.total_equity_cure), " more for shortfalls.")
        ignored = " A sculpted loan ignores debt_fraction: max_debt_fraction caps it."
        remarks = text(
            when(exists(self._first_cure), cured, ""),
            when(self.loan.sized_by_cover & exists(self.loan.debt_fraction), ignored, ""),
        )
        return text(worth, earns, ". ", when(exists(cover.min_dscr), covered, untested), remarks)

    @sentence("What binds the loan")
    def loan_note(self) -> Expr:
        loan, sizing = self.loan, self.sizing
        period = when(exists(self._first_limit), text(", in the period to ", month_and_year(self._first_limit)), "")
        target = text("the target DSCR of ", fixed(loan.target_dscr, 2), " on ", loan.sizing_case, " energy")
        by_cover = text(target, period)
        capped = sizing.debt_by_gearing < sizing.debt_by_cover
        cap = text("the cap on gearing; the target DSCR would allow ", in_words(sizing.debt_by_cover))
        asked = when(exists(loan.fixed_debt), "the amount asked for", "the gearing asked for")
        limit = when(loan.sized_by_cover, when(capped, cap, by_cover), asked)
        kept = abs(self.signed.debt - sizing.sized_debt) > self._trifle
        afresh = text(" is the base case's, as signed. Sized afresh, it would be ", in_words(sizing.sized_debt))
        said = text("The loan of ", in_words(self.signed.debt), when(kept, afresh, text(" is set by ", limit)), ".")
        return when(loan.borrows, said, NOTHING_TO_SAY)

    @sentence("Cover")
    def cover_note(self) -> Expr:
        loan = self.loan
        more_energy = (loan.sizing_case == "P90") & (self.generation.energy_case == "P50") & loan.cover_after_tax
        comparable = exists(self.cover.min_dscr) & exists(loan.target_dscr)
        below = when(comparable, self.cover.min_dscr + loan.tolerance < loan.target_dscr, False)
        why = (
            "The lowest DSCR is below the target, although the loan is sized on P90. More energy can lower cover for "
            "a while: it uses up the tax losses sooner, so tax falls due before the repayments allow for it."
        )
        own_loan = loan.sized_by_cover & (abs(self.signed.debt - self.sizing.sized_debt) <= self._trifle)
        applies = more_energy & self.taxes.carry_losses_forward & own_loan & below
        return when(applies, why, NOTHING_TO_SAY)

    @sentence("Repayment")
    def repayment_note(self) -> Expr:
        grows = "In some periods the principal is negative: interest exceeds the payment, and the balance grows. "
        swept = text("The sweep prepays ", in_words(total(self.waterfall.sweep)), ", and the loan is repaid in ")
        ends = when(exists(self.repaid_date), text(swept, month_and_year(self.repaid_date), "."), "")
        growing, sweeping = lowest(self.senior.principal) < -self._trifle, total(self.waterfall.sweep) > self._trifle
        return when(growing | sweeping, text(when(growing, grows, ""), when(sweeping, ends, "")), NOTHING_TO_SAY)

    @sentence("Lock-up")
    def lockup_note(self) -> Expr:
        periods = self.cover.lockup_periods
        count = text(fixed(periods), when(periods > 1, " periods, first in the one to ", " period, the one to "))
        locked = text("Cash is locked up in ", count, month_and_year(self._first_lockup), ".")
        return when(
            exists(self._first_lockup),
            locked,
            when(exists(self.cover.lockup_dscr), "No cash is locked up.", NOTHING_TO_SAY),
        )

    @sentence("Shortfalls")
    def cure_note(self) -> Expr:
        drawn = total(self.waterfall.reserve_drawn)
        reserve = text("The reserve meets shortfalls of ", in_words(drawn), " in all. ")
        cure = text("The owners pay in ", in_words(self.waterfall.total_equity_cure), " to cure shortfalls, from ")
        drawing, curing = drawn > self._trifle, exists(self._first_cure)
        said = text(when(drawing, reserve, ""), when(curing, text(cure, month_and_year(self._first_cure), "."), ""))
        return when(drawing | curing, said, NOTHING_TO_SAY)

    @sentence("About the inputs")
    def inputs_note(self) -> Expr:
        loan = self.loan
        uncapped = (loan.sized_by_cover == 0) & (self.funding.gearing > loan.max_debt_fraction)
        overdue = highest(self.operations.unpaid_share) > 1
        remarks = {
            "The cap on gearing limits only a loan that the target DSCR sizes. ": uncapped,
            'The list of repayments is used only with the repayment "schedule". ': (loan.repayment != LISTED)
            & (total(loan.repayment_schedule) != 0),
            "Receivables exceed a period's revenue, so the first period's cash is understated. ": overdue,
            "Energy is from its list by year. ": self.generation.energy_is_listed,
            "The contract price is from its list by year. ": self.sales.price_is_listed,
            "O&M is from its list by year. ": self.costs.om_is_listed,
        }
        return or_nothing(text(*(when(applies, words, "") for words, applies in remarks.items())))
