"""The order in which quantities can be evaluated, and the cycles that leave none."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import NoReturn

from modelgen.errors import ModelError
from modelgen.language.expressions import LOOKUPS, SHIFTS, SUMMARIES, Call, Expr, Ref
from modelgen.language.spec import Quantity, Step

SAME_PERIOD, WHOLE_ROW = "same period", "whole row"
Reads = dict[str, set[tuple[str, str]]]


def evaluation_order(quantities: dict[str, Quantity]) -> list[Step]:
    reads = {name: set(_reads(quantity.expr)) for name, quantity in quantities.items()}
    steps = []
    for group in _groups_that_feed_each_other(reads):
        inner = {name: {read for read in reads[name] if read[0] in group} for name in group}
        if any(inner.values()):
            steps.append(_recurrence(inner, quantities))
        else:
            steps.append(Step((quantities[group[0]],), "at once"))
    return steps


def _reads(expr: Expr | None, how: str = SAME_PERIOD) -> Iterator[tuple[str, str]]:
    if isinstance(expr, Ref):
        yield expr.name, how
    elif isinstance(expr, Call):
        first, *others = expr.args
        whole = expr.op in SUMMARIES or expr.op in LOOKUPS
        yield from _reads(first, expr.op if expr.op in SHIFTS else WHOLE_ROW if whole else how)
        for argument in others:
            yield from _reads(argument, WHOLE_ROW if expr.op == "phased" else how)


def _groups_that_feed_each_other(reads: Reads) -> Iterator[list[str]]:
    """Tarjan's strongly connected components, each after those that it reads."""
    lowest: dict[str, int] = {}
    stack: list[str] = []

    def visit(name: str) -> Iterator[list[str]]:
        position = lowest[name] = len(stack)
        stack.append(name)
        for other, _ in sorted(reads[name]):
            if other not in lowest:
                yield from visit(other)
            lowest[name] = min(lowest[name], lowest[other])
        if lowest[name] == position:
            group, stack[position:] = stack[position:], []
            lowest.update(dict.fromkeys(group, len(reads)))
            yield group

    for name in reads:
        if name not in lowest:
            yield from visit(name)


def _recurrence(reads: Reads, quantities: dict[str, Quantity]) -> Step:
    within_a_period = {
        name: sorted(other for other, how in read if how not in ("previous", "following"))
        for name, read in reads.items()
    }
    try:
        order = list(TopologicalSorter(within_a_period).static_order())
    except CycleError as error:
        _refuse(error.args[1][::-1], quantities)
    ways = {how for read in reads.values() for _, how in read}
    if WHOLE_ROW in ways or ("following" in ways and ways & {"previous", "running_total"}):
        _refuse([*order, order[0]], quantities)
    return Step(tuple(quantities[name] for name in order), "backward" if "following" in ways else "forward")


def _refuse(cycle: list[str], quantities: dict[str, Quantity]) -> NoReturn:
    named = [name for name in cycle if quantities[name].is_public] or cycle
    # A user's own row is likelier to be at fault than a built-in one.
    places = [quantities[name].declared.where for name in named]
    where = min(places, key=lambda place: place.startswith(__file__.rpartition("language")[0]))
    raise ModelError(
        f"{where}: these depend on each other in a circle: {' → '.join(named)}. "
        "Break it with previous(), as an opening balance does, or solve it in closed form."
    )
