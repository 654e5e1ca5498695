"""The steps of one verification, in order."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from modelgen.engine.diagnosis import cautions, failed_checks, faults
from modelgen.engine.results import results_of
from modelgen.errors import ModelgenError
from modelgen.findings import Finding
from modelgen.language.model import Model
from modelgen.limits import MAX_STRESS_SETS
from modelgen.reader import Book, open_workbook, parse_reference
from modelgen.reader.recalc import Edits, Engine, Values, load_engine
from modelgen.verification.agreement import Agreement, Mismatch, StrayIrr, agree, reference_values
from modelgen.verification.damage import Damage
from modelgen.verification.explaining import Explainer, in_groups
from modelgen.verification.labels import find_mislabelled
from modelgen.verification.origin import Origin
from modelgen.verification.planned_workbook import PlannedWorkbook
from modelgen.verification.report import Results, Verification
from modelgen.verification.stress import Draws
from modelgen.verification.typed_inputs import TypedInputs
from modelgen.workbook.plan import Plan, reference
from modelgen.workbook.record.specs import CarriedModel
from modelgen.workbook.values import CellValues, Given

DEFAULT_ENGINE, SECOND_ENGINE = "formualizer", "formulon"
_MOST_EFFECTS_MEASURED = 12
_STRESS_SETS_DRAWN_AT_ONCE = 50
_MOST_VALUES_HELD = 1_500_000  # about 200 MB
_SEVERITIES = ("error", "warning", "info")


def verify(
    path: str | os.PathLike[str],
    *,
    engine: str = DEFAULT_ENGINE,
    stress: int = 0,
    seed: int = 0,
    model: str | type[Model] | None = None,
) -> Verification:
    """Recalculates a generated workbook from scratch, and compares every formula and value with its model.

    `stress` repeats that for so many random sets of inputs. A workbook of your own model is compared with the model
    that it carries; `model` runs your code to confirm that one.
    """
    from modelgen.verification.additions import find_additions
    from modelgen.verification.stored import reading_stored

    if not 0 <= stress <= MAX_STRESS_SETS or seed < 0:
        raise ModelgenError(f"stress must be from 0 to {MAX_STRESS_SETS:,}, and seed can't be negative.")
    recalculator = load_engine(engine)
    with reading_stored(open_workbook(Path(path)), model) as (workbook, origin):
        verification = verify_planned(Path(path), workbook, origin, recalculator, stress, seed)
        if any(finding.rule == "mislabelled-input" for finding in verification.findings):
            return verification  # sorted rows would pass for added ones
        return replace(verification, unchecked=tuple(find_additions(workbook)))


def verify_built(path: Path, book: Book, plan: Plan) -> Verification:
    """For a workbook that has just been written from this plan. Its run has warned of implausible inputs already."""
    origin = Origin(plan.shape.source, "confirmed" if plan.shape.source.origin else "built-in")
    if isinstance(plan.shape.source.origin, CarriedModel):
        origin = origin._replace(basis="carried")
    verification = verify_planned(path, PlannedWorkbook(plan, book), origin, load_engine(DEFAULT_ENGINE))
    findings = tuple(finding for finding in verification.findings if finding.rule != "implausible-input")
    return replace(verification, findings=findings)


def verify_planned(
    path: Path, workbook: PlannedWorkbook, origin: Origin, engine: Engine, stress: int = 0, seed: int = 0
) -> Verification:
    verifier = _Verifier(workbook, origin, engine)
    findings = list(verifier.findings(stress, seed))
    if verifier.doubts_engine and engine.name == DEFAULT_ENGINE:  # its shortcomings must not be blamed on the workbook
        second = _Verifier(workbook, origin, load_engine(SECOND_ENGINE))
        second_findings = list(second.findings(stress, seed))
        if not second.doubts_engine:
            verifier, findings = second, second_findings
    plan = workbook.plan
    titles = [part.title for part in plan.scenarios]
    results = dict(zip(titles, verifier.results or [{} for _ in titles], strict=True))
    inputs = {part.title: verifier.inputs.plain(part) if verifier.inputs else {} for part in plan.scenarios}
    return Verification(
        path=path,
        engine=verifier.engine.name,
        cells_checked=len(workbook.formula_cells),
        findings=tuple(sorted(findings, key=lambda finding: _SEVERITIES.index(finding.severity))),
        results=results.pop(plan.base.title),
        scenarios=results,
        stress_sets=verifier.stressed,
        _spec=plan.base.spec,
        _style=(plan.shape.currency, plan.shape.grouping),
        inputs=inputs.pop(plan.base.title),
        scenario_inputs=inputs,
        model=plan.shape.source.name,
        basis=origin.basis,
        format=origin.format,
        revision=origin.revision,
        notes=origin.notes,
    )


class _Verifier:
    """One engine's attempt. Each step yields its findings, and one that leaves nothing to go on ends the attempt."""

    def __init__(self, workbook: PlannedWorkbook, origin: Origin, engine: Engine) -> None:
        self.workbook, self.origin, self.engine, self.explainer = workbook, origin, engine, Explainer(workbook)
        self.inputs: TypedInputs | None = None
        self.results: list[Results] = []
        self.stressed = 0
        self.doubts_engine = False
        self._repairs: Edits = {}

    def findings(self, stress: int, seed: int) -> Iterator[Finding]:
        workbook, explain = self.workbook, self.explainer
        yield from self.origin.findings
        if self.origin.is_forged:
            return
        if mislabelled := list(find_mislabelled(workbook)):
            yield from mislabelled
            return
        deleted, overrides, groups = *workbook.damages[:2], in_groups(workbook.damages.harmful)
        if (deleted or groups) and self.origin.suspicion:
            yield self.origin.suspicion
        yield from self._moved_names()
        if deleted:
            yield from explain.deleted(deleted)
            yield from (explain.damage(group, None, None) for group in groups)
            return

        repaired, *harmed = self._recalculate_with_repairs(groups)
        for index, group in enumerate(groups):
            yield explain.damage(group, repaired, harmed[index] if index < len(harmed) else None)
        yield from (explain.typed_over(group, repaired) for group in in_groups(overrides))
        inputs = self.inputs = TypedInputs(workbook, repaired)
        yield from inputs.findings
        if not inputs.are_sound:
            self.doubts_engine = inputs.has_error_value
            return

        agreement = Agreement(workbook.plan, workbook.formula_cells, inputs.given, [repaired.cells])
        if unusable := list(self._faults(agreement.reference)):
            yield from unusable
            return
        self.results = [results_of(agreement.reference.evaluations[part.key]) for part in workbook.plan.scenarios]
        mismatches = next(agreement.mismatches())
        self.doubts_engine = bool(mismatches) or any(stray.is_false for stray in agreement.strays[0])
        if mismatches:
            yield from explain.mismatches(mismatches, self.engine.name, "value-mismatch")
            return
        yield from map(explain.stray, agreement.strays[0])
        yield from self._failed_checks(agreement.reference)
        yield from self._implausible_inputs(agreement.reference)
        if not groups:
            yield from self._stale_values(repaired, agreement.reference)
        yield from self._stress(inputs.given, stress, seed)

    def _recalculate_with_repairs(self, groups: Sequence[Sequence[Damage]]) -> list[Values]:
        """First with all the damage repaired, then with each group's alone left in, to measure what it does."""
        self._repairs = {damage.key: damage.repair for group in groups for damage in group if damage.key}
        left_in = ({damage.key for damage in group} for group in groups[:_MOST_EFFECTS_MEASURED])
        partial = ({key: repair for key, repair in self._repairs.items() if key not in keys} for keys in left_in)
        return list(self._recalculate([self._repairs, *partial]))

    def _recalculate(self, edits: Sequence[Edits]) -> Iterator[Values]:
        wanted = dict.fromkeys([*self.workbook.cells, *self.workbook.input_keys()])
        return self.engine.recalculate(self.workbook.book, edits, list(wanted))

    def _moved_names(self) -> Iterator[Finding]:
        workbook = self.workbook
        for name, place in workbook.plan.names.items():
            planned, defined = parse_reference(reference(place)), workbook.book.defined_name(name)
            wanted = planned and workbook.placement.follow(planned, place.sheet)
            found = defined and parse_reference(defined.formula.lstrip("="))
            if wanted and name.startswith(("in_", "out_")) and not (found and found[:5] == wanted[:5]):
                now = f"stands for {defined.formula}" if defined else "has been deleted"
                message = f"The name {name} {now}; it should stand for {wanted}. Programs that read it will go wrong."
                yield Finding("moved-name", "error" if defined else "warning", wanted.sheet or "", (), message)

    def _faults(self, values: CellValues) -> Iterator[Finding]:
        for part in self.workbook.plan.scenarios:
            for fault in faults(values.evaluations[part.key]).values():
                yield Finding("invalid-input", "error", "Inputs", (), f'Inputs, scenario "{part.title}": {fault}')

    def _failed_checks(self, values: CellValues) -> Iterator[Finding]:
        for part in self.workbook.plan.scenarios:
            for message in failed_checks(values.evaluations[part.key]).get(0, []):
                yield Finding("failed-check", "warning", "Checks", (), f'Scenario "{part.title}": {message}')

    def _implausible_inputs(self, values: CellValues) -> Iterator[Finding]:
        """A scenario that only follows the base in this is no news."""
        said: set[str] = set()
        for part in self.workbook.plan.scenarios:
            for message in cautions(values.evaluations[part.key]).get(0, []):
                if message not in said:
                    yield Finding("implausible-input", "warning", "Inputs", (), f'Scenario "{part.title}": {message}')
                said.add(message)

    def _stale_values(self, recalculated: Values, values: CellValues) -> Iterator[Finding]:
        workbook, largest = self.workbook, float(values.largest()[0])
        stale = [
            key
            for key, cell in workbook.formula_cells.items()
            if (saved := workbook.book.value(*key)) is not None
            and saved != (fresh := recalculated.get(*key))
            and not agree(cell, saved, fresh, largest)
        ]
        if stale:
            message = (
                f"The values saved in {len(stale):,} cells are out of date, first in {workbook.describe(stale[0])}. "
                "Previews and Protected View show them. Recalculate the workbook and save it."
            )
            yield Finding("stale-value", "warning", stale[0][0], (), message)

    def _stress(self, current: Given, count: int, seed: int) -> Iterator[Finding]:
        if not count:  # NumPy's random numbers take a while to load
            return
        workbook, random = self.workbook, np.random.default_rng(seed)
        while self.stressed < count:
            draws = Draws(workbook, current, min(_STRESS_SETS_DRAWN_AT_ONCE, count - self.stressed), random)
            for mismatches, strays in self._outcomes(draws):
                self.stressed += 1
                which = f"With random inputs (set {self.stressed}, seed {seed}), "
                if mismatches:
                    yield from self.explainer.mismatches(mismatches, self.engine.name, "stress-mismatch", which)
                    return
                for finding in (self.explainer.stray(stray) for stray in strays if stray.is_false):
                    yield replace(finding, rule="stress-mismatch", message=which + finding.message)
                    return

    def _outcomes(self, draws: Draws) -> Iterator[tuple[list[Mismatch], list[StrayIrr]]]:
        """For each set. Those of a large workbook are compared a few at a time, to keep memory in bounds."""
        plan, cells = self.workbook.plan, self.workbook.formula_cells
        expected = reference_values(plan, draws.given, draws.count)
        sheets = self._recalculate([{**self._repairs, **edits} for edits in draws.edits(expected)])
        step = max(1, _MOST_VALUES_HELD // len(cells))
        for start in range(0, draws.count, step):
            some = [values.cells for values in islice(sheets, step)]
            is_all = len(some) == draws.count
            agreement = Agreement(plan, cells, draws.among(start, start + step), some, expected if is_all else None)
            yield from zip(agreement.mismatches(), agreement.strays, strict=True)
