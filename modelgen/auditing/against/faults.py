"""Departures in words: where, from which year, why, and what each does to the NPV."""

from collections.abc import Iterator
from itertools import pairwise
from math import isclose
from typing import Any

import numpy as np

from modelgen.anatomy.anatomy import Anatomy, shorten
from modelgen.anatomy.axes import place_of
from modelgen.auditing.against.causes import OtherInput, slip
from modelgen.auditing.against.departures import Departure, input_cells
from modelgen.auditing.against.readings import SCALE_NAMES, Reading
from modelgen.auditing.against.reference import Reference
from modelgen.auditing.against.tracing import Trace
from modelgen.auditing.finance.calls import percent
from modelgen.auditing.rule import Fault
from modelgen.engine.operations import Array
from modelgen.errors import listed
from modelgen.language.figures import figure
from modelgen.language.inputs import Constant
from modelgen.language.spec import Quantity
from modelgen.reader import Key, address

_INPUTS_TOLD = 2


def describe(
    anatomy: Anatomy, reference: Reference, departures: list[Departure]
) -> Iterator[tuple[Fault, dict[str, Any]]]:
    """Each as a fault and as data. Effects are taken one after another, so that they add up to the whole gap."""
    target, given = reference.target, dict[str, Array]()
    before = float(reference.values[target.name][0, -1])
    for departure in departures:
        given |= {**departure.spared, **departure.given}
        given |= departure.inputs[0].given if departure.input_spreads else {}
        after = float(reference.value(target.name, given)[0, -1])
        cells = _cells_to_fix(anatomy, departure)
        parts = (
            _where(anatomy, reference, departure),
            _why(anatomy, reference, departure),
            _effect(reference, before, after),
        )
        first = int(np.flatnonzero(departure.misses)[0])
        other = departure.inputs[0] if departure.inputs else None
        data = {
            "row": departure.name,
            "sheet": cells[0][0],
            "cells": [address(*key[1:]) for key in cells],
            "from_period": first + reference.spec.timeline.first if departure.match.reading.quantity.is_row else None,
            "input": other
            and {"name": other.quantity.name, "value": other.value, "case": _case_value(reference, other)},
            "effect": {"result": target.name, "before": _or_none(before), "after": _or_none(after)},
            "inherited_by": departure.heirs,
        }
        yield Fault("error", cells, " ".join(filter(None, parts))), data
        before = after


def _or_none(value: float) -> float | None:
    return value if np.isfinite(value) else None


def _cells_to_fix(anatomy: Anatomy, departure: Departure) -> list[Key]:
    """The cells that differ, but for those that only grow on from a cell that was typed over."""
    cells = departure.cells
    first = cells[0]
    shapes = {anatomy.shape_of.get(key) for key in cells[1:]}
    follow_on = all(earlier in anatomy.graph.precedents(key) for earlier, key in pairwise(cells))
    is_break = follow_on and anatomy.shape_of.get(first) not in shapes and not departure.inputs
    return [first] if is_break else cells


def _where(anatomy: Anatomy, reference: Reference, departure: Departure) -> str:
    reading = departure.match.reading
    quantity, figures = reading.quantity, reading.series.figures
    at = int(np.flatnonzero(departure.misses)[0])
    key = departure.cells[0]
    own, due = (_in_sheet_units(anatomy, reading, value, key) for value in (reading.values[at], departure.expected[at]))
    place = anatomy.describe(key if figures.timeline is None else _cells_to_fix(anatomy, departure))
    known_as = "" if figures.label.casefold() == quantity.label.casefold() else f'\'s "{quantity.label}"'
    when = ""
    if figures.timeline:
        period = figures.timeline.name(anatomy, place_of(key, figures.timeline.across))
        when = f" {'from' if departure.misses.sum() > 1 else 'in'} {period}"
    written = f"{anatomy.content(key)} gives" if anatomy.formula(key) else "it has"
    scale = SCALE_NAMES.get(abs(reading.scale))
    is_fed = not np.allclose(departure.expected[at], reference.values[quantity.name][0, at], equal_nan=True)
    model = "the model, fed the sheet's earlier figures," if is_fed else "the model"
    return f"{place} departs from the model{known_as}{when}: {written} {own} where {model} has {due}" + (
        f" (in {scale})." if scale else "."
    )


