"""Discrepancies in words: where, from which year, why, and what each does to the NPV."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import isclose
from typing import Any, NamedTuple

import numpy as np

from modelgen.anatomy.anatomy import Anatomy, shorten
from modelgen.anatomy.axes import place_of
from modelgen.auditing.against.causes import OtherInput, slip
from modelgen.auditing.against.conventions import Convention, Gap, convention_of, name_lines
from modelgen.auditing.against.discrepancies import Discrepancy, input_cells
from modelgen.auditing.against.reconciliation import Reconciliation
from modelgen.auditing.against.reference import Reference
from modelgen.auditing.against.series import DUST, SCALE_NAMES, ScaledSeries, Series
from modelgen.auditing.finance.calls import percent
from modelgen.auditing.rule import Fault
from modelgen.engine.operations import Array
from modelgen.errors import listed
from modelgen.findings import Severity
from modelgen.language.figures import figure
from modelgen.language.inputs import Constant, Switch
from modelgen.language.spec import Quantity
from modelgen.reader import Key, address

_INPUTS_TOLD = 2


class Description(NamedTuple):
    """A discrepancy as a fault and as JSON. With a `convention`, it is no mistake."""

    fault: Fault
    data: dict[str, Any]
    convention: Convention | None


def describe(
    anatomy: Anatomy, reference: Reference, reconciled: Reconciliation, own_lines: Sequence[Series]
) -> Iterator[Description]:
    """Effects are taken one after another, so that they add up to the whole gap."""
    target, given = reference.target, dict[str, Array]()
    before = float(reference.values[target.name][0, -1])
    is_built_otherwise = len(own_lines) > sum(match.scaled.quantity.is_row for match in reconciled.matches.values())
    for discrepancy in reconciled.discrepancies:
        given |= {**discrepancy.unaffected, **discrepancy.given}
        given |= discrepancy.inputs[0].given if discrepancy.input_spreads else {}
        after = float(reference.value(target.name, given)[0, -1])
        cells = _cells_to_fix(anatomy, discrepancy)
        gap = Gap(anatomy, reference, discrepancy, before, after, own_lines, is_built_otherwise)
        convention = convention_of(gap)
        severity, why = _verdict(gap, convention)
        where = _where(anatomy, reference, discrepancy, "differs" if convention else "departs")
        first = int(np.flatnonzero(discrepancy.misses)[0])
        other = discrepancy.inputs[0] if discrepancy.inputs and not convention else None
        data = {
            "row": discrepancy.name,
            "sheet": cells[0][0],
            "cells": [address(*key[1:]) for key in cells],
            "from_period": first + reference.spec.timeline.first if discrepancy.match.scaled.quantity.is_row else None,
            "input": other
            and {"name": other.quantity.name, "value": other.value, "case": _case_value(reference, other)},
            "effect": {"result": target.name, "before": _or_none(before), "after": _or_none(after)},
            "inherited_by": discrepancy.inherited_by,
        }
        data |= {"kind": convention.kind} if convention else {}
        message = " ".join(filter(None, (where, why, _effect(reference, before, after))))
        yield Description(Fault(severity, cells, message, cause=discrepancy.name), data, convention)
        before = after


def _verdict(gap: Gap, convention: Convention | None) -> tuple[Severity, str]:
    """How grave a gap is, and why. One that the sheet's own lines may account for is only a warning."""
    if convention:
        return "info" if gap.moves_little else "warning", convention.reason
    if why := _why(gap.anatomy, gap.reference, gap.discrepancy):
        return "error", why
    if left_out := gap.lines_left_out():
        return "error", f"It leaves out {name_lines(left_out[:1])}."
    if not gap.is_built_otherwise:
        return "error", ""
    if lines := gap.lines_read():
        why = f"It is worked out from {name_lines(lines)}, for which the model has no row."
        return "info" if gap.moves_little else "warning", why
    return "warning" if gap.moves_little else "error", ""


def _or_none(value: float) -> float | None:
    return value if np.isfinite(value) else None


