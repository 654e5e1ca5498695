"""Telling the rows that first go wrong from those that only inherit the error.

The model is walked from its inputs to its results. A row is judged against what the model gives when it is fed the
person's own figures for the rows that went wrong before it.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import combinations, pairwise, takewhile
from typing import Literal, NamedTuple

import numpy as np

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.against.causes import other_inputs, other_terms
from modelgen.auditing.against.departures import Departure, input_cells, is_believed, is_written
from modelgen.auditing.against.matching import Match, Matcher, Pair
from modelgen.auditing.against.readings import PRECISION, Reading
from modelgen.auditing.against.reference import Given, Reference
from modelgen.engine.operations import Array
from modelgen.language.spec import Quantity

Status = Literal["agrees", "inherits", "departs", "differs"]
"""A result that `differs` has rival definitions, as a payback has, and so is not called wrong."""

_MOST_ROUNDS = 20
_LONGEST_NUDGED = 60


class Trace(NamedTuple):
    matches: Mapping[str, Match]
    statuses: Mapping[str, Status]
    departures: list[Departure]


def trace(anatomy: Anatomy, reference: Reference, matcher: Matcher) -> Trace:
    """Each mistake changes what later rows should be, and so how they match: go round until that settles."""
    refused: set[Pair] = set()
    walk = _Walk(anatomy, reference, matcher.match([reference.values], refused))
    seen = [walk.pairing]
    for _ in range(_MOST_ROUNDS):
        matches = matcher.match([reference.values, *walk.views()], refused)
        if _pairing(matches) in seen:
            if not (doubtful := walk.doubtful()):
                break
            # One wrong pairing can put later ones in doubt, so only the first is given up.
            refused.add(doubtful[0].match.pair)
            matches, seen = matcher.match([reference.values, *walk.views(but=doubtful[0])], refused), []
        walk = _Walk(anatomy, reference, matches)
        seen.append(walk.pairing)
    while names := {departure.name for departure in walk.doubtful()}:
        walk = _Walk(anatomy, reference, {name: match for name, match in walk.matches.items() if name not in names})
    _follow_the_sheet(anatomy, walk.departures, walk.statuses)
    return Trace(walk.matches, walk.statuses, walk.departures)


def _follow_the_sheet(anatomy: Anatomy, departures: list[Departure], statuses: dict[str, Status]) -> None:
    """A sheet may build a row from a figure that the model derives from that row. Then the figure went wrong first."""
    for row, figure in combinations(departures.copy(), 2):
        causes = [{(other.quantity, other.value) for other in one.inputs} for one in (row, figure)]
        is_built_on = row in departures and not anatomy.graph.upstream(row.cells).isdisjoint(figure.cells)
        if is_built_on and causes[0] & causes[1]:
            figure.given, figure.heirs = {**row.given, **figure.given}, [row.name, *row.heirs, *figure.heirs]
            departures.remove(row)
            statuses[row.name] = "inherits"


def _pairing(matches: Mapping[str, Match]) -> set[tuple[Pair, float]]:
    return {(match.pair, match.reading.scale) for match in matches.values()}


class _Walk:
    def __init__(self, anatomy: Anatomy, reference: Reference, matches: Mapping[str, Match]) -> None:
        self._anatomy, self._reference, self.matches, self.pairing = anatomy, reference, matches, _pairing(matches)
        self.statuses: dict[str, Status] = {}
        self.departures: list[Departure] = []
        # What each row so far is taken to be, exactly where the model can say, and how far rounding may blur that.
        self._rows: dict[str, Array] = {}
        self._blur = {name: match.reading.blur for name, match in matches.items()}
        for quantity in reference.quantities:
            if quantity.name in matches:
                self.statuses[quantity.name] = self._judge(matches[quantity.name])

    def doubtful(self) -> list[Departure]:
        return [one for one in self.departures if not is_believed(self._anatomy, self._reference, one, self.matches)]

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
        earlier = [one for one in self.departures if not reference.needs(name).isdisjoint(one.given)]
        if not earlier and self._agrees(reading, {}, 0.0):
            self._rows[name] = reference.values[name].T
            return "agrees"
        given = self._rows | self._loop_of(name)
        expected, slack = reference.value(name, given)[0], self._slack(name, given)
        self._blur[name] = reading.blur + slack
        for departure in earlier:
            departure.is_followed = True

        @cache
        def fits(causes: frozenset[Departure]) -> bool:
            return self._agrees(reading, self._with_only(causes, earlier, given), slack)

        if (causes := next(filter(fits, _explanations(earlier)), None)) is not None:
            self._rows[name] = reference.value(name, self._with_only(causes, earlier, given)).T
            for departure in earlier:
                if departure in causes and not fits(causes - {departure}):
                    departure.heirs.append(name)
                elif departure not in causes and not fits(causes | {departure}):
                    departure.spared[name] = self._rows[name]
            return "agrees" if self._agrees(reading, {}, slack) else "inherits"
        if self._inherits_otherwise(reading, given, expected, slack):
            return "inherits"
        if self._agrees(reading, {}, slack):
            self._rows[name] = reference.values[name].T
            return "agrees"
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

    def _with_only(self, causes: frozenset[Departure], earlier: list[Departure], given: Given) -> Given:
        """The rows as they would be if only some of the earlier departures had happened."""
        undone = {name for departure in earlier if departure not in causes for name in departure.given}
        kept = {name: row for name, row in given.items() if self._reference.needs(name).isdisjoint(undone)}
        return kept | {name: row for one in earlier if one in causes for name, row in one.given.items()}

    def _inherits_otherwise(self, reading: Reading, given: Given, expected: Array, slack: Array | float) -> bool:
        """A sheet may link its rows otherwise than the model does: through a wrong input, or a wrong subtotal."""
        name, cells = reading.quantity.name, [key for key in reading.series.cells if key]
        sources = self._anatomy.graph.upstream(cells) if self.departures else set()
        has_formulas = any(map(self._anatomy.is_calculated, cells))
        spreading = {
            key: row for one in self.departures if one.input_spreads for key, row in one.inputs[0].given.items()
        }
        for departure in self.departures:
            if has_formulas and sources.isdisjoint([*departure.cells, *input_cells(self._anatomy, departure)]):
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
        departure.inputs = sorted(inputs, key=lambda other: not is_written(self._anatomy, departure, other))
        is_exact = any(other.is_exact for other in inputs)
        as_shown = np.where(misses, reading.values, expected)[:, None]
        self._rows[name] = reference.value(name, {**given, **departure.inputs[0].given}).T if is_exact else as_shown
        departure.given = {name: self._rows[name]}
        # Rounding can hide the first years of a mistake, which its cause then shows.
        departure.misses |= ~np.isclose(self._rows[name][:, 0], expected, rtol=PRECISION) & ~np.isnan(reading.values)
        self.departures.append(departure)


def _explanations(earlier: list[Departure]) -> Iterator[frozenset[Departure]]:
    """Sets of departures that a later row might carry, the simplest first: two wrong pairings can cancel."""
    proven, everything = frozenset(one for one in earlier if one.heirs), frozenset(earlier)
    yield proven
    yield from (proven | {one} for one in earlier)
    yield from (everything - {one} for one in earlier)
    yield everything
    yield frozenset()


def _has_rival_definitions(reference: Reference, quantity: Quantity) -> bool:
    is_plain = quantity.is_row or quantity.unit.is_money or quantity.unit.adds_up
    return not is_plain and quantity is not reference.target and not reference.is_irr(quantity.name)
