"""Every word and symbol that is known as part of a unit, in lower case: scales, currencies and measures."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

MONEY, SHARE = "money", "a share"
ENERGY, POWER, MASS, VOLUME, LENGTH, AREA = "energy", "power", "mass", "volume", "length", "area"
# A month has no fixed number of days, so these two are not converted into each other.
MONTHS, DAYS = "time in months or years", "time in hours or days"


class Measure(NamedTuple):
    """What a word measures, and how many of that kind's base unit it is: MWh is 1,000 of energy."""

    kind: str
    size: Fraction = Fraction(1)


def _powers(words_by_power: dict[int, str]) -> dict[str, int]:
    return {word: power for power, words in words_by_power.items() for word in words.split()}


def _measures(kind: str, words_by_size: dict[str, str]) -> dict[str, Measure]:
    return {word: Measure(kind, Fraction(size)) for size, words in words_by_size.items() for word in words.split()}


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


INDIAN_SCALES = _powers({5: "l lac lacs lakh lakhs लाख", 7: "cr crs crore crores करोड़ करोड"})
SCALES = INDIAN_SCALES | _powers(
    {
        0: "x × times",
        3: "k thousand thousands tsd tausend हजार हज़ार",
        6: "m mm mn mln mio million millions millionen millones",
        9: "b bn bln mrd billion billions milliarde milliarden milliard milliards",
        12: "tn trillion trillions",
    }
)
PERCENTS = _powers({-2: "% pct percent prozent", -3: "‰", -4: "bp bps"})

RUPEES = _words("₹ ₨ rs re inr rupee rupees paisa paise रु रू")
EUROS = _words("€ eur euro euros")
_CURRENCY_SIGNS = _words("$ £ ¥ ₩ ₽ ₺ ₪ ₫ ₦ ₱ ฿ ₴ ৳ us$ a$ au$ c$ ca$ nz$ hk$ s$ r$ mx$ nt$")
_CURRENCY_NAMES = _words(
    "dollar dollars r rp rm kr zł kč fr usd gbp jpy cny rmb chf aud cad nzd sgd hkd sek nok dkk pln czk huf ron try "
    "rub uah brl mxn clp cop ars zar ngn kes egp mad aed sar qar ils pkr bdt lkr npr idr myr thb vnd php krw twd"
)
CENTS = _words("¢ ct cent cents paisa paise pence")
# Where these are written, a point groups thousands.
CONTINENTAL = EUROS | _words(
    "r$ ₺ ₫ ₽ rp kr zł kč sek nok dkk pln czk huf ron try rub brl clp cop ars idr vnd tsd tausend mio millionen mrd"
)
CURRENCIES = RUPEES | EUROS | CENTS | _CURRENCY_SIGNS | _CURRENCY_NAMES

# Energy is counted in kWh, of 3,600 kJ. The calorie and the Btu are those of the International Steam Tables.
MEASURES = {
    **_measures(ENERGY, {"1e-3": "wh", "1": "kwh", "1e3": "mwh", "1e6": "gwh mu mus", "1e9": "twh"}),
    **_measures(ENERGY, {"1/3600": "kj", "10/36": "mj", "10000/36": "gj", "10000000/36": "tj"}),
    **_measures(ENERGY, {"0.001163": "kcal", "1163": "gcal"}),
    **_measures(ENERGY, {"105505585262/360000000000000": "btu", "105505585262/360000000": "mmbtu"}),
    **_measures(POWER, {"1e-3": "w wp watt watts", "1": "kw kwp kwe kilowatt kilowatts"}),
    **_measures(POWER, {"1e3": "mw mwp mwe megawatt megawatts", "1e6": "gw gwp gwe gigawatt gigawatts"}),
    **_measures(MONTHS, {"1": "month months mo monat monate", "3": "quarter quarters"}),
    **_measures(MONTHS, {"12": "year years y yr yrs annum jahr jahre"}),
    **_measures(DAYS, {"1/24": "h hr hrs hour hours", "1": "day days tag tage", "7": "week weeks"}),
    **_measures(MASS, {"1": "kg", "1e3": "t tonne tonnes"}),
    **_measures(VOLUME, {"1": "litre litres liter liters", "1e3": "m3 m³"}),
    **_measures(LENGTH, {"1": "metre metres meter meters", "1e3": "km"}),
    **_measures(AREA, {"1": "m2 m²", "1e4": "ha hectare hectares"}),
}

# Sheets show these in a column of units too, but they have no size that could be converted.
_SIZELESS = _words("# unit units ton tons kwth mwth gwth kwhth mwhth flag factor index ratio date number count")
_JOINERS = _words("per p.a pa")
# Alone in a cell, these are likelier to be a label: COP is a heat pump's, and R is a rate.
_ALSO_LABELS = _words("b r re rp rm fr try mad cop ron sar php cad ct mu mo tag ha tn quarter quarters week weeks")
_UNIT_WORDS = frozenset({*SCALES, *PERCENTS, *CURRENCIES, *MEASURES, *_SIZELESS, *_JOINERS}) - _ALSO_LABELS
_WORD = re.compile(r"(?<![\d.,])['’]?000s?\b|p\.a\b|[a-z]{0,2}\$|m[23²³]|[^\W\d_]+|[\u0900-\u097f]+|[^-\s/·*.()\[\]]")
_MOST_WORDS = 6


def words_in(text: str) -> list[str]:
    """The words and symbols of a text, with '000 as "thousand", and kEUR or MUSD as a scale and a currency."""
    words = _WORD.findall(text.lower().replace("t€", "k€"))
    return [part for word in words for part in (("thousand",) if "000" in word else unfused(word))]


def unfused(word: str) -> tuple[str, ...]:
    """kEUR, MUSD, m$ and TEUR are a scale and a currency in one word."""
    if word[1:] in ("eur", "usd", "gbp", "chf", "inr", "$") and word[0] in "kmt":
        return word[0].replace("t", "k"), word[1:]
    return (word,)


def is_unit_word(word: str) -> bool:
    return word.lower() in _UNIT_WORDS


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    """Whether a cell's text is a unit and nothing else, such as "Rs Cr", "[$/MWh]", "% p.a." or "flag"."""
    words = words_in(text)
    if "of" in words and words[words.index("of") - 1] not in SCALES:  # "millions of $", but not "Number of days"
        return False
    named = [word for word in words if word not in ("in", "a", "of")]
    return bool(named) and len(words) <= _MOST_WORDS and all(word in _UNIT_WORDS for word in named)


def scale_in(text: str) -> float | None:
    """The scale that a label or a title names: 1e7 for "Capex (₹ Cr)". A lone m or k counts only beside a currency."""
    words = words_in(text)
    for at, word in enumerate(words):
        is_beside_currency = not CURRENCIES.isdisjoint(words[max(at - 1, 0) : at + 2])
        if SCALES.get(word) and ((len(word) > 1 and word != "tn") or is_beside_currency):
            return 10.0 ** SCALES[word]
    return None
