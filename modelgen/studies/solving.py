"""Solving for an input: scan its whole range, then close in on every place where the result passes the target."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from modelgen.cases.case import Case
from modelgen.cases.case_file import CaseSource, Overrides
from modelgen.cases.values import read_figure
from modelgen.engine.operations import Array
from modelgen.engine.results import plain
from modelgen.errors import ModelgenError, listed
from modelgen.language.spec import Quantity
from modelgen.language.units import Limits
from modelgen.runs.loading import load_case
from modelgen.runs.text_tables import TextTable, results_table
from modelgen.studies.variants import known_result, public_name
from modelgen.studies.varied_inputs import VariedInput, outcomes_at, require_movable, shown_closely

if TYPE_CHECKING:
    from pandas import DataFrame

_FARTHEST, _MOST_TIMES = 1e15, 1e6
_MOST_EXTRA_YEARS = 100
_CUTS, _MOST_ROUNDS, _MOST_GAPS = 16, 24, 24
_TIGHT = 1e-15
# As a share of the result's size nearby. Where the result is continuous, a tight bracket leaves far less.
_TOLERANCE = 1e-10
_MOST_OTHERS_NAMED = 4
_ROUNDING = 1e-6  # The most that a value moves, as a share of itself, when it is shown.


@dataclass(frozen=True)
class Solution:
    """`value` is None if there is no solution. Of several it is the nearest to the case's own; `others` has the rest.

    `reached` holds the lowest and highest value that the result took while the input ran over `searched`.
    """

    vary: str
    result: str
    target: float
    value: float | None
    results: Mapping[str, float | None]
    others: tuple[float, ...]
    searched: tuple[float, float]
    reached: tuple[float, float] | None
    message: str
    warnings: tuple[str, ...]
    case: Case = field(repr=False)

    @property
    def ok(self) -> bool:
        return self.value is not None

    def to_dict(self) -> dict[str, Any]:
        return {
            "value": self.value,
            "results": dict(self.results),
            "vary": self.vary,
            "target": {self.result: self.target},
            "others": list(self.others),
            "searched": list(self.searched),
            "reached": self.reached and list(self.reached),
            "message": self.message,
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> "DataFrame":
        """The input and the results at the solution."""
        from pandas import DataFrame

        return DataFrame({"solved": {self.vary: self.value, **self.results}}, dtype=float)

    def _results_table(self) -> TextTable:
        return results_table(self.case.spec, {"solved": self.results}, self.case.currency, self.case.grouping)

    def _repr_html_(self) -> str:
        from html import escape

        sentences = "".join(f"<p>{escape(text)}</p>" for text in (self.message, *self.warnings))
        return sentences + (self._results_table().to_html() if self.ok else "")


def solve(
    case: CaseSource,
    vary: str,
    target: Mapping[str, object],
    *,
    between: Sequence[object] | None = None,
    overrides: Overrides = None,
) -> Solution:
    """Finds the value of the input `vary` at which a result of the base scenario meets `target`, as {"irr": "12%"}."""
    case = load_case(case, overrides)
    varied = VariedInput(case, vary, "--vary")
    require_movable(case, [varied])
    if not isinstance(target, Mapping) or len(target) != 1:
        raise ModelgenError('The target must name one result and its value, as in {"npv": 0}.')
    ((name, raw),) = target.items()
    result = known_result(case.spec, name, "--target")
    wanted = float(read_figure(raw, result.unit, Limits(), f"--target {name}"))

    search = _Search(varied, result, wanted, _scan(varied, between))
    value, *others = [plain(point, varied.unit) for point in search.solutions()] or [None]
    results: dict[str, float | None] = {}
    warnings = []
    if value is not None:
        outcomes = outcomes_at(case, {varied: np.array([float(value)])})
        results, warnings = outcomes.results_of(case.spec, 0), search.cliff(value) + outcomes.warnings_of(0)
    if others:
        named = listed([varied.shown(other or 0) for other in others[:_MOST_OTHERS_NAMED]])
        warnings.insert(0, f"The target is also met where {vary} is {named}. Choose with --between LOW:HIGH.")
    message = search.failure() if value is None else search.success(value)
    found = tuple(other or 0 for other in others)
    return Solution(vary, name, wanted, value, results, found, *search.ranges(), message, tuple(warnings), case)


def _scan(varied: VariedInput, between: Sequence[object] | None) -> Array:
    """Points over the input's whole range: at every order of size, and close together near its own value."""
    base = 0.0 if math.isnan(varied.base) else varied.base
    reach = min(max(abs(base), 1) * _MOST_TIMES, _FARTHEST) if base else _FARTHEST
    low, high = max(varied.limits.low, -reach), min(varied.limits.high, reach)
    if between is not None:
        if isinstance(between, str) or len(between) != 2:
            raise ModelgenError("--between takes the lowest and the highest value to try, as in 2:5.")
        low, high = sorted(varied.read(end, "--between") for end in between)
    elif varied.unit.whole and varied.input in varied.case.spec.needed_for(["_last_period"]):
        high = min(high, base + _MOST_EXTRA_YEARS)
    sizes = 10 ** np.linspace(-6, 15, 169)
    just_inside = np.array([1e-9, 1e-6, 1e-3]) * min(1, high - low)
    spreads = [sizes, -sizes, base * np.linspace(0, 3, 61), np.linspace(low, high, 101)]
    spreads += [low + just_inside, high - just_inside]
    if varied.unit.percent:
        spreads.append(np.arange(-100, 101) / 100)
    if varied.unit.whole:
        spreads.append(np.arange(-100, 101) + np.clip(base, low, high))
    points = np.concatenate(spreads)
    points = np.unique(np.round(points) if varied.unit.whole else [float(f"{point:.12g}") for point in points]) + 0.0
    return np.array([point for point in np.unique(points.clip(low, high)).tolist() if varied.limits.admit(point)])


