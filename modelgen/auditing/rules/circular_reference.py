from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.recalculation.recalculator import QUICK, agree
from modelgen.auditing.rule import Fault, rule
from modelgen.findings import Severity
from modelgen.reader import Key, full_address
from modelgen.reader.package import is_on

# A loop through one of these may never be followed, because they read only part of what they name.
_SELECTIVE = frozenset(
    {"IF", "IFS", "CHOOSE", "SWITCH", "INDEX", "SUMIF", "SUMIFS", "VLOOKUP", "HLOOKUP", "XLOOKUP", "LOOKUP"}
)
_LONGEST_TOLD = 6
"""More cells of a loop than this would crowd the message."""


@rule(
    "circular-reference",
    "Formulas depend on their own results.",
    bad="Interest is on the closing balance, and the closing balance includes the interest.",
    good="Interest is on the opening balance.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    # The same loop in each period is one fault.
    loops: dict[object, list[list[Key]]] = {}
    for cycle in anatomy.graph.cycles:
        loops.setdefault(frozenset(anatomy.shape_of.get(key) for key in cycle), []).append(cycle)
    for cycles in loops.values():
        first = cycles[0][0]
        path = _shortest_loop(anatomy, cycles[0])
        told = " → ".join(full_address(*key) for key in path[:_LONGEST_TOLD]) + " → …" * (len(path) > _LONGEST_TOLD)
        severity, consequence = _judge(anatomy, cycles[0])
        cells = [key for cycle in cycles for key in cycle if key[0] == first[0]]
        yield Fault(severity, cells, f"{anatomy.describe(cells)} depends on itself: {told}. {consequence}")


def _judge(anatomy: Anatomy, cycle: list[Key]) -> tuple[Severity, str]:
    if is_on(anatomy.book.calculation.get("iterate")):
        return "warning", "Iterative calculation is on, so the result depends on whether it settles."
    is_selective = any(anatomy.shape_of[key].functions & _SELECTIVE for key in cycle if key in anatomy.shape_of)
    if is_selective and any(map(anatomy.saved, cycle)):
        # The quick engine follows only the branches that are taken, and gives an error value if they loop.
        run = anatomy.recalculator.run(QUICK)
        if run and all(agree(run[key], anatomy.saved(key)) for key in cycle):
            return "info", "With today's inputs the loop isn't closed, but other inputs may close it."
        return "warning", "The loop runs through a choice or a lookup, so it may close only for some inputs."
    return "error", "Iterative calculation is off, so these cells have no true value. Break the loop."


def _shortest_loop(anatomy: Anatomy, cycle: list[Key]) -> list[Key]:
    start, members = cycle[0], set(cycle)
    came_from: dict[Key, Key] = {}
    waiting = [start]
    for key in waiting:
        for source in anatomy.graph.precedents(key):
            if source in members and source not in came_from:
                came_from[source] = key
                waiting.append(source)
        if start in came_from:
            break
    path = [start, came_from[start]]
    while path[-1] != start:
        path.append(came_from[path[-1]])
    return path[::-1]
