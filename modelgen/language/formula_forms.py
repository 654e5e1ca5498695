"""The formula of each operator that needs more than one template. Only what Excel 2016 and LibreOffice 7 share is used.

In a template, `{0}` is the first argument, `{all}` or `{flattened}` all of them, `{period}` this period's number and
`{guess}` the cell that seeds an IRR. After a colon comes the view of an argument, such as `{0:cells}`:

    side, factor, atom   in brackets if it needs them beside a comparison, in a product, or anywhere
    cells, keys          a row's or list's range, and that of its period numbers
    first, first_key     the first cell of each;  `later` is the range without its first cell
    last_key             the last period's number
    so_far, keys_so_far  each up to this period
    before, after        the cell one period earlier or later
    base, base_cells     the cell or range in the base scenario
"""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple, Protocol

from modelgen.errors import ModelError
from modelgen.language.dates import DAYS_A_YEAR
from modelgen.language.figures import NOT_AVAILABLE_TEXT

EMPTY_MARK = "–"
"""What a scenario shows for a base input that is empty. A plain link would show 0, which is a value."""
MISSING = f'"{NOT_AVAILABLE_TEXT}"'


class Binding(IntEnum):
    """How tightly a formula holds together. Beside an operator that binds tighter, it gets brackets."""

    NONE = 0
    COMPARISON = 1
    JOIN = 2
    SUM = 3
    PRODUCT = 4
    POWER = 5
    SIGN = 6
    ATOM = 7


class Form(NamedTuple):
    template: str
    binding: Binding = Binding.ATOM


class Argument(Protocol):
    """What a formula may depend on, besides where its arguments lie."""

    @property
    def may_be_missing(self) -> bool: ...
    @property
    def may_fail(self) -> bool: ...
    @property
    def varies_by_period(self) -> bool: ...
    @property
    def is_list(self) -> bool: ...
    @property
    def runs_down(self) -> bool: ...
    @property
    def first_period(self) -> int: ...


def fixed(number: Argument, decimals: Argument) -> Form:
    risky = number.may_be_missing or number.may_fail
    return Form(f"IFERROR(FIXED({{all}}),{MISSING})" if risky else "FIXED({all})")


def over_numbers(function: str) -> Callable[[Argument], Form]:
    """MIN, MAX or AVERAGE of a row. MIN and MAX would make 0 of a row that is all "n/a"."""

    def form(row: Argument) -> Form:
        plain = function + "({0:cells})"
        return Form(f"IF(COUNT({{0:cells}})>0,{plain},{MISSING})" if row.may_be_missing else plain)

    return form


def at(series: Argument, position: Argument) -> Form:
    # formualizer's SUMIF and SUMIFS across a row slow with the cube of its length, and SUMPRODUCT doesn't.
    if position.varies_by_period and not series.runs_down:
        return Form("SUMPRODUCT(({0:keys}={1:side})*1,{0:cells})")
    return Form("SUMIF({0:keys},{1},{0:cells})")


def in_period(row: Argument, period: Argument) -> Form:
    position = "{1}" if row.first_period == 1 else "{1:side}+1"
    within = f"AND({{1:side}}>={row.first_period},{{1:side}}<={{0:last_key}})"
    return Form(f"IF({within},INDEX({{0:cells}},{position}),0)")


def phased(table: Argument, row: Argument, every: Argument | None = None) -> Form:
    """The row runs across and the table down, so their product holds every pair of a period and a delay."""
    if row.runs_down:
        raise ModelError("phased() needs a timeline that runs across the sheet.")
    delays = "{0:keys}" if every is None else "{0:keys}*{2:factor}"
    return Form("SUMPRODUCT({1:cells}*({1:keys}+" + delays + "={period})*{0:cells})")


def present_value(row: Argument, rate: Argument) -> Form:
    """NPV() discounts its first cell, so period 0 stands outside it."""
    if row.first_period == 1:
        return Form("NPV({1},{0:cells})")
    return Form("{0:first}+NPV({1},{0:later})", Binding.SUM)


def differs(given: Argument) -> Form:
    if not (given.is_list or given.may_be_missing):
        return Form("{0}<>{0:base}", Binding.COMPARISON)
    one_is_empty = "ISNUMBER({0:cells})<>ISNUMBER({0:base_cells})"
    return Form(
        f"SUMPRODUCT(({one_is_empty})+ISNUMBER({{0:cells}})*({{0:cells}}<>{{0:base_cells}}))>0", Binding.COMPARISON
    )


def rate_found_by(search: str) -> str:
    """LibreOffice can return a rate below −100%, which is no rate of return."""
    return f"IFERROR(IF({search}>-1,{search},{MISSING}),{MISSING})"


_IRR_A_PERIOD = "IRR({0:cells},(1+{guess})^(1/{1:atom})-1)"
YEARLY_IRR = f"IFERROR(IF({_IRR_A_PERIOD}>-1,(1+{_IRR_A_PERIOD})^{{1:atom}}-1,{MISSING}),{MISSING})"
# XNPV() itself refuses a rate of 0 or less in Excel, and the date 0 of an unused period.
XNPV = f"SUMPRODUCT({{0:cells}}/(1+{{2:factor}})^(({{1:cells}}>0)*({{1:cells}}-{{1:first}})/{DAYS_A_YEAR}))"
SUM_BETWEEN = "SUMPRODUCT(({0:keys}>={1:side})*({0:keys}<={2:side}),{0:cells})"
LENGTH = f'SUMPRODUCT(MAX(({{0:cells}}<>"")*({{0:cells}}<>"{EMPTY_MARK}")*({{0:keys}}-{{0:first_key}}+1)))'
REACH = f'SUMPRODUCT(MAX(({{0:cells}}<>0)*({{0:cells}}<>"{EMPTY_MARK}")*{{0:keys}}))'
