"""Evaluating a model for one case or many.

Arrays are held as (periods, cases), so that a balance, which must be stepped through period by period, reads adjacent
memory. What doesn't vary by period or by case has length 1 on that axis and costs nothing more.
"""

from collections.abc import Collection, Mapping
from functools import cache, lru_cache

import numpy as np

from modelgen.engine import irr
from modelgen.engine.recurrences import Recurrence
from modelgen.language.analysis import quantity_of
from modelgen.language.array_forms import Array, resized
from modelgen.language.declarations import Kind
from modelgen.language.expressions import Call, Expr, Foreign, Literal, Ref
from modelgen.language.inputs import Constant, Table, Yearly
from modelgen.language.operators import OPERATORS
from modelgen.language.spec import Quantity, Spec, Step

# Of one row in one evaluation. Fewer cost more Python, and more outgrow the processor's cache.
_FIGURES_IN_A_ROW = 270_000
_FIGURES_IN_ALL = 50_000_000  # 400 MB, if every row varies by case


class Evaluation:
    """The values of a model's quantities.

    `given` holds every input, and may replace any other value but a row that feeds itself. `only` limits the work to
    what those names need; otherwise everything is evaluated but text, unless `text` asks for that too. `base` is the
    base scenario's evaluation, for a model that reads it; without one, this is the base scenario. Of many cases
    without `text`, a circle's earlier passes are dropped once they have been read.
    """

    def __init__(
        self,
        spec: Spec,
        given: Mapping[str, Array],
        periods: int,
        *,
        only: Collection[str] | None = None,
        text: bool = False,
        others: Mapping[str, "Evaluation"] | None = None,
        base: "Evaluation | None" = None,
    ) -> None:
        self.spec, self.periods, self._given, self._others = spec, periods, given, dict(others or {})
        self._base = base if base is not None and spec.reads_base else None
        read = [*self._others.values(), *filter(None, [self._base])]
        self.cases: int = max([1, *(array.shape[1] for array in given.values()), *(other.cases for other in read)])
        self.values: dict[str, Array] = {}
        self.roots: dict[str, Array] = {}
        needed = None if only is None else spec.needed_for(only)
        spent = _spent_after(spec) if self.cases > 1 and only is None and not text else {}
        with np.errstate(all="ignore"):
            for index, step in enumerate(spec.steps):
                first = step.quantities[0]
                if first.name in needed if needed is not None else text or not first.is_text:
                    self._take(step)
                for name in spent.get(index, ()):
                    self.values.pop(name, None)

    def __getitem__(self, name: str) -> Array:
        """A row shaped (cases, periods), or a single value shaped (cases,)."""
        quantity = self.spec[name]
        array = self.values[quantity.name]
        whole = np.broadcast_to(array, (len(array), self.cases))
        return whole.T if quantity.is_row or isinstance(quantity.declared, Yearly) else whole[0]

    def _take(self, step: Step) -> None:
        if step.direction == "at once":
            (quantity,) = step.quantities
            array = _held_once(self._work_out(quantity))
            self.values[quantity.name] = (
                np.broadcast_to(array, (self.periods, array.shape[1])) if quantity.is_row else array
            )
            return
        names = [quantity.name for quantity in step.quantities]
        read = {name for quantity in step.quantities for name in quantity.reads()}
        varying = self._others or self._base or any(self.values[name].shape[1] > 1 for name in read.difference(names))
        rows = {name: np.zeros((self.periods, self.cases if varying else 1)) for name in names}
        self.values |= rows
        rules = {quantity.name: quantity.expr for quantity in step.quantities if quantity.expr is not None}
        periods = range(self.periods)[:: 1 if step.direction == "forward" else -1]
        Recurrence(rows, self._value, self._series_of).fill(rules, periods)
        self.values |= {name: _held_once(row) for name, row in rows.items()}

    def _work_out(self, quantity: Quantity) -> Array:
        expr, declared = quantity.expr, quantity.declared
        if quantity.is_irr:
            assert isinstance(expr, Call)
            flows, times = OPERATORS[expr.op].compute(*self._arguments_of(expr))
            self.roots[quantity.name] = irr.all_roots(flows, times)
            return self._given.get(quantity.name, irr.preferred_root(self.roots[quantity.name])[None])
        if quantity.name in self._given or quantity.kind is Kind.INPUT:
            return self._given[quantity.name]
        if isinstance(declared, Constant):
            return constant_array(declared.value)
        if isinstance(declared, Table):
            return np.array(declared.values, dtype=float)[:, None]
        if expr is None:
            return np.arange(self.periods, dtype=float)[:, None] + self.spec.timeline.first
        return self._value(expr)

    def _value(self, expr: Expr) -> Array:
        if isinstance(expr, Literal):
            return constant_array(expr.value)
        if not isinstance(expr, Call):
            return self._whole(expr)
        operator, first = OPERATORS[expr.op], expr.args[0]
        if expr.op == "if":
            return self._either(*expr.args)
        if expr.op == "roots":
            arguments = [self.roots[repr(first)]]
        elif operator.reads_base:
            arguments = [self._whole(first), self._in_base(first)]
        else:
            arguments = self._arguments_of(expr)
        figures: Array = operator.compute(*arguments)
        return figures

    def _either(self, condition: Expr, then: Expr, otherwise: Expr) -> Array:
        holds = self._value(condition)
        if holds.all():
            return self._value(then)
        if not holds.any():
            return self._value(otherwise)
        return np.where(holds, self._value(then), self._value(otherwise))

    def _in_base(self, reference: Expr) -> Array:
        if self._base is None:
            return self._whole(reference)
        quantity = self.spec[repr(reference)]
        array = self._base.values[quantity.name]
        return resized(array, self.periods, np.nan if quantity.may_be_missing else 0) if quantity.is_row else array

    def _whole(self, reference: Expr) -> Array:
        if isinstance(reference, Foreign):
            return self._others[reference.part].values[reference.quantity.name]
        assert isinstance(reference, Ref)
        return self.values[reference.name]

    def _arguments_of(self, call: Call) -> list[Array]:
        return [*self._series_of(call), *map(self._value, call.args[OPERATORS[call.op].series :])]

    def _series_of(self, call: Call) -> list[Array]:
        operator = OPERATORS[call.op]
        return [array for read in call.args[: operator.series] for array in self._series(read, operator.sees_gaps)]

    def _series(self, reference: Expr, keep_gaps: bool) -> tuple[Array, Array]:
        """A row, list or table, and the number of each of its entries."""
        array, quantity = self._whole(reference), quantity_of(reference, self.spec.quantities)
        assert quantity is not None
        declared = quantity.declared
        if isinstance(declared, Table):
            return array, np.array(declared.keys, dtype=float)
        spec = self._others[reference.part].spec if isinstance(reference, Foreign) else self.spec
        first = spec.first_entry(declared) if isinstance(declared, Yearly) else spec.timeline.first
        if not keep_gaps and (quantity.may_be_missing or isinstance(declared, Yearly)):
            array = np.where(np.isnan(array), 0.0, array)
        return array, np.arange(len(array), dtype=float) + first


