"""The income statement, the cash flow statement and the balance sheet. Money going out is negative."""

from modelgen.language import BALANCE, MONEY, Block, Expr, check, lowest, previous, row, total, value, when
from modelgen.models.deal.debt import SeniorDebt, ServiceReserve, ShareholderLoan
from modelgen.models.deal.funding import Funding
from modelgen.models.deal.loan import Loan
from modelgen.models.deal.operations import Costs, OperatingCash, Sales, Upkeep
from modelgen.models.deal.taxes import Taxes
from modelgen.models.deal.timing import Timing
from modelgen.models.deal.waterfall import Waterfall

INCOME, CASH_FLOW, BALANCE_SHEET, DIFFERENCES = (
    "Income statement",
    "Cash flow statement",
    "Balance sheet",
    "Differences",
)


class Accounts(Block):
    timing: Timing
    sales: Sales
    costs: Costs
    upkeep: Upkeep
    operations: OperatingCash
    loan: Loan
    funding: Funding
    senior: SeniorDebt
    reserve: ServiceReserve
    shareholders: ShareholderLoan
    taxes: Taxes
    waterfall: Waterfall

    @row("Revenue", MONEY, section=INCOME)
    def book_revenue(self) -> Expr:
        return self.sales.revenue

    @row("Operating costs", MONEY, section=INCOME)
    def book_costs(self) -> Expr:
        return -self.costs.operating_costs

    @row("EBITDA", MONEY, section=INCOME, strong=True)
    def book_ebitda(self) -> Expr:
        return self.book_revenue + self.book_costs

    @row("Depreciation", MONEY, section=INCOME)
    def book_depreciation(self) -> Expr:
        periods_left = self.timing.final_period - self.period + 1
        return when(self.timing.operating, -(previous(self.fixed_assets) + self.upkeep.replacement) / periods_left, 0)

    @row("Interest, net of interest earned", MONEY, section=INCOME)
    def book_interest(self) -> Expr:
        return self.reserve.reserve_interest - self.senior.interest

    @row("Interest on the shareholder loan", MONEY, section=INCOME)
    def book_shareholder_interest(self) -> Expr:
        return -self.shareholders.shareholder_interest

    @row("Profit before tax", MONEY, section=INCOME, strong=True)
    def profit_before_tax(self) -> Expr:
        return self.book_ebitda + self.book_depreciation + self.book_interest + self.book_shareholder_interest

    @row("Tax, after credits", MONEY, section=INCOME)
    def book_tax(self) -> Expr:
        return -self.taxes.tax

    @row("Net income", MONEY, section=INCOME, strong=True)
    def net_income(self) -> Expr:
        return self.profit_before_tax + self.book_tax

    @row("Net income before depreciation and shareholder interest", MONEY, section=CASH_FLOW)
    def cash_earnings(self) -> Expr:
        return self.net_income - self.book_depreciation - self.book_shareholder_interest

    @row("Fall (rise) in receivables", MONEY, section=CASH_FLOW)
    def cash_from_receivables(self) -> Expr:
        return -self.operations.receivables_rise

    @row("Cash from operations", MONEY, section=CASH_FLOW, strong=True)
    def cash_from_operations(self) -> Expr:
        return self.cash_earnings + self.cash_from_receivables

    @row("Plant, with capitalised interest and fees", MONEY, section=CASH_FLOW)
    def cash_for_plant(self) -> Expr:
        return -self.funding.capital_investment - self.funding.construction_interest - self.funding.fees

    @row("Replacements", MONEY, section=CASH_FLOW)
    def cash_for_replacements(self) -> Expr:
        return -self.upkeep.replacement

    @row("Cash from investing", MONEY, section=CASH_FLOW, strong=True)
    def cash_from_investing(self) -> Expr:
        return self.cash_for_plant + self.cash_for_replacements

    @row("Debt drawn (repaid)", MONEY, section=CASH_FLOW)
    def cash_from_lenders(self) -> Expr:
        return self.funding.debt_drawn - self.senior.principal - self.waterfall.sweep

    @row("Paid in by the owners", MONEY, section=CASH_FLOW)
    def cash_from_owners(self) -> Expr:
        return self.funding.equity_invested + self.waterfall.equity_cure

    @row("Paid on the shareholder loan", MONEY, section=CASH_FLOW)
    def cash_on_shareholder_loan(self) -> Expr:
        return -self.waterfall.shareholder_loan_paid

    @row("Dividends", MONEY, section=CASH_FLOW)
    def cash_as_dividends(self) -> Expr:
        return -self.waterfall.dividends

    @row("Cash from financing", MONEY, section=CASH_FLOW, strong=True)
    def cash_from_financing(self) -> Expr:
        return self.cash_from_lenders + self.cash_from_owners + self.cash_on_shareholder_loan + self.cash_as_dividends

    @row("Change in cash and reserves", MONEY, section=CASH_FLOW, strong=True)
    def change_in_cash(self) -> Expr:
        return self.cash_from_operations + self.cash_from_investing + self.cash_from_financing

    @row("Plant", BALANCE, section=BALANCE_SHEET)
    def fixed_assets(self) -> Expr:
        return previous(self.fixed_assets) - self.cash_from_investing + self.book_depreciation

    @row("Receivables", BALANCE, section=BALANCE_SHEET)
    def book_receivables(self) -> Expr:
        return self.operations.receivables

    @row("Reserves", BALANCE, section=BALANCE_SHEET)
    def book_reserves(self) -> Expr:
        return self.reserve.reserve_balance + self.upkeep.replacement_reserve

    @row("Cash held", BALANCE, section=BALANCE_SHEET)
    def book_cash(self) -> Expr:
        return self.waterfall.cash_balance

    @row("Total assets", BALANCE, section=BALANCE_SHEET, strong=True)
    def total_assets(self) -> Expr:
        return self.fixed_assets + self.book_receivables + self.book_reserves + self.book_cash

    @row("Debt", BALANCE, section=BALANCE_SHEET)
    def book_debt(self) -> Expr:
        return self.senior.debt_balance

    @row("Shareholder loan", BALANCE, section=BALANCE_SHEET)
    def book_shareholder_loan(self) -> Expr:
        return self.shareholders.shareholder_loan_balance

    @row("Share capital", BALANCE, section=BALANCE_SHEET)
    def paid_in_capital(self) -> Expr:
        lent = self.shareholders.shareholder_loan_drawn - self.shareholders.shareholder_loan_converted
        return previous(self.paid_in_capital) + self.cash_from_owners - lent

    @row("Earnings less dividends", BALANCE, section=BALANCE_SHEET)
    def retained_earnings(self) -> Expr:
        return previous(self.retained_earnings) + self.net_income + self.cash_as_dividends

    @row("Total debt and equity", BALANCE, section=BALANCE_SHEET, strong=True)
    def total_debt_and_equity(self) -> Expr:
        return self.book_debt + self.book_shareholder_loan + self.paid_in_capital + self.retained_earnings

    @row("Out of balance by", BALANCE, section=DIFFERENCES)
    def imbalance(self) -> Expr:
        return abs(self.total_assets - self.total_debt_and_equity)

    @row("Cash held, by the cash flow statement", BALANCE, section=DIFFERENCES)
    def stated_cash(self) -> Expr:
        into_reserves = self.book_reserves - previous(self.book_reserves)
        return previous(self.stated_cash) + self.change_in_cash - into_reserves

    @row("Cash that the statement doesn't explain", BALANCE, section=DIFFERENCES)
    def unexplained_cash(self) -> Expr:
        return abs(self.book_cash - self.stated_cash)

    @value("Amount that counts as zero", MONEY._replace(decimals=2), section=DIFFERENCES)
    def rounding(self) -> Expr:
        turnover = abs(total(self.book_revenue)) + abs(total(self.book_costs))
        return self.loan.precision * (
            self.funding.total_uses + turnover + total(self.shareholders.shareholder_interest)
        )

    @check("The balance sheet balances in every period")
    def balance_sheet_balances(self) -> Expr:
        return total(self.imbalance) <= self.rounding

    @check("The cash flow statement explains the cash")
    def cash_is_explained(self) -> Expr:
        return total(self.unexplained_cash) <= self.rounding

    @check("Cash is never negative")
    def cash_is_never_negative(self) -> Expr:
        return (lowest(self.stated_cash) >= -self.rounding) & (lowest(self.book_reserves) >= -self.rounding)
