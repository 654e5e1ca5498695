"""The ranges outside which an input is likelier a slip than meant: 0.5 for 0.5%, lakhs for crores, MWh for kWh."""

from modelgen.language import RATIO, Block, Constant, Declaration, Expr, caution

DISCOUNT_RATES = (0, 0.4)
LOAN_RATES = (None, 0.36)
ESCALATION = (-0.15, 0.2)
DEGRADATION = (None, 0.05)
TAX_RATES = (None, 0.6)
TAX_CREDITS = (None, 0.7)  # the United States' credit, with every bonus
LIVES = (None, 100)
TENORS = (None, 50)


class InProportion(Block):
    """Whether what an investment yields in a year is of the same order as its cost."""

    _most_yield = Constant("Highest plausible yield", RATIO, 5, note="A year's income ÷ the investment")
    _least_yield = Constant(
        "Lowest plausible yield", RATIO._replace(decimals=3), 0.005, note="Beyond either, a warning"
    )

    def in_proportion(self, yearly: Expr, investment: Expr) -> Expr:
        within = (yearly >= self._least_yield * investment) & (yearly <= self._most_yield * investment)
        return (investment == 0) | (yearly == 0) | within


class PlausiblePlant(InProportion):
    """Also warns if the input `salvage_value` exceeds the value `total_investment`."""

    salvage_value: Declaration
    total_investment: Declaration

    @caution(
        "The salvage value is no more than the plant cost",
        "salvage_value is {salvage_value}, more than the whole capex of {total_investment}. Check both.",
    )
    def salvage_fits_the_plant(self) -> Expr:
        return self.salvage_value <= self.total_investment
