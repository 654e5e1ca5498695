from argparse import ArgumentParser
from pathlib import Path

from modelgen.cli.arguments import FINE, add_json
from modelgen.cli.output import print_json, say, warn
from modelgen.reader import quote_sheet
from modelgen.reviewing.tracing import Branch, trace

_USUAL_DEPTH, _SOURCES_SHOWN = 3, 25
# Past this depth, lines are indented no further and carry their level, so that they still fit.
_DEEPEST_INDENT = 12


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("workbook", type=Path, metavar="WORKBOOK", help="any workbook")
    add("cell", metavar="CELL", help="an address such as Model!G12, a defined name, or a label")
    add("--depth", type=int, metavar="N", help=f"how many levels (default: {_USUAL_DEPTH}, or every one with --json)")
    add("--all", dest="show_all", action="store_true", help="show every level and every source")
    add_json(parser)


def command(workbook: Path, cell: str, depth: int | None, show_all: bool, as_json: bool) -> int:
    traced = trace(workbook, cell, depth=_USUAL_DEPTH if depth is None and not (show_all or as_json) else depth)
    if as_json:
        print_json(traced.to_dict())
    else:
        _print(traced.tree, 0, None if show_all else _SOURCES_SHOWN)
        if any(branch.is_cut_off for _, branch in traced.tree.walk()):
            say("\nA line that ends in [+] has more beneath it. Trace that cell, or use --depth or --all.")
    for warning in traced.warnings:
        warn(f"Warning: {warning}")
    return FINE


def _print(branch: Branch, depth: int, most: int | None) -> None:
    indent = "  " * min(depth, _DEEPEST_INDENT)
    place = f"{quote_sheet(branch.sheet)}!{branch.range}"
    name = f"{branch.label} ({place})" if branch.label else place
    level = f"(level {depth}) " * (depth > _DEEPEST_INDENT)
    ending = (
        " [opened elsewhere]" if branch.is_repeat else " [+]" if branch.is_cut_off else " [typed]" * (not branch.words)
    )
    say(f"{indent}- {level}{name}: {branch.shown}{ending}")
    for words in () if branch.is_repeat else branch.words:
        say(f"{indent}  = {words}")
    for source in branch.sources[:most]:
        _print(source, depth + 1, most)
    if most and len(branch.sources) > most:
        say(f"{indent}  - and {len(branch.sources) - most:,} more, shown with --all")
