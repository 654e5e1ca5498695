"""Self-contained web pages. A template extends `base.html`, and everything put into it is escaped."""

from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from modelgen.files import write_atomically


def write_page(path: Path, template: str, **values: object) -> None:
    """`template` is a file in `templates/`."""
    environment = Environment(
        loader=PackageLoader("modelgen.pages"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["thousands"] = "{:,}".format
    write_atomically(path, environment.get_template(template).render(values).encode("utf-8", "replace"))
