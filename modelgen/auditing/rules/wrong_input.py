import re
from collections.abc import Iterator
from functools import cache

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.inputs import is_typed
from modelgen.anatomy.lines import reference, section_of
from modelgen.auditing.finance.assumptions import may_be_read_unnamed
from modelgen.auditing.finance.mends import fault_of_copies
from modelgen.auditing.finance.periods import Run, cells_read, runs
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node

_FILLER = frozenset({"the", "of", "on", "per", "for", "and", "in", "a", "an", "to", "p"})
_MOST_TELLING_WORDS = 2
"""Labels that differ by more words than this name different things, and no twins."""
_FURTHEST_ROW, _FURTHEST_COLUMN = 25, 3
"""Twin inputs stand in one list, or in two blocks of a sheet."""
_LIKE_SIZE = 20
"""Inputs that are so many times apart measure different things."""
_READERS_IN_USE = 3
"""An input with so many readers feeds a row. One or two may only show it again."""
_LONGEST_ABBREVIATION = 3
"""The last letter of "gas" or "EPS" is no plural."""


@rule(
    "wrong-input",
    "A row reads the input of its twin block, and its own input feeds nothing.",
    bad="Senior interest is =C6*$B$1, and junior interest is =C12*$B$1, while nothing reads B2 (Junior rate).",
    good="Junior interest is =C12*$B$2.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    readers: dict[Key, list[tuple[Run, Node]]] = {}
    for run in runs(anatomy):
        is_anchored = any(one.is_cell and not run.moves(one) for one in run.shape.references)
        for node, source in dict.fromkeys(cells_read(anatomy, run.cells[0])) if is_anchored else ():
            if not run.moves(node.value) and anatomy.number(source) is not None:
                readers.setdefault(source, []).append((run, node))
    feeding = cache(lambda: anatomy.graph.upstream(run.cells[-1] for run in runs(anatomy)))
    for source, found in readers.items():
        if len({run.line for run, _ in found}) > 1 and _is_an_input(anatomy, source):
            for own in _inputs_near(anatomy, source):
                faults = list(_misread(anatomy, source, own, found))
                # A figure that is only shown again, or turned into a ratio, is as idle as one that nothing reads.
                if faults and own not in feeding() and not may_be_read_unnamed(anatomy, own):
                    yield from faults


def _misread(anatomy: Anatomy, source: Key, idle: Key, readers: list[tuple[Run, Node]]) -> Iterator[Fault]:
    """Faults for rows such as "Junior interest" that read the senior rate, `source`, and not the junior one, `idle`.

    Some other row must be named after `source`, which shows that the labels tell the two apart.
    """
    own, other = _telling_words(anatomy, idle, source, [run for run, _ in readers])
    rightful = [run for run, _ in readers if own and other and _is_about(anatomy, run, other, own)]
    for run, node in readers if rightful else ():
        if _is_about(anatomy, run, own, other):
            twin = next((one for one in rightful if one.shape.outline == run.shape.outline), None)
            yield _fault(anatomy, run, node, source, idle, twin)


def _inputs_near(anatomy: Anatomy, source: Key) -> Iterator[Key]:
    """The inputs in the source's column or row that are of about its size, and that hardly anything reads."""
    sheet, row, column = source
    grid, size = anatomy.book.sheets[sheet], anatomy.number(source) or 0
    near = [(sheet, other, column) for other in grid.columns[column] if 0 < abs(other - row) <= _FURTHEST_ROW]
    near += [(sheet, row, other) for other in grid.rows[row] if 0 < abs(other - column) <= _FURTHEST_COLUMN]
    for key in near:
        is_alike = size and 1 / _LIKE_SIZE < (anatomy.number(key) or 0) / size < _LIKE_SIZE
        if is_alike and _is_hardly_read(anatomy, key) and _is_an_input(anatomy, key):
            yield key


def _is_hardly_read(anatomy: Anatomy, key: Key) -> bool:
    return len(anatomy.graph.some_dependents(key, _READERS_IN_USE)) < _READERS_IN_USE


def _is_an_input(anatomy: Anatomy, key: Key) -> bool:
    """A typed figure, or a rate that is built up from a base and a margin."""
    return is_typed(anatomy, key) or "rate" in anatomy.labels.row_label(key).lower()


def _words(text: str) -> set[str]:
    words = re.findall(r"[\w&]+", text.lower())
    return {word.removesuffix("s") if len(word) > _LONGEST_ABBREVIATION else word for word in words} - _FILLER


def _telling_words(anatomy: Anatomy, one: Key, other: Key, readers: list[Run]) -> tuple[set[str], set[str]]:
    """What sets two twins apart: "junior" and "senior" in their labels, or else in their headings or sections.

    Labels with no word in common, such as "Rent" and "Insurance", are twins only if rows bear those very names.
    """
    labels = [_words(anatomy.labels.row_label(key)) for key in (one, other)]
    if not labels[0] & labels[1]:
        names = [_words(run.label) for run in readers]
        return (labels[0], labels[1]) if all(label in names for label in labels) else (set(), set())
    if labels[0] == labels[1]:
        labels = [
            _words(anatomy.labels.heading(key) if one[1] == other[1] else section_of(anatomy, key))
            for key in (one, other)
        ]
    own, others = labels[0] - labels[1], labels[1] - labels[0]
    return (own, others) if max(len(own), len(others)) <= _MOST_TELLING_WORDS else (set(), set())


def _is_about(anatomy: Anatomy, run: Run, words: set[str], not_words: set[str]) -> bool:
    """Whether the row's label has `words` and none of `not_words`. If it has neither, its section's title decides."""
    for text in (run.label, section_of(anatomy, run.cells[0])):
        said = _words(text)
        if said & (words | not_words):
            return bool(said & words) and not said & not_words
    return False


def _fault(anatomy: Anatomy, run: Run, node: Node, source: Key, idle: Key, twin: Run | None) -> Fault:
    first, tree = run.cells[0], anatomy.tree(run.cells[0])
    why = (
        f", which reads {anatomy.describe(source)}, {anatomy.content(source)}"
        + (f", as its twin {anatomy.describe(twin.cells)} does" if twin else "")
        + f". Its own input {anatomy.describe(idle)}, {anatomy.content(idle)}, feeds no row."
    )
    mended = tree and tree.replace(node, Node("reference", reference(idle, first, fixed=True)))
    return fault_of_copies(anatomy, "error" if twin else "warning", run.cells, why, mended)
