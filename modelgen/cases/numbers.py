"""Numbers and switches as people type them. Errors give the cause and the fix; callers add the place."""

import re
from collections.abc import Collection, Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple

from modelgen.cases.measures import NO_UNIT, TypedUnit, conversion, own_unit, read_unit, under_heading
from modelgen.cases.text import quoted, tidy
from modelgen.cases.unit_words import CONTINENTAL
from modelgen.errors import ModelgenError

DecimalMark = Literal[".", ","]


class Number(NamedTuple):
    """A number, already scaled: "15%" is Number(0.15, is_percent=True)."""

    value: float
    is_percent: bool


class Notation(NamedTuple):
    """How the numbers of a file or a column are written. The mark is inferred from other numbers unless `is_stated`."""

    mark: DecimalMark | None = None
    is_stated: bool = False
    heading: TypedUnit = NO_UNIT


_YES = str.split("yes y true on 1 1.0 1,0 1.00 1,00 wahr ja vrai oui si sí verdadero vero sim हाँ हां")
_NO = str.split("no n false off 0 0.0 0,0 0.00 0,00 falsch nein faux non falso não nee नहीं")

_MARKS: tuple[DecimalMark, ...] = (".", ",")
_LONGEST = 400
_PLAIN = re.compile(r"[-+]?[0-9]+(?:\.[0-9]+)?")
# A point straight after a letter ends an abbreviation: Rs.500 is not half a rupee.
_PARTS = re.compile(
    r"(\D*?)((?:(?<![^\s\-+($€£¥₹])[.,])?\d(?:[\d.,' ]*\d)?)\.?(?:e([-+]?\d{1,4}))?(\D*(?:(?<=m)[23]\D*)?)"
)
_NO_CENTS = re.compile(r"(?<=\d)([.,])--?(?=\D*$)")
_ACCOUNTING_ZERO = re.compile(r"[$€£¥₹] *-|- *[$€£¥₹]")
_RUPEES_ONLY = re.compile(r"/-(?= |$)")
_PERIOD_AFTER_DASH = re.compile(r"(?<=[a-z])-(?=y(?:ea)?r\b|month\b)")  # $20/kW-yr
_SIGNS = re.compile(r"[-+()]")
_GROUPED = re.compile(r"(?!0)\d{1,3}([.,' ])(?:(?:\d{3}\1)*|(?:\d{2}\1)*)\d{3}")


class _Typed(NamedTuple):
    """A number taken apart. Its digits have one meaning, or two that hang on the decimal mark."""

    digits_by_mark: dict[DecimalMark, str]
    exponent: int
    unit_text: str
    unit: TypedUnit

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.digits_by_mark.values())) > 1


def read_number(text: str, decimal_mark: DecimalMark | None = None) -> Number:
    """Read "15%", "₹ 2,25,00,000" or "(1.234,56)". The mark decides only what can be read both ways."""
    typed = _take_apart(text)
    if typed and not typed.unit.is_scale:
        raise ModelgenError(_why_not_a_number(text))
    return read_measure(text, "", Notation(decimal_mark))


def read_measure(text: str, own: str, notation: Notation) -> Number:
    """As `read_number`, converted into the `own` unit of an input: "52.56 GWh" is 52,560,000 for one in kWh."""
    if notation.mark != "," and notation.heading == NO_UNIT and len(text) < 30 and _PLAIN.fullmatch(text):
        return Number(float(text) + 0.0, False)
    typed = _take_apart(text)
    if typed is None:
        raise ModelgenError(_why_not_a_number(text))
    unit = _full_unit(text, typed, own, notation)
    factor = conversion(unit, own, text)
    mark = _mark_of(text, typed, unit, own, notation) if typed.is_ambiguous else next(iter(typed.digits_by_mark))
    try:
        # Exact fractions round once, at the end: 7.1% is exactly 0.071.
        value = float(Fraction(f"{typed.digits_by_mark[mark]}e{typed.exponent}") * factor)
    except OverflowError:
        raise ModelgenError(f"{quoted(text)} is too large to calculate with. Check its exponent.") from None
    return Number(value + 0.0, unit.is_percent)


def factor_of(text: str, own: str, notation: Notation) -> Fraction | None:
    """What `read_measure` multiplies the digits by. None if neither the text nor its heading has a scale or measure."""
    typed = _take_apart(text)
    unit = _full_unit(text, typed, own, notation) if typed else NO_UNIT
    return None if unit.is_scale and not unit.power else conversion(unit, own, text)


def _full_unit(text: str, typed: _Typed, own: str, notation: Notation) -> TypedUnit:
    unit = under_heading(read_unit(typed.unit_text, own) or typed.unit, notation.heading)
    # "Rs 4,10,000/-" is in whole rupees and "1.5x" is a ratio, whatever scale stands above them.
    is_final = not typed.unit.power and (text.rstrip().endswith("/-") or not {"x", "×"}.isdisjoint(typed.unit.words))
    if unit is None or (is_final and notation.heading.power):
        raise ModelgenError(f"{quoted(text)} doesn't fit the unit in its header. Mend one or the other.")
    return unit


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
        if typed and typed.unit.is_known and len(typed.digits_by_mark) == 1:
            shown.setdefault(next(iter(typed.digits_by_mark)), text)
    return shown


