"""Telling the rows that first go wrong from those that only inherit the error.

The model is walked from its inputs to its results. A row is judged against what the model gives when it is fed the
person's own figures for the rows that went wrong before it.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise, takewhile
from typing import Literal, NamedTuple

import numpy as np

from modelgen.audit.against.causes import OtherInput, other_inputs, other_terms
from modelgen.audit.against.matching import Match, Matcher, Pair
from modelgen.audit.against.readings import PRECISION, Reading
from modelgen.audit.against.reference import Given, Reference
from modelgen.audit.context import Context
from modelgen.engine.operations import Array
from modelgen.language.spec import Quantity
from modelgen.reader import Key

Status = Literal["agrees", "inherits", "departs", "differs"]
"""A result that `differs` has rival definitions, as a payback has, and so is not called wrong."""

_MOST_ROUNDS = 20
_LONGEST_NUDGED = 60


@dataclass(eq=False)
class Departure:
    """`expected` is the model's row, given the mistakes before it.

    `heirs` are the later rows that carry this one on, and `spared` those that should have but don't.
    """

    match: Match
    expected: Array
    misses: Array
    slack: Array | float
    inputs: list[OtherInput]
    terms: dict[Quantity, int]
    given: Given
    heirs: list[str] = field(default_factory=list)
    spared: dict[str, Array] = field(default_factory=dict)
    input_spreads: bool = False

    @property
    def name(self) -> str:
        return self.match.reading.quantity.name

    @property
    def cells(self) -> list[Key]:
        return [key for key, missed in zip(self.match.reading.series.cells, self.misses, strict=True) if key and missed]


class Trace(NamedTuple):
    matches: Mapping[str, Match]
    statuses: Mapping[str, Status]
    departures: list[Departure]


def trace(context: Context, reference: Reference, matcher: Matcher) -> Trace:
    """Each mistake changes what later rows should be, and so how they match: go round until that settles."""
    refused: set[Pair] = set()
    walk = _Walk(context, reference, matcher.match([reference.values], refused))
    seen = [walk.pairing]
    for _ in range(_MOST_ROUNDS):
        matches = matcher.match([reference.values, *walk.views()], refused)
        if _pairing(matches) in seen:
            if not (doubtful := walk.doubtful()):
                break
            # One wrong pairing can put later ones in doubt, so only the first is given up.
            refused.add(doubtful[0].match.pair)
            matches, seen = matcher.match([reference.values, *walk.views(but=doubtful[0])], refused), []
        walk = _Walk(context, reference, matches)
        seen.append(walk.pairing)
    while names := {departure.name for departure in walk.doubtful()}:
        walk = _Walk(context, reference, {name: match for name, match in walk.matches.items() if name not in names})
    return Trace(walk.matches, walk.statuses, walk.departures)


def _pairing(matches: Mapping[str, Match]) -> set[tuple[Pair, float]]:
    return {(match.pair, match.reading.scale) for match in matches.values()}


def _is_believed(context: Context, departure: Departure) -> bool:
    """Whether the figures are the model's row gone wrong, rather than a line of the person's own."""
    match, is_row = departure.match, departure.match.reading.quantity.is_row
    if match.is_mapped or departure.heirs:
        return True
    has_cause = is_row and any(other.is_round for other in departure.inputs)
    if departure.spared:
        # Later rows are right. So this is a subtotal drawn otherwise, or a part, unless it is plainly mistyped.
        is_used = any(context.graph.is_read(key) for key in departure.cells)
        is_mistyped = (has_cause and match.is_named and departure.expected.any()) or (
            match.is_alike and match.fit.agreement >= 0.5
        )
        return is_mistyped and not departure.terms and not is_used
    if match.is_named or departure.terms or not is_row:
        return match.is_named
    return match.fit.agreement >= 0.6 or (match.fit.nearness > 0.6 and (has_cause or match.is_alike))


class _Walk:
    def __init__(self, context: Context, reference: Reference, matches: Mapping[str, Match]) -> None:
        self._context, self._reference, self.matches, self.pairing = context, reference, matches, _pairing(matches)
        self.statuses: dict[str, Status] = {}
        self.departures: list[Departure] = []
        # What each row so far is taken to be, exactly where the model can say, and how far rounding may blur that.
        self._rows: dict[str, Array] = {}
        self._blur = {name: match.reading.blur for name, match in matches.items()}
        for quantity in reference.quantities:
            if quantity.name in matches:
                self.statuses[quantity.name] = self._judge(matches[quantity.name])

    def doubtful(self) -> list[Departure]:
        return [departure for departure in self.departures if not _is_believed(self._context, departure)]

    def views(self, but: Departure | None = None) -> Iterator[Mapping[str, Array]]:
        """What every quantity would be after each mistake, and with the inputs that explain the mistakes too."""
        rows: dict[str, Array] = {}
        inputs: dict[str, Array] = {}
        for departure in takewhile(lambda one: one is not but, self.departures):
            rows |= departure.given
            inputs |= departure.inputs[0].given if departure.inputs else {}
            # A row that departs is no match for itself.
            own = {one.name: self._reference.values[one.name] for one in self.departures if one.name in rows}
            for given in [rows, rows | inputs] if inputs else [rows]:
                yield self._reference.evaluate(given) | own

    def _judge(self, match: Match) -> Status:
        reading, reference = match.reading, self._reference
        name = reading.quantity.name
        given = self._rows | self._loop_of(name)
        earlier = [one for one in self.departures if one.name in reference.needs(name)]
        if not earlier and self._agrees(reading, {}, 0.0):
            self._rows[name] = reference.values[name].T
            return "agrees"
        expected, slack = reference.value(name, given)[0], self._slack(name, given)
        self._blur[name] = reading.blur + slack
        ignored = [one for one in earlier if self._agrees(reading, self._without(one, given), slack)]
        is_pure = self._agrees(reading, {}, slack)
        if self._agrees(reading, given, slack):
            for departure in earlier:
                departure.heirs += [name] if departure not in ignored else []
            self._rows[name] = expected[:, None]
            return "agrees" if is_pure else "inherits"
        if ignored or is_pure:
            self._rows[name] = reference.value(name, self._without(ignored[0], given) if ignored else {}).T
            for departure in ignored or earlier:
                departure.spared[name] = self._rows[name]
            return "agrees" if is_pure else "inherits"
        if self._inherits_otherwise(reading, given, expected, slack):
            return "inherits"
        if _has_rival_definitions(reference, reading.quantity) and not match.is_mapped:
            return "differs"
        self._depart(match, given, expected, slack)
        return "departs"

    def _loop_of(self, name: str) -> dict[str, Array]:
        """In a balance that is carried forward, each row is judged on the person's figures for the others."""
        others = [other for other in self._reference.in_loop_with(name) if other in self.matches]
        return {other: self.matches[other].reading.filled(self._reference.values[other][0]) for other in others}

    def _agrees(self, reading: Reading, given: Given, slack: Array | float) -> bool:
        return not reading.misses(self._reference.answers(reading.quantity.name, given), slack).any(axis=1).all()

    def _slack(self, name: str, given: Given) -> Array | float:
        """How far the rounding of earlier rows can move this one. Each figure is nudged in a case of its own."""
        sources = [one for one in self._reference.behind([name], given) if one in given and self._blur[one].any()]
        if not sources:
            return 0.0
        nudges = [
            np.diag(blur) if len(blur := self._blur[one]) <= _LONGEST_NUDGED else blur[:, None] for one in sources
        ]
        edges = np.cumsum([1, *(nudge.shape[1] for nudge in nudges)])
        cases = {one: np.repeat(given[one], edges[-1], axis=1) for one in sources}
        for source, nudge, (start, end) in zip(sources, nudges, pairwise(edges), strict=True):
            cases[source][:, start:end] += nudge
        outcomes = self._reference.value(name, {**given, **cases})
        return np.asarray(np.nansum(np.abs(outcomes[1:] - outcomes[0]), axis=0))

    def _without(self, departure: Departure, given: Given) -> Given:
        """The rows as they would be if one departure had not happened."""
        kept = {name: row for name, row in given.items() if departure.name not in self._reference.needs(name)}
        others = [one for one in self.departures if one is not departure and one.name in given]
        return kept | {name: row for one in others for name, row in one.given.items()}

    def _inherits_otherwise(self, reading: Reading, given: Given, expected: Array, slack: Array | float) -> bool:
        """A sheet may link its rows otherwise than the model does: through a wrong input, or a wrong subtotal."""
        name, cells = reading.quantity.name, [key for key in reading.series.cells if key]
        sources = self._context.graph.upstream(cells) if self.departures else set()
        has_formulas = any(map(self._context.is_calculated, cells))
        spreading = {
            key: row for one in self.departures if one.input_spreads for key, row in one.inputs[0].given.items()
        }
        for departure in self.departures:
            if has_formulas and sources.isdisjoint([*departure.cells, *input_cells(self._context, departure)]):
                continue
            for other in departure.inputs:
                changed = {**given, **spreading, **other.given}
                if self._agrees(reading, changed, slack):
                    departure.inputs, departure.input_spreads = [other], True
                    return self._inherit(departure, name, self._reference.value(name, changed)[0])
            own = departure.match.reading.quantity
            if all(one.is_row and one.unit.is_money for one in (own, reading.quantity)):
                error = departure.given[departure.name][:, 0] - departure.expected
                for sign in () if own.name in self._reference.needs(name) else (1, -1):
                    if not reading.misses(expected + sign * error, slack + self._blur[own.name]).any():
                        return self._inherit(departure, name, expected + sign * error)
        return False

    def _inherit(self, departure: Departure, name: str, values: Array) -> bool:
        departure.heirs.append(name)
        self._rows[name] = values[:, None]
        departure.given = {**departure.given, name: self._rows[name]}
        return True

    def _depart(self, match: Match, given: Given, expected: Array, slack: Array | float) -> None:
        reading, reference = match.reading, self._reference
        name, misses = reading.quantity.name, reading.misses(expected, slack)
        inputs, terms = other_inputs(reference, reading, given, slack), other_terms(reference, reading, given, slack)
        departure = Departure(match, expected, misses, slack, inputs, terms, {})
        # Of inputs that explain it equally, the one whose value the sheet shows is the one.
        departure.inputs = sorted(inputs, key=lambda other: not _is_written(self._context, departure, other))
        is_exact = any(other.is_exact for other in inputs)
        as_shown = np.where(misses, reading.values, expected)[:, None]
        self._rows[name] = reference.value(name, {**given, **departure.inputs[0].given}).T if is_exact else as_shown
        departure.given = {name: self._rows[name]}
        # Rounding can hide the first years of a mistake, which its cause then shows.
        departure.misses |= ~np.isclose(self._rows[name][:, 0], expected, rtol=PRECISION) & ~np.isnan(reading.values)
        self.departures.append(departure)


