"""What the owners and the project earn, by date."""

from modelgen.language import (
    BALANCE,
    FACTOR,
    KWH,
    MONEY,
    PER_KWH,
    RATE,
    Block,
    Constant,
    Expr,
    Input,
    check,
    exists,
    previous,
    ratio,
    result,
    row,
    total,
    value,
    when,
    xirr,
    xnpv,
)
from modelgen.models.blocks.plausibility import DISCOUNT_RATES
from modelgen.models.deal.funding import Funding
from modelgen.models.deal.operations import Costs, Generation, OperatingCash, Sales, Upkeep
from modelgen.models.deal.plant import Plant, given_or
from modelgen.models.deal.taxes import Taxes
from modelgen.models.deal.timing import Timing
from modelgen.models.deal.waterfall import Waterfall

APPRAISAL, EQUITY, PROJECT, LEVELISED = "Appraisal", "The equity", "The project with no debt", "Levelised cost"


class Returns(Block):
    timing: Timing
    plant: Plant
    generation: Generation
    sales: Sales
    costs: Costs
    upkeep: Upkeep
    operations: OperatingCash
    funding: Funding
    taxes: Taxes
    waterfall: Waterfall

    discount_rate = Input(
        "Discount rate",
        RATE,
        section=APPRAISAL,
        plausible=DISCOUNT_RATES,
        note="Nominal: the return that the owners ask for",
    )
    project_discount_rate = Input(
        "Discount rate for the project's NPV",
        RATE,
        section=APPRAISAL,
        optional=True,
        plausible=DISCOUNT_RATES,
        note="Such as the weighted cost of capital. Left empty, it is the discount rate",
    )
    root_precision = Constant(
        "Tolerance of the IRR check", FACTOR, 1e-4, note="The NPV left at the IRR, as a share of all discounted flows"
    )

    def worth(self, rate: Expr, flow: Expr) -> Expr:
        return xnpv(rate, flow, self.timing.period_end)

    @row("Paid to the owners", MONEY, section=EQUITY)
    def equity_received(self) -> Expr:
        return self.waterfall.distributions

    @row("Less equity invested, and any cure", MONEY, section=EQUITY)
    def equity_paid_in(self) -> Expr:
        return self.funding.equity_invested + self.waterfall.equity_cure

    @row("Equity cash flow", MONEY, section=EQUITY, strong=True)
    def equity_cash_flow(self) -> Expr:
        return self.equity_received - self.equity_paid_in

    @row("Cumulative equity cash flow", BALANCE, section=EQUITY)
    def cumulative_cash_flow(self) -> Expr:
        return previous(self.cumulative_cash_flow) + self.equity_cash_flow

    @row("Cash from operations, after tax", MONEY, section=PROJECT)
    def project_earnings(self) -> Expr:
        return self.operations.ebitda - self.operations.receivables_rise - self.taxes.ungeared_tax

    @row("Less capital cost and replacements", MONEY, section=PROJECT)
    def project_investment(self) -> Expr:
        return self.funding.capital_investment + self.upkeep.replacement

    @row("Project cash flow", MONEY, section=PROJECT, strong=True)
    def project_cash_flow(self) -> Expr:
        return self.project_earnings - self.project_investment

    @value("Revenue needed, in present value", MONEY, section=LEVELISED)
    def revenue_needed(self) -> Expr:
        return self.worth(self.discount_rate, self.sales.electricity_revenue) - self.equity_npv

    @value("Real discount rate", RATE, section=LEVELISED)
    def real_discount_rate(self) -> Expr:
        return (1 + self.discount_rate) / (1 + self.costs.inflation) - 1

    @value("Energy, discounted at the nominal rate", KWH, section=LEVELISED)
    def energy_pv(self) -> Expr:
        return self.worth(self.discount_rate, self.generation.energy)

    @value("Energy, discounted at the real rate", KWH, section=LEVELISED)
    def real_energy_pv(self) -> Expr:
        return self.worth(self.real_discount_rate, self.generation.energy)

    @result("Equity IRR", RATE, note="XIRR, after tax")
    def equity_irr(self) -> Expr:
        return xirr(self.equity_cash_flow, self.timing.period_end)

    @result("Equity NPV", BALANCE, note="At the end of the first month")
    def equity_npv(self) -> Expr:
        return self.worth(self.discount_rate, self.equity_cash_flow)

    @result("Project IRR", RATE, note="After tax, with no debt")
    def project_irr(self) -> Expr:
        return xirr(self.project_cash_flow, self.timing.period_end)

    @result("Project NPV", BALANCE, note="After tax, with no debt")
    def project_npv(self) -> Expr:
        return self.worth(given_or(self.project_discount_rate, self.discount_rate), self.project_cash_flow)

    @result("LCOE, nominal", PER_KWH, note="After tax and financing, as SAM defines it")
    def lcoe_nominal(self) -> Expr:
        return ratio(self.revenue_needed, self.energy_pv)

    @result("LCOE, real", PER_KWH, note="In the money of financial close")
    def lcoe_real(self) -> Expr:
        return ratio(self.revenue_needed, self.real_energy_pv)

    def _is_a_root(self, rate: Expr, flow: Expr, invested: Expr) -> Expr:
        """An investment that returns more than it cost has an IRR, so "n/a" then means that the search missed it."""
        found = abs(self.worth(rate, flow)) <= self.root_precision * self.worth(rate, abs(flow))
        return when(exists(rate), found, (invested <= 0) | (total(flow) <= 0))

    @check("The equity's NPV is zero at its IRR", "Change the equity IRR's starting guess on Constants.")
    def equity_irr_is_a_root(self) -> Expr:
        return self._is_a_root(self.equity_irr, self.equity_cash_flow, self.funding.equity)

    @check("The project's NPV is zero at its IRR", "Change the project IRR's starting guess on Constants.")
    def project_irr_is_a_root(self) -> Expr:
        return self._is_a_root(self.project_irr, self.project_cash_flow, self.plant.total_capex)
