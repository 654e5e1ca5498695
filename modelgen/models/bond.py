from modelgen.language import (
    MONEY,
    RATE,
    YEAR,
    YEARS,
    Alias,
    Chart,
    Constant,
    Expr,
    Input,
    Model,
    between,
    by_sign,
    caution,
    exists,
    in_words,
    only_in,
    percent,
    result,
    row,
    sentence,
    text,
    value,
)
from modelgen.models.blocks.appraisal import NPV_PROFILE, Appraisal
from modelgen.models.blocks.plausibility import LIVES, LOAN_RATES


class Bond(Appraisal, Model):
    """A bond with yearly coupons, bought at the market price and held until it is redeemed."""

    sections = ("Cash flows", "Appraisal", "Results")
    headline = ("fair_value", "npv", "yield_to_maturity")
    charts = (Chart("Cash flow, and what it is worth today", ("cash_flow", "discounted_cash_flow")), NPV_PROFILE)
    conventions = ("The bond is bought just after a coupon, so the next comes in a year.",)

    face_value = Input("Face value", MONEY, section="Bond", at_least=0)
    coupon_rate = Input("Coupon rate", RATE, section="Bond", at_least=0, plausible=LOAN_RATES)
    years_remaining = Input("Years to redemption", YEARS, section="Bond", plausible=LIVES)
    market_price = Input("Market price", MONEY, section="Bond", at_least=0)

    _least_yield = Constant("Lowest plausible yield", RATE, -0.05)
    _most_yield = Constant("Highest plausible yield", RATE, 0.5, note="Beyond either, a warning")

    yield_to_maturity = Alias("irr", "Yield to maturity")

    @value("Last year", YEAR, section="Timing")
    def last_year(self) -> Expr:
        return self.years_remaining

    @row("Price", MONEY, section="Cash flows")
    def price(self) -> Expr:
        return self.market_price * only_in(0)

    @row("Coupons", MONEY, section="Cash flows")
    def coupons(self) -> Expr:
        return self.face_value * self.coupon_rate * between(1, self.years_remaining)

    @row("Redemption", MONEY, section="Cash flows")
    def redemption(self) -> Expr:
        return self.face_value * only_in(self.years_remaining)

    @row("Cash flow", MONEY, section="Appraisal", strong=True)
    def cash_flow(self) -> Expr:
        return self.coupons + self.redemption - self.price

    @result("Value of the bond", MONEY, note="Its coupons and redemption, discounted")
    def fair_value(self) -> Expr:
        return self.npv + self.market_price

    @caution(
        "The price is in proportion to the face value",
        "market_price of {market_price} for a face_value of {face_value} is a yield of {irr}. "
        "Give both for the same holding, and the price as an amount, not as a percentage of par.",
    )
    def price_fits_the_bond(self) -> Expr:
        return ~exists(self.irr) | ((self.irr >= self._least_yield) & (self.irr <= self._most_yield))

    @sentence("Verdict")
    def verdict(self) -> Expr:
        return text(
            by_sign(self.npv, "Buy", "A fair price", "Don't buy"),
            ": at a discount rate of ",
            percent(self.discount_rate),
            " the bond is worth ",
            in_words(self.fair_value),
            ", and it costs ",
            in_words(self.market_price),
            ".",
        )
