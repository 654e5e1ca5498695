"""The check that `audit --against` adds: the faults, the matching, and whether enough was matched to vouch for."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from modelgen.audit.against.faults import describe
from modelgen.audit.against.figures import find_figures
from modelgen.audit.against.mapping import RowMapping, read_mapping
from modelgen.audit.against.matching import Match, Matcher, Table
from modelgen.audit.against.readings import SCALE_NAMES, Series
from modelgen.audit.against.reference import Reference
from modelgen.audit.against.tracing import Trace, trace
from modelgen.audit.context import Context, shorten
from modelgen.audit.finance.timelines import place_of
from modelgen.audit.report import Supplement
from modelgen.audit.rule import Fault
from modelgen.cases.case import default_of
from modelgen.cases.case_file import CaseSource, load_case
from modelgen.language.figures import listed
from modelgen.reader import Area, quote_sheet

RULE = "departs-from-model"
_HEADERS = ("Model", "Sheet's label", "Cells", "Read as", "Matched by", "Outcome")
_MOST_LISTED = 12
_FEWEST_MATCHES = 3


class Against:
    """Compares each workbook with the base scenario of a case. `mapping` is a TOML file that settles doubts."""

    def __init__(
        self,
        case: CaseSource,
        overrides: Mapping[str, object] | None = None,
        mapping: str | os.PathLike[str] | None = None,
    ) -> None:
        self.case = load_case(case, overrides)
        self._mapping = RowMapping() if mapping is None else read_mapping(Path(mapping), self.case.spec)

    @property
    def can_go_to_a_worker(self) -> bool:
        """Another process can't import a model class that a script or a notebook defines."""
        return not isinstance(self.case.source.origin, type)

    def __call__(self, context: Context) -> tuple[list[Fault], Supplement]:
        reference = Reference(self.case)
        matcher = Matcher(context, reference, find_figures(context), self._mapping)
        traced = trace(context, reference, matcher)
        shortfall = _shortfall(context, reference, traced)
        if (
            shortfall
            and not any(status == "agrees" for status in traced.statuses.values())
            and not any(one.inputs for one in traced.departures)
        ):
            traced = Trace({}, {}, [])  # Another project altogether: its rows share only their names with the model's.
        described = list(describe(context, reference, traced.departures))
        faults = [fault for fault, _ in described] + list(_length_faults(context, reference, matcher, traced))
        if shortfall:
            advice = "Check that it is this case, or name its rows in a mapping file."
            message = f'Too little of the workbook matches "{self.case.name}" to vouch for it: {shortfall}. {advice}'
            faults.append(Fault("error", (), message))
        data = {"case": self.case.name, "ok": not faults, "departures": [data for _, data in described]}
        return faults, _supplement(reference, matcher, traced, data)


def _shortfall(context: Context, reference: Reference, traced: Trace) -> str:
    """What is lacking for a verdict, if anything: some rows, and among them one that nearly all the inputs reach."""
    if context.recalculator.unsaved and not context.recalculator.is_on:
        return "its formulas have no saved values, and recalculation is off"
    matched = [name for name, status in traced.statuses.items() if status != "differs"]
    spec, inputs = reference.spec, reference.case.inputs
    behind = reference.needs(reference.target.name)
    steps = [one for one in reference.quantities if one.name in behind and reference.values[one.name].any()]
    fewest = min(_FEWEST_MATCHES, 1 + (len(steps) > 1) + (len(steps) > 6))
    if len(matched) < fewest:
        return f"{len(matched)} of its rows and results could be matched, and {fewest} are needed"
    if not any(traced.statuses[name] == "agrees" for name in matched) and not any(
        one.inputs or one.heirs for one in traced.departures
    ):
        return "its labels are like the model's, but none of its figures are"
    live = {name for name in behind & inputs.keys() if inputs[name] != default_of(spec.inputs[name])}
    values = reference.values
    alike = [other for name in matched for other in values if np.array_equal(values[name], values[other])]
    if min(len(live - reference.needs(name)) for name in [*matched, *alike]) > max(1, len(live) // 5):
        return f'neither its "{reference.target.label}" nor the flow behind that was found'
    return ""


def _length_faults(context: Context, reference: Reference, matcher: Matcher, traced: Trace) -> Iterator[Fault]:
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
            f"{context.describe(last)} is the last of its row, but the case runs on to {word} {final}: "
            f"{len(due) - 1 - shown[-1]} more. Without them the {reference.target.label.lower()} goes from "
            f"{reference.show(before, reference.target)} to {reference.show(after, reference.target)}."
        )
        yield Fault("error", [last], message)
    elif extra := [key for key in cells[cells.index(last) + 1 :] if abs(context.number(key) or 0) > 1e-6]:
        ending = timeline.name(context, place_of(last, timeline.across))
        total = context.show(sum(context.number(key) or 0 for key in extra))
        yield Fault("error", extra, f"{context.describe(extra)} adds {total} after {ending}, in which the case ends.")


