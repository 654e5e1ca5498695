"""Evaluating a model for one case or many.

Arrays are held as (periods, cases), so that a balance, which must be stepped through period by period, reads adjacent
memory. What doesn't vary by period or by case has length 1 on that axis and costs nothing more.
"""

from collections.abc import Collection, Mapping
from functools import cache

import numpy as np

from modelgen.engine import irr
from modelgen.engine.operations import BY_ARGUMENTS, BY_SERIES, Array, list_length, roots_in_words, running_sum
from modelgen.language.analysis import quantity_of
from modelgen.language.declarations import Kind
from modelgen.language.expressions import Call, Expr, Foreign, Literal, Ref
from modelgen.language.inputs import Constant, Table, Yearly
from modelgen.language.spec import Quantity, Spec, Step


class Evaluation:
    """The values of a model's quantities.

    `given` holds every input, and may replace any other value but a row that feeds itself. `only` limits the work to
    what those names need; otherwise everything is evaluated but text, unless `text` asks for that too.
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
    ) -> None:
        self.spec, self.periods, self._given, self._others = spec, periods, given, dict(others or {})
        self.cases: int = max(
            [1, *(array.shape[1] for array in given.values()), *(e.cases for e in self._others.values())]
        )
        self.values: dict[str, Array] = {}
        self.roots: dict[str, Array] = {}
        self._now: int | None = None
        needed = None if only is None else spec.needed_for(only)
        with np.errstate(all="ignore"):
            for step in spec.steps:
                first = step.quantities[0]
                if first.name in needed if needed is not None else text or not first.is_text:
                    self._take(step)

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
        read = {name for quantity in step.quantities for name in quantity.reads()}
        varying = self._others or any(self.values[name].shape[1] > 1 for name in read & self.values.keys())
        for quantity in step.quantities:
            self.values[quantity.name] = np.zeros((self.periods, self.cases if varying else 1))
        for now in range(self.periods) if step.direction == "forward" else reversed(range(self.periods)):
            self._now = now
            for quantity in step.quantities:
                assert quantity.expr is not None
                self.values[quantity.name][now] = self._value(quantity.expr)[0]
        self._now = None
        for quantity in step.quantities:
            self.values[quantity.name] = _held_once(self.values[quantity.name])

    def _work_out(self, quantity: Quantity) -> Array:
        expr, declared = quantity.expr, quantity.declared
        if isinstance(expr, Call) and expr.op == "irr":
            self.roots[quantity.name] = irr.all_roots(self._series(expr.args[0])[0])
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
            whole = self._whole(expr)
            return whole if self._now is None or len(whole) == 1 else whole[self._now : self._now + 1]
        op, (first, *others) = expr.op, expr.args
        if op in ("lowest", "highest", "average"):
            return BY_ARGUMENTS[op](self._whole(first))
        if op in BY_ARGUMENTS:
            return BY_ARGUMENTS[op](*map(self._value, expr.args))
        if op in BY_SERIES:
            return BY_SERIES[op](*self._series(first), *map(self._value, others))
        if op == "if":
            return self._either(*expr.args)
        if op == "length":
            return list_length(self._whole(first))
        if op == "roots":
            return roots_in_words(self.roots[repr(first)])
        return self._shifted(op, self._series(first)[0] if op == "running_total" else self._whole(first))

    def _either(self, condition: Expr, then: Expr, otherwise: Expr) -> Array:
        holds = self._value(condition)
        if holds.all():
            return self._value(then)
        if not holds.any():
            return self._value(otherwise)
        return np.where(holds, self._value(then), self._value(otherwise))

    def _shifted(self, op: str, row: Array) -> Array:
        nothing = np.zeros((1, row.shape[1]))
        if self._now is None:
            if op == "running_total":
                return running_sum(row)
            return np.vstack([nothing, row[:-1]] if op == "previous" else [row[1:], nothing])
        if op == "running_total":
            return np.asarray(row[: self._now + 1].sum(axis=0, keepdims=True))
        period = self._now + (-1 if op == "previous" else 1)
        return row[period : period + 1] if 0 <= period < self.periods else nothing

    def _whole(self, reference: Expr) -> Array:
        if isinstance(reference, Foreign):
            return self._others[reference.part].values[reference.quantity.name]
        assert isinstance(reference, Ref)
        return self.values[reference.name]

    def _series(self, reference: Expr) -> tuple[Array, Array]:
        """A row, list or table with its gaps as 0, and the number of each of its entries."""
        array, quantity = self._whole(reference), quantity_of(reference, self.spec.quantities)
        assert quantity is not None
        declared = quantity.declared
        if isinstance(declared, Table):
            return array, np.array(declared.keys, dtype=float)
        spec = self._others[reference.part].spec if isinstance(reference, Foreign) else self.spec
        first = spec.first_entry(declared) if isinstance(declared, Yearly) else spec.timeline.first
        if quantity.may_be_missing or isinstance(declared, Yearly):
            array = np.where(np.isnan(array), 0.0, array)
        return array, np.arange(len(array), dtype=float) + first


def _held_once(array: Array) -> Array:
    """What turns out the same in every case, as timing often does, then costs nothing more."""
    if array.shape[1] > 1 and (array[:, 0] == array[:, -1]).all() and (array == array[:, :1]).all():
        return array[:, :1].copy()
    return array


@cache
def constant_array(constant: float | str) -> Array:
    return np.array([[constant]], dtype=object if isinstance(constant, str) else float)
