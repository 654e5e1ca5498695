from collections.abc import Iterator
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.anatomy.roles import Role
from modelgen.anatomy.strips import Strip
from modelgen.auditing.patterns.breaks import breaks_the_pattern
from modelgen.auditing.patterns.differences import difference
from modelgen.auditing.patterns.holes import hole_in
from modelgen.auditing.patterns.oddities import Oddity, lost_anchors, unlike_their_neighbours
from modelgen.auditing.patterns.reasons import HARMLESS, NORMAL
from modelgen.auditing.patterns.totals import Totals
from modelgen.auditing.rule import Fault, rule
from modelgen.findings import Severity
from modelgen.reader import Key


class Suspect(NamedTuple):
    severity: Severity
    odd: Oddity

    @property
    def rank(self) -> tuple[bool, bool, bool, int]:
        """Of the patterns that claim one cell, the one that explains it best."""
        expected = self.odd.expected
        return self.severity != "info", self.odd.change.kind != "other", expected.is_inside, expected.support


@rule(
    "inconsistent-formula",
    "A formula breaks the pattern of its row or column.",
    bad="C5:H5 are =C3*$B$1 copied across, but F5 is =E3*$B$1.",
    good="F5 is =F3*$B$1.",
    yields_to=("range-omits-cells", "double-count", "broken-reference"),
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    suspects: dict[Key, Suspect] = {}
    totals = Totals(anatomy)
    for strip in anatomy.strips.all:
        for odd in _oddities(anatomy, strip, totals) if len(strip.pattern_of) > 1 else ():
            if not any(is_normal(odd) for is_normal in NORMAL):
                suspect = Suspect(_severity(odd), odd)
                suspects[odd.key] = max(suspects.get(odd.key, suspect), suspect, key=lambda one: one.rank)
    blamed = {key for key, suspect in suspects.items() if suspect.severity != "info"}
    for key in sorted(blamed):
        # Two halves of a row can each be set against the other. They are one matter, told at the first.
        source = suspects[key].odd.expected.source
        if source < key and source in blamed and key in suspects[source].odd.expected.pattern.cells:
            blamed.remove(key)
    for keys in (blamed, [key for key, suspect in suspects.items() if suspect.severity == "info"]):
        for cells in anatomy.by_shape(keys):
            yield _fault(anatomy, [suspects[key] for key in cells])
    yield from _holes(anatomy)


def _holes(anatomy: Anatomy) -> Iterator[Fault]:
    for hole in filter(None, (hole_in(anatomy, strip) for strip in anatomy.strips.all)):
        cells, first = [one.target for one in hole], hole[0]
        message = f"{anatomy.describe(cells)} is empty where its {first.line} has {quote(first.formula)}"
        yield Fault("warning", cells, f"{message}, and counts as zero.", {one.target: one.formula for one in hole})


def _oddities(anatomy: Anatomy, strip: Strip, totals: Totals) -> Iterator[Oddity]:
    yield from filter(breaks_the_pattern, unlike_their_neighbours(anatomy, strip))
    yield from lost_anchors(anatomy, strip)
    for expected in totals.odd_ones(strip):
        if (change := difference(expected)).kind != "none":
            yield Oddity(expected, change, len(strip.pattern_of[expected.target].cells), 1, 1 + expected.is_inside)


def _severity(odd: Oddity) -> Severity:
    if any(is_harmless(odd) for is_harmless in HARMLESS):
        return "info"
    return "error" if _has_two_signs(odd) and not is_unclear(odd) else "warning"


def _has_two_signs(odd: Oddity) -> bool:
    """Its neighbours are one sign. The other is a label, a blank that it reads, or a lone slip that alters a series."""
    expected = odd.expected
    if expected.support < 3 or odd.gives_same_value or odd.change.kind not in ("reference", "range", "operator"):
        return False
    if odd.labels_favour == "pattern" or (odd.reads_a_blank and expected.is_series and odd.is_alone and not odd.is_far):
        return True
    is_in_a_series = expected.is_series and expected.role is expected.source_role and expected.role is not Role.HISTORY
    return is_in_a_series and odd.is_alone and odd.touching == 2 and not odd.is_far


def is_unclear(odd: Oddity) -> bool:
    """Whether the neighbours are as likely to be wrong as the cell.

    They are if they read a blank where it reads a figure, if the labels side with it, if it has nearly as many
    copies, or if it is the first cell and reads another fixed input, as after an edit that was never copied across.
    """
    expected = odd.expected
    if odd.labels_favour or odd.reads_a_blank:
        return odd.labels_favour == "cell"
    if odd.pattern_reads_a_blank or (odd.along > 1 and odd.touching < 2 and 3 * odd.along > 2 * expected.support):
        return True
    is_fixed = odd.change.kind == "reference" and odd.change.lacks[0] not in expected.moving
    return expected.is_before and is_fixed and odd.has_same_anchors


def _fault(anatomy: Anatomy, suspects: list[Suspect]) -> Fault:
    severity, odd = suspects[0]
    expected, cells = odd.expected, [one.odd.key for one in suspects]
    how = f"has {anatomy.content(odd.key)} where its {expected.line} has {quote(expected.formula)}"
    how = f"differs from the rest of its {expected.line}" if _is_too_long_to_compare(odd) else how
    message = f"{anatomy.describe(cells)} {how}: it {odd.change.words}."
    if severity == "info":
        return Fault(severity, cells, message)
    if is_unclear(odd):
        cells += expected.pattern.cells if odd.pattern_reads_a_blank else []
        return Fault(severity, cells, f"{message} {_both_sides(odd)}")
    if odd.labels_favour == "pattern":
        message += f" That is {anatomy.describe(odd.change.has[0].first)}."
    elif odd.reads_a_blank:
        message += f" {odd.change.has[0].address} holds no figure."
    return Fault(severity, cells, message, {one.key: one.expected.formula for _, one in suspects})


def _is_too_long_to_compare(odd: Oddity) -> bool:
    """Whether the two formulas, cut short for the message, would look the same."""
    return odd.anatomy.content(odd.key) == quote(odd.expected.formula)


def _both_sides(odd: Oddity) -> str:
    anatomy, expected = odd.anatomy, odd.expected
    others = anatomy.describe(expected.pattern.cells)
    others += "" if _is_too_long_to_compare(odd) else f", such as {anatomy.content(expected.source)}"
    hint = " They read cells that hold no figure, so look at them first." * odd.pattern_reads_a_blank
    return f"It is unclear which side is right: this, or {others}.{hint}"
