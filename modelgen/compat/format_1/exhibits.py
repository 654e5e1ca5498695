"""The rows of the sheets Comparison and Chart data."""

from collections.abc import Sequence
from typing import Any

from modelgen.compat.format_1.classes import released_class
from modelgen.compat.format_1.compiling import compiled, traced
from modelgen.language import functions as f
from modelgen.language.declarations import Declaration, Kind
from modelgen.language.expressions import IN_USE, NOT_AVAILABLE, PERIOD, Call, Expr, Foreign, Operand, Ref, expression
from modelgen.language.inputs import Constant
from modelgen.language.presentation import Chart, Decision, RateChart, ResultChart, Timeline
from modelgen.language.spec import Quantity
from modelgen.language.units import COUNT, MONEY, NUMBER, RATE, RATIO, TEXT, YEAR, Unit
from modelgen.language.wording import fixed, in_words, percent, text
from modelgen.workbook.plan import Part
from modelgen.workbook.record.specs import make_spec

_MOST_SCENARIOS_DRAWN, _RATES_DRAWN = 8, 16
_NAME = "_scenario"


class _Exhibit:
    """Gathers a part's quantities, in order. Each one's rule may read those before it."""

    def __init__(self, timeline: Timeline, periods: int) -> None:
        self.timeline, self.periods, self.section = timeline, periods, ""
        self.quantities, _ = traced(released_class("Exhibit"))
        self.quantities[PERIOD.name] = Quantity(PERIOD.name, Declaration(Kind.PERIOD, timeline.label, YEAR))

    @property
    def next_name(self) -> str:
        return f"drawn_{len(self.quantities)}"

    def row(self, label: str, unit: Unit, rule: Operand) -> Ref:
        return self._add(self.next_name, Declaration(Kind.ROW, label, unit, self.section), rule)

    def value(self, label: str, unit: Unit, rule: Operand) -> Ref:
        return self._add(self.next_name, Declaration(Kind.VALUE, label, unit, self.section), rule)

    def verdict(self, label: str, rule: Operand) -> None:
        self._add("verdict", Declaration(Kind.SENTENCE, label, TEXT, "Wording"), rule)

    def constant(self, name: str, declared: Constant) -> Ref:
        self.quantities[name] = Quantity(name, declared)
        return Ref(name)

    def part(self, key: str, title: str) -> Part:
        quantities = compiled(self.quantities, bounded=False)
        return Part(key, title, make_spec(key, {"timeline": self.timeline}, quantities, {}, exhibit=True), self.periods)

    def _add(self, name: str, declared: Declaration, rule: Operand) -> Ref:
        self.quantities[name] = Quantity(name, declared, expression(rule))
        return Ref(name)


def _of(part: Part, name: str) -> Expr:
    return Foreign(part.key, part.spec[name])


def _across(scenarios: Sequence[Part], name: str) -> Expr:
    return Call("across", *(_of(scenario, name) for scenario in scenarios))


def _chosen(number: Expr, scenarios: Sequence[Part], name: str, otherwise: Operand) -> Expr:
    return f.when(f.exists(number), Call("choose", number, *(_of(part, name) for part in scenarios)), otherwise)


def _first_where(condition: Expr) -> Expr:
    return f.lowest(f.when(condition, PERIOD, NOT_AVAILABLE))


def comparison_parts(scenarios: Sequence[Part]) -> list[Part]:
    decision = scenarios[0].spec.model.decision
    if decision is None or len(scenarios) < 2:
        return []
    ranking = _Exhibit(Timeline("Scenario", first=1), len(scenarios))
    score, unit = _rank(ranking, scenarios, decision)
    favourites = _rank_by_irr(ranking, scenarios, decision.irr, score, unit) if decision.irr else []
    ranked = ranking.part("ranking", "Ranking")
    if not favourites or decision.cash_flow is None:
        return [ranked]
    return [ranked, _crossing(scenarios, decision.cash_flow, *(_of(ranked, one.name) for one in favourites))]


