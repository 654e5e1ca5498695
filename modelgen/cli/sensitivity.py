from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from modelgen.cli.arguments import add_case, add_force, add_json, add_no_verify, assignments
from modelgen.cli.output import print_json
from modelgen.cli.study_output import finish, print_exhibits
from modelgen.studies.sensitivities import sensitivity
from modelgen.studies.study import Study


def add_arguments(parser: ArgumentParser) -> None:
    add_case(parser)
    add = parser.add_argument
    add("--result", metavar="NAME", help="the result or cell to watch (default: the one that decides)")
    moved = "an input or cell of the tornado; may be repeated (default: every number that is set)"
    add("--vary", action="append", metavar="INPUT[=LOW:HIGH]", help=moved)
    add("--swing", metavar="SHARE", help="how far an input moves each way (default: 10%%)")
    both = "the table's inputs, each as INPUT or INPUT=FROM:TO:STEP (default: the two that matter most)"
    add("--two-way", nargs=2, metavar=("DOWN", "ACROSS"), help=both)
    add_snapshot(parser)


def command(overrides: list[str], as_json: bool, **options: Any) -> int:
    return report(sensitivity(**options, overrides=assignments(overrides)), as_json=as_json)


def add_snapshot(parser: ArgumentParser) -> None:
    kept = "keep the base case's debt and repayments at every point, or size them afresh"
    parser.add_argument("--loan", choices=("signed", "resized"), help=kept)
    add_output(parser, "also write a workbook with a charted sheet")


def add_output(parser: ArgumentParser, what: str) -> None:
    where = f"{what}: a file if it ends in .xlsx, else a folder"
    parser.add_argument("-o", "--output", type=Path, metavar="PATH", help=where)
    add_no_verify(parser)
    add_force(parser)
    add_json(parser)


def report(study: Study, *, as_json: bool) -> int:
    if as_json:
        print_json(study.to_dict())
    else:
        print_exhibits(study.title, study._exhibits(), study.notes)
    return finish(study.warnings, study.workbook, as_json=as_json)
