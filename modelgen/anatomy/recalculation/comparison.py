"""Saved values against recalculated ones. An engine's shortcomings are never blamed on the workbook."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from modelgen.anatomy.formulas import Formulas
from modelgen.anatomy.recalculation.recalculator import THOROUGH, Recalculator, agree
from modelgen.anatomy.shapes import Shape
from modelgen.reader import CellError, Key, Value, tokenize
from modelgen.reader.recalc.calculator import Calculator

_VOLATILE = frozenset({"NOW", "TODAY", "RAND", "RANDBETWEEN", "RANDARRAY", "CELL", "INFO"})
# Their results depend on the locale, on hidden rows, on where an iteration starts, or on cells that we can't trace.
_UNSETTLED = frozenset({
    "TEXT", "DOLLAR", "FIXED", "VALUE", "DATEVALUE", "TIMEVALUE", "SUBTOTAL", "AGGREGATE", "OFFSET", "INDIRECT",
    "GETPIVOTDATA",
})  # fmt: skip
_SOLVERS = frozenset({"IRR", "XIRR", "RATE", "YIELD"})
_ARITHMETIC = frozenset({"SUM", "AVERAGE", "MIN", "MAX", "ABS", "PRODUCT"})
_STEPS = frozenset({
    "ROUND", "ROUNDUP", "ROUNDDOWN", "INT", "TRUNC", "CEILING", "FLOOR", "MOD", "MROUND", "SIGN", "MATCH", "RANK",
    "COUNTIF",
})  # fmt: skip
_COMPARISONS = frozenset({"=", "<>", "<", ">", "<=", ">=", "&"})
_RESIDUE = 1e-6
_MOST_CHECKED_ALONE = 5_000

_ENGINES_DIFFER = "our engines don't reproduce it, and can't show that it is wrong"


class Recalculation(NamedTuple):
    """`matched`, `differs` and `unchecked` add up to `formula_cells`. `reasons` counts the unchecked by cause."""

    formula_cells: int = 0
    matched: int = 0
    differs: int = 0
    unchecked: int = 0
    reasons: Mapping[str, int] = {}


class Comparison:
    """`stale` holds the right value of each cell where staleness starts. `differs` adds what inherits it."""

    def __init__(self, recalculator: Recalculator) -> None:
        self.stale: dict[Key, Value] = {}
        self.differs: set[Key] = set()
        self.unchecked: dict[Key, str] = {}
        self.total = len(recalculator.cells)
        self._recalculator = recalculator
        self._compare(recalculator.formulas)

    def summary(self) -> Recalculation:
        differs, unchecked = len(self.differs), len(self.unchecked)
        reasons = dict(Counter(self.unchecked.values()).most_common())
        return Recalculation(self.total, self.total - differs - unchecked, differs, unchecked, reasons)

    def _compare(self, formulas: Formulas) -> None:
        recalculator = self._recalculator
        if not recalculator.is_on:
            return self._leave(recalculator.cells, "recalculation was turned off")
        self._leave(recalculator.unsaved, "the file holds no result for it")
        self._leave_unrepeatable(formulas)
        doubtful = [key for key in recalculator.cells if key not in self.unchecked]
        runs = []
        for engine in recalculator.order:
            if doubtful and (run := recalculator.run(engine)) is not None:
                runs.append(run)
                guessed = _with_dependents(formulas, _calling(formulas, recalculator.lacking(engine)))
                doubtful = [key for key in doubtful if key in guessed or not _matches(formulas, key, run[key])]
                if engine == THOROUGH:
                    self._leave(guessed.intersection(doubtful), "it rests on a function that our engines lack")
        self._judge(formulas, [key for key in doubtful if key not in self.unchecked], runs)
        return None

    def _leave(self, cells: Iterable[Key], reason: str) -> None:
        for key in cells:
            self.unchecked.setdefault(key, reason)

    def _leave_unrepeatable(self, formulas: Formulas) -> None:
        external = [key for shape in formulas.shapes if shape.is_external for key in shape.cells]
        circular = [key for cycle in formulas.graph.cycles for key in cycle]
        for origins, reason in (
            (_calling(formulas, _VOLATILE), "it rests on a volatile function, such as TODAY or RAND"),
            (external, "it rests on another file"),
            (circular, "it rests on a circular reference"),
        ):
            self._leave(_with_dependents(formulas, origins), reason)

    def _judge(self, formulas: Formulas, doubtful: list[Key], runs: list[dict[Key, Value]]) -> None:
        inherited = formulas.graph.readers(doubtful)
        trusts_engines = len(runs) == 2 and not formulas.book.converted
        if formulas.book.calculation.get("fullPrecision") not in ("0", "false"):
            for key in doubtful:
                if trusts_engines and key not in inherited and _both_refute(formulas, key, runs):
                    self.stale[key] = runs[0][key]
            self._check_alone(formulas, [key for key in doubtful if key not in self.stale])
        self.differs = _with_dependents(formulas, self.stale).intersection(doubtful)
        failure = "; ".join(self._recalculator.failures)
        self._leave([key for key in doubtful if key not in self.differs], failure or _ENGINES_DIFFER)

    def _check_alone(self, formulas: Formulas, cells: list[Key]) -> None:
        """Plain arithmetic on a cell's own saved inputs needs no second opinion."""
        plain = [key for key in cells if key in formulas.shape_of and _is_arithmetic(formulas.shape_of[key])]
        for key in plain[:_MOST_CHECKED_ALONE]:
            value = _from_saved_inputs(formulas, key)
            if (
                isinstance(value, float)
                and isinstance(formulas.saved(key), float)
                and not _matches(formulas, key, value)
            ):
                inputs = formulas.graph.precedents(key)
                if all(isinstance(formulas.saved(source), float) for source in inputs):
                    self.stale[key] = value


