import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.axes import line_of, place_of
from modelgen.anatomy.timelines import TimeAxis
from modelgen.auditing.finance.assumptions import words_of
from modelgen.auditing.finance.mends import fault_of_copies
from modelgen.auditing.finance.periods import Run, cells_read, label_along, runs
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node

_SHIFTED = re.compile(
    r"open|begin|start|\bb/[fd]\b|\bbop\b|prior|previous|last|next|lag|lead|forward|future|ahead|delay|defer|arrear"
    r"|advance|reserve|dsra|target|required|current (portion|matur)|short.term|cagr|growth|change|\bt ?[+-] ?\d|expir",
    re.IGNORECASE,
)
_PLAIN_LINKS = (("@",), ("-", "@"), ("+", "@"))
_FEWEST_IN_STEP = 2
"""So many rows that read another table in step show that the two tables are meant to line up."""
_LONGEST_LAG = 1000
"""A longer lag is only two ways of writing a year, such as FY26 and 2026."""
_DAYS_A_YEAR = 365.25


class Link(NamedTuple):
    """In the first cell of `run`, the reference `node` reads `source`, which lies `lag` periods later."""

    run: Run
    node: Node
    source: Key
    source_timeline: TimeAxis
    lag: int

    @property
    def tables(self) -> tuple[object, ...]:
        return self.run.timeline[:3], self.source_timeline[:3]


@rule(
    "wrong-period",
    "A whole row reads another row in the columns of other periods.",
    bad="Under 2026 to 2030, G5:K5 link to Workings!B5:F5, which are 2021 to 2025.",
    good="G5 is =Workings!G5, as in the rows around it.",
    yields_to=("inconsistent-formula",),
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    rows = (run for run in runs(anatomy) if anatomy.number(run.cells[-1]) is not None)
    links = {run.cells[0]: list(_links(anatomy, run)) for run in rows if not anatomy.timelines.is_period(run.cells[-1])}
    in_step = Counter(tables for own in links.values() for tables in {one.tables for one in own if not one.lag})
    for own in links.values():
        for link in own:
            if link.lag and _is_astray(anatomy, link, own, has_siblings := in_step[link.tables] >= _FEWEST_IN_STEP):
                yield _fault(anatomy, link, has_siblings)
                break


def _links(anatomy: Anatomy, run: Run) -> Iterator[Link]:
    """The references that go along a timeline which numbers its periods as the run's own does."""
    first, last, own = run.cells[0], run.cells[-1], run.timeline
    for (node, source), (_, end) in zip(cells_read(anatomy, first), cells_read(anatomy, last), strict=False):
        other = anatomy.timelines.over(source, run.across) if run.moves(node.value) else None
        if other is None or (other.kind, other.per_year) != (own.kind, own.per_year) or other.period(end) is None:
            continue
        lags = {_lag(anatomy, own, key, other, cell) for key, cell in ((first, source), (last, end))}
        if len(lags) == 1 and (lag := lags.pop()) is not None:
            yield Link(run, node, source, other, lag)


def _lag(anatomy: Anatomy, own: TimeAxis, key: Key, other: TimeAxis, source: Key) -> int | None:
    if own.kind == "date":
        days = [anatomy.number(one.key(place_of(at, one.across))) or 0 for one, at in ((own, key), (other, source))]
        return round((days[1] - days[0]) / _DAYS_A_YEAR * (own.per_year or 1))
    here, there = own.period(key), other.period(source)
    return None if here is None or there is None or abs(there - here) > _LONGEST_LAG else there - here


def _is_astray(anatomy: Anatomy, link: Link, own: list[Link], has_siblings: bool) -> bool:
    """Whether a link to another period is a slip. `has_siblings` if other rows read the source's table in step."""
    run, source_label = link.run, label_along(anatomy, link.source, link.run.across)
    if not run.label or not source_label or is_shifted_by_name(run) or compares_periods(link, own):
        return False
    if link.source_timeline[:3] == run.timeline[:3]:
        return has_siblings and _divides_by_a_later_period(link, own)
    is_a_copy = run.shape.outline in _PLAIN_LINKS and words_of(run.label) == words_of(source_label) != frozenset()
    # Two sheets may count their periods from different starts, but a calendar is the same on both.
    if run.timeline.kind == "count":
        return has_siblings and is_a_copy and abs(link.lag) > 1
    if not has_siblings:
        return is_a_copy and not may_name_periods_differently(link)
    # Interest, tax and much else rightly follow the period before.
    return is_a_copy or link.lag != -1


def is_shifted_by_name(run: Run) -> bool:
    """A row called "Opening creditors" or "Next year's debt service" says that it reads another period."""
    return bool(_SHIFTED.search(run.label))


def may_name_periods_differently(link: Link) -> bool:
    """One sheet may head a year by its start and another by its end, and names of months don't say which year."""
    return abs(link.lag) == 1 or (link.run.timeline.per_year == 12 and link.lag % 12 == 0)


def compares_periods(link: Link, own: list[Link]) -> bool:
    """True for a growth rate or a movement, which reads one row in two periods, and for a row that reads itself."""
    across = link.run.across
    line = link.source[0], line_of(link.source, across)
    others = [link.run.cells[0], *(one.source for one in own if one.lag != link.lag)]
    return any((key[0], line_of(key, across)) == line for key in others)


def _divides_by_a_later_period(link: Link, own: list[Link]) -> bool:
    """True for =B12/E11, a ratio to a figure two or more periods on. Looking back, or one period on, is common."""
    return link.lag > 1 and any(not one.lag for one in own) and not {"*", "/"}.isdisjoint(link.run.shape.outline)


def _fault(anatomy: Anatomy, link: Link, has_siblings: bool) -> Fault:
    run, other = link.run, link.source_timeline
    first, place = run.cells[0], place_of(link.source, run.across)
    why = (
        f", which under {run.timeline.name(anatomy, place_of(first, run.across))} reads {anatomy.describe(link.source)}"
        f". The whole row is {abs(link.lag)} period{'s' * (abs(link.lag) > 1)} out"
        + (", though other rows keep in step." if has_siblings else ".")
    )
    due = next((at for at, period in other.periods.items() if period == other.periods[place] - link.lag), None)
    tree, mended = anatomy.tree(first), None
    if tree and due is not None:
        shift = (0, due - place) if run.across else (due - place, 0)
        mended = tree.replace(link.node, link.node.moved(*shift))
    is_certain = (
        has_siblings
        and run.shape.outline in _PLAIN_LINKS
        and abs(link.lag) > 1
        and other.kind != "count"
        and other[:3] != run.timeline[:3]
    )
    return fault_of_copies(
        anatomy, "error" if is_certain else "warning", run.cells, why, mended, (link.tables, link.lag)
    )
