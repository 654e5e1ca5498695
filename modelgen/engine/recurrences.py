"""Rows that feed each other, such as a balance and its interest, worked out period by period."""

from collections.abc import Callable, Mapping

import numpy as np

from modelgen.language.array_forms import Array
from modelgen.language.expressions import Call, Expr, Ref
from modelgen.language.operators import OPERATORS

InPeriod = Callable[[int], Array]
"""An expression's value in the period of that index, shaped (1, cases or 1)."""


class Recurrence:
    """`rows` are filled in place. `whole` evaluates an expression for all periods, and `series` a call's series."""

    def __init__(
        self, rows: Mapping[str, Array], whole: Callable[[Expr], Array], series: Callable[[Call], list[Array]]
    ) -> None:
        self._rows, self._whole, self._series = rows, whole, series

    def fill(self, rules: Mapping[str, Expr], periods: range) -> None:
        steps = [(self._rows[name], _in_period(self._prepared(rule))) for name, rule in rules.items()]
        for now in periods:
            for row, rule in steps:
                row[now] = rule(now)

    def _prepared(self, expr: Expr) -> Array | InPeriod:
        """What reads none of the rows is worked out at once. The rest becomes a function of the period."""
        if not any(isinstance(node, Ref) and node.name in self._rows for node in expr.walk()):
            return self._whole(expr)
        if not isinstance(expr, Call) or OPERATORS[expr.op].reads_base:
            return _in_period(self._whole(expr))
        operator = OPERATORS[expr.op]
        arguments = [self._prepared(argument) for argument in expr.args[operator.series :]]
        if (shortcut := _without_idle_step(expr.op, arguments)) is not None:
            return shortcut
        compute, functions = operator.compute, list(map(_in_period, arguments))
        if (in_period := operator.in_period) is not None:
            row = self._whole(expr.args[0])
            return lambda now: in_period(row, now, *[function(now) for function in functions])
        series = self._series(expr)
        if len(functions) == 2 and not series:  # most steps, and much quicker without the list
            first, second = functions
            return lambda now: compute(first(now), second(now))
        return lambda now: compute(*series, *[function(now) for function in functions])


def _in_period(figure: Array | InPeriod) -> InPeriod:
    if callable(figure):
        return figure
    return (lambda now: figure) if len(figure) == 1 else list(figure[:, None]).__getitem__


def _without_idle_step(op: str, arguments: list[Array | InPeriod]) -> Array | InPeriod | None:
    """A feature that is off in every case, such as a reserve of 0, then costs no step in each period."""
    match op, arguments:
        case "if", [np.ndarray() as holds, then, otherwise]:
            return then if holds.all() else otherwise if not holds.any() else None
        case "+" | "-", [kept, np.ndarray() as idle] if not idle.any():
            return kept
        case "*", [kept, np.ndarray() as idle] if (idle == 1).all():
            return kept
    return None
