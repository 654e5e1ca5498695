"""Numbers that are typed into formulas, and the inputs that they stand in for."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.shapes import Shape
from modelgen.auditing.finance.assumptions import Assumption, assumptions, words_of
from modelgen.reader import Node

# Counts, halves and the factors between units are not assumptions.
_PLAIN = {0, 0.5, 1, 2, 3, 4, 7, 12, 24, 52, 60, 360, 365, 365.25, 366, 3.6, 3600, 8760, 8784}
_PLAIN |= {10.0**power for power in (*range(1, 13), *range(-15, -2))}
_RATE_TAKERS = {"NPV", "XNPV", "PMT", "PV", "FV", "IPMT", "PPMT", "NPER", "MIN", "MAX", "SUM", "POWER", "IF"}
_GROWS = re.compile(r"growth|inflation|escalat|increase|index|cpi|discount|wacc|interest", re.IGNORECASE)
_TELLING_DIGITS = 3
"""5% or 5,000 turns up by chance; 4.65% or 7,250 seldom does."""
_SMALLEST_AMOUNT = 100
"""Whole numbers up to this are counts and years, which equal one another too often to mean anything."""
_LARGEST_GROWTH = 1.5
"""A factor between 1 and this, such as 1.05, may be 1 + a rate."""


class StandIn(NamedTuple):
    """`number` in the formula `shape` stands in for an input, or with `is_plus_one` for 1 + that input."""

    shape: Shape
    number: float
    source: Assumption
    is_plus_one: bool


def typed_numbers(shape: Shape) -> list[float]:
    """The numbers that a formula calculates with, as opposed to those that pick a column, a mode or a rounding."""
    if not shape.references or _PLAIN.issuperset(shape.numbers) or shape.tree is None:
        return []
    numbers = [
        arg.value / 100 if node.value == "%" else arg.value
        for node in shape.tree.walk()
        if node.kind == "operator" or (node.kind == "function" and node.value in _RATE_TAKERS)
        for arg in node.args
        if arg.kind == "number" and node.value not in ("=", "<>") and node.args[0] != Node("number", 10.0)
    ]
    return [number for number in dict.fromkeys(numbers) if number not in _PLAIN]


def stand_ins(anatomy: Anatomy) -> Iterator[StandIn]:
    """The typed numbers that repeat an input, as in =B3*0.3 beside a tax rate of 30%. At most one for each formula."""
    by_value: dict[float, list[Assumption]] = {}
    idle_rates: dict[frozenset[str], Assumption] = {}
    for one in assumptions(anatomy):
        if not one.number.is_integer() or one.number > _SMALLEST_AMOUNT:
            by_value.setdefault(round(one.number, 12), []).append(one)
        if not one.is_read and one.words and 0 < one.number < 1:
            idle_rates.setdefault(one.words, one)
    for shape in anatomy.shapes if by_value else ():
        numbers = typed_numbers(shape)
        words = words_of(anatomy.labels.caption(shape.anchor)) if numbers else frozenset()
        found = [
            StandIn(shape, number, one, is_plus_one)
            for number in numbers
            for is_plus_one in (False, True)[: 1 + (1 < number < _LARGEST_GROWTH)]
            for one in by_value.get(round(number - is_plus_one, 12), ())
        ]
        found = [one for one in found if not may_be_chance(one, words)]
        if words in idle_rates:
            found += [StandIn(shape, number, idle_rates[words], False) for number in numbers if 0 < number < 1]
        yield from [one for one in found if not (is_an_increment(anatomy, one) or is_a_step_of_a_table(one))][:1]


def _is_added_to_one(found: StandIn) -> bool:
    growth = Node("operator", "+", (Node("number", 1.0), Node("number", found.number)))
    return found.shape.tree is not None and growth in found.shape.tree.walk()


# Exemptions


def may_be_chance(found: StandIn, words: frozenset[str]) -> bool:
    """Equal figures need a second sign: the same name, or an input that feeds nothing and fits the formula."""
    source = found.source
    if source.words and source.words <= words:
        return False
    grows = _GROWS.search(source.label) and (found.is_plus_one or _is_added_to_one(found))
    digits = len(f"{abs(source.number):.10e}".partition("e")[0].replace(".", "").rstrip("0"))
    return source.is_read or not (source.words & words or grows or digits >= _TELLING_DIGITS)


def is_an_increment(anatomy: Anatomy, found: StandIn) -> bool:
    """In =F17+65000, where F17 is 65,000, the number is an increment and no copy."""
    return any(area.holds(found.source.key) for area in anatomy.areas(found.shape.anchor))


def is_a_step_of_a_table(found: StandIn) -> bool:
    """One of the many figures in =IF(A1<200,3000,IF(A1<500,5000,7000)) may well equal an input."""
    tree = found.shape.tree
    return tree is not None and len(tree.calls("IF")) > 1 and len(typed_numbers(found.shape)) > 2
