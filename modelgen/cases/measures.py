"""Units as people type them, such as "Rs lakh/MW" or "% p.a.", and their conversion into an input's own unit."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from modelgen.cases import unit_words as words
from modelgen.cases.text import quoted, tidy
from modelgen.cases.unit_words import DAYS, ENERGY, MEASURES, MONEY, MONTHS, SHARE, Measure
from modelgen.errors import ModelgenError

_THOUSANDS = re.compile(r"(?<![\d.,])'?000s?\b|(?:(?<=\bin )|(?<=\b[x×] )|(?<=[(x×]))1[.,' ]?000\b(?![.,]\d)", re.I)
_FILLER = re.compile(r"\b(?:in|of)\b|[()\[\]]|/-")
_YEARLY = re.compile(r"(?:/ *|\b(?:per|pro) +)a\b\.?|\bp\.? ?a\b\.?|\b(?:yearly|annually)\b")
_PER = re.compile(r"/|\b(?:per|pro|an?(?= +(?:year|yr|quarter|month|week|day|hour)))\b")
_WORD = re.compile(r"([a-z]{0,2}\$|m[23²³]|[a-z][a-złč]*|[\u0900-\u097f]+)\.?|(\S)")
_KNOWN_KINDS = {MONEY, SHARE, *(measure.kind for measure in MEASURES.values())}
# Without a currency these may as well be metres, litres and so on.
_LETTERS = ("m", "mm", "l", "k", "b")
_PURE_NUMBERS = ("", "number", "ratio", "factor", "flag", "text", "switch", "choice")
_A_YEAR, _A_KWH, _A_UNIT = MEASURES["year"], MEASURES["kwh"], Measure("unit")


class TypedUnit(NamedTuple):
    """Rs lakh/MW has a `power` of 5, `counts` money, and is `per` MW. An unknown word is a kind of its own."""

    power: int = 0
    counts: Measure | None = None
    per: tuple[Measure, ...] = ()
    words: tuple[str, ...] = ()

    @property
    def is_percent(self) -> bool:
        return self.counts is not None and self.counts.kind == SHARE

    @property
    def is_money(self) -> bool:
        return self.counts is not None and self.counts.kind == MONEY

    @property
    def is_indian(self) -> bool:
        return any(word in words.RUPEES or word in words.INDIAN_SCALES for word in self.words)

    @property
    def is_known(self) -> bool:
        return all(measure.kind in _KNOWN_KINDS or measure == _A_UNIT for measure in self._measures)

    @property
    def is_scale(self) -> bool:
        """Whether it is at most a scale, a currency or a percent sign, which any number may be typed with."""
        return not self.per and (self.counts is None or self.counts in (Measure(MONEY), Measure(SHARE)))

    @property
    def kind(self) -> str:
        """Such as "money per energy". That something comes once a year is left out."""
        return " per ".join([self.counts.kind if self.counts else "", *(m.kind for m in self.per if m != _A_YEAR)])

    @property
    def _measures(self) -> tuple[Measure, ...]:
        return (self.counts, *self.per) if self.counts else self.per


NO_UNIT = TypedUnit()


def with_thousands_in_words(text: str) -> str:
    """Turns "₹ '000" into "₹ thousand"."""
    return _THOUSANDS.sub(" thousand", text.replace("’", "'"))


@lru_cache(maxsize=1024)
def read_unit(text: str, own: str = "") -> TypedUnit | None:
    """None if the words clash, as in "$ %". Where the input's `own` unit is m or l, that letter is no scale."""
    plain = _YEARLY.sub("/year", _FILLER.sub(" ", with_thousands_in_words(tidy(text)).replace("t€", "k€")))
    counted, *divisors = map(_words_of, _PER.split(plain))
    if counted in (["c"], ["p"]) and divisors:  # 5 c/kWh, 12p/kWh
        counted = ["cents"]
    if not all(divisors):
        return None
    per = tuple(map(_measure, divisors))
    if len(counted) == 1 and counted[0] in words.PERCENTS:
        return TypedUnit(words.PERCENTS[counted[0]], Measure(SHARE), per, tuple(counted))
    letter = tidy(own).partition("/")[0].strip()
    currencies = [word for word in counted if word in words.CURRENCIES]
    scales = [word for word in counted if word in words.SCALES and not (word == letter and word in _LETTERS)]
    others = [word for word in counted if word not in currencies and word not in scales]
    powers = [words.SCALES[word] for word in scales]
    if (len(powers) > 1 and powers not in ([3, 7], [5, 7])) or any(word in words.PERCENTS for word in others):
        return None
    if others:
        counts: Measure | None = _measure([*currencies, *others])
    else:
        size = Fraction(1) if words.CENTS.isdisjoint(currencies) else Fraction(1, 100)
        counts = Measure(MONEY, size) if currencies else None
    return TypedUnit(sum(powers), counts, per, tuple(counted))


def _words_of(text: str) -> list[str]:
    return [part for word, symbol in _WORD.findall(text) for part in words.unfused(word or symbol)]


def _measure(phrase: list[str]) -> Measure:
    name = " ".join(phrase)
    return MEASURES.get(name) or Measure(name.removesuffix("s") or name)


