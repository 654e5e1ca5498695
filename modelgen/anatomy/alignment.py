"""Pairing the lines of two versions, in order. A line is a row or a column."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from itertools import takewhile
from typing import NamedTuple

# Comparing every old line with every new one takes about a second at this size.
_MOST_COMPARISONS = 40_000
# Lines that share less than this are different lines, and not one that was edited.
_LEAST_LIKENESS = 0.3
# More than the least likeness, so that a line is found by its label when all its figures have changed.
_WEIGHT_OF_LABEL = 0.5
# Equal results only break a tie between lines of the same formulas.
_WEIGHT_OF_RESULTS = 0.1


class Contents(NamedTuple):
    """What a line holds. `marks` stand for its cells; `results`, its formulas' values, tell like lines apart."""

    marks: frozenset[Hashable]
    results: frozenset[Hashable]
    label: Hashable


Numbered = Mapping[int, Contents]
Pairs = list[tuple[int, int]]
_Key = Callable[[Contents], Hashable]
_KEYS: tuple[_Key, ...] = (lambda line: line, lambda line: line.marks, lambda line: line.label)


def pair_lines(old: Numbered, new: Numbered) -> Pairs:
    """Anchors first: lines that are the same, and the only such on both sides. Then the likest between them."""
    pairs: Pairs = []
    waiting = [(sorted(old), sorted(new))]
    while waiting:
        olds, news = waiting.pop()
        if not olds or not news:
            continue
        is_small = len(olds) * len(news) <= _MOST_COMPARISONS
        found = (_anchors(olds, news, old, new, key) for key in (_KEYS[1:2] if is_small else _KEYS))
        if anchors := next(filter(None, found), []):
            pairs += anchors
            waiting += zip(
                _split(olds, [one for one, _ in anchors]), _split(news, [one for _, one in anchors]), strict=True
            )
        else:
            pairs += _likest(olds, news, old, new) if is_small else _from_both_ends(olds, news, old, new)
    return sorted(pairs)


def _anchors(olds: list[int], news: list[int], old: Numbered, new: Numbered, key: _Key) -> Pairs:
    def unique(numbers: list[int], lines: Numbered) -> dict[Hashable, int]:
        counts = Counter(key(lines[number]) for number in numbers)
        return {mark: number for number in numbers if (mark := key(lines[number])) and counts[mark] == 1}

    in_new = unique(news, new)
    return _longest_rising([(number, in_new[mark]) for mark, number in unique(olds, old).items() if mark in in_new])


def _longest_rising(pairs: Pairs) -> Pairs:
    """The most pairs that keep their order on both sides, by patience sorting."""
    tops: list[int] = []
    ends: list[int] = []
    before: dict[int, int | None] = {}
    for index, (_, number) in enumerate(pairs):
        pile = bisect_left(tops, number)
        before[index] = ends[pile - 1] if pile else None
        tops[pile : pile + 1], ends[pile : pile + 1] = [number], [index]
    kept, at = [], ends[-1] if ends else None
    while at is not None:
        kept.append(pairs[at])
        at = before[at]
    return kept[::-1]


def _split(numbers: list[int], cuts: Sequence[int]) -> Iterator[list[int]]:
    start = 0
    for cut in cuts:
        end = bisect_left(numbers, cut)
        yield numbers[start:end]
        start = end + 1
    yield numbers[start:]


def _likeness(one: Contents, other: Contents) -> float:
    shared = 2 * len(one.marks & other.marks) / (len(one.marks) + len(other.marks) or 1)
    shared += _WEIGHT_OF_LABEL * bool(one.label and one.label == other.label)
    same_results = len(one.results & other.results) / (len(one.results) or 1)
    return shared + _WEIGHT_OF_RESULTS * same_results if shared >= _LEAST_LIKENESS else 0.0


def _likest(olds: list[int], news: list[int], old: Numbered, new: Numbered) -> Pairs:
    """The pairing with the most likeness in all."""
    best = [[0.0] * (len(news) + 1) for _ in range(len(olds) + 1)]
    for row in reversed(range(len(olds))):
        for column in reversed(range(len(news))):
            together = _likeness(old[olds[row]], new[news[column]]) + best[row + 1][column + 1]
            best[row][column] = max(together, best[row + 1][column], best[row][column + 1])
    pairs, row, column = [], 0, 0
    while row < len(olds) and column < len(news):
        likeness = _likeness(old[olds[row]], new[news[column]])
        if likeness and best[row][column] <= likeness + best[row + 1][column + 1] + 1e-9:
            pairs.append((olds[row], news[column]))
            row, column = row + 1, column + 1
        elif best[row][column] == best[row + 1][column]:
            row += 1
        else:
            column += 1
    return pairs


def _from_both_ends(olds: list[int], news: list[int], old: Numbered, new: Numbered) -> Pairs:
    """For a long run of lines with nothing to tell them apart."""

    def alike(pairs: Iterator[tuple[int, int]]) -> Pairs:
        return list(takewhile(lambda pair: old[pair[0]].marks == new[pair[1]].marks, pairs))

    head = alike(zip(olds, news, strict=False))
    olds, news = olds[len(head) :], news[len(head) :]
    tail = alike(zip(olds[::-1], news[::-1], strict=False))
    olds, news = olds[: len(olds) - len(tail)], news[: len(news) - len(tail)]
    return head + tail + (_likest(olds, news, old, new) if len(olds) * len(news) <= _MOST_COMPARISONS else [])
