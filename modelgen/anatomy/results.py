"""Finding the cells that a workbook exists to calculate."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import Literal, NamedTuple

from modelgen.anatomy.labelled import LabelledCells
from modelgen.anatomy.links import origin
from modelgen.anatomy.shapes import Shape
from modelgen.reader import CellError, Key, parse_reference

Measure = Literal["npv", "irr", "levelised cost", "share price", "value", "ratio", "present value", "cost of capital"]

TOTAL = re.compile(r"total|\b(sum|net|profit|surplus|balance|ebitda?|summe|gesamt|ensemble)\b", re.IGNORECASE)

# Each measure, its words, and its rank: what is decided by, what supports the decision, and what leads up to it.
_MEASURES: tuple[tuple[Measure, str, int], ...] = (
    ("irr", r"[xmep]?irr|rate of return|tir", 0),
    ("npv", r"x?npv|net present (value|worth|cost)|kapitalwert", 0),
    ("levelised cost", r"lco[a-z]\d?|leveli[sz]ed (\w+ ){0,2}(cost|price|tariff|lac)|lac|cost of energy", 0),
    ("share price", r"(implied|intrinsic|target|fair) (\w+ )?price|(value|price) per share|share price", 0),
    ("value", r"(ent\w+prise|equity|firm|intrinsic) value", 1),
    ("ratio", r"pay-? ?back|dscr|[lp]lcr|roi|moic|bcr|benefit.{1,4}cost ratio|b/c|cash.on.cash|equity multiple", 1),
    ("present value", r"present (value|worth)|leveli[sz]ed|lcc|life.?cycle cost", 2),
    ("cost of capital", r"wacc|cost of (capital|equity)", 2),
)
_WORDS = [(measure, re.compile(rf"(?<![a-z])({words})(?![a-z])", re.IGNORECASE)) for measure, words, _ in _MEASURES]
_RANK = {measure: rank for measure, _, rank in _MEASURES}
_BY_FUNCTION: dict[str, Measure] = {"IRR": "irr", "XIRR": "irr", "MIRR": "irr", "NPV": "npv", "XNPV": "npv"}
_A_PART, _A_TOTAL, _ANY_OTHER = 2, 3, 4
_ON_THE_WAY = re.compile(
    r"cumul|running|\b(npv|pv|value) of\b(?! (the )?(project|equity|firm|invest))|terminal|factor|difference|variation"
    r"|\bcheck|\bstd\b|sensitiv|guess|\bflag\b|\btarget (irr|dscr)|\bbook value|sizing|generation",
    re.IGNORECASE,
)
# A row of scenarios side by side is about this wide at most. A longer row is a series.
_WIDEST_ROW_OF_RESULTS = 6
_MOST_RESULTS, _MOST_WEIGHED = 40, 300


class _Candidate(NamedTuple):
    rank: int
    key: Key
    label: str


def find_results(cells: LabelledCells, *, with_errors: bool = False) -> list[Key]:
    """NPV, IRR and their kin first, then the final totals that draw on most of the workbook.

    Each holds a number, unless `with_errors` lets in an NPV or the like that shows an error value.
    """
    sheets = {name: index for index, name in enumerate(cells.book.sheets)}
    found = sorted(_candidates(cells, with_errors), key=lambda one: (one.rank, sheets[one.key[0]], one.key))
    breadth = _breadths(cells, [one.key for one in found[:_MOST_WEIGHED]])
    widest = max(breadth.values(), default=0)
    seen: Counter[str] = Counter()
    ranked = []
    for order, (rank, key, label) in enumerate(found):
        # A side calculation draws on little of the workbook, and a second scenario repeats the label of the first.
        is_aside = breadth.get(key, 0) < widest / 10
        weight = -breadth.get(key, 0) if rank >= _A_TOTAL else 0
        ranked.append((min(rank + is_aside, max(rank, _A_PART)), weight, seen[label], order, key))
        seen[label] += 1
    # A result that is shown again on a summary is still one result.
    distinct: dict[object, Key] = {}
    for *_, key in sorted(ranked):
        number = cells.number(key)
        distinct.setdefault(f"{number:.10g}" if number else origin(cells, key), key)
    return list(distinct.values())[:_MOST_RESULTS]


def measure_of(cells: LabelledCells, key: Key) -> Measure | None:
    """What kind of result a cell is, by its label or else by its function. None for a mere total."""
    label = cells.labels.row_label(key)
    shape = cells.shape_of.get(origin(cells, key))
    called = (_BY_FUNCTION[name] for name in _BY_FUNCTION if shape and name in shape.functions)
    return _measure_named(label) or next(called, None) or (None if label else _measure_named(cells.labels.heading(key)))


def is_headline(cells: LabelledCells, key: Key) -> bool:
    """Whether a result is an NPV, an IRR or their kin, as opposed to a total."""
    return measure_of(cells, key) is not None


def _measure_named(text: str) -> Measure | None:
    """A formula that is written out beside a cell, as "FCF/(WACC-g)" is, names nothing."""
    if re.search(r"\(1 ?[+-]|\*|\^", text):
        return None
    return next((measure for measure, words in _WORDS if words.search(text)), None)


def _candidates(cells: LabelledCells, with_errors: bool) -> Iterator[_Candidate]:
    named = {
        reference.area("").first: measure
        for defined in cells.book.names
        if (measure := _measure_named(defined.name))
        and (reference := parse_reference(defined.formula))
        and reference.is_cell
    }
    for block in cells.blocks:
        area, shape = block
        if not shape.references:
            continue
        is_small = max(area.height, area.width) <= _WIDEST_ROW_OF_RESULTS and min(area.height, area.width) <= 2
        last = area.sheet, area.bottom, area.right
        for key in block.cells if is_small else [last]:
            value = cells.value(key)
            if not isinstance(value, float) and not (with_errors and isinstance(value, CellError)):
                continue
            is_final = key == last and isinstance(value, float) and not cells.graph.is_read(key)
            if not (is_small or is_final) or _repeats_an_input(cells, key):
                continue
            label = cells.labels.row_label(key)
            measure = (named.get(key) or measure_of(cells, key)) if is_small else None
            if measure and not _is_in_a_series(cells, key):
                is_unnamed = measure == "npv" and not (key in named or _measure_named(label))
                is_a_step = _ON_THE_WAY.search(label) or (is_unnamed and cells.graph.is_read(key))
                yield _Candidate(_A_PART if is_a_step else _RANK[measure], key, label)
            elif is_final:
                is_total = TOTAL.search(label) or "SUM" in shape.functions or _measure_named(label)
                yield _Candidate(_A_TOTAL if is_total else _ANY_OTHER, key, label)


def _is_in_a_series(cells: LabelledCells, key: Key) -> bool:
    """True for year 0 of a row called "Cumulative NPV", but not for an IRR that stands at the head of its flows."""
    if not cells.shape_of[key].functions.isdisjoint(_BY_FUNCTION):
        return False
    sheet, row, column = key
    beside = range(column - _WIDEST_ROW_OF_RESULTS, column + _WIDEST_ROW_OF_RESULTS + 1)
    figures = sum(cells.number((sheet, row, other)) is not None for other in beside)
    return figures > _WIDEST_ROW_OF_RESULTS or (figures > 2 and cells.timelines.over(key) is not None)


def _repeats_an_input(cells: LabelledCells, key: Key) -> bool:
    return not cells.is_calculated(origin(cells, key))


def _breadths(cells: LabelledCells, keys: list[Key]) -> dict[Key, int]:
    """About how many distinct formulas each cell draws on. Only the ends of a range are followed, which is quick."""

    @cache
    def sources(shape: Shape) -> set[Shape]:
        areas = (area for key in {shape.anchor, shape.cells[-1]} for area in cells.areas(key))
        ends = (end for area in areas for end in (area.first, (area.sheet, area.bottom, area.right)))
        return {cells.shape_of[end] for end in ends if end in cells.shape_of}

    def breadth(key: Key) -> int:
        found = {cells.shape_of[area.first] for area in cells.areas(key) if area.first in cells.shape_of}
        found |= sources(cells.shape_of[key]) if cells.shape_of[key].functions else set()
        waiting = list(found)
        while waiting:
            more = sources(waiting.pop()) - found
            found |= more
            waiting += more
        return len(found)

    return {key: breadth(key) for key in keys}
