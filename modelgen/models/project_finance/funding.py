"""Who pays for construction, and the loan once it is sized."""

from modelgen.language import (
    FLAG,
    MONEY,
    NEGLIGIBLE,
    Alias,
    Expr,
    at,
    check,
    following,
    maximum,
    row,
    total,
    value,
    when,
)
from modelgen.models.blocks.debt import RESERVE, SCHEDULE, Cover, ServiceReserve
from modelgen.models.project_finance.signed_loan import SignedLoan
from modelgen.models.project_finance.sizing import TERMS
from modelgen.models.project_finance.timing import TOTALS, USES

SOURCES = "Sources of funds"


class Funding(Cover, ServiceReserve, SignedLoan):
    conventions: tuple[str, ...] = (
        "The loan is drawn in step with the capital cost, and equity pays the rest. Interest is on the opening "
        "balance, so a plant built within year 0 has no interest during construction.",
    )

    debt_balance = Alias("loan_balance", "Debt balance")

    def interest_rate_a_period(self) -> Expr:
        return self.loan_rate

    @row("Interest during construction", MONEY, section=USES)
    def construction_interest(self) -> Expr:
        return when(self.completion_year > 0, self.loan_amount * self.unit_construction_interest, 0)

    @row("Fees and closing costs", MONEY, section=USES)
    def fees(self) -> Expr:
        return self.loan_amount * self.unit_fees + when(self.year == 0, self.closing_costs, 0)

    @row("First deposit in the reserve", MONEY, section=USES)
    def first_deposit(self) -> Expr:
        return self.reserve_deposit * self.building

    @row("Uses", MONEY, section=USES, strong=True)
    def uses(self) -> Expr:
        return self.capital_investment + self.construction_interest + self.fees + self.first_deposit

    @row("Debt drawn", MONEY, section=SOURCES)
    def debt_drawn(self) -> Expr:
        return self.loan_amount * self.unit_drawn

    @row("Equity invested", MONEY, section=SOURCES)
    def equity_invested(self) -> Expr:
        return self.uses - self.debt_drawn

    @row("Sources", MONEY, section=SOURCES, strong=True)
    def sources(self) -> Expr:
        return self.debt_drawn + self.equity_invested

    @row("Debt drawn in excess of uses", MONEY, section=SOURCES)
    def paid_out_in_building(self) -> Expr:
        return maximum(-self.equity_invested, 0)

    @value("Interest during construction", MONEY, section=TOTALS)
    def total_construction_interest(self) -> Expr:
        return total(self.interest) - total(self.operating_interest)

    @value("Fees and closing costs", MONEY, section=TOTALS)
    def total_fees(self) -> Expr:
        return total(self.fees)

    @value("Debt service reserve", MONEY, section=TOTALS)
    def funded_reserve(self) -> Expr:
        return at(self.reserve_balance, self.completion_year)

    @value("Total uses", MONEY, section=TOTALS)
    def total_uses(self) -> Expr:
        return self.total_capex + self.total_construction_interest + self.total_fees + self.funded_reserve

    @value("Total sources", MONEY, section=TOTALS)
    def total_sources(self) -> Expr:
        return at(self.loan_balance, self.completion_year) + total(self.equity_invested)

    @row("Final maturity", FLAG, section=TERMS)
    def maturity(self) -> Expr:
        return self.loan_running * (1 - following(self.loan_running))

    @row("Drawn", MONEY, section=SCHEDULE, after="opening_balance")
    def loan_drawn(self) -> Expr:
        return self.debt_drawn

    @row("Principal repaid", MONEY, section=SCHEDULE)
    def principal(self) -> Expr:
        # Repaying the balance at maturity leaves an exact zero. The check below holds it to the service paid.
        return when(self.maturity, self.opening_balance, self.debt_service - self.interest) * self.repaying

    @row("Interest, construction included", MONEY, section=SCHEDULE, after="loan_balance")
    def interest(self) -> Expr:
        return super().interest

    @row("Interest in operation", MONEY, section=SCHEDULE, after="interest")
    def operating_interest(self) -> Expr:
        return self.interest * self.operating

    @row("Debt service", MONEY, section=SCHEDULE, strong=True, after="operating_interest")
    def debt_service(self) -> Expr:
        return self.loan_amount * self.service_of_each_one_borrowed()

    @row("Interest earned, with the replacement reserve's", MONEY, section=RESERVE)
    def reserve_interest(self) -> Expr:
        held = self.opening_reserve + self.opening_replacement_reserve
        return when(self.reserve_rate > 0, self.reserve_rate * held, 0)

    @check("Sources equal uses")
    def sources_equal_uses(self) -> Expr:
        return self.agree(self.total_sources, self.total_uses, self.total_uses)

    @check("The debt ends at zero")
    def loan_is_repaid(self) -> Expr:
        service = total(self.debt_service)
        left = abs(at(self.loan_balance, self.last_year))
        return self.agree(service - total(self.operating_interest), self.loan_amount, service) & (left <= NEGLIGIBLE)

    @check(
        "The loan pays for no more than is spent",
        "In a year of construction, more is drawn than is spent. Set a cap on gearing, or borrow less.",
    )
    def equity_is_paid_in(self) -> Expr:
        return self.agree(total(self.paid_out_in_building), 0, self.total_uses)
