"""Reading one input's value, however it was typed, and holding it to the input's limits."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Real
from typing import Any

from modelgen.cases.numbers import DecimalMark, decimal_mark_of, quoted, read_number, read_switch, split_list
from modelgen.errors import ModelError, ModelgenError, did_you_mean, listed
from modelgen.language.inputs import Choice, Input, InputValue, Switch, Yearly
from modelgen.language.units import Limits, Unit
from modelgen.limits import MAX_MAGNITUDE, MAX_YEARS

# Percent of a total investment spent in each year of building, as the lectures spread it.
STANDARD_SPREADS = {1: (100,), 2: (50, 50), 3: (30, 45, 25), 4: (17, 32, 26, 25), 5: (4, 14, 32, 36, 14)}
_SPREAD = re.compile(r"(.+?)\s+over\s+(\S+)\s+years?", re.IGNORECASE)
_EMPTY = ("", "none", "n/a")


def read_input(declared: Input, raw: object, place: str, mark: DecimalMark | None = None) -> InputValue:
    """`place` starts any message, as in "wind.toml: inputs.discount_rate"."""
    raw = raw.tolist() if hasattr(raw, "tolist") else raw
    if declared.optional and (raw is None or (isinstance(raw, str) and raw.strip().casefold() in _EMPTY)):
        return () if isinstance(declared, Yearly) else None
    if isinstance(declared, Switch):
        return _switch(raw, place)
    if isinstance(declared, Choice):
        return _choice(declared, raw, place)
    if isinstance(declared, Yearly):
        return _entries(declared, raw, place, mark)
    return read_figure(raw, declared.unit, declared.limits, place, mark)


def read_figure(raw: object, unit: Unit, limits: Limits, place: str, mark: DecimalMark | None = None) -> float:
    number, as_percent = _number(raw, place, mark)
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
    scale, sign = (100, "%") if unit.percent else (1, "")
    return listed([f"{words} {limit * scale:.12g}{sign}" for words, limit in named.items() if limit is not None])


def decimal_mark_among(typed: Iterable[tuple[Input, object]], place: str) -> DecimalMark | None:
    """The decimal mark that these values, taken together, settle."""
    texts = []
    for declared, raw in typed:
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


def _number(raw: object, place: str, mark: DecimalMark | None) -> tuple[float, bool]:
    if isinstance(raw, str):
        with placed(place):
            return read_number(raw, mark)
    if isinstance(raw, bool) or not (isinstance(raw, Real) or hasattr(raw, "as_tuple")):
        kind = "a list" if isinstance(raw, list | tuple) else "empty" if raw is None else quoted(str(raw))
        raise ModelgenError(f'{place} is {kind}, but it takes one number. Write it as 1200, 0.15 or "15%".')
    whole_and_huge = isinstance(raw, int) and abs(raw) > MAX_MAGNITUDE
    number = math.inf if whole_and_huge else float(raw)  # type: ignore[arg-type]
    if not math.isfinite(number):
        raise ModelgenError(f"{place} is not a finite number. Write an ordinary one, of at most {MAX_MAGNITUDE:g}.")
    return number, False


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


def _entries(declared: Yearly, raw: Any, place: str, mark: DecimalMark | None) -> tuple[float, ...]:
    if isinstance(raw, str) and (spread := spread_in(raw)):
        raw = spread
    if isinstance(raw, Mapping):
        return _spread(declared, raw, place, mark)
    if isinstance(raw, str):
        with placed(place):
            raw = split_list(raw, mark)
    items = raw if isinstance(raw, list | tuple) else [raw]
    if len(items) > MAX_YEARS:
        raise ModelgenError(f"{place} has {len(items):,} entries, past the limit of {MAX_YEARS:,}. Shorten it.")
    if not items and declared.required:
        raise ModelgenError(f"{place} is an empty list. Give it at least one entry.")
    unit, limits = declared.unit, declared.limits
    return tuple(read_figure(item, unit, limits, f"{place}[{index}]", mark) for index, item in enumerate(items))


def spread_in(text: str) -> Mapping[str, object] | None:
    if found := _SPREAD.fullmatch(text.strip()):
        return {"total": found[1], "years": found[2]}
    pairs = re.findall(r"""(\w+)\s*=\s*["']?(.+?)["']?\s*(?:,\s*(?=\w+\s*=)|}$)""", text.strip())
    return dict(pairs) if text.lstrip().startswith("{") else None


def _spread(declared: Yearly, raw: Mapping[str, object], place: str, mark: DecimalMark | None) -> tuple[float, ...]:
    if set(raw) != {"total", "years"}:
        raise ModelgenError(f'{place} must be a list, or a total to spread: {{ total = "862.5 Cr", years = 3 }}.')
    amount = read_figure(raw["total"], declared.unit, declared.limits, f"{place}.total", mark)
    whole = Unit("years", whole=True)
    years = read_figure(raw["years"], whole, Limits(at_least=1, at_most=len(STANDARD_SPREADS)), f"{place}.years", mark)
    return tuple(amount * percent / 100 for percent in STANDARD_SPREADS[int(years)])
