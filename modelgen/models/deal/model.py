"""The parts of a deal, and how they are shown."""

from collections.abc import Mapping

from modelgen.language import (
    YEAR,
    Chart,
    Circle,
    Expr,
    Model,
    Operand,
    Report,
    Statement,
    Timeline,
    maximum,
    part,
    value,
)
from modelgen.models.blocks import credits as tax_credits
from modelgen.models.blocks import depreciation, replacements, running_costs, tax
from modelgen.models.blocks.sales import ENERGY, REVENUE
from modelgen.models.deal.accounts import BALANCE_SHEET, CASH_FLOW, DIFFERENCES, INCOME, Accounts
from modelgen.models.deal.allowances import SCHEDULE, Allowances
from modelgen.models.deal.construction import FEES_AND_FUNDING, SPENDING, Construction
from modelgen.models.deal.cover import COVER, Cover
from modelgen.models.deal.debt import (
    ACCOUNT,
    RESERVE,
    SERVICE,
    SHAREHOLDER_LOAN,
    SeniorDebt,
    ServiceReserve,
    ShareholderLoan,
)
from modelgen.models.deal.funding import SHARES, SIGNED, SOURCES, TOTALS, USES, Funding, SignedLoan
from modelgen.models.deal.loan import LOAN, LOAN_SIZE, RESERVE_AND_COVENANTS, TERM, UNIT_LOAN, Loan
from modelgen.models.deal.operations import (
    OPERATING_CASH,
    WORKING_CAPITAL,
    Costs,
    Generation,
    OperatingCash,
    Sales,
    Upkeep,
)
from modelgen.models.deal.plant import PLANT, Plant
from modelgen.models.deal.returns import APPRAISAL, EQUITY, LEVELISED, PROJECT, Returns
from modelgen.models.deal.sizing import NEW_LOAN, SIZING_CASE, TRIAL, TRIAL_CASH, Sizing, SizingCase
from modelgen.models.deal.summary import Summary
from modelgen.models.deal.taxes import DEPRECIATION, TAX_PAID, TAXABLE, Credits, Taxes
from modelgen.models.deal.timing import DATES, PHASES, TIMING, Timing
from modelgen.models.deal.waterfall import LENDERS, OWNERS, TOP_UP, Waterfall

# Any workbook can be switched to quarters, and has room for a year's delay.
QUARTERS, SPARE_MONTHS = 4, 12


