"""The income statement, the cash flow statement and the balance sheet. Money going out is negative."""

from modelgen.language import BALANCE, MONEY, Expr, check, previous, row, total, when
from modelgen.models.project_finance.returns import Returns

INCOME, CASH_FLOW, BALANCE_SHEET = "Income statement", "Cash flow statement", "Balance sheet"
RECONCILIATION = "Reconciliation"


class Statements(Returns):
    conventions: tuple[str, ...] = (
        "In the accounts, the plant is carried at cost with its interest during construction and fees, and is written "
        "off with its replacements in a straight line over the life that remains. There is no deferred tax.",
    )

    @row("Revenue", MONEY, section=INCOME)
    def book_revenue(self) -> Expr:
        return self.revenue

    @row("Operating costs", MONEY, section=INCOME)
    def book_costs(self) -> Expr:
        return -self.operating_costs

    @row("EBITDA", MONEY, section=INCOME, strong=True)
    def book_ebitda(self) -> Expr:
        return self.book_revenue + self.book_costs

    @row("Depreciation", MONEY, section=INCOME)
    def book_depreciation(self) -> Expr:
        years_left = self.last_year - self.year + 1
        return when(self.operating, -(previous(self.fixed_assets) + self.replacement) / years_left, 0)

    @row("Interest, net of interest earned", MONEY, section=INCOME)
    def book_interest(self) -> Expr:
        return -self.net_interest

    @row("Profit before tax", MONEY, section=INCOME, strong=True)
    def profit_before_tax(self) -> Expr:
        return self.book_ebitda + self.book_depreciation + self.book_interest

    @row("Tax, after credits", MONEY, section=INCOME)
    def book_tax(self) -> Expr:
        return -self.tax

    @row("Net income", MONEY, section=INCOME, strong=True)
    def net_income(self) -> Expr:
        return self.profit_before_tax + self.book_tax

    @row("Net income before depreciation", MONEY, section=CASH_FLOW)
    def cash_earnings(self) -> Expr:
        return self.net_income - self.book_depreciation

    @row("Fall (rise) in receivables", MONEY, section=CASH_FLOW)
    def cash_from_receivables(self) -> Expr:
        return -self.receivables_rise

    @row("Cash from operations", MONEY, section=CASH_FLOW, strong=True)
    def cash_from_operations(self) -> Expr:
        return self.cash_earnings + self.cash_from_receivables

    @row("Plant, with capitalised interest and fees", MONEY, section=CASH_FLOW)
    def cash_for_plant(self) -> Expr:
        return -self.capital_investment - self.construction_interest - self.fees

    @row("Replacements", MONEY, section=CASH_FLOW)
    def cash_for_replacements(self) -> Expr:
        return -self.replacement

    @row("Cash from investing", MONEY, section=CASH_FLOW, strong=True)
    def cash_from_investing(self) -> Expr:
        return self.cash_for_plant + self.cash_for_replacements

    @row("Debt drawn (repaid)", MONEY, section=CASH_FLOW)
    def cash_from_lenders(self) -> Expr:
        return self.loan_drawn - self.principal

    @row("Equity invested", MONEY, section=CASH_FLOW)
    def cash_from_owners(self) -> Expr:
        return self.equity_invested

    @row("Distributions", MONEY, section=CASH_FLOW)
    def cash_to_owners(self) -> Expr:
        return -self.distributions

    @row("Cash from financing", MONEY, section=CASH_FLOW, strong=True)
    def cash_from_financing(self) -> Expr:
        return self.cash_from_lenders + self.cash_from_owners + self.cash_to_owners

    @row("Change in cash", MONEY, section=CASH_FLOW, strong=True)
    def change_in_cash(self) -> Expr:
        return self.cash_from_operations + self.cash_from_investing + self.cash_from_financing

    @row("Plant", BALANCE, section=BALANCE_SHEET)
    def fixed_assets(self) -> Expr:
        return previous(self.fixed_assets) - self.cash_from_investing + self.book_depreciation

    @row("Receivables", BALANCE, section=BALANCE_SHEET)
    def book_receivables(self) -> Expr:
        return self.receivables

    @row("Cash, all held in the reserves", BALANCE, section=BALANCE_SHEET)
    def cash(self) -> Expr:
        return self.reserve_balance + self.replacement_reserve

    @row("Total assets", BALANCE, section=BALANCE_SHEET, strong=True)
    def total_assets(self) -> Expr:
        return self.fixed_assets + self.book_receivables + self.cash

    @row("Debt", BALANCE, section=BALANCE_SHEET)
    def book_debt(self) -> Expr:
        return self.loan_balance

    @row("Equity invested", BALANCE, section=BALANCE_SHEET)
    def paid_in_capital(self) -> Expr:
        return previous(self.paid_in_capital) + self.cash_from_owners

    @row("Retained earnings", BALANCE, section=BALANCE_SHEET)
    def retained_earnings(self) -> Expr:
        return previous(self.retained_earnings) + self.net_income + self.cash_to_owners

    @row("Total debt and equity", BALANCE, section=BALANCE_SHEET, strong=True)
    def total_debt_and_equity(self) -> Expr:
        return self.book_debt + self.paid_in_capital + self.retained_earnings

    @row("Out of balance by", BALANCE, section=RECONCILIATION)
    def imbalance(self) -> Expr:
        return abs(self.total_assets - self.total_debt_and_equity)

    @row("Cash not explained by the statement", BALANCE, section=RECONCILIATION)
    def unexplained_cash(self) -> Expr:
        return abs(self.cash - previous(self.cash) - self.change_in_cash)

    @check("The balance sheet balances")
    def balance_sheet_balances(self) -> Expr:
        return self._is_nothing(self.imbalance)

    @check("The cash flow statement explains the cash")
    def cash_is_explained(self) -> Expr:
        return self._is_nothing(self.unexplained_cash)

    def _is_nothing(self, differences: Expr) -> Expr:
        size = self.total_uses + total(self.electricity_revenue) + total(self.operating_costs)
        return self.agree(total(differences), 0, size)
