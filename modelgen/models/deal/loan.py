"""The terms of the loan, and its schedule for a loan of 1 where that doesn't depend on the cash."""

from modelgen.language import (
    COUNT,
    FACTOR,
    FLAG,
    FRACTION,
    MONEY,
    RATE,
    RATIO,
    YEARS,
    Choice,
    Constant,
    Expr,
    Input,
    Operand,
    Switch,
    Unit,
    Yearly,
    at,
    by_choice,
    exists,
    floor,
    following,
    in_period,
    maximum,
    requirement,
    row,
    total,
    value,
    when,
)
from modelgen.models.blocks.discounting import Tolerant
from modelgen.models.blocks.plausibility import LOAN_RATES, TENORS
from modelgen.models.blocks.sales import ESTIMATES
from modelgen.models.deal.operations import Generation
from modelgen.models.deal.timing import MONTHS, Timing

LOAN, LOAN_SIZE, RESERVE_AND_COVENANTS = "Loan", "Size of the loan", "Reserve and covenants"
TERM, UNIT_LOAN = "Term of the loan", "A loan of 1"
LEVEL, EQUAL_PRINCIPAL, SCULPTED, LISTED = "level", "equal-principal", "sculpted", "schedule"
WITH_DEBT = ("debt_fraction", "target_dscr", "fixed_debt")


