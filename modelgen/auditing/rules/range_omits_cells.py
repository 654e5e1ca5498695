import re
from collections.abc import Iterator
from functools import reduce
from itertools import islice, takewhile
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.anatomy.axes import lies_in_line, line_of, place_of, stepped
from modelgen.anatomy.recalculation.recalculator import agree
from modelgen.anatomy.results import TOTAL
from modelgen.anatomy.roles import PERIODS
from modelgen.anatomy.shapes import Shape
from modelgen.anatomy.sums import AGGREGATES
from modelgen.auditing.patterns.neighbours import is_figure, totals_its_strip
from modelgen.auditing.rule import Fault, rule
from modelgen.findings import Severity
from modelgen.reader import Area, Key, Node, Reference
from modelgen.reader.recalc import Formula

# Further than this from its range, a total is no longer taken to close the list.
_FURTHEST = 12
_MEASURE = re.compile(r"%|\b(?:hours|days|units|number|count|qty|quantity|rate|price|share|[kmg]wh?)\b")
_PERIOD = re.compile(
    r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\W*\d*|(q|qtr|fy|year|month|week) ?[1-9][-\d ]*", re.I
)
_PART_OF = re.compile(r"of which|thereof|memo|\b(incl|excl)", re.IGNORECASE)
_ADDING = frozenset({"@", "+", "SUM(", "(", ")", ","})
_MOST_NAMED = 60


class Gap(NamedTuple):
    omitted: list[Key]
    mended: Node
    is_certain: bool


