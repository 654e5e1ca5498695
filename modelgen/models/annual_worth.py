from modelgen.language import (
    MONEY,
    YEAR,
    YEARS,
    Chart,
    Decision,
    Expr,
    Input,
    Model,
    ResultChart,
    annuity_value,
    between,
    by_sign,
    caution,
    check,
    fixed,
    in_words,
    level_payment,
    only_in,
    percent,
    present_value,
    result,
    row,
    sentence,
    text,
    value,
    when,
)
from modelgen.models.blocks.appraisal import CUMULATIVE_CASH_FLOW, NPV_PROFILE, Appraisal
from modelgen.models.blocks.plausibility import LIVES, InProportion


class AnnualWorth(Appraisal, InProportion, Model):
    """Equipment that is replaced again and again, judged by what it is worth in each year."""

    sections = ("Cash flows", "Appraisal", "Results")
    headline = ("annual_worth", "annual_capital_cost", "annual_salvage")
    decision = Decision("annual_worth")
    charts = (
        ResultChart("In each year", ("annual_benefit", "annual_salvage", "annual_capital_cost", "annual_worth")),
        Chart("Cash flow of one life", ("benefit", "salvage", "-capital_investment"), "stacked"),
        CUMULATIVE_CASH_FLOW,
        NPV_PROFILE,
    )
    conventions = (
        "The rows show one life. Annual worth is the same for any number of them, so it compares unequal lives.",
    )

    investment = Input("Investment", MONEY, section="Equipment", at_least=0, note="At the start of each life")
    annual_benefit = Input("Yearly benefit", MONEY, section="Equipment")
    salvage_value = Input(
        "Salvage value", MONEY, section="Equipment", default=0, at_least=0, note="At the end of each life"
    )
    life_years = Input("Life", YEARS, section="Equipment", plausible=LIVES)

    @value("Last year", YEAR, section="Timing")
    def last_year(self) -> Expr:
        return self.life_years

    @row("Investment", MONEY, section="Cash flows")
    def capital_investment(self) -> Expr:
        return self.investment * only_in(0)

    @row("Benefit", MONEY, section="Cash flows")
    def benefit(self) -> Expr:
        return self.annual_benefit * between(1, self.life_years)

    @row("Salvage value", MONEY, section="Cash flows")
    def salvage(self) -> Expr:
        return self.salvage_value * only_in(self.life_years)

    @row("Cash flow", MONEY, section="Appraisal", strong=True)
    def cash_flow(self) -> Expr:
        return self.benefit + self.salvage - self.capital_investment

    @result("Investment as an annuity", MONEY)
    def annual_capital_cost(self) -> Expr:
        return level_payment(self.discount_rate, self.life_years, self.investment)

    @result("Salvage as an annuity", MONEY)
    def annual_salvage(self) -> Expr:
        return level_payment(self.discount_rate, self.life_years, present_value(self.discount_rate, self.salvage))

    @result("Annual worth", MONEY, note="Benefit + salvage − investment, each by the year")
    def annual_worth(self) -> Expr:
        return self.annual_benefit + self.annual_salvage - self.annual_capital_cost

    @check("The annual worth has the same present value as the cash flow")
    def worth_agrees(self) -> Expr:
        worth = annuity_value(self.discount_rate, self.life_years, self.annual_worth)
        return self.agree(worth, self.npv, self.inflows_pv + self.outflows_pv)

    @caution(
        "The salvage value is no more than the investment",
        "salvage_value is {salvage_value}, more than the investment of {investment}. Check both.",
    )
    def salvage_fits_the_investment(self) -> Expr:
        return self.salvage_value <= self.investment

    @caution(
        "The benefit is in proportion to the investment",
        "annual_benefit of {annual_benefit} is out of proportion to an investment of {investment}. "
        "Check their units and zeros.",
    )
    def benefit_fits_the_investment(self) -> Expr:
        return self.in_proportion(abs(self.annual_benefit), self.investment)

    @sentence("Verdict")
    def verdict(self) -> Expr:
        return text(
            "Replacing it every ",
            fixed(self.life_years),
            when(self.life_years == 1, " year ", " years "),
            by_sign(self.annual_worth, "is worth it", "just breaks even", "is not worth it"),
            ": at a discount rate of ",
            percent(self.discount_rate),
            " it is worth ",
            in_words(self.annual_worth),
            " a year.",
        )
