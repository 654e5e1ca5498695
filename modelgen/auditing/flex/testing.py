"""Running the flex test on one workbook."""

from collections.abc import Sequence

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.checks import OwnCheck
from modelgen.anatomy.results import is_headline
from modelgen.anatomy.what_if import WhatIf
from modelgen.auditing.flex.breaks import broken_checks, new_errors
from modelgen.auditing.flex.directions import dead_drivers, without_effect, wrong_ways
from modelgen.auditing.flex.moves import STEP, Move, find_moves
from modelgen.auditing.flex.outcomes import Outcome
from modelgen.auditing.report import Supplement
from modelgen.auditing.rule import Fault
from modelgen.errors import ModelgenError, counted
from modelgen.reader import Key, full_address
from modelgen.reader.recalc.guarded import GuardedEngines

_RULE = "flex"
_MOST_RESULTS, _MOST_TOTALS = 20, 5
# Each input costs two recalculations, so a large workbook has fewer of them moved.
_FORMULAS_FOR_MOVES, _FEWEST_MOVES, _MOST_MOVES = 3_000_000, 20, 400
_MOVES_AT_A_TIME = 25


def flex_test(anatomy: Anatomy) -> tuple[list[Fault], Supplement]:
    """A workbook that no engine can be trusted for gets no faults, and a note that says why."""
    results = [key for key in anatomy.results if is_headline(anatomy, key)][:_MOST_RESULTS]
    results = results or anatomy.results[:_MOST_TOTALS]
    checks = [check for check in anatomy.checks if not check.failing(anatomy)]
    if not results and not checks:
        return [], _not_run("the workbook has no result or check to watch.")
    engines = anatomy.recalculator.engines
    assert engines is not None, "the audit refuses --flex with --no-recalc"
    try:
        return _test(anatomy, engines, results, checks)
    except ModelgenError as error:
        return [], _not_run(str(error).removeprefix(f"{anatomy.book.name}: "))


def _test(
    anatomy: Anatomy, engines: GuardedEngines, wanted: Sequence[Key], checks: Sequence[OwnCheck]
) -> tuple[list[Fault], Supplement]:
    watched = [*wanted, *(key for check in checks for key in check.cells)]
    what_if = WhatIf(anatomy, engines, watched, leave_out=True, libreoffice=False)
    trusted = set(what_if.results)
    results = [key for key in wanted if key in trusted]
    checks = [check for check in checks if trusted.intersection(check.cells)]
    moves = find_moves(anatomy, what_if.results)
    most = min(max(_FORMULAS_FOR_MOVES // (len(what_if.feeders.calculated) + 1), _FEWEST_MOVES), _MOST_MOVES)
    outcomes = _outcomes(what_if, moves[:most])
    faults = [*broken_checks(anatomy, checks, outcomes), *new_errors(anatomy, engines, checks, outcomes)]
    faults += wrong_ways(anatomy, results, outcomes)
    # An input may move a result that had to be left out.
    faults += dead_drivers(anatomy, results, outcomes) if len(results) == len(wanted) else ()
    idle = without_effect(anatomy, results, outcomes)
    notes = [
        f"Flex test: moved {counted(len(outcomes), 'input')} up and down by about {STEP:.0%}, or a count by 1, "
        f"and watched {counted(len(results), 'result')} and {counted(len(checks), 'check')}."
        + (f" {len(idle)} of them moved no result." if idle else "")
        + (f" {counted(len(moves) - most, 'more input')} stayed as saved." if len(moves) > most else "")
    ]
    notes += [f"Not watched: {what_if.why_left_out(key)}" for key in what_if.left_out[:1]]
    data = {
        "ran": True,
        "engine": what_if.engine,
        "inputs": [anatomy.address(one.move.cells) for one in outcomes],
        "inputs_not_moved": max(len(moves) - most, 0),
        "without_effect": [anatomy.address(one.move.cells) for one in idle],
        "results": [full_address(*key) for key in results],
        "checks": [anatomy.address(list(check.cells)) for check in checks],
        "notes": [*notes[1:], *what_if.warnings],
    }
    return faults, Supplement(_RULE, _RULE, data, "Flex test", notes=[*notes, *what_if.warnings])


def _outcomes(what_if: WhatIf, moves: Sequence[Move]) -> list[Outcome]:
    outcomes = []
    for start in range(0, len(moves), _MOVES_AT_A_TIME):
        some = moves[start : start + _MOVES_AT_A_TIME]
        points = what_if.at([edits for move in some for edits in (move.down, move.up)])
        outcomes += [Outcome(move, points[2 * at].values, points[2 * at + 1].values) for at, move in enumerate(some)]
    return outcomes


def _not_run(why: str) -> Supplement:
    return Supplement(_RULE, _RULE, {"ran": False, "notes": [why]}, "Flex test", notes=[f"No flex test: {why}"])
