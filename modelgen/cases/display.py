"""The settings of a case that change only how its workbook is shown."""

import re
from collections.abc import Collection

from modelgen.errors import ModelgenError, did_you_mean, listed
from modelgen.language.figures import MONEY_UNITS

DISPLAY_SETTINGS = ("money_unit", "start_year", "rivals")
_SHORT_UNITS = {"cr": "crore", "lac": "lakh", "k": "thousand", "m": "million", "mn": "million", "bn": "billion"}
_YEAR = re.compile(r"(FY ?)?((?:19|2[01])\d\d)(?: ?[-–/] ?(\d\d|\d{4}))?", re.IGNORECASE)


def read_display_setting(key: str, raw: object, place: str) -> str | tuple[str, ...]:
    if key == "rivals":
        return _rivals(raw, place)
    return _money_unit(raw, place) if key == "money_unit" else _start_year(raw, place)


def require_known_rivals(rivals: Collection[str], scenarios: Collection[str], place: str) -> None:
    for name in rivals:
        if name not in scenarios:
            hint = did_you_mean(name, scenarios) or f" It has {listed(list(scenarios))}."
            raise ModelgenError(f'{place}: rivals names "{name}", which is no scenario of this case.{hint}')


def _money_unit(raw: object, place: str) -> str:
    """Empty for "auto": the unit then suits the size of the figures."""
    word = str(raw).strip().casefold().removesuffix("s")
    word = _SHORT_UNITS.get(word, word)
    if word in ("auto", ""):
        return ""
    if word not in MONEY_UNITS:
        options = listed([f'"{unit}"' for unit in ("auto", *MONEY_UNITS)], "or")
        raise ModelgenError(f'{place} is "{raw}".{did_you_mean(word, MONEY_UNITS)} It must be {options}.')
    return word


def _start_year(raw: object, place: str) -> str:
    """Such as "2027", or "FY2028" for the financial year that ends in 2028. Empty leaves the years as numbers."""
    typed = f"{raw:g}" if isinstance(raw, float) else str(raw).strip()
    if not typed:
        return ""
    if found := _YEAR.fullmatch(typed):
        financial, year, ending = found.groups()
        if not ending:
            return f"FY{year}" if financial else year
        if str(int(year) + 1).endswith(ending):
            return f"FY{int(year) + 1}"
    raise ModelgenError(
        f'{place} is "{raw}". Write a calendar year, such as 2027, or a financial year, such as "2027-28" or "FY2028".'
    )


def _rivals(raw: object, place: str) -> tuple[str, ...]:
    names = [name.strip() for name in raw.split(",") if name.strip()] if isinstance(raw, str) else raw
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise ModelgenError(f'{place} must list scenarios by name, as in ["base", "offer-b"], or be [] for no ranking.')
    if len(set(names)) == 1:
        raise ModelgenError(f'{place} names only "{names[0]}". Name two scenarios or more, or write [] for no ranking.')
    return tuple(dict.fromkeys(names))
