"""The model as it is shown: its sheets, its Summary and its sentences."""

from collections.abc import Mapping

from modelgen.language import (
    MONEY,
    NEGLIGIBLE,
    NOT_AVAILABLE,
    Chart,
    Expr,
    Model,
    Statement,
    exists,
    fixed,
    in_words,
    lowest,
    percent,
    row,
    sentence,
    text,
    value,
    when,
)
from modelgen.models.blocks import debt, depreciation, tax
from modelgen.models.project_finance import cash, funding, operations, returns, sizing, taxes, timing
from modelgen.models.project_finance.statements import BALANCE_SHEET, CASH_FLOW, INCOME, PROOF, Statements


class ProjectFinance(Statements, Model):
    """A power project financed on its own cash flow, from construction to the balance sheet."""

    sheets: Mapping[str, tuple[str, ...]] = {
        "Operations": (
            timing.TIMING,
            operations.ENERGY,
            operations.REVENUE,
            operations.COSTS,
            cash.WORKING_CAPITAL,
            cash.REPLACEMENTS,
            cash.CASH,
        ),
        "Funding": (
            timing.USES,
            funding.SOURCES,
            timing.TOTALS,
            sizing.TERMS,
            sizing.SIZING_CASH,
            sizing.UNIT_LOAN,
            sizing.AMOUNT,
        ),
        "Debt": (debt.SCHEDULE, debt.RESERVE, debt.COVER),
        "Tax": (
            taxes.TAX_CREDITS,
            depreciation.PLANT,
            depreciation.LATER,
            taxes.DEPRECIATION,
            taxes.TAXABLE,
            tax.LOSSES,
            tax.CREDITS,
            taxes.TAX_PAID,
            tax.UNGEARED,
        ),
        "Statements": (INCOME, CASH_FLOW, BALANCE_SHEET, PROOF),
        "Returns": (returns.WATERFALL, "Appraisal", returns.PROJECT, returns.LEVELISED, "Results"),
    }
    sections = (INCOME, debt.SCHEDULE, returns.WATERFALL, "Results")
    # In the order of the sheets, from timing to the accounts.
    conventions = tuple(point for layer in Statements.__mro__[::-1] for point in vars(layer).get("conventions", ()))
    headline = ("equity_irr", "equity_npv", "min_dscr")
    decision = None  # its scenarios are usually downsides, not rivals
    charts = (
        Chart(
            "Cash waterfall, before any refund of tax",
            ("operating_costs", "debt_service", "tax_paid", "set_aside", "left_for_owners"),
            "stacked",
        ),
        Chart("Debt outstanding", ("loan_balance",)),
        Chart("Debt service and the cash for it", ("operating_interest", "principal"), "stacked", ("cash_in_term",)),
        Chart("Debt service cover", ("dscr",), lines=("covenant",)),
        Chart("Cumulative equity cash flow", ("cumulative_cash_flow",), every_scenario=True),
    )
    statements = (
        Statement(
            "Sources and uses",
            (
                "debt",
                "equity",
                "total_sources",
                "total_capex",
                "total_construction_interest",
                "total_fees",
                "funded_reserve",
                "total_uses",
            ),
            totals=("total_sources", "total_uses"),
        ),
    )

    @row("Reserves and working capital", MONEY, section="Workings")
    def set_aside(self) -> Expr:
        return self.cash_tied_up + self.later_deposits - self.reserve_interest

    @row("Left for the owners", MONEY, section="Workings")
    def left_for_owners(self) -> Expr:
        return self.distributions + self.tax - self.tax_paid

    @value("Least cash in a year of the loan", MONEY, section="Wording")
    def _least_cash(self) -> Expr:
        return lowest(self.cash_in_term)

    @sentence("Verdict")
    def verdict(self) -> Expr:
        worth = text("At ", percent(self.discount_rate), ", the equity's NPV is ", in_words(self.npv))
        earns = when(exists(self.irr), text(" and its IRR is ", percent(self.irr)), "")
        return text(worth, earns, ". ", self._cover_in_words(), self._unused_sizing())

    def _cover_in_words(self) -> Expr:
        judged = when(self.meets_covenant(), "meets", "breaks")
        covenant = text(" its covenant of ", fixed(self.covenant_dscr, 2))
        # A sculpted loan takes nothing from a year with no cash, so that year has no DSCR.
        unseen = (self.min_dscr > 0) & (self._least_cash < -NEGLIGIBLE)
        worst = when(unseen, "cash falls short of costs", text("the lowest DSCR is ", fixed(self.min_dscr, 2)))
        cover = text("The loan ", judged, covenant, ": ", worst, ".")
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
        sized = text("The loan of ", in_words(self.debt), " is set by ", limit, ".", grows)
        return when(self.borrows, sized, "The owners pay for everything.")

    @sentence("About the inputs")
    def inputs_note(self) -> Expr:
        return text(
            "The cash flows use ",
            self.energy_case,
            " energy.",
            when(self.energy_is_listed, " energy_by_year replaces annual_energy, its ramp-up and its degradation.", ""),
            when(self.price_is_listed, " price_by_year replaces initial_price and its escalation.", ""),
            when(self.om_is_listed, " om_by_year replaces the fixed and variable O&M.", ""),
        )
