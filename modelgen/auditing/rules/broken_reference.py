from collections import Counter
from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.graph import sheets_of
from modelgen.anatomy.shapes import Shape
from modelgen.anatomy.visibility import is_leftover
from modelgen.auditing.rule import Fault, rule
from modelgen.errors import did_you_mean
from modelgen.reader import CellError, Key

_MOST_NAMED = 8
"""More names than this would crowd the message."""
_MOST_APART = 12
"""Each broken formula needs its own mend, but more than this on one sheet are better told as one matter."""


@rule(
    "broken-reference",
    "A formula refers to a cell, a sheet or a name that no longer exists.",
    bad="C5 is =C3*#REF!, after a row was deleted.",
    good="C5 is =C3*$B$1.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    groups: dict[tuple[str, tuple[str, ...], str], list[Key]] = {}
    for shape in anatomy.shapes:
        if cause := _cause(anatomy, shape):
            groups.setdefault((shape.anchor[0], shape.outline, cause), []).extend(shape.cells)
    per_sheet = Counter(sheet for sheet, _, _ in groups)
    for (sheet, _, cause), cells in groups.items():
        first = min(cells)
        message = f"{anatomy.describe(cells)} has {anatomy.content(first)}, which {cause}"
        if is_leftover(anatomy, cells):
            yield Fault("info", cells, f"{message} It is hidden, and nothing on show depends on it.", cause=sheet)
            continue
        if not isinstance(anatomy.value(first), CellError | None):
            message += " The cell shows no error today, so this is easy to miss."
        wrecked = (sheet, cause) if per_sheet[sheet] > _MOST_APART else None
        yield Fault("error", cells, message, cause=wrecked)
    if names := sorted({name.name for name in anatomy.book.names if "#REF!" in name.formula and not name.hidden}):
        more = len(names) - _MOST_NAMED
        listed = ", ".join(names[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)
        yield Fault("info", [], f"These names point to cells that were deleted: {listed}. Mend or remove them.")


def _cause(anatomy: Anatomy, shape: Shape) -> str | None:
    for kind, text, reference in shape.tokens:
        if kind == "error" and text.upper() == "#REF!":
            return "refers to cells that were deleted. Point it at the right ones."
        if reference and reference.sheet and not reference.is_external and not sheets_of(anatomy.book, reference.sheet):
            hint = did_you_mean(reference.sheet, anatomy.book.sheets)
            return f'refers to a sheet "{reference.sheet}" that is not in the file.{hint}'
        if kind == "name" and _is_undefined(anatomy, shape, text):
            return f'uses the undefined name "{text}".{did_you_mean(text, [name.name for name in anatomy.book.names])}'
    return None


def _is_undefined(anatomy: Anatomy, shape: Shape, name: str) -> bool:
    if shape.functions & {"LET", "LAMBDA"} or name.startswith("_xl") or "!" in name or "[" in name:
        return False
    return anatomy.book.defined_name(name, shape.anchor[0]) is None
