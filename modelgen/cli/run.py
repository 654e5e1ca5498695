from argparse import ArgumentParser

from modelgen.api.running import run
from modelgen.cases.case import BASE
from modelgen.cli.arguments import FINE, add_case, add_json, assignments
from modelgen.cli.output import print_json, print_table, print_wide_table, say, warn
from modelgen.errors import ModelgenError, did_you_mean
from modelgen.runs.running import Run, Scenario
from modelgen.runs.text_tables import rows_table


def add_arguments(parser: ArgumentParser) -> None:
    add_case(parser)
    parser.add_argument("--scenario", default=BASE, metavar="NAME", help="the scenario whose rows to print")
    add_json(parser)


def command(case: str, overrides: list[str], scenario: str, as_json: bool) -> int:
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
    return FINE


def print_results(outcome: Run) -> None:
    print_table(*outcome._results_table())
    if sentences := [sentence for sentence in (outcome.verdict, *outcome.decisions) if sentence]:
        say("\n" + "\n".join(sentences))


def print_warnings(outcome: Run, prefix: str = "") -> None:
    for warning in outcome.warnings:
        warn(f"Warning: {prefix}{warning}")
