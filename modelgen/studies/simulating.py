"""Monte Carlo: the spread of the results, and the chance of a loss or of breaking a covenant."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from modelgen import limits
from modelgen.cases.case_file import CaseSource, Overrides, read_toml
from modelgen.cases.values import read_figure
from modelgen.engine.operations import Array
from modelgen.errors import ModelgenError
from modelgen.language.figures import figure
from modelgen.language.units import COUNT, FRACTION, Limits
from modelgen.runs.text_tables import TextTable
from modelgen.studies.distributions import distribution_in, draw, read_correlations, read_distribution
from modelgen.studies.evaluator import Evaluator, Output
from modelgen.studies.risks import Risk, caveats, read_conditions, risks_of
from modelgen.studies.snapshots import Snapshot
from modelgen.studies.sources import evaluator_for
from modelgen.studies.studied_results import Scale, StudiedResult
from modelgen.studies.study import Study, left_out, roots_followed, settings_of
from modelgen.workbook.layout import STUDY_SHEETS
from modelgen.workbook.plan import ChartPlan, ChartSeries

if TYPE_CHECKING:
    from pandas import DataFrame

_SETTINGS = ("draws", "seed", "loss", "covenants", "correlations", "inputs", "results", "loan")
_USUAL_DRAWS = 10_000
_WHICH_WAY = (
    "P10 is the low figure: 10% of the draws fall below it, and 90% below P90. "
    "What a lender calls P90, exceeded nine times in ten, is P10 here."
)
_HEADS = ("P10 (low)", "P50", "P90 (high)", "Mean", "Share n/a")
_MOST_BINS = 24


@dataclass(frozen=True)
class Spread:
    """Over the draws in which the result exists. `missing` is the share in which it doesn't."""

    p10: float | None
    p50: float | None
    p90: float | None
    mean: float | None
    missing: float


@dataclass(frozen=True, kw_only=True)
class Simulation(Study):
    """10% of the draws fall below `p10`, and 90% below `p90`. The `refused` draws count in no figure."""

    draws: int
    refused: int
    seed: int
    inputs: Mapping[str, str] = field(repr=False)
    correlations: tuple[tuple[str, str, float], ...] = field(repr=False)
    results: Mapping[str, Spread] = field(repr=False)
    risks: tuple[Risk, ...]
    chance_of_loss: float | None
    chance_of_breach: float | None
    _samples: Mapping[str, Array] = field(repr=False, compare=False)
    _listed: tuple[StudiedResult, ...] = field(repr=False)
    _charted: StudiedResult = field(repr=False)
    _titles: Mapping[str, str] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {
            "draws": self.draws,
            "refused": self.refused,
            "seed": self.seed,
            "inputs": dict(self.inputs),
            "correlations": list(map(list, self.correlations)),
            "results": {name: asdict(spread) for name, spread in self.results.items()},
            "chance_of_loss": self.chance_of_loss,
            "chance_of_breach": self.chance_of_breach,
            "risks": list(map(asdict, self.risks)),
            **super().to_dict(),
        }

    def to_frame(self) -> "DataFrame":
        """A row for each result."""
        from pandas import DataFrame

        return DataFrame(map(asdict, self.results.values()), list(self.results), dtype=float)

    def draws_frame(self) -> "DataFrame":
        """A row for each draw that was worked out: its inputs and its results."""
        from pandas import DataFrame

        return DataFrame(self._samples)

    def _exhibits(self) -> Iterator[tuple[str, TextTable]]:
        yield self._method(), TextTable(["Input", "Drawn as"], list(self._assumptions()))
        rows = [
            [caption, *map(scale.shown, figures), figure(missing, FRACTION) if missing else "–"]
            for caption, scale, figures, missing in self._spreads()
        ]
        end = None if any(row[-1] != "–" for row in rows) else -1
        yield _WHICH_WAY, TextTable(["Result", *_HEADS][:end], [row[:end] for row in rows])
        if self.risks:
            rows = [[risk.event, figure(risk.chance, FRACTION), figure(risk.error, FRACTION)] for risk in self.risks]
            yield (
                "The share of the draws in which each thing happens:",
                TextTable(["Risk", "Chance", "Standard error"], rows),
            )

    def _spreads(self) -> Iterator[tuple[str, Scale, list[float | None], float]]:
        for result in self._listed:
            *figures, missing = asdict(self.results[result.name]).values()
            scale = result.scale(*figures)
            yield result.caption(scale), scale, figures, missing

    def _method(self) -> str:
        return f"{self.draws:,} draws{' of the base scenario' * bool(self.case)}, with seed {self.seed}."

    def _assumptions(self) -> Iterator[tuple[str, str]]:
        yield from ((self._titles[name], words) for name, words in self.inputs.items())
        yield from (
            (f"{first} and {second}", f"rank correlation {size:g}") for first, second, size in self.correlations
        )


