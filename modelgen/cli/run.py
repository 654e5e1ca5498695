from argparse import ArgumentParser

from modelgen.api.running import run
from modelgen.cases.case import BASE
from modelgen.cli.arguments import FINE, add_case, add_json, assignments
from modelgen.cli.output import print_json, print_table, say, warn
from modelgen.errors import ModelgenError, did_you_mean
from modelgen.runs.loading import is_foreign_workbook
from modelgen.runs.running import Run, Scenario
from modelgen.runs.text_tables import rows_table


def add_arguments(parser: ArgumentParser) -> None:
    add_case(parser)
    parser.add_argument("--scenario", default=BASE, metavar="NAME", help="the scenario whose rows to print")
    parser.add_argument("--brief", action="store_true", help="print only the results and the verdict")
    cells = "in a workbook that modelgen didn't build, a cell to show; may be repeated (default: its main results)"
    parser.add_argument("--result", dest="results", action="append", metavar="CELL", help=cells)
    add_json(parser)


def command(
    case: str, overrides: list[str], scenario: str, brief: bool, results: list[str] | None, as_json: bool
) -> int:
    if is_foreign_workbook(case):
        from modelgen.cli import workbook_run

        if scenario != BASE:
            raise ModelgenError(f"{case} was not built by modelgen, so it has no scenarios. Use --set CELL=VALUE.")
        return workbook_run.command(case, overrides, results, as_json)
    if results:
        raise ModelgenError("--result names a cell of a workbook that modelgen didn't build. A case shows all its own.")
    outcome = run(case, assignments(overrides))
    assert isinstance(outcome, Run)
    scenarios: dict[str, Scenario] = {BASE: outcome, **outcome.scenarios}
    if scenario not in scenarios:
        raise ModelgenError(f'{case} has no scenario "{scenario}".{did_you_mean(scenario, scenarios)}')
    if as_json:
        print_json(outcome.to_dict())
    else:
        say(outcome.case.title + "\n")
        if not brief:
            shown = scenarios[scenario]
            periods = shown.period_end or shown.periods
            print_table(*rows_table(outcome.case.spec, shown.rows, periods, outcome.case.grouping))
            say()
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
