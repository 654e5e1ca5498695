from argparse import ArgumentParser
from typing import Any

from modelgen.cli.arguments import FAILED, add_case, assignments
from modelgen.cli.output import print_json, warn
from modelgen.cli.sensitivity import add_output
from modelgen.cli.study_output import finish, print_exhibits
from modelgen.studies.solving import solve


def add_arguments(parser: ArgumentParser) -> None:
    add_case(parser)
    varied = "a number, a list, an entry such as capex[1], or a workbook's cell"
    parser.add_argument("--vary", required=True, metavar="INPUT", help=varied)
    parser.add_argument("--target", required=True, metavar="RESULT=VALUE", help="such as npv=0 or irr=12%%")
    parser.add_argument("--between", metavar="LOW:HIGH", help="search only this range of the input")
    loan = "keep the base case's debt and repayments, or size them for each value (the default)"
    parser.add_argument("--loan", choices=("signed", "resized"), help=loan)
    add_output(parser, "also write the workbook with the solution in it")


def command(overrides: list[str], target: str, between: str | None, as_json: bool, **options: Any) -> int:
    ends = None if between is None else between.split(":")
    solution = solve(
        **options, target=assignments([target], "--target"), between=ends, overrides=assignments(overrides)
    )
    if as_json:
        print_json(solution.to_dict())
    else:
        print_exhibits(solution.message, [("", solution._results_table())] if solution.ok else [], solution.notes)
    status = finish(solution.warnings, solution.workbook, as_json=as_json)
    if as_json and not solution.ok:
        warn(solution.message)
    return status if solution.ok else FAILED
