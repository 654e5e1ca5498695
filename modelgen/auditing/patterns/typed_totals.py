"""Typed numbers that are the sum of the figures above them."""

from collections.abc import Iterator
from math import isclose

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.recalculation.recalculator import agree
from modelgen.anatomy.results import TOTAL
from modelgen.auditing.patterns.typed_over import digits
from modelgen.reader import Area, Key

_MOST_ADDED = 40
_DIGITS_BEYOND_CHANCE = 4
"""With no label that says "total", the sums must agree in so many digits besides the first."""


def typed_totals(anatomy: Anatomy, sheet: str) -> list[dict[Key, Area]]:
    """For each row that has any, its typed totals and the range that each adds up."""
    rows: dict[int, dict[Key, Area]] = {}
    for column in anatomy.book.sheets[sheet].columns:
        for key, area in _typed_sums(anatomy, sheet, column):
            rows.setdefault(key[1], {})[key] = area
    return [totals for _, totals in sorted(rows.items()) if _is_no_chance(anatomy, totals)]


def _is_no_chance(anatomy: Anatomy, totals: dict[Key, Area]) -> bool:
    agreeing = sum(digits(anatomy.number(key) or 0) - 1 for key in totals)
    return agreeing >= (1 if TOTAL.search(anatomy.labels.row_label(min(totals))) else _DIGITS_BEYOND_CHANCE)


def _typed_sums(anatomy: Anatomy, sheet: str, column: int) -> Iterator[tuple[Key, Area]]:
    grid = anatomy.book.sheets[sheet]
    row_after: dict[float, tuple[int, int]] = {}
    running, count = 0.0, 0
    for row in grid.columns[column]:
        number = grid.cells[row, column].value
        if isinstance(number, str) and len(number) > 2:
            row_after, running, count = {}, 0.0, 0
        elif isinstance(number, float) and number:
            start, before = row_after.get(round(running - number, 6), (0, count))
            key, area = (sheet, row, column), Area(sheet, start, column, row - 1, column)
            if 1 < count - before <= _MOST_ADDED and anatomy.is_typed_number(key) and _adds_up(anatomy, key, area):
                yield key, area
            row_after[round(running, 6)] = row, count
            running, count = running + number, count + 1


def _adds_up(anatomy: Anatomy, key: Key, area: Area) -> bool:
    """False for 10, 20, 30, for figures that agree only because they are tiny, and for parts that read the total."""
    total, parts = anatomy.number(key) or 0, list(anatomy.filled(area))
    numbers = [anatomy.number(part) or 0 for part in parts]
    if agree(total / 3, numbers[0]) or not isclose(sum(numbers), total, rel_tol=1e-6):
        return False
    is_one_figure = any(isclose(number, total, rel_tol=1e-6) for number in numbers)
    return not is_one_figure and not any(one.holds(key) for part in parts for one in anatomy.areas(part))
