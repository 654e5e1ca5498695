"""Solving for the input at which a result meets a target."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from modelgen.cases.case import Case
from modelgen.cases.case_file import CaseSource, Overrides
from modelgen.engine.results import plain
from modelgen.errors import ModelgenError, listed
from modelgen.language.units import NUMBER
from modelgen.runs.building import Build
from modelgen.runs.text_tables import TextTable
from modelgen.studies.evaluator import Evaluator, Output, Written
from modelgen.studies.search import Search
from modelgen.studies.sources import evaluator_for
from modelgen.studies.studied_results import StudiedResult
from modelgen.studies.varied_inputs import VariedInput

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_OTHERS_NAMED = 4


@dataclass(frozen=True)
class Solution:
    """`value` is None if there is no solution. Of several it is the nearest to the case's own; `others` has the rest.

    `reached` holds the lowest and highest value that the result took while the input ran over `searched`.
    `case` is None for someone else's workbook. `workbook` is the file with the solution in it, if one was asked for.
    """

    vary: str
    result: str
    target: float
    value: float | None
    results: Mapping[str, float | None]
    others: tuple[float, ...]
    searched: tuple[float, float]
    reached: tuple[float, float] | None
    message: str
    warnings: tuple[str, ...]
    case: Case | None = field(repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    workbook: Build | Written | None = field(default=None, repr=False)
    _listed: tuple[StudiedResult, ...] = field(default=(), repr=False)

    @property
    def ok(self) -> bool:
        return self.value is not None

    def to_dict(self) -> dict[str, Any]:
        return {
            "value": self.value,
            "results": dict(self.results),
            "vary": self.vary,
            "target": {self.result: self.target},
            "others": list(self.others),
            "searched": list(self.searched),
            "reached": self.reached and list(self.reached),
            "message": self.message,
            "notes": list(self.notes),
            "warnings": list(self.warnings),
            "workbook": self.workbook and self.workbook.to_dict(),
        }

    def to_frame(self) -> "DataFrame":
        """The input and the results at the solution."""
        from pandas import DataFrame

        return DataFrame({"solved": {self.vary: self.value, **self.results}}, dtype=float)

    def _results_table(self) -> TextTable:
        rows = []
        for result in self._listed:
            scale = result.scale(value := self.results[result.name])
            rows.append([result.caption(scale), scale.shown(value)])
        return TextTable(["Result", "Solved"], rows)

    def _repr_html_(self) -> str:
        from html import escape

        sentences = "".join(f"<p>{escape(text)}</p>" for text in (self.message, *self.notes, *self.warnings))
        return sentences + (self._results_table().to_html() if self.ok else "")


def solve(
    case: CaseSource,
    vary: str,
    target: Mapping[str, object],
    *,
    between: Sequence[object] | None = None,
    loan: str | None = None,
    overrides: Overrides = None,
    output: str | os.PathLike[str] | None = None,
    verify: bool = True,
    force: bool = False,
) -> Solution:
    """Finds the value of the input `vary` at which a result meets `target`, as {"irr": "12%"}.

    `case` may be any workbook. With `output`, a workbook with the solution in it is written too. Each value tried
    sizes its own loan, unless `loan` is "signed".
    """
    if not isinstance(target, Mapping) or len(target) != 1:
        raise ModelgenError('The target must name one result and its value, as in {"npv": 0}.')
    ((name, raw),) = target.items()
    with evaluator_for(case, overrides) as evaluator:
        varied, result = evaluator.input(vary, "--vary"), evaluator.result(name, "--target")
        wanted = result.read(raw, f"--target {name}")
        if loan == "signed" and output is not None:
            raise ModelgenError("A workbook of the solved case would size its own loan. Leave out -o or --loan signed.")
        if loan is not None or (evaluator.case and result.is_cover_ratio):
            evaluator.hold_base(loan or "resized", "--loan")
        evaluator.watch_usual_results()
        solution = None
        while solution is None:
            solution = _solution(evaluator, varied, result, wanted, between)
        if output is None or solution.value is None:
            return replace(solution, result=name)
        written = evaluator.save_solved(varied, float(solution.value), Output(output, verify, force))
        return replace(solution, result=name, workbook=written)


def _solution(
    evaluator: Evaluator, varied: VariedInput, result: StudiedResult, wanted: float, between: Sequence[object] | None
) -> Solution | None:
    """None if the engine that made the search has been outvoted since."""
    search, engine = Search(evaluator, varied, result, wanted, between), evaluator.engine
    found = search.solutions()
    results: dict[str, float | None] = {}
    warnings = []
    if found:
        outcomes = evaluator.outcomes({varied: np.array(found if engine else found[:1])})
        if 0 in outcomes.problems and evaluator.engine == engine:
            where = f"{varied.title} is {varied.shown(found[0])}"
            raise ModelgenError(f"{evaluator.place}: the target seems met where {where}, but {outcomes.problems[0]}")
        found = [point for at, point in enumerate(found) if at not in outcomes.problems]
        units = {name: evaluator.result(name, "").unit if evaluator.case else NUMBER for name in outcomes.results}
        results = {name: plain(figures[0], units[name]) for name, figures in outcomes.results.items()}
        warnings = (search.cliff(found[0]) if found else []) + outcomes.warnings_of(0)
    else:
        search.confirm_scan()
    if evaluator.engine != engine:
        return None
    value, *others = [plain(point, varied.unit) for point in found] or [None]
    if others:
        named = listed([varied.shown(other or 0) for other in others[:_MOST_OTHERS_NAMED]])
        warnings.insert(0, f"The target is also met where {varied.title} is {named}. Choose with --between LOW:HIGH.")
    searched, reached = search.ranges()
    return Solution(
        vary=varied.name,
        result=result.name,
        target=wanted,
        value=value,
        results=results,
        others=tuple(other or 0 for other in others),
        searched=searched,
        reached=reached,
        message=search.failure() if value is None else search.success(value),
        warnings=(*evaluator.warnings(), *warnings),
        case=evaluator.case,
        notes=tuple(evaluator.notes()),
        _listed=tuple(evaluator.main_results()),
    )