def _rank(rows: _Exhibit, scenarios: Sequence[Part], decision: Decision) -> tuple[Expr, Unit]:
    spec = scenarios[0].spec
    measure = spec[decision.measure]
    unit, best_of = measure.unit._replace(adds_up=False), f.highest if decision.best == "highest" else f.lowest

    def said(figure: Expr) -> Expr:
        return in_words(figure) if unit.is_money else percent(figure) if unit.percent else fixed(figure, unit.decimals)

    rows.row("Name", TEXT, _across(scenarios, _NAME))
    measured = rows.row(measure.label, unit, _across(scenarios, measure.name))
    tied = f.rounded(measured, 2 if unit.is_money else 7)
    tied = f.when(f.exists(measured), tied, NOT_AVAILABLE) if measure.may_be_missing else tied
    score = rows.row("Rounded, so that equals tie", unit, tied)
    best = rows.value("Best", unit, best_of(score))
    winner = rows.value("Number of the best", COUNT, _first_where(score == best))
    others = rows.row("The others", unit, f.when(Call("<>", PERIOD, winner), score, NOT_AVAILABLE))
    second = rows.value("Second best", unit, best_of(others))
    margin = rows.value("Its distance from the best", unit, f.when(f.exists(second), abs(best - second), NOT_AVAILABLE))
    runner_up = rows.value("Number of the second best", COUNT, _first_where(others == second))
    winner_name = rows.value("Name of the best", TEXT, _chosen(winner, scenarios, _NAME, "none"))
    next_name = rows.value("Name of the second best", TEXT, _chosen(runner_up, scenarios, _NAME, "none"))

    what = measure.label if measure.label[:2].isupper() else measure.label[0].lower() + measure.label[1:]
    behind = text(". It beats “", next_name, "” by ", said(margin), ".")
    rest = f.when(second == best, text(", level with “", next_name, "”."), behind)
    won = text("“", winner_name, f"” has the {decision.best} {what}: ", said(best))
    caveat: Operand = ""
    if "discount_rate" in spec.inputs:
        rates = [_of(part, "discount_rate") for part in scenarios]
        caveat = f.when(
            f.maximum(*rates) > f.minimum(*rates), " Mind that the scenarios use different discount rates.", ""
        )
    judged = text(won, f.when(f.exists(second), rest, "."), caveat)
    rows.verdict("Decision", f.when(f.exists(best), judged, f"No scenario has a {what} to compare."))
    return score, unit


def _rank_by_irr(rows: _Exhibit, scenarios: Sequence[Part], irr: str, score: Expr, unit: Unit) -> list[Ref]:
    """Returns the number, and then the name, that the NPV and the IRR each favour."""
    rate = rows.row(scenarios[0].spec[irr].label, RATE, _across(scenarios, irr))
    rate_score = rows.row("Rounded, and −100% if there is none", RATE, f.when(f.exists(rate), f.rounded(rate, 7), -1))
    count = f.when(f.exists(rate), Call("lower_yet_higher", score, rate_score), 0)
    upsets = rows.row("Scenarios with a lower NPV yet a higher IRR", COUNT, count)
    contested = rows.row("NPV, if the IRR ranks it lower", unit, f.when(upsets > 0, score, NOT_AVAILABLE))
    top = rows.value("Highest such NPV", unit, f.highest(contested))
    by_npv = rows.value("Number that the NPV favours", COUNT, _first_where(contested == top))
    rivals = rows.row("IRR of those with a lower NPV", RATE, f.when(score < top, rate_score, NOT_AVAILABLE))
    top_rival = rows.value("Highest such IRR", RATE, f.highest(rivals))
    by_irr = rows.value("Number that the IRR favours", COUNT, _first_where(rivals == top_rival))
    npv_name = rows.value("Name that the NPV favours", TEXT, _chosen(by_npv, scenarios, _NAME, "none"))
    irr_name = rows.value("Name that the IRR favours", TEXT, _chosen(by_irr, scenarios, _NAME, "none"))
    return [by_npv, by_irr, npv_name, irr_name]


def _crossing(scenarios: Sequence[Part], cash_flow: str, *favourites: Expr) -> Part:
    by_npv, by_irr, npv_name, irr_name = favourites
    rows = _Exhibit(scenarios[0].spec.timeline, scenarios[0].periods)
    first = rows.row("Cash flow that the NPV favours", MONEY, _chosen(by_npv, scenarios, cash_flow, 0))
    second = rows.row("Cash flow that the IRR favours", MONEY, _chosen(by_irr, scenarios, cash_flow, 0))
    rate = rows.value("Crossing rate", RATE, f.irr(rows.row("Difference", MONEY, first - second)))
    found = text(" Their NPVs cross at a discount rate of ", percent(rate), ".")
    crossing = f.when(f.exists(rate), found, " No rate was found at which their NPVs cross.")
    ranks = text("NPV and IRR rank differently: “", npv_name, "” has the higher NPV, and “", irr_name)
    conflict = text(ranks, "” the higher IRR.", crossing, " Go by the NPV.")
    none = "They don't conflict: no scenario has both a lower NPV and a higher IRR than another."
    rows.verdict("NPV against IRR", f.when(f.exists(by_irr), conflict, none))
    return rows.part("crossing", "Where the two cross")


def charts_of(base: Part) -> Sequence[Any]:
    money = [quantity for quantity in base.spec.rows.values() if quantity.unit.is_money]
    return base.spec.model.charts or [Chart(quantity.label, (quantity.name,)) for quantity in money[-1:]]


