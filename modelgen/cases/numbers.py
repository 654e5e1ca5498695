"""Numbers, switches and lists as people type them. Errors give the cause and the fix; callers add the place."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple

from modelgen.cases.unit_words import CENTS, CURRENCIES, INDIAN_SCALES, PERCENTS, RUPEES, SCALES, unfused
from modelgen.errors import ModelgenError

__all__ = ["DecimalMark", "Number", "decimal_mark_of", "read_number", "read_switch", "split_list"]

DecimalMark = Literal[".", ","]


class Number(NamedTuple):
    """A number, already scaled: "15%" is Number(0.15, is_percent=True)."""

    value: float
    is_percent: bool


class Unit(NamedTuple):
    """What the words and symbols around the digits say."""

    power: int = 0
    is_percent: bool = False
    currency: str = ""
    is_indian: bool = False


def _words(text: str) -> list[str]:
    return text.split()


_YES = _words("yes y true on 1 1.0 1,0 1.00 1,00 wahr ja vrai oui si sí verdadero vero sim हाँ हां")
_NO = _words("no n false off 0 0.0 0,0 0.00 0,00 falsch nein faux non falso não nee नहीं")

# Not NFKC, which would turn 10² into 102.
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣－", "-")
    | dict.fromkeys("\t\u00a0\u2002\u2003\u2007\u2008\u2009\u200a\u202f\u3000", " ")
    | dict.fromkeys("\u200b\u200e\u200f\u202a\u202c\u2060\ufeff", "")
    | {"’": "'", "ʼ": "'", "％": "%", "＋": "+", "．": ".", "，": ",", "￥": "¥", "\u095c": "ड़", "\u095b": "ज़"}
)
_MARKS: tuple[DecimalMark, ...] = (".", ",")
_NO_UNIT = Unit()
_LONGEST = 400
_PLAIN = re.compile(r"[-+]?[0-9]+(?:\.[0-9]+)?")
# A point straight after a letter ends an abbreviation: Rs.500 is not half a rupee.
_PARTS = re.compile(r"(\D*?)((?:(?<![^\s\-+($€£¥₹])[.,])?\d(?:[\d.,' ]*\d)?)\.?(?:e([-+]?\d{1,4}))?(\D*)")
_NO_CENTS = re.compile(r"(?<=\d)([.,])--?(?=\D*$)")
_ACCOUNTING_ZERO = re.compile(r"[$€£¥₹] *-|- *[$€£¥₹]")
_SIGNS = re.compile(r"[-+()]")
_WORDS = re.compile(r"([a-z]{0,2}\$|[a-z][a-złč]*|[\u0900-\u097f]+)\.?|(\S)")
_GROUPED = re.compile(r"(?!0)\d{1,3}([.,' ])(?:(?:\d{3}\1)*|(?:\d{2}\1)*)\d{3}")
_LEADING_ZERO = re.compile(r"0\d")


class _Typed(NamedTuple):
    """A number taken apart. Its digits have one reading, or two that hang on the decimal mark."""

    readings: dict[DecimalMark, str]
    power: int
    unit: Unit
    ends_in_euros: bool

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1


def read_number(text: str, decimal_mark: DecimalMark | None = None) -> Number:
    """Read "15%", "₹ 2,25,00,000" or "(1.234,56)". The mark decides only what can be read both ways."""
    if decimal_mark != "," and len(text) < 30 and _PLAIN.fullmatch(text):
        return Number(float(text) + 0.0, False)
    typed = _take_apart(text)
    if typed is None:
        raise ModelgenError(_why_not_a_number(text))
    if typed.is_ambiguous:
        digits = typed.readings[decimal_mark or _customary_mark(text, typed)]
    else:
        digits = next(iter(typed.readings.values()))
    # Scaling the text, not the float, rounds once: 7.1% is exactly 0.071.
    value = float(f"{digits}e{typed.power}")
    if math.isinf(value):
        raise ModelgenError(f"{quoted(text)} is too large to calculate with. Check its exponent.")
    return Number(value + 0.0, typed.unit.is_percent)


def decimal_mark_of(texts: Iterable[str]) -> DecimalMark | None:
    """The mark that a file's numbers settle, if any. Raises if they use both and "1.234" is among them."""
    texts = list(texts)
    shown = marks_shown(texts)
    if len(shown) == 1:
        return next(iter(shown))
    if shown and (doubtful := next((text for text in texts if may_group_with_point(text)), None)):
        raise ModelgenError(
            f"{quoted(shown['.'])} has a decimal point and {quoted(shown[','])} a decimal comma, "
            f"so {quoted(doubtful)} can be read two ways. Use one decimal mark throughout."
        )
    return None


