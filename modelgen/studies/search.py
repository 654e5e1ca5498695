"""The search for a target: scan an input's range, then close in on every place where the result passes it."""

import math
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from modelgen.engine.operations import Array
from modelgen.errors import ModelgenError
from modelgen.studies.evaluator import Evaluator
from modelgen.studies.studied_results import StudiedResult
from modelgen.studies.varied_inputs import VariedInput

_FARTHEST, _MOST_EXTRA_YEARS = 1e15, 100
_ROUNDING = 1e-6  # The most that a value moves, as a share of itself, when it is shown.


class Effort(NamedTuple):
    """How hard to look. `reach` is a multiple of the input's value, and `steps` thins the scan.

    A gap is cut until it is `tight`, as a share of the input; one with no crossing in it, only until `tight_elsewhere`.
    `tolerance` is a share of the result's size nearby. Where the result is continuous, a tight gap leaves far less.
    """

    reach: float
    steps: int
    cuts: int
    rounds: int
    gaps: int
    tight: float
    tight_elsewhere: float
    tolerance: float


# A model takes a thousand points in the time that a spreadsheet engine takes one. And Excel's IRR is good to 1e-8.
FOR_A_MODEL = Effort(
    reach=1e6, steps=1, cuts=16, rounds=24, gaps=24, tight=1e-15, tight_elsewhere=1e-15, tolerance=1e-10
)
FOR_A_WORKBOOK = Effort(
    reach=1e3, steps=4, cuts=4, rounds=22, gaps=6, tight=1e-12, tight_elsewhere=1e-3, tolerance=1e-6
)


def _scan(varied: VariedInput, between: Sequence[object] | None, effort: Effort) -> Array:
    """Points over the input's whole range: at every order of size, and close together near its own value."""
    base = 0.0 if math.isnan(varied.base) else varied.base
    reach = min(max(abs(base), 1) * effort.reach, _FARTHEST) if base else _FARTHEST
    low, high = max(varied.limits.low, -reach), min(varied.limits.high, reach)
    if between is not None:
        if isinstance(between, str) or len(between) != 2:
            raise ModelgenError("--between takes the lowest and the highest value to try, as in 2:5.")
        low, high = sorted(varied.read_all(between, "--between"))
    elif varied.must_be_whole and varied.lengthens_timeline:
        high = min(high, base + _MOST_EXTRA_YEARS)
    sizes = 10 ** np.linspace(-6, 15, 169)
    spreads = [sizes, -sizes, base * np.linspace(0, 3, 61), np.linspace(low, high, 101)]
    spreads += [np.arange(-100, 101) / 100] * varied.unit.percent
    just_inside = np.array([1e-9, 1e-6, 1e-3]) * min(1, high - low)
    spreads = [*(spread[:: effort.steps] for spread in spreads), low + just_inside, high - just_inside]
    if varied.must_be_whole:
        spreads.append(np.arange(-100, 101) + np.clip(base, low, high))
    points = np.concatenate(spreads)
    points = np.unique(np.round(points) if varied.must_be_whole else [float(f"{point:.12g}") for point in points]) + 0.0
    return np.array([point for point in np.unique(points.clip(low, high)).tolist() if varied.limits.admit(point)])


