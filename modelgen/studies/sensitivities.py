"""Which inputs matter most: a tornado, and a table of a result against two inputs."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from modelgen import limits
from modelgen.cases.case import Case
from modelgen.cases.case_file import CaseSource, Overrides
from modelgen.cases.values import read_figure
from modelgen.engine.operations import Array
from modelgen.engine.results import plain
from modelgen.errors import ModelgenError
from modelgen.language.figures import figure
from modelgen.language.spec import Quantity
from modelgen.language.units import FRACTION, Limits
from modelgen.runs.loading import load_case
from modelgen.runs.text_tables import TextTable
from modelgen.studies.ranges import sweep
from modelgen.studies.snapshots import Snapshot, Study, caption_of, chart_scale, left_out, roots_followed, settings_of
from modelgen.studies.variants import Outcomes, Variants, known_result, own_roots, public_name
from modelgen.studies.varied_inputs import VariedInput, numbers_in_use, outcomes_at, require_movable
from modelgen.workbook.layout import STUDY_SHEETS
from modelgen.workbook.plan import ChartPlan, Plan, Series, SheetPlan

if TYPE_CHECKING:
    from pandas import DataFrame

Ranges = Mapping[str, object] | Sequence[str]
"""Inputs by name, each with its values or None; or as texts, "INPUT" or "INPUT=VALUES"."""

_USUAL_SWING = 0.1
_SWINGS_OF_A_TABLE = (-2, -1, 0, 1, 2)
_MOST_BARS_DRAWN, _BAR_WIDTH = 15, 20


@dataclass(frozen=True)
class Bar:
    """One input at its `low` and its `high` value, and the result at each. None is a result that doesn't exist."""

    input: str
    label: str
    base: float | None
    low: float
    high: float
    at_low: float | None
    at_high: float | None
    swing: float


@dataclass(frozen=True)
class TwoWay:
    """`results` has a list for each of `down_values`."""

    down: str
    across: str
    down_values: list[float]
    across_values: list[float]
    results: list[list[float | None]]

    def to_frame(self) -> "DataFrame":
        from pandas import DataFrame, Index

        index, columns = Index(self.down_values, name=self.down), Index(self.across_values, name=self.across)
        return DataFrame(self.results, index, columns, dtype=float)


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Study):
    """`base` is the result in the base scenario. The `tornado` has its widest bar first."""

    result: str
    base: float | None
    tornado: tuple[Bar, ...] = field(repr=False)
    two_way: TwoWay | None = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        tables = {"tornado": list(map(asdict, self.tornado)), "two_way": self.two_way and asdict(self.two_way)}
        return {"result": self.result, "base": self.base, **tables, **super().to_dict()}

    def to_frame(self) -> "DataFrame":
        """The tornado. The other table is `two_way.to_frame()`."""
        from pandas import DataFrame

        return DataFrame(map(asdict, self.tornado)).set_index("input")

    def _exhibits(self) -> Iterator[tuple[str, TextTable]]:
        result, widest = self.case.spec[self.result], self.tornado[0].swing or 1
        rows = []
        for bar in self.tornado:
            ends = map(self._varied(bar.input).shown, (bar.low, bar.high))
            figures = map(self._shown, (bar.at_low, bar.at_high, bar.swing))
            rows.append([bar.input, *ends, *figures, "#" * round(_BAR_WIDTH * bar.swing / widest)])
        caption = f"{caption_of(result, self.case)} is {self._shown(self.base)}. With each input moved on its own:"
        yield caption, TextTable(["Input", "Low", "High", "At low", "At high", "Swing", ""], rows)
        if table := self.two_way:
            down, across = self._varied(table.down), self._varied(table.across)
            rows = [
                [down.shown(value), *map(self._shown, figures)]
                for value, figures in zip(table.down_values, table.results, strict=True)
            ]
            caption = f"{caption_of(result, self.case)}, with {table.down} down and {table.across} across:"
            yield caption, TextTable([table.down, *map(across.shown, table.across_values)], rows)

    def _varied(self, name: str) -> VariedInput:
        return VariedInput(self.case, name, self.case.place)

    def _shown(self, value: float | None) -> str:
        return figure(value, self.case.spec[self.result].unit, self.case.grouping)


class _Points:
    """Evaluates the points of one study, and keeps what there is to warn of."""

    def __init__(self, case: Case, watched: Quantity, warnings: Sequence[str]) -> None:
        self.case, self.watched, self.warnings = case, watched, list(warnings)
        self._roots, self._count, self._rerooted = own_roots(case), 0, 0

    def at(self, settings: Mapping[VariedInput, Array]) -> Outcomes:
        outcomes = outcomes_at(self.case, settings, self._roots)
        self._count += len(outcomes.results[self.watched.name])
        self._rerooted += sum(self.watched.name in names for names in outcomes.rerooted.values())
        return outcomes

    def all_warnings(self) -> tuple[str, ...]:
        return *self.warnings, *roots_followed(self._rerooted, self._count, "points tried")


