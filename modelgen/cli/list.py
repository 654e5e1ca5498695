from argparse import ArgumentParser

from modelgen.api.catalogue import catalogue
from modelgen.cli.arguments import FINE, add_json
from modelgen.cli.output import print_json, print_table, say


def add_arguments(parser: ArgumentParser) -> None:
    add_json(parser)


def command(as_json: bool) -> int:
    found = catalogue()
    if as_json:
        print_json(found.to_dict())
        return FINE
    templates = [(t.name, t.model, t.title, ", ".join(t.scenarios)) for t in found.templates]
    print_table(("Template", "Model", "Title", "Scenarios"), templates)
    say()
    print_table(("Model", "What it is"), found.models.items())
    return FINE
