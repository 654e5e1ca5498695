"""What each operation of the language does to arrays shaped (periods or 1, cases or 1). "n/a" is NaN."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from modelgen.errors import listed
from modelgen.language.figures import NOT_AVAILABLE_TEXT, figure
from modelgen.language.units import RATE

Array = NDArray[Any]


def _arithmetic(operation: np.ufunc) -> Callable[..., Array]:
    # The type makes TRUE + TRUE come to 2, as in a spreadsheet.
    return lambda *operands: operation(*operands, dtype=float)


def _unless_idle(operation: np.ufunc, idle: float) -> Callable[[Array, Array], Array]:
    """Many cases are spared a step that changes nothing, such as multiplying by a flag that is always on."""

    def operate(first: Array, second: Array) -> Array:
        if first.shape[1] > second.shape[1] and len(first) >= len(second) and first.dtype == float:
            return first if (second == idle).all() else operation(first, second, dtype=float)
        return np.asarray(operation(first, second, dtype=float))

    return operate


def _divide(numerator: Array, denominator: Array) -> Array:
    return np.divide(numerator, denominator if denominator.all() else np.where(denominator, denominator, np.nan))


def _round(number: Array, decimals: Array) -> Array:
    # Spreadsheets round the decimal that is shown, so 2.675 goes up though its float lies just below.
    scale = 10.0**decimals
    return np.asarray(np.sign(number) * np.floor(np.abs(number) * scale * (1 + 4e-16) + 0.5) / scale)


def _annuity_factor(rate: Array, periods: Array) -> Array:
    return np.where(rate == 0, periods, -np.expm1(-periods * np.log1p(rate)) / rate)


def _choose(position: Array, *options: Array) -> Array:
    otherwise: Any = "" if options[0].dtype.kind in "OU" else np.nan
    return np.select([np.floor(position) == index for index in range(1, len(options) + 1)], options, otherwise)


def as_text(item: object) -> str:
    return f"{item:.15g}" if isinstance(item, float) else str(item)


def _join(*parts: Array) -> Array:
    texts = (part if part.dtype == object else np.frompyfunc(as_text, 1, 1)(part) for part in parts)
    return np.asarray(reduce(np.add, texts))


def _with_commas(number: float, places: float) -> str:
    return f"{number + 0.0:,.{int(places)}f}" if math.isfinite(number) else NOT_AVAILABLE_TEXT


def _fixed(number: Array, decimals: Array) -> Array:
    show = np.frompyfunc(_with_commas, 2, 1)
    return np.asarray(show(_round(number, decimals), decimals))


def _average(row: Array) -> Array:
    return np.asarray(np.nansum(row, axis=0, keepdims=True) / np.isfinite(row).sum(axis=0, keepdims=True))


def _lower_yet_higher(first: Array, second: Array) -> Array:
    """For each period, how many periods are lower in the first row and higher in the second."""
    return np.asarray(((first[None] < first[:, None]) & (second[None] > second[:, None])).sum(axis=1), dtype=float)


BY_ARGUMENTS: dict[str, Callable[..., Array]] = {
    "+": _unless_idle(np.add, 0),
    "-": _unless_idle(np.subtract, 0),
    "*": _unless_idle(np.multiply, 1),
    "/": _divide,
    "^": _arithmetic(np.power),
    "neg": _arithmetic(np.negative),
    "abs": _arithmetic(np.absolute),
    "mod": _arithmetic(np.mod),
    "floor": _arithmetic(np.floor),
    "exp": _arithmetic(np.exp),
    "log": _arithmetic(np.log),
    "round": _round,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "=": np.equal,
    "<>": np.not_equal,
    "and": np.logical_and,
    "or": np.logical_or,
    "not": np.logical_not,
    "exists": np.isfinite,
    "or_missing": lambda number: np.where(np.isfinite(number), number, np.nan),
    "min": lambda *operands: reduce(_arithmetic(np.minimum), operands),
    "max": lambda *operands: reduce(_arithmetic(np.maximum), operands),
    "choose": _choose,
    "pmt": lambda rate, periods, amount: _divide(-amount, _annuity_factor(rate, periods)),
    "pv": lambda rate, periods, payment: -payment * _annuity_factor(rate, periods),
    "&": _join,
    "fixed": _fixed,
    "lowest": lambda row: np.fmin.reduce(row, axis=0, keepdims=True),
    "highest": lambda row: np.fmax.reduce(row, axis=0, keepdims=True),
    "average": _average,
    "across": lambda *values: np.vstack(np.broadcast_arrays(*values)),
    "lower_yet_higher": _lower_yet_higher,
}


def running_sum(row: Array) -> Array:
    """Across many cases, adding period to period is several times as quick as cumsum."""
    if row.shape[1] < len(row):
        return np.cumsum(row, axis=0)
    sums = np.array(row, dtype=float)
    for period in range(1, len(sums)):
        sums[period] += sums[period - 1]
    return sums


def pick(series: Array, index: Array) -> Array:
    """`series[index]` for each case; 0 where the index is off either end or not whole."""
    valid = (index >= 0) & (index < len(series)) & (index == np.floor(index))
    safe = np.where(valid, index, 0).astype(np.intp)
    picked = series[safe[:, 0]] if index.shape[1] == 1 else np.take_along_axis(series, safe, axis=0)
    return picked if valid.all() else np.where(valid, picked, 0.0)


def _at(series: Array, keys: Array, position: Array) -> Array:
    index = np.searchsorted(keys, position).clip(max=len(keys) - 1)
    return pick(series, np.where(keys[index] == position, index, -1))


def _band(series: Array, keys: Array, number: Array) -> Array:
    index = np.searchsorted(keys, number, side="right") - 1
    return np.where(index < 0, np.nan, pick(series, index))


def _sum_between(row: Array, keys: Array, first: Array, last: Array) -> Array:
    running = running_sum(row)
    start, stop = np.searchsorted(keys, first), np.searchsorted(keys, last, side="right")
    return np.where(stop > start, pick(running, stop - 1) - pick(running, start - 1), 0.0)


def _phased(shares: Array, delays: Array, row: Array) -> Array:
    periods = np.arange(len(row), dtype=float)
    weights = _at(shares, delays, (periods[:, None] - periods).reshape(-1, 1)).reshape(len(row), len(row))
    return np.asarray(weights @ row)


def _present_value(row: Array, keys: Array, rate: Array) -> Array:
    return np.vstack([(row / (1 + one_rate) ** keys[:, None]).sum(axis=0) for one_rate in rate])


# These take a whole series with "n/a" as 0, the numbers of its periods or entries, and their other arguments.
BY_SERIES: dict[str, Callable[..., Array]] = {
    "at": _at,
    "band": _band,
    "sum_between": _sum_between,
    "present_value": _present_value,
    "phased": _phased,
    "total": lambda row, keys: row.sum(axis=0, keepdims=True),
    "size": lambda row, keys: np.abs(row).max(axis=0, keepdims=True),
    "reach": lambda series, keys: ((series != 0) * keys[:, None]).max(axis=0, keepdims=True),
}


def list_length(entries: Array) -> Array:
    return np.asarray((np.isfinite(entries) * np.arange(1.0, len(entries) + 1)[:, None]).max(axis=0, keepdims=True))


def roots_in_words(roots: Array) -> Array:
    said = [listed([figure(root, RATE) for root in case if root == root]) or "none" for case in roots.T.tolist()]
    return np.array([said], dtype=object)
