"""Which of a person's figures are which of the model's rows and results, by their labels and their values."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from modelgen.audit.against.figures import Figures
from modelgen.audit.against.labels import similarity
from modelgen.audit.against.mapping import RowMapping, names
from modelgen.audit.against.readings import Fit, Reading, Series, best_fit, lay_out, single
from modelgen.audit.against.reference import Reference
from modelgen.audit.context import Context
from modelgen.audit.finance.timelines import Timeline
from modelgen.engine.operations import Array
from modelgen.language.spec import Quantity

Pair = tuple[str, tuple[object, ...]]
"""A quantity's name and a series' cells."""

_SAME_LABEL, _LIKE_LABEL = 0.8, 0.45
_NEAR, _VERY_NEAR = 0.45, 0.75
_LATEST_START = 3


class Match(NamedTuple):
    """`likeness` is that of the labels, from 0 to 1."""

    reading: Reading
    likeness: float
    fit: Fit
    is_mapped: bool = False

    @property
    def pair(self) -> Pair:
        return self.reading.quantity.name, self.reading.series.figures.cells

    @property
    def is_alike(self) -> bool:
        return self.likeness >= _LIKE_LABEL

    @property
    def is_named(self) -> bool:
        return self.is_mapped or self.likeness >= _SAME_LABEL


class Table(NamedTuple):
    """`start` is the model's period, counted from 0, in which the timeline begins."""

    timeline: Timeline
    start: int
    series: list[Series]
    money_scale: float | None
    weight: float


