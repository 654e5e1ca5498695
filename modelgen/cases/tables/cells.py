"""One cell of a table, as a name or as what was typed for an input."""

import datetime
import math
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from numbers import Real

from modelgen.cases.lists import split_list, spread_in
from modelgen.cases.measures import NO_UNIT, TypedUnit, conversion, own_unit, read_unit, with_thousands_in_words
from modelgen.cases.numbers import DecimalMark, may_group_with_point, read_number, unit_of
from modelgen.cases.tables.grid import Formatted, Measured, Unusable, is_blank
from modelgen.cases.text import quoted
from modelgen.errors import ModelgenError


def as_name(cell: object) -> str:
    if isinstance(cell, Measured):
        return as_name(cell.value)
    if isinstance(cell, Formatted | Unusable):
        return cell.shown
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    return "" if is_blank(cell) else str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip()


def as_carried(cell: object) -> object:
    if isinstance(cell, Measured):
        return cell.value
    return cell.shown if isinstance(cell, Formatted | Unusable) else None if is_blank(cell) else cell


def as_typed(cell: object, heading: TypedUnit, own: str) -> tuple[object, TypedUnit]:
    """The cell as `read_input` takes it, and the unit that its header still gives it."""
    if isinstance(cell, Unusable):
        raise ModelgenError(cell.cause)
    if isinstance(cell, Measured):
        return _with_its_format(cell, heading, own)
    if isinstance(cell, Formatted):
        return cell.shown, heading
    if isinstance(cell, list | tuple):
        return [as_typed(item, heading, own)[0] for item in cell], heading
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        number = cell if isinstance(cell, float) and math.isfinite(cell) else read_number(str(cell), ".").value
        return float(number) if heading == NO_UNIT else digits_of(float(number)), heading
    return cell.strip() if isinstance(cell, str) else cell, heading


def _with_its_format(cell: Measured, heading: TypedUnit, own: str) -> tuple[object, TypedUnit]:
    """Words in a number format are the number's unit. A scale that the format has divided by is not applied again."""
    words, unit = cell.words, read_unit(cell.words, own)
    # Unknown words are most likely the currency of money, or the yes and no of a switch.
    if not (unit and unit.is_known) and "/" not in words and (own_unit(own).is_money or own == "switch"):
        words, unit = "", NO_UNIT
    if not cell.hidden_power:
        return f"{digits_of(cell.value)} {words}".strip(), heading
    if unit and conversion(unit, own, words) in (1, 10**cell.hidden_power) and heading.power in (0, cell.hidden_power):
        unscaled = heading._replace(power=0) if unit.is_scale else NO_UNIT
        return digits_of(cell.value), unscaled
    raise ModelgenError(
        f"its number format divides it by {10**cell.hidden_power:,}, which is not the scale that it is labelled with"
        f"{f', {quoted(words)}' if words else ''}. Format the cell as a plain number, and check it against its header."
    )


def has_scale(cell: object) -> bool:
    """Whether a cell shows a scale, a measure or a percent sign of its own, so that none from elsewhere can apply."""
    if isinstance(cell, Measured):
        return bool(cell.hidden_power)
    units = [unit_of(text) for text in texts_in(as_carried(cell))]
    return bool(units) and all(unit and (unit.power or unit.kind not in ("", "money")) for unit in units)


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
        item = item.value if isinstance(item, Measured) else item
        if isinstance(item, Real | Decimal) and not is_blank(item):
            yield float(item)
        elif isinstance(item, str):
            with suppress(ModelgenError):
                if not (number := read_number(item, mark)).is_percent:
                    yield number.value


def is_figure(cell: object) -> bool:
    """Whether a filled cell is a value and no mere text. The 000 of "₹ '000" is a scale."""
    if not isinstance(cell, str):
        return True
    return unit_of(cell.strip()) is not None and any(map(str.isdigit, with_thousands_in_words(cell)))
