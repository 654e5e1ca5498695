import re
from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.axes import line_of, place_of
from modelgen.auditing.finance.mends import fault_of_copies
from modelgen.auditing.finance.periods import Run, cells_read, label_along, runs, series_through
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node

_HELD = re.compile(r"\b(base|initial|first|original|real|constant|flat|fixed|year[ -]?(1|one|0)|start)\b", re.I)
_TIMED = ("=", "<>", "<", "<=", ">", ">=", "^")
_SHORTEST = 4
"""Fewer cells side by side may be cases that share one input."""
_READERS_TRIED = 3
"""A cell's own row reads it once or twice at most, so a reader from outside is among the first three."""


@rule(
    "anchored-period",
    "A `$` holds a whole row to the first period of a flag, a timeline or a series that changes.",
    bad="C9:L9 is =C8*$C$4, where row 4 is the operating flag.",
    good="=C8*C$4.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    for run in runs(anatomy):
        read = cells_read(anatomy, run.cells[0]) if _has_an_anchor(run) else []
        for node, source in read:
            if not run.moves(node.value) and (why := _why_it_should_move(anatomy, run, node, source)):
                mended = _freed(anatomy, run, node) if _starts_level(anatomy, run, source) else None
                why = f", which reads {anatomy.describe(source)} in every period, though {why}."
                yield fault_of_copies(anatomy, "warning", run.cells, why, mended, cause=source)
                break


def _has_an_anchor(run: Run) -> bool:
    return len(run.cells) >= _SHORTEST and any(one.is_cell and not run.moves(one) for one in run.shape.references)


def _why_it_should_move(anatomy: Anatomy, run: Run, node: Node, source: Key) -> str:
    first, across = run.cells[0], run.across
    timeline = anatomy.timelines.through(source, across) or anatomy.timelines.over(source, across)
    if timeline is None or reads_the_line_too(anatomy, run, source):
        return ""
    series = [key for key in series_through(anatomy, source, timeline) if key >= source]
    values = [float(value) for key in series if isinstance(value := anatomy.value(key), float | bool)]
    if len(series) < _SHORTEST or series[0] != source:
        return ""
    if _is_a_flag(anatomy, series, values, label_along(anatomy, source, across)):
        return "that is one period of a flag, which has its own value for each"
    if len(set(values[: len(run.cells)])) == 1 or not _starts_level(anatomy, run, source):
        return ""
    if anatomy.timelines.through(source, across):
        return "that is the period, which should move with the formula" if _is_held_still(anatomy, run, node) else ""
    is_the_only_one_read = not any(_is_read_from_outside(anatomy, key, series) for key in series[1:])
    is_meant = _HELD.search(f"{run.label} {label_along(anatomy, source, across)}") or anatomy.is_calculated(series[-1])
    if is_the_only_one_read and not is_meant and all(values) and line_of(first, across) != line_of(source, across):
        return "its row has other figures for the later periods, which nothing reads"
    return ""


def _starts_level(anatomy: Anatomy, run: Run, source: Key) -> bool:
    """Whether the anchored cell is in the same period as the row's first cell, as $C$4 is for C9:L9."""
    first, across = run.cells[0], run.across
    if source[0] == first[0]:
        return place_of(source, across) == place_of(first, across)
    other = anatomy.timelines.through(source, across) or anatomy.timelines.over(source, across)
    return other is not None and other.kind == run.timeline.kind and other.period(source) == run.timeline.period(first)


def reads_the_line_too(anatomy: Anatomy, run: Run, source: Key) -> bool:
    """True for an index such as =C5/$C$5, and for a row that is anchored to its own start."""
    across, last = run.across, run.cells[-1]
    line = source[0], line_of(source, across)
    moving = [one.area(last[0]).first for one in run.shape.references_at(last) if run.moves(one)]
    return any((key[0], line_of(key, across)) == line for key in (last, *moving))


def _is_a_flag(anatomy: Anatomy, series: list[Key], values: list[float], label: str) -> bool:
    """A row of 0s and 1s. False where the first cell is a typed switch, with the flag that it drives beside it."""
    is_one_series = anatomy.is_calculated(series[0]) == anatomy.is_calculated(series[-1])
    is_called_one = "flag" in label.lower() and anatomy.is_calculated(series[0])
    return is_one_series and (set(values) == {0, 1} or (set(values) <= {0, 1} and is_called_one))


def _freed(anatomy: Anatomy, run: Run, node: Node) -> Node | None:
    tree = anatomy.tree(run.cells[0])
    edges = ("left_fixed", "right_fixed") if run.across else ("top_fixed", "bottom_fixed")
    return tree and tree.replace(node, Node("reference", node.value._replace(**dict.fromkeys(edges, False))))


def _is_held_still(anatomy: Anatomy, run: Run, node: Node) -> bool:
    """Whether the period stands in a comparison, or a power, in which nothing else goes along with time."""
    tree = anatomy.tree(run.cells[0])
    tests = [one for one in tree.walk() if one.kind == "operator" and one.value in _TIMED] if tree else []
    return any(
        node in test.args and not any(part.kind == "reference" and run.moves(part.value) for part in test.walk())
        for test in tests
    )


def _is_read_from_outside(anatomy: Anatomy, key: Key, series: list[Key]) -> bool:
    return any(reader not in series for reader in anatomy.graph.some_dependents(key, _READERS_TRIED))
