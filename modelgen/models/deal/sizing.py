"""How much is borrowed.

The loan decides its interest, fees and reserve, those decide the tax and the cash, and the cash decides the loan. Each
pass takes the loan of the pass before as a trial and sizes a new one. Whatever doesn't depend on the loan is worked out
once, in `SizingCase`, so that the passes stay small.
"""

from modelgen.language import (
    BALANCE,
    DATE,
    FACTOR,
    FRACTION,
    MONEY,
    NOT_AVAILABLE,
    Block,
    Circle,
    Declaration,
    Expr,
    Unit,
    exists,
    following,
    in_period,
    lowest,
    maximum,
    minimum,
    previous,
    row,
    total,
    value,
    when,
)
from modelgen.models.blocks.credits import TaxCredits
from modelgen.models.deal.allowances import Allowances
from modelgen.models.deal.construction import Construction
from modelgen.models.deal.loan import SCULPTED, Loan
from modelgen.models.deal.operations import Costs, Generation, OperatingCash, Sales, Upkeep
from modelgen.models.deal.plant import Plant, given_or
from modelgen.models.deal.timing import Timing

SIZING_CASE, TRIAL, TRIAL_CASH, NEW_LOAN = (
    "The sizing case, before any loan",
    "Last pass: what the trial loan adds to the uses",
    "Last pass: the cash that it leaves",
    "Last pass: the loan that this allows",
)
LOAN_YEARS = Unit("{currency} × years", 0, grouped=True, adds_up=True)


class SizingCase(Block):
    timing: Timing
    plant: Plant
    generation: Generation
    sales: Sales
    costs: Costs
    upkeep: Upkeep
    operations: OperatingCash
    allowances: Allowances
    credits: TaxCredits
    loan: Loan
    tax_rate: Declaration

    @value("Change in energy from the cash flows' case", FRACTION, section=SIZING_CASE)
    def sizing_change(self) -> Expr:
        return self.generation.share_of_p50(self.loan.sizing_case) / self.generation.energy_share - 1

    @value("Gearing asked for, or its cap", FRACTION, section=SIZING_CASE)
    def gearing_limit(self) -> Expr:
        cap = given_or(self.loan.max_debt_fraction, NOT_AVAILABLE)
        return when(self.loan.sized_by_cover, cap, given_or(self.loan.debt_fraction, 0))

    @row("EBITDA", MONEY, section=SIZING_CASE)
    def sizing_ebitda(self) -> Expr:
        margin = self.sales.electricity_revenue - self.costs.variable_om_cost - self.costs.fuel_cost
        return self.operations.ebitda + self.sizing_change * margin

    @row("Receivables", BALANCE, section=SIZING_CASE)
    def sizing_receivables(self) -> Expr:
        revenue = self.sales.revenue + self.sizing_change * self.sales.electricity_revenue
        return revenue * self.operations.unpaid_share

    @row("Cash before tax", MONEY, section=SIZING_CASE, strong=True)
    def sizing_cash_before_tax(self) -> Expr:
        rise = self.sizing_receivables - previous(self.sizing_receivables)
        return self.sizing_ebitda - rise - self.upkeep.replacement_saving

    @row("Taxable income, before the plant's depreciation", MONEY, section=SIZING_CASE)
    def sizing_income(self) -> Expr:
        earned = self.loan.reserve_rate * self.timing.year_fraction * self.upkeep.opening_replacement_reserve
        return self.sizing_ebitda + earned - self.allowances.replacements_written_off

    @row("Tax on that income, less the production credit", MONEY, section=SIZING_CASE, strong=True)
    def sizing_base_tax(self) -> Expr:
        return self.tax_rate * self.sizing_income - self.credits.production_credit_earned * (1 + self.sizing_change)