def simulate(
    case: CaseSource,
    *,
    inputs: Mapping[str, Mapping[str, object] | str] | None = None,
    correlations: Sequence[Sequence[object]] | None = None,
    covenants: Sequence[str] | None = None,
    distributions: str | os.PathLike[str] | None = None,
    results: Sequence[str] | None = None,
    loan: str | None = None,
    draws: int | None = None,
    seed: int | None = None,
    overrides: Overrides = None,
    output: str | os.PathLike[str] | None = None,
    verify: bool = True,
    force: bool = False,
) -> Simulation:
    """Works out a case, or any workbook, in full for each random draw of its uncertain inputs.

    What is not given here comes from the [simulation] table of the file `distributions`, or else of the case. With
    `output`, a workbook is written too.
    """
    with evaluator_for(case, overrides) as evaluator:
        place = f"{distributions or evaluator.place}: simulation"
        table = evaluator.settings("simulation") if distributions is None else _table_in(Path(distributions))
        settings = dict(settings_of(table, _SETTINGS, place))
        if inputs is not None:
            settings["correlations"] = []  # The file's own are between other inputs.
        pairs = None if correlations is None else list(map(list, correlations))
        given: dict[str, object] = {"inputs": inputs, "correlations": pairs, "covenants": covenants, "results": results}
        given |= {"draws": draws, "seed": seed, "loan": loan}
        settings |= {key: value for key, value in given.items() if value is not None}
        evaluator.hold_base(settings.get("loan"), f"{place}.loan" if loan is None else "--loan")
        study = _study(evaluator, settings, place)
        if output is None:
            return study
        where = Output(output, verify, force)
        written = evaluator.save_sheet(STUDY_SHEETS[1], "simulate", lambda snapshot: _draw(snapshot, study), where)
        return replace(study, workbook=written)


def _table_in(path: Path) -> object:
    """A file that holds nothing else may leave out the word "simulation"."""
    content = read_toml(path, str(path))
    return content.get("simulation", content)


def _study(evaluator: Evaluator, settings: Mapping[str, Any], place: str) -> Simulation:
    count = int(read_figure(settings.get("draws", _USUAL_DRAWS), COUNT, Limits(2, limits.MAX_DRAWS), f"{place}.draws"))
    seed = int(read_figure(settings.get("seed", 0), COUNT, Limits(0, 2**53), f"{place}.seed"))
    names = settings.get("results", [])
    named = [
        evaluator.result(name, f"{place}.results") for name in (names if isinstance(names, list | tuple) else [names])
    ]
    if not named:
        evaluator.watch_usual_results()
    tables = settings.get("inputs")
    if not tables or not isinstance(tables, Mapping):
        raise _nothing_to_draw(evaluator)
    distributions = []
    for name, table in tables.items():
        varied, own_place = evaluator.input(name, f"{place}.inputs"), f"{place}.inputs.{name}"
        table = distribution_in(table, own_place) if isinstance(table, str) else table
        distributions.append(read_distribution(varied, table, own_place))
    names = list(tables)
    matrix = read_correlations(settings.get("correlations", []), names, f"{place}.correlations")
    loss, breaches = read_conditions(evaluator, settings, place)

    drawn = draw(distributions, matrix, count, seed)
    outcomes = evaluator.outcomes(drawn)
    counted = np.delete(np.arange(count), list(outcomes.problems))
    if not len(counted):
        raise ModelgenError(f"{place}: no draw can be worked out. In the first, {outcomes.problems[0]}")
    risks = list(risks_of(outcomes, counted, loss, breaches))
    chances = {risk.kind: risk.chance for risk in risks}
    listed = named or evaluator.main_results()
    return Simulation(
        case=evaluator.case,
        title=evaluator.title,
        loan=evaluator.loan,
        notes=tuple(evaluator.notes()),
        warnings=(
            *evaluator.warnings(),
            *left_out(outcomes.problems, count, "draws are left out, as they"),
            *caveats(outcomes, loss, breaches, evaluator.loan),
            *roots_followed(len(outcomes.rerooted), len(counted), "draws"),
        ),
        draws=count,
        refused=len(outcomes.problems),
        seed=seed,
        inputs={each.varied.name: each.words for each in distributions},
        correlations=tuple((names[a], names[b], float(matrix[a, b])) for a, b in np.argwhere(np.triu(matrix, 1))),
        results={name: _spread(figures[counted]) for name, figures in outcomes.results.items()},
        risks=tuple(risks),
        chance_of_loss=chances.get("loss"),
        chance_of_breach=chances.get("breach"),
        _samples={varied.name: values[counted] for varied, values in drawn.items()}
        | {name: figures[counted] for name, figures in outcomes.results.items()},
        _listed=tuple(listed),
        _charted=listed[0] if named or not evaluator.case else evaluator.result(None, place),
        _titles={varied.name: varied.title for varied in drawn},
    )


