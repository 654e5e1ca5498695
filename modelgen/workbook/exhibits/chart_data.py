"""What the charts draw, as rows of the sheet "Chart data": live, and scaled to lakhs, crores or millions."""

from collections.abc import Sequence
from typing import NamedTuple

from modelgen.language import (
    COUNT,
    NEGLIGIBLE,
    NUMBER,
    RATE,
    RATIO,
    Chart,
    Expr,
    RateChart,
    ResultChart,
    Timeline,
    at,
    exists,
    highest,
    maximum,
    month_of,
    present_value,
    when,
    xnpv,
    year_of,
)
from modelgen.language.expressions import IN_USE, PERIOD, Call, Ref
from modelgen.language.presentation import AnyChart
from modelgen.language.spec import Quantity
from modelgen.language.units import TEXT
from modelgen.language.wording import SCENARIO_NAME
from modelgen.workbook.display import FINANCIAL_YEAR
from modelgen.workbook.exhibits.chart_rows import ChartRows
from modelgen.workbook.exhibits.members import Members, of, side_by_side
from modelgen.workbook.exhibits.years import FinancialYears, year_zero
from modelgen.workbook.plan import ChartPlan, ChartSeries, Part, Plan
from modelgen.workbook.shape import Shape

MOST_SCENARIOS_DRAWN = 8
RATES_DRAWN = 16
BY_PERIOD, BY_YEAR, BY_RATE = "by period", "by year", "by rate"
_MOST_NAMES_IN_A_KEY = 3
_MOST_NAMED_LABELS, _MOST_NUMBERED_LABELS, _LABEL_STEPS = 10, 20, (1, 2, 5, 12, 24, 60, 120, 600)


class _Drawn(NamedTuple):
    name: str
    values: Ref
    categories: Ref
    as_line: bool = False


class _Sketch(NamedTuple):
    """A chart whose rows have no cells yet."""

    kind: str
    rows: ChartRows
    lines: list[_Drawn]
    category_title: str
    in_financial_years: bool = False
    label_step: int | None = None


