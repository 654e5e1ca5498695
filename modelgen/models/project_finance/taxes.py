"""Depreciation, credits and income tax."""

from modelgen.language import (
    FRACTION,
    MONEY,
    Expr,
    Operand,
    Switch,
    check,
    maximum,
    row,
    total,
    value,
    when,
)
from modelgen.models.blocks.credits import TAX_CREDITS, TaxCredits
from modelgen.models.blocks.depreciation import DepreciationMethods
from modelgen.models.blocks.tax import UNGEARED, UngearedTax
from modelgen.models.project_finance.funding import Funding

DEPRECIATION, TAXABLE, TAX_PAID = "Tax depreciation", "Taxable income", "Tax for the year"


class Taxes(TaxCredits, DepreciationMethods, UngearedTax, Funding):
    conventions: tuple[str, ...] = (
        "The basis for depreciation and for the investment credit is the capital cost plus interest during "
        "construction. Fees and closing costs are not deducted.",
        "Tax is paid in the year in which it arises. Credits are untaxed; the investment credit comes in the first "
        "operating year.",
    )

    write_off_at_end = Switch(
        "Write off what is left in the last year", section="Tax", note="FALSE: depreciation not taken by then is lost"
    )

    @value("Cost of the plant, with interest during construction", MONEY, section=TAX_CREDITS)
    def plant_cost(self) -> Expr:
        return self.total_capex + total(self.construction_interest)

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
