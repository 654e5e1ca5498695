from argparse import ArgumentParser
from pathlib import Path

from modelgen.cli.arguments import FINE, add_json
from modelgen.cli.output import print_json, print_table, say, warn
from modelgen.diffing import Diff, diff
from modelgen.errors import ModelgenError

_CHANGES_SHOWN, _RESULTS_SHOWN = 50, 15


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("old", type=Path, metavar="OLD", help="the earlier workbook")
    add("new", type=Path, metavar="NEW", help="the later workbook")
    add("--html", type=Path, metavar="PATH", help="write a web page of the changes")
    add("--no-recalc", dest="recalculate", action="store_false", help="trust the saved values")
    add("--all", dest="show_all", action="store_true", help="show every change and every result")
    add_json(parser)


def command(old: Path, new: Path, html: Path | None, recalculate: bool, show_all: bool, as_json: bool) -> int:
    if html and html.suffix.lower() not in (".html", ".htm"):
        raise ModelgenError(f"--html {html}: the page's name must end in .html. Choose another name.")
    report = diff(old, new, recalculate=recalculate)
    for warning in report.warnings:
        warn(warning)
    if as_json:
        print_json(report.to_dict())
    else:
        _print_changes(report, show_all)
        _print_results(report, show_all)
    if html:
        report.write_html(html)
        warn(f"Wrote {html}")
    return FINE


def _print_changes(report: Diff, show_all: bool) -> None:
    count = len(report.changes)
    say(f"{report.old} → {report.new}: {count or 'no'} change{'s' * (count != 1)}")
    shown = report.changes if show_all else report.changes[:_CHANGES_SHOWN]
    for number, change in enumerate(shown, 1):
        say(f"{number:>3}. {change.kind}: {change.message}")
    if len(shown) < count:
        say(f"  Shown with --all: {count - len(shown):,} more.")


def _print_results(report: Diff, show_all: bool) -> None:
    moved = [result for result in report.results if result.moved]
    shown = report.results if show_all else moved[:_RESULTS_SHOWN]
    if shown:
        say()
        rows = [[result.label, f"{result.sheet}!{result.cell}", *result.shown] for result in shown]
        print_table(("Result", "Cell", "Old", "New", "Change"), rows)
    if report.results and (report.changes or moved):
        say()
        say(
            f"{len(moved)} of {len(report.results)} results moved."
            + " --all shows them all." * (len(shown) < len(moved))
        )
