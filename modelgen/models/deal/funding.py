"""The loan as it is signed, and who pays for each month of construction."""

from modelgen.language import (
    BALANCE,
    COUNT,
    FACTOR,
    FLAG,
    FRACTION,
    MONEY,
    Block,
    Circle,
    Expr,
    at,
    caution,
    check,
    differs_from_base,
    exists,
    following,
    in_base,
    in_period,
    maximum,
    minimum,
    previous,
    ratio,
    result,
    row,
    total,
    value,
    when,
)
from modelgen.models.deal.construction import Construction
from modelgen.models.deal.loan import Loan
from modelgen.models.deal.operations import Generation
from modelgen.models.deal.plant import Plant
from modelgen.models.deal.sizing import Sizing
from modelgen.models.deal.timing import Timing

SIGNED, SHARES, USES, SOURCES = "The signed loan", "Shares of debt and equity", "Uses of funds", "Sources of funds"
TOTALS = "Sources and uses in total"


class SignedLoan(Block):
    """A scenario keeps the base case's loan. A delay moves its repayments with the start of operation."""

    timing: Timing
    generation: Generation
    loan: Loan
    sizing: Sizing

    @value("The loan's terms differ from the base case's", FLAG, section=SIGNED)
    def has_own_terms(self) -> Expr:
        loan, generation = self.loan, self.generation
        size = loan.debt_fraction, loan.target_dscr, loan.max_debt_fraction, loan.fixed_debt, loan.gearing_base
        shape = loan.repayment, loan.loan_years, loan.grace_months, loan.grace_years, loan.balloon_share
        others = loan.sizing_case, loan.repayment_schedule, self.timing.periods_per_year
        # With P50 in the cash flows, the P90 estimate does nothing but size the loan.
        new_estimate = differs_from_base(generation.p90_share) & (generation.energy_case == "P50")
        return differs_from_base(*size, *shape, *others) | new_estimate

    @value("The loan is sized afresh", FLAG, section=SIGNED)
    def is_resized(self) -> Expr:
        return self.loan.resize_loan | self.has_own_terms

    @value("Months of delay against the base case", COUNT, section=SIGNED)
    def delay(self) -> Expr:
        return self.timing.construction_months - in_base(self.timing.construction_months)

    @result("Debt", BALANCE, note="Drawn by the end of construction")
    def debt(self) -> Expr:
        return when(self.is_resized, self.sizing.sized_debt, in_base(self.sizing.sized_debt))

    @row("Signed opening balance", BALANCE, section=SIGNED)
    def signed_opening(self) -> Expr:
        kept = in_period(in_base(self.sizing.sized_opening), self.period - self.delay)
        return when(self.is_resized, self.sizing.sized_opening, kept)

    @row("The last payment is due", FLAG, section=SIGNED)
    def last_payment(self) -> Expr:
        return (self.signed_opening > 0) & (following(self.signed_opening) == 0)

    @row("Balloon", MONEY, section=SIGNED)
    def signed_balloon(self) -> Expr:
        return self.debt * self.loan.balloon_share * self.loan.maturity

    @row("Signed principal", MONEY, section=SIGNED)
    def signed_principal(self) -> Expr:
        return (self.signed_opening - following(self.signed_opening)) * self.loan.loan_running - self.signed_balloon

    @row("Signed service", MONEY, section=SIGNED, strong=True)
    def signed_service(self) -> Expr:
        return self.signed_opening * self.loan.period_rate + self.signed_principal

    @row("Signed service still to come", BALANCE, section=SIGNED)
    def signed_to_come(self) -> Expr:
        return self.signed_service + following(self.signed_to_come)

    @row("Reserve for the signed service", BALANCE, section=SIGNED)
    def signed_reserve(self) -> Expr:
        due = following(self.signed_to_come) - self.loan.beyond_reserve(self.signed_to_come, self.period + 1)
        return when(following(self.loan.loan_running) * self.loan.reserve_months > 0, maximum(due, 0), 0)


