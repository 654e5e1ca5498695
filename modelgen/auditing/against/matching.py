"""Which of a person's figures are which of the model's rows and results, by their labels and their values."""

from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.against.figures import Figures
from modelgen.auditing.against.labels import similarity
from modelgen.auditing.against.mapping import RowMapping, names
from modelgen.auditing.against.readings import Reading, Series, single
from modelgen.auditing.against.reference import Reference
from modelgen.auditing.against.tables import Fit, Table, fit_table
from modelgen.engine.operations import Array
from modelgen.language.spec import Quantity
from modelgen.reader import Key

Pair = tuple[str, tuple[Key, ...]]
"""A quantity's name and a series' cells."""

_SAME_LABEL, _LIKE_LABEL = 0.8, 0.45
_NEAR, _NEARER, _VERY_NEAR = 0.45, 0.6, 0.75
_MOST_TABLES = 12


class Match(NamedTuple):
    """`likeness` is that of the labels, from 0 to 1."""

    reading: Reading
    likeness: float
    fit: Fit
    is_mapped: bool

    @property
    def pair(self) -> Pair:
        return self.reading.quantity.name, self.reading.series.figures.cells

    @property
    def is_alike(self) -> bool:
        return self.likeness >= _LIKE_LABEL

    @property
    def is_named(self) -> bool:
        return self.is_mapped or self.likeness >= _SAME_LABEL


