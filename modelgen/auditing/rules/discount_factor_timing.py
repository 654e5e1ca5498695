import re
from collections.abc import Iterator
from itertools import dropwhile, pairwise
from math import expm1, isclose, log
from statistics import median
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.anatomy.axes import place_of
from modelgen.anatomy.lines import Series, reference, wording
from modelgen.auditing.finance.calls import cell_of, composed, number_of, outcome, percent
from modelgen.auditing.finance.discounting import Power, discounting_lines, power_in
from modelgen.auditing.rule import Fault, rule
from modelgen.findings import Severity
from modelgen.reader import Key, Node
from modelgen.reader.recalc import Content, Formula

_OPERATION = re.compile(r"operat|production|\bcod\b|commission|construction|building")
_LARGEST_FACTOR, _SMALLEST_FIRST_FACTOR, _LOWEST_RATE = 1.5, 0.5, 0.0005
"""Outside these bounds a line holds amounts or shares, and no discount factors."""
_LARGEST_GROWTH = 2
"""1 + rate is less than this, since nobody discounts at 100%."""
_FEWEST_FACTORS = 4
"""Three steps are the fewest among which an odd one can be told from the usual."""
_USUAL_STEP = 1 / 3
"""A step within this share of the median rate is one period long. A skipped or repeated one is a whole rate away."""
_TYPED_DECIMALS = (2, 3, 4)
"""Printed tables give discount factors to so many places."""
_RATE_DECIMALS, _EXACT_DECIMALS = 3, 10
"""Rounded factors tell their rate to a tenth of a per cent, and others as far as arithmetic goes."""
_SLACK = 0.08
"""Rounding a factor can move the period that it implies by this much."""
_STEP_SLACK = 2 * _SLACK
"""The step between two factors has the rounding of both."""
_HALF_A_PERIOD = 0.5
"""Mid-year discounting moves a factor by this much, so only more is a skip or a repeat."""
_EARLIEST_YEAR = 1900
"""A power above this is a calendar year that was taken for a count of periods."""
_FEW_JUMPS, _PERIODS_TO_A_JUMP = 2, 4
"""A line may slip twice, or once in four periods. With more jumps, its periods are uneven by design."""
_WIDEST_CONVENTION = 2
"""Discounting from the start or the end of a year differs by one period. No convention explains so many."""


class Discounted(NamedTuple):
    """A cell, and the periods by which it discounts. `power` is the part of its formula that says so."""

    key: Key
    periods: float
    power: Power | None


