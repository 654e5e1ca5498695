from collections.abc import Iterator

from modelgen.auditing.context import Context
from modelgen.auditing.graph import sheets_of
from modelgen.auditing.rule import Fault, rule
from modelgen.auditing.shapes import Shape
from modelgen.errors import did_you_mean
from modelgen.reader import CellError, Key


@rule(
    "broken-reference",
    "A formula refers to a cell, a sheet or a name that no longer exists.",
    bad="C5 is =C3*#REF!, after a row was deleted.",
    good="C5 is =C3*$B$1.",
)
def find(context: Context) -> Iterator[Fault]:
    groups: dict[tuple[str, tuple[str, ...], str], list[Key]] = {}
    for shape in context.shapes:
        if cause := _cause(context, shape):
            groups.setdefault((shape.anchor[0], shape.outline, cause), []).extend(shape.cells)
    for (_, _, cause), cells in groups.items():
        first = min(cells)
        hidden = not isinstance(context.value(first), CellError | None)
        yield Fault(
            "error",
            cells,
            f"{context.describe(cells)} has {context.content(first)}, which {cause}"
            + (" The cell shows no error today, so this is easy to miss." if hidden else ""),
        )
    if names := sorted({name.name for name in context.book.names if "#REF!" in name.formula and not name.hidden}):
        listed = ", ".join(names[:8]) + f" and {len(names) - 8:,} more" * (len(names) > 8)
        yield Fault("info", [], f"These names point to cells that were deleted: {listed}. Mend or remove them.")


def _cause(context: Context, shape: Shape) -> str | None:
    for kind, text, reference in shape.tokens:
        if kind == "error" and text.upper() == "#REF!":
            return "refers to cells that were deleted. Point it at the right ones."
        if reference and reference.sheet and not reference.is_external and not sheets_of(context.book, reference.sheet):
            hint = did_you_mean(reference.sheet, context.book.sheets)
            return f'refers to a sheet "{reference.sheet}" that is not in the file.{hint}'
        if kind == "name" and _is_undefined(context, shape, text):
            return f'uses the undefined name "{text}".{did_you_mean(text, [name.name for name in context.book.names])}'
    return None


def _is_undefined(context: Context, shape: Shape, name: str) -> bool:
    if shape.functions & {"LET", "LAMBDA"} or name.startswith("_xl") or "!" in name or "[" in name:
        return False
    return context.book.defined_name(name, shape.anchor[0]) is None
