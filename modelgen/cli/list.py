from modelgen.cli.options import JsonOption
from modelgen.cli.output import print_json, print_table, say
from modelgen.studies.catalogue import catalogue


def command(as_json: JsonOption = False) -> None:
    """Show the templates and the models."""
    found = catalogue()
    if as_json:
        print_json(found.to_dict())
        return
    templates = [(t.name, t.model, t.title, ", ".join(t.scenarios)) for t in found.templates]
    print_table(("Template", "Model", "Title", "Scenarios"), templates)
    say()
    print_table(("Model", "What it is"), found.models.items())
