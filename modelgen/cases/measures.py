"""Units in words, as in a header, a title or a number format, set against an input's own unit."""

import re
from collections.abc import Iterator

from modelgen.cases.numbers import Unit, read_unit

MONEY = "{currency}"

_THOUSANDS = re.compile(r"(?<![\d.,])['’]?000s?\b|(?:(?<=\bin )|(?<=\b[x×] )|(?<=[(x×]))1[.,' ]?000\b(?![.,]\d)", re.I)
_FILLER = re.compile(r"\b(?:in|of)\b|[()\[\]]|/-", re.I)
_YEARLY = re.compile(r"(?:/ *|\b(?:per|pro|an?) +)(?:year|yr|annum|jahr|a|y)\b\.?|\bp\.? ?a\b\.?", re.I)
_PER = re.compile(r"/|\bper\b", re.I)
_YEARS = re.compile(r"\b(?:years|yrs?|jahre?)\b\.?")
_WORD = re.compile(r"[a-z]{0,2}\$[a-z]*|[a-z]*[€£₹][a-z]*|[\w\u0900-\u097f]+|[^\s.]", re.I)
_KINDS = {
    "price of energy": re.compile(r"(?:/|\bper\b) *(?:[kmgt]?wh|unit)\b|\b(?:ct|cents?|paise|paisa|pence)\b|¢"),
    "price of power": re.compile(r"(?:/|\bper\b) *[kmg]?wp?\b"),
    "energy": re.compile(r"\b(?:[kmgt]wh|mus?|[mgt]j)\b"),
    "power": re.compile(r"\b[kmg]wp?\b"),
    "time": re.compile(r"\b(?:months|years)\b"),
    "share": re.compile(r"%|\b(?:percent|prozent|bps)\b"),
}
_STATES = ("TN", "MN")  # Tamil Nadu and Minnesota, not trillions and millions.


def header_unit(text: str) -> Unit | None:
    """As `read_unit`, but a bare m or L in a header may as well be metres or litres."""
    return None if text.lower() in ("m", "mm", "l", "k", "b") else read_unit(text)


def split_unit(text: str) -> list[str]:
    """What is counted, and then what it is counted per: "Rs. in lakhs/MW" gives "Rs. lakhs" and "MW"."""
    plain = _FILLER.sub(" ", _THOUSANDS.sub(" thousand", text))
    return [" ".join(part.split()) for part in _PER.split(plain)]


def scale_within(text: str, own: str) -> str | None:
    """The scale that a unit adds to an input's own, such as "cr" or "%". None if it is another unit altogether."""
    amount, *per = split_unit(_YEARS.sub("year", _YEARLY.sub("", text).lower()))
    own_amount, *own_per = split_unit(_YEARS.sub("year", _YEARLY.sub("", own).lower()))
    if own_amount not in (MONEY, "%"):
        amount = re.sub(rf"(?:^| ){re.escape(own_amount)}$", "", amount)
    unit = read_unit(amount) if own_amount == MONEY else header_unit(amount)
    if unit is None or (unit.is_percent and own_amount not in ("%", "")):
        return None
    if unit.is_indian and (per, own_per) == (["unit"], ["kwh"]):  # In India a unit is a kWh.
        per = own_per
    if per and per != own_per:
        return None
    return "%" if unit.power == -2 else amount if unit.power else ""


def power_of(scale: str) -> int:
    return unit.power if (unit := read_unit(scale)) else 0


def is_unit(text: str) -> bool:
    """Whether the text is a scale or a measure and nothing else, such as "(Rs Cr)" or "in GWh a year"."""
    words = _WORD.findall(" / ".join(split_unit(_YEARLY.sub("", text))))
    return all(map(_is_unit_word, words)) and kind_of(" ".join(words)) is not None


def kind_of(unit: str) -> str | None:
    """What a unit measures, where a table could give it in another size."""
    if kind := next((kind for kind, pattern in _KINDS.items() if pattern.search(unit.lower())), None):
        return kind
    scale = header_unit(split_unit(unit)[0])
    return "amount" if scale and scale.power and unit not in _STATES else None


def units_stated(text: str) -> Iterator[str]:
    """The units that a title or a note gives for other numbers: "₹ lakh", but not the MW of "50 MW each"."""
    words = _WORD.findall(_THOUSANDS.sub(" thousand", text))
    start = 0
    for end, word in enumerate([*words, ""]):
        if word and _is_unit_word(word):
            continue
        run, before = words[start:end], words[start - 1] if start else ""
        start = end + 1
        if not kind_of(unit := " ".join(run)):
            continue
        first = read_unit(run[0])
        has_currency = bool(first and first.currency and len(run) > 1)
        is_quantity = before[-1:].isdigit()
        if has_currency or before.lower() in ("in", "en") or not (is_quantity or word[:1].isalnum()):
            yield unit


def _is_unit_word(word: str) -> bool:
    return word.lower() in ("/", "per") or bool(kind_of(word)) or read_unit(word) is not None
