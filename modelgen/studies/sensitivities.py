"""Which inputs matter most: a tornado, and a table of a result against two inputs."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from modelgen import limits
from modelgen.cases.case_file import CaseSource, Overrides
from modelgen.cases.values import read_figure
from modelgen.engine.operations import Array
from modelgen.engine.results import plain
from modelgen.errors import ModelgenError
from modelgen.language.units import FRACTION, Limits
from modelgen.runs.text_tables import TextTable
from modelgen.studies.evaluator import Evaluator, Output, Settings, UsualInputs
from modelgen.studies.outcomes import Outcomes
from modelgen.studies.ranges import sweep
from modelgen.studies.snapshots import Snapshot
from modelgen.studies.sources import evaluator_for
from modelgen.studies.studied_results import Scale, StudiedResult
from modelgen.studies.study import Study, left_out, roots_followed, settings_of
from modelgen.studies.varied_inputs import VariedInput
from modelgen.workbook.layout import STUDY_SHEETS
from modelgen.workbook.plan import ChartPlan, ChartSeries

if TYPE_CHECKING:
    from pandas import DataFrame

Ranges = Mapping[str, object] | Sequence[str]
"""Inputs by name, each with its values or None; or as texts, "INPUT" or "INPUT=VALUES"."""

_USUAL_SWING = 0.1
_SWINGS_OF_A_TABLE = (-2, -1, 0, 1, 2)
_MOST_BARS_DRAWN, _MOST_BARS_PRINTED, _BAR_WIDTH, _MOST_POINTS_WARNED_OF = 15, 30, 20, 5
_SETTINGS = ("result", "swing", "inputs", "two_way", "loan")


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
    """`base` is the result in the base scenario. The `tornado` has its widest bar first.

    `series` has a bar for each row of a workbook's inputs, such as a price for each year, moved as a whole.
    """

    result: str
    base: float | None
    tornado: tuple[Bar, ...] = field(repr=False)
    series: tuple[Bar, ...] = field(repr=False)
    two_way: TwoWay | None = field(repr=False)
    _ranking: tuple[Bar, ...] = field(repr=False)
    _watched: StudiedResult = field(repr=False)
    _inputs: Mapping[str, VariedInput] = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        bars = {"tornado": list(map(asdict, self.tornado)), "series": list(map(asdict, self.series))}
        tables = {**bars, "two_way": self.two_way and asdict(self.two_way)}
        return {"result": self.result, "base": self.base, **tables, **super().to_dict()}

    def to_frame(self) -> "DataFrame":
        """The tornado. The other table is `two_way.to_frame()`."""
        from pandas import DataFrame

        return DataFrame(map(asdict, self.tornado), columns=list(Bar.__annotations__)).set_index("input")

    @property
    def _scale(self) -> Scale:
        return self._watched.scale(self.base, *(end for bar in self._ranking for end in (bar.at_low, bar.at_high)))

    def _exhibits(self) -> Iterator[tuple[str, TextTable]]:
        scale, widest, rows = self._scale, self._ranking[0].swing or 1, []
        for bar in self._ranking[:_MOST_BARS_PRINTED]:
            varied = self._inputs[bar.input]
            ends, figures = (
                map(varied.brief, (bar.low, bar.high)),
                map(scale.shown, (bar.at_low, bar.at_high, bar.swing)),
            )
            rows.append([varied.title, *ends, *figures, "#" * round(_BAR_WIDTH * bar.swing / widest)])
        caption = self._watched.caption(scale)
        which = f", for the {len(rows)} of {len(self._ranking):,} that matter most" * (len(rows) < len(self._ranking))
        opening = f"{caption} is {scale.shown(self.base)}. With each input moved on its own{which}:"
        yield opening, TextTable(["Input", "Low", "High", "At low", "At high", "Swing", ""], rows)
        if table := self.two_way:
            down, across = self._inputs[table.down], self._inputs[table.across]
            rows = [
                [down.brief(value), *map(scale.shown, figures)]
                for value, figures in zip(table.down_values, table.results, strict=True)
            ]
            opening = f"{caption}, with {down.title} down and {across.title} across:"
            yield opening, TextTable([down.name, *map(across.brief, table.across_values)], rows)


class _Points:
    """Evaluates the points of one study, and keeps what there is to warn of."""

    def __init__(self, evaluator: Evaluator, watched: StudiedResult) -> None:
        self._evaluator, self._watched = evaluator, watched
        at_base = evaluator.outcomes({})
        for problem in at_base.problems.values():
            raise ModelgenError(f"{evaluator.place}: {problem}")
        [self.base] = self._figures(at_base)
        self._warnings, self._count, self._rerooted = at_base.warnings_of(0), 0, 0

    def bars(self, ends: Settings, *, were_named: bool) -> list[Bar]:
        """The widest first."""
        bars, refused, together = [], [], self._evaluator.each_alone(ends)
        for index, (varied, values) in enumerate(ends.items()):
            outcomes = together.between(2 * index, 2 * index + 2)
            # Such as the periods in a year, which are 1, 2, 4 or 12: a setting, not an uncertainty.
            if len(outcomes.problems) == 2 and varied.must_be_whole and not were_named and len(ends) > 1:
                continue
            self._count_in(outcomes)
            refused += [
                f"With {varied.title} at {varied.shown(values[end])} there is no result: {problem}"
                for end, problem in outcomes.problems.items()
            ]
            bars.append(_bar(varied, values, self.base, *self._figures(outcomes)))
        rest = len(refused) - _MOST_POINTS_WARNED_OF
        self._warnings += refused[:_MOST_POINTS_WARNED_OF] + [f"Nor is there at {rest:,} more points."] * (rest > 0)
        return sorted(bars, key=lambda bar: -bar.swing)

    def two_way(self, axes: Settings) -> TwoWay:
        (down, rows), (across, columns) = axes.items()
        outcomes = self._evaluator.outcomes({down: np.repeat(rows, len(columns)), across: np.tile(columns, len(rows))})
        self._count_in(outcomes)
        self._warnings += left_out(outcomes.problems, len(rows) * len(columns), "points of the two-way table")
        figures = self._figures(outcomes)
        results = [figures[start : start + len(columns)] for start in range(0, len(figures), len(columns))]
        return TwoWay(down.name, across.name, rows.tolist(), columns.tolist(), results)

    def warnings(self) -> tuple[str, ...]:
        rerooted = roots_followed(self._rerooted, self._count, "points tried")
        return *self._evaluator.warnings(), *self._warnings, *rerooted

    def _figures(self, outcomes: Outcomes) -> list[float | None]:
        return [plain(figure, self._watched.unit) for figure in outcomes.results[self._watched.name].tolist()]

    def _count_in(self, outcomes: Outcomes) -> None:
        self._count += len(outcomes.results[self._watched.name])
        self._rerooted += sum(self._watched.name in names for names in outcomes.rerooted.values())


def sensitivity(
    case: CaseSource,
    *,
    result: str | None = None,
    vary: Ranges | None = None,
    swing: float | str | None = None,
    two_way: Ranges | None = None,
    loan: str | None = None,
    overrides: Overrides = None,
    output: str | os.PathLike[str] | None = None,
    verify: bool = True,
    force: bool = False,
) -> Sensitivity:
    """Moves each input of a case or of any workbook down and up, and then two together. Each point is worked in full.

    What is not given here comes from the case's [sensitivity] table. With `output`, a workbook is written too.
    """
    with evaluator_for(case, overrides) as evaluator:
        place = f"{evaluator.place}: sensitivity"
        table = settings_of(evaluator.settings("sensitivity"), _SETTINGS, place)
        settings = {key: (table.get(key), f"{place}.{key}") for key in _SETTINGS}
        given = {"result": result, "swing": swing, "inputs": vary, "two_way": two_way, "loan": loan}
        options = {key: "--vary" if key == "inputs" else f"--{key.replace('_', '-')}" for key in given}
        study = _study(
            evaluator, settings | {key: (raw, options[key]) for key, raw in given.items() if raw is not None}
        )
        if output is None:
            return study
        where = Output(output, verify, force)
        written = evaluator.save_sheet(STUDY_SHEETS[0], "sensitivity", lambda snapshot: _draw(snapshot, study), where)
        return replace(study, workbook=written)


def _study(evaluator: Evaluator, settings: Mapping[str, tuple[Any, str]]) -> Sensitivity:
    """Each setting comes with its place, for messages."""
    watched = evaluator.result(*settings["result"])
    (swing, swing_place), (named, place) = settings["swing"], settings["inputs"]
    share = _USUAL_SWING if swing is None else read_figure(swing, FRACTION, Limits(above=0, at_most=1), swing_place)
    evaluator.hold_base(*settings["loan"], watched)
    axes = _axes(evaluator, *settings["two_way"], share)
    usual = evaluator.usual_inputs(watched) if named is None else UsualInputs([])
    ends = {varied: _swung(varied, share, (-1, 1), place) for varied in (*usual.single, *usual.series)}
    ends |= {} if named is None else _ends(evaluator, named, place, share)
    if not ends:
        raise ModelgenError(f"{evaluator.place} has no number to move by a share. Name one with --vary INPUT=LOW:HIGH.")

    points = _Points(evaluator, watched)
    bars, series = points.bars(ends, were_named=named is not None), {varied.name for varied in usual.series}
    in_a_series = {name for names in usual.series.values() for name in names}
    moving = [bar for bar in bars if named is not None or bar.swing or not bar.at_low == bar.at_high == points.base]
    ranking = [bar for bar in moving if bar.input not in in_a_series] or moving or bars
    inputs = {varied.name: varied for varied in (*ends, *axes)}
    if not axes and len(ranking) > 1:
        axes = {inputs[bar.input]: _spanning(inputs[bar.input], bar) for bar in ranking[:2]}
    table = points.two_way(axes) if axes else None
    return Sensitivity(
        case=evaluator.case,
        title=evaluator.title,
        loan=evaluator.loan,
        notes=tuple(evaluator.notes()),
        warnings=points.warnings(),
        result=watched.name,
        base=points.base,
        tornado=tuple(bar for bar in (bars if usual.lists_idle else moving or bars) if bar.input not in series),
        series=tuple(bar for bar in bars if bar.input in series),
        two_way=table,
        _ranking=tuple(ranking),
        _watched=watched,
        _inputs=inputs,
    )


def _named(ranges: object, place: str) -> dict[str, object]:
    if isinstance(ranges, Mapping) and ranges:
        return dict(ranges)
    texts = [ranges] if isinstance(ranges, str) else ranges
    if not texts or not isinstance(texts, list | tuple) or not all(isinstance(text, str) for text in texts):
        raise ModelgenError(f'{place} must name inputs, as in ["initial_price", "capex"], or give each its values.')
    return {name.strip(): values.strip() or None for name, _, values in (text.partition("=") for text in texts)}


def _ends(evaluator: Evaluator, ranges: object, place: str, share: float) -> dict[VariedInput, Array]:
    ends = {}
    for name, raw in _named(ranges, place).items():
        varied = evaluator.input(name, place)
        pair = raw.split(":") if isinstance(raw, str) else raw
        if pair is None:
            ends[varied] = _swung(varied, share, (-1, 1), place)
        elif isinstance(pair, list | tuple) and len(pair) == 2:
            ends[varied] = np.sort(varied.read_all(pair, f"{place}: {name}"))
        else:
            raise ModelgenError(f'{place}: {name} takes a low and a high value, as in 3:5 or ["90% of base", 5].')
    return ends


def _swung(varied: VariedInput, share: float, swings: Sequence[int], place: str) -> Array:
    """Within the input's limits. A whole number moves by at least 1."""
    if not abs(varied.base) > 0:
        raise ModelgenError(f"{place}: {varied.name} is 0 or empty, so no share moves it. Give it values after an =.")
    step = abs(varied.base) * share
    values = varied.base + np.array(swings) * (max(1, round(step)) if varied.unit.whole else step)
    bounds = varied.usual_limits
    values = np.array([float(f"{value:.15g}") for value in values]).clip(bounds.low, bounds.high)
    return np.array([value if bounds.admit(value) else varied.base for value in values.tolist()])


