"""The settings of a case that are not inputs: its title, currency, grouping, horizon and scenario names."""

from collections.abc import Collection
from typing import Any

from modelgen.cases.display import DISPLAY_SETTINGS, read_display_setting
from modelgen.cases.values import read_figure
from modelgen.errors import ModelgenError, did_you_mean
from modelgen.language.figures import LARGE_UNITS
from modelgen.language.units import YEARS, Limits
from modelgen.limits import MAX_NAME_LENGTH, MAX_TEXT_LENGTH, MAX_YEARS

SETTINGS = ("title", "description", "currency", "grouping", "horizon", *DISPLAY_SETTINGS)
_MAX_CURRENCY_LENGTH = 12


def read_setting(key: str, raw: object, place: str) -> Any:
    if key in DISPLAY_SETTINGS:
        return read_display_setting(key, raw, place)
    if key == "horizon":
        return read_figure(raw, YEARS, Limits(at_least=1, at_most=MAX_YEARS), place)
    if not isinstance(raw, str):
        raise ModelgenError(f"{place} must be text. Put it in quotes.")
    if key == "grouping":
        if raw.strip().casefold() not in LARGE_UNITS:
            raise ModelgenError(
                f'{place} is "{raw}".{did_you_mean(raw, LARGE_UNITS)} It must be "indian" or "western".'
            )
        return raw.strip().casefold()
    longest = _MAX_CURRENCY_LENGTH if key == "currency" else MAX_TEXT_LENGTH
    if len(raw) > longest:
        raise ModelgenError(f"{place} has {len(raw):,} characters, past the limit of {longest:,}. Shorten it.")
    return _printable(raw, place, allowed="" if key == "currency" else "\n\t")


def scenario_name(name: str, taken: Collection[str], place: str) -> str:
    if not name.strip() or len(name) > MAX_NAME_LENGTH:
        raise ModelgenError(f"{place}: a scenario's name must have 1 to {MAX_NAME_LENGTH} characters. Rename it.")
    if name in taken:
        raise ModelgenError(f'{place}: "{name}" is the name of the scenario under [inputs]. Give this one another.')
    return _printable(name, f"{place}: a scenario's name")


def line_name(name: object, place: str) -> str:
    if not isinstance(name, str) or not name.strip() or len(name) > MAX_NAME_LENGTH:
        raise ModelgenError(f'{place} needs a name of 1 to {MAX_NAME_LENGTH} characters, as in name = "Land lease".')
    return _printable(name.strip(), f"{place}: its name")


def _printable(text: str, place: str, allowed: str = "") -> str:
    for character in text:
        if (
            (character < " " and character not in allowed)
            or "\ud800" <= character <= "\udfff"
            or character in "\ufffe\uffff"
        ):
            raise ModelgenError(f"{place} holds the unprintable character {character!a}, which no cell can. Remove it.")
    return text
