"""Checks that fail, and error values that appear, when an input moves."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import isclose

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.checks import OwnCheck
from modelgen.anatomy.lines import step
from modelgen.anatomy.links import origin, parts
from modelgen.anatomy.results import TOTAL
from modelgen.anatomy.what_if import WhatIf
from modelgen.auditing.flex.moves import Move
from modelgen.auditing.flex.outcomes import Outcome
from modelgen.auditing.rule import Fault
from modelgen.reader import CellError, Key, Value
from modelgen.reader.recalc.guarded import GuardedEngines

# An IRR may rightly cease to exist, and a table has only the keys that it lists.
_MAY_FIND_NOTHING = frozenset(
    {"IRR", "XIRR", "MIRR", "RATE", "NPER", "VLOOKUP", "HLOOKUP", "XLOOKUP", "LOOKUP", "MATCH", "INDEX", "CHOOSE"}
)
_MOST_TRACED, _MOST_SHARES = 10, 24


def broken_checks(anatomy: Anatomy, checks: Sequence[OwnCheck], outcomes: Sequence[Outcome]) -> Iterator[Fault]:
    """One fault for each check. A check that only gathers others adds nothing to them."""
    gathering = anatomy.graph.downstream(key for check in checks for key in check.cells)
    for check in checks:
        found = [(one, [_failing(check, values) for values in (one.down, one.up)]) for one in outcomes]
        found = [(one, failing) for one, failing in found if any(failing)]
        if not found or check.cells[0] in gathering:
            continue
        telling = [(one, failing) for one, failing in found if all(failing) and _should_hold(anatomy, check, one.move)]
        outcome, (down, up) = (telling or found)[0]
        cells, values = (up, outcome.up) if up else (down, outcome.down)
        others = len(telling or found) - 1
        message = (
            f"The workbook's own check {check.describe(anatomy.address(cells))} shows "
            f"{anatomy.show(values[cells[0]], cells[0])} when {outcome.told(anatomy, bool(up))}"
            + (f", and fails for {others} more of the inputs" if others else "")
        )
        if telling:
            advice = ". It holds only at today's values: something that should follow that input doesn't."
            yield Fault("warning", cells, message + advice, cause=("check", check.label))
        else:
            yield Fault("info", cells, f"{message}. That may be what it is there for.", cause=("check", check.label))


def _failing(check: OwnCheck, values: dict[Key, Value]) -> list[Key]:
    """An error value is left to `new_errors`."""
    judged = (key for key in check.cells if key in values and not isinstance(values[key], CellError))
    return [key for key in judged if not check.passes(key, values[key])]


def _should_hold(anatomy: Anatomy, check: OwnCheck, move: Move) -> bool:
    """False for a limit, and for a check that keeps typed figures in line with each other: those rightly fail."""
    if not check.sides or anatomy.roles.is_data(move.cells[0]) or TOTAL.search(move.label):
        return False
    key = check.cells[-1]
    sides = [origin(anatomy, source) for source in anatomy.graph.precedents(key)]
    added = {*sides, *(part.key for side in sides for part in parts(anatomy, side))}
    return not (
        _is_against_a_typed_figure(anatomy, check, sides)
        or added.intersection(move.cells)
        or _is_a_share(anatomy, move)
    )


def _is_against_a_typed_figure(anatomy: Anatomy, check: OwnCheck, sides: list[Key]) -> bool:
    """A target, a published figure or a value that a macro pastes. A tolerance is no such figure."""
    is_typed = any(side.kind == "number" and side.value for side in check.sides or ())
    return is_typed or any(anatomy.is_typed_number(key) and abs(anatomy.number(key) or 0) > 1 for key in sides)


def _is_a_share(anatomy: Anatomy, move: Move) -> bool:
    """Whether the input and those next to it make up a whole, as 70% of debt and 30% of equity do."""
    key = move.cells[0]
    for across in (True, False):
        near = [anatomy.number(step(key, across, steps)) or 0 for steps in range(-_MOST_SHARES, _MOST_SHARES + 1)]
        totals = [0.0, *accumulate(near)]
        spans = (end - start for start in totals[: _MOST_SHARES + 1] for end in totals[_MOST_SHARES + 1 :])
        if any(isclose(span, 1) or isclose(span, 100) for span in spans):
            return True
    return False


def new_errors(
    anatomy: Anatomy, engines: GuardedEngines, checks: Sequence[OwnCheck], outcomes: Sequence[Outcome]
) -> Iterator[Fault]:
    """Each is reported at the formula in which it starts. It is a note if one of the workbook's checks warns of it."""
    broken = [
        (outcome, is_up, key)
        for outcome in outcomes
        for is_up, values in ((False, outcome.down), (True, outcome.up))
        for key in [key for key, value in values.items() if isinstance(value, CellError)][:1]
    ]
    if not (broken := broken[:_MOST_TRACED]):
        return
    ends = [key for *_, key in broken]
    feeding = [*ends, *sorted(filter(anatomy.is_calculated, anatomy.graph.upstream(ends)))]
    edits = [outcome.move.up if is_up else outcome.move.down for outcome, is_up, _ in broken]
    points = WhatIf(anatomy, engines, feeding, leave_out=True, libreoffice=False).at(edits, confirm=False)
    for (outcome, is_up, key), (values, _) in zip(broken, points, strict=True):
        if not isinstance(values.get(key), CellError):
            continue
        source = _source_of_error(anatomy, key, values)
        is_expected = source not in anatomy.shape_of or anatomy.shape_of[source].functions & _MAY_FIND_NOTHING
        is_warned_of = any(_failing(check, outcome.up if is_up else outcome.down) for check in checks)
        reach = "" if source == key else f", and so does {anatomy.describe(key)}"
        yield Fault(
            "info" if is_expected or is_warned_of else "warning",
            [source],
            f"{anatomy.describe(source)} has {anatomy.content(source)}, which gives {values[source]} when "
            f"{outcome.told(anatomy, is_up)}{reach}. Make the formula cope, or limit the input.",
            cause=("error", anatomy.shape_of.get(source, source)),
        )


def _source_of_error(anatomy: Anatomy, key: Key, values: dict[Key, Value]) -> Key:
    seen = {key}
    while True:
        sources = (one for one in anatomy.graph.precedents(key) if isinstance(values.get(one), CellError))
        fresh = [one for one in sources if one not in seen and not isinstance(anatomy.value(one), CellError)]
        if not fresh:
            return key
        seen.add(key := fresh[0])
