"""The decision on Summary: which of the rival scenarios is best, and where the NPV and the IRR disagree."""

from collections.abc import Sequence

from modelgen.language import (
    COUNT,
    MONEY,
    NOT_AVAILABLE,
    RATE,
    Decision,
    Expr,
    Model,
    Operand,
    Timeline,
    choose,
    exists,
    fixed,
    highest,
    in_words,
    irr,
    lowest,
    maximum,
    minimum,
    percent,
    rounded,
    row,
    sentence,
    text,
    value,
    when,
)
from modelgen.language.compiler import compile_model
from modelgen.language.expressions import Call
from modelgen.language.model import Exhibit
from modelgen.language.spec import Quantity
from modelgen.language.units import TEXT
from modelgen.language.wording import SCENARIO_NAME
from modelgen.workbook.exhibits.members import of, side_by_side
from modelgen.workbook.plan import Part
from modelgen.workbook.shape import Shape

RANKING, CROSSING = "ranking", "crossing"
# Figures that differ only in floating-point noise must rank alike in every spreadsheet.
MONEY_DECIMALS, OTHER_DECIMALS = 2, 7


def comparison_parts(shape: Shape, every_scenario: Sequence[Part]) -> list[Part]:
    decision = every_scenario[0].spec.model.decision
    if decision is None or len(scenarios := _rivals(shape, every_scenario, decision)) < 2:
        return []
    aside = " The other scenarios are not ranked." * (len(scenarios) < len(every_scenario))
    ranking = Part(RANKING, "Ranking", compile_model(_ranking(scenarios, decision, aside)), len(scenarios))
    if decision.irr is None or decision.cash_flow is None or scenarios[0].spec.timeline.ends:
        return [ranking]
    crossing = compile_model(_crossing(scenarios, ranking, decision.cash_flow))
    return [ranking, Part(CROSSING, "Crossover of the two NPVs", crossing, scenarios[0].periods)]


def _rivals(shape: Shape, scenarios: Sequence[Part], decision: Decision) -> list[Part]:
    """Those that the case names, or else one of each set that differs only in how it is judged."""
    if shape.display.rivals is not None:
        return [part for part in scenarios if part.title in shape.display.rivals]
    chosen = scenarios[0].spec.inputs.keys() - set(decision.viewpoint)
    overrides = [len(overridden) for _, overridden in shape.scenarios]
    return [scenarios[min(alike, key=overrides.__getitem__)] for alike in shape.alike_in(chosen)]


