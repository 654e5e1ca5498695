import re
from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.lines import reference, section_of
from modelgen.anatomy.recalculation.recalculator import agree
from modelgen.auditing.finance.assumptions import (
    Assumption,
    assumptions,
    drives_a_calculation,
    lists_of_assumptions,
    may_be_read_unnamed,
    name_of,
)
from modelgen.auditing.rule import Fault, rule

_FOR_REFERENCE = re.compile(
    r"default|reference|original|previous|\bold\b|archive|backup|example|benchmark|literature|source|scenario|\bcase\b",
    re.IGNORECASE,
)
_MOST_NAMED = 3
"""More pairs than this would crowd the message."""
_FEWEST_PAIRS = 2
"""One label in common may be chance."""
_OTHER_UNITS = 10
"""Figures that are so many times apart are in different units."""


@rule(
    "duplicate-input",
    "A block of assumptions feeds nothing, while the model runs on other cells with the same labels.",
    bad="Inputs!B2:B6 hold the rates, and the DCF sheet has them typed again.",
    good="The DCF sheet links to Inputs!B2:B6.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    live: dict[str, list[Assumption]] = {}
    for one in assumptions(anatomy):
        if one.is_read:
            live.setdefault(name_of(one.label), []).append(one)
    for listed in lists_of_assumptions(anatomy):
        idle = [one for one in listed if not one.is_read and one.matters]
        # A label that several live cells bear is a word such as "Capacity", used of different things.
        pairs = [(one, twins[0]) for one in idle if len(twins := live.get(name_of(one.label), [])) == 1]
        pairs = [(one, twin) for one, twin in pairs if twin not in listed and _are_alike(one, twin)]
        if len(pairs) < _FEWEST_PAIRS or 2 * len(pairs) < len(idle) or is_kept_for_reference(anatomy, pairs):
            continue
        if any(drives_a_calculation(anatomy, twin) for _, twin in pairs):
            yield _fault(anatomy, pairs)


def _are_alike(one: Assumption, twin: Assumption) -> bool:
    """Whether two figures could be one input: of like size, and not two columns of one row."""
    is_of_like_size = bool(twin.number) and 1 / _OTHER_UNITS < one.number / twin.number < _OTHER_UNITS
    return is_of_like_size and one.key[:2] != twin.key[:2]


def is_kept_for_reference(anatomy: Anatomy, pairs: list[tuple[Assumption, Assumption]]) -> bool:
    """True under a title such as "Default values", and for an exact copy that comes after the live figures."""
    first, twin = pairs[0][0].key, pairs[0][1].key
    title = f"{first[0]} {section_of(anatomy, first)} {anatomy.labels.heading(first)}"
    sheets = list(anatomy.book.sheets)
    comes_after = (sheets.index(first[0]), first[1]) > (sheets.index(twin[0]), twin[1])
    return bool(_FOR_REFERENCE.search(title)) or (
        comes_after and all(agree(one.number, other.number) for one, other in pairs)
    )


def _fault(anatomy: Anatomy, pairs: list[tuple[Assumption, Assumption]]) -> Fault:
    cells = [one.key for one, _ in pairs]
    differing = [(one, twin) for one, twin in pairs if not agree(one.number, twin.number)]
    told = "; ".join(
        f'"{one.label}" is {anatomy.show(one.number, one.key)} here and {anatomy.show(twin.number, twin.key)} in '
        f"{reference(twin.key, one.key)}"
        for one, twin in (differing or pairs)[:_MOST_NAMED]
    )
    return Fault(
        "info" if may_be_read_unnamed(anatomy, cells[0]) else "warning",
        cells,
        f"{anatomy.describe(cells)} holds {len(cells)} assumptions that no formula reads. The model runs on typed "
        f"{'figures of the same names, which differ' if differing else 'copies of them'}: {told}. Keep one set, and "
        "link the other to it.",
    )
