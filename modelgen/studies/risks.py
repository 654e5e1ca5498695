"""The bad things whose chance a simulation gives: a loss, a breach of a covenant, a failed check."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from modelgen.cases.case import Case
from modelgen.cases.numbers import quoted
from modelgen.cases.values import read_figure
from modelgen.engine.operations import Array
from modelgen.errors import ModelgenError
from modelgen.language.spec import Quantity
from modelgen.language.units import Limits
from modelgen.studies.variants import Outcomes, decision_of, known_result
from modelgen.studies.varied_inputs import shown_closely

_CONDITION = re.compile(r"\s*(\w+)\s*(<=|>=|<|>|≤|≥)\s*(.+?)\s*")
# These exist only with a loan, and with no loan there is none to be in breach of.
_COVER_RATIOS = ("dscr", "llcr")


@dataclass(frozen=True)
class Risk:
    """`kind` is loss, breach or check. `error` is the standard error that so few draws leave in the `chance`."""

    kind: str
    event: str
    chance: float
    error: float


class _Condition(NamedTuple):
    result: Quantity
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
        """A payback that never comes is worse than a late one, so a result that doesn't exist is taken to be bad."""
        return not self.result.name.endswith(_COVER_RATIOS)

    def opposite(self) -> "_Condition":
        return self._replace(sign={"<": ">=", "<=": ">", ">": "<=", ">=": "<"}[self.sign])

    def words(self, case: Case) -> str:
        side = {"<": "below", "<=": "at most", ">": "above", ">=": "at least"}[self.sign]
        return f"{self.result.label} is {side} {shown_closely(self.bound, self.result.unit, case)}"


def _condition(case: Case, text: object, place: str) -> _Condition:
    found = _CONDITION.fullmatch(text) if isinstance(text, str) else None
    if found is None:
        raise ModelgenError(f'{place} is {quoted(str(text))}. Compare a result with a number, as in "irr >= 12%".')
    result, own = known_result(case.spec, found[1], place), case.inputs.get(found[3])
    bound = own if isinstance(own, int | float) else read_figure(found[3], result.unit, Limits(), place)
    return _Condition(result, found[2].replace("≤", "<=").replace("≥", ">="), bound)


def read_loss(case: Case, settings: Mapping[str, Any], place: str) -> _Condition | None:
    if "loss" in settings:
        return _condition(case, settings["loss"], f"{place}.loss")
    decision = decision_of(case.spec)
    if decision and decision.best == "highest" and case.spec[decision.measure].unit.is_money:
        return _Condition(case.spec[decision.measure], "<", 0)
    return None


def read_breaches(case: Case, settings: Mapping[str, Any], place: str) -> list[_Condition]:
    has_a_loan = "min_dscr" in case.spec.results and "covenant_dscr" in case.spec.inputs
    texts = settings.get("covenants", ["min_dscr >= covenant_dscr"] * has_a_loan)
    texts = texts if isinstance(texts, list | tuple) else [texts]
    return [_condition(case, text, f"{place}.covenants").opposite() for text in texts]


def risks_of(
    case: Case, outcomes: Outcomes, counted: Array, loss: _Condition | None, breaches: Sequence[_Condition]
) -> Iterator[Risk]:
    def risk(kind: str, event: str, happens: Array) -> Risk:
        chance = float(happens[counted].mean())
        return Risk(kind, event, chance, math.sqrt(chance * (1 - chance) / len(counted)))

    if loss:
        yield risk("loss", f"A loss: {loss.words(case)}", loss.holds(outcomes))
    for breach in breaches:
        yield risk("breach", f"A breach: {breach.words(case)}", breach.holds(outcomes))
    if len(breaches) > 1:
        yield risk("breach", "Any breach", np.any([breach.holds(outcomes) for breach in breaches], axis=0))
    if outcomes.failed_checks:
        yield risk("check", "A live check fails", np.isin(np.arange(counted[-1] + 1), list(outcomes.failed_checks)))


def caveats(outcomes: Outcomes, loss: _Condition | None, breaches: Sequence[_Condition]) -> Iterator[str]:
    for condition in filter(None, [loss, *breaches]):
        figures = np.delete(outcomes.results[condition.result.name], list(outcomes.problems))
        if (missing := np.isnan(figures).mean()) and condition.counts_missing:
            counted = "a loss" if condition is loss else "a breach"
            yield f"{condition.result.label} doesn't exist in {missing:.2%} of the draws, which count as {counted}."
    debt = outcomes.results.get("debt")
    if breaches and debt is not None and np.nanmax(debt) - np.nanmin(debt) > 1e-9 * np.nanmax(debt):
        yield (
            "The loan is sized afresh in each draw, as it would be before financial close. "
            "A loan that has been signed may be likelier to breach: set fixed_debt to see."
        )
    if outcomes.notes:
        yield f"In {len(outcomes.notes):,} draws an IRR has several roots, so its spread may mislead. Go by the NPV."
    if outcomes.failed_checks:
        first = outcomes.failed_checks[min(outcomes.failed_checks)][0]
        yield f"In {len(outcomes.failed_checks):,} draws a live check fails. {first}"
