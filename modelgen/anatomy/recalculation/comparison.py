"""Saved values against recalculated ones. An engine's shortcomings are never blamed on the workbook."""

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from modelgen.anatomy.recalculation.recalculator import THOROUGH, Recalculator, agree
from modelgen.anatomy.shapes import Shape
from modelgen.reader import CellError, Key, Value
from modelgen.reader.recalc.calculator import Calculator

# Their results depend on the locale, on hidden rows, on where an iteration starts, or on cells that we can't trace.
_UNSETTLED = frozenset({
    "TEXT", "DOLLAR", "FIXED", "VALUE", "DATEVALUE", "TIMEVALUE", "SUBTOTAL", "AGGREGATE", "OFFSET", "INDIRECT",
    "GETPIVOTDATA",
})  # fmt: skip
_SOLVERS = frozenset({"IRR", "XIRR", "RATE", "YIELD"})
_CATCHERS = frozenset({"IFERROR", "ISERROR", "ISERR", "ISNUMBER"})
_ARITHMETIC = frozenset({"SUM", "AVERAGE", "MIN", "MAX", "ABS", "PRODUCT"})
_STEPS = frozenset({
    "ROUND", "ROUNDUP", "ROUNDDOWN", "INT", "TRUNC", "CEILING", "FLOOR", "MOD", "MROUND", "SIGN", "MATCH", "RANK",
    "COUNTIF",
})  # fmt: skip
_COMPARISONS = frozenset({"=", "<>", "<", ">", "<=", ">=", "&"})
_RESIDUE = 1e-6
_LARGEST_ROUNDING = 0.01
_SOLVERS_TOLERANCE = 1e-5
_CALENDAR = frozenset({"DATE", "DAY", "MONTH", "YEAR", "WEEKDAY", "EDATE", "EOMONTH", "DAYS360", "YEARFRAC", "DATEDIF"})
_LAST_DAY_OF_FEBRUARY_1900 = 60

_ENGINES_DIFFER = "our engines don't reproduce it, and can't show that it is wrong"


class Recalculation(NamedTuple):
    """`matched`, `differs` and `unchecked` add up to `formula_cells`. `reasons` counts the unchecked by cause."""

    formula_cells: int = 0
    matched: int = 0
    differs: int = 0
    unchecked: int = 0
    reasons: Mapping[str, int] = {}