def _nothing_to_draw(evaluator: Evaluator) -> ModelgenError:
    usual = evaluator.usual_inputs(evaluator.main_results()[0]).single
    sizeable = [varied.name for varied in usual if not varied.unit.whole and not varied.unit.percent]
    name = next(iter(sizeable or [varied.name for varied in usual]), "capex")
    opening = f"{evaluator.place} doesn't say which inputs are uncertain."
    if evaluator.case is None:
        return ModelgenError(
            f'{opening} Give each a distribution, as in --vary "{name}=triangular:90% of base:120% of base", or list '
            "them in a file for --distributions. `modelgen sensitivity` shows which inputs matter."
        )
    return ModelgenError(
        f"{opening} Add lines like these at the end of the case file (`modelgen new` copies a template to one):\n\n"
        f'[simulation.inputs]\n{name} = {{ distribution = "triangular", low = "90% of base", high = "120% of base" }}'
    )


def _spread(figures: Array) -> Spread:
    present = figures[~np.isnan(figures)]
    if not len(present):
        return Spread(None, None, None, None, 1.0)
    p10, p50, p90 = np.percentile(present, (10, 50, 90)).tolist()
    return Spread(p10, p50, p90, float(present.mean()), 1 - len(present) / len(figures))


def _draw(snapshot: Snapshot, study: Simulation) -> None:
    snapshot.begin(1 + len(_HEADS))
    for note in study.notes:
        snapshot.paragraph(note)
    snapshot.section("The spread of the results")
    snapshot.paragraph(f"{study._method()} {_WHICH_WAY}")
    figures = study._samples[study._charted.name]
    figures = figures[~np.isnan(figures)]
    place_chart = snapshot.leave_room(16) if len(figures) else None
    snapshot.head("Result", *_HEADS)
    for caption, scale, values, missing in study._spreads():
        snapshot.line(caption, *((scale.of(value), scale.unit) for value in values), (missing, FRACTION))
    if study.risks:
        snapshot.section("Risks")
        snapshot.head("In a draw", "Chance", "Standard error")
    for risk in study.risks:
        snapshot.line(risk.event, (risk.chance, FRACTION), (risk.error, FRACTION))
    for warning in study.warnings:
        snapshot.paragraph(warning)
    snapshot.section("What was drawn")
    for name, words in study._assumptions():
        snapshot.paragraph(f"{name}: {words}")
    if place_chart:
        place_chart(_draw_histogram(snapshot, study._charted, figures))


def _draw_histogram(snapshot: Snapshot, result: StudiedResult, figures: Array) -> ChartPlan:
    scale = result.scale(*np.percentile(figures, (1, 99)).tolist())
    unit, edges = scale.unit, _round_edges(figures / scale.size)
    # The bins at the ends take in the few draws beyond them.
    counts = np.histogram((figures / scale.size).clip(edges[0], edges[-1]), edges)[0]
    snapshot.section(f"What the chart draws: {result.caption(scale)}", 17 * len(counts) + 60)
    snapshot.head("Band", "Share of the draws")
    decimals = max(0, -math.floor(math.log10((edges[1] - edges[0]) * (100 if unit.percent else 1)) + 1e-9))
    ends = [figure(edge, unit, scale.grouping, decimals) for edge in edges.tolist()]
    bands = [f"below {ends[1]}", *map("{} to {}".format, ends[1:-2], ends[2:-1]), f"from {ends[-2]}"]
    for band, count in zip(bands, counts.tolist(), strict=True):
        snapshot.line(band, (count / len(figures), FRACTION))
    series = ChartSeries("Share of the draws", snapshot.column(2, len(counts)), snapshot.column(1, len(counts)))
    return ChartPlan(f"{result.caption(scale)}: share of the draws", "histogram", (series,), "", FRACTION)


def _round_edges(figures: Array) -> Array:
    """Of at least three bins, at round numbers, so that 0 is never inside one."""
    low, high = np.percentile(figures, (0.2, 99.8)).tolist()
    least = max(high - low, 1e-3 * max(abs(low), abs(high)), 1e-6) / _MOST_BINS
    step = next(size for factor in (1, 2, 5, 10) if (size := factor * 10.0 ** math.floor(math.log10(least))) >= least)
    first = math.floor(low / step)
    last = math.floor(high / step) + 1
    return np.arange(first - (last - first < 3), last + 1 + (last - first < 3)) * step
