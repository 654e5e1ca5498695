"""The cash waterfall, and what the owners and the project earn."""

from modelgen.language import (
    BALANCE,
    FRACTION,
    KWH,
    MONEY,
    NOT_AVAILABLE,
    PER_KWH,
    RATE,
    RATIO,
    Alias,
    Expr,
    Input,
    at,
    average,
    check,
    exists,
    irr,
    lowest,
    present_value,
    ratio,
    result,
    row,
    total,
    value,
    when,
)
from modelgen.models.blocks.appraisal import Appraisal
from modelgen.models.blocks.debt import COVER
from modelgen.models.blocks.plausibility import DISCOUNT_RATES
from modelgen.models.project_finance.taxes import Taxes

WATERFALL, PROJECT, LEVELISED = "Cash waterfall", "The project with no debt", "Levelised cost"


class Returns(Appraisal, Taxes):
    conventions: tuple[str, ...] = (
        "All spare cash is paid to the owners, who also meet any shortfall. Payback, annual worth and the other "
        "measures of appraisal are the equity's.",
        "The project's IRR and NPV are after tax, as if it had no debt, fees or reserves.",
        "The LCOE is (present value of electricity revenue − equity NPV) ÷ present value of energy. The real LCOE, "
        "in year 0's money, discounts the energy at the real rate.",
    )

    discount_rate = Input(
        "Discount rate",
        RATE,
        section="Appraisal",
        plausible=DISCOUNT_RATES,
        note="Nominal: the return that the owners ask for",
    )
    project_discount_rate = Input(
        "Discount rate for the project's NPV",
        RATE,
        section="Appraisal",
        optional=True,
        plausible=DISCOUNT_RATES,
        note="Such as the weighted cost of capital. Left empty, it is the discount rate",
    )

    equity_cash_flow = Alias("cash_flow", "Equity cash flow")
    equity_npv = Alias("npv", "Equity NPV")
    equity_irr = Alias("irr", "Equity IRR")

    @row("Cash available for debt service", MONEY, section=WATERFALL)
    def waterfall_cfads(self) -> Expr:
        return self.cfads

    @row("Interest earned", MONEY, section=WATERFALL)
    def waterfall_interest_earned(self) -> Expr:
        return self.reserve_interest

    @row("Less debt service", MONEY, section=WATERFALL)
    def waterfall_service(self) -> Expr:
        return self.debt_service

    @row("Less tax", MONEY, section=WATERFALL)
    def waterfall_tax(self) -> Expr:
        return self.tax

    @row("Less deposits in the reserve", MONEY, section=WATERFALL)
    def later_deposits(self) -> Expr:
        return self.reserve_deposit * self.operating

    @row("Distributions (equity support)", MONEY, section=WATERFALL, strong=True)
    def distributions(self) -> Expr:
        cash = self.waterfall_cfads + self.waterfall_interest_earned
        return cash - self.waterfall_service - self.waterfall_tax - self.later_deposits

    @row("Less equity invested", MONEY, section=WATERFALL)
    def waterfall_equity(self) -> Expr:
        return self.equity_invested

    @row("Equity cash flow", MONEY, section=WATERFALL, strong=True)
    def cash_flow(self) -> Expr:
        return self.distributions - self.waterfall_equity

    @row("Cash from operations, after tax", MONEY, section=PROJECT)
    def project_earnings(self) -> Expr:
        return self.ebitda - self.receivables_rise - self.ungeared_tax

    @row("Less capital cost and replacements", MONEY, section=PROJECT)
    def project_investment(self) -> Expr:
        return self.capital_investment + self.replacement

    @row("Project cash flow", MONEY, section=PROJECT, strong=True)
    def project_cash_flow(self) -> Expr:
        return self.project_earnings - self.project_investment

    @value("Revenue needed, in present value", MONEY, section=LEVELISED)
    def revenue_needed(self) -> Expr:
        return present_value(self.discount_rate, self.electricity_revenue) - self.npv

    @value("Real discount rate", RATE, section=LEVELISED)
    def real_discount_rate(self) -> Expr:
        return (1 + self.discount_rate) / (1 + self.inflation) - 1

    @value("Energy, discounted at the nominal rate", KWH, section=LEVELISED)
    def energy_pv(self) -> Expr:
        return present_value(self.discount_rate, self.energy)

    @value("Energy, discounted at the real rate", KWH, section=LEVELISED)
    def real_energy_pv(self) -> Expr:
        return present_value(self.real_discount_rate, self.energy)

    @row("DSCR in the sizing case", RATIO, section=COVER, after="dscr")
    def sizing_dscr(self) -> Expr:
        return when(self.sizing_change == 0, self.dscr, self.cover_by(self.sizing_cash))

    @row("DSCR after tax", RATIO, section=COVER, after="sizing_dscr")
    def dscr_after_tax(self) -> Expr:
        return self.cover_by(self.cfads - self.tax_paid)

    # The results that matter most come before the rest of the appraisal.
    @result("Project NPV", BALANCE, note="After tax, with no debt", after="irr")
    def project_npv(self) -> Expr:
        rate = when(exists(self.project_discount_rate), self.project_discount_rate, self.discount_rate)
        return present_value(rate, self.project_cash_flow)

    @result("Project IRR", RATE, note="After tax, with no debt", after="project_npv")
    def project_irr(self) -> Expr:
        return irr(self.project_cash_flow)

    @result("LCOE, nominal", PER_KWH, note="After tax and financing, as SAM defines it", after="project_irr")
    def lcoe_nominal(self) -> Expr:
        return ratio(self.revenue_needed, self.energy_pv)

    @result("LCOE, real", PER_KWH, note="In year 0's money", after="lcoe_nominal")
    def lcoe_real(self) -> Expr:
        return ratio(self.revenue_needed, self.real_energy_pv)

    @result("Debt", BALANCE, note="Drawn by the end of construction", after="lcoe_real")
    def debt(self) -> Expr:
        return self.loan_amount

    @result("Equity", BALANCE, note="Invested by the end of construction", after="debt")
    def equity(self) -> Expr:
        return total(self.equity_invested)

    @result("Gearing", FRACTION, note="Debt ÷ all uses of funds", after="equity")
    def gearing(self) -> Expr:
        return ratio(self.debt, self.total_uses)

    @result("Minimum DSCR", RATIO, note="Cash before tax ÷ debt service, in the worst year", after="gearing")
    def min_dscr(self) -> Expr:
        return lowest(self.dscr)

    @result("Average DSCR", RATIO, note="The mean of the years", after="min_dscr")
    def average_dscr(self) -> Expr:
        return average(self.dscr)

    @result("Minimum DSCR, sizing case", RATIO, note="On the energy that sizes the loan", after="average_dscr")
    def min_sizing_dscr(self) -> Expr:
        return lowest(self.sizing_dscr)

    @result("Minimum DSCR after tax", RATIO, note="Refunds of tax don't count", after="min_sizing_dscr")
    def min_dscr_after_tax(self) -> Expr:
        return lowest(self.dscr_after_tax)

    @result("LLCR", RATIO, note="Present value of the cash to come ÷ debt, at the start", after="min_dscr_after_tax")
    def llcr(self) -> Expr:
        return when(exists(self.min_llcr), at(self.loan_life_cover, self.completion_year + 1), NOT_AVAILABLE)

    @result("Minimum LLCR", RATIO, note="The LLCR in its worst year", after="llcr")
    def min_llcr(self) -> Expr:
        return lowest(self.loan_life_cover)

    @check(
        "The project NPV is zero at the project IRR",
        "Change the project IRR's starting guess on Constants.",
    )
    def project_irr_is_a_root(self) -> Expr:
        rate, flow = self.project_irr, self.project_cash_flow
        left_over = abs(present_value(rate, flow))
        return when(exists(rate), left_over <= self.root_precision * present_value(rate, abs(flow)), True)
