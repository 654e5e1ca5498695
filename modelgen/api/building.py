"""Building a case's workbook."""

import os

from modelgen.cases.case_file import CaseSource, Overrides
from modelgen.runs.building import DEFAULT_FOLDER, Build, workbook_path, write_draft
from modelgen.runs.loading import load_case
from modelgen.workbook.rendering import draft


def build(
    case: CaseSource,
    output: str | os.PathLike[str] = DEFAULT_FOLDER,
    *,
    overrides: Overrides = None,
    verify: bool = True,
    force: bool = False,
) -> Build:
    """Writes the workbook to `output`, a file if it ends in .xlsx and else a folder, and verifies it.

    Without `force`, it replaces no file but its own untouched output.
    """
    case = load_case(case, overrides)
    return write_draft(case, draft(case), workbook_path(case, output), verify=verify, force=force)
