"""Saved values against recalculated ones. An engine's shortcomings are never blamed on the workbook."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from modelgen.anatomy.recalculation.recalculator import QUICK, THOROUGH, Recalculator, agree
from modelgen.anatomy.shapes import Shape
from modelgen.reader import CellError, Key, Value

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
_USUALLY_SETTLED = 0.001
_MOST_STEPPED_SINGLY = 10_000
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

    A cell matches if an engine gives its saved value from the saved values of the cells that it reads. So a loop, a
    clock or a cell that the engines get wrong costs only itself, and not all that follows it.
    """

    def __init__(self, recalculator: Recalculator) -> None:
        self.stale: dict[Key, Value] = {}
        self.differs: set[Key] = set()
        self.unchecked: dict[Key, str] = {}
        self.given_up: list[Key] = []
        """Cells in which our engines find a rate, such as an IRR, and the program that saved the file found none."""
        self.total = len(recalculator.cells)
        self._recalculator, self._formulas = recalculator, recalculator.formulas
        if recalculator.is_on:
            self._compare()
        else:
            self._leave(recalculator.cells, "recalculation was turned off")

    def summary(self) -> Recalculation:
        differs, unchecked = len(self.differs), len(self.unchecked)
        reasons = dict(Counter(self.unchecked.values()).most_common())
        return Recalculation(self.total, self.total - differs - unchecked, differs, unchecked, reasons)

    def _compare(self) -> None:
        recalculator = self._recalculator
        self._leave(recalculator.unsaved, "the file holds no result for it")
        self.unchecked = recalculator.held | self.unchecked
        doubtful = [key for key in recalculator.cells if key not in self.unchecked]
        quick = recalculator.quick_steps() if doubtful else {}
        if not (doubtful := self._unmatched(doubtful, quick)):
            return
        lacking = self._with_arrays(recalculator.beyond(THOROUGH))
        self._leave(lacking.intersection(doubtful), "it calls a function that our engines lack")
        doubtful = [key for key in doubtful if key not in lacking]
        # A data table has no formula of its own to try, and for thousands of cells a whole run is quicker.
        if len(doubtful) > _MOST_STEPPED_SINGLY or not self._formulas.data_table_cells.isdisjoint(doubtful):
            doubtful = self._unmatched(doubtful, recalculator.run(THOROUGH) or {})
        thorough = recalculator.thorough_steps(doubtful)
        doubtful = self._unmatched(doubtful, thorough)
        self._leave(self._in_loops.intersection(doubtful), "it is in a circular reference that has not settled")
        doubtful = [key for key in doubtful if key not in self.unchecked]
        refuted = [key for key in doubtful if self._is_refuted(key, quick.get(key), thorough.get(key))]
        self._find_stale({key: quick[key] for key in refuted})
        cause = "; ".join(dict.fromkeys(recalculator.failures)) or _ENGINES_DIFFER
        self._leave([key for key in doubtful if key not in self.differs], cause)

    def _unmatched(self, cells: list[Key], values: Mapping[Key, Value]) -> list[Key]:
        return [key for key in cells if key not in values or not self._matches(key, values[key])]

    def _leave(self, cells: Iterable[Key], reason: str) -> None:
        for key in cells:
            self.unchecked.setdefault(key, reason)

    def _with_arrays(self, cells: set[Key]) -> set[Key]:
        return cells | {key for key, anchor in self._formulas.array_anchors.items() if anchor in cells}

    @cached_property
    def _in_loops(self) -> set[Key]:
        return {key for cycle in self._formulas.graph.cycles for key in cycle}

    @cached_property
    def _settled(self) -> float:
        with suppress(KeyError, ValueError):
            return float(self._formulas.book.calculation["iterateDelta"])
        return _USUALLY_SETTLED

    def _matches(self, key: Key, value: Value) -> bool:
        formulas = self._formulas
        saved = formulas.saved(key)
        if saved == value or agree(saved, value):
            return True
        if not (isinstance(saved, float) and isinstance(value, float)):
            return False
        # Excel stops iterating once no cell of a loop moves by more than this.
        if abs(saved - value) <= self._settled and key in self._in_loops:
            return True
        if abs(saved - value) > _LARGEST_ROUNDING:
            return False
        if key in formulas.shape_of and formulas.shape_of[key].functions & _SOLVERS:
            return abs(saved - value) < _SOLVERS_TOLERANCE
        # What is left when large figures cancel is only their rounding, and that may be handed down from cell to cell.
        inputs = map(formulas.saved, formulas.graph.precedents(key))
        scale = max((abs(one) for one in inputs if isinstance(one, float)), default=0)
        return agree(saved, value, scale) or max(abs(saved), abs(value)) < _RESIDUE

    def _is_refuted(self, key: Key, quick: Value, thorough: Value) -> bool:
        """Whether plain arithmetic gives another value than the saved one, or both engines agree on another."""
        formulas = self._formulas
        shape, saved = formulas.shape_of.get(formulas.array_anchors.get(key, key)), formulas.saved(key)
        if shape is None or quick is None or formulas.book.calculation.get("fullPrecision") in ("0", "false"):
            return False
        sources = list(map(formulas.saved, formulas.graph.precedents(key)))
        is_plain = _is_arithmetic(shape) and _are_numbers(*sources)
        if is_plain and _are_numbers(quick, saved):
            return True
        # A converted formula may not mean quite what the original did.
        if formulas.book.converted or shape.functions & _UNSETTLED:
            return False
        if thorough is None or None in sources or not agree(quick, thorough):
            return False
        if _may_have_given_up(shape, saved, quick):
            self.given_up.append(key)
            return False
        if isinstance(quick, CellError) or isinstance(saved, CellError):
            return is_plain  # elsewhere, engines give error values for reasons of their own
        is_placeholder_for_text = saved in ("", "0") and isinstance(quick, str)
        return not is_placeholder_for_text and not self._counts_a_day_that_never_was(key, shape)

    def _find_stale(self, refuted: dict[Key, Value]) -> None:
        """A whole recalculation has the last word, because some programs round the values that they save."""
        if not refuted:
            return
        recalculator = self._recalculator
        run = recalculator.run(QUICK) or recalculator.run(THOROUGH) or {}
        unmatched = self._unmatched(list(refuted), run)
        self.stale = {key: refuted[key] for key in unmatched if not self._may_be_at_a_threshold(key, run)}
        following = [key for key in self._formulas.graph.downstream(self.stale) if key not in self.unchecked]
        self.differs = {*self.stale, *self._unmatched(following, run)}

    def _may_be_at_a_threshold(self, key: Key, run: Mapping[Key, Value]) -> bool:
        """In =IF(A1>0, ...) the last bit of A1 decides, so it must be the same in the engine as in the file."""
        formulas = self._formulas
        shape = formulas.shape_of[formulas.array_anchors.get(key, key)]
        if not shape.functions & _STEPS and _COMPARISONS.isdisjoint(shape.outline):
            return False
        calculated = filter(formulas.is_calculated, formulas.graph.precedents(key))
        return any(run.get(source) != formulas.saved(source) for source in calculated)

    def _counts_a_day_that_never_was(self, key: Key, shape: Shape) -> bool:
        """Excel has a 29 February 1900, so a date that is built from that year, or lies in it, can differ by a day."""
        if shape.functions.isdisjoint(_CALENDAR):
            return False
        inputs = (*shape.numbers, *map(self._formulas.saved, self._formulas.graph.precedents(key)))
        numbers = [number for number in inputs if isinstance(number, float)]
        if "DATE" in shape.functions:
            return any(number in (0, 1900) for number in numbers) or not numbers
        return not any(number > _LAST_DAY_OF_FEBRUARY_1900 for number in numbers)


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
