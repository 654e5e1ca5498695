"""Numbers as people read them."""

import math
import re
from typing import Literal

from modelgen.language.dates import iso
from modelgen.language.units import Unit

Grouping = Literal["western", "indian"]
NOT_AVAILABLE_TEXT = "n/a"
LARGE_UNITS: dict[Grouping, tuple[tuple[float, str], tuple[float, str]]] = {
    "western": ((1e6, "million"), (1e9, "billion")),
    "indian": ((1e5, "lakh"), (1e7, "crore")),
}
MONEY_UNITS = {"whole": 1.0, "thousand": 1e3, "lakh": 1e5, "million": 1e6, "crore": 1e7, "billion": 1e9}


def grouped(number: float, decimals: int, grouping: Grouping = "western") -> str:
    digits = f"{abs(number):,.{decimals}f}"
    if grouping == "indian":
        whole, point, fraction = digits.replace(",", "").partition(".")
        digits = re.sub(r"(\d)(?=(\d\d)*\d{3}$)", r"\1,", whole) + point + fraction
    return "−" + digits if number < 0 and digits.strip("0.,") else digits


def figure(value: object, unit: Unit, grouping: Grouping = "western", decimals: int | None = None) -> str:
    """Any value of an input, row or result as text."""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, list | tuple):
        return "[" + "; ".join(figure(item, unit, grouping, decimals) for item in value) + "]"
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return NOT_AVAILABLE_TEXT
    if not isinstance(value, int | float):
        return str(value)
    if unit.is_date:
        return iso(value) or grouped(value, 0)
    decimals = unit.decimals if decimals is None else decimals
    return grouped(value * 100, decimals) + "%" if unit.percent else grouped(value, decimals, grouping)


def exact_figure(value: object, unit: Unit, grouping: Grouping = "western") -> str:
    """Like `figure`, with money to the paisa or cent."""
    return figure(value, unit, grouping, 2 if unit.is_money else None)
