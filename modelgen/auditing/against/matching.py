"""Which of a person's figures are which of the model's rows and results, by their labels and their values."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.against.candidates import Candidate, Match, Pair, is_plausible
from modelgen.auditing.against.figures import Figures
from modelgen.auditing.against.fitting import FittedTable, fit_table
from modelgen.auditing.against.labels import Vocabulary
from modelgen.auditing.against.mapping import RowMapping, names
from modelgen.auditing.against.reference import Reference
from modelgen.auditing.against.series import ScaledSeries, Series, single
from modelgen.engine.operations import Array
from modelgen.language.spec import Quantity
from modelgen.reader import Key

_MOST_TABLES = 12
_CROWD = 1500
"""Pairs of a sheet's row and a model's. An assignment of 30 rows against a model of 40 stays below it."""

# A pairing's score. The likeness of the labels, from 0 to 1, is its unit.
_MAPPED = 10
"""The mapping file outweighs everything else together."""
_ALL_FIGURES_AGREE = 1.2
"""More than the best label: a row of figures seldom agrees by chance."""
_NEARNESS, _AGREEMENT = 0.6, 0.3
"""For figures that don't all agree. Together they stay below a whole agreement."""
_ODD_SCALE = 0.4
"""Taken off where near figures are in other units than their table's: one of six scales is often near by chance."""
_BETTER_NAME_ELSEWHERE = 0.5
"""Taken off for each unit by which the label is more like another of the model's."""
_PART_OF_THE_TIMELINE = 0.3
"""Taken off for a row that lacks a period in which the model has a figure, as a chart's data lacks year 0."""
_LINK = 0.3
"""Taken off for a row that only links to another: the one that works the figures out is where a mistake is mended."""
_MAIN_TABLE = 0.6
"""A side table often repeats the main table's figures, or another scenario's."""
_MAIN_ROW, _MAIN_SHEET = 0.1, 0.05
"""These only break ties, for the model's main rows and the sheet that has the main table."""
_OWN_NAME, _SAME_NAME = 0.6, 0.95
"""A row that bears the model's own name is tried as that first, even if it has another row's figures."""
_LATER_SHEET = 0.02
"""Of two tables that fit equally badly, the base case is likely to come first."""


class View(NamedTuple):
    """The model's figures after some mistakes. The sheet's rows that were `fed` to it can't be matched with them."""

    values: Mapping[str, Array]
    fed: frozenset[tuple[Key, ...]] = frozenset()


class Matcher:
    """`tables` has the one that matches most first."""

    def __init__(self, anatomy: Anatomy, reference: Reference, figures: list[Figures], mapping: RowMapping) -> None:
        self._anatomy, self._reference, self._mapping = anatomy, reference, mapping
        self._likenesses = cache(Vocabulary(reference.copies).likenesses)
        self._quantities = [
            one for one in reference.quantities if one.name in reference.copies or one.name in mapping.rows
        ]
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
        rows = [series for table in self.tables for series in table.series]
        self._is_crowded = len(rows) * sum(one.is_row for one in reference.line_items) > _CROWD
        self._namesakes = Counter(label for label, _ in {(one.figures.label, _sizes(one)) for one in rows})
        in_rows = {key for series in rows for key in series.cells}
        self._links = {series.figures.cells for series in rows if is_a_link(anatomy, series, in_rows)}
        singles = [single(anatomy, one) for one in figures if one.timeline is None]
        self._singles = [FittedTable(singles)] if singles else []
        for table in (*self.tables, *self._singles):
            table.money_scale = table.money_scale or next(
                (one.money_scale for one in self.tables if one.money_scale), None
            )

    def match(self, views: Iterable[View], refused: Collection[Pair]) -> dict[str, Match]:
        """The best pairing, with the case's own figures or with those of any of the views."""
        offers, seen = [], set()
        for values, fed in (View(self._reference.values), *views):
            for quantity in self._quantities:
                expected = values[quantity.name][0]
                if (known := (quantity.name, expected.tobytes())) not in self._offers:
                    self._offers[known] = list(self._offers_for(quantity, expected))
                if known not in seen:
                    offers += [offer for offer in self._offers[known] if offer[1].pair[1] not in fed]
                    seen.add(known)
        exact = {match.pair[0] for _, match in offers if match.fit.agreement == 1}
        settled = {match.pair[1] for _, match in offers if match.fit.agreement == 1 and match.is_named}

        def rank(offer: tuple[float, Match]) -> float:
            score, match = offer
            has_own_name = match.likeness > _SAME_NAME and match.scaled.quantity.is_row and match.pair[0] not in exact
            is_open = match.pair[1] not in settled and self._reference.values[match.pair[0]].any()
            return -score - _OWN_NAME * (has_own_name and is_open)

        chosen: dict[str, Match] = {}
        taken = set()
        taken_as: dict[bytes, list[str]] = {}
        for _, match in sorted(offers, key=rank):
            name, cells = match.pair
            if name in chosen or cells in taken or match.pair in refused:
                continue
            if self._is_crowded and is_second_best(self._reference, match, chosen):
                continue
            twins = taken_as.setdefault(_sizes(match.scaled.series), [])
            if not is_shown_again(match, twins, self._likenesses(match.scaled.series.figures.texts[:2])):
                chosen[name] = match
                taken.add(cells)
                twins.append(name)
        return chosen

    def _offers_for(self, quantity: Quantity, expected: Array) -> Iterator[tuple[float, Match]]:
        wanted = self._mapping.rows.get(quantity.name)
        for table in self.tables if quantity.is_row else self._singles:
            is_main_table = bool(self.tables) and table is self.tables[0]
            for series, fit in table.fits(quantity, expected):
                if wanted is not None and not (wanted and names(wanted, series.figures)):
                    continue
                likenesses = self._likenesses(series.figures.texts[:2])
                likeness = likenesses.get(quantity.name, 0.0)
                if not (wanted or likeness or fit.agreement or is_main_table):
                    continue
                match = Match(ScaledSeries(series, quantity, fit.scale), likeness, fit, bool(wanted))
                has_namesakes = quantity.is_row and self._namesakes[series.figures.label] > 1
                setting = is_main_table, self._is_crowded, has_namesakes
                if wanted or is_plausible(Candidate(self._anatomy, self._reference, match, expected, *setting)):
                    score = _score(match, expected, max(likenesses.values(), default=0.0))
                    yield score + self._prominence(table, match), match

    def _prominence(self, table: FittedTable, match: Match) -> float:
        """The sheet's main table, and the model's main rows, come before workings with the same figures."""
        main, cells = self.tables[0] if self.tables else table, match.pair[1]
        share = table.weight / (main.weight or 1) if table.timeline else 1
        is_beside = cells[0][0] == main.series[0].figures.cells[0][0]
        tie_break = _MAIN_SHEET * is_beside + _MAIN_ROW * self._reference.is_main(match.scaled.quantity)
        return _MAIN_TABLE * share + tie_break - _LINK * (cells in self._links)


