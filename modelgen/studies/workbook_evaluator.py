"""A study's points from someone else's workbook, which is recalculated and never changed."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import numpy as np

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.inputs import find_inputs, find_series, is_typed, kind_of
from modelgen.anatomy.lookup import area_address, find_area, find_cell
from modelgen.anatomy.pasted_values import pasted_value_warnings
from modelgen.anatomy.results import is_headline, measure_of
from modelgen.anatomy.what_if import Point, WhatIf
from modelgen.anatomy.what_if.reach import cells_reached
from modelgen.errors import ModelgenError, counted, listed
from modelgen.files import write_atomically
from modelgen.reader import Area, Key, full_address, open_workbook
from modelgen.reader.recalc import Edits
from modelgen.reader.recalc.guarded import GuardedEngines
from modelgen.reader.saved_values import SavedValues
from modelgen.runs.loading import is_workbook
from modelgen.studies.cell_values import CellInput, CellResult, cell_result, numbers_in, read_content
from modelgen.studies.evaluator import Evaluator, Output, Settings, UsualInputs, Written
from modelgen.studies.outcomes import Outcomes
from modelgen.studies.snapshots import Snapshot
from modelgen.studies.studied_results import StudiedResult
from modelgen.studies.varied_inputs import VariedInput
from modelgen.workbook.seal import require_replaceable, seal

_MOST_MAIN_RESULTS, _MOST_TOTALS, _MOST_NAMED = 8, 3, 3
# Formulas to calculate, over all the inputs of a tornado: some seconds' worth, and some minutes'.
_WORK_FOR_EVERY_CELL, _MOST_WORK = 5_000_000, 200_000_000


@contextmanager
def opened(path: str | os.PathLike[str], overrides: Mapping[str, object] | None) -> Iterator["WorkbookEvaluator"]:
    engines = GuardedEngines()
    try:
        engines.start()
        yield WorkbookEvaluator(Path(path), engines, overrides or {})
    finally:
        engines.close()


class WorkbookEvaluator(Evaluator):
    """`overrides` hold at every point."""

    def __init__(self, path: Path, engines: GuardedEngines, overrides: Mapping[str, object]) -> None:
        self.path, self.title, self.place = path, path.name, str(path)
        self.anatomy, self._engines = Anatomy(open_workbook(path), engines), engines
        self._results: dict[str, CellResult] = {}
        self._named: set[Key] = set()
        self._varied: list[CellInput] = []
        self._notes: list[str] = []
        self.set_cells = {name: find_cell(self.anatomy, str(name), "--set") for name in overrides}
        self.overrides: dict[Key, float | str | bool | None] = {}
        for name, key in self.set_cells.items():
            if key in self.overrides:
                raise ModelgenError(f"--set gives {self.anatomy.describe(key)} two values. Leave one out.")
            self.require_editable(key, "--set")
            if overrides[name] is None:
                raise ModelgenError(f"--set {name} has no value, and a sheet would read that as 0. Give it one.")
            self.overrides[key] = read_content(self.anatomy, key, overrides[name], f"--set {name}")

    @cached_property
    def what_if(self) -> WhatIf:
        """A result that was named must be calculable. One that we chose is left out, with a warning, if it isn't."""
        keys = sorted((result.key for result in self._results.values()), key=lambda key: key not in self._named)
        what_if = WhatIf(self.anatomy, self._engines, keys, replaced=self.overrides, leave_out=True)
        for key in self._named.intersection(what_if.left_out):
            raise ModelgenError(f"{self.place}: {what_if.why_left_out(key)}")
        return what_if

    # Names

    def result(self, name: object, place: str) -> CellResult:
        key = self._usual_results()[0] if name is None else find_cell(self.anatomy, str(name), place)
        if not self.anatomy.is_filled(key):
            raise ModelgenError(f"{place}: {self.anatomy.describe(key)} is empty. Name a cell that has a formula.")
        self._named.add(key)
        return self._watch(full_address(*key) if name is None else str(name), key)

    def watch_usual_results(self) -> None:
        for key in self._usual_results(required=not self._results):
            if all(result.key != key for result in self._results.values()):
                self._watch(full_address(*key), key)

    def main_results(self) -> list[StudiedResult]:
        """Each cell once, though a covenant may name it by its label too."""
        return list({result.key: result for result in self.calculable_results()}.values())

    def calculable_results(self) -> list[CellResult]:
        return [result for result in self._results.values() if result.key in self.what_if.results]

    def input(self, name: str, place: str) -> CellInput:
        area = find_area(self.anatomy, name, place)
        cells = numbers_in(self.anatomy, area, name, place)
        self.require_editable(cells[0], place)
        self._varied.append(CellInput(self.anatomy, name, area, {key: self._number_at_base(key) for key in cells}))
        return self._varied[-1]

    def usual_inputs(self, watched: StudiedResult) -> UsualInputs:
        anatomy, feeders = self.anatomy, self.what_if.feeders
        found = find_inputs(anatomy, [self._results[watched.name].key])
        found = [key for key in found if key in feeders.cells or not feeders.is_complete]
        movable = {key for key in found if self._number_at_base(key) and kind_of(anatomy, key) in ("amount", "count")}
        if unmoved := [key for key in found if key not in movable]:
            self._notes.append(
                f"Zeros, dates and switches can't move by a share, which leaves out {self._some_of(unmoved)}. "
                "Give one its values with --vary CELL=LOW:HIGH."
            )
        series = {}
        for area in find_series(anatomy, found):
            values = {key: self._number_at_base(key) for key in anatomy.filled(area)}
            if len(movable.intersection(values)) > 1 and min(values.values()) * max(values.values()) >= 0:
                series[CellInput(anatomy, area_address(area), area, values)] = [full_address(*key) for key in values]
        if self.what_if.is_slow or len(movable) * len(feeders.calculated) > _WORK_FOR_EVERY_CELL:
            movable = {key for key in movable if not any(varied.area.holds(key) for varied in series)}
        if (len(movable) + len(series)) * len(feeders.calculated) > _MOST_WORK:
            raise ModelgenError(
                f"{self.place}: {len(movable):,} inputs reach {watched.label} through {len(feeders.calculated):,} "
                "formulas, which is too many to move one by one. Name those that matter with --vary CELL."
            )
        cells = ((key, {key: self._number_at_base(key)}) for key in found if key in movable)
        single = [CellInput(anatomy, full_address(*key), Area(*key, *key[1:]), values) for key, values in cells]
        return UsualInputs(single, dict(series.items()), feeders.is_complete)

    def usual_conditions(self) -> tuple[str | None, list[str]]:
        """A loss is a negative NPV, unless the saved one is of costs and so can't be told from a gain by its sign."""
        npvs = (one for one in self._results.values() if measure_of(self.anatomy, one.key) == "npv")
        return next((f"{one.name} < 0" for one in npvs if "cost" not in one.label.casefold()), None), []

    # Points

    def hold_base(self, loan: object, place: str, watched: StudiedResult | None = None) -> None:
        if loan is not None:
            raise ModelgenError(f"{place} is for modelgen's own models. This workbook's formulas decide its loan.")

    def outcomes(self, settings: Settings, *, confirm: bool = True) -> Outcomes:
        size = max(map(len, settings.values()), default=1)
        edits = [self._edits({varied: values[at] for varied, values in settings.items()}) for at in range(size)]
        return self._outcomes(self.points(edits, confirm=confirm))

    def each_alone(self, settings: Settings) -> Outcomes:
        edits = [self._edits({varied: value}) for varied, values in settings.items() for value in values]
        return self._outcomes(self.points(edits))

    def points(self, edits: Sequence[Edits], *, confirm: bool = True) -> list[Point]:
        points = self.what_if.at(edits, confirm=confirm)
        self.engine = self.what_if.engine
        return points

    # Words

    def method(self) -> str:
        what_if = self.what_if
        seconded = f" and confirmed by {listed(what_if.confirmed_by)}" if what_if.confirmed_by else ""
        return f"Recalculated by {what_if.engine}{seconded}"

    def notes(self) -> list[str]:
        anatomy = self.anatomy
        settings = [f"{anatomy.describe(key)} at {anatomy.show(value, key)}" for key, value in self.overrides.items()]
        return [f"{self.method()}{f', with {listed(settings)}' * bool(settings)}.", *self._notes]

    def warnings(self) -> list[str]:
        what_if, anatomy = self.what_if, self.anatomy
        cells = list(dict.fromkeys([*self.overrides, *(one.area.first for one in self._varied if one.area.is_cell)]))
        warnings = [
            f"{anatomy.describe(key)} holds the formula {anatomy.content(key)}, which the value given replaces."
            for key in cells
            if anatomy.formula(key) and not is_typed(anatomy, key)
        ]
        if what_if.feeders.is_complete:
            idle = (key for key in cells if anatomy.is_filled(key) and key not in what_if.feeders.cells)
            warnings += [f"{anatomy.describe(key)} feeds none of these results." for key in idle]
        warnings += [
            f"{anatomy.describe(key)} is empty in the workbook." for key in cells if not anatomy.is_filled(key)
        ]
        warnings += [what_if.why_left_out(key) for key in what_if.left_out[:_MOST_NAMED]]
        return warnings + what_if.warnings + pasted_value_warnings(anatomy, what_if.feeders.cells.difference(cells))

    # Files

    def save_sheet(self, sheet: str, command: str, draw: Callable[[Snapshot], None], output: Output) -> Written:
        snapshot = Snapshot(
            sheet, f"each took a recalculation of {self.title}. If that changes, run modelgen {command} again."
        )
        draw(snapshot)
        groupings = {result.grouping for result in self._results.values()}
        data = snapshot.as_workbook(self.title, "indian" if "indian" in groupings else "western")
        return self._write(output, f"{sheet.casefold()}.xlsx", data)

    def save_solved(self, varied: VariedInput, value: float, output: Output) -> Written:
        """What no engine can be trusted for is saved with no result, for the spreadsheet program to work out."""
        anatomy, edits = self.anatomy, self._edits({varied: value})
        reached = cells_reached(anatomy, edits)
        cells = [*self.what_if.results, *reached]
        [point] = WhatIf(anatomy, self._engines, cells, replaced=edits, leave_out=True, libreoffice=False).at([edits])
        [solved] = self.points([edits])
        data = SavedValues(anatomy.book, edits, reached).copy(edits, point.values | solved.values)
        suffix = ".xlsx" if anatomy.book.converted else self.path.suffix.casefold()
        return self._write(output, f"solved{suffix}", seal(data))

    def _write(self, output: Output, ending: str, data: bytes) -> Written:
        path = Path(output.path)
        if not is_workbook(path):
            path /= f"{self.path.stem}-{ending}"
        elif path.suffix.casefold() != Path(ending).suffix:
            raise ModelgenError(f"{path} would be a {Path(ending).suffix} file. Give it that ending.")
        if path.exists() and path.samefile(self.path):
            raise ModelgenError(f"{path} is the workbook that is studied, which is never changed. Choose another name.")
        if not output.force:
            require_replaceable(path)
        write_atomically(path, data)
        return Written(path)

    def _usual_results(self, *, required: bool = True) -> list[Key]:
        found = self.anatomy.results or self._last_figures()
        if required and not found:
            raise ModelgenError(f"{self.place} has no formula that looks like a result. Name one with --result CELL.")
        return [key for key in found if is_headline(self.anatomy, key)][:_MOST_MAIN_RESULTS] or found[:_MOST_TOTALS]

    def _last_figures(self) -> list[Key]:
        """Those that feed no other figure, such as a profit that only a verdict in words reads."""
        anatomy = self.anatomy
        figures = {key for key in anatomy.shape_of if anatomy.number(key) is not None and not is_typed(anatomy, key)}
        return sorted((key for key in figures if figures.isdisjoint(anatomy.graph.dependents(key))), reverse=True)

    def _watch(self, name: str, key: Key) -> CellResult:
        if name not in self._results:
            self._results[name] = cell_result(self.anatomy, name, key)
            vars(self).pop("what_if", None)
        return self._results[name]

    def require_editable(self, key: Key, place: str) -> None:
        anatomy = self.anatomy
        extent = anatomy.book.sheets[key[0]].arrays.get(key[1:])
        if key in anatomy.array_anchors or key in anatomy.data_table_cells or (extent and not extent.is_cell):
            raise ModelgenError(
                f"{place}: {anatomy.describe(key)} is part of an array or a data table, which can't be changed one "
                "cell at a time. Name a cell that feeds it."
            )

    def _number_at_base(self, key: Key) -> float:
        value: object = self.overrides.get(key, self.anatomy.value(key))
        if self.overrides and key not in self.overrides and self.anatomy.graph.precedents(key):
            [point] = WhatIf(self.anatomy, self._engines, [key], replaced=self.overrides).at([self.overrides])
            value = point.values.get(key)
        return value if isinstance(value, float) else 0.0

    def _edits(self, values: Mapping[VariedInput, float]) -> Edits:
        edits = dict(self.overrides)
        for varied, value in values.items():
            assert isinstance(varied, CellInput)
            edits |= varied.edits(float(value))
        return edits

    def _outcomes(self, points: Sequence[Point]) -> Outcomes:
        """An error value is a result that doesn't exist. Engines that disagree on a named result spoil the point."""
        results = {}
        for result in self.calculable_results():
            if isinstance(self.anatomy.value(result.key), str) and not any(
                isinstance(point.values.get(result.key), float) for point in points
            ):
                raise ModelgenError(
                    f"{self.place}: {result.label} holds words, and a study needs a number. Name another."
                )
            values = (point.values.get(result.key) for point in points)
            results[result.name] = np.array([one if isinstance(one, float | bool) else np.nan for one in values], float)
        outcomes = Outcomes(results, {}, {}, {}, {})
        doubts = ((at, key, doubt) for at, point in enumerate(points) for key, doubt in point.doubts.items())
        outcomes.rule_out({at: doubt for at, key, doubt in doubts if key in self._named or not self._named})
        return outcomes

    def _some_of(self, cells: Sequence[Key]) -> str:
        rest = len(cells) - _MOST_NAMED
        return listed([*map(self.anatomy.describe, cells[:_MOST_NAMED]), *[counted(rest, "other")] * (rest > 0)])