def _has_rival_definitions(reference: Reference, quantity: Quantity) -> bool:
    is_plain = quantity.is_row or quantity.unit.is_money or quantity.unit.adds_up
    return not is_plain and quantity is not reference.target and not reference.is_irr(quantity.name)


def input_cells(context: Context, departure: Departure, other: OtherInput | None = None) -> list[Key]:
    """The typed cells behind a departing row that hold the value which explains it."""
    others = [other] if other else departure.inputs
    sources = context.graph.upstream(departure.cells) - set(departure.match.pair[1]) if others else set()
    typed = [key for key in sorted(sources) if context.is_typed_number(key) and not context.labels.is_period(key)]
    return [key for key in typed if any(_is_the_value(context.number(key) or 0, one) for one in others)]


def _is_written(context: Context, departure: Departure, other: OtherInput) -> bool:
    numbers = (number for key in departure.cells if key in context.shape_of for number in context.shape_of[key].numbers)
    return bool(input_cells(context, departure, other)) or any(_is_the_value(number, other) for number in numbers)


def _is_the_value(number: float, other: OtherInput) -> bool:
    if not isinstance(other.value, float):
        return False
    unit = other.quantity.unit
    forms = [number * scale for scale in ((1, 1e3, 1e5, 1e6, 1e7, 1e9) if unit.grouped else (1,))]
    forms += [number / 100, number - 1] if unit.percent else []
    return bool(np.isclose(np.abs(forms), abs(other.value), rtol=1e-6, atol=0).any())