def _cells_to_fix(anatomy: Anatomy, discrepancy: Discrepancy) -> list[Key]:
    """The cells that differ, but for those that only grow on from a cell that was typed over."""
    cells = discrepancy.cells
    first = cells[0]
    shapes = {anatomy.shape_of.get(key) for key in cells[1:]}
    follow_on = all(earlier in anatomy.graph.precedents(key) for earlier, key in pairwise(cells))
    is_break = follow_on and anatomy.shape_of.get(first) not in shapes and not discrepancy.inputs
    return [first] if is_break else cells


def _where(anatomy: Anatomy, reference: Reference, discrepancy: Discrepancy, verb: str) -> str:
    scaled = discrepancy.match.scaled
    quantity, figures = scaled.quantity, scaled.series.figures
    at = int(np.flatnonzero(discrepancy.misses)[0])
    key = discrepancy.cells[0]
    own, due = (_in_sheet_units(anatomy, scaled, value, key) for value in (scaled.values[at], discrepancy.expected[at]))
    place = anatomy.describe(key if figures.timeline is None else _cells_to_fix(anatomy, discrepancy))
    known_as = "" if figures.label.casefold() == quantity.label.casefold() else f'\'s "{quantity.label}"'
    when = ""
    if figures.timeline:
        period = figures.timeline.name(anatomy, place_of(key, figures.timeline.across))
        when = f" {'from' if discrepancy.misses.sum() > 1 else 'in'} {period}"
    written = f"{anatomy.content(key)} gives" if anatomy.formula(key) else "it has"
    scale = SCALE_NAMES.get(abs(scaled.scale))
    is_fed = not np.allclose(discrepancy.expected[at], reference.values[quantity.name][0, at], equal_nan=True)
    model = "the model, fed the sheet's earlier figures," if is_fed else "the model"
    return f"{place} {verb} from the model{known_as}{when}: {written} {own} where {model} has {due}" + (
        f" (in {scale})." if scale else "."
    )


def _in_sheet_units(anatomy: Anatomy, scaled: ScaledSeries, value: float, key: Key) -> str:
    if not np.isfinite(value):
        return "none"
    if scaled.quantity.unit.percent:
        return percent(value)
    return anatomy.show(float(f"{value / scaled.scale:.12g}") + 0.0, key)


def _why(anatomy: Anatomy, reference: Reference, discrepancy: Discrepancy) -> str:
    scaled = discrepancy.match.scaled
    late = slip(scaled, discrepancy.expected, discrepancy.slack) if scaled.quantity.unit.adds_up else 0
    slipped = f"It is the model's row, one period {'late' if late > 0 else 'early'}." if late else ""
    if late and (switches := [one for one in discrepancy.inputs[:1] if isinstance(one.quantity.declared, Switch)]):
        return f"{slipped} That is as if {_input(reference, switches[0])}"
    # An input that is switched on or off only mimics a row that is added or left out.
    is_mimicked = any(0 in (other.value, _case_value(reference, other)) for other in discrepancy.inputs[:1])
    if discrepancy.terms and (not discrepancy.inputs or is_mimicked):
        return (
            f"It {listed([_term(reference, row, times, scaled.quantity) for row, times in discrepancy.terms.items()])}."
        )
    if discrepancy.inputs:
        plainest = [one for one in discrepancy.inputs if one.digits <= discrepancy.inputs[0].digits + 1]
        held = input_cells(anatomy, discrepancy, plainest[0])
        told = [_input(reference, other) for other in plainest[: 1 if held else _INPUTS_TOLD]]
        source = f" That value is in {anatomy.describe(held[0])}." if len(held) == 1 else ""
        return f"It is as if {' Or as if '.join(told)}{source}"
    return slipped or _ratio(reference, discrepancy)


def _term(reference: Reference, row: Quantity, times: int, total: Quantity) -> str:
    """In words, a row that is counted so many times more than the model counts it."""
    nudged = reference.value(total.name, {row.name: reference.values[row.name].T + 1})
    counted = np.round(np.median(nudged - reference.values[total.name]), 3)
    if counted and times in (-counted, counted, -2 * counted):
        wordings = {0: 'leaves out "{}"', 2: 'counts "{}" twice', -1: 'takes "{}" with the wrong sign'}
        return wordings[round(1 + times / counted)].format(row.label)
    return f'{"adds" if times > 0 else "takes off"} "{row.label}"' + " twice" * (abs(times) == 2)


