from pathlib import Path
from typing import Annotated

import typer

from modelgen.cases.case_file import load_case
from modelgen.cases.templates import template_paths
from modelgen.cli.options import FAILED, ForceOption, JsonOption, NoVerifyOption, SetOption, assignments
from modelgen.cli.output import print_findings, print_json, say
from modelgen.cli.run import print_results, print_warnings
from modelgen.errors import ModelgenError
from modelgen.studies.building import DEFAULT_FOLDER, Build, build, workbook_path
from modelgen.workbook.seal import require_replaceable


def command(
    cases: Annotated[
        list[str] | None, typer.Argument(metavar="CASE...", help="Templates' names or case files.")
    ] = None,
    every_template: Annotated[bool, typer.Option("--all", help="Build every template.")] = False,
    overrides: SetOption = None,
    output: Annotated[Path, typer.Option("-o", "--output", help="A file if it ends in .xlsx, else a folder.")] = Path(
        DEFAULT_FOLDER
    ),
    no_verify: NoVerifyOption = False,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Write a workbook for each case, and verify it."""
    names = dict.fromkeys([*(cases or ()), *(template_paths() if every_template else ())])
    if not names:
        raise ModelgenError("Name a case, as in `modelgen build wind-farm`, or use --all. `modelgen list` shows them.")
    # Every case and destination is checked before anything is written.
    loaded = [load_case(name, assignments(overrides)) for name in names]
    claimed: dict[str, str] = {}
    for case in loaded:
        path = workbook_path(case, output)
        if claimed.setdefault(str(path).casefold(), case.place) != case.place:
            raise ModelgenError(
                f"{claimed[str(path).casefold()]} and {case.place} would both be written to {path}. "
                "Give -o a folder, and each case file a name of its own."
            )
        if not force:
            require_replaceable(path)

    builds = []
    for case in loaded:
        builds.append(built := build(case, output, verify=not no_verify, force=force))
        if not as_json:
            _report(built, in_full=len(loaded) == 1)
        print_warnings(built.run, f"{case.name}: " if len(loaded) > 1 else "")
    if as_json:
        print_json({"files": [built.to_dict() for built in builds]})
    if not all(built.ok for built in builds):
        raise typer.Exit(FAILED)


def _report(built: Build, *, in_full: bool) -> None:
    if in_full:
        say(built.run.case.title + "\n")
        print_results(built.run)
        say()
    say(f"Wrote {built.verification or f'{built.path}, not verified.'}")
    if built.verification:
        print_findings(finding for finding in built.verification.findings if finding.rule != "failed-check")
