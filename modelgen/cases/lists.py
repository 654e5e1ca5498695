"""Lists of numbers typed in one cell or one flag."""

import math
import re
from collections.abc import Mapping, Sequence

from modelgen.cases.measures import NO_UNIT
from modelgen.cases.numbers import DecimalMark, Notation, factor_of, marks_allowed, marks_shown, read_measure, unit_of
from modelgen.cases.text import quoted
from modelgen.errors import ModelgenError

_LEADING_ZERO = re.compile(r"0\d")
_SPREAD = re.compile(r"(.+?)\s+over\s+(\S+)\s+years?", re.IGNORECASE)
# Beside amounts in crores, a bare 5,000 is likelier to be 5,000 crore than 5,000 rupees, however small those are.
_LEAST_SHARE_OF_A_SCALE = 1e-3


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


def spread_in(text: str) -> Mapping[str, object] | None:
    """The parts of "862.5 Cr over 3 years", or of the same as a table of a case file."""
    if found := _SPREAD.fullmatch(text.strip()):
        return {"total": found[1], "years": found[2]}
    pairs = re.findall(r"""(\w+)\s*=\s*["']?(.+?)["']?\s*(?:,\s*(?=\w+\s*=)|}$)""", text.strip())
    return dict(pairs) if text.lstrip().startswith("{") else None


def require_own_scales(items: Sequence[object], own: str, notation: Notation) -> None:
    """Refuses "225, 525, 112.5 Cr", where one item's scale or unit may be meant for all. "50000; 2 Cr" is clear."""
    bare, scaled = [], []
    for item in items:
        if isinstance(item, str) and unit_of(item):
            size, exact = abs(read_measure(item, own, notation).value), factor_of(item, own, notation)
            if size and exact is None:
                bare.append((item, size))
            elif size and exact is not None and exact != 1:
                scaled.append((item, size, float(exact)))
        elif isinstance(item, int | float) and 0 < abs(item) < 1e300:
            bare.append((f"{item:.15g}", abs(item)))
    for example, like, factor in {entry[2]: entry for entry in scaled}.values():
        for item, size in bare:
            is_nearer_if_scaled = abs(math.log(size * factor / like)) < abs(math.log(size / like))
            if is_nearer_if_scaled or (factor > 1 and size < factor * _LEAST_SHARE_OF_A_SCALE):
                raise ModelgenError(
                    f"{quoted(item)} could be {size:,.15g} as it stands, or {size * factor:,.15g} in the unit of "
                    f"{quoted(example)}. Give each item its own scale or unit, or write them all in full."
                )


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
    item_units, marks_as_one = [unit_of(piece) for piece in pieces], marks_allowed(inside) if unit_of(inside) else ()
    # "000" is no item, and the items of a list are written alike: "1,250 Cr" is not 1 and 250 Cr.
    units = {part != NO_UNIT for part in item_units if part}
    if not all(item_units) or len(units) > 1 or any(_LEADING_ZERO.match(piece) for piece in pieces[1:]):
        has_foreign_comma = decimal_mark == "." and "." not in marks_as_one
        if all(item_units) and (not marks_as_one or has_foreign_comma):
            raise _unclear_list(inside)
        return [inside]
    if decimal_mark == "," and "," in inside:
        if "," in marks_as_one and not is_bracketed:
            return [inside]
        raise _unclear_list(inside)
    if not marks_as_one or (is_bracketed and "," in inside):
        return pieces
    raise _unclear_list(inside)


def _unclear_list(text: str) -> ModelgenError:
    return ModelgenError(
        f"{quoted(text)} can be split into numbers in more than one way. Put semicolons between the items, "
        'as in "100; 200", or end a single number with one, as in "1,250.5;".'
    )
