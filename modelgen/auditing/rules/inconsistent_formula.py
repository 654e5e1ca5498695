import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.anatomy.recalculation.recalculator import agree
from modelgen.anatomy.strips import Strip
from modelgen.anatomy.sums import is_plain_sum
from modelgen.auditing.patterns.differences import Difference, difference
from modelgen.auditing.patterns.neighbours import Expectation, has_figure, takes_off_an_outlay, totals_its_strip
from modelgen.auditing.patterns.totals import Totals
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Area, Key

Oddity = tuple[Expectation, Difference]


class Company(NamedTuple):
    """How many cells share an odd cell's formula along and across its strip, and on how many sides the pattern is."""

    along: int
    crosswise: int
    touching: int


_STOCK = re.compile(r"balance|outstanding|working capital|book value", re.IGNORECASE)
"""What the last period may repay or release."""
_SLIP = 2
"""A reference this near the expected one has slipped; one further off was chosen."""


@rule(
    "inconsistent-formula",
    "A formula breaks the pattern of its row or column.",
    bad="C5:H5 are =C3*$B$1 copied across, but F5 is =E3*$B$1.",
    good="F5 is =F3*$B$1.",
    yields_to=("range-omits-cells", "double-count", "broken-reference"),
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    odd: dict[Key, Oddity] = {}
    totals = Totals(anatomy)
    for strip in anatomy.strips.all:
        unlike = [(expected, difference(expected)) for expected in totals.odd_ones(strip)]
        for oddity in (*_broken_patterns(anatomy, strip), *_lost_anchors(anatomy, strip), *unlike):
            key = oddity[0].target
            odd[key] = max(odd.get(key, oddity), oddity, key=_weight)
    for cells in anatomy.by_shape(odd):
        expectation, change = odd[cells[0]]
        changes_value = change.kind != "none" and not _gives_same_value(expectation)
        sure = expectation.is_inside and expectation.support >= 3 and change.kind != "other" and changes_value
        yield Fault(
            "error" if sure else "warning",
            cells,
            f"{anatomy.describe(cells)} has {anatomy.content(cells[0])} where its {expectation.line} has "
            f"{quote(expectation.formula)}: it {change.words}.",
            {key: odd[key][0].formula for key in cells},
        )


def _weight(oddity: Oddity) -> tuple[bool, bool, int]:
    return oddity[1].kind != "other", oddity[0].is_inside, oddity[0].support


def _broken_patterns(anatomy: Anatomy, strip: Strip) -> Iterator[Oddity]:
    pattern_of = strip.pattern_of
    main = max(pattern_of.values(), key=lambda pattern: len(pattern.cells))
    if not 1 < len(main.cells) < len(pattern_of):
        return
    runs = [list(run) for _, run in groupby(sorted(pattern_of), pattern_of.__getitem__)]
    for index, run in enumerate(runs):
        own = len(pattern_of[run[0]].cells)
        beside = [one[-1] for one in runs[max(index - 1, 0) : index]] + [one[0] for one in runs[index + 1 : index + 2]]
        sources = {pattern_of[source]: source for source in reversed(beside)}
        for pattern in (main, *(pattern_of[one[-1]] for one in runs[max(index - 3, 0) : index])):
            sources.setdefault(pattern, pattern.cells[max(bisect_left(pattern.cells, run[0]) - 1, 0)])
        for pattern, source in sources.items():
            # Of two patterns with as many cells, the later is the one that was changed.
            if pattern.is_regular and (len(pattern.cells), source < run[0]) > (own, False) and len(pattern.cells) > 1:
                touching = sum(pattern_of[other] is pattern for other in beside)
                if pattern is not pattern_of[run[0]] and (touching or pattern is main or not pattern.is_solid):
                    yield from _oddities(anatomy, strip, source, run, touching)


def _oddities(anatomy: Anatomy, strip: Strip, source: Key, run: list[Key], touching: int) -> Iterator[Oddity]:
    pattern = strip.pattern_of[source]
    for key in run:
        crosswise = anatomy.strips.copies(key, not strip.across)
        # A slip can line up by chance with the formulas across from it, so within a pattern only true copies count.
        if touching == 2 and crosswise <= 3:
            crosswise = min(crosswise, len(anatomy.shape_of[key].cells))
        company = Company(len(strip.pattern_of[key].cells), crosswise, touching)
        if company.crosswise >= len(pattern.cells) or (company.crosswise > 3 and touching < 2):
            continue
        # A formula that has copies of its own is odd only if it is a near twin of the pattern.
        if company.along + company.crosswise > 2 and not _is_near_twin(anatomy, key, source):
            continue
        if not pattern.is_solid and not _is_in_step(strip, pattern.cells, key):
            continue
        if expected := Expectation.of(anatomy, strip, source, key):
            change = difference(expected)
            if change.kind != "none" and _is_fault(expected, change, company):
                yield expected, change


def _is_near_twin(anatomy: Anatomy, key: Key, source: Key) -> bool:
    one, other = Counter(anatomy.shape_of[key].outline), Counter(anatomy.shape_of[source].outline)
    return (one - other).total() + (other - one).total() <= 2


def _is_in_step(strip: Strip, cells: list[Key], key: Key) -> bool:
    """Whether the cell stands where a pattern that recurs at even intervals is due."""
    first, last, place = (strip.place(one) for one in (cells[0], cells[-1], key))
    interval = strip.place(cells[1]) - first
    return first - interval <= place <= last + interval and (place - first) % interval == 0


def _is_fault(expected: Expectation, change: Difference, company: Company) -> bool:
    anatomy, key, across = expected.anatomy, expected.target, expected.strip.across
    alone = company.along == company.crosswise == 1
    if not expected.is_run:
        recurs = not expected.pattern.is_solid and company.along == 1 and not expected.lacks_inputs
        return recurs and change.kind in ("reference", "range", "constant") and not expected.is_before
    is_a_verdict = isinstance(anatomy.value(key), str | bool)
    if is_a_verdict and not across and not expected.is_series and change.kind in ("operator", "number"):
        return False  # in a list of checks, each item has limits of its own
    gathers = totals_its_strip(anatomy, key, across) and not totals_its_strip(anatomy, expected.source, across)
    may_be_total = company.touching < 2 or anatomy.shape_of[key].functions == {"SUM"}
    if gathers and (change.kind in ("other", "terms") or (change.distance > _SLIP and may_be_total)):
        return alone and _is_wrong_corner(expected)
    if change.kind == "other":
        return alone and company.touching == 2 and _is_stranger(expected)
    if change.kind == "constant":
        if expected.is_before and (_is_part_period(expected) or takes_off_an_outlay(anatomy, key)):
            return False
        return company.touching == 2 or (company.touching == 1 and company.along == 1)
    if not alone:
        is_island = company.touching == 2 and expected.support + expected.is_series > 2 * max(
            company.along, company.crosswise
        )
        is_island = is_island and not (expected.is_link and (change.distance > _SLIP or not across))
        return not expected.lacks_inputs and (is_island or (company.touching > 0 and _is_copied_slip(expected, change)))
    if not expected.is_series and change.kind in ("reference", "range") and _is_another_item(expected, change):
        return False
    if expected.is_inside:
        return company.touching == 2 or (not expected.is_link and change.kind != "number")
    return company.touching > 0 and _is_fault_at_end(expected, change)


def _is_part_period(expected: Expectation) -> bool:
    """Whether a period gets only a share of the usual figure, as a plant's first year does."""
    anatomy, key = expected.anatomy, expected.target
    shares = set(anatomy.shape_of[key].numbers) - set(expected.shape.numbers)
    own, usual = anatomy.number(key), expected.value
    if not own or not usual or not isinstance(usual, float) or not anatomy.timelines.over(key, expected.strip.across):
        return False
    return own / usual < 1 and any(
        agree(own / usual, part) for one in shares if one for part in (one, one / 100, 1 / one)
    )


def _is_another_item(expected: Expectation, change: Difference) -> bool:
    """Down a column, a formula that was deliberately pointed far away belongs to another kind of line."""
    anchors = _anchors(expected.anatomy, expected.target)
    is_pinned = sum(map(sum, anchors)) > sum(map(sum, _anchors(expected.anatomy, expected.source)))
    return change.distance > _SLIP and (is_pinned or expected.lacks_inputs)


def _is_copied_slip(expected: Expectation, change: Difference) -> bool:
    """A reference that slipped in one cell, which was then copied on. So too a wrong sign."""
    if change.kind == "operator":
        is_later = not expected.is_before and expected.support > 3
        return is_later and expected.anatomy.timelines.over(expected.target, expected.strip.across) is not None
    if change.kind not in ("reference", "range") or change.distance > _SLIP or len(change.has) > 1:
        return False
    if expected.is_link or (expected.is_before and expected.runs_on) or expected.support < 3:
        return False
    anchors = _anchors(expected.anatomy, expected.target)
    return anchors == _anchors(expected.anatomy, expected.source) and change.lacks[0] in expected.moving


def _is_stranger(expected: Expectation) -> bool:
    """Whether a wholly different formula in the midst of a pattern is suspect. In a column it may be a new item."""
    anatomy, key = expected.anatomy, expected.target
    if expected.lacks_inputs or _gives_same_value(expected):
        return False
    if expected.strip.across:
        return expected.support >= 3
    return expected.support >= 4 and len(anatomy.strips.through(key, True).pattern_of) < 4


def _is_wrong_corner(expected: Expectation) -> bool:
    """A total of a line of totals should agree with the total of its own column, if that holds figures."""
    anatomy, key = expected.anatomy, expected.target
    if expected.shape.outline != ("SUM(", "@", ")") or anatomy.shape_of[key].outline != expected.shape.outline:
        return False
    typed = list(filter(anatomy.is_typed_number, anatomy.filled(expected.areas[0])))
    return (
        len(typed) > 1
        and isinstance(expected.value, float)
        and anatomy.number(key) is not None
        and not _gives_same_value(expected)
    )


def _is_fault_at_end(expected: Expectation, change: Difference) -> bool:
    """The first and last cells may differ for good reason: an opening balance, an outlay, a final value."""
    anatomy = expected.anatomy
    if change.kind == "terms":
        return _changes_a_whole_line(expected, change)
    if expected.support < 3 and (expected.is_link or change.kind not in ("reference", "range")):
        return False
    has_no_excuse = not (expected.runs_on or expected.lacks_inputs or _gives_same_value(expected))
    if change.kind in ("number", "operator"):
        return has_no_excuse and (expected.is_series or change.kind == "operator")
    if change.distance > _SLIP or change.has[0].sheet != change.lacks[0].sheet:
        in_a_list = expected.is_link and (expected.is_before or not expected.strip.across)
        return has_no_excuse and expected.support > 2 and len(change.has) == 1 and not in_a_list
    if not all(has_figure(anatomy, area) for area in change.lacks) and expected.lacks_inputs:
        return not any(has_figure(anatomy, area) for area in change.has)
    if _anchors(anatomy, expected.target) != _anchors(anatomy, expected.source):
        return has_no_excuse
    return expected.strip.across or not expected.is_link or expected.support > 5


def _changes_a_whole_line(expected: Expectation, change: Difference) -> bool:
    """Whether a term that only one end has, or lacks, comes from a line that runs the length of the pattern."""
    anatomy, key, source = expected.anatomy, expected.target, expected.source
    tree = anatomy.tree(key)
    if expected.runs_on or not (change.has or change.lacks) or tree is None:
        return False
    if not expected.strip.across and not is_plain_sum(tree):
        return False

    def runs_along(area: Area) -> bool:
        beside = area.sheet, area.top + source[1] - key[1], area.left + source[2] - key[2]
        in_step = expected.strip.place(area.first) == expected.strip.place(key)
        return in_step and has_figure(anatomy, area) and anatomy.number(beside) is not None

    if change.has and change.lacks:
        return len(change.has) == len(change.lacks) == 1
    if change.has:
        is_settled = not expected.is_before and _STOCK.search(anatomy.labels.caption(change.has[0].first))
        return not is_settled and all(map(runs_along, change.has))
    return not _gives_same_value(expected) and any(map(runs_along, change.lacks))


def _gives_same_value(expected: Expectation) -> bool:
    return expected.value is not None and agree(expected.value, expected.anatomy.value(expected.target))


def _anchors(anatomy: Anatomy, key: Key) -> list[tuple[bool, ...]]:
    return [reference[5:] for reference in anatomy.shape_of[key].references]


def _lost_anchors(anatomy: Anatomy, strip: Strip) -> Iterator[Oddity]:
    """A lone formula that reads the right cells but has lost a `$`, so that it goes wrong when it is copied."""
    for pattern in dict.fromkeys(strip.pattern_of.values()):
        if pattern.steps is None or len(pattern.cells) < 3 or not pattern.is_solid:
            continue
        counts = Counter(anatomy.shape_of[key] for key in pattern.cells)
        [(usual, copies)] = counts.most_common(1)
        if copies < 2 or copies < len(pattern.cells) - 3:
            continue
        source = next(key for key in pattern.cells if anatomy.shape_of[key] is usual)
        for key in pattern.cells:
            if (
                counts[anatomy.shape_of[key]] == 1
                and len(anatomy.shape_of[key].cells) < 3
                and _has_fewer_anchors(anatomy, key, source)
            ):
                expected = Expectation(anatomy, strip, source, key, anatomy.copied(source, key))
                yield expected, Difference("none", "has lost a $, so it will go wrong when it is copied")


def _has_fewer_anchors(anatomy: Anatomy, key: Key, source: Key) -> bool:
    pairs = [
        pair
        for both in zip(_anchors(anatomy, key), _anchors(anatomy, source), strict=True)
        for pair in zip(*both, strict=True)
    ]
    return (False, True) in pairs and (True, False) not in pairs
