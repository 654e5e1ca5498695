"""The course of one verification."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from modelgen.engine.diagnosis import failed_checks, faults
from modelgen.engine.results import results_of
from modelgen.errors import ModelgenError
from modelgen.findings import Finding
from modelgen.language.model import Model
from modelgen.language.wording import SCENARIO_NAME
from modelgen.limits import MAX_STRESS_SETS
from modelgen.reader import Book, CellError, open_workbook, parse_reference
from modelgen.reader.recalc import Edits, Engine, Values, load_engine
from modelgen.verification.agreement import Agreement, agree, reference_values
from modelgen.verification.damage import Damage, find_damage, find_intruders
from modelgen.verification.explaining import Explainer, in_groups
from modelgen.verification.record import has_other_rules, recorded_shape
from modelgen.verification.report import Results, Verification
from modelgen.verification.subject import Subject
from modelgen.verification.typed_inputs import TypedInputs
from modelgen.workbook.layout import lay_out
from modelgen.workbook.plan import Plan, Role, reference
from modelgen.workbook.values import CellValues, Given

DEFAULT_ENGINE, _SECOND_ENGINE = "formualizer", "formulon"
_MOST_EFFECTS_MEASURED = 12
_STRESS_SETS_AT_ONCE = 50
_CHANGED_MODEL = (
    "The model's rules are not those that built this workbook, so the differences below may be the model's and not "
    "the workbook's. Verify it with the model as it was, or build it again."
)


def verify(
    path: str | os.PathLike[str],
    *,
    engine: str = DEFAULT_ENGINE,
    stress: int = 0,
    seed: int = 0,
    model: str | type[Model] | None = None,
) -> Verification:
    """Recalculates a generated workbook from scratch, and compares every formula and value with its model.

    `stress` repeats that for so many random sets of inputs. A workbook of your own model needs `model`.
    """
    if not 0 <= stress <= MAX_STRESS_SETS or seed < 0:
        raise ModelgenError(f"stress must be from 0 to {MAX_STRESS_SETS:,}, and seed can't be negative.")
    recalculator = load_engine(engine)
    book = open_workbook(Path(path))
    return verify_book(Path(path), book, lay_out(recorded_shape(book, model)), recalculator, stress, seed)


def verify_book(path: Path, book: Book, plan: Plan, engine: Engine, stress: int = 0, seed: int = 0) -> Verification:
    course = _Course(Subject(plan, book), engine)
    findings = list(course.findings(stress, seed))
    if course.doubts_engine and engine.name == DEFAULT_ENGINE:  # its shortcomings must not be blamed on the workbook
        second = _Course(course.subject, load_engine(_SECOND_ENGINE))
        second_findings = list(second.findings(stress, seed))
        if not second.doubts_engine:
            course, findings = second, second_findings
    findings.sort(key=lambda finding: ("error", "warning", "info").index(finding.severity))
    base, *others = course.results or [{} for _ in plan.scenarios]
    scenarios = {part.title: results for part, results in zip(plan.scenarios[1:], others, strict=True)}
    style, checked = (plan.shape.currency, plan.shape.grouping), len(course.subject.formula_cells)
    return Verification(
        path, course.engine.name, checked, tuple(findings), base, scenarios, course.stressed, plan.base.spec, style
    )


class _Course:
    def __init__(self, subject: Subject, engine: Engine) -> None:
        self.subject, self.engine, self.explainer = subject, engine, Explainer(subject)
        self.results: list[Results] = []
        self.stressed = 0
        self.doubts_engine = False
        self._repairs: Edits = {}

    def findings(self, stress: int, seed: int) -> Iterator[Finding]:
        subject, explain = self.subject, self.explainer
        file = subject.plan, subject.book, subject.alignment
        damages = [*find_damage(*file), *find_intruders(*file)]
        deleted = [damage for damage in damages if damage.key is None]
        overrides = [damage for damage in damages if damage.key and damage.cell.role is Role.LINKED_INPUT]
        groups = in_groups([damage for damage in damages if damage.key and damage.cell.role is not Role.LINKED_INPUT])
        subject.typed_over = {damage.key for damage in overrides if damage.key}
        if (deleted or groups) and has_other_rules(subject.book, subject.plan.shape):
            yield Finding("changed-model", "error", "About", (), _CHANGED_MODEL)
        yield from self._moved_names()
        if deleted:
            yield from explain.deleted(deleted)
            yield from (explain.damage(group, None, None) for group in groups)
            return

        repaired, *harmed = self._recalculate_with_repairs(groups)
        for index, group in enumerate(groups):
            yield explain.damage(group, repaired, harmed[index] if index < len(harmed) else None)
        yield from (explain.typed_over(group, repaired) for group in in_groups(overrides))
        inputs = TypedInputs(subject, repaired)
        yield from inputs.findings
        if not inputs.are_sound:
            typed = (key for key, cell in subject.cells.items() if cell.role in (Role.INPUT, Role.LINKED_INPUT))
            self.doubts_engine = any(isinstance(repaired.get(*key), CellError) for key in typed)
            return

        agreement = Agreement(subject.plan, subject.formula_cells, inputs.given, [repaired.cells])
        if unusable := list(self._faults(agreement.reference)):
            yield from unusable
            return
        self.results = [results_of(agreement.reference.evaluations[part.key]) for part in subject.plan.scenarios]
        mismatches = next(agreement.mismatches())
        self.doubts_engine = bool(mismatches) or any(stray.is_false for stray in agreement.strays[0])
        if mismatches:
            yield from explain.mismatches(mismatches, self.engine.name, "value-mismatch")
            return
        yield from map(explain.stray, agreement.strays[0])
        yield from self._failed_checks(agreement.reference)
        if not groups:
            yield from self._stale_values(repaired, agreement.reference)
        yield from self._stress(inputs.given, stress, seed)

    def _recalculate_with_repairs(self, groups: Sequence[Sequence[Damage]]) -> list[Values]:
        """First with all the damage repaired, then with each group's alone left in, to measure what it does."""
        self._repairs = {damage.key: damage.repair for group in groups for damage in group if damage.key}
        left_in = ({damage.key for damage in group} for group in groups[:_MOST_EFFECTS_MEASURED])
        partial = ({key: repair for key, repair in self._repairs.items() if key not in keys} for keys in left_in)
        return self._recalculate([self._repairs, *partial])

    def _recalculate(self, edits: Sequence[Edits]) -> list[Values]:
        subject = self.subject
        names = [key for part in subject.plan.scenarios if (key := subject.key_of(part, SCENARIO_NAME.name))]
        return list(self.engine.recalculate(subject.book, edits, [*subject.cells, *names]))

    def _moved_names(self) -> Iterator[Finding]:
        subject = self.subject
        for name, place in subject.plan.names.items():
            planned, defined = parse_reference(reference(place)), subject.book.defined_name(name)
            wanted = planned and subject.alignment.follow(planned, place.sheet)
            found = defined and parse_reference(defined.formula.lstrip("="))
            if wanted and name.startswith(("in_", "out_")) and not (found and found[:5] == wanted[:5]):
                now = f"stands for {defined.formula}" if defined else "has been deleted"
                message = f"The name {name} {now}; it should stand for {wanted}. Programs that read it will go wrong."
                yield Finding("moved-name", "error" if defined else "warning", wanted.sheet or "", (), message)

    def _faults(self, values: CellValues) -> Iterator[Finding]:
        for part in self.subject.plan.scenarios:
            for fault in faults(values.evaluations[part.key]).values():
                yield Finding("invalid-input", "error", "Inputs", (), f'Inputs, scenario "{part.title}": {fault}')

    def _failed_checks(self, values: CellValues) -> Iterator[Finding]:
        for part in self.subject.plan.scenarios:
            for message in failed_checks(values.evaluations[part.key]).get(0, []):
                yield Finding("failed-check", "warning", "Checks", (), f'Scenario "{part.title}": {message}')

    def _stale_values(self, recalculated: Values, values: CellValues) -> Iterator[Finding]:
        subject, largest = self.subject, float(values.largest()[0])
        stale = [
            key
            for key, cell in subject.formula_cells.items()
            if (saved := subject.book.value(*key)) is not None
            and saved != (fresh := recalculated.get(*key))
            and not agree(cell, saved, fresh, largest)
        ]
        if stale:
            message = (
                f"The values saved in {len(stale):,} cells are out of date, first in {subject.describe(stale[0])}. "
                "Previews and Protected View show them. Recalculate the workbook and save it."
            )
            yield Finding("stale-value", "warning", stale[0][0], (), message)

    def _stress(self, current: Given, count: int, seed: int) -> Iterator[Finding]:
        if not count:
            return
        from modelgen.verification.stress import Draws

        subject, random = self.subject, np.random.default_rng(seed)
        while self.stressed < count:
            size = min(_STRESS_SETS_AT_ONCE, count - self.stressed)
            draws = Draws(subject, current, size, random)
            expected = reference_values(subject.plan, draws.given, size)
            sets = [{**self._repairs, **edits} for edits in draws.edits(expected)]
            sheets = [values.cells for values in self._recalculate(sets)]
            agreement = Agreement(subject.plan, subject.formula_cells, draws.given, sheets, expected)
            for mismatches, strays in zip(agreement.mismatches(), agreement.strays, strict=True):
                self.stressed += 1
                which = f"With random inputs (set {self.stressed}, seed {seed}), "
                if mismatches:
                    yield from self.explainer.mismatches(mismatches, self.engine.name, "stress-mismatch", which)
                    return
                for finding in (self.explainer.stray(stray) for stray in strays if stray.is_false):
                    yield replace(finding, rule="stress-mismatch", message=which + finding.message)
                    return