def _bar(varied: VariedInput, ends: Array, base: float | None, *figures: float | None) -> Bar:
    at_low, at_high = figures
    reached = [figure for figure in (at_low, base, at_high) if figure is not None] or [0]
    swing = max(reached) - min(reached)
    if swing <= 1e-12 * max(map(abs, reached)) and None not in figures:
        at_low, at_high, swing = base, base, 0
    low, high = (plain(end, varied.unit) or 0 for end in ends.tolist())
    return Bar(varied.name, varied.label, plain(varied.base, varied.unit), low, high, at_low, at_high, swing)


def _axes(evaluator: Evaluator, ranges: object, place: str, share: float) -> dict[VariedInput, Array]:
    """Of the two-way table, if they are named."""
    if ranges is None:
        return {}
    named, axes = _named(ranges, place), {}
    if len(named) != 2:
        raise ModelgenError(f"{place} takes two different inputs, as in initial_price and capex.")
    for name, raw in named.items():
        varied, own_place = evaluator.input(name, place), f"{place}: {name}"
        values = None if raw is None else sweep(raw, own_place, varied.unit)
        if values is None:
            axes[varied] = np.unique(_swung(varied, share, _SWINGS_OF_A_TABLE, place))
        elif len(values) <= limits.MAX_TWO_WAY_VALUES:
            axes[varied] = np.array(varied.read_all(values, own_place))
        else:
            raise ModelgenError(f"{own_place} has more than {limits.MAX_TWO_WAY_VALUES} values. Use batch --grid.")
    return axes


