import re
from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.shapes import Shape
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key

_FILE = re.compile(r"\[([^\[\]]+)\][^\[\]]*!")


@rule(
    "external-link",
    "A formula reads another file, which may have moved or changed.",
    bad="C5 is ='[Prices.xlsx]2030'!B2.",
    good="The price is an input of this workbook, with its source noted.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    groups: dict[tuple[str, str], list[Key]] = {}
    for shape in anatomy.shapes:
        if shape.is_external:
            groups.setdefault((shape.anchor[0], _file_of(anatomy, shape)), []).extend(shape.cells)
    for (_, file), cells in groups.items():
        yield Fault(
            "warning",
            cells,
            f'{anatomy.describe(cells)} reads another file, "{file}", in {anatomy.content(min(cells))}. '
            "The link was not followed, so its values can't be checked. Ask for that file, or bring the figures in.",
            cause=file,
        )
    if idle := sorted(set(anatomy.book.external_links) - {file for _, file in groups} - {""}):
        yield Fault("info", [], f"The workbook keeps links that no cell uses: {', '.join(idle)}.")


def _file_of(anatomy: Anatomy, shape: Shape) -> str:
    name = next(
        (found[1] for token in shape.tokens if token.kind != "text" and (found := _FILE.search(token.text))), ""
    )
    links = anatomy.book.external_links
    return links[int(name) - 1] if name.isdecimal() and 0 < int(name) <= len(links) else name
