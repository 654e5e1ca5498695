"""The check that `audit --against` adds: the faults, the matching, and whether enough was matched to vouch for."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from modelgen.anatomy.anatomy import Anatomy, shorten
from modelgen.auditing.against.candidates import Match
from modelgen.auditing.against.faults import Description, describe, length_faults
from modelgen.auditing.against.figures import find_figures
from modelgen.auditing.against.fitting import FittedTable
from modelgen.auditing.against.mapping import RowMapping, read_mapping
from modelgen.auditing.against.matching import Matcher
from modelgen.auditing.against.reconciliation import Reconciliation, Status, reconcile
from modelgen.auditing.against.reference import Reference
from modelgen.auditing.against.series import SCALE_NAMES, Series, is_balance
from modelgen.auditing.report import Supplement
from modelgen.auditing.rule import Fault
from modelgen.cases.case import default_of
from modelgen.cases.case_file import CaseSource
from modelgen.errors import ModelgenError, listed
from modelgen.reader import Area, quote_sheet
from modelgen.runs.loading import load_case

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
        if self.case.spec.timeline.ends:
            raise ModelgenError(
                f"\"{self.case.name}\" has a dated timeline, and --against can't lay a sheet's periods on dates. "
                "Describe the project as a yearly project-finance case (`modelgen new us-solar-project case.toml` "
                "starts one), or check a workbook that modelgen built with `modelgen verify`."
            )
        self._mapping = RowMapping() if mapping is None else read_mapping(Path(mapping), self.case.spec)

    @property
    def can_go_to_a_worker(self) -> bool:
        """Another process can't import a model class that a script or a notebook defines."""
        return not isinstance(self.case.source.origin, type)

    def __call__(self, anatomy: Anatomy) -> tuple[list[Fault], Supplement]:
        reference = Reference(self.case)
        matcher = Matcher(anatomy, reference, find_figures(anatomy), self._mapping)
        reconciled = reconcile(anatomy, reference, matcher)
        if _is_another_project(reference, reconciled):
            reconciled = Reconciliation({}, {}, [])
        of_length = list(length_faults(anatomy, reference, reconciled))
        if of_length:
            # The results of a sheet that is too short, or too long, inherit that.
            results = {one.name: one for one in reconciled.discrepancies if not one.match.scaled.quantity.is_row}
            rows = [one for one in reconciled.discrepancies if one.name not in results]
            reconciled = Reconciliation(
                reconciled.matches, {**reconciled.statuses, **dict.fromkeys(results, "inherits")}, rows
            )
        own_lines = _own_lines(matcher, reconciled)
        described = list(describe(anatomy, reference, reconciled, own_lines))
        faults = [one.fault for one in described] + of_length
        if shortfall := _shortfall(anatomy, reference, reconciled):
            advice = "Check that it is this case, or name its rows in a mapping file."
            message = f'Too little of the workbook matches "{self.case.name}" to vouch for it: {shortfall}. {advice}'
            faults.append(Fault("error", (), message))
        mistakes = [one.data for one in described if not one.convention]
        data = {
            "case": self.case.name,
            "ok": not mistakes and not any(fault.severity == "error" for fault in faults),
            "departures": mistakes,
            "conventions": [one.data for one in described if one.convention],
            "warnings": list(self.case.warnings),
        }
        return faults, _supplement(reference, matcher, _with_conventions(reference, reconciled, described), data)


def _own_lines(matcher: Matcher, reconciled: Reconciliation) -> list[Series]:
    """The sheet's rows that are none of the model's, nor show a matched row again."""
    known = [match.scaled.series.numbers for match in reconciled.matches.values() if match.scaled.quantity.is_row]
    sizes = {np.abs(np.nan_to_num(numbers)).tobytes() for numbers in known}
    rows = (series for table in matcher.tables for series in table.series if series.figures.label)
    return [series for series in rows if np.abs(np.nan_to_num(series.numbers)).tobytes() not in sizes]


def _with_conventions(reference: Reference, reconciled: Reconciliation, described: list[Description]) -> Reconciliation:
    statuses: dict[str, Status] = dict(reconciled.statuses)
    for name, match in reconciled.matches.items():
        if statuses[name] == "agrees" and _shown_otherwise(reference, match):
            statuses[name] = "convention"
    for _, data, convention in described:
        if convention:
            statuses[data["row"]] = "negligible" if convention.kind == "negligible" else "convention"
    return reconciled._replace(statuses=statuses)


def _shown_otherwise(reference: Reference, match: Match) -> str:
    """In words, how a row differs in periods that aren't compared. That changes no result, so it is no finding."""
    series, quantity, _ = match.scaled
    has_own, due = np.abs(series.numbers) > 0, reference.values[quantity.name][0]
    if quantity.is_row and (has_own & np.isnan(due)).any():
        return "has figures in periods for which the model has none, such as those after the loan's term"
    is_passed_over = np.isnan(match.scaled.values) & ~np.isnan(series.numbers)
    if is_balance(quantity) and (is_passed_over & (has_own != (due != 0))).any():
        return "first shows its balance in another period than the model does"
    return ""