def _spanning(varied: VariedInput, bar: Bar) -> Array:
    """The ends of a bar, the case's own value, and the points halfway."""
    middle = bar.base if bar.base is not None and bar.low <= bar.base <= bar.high else (bar.low + bar.high) / 2
    values = np.array([bar.low, (bar.low + middle) / 2, middle, (middle + bar.high) / 2, bar.high], dtype=float)
    return np.unique(values.round() if varied.unit.whole else values)


def _draw(snapshot: Snapshot, study: Sensitivity) -> None:
    table, scale = study.two_way, study._scale
    snapshot.begin(max(7, 1 + len(table.across_values) if table else 0))
    for note in study.notes:
        snapshot.paragraph(note)
    _draw_tornado(snapshot, study)
    if table:
        down, across = study._inputs[table.down], study._inputs[table.across]
        snapshot.section(f"{study._watched.caption(scale)} against two inputs", 17 * len(table.results) + 70)
        snapshot.paragraph(f"Down: {down.label}. Across: {across.label}.")
        heads = ((value, across.unit_for(table.across_values)) for value in table.across_values)
        snapshot.line("", *heads, look="head period")
        for value, figures in zip(table.down_values, table.results, strict=True):
            snapshot.line("", *((scale.of(figure), scale.unit) for figure in figures))
            snapshot.put(1, value, down.unit_for(table.down_values), "head period")
    for warning in study.warnings:
        snapshot.paragraph(warning)