def marks_shown(texts: Iterable[str]) -> dict[DecimalMark, str]:
    """For each decimal mark, the first text that can be read with no other."""
    shown: dict[DecimalMark, str] = {}
    for text in texts:
        if ("," not in text and "." not in text) or ("." in shown and _PLAIN.fullmatch(text)):
            continue
        typed = _take_apart(text)
        if typed and len(typed.readings) == 1:
            shown.setdefault(next(iter(typed.readings)), text)
    return shown


def may_group_with_point(text: str) -> bool:
    """Whether the text is like "215.000": a decimal in London and a whole number in Munich."""
    typed = _take_apart(text) if "." in text and "," not in text else None
    return typed is not None and typed.is_ambiguous


def read_switch(text: str) -> bool:
    if _tidy(text) in _YES:
        return True
    if _tidy(text) in _NO:
        return False
    raise ModelgenError(f"{quoted(text)} is neither yes nor no. Write yes or no, true or false, 1 or 0.")


def unit_of(text: str) -> Unit | None:
    """The unit that a number is typed with; None if the text is not a number."""
    if _PLAIN.fullmatch(text):
        return _NO_UNIT
    typed = _take_apart(text)
    return typed.unit if typed else None


@lru_cache(maxsize=256)
def read_unit(text: str) -> Unit | None:
    """What "₹ Cr", "%" or "Mio. EUR" does to a number; None if a word is unknown or the words clash."""
    words = [word or symbol for word, symbol in _WORDS.findall(_tidy(text).replace("t€", "k€"))]
    words = [part for word in words for part in unfused(word)]
    currencies = [word for word in words if word in CURRENCIES - CENTS]
    scales = [word for word in words if word not in currencies]
    if len(words) == 1 and words[0] in PERCENTS:
        return Unit(PERCENTS[words[0]], is_percent=True)
    is_count_of_crores = len(scales) == 2 and SCALES.get(scales[0]) in (3, 5) and SCALES.get(scales[1]) == 7
    if any(word not in SCALES for word in scales) or (len(scales) > 1 and not is_count_of_crores):
        return None
    is_indian = any(word in RUPEES or word in INDIAN_SCALES for word in words)
    return Unit(sum(SCALES[word] for word in scales), False, " ".join(currencies), is_indian)


def split_list(text: str, decimal_mark: DecimalMark | None = None) -> list[str]:
    """The items of a list typed in one cell, for `read_number`. A single number gives one item."""
    inside = text.strip()
    is_bracketed = inside[:1] + inside[-1:] in ("[]", "{}")
    inside = (inside[1:-1] if is_bracketed else inside).strip().removesuffix(",")
    if not inside:
        return []
    if '"' in inside or inside.startswith("'"):
        items = _split_quoted(inside)
    elif re.search(r"[;|\n]", inside):
        items = re.split(r"[;|,]\s*\n|[;|\n]", inside.removesuffix(";"))
    elif re.search(r",\s", inside):
        items = re.split(r",\s", inside)
        if decimal_mark != "," and "," in marks_shown(item for item in items if "." not in item):
            raise _unclear_list(text)
    else:
        items = _split_tight(inside, decimal_mark, is_bracketed)
    items = [item.strip() for item in items]
    if not all(items):
        raise ModelgenError(f"{quoted(text)} has an empty item. Write 0 there, or take out the extra separator.")
    return items


def quoted(text: str) -> str:
    """A user's text, short and printable enough for a message."""
    shown = "".join(char if char.isprintable() else " " for char in text.strip()[:61])
    return f'"{shown}"' if len(shown) <= 60 else f'"{shown[:57]}..."'


def _tidy(text: str) -> str:
    return (text if text.isascii() else text.translate(_LOOKALIKES)).strip().lower()


@lru_cache(maxsize=4096)
def _take_apart(text: str) -> _Typed | None:
    if len(text) > _LONGEST:
        return None
    tidy = _NO_CENTS.sub(r"\g<1>00", _tidy(text).removesuffix("/-"))
    parts = _PARTS.fullmatch("0" if _ACCOUNTING_ZERO.fullmatch(tidy) else tidy)
    if parts is None:
        return None
    before, digits, exponent, after = parts.groups()
    sign = _sign("".join(_SIGNS.findall(before)), "".join(_SIGNS.findall(after)))
    unit = read_unit(_SIGNS.sub(" ", f"{before} {after}"))
    readings = {mark: plain for mark in _MARKS if (plain := _plain_digits(digits, mark, exponent is None))}
    if sign is None or unit is None or not readings or _starts_with_scale(before):
        return None
    signed = {mark: sign + plain for mark, plain in readings.items()}
    return _Typed(signed, int(exponent or 0) + unit.power, unit, "€" in after or "eur" in after)


