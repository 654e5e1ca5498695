"""What Summary says in words."""

from modelgen.language import (
    BALANCE,
    FLAG,
    MONEY,
    NEGLIGIBLE,
    NOT_AVAILABLE,
    YEAR,
    Expr,
    exists,
    fixed,
    in_words,
    lowest,
    minimum,
    percent,
    row,
    sentence,
    text,
    value,
    when,
)
from modelgen.models.project_finance.plausibility import Plausibility
from modelgen.models.project_finance.sizing import AMOUNT, SCULPTED


class Wording(Plausibility):
    @row("A year that limits the debt", YEAR, section=AMOUNT)
    def _limiting_year(self) -> Expr:
        is_least = self.loan_covered - self.least_covered <= self.precision * abs(self.least_covered)
        return when(exists(self.loan_covered), when(is_least, self.year, NOT_AVAILABLE), NOT_AVAILABLE)

    @value("First year that limits the debt", YEAR, section=AMOUNT)
    def binding_year(self) -> Expr:
        return lowest(self._limiting_year)

    @row("Debt that a year of repayment supports", BALANCE, section=AMOUNT)
    def _covered_in_repayment(self) -> Expr:
        return when(self.repaying, self.loan_covered, NOT_AVAILABLE)

    @value("Least debt that a year of repayment supports", MONEY, section=AMOUNT)
    def least_covered_in_repayment(self) -> Expr:
        return lowest(self._covered_in_repayment)

    @value("Debt but for the grace period", MONEY, section=AMOUNT)
    def debt_but_for_grace(self) -> Expr:
        by_cover = when(exists(self.least_covered_in_repayment), self.least_covered_in_repayment, 0)
        return when(exists(self.debt_by_gearing), minimum(by_cover, self.debt_by_gearing), by_cover)

    @value("The target DSCR sets the debt", FLAG, section=AMOUNT)
    def cover_binds(self) -> Expr:
        is_capped = when(exists(self.debt_by_gearing), self.debt_by_gearing < self.debt_by_cover, False)
        return exists(self.binding_year) & ~is_capped & ~self.keeps_loan

    @value("A year of grace sets the debt", FLAG, section=AMOUNT)
    def grace_binds(self) -> Expr:
        return self.cover_binds & (self.debt_but_for_grace > self.debt_by_cover * (1 + self.precision) + NEGLIGIBLE)

    @value("Least cash in a year of the loan", MONEY, section="Wording")
    def _least_cash(self) -> Expr:
        return lowest(self.cash_in_term)

    @sentence("Verdict")
    def verdict(self) -> Expr:
        worth = text("At ", percent(self.discount_rate), ", the equity's NPV is ", in_words(self.npv))
        earns = when(exists(self.irr), text(" and its IRR is ", percent(self.irr)), "")
        return text(worth, earns, ". ", self._cover_in_words(), self._binding_year_in_words(), self._unused_sizing())

    def _after_tax_in_words(self) -> Expr:
        falls_short = self.meets_covenant() & (self.min_dscr_after_tax < self.covenant_dscr * (1 - self.precision))
        short = text(" After tax it is ", fixed(self.min_dscr_after_tax, 2), ", below the covenant.")
        return when(exists(self.min_dscr_after_tax), when(falls_short, short, ""), "")

    def _binding_year_in_words(self) -> Expr:
        operating_year = self.binding_year - self.completion_year
        year = text(" Year ", fixed(self.binding_year), " (operating year ", fixed(operating_year), ")")
        cut = text(in_words(self.debt_but_for_grace), " to ", in_words(self.debt_by_cover))
        in_grace = text(year, ", in the grace period, cuts the loan from ", cut, ": its cash must cover the interest.")
        # Every year of a sculpted loan's repayment is equally tight.
        in_repayment = when(self.repayment == SCULPTED, "", text(year, " has the lowest cover, and limits the loan."))
        return when(self.cover_binds, when(self.grace_binds, in_grace, in_repayment), "")

    def _cover_in_words(self) -> Expr:
        judged = when(self.meets_covenant(), "meets", "breaks")
        covenant = text(" its covenant of ", fixed(self.covenant_dscr, 2))
        # A sculpted loan takes nothing from a year with no cash, so that year has no DSCR.
        unseen = (self.min_dscr > 0) & (self._least_cash < -NEGLIGIBLE)
        worst = when(unseen, "cash falls short of costs", text("the lowest DSCR is ", fixed(self.min_dscr, 2)))
        cover = text("The loan ", judged, covenant, ": ", worst, ".", self._after_tax_in_words())
        return when(exists(self.min_dscr), cover, when(self.borrows, "No loan can be raised.", "There is no debt."))

    def _unused_sizing(self) -> Expr:
        unused = " A sculpted loan ignores debt_fraction: max_debt_fraction caps it."
        uncapped = " max_debt_fraction caps only a loan that the target DSCR sizes, so this one exceeds it."
        ceiling = when(exists(self.max_debt_fraction), self.max_debt_fraction + self.precision, NOT_AVAILABLE)
        above_cap = (self.sized_by_cover == 0) & (self.gearing > ceiling)
        return text(when(self.sized_by_cover & exists(self.debt_fraction), unused, ""), when(above_cap, uncapped, ""))

    @sentence("About the loan")
    def loan_note(self) -> Expr:
        target = text("the target DSCR of ", fixed(self.target_dscr, 2), " on ", self.sizing_case, " energy")
        capped = self.debt_by_gearing < self.debt_by_cover
        asked = when(exists(self.fixed_debt), "the amount asked for", "the gearing asked for")
        limit = when(self.sized_by_cover, when(capped, "the cap on gearing", target), asked)
        growing = " In some years interest exceeds the payment, and the balance grows."
        grows = when(lowest(self.principal) < -NEGLIGIBLE, growing, "")
        setting = when(self.keeps_loan, " is repaid as in the base case", text(" is set by ", limit))
        sized = text("The loan of ", in_words(self.debt), setting, ".", grows)
        return when(self.borrows, sized, "The owners pay for everything.")

    @sentence("Energy and lists")
    def inputs_note(self) -> Expr:
        return text(
            "The cash flows use ",
            self.energy_case,
            " energy.",
            when(self.energy_is_listed, " The energy by year replaces the annual energy and its degradation.", ""),
            when(self.price_is_listed, " The contract price by year replaces the starting price.", ""),
            when(self.om_is_listed, " The O&M by year replaces the fixed and variable O&M.", ""),
        )
