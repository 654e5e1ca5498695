"""Large parts that are replaced during a plant's life, and the cash that is saved for them."""

from modelgen.language import (
    BALANCE,
    FLAG,
    MONEY,
    YEARS,
    Declaration,
    Expr,
    Input,
    at,
    minimum,
    previous,
    row,
    sum_between,
    when,
)
from modelgen.models.blocks.operating_years import ByOperatingYear, by_operating_year

REPLACEMENTS = "Replacements"


class Replacements(ByOperatingYear):
    inflation_index: Declaration

    replacement_cost = Input(
        "Cost of a regular replacement",
        MONEY,
        section=REPLACEMENTS,
        default=0,
        at_least=0,
        needed_with=["replacement_interval"],
        note="Such as inverters or an overhaul, in the first operating year's money",
    )
    replacement_interval = Input(
        "Years between regular replacements", YEARS, section=REPLACEMENTS, default=1, needed_with=["replacement_cost"]
    )
    replacement_saving_years = Input(
        "Years of saving for a replacement",
        YEARS,
        section=REPLACEMENTS,
        default=1,
        note="In equal parts, up to the year of spending. With 1, that year's cash pays for it all",
    )
    replacement_by_year = by_operating_year(
        "Other replacements", MONEY, REPLACEMENTS, "On top of the regular one, each in its own year's money"
    )

    def over_years(self, amounts: Expr, years: Expr) -> Expr:
        """The sum of a row over that many operating years, starting with this one."""
        return sum_between(amounts, self.year, self.year + years - 1)

    @row("A regular replacement is due", FLAG, section=REPLACEMENTS)
    def replacement_due(self) -> Expr:
        due = (self.operating_year % self.replacement_interval == 0) & (self.operating_year < self.life_years)
        return when(due, self.operating, 0)

    @row("Replacement investment", MONEY, section=REPLACEMENTS, strong=True)
    def replacement(self) -> Expr:
        regular = when(
            self.replacement_cost > 0, self.replacement_cost * self.inflation_index * self.replacement_due, 0
        )
        return self.evenly(regular + at(self.replacement_by_year, self.operating_year))

    @row("Saving for that replacement", BALANCE, section=REPLACEMENTS)
    def replacement_instalment(self) -> Expr:
        return when(self.operating, self.replacement / minimum(self.replacement_saving_years, self.operating_year), 0)

    @row("Opening replacement reserve", BALANCE, section=REPLACEMENTS)
    def opening_replacement_reserve(self) -> Expr:
        return previous(self.replacement_reserve)

    @row("Saved for replacements", MONEY, section=REPLACEMENTS)
    def replacement_saving(self) -> Expr:
        years = self.replacement_saving_years
        ahead = self.evenly(self.over_years(self.replacement_instalment, years)) * self.operating
        return when(years > 1, ahead, self.replacement)

    @row("Less spent on replacements", MONEY, section=REPLACEMENTS)
    def replacement_spent(self) -> Expr:
        return self.replacement

    @row("Closing replacement reserve", BALANCE, section=REPLACEMENTS, strong=True)
    def replacement_reserve(self) -> Expr:
        return self.opening_replacement_reserve + self.replacement_saving - self.replacement_spent
