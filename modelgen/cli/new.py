from argparse import ArgumentParser
from pathlib import Path

from modelgen.api.catalogue import write_case_file
from modelgen.cli.arguments import FINE, add_force, add_json
from modelgen.cli.output import print_json, say, warn


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("template", metavar="TEMPLATE", help="a name from `modelgen list`, or a workbook that it built")
    parser.add_argument("file", metavar="FILE", type=Path, help="the case file to write, such as mine.toml")
    parser.add_argument("--model", metavar="FILE.py:CLASS", help="a workbook's own model, which is then loaded and run")
    add_force(parser)
    add_json(parser)


def command(template: str, file: Path, model: str | None, force: bool, as_json: bool) -> int:
    warnings = write_case_file(template, file, force=force, model=model)
    if as_json:
        print_json({"path": str(file), "warnings": list(warnings)})
    else:
        say(f"Wrote {file}. Edit it, then run: modelgen build {file}")
    for warning in warnings:
        warn(f"Warning: {warning}")
    return FINE
