from pathlib import Path
from typing import Annotated

import typer

from modelgen.cli.options import ForceOption, JsonOption
from modelgen.cli.output import print_json, say
from modelgen.studies.catalogue import new


def command(
    template: Annotated[str, typer.Argument(metavar="TEMPLATE", help="A name from `modelgen list`.")],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The case file to write, such as mine.toml.")],
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Copy a template to edit."""
    path = new(template, file, force=force)
    if as_json:
        print_json({"path": str(path)})
    else:
        say(f"Wrote {path}. Edit it, then run: modelgen build {path}")
