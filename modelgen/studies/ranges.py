"""Several values of one input, typed as a range or as a list."""

import re
from collections.abc import Iterable
from decimal import Decimal

from modelgen import limits
from modelgen.cases.lists import require_own_scales, split_list
from modelgen.cases.numbers import Notation, factor_of, read_measure
from modelgen.cases.text import quoted
from modelgen.cases.values import label_of, placed
from modelgen.errors import ModelgenError
from modelgen.language.units import NUMBER, Unit


def sweep(raw: object, place: str, unit: Unit = NUMBER) -> list[object]:
    """The values of "FROM:TO:STEP", of "3; 4; 6" or of a sequence, each still to be read as an input."""
    if not isinstance(raw, str):
        values = list(raw) if isinstance(raw, Iterable) else [raw]
    elif ":" in raw:
        values = _steps(raw, place, label_of(unit))
    else:
        with placed(place):
            values = list(split_list(raw) if re.search(r"\d|;", raw) else re.split(r",\s*", raw))
            require_own_scales(values, label_of(unit), Notation())
    if not values or values == [""]:
        raise ModelgenError(f'{place} has no values. Give a range, as in 3:5:0.5, or values, as in "3; 4; 6".')
    return values


def _steps(text: str, place: str, own_unit: str) -> list[object]:
    if text.count(":") != 2:
        raise ModelgenError(f"{place} is {quoted(text)}. Write a range as FROM:TO:STEP, as in 3:5:0.5.")
    with placed(place):
        parts = [part.strip() for part in text.split(":")]
        numbers = [read_measure(part, own_unit, Notation()) for part in parts]
        factors = {factor_of(part, own_unit, Notation()) for part, one in zip(parts, numbers, strict=True) if one.value}
    if len({number.is_percent for number in numbers if number.value}) > 1:
        raise ModelgenError(f"{place} is {quoted(text)}. Give all three numbers a % sign, or none.")
    if None in factors and factors - {None, 1}:
        raise ModelgenError(f"{place} is {quoted(text)}. Give all three numbers their scale or unit, or none.")
    # In decimals, 0.1:0.3:0.1 ends on 0.3.
    first, last, step = (Decimal(repr(number.value)) for number in numbers)
    if not step or (last - first) / step < 0:
        raise ModelgenError(f"{place} is {quoted(text)}, whose step never leads from its start to its end. Mend it.")
    count = int((last - first) / step) + 1
    if count > limits.MAX_TABLE_ROWS:
        raise ModelgenError(f"{place} has more than {limits.MAX_TABLE_ROWS:,} values. Take a larger step.")
    values = (first + index * step for index in range(count))
    return [f"{float(value * 100)!r}%" if numbers[2].is_percent else float(value) for value in values]
