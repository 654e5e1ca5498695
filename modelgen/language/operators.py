"""The one table of operators: for each, its NumPy form, its formula, and what the compiler may assume of it.

Stored workbooks name these operators, so one that has been released keeps its name and its meaning.
"""

from collections.abc import Callable
from enum import Enum, auto
from typing import Any, Literal, NamedTuple

import numpy as np

from modelgen.language import array_forms as arrays
from modelgen.language import formula_forms as formulas
from modelgen.language.array_forms import Array
from modelgen.language.formula_forms import MISSING, Binding, Form

ANY_NUMBER = 100_000


class Span(Enum):
    """How much of a row an operator reads."""

    SAME_PERIOD = auto()
    PREVIOUS = auto()
    FOLLOWING = auto()
    SO_FAR = auto()
    SUMMARY = auto()  # all of it, for one value
    LOOKUP = auto()  # all of it, for a value that changes by period only if the other arguments do


class Operator(NamedTuple):
    compute: Callable[..., Any]
    """Takes an array for each argument, and after each series the numbers of its periods or entries."""
    formula: str | Form | Callable[..., Form] | None
    """A template, as formula_forms.py explains, or what picks one. None for what is never written as one formula."""
    arguments: tuple[int, int] = (1, 1)
    infix: Binding | None = None
    """If set, `formula` is the sign that stands between the arguments."""

    series: int = 0
    """So many of the first arguments are rows, lists or tables, of which it reads a `span`."""
    span: Span = Span.SAME_PERIOD
    lists: Literal["never", "any", "off the timeline", "Yearly input", "Table"] = "never"
    """Which lists its first argument may be, as they are. The last two allow nothing else."""
    sees_gaps: bool = False
    """Otherwise "n/a" and empty cells in a series count as 0."""
    in_period: Callable[..., Array] | None = None
    """Its value in one period, from the row so far, that period's index and the other arguments."""

    gives: Literal["figure", "condition", "text"] = "figure"
    passes_on: slice | None = None
    """The arguments of which it gives one unchanged, be it text or "n/a"."""
    takes_text: bool = False
    may_be_missing: bool = False
    is_arithmetic: bool = False
    """Whether "n/a" in an argument makes an error of it."""
    fails_at_zero: int | None = None
    """The argument that must not be 0, as every row is after the last period."""
    zero_if: Literal["never", "always", "first", "any", "all"] = "never"
    """Which arguments must be 0 in the unused periods for it to be 0 there too. "all" means all that it passes on."""

    finds_roots: bool = False
    """An IRR: `compute` gives the flows and their times, and the sheet's search has a guess."""
    reads_base: bool = False
    """`compute` takes the argument, and then the same in the base scenario."""
    makes_row: bool = False

    def takes(self, count: int) -> bool:
        return self.arguments[0] <= count <= self.arguments[1]


def _infix(compute: Callable[..., Any], sign: str, binding: Binding, **properties: Any) -> Operator:
    return Operator(compute, sign, (2, 2), binding, is_arithmetic=True, **properties)


def _comparison(compute: np.ufunc, sign: str) -> Operator:
    return Operator(compute, sign, (2, 2), Binding.COMPARISON, gives="condition", takes_text=sign in ("=", "<>"))


def _function(compute: Callable[..., Any], name: str, count: int = 1, most: int = 0, **properties: Any) -> Operator:
    return Operator(compute, name + "({all})", (count, most or count), **properties)


def _of_row(compute: Callable[..., Any], formula: Any, span: Span, count: int = 1, **properties: Any) -> Operator:
    return Operator(compute, formula, (count, count), span=span, **{"series": 1, **properties})


def _over_numbers(compute: Callable[..., Any], name: str) -> Operator:
    return _of_row(compute, formulas.over_numbers(name), Span.SUMMARY, sees_gaps=True, passes_on=_FIRST)


_FIRST, _OPTIONS, _EVERY = slice(1), slice(1, None), slice(None)