class Comparison:
    """`stale` holds the right value of each cell where staleness starts. `differs` adds what inherits it.

    A cell matches if an engine gives its saved value: in a whole recalculation or, failing that, from the saved values
    of the cells that it reads. So a loop, or one cell that the engines get wrong, doesn't cost all that follows it.
    """

    def __init__(self, recalculator: Recalculator) -> None:
        self.stale: dict[Key, Value] = {}
        self.differs: set[Key] = set()
        self.unchecked: dict[Key, str] = {}
        self.given_up: list[Key] = []
        """Cells in which our engines find a rate, such as an IRR, and the program that saved the file found none."""
        self.total = len(recalculator.cells)
        self._recalculator, self._formulas = recalculator, recalculator.formulas
        self._calculator = Calculator(self._formulas.book, recalculator.value)
        if recalculator.is_on:
            self._compare()
        else:
            self._leave(recalculator.cells, "recalculation was turned off")

    def summary(self) -> Recalculation:
        differs, unchecked = len(self.differs), len(self.unchecked)
        reasons = dict(Counter(self.unchecked.values()).most_common())
        return Recalculation(self.total, self.total - differs - unchecked, differs, unchecked, reasons)

    def _compare(self) -> None:
        recalculator, graph = self._recalculator, self._formulas.graph
        self._leave(recalculator.unsaved, "the file holds no result for it")
        self.unchecked = recalculator.held | self.unchecked
        doubtful = [key for key in recalculator.cells if key not in self.unchecked]
        runs = []
        for engine in recalculator.order:
            if doubtful and (run := recalculator.run(engine)) is not None:
                runs.append(run)
                lacking = self._with_arrays(recalculator.beyond(engine))
                doubtful = [key for key in doubtful if key in lacking or not self._matches(key, run[key])]
        if doubtful:
            lacking = self._with_arrays(recalculator.beyond(THOROUGH))
            self._leave(lacking.intersection(doubtful), "it calls a function that our engines lack")
            doubtful = [key for key in doubtful if key not in lacking]
        if not doubtful:
            return
        stepped = recalculator.from_saved_inputs(doubtful) if runs else {}
        unmatched = [key for key in doubtful if not self._matches_in_one_step(key, stepped)]
        self._find_stale(unmatched, runs, stepped, inherited=graph.readers(doubtful))
        self.differs = {*self.stale, *graph.downstream(self.stale)}.intersection(doubtful)
        unmatched = [key for key in unmatched if key not in self.differs]
        self._leave(self._in_loops.intersection(unmatched), "it is in a circular reference that has not settled")
        self._leave(unmatched, "; ".join(dict.fromkeys(recalculator.failures)) or _ENGINES_DIFFER)

    def _leave(self, cells: Iterable[Key], reason: str) -> None:
        for key in cells:
            self.unchecked.setdefault(key, reason)

    def _with_arrays(self, cells: set[Key]) -> set[Key]:
        return cells | {key for key, anchor in self._formulas.array_anchors.items() if anchor in cells}

    @cached_property
    def _in_loops(self) -> set[Key]:
        return {key for cycle in self._formulas.graph.cycles for key in cycle}

    def _matches(self, key: Key, value: Value) -> bool:
        formulas = self._formulas
        saved = formulas.saved(key)
        if saved == value or agree(saved, value):
            return True
        if not (isinstance(saved, float) and isinstance(value, float)) or abs(saved - value) > _LARGEST_ROUNDING:
            return False
        if key in formulas.shape_of and formulas.shape_of[key].functions & _SOLVERS:
            return abs(saved - value) < _SOLVERS_TOLERANCE
        # What is left when large figures cancel is only their rounding, and that may be handed down from cell to cell.
        inputs = map(formulas.saved, formulas.graph.precedents(key))
        scale = max((abs(one) for one in inputs if isinstance(one, float)), default=0)
        if agree(saved, value, scale) or max(abs(saved), abs(value)) < _RESIDUE:
            return True
        return key in formulas.shape_of and agree(saved, self._quick_step(key), scale)

    def _matches_in_one_step(self, key: Key, stepped: Mapping[Key, Value]) -> bool:
        values = [stepped[key]] if key in stepped else []
        if any(self._matches(key, value) for value in values) or (
            (quick := self._quick_step(key)) is not None and self._matches(key, quick)
        ):
            return True
        # Excel stops iterating once no cell of a loop moves by more than this.
        saved, settled = self._formulas.saved(key), float(self._formulas.book.calculation.get("iterateDelta", 0.001))
        numbers = (value for value in values if isinstance(value, float))
        return key in self._in_loops and isinstance(saved, float) and any(abs(saved - n) <= settled for n in numbers)

    def _quick_step(self, key: Key) -> Value:
        """What formualizer gives for a common formula from the values around it, or None."""
        formulas = self._formulas
        if key not in formulas.shape_of or key[1:] in formulas.book.sheets[key[0]].arrays:
            return None
        return self._calculator.evaluate(formulas.tokens_of(formulas.formula(key) or "", key), key[0])

    def _find_stale(
        self, cells: list[Key], runs: list[dict[Key, Value]], stepped: Mapping[Key, Value], inherited: set[Key]
    ) -> None:
        """A saved value is stale if two engines agree on another, or if plain arithmetic gives another."""
        formulas = self._formulas
        if formulas.book.calculation.get("fullPrecision") in ("0", "false"):
            return
        # A converted formula may not mean quite what the original did.
        trusts_engines = not formulas.book.converted
        for key in cells:
            shape = formulas.shape_of.get(formulas.array_anchors.get(key, key))
            if shape is None or key in self._in_loops or self._counts_a_day_that_never_was(key, shape):
                continue
            quick = self._quick_step(key)
            if len(runs) == 2 and key not in inherited and self._has_the_saved_inputs(key, shape, runs[1]):
                first, second = runs[0][key], runs[1][key]
            else:
                first, second = quick, stepped.get(key)
            if first is not None and trusts_engines and agree(first, second) and not shape.functions & _UNSETTLED:
                if _may_have_given_up(shape, formulas.saved(key), first):
                    self.given_up.append(key)
                elif self._is_refuted_by(first, key, shape):
                    self.stale[key] = first
            elif _are_numbers(quick, formulas.saved(key)) and _is_arithmetic(shape) and self._reads_numbers(key):
                self.stale[key] = quick

    def _has_the_saved_inputs(self, key: Key, shape: Shape, run: Mapping[Key, Value]) -> bool:
        """At a threshold, such as IF(A1>0, ...), the last bit of an input decides, so there they must be identical."""
        formulas = self._formulas
        if not shape.functions & _STEPS and _COMPARISONS.isdisjoint(shape.outline):
            return True
        return all(run.get(one, saved := formulas.saved(one)) == saved for one in formulas.graph.precedents(key))

    def _is_refuted_by(self, value: Value, key: Key, shape: Shape) -> bool:
        """Engines give error values for reasons of their own, so one counts only in arithmetic on numbers."""
        if self._formulas.saved(key) in ("", "0") and isinstance(value, str):
            return False  # some programs save these for any text
        if any(self._formulas.saved(source) is None for source in self._formulas.graph.precedents(key)):
            return False
        if isinstance(value, CellError) or isinstance(self._formulas.saved(key), CellError):
            return _is_arithmetic(shape) and self._reads_numbers(key)
        return True

    def _counts_a_day_that_never_was(self, key: Key, shape: Shape) -> bool:
        """Excel has a 29 February 1900, so a date that is built from that year, or lies in it, can differ by a day."""
        if shape.functions.isdisjoint(_CALENDAR):
            return False
        inputs = (*shape.numbers, *map(self._formulas.saved, self._formulas.graph.precedents(key)))
        numbers = [number for number in inputs if isinstance(number, float)]
        if "DATE" in shape.functions:
            return any(number in (0, 1900) for number in numbers) or not numbers
        return not any(number > _LAST_DAY_OF_FEBRUARY_1900 for number in numbers)

    def _reads_numbers(self, key: Key) -> bool:
        return _are_numbers(*map(self._formulas.saved, self._formulas.graph.precedents(key)))


def _are_numbers(*values: Value) -> bool:
    return all(isinstance(value, float) for value in values)


def _may_have_given_up(shape: Shape, saved: Value, value: Value) -> bool:
    """True for =IFERROR(IRR(...), 0) saved as 0, and for =IRR(...) saved as #NUM!."""
    is_fallback = not shape.functions.isdisjoint(_CATCHERS) and any(one in shape.numbers for one in (saved, value))
    return not shape.functions.isdisjoint(_SOLVERS) and (is_fallback or not _are_numbers(saved, value))


def _is_arithmetic(shape: Shape) -> bool:
    if not shape.functions <= _ARITHMETIC or not _COMPARISONS.isdisjoint(shape.outline) or shape.tree is None:
        return False
    # A range outside a function is cut down to one cell in old workbooks, and spills in new ones.
    operands = [shape.tree, *(arg for node in shape.tree.walk() if node.kind == "operator" for arg in node.args)]
    return all(node.value.is_cell for node in operands if node.kind == "reference")
