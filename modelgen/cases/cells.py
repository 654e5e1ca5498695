"""One cell of a table, as a name or as an input's value."""

import datetime
import math
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import TypeAlias

from modelgen.cases.grid import Formatted, Unusable
from modelgen.cases.numbers import DecimalMark, may_group_with_point, quoted, read_number, split_list, unit_of
from modelgen.errors import ModelgenError

Value: TypeAlias = str | float | bool | list["Value"]


def as_name(cell: object) -> str:
    if isinstance(cell, Formatted | Unusable):
        return cell.shown
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip()


def as_carried(cell: object) -> object:
    return cell.shown if isinstance(cell, Formatted | Unusable) else cell


def as_value(cell: object) -> Value:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, bool):
        return cell
    if isinstance(cell, float) and math.isfinite(cell):
        return float(cell)
    if isinstance(cell, Real | Decimal):
        return read_number(str(cell), ".").value
    if isinstance(cell, Formatted):
        return cell.shown
    if isinstance(cell, list | tuple):
        return [as_value(item) for item in cell]
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        raise ModelgenError(
            f"it holds the date or time {as_name(cell)}, which Excel can make of an entry such as 1.5 or 3-4. "
            "Format the cell as a number and type the value again."
        )
    raise ModelgenError(f"{quoted(str(cell))} is not a number, a switch, text or a list. Write the value itself.")


def with_unit(value: Value, unit: str, mark: DecimalMark | None, is_list: bool = False) -> Value:
    """The value with its header's unit after each number that has no scale of its own."""
    if isinstance(value, bool):
        return value
    if isinstance(value, list):
        return [with_unit(item, unit, mark) for item in value]
    if isinstance(value, float):
        return f"{digits_of(value)} {unit}"
    own = unit_of(value)
    if (own is None or is_list) and (items := split_list(value, mark)) != [value]:
        return [with_unit(item, unit, mark) for item in items]
    if own and own.power and own.is_percent != (unit == "%"):
        raise ModelgenError(f"{quoted(value)} doesn't fit the {quoted(unit)} in its header. Mend one or the other.")
    return f"{value} {unit}" if own and not own.power else value


def digits_of(number: float, power: int = 0) -> str:
    """The number times a power of ten, exactly, in digits that read the same under either decimal mark."""
    digits = f"{Decimal(repr(number)).scaleb(power).normalize():f}"
    return f"{digits}0" if may_group_with_point(digits) else digits


def texts_in(cell: object, is_list: bool = False) -> Iterator[str]:
    """The numbers in a cell that are still text. Unless `is_list`, what can be one number is taken for one."""
    if isinstance(cell, list):
        yield from (item for item in cell if isinstance(item, str))
    elif isinstance(cell, str):
        if not is_list and unit_of(cell):
            yield cell
        else:
            with suppress(ModelgenError):
                yield from split_list(cell)


def bare_numbers(cell: object, mark: DecimalMark | None) -> Iterator[float]:
    """The numbers in a cell that have no percent sign."""
    for item in cell if isinstance(cell, list) else texts_in(cell) if isinstance(cell, str) else [cell]:
        with suppress(ModelgenError):
            value = as_value(item)
            if isinstance(value, float):
                yield value
            elif isinstance(value, str) and not (number := read_number(value, mark)).is_percent:
                yield number.value
