"""A study's points from a model's reference engine."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from modelgen.cases.case import Case, default_of, missing_inputs
from modelgen.cases.text import quoted
from modelgen.engine.diagnosis import cautions
from modelgen.engine.operations import Array
from modelgen.errors import ModelgenError
from modelgen.language.spec import Quantity
from modelgen.runs.building import Build, workbook_path, write_draft
from modelgen.studies.evaluator import Evaluator, Output, Settings, UsualInputs
from modelgen.studies.model_inputs import AllLines, ModelInput, numbers_in_use
from modelgen.studies.outcomes import Outcomes
from modelgen.studies.snapshots import Snapshot
from modelgen.studies.studied_results import StudiedResult
from modelgen.studies.variants import (
    Root,
    Variants,
    base_evaluation,
    decision_of,
    known_result,
    main_results,
    own_roots,
    public_name,
)
from modelgen.studies.varied_inputs import VariedInput
from modelgen.workbook.rendering import draft

SIGNED, RESIZED = "signed", "resized"
_RESIZE = "resize_loan"
_CALENDAR = ("periods_per_year", "year_end_month")
# Once a loan is signed the plant's size is no risk, and a smaller plant on the same loan would only seem to earn more.
_PLANT_SIZE = ("capacity_mw",)
_ABOUT_THE_LOAN = {
    SIGNED: "The loan is signed: every point keeps the base case's debt and repayments, unless it moves one of the "
    "loan's own terms, such as the tenor or the target DSCR. To size it afresh, use --loan resized.",
    RESIZED: "The loan is resized: every point sizes and shapes its own, as before financial close. To keep the base "
    "case's, use --loan signed.",
}


class ModelEvaluator(Evaluator):
    case: Case

    def __init__(self, case: Case) -> None:
        self.case, self.title, self.place = case, case.title, case.place
        self._roots: Mapping[str, Root] = {}
        self._base: Variants | None = None

    def result(self, name: object, place: str) -> StudiedResult:
        return self._studied(known_result(self.case.spec, name, place))

    def main_results(self) -> list[StudiedResult]:
        return list(map(self._studied, main_results(self.case.spec)))

    def input(self, name: str, place: str) -> VariedInput:
        return AllLines(self.case, name, place) if name in self.case.spec.lines else ModelInput(self.case, name, place)

    def usual_inputs(self, watched: StudiedResult) -> UsualInputs:
        settled = (*_CALENDAR, *(_PLANT_SIZE if self.loan == SIGNED else ()))
        return UsualInputs([varied for varied in numbers_in_use(self.case) if varied.name not in settled])

    def outcomes(self, settings: Settings, *, confirm: bool = True) -> Outcomes:
        return self._variants(settings).evaluate(self._roots, base=self._base)

    def each_alone(self, settings: Settings) -> Outcomes:
        parts = [self._variants({varied: values}) for varied, values in settings.items()]
        unmoved = Variants(self.case, {}, 1).given()
        changes = {
            name: np.hstack([part.changes.get(name, np.repeat(unmoved[name], part.size, axis=1)) for part in parts])
            for name in dict.fromkeys(name for part in parts for name in part.changes)
        }
        together = Variants(parts[0].case, changes, sum(part.size for part in parts))
        return together.evaluate(self._roots, base=self._base)

    def hold_base(self, loan: object, place: str, watched: StudiedResult | None = None) -> None:
        case = self.case
        if loan not in (None, SIGNED, RESIZED):
            raise ModelgenError(f'{place} is {quoted(str(loan))}. It must be "{SIGNED}" or "{RESIZED}".')
        can_sign = case.spec.reads_base and _RESIZE in case.spec.inputs
        if loan == SIGNED and not can_sign:
            raise ModelgenError(
                f"{place}: the model {case.model} sizes no loan, so there is none to keep. Leave it out."
            )
        if (base := base_evaluation(case)) is None:
            return
        self._roots = own_roots(base)
        if can_sign and (loan is not None or "debt" not in case.spec.results or base["debt"][0] > 0):
            self.loan = str(loan or (SIGNED if self._is_usually_signed(watched) else RESIZED))
        # A model that reads its base case for another purpose always gets it.
        self._base = None if can_sign and self.loan != SIGNED else Variants(case, {}, 1)

    def _is_usually_signed(self, watched: StudiedResult | None) -> bool:
        """A loan that is sized afresh meets its target whatever happens, so its cover says nothing."""
        case = self.case
        if _RESIZE in case.given:
            return not case.given[_RESIZE]
        is_fixed = case.inputs.get("fixed_debt") is not None
        return not case.inputs[_RESIZE] or is_fixed or bool(watched and watched.is_cover_ratio)

    def usual_conditions(self) -> tuple[str | None, list[str]]:
        spec = self.case.spec
        decision = decision_of(spec)
        is_a_gain = decision and decision.best == "highest" and spec[decision.measure].unit.is_money
        has_a_loan = "min_dscr" in spec.results and "covenant_dscr" in spec.inputs
        return f"{decision.measure} < 0" if decision and is_a_gain else None, ["min_dscr >= covenant_dscr"] * has_a_loan

    def notes(self) -> list[str]:
        return [_ABOUT_THE_LOAN[self.loan]] if self.loan else []

    def warnings(self) -> list[str]:
        return [*self.case.warnings, *(cautions(base).get(0, []) if (base := base_evaluation(self.case)) else [])]

    def save_sheet(self, sheet: str, command: str, draw: Callable[[Snapshot], None], output: Output) -> Build:
        case, drafted = self.case, draft(self.case)
        snapshot = Snapshot(
            sheet,
            "each took a full evaluation of the base scenario. To bring them up to date, change the case file and run "
            f"modelgen {command} again.",
        )
        draw(snapshot)
        snapshot.watch_inputs(drafted.plan, case.inputs)
        path = workbook_path(case, output.path)
        return write_draft(case, drafted, path, verify=output.verify, force=output.force, extra_sheets=[snapshot.sheet])

    def save_solved(self, varied: VariedInput, value: float, output: Output) -> Build:
        case = self._variants({varied: np.array([value])}).case_of(0)
        path = workbook_path(case._replace(name=f"{case.name}-solved"), output.path)
        return write_draft(case, draft(case), path, verify=output.verify, force=output.force)

    def _studied(self, result: Quantity) -> StudiedResult:
        case = self.case
        looks = case.grouping, case.currency, case.money_unit
        return StudiedResult(public_name(result, case.spec), result.label, result.unit, *looks)

    def _variants(self, settings: Settings) -> Variants:
        changes: dict[str, Array] = {}
        for varied, values in settings.items():
            assert isinstance(varied, ModelInput | AllLines)
            varied.move(changes, values)
        # Moving an input off its default may call for others, as bonds call for a coupon rate.
        unset = {name: default_of(self.case.spec.inputs[name]) for name in changes}
        if problem := missing_inputs(self.case.spec, {**unset, **self.case.given, **dict.fromkeys(changes, math.nan)}):
            raise ModelgenError(f"{self.place}: {problem}")
        case = self.case._replace(given={**self.case.given, _RESIZE: False}) if self.loan == SIGNED else self.case
        return Variants(case, changes, max(map(len, settings.values()), default=1))
