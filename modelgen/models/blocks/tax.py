"""Income tax, with losses and credits used at once or carried forward."""

from modelgen.language import (
    BALANCE,
    FRACTION,
    MONEY,
    Block,
    Declaration,
    Expr,
    Input,
    Switch,
    maximum,
    minimum,
    previous,
    row,
    when,
)
from modelgen.models.blocks.plausibility import TAX_RATES

LOSSES, CREDITS, UNGEARED = "Losses carried forward", "Credits carried forward", "Tax with no debt"


class IncomeTax(Block):
    """Tax on the model's rows `taxable_income` and `tax_credit`."""

    conventions: tuple[str, ...] = (
        "Negative tax is a gain, as for an owner with other profits. If losses are carried forward, losses and then "
        "credits wait for later profit, with no time limit, and what is unused at the end is lost.",
    )
    taxable_income: Declaration
    tax_credit: Declaration

    tax_rate = Input("Income tax rate", FRACTION, section="Tax", plausible=TAX_RATES)
    carry_losses_forward = Switch(
        "Carry losses and credits forward", section="Tax", note="FALSE: the owner has other profits to set them against"
    )

    @row("Opening losses", BALANCE, section=LOSSES)
    def opening_losses(self) -> Expr:
        return previous(self.closing_losses)

    @row("Loss set aside", MONEY, section=LOSSES)
    def losses_added(self) -> Expr:
        return when(self.carry_losses_forward, maximum(-self.taxable_income, 0), 0)

    @row("Losses used", MONEY, section=LOSSES)
    def losses_used(self) -> Expr:
        return minimum(self.opening_losses, maximum(self.taxable_income, 0))

    @row("Closing losses", BALANCE, section=LOSSES, strong=True)
    def closing_losses(self) -> Expr:
        return self.opening_losses + self.losses_added - self.losses_used

    @row("Tax before credits", MONEY, section=LOSSES)
    def tax_before_credits(self) -> Expr:
        return (self.taxable_income + self.losses_added - self.losses_used) * self.tax_rate

    @row("Opening credits", BALANCE, section=CREDITS)
    def opening_credits(self) -> Expr:
        return previous(self.closing_credits)

    @row("Credits earned", MONEY, section=CREDITS)
    def credits_earned(self) -> Expr:
        return self.tax_credit

    @row("Credits used", MONEY, section=CREDITS)
    def credits_used(self) -> Expr:
        usable = minimum(self.opening_credits + self.credits_earned, self.tax_before_credits)
        return when(self.carry_losses_forward, usable, self.credits_earned)

    @row("Closing credits", BALANCE, section=CREDITS, strong=True)
    def closing_credits(self) -> Expr:
        return self.opening_credits + self.credits_earned - self.credits_used

    def tax_after_credits(self) -> Expr:
        return self.tax_before_credits - self.credits_used


class UngearedTax(IncomeTax):
    """Beside the tax that is paid, what would be paid with no debt: on `ungeared_income` and `ungeared_credit`."""

    ungeared_income: Declaration
    ungeared_credit: Declaration

    def _carried(self, balance: Expr, added: Expr) -> Expr:
        return when(self.carry_losses_forward, maximum(previous(balance) + added, 0), 0)

    @row("Losses carried forward", BALANCE, section=UNGEARED, after="ungeared_credit")
    def ungeared_losses(self) -> Expr:
        return self._carried(self.ungeared_losses, -self.ungeared_income)

    @row("Tax before credits", MONEY, section=UNGEARED, after="ungeared_losses")
    def ungeared_tax_before_credits(self) -> Expr:
        return (self.ungeared_income + self.ungeared_losses - previous(self.ungeared_losses)) * self.tax_rate

    @row("Credits carried forward", BALANCE, section=UNGEARED, after="ungeared_tax_before_credits")
    def ungeared_credits(self) -> Expr:
        return self._carried(self.ungeared_credits, self.ungeared_credit - self.ungeared_tax_before_credits)

    @row("Tax with no debt", MONEY, section=UNGEARED, strong=True, after="ungeared_credits")
    def ungeared_tax(self) -> Expr:
        used = self.ungeared_credit + previous(self.ungeared_credits) - self.ungeared_credits
        return self.ungeared_tax_before_credits - used