class Matcher:
    def __init__(self, context: Context, reference: Reference, figures: list[Figures], mapping: RowMapping) -> None:
        self._context, self._reference, self._mapping = context, reference, mapping
        self._likenesses = cache(self._compare_labels)
        self._offers: dict[tuple[str, bytes], list[tuple[float, Match]]] = {}
        for wanted in filter(None, mapping.rows.values()):
            mapping.find(wanted, figures, context.book.name)
        figures = [one for one in figures if not any(names(wanted, one) for wanted in mapping.ignore)]
        under: dict[tuple[object, ...], list[Figures]] = {}
        for one in figures:
            if one.timeline:
                under.setdefault((*one.timeline[:3], min(one.timeline.periods)), []).append(one)
        self.tables = sorted(map(self._table, under.values()), key=lambda table: -table.weight)
        self._singles = [single(context, one) for one in figures if one.timeline is None]

    def match(self, views: list[Mapping[str, Array]], refused: Collection[Pair]) -> dict[str, Match]:
        """The best pairing. Each view is what the quantities might be, given the mistakes found so far."""
        scored = []
        for quantity in self._reference.quantities:
            for expected in {view[quantity.name][0].tobytes(): view[quantity.name][0] for view in views}.values():
                known = quantity.name, expected.tobytes()
                if known not in self._offers:
                    self._offers[known] = list(self._offers_for(quantity, expected))
                scored += self._offers[known]
        chosen: dict[str, Match] = {}
        taken = set()
        exact = {match.pair[0] for _, match in scored if match.fit.agreement == 1}

        def rank(offer: tuple[float, Match]) -> float:
            # A row that bears the model's own name is tried as that first, even if it has another row's figures.
            score, match = offer
            return -score - 0.6 * (match.likeness > 0.95 and match.pair[0] not in exact)

        for _, match in sorted(scored, key=rank):
            name, cells = match.pair
            if name not in chosen and cells not in taken and match.pair not in refused:
                chosen[name] = match
                taken.add(cells)
        return chosen

    def _offers_for(self, quantity: Quantity, expected: Array) -> Iterator[tuple[float, Match]]:
        wanted = self._mapping.rows.get(quantity.name)
        heaviest = max([1.0, *(table.weight for table in self.tables)])
        usual = next((table.money_scale for table in self.tables if table.money_scale), None)
        in_tables = [(one, table.money_scale, table.weight / heaviest) for table in self.tables for one in table.series]
        for series, scale, weight in in_tables if quantity.is_row else [(one, usual, 1.0) for one in self._singles]:
            if wanted is not None and not (wanted and names(wanted, series.figures)):
                continue
            likenesses = self._likenesses(series.figures.texts[:2])
            likeness = likenesses[quantity.name]
            if not (
                quantity.is_row or wanted or likeness >= 0.3 or self._context.is_calculated(series.figures.cells[0])
            ):
                continue
            fit = best_fit(series, quantity, expected, scale or usual)
            match = Match(Reading(series, quantity, fit.scale), likeness, fit, bool(wanted))
            is_at_usual_scale = not quantity.unit.is_money or (scale or usual) in (None, abs(fit.scale))
            if match.is_mapped or self._is_plausible(match, expected, is_at_usual_scale):
                by_value = 1.2 if fit.agreement == 1 else 0.6 * fit.nearness + 0.3 * fit.agreement
                by_label = likeness - 0.5 * (max(likenesses.values()) - likeness)
                # The sheet's main table, and the model's main rows, come before workings with the same figures.
                yield 10 * match.is_mapped + by_value + by_label + 0.6 * weight + 0.1 * self._is_main(quantity), match

    def _is_plausible(self, match: Match, expected: Array, is_at_usual_scale: bool) -> bool:
        (series, quantity, _), likeness, fit, _ = match
        if fit.agreement == 1:
            # A lone round number agrees with too many things by chance.
            is_telling = series.rounding < np.nanmax(np.abs(series.numbers)) / 2000 or len(set(series.numbers)) > 2
            return likeness > 0 or (is_telling and (quantity.is_row or quantity.unit.is_money))
        reference = self._reference
        matters = quantity.name in reference.needs(reference.target.name)
        if not matters and not self._is_main(quantity):
            return match.is_named and fit.nearness >= _VERY_NEAR
        if match.is_named or (match.is_alike and quantity.is_row and self._is_main(quantity)):
            return True
        if not matters or not expected.any() or not (is_at_usual_scale or fit.agreement >= 0.3):
            return False
        if match.is_alike:
            return fit.nearness >= _NEAR
        return quantity.is_row and (
            fit.nearness >= _NEAR + 0.15 or fit.agreement >= 0.3 or _has_the_same_years(series, expected)
        )

    def _is_main(self, quantity: Quantity) -> bool:
        sections = self._reference.spec.model.sections
        return not quantity.is_row or not sections or quantity.section in sections

    def _compare_labels(self, texts: tuple[str, ...]) -> dict[str, float]:
        quantities = self._reference.quantities
        return {one.name: max((similarity(text, one) for text in texts), default=0.0) for one in quantities}

    def _table(self, figures: list[Figures]) -> Table:
        timeline, first = figures[0].timeline, self._reference.spec.timeline.first
        assert timeline is not None
        if self._mapping.first_year is not None and abs(timeline.first - self._mapping.first_year) < 1000:
            starts = [timeline.first - self._mapping.first_year]
        else:
            as_numbered = [timeline.first - first] if timeline.kind == "count" else []
            starts = list(dict.fromkeys([*as_numbered, *range(_LATEST_START), -1]))
        tables = [self._weigh(timeline, figures, starts[0])]
        if tables[0].weight < 0.75 * len(figures):
            tables += [self._weigh(timeline, figures, start) for start in starts[1:]]
        # The timeline is taken at its word unless another start fits clearly better.
        return max(tables, key=lambda table: table.weight * (1.15 if table is tables[0] else 1))

    def _weigh(self, timeline: Timeline, figures: list[Figures], start: int) -> Table:
        reference = self._reference
        laid = lay_out(self._context, figures, start, reference.periods)
        rows = [row for row in reference.quantities if row.is_row and reference.values[row.name].any()]
        rows = [row for row in rows if self._is_main(row) or row.name in reference.needs(reference.target.name)]
        weight, scales = 0.0, Counter[float]()
        for series in laid:
            fits = [(best_fit(series, row, reference.values[row.name][0], None), row) for row in rows]
            likenesses = self._likenesses(series.figures.texts[:2])
            worth = [_worth(fit, likenesses[row.name]) for fit, row in fits]
            if worth and max(worth) > 0.2:
                fit, row = fits[int(np.argmax(worth))]
                weight += max(worth) * float(np.mean(~np.isnan(series.numbers)))
                scales[abs(fit.scale)] += row.unit.is_money
        return Table(
            timeline, start, laid, next((scale for scale, count in scales.most_common(1) if count), None), weight
        )


def _worth(fit: Fit, likeness: float) -> float:
    """As evidence for where a timeline starts. Level rows nearly agree at any start, so only a whole fit counts much."""
    return 1.0 if fit.agreement == 1 else 0.2 * fit.agreement + 0.4 * fit.nearness**4 * (0.5 + likeness / 2)


def _has_the_same_years(series: Series, expected: Array) -> bool:
    """Whether both are flows of only a few years, and the same ones."""
    own, due = np.nan_to_num(series.numbers) != 0, expected != 0
    return bool((own == due).all() and due.mean() < 0.5)