@rule(
    "discount-factor-timing",
    "Discount factors skip or repeat a period, or disagree with the timeline.",
    bad="Under years 0, 1, 2 and 3, the factors are 1/1.1^0, 1/1.1^1, 1/1.1^3 and 1/1.1^4.",
    good="Each factor is =1/(1+$B$1)^B2, with its own year as the power.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    reported: set[Key] = set()
    for line in discounting_lines(anatomy):
        rate, cells = _from_powers(anatomy, line) or _from_factors(anatomy, line) or (0.0, [])
        wrong = _mistimed(line, cells) if cells and not starts_with_operation(anatomy, line, cells) else {}
        if wrong and not reported.issuperset((fault := _fault(anatomy, line, rate, wrong)).cells):
            reported.update(fault.cells)
            yield fault
        elif not cells:
            yield from _without_power(anatomy, line)


def _without_power(anatomy: Anatomy, line: Series) -> Iterator[Fault]:
    """The fault of =C3/(1+$B$1) copied along the years, which lacks its ^C2."""
    last, timeline = line.cells[-1], line.timeline
    tree, shape = anatomy.tree(last), anatomy.shape_of.get(last)
    if not (tree and shape and timeline) or timeline.kind != "count" or tree.value != "/":
        return
    amount, growth = tree.args
    cells = [key for key in line.cells if anatomy.shape_of.get(key) is shape]
    rates = {number_of(anatomy, one.args[1], key) for key in cells if (one := anatomy.tree(key))}
    if len(cells) < _FEWEST_FACTORS or growth.value != "+" or len(rates) > 1:
        return
    if not 1 < (rates.pop() or 0) < _LARGEST_GROWTH or is_compounded_elsewhere(anatomy, cells):
        return
    mended = composed("{}/{}^{}", amount, growth, reference(timeline.key(place_of(last, line.across)), last))
    wrong = [key for key in cells if timeline.period(key) != 1]
    why = f"{anatomy.describe(wrong)} has {anatomy.content(wrong[0])}, which discounts every period by just one."
    fix = {key: anatomy.copied(last, key, str(mended)) for key in wrong}
    gives = outcome(anatomy, wrong[0], anatomy.evaluate(fix[wrong[0]].text, wrong[0]))
    yield Fault("error", wrong, f"{why} Expected {quote(fix[wrong[0]])}" + (f", which {gives}." if gives else "."), fix)


def _from_powers(anatomy: Anatomy, line: Series) -> tuple[float, list[Discounted]] | None:
    """The rate and each cell's periods, read from formulas such as flow/(1+rate)^n. None unless all use one rate."""
    cells: list[Discounted] = []
    bases = set()
    for key in line.cells:
        power = power_in(anatomy.tree(key))
        if power is None and key == line.cells[0]:
            continue
        if power is None or (periods := number_of(anatomy, power.periods, key)) is None:
            return None
        bases.add(number_of(anatomy, power.growth, key))
        cells.append(Discounted(key, periods, power))
    growth = bases.pop()
    is_timed = cells[-1].periods > cells[0].periods or _is_stuck(anatomy, line, cells)
    return (growth - 1, cells) if is_timed and not bases and growth and 1 < growth < _LARGEST_GROWTH else None


def _is_stuck(anatomy: Anatomy, line: Series, cells: list[Discounted]) -> bool:
    """Whether every cell takes its power from one and the same period, as after a stray `$`."""
    counters = {cell_of(anatomy, one.power.periods, one.key) if one.power else None for one in cells}
    return len(counters) == 1 and all(counter and _is_period(line, counter) for counter in counters)


def _from_factors(anatomy: Anatomy, line: Series) -> tuple[float, list[Discounted]] | None:
    """The rate and each cell's periods, worked back from values such as 1, 0.909, 0.826, typed or calculated."""
    factors = {key: value for key in line.cells if (value := anatomy.number(key) or 0) > 0}
    values = list(factors.values())
    if len(values) < _FEWEST_FACTORS or max(values) > _LARGEST_FACTOR or values[0] < _SMALLEST_FIRST_FACTOR:
        return None
    growth = median(one / other for one, other in pairwise(values))
    steps = [
        log(one / other) for one, other in pairwise(values) if abs(one / other - growth) < (growth - 1) * _USUAL_STEP
    ]
    if growth < 1 + _LOWEST_RATE or len(steps) < len(values) / 2:
        return None
    force = sum(steps) / len(steps)
    # The tail of a rounded line says too little about its period.
    rounding = next(
        (0.5 / 10**digits for digits in _TYPED_DECIMALS if all(round(one, digits) == one for one in values)), 0
    )
    sharp = {key: value for key, value in factors.items() if rounding / value < force * _SLACK}
    rate = round(expm1(force), _RATE_DECIMALS if rounding else _EXACT_DECIMALS)
    return (
        (rate, [Discounted(key, -log(value) / log(1 + rate), None) for key, value in sharp.items()]) if rate else None
    )


def _mistimed(line: Series, cells: list[Discounted]) -> dict[Discounted, float]:
    """The cells that are out by whole periods, and the periods by which each should discount."""
    timeline = line.timeline
    places = [place_of(one.key, line.across) for one in cells]
    due = [timeline.periods[place] for place in places] if timeline else places
    lags = [one.periods - period for one, period in zip(cells, due, strict=True)]
    if cells[0].periods == cells[-1].periods and timeline and timeline.kind == "count" and cells[0].power:
        return {one: period for one, period in zip(cells, due, strict=True) if one.periods != period}
    if len(cells) < _FEWEST_FACTORS or steps_by_another_unit(cells):
        return {}
    if timeline and timeline.kind == "calendar" and cells[0].periods > _EARLIEST_YEAR:
        return {one: period - timeline.first for one, period in zip(cells, due, strict=True)}
    right = lags[0]
    if timeline and timeline.kind == "count" and timeline.first in (0, 1):
        # Years that count from 1 may leave the first undiscounted. Mid-year discounting is out by a half.
        is_late = abs(right - 1) < _SLACK
        is_early = abs(right + 1) < _SLACK and timeline.first == 0
        right = 0 if is_late or is_early else right
    errors = [lag - right for lag in lags]
    if has_uneven_periods(errors) or (not timeline and may_jump_on_purpose(errors)):
        return {}
    return {one: round(one.periods - round(error), 1) for one, error in zip(cells, errors, strict=True) if round(error)}


def _jumps(errors: list[float]) -> list[int]:
    """The periods that are skipped (+) or repeated (-) at each place where the line slips."""
    return [round(later - earlier) for earlier, later in pairwise(errors) if abs(later - earlier) > _HALF_A_PERIOD]


def _fault(anatomy: Anatomy, line: Series, rate: float, wrong: dict[Discounted, float]) -> Fault:
    first, due = next(iter(wrong.items()))
    fix: dict[Key, Content] = {}
    mistimed = {one.key: round(one.periods - periods) for one, periods in wrong.items()}
    for one, periods in wrong.items():
        counter = cell_of(anatomy, one.power.periods, one.key) if one.power else None
        if counter and anatomy.is_typed_number(counter) and not _is_period(line, counter):
            fix[counter] = periods
        elif not any(mistimed.get(key) == mistimed[one.key] for key in anatomy.graph.precedents(one.key)):
            fix[one.key] = Formula(str(_mended(anatomy, line, one, rate, periods)))
    mended = _mended(anatomy, line, first, rate, due)
    gives = outcome(anatomy, first.key, anatomy.evaluate(mended, first.key))
    cells = [key for key in fix if key[0] == next(iter(fix))[0]]
    message = (
        f"{anatomy.describe(first.key)} has {anatomy.content(first.key)}, which at {percent(rate)} discounts by "
        f"{round(first.periods, 1) + 0:g} periods where {due + 0:g} {'is' if due == 1 else 'are'} due"
        + (f"; {len(wrong)} cells of the line are out of step. " if len(wrong) > 1 else ". ")
        + f"Expected {quote(mended)}"
    )
    # A line that is out by the same throughout may follow a convention; one that skips or repeats can't.
    is_uniform = len(wrong) >= len(line.cells) and len(set(mistimed.values())) == 1
    severity: Severity = "warning" if is_uniform and abs(first.periods - due) < _WIDEST_CONVENTION else "error"
    return Fault(severity, cells, message + (f", which {gives}." if gives else "."), fix)


def _is_period(line: Series, key: Key) -> bool:
    return line.timeline is not None and key == line.timeline.key(place_of(key, line.across))


def _mended(anatomy: Anatomy, line: Series, cell: Discounted, rate: float, periods: float) -> Node:
    header = line.timeline.key(place_of(cell.key, line.across)) if line.timeline else None
    is_counted = header is not None and anatomy.number(header) == periods
    exponent = Node("reference", reference(header, cell.key)) if header and is_counted else Node("number", periods + 0)
    if cell.power and (tree := anatomy.tree(cell.key)):
        return cell.power.over(tree, exponent)
    inputs = (key for one in line.cells for key in anatomy.graph.precedents(one))
    source = next((key for key in inputs if isclose(anatomy.number(key) or 0, rate)), None)
    return composed("1/(1+{})^{}", reference(source, cell.key, fixed=True) if source else f"{rate:.10g}", exponent)


# Exemptions


def is_compounded_elsewhere(anatomy: Anatomy, cells: list[Key]) -> bool:
    """One year's factor, =1/(1+$B$1), is right if it or a line linked to it is chained, =B5*C4, or takes a power."""
    for key in {cells[1], *anatomy.graph.precedents(cells[1]), *anatomy.graph.dependents(cells[1])}:
        if shape := anatomy.shape_of.get(key):
            is_chain = any(anatomy.shape_of.get(one) is shape for one in anatomy.graph.precedents(key))
            is_chain = is_chain or any(anatomy.shape_of.get(one) is shape for one in anatomy.graph.dependents(key))
            if is_chain or "^" in shape.outline or shape.functions & {"POWER", "PRODUCT", "NPV", "PV"}:
                return True
    return False


def starts_with_operation(anatomy: Anatomy, line: Series, cells: list[Discounted]) -> bool:
    """Powers of 0, 0, 1, 2, 3 count from the start of operation, which is a convention.

    The building years are then left undiscounted, or left out of the line, or the counter's label says so.
    """
    running = list(dropwhile(lambda one: abs(one.periods) < _SLACK, cells))
    steps = [later.periods - earlier.periods for earlier, later in pairwise(running)]
    if not steps or any(abs(step - 1) > _STEP_SLACK for step in steps):
        return False
    starts_late = line.timeline is not None and line.timeline.start < place_of(line.cells[0], line.across) - 1
    last = cells[-1]
    read = (
        (area.first for node in last.power.periods.walk() if (area := anatomy.area(node, last.key[0])))
        if last.power
        else ()
    )
    is_said = any(_OPERATION.search(wording(anatomy, key)) for key in read)
    return len(cells) - len(running) > 1 or starts_late or is_said


def steps_by_another_unit(cells: list[Discounted]) -> bool:
    """Powers of 0, 12, 24 under years count months, so they can't be set against the timeline."""
    usual = median(later.periods - earlier.periods for earlier, later in pairwise(cells))
    return not isclose(usual, 1, abs_tol=_HALF_A_PERIOD)


def has_uneven_periods(errors: list[float]) -> bool:
    """Powers that are out by fractions, as after a short first year, or that jump often, follow dates of their own."""
    has_fractions = any(abs(error - round(error)) > _STEP_SLACK for error in errors)
    return has_fractions or len(_jumps(errors)) > max(_FEW_JUMPS, len(errors) // _PERIODS_TO_A_JUMP)


def may_jump_on_purpose(errors: list[float]) -> bool:
    """With no timeline, powers of 4, 5, 10 may be the years chosen, and a last one repeated a terminal value's."""
    return any(abs(jump) > 1 for jump in _jumps(errors)) or not any(map(round, errors[:-1]))