def _ranking(scenarios: Sequence[Part], decision: Decision, aside: str) -> type[Model]:
    spec = scenarios[0].spec
    measure = spec[decision.measure]
    unit = measure.unit._replace(adds_up=False)
    best_of = highest if decision.best == "highest" else lowest

    def name_of(number: Expr) -> Expr:
        return when(exists(number), choose(number, *(of(part, SCENARIO_NAME.name) for part in scenarios)), "none")

    class Ranking(Exhibit):
        timeline = Timeline("Scenario", first=1)

        @row("Name", TEXT)
        def name(self) -> Expr:
            return side_by_side(scenarios, SCENARIO_NAME.name)

        @row(measure.label, unit)
        def measured(self) -> Expr:
            return side_by_side(scenarios, measure.name)

        @row("Rounded, so that equals tie", unit)
        def score(self) -> Expr:
            score = rounded(self.measured, MONEY_DECIMALS if unit.is_money else OTHER_DECIMALS)
            return when(exists(self.measured), score, NOT_AVAILABLE) if measure.may_be_missing else score

        @value("Best", unit)
        def best(self) -> Expr:
            return best_of(self.score)

        @value("Number of the best", COUNT)
        def winner(self) -> Expr:
            return lowest(when(self.score == self.best, self.period, NOT_AVAILABLE))

        @row("All but the best", unit)
        def others(self) -> Expr:
            return when(self.period != self.winner, self.score, NOT_AVAILABLE)

        @value("Second best", unit)
        def second(self) -> Expr:
            return best_of(self.others)

        @value("Lead of the best over the second", unit)
        def margin(self) -> Expr:
            return when(exists(self.second), abs(self.best - self.second), NOT_AVAILABLE)

        @value("Number of the second best", COUNT)
        def runner_up(self) -> Expr:
            return lowest(when(self.others == self.second, self.period, NOT_AVAILABLE))

        @value("Name of the best", TEXT)
        def winner_name(self) -> Expr:
            return name_of(self.winner)

        @value("Name of the second best", TEXT)
        def runner_up_name(self) -> Expr:
            return name_of(self.runner_up)

        @sentence("Decision")
        def verdict(self) -> Expr:
            what = measure.label if measure.label[:2].isupper() else measure.label[0].lower() + measure.label[1:]
            behind = text(". It beats “", self.runner_up_name, "” by ", _said(self.margin, measure), ".")
            rest = when(self.second == self.best, text(", level with “", self.runner_up_name, "”."), behind)
            won = text("“", self.winner_name, f"” has the {decision.best} {what}: ", _said(self.best, measure))
            judged = text(won, when(exists(self.second), rest, "."), self.caveat(), aside)
            return when(exists(self.best), judged, f"No scenario has a {what} to compare.")

        def caveat(self) -> Operand:
            if "discount_rate" not in spec.inputs:
                return ""
            rates = [of(part, "discount_rate") for part in scenarios]
            return when(maximum(*rates) > minimum(*rates), " The scenarios use different discount rates.", "")

    if decision.irr is None:
        return Ranking
    irr_name = decision.irr

    class RankingByBoth(Ranking):
        @row(spec[irr_name].label, RATE)
        def rate(self) -> Expr:
            return side_by_side(scenarios, irr_name)

        @row("Rounded, and −100% if there is none", RATE)
        def rate_score(self) -> Expr:
            return when(exists(self.rate), rounded(self.rate, OTHER_DECIMALS), -1)

        @row("Scenarios with a lower NPV yet a higher IRR", COUNT)
        def upsets(self) -> Expr:
            return when(exists(self.rate), Call("lower_yet_higher", self.score, self.rate_score), 0)

        @row("NPV, if the IRR ranks it lower", unit)
        def contested(self) -> Expr:
            return when(self.upsets > 0, self.score, NOT_AVAILABLE)

        @value("Highest NPV that the IRR ranks lower", unit)
        def best_contested(self) -> Expr:
            return highest(self.contested)

        @value("Number that the NPV favours", COUNT)
        def by_npv(self) -> Expr:
            return lowest(when(self.contested == self.best_contested, self.period, NOT_AVAILABLE))

        @row("IRR of those with a lower NPV", RATE)
        def rivals(self) -> Expr:
            return when(self.score < self.best_contested, self.rate_score, NOT_AVAILABLE)

        @value("Highest IRR with a lower NPV", RATE)
        def best_rival(self) -> Expr:
            return highest(self.rivals)

        @value("Number that the IRR favours", COUNT)
        def by_irr(self) -> Expr:
            return lowest(when(self.rivals == self.best_rival, self.period, NOT_AVAILABLE))

        @value("Name that the NPV favours", TEXT)
        def npv_favourite(self) -> Expr:
            return name_of(self.by_npv)

        @value("Name that the IRR favours", TEXT)
        def irr_favourite(self) -> Expr:
            return name_of(self.by_irr)

    return RankingByBoth


def _crossing(scenarios: Sequence[Part], ranking: Part, cash_flow: str) -> type[Model]:
    own = scenarios[0].spec.timeline

    def of_favourite(favourite: str, name: str, otherwise: float = 0) -> Expr:
        number = of(ranking, favourite)
        return when(exists(number), choose(number, *(of(part, name) for part in scenarios)), otherwise)

    class Crossing(Exhibit):
        timeline = Timeline(own.label, own.first, own.down_the_page)

        @row("Cash flow that the NPV favours", MONEY)
        def by_npv(self) -> Expr:
            return of_favourite("by_npv", cash_flow)

        @row("Cash flow that the IRR favours", MONEY)
        def by_irr(self) -> Expr:
            return of_favourite("by_irr", cash_flow)

        @row("Difference", MONEY, strong=True)
        def difference(self) -> Expr:
            if own.per_year is None:
                return self.by_npv - self.by_irr
            # Flows of unlike periods can't be set against each other, and then no rate is found.
            alike = of_favourite("by_npv", own.per_year) == of_favourite("by_irr", own.per_year)
            return when(alike, self.by_npv - self.by_irr, 0)

        @value("Crossover rate", RATE)
        def crossing_rate(self) -> Expr:
            return (
                irr(self.difference, of_favourite("by_npv", own.per_year, 1)) if own.per_year else irr(self.difference)
            )

        @sentence("NPV against IRR")
        def verdict(self) -> Expr:
            first, second = of(ranking, "npv_favourite"), of(ranking, "irr_favourite")
            crossing = when(
                exists(self.crossing_rate),
                text(" Their NPVs cross at a discount rate of ", percent(self.crossing_rate), "."),
                " No rate was found at which their NPVs cross.",
            )
            disagreement = text(
                "NPV and IRR rank differently: “", first, "” has the higher NPV, and “", second, "” the higher IRR.",
                crossing, " Go by the NPV.",
            )  # fmt: skip
            agreement = "They agree: no scenario has both a lower NPV and a higher IRR than another."
            return when(exists(of(ranking, "by_irr")), disagreement, agreement)

    return Crossing


def _said(figure: Expr, measure: Quantity) -> Expr:
    if measure.unit.is_money:
        return in_words(figure)
    return percent(figure) if measure.unit.percent else fixed(figure, measure.unit.decimals)