def chart_parts(scenarios: Sequence[Part]) -> list[Part]:
    base, drawn = scenarios[0], scenarios[:_MOST_SCENARIOS_DRAWN]
    exhibits: dict[str, _Exhibit] = {}
    for chart in charts_of(base):
        if isinstance(chart, RateChart):
            rows = exhibits.setdefault("by rate", _Exhibit(Timeline("Point"), _RATES_DRAWN))
            _by_rate(_Series(rows, chart.title, base.spec[chart.row].unit), chart, drawn)
        elif isinstance(chart, ResultChart):
            rows = exhibits[f"results {len(exhibits)}"] = _Exhibit(Timeline("Scenario", 1), len(drawn))
            _by_result(_Series(rows, chart.title, base.spec[chart.results[0]].unit), chart, drawn)
        else:
            rows = exhibits.setdefault("by period", _Exhibit(base.spec.timeline, base.periods))
            _by_period(
                _Series(rows, chart.title, base.spec[(chart.rows + chart.lines)[0].lstrip("-")].unit), chart, drawn
            )
    in_order = sorted(exhibits.items(), key=lambda item: item[1].timeline.down_the_page)
    return [rows.part(key, key) for key, rows in in_order]


class _Series:
    """One chart's rows, scaled to lakhs, crores or millions."""

    def __init__(self, rows: _Exhibit, title: str, unit: Unit) -> None:
        self.rows, self.unit, rows.section = rows, unit._replace(adds_up=False), title
        self.scale: Expr | None = None

    def scale_to(self, *figures: Expr) -> None:
        if not self.unit.grouped:
            return
        rows, large, larger, currency = self.rows, Ref("_large"), Ref("_larger"), Ref("_currency")
        size = rows.value("Largest figure", self.unit, Call("max", *(Call("size", row) for row in figures)))
        scale = rows.value("Scale", self.unit, f.when(size >= larger, larger, f.when(size >= large, large, 1)))
        word = f.when(scale == large, text(" ", Ref("_large_word")), "")
        sign = f.when(currency == "", "Money", currency) if self.unit.is_money else self.unit.label
        rows.value("Unit", TEXT, text(sign, f.when(scale == larger, text(" ", Ref("_larger_word")), word)))
        self.scale, self.unit = scale, NUMBER._replace(label="scaled")

    def scaled(self, figures: Expr, *, gaps: bool = False) -> Expr:
        drawn = figures if self.scale is None else figures / self.scale
        gaps = gaps or (isinstance(figures, Foreign) and figures.quantity.may_be_missing)
        return f.when(f.exists(figures), drawn, 0) if gaps else drawn

    def add(self, label: str, drawn: Expr) -> None:
        self.rows.row(label, self.unit, drawn)


def _by_period(series: _Series, chart: Chart, scenarios: Sequence[Part]) -> None:
    base, signed = scenarios[0], chart.rows + chart.lines
    names = [name.lstrip("-") for name in signed]
    series.scale_to(*(_of(base, name) for name in names))
    if not chart.every_scenario or len(scenarios) == 1:
        for name, with_sign in zip(names, signed, strict=True):
            drawn = series.scaled(_of(base, name))
            series.add(base.spec[name].label, drawn if name == with_sign else -drawn)
        return
    for part in scenarios:
        drawn = series.scaled(figures := _of(part, names[0]))
        if not base.spec[names[0]].unit.adds_up:
            drawn = drawn if series.scale is None else drawn * (abs(figures) > Ref("_negligible"))
            drawn = f.when(_of(part, IN_USE.name), drawn, f.previous(Ref(series.rows.next_name)))
        series.add(part.title, drawn)


def _by_rate(series: _Series, chart: RateChart, scenarios: Sequence[Part]) -> None:
    base, rows, decision = scenarios[0], series.rows, scenarios[0].spec.model.decision
    reach = rows.constant(
        "_reach", Constant("Reach of the rate chart", RATIO, 2, note="Times the discount rate or the IRR")
    )
    rates = [rows.constant("_least_rate", Constant("Least rate that it allows for", RATE, 0.05)), _of(base, chart.rate)]
    if decision and decision.irr:
        rates.append(f.when(f.exists(_of(base, decision.irr)), _of(base, decision.irr), 0))
    top = rows.value("Highest rate drawn", RATE, f.maximum(*rates) * reach)
    rate = rows.row("Discount rate", RATE, top * PERIOD / f.highest(PERIOD))
    series.scale_to(_of(base, chart.row))
    for part in scenarios:
        series.add(part.title, series.scaled(f.present_value(rate, _of(part, chart.row))))


def _by_result(series: _Series, chart: ResultChart, scenarios: Sequence[Part]) -> None:
    results = [scenarios[0].spec[name] for name in dict.fromkeys(chart.results)]
    series.rows.row("Name", TEXT, _across(scenarios, _NAME))
    gathered = [
        series.rows.row(result.label, result.unit._replace(adds_up=False), _across(scenarios, result.name))
        for result in results
    ]
    series.scale_to(*gathered)
    for result, figures in zip(results, gathered, strict=True):
        series.add(f"{result.label}, as drawn", series.scaled(figures, gaps=result.may_be_missing))
