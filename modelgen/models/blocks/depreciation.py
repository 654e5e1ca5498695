"""Writing an investment off against tax."""

from modelgen.language import (
    FRACTION,
    MONEY,
    YEARS,
    Block,
    Choice,
    Declaration,
    Expr,
    Input,
    Table,
    at,
    by_choice,
    exists,
    phased,
    previous,
    requirement,
    row,
    sum_between,
    value,
    when,
)
from modelgen.models.blocks.plausibility import LIVES

PLANT, LATER = "Depreciation of the plant", "Depreciation of replacements"
STRAIGHT, HALF_YEAR, WRITTEN_DOWN = "straight-line", "half-year", "written-down-value"


def _macrs(years: int, *percents: float) -> Table:
    shares = [round(percent / 100, 4) for percent in percents]
    return Table(f"MACRS, {years} years", FRACTION, shares, counts="Year", note="IRS Publication 946, table A-1")


class StraightLine(Block):
    conventions: tuple[str, ...] = (
        "Each year's investment is depreciated in equal parts, starting in the year in which it is spent. Parts that "
        "would fall after the last year are lost.",
    )

    def straight_line(self, spending: Expr, years: Expr) -> Expr:
        return sum_between(spending, self.year - years + 1, self.year) / years


class DepreciationMethods(Block):
    """A choice of method for a plant, by the row `operating_year`, and for each amount in the row `replacement`."""

    conventions: tuple[str, ...] = (
        "Tax depreciation starts in the first operating year, and a replacement's in the year after it is paid for. "
        "half-year is straight line with half a year at each end. written-down-value takes its rate of what is left.",
    )
    operating_year: Declaration
    replacement: Declaration

    depreciation_method = Choice(
        "Depreciation method", (STRAIGHT, HALF_YEAR, WRITTEN_DOWN, "macrs-5", "macrs-7", "macrs-15"), section="Tax"
    )
    depreciation_years = Input(
        "Depreciation period",
        YEARS,
        section="Tax",
        default=0,
        at_least=0,
        typical=(1, 30),
        note="For straight-line and half-year",
        plausible=LIVES,
    )
    depreciation_rate = Input(
        "Rate of depreciation", FRACTION, section="Tax", default=0, below=1, note="For written-down-value"
    )
    replacement_depreciation_years = Input(
        "Years of depreciation of a replacement",
        YEARS,
        section="Tax",
        optional=True,
        note="Straight line. Left empty, a replacement follows the plant's method",
        plausible=LIVES,
    )

    macrs_5 = _macrs(5, 20, 32, 19.2, 11.52, 11.52, 5.76)
    macrs_7 = _macrs(7, 14.29, 24.49, 17.49, 12.49, 8.93, 8.92, 8.93, 4.46)
    macrs_15 = _macrs(15, 5, 9.5, 8.55, 7.7, 6.93, 6.23, 5.9, 5.9, 5.91, 5.9, 5.91, 5.9, 5.91, 5.9, 5.91, 2.95)

    def _if_chosen(self, method: str, figure: Expr) -> Expr:
        return when(self.depreciation_method == method, figure, 0)

    @row("Straight line", FRACTION, section=PLANT)
    def straight_share(self) -> Expr:
        due = (self.operating_year > 0) & (self.operating_year <= self.depreciation_years)
        return when(due, 1 / self.depreciation_years, 0)

    @row("Straight line with half years", FRACTION, section=PLANT)
    def half_year_share(self) -> Expr:
        return (self.straight_share + previous(self.straight_share)) / 2

    @row("Written-down value", FRACTION, section=PLANT)
    def written_down_share(self) -> Expr:
        rate, year = self.depreciation_rate, self.operating_year
        return when(year > 0, rate * (1 - rate) ** (year - 1), 0)

    @row("MACRS over 5 years, if chosen", FRACTION, section=PLANT)
    def macrs_5_share(self) -> Expr:
        return self._if_chosen("macrs-5", at(self.macrs_5, self.operating_year))

    @row("MACRS over 7 years, if chosen", FRACTION, section=PLANT)
    def macrs_7_share(self) -> Expr:
        return self._if_chosen("macrs-7", at(self.macrs_7, self.operating_year))

    @row("MACRS over 15 years, if chosen", FRACTION, section=PLANT)
    def macrs_15_share(self) -> Expr:
        return self._if_chosen("macrs-15", at(self.macrs_15, self.operating_year))

    @row("Share written off, by the chosen method", FRACTION._replace(adds_up=True), section=PLANT, strong=True)
    def depreciation_share(self) -> Expr:
        shares = {STRAIGHT: self.straight_share, HALF_YEAR: self.half_year_share, WRITTEN_DOWN: self.written_down_share}
        macrs = self.macrs_5_share + self.macrs_7_share + self.macrs_15_share
        return by_choice(self.depreciation_method, {**shares, "any MACRS": macrs})

    @value("Years of straight line", YEARS, section=LATER)
    def replacement_straight_years(self) -> Expr:
        own = self.replacement_depreciation_years
        return when(exists(own), own, self.depreciation_years)

    @row("Straight line", MONEY, section=LATER)
    def replacement_straight(self) -> Expr:
        years = self.replacement_straight_years
        return when(years > 0, sum_between(self.replacement, self.year - years, self.year - 1) / years, 0)

    @row("Straight line with half years", MONEY, section=LATER)
    def replacement_half_year(self) -> Expr:
        return (self.replacement_straight + previous(self.replacement_straight)) / 2

    @row("Written-down value", MONEY, section=LATER)
    def replacement_written_down(self) -> Expr:
        rate = self.depreciation_rate
        return previous(self.replacement_written_down) * (1 - rate) + previous(self.replacement) * rate

    @row("MACRS over 5 years, if chosen", MONEY, section=LATER)
    def replacement_macrs_5(self) -> Expr:
        return self._if_chosen("macrs-5", phased(self.macrs_5, self.replacement))

    @row("MACRS over 7 years, if chosen", MONEY, section=LATER)
    def replacement_macrs_7(self) -> Expr:
        return self._if_chosen("macrs-7", phased(self.macrs_7, self.replacement))

    @row("MACRS over 15 years, if chosen", MONEY, section=LATER)
    def replacement_macrs_15(self) -> Expr:
        return self._if_chosen("macrs-15", phased(self.macrs_15, self.replacement))

    @row("Written off, by the chosen method", MONEY, section=LATER, strong=True)
    def replacement_depreciation(self) -> Expr:
        straight = exists(self.replacement_depreciation_years) | (self.depreciation_method == STRAIGHT)
        others = {
            HALF_YEAR: self.replacement_half_year,
            WRITTEN_DOWN: self.replacement_written_down,
            "any MACRS": self.replacement_macrs_5 + self.replacement_macrs_7 + self.replacement_macrs_15,
        }
        return when(straight, self.replacement_straight, by_choice(self.depreciation_method, others))

    @requirement(
        "Straight-line depreciation has its years",
        "depreciation_method is {depreciation_method}, which needs depreciation_years. Give a number of at least 1.",
    )
    def has_depreciation_years(self) -> Expr:
        method = self.depreciation_method
        return (self.depreciation_years > 0) | ((method != STRAIGHT) & (method != HALF_YEAR))

    @requirement(
        "Written-down-value depreciation has its rate",
        'depreciation_method is {depreciation_method}, which needs depreciation_rate. Give one, such as "40%".',
    )
    def has_depreciation_rate(self) -> Expr:
        return (self.depreciation_rate > 0) | (self.depreciation_method != WRITTEN_DOWN)
