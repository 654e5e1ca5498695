"""A row that goes wrong, the evidence for that, and where in the sheet its cause is written."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.against.candidates import Match
from modelgen.auditing.against.causes import OtherInput, is_the_value
from modelgen.auditing.against.reference import Given, Reference
from modelgen.engine.operations import Array
from modelgen.language.spec import Quantity
from modelgen.reader import Key

_SOME, _HALF, _MOST = 0.3, 0.5, 0.6
"""Shares of a row's periods that agree, or degrees of nearness. The weaker the other evidence, the more is asked."""


@dataclass(eq=False)
class Discrepancy:
    """`expected` is the model's row, given the mistakes before it.

    `inherited_by` are the later rows that carry this one on, and `unaffected` those that should have but don't.
    `is_followed` says whether the sheet has any row after it, that could confirm it.
    """

    match: Match
    expected: Array
    misses: Array
    slack: Array | float
    inputs: list[OtherInput]
    terms: dict[Quantity, int]
    given: Given
    inherited_by: list[str] = field(default_factory=list)
    unaffected: dict[str, Array] = field(default_factory=dict)
    input_spreads: bool = False
    is_followed: bool = False

    @property
    def name(self) -> str:
        return self.match.scaled.quantity.name

    @property
    def cells(self) -> list[Key]:
        return [key for key, missed in zip(self.match.scaled.series.cells, self.misses, strict=True) if key and missed]


def is_believed(anatomy: Anatomy, reference: Reference, discrepancy: Discrepancy, matches: Mapping[str, Match]) -> bool:
    """Whether the figures are the model's row gone wrong, rather than a line of the person's own."""
    match = discrepancy.match
    if match.is_mapped or is_carried_on(anatomy, discrepancy, matches):
        return True
    if match.is_named_otherwise or is_a_side_calculation(reference, discrepancy):
        return False
    if is_another_scenarios(anatomy, discrepancy, matches):
        return False
    if discrepancy.unaffected:
        return is_mistyped_and_unused(anatomy, discrepancy)
    if is_a_part_of_a_total(discrepancy) or is_far_off_for_no_reason(discrepancy):
        return False
    if discrepancy.is_followed and (discrepancy.terms or _reads_a_later_row(anatomy, reference, discrepancy, matches)):
        return False
    if match.is_named or discrepancy.terms or not match.scaled.quantity.is_row:
        return match.is_named
    is_likely = _has_round_cause(discrepancy) or (match.is_alike and not discrepancy.is_followed)
    return match.fit.agreement >= _MOST or (match.fit.nearness > _MOST and is_likely)


def is_carried_on(anatomy: Anatomy, discrepancy: Discrepancy, matches: Mapping[str, Match]) -> bool:
    """Whether a later row has this one's error and, if it has formulas, is worked out from it or from its cause."""
    own = {*discrepancy.match.pair[1], *input_cells(anatomy, discrepancy)}
    for name in discrepancy.inherited_by:
        sources = anatomy.graph.upstream(matches[name].pair[1])
        if not sources or not sources.isdisjoint(own):
            return True
    return False


def passes_its_gap_to(anatomy: Anatomy, part: Discrepancy, total: Discrepancy) -> bool:
    """True for interest that a sheet adds into its debt service, where the model works the debt service out first."""
    if not all(one.match.scaled.quantity.is_row and one.match.is_named for one in (part, total)):
        return False
    gap = np.nan_to_num(part.match.scaled.values - part.expected)
    is_same_gap = not total.match.scaled.misses(total.expected + gap, total.slack + part.slack).any()
    return is_same_gap and not anatomy.graph.upstream(total.cells).isdisjoint(part.cells)


def _has_round_cause(discrepancy: Discrepancy) -> bool:
    return discrepancy.match.scaled.quantity.is_row and any(other.is_round for other in discrepancy.inputs)


def is_a_side_calculation(reference: Reference, discrepancy: Discrepancy) -> bool:
    """True for a row that the NPV doesn't need and that is mostly different, such as a total of other cash flows."""
    quantity, fit = discrepancy.match.scaled.quantity, discrepancy.match.fit
    is_aside = quantity.is_row and not reference.matters(quantity)
    return is_aside and not _has_round_cause(discrepancy) and fit.agreement < _SOME


def is_another_scenarios(anatomy: Anatomy, discrepancy: Discrepancy, matches: Mapping[str, Match]) -> bool:
    """True for an NPV that comes from a schedule on another sheet, and from none of the matched rows."""
    rows = {key for match in matches.values() if match.scaled.quantity.is_row for key in match.pair[1]}
    if discrepancy.match.scaled.quantity.is_row or not rows:
        return False
    sources, sheets = anatomy.graph.upstream(discrepancy.cells), {key[0] for key in rows}
    elsewhere = (key for key in sources if key[0] not in sheets and anatomy.is_calculated(key))
    return sources.isdisjoint(rows) and any(map(anatomy.timelines.over, elsewhere))


def is_mistyped_and_unused(anatomy: Anatomy, discrepancy: Discrepancy) -> bool:
    """Where later rows are right, a row is wrong only if nothing reads it. Else it is a subtotal drawn otherwise."""
    match = discrepancy.match
    is_part = any(not other.value for other in discrepancy.inputs[:1]) or not discrepancy.expected.any()
    has_cause = _has_round_cause(discrepancy) and match.is_named and not is_part
    is_mistyped = has_cause or (match.is_alike and match.fit.agreement >= _HALF)
    return is_mistyped and not discrepancy.terms and not any(map(anatomy.graph.is_read, discrepancy.cells))


def is_a_part_of_a_total(discrepancy: Discrepancy) -> bool:
    """True for "Insurance" where the case has none and no later row is higher by it: the case has it under O&M."""
    return discrepancy.is_followed and discrepancy.match.scaled.quantity.is_row and not discrepancy.expected.any()


def is_far_off_for_no_reason(discrepancy: Discrepancy) -> bool:
    """True where only the label speaks for the match: the figures are far off, and nothing explains that."""
    match = discrepancy.match
    if discrepancy.inputs or not discrepancy.expected.any():
        return False
    if discrepancy.is_followed:
        return match.fit.nearness < _HALF
    has_figures = match.scaled.quantity.is_row and bool(np.nan_to_num(match.scaled.values).any())
    return has_figures and not discrepancy.terms and not match.fit.agreement and match.fit.nearness < _SOME / 2


def _reads_a_later_row(
    anatomy: Anatomy, reference: Reference, discrepancy: Discrepancy, matches: Mapping[str, Match]
) -> bool:
    """True for a profit after tax that was taken for the taxable income: it reads the tax, which comes later."""
    later = [
        match
        for name, match in matches.items()
        if name != discrepancy.name and discrepancy.name in reference.needs(name)
    ]
    later = [
        match for match in later if match.pair[0] not in reference.in_loop_with(discrepancy.name) and match.is_alike
    ]
    sources = anatomy.graph.upstream(discrepancy.cells)
    return any(not sources.isdisjoint(match.pair[1]) for match in later if match.scaled.quantity.is_row)


def input_cells(anatomy: Anatomy, discrepancy: Discrepancy, other: OtherInput | None = None) -> list[Key]:
    """The typed cells behind a departing row that hold the value which explains it."""
    others = [other] if other else discrepancy.inputs
    sources = anatomy.graph.upstream(discrepancy.cells) - set(discrepancy.match.pair[1]) if others else set()
    typed = [key for key in sorted(sources) if anatomy.is_typed_number(key) and not anatomy.labels.is_period(key)]
    return [key for key in typed if any(is_the_value([anatomy.number(key) or 0], one) for one in others)]
