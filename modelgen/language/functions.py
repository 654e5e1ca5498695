"""The functions of the row language. Each has one meaning in the engine and one spelling in a formula."""

from collections.abc import Mapping
from functools import reduce
from operator import or_

from modelgen.errors import ModelError
from modelgen.language.expressions import NOT_AVAILABLE, PERIOD, Call, Expr, Operand, expression


def when(condition: Operand, then: Operand, otherwise: Operand) -> Expr:
    """One value or the other, by a condition, a flag or a switch."""
    return Call("if", condition, then, otherwise)


def flag(condition: Operand) -> Expr:
    """1 where the condition holds, else 0."""
    return when(condition, 1, 0)


def choose(position: Operand, *options: Operand) -> Expr:
    """The first option where `position` is 1, the second where it is 2, and so on."""
    return Call("choose", position, *options)


def minimum(first: Operand, second: Operand, *more: Operand) -> Expr:
    """The least of its arguments, period by period."""
    return Call("min", first, second, *more)


def maximum(first: Operand, second: Operand, *more: Operand) -> Expr:
    """The greatest of its arguments, period by period."""
    return Call("max", first, second, *more)


def rounded(number: Operand, decimals: int = 0) -> Expr:
    """Rounded half away from zero, as a spreadsheet does."""
    return Call("round", number, decimals)


def floor(number: Operand) -> Expr:
    """The whole number at or below."""
    return Call("floor", number)


def exp(number: Operand) -> Expr:
    """e to a power."""
    return Call("exp", number)


def log(number: Operand) -> Expr:
    """The natural logarithm."""
    return Call("log", number)


def exists(figure: Operand) -> Expr:
    """Whether a figure is a number: not "n/a", and not an optional input left empty."""
    return Call("exists", figure)


def ratio(numerator: Operand, denominator: Operand) -> Expr:
    """A quotient that is "n/a" where the denominator is 0."""
    return when(expression(denominator) == 0, NOT_AVAILABLE, numerator / expression(denominator))


def previous(row: Operand) -> Expr:
    """The row one period earlier; 0 in the first period."""
    return Call("previous", row)


def following(row: Operand) -> Expr:
    """The row one period later; 0 in the last period."""
    return Call("following", row)


def running_total(row: Operand) -> Expr:
    """The sum of the row up to and including this period."""
    return Call("running_total", row)


def trailing_total(row: Operand, periods: Operand) -> Expr:
    """The sum of the row over so many periods, ending with this one."""
    return Call("trailing_total", row, periods)


def sum_between(row: Operand, first: Operand, last: Operand) -> Expr:
    """The sum of the row over the periods from `first` to `last`, both included."""
    return Call("sum_between", row, first, last)


def at(series: Operand, position: Operand) -> Expr:
    """A row in one period, or one entry of a yearly list or table; 0 where there is none."""
    return Call("at", series, position)


def in_period(row: Operand, period: Operand) -> Expr:
    """A row in one period; 0 off either end. Quicker in a sheet than `at`, where the period differs in each column."""
    return Call("in_period", row, period)


def band(table: Operand, number: Operand) -> Expr:
    """The table's value for the highest key that is not above `number`."""
    return Call("band", table, number)


def phased(table: Operand, row: Operand, *, every: "Operand | None" = None) -> Expr:
    """Each period's amount spread over later periods. The table gives the share that falls so many periods on.

    With `every`, the table counts steps of that many periods, such as years on a quarterly timeline.
    """
    return Call("phased", table, row) if every is None else Call("phased", table, row, every)


def length(yearly: Operand) -> Expr:
    """How many entries a yearly list has, up to its last filled cell."""
    return Call("length", yearly)


def between(first: Operand, last: Operand) -> Expr:
    """A timing flag: 1 in the periods from `first` to `last`, both included."""
    return flag((PERIOD >= first) & (PERIOD <= last))  # noqa: SIM300


def only_in(period: Operand) -> Expr:
    """A timing flag: 1 in that period alone."""
    return flag(PERIOD == period)  # noqa: SIM300


def total(row: Operand) -> Expr:
    """The sum of the row."""
    return Call("total", row)


def lowest(row: Operand) -> Expr:
    """The row's least value in the periods in use, passing over "n/a"."""
    return Call("lowest", row)


def highest(row: Operand) -> Expr:
    """The row's greatest value in the periods in use, passing over "n/a"."""
    return Call("highest", row)


def average(row: Operand) -> Expr:
    """The row's mean over the periods in use, passing over "n/a"."""
    return Call("average", row)


def present_value(rate: Operand, row: Operand) -> Expr:
    """The row discounted to period 0."""
    return Call("present_value", row, rate)


def irr(row: Operand, per_year: "Operand | None" = None) -> Expr:
    """The lowest rate at or above zero at which the row's present value is zero, else the highest below, else "n/a".

    It is a rate for one period or, with the number of periods `per_year`, compounded to a year.
    """
    return Call("irr", row) if per_year is None else Call("yearly_irr", row, per_year)


def xnpv(rate: Operand, row: Operand, dates: Operand) -> Expr:
    """The row discounted to the first period's date, with 365 days to a year."""
    return Call("xnpv", row, dates, rate)


def xirr(row: Operand, dates: Operand) -> Expr:
    """Like `irr`, as a yearly rate, for flows on these rising dates. The first flows may be 0."""
    return Call("xirr", row, dates)


def date(year: Operand, month: Operand, day: Operand) -> Expr:
    """That day. Month 13 is January of the next year."""
    return Call("date", year, month, day)


def month_end(day: Operand, months: Operand = 0) -> Expr:
    """The last day of the month that lies so many months after this day's."""
    return Call("month_end", day, months)


def add_months(day: Operand, months: Operand) -> Expr:
    """The same day so many months later, or the last of that month if it is too short."""
    return Call("add_months", day, months)


def year_of(day: Operand) -> Expr:
    """A date's calendar year."""
    return Call("year", day)


def month_of(day: Operand) -> Expr:
    """A date's month, from 1 to 12."""
    return Call("month", day)


def day_of(day: Operand) -> Expr:
    """A date's day of the month."""
    return Call("day", day)


def in_base(figure: Operand) -> Expr:
    """An input, value or row as the base scenario has it. In the base scenario, that is the figure itself."""
    return Call("in_base", figure)


def differs_from_base(first: Expr, *more: Expr) -> Expr:
    """Whether this scenario has changed any of these inputs, which may be lists, choices or empty."""
    return reduce(or_, (Call("differs", one) for one in (first, *more)))


def level_payment(rate: Operand, periods: Operand, amount: Operand) -> Expr:
    """The equal payment, at the end of each period, that repays `amount` with interest."""
    return Call("pmt", rate, periods, -expression(amount))


def annuity_value(rate: Operand, periods: Operand, payment: Operand) -> Expr:
    """The present value of an equal payment at the end of each period."""
    return Call("pv", rate, periods, -expression(payment))


def by_choice(choice: Expr, options: Mapping[str, Operand]) -> Expr:
    """The value that belongs to the option chosen in a drop-down input. The last serves for any not named."""
    if not options:
        raise ModelError("by_choice() needs at least one option.")
    *others, (_, last) = options.items()
    return reduce(lambda rest, option: when(choice == option[0], option[1], rest), reversed(others), expression(last))
