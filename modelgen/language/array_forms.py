"""The NumPy form of each operator, on arrays shaped (periods or 1, cases or 1). "n/a" is NaN."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from modelgen.errors import listed
from modelgen.language.dates import DAY_ZERO, DAYS_A_YEAR, FIRST_SERIAL, LAST_SERIAL
from modelgen.language.figures import NOT_AVAILABLE_TEXT, figure
from modelgen.language.units import RATE

Array = NDArray[Any]
_NUMPY_EPOCH = 1970


def arithmetic(operation: np.ufunc) -> Callable[..., Array]:
    # The type makes TRUE + TRUE come to 2, as in a spreadsheet.
    return lambda *operands: operation(*operands, dtype=float)


def unless_idle(operation: np.ufunc, idle: float) -> Callable[[Array, Array], Array]:
    """Many cases are spared a step that changes nothing, such as multiplying by a flag that is always on."""

    def operate(first: Array, second: Array) -> Array:
        if len(first) > 1 and first.shape[1] > second.shape[1] and first.dtype == float:
            return first if (second == idle).all() else operation(first, second, dtype=float)
        figures: Array = operation(first, second, dtype=float)
        return figures

    return operate


def divide(numerator: Array, denominator: Array) -> Array:
    return np.divide(numerator, denominator if denominator.all() else np.where(denominator, denominator, np.nan))


def rounded(number: Array, decimals: Array) -> Array:
    # Spreadsheets round the decimal that is shown, so 2.675 goes up though its float lies just below.
    scale = 10.0**decimals
    return np.asarray(np.sign(number) * np.floor(np.abs(number) * scale * (1 + 4e-16) + 0.5) / scale)


def _annuity_factor(rate: Array, periods: Array) -> Array:
    return np.where(rate == 0, periods, -np.expm1(-periods * np.log1p(rate)) / rate)


def payment(rate: Array, periods: Array, amount: Array) -> Array:
    return divide(-amount, _annuity_factor(rate, periods))


def annuity_value(rate: Array, periods: Array, payment: Array) -> Array:
    return np.asarray(-payment * _annuity_factor(rate, periods))


def folded(operation: np.ufunc) -> Callable[..., Array]:
    return lambda *operands: reduce(arithmetic(operation), operands)


def differs(own: Array, base: Array) -> Array:
    """Two empty cells are alike, and so are lists that differ only in the empty cells at their ends."""
    if own.dtype != float:
        return np.asarray(own != base)
    entries = max(len(own), len(base))
    own, base = (resized(array, entries, np.nan) for array in (own, base))
    return np.asarray(((own != base) & ~(np.isnan(own) & np.isnan(base))).any(axis=0, keepdims=True))


def resized(series: Array, entries: int, filler: float) -> Array:
    if len(series) >= entries:
        return series[:entries]
    return np.vstack([series, np.full((entries - len(series), series.shape[1]), filler)])


def choose(position: Array, *options: Array) -> Array:
    otherwise: Any = "" if options[0].dtype.kind in "OU" else np.nan
    return np.select([np.floor(position) == index for index in range(1, len(options) + 1)], options, otherwise)


def as_text(item: object) -> str:
    return f"{item:.15g}" if isinstance(item, float) else str(item)


def join(*parts: Array) -> Array:
    texts = (part if part.dtype == object else np.frompyfunc(as_text, 1, 1)(part) for part in parts)
    return np.asarray(reduce(np.add, texts))


def _with_commas(number: float, places: float) -> str:
    return f"{number + 0.0:,.{int(places)}f}" if math.isfinite(number) else NOT_AVAILABLE_TEXT


def fixed(number: Array, decimals: Array) -> Array:
    show = np.frompyfunc(_with_commas, 2, 1)
    return np.asarray(show(rounded(number, decimals), decimals))


def average(row: Array, keys: Array) -> Array:
    return np.asarray(np.nansum(row, axis=0, keepdims=True) / np.isfinite(row).sum(axis=0, keepdims=True))


def lower_yet_higher(first: Array, second: Array) -> Array:
    """For each period, how many periods are lower in the first row and higher in the second."""
    return np.asarray(((first[None] < first[:, None]) & (second[None] > second[:, None])).sum(axis=1), dtype=float)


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


def at(series: Array, keys: Array, position: Array) -> Array:
    index = np.searchsorted(keys, position).clip(max=len(keys) - 1)
    return pick(series, np.where(keys[index] == position, index, -1))


def in_period(row: Array, keys: Array, period: Array) -> Array:
    return pick(row, np.where(period <= keys[-1], np.floor(period) - keys[0], -1))


def band(series: Array, keys: Array, number: Array) -> Array:
    index = np.searchsorted(keys, number, side="right") - 1
    return np.where(index < 0, np.nan, pick(series, index))


def sum_between(row: Array, keys: Array, first: Array, last: Array) -> Array:
    running = running_sum(row)
    start, stop = np.searchsorted(keys, first), np.searchsorted(keys, last, side="right")
    return np.where(stop > start, pick(running, stop - 1) - pick(running, start - 1), 0.0)


def sum_where(row: Array, keys: Array, groups: Array, _: Array, wanted: Array) -> Array:
    return np.vstack([(row * (groups == group)).sum(axis=0) for group in wanted])


def phased(shares: Array, delays: Array, row: Array, periods: Array, every: Array | None = None) -> Array:
    def spread(step: float) -> Array:
        waits = (periods[:, None] - periods).reshape(-1, 1)
        return np.asarray(at(shares, delays * step, waits).reshape(len(row), len(row)) @ row)

    if every is None:
        return spread(1)
    return reduce(np.add, (np.where(every == step, spread(step), 0.0) for step in np.unique(every).tolist()))


def previous(row: Array, keys: Array) -> Array:
    return np.vstack([np.zeros((1, row.shape[1])), row[:-1]])


def following(row: Array, keys: Array) -> Array:
    return np.vstack([row[1:], np.zeros((1, row.shape[1]))])


def trailing_total(row: Array, keys: Array, count: Array) -> Array:
    """Added term by term: the difference of two running sums would leave noise where a sheet has none."""
    longest = int(min(np.ceil(np.nan_to_num(count).max()), len(row)))
    sums = np.zeros((len(row), max(row.shape[1], count.shape[1])))
    for back in range(longest):
        counted = np.broadcast_to(count > back, (len(row), count.shape[1]))[back:]
        sums[back:] += row[: len(row) - back] * counted
    return sums


def trailing_total_now(row: Array, now: int, count: Array) -> Array:
    start = max(0, now + 1 - int(np.ceil(np.nan_to_num(count).max())))
    back = now - np.arange(start, now + 1)[:, None]
    return np.nansum(row[start : now + 1] * (count > back), axis=0, keepdims=True)  # type: ignore[no-any-return]


def neighbour(row: Array, period: int) -> Array:
    return row[period : period + 1] if 0 <= period < len(row) else np.zeros((1, 1))


def years_from_first(dates: Array) -> Array:
    """As XNPV and XIRR count them. An unused period has the date 0, and no flow."""
    return np.asarray((dates > 0) * (dates - dates[:1]) / DAYS_A_YEAR)


def dated_value(row: Array, keys: Array, dates: Array, _: Array, rate: Array) -> Array:
    years = years_from_first(dates)
    return np.vstack([(row / (1 + one_rate) ** years).sum(axis=0) for one_rate in rate])


def present_value(row: Array, keys: Array, rate: Array) -> Array:
    return np.vstack([(row / (1 + one_rate) ** keys[:, None]).sum(axis=0) for one_rate in rate])


def list_length(entries: Array) -> Array:
    return np.asarray((np.isfinite(entries) * np.arange(1.0, len(entries) + 1)[:, None]).max(axis=0, keepdims=True))


def roots_in_words(roots: Array) -> Array:
    said = [listed([figure(root, RATE) for root in case if root == root]) or "none" for case in roots.T.tolist()]
    return np.array([said], dtype=object)


def _days(serial: Array) -> tuple[Array, Array]:
    """The dates, and where they are such. Spreadsheets disagree on the days before March 1900."""
    known = (serial >= FIRST_SERIAL) & (serial <= LAST_SERIAL)
    return np.datetime64(DAY_ZERO) + np.where(known, serial, FIRST_SERIAL).astype("timedelta64[D]"), known


def _months(serial: Array) -> Array:
    """Counted from January of the year 0."""
    days, known = _days(serial)
    return np.where(known, days.astype("datetime64[M]").astype(float) + 12 * _NUMPY_EPOCH, np.nan)


def _first_day(months: Array) -> Array:
    known = (months > 12 * 1900 + 1) & (months <= 12 * 10_000)
    days = np.where(known, months - 12 * _NUMPY_EPOCH, 0).astype(np.int64).astype("datetime64[M]")
    return np.where(known, (days - np.datetime64(DAY_ZERO)).astype(float), np.nan)


def date(year: Array, month: Array, day: Array) -> Array:
    return np.asarray(_first_day(12 * np.trunc(year) + np.trunc(month) - 1) + np.trunc(day) - 1)


def year_of(serial: Array) -> Array:
    return np.asarray(_months(serial) // 12)


def month_of(serial: Array) -> Array:
    return np.asarray(_months(serial) % 12 + 1)


def day_of(serial: Array) -> Array:
    return np.asarray(np.floor(serial) - _first_day(_months(serial)) + 1)


def month_end(serial: Array, months: Array) -> Array:
    return np.asarray(_first_day(_months(serial) + np.trunc(months) + 1) - 1)


def add_months(serial: Array, months: Array) -> Array:
    return np.asarray(np.minimum(month_end(serial, np.trunc(months) - 1) + day_of(serial), month_end(serial, months)))
