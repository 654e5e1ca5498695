from typing import Annotated

import typer

from modelgen.cases.case import BASE
from modelgen.cli.options import CaseArgument, JsonOption, SetOption, assignments
from modelgen.cli.output import print_json, print_table, print_wide_table, say, warn
from modelgen.errors import ModelgenError, did_you_mean
from modelgen.studies.running import Run, Scenario, run
from modelgen.studies.tables import rows_table


def command(
    case: CaseArgument,
    overrides: SetOption = None,
    scenario: Annotated[str, typer.Option(metavar="NAME", help="The scenario whose rows to print.")] = BASE,
    as_json: JsonOption = False,
) -> None:
    """Print a case's rows and results. Nothing is written."""
    outcome = run(case, assignments(overrides))
    scenarios: dict[str, Scenario] = {BASE: outcome, **outcome.scenarios}
    if scenario not in scenarios:
        raise ModelgenError(f'{case} has no scenario "{scenario}".{did_you_mean(scenario, scenarios)}')
    if as_json:
        print_json(outcome.to_dict())
    else:
        say(outcome.case.title + "\n")
        shown = scenarios[scenario]
        print_wide_table(*rows_table(outcome.case.spec, shown.rows, shown.periods, outcome.case.grouping))
        print_results(outcome)
    print_warnings(outcome)


def print_results(outcome: Run) -> None:
    print_table(*outcome._results_table())
    if sentences := [sentence for sentence in (outcome.verdict, *outcome.decisions) if sentence]:
        say("\n" + "\n".join(sentences))


def print_warnings(outcome: Run, prefix: str = "") -> None:
    for warning in outcome.warnings:
        warn(f"Warning: {prefix}{warning}")
