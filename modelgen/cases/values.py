"""Reading one input's value, however it was typed, and holding it to the input's limits."""

import datetime
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from numbers import Real
from typing import Any

from modelgen.cases.dates import read_date
from modelgen.cases.lists import require_own_scales, split_list, spread_in
from modelgen.cases.numbers import DecimalMark, Notation, decimal_mark_of, read_measure, read_switch
from modelgen.cases.text import quoted
from modelgen.errors import ModelError, ModelgenError, did_you_mean, listed
from modelgen.language.dates import iso, serial
from modelgen.language.inputs import Choice, Input, InputValue, Switch, Yearly
from modelgen.language.units import Limits, Unit
from modelgen.limits import MAX_MAGNITUDE, MAX_PERIODS, MAX_YEARS

# Percent of a total investment spent in each year of building, as the lectures spread it.
STANDARD_SPREADS = {1: (100,), 2: (50, 50), 3: (30, 45, 25), 4: (17, 32, 26, 25), 5: (4, 14, 32, 36, 14)}
_YEAR_FIRST = re.compile(r"^\s*year\s*(?=\d)", re.IGNORECASE)
# The serial numbers of 1950 and 2300. Any other number, such as 2027 or 20270401, was not meant as one.
_PLAUSIBLE_SERIALS = range(18_264, 146_100)
_EMPTY = ("", "none", "n/a")


def read_input(declared: Input, raw: object, place: str, mark: DecimalMark | None = None) -> InputValue:
    """`place` starts any message, as in "wind.toml: inputs.discount_rate"."""
    return read_in_notation(declared, raw, place, Notation(mark))


def read_in_notation(declared: Input, raw: object, place: str, notation: Notation) -> InputValue:
    raw = raw.tolist() if hasattr(raw, "tolist") else raw
    if declared.optional and (raw is None or (isinstance(raw, str) and raw.strip().casefold() in _EMPTY)):
        return () if isinstance(declared, Yearly) else None
    if isinstance(declared, Switch):
        return _switch(raw, place)
    if isinstance(declared, Choice):
        return _choice(declared, raw, place)
    if isinstance(declared, Yearly):
        return _entries(declared, raw, place, notation)
    return figure_in_notation(raw, declared.unit, declared.limits, place, notation)


def read_figure(raw: object, unit: Unit, limits: Limits, place: str, mark: DecimalMark | None = None) -> float:
    return figure_in_notation(raw, unit, limits, place, Notation(mark))


def takes_numbers(declared: Input) -> bool:
    return not isinstance(declared, Choice | Switch) and not declared.unit.is_date


def is_setting(text: str, inputs: Iterable[Input]) -> bool:
    """Whether the text is a yes, a no, or an option of one of these inputs."""
    for declared in (each for each in inputs if isinstance(each, Choice | Switch)):
        with suppress(ModelgenError):
            read_input(declared, text, "")
            return True
    return False


def label_of(unit: Unit) -> str:
    """The unit that typed values are converted into. A share is in %, whatever a model calls it."""
    return "%" if unit.percent and "%" not in unit.label else unit.label


def figure_in_notation(raw: object, unit: Unit, limits: Limits, place: str, notation: Notation) -> float:
    number, as_percent = (_serial(raw, place), False) if unit.is_date else _number(raw, unit, place, notation)
    if as_percent and not unit.percent:
        instead = (
            f"Write {number:g}, if that is what you mean"
            if unit.label in ("ratio", "factor")
            else "Work out the amount"
        )
        raise ModelgenError(f"{place} is {raw}, but it is not a share or a rate. {instead}.")
    # 1 is a usual share, but far likelier to mean 1% than 100% in a rate.
    if unit.percent and not as_percent and (abs(number) > 1 or (abs(number) == 1 and limits.high > 1)):
        raise ModelgenError(
            f'{place} is {number:g}, which would be {number * 100:g}%. Write "{number:g}%" or {number / 100:g}.'
        )
    if problem := beyond_limits(number, unit, limits):
        raise ModelgenError(f"{place} {problem}")
    return int(number) if unit.whole else number


def beyond_limits(number: float, unit: Unit, limits: Limits) -> str | None:
    """The rest of a sentence that starts with the input's place; None if the number is fine."""

    def shown(figure: float) -> str:
        if unit.is_date and iso(figure):
            return iso(figure)
        return f"{figure * 100:.12g}%" if unit.percent else f"{figure:.15g}"

    if not abs(number) <= MAX_MAGNITUDE:
        return f"is {number:g}. Write an ordinary number, of at most {MAX_MAGNITUDE:g}."
    if unit.whole and number != math.floor(number):
        return f"is {shown(number)}, but it must be whole. Write {math.floor(number)} or {math.ceil(number)}."
    if not limits.admit(number):
        return f"is {shown(number)}. It must be {limits_in_words(unit, limits)}."
    return None


def limits_in_words(unit: Unit, limits: Limits) -> str:
    named = {"at least": limits.at_least, "above": limits.above, "at most": limits.at_most, "below": limits.below}
    if unit.is_date:
        named = dict(zip(("on or after", "after", "on or before", "before"), named.values(), strict=True))
        return listed([f"{words} {iso(limit)}" for words, limit in named.items() if limit is not None])
    scale, sign = (100, "%") if unit.percent else (1, "")
    return listed([f"{words} {limit * scale:.12g}{sign}" for words, limit in named.items() if limit is not None])