def _starts_with_scale(before: str) -> bool:
    """B12 and L5 are labels, not billions and lakhs."""
    unit = read_unit(_SIGNS.sub(" ", before))
    return unit is None or (unit.power > 0 and not unit.currency)


def _sign(before: str, after: str) -> str | None:
    if (before, after) in (("", ""), ("+", "")):
        return ""
    return "-" if (before, after) in (("-", ""), ("", "-"), ("(", ")")) else None


def _plain_digits(digits: str, mark: DecimalMark, may_group: bool) -> str | None:
    """The digits as Python writes them, if they are well formed with this decimal mark."""
    whole, _, fraction = digits.partition(mark)
    if fraction and not fraction.isdecimal():
        return None
    if whole and not whole.isdecimal():
        grouped = _GROUPED.fullmatch(whole) if may_group else None
        if grouped is None or (grouped[1] == "." and re.search(r"\.\d\d\.", whole)):
            return None
        whole = whole.replace(grouped[1], "")
    return f"{whole or 0}.{fraction}" if fraction else whole


def _customary_mark(text: str, typed: _Typed) -> DecimalMark:
    """The mark of a lone "1.234" or "₹ 1,234". A lone "1,234" or "1.234 €" has none."""
    has_comma = "." in typed.readings[","]
    if typed.unit.is_indian or not (has_comma or typed.ends_in_euros):
        return "."
    decimal, whole = sorted(typed.readings.values(), key=lambda digits: "." not in digits)
    raise ModelgenError(
        f"{quoted(text)} could be {whole} or {decimal}, and no other number shows which decimal mark is meant. "
        f"Write {whole} for the first, or {decimal}0 for the second."
    )


def _why_not_a_number(text: str) -> str:
    tidy = _tidy(text)
    if not tidy:
        return "it is empty. Write a number."
    if not tidy.strip("-"):
        return f"{quoted(text)} could mean zero or no value. Write 0, or leave the value out."
    if tidy.lstrip("+-") in ("nan", "inf", "infinity", "∞"):
        return f"{quoted(text)} is not a finite number. Write the value itself."
    if re.fullmatch(r"[-+]?\d[\d.,' ]*", tidy[:_LONGEST]) and not tidy.isdecimal():
        return f"{quoted(text)} is not a number: its digits are oddly grouped. Write it like 1234567.5 or 12,34,567.5."
    return f"{quoted(text)} is not a number. Write it like 1250.5, 15%, 862.5 Cr or $1.2m, with no other unit."


def _split_quoted(inside: str) -> list[str]:
    item = r"""\s*(?:"([^"]*)"|'([^']*)'|([^"',;|\s]+(?: +[^"',;|\s]+)*))\s*(?:[,;|]|$)"""
    items, position, pattern = [], 0, re.compile(item)
    while position < len(inside):
        found = pattern.match(inside, position)
        if found is None or _LEADING_ZERO.match(found[3] or ""):
            raise _unclear_list(inside)
        items.append(found[1] or found[2] or found[3] or "")
        position = found.end()
    return items


def _split_tight(inside: str, decimal_mark: DecimalMark | None, is_bracketed: bool) -> list[str]:
    """Split at bare commas or at spaces, either of which may instead lie within one number."""
    pieces = inside.split("," if "," in inside else " ")
    if len(pieces) == 1:
        return pieces
    parts, whole = [_take_apart(piece) for piece in pieces], _take_apart(inside)
    # "000" is no item, and the items of a list are written alike: "1,250 Cr" is not 1 and 250 Cr.
    units = {part.unit != _NO_UNIT for part in parts if part}
    if not all(parts) or len(units) > 1 or any(_LEADING_ZERO.match(piece) for piece in pieces[1:]):
        has_foreign_comma = whole is not None and decimal_mark == "." and "." not in whole.readings
        if all(parts) and (whole is None or has_foreign_comma):
            raise _unclear_list(inside)
        return [inside]
    if decimal_mark == "," and "," in inside:
        if whole and "," in whole.readings and not is_bracketed:
            return [inside]
        raise _unclear_list(inside)
    if whole is None or (is_bracketed and "," in inside):
        return pieces
    raise _unclear_list(inside)


def _unclear_list(text: str) -> ModelgenError:
    return ModelgenError(
        f"{quoted(text)} can be split into numbers in more than one way. Put semicolons between the items, "
        'as in "100; 200", or end a single number with one, as in "1,250.5;".'
    )
