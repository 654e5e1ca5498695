"""One cell of a table, as a name or as an input's value."""

import datetime
import math
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import TypeAlias

from modelgen.cases.measures import MONEY, kind_of, power_of, scale_within
from modelgen.cases.numbers import (
    DecimalMark,
    may_group_with_point,
    quoted,
    read_number,
    split_list,
    unit_of,
)
from modelgen.cases.tables.grid import Formatted, Measured, Unusable
from modelgen.cases.values import spread_in
from modelgen.errors import ModelgenError

Value: TypeAlias = str | float | bool | list["Value"]


def as_name(cell: object) -> str:
    if isinstance(cell, Measured):
        return as_name(cell.value)
    if isinstance(cell, Formatted | Unusable):
        return cell.shown
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip()


def as_carried(cell: object) -> object:
    if isinstance(cell, Measured):
        return cell.value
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
    if isinstance(cell, Measured):
        return cell.value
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
    if (spread := spread_in(value)) and set(spread) == {"total", "years"}:
        return f"{with_unit(str(spread['total']), unit, mark)} over {spread['years']} years"
    own = unit_of(value)
    if (own is None or is_list) and (items := split_list(value, mark)) != [value]:
        return [with_unit(item, unit, mark) for item in items]
    if own and own.power and own.is_percent != (unit == "%"):
        raise ModelgenError(f"{quoted(value)} doesn't fit the {quoted(unit)} in its header. Mend one or the other.")
    return f"{value} {unit}" if own and not own.power else value


def as_measured(cell: Measured, header_scale: str, own_unit: str) -> Value:
    """The value of a number with such a format. A scale that the format has divided by is not applied again."""
    scale = scale_within(cell.words, own_unit)
    # Unknown words are most likely the currency of money, or the yes and no of a switch.
    if scale is None and (own_unit not in (MONEY, "switch") or kind_of(cell.words) or "/" in cell.words):
        raise ModelgenError(
            f"its number format shows it in {quoted(cell.words)}, which can't be converted. "
            "Give the value in the input's own unit, and format the cell as a plain number."
        )
    if not cell.hidden_power:
        value = with_unit(cell.value, scale, ".") if scale else cell.value
        return with_unit(value, header_scale, ".") if header_scale else value
    if {power_of(header_scale), power_of(scale or "")} <= {0, cell.hidden_power}:
        return cell.value
    raise ModelgenError(
        f"its number format divides it by {10**cell.hidden_power:,}, which is not the scale that it is labelled with. "
        "Format the cell as a plain number, and check the value against its header."
    )


def has_scale(cell: object) -> bool:
    """Whether a cell shows a scale or a percent sign of its own, so that none from elsewhere can apply."""
    if isinstance(cell, Measured):
        return bool(cell.hidden_power)
    units = [unit_of(text) for text in texts_in(as_carried(cell))]
    return bool(units) and all(unit and unit.power for unit in units)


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
        elif spread := spread_in(cell):
            yield str(spread.get("total", ""))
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
