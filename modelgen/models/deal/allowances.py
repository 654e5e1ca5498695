"""What share of the basis is written off in each period, by class of asset, and the depreciation of replacements."""

from modelgen.language import (
    FRACTION,
    MONEY,
    YEARS,
    Choice,
    Declaration,
    Expr,
    Input,
    Lines,
    Operand,
    Switch,
    at,
    by_choice,
    flag,
    in_period,
    phased,
    previous,
    requirement,
    row,
    sum_between,
    total,
    value,
    when,
)
from modelgen.models.blocks.depreciation import HALF_YEAR, LATER, PLANT, STRAIGHT, WRITTEN_DOWN, DepreciationMethods
from modelgen.models.deal.timing import ByPeriod

SCHEDULE = "Depreciation schedule"
SHARES = FRACTION._replace(adds_up=True)
MACRS = ("macrs-5", "macrs-7", "macrs-15")


def half_years(year: Expr, years: Expr) -> Expr:
    """An operating year's share under straight line with half a year at each end."""
    return when((year > 0) & (years > 0), (flag(year <= years) + flag((year > 1) & (year <= years + 1))) / 2 / years, 0)


def with_bonus(share: Expr, bonus: Expr, year: Expr) -> Expr:
    """The bonus is taken in the first operating year, and the rest follows the method."""
    return (1 - bonus) * share + when(year == 1, bonus, 0)


class AssetClass(ByPeriod):
    """A part of the basis with a method of its own."""

    macrs_5: Declaration
    macrs_7: Declaration
    macrs_15: Declaration

    share = Input("Share of the basis", FRACTION)
    method = Choice("Depreciation method", (STRAIGHT, HALF_YEAR, WRITTEN_DOWN, *MACRS))
    years = Input("Years of depreciation", YEARS, default=0, at_least=0, typical=(1, 30), note="For the straight lines")
    rate = Input("Rate of depreciation", FRACTION, default=0, below=1, note="For written-down-value")
    bonus = Input("Bonus depreciation", FRACTION, default=0, note="Written off in the first operating year")

    @row("Straight line, if chosen", FRACTION, section=PLANT)
    def straight_share(self) -> Expr:
        year = self.operating_year
        whole_years = when((year > 0) & (year <= self.years), 1 / self.years, 0)
        return by_choice(self.method, {STRAIGHT: whole_years, HALF_YEAR: half_years(year, self.years), "any other": 0})

    @row("MACRS, if chosen", FRACTION, section=PLANT)
    def macrs_share(self) -> Expr:
        tables = zip(MACRS, (self.macrs_5, self.macrs_7, self.macrs_15), strict=True)
        shares = {method: at(table, self.operating_year) for method, table in tables}
        return by_choice(self.method, {**shares, "any other": 0})

    @row("Share for the operating year", FRACTION, section=PLANT)
    def yearly_share(self) -> Expr:
        written_down = self.rate * (1 - self.rate) ** self.age * self.operating
        return when(self.method == WRITTEN_DOWN, written_down, self.straight_share + self.macrs_share)

    @row("{name}", SHARES, section=SCHEDULE)
    def written_off(self) -> Expr:
        return self.evenly(self.share * with_bonus(self.yearly_share, self.bonus, self.operating_year))

    @requirement("Has its years", "method is {method}, which needs years. Give a number of at least 1.")
    def has_years(self) -> Expr:
        return (self.years > 0) | ((self.method != STRAIGHT) & (self.method != HALF_YEAR)) | (self.share == 0)

    @requirement("Has its rate", 'method is {method}, which needs rate. Give one, such as "40%".')
    def has_rate(self) -> Expr:
        return (self.rate > 0) | (self.method != WRITTEN_DOWN) | (self.share == 0)


