"""Running a case in the reference engine, or recalculating someone else's workbook."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from modelgen.cases.case_file import CaseSource, Overrides, Scenarios, with_scenarios
from modelgen.errors import ModelgenError
from modelgen.runs.loading import is_built_workbook, is_workbook, load_case
from modelgen.runs.running import Run, run_from
from modelgen.workbook.rendering import evaluate_case

if TYPE_CHECKING:
    from modelgen.studies.workbook_runs import WorkbookRun


def run(
    case: CaseSource, overrides: Overrides = None, *, scenarios: Scenarios = None, results: Sequence[str] | None = None
) -> "Run | WorkbookRun":
    """Evaluates a case and its scenarios, and writes nothing. `scenarios` adds some: {"low": {"capex": "90 Cr"}}.

    A workbook that modelgen didn't build is recalculated with `overrides` in its cells, for the cells in `results`.
    """
    if isinstance(case, str | os.PathLike) and is_workbook(case) and not is_built_workbook(case):
        from modelgen.studies.workbook_runs import run_workbook

        if scenarios:
            raise ModelgenError(f"{case} was not built by modelgen, so it takes no scenarios. Use `modelgen batch`.")
        return run_workbook(case, overrides, results)
    if results is not None:
        raise ModelgenError(
            "results names cells of a workbook that modelgen didn't build. A case gives all its results: leave it out."
        )
    case = load_case(case, with_scenarios(overrides, scenarios))
    return run_from(case, evaluate_case(case)[1])
