from modelgen.language import (
    FACTOR,
    FLAG,
    FRACTION,
    KWH,
    MONEY,
    PER_KWH,
    RATE,
    YEAR,
    YEARS,
    Alias,
    Chart,
    Expr,
    Input,
    Model,
    Switch,
    caution,
    flag,
    in_words,
    only_in,
    present_value,
    previous,
    result,
    row,
    sentence,
    text,
    total,
    value,
    when,
)
from modelgen.models.blocks.appraisal import Appraisal
from modelgen.models.blocks.depreciation import StraightLine
from modelgen.models.blocks.levelised_cost import LevelisedCost
from modelgen.models.blocks.plausibility import ESCALATION, LIVES, TAX_CREDITS, TAX_RATES, InProportion


class Efficiency(StraightLine, Appraisal, LevelisedCost, InProportion, Model):
    """An upgrade that saves energy, with a tax credit and depreciation."""

    sections = ("Cash flows", "Appraisal", "Results")
    headline = ("npv", "npv_without_incentives", "payback")
    charts = (
        Chart("Where the cash comes from", ("savings", "tax_benefits", "-capital_investment"), "stacked"),
        *Appraisal.charts,
    )
    conventions = (
        "Savings start in year 0 and are not taxed, so a life of 15 years ends in year 14.",
        "If they start in year 1 instead, so do the life and the depreciation. Prices still escalate from year 0.",
    )

    investment = Input("Investment", MONEY, section="Upgrade", at_least=0, note="In year 0")
    life_years = Input("Life", YEARS, section="Upgrade", note="Years of savings", plausible=LIVES)
    savings_from_year_1 = Switch(
        "Savings start in year 1", section="Upgrade", note="TRUE as in most textbooks; FALSE starts them in year 0"
    )
    energy_saved = Input("Energy saved in a year", KWH, section="Savings", at_least=0)
    energy_price = Input("Energy price in year 0", PER_KWH, section="Savings", at_least=0)
    other_savings = Input("Other savings in year 0", MONEY, section="Savings", default=0, note="Such as upkeep")
    savings_escalation = Input("Escalation of savings", RATE, section="Savings", plausible=ESCALATION)
    tax_credit_rate = Input("Investment tax credit", FRACTION, section="Tax", default=0, plausible=TAX_CREDITS)
    depreciation_years = Input(
        "Depreciation period",
        YEARS,
        section="Tax",
        note="Straight line, from the first year of savings",
        plausible=LIVES,
    )
    tax_rate = Input("Income tax rate", FRACTION, section="Tax", plausible=TAX_RATES)

    cost_of_saved_energy = Alias("lcoe", "Levelised cost of saved energy")

    @value("Last year", YEAR, section="Timing")
    def last_year(self) -> Expr:
        return when(self.savings_from_year_1, self.life_years, self.life_years - 1)

    @row("The upgrade is saving", FLAG, section="Timing")
    def saving(self) -> Expr:
        return flag(self.year >= flag(self.savings_from_year_1))

    @row("Investment", MONEY, section="Cash flows")
    def capital_investment(self) -> Expr:
        return self.investment * only_in(0)

    @row("Savings", MONEY, section="Cash flows")
    def savings(self) -> Expr:
        return (self.energy * self.energy_price + self.other_savings * self.saving) * self.escalation

    @row("Tax benefits", MONEY, section="Cash flows")
    def tax_benefits(self) -> Expr:
        return self.tax_credit + self.depreciation * self.tax_rate

    @row("Cash flow", MONEY, section="Appraisal", strong=True)
    def cash_flow(self) -> Expr:
        return self.savings + self.tax_benefits - self.capital_investment

    @row("Energy saved", KWH, section="Savings and tax")
    def energy(self) -> Expr:
        return self.energy_saved * self.saving

    @row("Escalation factor", FACTOR, section="Savings and tax")
    def escalation(self) -> Expr:
        return (1 + self.savings_escalation) ** self.year

    @row("Tax credit", MONEY, section="Savings and tax")
    def tax_credit(self) -> Expr:
        return self.capital_investment * self.tax_credit_rate

    @row("Investment put to use", MONEY, section="Savings and tax")
    def put_to_use(self) -> Expr:
        return when(self.savings_from_year_1, previous(self.capital_investment), self.capital_investment)

    @row("Depreciation", MONEY, section="Savings and tax")
    def depreciation(self) -> Expr:
        return self.straight_line(self.put_to_use, self.depreciation_years)

    @row("Investment less other savings", MONEY, section="Returns workings")
    def lifetime_costs(self) -> Expr:
        return self.capital_investment - self.other_savings * self.saving * self.escalation

    @result("NPV without the tax credit", MONEY, after="npv")
    def npv_without_credit(self) -> Expr:
        return self.npv - present_value(self.discount_rate, self.tax_credit)

    @result("NPV without any tax benefit", MONEY, after="npv_without_credit")
    def npv_without_incentives(self) -> Expr:
        return self.npv - present_value(self.discount_rate, self.tax_benefits)

    @caution(
        "The savings are in proportion to the investment",
        "energy_saved of {energy_saved} kWh at {energy_price} is out of proportion to an investment of {investment}. "
        "Check their units and zeros.",
    )
    def savings_fit_the_investment(self) -> Expr:
        return self.in_proportion(self.energy_saved * self.energy_price + self.other_savings, self.investment)

    @sentence("Verdict")
    def verdict(self) -> Expr:
        without_incentives = text(
            " Without the tax credit it is ",
            in_words(self.npv_without_credit),
            ", and without any tax benefit ",
            in_words(self.npv_without_incentives),
            when(
                self.npv_without_incentives > 0,
                ": it needs no incentive.",
                when(self.npv > 0, ": it needs the incentives.", "."),
            ),
        )
        return text(self.verdict_on("the upgrade"), when(total(self.tax_benefits) != 0, without_incentives, ""))
