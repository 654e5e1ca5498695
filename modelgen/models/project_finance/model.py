"""The model as it is shown: its sheets, and the tables and charts of its Summary."""

from collections.abc import Mapping

from modelgen.language import MONEY, Chart, Expr, Model, Report, Statement, row
from modelgen.models.blocks import credits, debt, depreciation, replacements, running_costs, sales, tax
from modelgen.models.project_finance import cash, funding, returns, signed_loan, sizing, taxes, timing
from modelgen.models.project_finance.statements import BALANCE_SHEET, CASH_FLOW, INCOME, RECONCILIATION
from modelgen.models.project_finance.wording import Wording


class ProjectFinance(Wording, Model):
    """A power project financed on its own cash flow, from construction to the balance sheet."""

    sheets: Mapping[str, tuple[str, ...]] = {
        "Operations": (
            timing.TIMING,
            sales.ENERGY,
            sales.REVENUE,
            running_costs.COSTS,
            cash.WORKING_CAPITAL,
            replacements.REPLACEMENTS,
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
            signed_loan.SIGNED,
        ),
        "Debt": (debt.SCHEDULE, debt.RESERVE, debt.COVER),
        "Tax": (
            credits.TAX_CREDITS,
            depreciation.PLANT,
            depreciation.LATER,
            taxes.DEPRECIATION,
            taxes.TAXABLE,
            tax.LOSSES,
            tax.CREDITS,
            taxes.TAX_PAID,
            tax.UNGEARED,
        ),
        "Accounts": (INCOME, CASH_FLOW, BALANCE_SHEET, RECONCILIATION),
        "Returns": (returns.WATERFALL, "Appraisal", returns.PROJECT, returns.LEVELISED, "Results"),
    }
    reports = (Report("Statements", (INCOME, CASH_FLOW, BALANCE_SHEET)),)
    input_sections = ("Plant", sales.ENERGY, sales.REVENUE, running_costs.COSTS, "Appraisal", sizing.LOAN, "Tax")
    sections = (INCOME, debt.SCHEDULE, returns.WATERFALL, "Results")
    # In the order of the sheets, from timing to the accounts.
    conventions = tuple(point for layer in Wording.__mro__[::-1] for point in vars(layer).get("conventions", ()))
    headline = ("equity_irr", "equity_npv", "min_dscr")
    decision = None  # its scenarios are usually downsides, not rivals
    charts = (
        Chart(
            "Cash waterfall, before any refund of tax",
            ("operating_costs", "debt_service", "tax_paid", "set_aside", "left_for_owners"),
            "stacked",
        ),
        Chart("Debt outstanding", ("loan_balance",)),
        Chart("Debt service cover", ("dscr", "covenant"), "lines"),
        Chart("Cumulative equity cash flow", ("cumulative_cash_flow",), every_scenario=True),
    )
    statements = (
        Statement("Returns", ("npv", "irr", "project_npv", "project_irr", "lcoe_nominal", "lcoe_real", "payback")),
        Statement(
            "Gearing and cover",
            ("gearing", "min_dscr", "average_dscr", "min_sizing_dscr", "min_dscr_after_tax", "llcr", "min_llcr"),
        ),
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

    @row("Distributions", MONEY, section="Workings")
    def left_for_owners(self) -> Expr:
        return self.distributions + self.tax - self.tax_paid
