import re
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from modelgen.auditing.axes import lies_in_line, line_of, place_of, stepped
from modelgen.auditing.context import Context, quote
from modelgen.auditing.neighbours import is_figure, totals_its_strip
from modelgen.auditing.results import TOTAL
from modelgen.auditing.rule import Fault, rule
from modelgen.auditing.sums import AGGREGATES
from modelgen.reader import Area, Key, Node
from modelgen.reader.recalc import Formula

# Further than this from its range, a total is no longer taken to close the list.
_FURTHEST = 12
_MEASURE = re.compile(r"%|\b(?:hours|days|units|number|count|qty|quantity|rate|price|share|[kmg]wh?)\b")


class Gap(NamedTuple):
    omitted: list[Key]
    mended: Node
    is_at_foot: bool


@rule(
    "range-omits-cells",
    "A total's range stops short of the figures that it stands under or beside.",
    bad="B2:B6 hold costs, and B7 is =SUM(B2:B5).",
    good="B7 is =SUM(B2:B6).",
)
def find(context: Context) -> Iterator[Fault]:
    for shape in context.shapes:
        if shape.functions.isdisjoint(AGGREGATES) or shape.tree is None or not any(_ranges(shape.tree)):
            continue
        if not any(_gap(context, key) for key in shape.sample):
            continue
        if gaps := {key: gap for key in shape.cells if (gap := _gap(context, key))}:
            first, gap = next(iter(gaps.items()))
            matters = any(context.number(cell) for one in gaps.values() for cell in one.omitted)
            yield Fault(
                "error" if matters and gap.is_at_foot else "warning",
                list(gaps),
                f"{context.describe(list(gaps))} has {context.content(first)}, which leaves out "
                f"{context.describe(gap.omitted)}. Expected {quote(gap.mended)}.",
                {key: Formula(str(one.mended)) for key, one in gaps.items()},
            )


def _ranges(tree: Node) -> Iterator[Node]:
    for call in tree.calls(*AGGREGATES):
        args = call.args[1:] if call.value == "SUBTOTAL" else call.args
        if len(args) == 1 and args[0].kind == "reference" and not args[0].value.is_cell:
            yield args[0]


def _gap(context: Context, key: Key) -> Gap | None:
    tree = context.tree(key)
    assert tree is not None
    for node in _ranges(tree):
        area = context.area(node, key[0])
        if area is None or min(area.height, area.width) > 1 or area.holds(key):
            continue
        total = _Total(context, key, area)
        if omitted := total.omitted():
            rows, columns = zip(*(cell[1:] for cell in (area.first, total.last, *omitted)), strict=True)
            wider = node.value._replace(top=min(rows), bottom=max(rows), left=min(columns), right=max(columns))
            return Gap(omitted, tree.replace(node, Node("reference", wider)), total.closes_list)
    return None


class _Total:
    """A formula, and one of its ranges, which lies along a row or a column."""

    def __init__(self, context: Context, key: Key, area: Area) -> None:
        self.context, self.labels, self.key, self.area = context, context.labels, key, area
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
        return sorted(self._missed_end(self.area.first, -1) + self._missed_end(self.last, 1))

    def _slides(self) -> bool:
        """A window that moves or grows along its own line is meant to leave cells out."""
        pattern_of = self.context.strips.through(self.key, self.across).pattern_of
        beside = [pattern_of.get(stepped(self.key, step, self.across)) for step in (-1, 1)]
        return self.key in pattern_of and pattern_of[self.key] in beside

    def _omitted_in_line(self) -> list[Key]:
        between = [stepped(self.last, steps, self.across) for steps in range(1, self.distance)]
        figures = [cell for cell in between if is_figure(self.context, cell)]
        if any(len(str(self.context.value(cell) or "").strip()) > 3 for cell in between if cell not in figures):
            return []
        if not all(self._is_item(cell) and self._holds_the_same(cell) for cell in figures):
            return []
        if figures and (between.index(figures[0]) > 1 or self._is_summed_elsewhere(figures[0])):
            return []
        return sorted(figures + self._missed_end(self.area.first, -1))

    def _missed_end(self, edge: Key, step: int) -> list[Key]:
        """The one or two like cells that lie just past an edge of the range, and with which the list ends."""
        context = self.context
        onwards = (stepped(edge, step * steps, self.across) for steps in (1, 2, 3))
        beyond = list(takewhile(lambda cell: cell != self.key and is_figure(context, cell), onwards))
        beyond = list(takewhile(lambda cell: not self.labels.is_period(cell), beyond))
        if len(beyond) > 2 or not is_figure(context, edge):
            return []
        belong = (
            self._is_like(cell, edge) and self._is_item(cell) and not self._is_summed_elsewhere(cell) for cell in beyond
        )
        return beyond if all(belong) else []

    def _is_like(self, cell: Key, edge: Key) -> bool:
        context, labels = self.context, self.labels
        number, timeline = context.number(cell), labels.timeline(edge, self.across)
        if not number or 1900 <= number <= 2100 or context.shape_of.get(cell) is not context.shape_of.get(edge):
            return False
        # Year 0 is often left out for good reason.
        named = (
            timeline.periods.get(place_of(cell, self.across))
            if timeline
            else not self.across and labels.row_label(cell)
        )
        if not named or labels.number_format(cell) != labels.number_format(edge):
            return False
        uses, usual = ({context.shape_of.get(one) for one in context.graph.dependents(key)} for key in (cell, edge))
        return cell in context.shape_of or uses <= usual

    def _is_item(self, cell: Key) -> bool:
        """Whether the cell is one more figure of the list, not a subtotal, a ratio or one that the total has anyway."""
        context, labels = self.context, self.labels
        if any(area.holds(cell) for area in context.areas(self.key)):
            return False
        if ("%" in labels.number_format(cell)) != ("%" in labels.number_format(self.key)):
            return False
        if TOTAL.search(labels.heading(cell) if self.across else labels.row_label(cell)):
            return False
        return not totals_its_strip(context, cell, self.across) and not any(
            map(self.area.encloses, context.areas(cell))
        )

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
            totals_its_strip(self.context, reader, self.across)
            for reader in self.context.graph.dependents(cell)
            if reader != self.key and (reader[0], line_of(reader, self.across)) == line
        )
