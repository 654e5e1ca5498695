from modelgen.language import (
    MONEY,
    YEAR,
    Chart,
    Expr,
    Model,
    ResultChart,
    Yearly,
    exists,
    fixed,
    length,
    row,
    sentence,
    text,
    value,
    when,
)
from modelgen.models.blocks import appraisal


class CashFlowAppraisal(appraisal.Appraisal, Model):
    """Any yearly cash flow, judged by every method."""

    sections = ("Appraisal", "Results")
    charts = (
        Chart("Cash flow, and what it is worth today", ("cash_flow", "discounted_cash_flow")),
        appraisal.CUMULATIVE_CASH_FLOW,
        appraisal.NPV_PROFILE,
        ResultChart("Rates of return", ("irr", "external_rate_of_return")),
    )
    conventions = ("The project ends with the last entry of its cash flow, even if that is 0.",)

    cash_flows = Yearly("Cash flow", MONEY, section="Project", note="Money spent is negative")

    @value("Last year", YEAR, section="Timing")
    def last_year(self) -> Expr:
        return length(self.cash_flows) - 1

    @row("Cash flow", MONEY, section="Appraisal", strong=True)
    def cash_flow(self) -> Expr:
        return self.cash_flows

    @sentence("Verdict")
    def verdict(self) -> Expr:
        recovered = when(
            exists(self.payback),
            text(" It is paid back in ", fixed(self.payback, 2), " years."),
            " It is never paid back.",
        )
        return text(self.verdict_on("the project"), recovered)