class ChartData:
    def __init__(self, shape: Shape, scenarios: Sequence[Part]) -> None:
        self._shape, self._base, self._scenarios = shape, scenarios[0], scenarios
        self._timeline = self._base.spec.timeline
        self._members: dict[str, Members] = {}
        self._years: FinancialYears | None = None
        self._times: dict[str, Ref] = {}
        self._sketches = [(chart.title, self._sketch(chart)) for chart in _charts_of(self._base)]
        # A block that runs down the page goes last, where it has room.
        in_order = sorted(self._members.values(), key=lambda members: members.timeline.down_the_page)
        self.parts = [members.compiled() for members in in_order]

    def charts(self, plan: Plan) -> list[ChartPlan]:
        """Once the parts have been placed."""
        charts = []
        for title, sketch in self._sketches:
            key, rows = sketch.rows.members.key, sketch.rows
            series = tuple(
                ChartSeries(name, plan.places[key, values.name], plan.places[key, categories.name], as_line)
                for name, values, categories, as_line in sketch.lines
            )
            unit_cell = plan.places.get((key, rows.unit_title or ""))
            chart = ChartPlan(title, sketch.kind, series, sketch.category_title, rows.unit, unit_cell)
            charts.append(chart._replace(in_financial_years=sketch.in_financial_years, label_step=sketch.label_step))
        return charts

    def _sketch(self, chart: AnyChart) -> _Sketch:
        if isinstance(chart, RateChart):
            return self._by_rate(chart)
        if isinstance(chart, ResultChart):
            return self._by_result(chart)
        return self._lines(chart) if chart.kind == "lines" or chart.every_scenario else self._columns(chart)

    def _columns(self, chart: Chart) -> _Sketch:
        spec, signed = self._base.spec, chart.rows + chart.lines
        quantities = [spec[name.lstrip("-")] for name in signed]
        offset: Expr | None
        if self._timeline.financial_year:
            years = self._financial_years()
            members, offset, unit = years.members, years.year - PERIOD, FINANCIAL_YEAR
            members.section = chart.title
            figures: list[Expr] = [members.row(q.label, q.unit, years.figure(q)) for q in quantities]
            gaps = [False] * len(figures)
        else:
            members, unit = self._by_period(), self._shape.display.year_unit
            offset, figures = self._year_offset(), [of(self._base, quantity.name) for quantity in quantities]
            if offset is not None and self._timeline.per_year:
                offset = when(of(self._base, self._timeline.per_year) == 1, offset, 0)
            gaps = [quantity.may_be_missing for quantity in quantities]
        rows = ChartRows(members, self._shape, chart.title, quantities[0].unit, figures)
        filled = [when(exists(row), row, 0) if gap else row for row, gap in zip(figures, gaps, strict=True)]
        # A line can't be left undrawn, so one that doesn't always exist sets the chart's periods.
        ending = next((row for row, gap in list(zip(figures, gaps, strict=True))[len(chart.rows) :] if gap), None)
        first, last = window = rows.window(rows.is_visible(filled) if ending is None else exists(ending))
        title = self._timeline.label if offset is None else unit.label.capitalize()
        along = rows.categories(title, COUNT if offset is None else unit, window, offset)
        inside, lines = (PERIOD >= first) & (PERIOD <= last), []  # noqa: SIM300
        for name, quantity, row, gap, heights in zip(signed, quantities, figures, gaps, filled, strict=True):
            if name in chart.lines:
                drawn = rows.late_line(quantity.label, row, inside & exists(row) if gap else inside, first)
            else:
                height = rows.scaled(-heights if name.startswith("-") else heights)
                drawn = members.row(quantity.label, rows.unit, height if ending is None else when(inside, height, 0))
            lines.append(_Drawn(quantity.label, drawn, along, name in chart.lines))
        named = offset is not None
        # With a number of periods a year that may change, the periods drawn say little of those in use.
        step = None if self._timeline.per_year else _label_step(members.periods, named)
        return _Sketch(chart.kind, rows, lines, "" if named else title, named and unit is FINANCIAL_YEAR, step)

    def _lines(self, chart: Chart) -> _Sketch:
        spec, signed = self._base.spec, chart.rows + chart.lines
        if chart.every_scenario:
            drawn = [(title, part, signed[0]) for title, part in self._distinct(signed[0].lstrip("-"))]
        else:
            drawn = [(spec[name.lstrip("-")].label, self._base, name) for name in signed]
        figures = [of(part, name.lstrip("-")) for _, part, name in drawn]
        rows = ChartRows(self._by_period(), self._shape, chart.title, spec[signed[0].lstrip("-")].unit, figures)
        lines = [
            self._line(rows, title, part, spec[name.lstrip("-")], below=name.startswith("-"))
            for title, part, name in drawn
        ]
        timeline, display = self._timeline, self._shape.display
        title = "" if display.start_year or timeline.ends else "Year" if timeline.per_year else timeline.label
        return _Sketch("lines", rows, lines, title, display.year_unit is FINANCIAL_YEAR)

    def _line(self, rows: ChartRows, title: str, part: Part, quantity: Quantity, *, below: bool) -> _Drawn:
        """A line of amounts runs for as long as its scenario. Any other, such as cover, has no zeros at its ends."""
        figures, time = of(part, quantity.name), self._time(part)
        signed = -figures if below else figures
        if quantity.unit.grouped and not quantity.may_be_missing:
            # What rounding leaves of a repaid loan would stretch the axis below zero.
            height = rows.scaled(signed) * (abs(figures) > NEGLIGIBLE)
            return _Drawn(title, rows.line(title, rows.unit, height, of(part, IN_USE.name), None), time)
        seen = exists(figures) if quantity.may_be_missing else figures != 0
        first, last = rows.window(seen)
        seen = seen if quantity.may_be_missing else (PERIOD >= first) & (PERIOD <= last)  # noqa: SIM300
        along = rows.line(f"{title}: time", NUMBER, time, seen, (first, at(time, first)))
        opening = rows.scaled(-at(figures, first) if below else at(figures, first))
        return _Drawn(title, rows.line(title, rows.unit, rows.scaled(signed), seen, (first, opening)), along)

    def _time(self, part: Part) -> Ref:
        """Where each of a scenario's periods lies along the axis of a line chart. Unused ones stay at the last."""
        if part.key not in self._times:
            members, timeline, offset = self._by_period(), self._timeline, self._year_offset()
            time = PERIOD if offset is None else PERIOD + offset
            if timeline.ends:
                months = members.constant("_months_a_year", "Months in a year, for charts", COUNT, 12)
                time = year_of(of(part, timeline.ends)) + month_of(of(part, timeline.ends)) / months
            elif timeline.per_year:
                time = PERIOD / of(part, timeline.per_year)
                time = time if offset is None else time + offset
            held = when(of(part, IN_USE.name), time, Call("previous", members.next))
            chart, members.section = members.section, "Axis of the line charts"
            self._times[part.key], members.section = members.row(part.title, NUMBER, held), chart
        return self._times[part.key]

    def _by_rate(self, chart: RateChart) -> _Sketch:
        base, members = self._base, self._part(BY_RATE, Timeline("Point"), RATES_DRAWN)
        note = "The NPV chart runs to this many times the discount rate or the IRR"
        reach = members.constant("_reach", "NPV chart: range of rates", RATIO, 2, note)
        note = "Used if the discount rate and the IRR are both lower"
        rates = [members.constant("_least_rate", "NPV chart: minimum rate", RATE, 0.05, note), of(base, chart.rate)]
        if (decision := base.spec.model.decision) and decision.irr:
            rates.append(when(exists(of(base, decision.irr)), of(base, decision.irr), 0))
        rows = ChartRows(members, self._shape, chart.title, base.spec[chart.row].unit, [of(base, chart.row)])
        top = members.value("Highest rate drawn", RATE, maximum(*rates) * reach)
        rate = members.row("Discount rate", RATE, top * PERIOD / highest(PERIOD))
        lines, per_year = [], self._timeline.per_year
        for title, part in self._distinct(chart.row):
            if self._timeline.ends:
                worth = xnpv(rate, of(part, chart.row), of(part, self._timeline.ends))
            else:
                a_period = (1 + rate) ** (1 / of(part, per_year)) - 1 if per_year else rate
                worth = present_value(a_period, of(part, chart.row))
            lines.append(_Drawn(title, members.row(title, rows.unit, rows.scaled(worth)), rate))
        return _Sketch("scatter", rows, lines, "Discount rate")

    def _by_result(self, chart: ResultChart) -> _Sketch:
        scenarios, quantities = self._scenarios[:MOST_SCENARIOS_DRAWN], [self._base.spec[n] for n in chart.results]
        members = self._part(f"results {len(self._members)}", Timeline("Scenario", 1), len(scenarios))
        members.section = chart.title
        names = members.row("Name", TEXT, side_by_side(scenarios, SCENARIO_NAME.name))
        figures = [
            members.row(q.label, q.unit._replace(adds_up=False), side_by_side(scenarios, q.name)) for q in quantities
        ]
        rows, lines = ChartRows(members, self._shape, chart.title, quantities[0].unit, figures), []
        for quantity, row in zip(quantities, figures, strict=True):
            height = when(exists(row), rows.scaled(row), 0) if quantity.may_be_missing else rows.scaled(row)
            lines.append(_Drawn(quantity.label, members.row(f"{quantity.label}, as drawn", rows.unit, height), names))
        return _Sketch("comparison", rows, lines, "")

    def _distinct(self, name: str) -> list[tuple[str, Part]]:
        """One scenario for each different line that this row gives, under the names of all that share it."""
        distinct, drawn = [], filter(None, [name, self._timeline.per_year, self._timeline.ends])
        for numbers in self._shape.alike_in(self._base.spec.needed_for(drawn))[:MOST_SCENARIOS_DRAWN]:
            titles = [self._scenarios[number].title for number in numbers]
            many = len(titles) > _MOST_NAMES_IN_A_KEY
            title = f"{titles[0]} and {len(titles) - 1} more" if many else ", ".join(titles)
            distinct.append((title, self._scenarios[numbers[0]]))
        return distinct

    def _year_offset(self) -> Expr | None:
        """What turns a period's number into the year that the case calls it."""
        return year_zero(self._by_period(), self._shape) if self._shape.display.start_year else None

    def _by_period(self) -> Members:
        timeline = Timeline(self._timeline.label, self._timeline.first, self._timeline.down_the_page)
        return self._part(BY_PERIOD, timeline, self._base.periods)

    def _financial_years(self) -> FinancialYears:
        if self._years is None:
            self._years = FinancialYears(BY_YEAR, self._shape, self._base)
            self._members[BY_YEAR] = self._years.members
        return self._years

    def _part(self, key: str, timeline: Timeline, periods: int) -> Members:
        return self._members.setdefault(key, Members(key, timeline, periods))


def _label_step(periods: int, named: bool) -> int:
    most = _MOST_NAMED_LABELS if named else _MOST_NUMBERED_LABELS
    return next(step for step in _LABEL_STEPS if periods <= step * most)


def _charts_of(base: Part) -> Sequence[AnyChart]:
    """A model that asks for no chart gets one of its last row of money."""
    money = [name for name, quantity in base.spec.rows.items() if quantity.unit.is_money]
    return base.spec.model.charts or [Chart(base.spec[name].label, (name,)) for name in money[-1:]]