class Sizing(Block):
    timing: Timing
    plant: Plant
    allowances: Allowances
    credits: TaxCredits
    loan: Loan
    construction: Construction
    before_loan: SizingCase
    sizing_passes: Circle
    tax_rate: Declaration
    carry_losses_forward: Declaration

    @value("Trial loan, from the pass before", MONEY, section=TRIAL)
    def trial_debt(self) -> Expr:
        return self.sizing_passes.last_pass(self.sized_debt)

    @value("Trial deposit in the reserve", MONEY, section=TRIAL)
    def trial_deposit(self) -> Expr:
        return self.sizing_passes.last_pass(self.sized_deposit)

    @value("Trial gearing", FRACTION, section=TRIAL)
    def trial_gearing(self) -> Expr:
        uses = self.construction.total_spending + self.trial_debt * self.sizing_passes.last_pass(self.unit_cost)
        return self.construction.gearing_of(self.trial_debt, uses)

    @row("Uses so far, if drawn pro rata", BALANCE, section=TRIAL)
    def trial_uses(self) -> Expr:
        return self.construction.used_so_far(self.trial_uses, self.trial_debt, self.trial_gearing)

    @row("Opening balance, if equity goes first", BALANCE, section=TRIAL)
    def trial_drawn_last(self) -> Expr:
        return self.construction.drawn_if_last(self.trial_drawn_last, self.trial_debt, self.trial_deposit)

    @row("Opening balance × the month's length", LOAN_YEARS, section=TRIAL)
    def trial_exposure(self) -> Expr:
        pro_rata = self.trial_gearing * previous(self.trial_uses) * self.timing.building
        return when(self.construction.equity_first, self.trial_drawn_last, pro_rata) * self.timing.year_fraction

    @value("Interest during construction", MONEY, section=TRIAL)
    def trial_interest(self) -> Expr:
        return self.loan.loan_rate * total(self.trial_exposure)

    @value("Fees on the loan", MONEY, section=TRIAL)
    def trial_fees(self) -> Expr:
        saved = self.construction.commitment_fee_rate * total(self.trial_exposure)
        return self.trial_debt * total(self.construction.unit_fees) - saved

    @value("Drawn at the trial gearing", MONEY, section=TRIAL)
    def trial_drawn(self) -> Expr:
        uses = self.construction.total_spending + self.trial_interest + self.trial_fees + self.trial_deposit
        return when(self.construction.equity_first, self.trial_debt, self.trial_gearing * uses)

    # The interest on each 1 that is drawn barely moves between passes, so even ten years of construction settle.
    @value("Interest, fees and deposit for a loan of 1", FACTOR, section=TRIAL)
    def unit_cost(self) -> Expr:
        added = self.trial_interest / self.trial_drawn + (self.trial_fees + self.trial_deposit) / self.trial_debt
        return when(self.trial_debt > 0, added, 0)

    @value("Capital cost with interest", MONEY, section=TRIAL_CASH)
    def trial_plant_cost(self) -> Expr:
        return self.plant.total_capex + self.trial_interest

    @value("Basis for depreciation", MONEY, section=TRIAL_CASH)
    def trial_basis(self) -> Expr:
        reduced = self.trial_plant_cost * (1 - self.credits.tax_credit_rate * self.credits.credit_basis_reduction)
        return reduced + self.trial_fees + self.construction.closing_costs

    @row("Tax, before carrying anything forward", MONEY, section=TRIAL_CASH)
    def trial_tax(self) -> Expr:
        interest = self.sizing_passes.last_pass(self.sized_interest)
        deducted = self.trial_basis * self.allowances.share_written_off + interest
        credit = self.trial_plant_cost * self.credits.investment_credit_share
        return self.before_loan.sizing_base_tax - self.tax_rate * deducted - credit

    # Losses and credits both wait without limit, so one balance of the tax that they will save serves for both.
    @row("Tax relief carried forward", BALANCE, section=TRIAL_CASH)
    def trial_relief(self) -> Expr:
        return when(self.carry_losses_forward, maximum(previous(self.trial_relief) - self.trial_tax, 0), 0)

    @row("CFADS for sizing", MONEY, section=TRIAL_CASH, strong=True)
    def sizing_cash(self) -> Expr:
        tax = self.trial_tax + self.trial_relief - previous(self.trial_relief)
        return self.before_loan.sizing_cash_before_tax - when(self.loan.cover_after_tax, tax, 0)

    @row("Present value of the cash to sculpt to", BALANCE, section=NEW_LOAN)
    def sculpting_cash_pv(self) -> Expr:
        return self.loan.worth_at_start(maximum(self.sizing_cash, 0), self.sculpting_cash_pv)

    @row("Loan at a DSCR of 1 in this period, unless sculpted", BALANCE, section=NEW_LOAN)
    def loan_covered(self) -> Expr:
        return when(self.loan.limits_size, self.sizing_cash / self.loan.unit_service, NOT_AVAILABLE)

    @value("Sculpted loan at a DSCR of 1", MONEY, section=NEW_LOAN)
    def sculpted_capacity(self) -> Expr:
        return when(self.loan.repayment == SCULPTED, in_period(self.sculpting_cash_pv, 1) / self.loan.carried_share, 0)

    @value("Any other loan at a DSCR of 1, in its worst period", MONEY, section=NEW_LOAN)
    def least_covered(self) -> Expr:
        return lowest(self.loan_covered)

    @value("Most that the target DSCR allows", MONEY, section=NEW_LOAN)
    def debt_by_cover(self) -> Expr:
        least = maximum(given_or(self.least_covered, 0), 0)
        capacity = when(self.loan.repayment == SCULPTED, self.sculpted_capacity, least)
        return when(self.loan.sized_by_cover, capacity / self.loan.target_dscr, 0)

    @value("Most that the gearing allows", MONEY, section=NEW_LOAN)
    def debt_by_gearing(self) -> Expr:
        limit = self.before_loan.gearing_limit
        fed_back = limit * self.unit_cost
        of_all_uses = when(fed_back < 1, limit * self.construction.total_spending / (1 - fed_back), NOT_AVAILABLE)
        amount = when(self.loan.gearing_base == "capex", limit * self.plant.total_capex, of_all_uses)
        return when(exists(limit), amount, NOT_AVAILABLE)

    @value("Sized loan", MONEY, section=NEW_LOAN)
    def sized_debt(self) -> Expr:
        by_cover, by_gearing = self.debt_by_cover, self.debt_by_gearing
        capped = when(exists(by_gearing), minimum(by_cover, by_gearing), by_cover)
        return given_or(self.loan.fixed_debt, when(self.loan.sized_by_cover, capped, given_or(by_gearing, 0)))

    @row("Sized loan: opening balance", BALANCE, section=NEW_LOAN, strong=True)
    def sized_opening(self) -> Expr:
        loan = self.loan
        sculpted = self.sculpting_cash_pv / self.sculpted_capacity + loan.balloon_share * loan.balloon_factor
        return self.sized_debt * when(self.sculpted_capacity > 0, sculpted * loan.loan_running, loan.unit_opening)

    @row("Sized loan: service still to come", BALANCE, section=NEW_LOAN)
    def sized_to_come(self) -> Expr:
        return self.loan.service_of(self.sized_opening, self.sized_debt) + following(self.sized_to_come)

    @row("Sized loan: interest, less that on its reserve", MONEY, section=NEW_LOAN)
    def sized_interest(self) -> Expr:
        loan = self.loan
        held = self.sized_to_come - loan.beyond_reserve(self.sized_to_come, self.period)
        earned = when(loan.reserve_rate * loan.loan_running > 0, loan.reserve_rate * held, 0)
        return (self.sized_opening * loan.loan_rate - earned) * self.timing.year_fraction

    @value("Sized loan: first deposit in the reserve", MONEY, section=NEW_LOAN)
    def sized_deposit(self) -> Expr:
        first = self.timing.construction_months + 1
        return in_period(self.sized_to_come, first) - self.loan.beyond_reserve(self.sized_to_come, first)

    @row("End of a period that limits an unsculpted loan", DATE, section=NEW_LOAN)
    def limiting_period(self) -> Expr:
        limits = self.loan_covered <= self.least_covered + abs(self.least_covered) * self.loan.tolerance
        return when(exists(self.least_covered), when(limits, self.timing.period_end, NOT_AVAILABLE), NOT_AVAILABLE)