def _draw_tornado(snapshot: Snapshot, study: Sensitivity) -> None:
    result, bars, scale, base = study._watched, study._ranking, study._scale, study.base
    unit_name = "percentage points" if result.unit.percent else scale.name
    in_unit, drawn = f" ({unit_name})" * bool(unit_name), min(len(bars), _MOST_BARS_DRAWN)
    snapshot.section(f"Tornado: {result.caption(scale)}")
    snapshot.line("Before any input moves", (scale.of(base), scale.unit))
    place_chart = snapshot.leave_room(7 + drawn * 5 // 4)
    changes = (f"Change at {end}{in_unit}" for end in ("low", "high"))
    snapshot.head("Input", "Low", "High", "Result at low", "Result at high", *changes)
    for bar in bars:
        unit, figures = study._inputs[bar.input].unit_for((bar.low, bar.high)), [bar.at_low, bar.at_high]
        figures += [None if figure is None or base is None else figure - base for figure in figures]
        snapshot.line(bar.label, (bar.low, unit), (bar.high, unit), *((scale.of(at), scale.unit) for at in figures))
    labels, lows, highs = (snapshot.column(column, len(bars))._replace(length=drawn) for column in (1, 6, 7))
    series = ChartSeries("Input at its low value", lows, labels), ChartSeries("Input at its high value", highs, labels)
    place_chart(ChartPlan(f"Change in {result.label}{in_unit}", "tornado", series, "", scale.unit))
