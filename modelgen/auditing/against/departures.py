"""A row that goes wrong, the evidence for that, and where in the sheet its cause is written."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.against.causes import OtherInput
from modelgen.auditing.against.matching import Match
from modelgen.auditing.against.reference import Given, Reference
from modelgen.engine.operations import Array
from modelgen.language.spec import Quantity
from modelgen.reader import Key


@dataclass(eq=False)
class Departure:
    """`expected` is the model's row, given the mistakes before it.

    `heirs` are the later rows that carry this one on, and `spared` those that should have but don't.
    `is_followed` says whether the sheet has any row after it, which could bear witness.
    """

    match: Match
    expected: Array
    misses: Array
    slack: Array | float
    inputs: list[OtherInput]
    terms: dict[Quantity, int]
    given: Given
    heirs: list[str] = field(default_factory=list)
    spared: dict[str, Array] = field(default_factory=dict)
    input_spreads: bool = False
    is_followed: bool = False

    @property
    def name(self) -> str:
        return self.match.reading.quantity.name

    @property
    def cells(self) -> list[Key]:
        return [key for key, missed in zip(self.match.reading.series.cells, self.misses, strict=True) if key and missed]


def is_believed(anatomy: Anatomy, reference: Reference, departure: Departure, matches: Mapping[str, Match]) -> bool:
    """Whether the figures are the model's row gone wrong, rather than a line of the person's own."""
    match, is_row = departure.match, departure.match.reading.quantity.is_row
    if match.is_mapped or departure.heirs:
        return True
    has_cause = is_row and any(other.is_round for other in departure.inputs)
    if is_row and not reference.matters(match.reading.quantity) and not has_cause and match.fit.agreement < 0.3:
        return False
    if departure.spared:
        # Later rows are right. So this is a subtotal drawn otherwise, or a part, unless it is plainly mistyped.
        is_used = any(anatomy.graph.is_read(key) for key in departure.cells)
        is_part = any(not other.value for other in departure.inputs[:1]) or not departure.expected.any()
        is_mistyped = (has_cause and match.is_named and not is_part) or (match.is_alike and match.fit.agreement >= 0.5)
        return is_mistyped and not departure.terms and not is_used
    if departure.is_followed and (departure.terms or _reads_a_later_row(anatomy, reference, departure, matches)):
        return False
    if departure.is_followed and not departure.inputs and match.fit.nearness < 0.5 and departure.expected.any():
        return False
    if match.is_named or departure.terms or not is_row:
        return match.is_named
    is_likely = has_cause or (match.is_alike and not departure.is_followed)
    return match.fit.agreement >= 0.6 or (match.fit.nearness > 0.6 and is_likely)


def _reads_a_later_row(
    anatomy: Anatomy, reference: Reference, departure: Departure, matches: Mapping[str, Match]
) -> bool:
    """As a profit after tax does, which therefore can't be the taxable income."""
    later = [
        match for name, match in matches.items() if name != departure.name and departure.name in reference.needs(name)
    ]
    later = [match for match in later if match.pair[0] not in reference.in_loop_with(departure.name) and match.is_alike]
    sources = anatomy.graph.upstream(departure.cells)
    return any(not sources.isdisjoint(match.pair[1]) for match in later if match.reading.quantity.is_row)


def input_cells(anatomy: Anatomy, departure: Departure, other: OtherInput | None = None) -> list[Key]:
    """The typed cells behind a departing row that hold the value which explains it."""
    others = [other] if other else departure.inputs
    sources = anatomy.graph.upstream(departure.cells) - set(departure.match.pair[1]) if others else set()
    typed = [key for key in sorted(sources) if anatomy.is_typed_number(key) and not anatomy.labels.is_period(key)]
    return [key for key in typed if any(_is_the_value(anatomy.number(key) or 0, one) for one in others)]


def is_written(anatomy: Anatomy, departure: Departure, other: OtherInput) -> bool:
    numbers = (number for key in departure.cells if key in anatomy.shape_of for number in anatomy.shape_of[key].numbers)
    return bool(input_cells(anatomy, departure, other)) or any(_is_the_value(number, other) for number in numbers)


def _is_the_value(number: float, other: OtherInput) -> bool:
    if not isinstance(other.value, float):
        return False
    unit = other.quantity.unit
    forms = [number * scale for scale in ((1, 1e3, 1e5, 1e6, 1e7, 1e9) if unit.grouped else (1,))]
    forms += [number / 100, number - 1] if unit.percent else []
    return bool(np.isclose(np.abs(forms), abs(other.value), rtol=1e-6, atol=0).any())
