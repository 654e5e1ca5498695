"""The order in which quantities can be evaluated, and the cycles that leave none."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import NoReturn

from modelgen.errors import ModelError
from modelgen.language.expressions import Call, Expr, Ref
from modelgen.language.operators import OPERATORS, Span
from modelgen.language.spec import Quantity, Step

Reads = dict[str, set[tuple[str, Span]]]
_WHOLE_ROW = {Span.SUMMARY, Span.LOOKUP}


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


def _reads(expr: Expr | None, span: Span = Span.SAME_PERIOD) -> Iterator[tuple[str, Span]]:
    if isinstance(expr, Ref):
        yield expr.name, span
    elif isinstance(expr, Call):
        operator = OPERATORS[expr.op]
        for index, argument in enumerate(expr.args):
            yield from _reads(argument, operator.span if index < operator.series else span)


def _groups_that_feed_each_other(reads: Reads) -> Iterator[list[str]]:
    """Tarjan's strongly connected components, each after those that it reads.

    It keeps a path of its own, since the passes of a circle chain further than Python's calls may nest.
    """
    lowest: dict[str, int] = {}
    stack: list[str] = []
    path: list[tuple[str, int, list[str]]] = []

    def enter(name: str) -> None:
        lowest[name] = len(stack)
        path.append((name, len(stack), sorted({other for other, _ in reads[name]}, reverse=True)))
        stack.append(name)

    for start in reads:
        if start not in lowest:
            enter(start)
        while path:
            name, position, waiting = path[-1]
            if waiting and waiting[-1] not in lowest:
                enter(waiting[-1])
            elif waiting:
                lowest[name] = min(lowest[name], lowest[waiting.pop()])
            else:
                path.pop()
                if lowest[name] == position:
                    group, stack[position:] = stack[position:], []
                    lowest.update(dict.fromkeys(group, len(reads)))
                    yield group


def _recurrence(reads: Reads, quantities: dict[str, Quantity]) -> Step:
    within_a_period = {
        name: sorted(other for other, how in read if how not in (Span.PREVIOUS, Span.FOLLOWING))
        for name, read in reads.items()
    }
    try:
        order = list(TopologicalSorter(within_a_period).static_order())
    except CycleError as error:
        _refuse(error.args[1][::-1], quantities)
    ways = {how for read in reads.values() for _, how in read}
    if ways & _WHOLE_ROW or (Span.FOLLOWING in ways and ways & {Span.PREVIOUS, Span.SO_FAR}):
        _refuse([*order, order[0]], quantities)
    return Step(tuple(quantities[name] for name in order), "backward" if Span.FOLLOWING in ways else "forward")


def _refuse(cycle: list[str], quantities: dict[str, Quantity]) -> NoReturn:
    named = [name for name in cycle if quantities[name].is_public] or cycle
    # A user's own row is likelier to be at fault than a built-in one.
    places = [quantities[name].declared.where for name in named]
    where = min(places, key=lambda place: place.startswith(__file__.rpartition("language")[0]))
    raise ModelError(
        f"{where}: these depend on each other in a circle: {' → '.join(named)}. "
        "Break it with previous(), as an opening balance does, solve it in closed form, or declare a Circle."
    )
