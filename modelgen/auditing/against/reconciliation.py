"""Telling the rows that first go wrong from those that only inherit the error.

The model is walked from its inputs to its results. A row is judged against what the model gives when it is fed the
person's own figures for the rows that went wrong before it.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import combinations, pairwise, product, takewhile
from typing import Literal, NamedTuple

import numpy as np

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.against.candidates import Match, Pair
from modelgen.auditing.against.causes import CauseFinder
from modelgen.auditing.against.discrepancies import Discrepancy, input_cells, is_believed, passes_its_gap_to
from modelgen.auditing.against.matching import Matcher, View
from modelgen.auditing.against.reference import Given, Reference
from modelgen.auditing.against.series import DUST, PRECISION, ScaledSeries, is_balance
from modelgen.engine.operations import Array
from modelgen.language.spec import Quantity
from modelgen.reader import Key

Status = Literal["agrees", "inherits", "departs", "differs", "convention", "negligible"]
"""A result that `differs` has rival definitions, as a payback has, and so is not called wrong."""

_MOST_ROUNDS = 20
_LONGEST_NUDGED = 60


class Reconciliation(NamedTuple):
    matches: Mapping[str, Match]
    statuses: Mapping[str, Status]
    discrepancies: list[Discrepancy]


def reconcile(anatomy: Anatomy, reference: Reference, matcher: Matcher) -> Reconciliation:
    """Each mistake changes what later rows should be, and so how they match: go round until that settles."""
    refused: set[Pair] = set()
    causes = CauseFinder(anatomy, reference)
    walk = _Walk(anatomy, reference, causes, matcher.match([], refused))
    seen = [walk.pairing]
    for _ in range(_MOST_ROUNDS):
        matches = matcher.match(walk.views(), refused)
        if _pairing(matches) in seen:
            if not (doubtful := walk.doubtful()):
                break
            # One wrong pairing can put those that follow from it in doubt, so they get another hearing.
            doubted = {one.name for one in doubtful}
            first = [one for one in doubtful[1:] if reference.needs(one.name) & doubted == {one.name}]
            refused.update(one.match.pair for one in (doubtful[0], *first))
            matches, seen = matcher.match(walk.views(but=doubtful[0]), refused), []
        walk = _Walk(anatomy, reference, causes, matches)
        seen.append(walk.pairing)
    while names := {discrepancy.name for discrepancy in walk.doubtful()}:
        walk = _Walk(
            anatomy, reference, causes, {name: match for name, match in walk.matches.items() if name not in names}
        )
    _follow_the_sheet(anatomy, walk.discrepancies, walk.statuses)
    return Reconciliation(walk.matches, walk.statuses, walk.discrepancies)


def _follow_the_sheet(anatomy: Anatomy, discrepancies: list[Discrepancy], statuses: dict[str, Status]) -> None:
    """A sheet may build a row from a figure that the model derives from that row. Then the figure went wrong first."""
    for row, figure in combinations(discrepancies.copy(), 2):
        causes = [{(other.quantity, other.value) for other in one.inputs} for one in (row, figure)]
        is_built_on = row in discrepancies and not anatomy.graph.upstream(row.cells).isdisjoint(figure.cells)
        if is_built_on and (causes[0] & causes[1] or passes_its_gap_to(anatomy, figure, row)):
            figure.given, figure.inherited_by = (
                {**row.given, **figure.given},
                [row.name, *row.inherited_by, *figure.inherited_by],
            )
            discrepancies.remove(row)
            statuses[row.name] = "inherits"


def _pairing(matches: Mapping[str, Match]) -> set[tuple[Pair, float]]:
    return {(match.pair, match.scaled.scale) for match in matches.values()}


class _Walk:
    def __init__(
        self, anatomy: Anatomy, reference: Reference, causes: CauseFinder, matches: Mapping[str, Match]
    ) -> None:
        self._causes = causes
        self._anatomy, self._reference, self.matches, self.pairing = anatomy, reference, matches, _pairing(matches)
        self.statuses: dict[str, Status] = {}
        self.discrepancies: list[Discrepancy] = []
        # What each row so far is taken to be, exactly where the model can say, and how far rounding may move that.
        self._rows: dict[str, Array] = {}
        self._rounding_error = {name: match.scaled.rounding_error for name, match in matches.items()}
        for quantity in reference.quantities:
            if quantity.name in matches:
                self.statuses[quantity.name] = self._judge(matches[quantity.name])

    def doubtful(self) -> list[Discrepancy]:
        anatomy, found = self._anatomy, self.discrepancies
        believed = {one for one in found if is_believed(anatomy, self._reference, one, self.matches)}
        believed |= {
            part
            for total, part in combinations(found, 2)
            if total in believed and passes_its_gap_to(anatomy, part, total)
        }
        return [one for one in found if one not in believed]

    def views(self, but: Discrepancy | None = None) -> Iterator[View]:
        """What every quantity would be after each mistake, and with the inputs that explain the mistakes too."""
        rows: dict[str, Array] = {}
        inputs: dict[str, Array] = {}
        fed: frozenset[tuple[Key, ...]] = frozenset()
        for discrepancy in takewhile(lambda one: one is not but, self.discrepancies):
            rows |= discrepancy.given
            fed |= {discrepancy.match.pair[1]}
            inputs |= discrepancy.inputs[0].given if discrepancy.inputs else {}
            # A row that departs is no match for itself.
            own = {one.name: self._reference.values[one.name] for one in self.discrepancies if one.name in rows}
            for given in [rows, rows | inputs] if inputs else [rows]:
                yield View(self._reference.evaluate(given) | own, fed)

    def _judge(self, match: Match) -> Status:
        scaled, reference = match.scaled, self._reference
        name = scaled.quantity.name
        earlier = [one for one in self.discrepancies if not reference.needs(name).isdisjoint(one.given)]
        if not earlier and self._agrees(scaled, {}, 0.0):
            self._rows[name] = reference.values[name].T
            return "agrees"
        given = self._rows | self._loop_of(name)
        expected, slack = reference.value(name, given)[0], self._slack(name, given)
        self._rounding_error[name] = scaled.rounding_error + slack
        for discrepancy in earlier:
            discrepancy.is_followed = True

        @cache
        def fits(causes: frozenset[Discrepancy]) -> bool:
            return self._agrees(scaled, self._with_only(causes, earlier, given), slack)

        if (causes := next(filter(fits, _explanations(earlier)), None)) is not None:
            self._rows[name] = reference.value(name, self._with_only(causes, earlier, given)).T
            for discrepancy in earlier:
                if discrepancy in causes and self._is_overwritten(discrepancy, causes, name):
                    continue
                if discrepancy in causes and not fits(causes - {discrepancy}):
                    discrepancy.inherited_by.append(name)
                elif discrepancy not in causes and not fits(causes | {discrepancy}):
                    discrepancy.unaffected[name] = self._rows[name]
            return "agrees" if self._agrees(scaled, {}, slack) else "inherits"
        if self._inherits_otherwise(scaled, given, expected, slack):
            return "inherits"
        if self._agrees(scaled, {}, slack):
            self._rows[name] = reference.values[name].T
            return "agrees"
        if _has_rival_definitions(reference, scaled.quantity) and not match.is_mapped:
            return "differs"
        self._depart(match, given, expected, slack)
        return "departs"

    def _is_overwritten(self, discrepancy: Discrepancy, causes: frozenset[Discrepancy], name: str) -> bool:
        """Whether it reaches a row only through others that depart too, so that the row says nothing about it."""
        others = {row for one in causes - {discrepancy} for row in one.given}
        return self._reference.behind([name], others).isdisjoint(discrepancy.given)

    def _loop_of(self, name: str) -> dict[str, Array]:
        """In a balance that is carried forward, each row is judged on the person's figures for the others."""
        others = [other for other in self._reference.in_loop_with(name) if other in self.matches]
        return {other: self._as_shown(self.matches[other].scaled) for other in others}

    def _as_shown(self, scaled: ScaledSeries) -> Array:
        """A balance that a mistake leaves standing after the loan's term is taken as repaid: it bears no interest."""
        name = scaled.quantity.name
        shown = scaled.filled(self._reference.value(name, self._rows)[0])
        is_left_over = (shown == shown[-1]) & (np.abs(self._reference.values[name].T) < DUST)
        return np.where(is_left_over, 0.0, shown) if is_balance(scaled.quantity) else shown

    def _agrees(self, scaled: ScaledSeries, given: Given, slack: Array | float) -> bool:
        return not scaled.misses(self._reference.answers(scaled.quantity.name, given), slack).any(axis=1).all()

    def _slack(self, name: str, given: Given) -> Array | float:
        """How far the rounding of earlier rows can move this one. Each figure is nudged in a case of its own."""
        sources = [
            one for one in self._reference.behind([name], given) if one in given and self._rounding_error[one].any()
        ]
        if not sources:
            return 0.0
        nudges = [
            np.diag(rounding_error)
            if len(rounding_error := self._rounding_error[one]) <= _LONGEST_NUDGED
            else rounding_error[:, None]
            for one in sources
        ]
        edges = np.cumsum([1, *(nudge.shape[1] for nudge in nudges)])
        cases = {one: np.repeat(given[one], edges[-1], axis=1) for one in sources}
        for source, nudge, (start, end) in zip(sources, nudges, pairwise(edges), strict=True):
            cases[source][:, start:end] += nudge
        outcomes = self._reference.value(name, {**given, **cases})
        return np.asarray(np.nansum(np.abs(outcomes[1:] - outcomes[0]), axis=0))

    def _with_only(self, causes: frozenset[Discrepancy], earlier: list[Discrepancy], given: Given) -> Given:
        """The rows as they would be if only some of the earlier discrepancies had happened."""
        undone = {name for discrepancy in earlier if discrepancy not in causes for name in discrepancy.given}
        kept = {name: row for name, row in given.items() if self._reference.needs(name).isdisjoint(undone)}
        return kept | {name: row for one in earlier if one in causes for name, row in one.given.items()}

    def _inherits_otherwise(self, scaled: ScaledSeries, given: Given, expected: Array, slack: Array | float) -> bool:
        """A sheet may link its rows otherwise than the model does: through a wrong input, or a wrong subtotal."""
        name, cells = scaled.quantity.name, [key for key in scaled.series.cells if key]
        sources = self._anatomy.graph.upstream(cells) if self.discrepancies else set()
        has_formulas = any(map(self._anatomy.is_calculated, cells))
        spreading = {
            key: row for one in self.discrepancies if one.input_spreads for key, row in one.inputs[0].given.items()
        }
        for discrepancy in self.discrepancies:
            is_linked = not has_formulas or not sources.isdisjoint(
                [*discrepancy.cells, *input_cells(self._anatomy, discrepancy)]
            )
            if not is_linked and not self._share_an_unwritten_cause(discrepancy, cells, sources):
                continue
            for other, rows in product(discrepancy.inputs, (given, self._rows)):
                changed = {**rows, **spreading, **other.given}
                if self._agrees(scaled, changed, slack):
                    discrepancy.inputs, discrepancy.input_spreads = [other], True
                    return self._inherit(discrepancy, name, self._reference.value(name, changed)[0])
            own = discrepancy.match.scaled.quantity
            if is_linked and all(one.is_row and one.unit.is_money for one in (own, scaled.quantity)):
                error = discrepancy.given[discrepancy.name][:, 0] - discrepancy.expected
                for sign in () if own.name in self._reference.needs(name) else (1, -1):
                    if not scaled.misses(expected + sign * error, slack + self._rounding_error[own.name]).any():
                        return self._inherit(discrepancy, name, expected + sign * error)
        return False

    def _share_an_unwritten_cause(self, discrepancy: Discrepancy, cells: list[Key], sources: set[Key]) -> bool:
        """Payment and interest may both come from a loan that lacks a reserve, for which the sheet has no cell."""
        behind = self._anatomy.graph.upstream(discrepancy.cells)
        if all(other.is_written for other in discrepancy.inputs) or not behind.isdisjoint(cells):
            return False
        shared = sources & behind
        return any(self._anatomy.is_calculated(key) and not self._anatomy.labels.is_period(key) for key in shared)

    def _inherit(self, discrepancy: Discrepancy, name: str, values: Array) -> bool:
        discrepancy.inherited_by.append(name)
        self._rows[name] = values[:, None]
        discrepancy.given = {**discrepancy.given, name: self._rows[name]}
        return True

    def _depart(self, match: Match, given: Given, expected: Array, slack: Array | float) -> None:
        scaled, reference = match.scaled, self._reference
        name, misses = scaled.quantity.name, scaled.misses(expected, slack)
        inputs, terms = self._causes.find(scaled, given, slack)
        discrepancy = Discrepancy(match, expected, misses, slack, inputs, terms, {})
        is_exact = any(other.is_exact for other in inputs)
        as_shown = np.where(misses, scaled.values, expected)[:, None]
        self._rows[name] = reference.value(name, {**given, **discrepancy.inputs[0].given}).T if is_exact else as_shown
        discrepancy.given = {name: self._rows[name]}
        # Rounding can hide the first years of a mistake, which its cause then shows.
        discrepancy.misses |= ~np.isclose(self._rows[name][:, 0], expected, rtol=PRECISION, equal_nan=True) & ~np.isnan(
            scaled.values
        )
        self.discrepancies.append(discrepancy)


def _explanations(earlier: list[Discrepancy]) -> Iterator[frozenset[Discrepancy]]:
    """Sets of discrepancies that a later row might carry, the simplest first: two wrong pairings can cancel."""
    proven, everything = frozenset(one for one in earlier if one.inherited_by), frozenset(earlier)
    yield proven
    yield from (proven | {one} for one in earlier)
    yield from (everything - {one} for one in earlier)
    yield everything
    yield frozenset()


def _has_rival_definitions(reference: Reference, quantity: Quantity) -> bool:
    is_plain = quantity.is_row or quantity.unit.is_money or quantity.unit.adds_up
    return not is_plain and quantity is not reference.target and not reference.is_irr(quantity.name)
