import re
from collections.abc import Hashable, Iterator
from itertools import takewhile
from math import isclose

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.axes import line_of, place_of
from modelgen.anatomy.lines import step, texts, wording
from modelgen.anatomy.results import TOTAL
from modelgen.anatomy.sums import terms
from modelgen.anatomy.timelines import TimeAxis
from modelgen.auditing.finance.calls import (
    FLOW_ARGUMENT,
    Call,
    Flow,
    cell_node,
    correction,
    flow_of,
    is_running,
    judge_calls,
    resized,
    sole_flow,
)
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node

_NET = re.compile(r"(npv|net present)(?!.*(inflows|future|operati|benefits|savings|revenue))", re.IGNORECASE)
_PART = re.compile(r"\b(first|last|remaining|until|through|during|excl\w*|loan life|ppa)\b")
_TERMINAL = re.compile(r"terminal|perpetu|continuing|exit|residual")
_NEGLIGIBLE = 1e-9
"""A flow that is this share of the largest is what arithmetic leaves of a zero."""
_FEWEST_PARTS = 3
"""A typed figure may equal the sum of one or two flows by chance, but hardly that of so many."""


@rule(
    "cash-flow-cut-short",
    "The range of an NPV or IRR misses part of the cash flow.",
    bad="B2:L2 hold years 0 to 10, and the IRR is =IRR(B2:K2).",
    good="=IRR(B2:L2).",
    yields_to=("mismatched-ranges",),
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    def judge(call: Call) -> Fault | None:
        flow = sole_flow(anatomy, call)
        if flow is None or is_running(anatomy, call, flow) or is_one_of_two_spans(call):
            return None
        timeline = anatomy.timelines.over(flow.cells[-1], flow.across)
        before, after = (_missed(anatomy, call, flow, timeline, direction) for direction in (-1, 1))
        if call.function.endswith("NPV") and starts_after_the_outlay(anatomy, call, before, timeline):
            before = []
        if call.function == "SUM" and (timeline is None or _is_added_to(anatomy, call)):
            return None
        if not (before or after) or label_names_the_span(anatomy, call, flow, timeline):
            return None
        if rest_is_valued_apart(anatomy, flow, before + after):
            return None
        total = anatomy.show(sum(anatomy.number(key) or 0 for key in before + after), flow.cells[-1])
        why = f", which leaves out {anatomy.describe(before + after)}: {total} of the cash flow."
        mended = _widened(anatomy, call, flow, before, after)
        # Without a label, nothing says that the result is meant for the whole of the timeline.
        is_certain = timeline and anatomy.labels.row_label(call.key)
        return correction(anatomy, "error" if is_certain else "warning", call, why, mended)

    def span(call: Call) -> Hashable:
        """Ranges that all start and stop at the same periods are one mistake."""
        flow = sole_flow(anatomy, call)
        return flow and tuple(place_of(flow.cells[end], flow.across) for end in (0, -1))

    yield from judge_calls(anatomy, tuple(FLOW_ARGUMENT), judge, cause=span)
    if any(texts(anatomy, _NET)):
        yield from judge_calls(anatomy, ("SUM",), lambda call: judge(call) if _is_npv(anatomy, call) else None)


def _is_npv(anatomy: Anatomy, call: Call) -> bool:
    """Whether a SUM adds up discounted flows to an NPV."""
    shape = anatomy.shape_of[call.key]
    is_plain = len(shape.cells) == 1 and shape.outline == ("SUM(", "@", ")")
    return is_plain and bool(_NET.search(wording(anatomy, call.key)))


def _missed(anatomy: Anatomy, call: Call, flow: Flow, timeline: TimeAxis | None, direction: int) -> list[Key]:
    """The cells past one end of the range, as far as the last flow that the formula doesn't read."""
    edge = flow.cells[0 if direction < 0 else -1]
    beyond = []
    if timeline:
        places = [place for place in timeline.periods if (place - place_of(edge, flow.across)) * direction > 0]
        beyond = [timeline.key(place, line_of(edge, flow.across)) for place in places[::direction]]
    else:
        key = step(edge, flow.across, direction)
        while _continues(anatomy, key, edge, flow):
            beyond.append(key)
            key = step(key, flow.across, direction)
    read = anatomy.areas(call.key)
    beyond = list(takewhile(lambda key: not sums_up_the_flow(anatomy, key, flow), beyond))
    while beyond and (_is_nothing(anatomy, beyond[-1], flow) or any(area.holds(beyond[-1]) for area in read)):
        beyond.pop()
    return sorted(beyond) if call.key not in beyond else []


def _is_nothing(anatomy: Anatomy, key: Key, flow: Flow) -> bool:
    return abs(anatomy.number(key) or 0) <= _NEGLIGIBLE * max(abs(anatomy.number(cell) or 0) for cell in flow.cells)


def _continues(anatomy: Anatomy, key: Key, edge: Key, flow: Flow) -> bool:
    """Whether a cell past the range's `edge` is another flow: made and formatted like it, and no total or rate."""
    if anatomy.number(key) is None or anatomy.shape_of.get(key) is not anatomy.shape_of.get(edge):
        return False
    labels = anatomy.labels
    caption = labels.heading(key) if flow.across else labels.row_label(key)
    is_setting = TOTAL.search(caption) or "rate" in caption.lower() or 0 < abs(anatomy.number(key) or 0) < 1
    return labels.number_format(key) == labels.number_format(edge) and not is_setting


def _is_added_to(anatomy: Anatomy, call: Call) -> bool:
    """Whether the call is only a part of its formula, or a cell that reads it adds something to it."""
    readers = (anatomy.tree(key) for key in anatomy.graph.dependents(call.key))
    return call.tree != call.node or any(tree and len(terms(tree)) > 1 for tree in readers)


def _widened(anatomy: Anatomy, call: Call, flow: Flow, before: list[Key], after: list[Key]) -> Node:
    """The formula over the whole flow. The dates of an XNPV or XIRR widen too, and an NPV's outlay stays outside."""
    index, args = FLOW_ARGUMENT.get(call.function, 0), call.node.args
    cells = [*before, *flow.cells, *after]
    outlay = cells.pop(0) if call.function == "NPV" and before and call.tree == call.node else None
    changed = {index: resized(args[index], flow.across, cells[0], cells[-1])}
    dates = flow_of(anatomy, args[index + 1], call.key[0]) if call.function[0] == "X" and args[index + 1 :] else None
    if dates:
        ends = step(dates.cells[0], dates.across, -len(before)), step(dates.cells[-1], dates.across, len(after))
        changed[index + 1] = resized(args[index + 1], dates.across, *ends)
    mended = call.with_arguments(changed)
    return Node("operator", "+", (cell_node(outlay, call.key), mended)) if outlay else mended


# Exemptions


def is_one_of_two_spans(call: Call) -> bool:
    """In =IF(sold_early,IRR(B2:F2),IRR(B2:K2)), each branch has its own span on purpose."""
    return any(
        len({node.args[:2] for branch in choice.args[1:] for node in branch.calls(call.function)}) > 1
        for choice in call.tree.calls("IF")
        if all(branch.calls(call.function) for branch in choice.args[1:])
    )


def sums_up_the_flow(anatomy: Anatomy, key: Key, flow: Flow) -> bool:
    """A row's total or present value at one end of it is no flow, even under the heading of year 0."""
    if any(area.holds(flow.cells[0]) and area.holds(flow.cells[-1]) for area in anatomy.areas(key)):
        return True
    amounts = [amount for cell in flow.cells if (amount := anatomy.number(cell))]
    return len(amounts) >= _FEWEST_PARTS and isclose(anatomy.number(key) or 0, sum(amounts))


def starts_after_the_outlay(anatomy: Anatomy, call: Call, before: list[Key], timeline: TimeAxis | None) -> bool:
    """An NPV rightly leaves out the outlay if that is added here or later, or its label doesn't say "net"."""
    if timeline and timeline.kind == "count" and any((timeline.period(key) or 0) > 0 for key in before):
        added = [area.first for area in anatomy.areas(call.key) if area.is_cell]
        return before[-1] in anatomy.graph.upstream(added) or not _NET.search(wording(anatomy, call.key))
    return _is_added_to(anatomy, call) or not _NET.search(wording(anatomy, call.key))


def label_names_the_span(anatomy: Anatomy, call: Call, flow: Flow, timeline: TimeAxis | None) -> bool:
    """A "5-year IRR" over five years, or an "NPV during the PPA", says that it takes only a part."""
    caption = wording(anatomy, call.key)
    if anatomy.number(step(call.key, True, -1)) is not None or anatomy.number(step(call.key, True)) is not None:
        caption += f" {anatomy.labels.heading(call.key).lower()}"
    spans = {len(flow.cells), len(flow.cells) - 1, timeline.period(flow.cells[-1]) if timeline else None}
    if timeline and timeline.per_year:
        spans |= {span // timeline.per_year for span in spans if span and not span % timeline.per_year}
    named = {int(number) for number in re.findall(r"(?<![\d.])\d+(?![\d.]*\s?%)", caption)}
    return bool(spans & named or _PART.search(caption))


def rest_is_valued_apart(anatomy: Anatomy, flow: Flow, missed: list[Key]) -> bool:
    """The flows that are left out feed a terminal value, or a second NPV that takes over where this one stops."""
    for reader in anatomy.graph.readers(missed):
        discounts = reader in anatomy.shape_of and not anatomy.shape_of[reader].functions.isdisjoint(("NPV", "XNPV"))
        is_second_stage = discounts and not any(area.holds(flow.cells[-2]) for area in anatomy.areas(reader))
        if is_second_stage or _TERMINAL.search(wording(anatomy, reader)):
            return True
    return False
