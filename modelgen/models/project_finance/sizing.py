"""How much is borrowed.

Everything that the loan causes (service, reserve, fees, interest during construction) is in proportion to its amount.
So each is worked out for a loan of 1, and the amount then follows in closed form.
"""

from modelgen.language import (
    BALANCE,
    FACTOR,
    FLAG,
    FRACTION,
    MONEY,
    NOT_AVAILABLE,
    RATE,
    RATIO,
    YEARS,
    Choice,
    Declaration,
    Expr,
    Input,
    Yearly,
    at,
    by_choice,
    exists,
    level_payment,
    lowest,
    maximum,
    minimum,
    present_value,
    requirement,
    rounded,
    row,
    running_total,
    total,
    value,
    when,
)
from modelgen.models.blocks.plausibility import LOAN_RATES, TENORS
from modelgen.models.blocks.sales import ESTIMATES
from modelgen.models.project_finance.cash import OperatingCash

LOAN = "Loan"
TERMS, SIZING_CASH, UNIT_LOAN, AMOUNT = "Loan timing", "CFADS for sizing", "For each 1 borrowed", "Debt sizing"
LEVEL, EQUAL_PRINCIPAL, SCULPTED, SCHEDULED = "level", "equal-principal", "sculpted", "schedule"
WITH_DEBT = ("debt_fraction", "target_dscr", "fixed_debt")
SHARE = FACTOR._replace(adds_up=True)
_SHARE_DECIMALS = 6  # thirds typed as 33.33333% still add up


