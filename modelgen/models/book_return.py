from modelgen.language import (
    BALANCE,
    MONEY,
    NEGLIGIBLE,
    NOT_AVAILABLE,
    RATE,
    YEAR,
    YEARS,
    Chart,
    Decision,
    Expr,
    Input,
    Model,
    at,
    between,
    caution,
    check,
    exists,
    percent,
    result,
    rounded,
    row,
    sentence,
    text,
    total,
    value,
    when,
)
from modelgen.models.blocks.plausibility import LIVES, InProportion


class BookReturn(InProportion, Model):
    """The accountant's return: yearly net income over the average book value."""

    sections = ("Books", "Results")
    headline = ("return_on_book", "average_book_value")
    decision = Decision("return_on_book", viewpoint=("hurdle_rate",))
    charts = (
        Chart("Book value and depreciation", ("book_value", "accumulated_depreciation"), "stacked"),
        Chart("Net income against book value", ("book_value", "income")),
    )
    conventions = (
        "The investment is made in year 0 and depreciated in equal parts from year 1. Net income is after "
        "depreciation.",
        "Book value is averaged over year 0 and each year of depreciation. Nothing is discounted.",
    )

    investment = Input("Investment", MONEY, section="Project", at_least=0)
    net_income = Input("Net income in a year", MONEY, section="Project", note="After depreciation and tax")
    depreciation_years = Input("Depreciation period", YEARS, section="Project", plausible=LIVES)
    hurdle_rate = Input(
        "Hurdle rate",
        RATE,
        section="Appraisal",
        optional=True,
        note="The least return on book that you accept",
        plausible=(0, 1),
    )

    @value("Last year", YEAR, section="Timing")
    def last_year(self) -> Expr:
        return self.depreciation_years

    @row("Investment", BALANCE, section="Books")
    def gross_investment(self) -> Expr:
        return self.investment

    @row("Net income", MONEY, section="Books")
    def income(self) -> Expr:
        return self.net_income * between(1, self.depreciation_years)

    @row("Accumulated depreciation", BALANCE, section="Books")
    def accumulated_depreciation(self) -> Expr:
        return self.gross_investment * self.year / self.depreciation_years

    @row("Book value", BALANCE, section="Books", strong=True)
    def book_value(self) -> Expr:
        return self.gross_investment - self.accumulated_depreciation

    @result("Average book value", BALANCE)
    def average_book_value(self) -> Expr:
        return total(self.book_value) / (self.last_year + 1)

    @result("Return on book", RATE, note="Net income ÷ average book value")
    def return_on_book(self) -> Expr:
        return when(self.investment > 0, self.net_income / self.average_book_value, NOT_AVAILABLE)

    @check("The investment is written off in full")
    def written_off(self) -> Expr:
        return abs(at(self.book_value, self.last_year)) <= NEGLIGIBLE

    @caution(
        "The income is in proportion to the investment",
        "net_income of {net_income} is out of proportion to an investment of {investment}. "
        "Check their units and zeros.",
    )
    def income_fits_the_investment(self) -> Expr:
        return self.in_proportion(abs(self.net_income), self.investment)

    @sentence("Verdict")
    def verdict(self) -> Expr:
        side = when(rounded(self.return_on_book - self.hurdle_rate, 9) >= 0, ", which meets", ", which misses")
        judged = when(
            exists(self.hurdle_rate),
            text(side, " the hurdle of ", percent(self.hurdle_rate), "."),
            ". Type a hurdle on Inputs to judge it.",
        )
        stated = text("The return on book is ", percent(self.return_on_book), judged)
        return when(exists(self.return_on_book), stated, "With no investment there is no return on book.")
