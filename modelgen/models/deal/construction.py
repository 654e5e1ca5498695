"""What construction spends, and what any loan adds to that while it is drawn."""

from modelgen.language import (
    FLAG,
    FRACTION,
    MONEY,
    RATE,
    RATIO,
    Block,
    Choice,
    Constant,
    Expr,
    Input,
    Yearly,
    at,
    following,
    length,
    maximum,
    minimum,
    previous,
    requirement,
    row,
    total,
    value,
    when,
)
from modelgen.models.deal.loan import Loan
from modelgen.models.deal.plant import PLANT, Plant
from modelgen.models.deal.timing import Timing

FEES_AND_FUNDING, SPENDING = "Fees and funding", "Spending and rates during construction"
FINE_SHARE = FRACTION._replace(decimals=3)


class Construction(Block):
    timing: Timing
    plant: Plant
    loan: Loan

    capex_profile = Yearly(
        "Spending profile",
        FRACTION,
        section=PLANT,
        counts="Construction month",
        first=1,
        shares=True,
        optional=True,
        note="A share of the capital cost for each month. Left empty, spending is even",
    )
    financing_fee_rate = Input(
        "Arrangement fee",
        FRACTION,
        section=FEES_AND_FUNDING,
        default=0,
        typical=(0, 0.03),
        plausible=(0, 0.1),
        note="Of the loan, paid in the first month",
    )
    commitment_fee_rate = Input(
        "Commitment fee",
        RATE,
        section=FEES_AND_FUNDING,
        default=0,
        at_least=0,
        typical=(0, 0.01),
        plausible=(0, 0.05),
        note="On what is not yet drawn",
    )
    closing_costs = Input(
        "Closing costs",
        MONEY,
        section=FEES_AND_FUNDING,
        default=0,
        at_least=0,
        note="Legal and advisers' fees, paid in the first month",
    )
    funding_order = Choice(
        "Order of funding", ("pro-rata", "equity-first"), section=FEES_AND_FUNDING, default="pro-rata"
    )

    _most_gearing = Constant(
        "Highest gearing that is drawn", RATIO, 10, note="A loan far above the cost is a slip, and would overflow"
    )

    @value("Equity goes in first", FLAG, section=SPENDING)
    def equity_first(self) -> Expr:
        return self.funding_order == "equity-first"

    @row("Construction, if funded pro rata", FLAG, section=SPENDING)
    def drawn_in_step(self) -> Expr:
        return self.timing.building * (1 - self.equity_first)

    @row("Construction after its first month, if equity goes first", FLAG, section=SPENDING)
    def drawn_after_equity(self) -> Expr:
        return (self.timing.building - self.timing.at_close) * self.equity_first

    @value("The profile's shares in total", FRACTION, section=SPENDING)
    def profile_total(self) -> Expr:
        return total(self.capex_profile)

    @row("Share of the capital cost", FRACTION._replace(adds_up=True), section=SPENDING)
    def capex_share(self) -> Expr:
        listed = at(self.capex_profile, self.period) / self.profile_total
        return when(self.profile_total > 0, listed, 1 / self.timing.construction_months) * self.timing.building

    @row("Capital cost and closing costs", MONEY, section=SPENDING)
    def spending(self) -> Expr:
        return self.plant.total_capex * self.capex_share + self.closing_costs * self.timing.at_close

    @value("Uses with no loan", MONEY, section=SPENDING)
    def total_spending(self) -> Expr:
        return self.plant.total_capex + self.closing_costs

    @row("Fees on a loan of 1 that is not drawn", FINE_SHARE._replace(adds_up=True), section=SPENDING)
    def unit_fees(self) -> Expr:
        commitment = self.commitment_fee_rate * self.timing.year_fraction * self.timing.building
        return self.financing_fee_rate * self.timing.at_close + commitment

    @row("Interest on what is drawn, less the fee saved", FINE_SHARE, section=SPENDING)
    def cost_of_drawing(self) -> Expr:
        return (self.loan.loan_rate - self.commitment_fee_rate) * self.timing.year_fraction * self.timing.building

    def gearing_of(self, debt: Expr, uses: Expr) -> Expr:
        return when(debt > 0, minimum(debt / uses, self._most_gearing), 0)

    def used_so_far(self, uses: Expr, debt: Expr, gearing: Expr) -> Expr:
        """The rule of the row `uses`: all uses to date but the reserve, when the loan pays `gearing` of each."""
        carried = previous(uses) * (1 + gearing * self.cost_of_drawing)
        return when(self.drawn_in_step, carried + self.spending + debt * self.unit_fees, 0)

    def drawn_if_last(self, drawn: Expr, debt: Expr, deposit: Expr) -> Expr:
        """The rule of the row `drawn`: the loan's opening balance when equity goes in first.

        It is worked back from the full loan at completion, since the loan pays for everything once it starts.
        """
        closing = following(drawn) + (debt - deposit) * self.timing.completion
        opening = maximum(closing - self.spending - debt * self.unit_fees, 0) / (1 + self.cost_of_drawing)
        return when(self.drawn_after_equity, opening, 0)

    @requirement(
        "The capital cost is spent during construction",
        "capex_profile has more shares than construction_months ({construction_months}). Shorten the list, or "
        "lengthen construction.",
    )
    def profile_ends_in_time(self) -> Expr:
        return length(self.capex_profile) <= self.timing.construction_months
