import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from modelgen.cli.options import FAILED, CaseArgument, JsonOption, NoVerifyOption, SetOption, assignments
from modelgen.cli.output import print_json, print_table, say, warn

INTERRUPTED = 130
_MOST_FAILURES_SHOWN = 20


def command(
    case: CaseArgument,
    table: Annotated[
        Path | None, typer.Argument(metavar="[TABLE]", help="A CSV, TSV or xlsx file with a row for each case.")
    ] = None,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to fill.")] = Path("output"),
    grid: Annotated[
        list[str] | None,
        typer.Option(metavar="INPUT=FROM:TO:STEP", help="Sweep a range, or values such as 3;4;6, with no table."),
    ] = None,
    overrides: SetOption = None,
    jobs: Annotated[int | None, typer.Option(metavar="N", help="Processes to use. By default, one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    no_workbooks: Annotated[bool, typer.Option("--no-workbooks", help="Write only the summary.")] = False,
    no_verify: NoVerifyOption = False,
    carry: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help='Keep a column that is no input; "*" keeps all.')
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet that holds the table.")] = None,
    decimal_mark: Annotated[str | None, typer.Option(metavar="MARK", help='The table\'s: "." or ",".')] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="The table's, such as cp1251.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Write a verified workbook for each row of a table, and a ranked summary."""
    from modelgen.studies.batching import batch

    try:
        with _progress_bar() as progress:
            done = batch(
                case,
                table,
                output,
                grid=assignments(grid, "--grid"),
                overrides=assignments(overrides),
                workbooks=not no_workbooks,
                verify=not no_verify,
                jobs=jobs,
                scheduler=scheduler,
                carry=carry or (),
                sheet=sheet,
                decimal_mark=decimal_mark,
                encoding=encoding,
                progress=progress,
            )
    except KeyboardInterrupt:
        warn("Stopped. Every file written is whole, and the same command finishes what is left.")
        raise typer.Exit(INTERRUPTED) from None
    if as_json:
        print_json(done.to_dict())
    else:
        if (leaders := done._leaders()).rows:
            print_table(*leaders)
            say()
        say(str(done))
    for failure in done.failures[:_MOST_FAILURES_SHOWN]:
        warn(f"Failed: {failure}")
    if len(done.failures) > _MOST_FAILURES_SHOWN:
        warn(f"{done.summary_csv} lists the other {len(done.failures) - _MOST_FAILURES_SHOWN:,} failures.")
    for warning in done.warnings:
        warn(f"Warning: {warning}")
    if not done.ok:
        raise typer.Exit(FAILED)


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
