from argparse import ArgumentParser
from pathlib import Path

from modelgen.api.building import build
from modelgen.cases.templates import template_paths
from modelgen.cli.arguments import FAILED, FINE, add_force, add_json, add_no_verify, add_overrides, assignments
from modelgen.cli.output import print_findings, print_json, say
from modelgen.cli.run import print_results, print_warnings
from modelgen.errors import ModelgenError
from modelgen.files import expand_wildcards
from modelgen.runs.building import DEFAULT_FOLDER, Build, workbook_path
from modelgen.runs.loading import load_case
from modelgen.workbook.seal import require_replaceable


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "cases", metavar="CASE", nargs="*", help="templates' names, case files, or workbooks that modelgen built"
    )
    parser.add_argument("--all", dest="every_template", action="store_true", help="build every template")
    add_overrides(parser)
    where = "a file if it ends in .xlsx, else a folder (default: %(default)s)"
    parser.add_argument("-o", "--output", type=Path, default=DEFAULT_FOLDER, metavar="PATH", help=where)
    add_no_verify(parser)
    add_force(parser)
    add_json(parser)


def command(
    cases: list[str], every_template: bool, overrides: list[str], output: Path, verify: bool, force: bool, as_json: bool
) -> int:
    names = dict.fromkeys([*expand_wildcards(cases), *(template_paths() if every_template else ())])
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
        builds.append(built := build(case, output, verify=verify, force=force))
        if not as_json:
            _report(built, in_full=len(loaded) == 1)
        print_warnings(built.run, f"{case.name}: " if len(loaded) > 1 else "")
    if as_json:
        print_json({"files": [built.to_dict() for built in builds]})
    return FINE if all(built.ok for built in builds) else FAILED


def _report(built: Build, *, in_full: bool) -> None:
    if in_full:
        say(built.run.case.title + "\n")
        print_results(built.run)
        say()
    say(f"Wrote {built.verification or f'{built.path}, not verified.'}")
    if built.verification:
        print_findings(finding for finding in built.verification.findings if finding.rule != "failed-check")
