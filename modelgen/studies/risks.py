"""The bad things whose chance a simulation gives: a loss, a breach of a covenant, a failed check."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from modelgen.cases.text import quoted
from modelgen.engine.operations import Array
from modelgen.errors import ModelgenError
from modelgen.studies.evaluator import Evaluator
from modelgen.studies.outcomes import Outcomes
from modelgen.studies.studied_results import StudiedResult

_CONDITION = re.compile(r"\s*(.+?)\s*(<=|>=|<|>|≤|≥)\s*([^<>]+?)\s*")


@dataclass(frozen=True)
class Risk:
    """`kind` is loss, breach or check. `error` is the standard error that so few draws leave in the `chance`."""

    kind: str
    event: str
    chance: float
    error: float


class _Condition(NamedTuple):
    result: StudiedResult
    sign: str
    bound: float

    def holds(self, outcomes: Outcomes) -> Array:
        """A loan sized to a ratio meets that ratio, whatever the last digit."""
        off = outcomes.results[self.result.name] - self.bound
        off[np.abs(off) <= 1e-9 * abs(self.bound)] = 0
        holds = {"<": off < 0, "<=": off <= 0, ">": off > 0, ">=": off >= 0}[self.sign]
        return holds | np.isnan(off) if self.counts_missing else holds

    @property
    def counts_missing(self) -> bool:
        """A payback that never comes is worse than a late one. But with no loan there is no cover to fall short."""
        return not self.result.is_cover_ratio

    def opposite(self) -> "_Condition":
        return self._replace(sign={"<": ">=", "<=": ">", ">": "<=", ">=": "<"}[self.sign])

    def words(self) -> str:
        side = {"<": "below", "<=": "at most", ">": "above", ">=": "at least"}[self.sign]
        return f"{self.result.label} is {side} {self.result.shown(self.bound)}"


def _condition(evaluator: Evaluator, text: object, place: str) -> _Condition:
    found = _CONDITION.fullmatch(text) if isinstance(text, str) else None
    if found is None:
        raise ModelgenError(f'{place} is {quoted(str(text))}. Compare a result with a number, as in "irr >= 12%".')
    result = evaluator.result(found[1], place)
    sign = found[2].replace("≤", "<=").replace("≥", ">=")
    return _Condition(result, sign, _bound(evaluator, result, found[3], place))


def _bound(evaluator: Evaluator, result: StudiedResult, text: str, place: str) -> float:
    """A number, or the value of the input that it names."""
    try:
        return result.read(text, place)
    except ModelgenError:
        if text[0].isdigit() or text[0] in "+-−.(" or math.isnan(bound := evaluator.input(text, place).base):
            raise
        return bound


def read_conditions(
    evaluator: Evaluator, settings: Mapping[str, Any], place: str
) -> tuple[_Condition | None, list[_Condition]]:
    """What counts as a loss, and each breach of a covenant."""
    usual_loss, usual_covenants = evaluator.usual_conditions()
    loss, covenants = settings.get("loss", usual_loss), settings.get("covenants", usual_covenants)
    covenants = covenants if isinstance(covenants, list | tuple) else [covenants]
    breaches = [_condition(evaluator, text, f"{place}.covenants").opposite() for text in covenants]
    return None if loss is None else _condition(evaluator, loss, f"{place}.loss"), breaches


def risks_of(
    outcomes: Outcomes, counted: Array, loss: _Condition | None, breaches: Sequence[_Condition]
) -> Iterator[Risk]:
    def risk(kind: str, event: str, happens: Array) -> Risk:
        chance = float(happens[counted].mean())
        return Risk(kind, event, chance, math.sqrt(chance * (1 - chance) / len(counted)))

    if loss:
        yield risk("loss", f"A loss: {loss.words()}", loss.holds(outcomes))
    for breach in breaches:
        yield risk("breach", f"A breach: {breach.words()}", breach.holds(outcomes))
    if len(breaches) > 1:
        yield risk("breach", "Any breach", np.any([breach.holds(outcomes) for breach in breaches], axis=0))
    if outcomes.failed_checks:
        yield risk("check", "A live check fails", np.isin(np.arange(counted[-1] + 1), list(outcomes.failed_checks)))


def caveats(
    outcomes: Outcomes, loss: _Condition | None, breaches: Sequence[_Condition], loan: str | None
) -> Iterator[str]:
    for condition in filter(None, [loss, *breaches]):
        figures = np.delete(outcomes.results[condition.result.name], list(outcomes.problems))
        if (missing := np.isnan(figures).mean()) and condition.counts_missing:
            counted = "a loss" if condition is loss else "a breach"
            yield f"{condition.result.label} doesn't exist in {missing:.2%} of the draws, which count as {counted}."
    debt = outcomes.results.get("debt")
    if breaches and debt is not None and np.nanmax(debt) - np.nanmin(debt) > 1e-9 * np.nanmax(debt):
        advice = {"resized": ": use --loan signed to see", "signed": ": draw none of the loan's own terms to see"}
        yield (
            "The loan is sized afresh in each draw, as it would be before financial close. "
            f"A loan that has been signed may be likelier to breach{advice.get(loan or '', '')}."
        )
    if outcomes.notes:
        yield f"In {len(outcomes.notes):,} draws an IRR has several roots, so its spread may mislead. Go by the NPV."
    if outcomes.failed_checks:
        first = outcomes.failed_checks[min(outcomes.failed_checks)][0]
        yield f"In {len(outcomes.failed_checks):,} draws a live check fails. {first}"
