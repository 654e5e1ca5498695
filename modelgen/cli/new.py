from argparse import ArgumentParser
from pathlib import Path

from modelgen.api.catalogue import new
from modelgen.cli.arguments import FINE, add_force, add_json
from modelgen.cli.output import print_json, say


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("template", metavar="TEMPLATE", help="a name from `modelgen list`")
    parser.add_argument("file", metavar="FILE", type=Path, help="the case file to write, such as mine.toml")
    add_force(parser)
    add_json(parser)


def command(template: str, file: Path, force: bool, as_json: bool) -> int:
    path = new(template, file, force=force)
    if as_json:
        print_json({"path": str(path)})
    else:
        say(f"Wrote {path}. Edit it, then run: modelgen build {path}")
    return FINE