class _Search:
    """Holds the result at every point tried, in order. NaN is a result that doesn't exist, or a refused input."""

    def __init__(self, varied: VariedInput, result: Quantity, target: float, points: Array) -> None:
        self.varied, self.result, self.target = varied, result, target
        self.base = 0.0 if math.isnan(varied.base) else varied.base
        outcomes = outcomes_at(varied.case, {varied: points})
        self.points, self.figures = self._scanned = points, outcomes.results[result.name]
        self._refusal = next(iter(outcomes.problems.values())) if len(outcomes.problems) == len(points) else ""
        for _ in range(_MOST_ROUNDS):
            if not self._close_in():
                break

    def solutions(self) -> list[float]:
        """The nearest to the case's own value first. A stretch that meets the target counts once."""
        misses = np.abs(self.figures - self.target)
        hits = np.flatnonzero(self._hits() & ~self.varied.wipes_out(self.points))
        stretches = np.split(hits, np.flatnonzero(np.diff(hits) > 1) + 1) if len(hits) else []
        ranked = (sorted(run, key=lambda at: (misses[at], abs(self.points[at] - self.base))) for run in stretches)
        best = [at for run in ranked for at in islice(filter(self._holds_alone, run), 1)]
        return sorted(self.points[best].tolist(), key=lambda point: abs(point - self.base))

    def cliff(self, value: float) -> list[str]:
        """A warning, if the solution is so near a jump that rounding it could lose the target."""
        if self.varied.unit.whole:
            return []
        beside = self._figures_at(value * np.array([1 - _ROUNDING, 1 + _ROUNDING]))
        size = self._tolerances()[np.searchsorted(self.points, value)] / _TOLERANCE
        misses = np.abs(beside - self.target)
        if not misses.max() > max(1e3 * misses.min(), 1e-3 * size):
            return []
        return [
            f"Just beside this value the result jumps to {self._shown(beside[misses.argmax()])}. "
            f"Don't round it: in full it is {value!r}."
        ]

    def ranges(self) -> tuple[tuple[float, float], tuple[float, float] | None]:
        """Of the input, where the result exists, and of the result."""
        exists = np.isfinite(self.figures)
        if not exists.any():
            return (float(self.points[0]), float(self.points[-1])), None
        points, figures = self.points[exists], self.figures[exists]
        return (float(points[0]), float(points[-1])), (float(figures.min()), float(figures.max()))

    def success(self, value: float) -> str:
        varied = self.varied
        whole_list = " in all" * varied.label.endswith(", total") + " on average" * varied.label.endswith(", average")
        own = "" if math.isnan(varied.base) else f" The case has {varied.shown(varied.base)}."
        reached = f"{self.result.label} is {self._shown(self.target)}"
        return f"{reached} where {varied.name} is {varied.shown(value)}{whole_list}.{own}"

    def failure(self) -> str:
        (low, high), reached = self.ranges()
        name, shown = public_name(self.result, self.varied.case.spec), self.varied.shown
        if (self._hits() & self.varied.wipes_out(self.points)).any():
            return (
                f"No solution: {name} is {self._shown(self.target)} only where every entry of {self.varied.name} is "
                f"scaled to nothing. Vary one entry, as in {self.varied.name}[0], or another input."
            )
        opening = (
            f"No solution: {name} is never {self._shown(self.target)}. "
            f"With {self.varied.name} from {shown(low)} to {shown(high)}, "
        )
        if reached is None:
            return opening + (f"the case is refused: {self._refusal}" if self._refusal else f"{name} doesn't exist.")
        if math.isclose(*reached):
            return f"{opening}the range reached is {self._shown(reached[0])} alone. Vary an input that moves it."
        opening += f"the range reached is {self._shown(reached[0])} to {self._shown(reached[1])}."
        return opening + self._jump()

    def _jump(self) -> str:
        exists = np.isfinite(self.figures)
        points, figures = self.points[exists], self.figures[exists]
        passes = np.flatnonzero(np.diff(np.sign(figures - self.target)))
        if not len(passes):
            return ""
        at = min(passes.tolist(), key=lambda at: abs(points[at] - self.base))
        before, after = (self.varied.shown(point) for point in points[at : at + 2])
        where = f"at {before}" if before == after else f"between {before} and {after}"
        return f" It jumps past the target {where}, from {self._shown(figures[at])} to {self._shown(figures[at + 1])}."

    def _shown(self, figure: float) -> str:
        return shown_closely(float(figure), self.result.unit, self.varied.case, digits=5)

    def _figures_at(self, points: Array) -> Array:
        return outcomes_at(self.varied.case, {self.varied: points}).results[self.result.name]

    def _hits(self) -> Array:
        return np.asarray(np.abs(self.figures - self.target) <= self._tolerances())

    def _holds_alone(self, at: int) -> bool:
        """As `run` would find it. Among other points the last digit may differ, and at a jump that digit decides."""
        return bool(abs(self._figures_at(self.points[at : at + 1])[0] - self.target) <= self._tolerances()[at])

    def _close_in(self) -> bool:
        """Cuts up each gap that may hide a solution. False once none is left."""
        gaps = self._open_gaps()
        gaps = gaps[np.argsort(np.abs(self.points[gaps] - self.base))][:_MOST_GAPS]
        cuts = np.linspace(self.points[gaps], self.points[gaps + 1], _CUTS + 1)[1:-1]
        fresh = np.setdiff1d(np.round(cuts) if self.varied.unit.whole else cuts, self.points)
        if not len(fresh):
            return False
        figures = self._figures_at(fresh)
        points = np.concatenate([self.points, fresh])
        order = np.argsort(points)
        self.points, self.figures = points[order], np.concatenate([self.figures, figures])[order]
        return True

    def _open_gaps(self) -> Array:
        """Where the result passes the target, ceases to exist, or turns back from its way towards the target."""
        off = self.figures - self.target
        passes = np.sign(off[:-1]) * np.sign(off[1:]) < 0
        ends = np.isnan(off[:-1]) != np.isnan(off[1:])
        miss, noise = np.abs(off), self._tolerances()[1:-1] / 100
        lowest = (miss[1:-1] <= np.minimum(miss[:-2], miss[2:])) & (miss[1:-1] > 0)
        turns = np.pad(lowest & (miss[1:-1] + noise < np.maximum(miss[:-2], miss[2:])), 1)[: len(off)]
        turns &= ~(np.pad(passes, (1, 0)) | np.pad(passes, (0, 1)))
        width = np.diff(self.points)
        size = np.maximum(np.abs(self.points[:-1]), 1e-9)
        is_open = (passes | ends | turns[:-1] | turns[1:]) & (width > _TIGHT * size)
        return np.flatnonzero(is_open & (width > self.varied.unit.whole))

    def _tolerances(self) -> Array:
        """The result's size is taken from the scan around each point, by the median, which a pole doesn't move."""
        points, figures = self._scanned
        around = np.lib.stride_tricks.sliding_window_view(np.pad(np.nan_to_num(np.abs(figures)), 3, "edge"), 7)
        sizes = np.median(around, axis=1)[np.searchsorted(points, self.points)]
        return np.asarray(_TOLERANCE * np.maximum(sizes, abs(self.target)))
