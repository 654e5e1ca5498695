"""Building a case's workbook."""

import os
from collections.abc import Mapping

from modelgen.cases.case_file import CaseSource, Overrides, Scenarios, with_scenarios
from modelgen.errors import ModelgenError
from modelgen.runs.building import DEFAULT_FOLDER, Build, workbook_path, write_draft
from modelgen.runs.loading import load_case
from modelgen.workbook.rendering import draft


def build(
    case: CaseSource,
    *given: str | os.PathLike[str] | Mapping[str, object],
    output: str | os.PathLike[str] = DEFAULT_FOLDER,
    overrides: Overrides = None,
    scenarios: Scenarios = None,
    verify: bool = True,
    force: bool = False,
) -> Build:
    """Writes the workbook to `output`, a file if it ends in .xlsx and else a folder, and verifies it.

    Without `force`, it replaces no file but its own untouched output. After the case may come its inputs, the output,
    or both: `build(Model, inputs, "folder")`.
    """
    places = [one for one in given if not isinstance(one, Mapping)]
    if len(places) > 1:
        raise ModelgenError(f"build takes one output, not {len(places)}. Give any inputs as overrides={{...}}.")
    for inputs in (one for one in given if isinstance(one, Mapping)):
        overrides = {**inputs, **(overrides or {})}
    output = places[0] if places else output
    if not isinstance(output, str | os.PathLike):
        raise ModelgenError(f"output is {output!r}. Give a file or folder, and any inputs as overrides={{...}}.")
    case = load_case(case, with_scenarios(overrides, scenarios))
    return write_draft(case, draft(case), workbook_path(case, output), verify=verify, force=force)
