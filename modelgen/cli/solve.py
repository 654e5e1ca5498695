from argparse import ArgumentParser

from modelgen.cli.arguments import FAILED, FINE, add_case, add_json, assignments
from modelgen.cli.output import print_json, print_table, say, warn
from modelgen.studies.solving import solve


def add_arguments(parser: ArgumentParser) -> None:
    add_case(parser)
    parser.add_argument("--vary", required=True, metavar="INPUT", help="a number, a list, or an entry: capex[1]")
    parser.add_argument("--target", required=True, metavar="RESULT=VALUE", help="such as npv=0 or irr=12%%")
    parser.add_argument("--between", metavar="LOW:HIGH", help="search only this range of the input")
    add_json(parser)


def command(case: str, overrides: list[str], vary: str, target: str, between: str | None, as_json: bool) -> int:
    ends = None if between is None else between.split(":")
    solution = solve(case, vary, assignments([target], "--target"), between=ends, overrides=assignments(overrides))
    if as_json:
        print_json(solution.to_dict())
    elif solution.ok:
        say(solution.message + "\n")
        print_table(*solution._results_table())
    for warning in solution.warnings:
        warn(f"Warning: {warning}")
    if not solution.ok:
        (warn if as_json else say)(solution.message)
    return FINE if solution.ok else FAILED
