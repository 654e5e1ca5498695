from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.axes import line_of
from modelgen.anatomy.lines import step
from modelgen.anatomy.sums import factors, terms
from modelgen.auditing.finance.calls import cell_of
from modelgen.auditing.finance.mends import fault_of_copies
from modelgen.auditing.finance.periods import Run, runs
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node

_COMPARISONS = ("=", "<", "<=", ">", ">=")
_SHORTEST = 4
"""Fewer zeros in a row are common in any model."""
_CALENDAR_YEARS, _COUNTS, _DATES = range(1950, 2151), range(1, 601), range(20_000, 80_000)
"""Ways of counting time, which don't overlap: years, up to 50 years of months, and the days from 1954 to 2119."""


@rule(
    "zero-row",
    "A row is 0 in every period, and its formula shows that no amount could change that.",
    bad="The overhaul is =IF(C4=$B$1,$B$2,0), where row 4 holds 2026, 2027 and so on, and B1 holds 10.",
    good="The test is on the year of operation.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    checks = {key for check in anatomy.checks for key in check.cells}
    for run in runs(anatomy):
        if len(run.cells) >= _SHORTEST and run.cells[0] not in checks and _is_zero_throughout(anatomy, run):
            tree = anatomy.tree(run.cells[0])
            causes = (_compares_unlike_times, _takes_a_cell_from_itself, _multiplies_rows_that_never_meet)
            if tree and (why := next(filter(None, (cause(anatomy, run, tree) for cause in causes)), None)):
                yield fault_of_copies(anatomy, "warning", run.cells, f", which is 0 in every period: {why}.", cause=why)


def _is_zero_throughout(anatomy: Anatomy, run: Run) -> bool:
    """Whether a labelled row that something reads is 0 along the whole timeline, and not only in these copies."""
    if any(anatomy.value(key) != 0 for key in run.cells) or not run.label:
        return False
    line = (run.timeline.key(place, run.line) for place in run.timeline.periods)
    return not any(map(anatomy.number, line)) and anatomy.graph.is_read(run.cells[-1])


def _along(anatomy: Anatomy, run: Run, node: Node) -> list[Key]:
    """The cell that a reference reads in each period. Empty if it is no single cell."""
    first = run.cells[0]
    if node.kind != "reference":
        return []
    cells = [cell_of(anatomy, node.moved(key[1] - first[1], key[2] - first[2]), key) for key in run.cells]
    return [cell for cell in cells if cell] if all(cells) else []


def _way_of_counting(anatomy: Anatomy, key: Key) -> str:
    number = anatomy.number(key)
    if number is None or not number.is_integer():
        return ""
    ways = (("a calendar year", _CALENDAR_YEARS), ("a count of periods", _COUNTS), ("a date", _DATES))
    return next((way for way, numbers in ways if int(number) in numbers), "")


def _compares_unlike_times(anatomy: Anatomy, run: Run, tree: Node) -> str:
    """A period that is tested against an input which counts time another way: 2026 against 10."""
    tests = [node.args for node in tree.walk() if node.kind == "operator" and node.value in _COMPARISONS]
    for period_node, input_node in (order for args in tests for order in (args, args[::-1])):
        period, fixed = (cell_of(anatomy, node, run.cells[0]) for node in (period_node, input_node))
        if not (period and fixed and run.moves(period_node.value)) or run.moves(input_node.value):
            continue
        if anatomy.timelines.is_period(period):
            ways = _way_of_counting(anatomy, step(period, run.across)), _way_of_counting(anatomy, fixed)
            if all(ways) and ways[0] != ways[1]:
                return f"it tests {ways[0]} against {anatomy.describe(fixed)}, which is {ways[1]}"
    return ""


def _takes_a_cell_from_itself(anatomy: Anatomy, run: Run, tree: Node) -> str:
    """A movement such as =D8-D8, where one of the two should be the period before."""
    first, signed = run.cells[0], terms(tree)
    cells = [cell_of(anatomy, term, first) for _, term in signed]
    if len(signed) == 2 and signed[0][0] == -signed[1][0] and cells[0] and cells[0] == cells[1]:
        return f"it takes {anatomy.describe(cells[0])} from itself"
    return ""


def _multiplies_rows_that_never_meet(anatomy: Anatomy, run: Run, tree: Node) -> str:
    """An amount times the wrong flag: one is nothing whenever the other is something."""
    rows = [
        _along(anatomy, run, factor)
        for factor in factors(tree.args[0] if len(tree.args) == 1 and tree.value == "-" else tree)
    ]
    if len(rows) < 2 or not all(any(anatomy.value(key) for key in row) for row in rows):
        return ""
    moving = [row for row in rows if row[0] != row[-1]]
    flags = [row for row in moving if {anatomy.value(key) for key in row} == {0, 1}]
    if len(moving) != 2 or len(flags) != 1:
        return ""
    amounts = next(row for row in moving if row is not flags[0])
    if are_used_elsewhere(anatomy, run, amounts):
        return ""
    return f"{anatomy.describe(flags[0])} is 0 whenever {anatomy.describe(amounts)} has an amount, which is so lost"


def are_used_elsewhere(anatomy: Anatomy, run: Run, amounts: list[Key]) -> bool:
    """=B12*B11 loses nothing if another row is =B12*(1-B11): the rows share the amounts out between them."""
    shapes = {
        anatomy.shape_of.get(reader)
        for key in amounts
        for reader in anatomy.graph.dependents(key)
        if line_of(reader, run.across) != line_of(key, run.across)
    }
    return shapes != {run.shape}