def _score(match: Match, expected: Array, best_likeness: float) -> float:
    fit = match.fit
    partly = _NEARNESS * fit.nearness + _AGREEMENT * fit.agreement - _ODD_SCALE * (not fit.is_usual_scale)
    by_label = match.likeness - _BETTER_NAME_ELSEWHERE * (best_likeness - match.likeness)
    by_figures = _ALL_FIGURES_AGREE if fit.agreement == 1 else partly
    is_short = np.nan_to_num(expected)[np.isnan(match.scaled.series.numbers)].any()
    return float(_MAPPED * match.is_mapped + by_figures + by_label - _PART_OF_THE_TIMELINE * is_short)


def _sizes(series: Series) -> bytes:
    return bytes(np.abs(np.nan_to_num(series.numbers)).astype(np.float32).tobytes())


def is_a_link(anatomy: Anatomy, series: Series, in_rows: Collection[Key | None]) -> bool:
    """True for =H75 or =-H75 all along a row, where row 75 is in a table too."""

    def links(key: Key) -> bool:
        read = anatomy.graph.precedents(key)
        is_same = len(read) == 1 and abs(anatomy.number(read[0]) or 0) == abs(anatomy.number(key) or 0)
        return is_same and read[0] in in_rows and read[0] not in series.cells

    cells = [key for key in series.cells if key and anatomy.number(key)]
    return bool(cells) and all(map(links, cells))


def is_second_best(reference: Reference, match: Match, chosen: Mapping[str, Match]) -> bool:
    """True for one cost line as the fixed costs, where those are all the case's costs and the total is nearer."""
    if match.is_mapped or match.fit.agreement == 1:
        return False
    nearer = (name for name, other in chosen.items() if other.fit.nearness > match.fit.nearness)
    return any(reference.are_alike(name, match.pair[0]) for name in nearer)


def is_shown_again(match: Match, twins: list[str], likenesses: Mapping[str, float]) -> bool:
    """True for a second "Expenses" row with the figures of the first, which is no other row of the model.

    `twins` are the model's rows for which these same figures have been taken already.
    """
    if match.is_mapped or not match.scaled.quantity.is_row or not np.nan_to_num(match.scaled.series.numbers).any():
        return False
    return any(likenesses.get(name, 0.0) >= match.likeness and name in likenesses for name in twins)


def _without_repeats(anatomy: Anatomy, tables: list[FittedTable], mapped: list[Figures]) -> Iterator[FittedTable]:
    """A table that has the rows of others over again, and fits the case less well, is another scenario's."""
    sheets, seen = list(anatomy.book.sheets), set[str]()

    def rank(table: FittedTable) -> float:
        return round(_LATER_SHEET * sheets.index(table.series[0].figures.cells[0][0]) - table.fidelity, 6)

    for table in sorted(tables, key=rank):
        labels = {series.figures.label for series in table.series}
        if len(labels & seen) <= max(len(labels) / 2, 2) or any(one.figures in mapped for one in table.series):
            seen |= labels
            yield table