def sensitivity(
    case: CaseSource,
    *,
    result: str | None = None,
    vary: Ranges | None = None,
    swing: float | str | None = None,
    two_way: Ranges | None = None,
    overrides: Overrides = None,
    output: str | os.PathLike[str] | None = None,
    verify: bool = True,
    force: bool = False,
) -> Sensitivity:
    """Moves each input of the base scenario down and up, and then two together. Each point is a full evaluation.

    What is not given here comes from the case's [sensitivity] table. With `output`, the workbook is written too.
    """
    case = load_case(case, overrides)
    place = f"{case.place}: sensitivity"
    settings = settings_of(case.studies.get("sensitivity", {}), ("result", "swing", "inputs", "two_way"), place)

    def setting(given: object, option: str, key: str) -> tuple[Any, str]:
        return (settings.get(key), f"{place}.{key}") if given is None else (given, option)

    watched = known_result(case.spec, *setting(result, "--result", "result"))
    raw, swing_place = setting(swing, "--swing", "swing")
    share = _USUAL_SWING if raw is None else read_figure(raw, FRACTION, Limits(above=0, at_most=1), swing_place)
    at_base = Variants(case, {}, 1).evaluate()
    for problem in at_base.problems.values():
        raise ModelgenError(f"{case.place}: {problem}")
    base = plain(at_base.results[watched.name][0], watched.unit)
    points = _Points(case, watched, at_base.warnings_of(0))

    ends = _ends(case, *setting(vary, "--vary", "inputs"), share)
    bars = [_bar(points, varied, values, base) for varied, values in ends.items()]
    bars.sort(key=lambda bar: -bar.swing)
    if vary is None and "inputs" not in settings:
        bars = [bar for bar in bars if bar.swing or (bar.at_low, bar.at_high) != (base, base)] or bars
    axes = _axes(case, *setting(two_way, "--two-way", "two_way"), share, bars)
    table = _two_way(points, axes) if axes else None
    name, warnings = public_name(watched, case.spec), points.all_warnings()
    study = Sensitivity(case=case, warnings=warnings, result=name, base=base, tornado=tuple(bars), two_way=table)
    return study._saved(lambda plan: _sheet(study, plan), output, verify, force)


def _named(ranges: object, place: str) -> dict[str, object]:
    if isinstance(ranges, Mapping) and ranges:
        return dict(ranges)
    texts = [ranges] if isinstance(ranges, str) else ranges
    if not texts or not isinstance(texts, list | tuple) or not all(isinstance(text, str) for text in texts):
        raise ModelgenError(f'{place} must name inputs, as in ["initial_price", "capex"], or give each its values.')
    return {name.strip(): values.strip() or None for name, _, values in (text.partition("=") for text in texts)}


def _ends(case: Case, ranges: object, place: str, share: float) -> dict[VariedInput, Array]:
    ends = {}
    named = dict.fromkeys(varied.name for varied in numbers_in_use(case)) if ranges is None else _named(ranges, place)
    for name, raw in named.items():
        varied = VariedInput(case, name, place)
        pair = raw.split(":") if isinstance(raw, str) else raw
        if pair is not None and (not isinstance(pair, list | tuple) or len(pair) != 2):
            raise ModelgenError(f'{place}: {name} takes a low and a high value, as in 3:5 or ["90% of base", 5].')
        require_movable(case, [varied])
        ends[varied] = (
            _swung(varied, share, (-1, 1), place)
            if pair is None
            else np.sort([varied.read(end, f"{place}: {name}") for end in pair])
        )
    if not ends:
        raise ModelgenError(f"{case.place} has no number to move by a share. Name one with --vary INPUT=LOW:HIGH.")
    return ends


def _swung(varied: VariedInput, share: float, swings: Sequence[int], place: str) -> Array:
    """Within the input's limits. A whole number moves by at least 1."""
    if not abs(varied.base) > 0:
        raise ModelgenError(f"{place}: {varied.name} is 0 or empty, so no share moves it. Give it values after an =.")
    step = abs(varied.base) * share
    values = varied.base + np.array(swings) * (max(1, round(step)) if varied.unit.whole else step)
    values = np.array([float(f"{value:.15g}") for value in values]).clip(varied.limits.low, varied.limits.high)
    return np.array([value if varied.limits.admit(value) else varied.base for value in values.tolist()])


def _bar(points: _Points, varied: VariedInput, ends: Array, base: float | None) -> Bar:
    outcomes, watched = points.at({varied: ends}), points.watched
    for end, problem in outcomes.problems.items():
        points.warnings.append(f"With {varied.name} at {varied.shown(ends[end])} there is no result: {problem}")
    at_low, at_high = (plain(figure, watched.unit) for figure in outcomes.results[watched.name].tolist())
    reached = [figure for figure in (at_low, base, at_high) if figure is not None] or [0]
    swing = max(reached) - min(reached)
    if swing <= 1e-12 * max(map(abs, reached)) and None not in (at_low, at_high):
        at_low, at_high, swing = base, base, 0
    low, high = (plain(end, varied.unit) or 0 for end in ends.tolist())
    return Bar(varied.name, varied.label, plain(varied.base, varied.unit), low, high, at_low, at_high, swing)