@lru_cache(maxsize=256)
def own_unit(label: str) -> TypedUnit:
    """An input's unit, from its label, such as "{currency}/kWh"."""
    if label in _PURE_NUMBERS:
        return NO_UNIT
    return read_unit(label.replace("{currency}", "$"), label) or TypedUnit(counts=Measure(label))


def heading_unit(text: str, own: str) -> TypedUnit | None:
    """The unit in a column's header, if it can be converted into the input's `own`."""
    unit, target = read_unit(text, own), own_unit(own)
    if unit is None or (unit.is_percent and not target.is_percent):
        return None
    if unit.power and tidy(text) in _LETTERS and not target.is_money:
        return None
    try:
        conversion(unit, own, text)
    except ModelgenError:
        return None
    return unit


def under_heading(unit: TypedUnit, heading: TypedUnit) -> TypedUnit | None:
    """A cell's unit, with what it leaves unsaid taken from its column's header. None if the two clash."""
    if unit.power and heading.power and unit.is_percent != heading.is_percent:
        return None
    names_a_measure = (unit.counts and not unit.is_money) or any(measure != _A_YEAR for measure in unit.per)
    if heading.power and not unit.power and names_a_measure:  # Is "5 kWh" under "million kWh" five, or five million?
        return None
    counts = heading.counts if heading.is_percent and not unit.is_money else unit.counts or heading.counts
    return TypedUnit(unit.power or heading.power, counts, unit.per or heading.per, unit.words + heading.words)


@lru_cache(maxsize=1024)
def _factor(unit: TypedUnit, own: str) -> Fraction | None:
    target = own_unit(own)
    counted, per = _counted_factor(unit, target), _per_factor(unit, target)
    if counted is None or per is None:
        return None
    # A bare number is in the input's own scale, if that has one. Shares are always held as fractions.
    own_power = target.power if (unit.power or unit.counts) and not target.is_percent else 0
    return counted * per * Fraction(10) ** (unit.power - own_power)


def conversion(unit: TypedUnit, own: str, typed: str) -> Fraction:
    """What a number in `unit` is multiplied by to be in the input's `own` unit. `typed` is quoted if it can't be."""
    if (factor := _factor(unit, own)) is None:
        raise ModelgenError(f"{quoted(typed)} {why_unconvertible(unit, own)}")
    return factor


def _counted_factor(unit: TypedUnit, target: TypedUnit) -> Fraction | None:
    if unit.counts is None or unit.is_percent:  # Whether an input takes a share is for its declaration to say.
        return Fraction(1)
    if target.counts is None or (unit.is_money and not target.is_known and not target.is_money):
        return Fraction(1) if unit.counts == Measure(MONEY) else None
    if unit.is_money and target.power and not unit.power:  # Is ₹5 for a cell in crores five rupees, or five crore?
        return None
    if not unit.is_money and target.kind != unit.kind:  # Energy is no heat rate, but money alone may be a price.
        return None if not unit.per and target.per != unit.per else _ratio(unit.counts, target.counts, unit)
    return _ratio(unit.counts, target.counts, unit)


def _per_factor(unit: TypedUnit, target: TypedUnit) -> Fraction | None:
    (typed_periods, typed_others), (own_periods, own_others) = _periods_apart(unit), _periods_apart(target)
    factor = Fraction(1)
    # An amount that states no period is one of a yearly row. A rate compounds, so its period is never converted.
    if typed_periods and typed_periods != (own_periods or [_A_YEAR]):
        if len(typed_periods) != 1 or len(own_periods) != 1 or target.is_percent:
            return None
        typed_others, own_others = [*typed_others, *typed_periods], [*(own_others * bool(typed_others)), *own_periods]
    if typed_others and len(typed_others) != len(own_others):
        return None
    for typed, own in zip(typed_others, own_others, strict=False):
        if (ratio := _ratio(typed, own, unit)) is None:
            return None
        factor /= ratio
    return factor


def _periods_apart(unit: TypedUnit) -> tuple[list[Measure], list[Measure]]:
    periods = [measure for measure in unit.per if measure.kind in (MONTHS, DAYS)]
    return periods, [measure for measure in unit.per if measure not in periods]


def _ratio(typed: Measure, own: Measure, unit: TypedUnit) -> Fraction | None:
    if typed == _A_UNIT and own.kind == ENERGY and (unit.is_indian or not unit.is_money):  # In India a unit is a kWh.
        typed = _A_KWH
    return typed.size / own.size if typed.kind == own.kind else None


def why_unconvertible(unit: TypedUnit, own: str) -> str:
    """The rest of a sentence that starts with what was typed."""
    target, label = own_unit(own), own.replace("{currency}", "money")
    if unknown := [m.kind for m in unit._measures if m.kind not in _KNOWN_KINDS and m not in target._measures]:
        cause = f"has {quoted(unknown[0])}, which is not a unit that can be converted here"
    elif _periods_apart(unit)[0] not in ([], [_A_YEAR], _periods_apart(target)[0]) or unit.kind == target.kind:
        cause = "is for another period" if unit.per else "leaves its scale in doubt"
    else:
        cause = f"measures {unit.kind.strip() if unit.counts else 'something ' + unit.kind.strip()}"
    if target == NO_UNIT:
        return f"{cause}, but this is a plain number. Write it with no unit."
    return f"{cause}, but this is in {label}. Give it in {label}, with or without that unit."