def _calling(formulas: Formulas, functions: Iterable[str]) -> list[Key]:
    return [key for shape in formulas.shapes if not shape.functions.isdisjoint(functions) for key in shape.cells]


def _with_dependents(formulas: Formulas, cells: Iterable[Key]) -> set[Key]:
    origins = set(cells)
    return origins | formulas.graph.downstream(origins) if origins else origins


def _matches(formulas: Formulas, key: Key, value: Value) -> bool:
    saved = formulas.saved(key)
    if saved == value or agree(saved, value):
        return True
    if not (isinstance(saved, float) and isinstance(value, float)) or abs(saved - value) > 0.01:
        return False
    if key in formulas.shape_of and formulas.shape_of[key].functions & _SOLVERS:
        return abs(saved - value) < 1e-5
    # What is left when large figures cancel is only their rounding, and that may be handed down from cell to cell.
    scale = max(
        (abs(one) for one in map(formulas.saved, formulas.graph.precedents(key)) if isinstance(one, float)), default=0
    )
    if agree(saved, value, scale) or max(abs(saved), abs(value)) < _RESIDUE:
        return True
    return key in formulas.shape_of and agree(saved, _from_saved_inputs(formulas, key), scale)


def _both_refute(formulas: Formulas, key: Key, runs: list[dict[Key, Value]]) -> bool:
    shape = formulas.shape_of.get(formulas.array_anchors.get(key, key))
    value, saved = runs[0][key], formulas.saved(key)
    if shape is None or shape.functions & _UNSETTLED or not agree(value, runs[1][key]):
        return False
    if isinstance(value, CellError) or isinstance(saved, CellError):
        return _is_arithmetic(shape) and value in (CellError("#DIV/0!"), runs[1][key]) and _reads_numbers(formulas, key)
    if not shape.functions & _STEPS and _COMPARISONS.isdisjoint(shape.outline):
        return True
    # At a threshold, the last bit of an input decides.
    return all(runs[1].get(one, saved := formulas.saved(one)) == saved for one in formulas.graph.precedents(key))


def _reads_numbers(formulas: Formulas, key: Key) -> bool:
    return all(isinstance(formulas.saved(source), float) for source in formulas.graph.precedents(key))


def _is_arithmetic(shape: Shape) -> bool:
    if not shape.functions <= _ARITHMETIC or not _COMPARISONS.isdisjoint(shape.outline) or shape.tree is None:
        return False
    # A range outside a function is cut down to one cell in old workbooks, and spills in new ones.
    operands = [shape.tree, *(arg for node in shape.tree.walk() if node.kind == "operator" for arg in node.args)]
    return all(node.value.is_cell for node in operands if node.kind == "reference")


def _from_saved_inputs(formulas: Formulas, key: Key) -> Value:
    tokens = formulas.resolver.resolve(tokenize(formulas.formula(key) or ""), key)
    return Calculator(formulas.book, formulas.saved).evaluate(tokens, key[0])
