import re
from collections.abc import Iterator
from itertools import islice, takewhile

from modelgen.audit.context import Context, quote
from modelgen.audit.neighbours import is_figure, totals_its_strip
from modelgen.audit.results import TOTAL
from modelgen.audit.rule import Fault, rule
from modelgen.audit.sums import AGGREGATES
from modelgen.reader import Area, Key, Node

_FURTHEST = 12
"""Further than this from its range, a total is no longer taken to close the list."""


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
        gaps = {key: gap for key in _worth_a_look(context, shape.cells) if (gap := _gap(context, key))}
        if not gaps:
            continue
        first = min(gaps)
        omitted, mended = gaps[first]
        matters = any(context.number(cell) for cells, _ in gaps.values() for cell in cells)
        at_the_foot = omitted[0][1:] > context.areas(first)[0].first[1:] and len(omitted) <= 3
        yield Fault(
            "error" if matters and at_the_foot else "warning",
            list(gaps),
            f"{context.describe(list(gaps))} has {context.content(first)}, which leaves out "
            f"{context.describe(omitted)}. Expected {quote(mended)}.",
            {key: context.copied(key, key, str(formula)) for key, (_, formula) in gaps.items()},
        )


def _worth_a_look(context: Context, cells: list[Key]) -> list[Key]:
    """In a large block, the rest are looked at only if a sample shows a gap."""
    sample = cells[:: max(len(cells) // 8, 1)]
    return cells if len(cells) < 40 or any(_gap(context, key) for key in sample) else []


def _ranges(tree: Node) -> Iterator[Node]:
    for call in tree.calls(*AGGREGATES):
        args = call.args[1:] if call.value == "SUBTOTAL" else call.args
        if len(args) == 1 and args[0].kind == "reference" and not args[0].value.is_cell:
            yield args[0]


def _gap(context: Context, key: Key) -> tuple[list[Key], Node] | None:
    tree = context.tree(key)
    assert tree is not None
    for node in _ranges(tree):
        area = context.area(node, key[0])
        if area is None or min(area.height, area.width) > 1 or area.holds(key):
            continue
        across = area.height == 1
        # A window that slides or grows along its own line is meant to leave cells out.
        if context.strips.copies(key, across) > 1 and _slides(context, key, across):
            continue
        if omitted := _omitted(context, key, area, across):
            rows, columns = ([area[axis], area[axis + 2], *(cell[axis] for cell in omitted)] for axis in (1, 2))
            wider = node.value._replace(top=min(rows), bottom=max(rows), left=min(columns), right=max(columns))
            return omitted, tree.replace(node, Node("reference", wider))
    return None


def _slides(context: Context, key: Key, across: bool) -> bool:
    cells, axis = context.strips.through(key, across).pattern_of[key].cells, 2 if across else 1
    return cells[1][axis] - cells[0][axis] == 1


def _omitted(context: Context, key: Key, area: Area, across: bool) -> list[Key]:
    axis = 2 if across else 1
    last = area.sheet, area.bottom, area.right
    in_line = key[0] == area.sheet and key[3 - axis] == area[3 - axis]
    distance = key[axis] - area[axis + 2]
    if in_line and 0 < distance <= _FURTHEST:
        between = [cell for cell in islice(_onwards(last, axis, 1), distance - 1) if context.is_filled(cell)]
        if not all(_is_item(context, key, cell, across) or context.saved(cell) in ("-", " ") for cell in between):
            return []
        after = [cell for cell in between if is_figure(context, cell)]
        if across and not all(_holds_the_same(context, area, cell) for cell in after):
            return []
        if after and (after[0][axis] - last[axis] > 2 or _summed_elsewhere(context, key, after[0], across)):
            return []
        return sorted(after + _missed_end(context, key, area.first, axis, -1))
    if min(area.height, area.width) == 1 and max(area.height, area.width) >= 4 and _is_called_total(context, key):
        return sorted(_missed_end(context, key, last, axis, 1) + _missed_end(context, key, area.first, axis, -1))
    return []


def _holds_the_same(context: Context, area: Area, cell: Key) -> bool:
    """Columns side by side often hold unlike things, such as costs and hours. Formats and headings tell."""
    labels, ends = context.labels, [area.first, (area.sheet, area.bottom, area.right)]
    first, last, own = (set(re.findall(r"[^\W\d]{3,}", labels.heading(key).lower())) for key in (*ends, cell))
    return labels.number_format(cell) == labels.number_format(ends[1]) and first & last <= own


def _onwards(key: Key, axis: int, step: int) -> Iterator[Key]:
    sheet, row, column = key
    while True:
        row, column = (row + step, column) if axis == 1 else (row, column + step)
        yield sheet, row, column


def _missed_end(context: Context, total: Key, edge: Key, axis: int, step: int) -> list[Key]:
    """The one or two like cells that lie just past the edge of a range, and with which the list ends."""
    across = axis == 2
    beyond = list(takewhile(lambda cell: is_figure(context, cell), islice(_onwards(edge, axis, step), 3)))
    beyond = list(takewhile(lambda cell: cell != total and not context.labels.is_period(cell), beyond))
    if not 0 < len(beyond) < 3 or not is_figure(context, edge):
        return []
    for cell in beyond:
        number = context.number(cell)
        alike = context.shape_of.get(cell) is context.shape_of.get(edge)
        alike = alike and context.labels.number_format(cell) == context.labels.number_format(edge)
        if not alike or not number or 1900 <= number <= 2100 or not _is_item(context, total, cell, across):
            return []
        if _summed_elsewhere(context, total, cell, across) or not _is_named_alike(context, cell, edge, across):
            return []
        if context.is_typed_number(cell) and _has_other_use(context, cell, edge):
            return []
    return beyond


def _has_other_use(context: Context, cell: Key, edge: Key) -> bool:
    """Whether formulas read the cell that don't treat its neighbour in the same way."""
    readers, usual = ({context.shape_of.get(one) for one in context.graph.dependents(key)} for key in (cell, edge))
    return not readers <= usual


def _is_named_alike(context: Context, cell: Key, edge: Key, across: bool) -> bool:
    if across:
        timeline = context.labels.timeline(edge)
        return bool(timeline and timeline.periods.get(cell[2]))
    return bool(context.labels.row_label(cell))


def _is_item(context: Context, total: Key, cell: Key, across: bool) -> bool:
    """Whether the cell is one more figure of the list, not a subtotal, a ratio or one that the total has anyway."""
    if not is_figure(context, cell) or any(area.holds(cell) for area in context.areas(total)):
        return False
    if ("%" in context.labels.number_format(cell)) != ("%" in context.labels.number_format(total)):
        return False
    name = context.labels.heading(cell) if across else context.labels.row_label(cell)
    if TOTAL.search(name) or totals_its_strip(context, cell, across):
        return False
    return not any(own.encloses(area) for area in context.areas(cell) for own in context.areas(total))


def _summed_elsewhere(context: Context, total: Key, cell: Key, across: bool) -> bool:
    """Whether another total of the same line takes the cell, and not by way of a range that holds this one's."""
    line = 1 if across else 2
    for reader in context.graph.dependents(cell):
        if (
            reader != total
            and reader[0] == cell[0]
            and reader[line] == cell[line]
            and totals_its_strip(context, reader, across)
        ):
            return True
    return False


def _is_called_total(context: Context, key: Key) -> bool:
    return "total" in context.labels.caption(key).lower() and not any(map(str.isdigit, context.labels.caption(key)))
