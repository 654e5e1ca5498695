"""`modelgen run` on a workbook that modelgen didn't build."""

from modelgen.cli.arguments import assignments
from modelgen.cli.output import print_json
from modelgen.cli.study_output import finish, print_exhibits
from modelgen.studies.workbook_runs import run_workbook


def command(path: str, overrides: list[str], results: list[str] | None, as_json: bool) -> int:
    run = run_workbook(path, assignments(overrides), results)
    if as_json:
        print_json(run.to_dict())
    else:
        print_exhibits(run.path.name, run._tables, run.notes)
    return finish(run.warnings, None, as_json=as_json)