class Deal(Model):
    """A dated financing of a power project: monthly construction, a loan sized after tax, and a cash waterfall."""

    returns = part(Returns)  # first, so that its results lead
    timing = part(Timing)
    plant = part(Plant)
    generation = part(Generation)
    sales = part(Sales)
    costs = part(Costs)
    upkeep = part(Upkeep)
    operations = part(OperatingCash)
    loan = part(Loan)
    construction = part(Construction)
    before_loan = part(SizingCase)
    sizing = part(Sizing)
    signed = part(SignedLoan)
    funding = part(Funding)
    senior = part(SeniorDebt)
    reserve = part(ServiceReserve)
    shareholders = part(ShareholderLoan)
    taxes = part(Taxes)
    allowances = part(Allowances)
    credits = part(Credits)
    cover = part(Cover)
    waterfall = part(Waterfall)
    accounts = part(Accounts)
    summary = part(Summary)

    sizing_passes = Circle("Sizing", passes=12)
    funding_passes = Circle("Funding", passes=8)

    timeline = Timeline("Period", first=1, ends="period_end", financial_year="financial_year")

    @value("Last year", YEAR, section=PHASES)
    def last_year(self) -> Expr:
        return self.timing.construction_years + self.timing.life_years

    def last_period(self) -> Operand:
        return self.timing.final_period

    def periods_drawn(self, horizon: Operand) -> Operand:
        operating = (horizon - self.timing.construction_years) * maximum(self.timing.periods_per_year, QUARTERS)
        return self.timing.construction_months + SPARE_MONTHS + operating

    input_sections = (
        TIMING,
        PLANT,
        ENERGY,
        REVENUE,
        "Other revenues",
        running_costs.COSTS,
        "Other costs",
        running_costs.FUEL,
        replacements.REPLACEMENTS,
        LOAN,
        LOAN_SIZE,
        FEES_AND_FUNDING,
        RESERVE_AND_COVENANTS,
        SHAREHOLDER_LOAN,
        "Tax",
        "Asset classes",
        tax_credits.TAX_CREDITS,
        APPRAISAL,
    )
    sheets: Mapping[str, tuple[str, ...]] = {
        "Timing": (PHASES, DATES),
        "Funding": (USES, SOURCES, TOTALS, SPENDING, SHARES),
        "Operations": (
            PLANT,
            ENERGY,
            REVENUE,
            running_costs.COSTS,
            WORKING_CAPITAL,
            replacements.REPLACEMENTS,
            OPERATING_CASH,
        ),
        "Debt": (TERM, SIGNED, ACCOUNT, SERVICE, RESERVE, COVER, SHAREHOLDER_LOAN),
        "Tax": (
            depreciation.PLANT,
            depreciation.LATER,
            SCHEDULE,
            tax_credits.TAX_CREDITS,
            DEPRECIATION,
            TAXABLE,
            tax.LOSSES,
            tax.CREDITS,
            TAX_PAID,
            tax.UNGEARED,
        ),
        "Waterfall": (LENDERS, TOP_UP, OWNERS),
        "Sizing": (UNIT_LOAN, SIZING_CASE, TRIAL, TRIAL_CASH, NEW_LOAN),
        "Accounts": (INCOME, CASH_FLOW, BALANCE_SHEET, DIFFERENCES),
        "Returns": (EQUITY, PROJECT, LEVELISED, "Results"),
    }
    sections = (INCOME, ACCOUNT, EQUITY, "Results")
    reports = (Report("Statements", (INCOME, CASH_FLOW, BALANCE_SHEET)),)

    headline = ("equity_irr", "equity_npv", "min_dscr")
    statements = (
        Statement("Returns", ("equity_irr", "equity_npv", "project_irr", "project_npv", "lcoe_nominal", "lcoe_real")),
        Statement("Cover", ("gearing", "min_dscr", "average_dscr", "llcr", "lockup_periods", "total_equity_cure")),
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
    charts = (
        Chart(
            "Where the revenue goes",
            ("operating_costs", "tax", "lenders_total", "distributions"),
            "stacked",
            lines=("book_revenue",),
        ),
        Chart("Debt outstanding", ("debt_balance",), "lines", every_scenario=True),
        Chart("Debt service cover", ("dscr", "covenant"), "lines"),
        Chart("Cumulative equity cash flow", ("cumulative_cash_flow",), every_scenario=True),
    )
    conventions = (
        "Construction runs by the month from financial close, and operation in equal periods after it. Cash moves on "
        "a period's last day. NPVs and IRRs are by date, from the end of the first month.",
        "Energy, prices and costs are given for the first operating year, and step from the second. Energy follows the "
        "seasons; yearly amounts fall evenly on a year's periods.",
        "Interest is on the opening balance, by the day count. Gearing is debt ÷ all uses: capital cost, interest "
        "during construction, fees and the first deposit in the reserve.",
        "CFADS is EBITDA, less the rise in receivables, the saving for replacements and, unless switched off, tax. "
        "The DSCR is over the last 12 months, without the sweep or a balloon, from the end of the first year.",
        "The loan is sized in passes, on Sizing, with the tax that its own schedule gives. Sizing counts neither the "
        "sweep nor the tax that a shareholder loan saves.",
        "A scenario keeps the base case's debt and repayments, unless it changes their terms or asks to resize the "
        "loan. Equity pays for an overrun.",
        "A shortfall is met from cash that is held, then from the reserve, then by the owners. The sweep shortens the "
        "loan. The last period pays out everything.",
        "The basis for depreciation is the capital cost, interest during construction and fees. Tax is paid in the "
        "period in which it arises. A loss is refunded, unless losses are carried forward.",
        "The accounts write the plant off in a straight line over the life, with no deferred tax. A period counts in "
        "the financial year in which it ends.",
        "The project's IRR and NPV are after tax, as if it had no debt, fees or reserves. The LCOE is (present value "
        "of electricity revenue − equity NPV) ÷ present value of energy.",
    )