class Funding(Block):
    """Drawn pro rata, the loan's share of all uses depends on the interest that it causes: a second, small circle."""

    timing: Timing
    plant: Plant
    loan: Loan
    construction: Construction
    signed: SignedLoan
    funding_passes: Circle

    @value("Trial gearing, from the pass before", FRACTION, section=SHARES)
    def pro_rata_gearing(self) -> Expr:
        added = self.signed.debt * self.funding_passes.last_pass(self.pro_rata_unit_cost)
        uses = self.construction.total_spending + self.funded_reserve + added
        return self.construction.gearing_of(self.signed.debt, uses)

    @row("Uses so far, if drawn pro rata", BALANCE, section=SHARES)
    def pro_rata_uses(self) -> Expr:
        return self.construction.used_so_far(self.pro_rata_uses, self.signed.debt, self.pro_rata_gearing)

    @value("Interest and fees, if drawn pro rata", MONEY, section=SHARES)
    def pro_rata_costs(self) -> Expr:
        used = at(self.pro_rata_uses, self.timing.construction_months)
        return when(self.construction.equity_first, 0, used - self.construction.total_spending)

    @value("Interest and fees for each 1 drawn pro rata", FACTOR, section=SHARES)
    def pro_rata_unit_cost(self) -> Expr:
        uses = self.construction.total_spending + self.funded_reserve + self.pro_rata_costs
        return when(self.signed.debt > 0, self.pro_rata_costs / (self.pro_rata_gearing * uses), 0)

    @row("Opening balance, if equity goes first", BALANCE, section=SHARES)
    def drawn_last(self) -> Expr:
        return self.construction.drawn_if_last(self.drawn_last, self.signed.debt, self.funded_reserve)

    @row("Interest and fees, if equity goes first", MONEY, section=SHARES)
    def equity_first_costs(self) -> Expr:
        terms = self.construction
        return (self.signed.debt * terms.unit_fees + self.drawn_last * terms.cost_of_drawing) * terms.equity_first

    @value("All uses", MONEY, section=SHARES)
    def planned_uses(self) -> Expr:
        costs = self.pro_rata_costs + total(self.equity_first_costs)
        return self.construction.total_spending + self.funded_reserve + costs

    @value("Equity needed", MONEY, section=SHARES)
    def equity_needed(self) -> Expr:
        # With 100% gearing, what the passes leave over would pass for an investment, and earn an absurd IRR.
        gap = self.planned_uses - self.signed.debt
        return when(abs(gap) > self.loan.tolerance * self.planned_uses, gap, 0)

    @value("Equity's share of each month's uses, if pro rata", FRACTION, section=SHARES)
    def equity_share(self) -> Expr:
        return when(self.equity_needed == 0, 0, 1 - self.construction.gearing_of(self.signed.debt, self.planned_uses))

    @row("Capital cost", MONEY, section=USES)
    def capital_investment(self) -> Expr:
        return self.plant.total_capex * self.construction.capex_share

    @row("Interest during construction", MONEY, section=USES)
    def construction_interest(self) -> Expr:
        return previous(self.drawn_so_far) * self.loan.period_rate * self.timing.building

    @row("Arrangement fee and closing costs", MONEY, section=USES)
    def upfront_fees(self) -> Expr:
        terms = self.construction
        return (terms.financing_fee_rate * self.signed.debt + terms.closing_costs) * self.timing.at_close

    @row("Commitment fee", MONEY, section=USES)
    def commitment_fee(self) -> Expr:
        undrawn = (self.signed.debt - previous(self.drawn_so_far)) * self.timing.building
        return self.construction.commitment_fee_rate * self.timing.year_fraction * undrawn

    @row("First deposit in the reserve", MONEY, section=USES)
    def first_deposit(self) -> Expr:
        return self.signed.signed_reserve * self.timing.completion

    @row("Uses", MONEY, section=USES, strong=True)
    def uses(self) -> Expr:
        financing = self.construction_interest + self.upfront_fees + self.commitment_fee
        return self.capital_investment + financing + self.first_deposit

    @row("Of which fees and closing costs", MONEY, section=USES)
    def fees(self) -> Expr:
        return self.upfront_fees + self.commitment_fee

    @row("Equity invested", MONEY, section=SOURCES)
    def equity_invested(self) -> Expr:
        first = minimum(self.uses, self.equity_needed - previous(self.invested_so_far))
        return when(self.construction.equity_first, first * self.timing.building, self.uses * self.equity_share)

    @row("Debt drawn", MONEY, section=SOURCES)
    def debt_drawn(self) -> Expr:
        return when(self.signed.debt > 0, self.uses - self.equity_invested, 0)

    @row("Sources", MONEY, section=SOURCES, strong=True)
    def sources(self) -> Expr:
        return self.equity_invested + self.debt_drawn

    @row("Equity invested so far", BALANCE, section=SOURCES)
    def invested_so_far(self) -> Expr:
        return (previous(self.invested_so_far) + self.equity_invested) * self.timing.building

    @row("Debt drawn so far", BALANCE, section=SOURCES)
    def drawn_so_far(self) -> Expr:
        return (previous(self.drawn_so_far) + self.debt_drawn) * self.timing.building

    @result("Equity", BALANCE, note="Invested by the end of construction, with any shareholder loan")
    def equity(self) -> Expr:
        return total(self.equity_invested)

    @result("Gearing", FRACTION, note="Debt ÷ all uses of funds")
    def gearing(self) -> Expr:
        return ratio(self.signed.debt, self.total_uses)

    @result("Interest during construction", BALANCE)
    def total_construction_interest(self) -> Expr:
        return total(self.construction_interest)

    @result("Fees and closing costs", BALANCE)
    def total_fees(self) -> Expr:
        return total(self.fees)

    @result("Debt service reserve", BALANCE, note="Funded in the last month of construction")
    def funded_reserve(self) -> Expr:
        return total(self.first_deposit)

    @value("Total sources", MONEY, section=TOTALS)
    def total_sources(self) -> Expr:
        return self.signed.debt + self.equity

    @value("Total uses", MONEY, section=TOTALS)
    def total_uses(self) -> Expr:
        return self.plant.total_capex + self.total_construction_interest + self.total_fees + self.funded_reserve

    @caution(
        "The loan is within the cap on gearing",
        "The signed loan of {debt} exceeds max_debt_fraction here. Lenders would cut it: set resize_loan to see by "
        "how much.",
    )
    def is_within_cap(self) -> Expr:
        loan = self.loan
        geared_on = when(loan.gearing_base == "capex", self.plant.total_capex, self.total_uses)
        within = self.signed.debt <= (loan.max_debt_fraction + loan.tolerance) * geared_on
        return when(loan.sized_by_cover & exists(loan.max_debt_fraction), within, True)

    @check("Sources equal uses")
    def sources_equal_uses(self) -> Expr:
        return abs(self.total_sources - self.total_uses) <= self.loan.tolerance * self.total_uses

    @check("The loan pays for no more than is spent", "It exceeds all uses. Set max_debt_fraction, or borrow less.")
    def equity_is_paid_in(self) -> Expr:
        return self.equity_needed >= 0
