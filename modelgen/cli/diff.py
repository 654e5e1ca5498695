from argparse import ArgumentParser
from pathlib import Path

from modelgen.cli.arguments import FINE, add_json
from modelgen.cli.output import print_json, print_table, say, warn
from modelgen.diffing import Diff, Movement, diff
from modelgen.errors import ModelgenError
from modelgen.reader import quote_sheet

_FEW_CHANGES, _CHANGES_SHOWN, _RESULTS_SHOWN, _UNCHECKED_SHOWN = 2, 50, 15, 5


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
    if count > _FEW_CHANGES:
        kinds = ((sheet, (f"{kind}: {n:,}" for kind, n in counts.items())) for sheet, counts in report.summary.items())
        say()
        print_table(("Sheet", "Changes"), [(sheet, "; ".join(counted)) for sheet, counted in kinds])
        say()
    shown = report._inputs_first[: None if show_all else _CHANGES_SHOWN]
    for number, change in enumerate(shown, 1):
        say(f"{number:>3}. {change.kind}: {change.message}")
    if len(shown) < count:
        say(f"  Shown with --all: {count - len(shown):,} more.")


def _print_results(report: Diff, show_all: bool) -> None:
    moved = [result for result in report.results if result.moved]
    shown = report.results if show_all else moved[:_RESULTS_SHOWN]
    if shown:
        say()
        causes = 2 * report._has_two_causes
        rows = [
            [one.label, f"{quote_sheet(one.sheet)}!{one.cell}", *one.shown, *_causes(one)[:causes]] for one in shown
        ]
        print_table(("Result", "Cell", "Old", "New", "Change", *("By inputs", "By formulas")[:causes]), rows)
    if report.results and (report.changes or moved):
        say()
        more = " --all shows them all." * (len(shown) < len(moved))
        say(f"{len(moved)} of {len(report.results)} results moved{_sole_cause(moved)}.{more}")
    if report.unchecked:
        say(f"\nUnchecked results: {len(report.unchecked)}.")
    for one in report.unchecked[: None if show_all else _UNCHECKED_SHOWN]:
        say(f"  - {quote_sheet(one.sheet)}!{one.cell} ({one.label}): {one.reason}.")


def _causes(result: Movement) -> list[str]:
    return ["n/a", "n/a"] if result.moved and result.due_to_inputs is None else list(result.shown_causes)


def _sole_cause(moved: list[Movement]) -> str:
    if moved and all(one.due_to_formulas == 0 for one in moved):
        return ", all because of the inputs"
    return ", all because of the formulas" if moved and all(one.due_to_inputs == 0 for one in moved) else ""