def cases_at_once(spec: Spec, periods: int) -> int:
    """How many cases to give one evaluation, so that it is quick and its memory modest."""
    kept = sum(quantity.is_row and not quantity.in_earlier_pass for quantity in spec.quantities.values())
    return max(16, min(_FIGURES_IN_A_ROW, _FIGURES_IN_ALL // kept) // periods)


@lru_cache(maxsize=16)
def _spent_after(spec: Spec) -> dict[int, list[str]]:
    """For a step's index, the rows of earlier passes that no later step reads."""
    passing = {name for name, q in spec.quantities.items() if q.in_earlier_pass and q.is_row}
    last_read: dict[str, int] = {}
    for index, step in enumerate(spec.steps if passing else ()):
        for node in (node for q in step.quantities if q.expr is not None for node in q.expr.walk()):
            if isinstance(node, Ref):
                last_read[node.name] = index
            elif isinstance(node, Call) and OPERATORS[node.op].reads_base:  # other scenarios will read it
                passing.discard(repr(node.args[0]))
    spent: dict[int, list[str]] = {}
    for name in passing & last_read.keys():
        spent.setdefault(last_read[name], []).append(name)
    return spent


def _held_once(array: Array) -> Array:
    """What turns out the same in every case, as timing often does, then costs nothing more."""
    if array.shape[1] > 1 and (array[:, 0] == array[:, -1]).all() and (array == array[:, :1]).all():
        return array[:, :1].copy()
    return array


@cache
def constant_array(constant: float | str) -> Array:
    return np.array([[constant]], dtype=object if isinstance(constant, str) else float)
