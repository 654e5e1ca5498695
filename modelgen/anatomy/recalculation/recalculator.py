"""Recalculating a workbook in a worker: the quick engine first, and the thorough one where that falls short."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from math import isclose
from threading import RLock, Thread

from modelgen.anatomy.formulas import Formulas
from modelgen.anatomy.recalculation.holding import holding_edits, is_google_wrapper, unrepeatable, unwrapped
from modelgen.anatomy.shapes import Shape
from modelgen.reader import CellError, Key, Value
from modelgen.reader.recalc import Edits
from modelgen.reader.recalc.calculator import COMMON_FUNCTIONS, Calculator
from modelgen.reader.recalc.guarded import GuardedEngines, RecalculationError
from modelgen.reader.recalc.stepping import Copies

QUICK, THOROUGH = "formualizer", "formulon"
# formualizer hangs on ranges such as B:XFD.
_LARGEST_QUICK_RANGE = 60_000_000
# formulon needs about half a minute for so many formulas.
_LARGE = 75_000
_PLACEHOLDERS = (None, 0.0, "", "0")
_PLACEHOLDER_PROBES = 200
# A program may save a true value for a few cells that it cares about, and placeholders for the rest.
_MOST_TRUE_AMONG_PLACEHOLDERS = 0.2
_FEWEST_PLACEHOLDERS_AMONG_TRUE = 4


def agree(one: Value, other: Value, scale: float = 0) -> bool:
    """Whether two values are the same but for rounding. `scale` is the size of the figures that went in."""
    if isinstance(one, float | bool) and isinstance(other, float | bool):
        return isclose(one, other, rel_tol=1e-7, abs_tol=max(1e-9, scale * 1e-10))
    return one == other or (None in (one, other) and not one and not other)


class Recalculator:
    def __init__(self, formulas: Formulas, engines: GuardedEngines | None) -> None:
        self.formulas, self.engines = formulas, engines
        self._runs: dict[str, dict[Key, Value] | None] = {}
        self._lacking: dict[str, set[str]] = {}
        self._steps: dict[Key, Value] | None = None
        self._running = RLock()
        self.failures: list[str] = []

    @property
    def is_on(self) -> bool:
        return self.engines is not None

    @cached_property
    def cells(self) -> list[Key]:
        """All that is calculated: formulas, and the cells that arrays and data tables fill."""
        formulas = self.formulas
        return list(dict.fromkeys([*formulas.shape_of, *formulas.array_anchors, *sorted(formulas.data_table_cells)]))

    @cached_property
    def has_placeholders(self) -> bool:
        """Whether a program that calculates nothing saved zeros as the results."""
        formulas = self.formulas
        saved = [formulas.saved(key) for key in formulas.shape_of]
        true_ones = sum(value not in _PLACEHOLDERS for value in saved)
        if true_ones > _MOST_TRUE_AMONG_PLACEHOLDERS * len(saved) or all(value is None for value in saved):
            return False
        # An empty form also holds only zeros, but rightly.
        calculator = Calculator(formulas.book, formulas.saved)
        probes = [shape for shape in formulas.shapes if formulas.saved(shape.anchor) in _PLACEHOLDERS]
        values = [calculator.evaluate(shape.tokens, shape.anchor[0]) for shape in probes[:_PLACEHOLDER_PROBES]]
        if not true_ones and None in values and not any(values):
            values += (self.run(QUICK) or {}).values()
        refuted = sum(value not in _PLACEHOLDERS and not isinstance(value, CellError) for value in values)
        return refuted >= (_FEWEST_PLACEHOLDERS_AMONG_TRUE if true_ones else 1)

    @cached_property
    def unsaved(self) -> list[Key]:
        """The calculated cells whose result the file doesn't hold."""
        missing = _PLACEHOLDERS if self.has_placeholders else (None,)
        return [key for key in self.cells if self.formulas.saved(key) in missing]

    @cached_property
    def held(self) -> dict[Key, str]:
        """The cells that no engine can repeat, each with the reason. Every run holds them at their saved values."""
        return unrepeatable(self.formulas)

    @cached_property
    def stand_ins(self) -> dict[Key, Value]:
        """Values for the unsaved cells. An error counts only if both engines give it."""
        if not self.unsaved:
            return {}
        quick = self.run(QUICK)
        if quick is not None and self._quick_is_enough(quick):
            return {key: quick[key] for key in self.unsaved}
        thorough = self.run(THOROUGH)
        runs = [run for run in (thorough, quick) if run is not None]
        doubtful = self._downstream_of_unsupported()
        stand_ins: dict[Key, Value] = {}
        for key in self.unsaved:
            values = [] if key in doubtful else [run[key] for run in runs]
            sound = [value for value in values if not isinstance(value, CellError)]
            stand_ins[key] = sound[0] if sound else values[0] if len(values) == 2 and values[0] == values[1] else None
        return stand_ins

    def value(self, key: Key) -> Value:
        """The saved value, or the recalculated one where the file has none."""
        stand_ins = self.stand_ins
        return stand_ins[key] if stand_ins and key in stand_ins else self.formulas.saved(key)

    def start(self) -> None:
        """Let the worker calculate while the rules run."""
        if self.is_on and self.cells and not self.unsaved:
            # Made here, so that the two threads never both make them.
            _ = self.held, self.stand_ins
            Thread(target=self.quick_steps, daemon=True).start()

    def run(self, engine: str) -> dict[Key, Value] | None:
        """Every calculated cell as one engine has it, or None if it gives no answer."""
        with self._running:
            if engine not in self._runs:
                outcome = self._try(engine, [{}], self.cells) if self.cells else None
                self._runs[engine] = dict(zip(self.cells, outcome[0], strict=True)) if outcome else None
        return self._runs[engine]

    def quick_steps(self) -> dict[Key, Value]:
        """What the quick engine gives for each formula when all that it reads keeps its saved value."""
        with self._running:
            if self._steps is None:
                self._steps = {}
                shapes = [shape for shape in self.formulas.shapes if self._can_step_quickly(shape)]
                copies = [Copies(unwrapped(shape), shape.cells) for shape in shapes]
                if self.engines and copies:
                    with self._noting_failure():
                        self._steps = self.engines.step_all(self.formulas.book, copies, self.stand_ins)
        return self._steps

    def _can_step_quickly(self, shape: Shape) -> bool:
        """INDIRECT would read the shadow sheet."""
        is_unknown = "INDIRECT" in shape.functions or shape.functions & self.lacking(QUICK)
        return not (is_unknown or shape.anchor in self.held or _has_vast_range(shape))

    def thorough_steps(self, cells: Sequence[Key]) -> dict[Key, Value]:
        """The same from the thorough engine, for these cells."""
        formulas = self.formulas
        anchors = {formulas.array_anchors.get(key, key): None for key in cells if key not in formulas.data_table_cells}
        if self.engines and anchors:
            with self._noting_failure():
                return self.engines.step_some(formulas.book, list(anchors), self.stand_ins)
        return {}

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except RecalculationError as error:
            self.failures.append(str(error))

    def lacking(self, engine: str) -> set[str]:
        """The functions of this workbook that an engine doesn't have."""
        with self._running:
            if engine not in self._lacking:
                shapes = (shape for shape in self.formulas.shapes if not is_google_wrapper(shape))
                rare = sorted({function for shape in shapes for function in shape.functions} - COMMON_FUNCTIONS)
                try:
                    self._lacking[engine] = set(self.engines.lacking(engine, rare) if self.engines and rare else ())
                except RecalculationError:
                    self._lacking[engine] = set()
        return self._lacking[engine]

    def beyond(self, engine: str) -> set[Key]:
        """The cells that call a function that an engine doesn't have. Its runs hold them at their saved values too."""
        lacking = self.lacking(engine)
        return {key for shape in self.formulas.shapes if shape.functions & lacking for key in shape.cells}

    def what_if(self, edits: Sequence[Edits], cells: Sequence[Key]) -> list[dict[Key, Value]]:
        """For each set of edits, the new values of those `cells` whose present values an engine reproduces."""
        formulas = self.formulas
        best: tuple[str, list[Key]] = QUICK, []
        calculated = [key for key in cells if formulas.is_calculated(key) and self.value(key) is not None]
        for engine in (QUICK,) if self._is_large else (QUICK, THOROUGH):
            if len(best[1]) < len(calculated) and (run := self.run(engine)) is not None:
                reproduced = [key for key in calculated if agree(run[key], self.value(key))]
                best = max(best, (engine, reproduced), key=lambda choice: len(choice[1]))
        engine, trusted = best
        outcomes = self._try(engine, edits, trusted) if trusted and edits else None
        if not outcomes:
            return [{} for _ in edits]
        frozen = (self._frozen_by_holding(engine, one) for one in edits)
        return [
            {key: value for key, value in zip(trusted, values, strict=True) if key not in unknown}
            for values, unknown in zip(outcomes, frozen, strict=True)
        ]

    def _frozen_by_holding(self, engine: str, edits: Edits) -> set[Key]:
        """What an edit should move by way of a held cell, and so can't be told."""
        graph = self.formulas.graph
        held = {*self.held, *self.beyond(engine)}
        reached = graph.downstream(edits).intersection(held).difference(edits) if held else set()
        return reached | graph.downstream(reached)

    def _quick_is_enough(self, quick: dict[Key, Value]) -> bool:
        failed = any(isinstance(quick[key], CellError) for key in self.unsaved)
        sure = COMMON_FUNCTIONS - {"IPMT", "PPMT", "SUMPRODUCT"}
        return (
            not failed
            and not self.formulas.array_anchors
            and all(one.functions <= sure for one in self.formulas.shapes)
        )

    def _downstream_of_unsupported(self) -> set[Key]:
        formulas = self.formulas
        external = {key for shape in formulas.shapes if shape.is_external for key in shape.cells}
        origins = (external | self.beyond(THOROUGH)).intersection(self.unsaved)
        return origins | formulas.graph.downstream(origins)

    def _try(self, engine: str, edits: Sequence[Edits], only: Sequence[Key]) -> list[list[Value]] | None:
        if self.engines and self._suits(engine):
            holding = holding_edits(self.formulas, [*self.held, *self.beyond(engine)])
            with self._noting_failure():
                return self.engines.recalculate(engine, self.formulas.book, [{**holding, **one} for one in edits], only)
        return None

    def _suits(self, engine: str) -> bool:
        """A large workbook gets only one engine: the quick one, unless it has what that is weak at."""
        if engine == QUICK:
            return not self._has_vast_range and not (self._is_large and self.formulas.array_anchors)
        return not self._is_large or self.run(QUICK) is None

    @property
    def _is_large(self) -> bool:
        return len(self.cells) > _LARGE

    @cached_property
    def _has_vast_range(self) -> bool:
        return any(map(_has_vast_range, self.formulas.shapes))


def _has_vast_range(shape: Shape) -> bool:
    areas = (reference.area("") for reference in shape.references)
    return any(area.height * area.width > _LARGEST_QUICK_RANGE for area in areas)
