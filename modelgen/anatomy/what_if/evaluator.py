"""Choosing the engine for a what-if, and having a second one confirm what it says."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.feeders import Feeders
from modelgen.anatomy.what_if.extract import extract
from modelgen.anatomy.what_if.loops import unsettled_cell
from modelgen.anatomy.what_if.refusals import refusal
from modelgen.anatomy.what_if.trials import LIBREOFFICE, Trial, Values
from modelgen.errors import ModelgenError
from modelgen.reader import CellError, Key, Value
from modelgen.reader.recalc import Edits
from modelgen.reader.recalc.guarded import GuardedEngines, RecalculationError

# formulon is the closest to Excel, so it leads unless the workbook is too large for it to be quick.
_CLOSEST_FIRST, _QUICKEST_FIRST = ("formulon", "formualizer"), ("formualizer", "formulon")
_LARGE = 20_000
# LibreOffice opens and saves the whole file for each point.
_MOST_SLOW_POINTS, _MOST_SLOW_COMPARISONS, _MOST_SLOW_ROUNDS = 250, 20, 3
_RESULTS_WHOSE_EXTREMES_COUNT = {False: 8, True: 2}  # by whether the second engine is costly


class Point(NamedTuple):
    """The results at one set of edits. One that engines disagree on is not in `values`, and `doubts` says why."""

    values: Values
    doubts: dict[Key, str]


class WhatIf:
    """Recalculates `results` with other contents in some cells. The workbook stays loaded, and is never changed.

    `replaced` names the formulas that edits will overwrite: what feeds only them need not be calculable. A result
    that no engine can be trusted for raises a ModelgenError that names the cause or, with `leave_out`, is dropped
    from `results`. Without `libreoffice`, that program is never started.
    """

    def __init__(
        self,
        anatomy: Anatomy,
        engines: GuardedEngines,
        results: Iterable[Key],
        *,
        replaced: Collection[Key] = (),
        leave_out: bool = False,
        libreoffice: bool = True,
    ) -> None:
        wanted = list(dict.fromkeys(results))
        self._anatomy, self.feeders = anatomy, Feeders(anatomy, wanted, replaced)
        book = extract(anatomy, self.feeders)
        names = _QUICKEST_FIRST if len(self.feeders.calculated) > _LARGE else _CLOSEST_FIRST
        self._trials = [Trial(name, anatomy, self.feeders, book, engines) for name in names]
        self._trials += [Trial(LIBREOFFICE, anatomy, self.feeders, anatomy.book, engines)] * libreoffice
        self._untrusted: dict[Trial, set[Key]] = {}
        self._outvoted: set[Trial] = set()
        self._unconfirmed: set[Key] = set()
        self._confirming: dict[Trial, None] = {}
        self._leader = self._choose(wanted)
        self.results = [key for key in wanted if key not in self._distrust(self._leader)]
        self.left_out = [key for key in wanted if key in self._distrust(self._leader)]
        if self.left_out and not (leave_out and self.results):
            raise ModelgenError(f"{anatomy.book.name}: {self.why_left_out(self.left_out[0])}")

    @property
    def engine(self) -> str:
        """It changes if two others outvote it, or if it has to be reloaded for each point."""
        return self._leader.name

    @property
    def confirmed_by(self) -> list[str]:
        return [trial.name for trial in self._others(self._leader) if trial in self._confirming]

    @property
    def is_slow(self) -> bool:
        return self._leader.is_slow

    @property
    def warnings(self) -> list[str]:
        """So far."""
        warnings = []
        if self._unsaved:
            warnings.append("The file holds no saved results to test an engine on. Two engines agree on them instead.")
        for table in self.feeders.data_tables[:1]:
            if self._anatomy.book.calculation.get("calcMode", "auto") != "auto":
                warnings.append(
                    f"The data table at {self._anatomy.describe(table.area.first)} feeds the results, and has been "
                    "recalculated. The workbook is set not to do that by itself: in Excel, press F9 to see the same."
                )
        if unconfirmed := [key for key in self.results if key in self._unconfirmed]:
            warnings.append(
                f"Only {self.engine} reproduces the saved value of {self._anatomy.describe(unconfirmed[0])}, so no "
                "second engine has confirmed its figures. Check one of them in your spreadsheet program."
            )
        return warnings

    def why_left_out(self, result: Key) -> str:
        own = Feeders(self._anatomy, [result], self.feeders.replaced)
        return refusal(self._anatomy, own, result, self._trials, self._expected)

    def at(self, edits: Sequence[Edits], *, confirm: bool = True) -> list[Point]:
        """A point for each set of edits, each made to the workbook as saved. A second engine checks the extremes."""
        while True:
            engine = self.engine
            points = [Point(values, {}) for values in self._calculate(self._leader, edits, self.results)]
            if self.feeders.iterates:
                self._doubt_unsettled(edits, points)
            if confirm and edits:
                self._confirm(edits, points)
            if self.engine == engine:
                return points

    def probe(self, edits: Sequence[Edits], cells: Sequence[Key]) -> list[Values]:
        """Any of the feeding cells, unconfirmed: for telling where a change starts, and not for showing."""
        return self._calculate(self._leader, edits, cells)

    # Trust

    @cached_property
    def _unsaved(self) -> set[Key]:
        unsaved = set(self._anatomy.recalculator.unsaved).intersection(self.feeders.calculated)
        # Some programs save nothing for a formula that gives empty text.
        return {key for key in unsaved if (self._trials[0].unedited or {}).get(key) != ""}

    @cached_property
    def _expected(self) -> Values:
        """The saved values and, where the file has none, what two engines agree on."""
        expected = {key: self._anatomy.saved(key) for key in self.feeders.calculated}
        for key in self._unsaved:
            expected[key] = next(self._agreed_values(key), "no value that two engines agree on")
        return expected

    def _agreed_values(self, key: Key) -> Iterator[Value]:
        seen: list[Value] = []
        for trial in self._trials:
            if trial.unedited is not None and key not in trial.lacking:
                value = trial.unedited[key]
                if value != CellError("#NAME?") and any(trial.same(key, value, other) for other in seen):
                    yield value
                seen.append(value)

    def _distrust(self, trial: Trial) -> set[Key]:
        """The cells that an engine gets wrong, and all that depends on them."""
        if trial not in self._untrusted:
            wrong = trial.misses(self._expected).union(self.feeders.obstacles(), self._unsound_loops(trial))
            self._untrusted[trial] = (wrong | self._anatomy.graph.downstream(wrong)) - self.feeders.replaced
        return self._untrusted[trial]

    def _unsound_loops(self, trial: Trial) -> Iterator[Key]:
        """With iteration off, a loop is harmless only in a branch that isn't taken, where it gives no error."""
        values = {} if self.feeders.iterates else trial.unedited or {}
        return (key for key in self.feeders.in_loops if isinstance(values.get(key), CellError))

    def _choose(self, wanted: Sequence[Key]) -> Trial:
        """The first engine that is trusted for all the results, or else the best for those that come first."""
        tried: list[Trial] = []
        for trial in self._trials:
            hopeless = trial.is_slow and any(key not in self._distrust(one) for one in tried for key in wanted[:1])
            if hopeless or (trial.is_slow and self.feeders.obstacles() and len(wanted) == 1):
                break
            if self._distrust(trial).isdisjoint(wanted):
                return trial
            tried.append(trial)
        return min(tried, key=lambda trial: [key in self._distrust(trial) for key in wanted])

    # Confirmation

    def _confirm(self, edits: Sequence[Edits], points: Sequence[Point]) -> None:
        waiting, leader = [key for key in self.results if key in self._expected], self._leader
        for second in self._others(leader):
            if waiting and (cells := [key for key in waiting if key not in self._distrust(second)]):
                chosen = _extremes(edits, points, cells, second.is_costly)
                disputes = self._disputes(second, edits, points, chosen, cells)
                for at, theirs in list(disputes.items())[:1]:
                    if leader.reload_if_stale(edits[at], points[at].values):
                        return
                    if second.reload_if_stale(edits[at], theirs):
                        chosen = [at, *_extremes(edits, points, cells, is_costly=True)]
                        disputes = self._disputes(second, edits, points, sorted(set(chosen)), cells)
                if disputes and not self._settle(second, edits, points, disputes):
                    self._rule_out(second, edits, points, disputes, cells)
                if self._leader is not leader:
                    return
                if second.is_costly and second not in self._outvoted:
                    self._confirm_unmoved(second, edits, points, cells)
                if second not in self._outvoted:
                    waiting = [key for key in waiting if key in self._distrust(second)]
                    self._confirming[second] = None
        self._unconfirmed.update(waiting)
        self._doubt_errors(points, waiting)

    def _confirm_unmoved(
        self, second: Trial, edits: Sequence[Edits], points: Sequence[Point], cells: Sequence[Key]
    ) -> None:
        """An edit that an engine has missed makes no extreme. So those that moved nothing are tried all at once."""
        key, saved = cells[0], self._expected[cells[0]]
        idle = [one for one, point in zip(edits, points, strict=True) if second.same(key, point.values.get(key), saved)]
        together = {cell: content for one in idle for cell, content in one.items()}
        if len(idle) > 1 and together:
            point = Point(self._calculate(self._leader, [together], [key])[0], {})
            self._doubt(second, [point], self._disputes(second, [together], [point], [0], [key]))
            for doubt in point.doubts.values():
                raise ModelgenError(f"{self._anatomy.book.name}: with the inputs moved that seem idle, {doubt}")

    def _others(self, *trials: Trial) -> list[Trial]:
        return [trial for trial in self._trials if trial not in trials and trial not in self._outvoted]

    def _disputes(
        self, trial: Trial, edits: Sequence[Edits], points: Sequence[Point], chosen: Sequence[int], cells: Sequence[Key]
    ) -> dict[int, Values]:
        """By point, the values of `trial` that are not those in `points`."""
        disputes = {}
        for at, values in zip(chosen, self._calculate(trial, [edits[at] for at in chosen], cells), strict=True):
            ours = points[at].values
            differing = {
                key: value
                for key, value in values.items()
                if key in ours and not trial.same(key, value, ours[key], abs(self._anatomy.number(key) or 0))
            }
            if differing:
                disputes[at] = differing
        return disputes

    def _settle(
        self, second: Trial, edits: Sequence[Edits], points: Sequence[Point], disputes: dict[int, Values]
    ) -> bool:
        """Lets a third engine outvote one of the two. False if there is none, or it sides with neither."""
        chosen = list(disputes)[:3]
        cells = list({key: None for at in chosen for key in disputes[at]})
        for third in self._others(self._leader, second):
            if not self._distrust(third).isdisjoint(cells):
                continue
            theirs = self._disputes(third, edits, points, chosen, cells)
            if not theirs:
                self._outvoted.add(second)
                return True
            votes = ((key, value, theirs.get(at, {}).get(key)) for at in chosen for key, value in disputes[at].items())
            if all(third.same(*vote) for vote in votes) and self._distrust(second).isdisjoint(self.results):
                self._outvoted.add(self._leader)
                self._leader = second
                return True
        return False

    def _rule_out(
        self,
        second: Trial,
        edits: Sequence[Edits],
        points: Sequence[Point],
        disputes: dict[int, Values],
        cells: Sequence[Key],
    ) -> None:
        """Where one engine is wrong it may be wrong elsewhere too, so every point is compared.

        LibreOffice is too slow for that. It takes the extremes of the points that are left, until it agrees on those.
        """
        if not second.is_slow or len(points) <= _MOST_SLOW_COMPARISONS:
            return self._doubt(second, points, self._disputes(second, edits, points, range(len(points)), cells))
        for _ in range(_MOST_SLOW_ROUNDS):
            self._doubt(second, points, disputes)
            first = next(iter(points[next(iter(disputes))].doubts.values()))
            disputes = self._disputes(second, edits, points, _extremes(edits, points, cells, is_costly=True), cells)
            if not disputes:
                return None
        raise ModelgenError(
            f"{self._anatomy.book.name}: at many of these points, {first} Move fewer inputs, or move them less."
        )

    def _doubt(self, second: Trial, points: Sequence[Point], disputes: dict[int, Values]) -> None:
        for at, values in disputes.items():
            for key, value in values.items():
                ours, theirs = (self._anatomy.show(one, key) for one in (points[at].values.pop(key), value))
                points[at].doubts[key] = (
                    f"our engines disagree on {self._anatomy.describe(key)}: {self.engine} gives {ours} and "
                    f"{second.name} {theirs}."
                )

    def _doubt_unsettled(self, edits: Sequence[Edits], points: Sequence[Point]) -> None:
        """Two engines may well agree on where a loop has got to after a thousand rounds."""
        anatomy, loops = self._anatomy, self.feeders.in_loops
        cells = sorted(loops | anatomy.graph.upstream(loops) & self.feeders.cells)
        for one, point, values in zip(edits, points, self.probe(edits, cells), strict=True):
            if cell := unsettled_cell(anatomy, loops.difference(one), values):
                for key in self._fed_by_loops.intersection(point.values):
                    del point.values[key]
                    point.doubts[key] = f"the circular reference through {anatomy.describe(cell)} doesn't settle."

    @cached_property
    def _fed_by_loops(self) -> set[Key]:
        return self._anatomy.graph.downstream(self.feeders.in_loops)

    def _doubt_errors(self, points: Sequence[Point], unconfirmed: Iterable[Key]) -> None:
        """An error value that only one engine gives is as likely to be that engine's as the workbook's."""
        for key in unconfirmed:
            for values, doubts in () if isinstance(self._expected[key], CellError) else points:
                if isinstance(values.get(key), CellError):
                    doubts[key] = (
                        f"{self.engine} gives {values.pop(key)} for {self._anatomy.describe(key)}, and no second "
                        "engine can tell whether that is right."
                    )

    def _calculate(self, trial: Trial, edits: Sequence[Edits], cells: Sequence[Key]) -> list[Values]:
        name = self._anatomy.book.name
        if trial.is_slow and len(edits) > _MOST_SLOW_POINTS:
            raise ModelgenError(
                f"{name}: only {trial.name} can be relied on for {self._anatomy.describe(cells[0])}, and it "
                f"is too slow for {len(edits):,} points. Ask for at most {_MOST_SLOW_POINTS}: fewer inputs or draws."
            )
        try:
            return trial.calculate(edits, cells)
        except RecalculationError as error:
            raise ModelgenError(f"{name} can't be recalculated with these values: {error}. Try others.") from None


def _extremes(edits: Sequence[Edits], points: Sequence[Point], cells: Sequence[Key], is_costly: bool) -> list[int]:
    """The points at which a result, or for a quick engine an edited cell, is lowest or highest, or first an error."""
    chosen = {0}
    series: dict[object, list[tuple[float, int]]] = {}
    for key in cells[: _RESULTS_WHOSE_EXTREMES_COUNT[is_costly]]:
        values = [point.values.get(key) for point in points]
        series["result", key] = [(value, at) for at, value in enumerate(values) if isinstance(value, float)]
        chosen.update([at for at, value in enumerate(values) if isinstance(value, CellError)][:1])
    for at, one in enumerate(() if is_costly else edits):
        for key, content in one.items():
            if isinstance(content, float):
                series.setdefault(key, []).append((content, at))
    return sorted(chosen.union(pick(pairs)[1] for pairs in series.values() if pairs for pick in (min, max)))