def _in_sheet_units(anatomy: Anatomy, reading: Reading, value: float, key: Key) -> str:
    if not np.isfinite(value):
        return "none"
    if reading.quantity.unit.percent:
        return percent(value)
    return anatomy.show(float(f"{value / reading.scale:.12g}") + 0.0, key)


def _why(anatomy: Anatomy, reference: Reference, departure: Departure) -> str:
    reading = departure.match.reading
    # An input that is switched on or off only mimics a row that is added or left out.
    is_mimicked = any(0 in (other.value, _case_value(reference, other)) for other in departure.inputs[:1])
    if departure.terms and (not departure.inputs or is_mimicked):
        return (
            f"It {listed([_term(reference, row, times, reading.quantity) for row, times in departure.terms.items()])}."
        )
    if departure.inputs:
        plainest = [one for one in departure.inputs if one.digits <= departure.inputs[0].digits + 1]
        held = input_cells(anatomy, departure, plainest[0])
        told = [_input(reference, other) for other in plainest[: 1 if held else _INPUTS_TOLD]]
        source = f" That value is in {anatomy.describe(held[0])}." if len(held) == 1 else ""
        return f"It is as if {' Or as if '.join(told)}{source}"
    if reading.quantity.unit.adds_up and (late := slip(reading, departure.expected, departure.slack)):
        return f"It is the model's row, one period {'late' if late > 0 else 'early'}."
    return _ratio(reference, departure)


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


def _ratio(reference: Reference, departure: Departure) -> str:
    with np.errstate(all="ignore"):
        ratios = (departure.match.reading.values / departure.expected)[departure.misses]
    rate = reference.case.inputs.get("discount_rate")
    if not np.isfinite(ratios).all() or not ratios.all() or not np.allclose(ratios, ratios[0], rtol=1e-3):
        return ""
    if isinstance(rate, float) and isclose(ratios[0] * (1 + rate), 1, rel_tol=1e-3):
        return "It is discounted by one period too many."
    return f"It is {ratios[0]:.4g} times the model's in each of those periods." if len(ratios) > 2 else ""


def _effect(reference: Reference, before: float, after: float) -> str:
    target = reference.target
    name = "NPV" if target.name == "npv" else f'"{target.label}"'
    if isclose(before, after, rel_tol=1e-9) or not np.isfinite([before, after]).any():
        return f"It doesn't move the {name}."
    old, new, change = (reference.show(value, target) for value in (before, after, abs(after - before)))
    return f"It {'raises' if after > before else 'lowers'} the {name} by {change}, from {old} to {new}."


def length_faults(anatomy: Anatomy, reference: Reference, traced: Trace) -> Iterator[Fault]:
    """The last of the model's flows that the sheet has must run as long as the case does, and no longer."""
    behind = reference.needs(reference.target.name)
    flows = [
        one
        for one in reference.quantities
        if one.is_row and one.unit.adds_up and one.name in behind & traced.matches.keys()
    ]
    if not flows:
        return
    flow = flows[-1]
    series, due = traced.matches[flow.name].reading.series, reference.values[flow.name][0]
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
    elif extra := [key for key in cells[cells.index(last) + 1 :] if abs(anatomy.number(key) or 0) > 1e-6]:
        ending = timeline.name(anatomy, place_of(last, timeline.across))
        total = anatomy.show(sum(anatomy.number(key) or 0 for key in extra))
        yield Fault("error", extra, f"{anatomy.describe(extra)} adds {total} after {ending}, in which the case ends.")
