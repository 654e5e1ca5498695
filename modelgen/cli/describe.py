from typing import Annotated

import typer

from modelgen.cli.options import JsonOption
from modelgen.cli.output import print_json, print_table, say
from modelgen.studies.catalogue import default_in_words, describe


def command(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="A model, my_models.py:Battery, or a case.")],
    as_json: JsonOption = False,
) -> None:
    """Show a model's inputs, rows, results and conventions."""
    found = describe(model)
    if as_json:
        print_json(found.to_dict())
        return
    say(f"{found.model}: {found.summary}\n")
    inputs = [
        (item.name, item.label, item.unit, item.takes, default_in_words(item), item.note) for item in found.inputs
    ]
    print_table(("Input", "Label", "Unit", "Takes", "Default", "Note"), inputs)
    for kind, items in (("Row", found.rows), ("Result", found.results)):
        say()
        print_table((kind, "Label", "Unit", "Note"), [(item.name, item.label, item.unit, item.note) for item in items])
    for title, points in (("Checks", found.checks), ("Conventions", found.conventions)):
        if points:
            say("\n- ".join([f"\n{title}", *points]))
