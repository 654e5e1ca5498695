from argparse import ArgumentParser
from typing import Any

from modelgen.cli.arguments import add_case, assignments
from modelgen.cli.sensitivity import add_snapshot, report
from modelgen.studies.simulating import simulate


def add_arguments(parser: ArgumentParser) -> None:
    add_case(parser)
    parser.add_argument("--draws", type=int, metavar="N", help="how many (default: the case's, or 10,000)")
    parser.add_argument("--seed", type=int, metavar="N", help="of the draws (default: the case's, or 0)")
    holds = 'what must hold, such as "min_dscr >= 1.2"; may be repeated'
    parser.add_argument("--covenant", dest="covenants", action="append", metavar="CONDITION", help=holds)
    add_snapshot(parser)


def command(overrides: list[str], as_json: bool, **options: Any) -> int:
    return report(simulate(**options, overrides=assignments(overrides)), as_json=as_json)
