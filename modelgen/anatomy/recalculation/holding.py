"""Cells whose value no recalculation can repeat. Held at their saved values, they let all that follows be checked."""

from collections.abc import Iterable

from modelgen.anatomy.formulas import Formulas
from modelgen.anatomy.shapes import Shape
from modelgen.reader import Key, Token, tokenize
from modelgen.reader.content import Content, Formula, as_content

VOLATILE = "it calls a volatile function, such as TODAY or RAND"
EXTERNAL = "it reads another file"

_VOLATILE_FUNCTIONS = frozenset({"NOW", "TODAY", "RAND", "RANDBETWEEN", "RANDARRAY", "CELL", "INFO"})
_GOOGLE_ONLY = "__XLUDF.DUMMYFUNCTION"


def unrepeatable(formulas: Formulas) -> dict[Key, str]:
    """Each such cell, with the reason."""
    reasons = {}
    for shape in formulas.shapes:
        if shape.is_external or shape.functions & _VOLATILE_FUNCTIONS:
            reasons.update(dict.fromkeys(shape.cells, EXTERNAL if shape.is_external else VOLATILE))
    return reasons | {key: reasons[anchor] for key, anchor in formulas.array_anchors.items() if anchor in reasons}


def is_google_wrapper(shape: Shape) -> bool:
    """Google Sheets exports a function that Excel lacks as IFERROR(__xludf.DUMMYFUNCTION("..."), its value)."""
    if _GOOGLE_ONLY not in shape.functions or shape.tree is None:
        return False
    return shape.tree.value == "IFERROR" and [arg.value for arg in shape.tree.args[:-1]] == [_GOOGLE_ONLY]


def unwrapped(shape: Shape) -> list[Token]:
    """The shape's tokens, or those of the value inside Google's wrapper."""
    return tokenize(str(shape.tree.args[1])) if is_google_wrapper(shape) and shape.tree else shape.tokens


def holding_edits(formulas: Formulas, cells: Iterable[Key]) -> dict[Key, Content]:
    """The edits that hold these cells, where the file has a value for them, and that unwrap Google's functions."""
    held = set(cells)
    held.update(key for key, anchor in formulas.array_anchors.items() if anchor in held)
    edits = {key: as_content(saved) for key in sorted(held) if (saved := formulas.saved(key)) is not None}
    for shape in filter(is_google_wrapper, formulas.shapes):
        edits.update({key: Formula(str(tree.args[1])) for key in shape.cells if (tree := shape.tree_at(key))})
    return edits
