from argparse import ArgumentParser

from modelgen.api.catalogue import default_in_words, describe
from modelgen.cli.arguments import FINE, add_json
from modelgen.cli.output import print_json, print_table, say


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "model", metavar="MODEL", help="a model, my_models.py:Battery, a template, a case file or a workbook of ours"
    )
    add_json(parser)


def command(model: str, as_json: bool) -> int:
    found = describe(model)
    if as_json:
        print_json(found.to_dict())
        return FINE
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
    return FINE
