"""How many periods make a year, for a rate and for a number of periods, read from formulas and labels."""

import re

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.lines import wording
from modelgen.auditing.finance.calls import cell_of, number_of
from modelgen.reader import Key, Node

ADJECTIVES = {1: "yearly", 2: "half-yearly", 4: "quarterly", 12: "monthly", 26: "fortnightly", 52: "weekly"}

_WORDS = {
    2: re.compile(r"half.?year|semi.?annual"),
    1: re.compile(r"annual|annum|\byear|\byrs?\b|\bp\.? ?a\b|\bapr\b"),
    12: re.compile(r"month|\bemi\b|\bp\.m\b|\bmos?\b"),
    4: re.compile(r"quarter|\bqtr"),
}
_COUNTED = re.compile(r"payments|instal+ments|periods|coupons")
_PER_PERIOD = re.compile(r"period")
_LOWEST_YEARLY_RATE = 0.03
"""A rate that the sheet doesn't describe is taken as yearly from here up: 3% a month would be 43% a year."""
_USUALLY_YEARLY = re.compile(r"(interest|discount|mortgage|loan) rate")
_LOWEST_NAMED_RATE = 0.021
"""A rate with such a name is taken as yearly from just over 2%, which lenders do charge by the month."""
_MOST_YEARS = 100
"""No loan runs for more years, so a larger count that divides by 12 is of months."""
_DEEPEST = 5
"""Links that are followed back from a rate or a count. The limit also ends a circle."""
_LEFT_BY_ARITHMETIC = 1e-6
"""1/(1/12) need not come to exactly 12."""


def stated(text: str) -> int | None:
    """The one frequency that a label names."""
    text = re.sub(r"(compounded|payable|paid) \w+|\w+ compounding", "", text)
    found = [count for count, words in _WORDS.items() if words.search(text)]
    return 2 if 2 in found else found[0] if len(found) == 1 else None


def of_rate(anatomy: Anatomy, node: Node, at: Key, depth: int = 0) -> int | None:
    """Periods a year for a rate: 12 for B1/12, 1 for a cell called "Annual rate", and None if nothing tells."""
    if key := cell_of(anatomy, node, at):
        words, tree = wording(anatomy, key), anatomy.tree(key)
        worked_out = of_rate(anatomy, tree, key, depth + 1) if tree and depth < _DEEPEST else None
        if tree and worked_out:
            return worked_out
        lowest = _LOWEST_NAMED_RATE if _USUALLY_YEARLY.search(words) else _LOWEST_YEARLY_RATE
        return stated(words) or (None if _PER_PERIOD.search(words) else _by_size(anatomy.number(key), lowest))
    if node.kind == "operator" and node.value in ("/", "*") and len(node.args) == 2:
        return _of_scaled_rate(anatomy, node, at, depth)
    if node.kind == "operator" and node.value == "-" and node.args[0].value in ("^", "POWER"):
        exponent = number_of(anatomy, node.args[0].args[-1], at)
        return _known(1 / exponent) if exponent and exponent < 1 else None
    is_typed = not any(part.kind in ("reference", "name") for part in node.walk())
    return _by_size(number_of(anatomy, node, at)) if is_typed else None


def _of_scaled_rate(anatomy: Anatomy, node: Node, at: Key, depth: int) -> int | None:
    rate, by = node.args[0], number_of(anatomy, node.args[1], at)
    if not by:
        return None
    divisor = by if node.value == "/" else 1 / by
    if divisor in (1, 100):
        return of_rate(anatomy, rate, at, depth + 1)
    if divisor < 1:
        return 1 if of_rate(anatomy, rate, at, depth + 1) == _known(1 / divisor) is not None else None
    return _known(divisor / 100 if divisor > 100 else divisor)


def of_count(anatomy: Anatomy, node: Node, at: Key, depth: int = 0) -> int | None:
    """Periods a year for a count: 12 for years*12, 1 for a cell called "Term (years)", and None if nothing tells."""
    if key := cell_of(anatomy, node, at):
        tree = anatomy.tree(key)
        worked_out = of_count(anatomy, tree, key, depth + 1) if tree and depth < _DEEPEST else None
        words = wording(anatomy, key)
        unit = stated(words)
        # "Payments left at the year's end" counts payments, not years.
        unit = None if unit == 1 and _COUNTED.search(words) else unit
        return worked_out or unit or _by_length(anatomy.number(key))
    if node.kind == "operator" and node.value in ("*", "/") and len(node.args) == 2:
        for count, factor in (node.args, node.args[::-1])[: 1 + (node.value == "*")]:
            # In 12*15 either could be the years, but in years*12 only one is.
            unit, by = of_count(anatomy, count, at, depth + 1), number_of(anatomy, factor, at) or 0
            if node.value == "/":
                return _known(unit / by) if unit and by else None
            if (unit == 1 and _known(by)) or (
                unit is None and by == 12 and not of_count(anatomy, factor, at, _DEEPEST)
            ):
                return _known(by)
        return None
    return _by_length(node.value) if node.kind == "number" else None


def _known(count: float) -> int | None:
    return round(count) if abs(count - round(count)) < _LEFT_BY_ARITHMETIC and round(count) in ADJECTIVES else None


def _by_size(rate: float | None, lowest: float = _LOWEST_YEARLY_RATE) -> int | None:
    return 1 if rate is not None and rate >= lowest else None


def _by_length(count: float | None) -> int | None:
    return 12 if count is not None and count > _MOST_YEARS and count % 12 == 0 else None