class Search:
    """Holds the result at every point tried, in order. NaN is a result that doesn't exist, or a refused input."""

    def __init__(
        self,
        evaluator: Evaluator,
        varied: VariedInput,
        result: StudiedResult,
        target: float,
        between: Sequence[object] | None,
    ) -> None:
        self.evaluator, self.varied, self.result, self.target = evaluator, varied, result, target
        self.base = 0.0 if math.isnan(varied.base) else varied.base
        self._effort = FOR_A_MODEL if evaluator.case else FOR_A_WORKBOOK
        points = _scan(varied, between, self._effort)
        outcomes = evaluator.outcomes({varied: points}, confirm=False)
        self.points, self.figures = self._scanned = points, outcomes.results[result.name]
        self._refusal = next(iter(outcomes.problems.values())) if len(outcomes.problems) == len(points) else ""
        for _ in range(self._effort.rounds):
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

    def confirm_scan(self) -> None:
        """Before the range that the result reached is quoted. A figure that can't be confirmed counts as none."""
        if self.evaluator.engine:
            self.figures = self.evaluator.outcomes({self.varied: self.points}).results[self.result.name]

    def cliff(self, value: float) -> list[str]:
        """A warning, if the solution is so near a jump that rounding it could lose the target."""
        if self.varied.must_be_whole:
            return []
        beside = self._figures_at(value * np.array([1 - _ROUNDING, 1 + _ROUNDING]))
        size = self._tolerances()[np.searchsorted(self.points, value)] / self._effort.tolerance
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
        whole_list = {"total": " in all", "average": " on average"}.get(varied.measured_by, "")
        source = "case" if self.evaluator.case else "workbook"
        own = "" if math.isnan(varied.base) else f" The {source} has {varied.shown(varied.base)}."
        reached = f"{self.result.label} is {self._shown(self.target)}"
        return f"{reached} where {varied.title} is {varied.shown(value)}{whole_list}.{own}"

    def failure(self) -> str:
        (low, high), reached = self.ranges()
        name, shown = self.result.name if self.evaluator.case else self.result.label, self.varied.shown
        if (self._hits() & self.varied.wipes_out(self.points)).any():
            example = f", as in {self.varied.name}[0]" if self.evaluator.case else ""
            return (
                f"No solution: {name} is {self._shown(self.target)} only where every entry of {self.varied.name} is "
                f"scaled to nothing. Vary one entry{example}, or another input."
            )
        opening = (
            f"No solution: {name} is never {self._shown(self.target)}. "
            f"With {self.varied.title} from {shown(low)} to {shown(high)}, "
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
        return self.result.shown(float(figure), digits=5)

    def _figures_at(self, points: Array) -> Array:
        return self.evaluator.outcomes({self.varied: points}, confirm=False).results[self.result.name]

    def _hits(self) -> Array:
        return np.asarray(np.abs(self.figures - self.target) <= self._tolerances())

    def _holds_alone(self, at: int) -> bool:
        """As `run` would find it. Among other points the last digit may differ, and at a jump that digit decides."""
        return bool(abs(self._figures_at(self.points[at : at + 1])[0] - self.target) <= self._tolerances()[at])

    def _close_in(self) -> bool:
        """Cuts up each gap that may hide a solution. False once none is left."""
        gaps = self._open_gaps()
        gaps = gaps[np.argsort(np.abs(self.points[gaps] - self.base))][: self._effort.gaps]
        cuts = np.linspace(self.points[gaps], self.points[gaps + 1], self._effort.cuts + 1)[1:-1]
        cuts = np.append(cuts, self._around_crossings(gaps) if self.evaluator.engine else [])
        fresh = np.setdiff1d(np.round(cuts) if self.varied.must_be_whole else cuts, self.points)
        if not len(fresh):
            return False
        figures = self._figures_at(fresh)
        points = np.concatenate([self.points, fresh])
        order = np.argsort(points)
        self.points, self.figures = points[order], np.concatenate([self.figures, figures])[order]
        return True

    def _around_crossings(self, gaps: Array) -> Array:
        """Where a straight line meets the target in each gap, and just either side, so that few rounds are needed."""
        before, after = self.figures[gaps] - self.target, self.figures[gaps + 1] - self.target
        crossing = before * after < 0
        shares = (before[crossing] / (before - after)[crossing] + np.array([[-1e-2], [0], [1e-2]])).clip(0, 1)
        return np.asarray(self.points[gaps][crossing] + shares * np.diff(self.points)[gaps][crossing])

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
        tight = np.where(passes, self._effort.tight, self._effort.tight_elsewhere)
        is_open = (passes | ends | turns[:-1] | turns[1:]) & (width > tight * size)
        return np.flatnonzero(is_open & (width > self.varied.must_be_whole))

    def _tolerances(self) -> Array:
        """The result's size is taken from the scan around each point, by the median, which a pole doesn't move."""
        points, figures = self._scanned
        around = np.lib.stride_tricks.sliding_window_view(np.pad(np.nan_to_num(np.abs(figures)), 3, "edge"), 7)
        sizes = np.median(around, axis=1)[np.searchsorted(points, self.points)]
        return np.asarray(self._effort.tolerance * np.maximum(sizes, abs(self.target)))
