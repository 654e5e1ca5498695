"""Assumptions: typed numbers that stand alone beside a label, unlike the entries of a table."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.inputs import is_typed
from modelgen.reader import Area, Key, Sheet, tokenize

_VAGUE = frozenset({"rate", "year", "yearly", "annual", "per", "the", "income", "corporate", "factor", "expense"})
_ADDING = frozenset({"@", "+", "-", "(", ")", ",", "SUM(", "AVERAGE("})
_WIDEST_GAP = 3
"""A list may skip a row or two for a subheading. A longer step starts another list."""
_REACH_OF_OFFSET = 12
"""An OFFSET picks one of a few scenarios, or moves along its row, so it reaches no more rows than this."""
_READERS_SAMPLED = 5
"""The readers of an input are mostly copies of one formula, so a few show how it is used."""
_CALENDAR_YEARS = range(1900, 2101)


class Assumption(NamedTuple):
    key: Key
    number: float
    label: str
    words: frozenset[str]
    is_read: bool

    @property
    def matters(self) -> bool:
        """False for a zero, which would change nothing, and for a calendar year, which may be a heading."""
        return bool(self.number) and self.number not in _CALENDAR_YEARS


_LISTS: WeakKeyDictionary[Anatomy, list[list[Assumption]]] = WeakKeyDictionary()


def words_of(label: str) -> frozenset[str]:
    """The words that tell one label from another."""
    return frozenset(re.findall(r"[^\W\d]{3,}", label.lower())) - _VAGUE


def name_of(label: str) -> str:
    """A label without its case, its order, its punctuation, its small words and its unit in brackets."""
    words = re.findall(r"\w+", re.sub(r"[(\[].*?[)\]]", "", label.lower()))
    return " ".join(sorted(set(words) - {"rate", "annual", "of", "the", "per", "year", "assumed"}) or words)


def assumptions(anatomy: Anatomy) -> list[Assumption]:
    return [one for listed in lists_of_assumptions(anatomy) for one in listed]


def lists_of_assumptions(anatomy: Anatomy) -> list[list[Assumption]]:
    """The assumptions, grouped into the lists in which they stand one under another."""
    if anatomy not in _LISTS:
        others = _read_by_other_means(anatomy)
        sheets = anatomy.book.sheets.values() if anatomy.shapes else ()
        runs = (run for sheet in sheets for run in _runs(anatomy, sheet))
        found = ([_assumption(anatomy, key, others) for key in run] for run in runs)
        _LISTS[anatomy] = [labelled for run in found if (labelled := [one for one in run if one.label])]
    return _LISTS[anatomy]


def may_be_read_unnamed(anatomy: Anatomy, key: Key) -> bool:
    """Whether an INDIRECT anywhere, or an OFFSET that starts near the cell, could read it."""
    if anatomy.is_traceable:
        return False
    offsets = anatomy.blocks_calling("OFFSET")
    if not offsets or anatomy.blocks_calling("INDIRECT"):
        return True
    starts = (start for block in offsets for start in anatomy.areas(block.area.first) if start.sheet == key[0])
    return any(-1 <= key[1] - start.top <= start.height + _REACH_OF_OFFSET for start in starts)


def drives_a_calculation(anatomy: Anatomy, one: Assumption) -> bool:
    """False for the items of a statement or a cost list, which are only added up or averaged."""
    readers = (anatomy.shape_of.get(key) for key in anatomy.graph.some_dependents(one.key, _READERS_SAMPLED))
    return any(shape and (shape.outline == ("@",) or not _ADDING.issuperset(shape.outline)) for shape in readers)


def _assumption(anatomy: Anatomy, key: Key, others: set[Area]) -> Assumption:
    label = anatomy.labels.row_label(key)
    is_read = anatomy.graph.is_read(key) or any(area.holds(key) for area in others)
    return Assumption(key, anatomy.number(key) or 0.0, label, words_of(label), is_read)


def _runs(anatomy: Anatomy, sheet: Sheet) -> Iterator[list[Key]]:
    for column, rows in sheet.columns.items():
        run: list[Key] = []
        last = 0
        for row in rows:
            if run and row - last > _WIDEST_GAP:
                yield run
                run = []
            last = row
            key = sheet.name, row, column
            if _stands_alone(sheet, row, column) and is_typed(anatomy, key) and not anatomy.timelines.is_period(key):
                run.append(key)
        yield run


def _stands_alone(sheet: Sheet, row: int, column: int) -> bool:
    """False beside another number, even across an empty column. A label between them starts a new list."""
    for step in (-1, 1):
        beside = sheet.value(row, column + step)
        if isinstance(sheet.value(row, column + 2 * step) if beside is None else beside, float):
            return False
    return True


def _read_by_other_means(anatomy: Anatomy) -> set[Area]:
    """What data tables, validations and conditional formats read."""
    areas = set()
    for name, sheet in anatomy.book.sheets.items():
        for table in sheet.data_tables:
            areas.add(table.area._replace(top=table.area.top - 1, left=table.area.left - 1))
            areas.update(Area(name, *position, *position) for position in table.inputs)
        for formula in set(sheet.other_formulas):
            tokens = anatomy.resolver.resolve(tokenize(formula), (name, 1, 1))
            areas.update(one.reference.area(name) for one in tokens if one.reference and one.reference.top_fixed)
    return areas