class Allowances(ByPeriod, DepreciationMethods):
    """A replacement is spent evenly through its year, so a year's lag is a lag of that many periods."""

    precision: Declaration

    bonus_depreciation = Input(
        "Bonus depreciation",
        FRACTION,
        section="Tax",
        default=0,
        note="Written off in the first operating year. An asset class has its own",
    )
    write_off_at_end = Switch(
        "Write off what is left at the end", section="Tax", note="FALSE: depreciation not taken by then is lost"
    )

    @row("Straight line with half years", FRACTION, section=PLANT)
    def half_year_share(self) -> Expr:
        return half_years(self.operating_year, self.depreciation_years)

    @row("Share for the operating year, by the chosen method", FRACTION, section=PLANT, strong=True)
    def depreciation_share(self) -> Expr:
        return super().depreciation_share

    @value("Replacements over the life", MONEY, section=LATER, after="replacement_straight_years")
    def total_replacements(self) -> Expr:
        return total(self.replacement)

    @row("Straight line", MONEY, section=LATER)
    def replacement_straight(self) -> Expr:
        start, periods = self.timing.year_start, self.replacement_straight_years * self.timing.periods_per_year
        spent = sum_between(self.replacement, start - periods, start - 1)
        return when((self.total_replacements > 0) & (periods > 0), spent / periods, 0)

    @row("Straight line with half years, if chosen", MONEY, section=LATER)
    def replacement_half_year(self) -> Expr:
        a_year_ago = in_period(self.replacement_straight, self.period - self.timing.periods_per_year)
        return self._if_chosen(HALF_YEAR, (self.replacement_straight + a_year_ago) / 2)

    @row("Written-down value", MONEY, section=LATER)
    def replacement_written_down(self) -> Expr:
        new_year = self.period == self.timing.year_start
        return when(new_year, super().replacement_written_down, previous(self.replacement_written_down))

    @row("MACRS over 5 years, if chosen", MONEY, section=LATER)
    def replacement_macrs_5(self) -> Expr:
        return self._if_chosen("macrs-5", self._by_table(self.macrs_5))

    @row("MACRS over 7 years, if chosen", MONEY, section=LATER)
    def replacement_macrs_7(self) -> Expr:
        return self._if_chosen("macrs-7", self._by_table(self.macrs_7))

    @row("MACRS over 15 years, if chosen", MONEY, section=LATER)
    def replacement_macrs_15(self) -> Expr:
        return self._if_chosen("macrs-15", self._by_table(self.macrs_15))

    def _by_table(self, table: Expr) -> Expr:
        return phased(table, self.replacement, every=self.timing.periods_per_year)

    @value("Share of the basis in asset classes", FRACTION, section=SCHEDULE)
    def classed_share(self) -> Operand:
        return self.asset_classes.total(lambda assets: assets.share)

    @row("Plant, outside any asset class", SHARES, section=SCHEDULE)
    def unclassed_share(self) -> Expr:
        yearly = with_bonus(self.depreciation_share, self.bonus_depreciation, self.operating_year)
        return self.evenly((1 - self.classed_share) * yearly)

    asset_classes = Lines(AssetClass, "Asset classes")

    @row("Share of the basis", SHARES, section=SCHEDULE)
    def scheduled_share(self) -> Expr:
        return self.unclassed_share + self.asset_classes.total(lambda assets: assets.written_off)

    @value("Share that is left at the end", FRACTION, section=SCHEDULE)
    def share_left(self) -> Expr:
        return 1 - total(self.scheduled_share)

    @value("Replacements that are left at the end", MONEY, section=SCHEDULE)
    def replacements_left(self) -> Expr:
        return self.total_replacements - total(self.replacement_depreciation)

    @row("Share of the basis, with any final write-off", SHARES, section=SCHEDULE, strong=True)
    def share_written_off(self) -> Expr:
        return self.scheduled_share + when(self.write_off_at_end, self.share_left * self.timing.closing, 0)

    @row("Replacements, with any final write-off", MONEY, section=SCHEDULE, strong=True)
    def replacements_written_off(self) -> Expr:
        last = self.replacements_left * self.timing.closing
        return self.replacement_depreciation + when(self.write_off_at_end, last, 0)

    @requirement(
        "The asset classes fit in the basis",
        "the shares of asset_classes add up to {classed_share}. Make them 100% or less: the rest follows "
        "depreciation_method.",
    )
    def classes_fit(self) -> Expr:
        return self.classed_share <= 1 + self.precision