class Sizing(OperatingCash):
    conventions: tuple[str, ...] = (
        "Gearing is debt ÷ all uses of funds: capital cost, interest during construction, fees and the first deposit "
        "in the reserve.",
        "The loan's tenor starts with operation and includes the grace period, in which only interest is paid.",
        "Sculpted service is the cash for sizing ÷ the target DSCR, and nothing in a year with no cash. The debt is "
        "its present value at the loan rate. A cap on gearing scales every payment down alike.",
        "A repayment schedule gives the share of the debt that is repaid in each operating year. Interest is added.",
    )
    reserve_share: Declaration

    repayment = Choice("Repayment", (LEVEL, EQUAL_PRINCIPAL, SCULPTED, SCHEDULED), section=LOAN, default=LEVEL)
    debt_fraction = Input(
        "Gearing",
        FRACTION,
        section=LOAN,
        optional=True,
        note="Sizes any loan but a sculpted one. Left empty, the target DSCR does",
    )
    target_dscr = Input(
        "Target DSCR",
        RATIO,
        section=LOAN,
        optional=True,
        above=0,
        typical=(1.1, 2),
        plausible=(1, 4),
        note="Sizes a sculpted loan, and any other that has no gearing",
    )
    max_debt_fraction = Input(
        "Cap on gearing", FRACTION, section=LOAN, optional=True, note="Only for a loan sized by the target DSCR"
    )
    fixed_debt = Input(
        "Fixed loan amount", MONEY, section=LOAN, optional=True, at_least=0, note="If given, nothing else sizes it"
    )
    sizing_case = Choice("Energy case for debt sizing", ESTIMATES, section=LOAN, default="P50")
    loan_rate = Input(
        "Interest rate", RATE, section=LOAN, default=0, at_least=0, needed_with=WITH_DEBT, plausible=LOAN_RATES
    )
    loan_years = Input(
        "Loan tenor",
        YEARS,
        section=LOAN,
        default=0,
        at_least=0,
        needed_with=WITH_DEBT,
        typical=(5, 20),
        plausible=TENORS,
        note="From the start of operation, grace period included",
    )
    grace_years = Input("Grace period", YEARS, section=LOAN, default=0, at_least=0, note="Interest only")
    repayment_schedule = Yearly(
        "Repayment schedule",
        FRACTION,
        section=LOAN,
        counts="Operating year",
        first=1,
        shares=True,
        optional=True,
        at_least=-1,
        note='For the repayment "schedule": shares of the debt, 100% in all',
    )
    financing_fee_rate = Input(
        "Arrangement fee",
        FRACTION,
        section=LOAN,
        default=0,
        typical=(0, 0.03),
        plausible=(None, 0.1),
        note="Of the loan, paid in year 0",
    )
    commitment_fee_rate = Input(
        "Commitment fee",
        RATE,
        section=LOAN,
        default=0,
        at_least=0,
        typical=(0, 0.01),
        plausible=(None, 0.05),
        note="On what is not yet drawn",
    )
    closing_costs = Input(
        "Closing costs", MONEY, section=LOAN, default=0, at_least=0, note="Legal and advisers' fees, paid in year 0"
    )

    @value("Sized by the target DSCR", FLAG, section=TERMS)
    def sized_by_cover(self) -> Expr:
        by_target = exists(self.target_dscr) & ((self.repayment == SCULPTED) | ~exists(self.debt_fraction))
        return by_target & ~exists(self.fixed_debt)

    @value("There is a loan", FLAG, section=TERMS)
    def borrows(self) -> Expr:
        return self.sized_by_cover | when(exists(self.fixed_debt), self.fixed_debt > 0, self.debt_fraction > 0)

    @value("Number of repayments", YEARS, section=TERMS)
    def repayments(self) -> Expr:
        return maximum(self.loan_years - self.grace_years, 1)

    @row("Within the tenor", FLAG, section=TERMS)
    def loan_running(self) -> Expr:
        return self.in_first(self.loan_years) * self.borrows

    @row("Grace period", FLAG, section=TERMS)
    def in_grace(self) -> Expr:
        return self.in_first(self.grace_years) * self.loan_running

    @row("Repayment period", FLAG, section=TERMS)
    def repaying(self) -> Expr:
        return self.loan_running - self.in_grace

    @value("Energy in the sizing case, against the cash flows'", FRACTION, section=SIZING_CASH)
    def sizing_change(self) -> Expr:
        return self.share_of_p50(self.sizing_case) / self.energy_share - 1

    @row("Change in CFADS in the sizing case", MONEY, section=SIZING_CASH)
    def sizing_adjustment(self) -> Expr:
        margin = self.electricity_revenue - self.receivables_rise - self.variable_om_cost - self.fuel_cost
        return when(self.sizing_change == 0, 0, self.sizing_change * margin)

    @row("CFADS for sizing", MONEY, section=SIZING_CASH, strong=True)
    def sizing_cash(self) -> Expr:
        return self.cfads + self.sizing_adjustment

    @row("CFADS to sculpt to", MONEY, section=SIZING_CASH)
    def sculpting_cash(self) -> Expr:
        return when(self.repayment == SCULPTED, maximum(self.sizing_cash, 0) * self.repaying, 0)

    @value("Present value when repayment starts", MONEY, section=SIZING_CASH)
    def sculpting_cash_pv(self) -> Expr:
        start = self.completion_year + self.grace_years
        return present_value(self.loan_rate, self.sculpting_cash) * (1 + self.loan_rate) ** start

    @row("Drawn", SHARE, section=UNIT_LOAN)
    def unit_drawn(self) -> Expr:
        return when(self.total_capex > 0, self.capital_investment / self.total_capex, self.completion)

    @row("Drawn before this year", FACTOR, section=UNIT_LOAN)
    def unit_drawn_before(self) -> Expr:
        return when(self.completion_year > 0, (running_total(self.unit_drawn) - self.unit_drawn) * self.building, 0)

    @row("Interest during construction", SHARE, section=UNIT_LOAN)
    def unit_construction_interest(self) -> Expr:
        return when(self.completion_year > 0, self.loan_rate * self.unit_drawn_before, 0)

    @row("Fees", SHARE, section=UNIT_LOAN)
    def unit_fees(self) -> Expr:
        commitment = self.commitment_fee_rate * (self.building - self.unit_drawn_before)
        return when(self.year == 0, self.financing_fee_rate, commitment)

    @value("Level payment", FACTOR, section=UNIT_LOAN)
    def unit_payment(self) -> Expr:
        return level_payment(self.loan_rate, self.repayments, 1)

    @row("Service with equal principal", SHARE, section=UNIT_LOAN)
    def unit_equal_principal(self) -> Expr:
        parts_owed = self.loan_years - self.age
        service = (1 + self.loan_rate * parts_owed) / self.repayments * self.repaying
        return when(self.repayment == EQUAL_PRINCIPAL, service, 0)

    @row("Sculpted service", SHARE, section=UNIT_LOAN)
    def unit_sculpted(self) -> Expr:
        return when(self.sculpting_cash_pv > 0, self.sculpting_cash / self.sculpting_cash_pv, 0)

    @row("Share in the repayment schedule", SHARE, section=UNIT_LOAN)
    def _scheduled_share(self) -> Expr:
        return when(self.repayment == SCHEDULED, at(self.repayment_schedule, self.operating_year), 0)

    @value("Total of the schedule's shares", FRACTION, section=UNIT_LOAN)
    def scheduled_total(self) -> Expr:
        return total(self._scheduled_share)

    @row("Service on the schedule", SHARE, section=UNIT_LOAN)
    def unit_scheduled(self) -> Expr:
        owed = self.scheduled_total - running_total(self._scheduled_share) + self._scheduled_share
        service = (self._scheduled_share + self.loan_rate * owed) / self.scheduled_total * self.repaying
        return when(self.scheduled_total > 0, service, 0)

    @row("Service, by the chosen method", SHARE, section=UNIT_LOAN, strong=True)
    def unit_service(self) -> Expr:
        methods = {
            LEVEL: self.unit_payment * self.repaying,
            EQUAL_PRINCIPAL: self.unit_equal_principal,
            SCULPTED: self.unit_sculpted,
            SCHEDULED: self.unit_scheduled,
        }
        return by_choice(self.repayment, methods) + self.loan_rate * self.in_grace

    @value("Interest during construction and fees", FACTOR, section=UNIT_LOAN)
    def unit_building_cost(self) -> Expr:
        return total(self.unit_construction_interest) + total(self.unit_fees)

    @value("Interest, fees and the first deposit in the reserve", FACTOR, section=UNIT_LOAN)
    def unit_funding_cost(self) -> Expr:
        return self.unit_building_cost + self.reserve_share * at(self.unit_service, self.completion_year + 1)

    @row("Debt that this year's CFADS supports", BALANCE, section=AMOUNT)
    def loan_covered(self) -> Expr:
        covered = when(self.unit_service > 0, self.sizing_cash / self.target_dscr / self.unit_service, NOT_AVAILABLE)
        return when(self.sized_by_cover, covered, NOT_AVAILABLE)

    @value("Debt that the tightest year supports", MONEY, section=AMOUNT)
    def least_covered(self) -> Expr:
        return lowest(self.loan_covered)

    @value("Debt capacity at the target DSCR", MONEY, section=AMOUNT)
    def debt_by_cover(self) -> Expr:
        return maximum(_or_zero(self.least_covered), 0)

    @value("Gearing asked for, or its cap", FRACTION, section=AMOUNT)
    def gearing_limit(self) -> Expr:
        cap = when(exists(self.max_debt_fraction), self.max_debt_fraction, NOT_AVAILABLE)
        return when(self.sized_by_cover, cap, _or_zero(self.debt_fraction))

    @value("Debt capacity at that gearing", MONEY, section=AMOUNT)
    def debt_by_gearing(self) -> Expr:
        fed_back = self.gearing_limit * self.unit_funding_cost
        amount = self.gearing_limit * (self.total_capex + self.closing_costs) / (1 - fed_back)
        return when(exists(self.gearing_limit), when(fed_back < 1, amount, NOT_AVAILABLE), NOT_AVAILABLE)

    @value("Amount borrowed", MONEY, section=AMOUNT)
    def loan_amount(self) -> Expr:
        by_cover, by_gearing = self.debt_by_cover, self.debt_by_gearing
        capped = when(exists(by_gearing), minimum(by_cover, by_gearing), by_cover)
        return when(exists(self.fixed_debt), self.fixed_debt, when(self.sized_by_cover, capped, _or_zero(by_gearing)))

    @requirement(
        "A sculpted loan has a target DSCR",
        "repayment is sculpted, which needs target_dscr. Give one, such as 1.3, or choose another repayment.",
    )
    def has_target(self) -> Expr:
        return (self.repayment != SCULPTED) | exists(self.target_dscr) | exists(self.fixed_debt)

    @requirement(
        "The loan ends within the plant's life",
        "loan_years is {loan_years}, so the loan outlives the plant, whose life_years is {life_years}. Shorten the "
        "loan or lengthen the life.",
    )
    def loan_ends_in_time(self) -> Expr:
        return (self.loan_years <= self.life_years) | (self.borrows == 0)

    @requirement(
        "The loan has a year in which to be repaid",
        "loan_years is {loan_years} and grace_years is {grace_years}, which leaves no year for repayment. Lengthen "
        "the loan or shorten the grace period.",
    )
    def grace_ends_in_time(self) -> Expr:
        return (self.grace_years < self.loan_years) | (self.borrows == 0)

    @row("Share scheduled outside the repayment period", SHARE, section=UNIT_LOAN)
    def _misplaced_share(self) -> Expr:
        return abs(self._scheduled_share) * (1 - self.repaying)

    @requirement(
        "The schedule repays within the tenor",
        "repayment_schedule repays in a year of grace (grace_years is {grace_years}) or after the loan ends "
        "(loan_years is {loan_years}). It counts operating years from 1: put 0 in those years, or change the two.",
    )
    def schedule_fits_the_tenor(self) -> Expr:
        return (total(self._misplaced_share) == 0) | (self.borrows == 0)

    @requirement(
        "The schedule repays the whole loan",
        "repayment is schedule, but repayment_schedule adds up to {scheduled_total} of the loan within the plant's "
        'life. Give the share that is repaid in each operating year, 100% in all, as in ["20%", "30%", "50%"].',
    )
    def schedule_is_whole(self) -> Expr:
        is_whole = rounded(self.scheduled_total, _SHARE_DECIMALS) == 1
        return is_whole | (self.repayment != SCHEDULED) | (self.borrows == 0)

    @requirement("Sizing on P90 has a P90 estimate", 'sizing_case is P90, which needs p90_share, such as "90%".')
    def has_p90_for_sizing(self) -> Expr:
        return (self.sizing_case == "P50") | exists(self.p90_share)

    @requirement(
        "The gearing can be reached",
        "debt_fraction is {debt_fraction}, which no loan reaches: its reserve, fees and interest during construction "
        "would grow faster than it does. Lower debt_fraction or reserve_months, or lengthen loan_years.",
    )
    def gearing_is_reachable(self) -> Expr:
        # Not from unit_service, which reads the whole cash flow: requirements are tested first, on every case.
        first_principal = when(self.repayment == SCHEDULED, at(self.repayment_schedule, 1), 1 / self.repayments)
        first_repayment = when(self.repayment == LEVEL, self.unit_payment, self.loan_rate + first_principal)
        reserve = self.reserve_share * when(self.grace_years > 0, self.loan_rate, first_repayment)
        reachable = _or_zero(self.debt_fraction) * (self.unit_building_cost + reserve) < 1
        return (self.sized_by_cover == 1) | exists(self.fixed_debt) | reachable


def _or_zero(figure: Expr) -> Expr:
    return when(exists(figure), figure, 0)