def _axes(case: Case, ranges: object, place: str, share: float, bars: Sequence[Bar]) -> dict[VariedInput, Array]:
    """Unless they are named, the table has the two inputs that matter most."""
    if ranges is None:
        if len(bars) < 2:
            return {}
        return {VariedInput(case, bar.input, place): _spanning(case, bar) for bar in bars[:2]}
    named, axes = _named(ranges, place), {}
    if len(named) != 2:
        raise ModelgenError(f"{place} takes two different inputs, as in initial_price and capex.")
    for name, raw in named.items():
        varied, own_place = VariedInput(case, name, place), f"{place}: {name}"
        values = None if raw is None else sweep(raw, own_place)
        if values is None:
            axes[varied] = np.unique(_swung(varied, share, _SWINGS_OF_A_TABLE, place))
        elif len(values) <= limits.MAX_TWO_WAY_VALUES:
            axes[varied] = np.array([varied.read(value, own_place) for value in values])
        else:
            raise ModelgenError(f"{own_place} has more than {limits.MAX_TWO_WAY_VALUES} values. Use batch --grid.")
    require_movable(case, axes)
    return axes


def _spanning(case: Case, bar: Bar) -> Array:
    """The ends of a bar, the case's own value, and the points halfway."""
    middle = bar.base if bar.base is not None and bar.low <= bar.base <= bar.high else (bar.low + bar.high) / 2
    values = np.array([bar.low, (bar.low + middle) / 2, middle, (middle + bar.high) / 2, bar.high], dtype=float)
    return np.unique(values.round() if VariedInput(case, bar.input, "").unit.whole else values)


def _two_way(points: _Points, axes: Mapping[VariedInput, Array]) -> TwoWay:
    (down, rows), (across, columns) = axes.items()
    watched = points.watched
    outcomes = points.at({down: np.repeat(rows, len(columns)), across: np.tile(columns, len(rows))})
    points.warnings += left_out(outcomes.problems, len(rows) * len(columns), "points of the two-way table")
    figures = outcomes.results[watched.name].reshape(len(rows), -1).tolist()
    results = [[plain(figure, watched.unit) for figure in row] for row in figures]
    return TwoWay(down.name, across.name, rows.tolist(), columns.tolist(), results)


def _sheet(study: Sensitivity, plan: Plan) -> SheetPlan:
    table = study.two_way
    columns = max(7, 1 + len(table.across_values) if table else 0)
    snapshot = Snapshot(plan, study.case, STUDY_SHEETS[0], "sensitivity", columns)
    _draw_tornado(snapshot, study)
    if table:
        result, down, across = study.case.spec[study.result], study._varied(table.down), study._varied(table.across)
        snapshot.section(f"{caption_of(result, study.case)} against two inputs", 17 * len(table.results) + 70)
        snapshot.paragraph(f"Down: {down.label}. Across: {across.label}.")
        snapshot.line("", *((value, across.unit) for value in table.across_values), look="head period")
        for value, figures in zip(table.down_values, table.results, strict=True):
            snapshot.line("", *((figure, result.unit) for figure in figures))
            snapshot.put(1, value, down.unit, "head period")
    for warning in study.warnings:
        snapshot.paragraph(warning)
    return snapshot.finish()


def _draw_tornado(snapshot: Snapshot, study: Sensitivity) -> None:
    result, bars = study.case.spec[study.result], study.tornado
    scale, scaled, unit_name = chart_scale(result, study.case, bars[0].swing)
    unit_name = "percentage points" if result.unit.percent else unit_name
    drawn, base = min(len(bars), _MOST_BARS_DRAWN), math.nan if study.base is None else study.base
    snapshot.section(f"Tornado: {caption_of(result, study.case)}")
    snapshot.line("In the base scenario", (study.base, result.unit))
    place_chart = snapshot.leave_room(7 + drawn * 5 // 4)
    changes = (f"Change at {end} ({unit_name})" for end in ("low", "high"))
    snapshot.head("Input", "Low", "High", "Result at low", "Result at high", *changes)
    for bar in bars:
        unit, figures = study._varied(bar.input).unit, (bar.at_low, bar.at_high)
        moves = ((None if figure is None else (figure - base) / scale, scaled) for figure in figures)
        snapshot.line(bar.label, (bar.low, unit), (bar.high, unit), *((at, result.unit) for at in figures), *moves)
    labels, lows, highs = (snapshot.column(column, len(bars))._replace(length=drawn) for column in (1, 6, 7))
    series = Series("Input at its low value", lows, labels), Series("Input at its high value", highs, labels)
    place_chart(ChartPlan(f"Change in {result.label} ({unit_name})", "tornado", series, "", scaled))
