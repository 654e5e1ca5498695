import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.anatomy.axes import stepped
from modelgen.anatomy.results import TOTAL
from modelgen.anatomy.strips import Strip
from modelgen.anatomy.sums import is_plain_sum
from modelgen.auditing.patterns.neighbours import Expectation
from modelgen.auditing.patterns.totals import typed_sums
from modelgen.auditing.rule import Fault, rule
from modelgen.findings import Severity
from modelgen.reader import Area, Key
from modelgen.reader.recalc import Formula

_ACTUALS = re.compile(r"\b(actuals?|historic(al)?|audited)\b|\d\d ?A$", re.IGNORECASE)
_ARITHMETIC = frozenset("+-*/^")
_CHOICES = frozenset({"IF", "ISBLANK", "ISNUMBER"})
_LONGEST_RUN = 60
_MOST_TYPED_TOTALS = 40


class Suspect(NamedTuple):
    severity: Severity
    expected: Expectation


@rule(
    "hardcoded-value",
    "A number is typed where its neighbours have a formula.",
    bad="C5:H5 are =B5*(1+$B$1) copied across, but F5 holds 1,250.",
    good="F5 is =E5*(1+$B$1).",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    suspects: dict[Key, Suspect] = {}
    for strip in anatomy.strips.all:
        for suspect in _suspects(anatomy, strip):
            key = suspect.expected.target
            suspects[key] = max(suspects.get(key, suspect), suspect, key=_weight)
    groups: dict[object, list[Key]] = {}
    for key, (severity, expected) in sorted(suspects.items()):
        groups.setdefault(
            (severity, expected.shape if expected.pattern.steps is None else expected.pattern), []
        ).append(key)
    for cells in groups.values():
        yield _fault(anatomy, [suspects[key] for key in cells])
    yield from _typed_totals(anatomy, set(suspects))


def _weight(suspect: Suspect) -> tuple[bool, bool, bool, int]:
    severity, expected = suspect
    return severity != "info", _matches(expected), expected.is_inside, expected.support


def _fault(anatomy: Anatomy, suspects: list[Suspect]) -> Fault:
    severity, first = suspects[0]
    cells = [expected.target for _, expected in suspects]
    message = f"{anatomy.describe(cells)} holds {anatomy.content(cells[0])}{' and so on' * (len(cells) > 1)} "
    message += f"where its {first.line} has {quote(first.formula)}"
    if first.is_circular:
        message += ". Here the calculation runs the other way, so it is unclear which figure is the source."
    elif severity == "info":
        message += ". It looks like an override that was meant."
    elif _matches(first) and anatomy.value(cells[0]):
        message += ". That gives the same today, so a value was pasted over it and will not follow its inputs."
    else:
        message += "." if first.value is None else f", which gives {anatomy.show(first.value, cells[0])}."
    fix = {expected.target: expected.formula for _, expected in suspects if not expected.is_circular}
    return Fault(severity, cells, message, fix)


def _suspects(anatomy: Anatomy, strip: Strip) -> Iterator[Suspect]:
    def is_typed(key: Key) -> bool:
        shape = anatomy.shape_of.get(key)
        return shape is None or (len(shape.tokens) == len(shape.numbers) == 1 and len(strip.pattern_of[key].cells) < 3)

    runs = [(typed, list(run)) for typed, run in groupby(strip.cells, is_typed)]
    for index, (typed, run) in enumerate(runs):
        if not typed:
            continue
        sides = [(runs[index - 1][1][-1], run)] if index else []
        sides += [(runs[index + 1][1][0], run[::-1])] if index + 1 < len(runs) else []
        for source, outwards in sides:
            if anatomy.shape_of[source].references:
                yield from _walk(anatomy, strip, source, outwards)


def _walk(anatomy: Anatomy, strip: Strip, source: Key, run: list[Key]) -> Iterator[Suspect]:
    """Carry a formula into the typed cells beside it, for as long as it seems to belong there."""
    misses = 0
    for key in run[:_LONGEST_RUN]:
        expected = Expectation.of(anatomy, strip, source, key)
        if expected and (severity := _judge(expected, run)):
            yield Suspect(severity, expected)
        elif (misses := misses + 1) > 1:
            return


def _judge(expected: Expectation, run: list[Key]) -> Severity | None:
    if _is_override(expected):
        return "info" if expected.is_inside and len(run) < 4 else None
    if not expected.is_run:
        return "warning" if not expected.is_circular and _is_beyond_chance(expected) else None
    if expected.is_circular:
        return "warning" if expected.support > 2 and (expected.is_inside or _matches(expected)) else None
    if expected.anatomy.value(expected.target) and _matches(expected):
        if not _is_telling(expected, run):
            return None
        return "error" if expected.is_inside and expected.support > 2 else "warning"
    if expected.is_inside:
        return _judge_inside(expected, run)
    return "warning" if _is_lone_end(expected, run) else None


def _is_beyond_chance(expected: Expectation) -> bool:
    """Whether a formula with few copies gives the typed number to so many digits that it must have been its source."""
    anatomy, typed = expected.anatomy, expected.anatomy.number(expected.target)
    if not typed or _digits(typed) < 3 or expected.lacks_inputs or expected.is_link or not expected.moving:
        return False
    if any(area.height * area.width > _LONGEST_RUN * 4 for area in expected.moving):
        return False
    if anatomy.timelines.is_period(expected.target) or _ACTUALS.search(anatomy.labels.heading(expected.target)):
        return False
    # In a line that repeats one typed figure, some cell will agree with some formula.
    beside = [stepped(expected.target, steps, not expected.strip.across) for steps in (-1, 1)]
    if all(anatomy.is_typed_number(key) and anatomy.number(key) == typed for key in beside):
        return False
    inputs = [
        abs(number) for area in expected.moving for cell in anatomy.filled(area) if (number := anatomy.number(cell))
    ]
    return len(inputs) > 1 and abs(typed) not in inputs and _matches(expected)


def _digits(number: float) -> int:
    return len(f"{abs(number):.9e}".partition("e")[0].replace(".", "").rstrip("0"))


def _matches(expected: Expectation) -> bool:
    """Whether the typed number is the formula's value, perhaps rounded."""
    typed, value = expected.anatomy.value(expected.target), expected.value
    if not isinstance(typed, float) or not isinstance(value, float):
        return typed == value
    decimals = len(f"{typed:.10f}".rstrip("0").partition(".")[2])
    gap = abs(typed - value)
    return gap <= 1e-3 * abs(value) or gap <= min(0.51 * 10**-decimals, 0.03 * abs(value))


def _is_override(expected: Expectation) -> bool:
    """Columns of cases repeat a typed input by a link, and it is their purpose that some are typed over."""
    anatomy, key = expected.anatomy, expected.target
    base = expected.areas[0]
    repeats = set(expected.areas) == {base} and base.is_cell and _ARITHMETIC.isdisjoint(expected.shape.outline)
    if not repeats or expected.shape.functions - _CHOICES or base[:2] != key[:2] or base.first in anatomy.shape_of:
        return False
    timeline = anatomy.timelines.over(key)
    return not expected.strip.across or not (timeline and expected.support > 2)


def _is_telling(expected: Expectation, run: list[Key]) -> bool:
    """Whether agreeing with a run's formula is more than the mere start of a count or a balance."""
    anatomy, key = expected.anatomy, expected.target
    if expected.is_inside:
        return expected.support > 2 or not expected.is_link
    if expected.runs_on and (expected.lacks_inputs or anatomy.timelines.is_period(key)):
        return False
    # A discount factor or an index is 1 in period 0, whatever the rate.
    if anatomy.number(key) == 1 and expected.is_before and anatomy.timelines.over(key, expected.strip.across):
        return False
    if anatomy.timelines.is_period(key) or expected.is_link or not expected.moving:
        is_last = not expected.is_before and bool(expected.moving)
        return expected.support > 2 and key == run[0] and (is_last or len(run) <= 1 + expected.runs_on)
    return not (expected.is_before and _ACTUALS.search(anatomy.labels.heading(key)))


def _among_typed(expected: Expectation) -> bool:
    """Whether the cell belongs to a line of inputs that crosses the pattern."""
    crossing = expected.anatomy.strips.through(expected.target, not expected.strip.across)
    return len(crossing.cells) > 2 and 4 * len(crossing.pattern_of) <= len(crossing.cells)


def _judge_inside(expected: Expectation, run: list[Key]) -> Severity | None:
    anatomy, key, strip = expected.anatomy, expected.target, expected.strip
    touching = _lies_between_copies(expected, run)
    if len(run) > 3 and not _is_total(expected):
        return None
    if not touching and (expected.lacks_inputs or _among_typed(expected)):
        return None
    lone = len(run) == 1 and expected.support > 2 and touching
    if not (lone and strip.across) and (expected.lacks_inputs or _is_input_line(expected)):
        return None
    if not touching and expected.support < 3:
        return None
    return "error" if lone and not (anatomy.value(key) == 0 and _matches(expected)) else "warning"


def _is_total(expected: Expectation) -> bool:
    return expected.tree is not None and is_plain_sum(expected.tree) and not expected.is_link


def _is_input_line(expected: Expectation) -> bool:
    """Whether the cell is part of a line of inputs that runs between lines of formulas."""
    anatomy, strip = expected.anatomy, expected.strip
    crossing = anatomy.strips.through(expected.target, not strip.across)
    beside = anatomy.strips.copies(expected.source, not strip.across)
    return _among_typed(expected) and beside > 1 and not (len(crossing.pattern_of) and expected.support > 4)


def _lies_between_copies(expected: Expectation, run: list[Key]) -> bool:
    cells = expected.strip.cells
    start = bisect_left(cells, min(run[0], run[-1]))
    ends = cells[start - 1], cells[min(start + len(run), len(cells) - 1)]
    return all(expected.strip.pattern_of.get(end) is expected.pattern for end in ends)


def _is_lone_end(expected: Expectation, run: list[Key]) -> bool:
    """One typed number where a pattern starts or stops. Opening values and actuals are normal."""
    anatomy, key, strip = expected.anatomy, expected.target, expected.strip
    if (key != run[0] and not _is_total(expected)) or expected.support < 3 or expected.lacks_inputs or expected.runs_on:
        return False
    if abs(strip.place(run[0]) - strip.place(expected.source)) > 2 or _is_input_line(expected):
        return False
    if len(run) > 1 + 2 * _is_total(expected) or any(area.holds(key) for area in anatomy.areas(expected.source)):
        return False
    if _ACTUALS.search(anatomy.labels.heading(key)) or anatomy.timelines.is_period(key):
        return False
    if expected.is_before:
        timeline = anatomy.timelines.over(key, strip.across)
        if (timeline and timeline.periods[strip.place(key)] == 0 and not _is_like_any_year(expected)) or _among_typed(
            expected
        ):
            return False
        return bool(expected.moving) and not (anatomy.value(key) == 0 and strip.across and not _matches(expected))
    return True


def _is_like_any_year(expected: Expectation) -> bool:
    """Whether year 0 has all the formula's inputs, and its typed figure is no outlay but about the usual size."""
    anatomy, value = expected.anatomy, expected.value
    typed = anatomy.number(expected.target) or 0
    has_inputs = len(expected.moving) > 1 and all(anatomy.number(area.first) for area in expected.moving)
    return has_inputs and isinstance(value, float) and 0 < value / 3 < typed < value * 3


def _typed_totals(anatomy: Anatomy, reported: set[Key]) -> Iterator[Fault]:
    """Typed numbers that are the sum of the figures above them, on sheets that otherwise calculate."""
    formulas = Counter(key[0] for key in anatomy.shape_of)
    for name, count in formulas.items():
        lines: dict[int, dict[Key, Area]] = {}
        for column in anatomy.book.sheets[name].columns:
            for key, area in typed_sums(anatomy, name, column):
                if key not in reported:
                    lines.setdefault(key[1], {})[key] = area
        found = [totals for totals in lines.values() if _are_totals(anatomy, totals)]
        # So many are a table that was pasted in whole, which is one matter and a slight one.
        if sum(map(len, found)) > min(2 * count + 6, _MOST_TYPED_TOTALS):
            yield _typed_total(anatomy, "info", {key: area for totals in found for key, area in totals.items()})
        else:
            yield from (_typed_total(anatomy, "warning", totals) for totals in found)


def _are_totals(anatomy: Anatomy, totals: dict[Key, Area]) -> bool:
    digits = sum(_digits(anatomy.number(key) or 0) - 1 for key in totals)
    return digits >= (1 if TOTAL.search(anatomy.labels.row_label(min(totals))) else 4)


def _typed_total(anatomy: Anatomy, severity: Severity, totals: dict[Key, Area]) -> Fault:
    cells = sorted(totals)
    return Fault(
        severity,
        cells,
        f"{anatomy.describe(cells)} holds {anatomy.content(cells[0])}, which is the sum of "
        f"{totals[cells[0]].address} typed in. It will not follow when they change.",
        {key: Formula(f"SUM({area.address})") for key, area in totals.items()},
    )
