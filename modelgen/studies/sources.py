"""The evaluator for whatever a study is given."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from modelgen.cases.case_file import CaseSource, Overrides
from modelgen.runs.loading import is_built_workbook, is_workbook, load_case
from modelgen.studies.evaluator import Evaluator
from modelgen.studies.model_evaluator import ModelEvaluator


@contextmanager
def evaluator_for(case: CaseSource, overrides: Overrides) -> Iterator[Evaluator]:
    if isinstance(case, str | os.PathLike) and is_workbook(case) and not is_built_workbook(case):
        from modelgen.studies.workbook_evaluator import opened

        with opened(case, overrides) as evaluator:
            yield evaluator
    else:
        yield ModelEvaluator(load_case(case, overrides))