def _is_another_project(reference: Reference, reconciled: Reconciliation) -> bool:
    """Whether the rows share little but their names with the model's: none fits, or few agree and many depart."""
    matches, statuses = reconciled.matches, reconciled.statuses
    if any(match.is_mapped for match in matches.values()):
        return False
    has_cause = any(one.inputs for one in reconciled.discrepancies)
    if not has_cause and {"agrees", "inherits"}.isdisjoint(statuses.values()):
        return True
    right = [name for name, match in matches.items() if statuses[name] == "agrees" and match.fit.agreement]
    right = [name for name in right if reference.is_main(reference.spec[name])]
    return len(right) < 2 and len(reconciled.discrepancies) > max(2, len(matches) / 3)


def _shortfall(anatomy: Anatomy, reference: Reference, reconciled: Reconciliation) -> str:
    """What is lacking for a verdict, if anything: some rows, and among them one that nearly all the inputs reach."""
    cells = (key for match in reconciled.matches.values() for key in match.scaled.series.cells if key)
    unknown = [key for key in cells if anatomy.is_calculated(key) and not isinstance(anatomy.value(key), float | str)]
    if anatomy.recalculator.unsaved and not anatomy.recalculator.is_on and (unknown or not reconciled.matches):
        return "its formulas have no saved values, and recalculation is off"
    if unknown:
        return f"{anatomy.describe(min(unknown))} has no value to compare"
    matched = [name for name, status in reconciled.statuses.items() if status != "differs"]
    spec, inputs = reference.spec, reference.case.inputs
    behind = reference.needs(reference.target.name)
    steps = [one for one in reference.quantities if one.name in behind and reference.values[one.name].any()]
    fewest = min(_FEWEST_MATCHES, 1 + (len(steps) > 1) + (len(steps) > 6))
    if len(matched) < fewest:
        return f"{len(matched)} of its rows and results could be matched, and {fewest} are needed"
    live = {name for name in behind & inputs.keys() if inputs[name] != default_of(spec.inputs[name])}
    values = reference.values
    alike = [other for name in matched for other in values if np.array_equal(values[name], values[other])]
    if min(len(live - reference.needs(name)) for name in [*matched, *alike]) > max(1, len(live) // 5):
        return f'neither its "{reference.target.label}" nor the flow behind that was found'
    return ""


def _supplement(reference: Reference, matcher: Matcher, reconciled: Reconciliation, data: dict[str, Any]) -> Supplement:
    in_order = [name for name in reference.spec.quantities if name in reconciled.matches]
    matches = sorted(
        (reconciled.matches[name] for name in in_order), key=lambda match: match.scaled.series.figures.cells[0]
    )
    entries = [_entry(match, reconciled) for match in matches]
    used = {match.pair[1] for match in matches}
    tables = [table for table in matcher.tables if any(one.figures.cells in used for one in table.series)]
    spare = [one for table in tables or matcher.tables[:1] for one in table.series if one.figures.cells not in used]
    missing = [
        one for one in reference.line_items if one.name not in reconciled.matches and reference.values[one.name].any()
    ]
    missing = [quantity for quantity in missing if reference.matters(quantity) and reference.is_main(quantity)]
    missing = [one for one in missing if not any(reference.are_alike(one.name, name) for name in reconciled.matches)]
    data |= {
        "timelines": [_timeline(reference, table) for table in tables],
        "matches": entries,
        "not_in_sheet": [quantity.name for quantity in missing],
        "not_in_model": [{"label": one.figures.label, "cells": _place(one)} for one in spare],
    }
    period = reference.spec.timeline.label.lower()
    notes = [
        f"Timeline: {one['cells']}, which starts in the model's {period} {one['starts_in']}."
        for one in data["timelines"]
    ]
    notes += [f"The case: {warning}" for warning in reference.case.warnings]
    for match in matches:
        if how := _shown_otherwise(reference, match):
            notes.append(f"{shorten(match.scaled.series.figures.label, 40)} ({_place(match.scaled.series)}) {how}.")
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


def _entry(match: Match, reconciled: Reconciliation) -> dict[str, Any]:
    name, series = match.scaled.quantity.name, match.scaled.series
    outcome = reconciled.statuses[name]
    evidence = ["label"] * match.is_alike + ["values"] * (
        outcome != "differs" and (outcome != "departs" or not match.is_named)
    )
    by = "mapping" if match.is_mapped else listed(evidence) or "label"
    return {
        "row": name,
        "label": series.figures.label,
        "cells": _place(series),
        "scale": match.scaled.scale,
        "by": by,
        "outcome": outcome,
    }


def _place(series: Series) -> str:
    first, last = series.figures.cells[0], series.figures.cells[-1]
    return f"{quote_sheet(first[0])}!{Area(*first, *last[1:]).address}"


def _timeline(reference: Reference, table: FittedTable) -> dict[str, Any]:
    timeline = table.timeline
    assert timeline is not None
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
