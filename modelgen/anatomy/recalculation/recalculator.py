"""Recalculating a workbook in a worker: the quick engine first, and the thorough one where that falls short."""

from collections.abc import Sequence
from functools import cached_property
from math import isclose
from threading import RLock, Thread

from modelgen.anatomy.formulas import Formulas
from modelgen.reader import CellError, Key, Value
from modelgen.reader.recalc import Edits
from modelgen.reader.recalc.calculator import COMMON_FUNCTIONS, Calculator
from modelgen.reader.recalc.guarded import GuardedEngines, RecalculationError

QUICK, THOROUGH = "formualizer", "formulon"
# formualizer hangs on ranges such as B:XFD.
_LARGEST_QUICK_RANGE = 60_000_000
# formulon needs about half a minute for so many formulas.
_LARGE = 75_000
_PLACEHOLDERS = (None, 0.0, "", "0")
_PLACEHOLDER_PROBES = 200


def agree(one: Value, other: Value, scale: float = 0) -> bool:
    """Whether two values are the same but for rounding. `scale` is the size of the figures that went in."""
    if isinstance(one, float | bool) and isinstance(other, float | bool):
        return isclose(one, other, rel_tol=1e-7, abs_tol=max(1e-9, scale * 1e-10))
    return one == other or (None in (one, other) and not one and not other)


class Recalculator:
    def __init__(self, formulas: Formulas, engines: GuardedEngines | None) -> None:
        self.formulas, self._engines = formulas, engines
        self._runs: dict[str, dict[Key, Value] | None] = {}
        self._running = RLock()
        self.failures: list[str] = []

    @property
    def is_on(self) -> bool:
        return self._engines is not None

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
        if not all(value in _PLACEHOLDERS for value in saved) or all(value is None for value in saved):
            return False
        # An empty form also holds only zeros, but rightly.
        calculator = Calculator(formulas.book, formulas.saved)
        probes = formulas.shapes[:_PLACEHOLDER_PROBES]
        values = [calculator.evaluate(shape.tokens, shape.anchor[0]) for shape in probes]
        if None in values and not any(values):
            values += (self.run(QUICK) or {}).values()
        return any(value not in _PLACEHOLDERS and not isinstance(value, CellError) for value in values)

    @cached_property
    def unsaved(self) -> list[Key]:
        """The calculated cells whose result the file doesn't hold."""
        return self.cells if self.has_placeholders else [key for key in self.cells if self.formulas.saved(key) is None]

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

    @cached_property
    def order(self) -> tuple[str, str]:
        """The engine that is likelier to reproduce everything comes first."""
        return (THOROUGH, QUICK) if self.formulas.data_table_cells and not self._is_large else (QUICK, THOROUGH)

    def value(self, key: Key) -> Value:
        """The saved value, or the recalculated one where the file has none."""
        stand_ins = self.stand_ins
        return stand_ins[key] if stand_ins and key in stand_ins else self.formulas.saved(key)

    def start(self) -> None:
        """Let the worker calculate while the rules run."""
        if self.is_on and self.cells and not self._is_large and self._suits(self.order[0]):
            Thread(target=self.run, args=self.order[:1], daemon=True).start()

    def run(self, engine: str) -> dict[Key, Value] | None:
        """Every calculated cell as one engine has it, or None if it gives no answer."""
        with self._running:
            if engine not in self._runs:
                outcome = self._try(engine, [{}], self.cells) if self.cells else None
                self._runs[engine] = dict(zip(self.cells, outcome[0], strict=True)) if outcome else None
        return self._runs[engine]

    def lacking(self, engine: str) -> set[str]:
        """The functions of this workbook that an engine doesn't have."""
        functions = sorted({function for shape in self.formulas.shapes for function in shape.functions})
        try:
            return set(self._engines.lacking(engine, functions)) if self._engines and functions else set()
        except RecalculationError:
            return set()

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
        return [dict(zip(trusted, values, strict=True)) for values in outcomes] if outcomes else [{} for _ in edits]

    def _quick_is_enough(self, quick: dict[Key, Value]) -> bool:
        failed = any(isinstance(quick[key], CellError) for key in self.unsaved)
        sure = COMMON_FUNCTIONS - {"IPMT", "PPMT", "SUMPRODUCT"}
        return (
            not failed
            and not self.formulas.array_anchors
            and all(one.functions <= sure for one in self.formulas.shapes)
        )

    def _downstream_of_unsupported(self) -> set[Key]:
        formulas, lacking = self.formulas, self.lacking(THOROUGH)
        origins = {
            key for shape in formulas.shapes if shape.is_external or shape.functions & lacking for key in shape.cells
        }
        return origins | formulas.graph.downstream(origins)

    def _try(self, engine: str, edits: Sequence[Edits], only: Sequence[Key]) -> list[list[Value]] | None:
        if self._engines is None or not self._suits(engine):
            return None
        try:
            return self._engines.recalculate(engine, self.formulas.book, edits, only)
        except RecalculationError as error:
            self.failures.append(str(error))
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
        areas = (reference.area("") for shape in self.formulas.shapes for reference in shape.references)
        return any(area.height * area.width > _LARGEST_QUICK_RANGE for area in areas)
