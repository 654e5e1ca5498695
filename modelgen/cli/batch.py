import sys
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from modelgen.batching import Batch, batch
from modelgen.cli.arguments import FAILED, FINE, add_case, add_json, add_no_verify, assignments
from modelgen.cli.output import print_json, print_table, say, warn
from modelgen.runs.building import DEFAULT_FOLDER

_MOST_FAILURES_SHOWN = 20


def add_arguments(parser: ArgumentParser) -> None:
    add_case(parser)
    add = parser.add_argument
    add("table", metavar="TABLE", nargs="?", type=Path, help="a CSV, TSV or xlsx file with a row for each case")
    add("-o", "--output", type=Path, default=DEFAULT_FOLDER, metavar="DIR", help="the folder (default: %(default)s)")
    sweeps = "with no table: sweep a range, or values such as 3;4;6; may be repeated"
    add("--grid", action="append", default=[], metavar="INPUT=FROM:TO:STEP", help=sweeps)
    watched = "for a workbook of your own: a cell for the summary; the first ranks the cases; may be repeated"
    add("--result", dest="results", action="append", default=[], metavar="CELL", help=watched)
    add("--jobs", type=int, metavar="N", help="how many processes to use (default: up to one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--no-workbooks", dest="workbooks", action="store_false", help="write only the summary")
    add_no_verify(parser)
    add("--carry", action="append", default=[], metavar="COLUMN", help='keep a column that is no input; "*" keeps all')
    add("--sheet", metavar="NAME", help="the sheet that holds the table")
    add("--decimal-mark", metavar="MARK", help='the table\'s decimal mark, "." or ","')
    add("--encoding", metavar="NAME", help="the table's encoding, such as cp1251")
    add_json(parser)


def command(grid: list[str], overrides: list[str], as_json: bool, **options: Any) -> int:
    try:
        with _progress_bar() as bar:
            done = batch(**options, grid=assignments(grid, "--grid"), overrides=assignments(overrides), progress=bar)
    except KeyboardInterrupt:
        warn("Every file written is whole, and the same command finishes what is left.")
        raise
    if as_json:
        print_json(done.to_dict())
    else:
        if (leaders := done._leaders()).rows:
            print_table(*leaders)
            say()
        say(str(done))
    _print_troubles(done)
    return FINE if done.ok else FAILED


def _print_troubles(done: Batch) -> None:
    for failure in done.failures[:_MOST_FAILURES_SHOWN]:
        warn(f"Failed: {failure}")
    if len(done.failures) > _MOST_FAILURES_SHOWN:
        warn(f"{done.summary_csv} lists the other {len(done.failures) - _MOST_FAILURES_SHOWN:,} failures.")
    for warning in done.warnings:
        warn(f"Warning: {warning}")


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