def _input(reference: Reference, other: OtherInput) -> str:
    quantity, case = other.quantity, reference.case
    own, due = (_typed(reference, quantity, value) for value in (other.value, _case_value(reference, other)))
    scenario = next(
        (name for name, changes in case.scenarios.items() if changes.get(quantity.name) == other.value), None
    )
    hint = f' (as in the scenario "{shorten(scenario, 40)}")' if scenario else ""
    source = "model" if isinstance(quantity.declared, Constant) else "case"
    return f'"{quantity.label}" ({quantity.name}) were {own}{hint}; the {source} says {due}.'


def _case_value(reference: Reference, other: OtherInput) -> object:
    declared = other.quantity.declared
    return declared.value if isinstance(declared, Constant) else reference.case.inputs[other.quantity.name]


def _typed(reference: Reference, quantity: Quantity, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return figure(value, quantity.unit)
    if quantity.unit.percent:
        return f"{value * 100:.6g}%"
    return reference.show(value, quantity) if quantity.unit.grouped else f"{value:,.8g}"


def _ratio(reference: Reference, discrepancy: Discrepancy) -> str:
    with np.errstate(all="ignore"):
        ratios = (discrepancy.match.scaled.values / discrepancy.expected)[discrepancy.misses]
    rate = reference.case.inputs.get("discount_rate")
    if not np.isfinite(ratios).all() or not ratios.all() or not np.allclose(ratios, ratios[0], rtol=1e-3):
        return ""
    if isinstance(rate, float) and isclose(ratios[0] * (1 + rate), 1, rel_tol=1e-3):
        return "It is discounted by one period too many."
    return f"It is {ratios[0]:.4g} times the model's in each of those periods." if len(ratios) > 2 else ""


def _effect(reference: Reference, before: float, after: float) -> str:
    target = reference.target
    name = "NPV" if target.name == "npv" else f'"{target.label}"'
    old, new, change = (reference.show(value, target) for value in (before, after, abs(after - before)))
    if not np.isfinite([before, after]).all():
        return "" if old == new else f"It takes the {name} from {old} to {new}."
    if isclose(before, after, rel_tol=1e-9):
        return f"It doesn't move the {name}."
    if change == reference.show(0.0, target):
        return f"It hardly moves the {name}."
    change = change.replace("%", " points")
    return f"It {'raises' if after > before else 'lowers'} the {name} by {change}, from {old} to {new}."


def length_faults(anatomy: Anatomy, reference: Reference, reconciled: Reconciliation) -> Iterator[Fault]:
    """The last of the model's flows that the sheet has must run as long as the case does, and no longer."""
    behind = reference.needs(reference.target.name)
    flows = [
        one
        for one in reference.quantities
        if one.is_row and one.unit.adds_up and one.name in behind & reconciled.matches.keys()
    ]
    if not flows:
        return
    flow = flows[-1]
    series, due = reconciled.matches[flow.name].scaled.series, reference.values[flow.name][0]
    timeline, cells = series.figures.timeline, series.figures.cells
    assert timeline is not None
    shown = [at for at, key in enumerate(series.cells) if key]
    last = series.cells[shown[-1]]
    assert last is not None
    word, final = reference.spec.timeline.label.lower(), reference.periods - 1 + reference.spec.timeline.first
    if due[shown[-1] + 1 :].any():
        cut = np.where(np.arange(len(due)) > shown[-1], 0, due)[:, None]
        before, after = (reference.value(reference.target.name, given)[0, -1] for given in ({}, {flow.name: cut}))
        message = (
            f"{anatomy.describe(last)} is the last of its row, but the case runs on to {word} {final}: "
            f"{len(due) - 1 - shown[-1]} more. Without them the {reference.target.label.lower()} goes from "
            f"{reference.show(before, reference.target)} to {reference.show(after, reference.target)}."
        )
        yield Fault("error", [last], message)
    elif extra := [key for key in cells[cells.index(last) + 1 :] if abs(anatomy.number(key) or 0) > DUST]:
        ending = timeline.name(anatomy, place_of(last, timeline.across))
        total = anatomy.show(sum(anatomy.number(key) or 0 for key in extra))
        yield Fault("error", extra, f"{anatomy.describe(extra)} adds {total} after {ending}, in which the case ends.")