class Matcher:
    """`tables` has the one that matches most first."""

    def __init__(self, anatomy: Anatomy, reference: Reference, figures: list[Figures], mapping: RowMapping) -> None:
        self._anatomy, self._reference, self._mapping = anatomy, reference, mapping
        self._likenesses = cache(self._compare_labels)
        self._offers: dict[tuple[str, bytes], list[tuple[float, Match]]] = {}
        mapped = [
            one
            for wanted in mapping.rows.values()
            if wanted
            for one in mapping.find(wanted, figures, anatomy.book.name)
        ]
        figures = [one for one in figures if not any(names(wanted, one) for wanted in mapping.ignore)]
        under: dict[int, list[Figures]] = {}
        for one in figures:
            if one.timeline:
                under.setdefault(id(one.timeline), []).append(one)
        largest = sorted(under.values(), key=len, reverse=True)[:_MOST_TABLES]
        tables = [fit_table(anatomy, reference, one, mapping.first_year) for one in largest]
        self.tables = sorted(_without_repeats(anatomy, tables, mapped), key=lambda table: -table.weight)
        singles = [single(anatomy, one) for one in figures if one.timeline is None]
        self._singles = [Table(singles)] if singles else []
        for table in (*self.tables, *self._singles):
            table.money_scale = table.money_scale or next(
                (one.money_scale for one in self.tables if one.money_scale), None
            )

    def match(self, views: list[Mapping[str, Array]], refused: Collection[Pair]) -> dict[str, Match]:
        """The best pairing. Each view is what the quantities might be, given the mistakes found so far."""
        offers = []
        for quantity in self._reference.quantities:
            for expected in {view[quantity.name][0].tobytes(): view[quantity.name][0] for view in views}.values():
                if (known := (quantity.name, expected.tobytes())) not in self._offers:
                    self._offers[known] = list(self._offers_for(quantity, expected))
                offers += self._offers[known]
        exact = {match.pair[0] for _, match in offers if match.fit.agreement == 1}

        def rank(offer: tuple[float, Match]) -> float:
            # A row that bears the model's own name is tried as that first, even if it has another row's figures.
            score, match = offer
            return -score - 0.6 * (
                match.likeness > 0.95 and match.reading.quantity.is_row and match.pair[0] not in exact
            )

        chosen: dict[str, Match] = {}
        taken = set()
        for _, match in sorted(offers, key=rank):
            name, cells = match.pair
            if name not in chosen and cells not in taken and match.pair not in refused:
                chosen[name] = match
                taken.add(cells)
        return chosen

    def _offers_for(self, quantity: Quantity, expected: Array) -> Iterator[tuple[float, Match]]:
        wanted = self._mapping.rows.get(quantity.name)
        for table in self.tables if quantity.is_row else self._singles:
            for series, fit in table.fits(quantity, expected):
                if wanted is not None and not (wanted and names(wanted, series.figures)):
                    continue
                likenesses = self._likenesses(series.figures.texts[:2])
                match = Match(Reading(series, quantity, fit.scale), likenesses[quantity.name], fit, bool(wanted))
                if match.is_mapped or self._is_plausible(match, expected, table):
                    by_value = 1.2 if fit.agreement == 1 else 0.6 * fit.nearness + 0.3 * fit.agreement
                    by_value -= 0.4 * (fit.agreement < 1 and not fit.is_usual_scale)
                    by_label = match.likeness - 0.5 * (max(likenesses.values()) - match.likeness)
                    yield 10 * match.is_mapped + by_value + by_label + self._prominence(table, match), match

    def _prominence(self, table: Table, match: Match) -> float:
        """The sheet's main table, and the model's main rows, come before workings with the same figures."""
        main, cells = self.tables[0] if self.tables else table, match.pair[1]
        share = table.weight / (main.weight or 1) if table.timeline else 1
        is_beside = cells[0][0] == main.series[0].figures.cells[0][0]
        return 0.6 * share + 0.05 * is_beside + 0.1 * self._reference.is_main(match.reading.quantity)

    def _is_plausible(self, match: Match, expected: Array, table: Table) -> bool:
        (series, quantity, _), likeness, fit, _ = match
        if fit.agreement == 1:
            # A lone round number agrees with too many things by chance.
            is_telling = series.rounding < np.nanmax(np.abs(series.numbers)) / 2000 or len(set(series.numbers)) > 2
            return likeness > 0 or (is_telling and (quantity.is_row or self._anatomy.is_calculated(match.pair[1][0])))
        matters, is_main = self._reference.matters(quantity), self._reference.is_main(quantity)
        if not match.is_alike:
            # With only the figures to go by, try the rows that a person is likely to show, in their main table.
            is_likely = matters and quantity.is_row and (is_main or quantity.unit.is_money) and table is self.tables[0]
            is_near = (fit.nearness >= _NEARER and fit.is_usual_scale) or fit.agreement >= 0.3
            return is_likely and (is_near or _has_the_same_years(series, expected))
        if not matters and not is_main:
            return match.is_named and fit.nearness >= _VERY_NEAR
        if is_main and (match.is_named or quantity.is_row):
            return True
        is_near = (fit.nearness >= _NEAR and fit.is_usual_scale) or (
            match.is_named and (fit.nearness > 0.1 or not expected.any())
        )
        return matters and (is_near or fit.agreement >= 0.3)

    def _compare_labels(self, texts: tuple[str, ...]) -> dict[str, float]:
        quantities = self._reference.quantities
        return {one.name: max((similarity(text, one) for text in texts), default=0.0) for one in quantities}


def _without_repeats(anatomy: Anatomy, tables: list[Table], mapped: list[Figures]) -> Iterator[Table]:
    """A table that has the rows of others over again, and fits the case less well, is another scenario's."""
    sheets, seen = list(anatomy.book.sheets), set[str]()

    def rank(table: Table) -> float:
        # Where neither fits, the base case is likely to come first.
        return round(0.02 * sheets.index(table.series[0].figures.cells[0][0]) - table.fidelity, 6)

    for table in sorted(tables, key=rank):
        labels = {series.figures.label for series in table.series}
        if len(labels & seen) <= max(len(labels) / 2, 2) or any(one.figures in mapped for one in table.series):
            seen |= labels
            yield table


def _has_the_same_years(series: Series, expected: Array) -> bool:
    """Whether both are flows of only a few years, and the same ones."""
    own, due = np.abs(series.numbers) > 0, expected != 0
    return bool(0 < due.mean() < 0.5 and (own == due).all())
