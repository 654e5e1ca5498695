"""Formulas that differ from the pattern of their row or column, before any is judged."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.recalculation.recalculator import agree
from modelgen.anatomy.strips import Strip
from modelgen.auditing.patterns.captions import favoured_by_labels
from modelgen.auditing.patterns.differences import Difference, difference
from modelgen.auditing.patterns.neighbours import Expectation, has_figure
from modelgen.reader import Key, Value

SLIP = 2
"""A reference this near the expected one has slipped; one further off was chosen."""
_CHANCE_COPIES = 3
"""A slip can line up by chance with so many of the formulas that cross its row."""
_RUNS_LOOKED_BACK = 3


@dataclass(eq=False)
class Oddity:
    """An odd formula. `along` and `crosswise` count its copies in its strip and across it, itself included.

    `touching` is on how many sides of it the pattern holds.
    """

    expected: Expectation
    change: Difference
    along: int = 1
    crosswise: int = 1
    touching: int = 2

    def __post_init__(self) -> None:
        self.anatomy, self.key, self.across = self.expected.anatomy, self.expected.target, self.expected.strip.across

    @property
    def is_alone(self) -> bool:
        return self.along == self.crosswise == 1

    @property
    def moves_a_reference(self) -> bool:
        return self.change.kind in ("reference", "range")

    @property
    def is_far(self) -> bool:
        """Whether a reference points well away from the expected cell, or to another sheet."""
        change = self.change
        return self.moves_a_reference and (change.distance > SLIP or change.has[0].sheet != change.lacks[0].sheet)

    @property
    def has_same_anchors(self) -> bool:
        return anchors(self.anatomy, self.key) == anchors(self.anatomy, self.expected.source)

    @cached_property
    def gives_same_value(self) -> bool:
        return self.expected.value is not None and agree(self.expected.value, self.value)

    @cached_property
    def value(self) -> Value:
        saved = self.anatomy.value(self.key)
        return self.anatomy.evaluate(self.anatomy.formula(self.key) or "", self.key) if saved is None else saved

    @cached_property
    def labels_favour(self) -> str:
        """Whose reading the sheet's labels bear out: the "cell", the "pattern", or "" if they don't say."""
        if self.change.kind != "reference":
            return ""
        has, lacks = self.change.has[0], self.change.lacks[0]
        favoured = favoured_by_labels(self.anatomy, self.key, has, lacks)
        return "" if favoured is None else "cell" if favoured == has else "pattern"

    @property
    def reads_a_blank(self) -> bool:
        """Whether the cell reads nothing where the pattern would read a figure."""
        return self.change.kind == "reference" and _fills(self.anatomy, self.change) == (False, True)

    @property
    def pattern_reads_a_blank(self) -> bool:
        """Whether the cell reads a figure where the pattern's copies themselves read nothing."""
        if self.change.kind != "reference" or _fills(self.anatomy, self.change) != (True, False):
            return False
        return not self.expected.lacks_inputs


def _fills(anatomy: Anatomy, change: Difference) -> tuple[bool, ...]:
    return tuple(any(has_figure(anatomy, area) for area in side) for side in (change.has, change.lacks))


def anchors(anatomy: Anatomy, key: Key) -> list[tuple[bool, ...]]:
    """Where each of a formula's references has `$` signs."""
    return [reference[5:] for reference in anatomy.shape_of[key].references]


def unlike_their_neighbours(anatomy: Anatomy, strip: Strip) -> Iterator[Oddity]:
    """Each formula set against the better supported patterns near it."""
    pattern_of = strip.pattern_of
    main = max(pattern_of.values(), key=lambda pattern: len(pattern.cells))
    if not 1 < len(main.cells) < len(pattern_of):
        return
    runs = [list(run) for _, run in groupby(sorted(pattern_of), pattern_of.__getitem__)]
    for index, run in enumerate(runs):
        own = len(pattern_of[run[0]].cells)
        beside = [one[-1] for one in runs[max(index - 1, 0) : index]] + [one[0] for one in runs[index + 1 : index + 2]]
        sources = {pattern_of[source]: source for source in reversed(beside)}
        for pattern in (main, *(pattern_of[one[-1]] for one in runs[max(index - _RUNS_LOOKED_BACK, 0) : index])):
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
        along, crosswise = len(strip.pattern_of[key].cells), anatomy.strips.copies(key, not strip.across)
        if touching == 2 and crosswise <= _CHANCE_COPIES:
            crosswise = min(crosswise, len(anatomy.shape_of[key].cells))
        if crosswise >= len(pattern.cells) or (crosswise > _CHANCE_COPIES and touching < 2):
            continue
        # A formula that has copies of its own is odd only if it is a near twin of the pattern.
        if along + crosswise > 2 and not _is_near_twin(anatomy, key, source):
            continue
        if not pattern.is_solid and not _is_in_step(strip, pattern.cells, key):
            continue
        expected = Expectation.of(anatomy, strip, source, key)
        if expected and (change := difference(expected)).kind != "none":
            yield Oddity(expected, change, along, crosswise, touching)


def _is_near_twin(anatomy: Anatomy, key: Key, source: Key) -> bool:
    """Whether two formulas differ in one operator or operand at most, apart from where they point."""
    one, other = Counter(anatomy.shape_of[key].outline), Counter(anatomy.shape_of[source].outline)
    return (one - other).total() + (other - one).total() <= 2


def _is_in_step(strip: Strip, cells: list[Key], key: Key) -> bool:
    """Whether the cell stands where a pattern that recurs at even intervals is due."""
    first, last, place = (strip.place(one) for one in (cells[0], cells[-1], key))
    interval = strip.place(cells[1]) - first
    return first - interval <= place <= last + interval and (place - first) % interval == 0


def lost_anchors(anatomy: Anatomy, strip: Strip) -> Iterator[Oddity]:
    """Each lone formula that reads the right cells but has lost a `$`, so that it goes wrong when it is copied."""
    shape_of = anatomy.shape_of
    for pattern in dict.fromkeys(strip.pattern_of.values()):
        if pattern.steps is None or len(pattern.cells) < 3 or not pattern.is_solid:
            continue
        counts = Counter(shape_of[key] for key in pattern.cells)
        [(usual, copies)] = counts.most_common(1)
        if copies < 2 or copies < len(pattern.cells) - 3:
            continue
        source = next(key for key in pattern.cells if shape_of[key] is usual)
        for key in pattern.cells:
            is_lone = counts[shape_of[key]] == 1 and len(shape_of[key].cells) < 3
            if is_lone and _has_fewer_anchors(anatomy, key, source):
                expected = Expectation(anatomy, strip, source, key, anatomy.copied(source, key))
                yield Oddity(expected, Difference("none", "has lost a $, so it will go wrong when it is copied"))


def _has_fewer_anchors(anatomy: Anatomy, key: Key, source: Key) -> bool:
    both = zip(anchors(anatomy, key), anchors(anatomy, source), strict=True)
    pairs = [pair for references in both for pair in zip(*references, strict=True)]
    return (False, True) in pairs and (True, False) not in pairs
