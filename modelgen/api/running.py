"""Running a case in the reference engine."""

from modelgen.cases.case_file import CaseSource, Overrides
from modelgen.runs.loading import load_case
from modelgen.runs.running import Run, run_from
from modelgen.workbook.rendering import evaluate_case


def run(case: CaseSource, overrides: Overrides = None) -> Run:
    """Evaluates a case and its scenarios, and writes nothing."""
    case = load_case(case, overrides)
    return run_from(case, evaluate_case(case)[1])