def decimal_mark_among(typed: Iterable[tuple[Input, object]], place: str) -> DecimalMark | None:
    """The decimal mark that these values, taken together, settle."""
    texts = []
    for declared, raw in (entry for entry in typed if takes_numbers(entry[0])):
        if isinstance(raw, Mapping | list | tuple):
            texts += [item for item in (raw.values() if isinstance(raw, Mapping) else raw) if isinstance(item, str)]
        elif isinstance(raw, str):
            texts += re.split(r"[;|]|,\s", raw) if not isinstance(declared, Yearly) or " " in raw or ";" in raw else []
    with placed(place):
        return decimal_mark_of(texts)


@contextmanager
def placed(place: str) -> Iterator[None]:
    """Puts a place before the message of an error that has none."""
    try:
        yield
    except ModelError:
        raise
    except ModelgenError as error:
        raise ModelgenError(f"{place}: {error}") from None


def _number(raw: object, unit: Unit, place: str, notation: Notation) -> tuple[float, bool]:
    if isinstance(raw, str):
        with placed(place):
            return read_measure(_YEAR_FIRST.sub("", raw) if unit.label == "year" else raw, label_of(unit), notation)
    if isinstance(raw, datetime.date | datetime.time | datetime.timedelta):
        raise ModelgenError(
            f"{place}: it holds the date or time {str(raw).removesuffix(' 00:00:00')}, but it takes one number. "
            "Excel can make a date of an entry such as 1.5 or 3-4: format the cell as a number and type it again."
        )
    if isinstance(raw, bool) or not (isinstance(raw, Real) or hasattr(raw, "as_tuple")):
        kind = "a list" if isinstance(raw, list | tuple) else "empty" if raw is None else quoted(str(raw))
        raise ModelgenError(f'{place} is {kind}, but it takes one number. Write it as 1200, 0.15 or "15%".')
    whole_and_huge = isinstance(raw, int) and abs(raw) > MAX_MAGNITUDE
    number = math.inf if whole_and_huge else float(raw)  # type: ignore[arg-type]
    if not math.isfinite(number):
        raise ModelgenError(f"{place} is not a finite number. Write an ordinary one, of at most {MAX_MAGNITUDE:g}.")
    return number, False


def _serial(raw: object, place: str) -> int:
    """A date as a spreadsheet holds it, which is also how a cell with no date format gives it."""
    digits = str(raw).strip().removesuffix(".0")
    if digits.isdecimal() and len(digits) < 7 and int(digits) in _PLAUSIBLE_SERIALS:
        return int(digits)
    with placed(place):
        return serial(read_date(raw))


def _switch(raw: object, place: str) -> bool:
    if isinstance(raw, Real) and raw in (0, 1):
        return bool(raw)
    with placed(place):
        return read_switch(str(raw))


def _choice(declared: Choice, raw: object, place: str) -> str:
    def plain(words: object) -> str:
        return re.sub(r"[\s_-]+", "", str(words).casefold())

    for option in declared.options:
        if plain(option) == plain(raw):
            return option
    options = listed([f'"{option}"' for option in declared.options], "or")
    raise ModelgenError(
        f"{place} is {quoted(str(raw))}.{did_you_mean(str(raw), declared.options)} It must be {options}."
    )


def _entries(declared: Yearly, raw: Any, place: str, notation: Notation) -> tuple[float, ...]:
    if isinstance(raw, str) and (spread := spread_in(raw)):
        raw = spread
    if isinstance(raw, Mapping):
        return _spread(declared, raw, place, notation)
    if isinstance(raw, str):
        with placed(place):
            raw = split_list(raw, notation.mark)
    items = raw if isinstance(raw, list | tuple) else [raw]
    most = declared.entries or (MAX_YEARS if declared.counts_years else MAX_PERIODS)
    if len(items) > most:
        raise ModelgenError(f"{place} has {len(items):,} entries, past the limit of {most:,}. Shorten it.")
    if not items and declared.required:
        raise ModelgenError(f"{place} is an empty list. Give it at least one entry.")
    unit, limits = declared.unit, declared.limits
    entries = tuple(
        figure_in_notation(item, unit, limits, f"{place}[{index}]", notation) for index, item in enumerate(items)
    )
    if len(items) > 1:
        with placed(place):
            require_own_scales(items, label_of(unit), notation)
    return entries


def _spread(declared: Yearly, raw: Mapping[str, object], place: str, notation: Notation) -> tuple[float, ...]:
    if set(raw) != {"total", "years"}:
        raise ModelgenError(f'{place} must be a list, or a total to spread: {{ total = "862.5 Cr", years = 3 }}.')
    amount = figure_in_notation(raw["total"], declared.unit, declared.limits, f"{place}.total", notation)
    whole = Unit("years", whole=True)
    years = figure_in_notation(
        raw["years"], whole, Limits(at_least=1, at_most=len(STANDARD_SPREADS)), f"{place}.years", Notation()
    )
    return tuple(amount * percent / 100 for percent in STANDARD_SPREADS[int(years)])
