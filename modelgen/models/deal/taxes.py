"""Depreciation and income tax, with the debt and as if there were none."""

from modelgen.language import FRACTION, MONEY, Expr, check, row, total, value
from modelgen.models.blocks.credits import TAX_CREDITS, TaxCredits
from modelgen.models.blocks.tax import UNGEARED, UngearedTax
from modelgen.models.deal.allowances import Allowances
from modelgen.models.deal.debt import SeniorDebt, ServiceReserve, ShareholderLoan
from modelgen.models.deal.funding import Funding
from modelgen.models.deal.loan import Loan
from modelgen.models.deal.operations import OperatingCash
from modelgen.models.deal.plant import Plant
from modelgen.models.deal.timing import ByPeriod

DEPRECIATION, TAXABLE, TAX_PAID = "Tax depreciation", "Taxable income", "Tax for the period"


class Credits(ByPeriod, TaxCredits):
    plant: Plant
    funding: Funding

    @value("Capital cost, with interest during construction", MONEY, section=TAX_CREDITS)
    def plant_cost(self) -> Expr:
        return self.plant.total_capex + self.funding.total_construction_interest


class Taxes(UngearedTax):
    plant: Plant
    operations: OperatingCash
    allowances: Allowances
    credits: Credits
    loan: Loan
    funding: Funding
    senior: SeniorDebt
    reserve: ServiceReserve
    shareholders: ShareholderLoan

    @value("Share of the cost that the credit leaves", FRACTION, section=DEPRECIATION)
    def depreciable_share(self) -> Expr:
        return 1 - self.credits.tax_credit_rate * self.credits.credit_basis_reduction

    @value("Basis: capital cost, interest and fees", MONEY, section=DEPRECIATION)
    def depreciable_basis(self) -> Expr:
        return self.credits.plant_cost * self.depreciable_share + self.funding.total_fees

    @row("Plant", MONEY, section=DEPRECIATION)
    def plant_written_off(self) -> Expr:
        return self.depreciable_basis * self.allowances.share_written_off

    @row("Replacements", MONEY, section=DEPRECIATION)
    def replacements_deducted(self) -> Expr:
        return self.allowances.replacements_written_off

    @row("Depreciation", MONEY, section=DEPRECIATION, strong=True)
    def depreciation(self) -> Expr:
        return self.plant_written_off + self.replacements_deducted

    @row("EBITDA", MONEY, section=TAXABLE)
    def taxable_ebitda(self) -> Expr:
        return self.operations.ebitda

    @row("Less interest, net of interest earned", MONEY, section=TAXABLE)
    def net_interest(self) -> Expr:
        return self.senior.interest + self.shareholders.shareholder_interest - self.reserve.reserve_interest

    @row("Less depreciation", MONEY, section=TAXABLE)
    def depreciation_deducted(self) -> Expr:
        return self.depreciation

    @row("Taxable income", MONEY, section=TAXABLE, strong=True)
    def taxable_income(self) -> Expr:
        return self.taxable_ebitda - self.net_interest - self.depreciation_deducted

    @row("Tax after credits", MONEY, section=TAX_PAID, strong=True)
    def tax(self) -> Expr:
        return self.tax_after_credits()

    @row("Taxable income", MONEY, section=UNGEARED)
    def ungeared_income(self) -> Expr:
        plant = self.plant.total_capex * self.depreciable_share * self.allowances.share_written_off
        return self.operations.ebitda - plant - self.allowances.replacements_written_off

    @row("Tax credits", MONEY, section=UNGEARED)
    def ungeared_credit(self) -> Expr:
        return self.plant.total_capex * self.credits.investment_credit_share + self.credits.production_credit_earned

    @check("Depreciation does not exceed its basis")
    def not_over_depreciated(self) -> Expr:
        basis = self.depreciable_basis + self.allowances.total_replacements
        return total(self.depreciation) <= basis * (1 + self.loan.tolerance)
