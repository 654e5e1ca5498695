"""Finding the cells that a workbook exists to calculate."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from modelgen.reader import Key, parse_reference

if TYPE_CHECKING:
    from modelgen.anatomy.anatomy import Anatomy

_RESULT_FUNCTIONS = frozenset({"NPV", "XNPV", "IRR", "XIRR", "MIRR"})
_HEADLINE = re.compile(
    r"(?<![a-z])(x?npv|[xm]?irr|lco[ehs]|wacc|dscr|llcr|roi)(?![a-z])"
    r"|present (value|worth)|rate of return|leveli[sz]ed|pay-? ?back|(enterprise|equity) value",
    re.IGNORECASE,
)
_FOREMOST = re.compile(r"npv|irr|lco[ehs]|net present|rate of return", re.IGNORECASE)
TOTAL = re.compile(r"total|\b(sum|net|profit|surplus|balance|ebitda?|summe|gesamt|ensemble)\b", re.IGNORECASE)
_LARGEST_RESULT_BLOCK = 3
_MOST_RESULTS = 40


def find_results(anatomy: Anatomy) -> list[Key]:
    named = {
        reference.area("").first
        for defined in anatomy.book.names
        if _HEADLINE.search(defined.name) and (reference := parse_reference(defined.formula)) and reference.is_cell
    }
    ranked = []
    for order, (area, shape) in enumerate(anatomy.blocks):
        key = area.sheet, area.bottom, area.right
        if not shape.references or anatomy.number(key) is None:
            continue
        alone, final = area.height * area.width <= _LARGEST_RESULT_BLOCK, not anatomy.graph.is_read(key)
        key = area.first if alone and anatomy.number(area.first) is not None else key
        label = anatomy.labels.row_label(key)
        called = key in named or _HEADLINE.search(label or anatomy.labels.heading(key)) is not None
        computed = not shape.functions.isdisjoint(_RESULT_FUNCTIONS)
        if alone and (called or computed):
            ranked.append((0 if _FOREMOST.search(label) else 1, not called, order, key))
        elif final:
            ranked.append((2 if TOTAL.search(label) or "SUM" in shape.functions else 3, not alone, -order, key))
    # A result that is shown again on a summary is still one result.
    distinct: dict[object, Key] = {}
    for *_, key in sorted(ranked):
        distinct.setdefault(anatomy.number(key) or key, key)
    return list(distinct.values())[:_MOST_RESULTS]


def is_headline(anatomy: Anatomy, key: Key) -> bool:
    """Whether a result is an NPV, an IRR or their kin, as opposed to a total."""
    shape = anatomy.shape_of.get(key)
    called = _HEADLINE.search(anatomy.labels.row_label(key) or anatomy.labels.heading(key))
    return bool(called or (shape and not shape.functions.isdisjoint(_RESULT_FUNCTIONS)))
