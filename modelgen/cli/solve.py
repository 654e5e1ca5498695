from typing import Annotated

import typer

from modelgen.cli.options import FAILED, CaseArgument, JsonOption, SetOption, assignments
from modelgen.cli.output import print_json, print_table, say, warn


def command(
    case: CaseArgument,
    vary: Annotated[str, typer.Option(metavar="INPUT", help="A number, a list's total, or an entry: capex[1].")],
    target: Annotated[str, typer.Option(metavar="RESULT=VALUE", help="Such as npv=0 or irr=12%.")],
    between: Annotated[
        tuple[str, str] | None, typer.Option(metavar="LOW HIGH", help="Search only this range of the input.")
    ] = None,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the value of an input at which a result meets a target."""
    from modelgen.studies.solving import solve

    solution = solve(case, vary, assignments([target], "--target"), between=between, overrides=assignments(overrides))
    if as_json:
        print_json(solution.to_dict())
    elif solution.ok:
        say(solution.message + "\n")
        print_table(*solution._results_table())
    for warning in solution.warnings:
        warn(f"Warning: {warning}")
    if not solution.ok:
        (warn if as_json else say)(solution.message)
        raise typer.Exit(FAILED)
