"""What the labels say about which of two cells a formula was meant to read."""

import re

from modelgen.anatomy.anatomy import Anatomy
from modelgen.reader import Area, Key

_ALIKE = 0.6
"""Labels that share less of their words, as "Free cash flow" and "Discounted cash flow" do, name different things."""
_CLEAR_LEAD = 0.4
"""One label must share this much more of its words with the formula's own for the labels to decide."""
_FILLERS = frozenset({"of", "the", "and", "in", "for", "on", "to", "total", "less", "plus", "add"})


def favoured_by_labels(anatomy: Anatomy, key: Key, one: Area, other: Area) -> Area | None:
    """The area that is called what the formula's cell is: "Generator" should read the row "Generator".

    Areas in different rows are told apart by their row labels, and those in one row by their headings.
    """
    if not all(area.is_cell and area.sheet in anatomy.book.sheets for area in (one, other)):
        return None
    is_one_row = one[:2] == other[:2]
    # A cell in the formula's own row has its label whatever it holds.
    if not is_one_row and key[:2] in (one[:2], other[:2]):
        return None
    name_of = anatomy.labels.heading if is_one_row else anatomy.labels.row_label
    own = _words(name_of(key))
    likeness = {area: _likeness(own, _words(name_of(area.first))) for area in (one, other)}
    worse, better = sorted((one, other), key=likeness.__getitem__)
    return better if likeness[better] >= max(_ALIKE, likeness[worse] + _CLEAR_LEAD) else None


def _words(text: str) -> set[str]:
    return {word.removesuffix("s") for word in re.findall(r"[^\W\d_]{2,}|\d+", text.lower())} - _FILLERS


def _likeness(one: set[str], other: set[str]) -> float:
    return len(one & other) / max(len(one | other), 1)
