"""The levelised cost of energy."""

from modelgen.language import PER_KWH, Block, Declaration, Expr, present_value, ratio, result


class LevelisedCost(Block):
    """The one price at which the row `energy` would pay for the row `lifetime_costs`."""

    conventions: tuple[str, ...] = (
        "The levelised cost is the discounted cost of constructing and running the project, less salvage, before "
        "tax and financing, divided by the discounted energy.",
    )
    discount_rate: Declaration
    energy: Declaration
    lifetime_costs: Declaration

    @result("Levelised cost of energy", PER_KWH, note="Before tax and financing")
    def lcoe(self) -> Expr:
        costs = present_value(self.discount_rate, self.lifetime_costs)
        return ratio(costs, present_value(self.discount_rate, self.energy))