OPERATORS: dict[str, Operator] = {
    # Arithmetic
    "+": _infix(arrays.unless_idle(np.add, 0), "+", Binding.SUM, zero_if="all"),
    "-": _infix(arrays.unless_idle(np.subtract, 0), "-", Binding.SUM, zero_if="all"),
    "*": _infix(arrays.unless_idle(np.multiply, 1), "*", Binding.PRODUCT, zero_if="any"),
    "/": _infix(arrays.divide, "/", Binding.PRODUCT, zero_if="first", fails_at_zero=1),
    "^": _infix(arrays.arithmetic(np.power), "^", Binding.POWER, fails_at_zero=0),
    "neg": Operator(
        arrays.arithmetic(np.negative), Form("-{0:atom}", Binding.SIGN), is_arithmetic=True, zero_if="first"
    ),
    "abs": _function(arrays.arithmetic(np.absolute), "ABS", is_arithmetic=True, zero_if="first"),
    "mod": _function(arrays.arithmetic(np.mod), "MOD", 2, fails_at_zero=1),
    "floor": _function(arrays.arithmetic(np.floor), "INT"),
    "exp": _function(arrays.arithmetic(np.exp), "EXP"),
    "log": _function(arrays.arithmetic(np.log), "LN", is_arithmetic=True, fails_at_zero=0),
    "round": _function(arrays.rounded, "ROUND", 2, is_arithmetic=True, zero_if="first"),
    "min": _function(arrays.folded(np.minimum), "MIN", 1, ANY_NUMBER, zero_if="all"),
    "max": _function(arrays.folded(np.maximum), "MAX", 1, ANY_NUMBER, zero_if="all"),
    "pmt": _function(arrays.payment, "PMT", 3, is_arithmetic=True, fails_at_zero=1),
    "pv": _function(arrays.annuity_value, "PV", 3),
    # Conditions and choices
    "<": _comparison(np.less, "<"),
    "<=": _comparison(np.less_equal, "<="),
    ">": _comparison(np.greater, ">"),
    ">=": _comparison(np.greater_equal, ">="),
    "=": _comparison(np.equal, "="),
    "<>": _comparison(np.not_equal, "<>"),
    "and": Operator(np.logical_and, "AND({flattened})", (2, 2), gives="condition"),
    "or": Operator(np.logical_or, "OR({flattened})", (2, 2), gives="condition"),
    "not": _function(np.logical_not, "NOT", gives="condition"),
    "exists": _function(np.isfinite, "ISNUMBER", gives="condition"),
    "if": _function(np.where, "IF", 3, passes_on=_OPTIONS, zero_if="all"),
    "choose": _function(arrays.choose, "CHOOSE", 2, ANY_NUMBER, passes_on=_OPTIONS),
    "or_missing": Operator(
        lambda number: np.where(np.isfinite(number), number, np.nan), f"IFERROR({{0}},{MISSING})", may_be_missing=True
    ),
    # Text
    "&": Operator(arrays.join, "&", (1, ANY_NUMBER), Binding.JOIN, gives="text", takes_text=True),
    "fixed": Operator(arrays.fixed, formulas.fixed, (2, 2), gives="text"),
    "roots": Operator(arrays.roots_in_words, None, gives="text"),
    # Dates
    "date": _function(arrays.date, "DATE", 3, is_arithmetic=True, fails_at_zero=0),
    "year": _function(arrays.year_of, "YEAR", is_arithmetic=True, fails_at_zero=0),
    "month": _function(arrays.month_of, "MONTH", is_arithmetic=True, fails_at_zero=0),
    "day": _function(arrays.day_of, "DAY", is_arithmetic=True, fails_at_zero=0),
    "month_end": _function(arrays.month_end, "EOMONTH", 2, is_arithmetic=True, fails_at_zero=0),
    "add_months": _function(arrays.add_months, "EDATE", 2, is_arithmetic=True, fails_at_zero=0),
    # Other periods of a row
    "previous": _of_row(
        arrays.previous,
        "{0:before}",
        Span.PREVIOUS,
        in_period=lambda row, now: arrays.neighbour(row, now - 1),
        sees_gaps=True,
        passes_on=_FIRST,
    ),
    "following": _of_row(
        arrays.following,
        "{0:after}",
        Span.FOLLOWING,
        in_period=lambda row, now: arrays.neighbour(row, now + 1),
        sees_gaps=True,
        passes_on=_FIRST,
        zero_if="always",
    ),
    "running_total": _of_row(
        lambda row, keys: arrays.running_sum(row),
        "SUM({0:so_far})",
        Span.SO_FAR,
        in_period=lambda row, now: np.nansum(row[: now + 1], axis=0, keepdims=True),
    ),
    "trailing_total": _of_row(
        arrays.trailing_total,
        "SUMPRODUCT(({0:keys_so_far}>{period}-{1:factor})*1,{0:so_far})",
        Span.SO_FAR,
        2,
        in_period=arrays.trailing_total_now,
    ),
    # A whole row, list or table
    "total": _of_row(
        lambda row, keys: row.sum(axis=0, keepdims=True), "SUM({0:cells})", Span.SUMMARY, lists="off the timeline"
    ),
    "lowest": _over_numbers(lambda row, keys: np.fmin.reduce(row, axis=0, keepdims=True), "MIN"),
    "highest": _over_numbers(lambda row, keys: np.fmax.reduce(row, axis=0, keepdims=True), "MAX"),
    "average": _over_numbers(arrays.average, "AVERAGE"),
    "size": _of_row(
        lambda row, keys: np.abs(row).max(axis=0, keepdims=True), "MAX(MAX({0:cells}),-MIN({0:cells}))", Span.SUMMARY
    ),
    "length": _of_row(
        lambda entries, keys: arrays.list_length(entries),
        formulas.LENGTH,
        Span.SUMMARY,
        lists="Yearly input",
        sees_gaps=True,
    ),
    "reach": _of_row(
        lambda series, keys: ((series != 0) * keys[:, None]).max(axis=0, keepdims=True),
        formulas.REACH,
        Span.SUMMARY,
        lists="any",
    ),
    "at": _of_row(arrays.at, formulas.at, Span.LOOKUP, 2, lists="any"),
    "in_period": _of_row(arrays.in_period, formulas.in_period, Span.LOOKUP, 2, sees_gaps=True, passes_on=_FIRST),
    "band": _of_row(arrays.band, "INDEX({0:cells},MATCH({1},{0:keys},1))", Span.LOOKUP, 2, lists="Table"),
    "sum_between": _of_row(arrays.sum_between, formulas.SUM_BETWEEN, Span.LOOKUP, 3, lists="off the timeline"),
    "sum_where": _of_row(arrays.sum_where, "SUMPRODUCT(({1:cells}={2:side})*1,{0:cells})", Span.LOOKUP, 3, series=2),
    "phased": Operator(
        arrays.phased, formulas.phased, (2, 3), series=2, span=Span.LOOKUP, lists="Table", makes_row=True
    ),
    # Discounting
    "present_value": _of_row(arrays.present_value, formulas.present_value, Span.LOOKUP, 2),
    "xnpv": _of_row(arrays.dated_value, formulas.XNPV, Span.LOOKUP, 3, series=2, is_arithmetic=True),
    "irr": _of_row(
        lambda flows, keys: (flows, None),
        formulas.rate_found_by("IRR({0:cells},{guess})"),
        Span.SUMMARY,
        finds_roots=True,
        may_be_missing=True,
    ),
    "yearly_irr": _of_row(
        lambda flows, keys, per_year: (flows, None if (per_year == 1).all() else keys[:, None] / per_year),
        formulas.YEARLY_IRR,
        Span.SUMMARY,
        2,
        finds_roots=True,
        may_be_missing=True,
    ),
    "xirr": _of_row(
        lambda flows, keys, dates, _: (flows, arrays.years_from_first(np.floor(dates))),
        formulas.rate_found_by("XIRR({0:cells},{1:cells},{guess})"),
        Span.SUMMARY,
        2,
        series=2,
        finds_roots=True,
        may_be_missing=True,
    ),
    # Across scenarios
    "in_base": Operator(lambda own, base: base, "{0:base}", passes_on=_FIRST, reads_base=True),
    "differs": Operator(arrays.differs, formulas.differs, gives="condition", takes_text=True, reads_base=True),
    "across": Operator(
        lambda *values: np.vstack(np.broadcast_arrays(*values)), None, (1, ANY_NUMBER), passes_on=_EVERY, makes_row=True
    ),
    "lower_yet_higher": Operator(arrays.lower_yet_higher, "SUMPRODUCT(({0:cells}<{0})*({1:cells}>{1}))", (2, 2)),
}
