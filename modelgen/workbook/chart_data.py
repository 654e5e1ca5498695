"""What the charts draw, as rows of the sheet "Chart data": live, and scaled to lakhs, crores or millions."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from modelgen.language import (
    NEGLIGIBLE,
    NUMBER,
    RATE,
    RATIO,
    Chart,
    Constant,
    Expr,
    Operand,
    RateChart,
    ResultChart,
    Timeline,
    Unit,
    exists,
    highest,
    maximum,
    present_value,
    previous,
    row,
    text,
    value,
    when,
)
from modelgen.language.compiler import compile_model
from modelgen.language.declarations import Method
from modelgen.language.expressions import IN_USE, Call, Foreign, Ref
from modelgen.language.model import Exhibit
from modelgen.language.presentation import AnyChart
from modelgen.language.units import TEXT
from modelgen.language.wording import CURRENCY, LARGE, LARGE_WORD, LARGER, LARGER_WORD, SCENARIO_NAME
from modelgen.workbook.comparison import of, side_by_side
from modelgen.workbook.plan import ChartPlan, Part, Plan, Series

MOST_SCENARIOS_DRAWN = 8
RATES_DRAWN = 16
SCALED = NUMBER._replace(label="scaled")
BY_PERIOD, BY_RATE = "by period", "by rate"


class _Line(NamedTuple):
    name: str
    row: str
    as_line: bool = False


class _Sketch(NamedTuple):
    """A chart whose rows have no cells yet."""

    title: str
    kind: str
    part: str
    lines: list[_Line]
    categories: str
    category_title: str
    unit: Unit
    unit_title: str | None


class ChartData:
    def __init__(self, scenarios: Sequence[Part]) -> None:
        self._base, self._scenarios = scenarios[0], scenarios[:MOST_SCENARIOS_DRAWN]
        self._members: dict[str, dict[str, Any]] = {}
        self._periods: dict[str, int] = {}
        self._sketches = [self._sketch(chart) for chart in _charts_of(self._base)]
        self.parts = [
            Part(key, key, compile_model(type("ChartRows", (Exhibit,), members)), self._periods[key])
            for key, members in sorted(self._members.items(), key=lambda item: item[1]["timeline"].down_the_page)
        ]

    def charts(self, plan: Plan) -> list[ChartPlan]:
        """Once the parts have been placed."""
        charts = []
        for title, kind, part, lines, categories, category_title, unit, unit_title in self._sketches:
            along = plan.places[part, categories]
            series = tuple(Series(line.name, plan.places[part, line.row], along, line.as_line) for line in lines)
            unit_cell, first = plan.places.get((part, unit_title or "")), self._base.spec.timeline.first
            charts.append(ChartPlan(title, kind, series, category_title, unit, unit_cell, first))
        return charts

    def _sketch(self, chart: AnyChart) -> _Sketch:
        if isinstance(chart, Chart):
            return self._by_period(chart)
        return self._by_rate(chart) if isinstance(chart, RateChart) else self._by_result(chart)

    def _by_period(self, chart: Chart) -> _Sketch:
        spec = self._base.spec
        names = [name.lstrip("-") for name in chart.rows + chart.lines]
        unit = spec[names[0]].unit
        rows = _Rows(self._part(BY_PERIOD, spec.timeline, self._base.periods), chart.title, unit)
        rows.scale_to(*(of(self._base, name) for name in names))
        if chart.every_scenario and len(self._scenarios) > 1:
            kind = "lines"
            lines = [_Line(part.title, rows.held(part, names[0], level=not unit.adds_up)) for part in self._scenarios]
        else:
            kind, lines = chart.kind, []
            for signed, name in zip(chart.rows + chart.lines, names, strict=True):
                drawn = rows.add(spec[name].label, of(self._base, name), below=signed != name)
                lines.append(_Line(spec[name].label, drawn, signed in chart.lines))
        return _Sketch(chart.title, kind, BY_PERIOD, lines, "_period", spec.timeline.label, unit, rows.unit_title)

    def _by_rate(self, chart: RateChart) -> _Sketch:
        base, members = self._base, self._part(BY_RATE, Timeline("Point"), RATES_DRAWN)
        decision = base.spec.model.decision
        members["_reach"] = Constant("Reach of the rate chart", RATIO, 2, note="Times the discount rate or the IRR")
        members["_least_rate"] = Constant("Least rate that it allows for", RATE, 0.05)
        of_interest = [Ref("_least_rate"), of(base, chart.rate)]
        if decision and decision.irr:
            of_interest.append(when(exists(of(base, decision.irr)), of(base, decision.irr), 0))
        rows = _Rows(members, chart.title, base.spec[chart.row].unit)
        top = rows.declare(value, "Highest rate drawn", RATE, lambda _: maximum(*of_interest) * Ref("_reach"))
        rate = rows.declare(row, "Discount rate", RATE, lambda model: top * model.period / highest(model.period))
        rows.scale_to(of(base, chart.row))
        lines = [
            _Line(part.title, rows.add(part.title, present_value(rate, of(part, chart.row))))
            for part in self._scenarios
        ]
        return _Sketch(chart.title, "scatter", BY_RATE, lines, rate.name, "Discount rate", rows.unit, rows.unit_title)

    def _by_result(self, chart: ResultChart) -> _Sketch:
        spec, key = self._base.spec, f"results {len(self._members)}"
        rows = _Rows(
            self._part(key, Timeline("Scenario", 1), len(self._scenarios)), chart.title, spec[chart.results[0]].unit
        )
        names = rows.declare(row, "Name", TEXT, lambda _: side_by_side(self._scenarios, SCENARIO_NAME.name))
        gathered = {
            name: rows.declare(
                row, spec[name].label, spec[name].unit._replace(adds_up=False), _gather(self._scenarios, name)
            )
            for name in chart.results
        }
        rows.scale_to(*gathered.values())
        lines = [
            _Line(spec[name].label, rows.add(f"{spec[name].label}, as drawn", figures, gaps=spec[name].may_be_missing))
            for name, figures in gathered.items()
        ]
        return _Sketch(chart.title, "columns", key, lines, names.name, "", rows.unit, rows.unit_title)

    def _part(self, key: str, timeline: Timeline, periods: int) -> dict[str, Any]:
        self._periods[key] = periods
        return self._members.setdefault(key, {"timeline": timeline})


class _Rows:
    """Declares one chart's rows among the members of an exhibit."""

    def __init__(self, members: dict[str, Any], title: str, unit: Unit) -> None:
        self.members, self.title, self.unit = members, title, unit
        self.scale: Expr | None = None
        self.unit_title: str | None = None

    def declare(self, decorator: Callable[..., Any], label: str, unit: Unit, rule: Method) -> Ref:
        name = f"drawn_{len(self.members)}"
        self.members[name] = decorator(label, unit, section=self.title)(rule)
        return Ref(name)

    def scale_to(self, *rows: Expr) -> None:
        if not self.unit.grouped:
            return
        plain = self.unit._replace(adds_up=False)
        extremes = [Call("size", figures) for figures in rows]
        size = self.declare(value, "Largest figure", plain, lambda _: Call("max", *extremes))
        scale = self.declare(
            value, "Scale", plain, lambda _: when(size >= LARGER, LARGER, when(size >= LARGE, LARGE, 1))
        )
        word = when(scale == LARGER, text(" ", LARGER_WORD), when(scale == LARGE, text(" ", LARGE_WORD), ""))
        sign: Operand = when(CURRENCY == "", "Money", CURRENCY) if self.unit.is_money else self.unit.label
        self.scale, self.unit_title = scale, self.declare(value, "Unit", TEXT, lambda _: text(sign, word)).name

    def add(self, label: str, figures: Expr, *, below: bool = False, gaps: bool = False) -> str:
        drawn = self._scaled(figures, gaps)
        return self.declare(row, label, self._unit, lambda _: -drawn if below else drawn).name

    def held(self, scenario: Part, name: str, *, level: bool) -> str:
        """A balance stays level after the scenario's last period, so that its line doesn't dive to zero."""
        drawn = self._scaled(of(scenario, name), gaps=False)
        if level:
            if self.scale is not None:  # what rounding leaves of a repaid loan would stretch the axis below zero
                drawn *= abs(of(scenario, name)) > NEGLIGIBLE
            drawn = when(of(scenario, IN_USE.name), drawn, previous(Ref(f"drawn_{len(self.members)}")))
        return self.declare(row, scenario.title, self._unit, lambda _: drawn).name

    @property
    def _unit(self) -> Unit:
        return self.unit._replace(adds_up=False) if self.scale is None else SCALED

    def _scaled(self, figures: Expr, gaps: bool) -> Expr:
        drawn = figures if self.scale is None else figures / self.scale
        gaps = gaps or (isinstance(figures, Foreign) and figures.quantity.may_be_missing)
        return when(exists(figures), drawn, 0) if gaps else drawn


def _gather(scenarios: Sequence[Part], name: str) -> Method:
    return lambda _: side_by_side(scenarios, name)


def _charts_of(base: Part) -> Sequence[AnyChart]:
    """A model that asks for no chart gets one of its last row of money."""
    money = [name for name, quantity in base.spec.rows.items() if quantity.unit.is_money]
    return base.spec.model.charts or [Chart(base.spec[name].label, (name,)) for name in money[-1:]]