def _supplement(reference: Reference, matcher: Matcher, traced: Trace, data: dict[str, Any]) -> Supplement:
    in_order = [name for name in reference.spec.quantities if name in traced.matches]
    matches = sorted(
        (traced.matches[name] for name in in_order), key=lambda match: match.reading.series.figures.cells[0]
    )
    entries = [_entry(match, traced) for match in matches]
    used = {match.pair[1] for match in matches}
    tables = [table for table in matcher.tables if any(one.figures.cells in used for one in table.series)]
    spare = [one for table in tables or matcher.tables[:1] for one in table.series if one.figures.cells not in used]
    behind = reference.needs(reference.target.name)
    missing = [
        one
        for one in reference.quantities
        if one.name in behind - traced.matches.keys() and reference.values[one.name].any()
    ]
    data |= {
        "timelines": [_timeline(reference, table) for table in tables],
        "matches": entries,
        "not_in_sheet": [quantity.name for quantity in missing],
        "not_in_model": [{"label": one.figures.label, "cells": _place(one)} for one in spare],
    }
    notes = [
        f"Timeline: {one['cells']}, which starts in the model's {reference.spec.timeline.label.lower()} {one['starts_in']}."
        for one in data["timelines"]
    ]
    notes += _listing("Of the model, not found in the sheet", [quantity.label for quantity in missing])
    notes += _listing(
        "Of the sheet, not matched and so not checked",
        [f"{shorten(one.figures.label, 40)} ({_place(one)})" for one in spare],
    )
    rows = [
        [
            reference.spec[one["row"]].label,
            shorten(one["label"], 40),
            one["cells"],
            _read_as(one["scale"]),
            one["by"],
            one["outcome"],
        ]
        for one in entries
    ]
    return Supplement("against", RULE, data, f"Against {reference.case.name}", _HEADERS, rows, notes)


def _entry(match: Match, traced: Trace) -> dict[str, Any]:
    name, series = match.reading.quantity.name, match.reading.series
    outcome = traced.statuses[name]
    evidence = ["label"] * match.is_alike + ["values"] * (
        outcome != "differs" and (outcome != "departs" or not match.is_named)
    )
    by = "mapping" if match.is_mapped else listed(evidence) or "label"
    return {
        "row": name,
        "label": series.figures.label,
        "cells": _place(series),
        "scale": match.reading.scale,
        "by": by,
        "outcome": outcome,
    }


def _place(series: Series) -> str:
    first, last = series.figures.cells[0], series.figures.cells[-1]
    return f"{quote_sheet(first[0])}!{Area(*first, *last[1:]).address}"


def _timeline(reference: Reference, table: Table) -> dict[str, Any]:
    timeline = table.timeline
    area = Area(*timeline.key(min(timeline.periods)), *timeline.key(max(timeline.periods))[1:])
    return {
        "cells": f"{quote_sheet(area.sheet)}!{area.address}",
        "direction": "across" if timeline.across else "down",
        "starts_in": table.start + reference.spec.timeline.first,
    }


def _read_as(scale: float) -> str:
    size = SCALE_NAMES.get(abs(scale), f"× {abs(scale):g}")
    return ", ".join(filter(None, [size, "negated" if scale < 0 else ""]))


def _listing(title: str, items: list[str]) -> list[str]:
    more = f"; and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return [f"{title}: {'; '.join(items[:_MOST_LISTED])}{more}."] if items else []