class Loan(Tolerant):
    timing: Timing
    generation: Generation

    repayment = Choice("Repayment", (LEVEL, EQUAL_PRINCIPAL, SCULPTED, LISTED), section=LOAN, default=LEVEL)
    loan_rate = Input(
        "Loan rate", RATE, section=LOAN, default=0, at_least=0, needed_with=WITH_DEBT, plausible=LOAN_RATES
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
    grace_months = Input(
        "Grace period", MONTHS, section=LOAN, default=0, at_least=0, note="Interest only. A whole number of periods"
    )
    grace_years = Input(
        "Grace period in years", YEARS, section=LOAN, default=0, at_least=0, note="Give this or the months"
    )
    balloon_share = Input(
        "Balloon", FRACTION, section=LOAN, default=0, below=1, typical=(0, 0.3), note="Of the loan, repaid at maturity"
    )
    repayment_schedule = Yearly(
        "Repayment schedule",
        FRACTION,
        section=LOAN,
        counts="Operating period",
        first=1,
        optional=True,
        at_least=-1,
        note='For the repayment "schedule". Shares of the loan that, with any balloon, add up to 100%',
    )

    debt_fraction = Input(
        "Gearing",
        FRACTION,
        section=LOAN_SIZE,
        optional=True,
        note="Sizes any loan but a sculpted one. Left empty, the target DSCR does",
    )
    target_dscr = Input(
        "Target DSCR",
        RATIO,
        section=LOAN_SIZE,
        optional=True,
        above=0,
        typical=(1.1, 2),
        plausible=(1, 5),
        note="Sizes a sculpted loan, and any other that has no gearing",
    )
    max_debt_fraction = Input(
        "Cap on gearing", FRACTION, section=LOAN_SIZE, optional=True, note="Only for a loan sized by the target DSCR"
    )
    fixed_debt = Input(
        "Loan of a fixed amount",
        MONEY,
        section=LOAN_SIZE,
        optional=True,
        at_least=0,
        note="If given, nothing else sizes it",
    )
    gearing_base = Choice("Gearing is a share of", ("all-uses", "capex"), section=LOAN_SIZE, default="all-uses")
    sizing_case = Choice("Energy case for debt sizing", ESTIMATES, section=LOAN_SIZE, default="P50")
    cover_after_tax = Switch("Cover is after tax", section=LOAN_SIZE, default=True, note="FALSE: CFADS is before tax")
    resize_loan = Switch(
        "Size the loan afresh in a scenario",
        section=LOAN_SIZE,
        note="FALSE: it keeps the base case's debt and repayments, unless it changes their terms",
    )

    reserve_months = Input(
        "Debt service reserve",
        Unit("months", 1),
        section=RESERVE_AND_COVENANTS,
        default=0,
        at_least=0,
        typical=(3, 12),
        plausible=(0, 24),
        note="Of the interest and principal to come",
    )
    reserve_rate = Input(
        "Interest earned on reserves", RATE, section=RESERVE_AND_COVENANTS, default=0, at_least=0, plausible=(0, 0.2)
    )
    tolerance = Constant(
        "Tolerance of the sizing", FACTOR._replace(decimals=6), 1e-6, note="As a share of the amounts compared"
    )

    @value("Sized by the target DSCR", FLAG, section=TERM)
    def sized_by_cover(self) -> Expr:
        by_target = exists(self.target_dscr) & ((self.repayment == SCULPTED) | ~exists(self.debt_fraction))
        return by_target & ~exists(self.fixed_debt)

    @value("There is a loan", FLAG, section=TERM)
    def borrows(self) -> Expr:
        return self.sized_by_cover | when(exists(self.fixed_debt), self.fixed_debt > 0, self.debt_fraction > 0)

    @value("Periods in the tenor", COUNT, section=TERM)
    def loan_periods(self) -> Expr:
        return self.loan_years * self.timing.periods_per_year * self.borrows

    @value("Periods of grace", COUNT, section=TERM)
    def grace_periods(self) -> Expr:
        return self.grace_months / self.timing.period_months + self.grace_years * self.timing.periods_per_year

    @value("Periods of service in the reserve", RATIO, section=TERM)
    def reserve_periods(self) -> Expr:
        return self.reserve_months / self.timing.period_months

    @value("Whole periods of service in the reserve", COUNT, section=TERM)
    def whole_reserve_periods(self) -> Expr:
        return floor(self.reserve_periods)

    @value("Part of a further period", RATIO, section=TERM)
    def part_reserve_period(self) -> Expr:
        return self.reserve_periods - self.whole_reserve_periods

    @row("The loan runs", FLAG, section=TERM)
    def loan_running(self) -> Expr:
        return self.timing.in_first(self.loan_periods)

    @row("Repaying", FLAG, section=TERM)
    def repaying(self) -> Expr:
        return when(self.timing.operating_period > self.grace_periods, self.loan_running, 0)

    @row("Maturity", FLAG, section=TERM)
    def maturity(self) -> Expr:
        return self.loan_running - self.loan_running * following(self.loan_running)

    @row("Loan rate for the period", FRACTION._replace(decimals=3), section=TERM)
    def period_rate(self) -> Expr:
        return self.loan_rate * self.timing.year_fraction

    def worth_at_start(self, payment: Operand, worth: Expr) -> Expr:
        """The rule of the row `worth`: the balance that this period's payment and all later ones would repay."""
        return when(self.repaying, (payment + following(worth)) / (1 + self.period_rate), following(worth))

    def service_of(self, opening: Expr, amount: Operand) -> Expr:
        """The interest and principal, but for the balloon, that a row of opening balances implies."""
        balloon = amount * self.balloon_share * self.maturity
        return (opening * (1 + self.period_rate) - following(opening) - balloon) * self.loan_running

    def beyond_reserve(self, to_come: Expr, period: Expr) -> Expr:
        """Of the service `to_come` from that period on, what falls due after the reserve's months."""
        first, part = period + self.whole_reserve_periods, self.part_reserve_period
        return (1 - part) * in_period(to_come, first) + part * in_period(to_come, first + 1)

    @row("Present value of 1 at maturity", FACTOR, section=UNIT_LOAN)
    def balloon_factor(self) -> Expr:
        return self.worth_at_start(self.maturity, self.balloon_factor)

    @row("Present value of 1 in each period of repayment", FACTOR, section=UNIT_LOAN)
    def annuity_factor(self) -> Expr:
        return self.worth_at_start(1, self.annuity_factor)

    @value("Share of the loan that the regular payments carry", FRACTION, section=UNIT_LOAN)
    def carried_share(self) -> Expr:
        return 1 - self.balloon_share * at(self.balloon_factor, 1)

    @value("Level payment", FACTOR, section=UNIT_LOAN)
    def unit_payment(self) -> Expr:
        return when(total(self.repaying) > 0, self.carried_share / at(self.annuity_factor, 1), 0)

    @value("Equal principal", FACTOR, section=UNIT_LOAN)
    def unit_principal(self) -> Expr:
        return (1 - self.balloon_share) / maximum(total(self.repaying), 1)

    @value("The schedule's shares, with the balloon", FRACTION._replace(decimals=4), section=UNIT_LOAN)
    def listed_total(self) -> Expr:
        return total(self.repayment_schedule) + self.balloon_share

    @row("Principal, if equal or by the schedule", FACTOR._replace(adds_up=True), section=UNIT_LOAN)
    def unit_repaid(self) -> Expr:
        listed = at(self.repayment_schedule, self.timing.operating_period)
        return (
            by_choice(self.repayment, {LISTED: listed, EQUAL_PRINCIPAL: self.unit_principal, "any other": 0})
            * self.repaying
        )

    @row("Principal still to come, if equal or by the schedule", FACTOR, section=UNIT_LOAN)
    def unit_to_repay(self) -> Expr:
        return self.unit_repaid + following(self.unit_to_repay)

    @row("Opening balance, unless sculpted", FACTOR, section=UNIT_LOAN, strong=True)
    def unit_opening(self) -> Expr:
        level = self.unit_payment * self.annuity_factor + self.balloon_share * self.balloon_factor
        by_principal = (self.repayment == EQUAL_PRINCIPAL) | (self.repayment == LISTED)
        return when(by_principal, self.unit_to_repay + self.balloon_share, level) * self.loan_running

    @row("Service, unless sculpted", FACTOR._replace(adds_up=True), section=UNIT_LOAN)
    def unit_service(self) -> Expr:
        return self.service_of(self.unit_opening, 1)

    @row("The period's cover limits a loan that is not sculpted", FLAG, section=UNIT_LOAN)
    def limits_size(self) -> Expr:
        return (self.repayment != SCULPTED) & (self.unit_service * self.repaying > self.precision)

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
        return (self.loan_years <= self.timing.life_years) | (self.borrows == 0)

    @requirement("The grace period is given once", "grace_months and grace_years are both given. Remove one of them.")
    def has_one_grace(self) -> Expr:
        return (self.grace_months == 0) | (self.grace_years == 0)

    @requirement(
        "The grace period is a whole number of periods",
        "grace_months is {grace_months}, which is no whole number of periods of {period_months} months. Make it a "
        "multiple of {period_months}, or change periods_per_year.",
    )
    def grace_is_whole(self) -> Expr:
        return self.grace_months % self.timing.period_months == 0

    @requirement(
        "The loan has a period in which to be repaid",
        "loan_years is {loan_years}, which the grace period uses up. Lengthen the loan, or shorten grace_months or "
        "grace_years.",
    )
    def grace_ends_in_time(self) -> Expr:
        return (self.grace_periods < self.loan_periods) | (self.borrows == 0)

    @requirement(
        "The schedule repays the loan",
        "repayment is schedule, and the shares in repayment_schedule add up to {listed_total}, with any "
        "balloon_share. Make them add up to 100%.",
    )
    def schedule_is_whole(self) -> Expr:
        return (self.repayment != LISTED) | (abs(self.listed_total - 1) <= self.tolerance)

    @requirement(
        "The schedule keeps to the term",
        "repayment_schedule has a share in the grace period, or after the {loan_periods} periods of loan_years. It "
        "counts periods from the start of operation: put 0 for those of grace, or change the terms.",
    )
    def schedule_is_in_term(self) -> Expr:
        outside = abs(total(self.unit_repaid) - total(self.repayment_schedule))
        return (self.repayment != LISTED) | (self.borrows == 0) | (outside <= self.tolerance)

    @requirement("Sizing on P90 has a P90 estimate", 'sizing_case is P90, which needs p90_share, such as "90%".')
    def has_p90_for_sizing(self) -> Expr:
        return (self.sizing_case == "P50") | exists(self.generation.p90_share)
