"""The calendar: months of construction, and then the periods of operation."""

from modelgen.language import (
    COUNT,
    DATE,
    FACTOR,
    FLAG,
    YEAR,
    YEARS,
    Block,
    Choice,
    Constant,
    Date,
    Expr,
    Input,
    Unit,
    add_months,
    between,
    by_choice,
    floor,
    maximum,
    month_end,
    month_of,
    only_in,
    previous,
    requirement,
    row,
    value,
    when,
    year_of,
)
from modelgen.models.blocks.operating_years import ByOperatingYear
from modelgen.models.blocks.plausibility import LIVES

TIMING, DATES, PHASES = "Timing", "Dates", "Phases"
MONTHS, DAYS = Unit("months", 0, whole=True), Unit("days", 0)


class Timing(Block):
    financial_close = Date(
        "Financial close",
        first_of_month=True,
        section=TIMING,
        note="The first day of a month, when construction starts",
    )
    construction_months = Input("Construction period", MONTHS, section=TIMING, at_least=1, plausible=(1, 120))
    life_years = Input("Operating life", YEARS, section=TIMING, plausible=LIVES)
    periods_per_year = Input(
        "Periods in an operating year", COUNT, section=TIMING, at_least=1, at_most=12, note="1, 2, 4 or 12"
    )
    year_end_month = Input(
        "Last month of the financial year",
        COUNT._replace(label="month"),
        section=TIMING,
        default=12,
        at_least=1,
        at_most=12,
        note="3 for March, 12 for December. It only groups the statements and charts",
    )
    day_count = Choice(
        "Day count for interest", ("actual/365", "actual/360", "30/360"), section=TIMING, default="actual/365"
    )
    months_a_year = Constant("Months in a year", COUNT, 12)
    days_a_year = Constant("Days in a year", COUNT, 365)
    days_a_bank_year = Constant("Days in a year, for actual/360", COUNT, 360)

    @value("Months in an operating period", MONTHS, section=PHASES)
    def period_months(self) -> Expr:
        return self.months_a_year / self.periods_per_year

    @value("Years of construction, rounded up", YEARS, section=PHASES)
    def construction_years(self) -> Expr:
        return floor((self.construction_months - 1) / self.months_a_year) + 1

    @value("Last period", COUNT, section=PHASES)
    def final_period(self) -> Expr:
        return self.construction_months + self.life_years * self.periods_per_year

    @row("Financial close", FLAG, section=PHASES)
    def at_close(self) -> Expr:
        return only_in(1)

    @row("Under construction", FLAG, section=PHASES)
    def building(self) -> Expr:
        return between(1, self.construction_months)

    @row("Construction ends", FLAG, section=PHASES)
    def completion(self) -> Expr:
        return only_in(self.construction_months)

    @row("Operating", FLAG, section=PHASES)
    def operating(self) -> Expr:
        return between(self.construction_months + 1, self.final_period)

    @row("Last period of operation", FLAG, section=PHASES)
    def closing(self) -> Expr:
        return only_in(self.final_period)

    @row("Operating period", COUNT, section=PHASES)
    def operating_period(self) -> Expr:
        return (self.period - self.construction_months) * self.operating

    @row("Operating year", COUNT, section=PHASES)
    def operating_year(self) -> Expr:
        return (floor((self.operating_period - 1) / self.periods_per_year) + 1) * self.operating

    @row("Years of escalation", COUNT, section=PHASES)
    def age(self) -> Expr:
        return maximum(self.operating_year - 1, 0)

    @row("First period of this operating year", COUNT, section=PHASES)
    def year_start(self) -> Expr:
        return (self.construction_months + self.age * self.periods_per_year + 1) * self.operating

    @value("Commercial operation starts", DATE, section=DATES)
    def operation_date(self) -> Expr:
        return add_months(self.financial_close, self.construction_months)

    @row("Months in the period", MONTHS._replace(adds_up=True), section=DATES)
    def months(self) -> Expr:
        return self.building + self.period_months * self.operating

    @row("Months since financial close", MONTHS, section=DATES)
    def months_elapsed(self) -> Expr:
        return previous(self.months_elapsed) + self.months

    @row("Period starts", DATE, section=DATES)
    def period_start(self) -> Expr:
        return add_months(self.financial_close, self.months_elapsed - self.months)

    @row("Period ends", DATE, section=DATES, strong=True)
    def period_end(self) -> Expr:
        return month_end(self.financial_close, self.months_elapsed - 1)

    @row("Days in the period", DAYS._replace(adds_up=True), section=DATES)
    def days(self) -> Expr:
        return self.period_end - self.period_start + 1

    @row("Years in the period, by the day count", FACTOR._replace(adds_up=True), section=DATES)
    def year_fraction(self) -> Expr:
        lengths = {
            "actual/365": self.days / self.days_a_year,
            "actual/360": self.days / self.days_a_bank_year,
            "30/360": self.months / self.months_a_year,
        }
        return by_choice(self.day_count, lengths)

    @row("Financial year, by the year in which it ends", YEAR, section=DATES)
    def financial_year(self) -> Expr:
        return year_of(self.period_end) + when(month_of(self.period_end) > self.year_end_month, 1, 0)

    def in_first(self, periods: Expr) -> Expr:
        """A flag for that many operating periods."""
        return when(self.operating_period <= periods, self.operating, 0)

    @requirement(
        "A year has 1, 2, 4 or 12 periods",
        "periods_per_year is {periods_per_year}. Make it 1, 2, 4 or 12: years, halves, quarters or months.",
    )
    def periods_are_usual(self) -> Expr:
        periods = self.periods_per_year
        return (periods == 1) | (periods == 2) | (periods == 4) | (periods == self.months_a_year)


class ByPeriod(ByOperatingYear):
    """For a part that states amounts by the year: they fall evenly on the year's periods."""

    timing: Timing

    def evenly(self, yearly: Expr) -> Expr:
        return yearly / self.timing.periods_per_year