@rule(
    "range-omits-cells",
    "A total's range stops short of the figures that it stands under or beside.",
    bad="B2:B6 hold costs, and B7 is =SUM(B2:B5).",
    good="B7 is =SUM(B2:B6).",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    for shape in anatomy.shapes:
        if not _may_be_total(shape):
            continue
        if not any(_gap(anatomy, key) for key in shape.sample):
            continue
        if gaps := {key: gap for key in shape.cells if (gap := _gap(anatomy, key))}:
            first, gap = next(iter(gaps.items()))
            yield Fault(
                _severity(anatomy, gaps),
                list(gaps),
                f"{anatomy.describe(list(gaps))} has {anatomy.content(first)}, which leaves out "
                f"{anatomy.describe(gap.omitted)}. Expected {quote(gap.mended)}.",
                {key: Formula(str(one.mended)) for key, one in gaps.items()},
            )


def _severity(anatomy: Anatomy, gaps: dict[Key, Gap]) -> Severity:
    """Standing under the list is one sign. The other is a label that calls it the total."""
    key, gap = next(iter(gaps.items()))
    lost = [cell for one in gaps.values() for cell in one.omitted if anatomy.number(cell)]
    if is_a_chosen_window(anatomy, key, gap) or only_tests_the_sum(anatomy, key):
        return "info"
    is_a_sum = not anatomy.shape_of[key].functions.isdisjoint({"SUM", "SUBTOTAL"})
    is_called_a_total = TOTAL.search(anatomy.labels.caption(key)) is not None
    return "error" if lost and gap.is_certain and is_a_sum and is_called_a_total else "warning"


def is_a_chosen_window(anatomy: Anatomy, key: Key, gap: Gap) -> bool:
    """A mean or a spread over some periods, such as the actuals without the estimate. A sum has no such choice."""
    is_a_statistic = anatomy.shape_of[key].functions.isdisjoint({"SUM", "SUBTOTAL"}) and bool(
        anatomy.shape_of[key].functions
    )
    return is_a_statistic and anatomy.roles.of(gap.omitted[0]) in PERIODS


def only_tests_the_sum(anatomy: Anatomy, key: Key) -> bool:
    """=IF(SUM(E9:I9)=0,"","y") flags a row. It shows no total."""
    return isinstance(anatomy.value(key), str | bool)


def _may_be_total(shape: Shape) -> bool:
    if len(shape.references) > 1 and set(shape.outline) <= _ADDING:
        return True
    return not shape.functions.isdisjoint(AGGREGATES) and shape.tree is not None and any(_ranges(shape.tree))


def _ranges(tree: Node) -> Iterator[Node]:
    for call in tree.calls(*AGGREGATES):
        args = call.args[1:] if call.value == "SUBTOTAL" else call.args
        if len(args) == 1 and args[0].kind == "reference" and not args[0].value.is_cell:
            yield args[0]


def _gap(anatomy: Anatomy, key: Key) -> Gap | None:
    tree = anatomy.tree(key)
    assert tree is not None
    for node in _ranges(tree):
        area = anatomy.area(node, key[0])
        if area is None or min(area.height, area.width) > 1 or area.holds(key):
            continue
        total = _Total(anatomy, key, area)
        if omitted := total.omitted():
            rows, columns = zip(*(cell[1:] for cell in (area.first, total.last, *omitted)), strict=True)
            wider = node.value._replace(top=min(rows), bottom=max(rows), left=min(columns), right=max(columns))
            return Gap(omitted, tree.replace(node, Node("reference", wider)), total.closes_list)
    return _skipped_item(anatomy, key, tree)


def _skipped_item(anatomy: Anatomy, key: Key, tree: Node) -> Gap | None:
    """A total that names its items one by one, and passes over one that nothing else reads."""
    areas = anatomy.areas(key)
    if not 1 < len(areas) <= _MOST_NAMED or not set(anatomy.shape_of[key].outline) <= _ADDING:
        return None
    across = lies_in_line(areas[0], key, True)
    if not all(lies_in_line(area, key, across) and area.height * area.width <= _MOST_NAMED for area in areas):
        return None
    items = sorted({cell for area in areas for cell in anatomy.filled(area)})
    if len(items) < 2 or not TOTAL.search(anatomy.labels.heading(key) if across else anatomy.labels.row_label(key)):
        return None
    total = _Total(anatomy, key, Area(*items[0], *items[-1][1:]))
    if omitted := total.skipped(items):
        added = [Node("reference", Reference(None, *cell[1:], *cell[1:], *[False] * 4)) for cell in omitted]
        return Gap(
            omitted, reduce(lambda left, right: Node("operator", "+", (left, right)), added, tree), is_certain=False
        )
    return None


class _Total:
    """A formula, and one of its ranges, which lies along a row or a column."""

    def __init__(self, anatomy: Anatomy, key: Key, area: Area) -> None:
        self.anatomy, self.labels, self.key, self.area = anatomy, anatomy.labels, key, area
        self.across, self.last = area.height == 1, (area.sheet, area.bottom, area.right)
        self.distance = place_of(key, self.across) - place_of(self.last, self.across)
        self.closes_list = lies_in_line(area, key, self.across) and 0 < self.distance <= _FURTHEST

    def omitted(self) -> list[Key]:
        if self._slides():
            return []
        if self.closes_list:
            return self._omitted_in_line()
        caption = self.labels.caption(self.key).lower()
        # A total elsewhere must say that it is one, and not that it is, say, of the first 10 years.
        if max(self.area.height, self.area.width) < 4 or "total" not in caption or re.search(r"\d", caption):
            return []
        return sorted(
            self._missed_end(self.area.first, -1) + (self._missed_end(self.last, 1) or self._missed_periods())
        )

    def skipped(self, items: list[Key]) -> list[Key]:
        """The one figure among or just after the items that is like them, but is not added and has no other use."""
        anatomy = self.anatomy
        if not self.closes_list or self._slides() or len({anatomy.shape_of.get(item) for item in items}) > 1:
            return []
        between = anatomy.filled(Area(*items[0], *stepped(self.key, -1, self.across)[1:]))
        others = [cell for cell in islice(between, 2 * _MOST_NAMED) if cell not in items]
        if len(others) != 1 or self._has_a_use(cell := others[0]) or _PART_OF.search(self.labels.caption(cell)):
            return []
        is_among = cell < items[-1] or len(items) > 2
        return others if is_among and self._is_like(cell, items[0]) and self._is_item(cell) else []

    def _slides(self) -> bool:
        """A window that moves or grows along its own line is meant to leave cells out."""
        pattern_of = self.anatomy.strips.through(self.key, self.across).pattern_of
        beside = [pattern_of.get(stepped(self.key, step, self.across)) for step in (-1, 1)]
        return self.key in pattern_of and pattern_of[self.key] in beside

    def _omitted_in_line(self) -> list[Key]:
        between = [stepped(self.last, steps, self.across) for steps in range(1, self.distance)]
        figures = [cell for cell in between if is_figure(self.anatomy, cell)]
        if any(len(str(self.anatomy.value(cell) or "").strip()) > 3 for cell in between if cell not in figures):
            return []
        if not all(self._is_item(cell) and self._holds_the_same(cell) for cell in figures):
            return []
        if figures and (between.index(figures[0]) > 1 or self._is_summed_elsewhere(figures[0])):
            return []
        return sorted(figures + self._missed_end(self.area.first, -1))

    def _missed_end(self, edge: Key, step: int) -> list[Key]:
        """The one or two like cells that lie just past an edge of the range, and with which the list ends."""
        anatomy = self.anatomy
        onwards = (stepped(edge, step * steps, self.across) for steps in (1, 2, 3))
        beyond = list(takewhile(lambda cell: cell != self.key and is_figure(anatomy, cell), onwards))
        beyond = list(takewhile(lambda cell: not anatomy.timelines.is_period(cell), beyond))
        if len(beyond) > 2:
            # Typed items that nothing reads may also end at a calculated line, such as the revenue above the costs.
            typed = list(takewhile(anatomy.is_typed_number, beyond))
            beyond = typed if not any(map(self._has_a_use, typed)) else beyond
        if len(beyond) > 2 or not is_figure(anatomy, edge):
            return []
        belong = (
            self._is_like(cell, edge) and self._is_item(cell) and not self._is_summed_elsewhere(cell) for cell in beyond
        )
        return beyond if all(belong) else []

    def _has_a_use(self, cell: Key) -> bool:
        return self.anatomy.graph.is_read(cell) or bool(_MEASURE.search(self.labels.caption(cell).lower()))

    def _missed_periods(self) -> list[Key]:
        """All the periods after the range, if the total is named after the whole line."""
        anatomy, labels, last = self.anatomy, self.labels, self.last
        timeline = anatomy.timelines.over(last, self.across)
        line = (labels.row_label(last) if self.across else labels.heading(last)).lower()
        if not timeline or labels.row_label(self.key).lower() not in (f"total {line}", f"{line} total"):
            return []
        end = place_of(last, self.across)
        later = [stepped(last, place - end, self.across) for place in timeline.periods if place > end]
        return [cell for cell in later if anatomy.number(cell) and self._is_item(cell)]

    def _is_like(self, cell: Key, edge: Key) -> bool:
        anatomy, labels = self.anatomy, self.labels
        number, timeline = anatomy.number(cell), anatomy.timelines.over(edge, self.across)
        if not number or 1900 <= number <= 2100 or anatomy.shape_of.get(cell) is not anatomy.shape_of.get(edge):
            return False
        # Year 0 is often left out for good reason, unless it is worked out like the others and has their sign.
        is_usual = cell in anatomy.shape_of and number * (anatomy.number(edge) or 0) > 0
        is_usual = is_usual and "operat" not in labels.caption(self.key).lower()
        period = timeline.periods.get(place_of(cell, self.across)) if timeline else None
        named = period or (period == 0 and is_usual) if timeline else self._is_named_alike(cell, edge)
        if not named or labels.number_format(cell) != labels.number_format(edge):
            return False
        uses, usual = ({anatomy.shape_of.get(one) for one in anatomy.graph.dependents(key)} for key in (cell, edge))
        return cell in anatomy.shape_of or uses <= usual

    def _is_named_alike(self, cell: Key, edge: Key) -> bool:
        """Any label will do down a list. Across, headings must name periods, or lines of a model that runs down."""
        if not self.across:
            return bool(self.labels.row_label(cell))
        if self.anatomy.timelines.over(cell, across=False) and TOTAL.search(self.labels.heading(self.key)):
            return bool(self.labels.heading(cell)) and not self._has_a_use(cell)
        return all(_PERIOD.fullmatch(self.labels.heading(key)) for key in (cell, edge))

    def _is_item(self, cell: Key) -> bool:
        """Whether the cell is one more figure of the list, not a subtotal, a ratio or one that the total has anyway."""
        anatomy, labels = self.anatomy, self.labels
        if any(area.holds(cell) for area in anatomy.areas(self.key)):
            return False
        if ("%" in labels.number_format(cell)) != ("%" in labels.number_format(self.key)):
            return False
        if self._is_their_subtotal(cell) or TOTAL.search(
            labels.heading(cell) if self.across else labels.row_label(cell)
        ):
            return False
        return not totals_its_strip(anatomy, cell, self.across) and not any(
            map(self.area.encloses, anatomy.areas(cell))
        )

    def _is_their_subtotal(self, cell: Key) -> bool:
        """Whether the cell equals the sum of the range, as a heading that shows its section's total does."""
        parts = [number for key in self.anatomy.filled(self.area) if (number := self.anatomy.number(key))]
        return len(parts) > 1 and agree(sum(parts), self.anatomy.value(cell))

    def _holds_the_same(self, cell: Key) -> bool:
        """Columns side by side often hold unlike things, such as costs and hours. Formats and headings tell."""
        if not self.across:
            return True
        headings = [self.labels.heading(key).lower() for key in (self.area.first, self.last, cell)]
        first, last, own = (set(re.findall(r"\b[^\W\d]{3,4}", heading)) for heading in headings)
        if not first & last <= own or _MEASURE.findall(headings[1]) != _MEASURE.findall(headings[2]):
            return False
        return self.labels.number_format(cell) == self.labels.number_format(self.last)

    def _is_summed_elsewhere(self, cell: Key) -> bool:
        """Whether another total of the same line takes the cell."""
        line = cell[0], line_of(cell, self.across)
        return any(
            totals_its_strip(self.anatomy, reader, self.across)
            for reader in self.anatomy.graph.dependents(cell)
            if reader != self.key and (reader[0], line_of(reader, self.across)) == line
        )
