"""The inputs as they now stand in a workbook."""

import math
from collections.abc import Iterator
from typing import Any, cast

from modelgen.cases.case import plain_inputs
from modelgen.cases.values import beyond_limits
from modelgen.engine.diagnosis import broken_requirements
from modelgen.engine.evaluation import constant_array
from modelgen.engine.inputs import extent, input_array
from modelgen.engine.operations import Array, as_text
from modelgen.errors import ModelgenError, listed
from modelgen.findings import Finding, Severity
from modelgen.language.declarations import Kind
from modelgen.language.inputs import Choice, Input, InputValue, Switch, Yearly
from modelgen.language.spec import Quantity
from modelgen.language.wording import SCENARIO_NAME
from modelgen.reader import CellError, Value
from modelgen.reader.recalc import Values
from modelgen.verification.planned_workbook import PlannedWorkbook, finding_at
from modelgen.workbook.formulas import EMPTY_MARK
from modelgen.workbook.plan import Part

RULE = "invalid-input"


class TypedInputs:
    """`typed` has each part's inputs as a case holds them, and `given` as the engine takes them.

    They are fit for use only if none of the `findings` is an error. `of_single_cells` leaves out
    those about inputs that contradict each other.
    """

    def __init__(self, workbook: PlannedWorkbook, values: Values) -> None:
        self._workbook, self._values = workbook, values
        self.findings: list[Finding] = []
        self.given: dict[str, dict[str, Array]] = {}
        self.typed: dict[str, dict[str, InputValue]] = {}
        self.has_error_value = False
        for part in workbook.plan.parts.values():
            typed = self.typed[part.key] = {name: self._input(part, one) for name, one in part.spec.inputs.items()}
            given = self.given[part.key] = {seed.name: self._seed(part, seed) for seed in part.spec.of_kind(Kind.SEED)}
            for name, declared in part.spec.inputs.items():
                given[name] = input_array(declared, [typed[name]])
        for part in workbook.plan.scenarios:
            self.given[part.key][SCENARIO_NAME.name] = constant_array(self.name_of(part))
        self.of_single_cells = list(self.findings)
        if self.are_sound:
            self.findings += self._contradictions()

    @property
    def are_sound(self) -> bool:
        return all(finding.severity != "error" for finding in self.findings)

    def name_of(self, scenario: Part) -> str:
        return _cell_text(self._held(scenario, SCENARIO_NAME.name))

    def values_of(self, part: Part) -> dict[str, InputValue]:
        """A list ends at its last filled cell, and an empty cell before that is 0, as the formulas take it."""
        return {
            name: _filled(value) if isinstance(value, tuple) else value for name, value in self.typed[part.key].items()
        }

    def plain(self, part: Part) -> dict[str, Any]:
        return plain_inputs(part.spec, self.values_of(part))

    def _held(self, part: Part, name: str, index: int = 0) -> Value:
        key = self._workbook.key_of(part, name, index)
        return self._values.get(*key) if key else None

    def _seed(self, part: Part, seed: Quantity) -> Array:
        held = self._held(part, seed.name)
        if seed.is_text:
            return constant_array(_cell_text(held))
        if not isinstance(held, float | None):
            self._report(part, seed.name, 0, f'holds "{held}". Type a rate, such as 10%.', "error")
        return constant_array(held if isinstance(held, float) else 0.0)

    def _input(self, part: Part, declared: Input) -> InputValue:
        entries: list[Any] = []
        for index in range(self._workbook.plan.places[part.key, declared.name].length):
            held = self._held(part, declared.name, index)
            self.has_error_value |= isinstance(held, CellError)
            try:
                entries.append(_read(declared, held))
            except ModelgenError as problem:
                entries.append(None)
                self._report(part, declared.name, index, str(problem), "error")
            if declared.unit.percent and isinstance(entries[-1], float) and entries[-1] > 1:
                doubt = f"is {entries[-1] * 100:g}%. If you meant {entries[-1]:g}%, type it with the % sign."
                self._report(part, declared.name, index, doubt, "warning")
        if not isinstance(declared, Yearly):
            return cast(InputValue, entries[0])
        if declared.required and all(entry is None for entry in entries):
            self._report(
                part, declared.name, 0, "is empty, and so is the rest of its list. Type at least one figure.", "error"
            )
        return tuple(math.nan if entry is None else entry for entry in entries)

    def _report(self, part: Part, name: str, index: int, problem: str, severity: Severity) -> None:
        key = self._workbook.key_of(part, name, index)
        if key and self._is_typed(part, name, index):  # one that only follows the base is no cell to fix
            message = f"{self._workbook.describe(key)} {problem}"
            self.findings.append(finding_at([key], RULE, severity, message))

    def _is_typed(self, part: Part, name: str, index: int = 0) -> bool:
        return not self._workbook.follows_base(part, name, index)

    def _contradictions(self) -> Iterator[Finding]:
        plan, seen = self._workbook.plan, set()
        for part in plan.scenarios:
            given, timeline = self.given[part.key], part.spec.timeline
            broken = [(name, message) for _, name, message in broken_requirements(part.spec, given)]
            last, drawn = extent(part.spec, given)[1][0], timeline.first + part.periods - 1
            if last > drawn and not broken:
                unit = timeline.label.lower()
                advice = "Build it again with a larger horizon."
                broken = [
                    ("_last_period", f"the inputs run to {unit} {last:.0f}, but the sheets end at {drawn}. {advice}")
                ]
            for name, message in broken:
                involved = [name for name in sorted(part.spec.needed_for([name])) if name in part.spec.inputs]
                involved = [name for name in involved if name in message] or involved
                owners = [(part if self._is_typed(part, name) else plan.base, name) for name in involved]
                keys = tuple(key for owner, name in owners if (key := self._workbook.key_of(owner, name)))
                if keys not in seen:
                    seen.add(keys)
                    sheet = max((key[0] for key in keys), key=[key[0] for key in keys].count, default="")
                    on_one_sheet = [key for key in keys if key[0] == sheet]
                    yield finding_at(on_one_sheet, RULE, "error", f'Inputs, scenario "{part.title}": {message}')


