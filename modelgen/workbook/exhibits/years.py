"""A dated scenario's rows by financial year."""

from modelgen.language import COUNT, FLAG, Expr, Timeline, at, flag, running_total
from modelgen.language.expressions import IN_USE, PERIOD, Call, Ref
from modelgen.language.spec import Quantity
from modelgen.workbook.display import FINANCIAL_YEAR
from modelgen.workbook.exhibits.members import Members, of
from modelgen.workbook.plan import Part
from modelgen.workbook.shape import Shape

YEAR_ROW = "_financial_year"
_PART_YEARS = 2  # a timeline starts and ends within a financial year


class FinancialYears:
    """An exhibit with a period for each financial year of `scenario`."""

    def __init__(self, key: str, shape: Shape, scenario: Part) -> None:
        timeline = scenario.spec.timeline
        assert timeline.financial_year
        self.members = members = Members(key, Timeline("Year", 1), shape.horizon + _PART_YEARS)
        self._scenario, self._years = scenario, of(scenario, timeline.financial_year)
        first = at(self._years, timeline.first)
        self.year = members.row("Financial year", FINANCIAL_YEAR, first + PERIOD - 1, name=YEAR_ROW)
        members.section = "Workings"
        count = members.row("Periods in the year", COUNT, self._added_up(of(scenario, IN_USE.name)))
        before = running_total(count) if timeline.first else running_total(count) - 1
        self._last = members.row("Last period of the year", COUNT, before)
        self._first = self._last - count + 1
        members.section = ""
        members.row("In use", FLAG, flag(count > 0), name=IN_USE.name)

    def figure(self, quantity: Quantity) -> Expr:
        """The year's total of a flow, the first figure of an opening balance, and the last of anything else."""
        figures = of(self._scenario, quantity.name)
        if quantity.unit.adds_up:
            return self._added_up(figures)
        return at(figures, self._first if _is_opening_balance(quantity) else self._last) * IN_USE

    def _added_up(self, figures: Expr) -> Expr:
        return Call("sum_where", figures, self._years, self.year)


def _is_opening_balance(quantity: Quantity) -> bool:
    """Whether its rule is previous(some row), which the compiler multiplies by the flag "In use"."""
    match quantity.expr:
        case Call(op="*", args=(Call(op="previous"), Ref())) | Call(op="previous"):
            return True
    return False
