"""Depreciation, credits and income tax."""

from modelgen.language import (
    FLAG,
    FRACTION,
    MONEY,
    PER_KWH,
    RATE,
    YEARS,
    Expr,
    Input,
    Operand,
    Switch,
    check,
    maximum,
    rounded,
    row,
    total,
    value,
    when,
)
from modelgen.models.blocks.depreciation import DepreciationMethods
from modelgen.models.blocks.tax import UNGEARED, UngearedTax
from modelgen.models.project_finance.funding import Funding

TAX_CREDITS, DEPRECIATION, TAXABLE, TAX_PAID = "Tax credits", "Tax depreciation", "Taxable income", "Tax for the year"
# Division leaves 0.0275 ÷ 0.001 a hair under 27.5, which would round down.
_SURE_DECIMALS = 8


class Taxes(DepreciationMethods, UngearedTax, Funding):
    conventions: tuple[str, ...] = (
        "The basis for depreciation and for the investment credit is the capital cost plus interest during "
        "construction. Fees and closing costs are not deducted.",
        "Tax is paid in the year in which it arises. Credits are untaxed; the investment credit comes in the first "
        "operating year.",
    )

    write_off_at_end = Switch(
        "Write off what is left in the last year", section="Tax", note="FALSE: depreciation not taken by then is lost"
    )
    tax_credit_rate = Input(
        "Investment tax credit", FRACTION, section=TAX_CREDITS, default=0, note="Of the cost of the plant"
    )
    credit_basis_reduction = Input(
        "Basis reduction from the credit", FRACTION, section=TAX_CREDITS, default=0, note="50% in the United States"
    )
    production_credit = Input(
        "Production tax credit", PER_KWH, section=TAX_CREDITS, default=0, at_least=0, note="In the first operating year"
    )
    production_credit_escalation = Input(
        "Production credit: escalation", RATE, section=TAX_CREDITS, default=0, plausible=(-0.1, 0.2)
    )
    production_credit_years = Input(
        "Production credit: term",
        YEARS,
        section=TAX_CREDITS,
        default=0,
        at_least=0,
        needed_with=["production_credit"],
    )
    production_credit_rounding = Input(
        "Production credit: rounding",
        PER_KWH,
        section=TAX_CREDITS,
        default=0,
        at_least=0,
        typical=(0.0005, 0.002),
        note="Half up, after escalation; 0 for no rounding",
    )

    @value("Cost of the plant, with interest during construction", MONEY, section=TAX_CREDITS)
    def plant_cost(self) -> Expr:
        return self.total_capex + total(self.construction_interest)

    @row("Investment credit rate in the year", FRACTION, section=TAX_CREDITS)
    def investment_credit_share(self) -> Expr:
        return when(self.operating_year == 1, self.tax_credit_rate, 0)

    @row("The production credit is paid", FLAG, section=TAX_CREDITS)
    def credit_running(self) -> Expr:
        return self.in_first(self.production_credit_years)

    @row("Production credit, unrounded", PER_KWH, section=TAX_CREDITS)
    def unrounded_credit(self) -> Expr:
        return self.production_credit * (1 + self.production_credit_escalation) ** self.age * self.credit_running

    @row("Production credit, rounded", PER_KWH, section=TAX_CREDITS)
    def credit_per_kwh(self) -> Expr:
        step = self.production_credit_rounding
        return when(
            step > 0, rounded(rounded(self.unrounded_credit / step, _SURE_DECIMALS)) * step, self.unrounded_credit
        )

    @row("Investment credit", MONEY, section=TAX_CREDITS)
    def investment_credit(self) -> Expr:
        return when(self.tax_credit_rate > 0, self.plant_cost * self.investment_credit_share, 0)

    @row("Production credit", MONEY, section=TAX_CREDITS)
    def production_credit_earned(self) -> Expr:
        return when(self.production_credit > 0, self.credit_per_kwh * self.energy, 0)

    @row("Tax credits", MONEY, section=TAX_CREDITS, strong=True)
    def tax_credit(self) -> Expr:
        return self.investment_credit + self.production_credit_earned

    @value("Share of the cost that is depreciable", FRACTION, section=DEPRECIATION)
    def depreciable_share(self) -> Expr:
        return 1 - self.tax_credit_rate * self.credit_basis_reduction

    @value("Depreciable basis", MONEY, section=DEPRECIATION)
    def depreciable_basis(self) -> Expr:
        return self.plant_cost * self.depreciable_share

    def _with_write_off(self, scheduled: Expr, basis: Operand) -> Expr:
        return when(self.write_off_at_end, scheduled + (basis - total(scheduled)) * self.closing, scheduled)

    @row("Share written off, with any final write-off", FRACTION._replace(adds_up=True), section=DEPRECIATION)
    def share_written_off(self) -> Expr:
        return self._with_write_off(self.depreciation_share, 1)

    @row("Plant", MONEY, section=DEPRECIATION)
    def plant_written_off(self) -> Expr:
        return self.depreciable_basis * self.share_written_off

    @row("Replacements, with any final write-off", MONEY, section=DEPRECIATION)
    def replacements_written_off(self) -> Expr:
        return self._with_write_off(self.replacement_depreciation, total(self.replacement))

    @row("Depreciation", MONEY, section=DEPRECIATION, strong=True)
    def depreciation(self) -> Expr:
        return self.plant_written_off + self.replacements_written_off

    @row("EBITDA", MONEY, section=TAXABLE)
    def taxable_ebitda(self) -> Expr:
        return self.ebitda

    @row("Less interest, net of interest earned", MONEY, section=TAXABLE)
    def net_interest(self) -> Expr:
        return self.operating_interest - self.reserve_interest

    @row("Less depreciation", MONEY, section=TAXABLE)
    def depreciation_deducted(self) -> Expr:
        return self.depreciation

    @row("Taxable income", MONEY, section=TAXABLE, strong=True)
    def taxable_income(self) -> Expr:
        return self.taxable_ebitda - self.net_interest - self.depreciation_deducted

    @row("Tax after credits", MONEY, section=TAX_PAID, strong=True)
    def tax(self) -> Expr:
        return self.tax_after_credits()

    @row("Tax paid", MONEY, section=TAX_PAID)
    def tax_paid(self) -> Expr:
        return maximum(self.tax, 0)

    @row("Taxable income", MONEY, section=UNGEARED)
    def ungeared_income(self) -> Expr:
        plant = self.total_capex * self.depreciable_share * self.share_written_off
        return self.ebitda - plant - self.replacements_written_off

    @row("Tax credits", MONEY, section=UNGEARED)
    def ungeared_credit(self) -> Expr:
        return self.total_capex * self.investment_credit_share + self.production_credit_earned

    @check("Depreciation does not exceed its basis")
    def not_over_depreciated(self) -> Expr:
        basis = self.depreciable_basis + total(self.replacement)
        return total(self.depreciation) <= basis * (1 + self.precision)
