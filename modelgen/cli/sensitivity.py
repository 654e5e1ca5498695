from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from modelgen.cli.arguments import FAILED, FINE, add_case, add_force, add_json, add_no_verify, assignments
from modelgen.cli.output import print_findings, print_json, print_table, say, warn
from modelgen.studies.sensitivities import sensitivity
from modelgen.studies.snapshots import Study


def add_arguments(parser: ArgumentParser) -> None:
    add_case(parser)
    add = parser.add_argument
    add("--result", metavar="NAME", help="the result to watch (default: the one that decides)")
    moved = "an input of the tornado; may be repeated (default: every number that the case sets)"
    add("--vary", action="append", metavar="INPUT[=LOW:HIGH]", help=moved)
    add("--swing", metavar="SHARE", help="how far an input moves each way (default: 10%%)")
    both = "the table's inputs, each as INPUT or INPUT=FROM:TO:STEP (default: the two that matter most)"
    add("--two-way", nargs=2, metavar=("DOWN", "ACROSS"), help=both)
    add_snapshot(parser)


def command(overrides: list[str], as_json: bool, **options: Any) -> int:
    return report(sensitivity(**options, overrides=assignments(overrides)), as_json=as_json)


def add_snapshot(parser: ArgumentParser) -> None:
    where = "also write the workbook, with a charted sheet: a file if it ends in .xlsx, else a folder"
    parser.add_argument("-o", "--output", type=Path, metavar="PATH", help=where)
    add_no_verify(parser)
    add_force(parser)
    add_json(parser)


def report(study: Study, *, as_json: bool) -> int:
    built = study.workbook
    if as_json:
        print_json(study.to_dict())
    else:
        say(study.case.title)
        for caption, table in study._exhibits():
            say(f"\n{caption}\n")
            print_table(*table)
        if built:
            say(f"\nWrote {built.verification or f'{built.path}, not verified.'}")
            print_findings(built.verification.findings if built.verification else ())
    for warning in study.warnings:
        warn(f"Warning: {warning}")
    return FAILED if built and not built.ok else FINE
