from modelgen.language import (
    MONEY,
    RATE,
    YEAR,
    YEARS,
    Alias,
    Chart,
    Expr,
    Input,
    Model,
    between,
    by_sign,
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


class Bond(Appraisal, Model):
    """A bond with yearly coupons, bought at the market price and held until it is redeemed."""

    sections = ("Cash flows", "Appraisal", "Results")
    headline = ("fair_value", "npv", "yield_to_maturity")
    charts = (Chart("Cash flow, and what it is worth today", ("cash_flow", "discounted_cash_flow")), NPV_PROFILE)
    conventions = ("The bond is bought just after a coupon, so the next comes in a year.",)

    face_value = Input("Face value", MONEY, section="Bond", at_least=0)
    coupon_rate = Input("Coupon rate", RATE, section="Bond", at_least=0)
    years_remaining = Input("Years to redemption", YEARS, section="Bond")
    market_price = Input("Market price", MONEY, section="Bond", at_least=0)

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
