"""Discounting a cash flow."""

from modelgen.language import (
    BALANCE,
    FACTOR,
    MONEY,
    NEGLIGIBLE,
    RATE,
    Block,
    Constant,
    Declaration,
    Expr,
    Input,
    Operand,
    check,
    present_value,
    result,
    row,
    total,
)
from modelgen.models.blocks.plausibility import DISCOUNT_RATES


class Tolerant(Block):
    """Comparing amounts that are equal but for the last digits of floating-point arithmetic."""

    precision = Constant(
        "Tolerance of checks", FACTOR._replace(decimals=9), 1e-9, note="As a share of the amounts compared"
    )

    def agree(self, first: Expr, second: Operand, size: Operand) -> Expr:
        return abs(first - second) <= NEGLIGIBLE + self.precision * size


class Discounting(Tolerant):
    """The net present value of the model's row `cash_flow`."""

    conventions: tuple[str, ...] = ("Cash moves at the end of each year. Year 0 is not discounted.",)
    cash_flow: Declaration

    discount_rate = Input(
        "Discount rate",
        RATE,
        section="Appraisal",
        note="The return that the money could earn elsewhere",
        plausible=DISCOUNT_RATES,
    )

    def worth_today(self, rate: Expr, flows: Expr) -> Expr:
        """At a yearly rate. A model with shorter periods overrides this."""
        return present_value(rate, flows)

    @row("Discount factor", FACTOR, section="Appraisal")
    def discount_factor(self) -> Expr:
        return 1 / (1 + self.discount_rate) ** self.year

    @row("Discounted cash flow", MONEY, section="Appraisal", strong=True)
    def discounted_cash_flow(self) -> Expr:
        return self.cash_flow * self.discount_factor

    @result("Net present value", BALANCE, note="The sum of the discounted cash flow")
    def npv(self) -> Expr:
        return total(self.discounted_cash_flow)

    @check("The NPV matches the NPV function")
    def npv_agrees(self) -> Expr:
        return self.agree(self.npv, self.worth_today(self.discount_rate, self.cash_flow), abs(self.npv))
