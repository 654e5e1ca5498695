"""Calendar and financial years: those that a case names, and a dated scenario's rows by year."""

from collections.abc import Sequence

from modelgen.language import COUNT, FLAG, Expr, Timeline, at, flag, floor, running_total
from modelgen.language.expressions import IN_USE, PERIOD, Call, Ref
from modelgen.language.spec import Quantity
from modelgen.workbook.display import FINANCIAL_YEAR
from modelgen.workbook.exhibits.members import Members, of
from modelgen.workbook.plan import Part
from modelgen.workbook.shape import Shape

CALENDAR, YEAR_ROW = "calendar", "_financial_year"
_PART_YEARS = 2  # a timeline starts and ends within a financial year


def year_zero(members: Members, shape: Shape) -> Ref:
    display = shape.display
    assert display.first_year is not None
    return members.constant("_year_0", "Year 0", display.year_unit, display.first_year - shape.spec.timeline.first)


def calendar_parts(shape: Shape, scenarios: Sequence[Part]) -> list[Part]:
    """The year of each period of each scenario, if that depends on how many periods it has a year."""
    timeline = shape.spec.timeline
    if not (shape.display.start_year and timeline.per_year):
        return []
    members = Members(CALENDAR, Timeline(timeline.label, timeline.first), shape.periods)
    for part in scenarios:
        year = year_zero(members, shape) - floor(-PERIOD / of(part, timeline.per_year))
        members.row(part.title, shape.display.year_unit, year, name=calendar_row(part))
    return [members.compiled("Year of each period")]


def calendar_row(scenario: Part) -> str:
    return "year_in_" + scenario.key.replace(" ", "_")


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
