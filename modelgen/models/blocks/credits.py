"""Investment and production tax credits."""

from modelgen.language import (
    FLAG,
    FRACTION,
    MONEY,
    PER_KWH,
    RATE,
    YEARS,
    Declaration,
    Expr,
    Input,
    rounded,
    row,
    when,
)
from modelgen.models.blocks.operating_years import ByOperatingYear

TAX_CREDITS = "Tax credits"
# Division leaves 0.0275 ÷ 0.001 a hair under 27.5, which would round down.
_SURE_DECIMALS = 8


class TaxCredits(ByOperatingYear):
    """Credits on the model's value `plant_cost` and its row `energy`."""

    plant_cost: Declaration
    energy: Declaration

    tax_credit_rate = Input(
        "Investment tax credit",
        FRACTION,
        section=TAX_CREDITS,
        default=0,
        plausible=(0, 0.7),
        note="Of the capital cost and interest during construction",
    )
    credit_basis_reduction = Input(
        "Basis reduction from the credit", FRACTION, section=TAX_CREDITS, default=0, note="50% in the United States"
    )
    production_credit = Input(
        "Production tax credit", PER_KWH, section=TAX_CREDITS, default=0, at_least=0, note="In the first operating year"
    )
    production_credit_escalation = Input(
        "Production credit: escalation", RATE, section=TAX_CREDITS, default=0, plausible=(-0.1, 0.15)
    )
    production_credit_years = Input(
        "Production credit: term", YEARS, section=TAX_CREDITS, default=0, at_least=0, needed_with=["production_credit"]
    )
    production_credit_rounding = Input(
        "Production credit: rounding",
        PER_KWH,
        section=TAX_CREDITS,
        default=0,
        at_least=0,
        typical=(0.0005, 0.002),
        note="Half up, after escalation; 0 for no rounding",
    )

    @row("Investment credit as a share of cost", FRACTION, section=TAX_CREDITS)
    def investment_credit_share(self) -> Expr:
        return when(self.operating_year == 1, self.evenly(self.tax_credit_rate), 0)

    @row("The production credit is paid", FLAG, section=TAX_CREDITS)
    def credit_running(self) -> Expr:
        return when(self.operating_year <= self.production_credit_years, self.operating, 0)

    @row("Production credit, unrounded", PER_KWH, section=TAX_CREDITS)
    def unrounded_credit(self) -> Expr:
        return self.production_credit * (1 + self.production_credit_escalation) ** self.age * self.credit_running

    @row("Production credit, rounded", PER_KWH, section=TAX_CREDITS)
    def credit_per_kwh(self) -> Expr:
        step = self.production_credit_rounding
        return when(
            step > 0, rounded(rounded(self.unrounded_credit / step, _SURE_DECIMALS)) * step, self.unrounded_credit
        )

    @row("Investment credit", MONEY, section=TAX_CREDITS)
    def investment_credit(self) -> Expr:
        return when(self.tax_credit_rate > 0, self.plant_cost * self.investment_credit_share, 0)

    @row("Production credit", MONEY, section=TAX_CREDITS)
    def production_credit_earned(self) -> Expr:
        return when(self.production_credit > 0, self.credit_per_kwh * self.energy, 0)

    @row("Tax credits", MONEY, section=TAX_CREDITS, strong=True)
    def tax_credit(self) -> Expr:
        return self.investment_credit + self.production_credit_earned
