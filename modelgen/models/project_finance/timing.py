"""When the plant is built and when it runs."""

from modelgen.language import (
    COUNT,
    FLAG,
    MONEY,
    YEAR,
    YEARS,
    Block,
    Expr,
    Input,
    Yearly,
    between,
    length,
    maximum,
    only_in,
    requirement,
    row,
    total,
    value,
)
from modelgen.models.blocks.plausibility import LIVES

TIMING, USES, TOTALS = "Timing", "Uses of funds", "Sources and uses in total"


class Timing(Block):
    conventions: tuple[str, ...] = (
        "Construction takes a year for each entry of capex, from year 0. The plant runs from the year after the last.",
    )

    capex = Yearly("Capital cost", MONEY, section="Plant", at_least=0, note="An entry for each year of construction")
    life_years = Input("Operating life", YEARS, section="Plant", plausible=LIVES)

    @value("Last year of construction", YEAR, section=TIMING)
    def completion_year(self) -> Expr:
        return length(self.capex) - 1

    @value("Last year", YEAR, section=TIMING)
    def last_year(self) -> Expr:
        return self.completion_year + self.life_years

    @row("Under construction", FLAG, section=TIMING)
    def building(self) -> Expr:
        return between(0, self.completion_year)

    @row("Construction ends", FLAG, section=TIMING)
    def completion(self) -> Expr:
        return only_in(self.completion_year)

    @row("Operating", FLAG, section=TIMING)
    def operating(self) -> Expr:
        return between(self.completion_year + 1, self.last_year)

    @row("Last year of operation", FLAG, section=TIMING)
    def closing(self) -> Expr:
        return only_in(self.last_year)

    @row("Operating year", COUNT, section=TIMING)
    def operating_year(self) -> Expr:
        return (self.year - self.completion_year) * self.operating

    @row("Years of escalation", COUNT, section=TIMING)
    def age(self) -> Expr:
        return maximum(self.operating_year - 1, 0)

    @row("Capital cost", MONEY, section=USES)
    def capital_investment(self) -> Expr:
        return self.capex

    @value("Capital cost", MONEY, section=TOTALS)
    def total_capex(self) -> Expr:
        return total(self.capital_investment)

    def in_first(self, years: Expr) -> Expr:
        """A flag for that many operating years."""
        return between(self.completion_year + 1, self.completion_year + years)

    @requirement("The plant has a capital cost", "capex is empty. Give it an entry for each year of construction.")
    def has_capex(self) -> Expr:
        return self.completion_year >= 0
