from argparse import ArgumentParser
from pathlib import Path

from modelgen.api.upgrading import Upgrade, upgrade
from modelgen.cli.arguments import FAILED, FINE, add_force, add_json, add_no_verify
from modelgen.cli.output import print_findings, print_json, print_table, say
from modelgen.cli.run import print_warnings


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("workbook", metavar="WORKBOOK", type=Path, help="a workbook that modelgen built")
    where = "a file if it ends in .xlsx, else a folder (default: NAME-upgraded.xlsx, beside the workbook)"
    parser.add_argument("-o", "--output", type=Path, metavar="PATH", help=where)
    parser.add_argument("--model", metavar="FILE.py:CLASS", help="your own model, which is then loaded and run")
    add_no_verify(parser)
    add_force(parser)
    add_json(parser)


def command(workbook: Path, output: Path | None, model: str | None, verify: bool, force: bool, as_json: bool) -> int:
    upgraded = upgrade(workbook, output, model=model, verify=verify, force=force)
    if as_json:
        print_json(upgraded.to_dict())
    else:
        _report(upgraded)
    print_warnings(upgraded.workbook.run)
    return FINE if upgraded.ok else FAILED


def _report(upgraded: Upgrade) -> None:
    verification = upgraded.workbook.verification
    say(f"Wrote {verification or f'{upgraded.path}, not verified.'}")
    if verification:
        print_findings(finding for finding in verification.findings if finding.rule != "failed-check")
    say()
    if upgraded.moved:
        print_table(*upgraded._moved_table(), title="Results that have moved")
    else:
        say("No result has moved.")
    _print_list("Corrected in the model since", upgraded.corrections)
    _print_list(f"Only in {upgraded.original}", upgraded.left_behind)
    say("\nThe original is unchanged. Your own formatting, comments and charts are not copied.")


def _print_list(title: str, items: tuple[object, ...]) -> None:
    if items:
        say(f"\n{title}:")
    for item in items:
        say(f"  {item}")
