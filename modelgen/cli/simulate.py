from argparse import ArgumentParser
from typing import Any

from modelgen.cli.arguments import add_case, assignments
from modelgen.cli.sensitivity import add_snapshot, report
from modelgen.studies.simulating import simulate


def add_arguments(parser: ArgumentParser) -> None:
    add_case(parser)
    drawn = 'an uncertain input, such as "capex=triangular:90%% of base:120%% of base"; may be repeated'
    parser.add_argument("--vary", action="append", metavar="INPUT=DISTRIBUTION", help=drawn)
    parser.add_argument("--distributions", metavar="FILE", help="a TOML file with a [simulation] table")
    shown = "a result or cell to show; may be repeated (default: the main results)"
    parser.add_argument("--result", dest="results", action="append", metavar="NAME", help=shown)
    parser.add_argument("--draws", type=int, metavar="N", help="how many (default: the case's, or 10,000)")
    parser.add_argument("--seed", type=int, metavar="N", help="of the draws (default: the case's, or 0)")
    holds = 'what must hold, such as "min_dscr >= 1.2"; may be repeated'
    parser.add_argument("--covenant", dest="covenants", action="append", metavar="CONDITION", help=holds)
    add_snapshot(parser)


def command(overrides: list[str], vary: list[str] | None, as_json: bool, **options: Any) -> int:
    inputs = {name.strip(): words for name, _, words in (text.partition("=") for text in vary)} if vary else None
    return report(simulate(**options, inputs=inputs, overrides=assignments(overrides)), as_json=as_json)