def _read(declared: Input, held: Value) -> float | bool | str | None:
    if held is None or held == EMPTY_MARK:
        if declared.optional or isinstance(declared, Yearly):
            return None
        raise ModelgenError("is empty, which the formulas would take for 0. Type its value.")
    if isinstance(held, CellError):
        raise ModelgenError(
            f"comes to {held}. Mend it or, if your spreadsheet shows a figure, try --engine libreoffice."
        )
    if isinstance(declared, Switch):
        if held not in (0, 1):
            raise ModelgenError(f'holds "{held}". Type TRUE or FALSE.')
        return bool(held)
    if isinstance(declared, Choice):
        for option in declared.options:
            if option.casefold() == _cell_text(held).casefold():
                return option
        raise ModelgenError(f'holds "{held}". Choose {listed(list(declared.options), "or")}.')
    if not isinstance(held, float) and declared.unit.is_date:
        raise ModelgenError(f'holds the text "{held}", which is no date. Type it again, as in 2027-04-01.')
    if not isinstance(held, float):
        raise ModelgenError(f'holds "{held}", which is not a number. Type the figure alone, with no unit.')
    if problem := beyond_limits(held, declared.unit, declared.limits):
        raise ModelgenError(problem)
    return int(held) if declared.unit.whole else held


def _filled(entries: tuple[float, ...]) -> tuple[float, ...]:
    length = max((number for number, entry in enumerate(entries, 1) if not math.isnan(entry)), default=0)
    return tuple(0.0 if math.isnan(entry) else entry for entry in entries[:length])


def _cell_text(held: Value) -> str:
    return "" if held is None else as_text(held)
