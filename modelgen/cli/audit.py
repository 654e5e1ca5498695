import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from modelgen.audit import Audit, audit
from modelgen.audit.reports.terminal import describe_file
from modelgen.cli import BAD_INPUT
from modelgen.cli.output import print_json, print_table, say, warn
from modelgen.errors import ModelgenError

_WIDEST = 120
_UNWRAPPED = 100_000


def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Workbooks, or folders of them.")],
    html: Annotated[Path | None, typer.Option(metavar="PATH", help="Write a web page of the findings.")] = None,
    annotate: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Write a marked copy; for several files, name a folder.")
    ] = None,
    no_recalc: Annotated[bool, typer.Option("--no-recalc", help="Trust the saved values.")] = False,
    rule: Annotated[list[str] | None, typer.Option(metavar="ID", help="Run only this rule. Repeatable.")] = None,
    ignore: Annotated[list[str] | None, typer.Option(metavar="ID", help="Leave out this rule. Repeatable.")] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="PATH", help="A TOML file that chooses rules and accepts findings.")
    ] = None,
    jobs: Annotated[int | None, typer.Option(metavar="N", help="Files at once. Default: one for each core.")] = None,
    show_all: Annotated[bool, typer.Option("--all", help="Show every finding, notes too.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Find the faults in any workbook, and what they do to its results."""
    if html and html.suffix.lower() not in (".html", ".htm"):
        raise ModelgenError(f"--html {html}: the page's name must end in .html. Choose another name.")
    report = audit(files, recalculate=not no_recalc, rules=rule or (), ignore=ignore or (), config=config, jobs=jobs)
    for file in report.files:
        for message in [file.error] if file.error else [f"{file.path}: {warning}" for warning in file.warnings]:
            warn(message)
    if as_json:
        print_json(report.to_dict())
    else:
        _print(report, show_all)
    if html:
        report.write_html(html)
        warn(f"Wrote {html}")
    if annotate:
        for copy in report.annotate(annotate):
            warn(f"Wrote {copy}")
    if not report.ok:
        raise typer.Exit(BAD_INPUT if any(file.error for file in report.files) else 1)


def _print(report: Audit, show_all: bool) -> None:
    width = min(shutil.get_terminal_size().columns - 1, _WIDEST) if sys.stdout.isatty() else _UNWRAPPED
    for number, file in enumerate(file for file in report.files if not file.error):
        if number:
            say()
        for line in describe_file(file, width, show_all):
            say(line)
        for supplement in file.supplements:
            say()
            if supplement.rows:
                print_table(supplement.headers, supplement.rows, supplement.title)
            for note in supplement.notes:
                say(note)
