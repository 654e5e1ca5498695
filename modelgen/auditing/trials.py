"""Trying each proposed mend, by recalculating the workbook with it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.patterns.neighbours import feeds_soon
from modelgen.auditing.rule import Fault
from modelgen.reader import CellError, Key, Value, full_address, tokenize
from modelgen.reader.recalc import Formula

# Each trial is a recalculation, so a large workbook gets fewer.
_FORMULAS_FOR_TRIALS = 1_000_000
_MOST_TRIALS, _FEWEST_TRIALS = 100, 5
_NOTES_TRIED = 10
_CELLS_SAMPLED, _READERS_SAMPLED = 12, 8


class Trial(NamedTuple):
    """`after` has the new values of the cells watched, and is empty if the workbook was not recalculated.

    `harm` finishes "The obvious mend ...", if it does any. `cures` is a failing check that the mend makes pass.
    """

    after: Mapping[Key, Value]
    harm: str = ""
    cures: Key | None = None


def try_mends(anatomy: Anatomy, faults: Sequence[Fault]) -> list[Trial]:
    """A trial for each fault, the first ones by recalculation. The others are tried in their own cell only."""
    most = min(_MOST_TRIALS, max(_FEWEST_TRIALS, _FORMULAS_FOR_TRIALS // (len(anatomy.shape_of) + 1)))
    with_fix = [index for index, fault in enumerate(faults) if fault.fix]
    grave = [index for index in with_fix if faults[index].severity != "info"]
    tried = [*grave, *[index for index in with_fix if faults[index].severity == "info"][:_NOTES_TRIED]][:most]
    outcomes: dict[int, dict[Key, Value]] = {}
    if tried and anatomy.recalculator.is_on:
        checks = [key for check in anatomy.checks for key in check.cells]
        near = [key for index in tried for key in _near(anatomy, faults[index])]
        watched = list(dict.fromkeys([*anatomy.results, *checks, *near]))
        values = anatomy.recalculator.what_if([dict(faults[index].fix) for index in tried], watched)
        outcomes = dict(zip(tried, values, strict=True))
    return [_judged(anatomy, fault, outcomes.get(index, {})) for index, fault in enumerate(faults)]


def _near(anatomy: Anatomy, fault: Fault) -> list[Key]:
    """The mended cells and what reads them, where a new error value would first show."""
    mended = list(fault.fix)
    sample = [*mended[:: max(len(mended) // _CELLS_SAMPLED, 1)], mended[-1]]
    readers = [one for key in sample for one in anatomy.graph.some_dependents(key, _READERS_SAMPLED)]
    return [*fault.watch, *mended, *readers]


def _judged(anatomy: Anatomy, fault: Fault, after: Mapping[Key, Value]) -> Trial:
    if not fault.fix:
        return Trial({})
    states = [
        (key, check.state(key, anatomy.value(key)), check.state(key, after[key]))
        for check in (anatomy.checks if after else ())
        for key in check.cells
        if key in after
    ]
    if harm := _new_error(anatomy, after) or _harm_in_its_own_cell(anatomy, fault, after):
        return Trial({}, harm)
    if broken := next((key for key, old, new in states if (old, new) == ("passes", "fails")), None):
        return Trial({}, f"fails the check in {anatomy.describe(broken)}, which passes today")
    return Trial(after, cures=next((key for key, old, new in states if (old, new) == ("fails", "passes")), None))


def _new_error(anatomy: Anatomy, after: Mapping[Key, Value]) -> str:
    for key, value in after.items():
        if isinstance(value, CellError) and not isinstance(anatomy.value(key), CellError):
            return "makes a loop" if "CIRC" in value.code else f"gives {value} in {full_address(*key)}"
    return ""


def _harm_in_its_own_cell(anatomy: Anatomy, fault: Fault, after: Mapping[Key, Value]) -> str:
    """For a cell that the recalculation did not report: whether its new formula is a loop, or an error value."""
    key, content = min(fault.fix.items(), key=lambda pair: pair[0])
    if key in after or not isinstance(content, Formula):
        return ""
    tokens = anatomy.resolver.resolve(tokenize(content.text), key)
    areas = [token.reference.area(key[0]) for token in tokens if token.reference]
    added = [area for area in areas if area not in anatomy.areas(key)]
    if feeds_soon(anatomy, key, added) and not anatomy.book.calculation.get("iterate"):
        return "makes a loop"
    if any(area.holds(other) for area in areas for other in fault.fix):
        return ""
    value = anatomy.evaluate(content.text, key)
    is_new = isinstance(value, CellError) and not isinstance(anatomy.value(key), CellError)
    return f"gives {value} in {full_address(*key)}" if is_new else ""
