import shutil
import sys
from argparse import ArgumentParser
from pathlib import Path

from modelgen.auditing import Audit, audit
from modelgen.auditing.reports.terminal import describe_file
from modelgen.cli.arguments import BAD_INPUT, FAILED, FINE, add_json, add_overrides, assignments
from modelgen.cli.output import print_json, print_table, say, warn
from modelgen.errors import ModelgenError

_WIDEST = 120
_UNWRAPPED = 100_000


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="workbooks, or folders of them")
    add("--against", metavar="CASE", help="cross-check each workbook with this template or case file")
    add_overrides(parser)
    add("--mapping", type=Path, metavar="PATH", help="a TOML file that says which row is which, for --against")
    add("--html", type=Path, metavar="PATH", help="write a web page of the findings")
    add("--annotate", type=Path, metavar="PATH", help="write a marked copy; for several files, name a folder")
    add("--pack", type=Path, metavar="PATH", help="write a reviewer's pack: an .xlsx, a .json file, or a folder")
    add("--no-recalc", dest="recalculate", action="store_false", help="trust the saved values")
    add("--flex", action="store_true", help="also move each input up and down, and report what breaks")
    add("--rule", dest="rules", action="append", default=[], metavar="ID", help="run only this rule; repeatable")
    add("--ignore", action="append", default=[], metavar="ID", help="leave out this rule; repeatable")
    add("--config", type=Path, metavar="PATH", help="a TOML file that chooses rules and accepts findings")
    add("--jobs", type=int, metavar="N", help="how many files at once (default: one for each core)")
    add("--all", dest="show_all", action="store_true", help="show every finding, notes too")
    add_json(parser)


def command(
    files: list[Path],
    against: str | None,
    overrides: list[str],
    mapping: Path | None,
    html: Path | None,
    annotate: Path | None,
    pack: Path | None,
    recalculate: bool,
    flex: bool,
    rules: list[str],
    ignore: list[str],
    config: Path | None,
    jobs: int | None,
    show_all: bool,
    as_json: bool,
) -> int:
    if html and html.suffix.lower() not in (".html", ".htm"):
        raise ModelgenError(f"--html {html}: the page's name must end in .html. Choose another name.")
    report = audit(
        files,
        against=against,
        overrides=assignments(overrides),
        mapping=mapping,
        recalculate=recalculate,
        rules=rules,
        ignore=ignore,
        config=config,
        jobs=jobs,
        flex=flex,
    )
    for file in report.files:
        for message in [file.error] if file.error else [f"{file.path}: {warning}" for warning in file.warnings]:
            warn(message)
    if as_json:
        print_json(report.to_dict(pack=pack is not None))
    else:
        _print(report, show_all)
    if html:
        report.write_html(html)
        warn(f"Wrote {html}")
    if annotate:
        for copy in report.annotate(annotate):
            warn(f"Wrote {copy}")
    for written in report.write_pack(pack) if pack else ():
        warn(f"Wrote {written}")
    return BAD_INPUT if any(file.error for file in report.files) else FINE if report.ok else FAILED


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