def may_group_with_point(text: str) -> bool:
    """Whether the text is like "215.000": a decimal in London and a whole number in Munich."""
    typed = _take_apart(text) if "." in text and "," not in text else None
    return typed is not None and typed.is_ambiguous


def read_switch(text: str) -> bool:
    if tidy(text) in _YES:
        return True
    if tidy(text) in _NO:
        return False
    raise ModelgenError(f"{quoted(text)} is neither yes nor no. Write yes or no, true or false, 1 or 0.")


def unit_of(text: str) -> TypedUnit | None:
    """The unit that a number is typed with; None if the text is not a number in a known unit."""
    if _PLAIN.fullmatch(text):
        return NO_UNIT
    typed = _take_apart(text)
    return typed.unit if typed and typed.unit.is_known else None


def marks_allowed(text: str) -> Collection[DecimalMark]:
    """The decimal marks with which the text is a number."""
    return typed.digits_by_mark.keys() if (typed := _take_apart(text)) else ()


@lru_cache(maxsize=4096)
def _take_apart(text: str) -> _Typed | None:
    if len(text) > _LONGEST:
        return None
    plain = _NO_CENTS.sub(r"\g<1>00", _PERIOD_AFTER_DASH.sub("/", _RUPEES_ONLY.sub("", tidy(text))))
    parts = _PARTS.fullmatch("0" if _ACCOUNTING_ZERO.fullmatch(plain) else plain)
    if parts is None:
        return None
    before, digits, exponent, after = parts.groups()
    sign = _sign("".join(_SIGNS.findall(before)), "".join(_SIGNS.findall(after)))
    unit = read_unit(unit_text := _SIGNS.sub(" ", f"{before} {after}"))
    by_mark = {mark: found for mark in _MARKS if (found := _plain_digits(digits, mark, exponent is None))}
    if sign is None or unit is None or not by_mark or not _may_precede_digits(before):
        return None
    return _Typed({mark: sign + found for mark, found in by_mark.items()}, int(exponent or 0), unit_text, unit)


def _may_precede_digits(before: str) -> bool:
    """A currency or a percent sign may. B12 and L5 are labels, not billions and lakhs."""
    unit = read_unit(_SIGNS.sub(" ", before))
    return unit is not None and (unit.is_money or unit.is_percent or not unit.words) and not unit.per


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


def _mark_of(text: str, typed: _Typed, unit: TypedUnit, own: str, notation: Notation) -> DecimalMark:
    """The decimal mark of the likes of "1.234" and "1,234"."""
    has_point = "." in typed.digits_by_mark["."]
    is_continental = not CONTINENTAL.isdisjoint(unit.words)
    is_unscaled = not unit.power and not unit.per and not own_unit(own).per and not own_unit(own).power
    ends_in_zeros = typed.digits_by_mark["."].endswith(".000")
    # Nobody gives a sum to a tenth of a cent, so a point elsewhere in the file doesn't make € 250.000 into € 250.
    is_doubtful_sum = has_point and unit.is_money and is_unscaled and (is_continental or ends_in_zeros)
    if notation.mark and (notation.is_stated or notation.mark == "," or not is_doubtful_sum):
        return notation.mark
    is_doubtful_measure = ends_in_zeros and not unit.is_scale and not unit.power
    if unit.is_indian or (has_point and not (is_continental or is_doubtful_sum or is_doubtful_measure)):
        return "."
    decimal, whole = sorted(typed.digits_by_mark.values(), key=lambda digits: "." not in digits)
    short = decimal.rstrip("0").rstrip(".")
    clear = short if short != decimal else f"{decimal}0"
    raise ModelgenError(
        f"{quoted(text)} could be {whole} or {short}, as its {'point' if has_point else 'comma'} may group thousands "
        f"or mark decimals. Write {whole} for the first, or {clear} for the second."
    )


def _why_not_a_number(text: str) -> str:
    plain = tidy(text)
    if not plain:
        return "it is empty. Write a number."
    if not plain.strip("-"):
        return f"{quoted(text)} could mean zero or no value. Write 0, or leave the value out."
    if plain.lstrip("+-") in ("nan", "inf", "infinity", "∞"):
        return f"{quoted(text)} is not a finite number. Write the value itself."
    if re.fullmatch(r"[-+]?\d[\d.,' ]*", plain[:_LONGEST]) and not plain.isdecimal():
        return f"{quoted(text)} is not a number: its digits are oddly grouped. Write it like 1234567.5 or 12,34,567.5."
    return f"{quoted(text)} is not a number. Write it like 1250.5, 15%, 862.5 Cr or $1.2m."
