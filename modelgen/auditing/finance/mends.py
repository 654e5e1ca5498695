"""The fault of a formula and all its copies."""

from collections.abc import Hashable, Sequence

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.auditing.rule import Fault
from modelgen.findings import Severity
from modelgen.reader import Key, Node


def fault_of_copies(
    anatomy: Anatomy,
    severity: Severity,
    cells: Sequence[Key],
    why: str,
    mended: Node | None = None,
    cause: Hashable = None,
) -> Fault:
    """`why` goes on from "Model!C5:H5 (Label) has =FORMULA". `mended` is written for the first of the cells."""
    first = cells[0]
    message = f"{anatomy.describe(list(cells))} has {anatomy.content(first)}{why}"
    if mended is None:
        return Fault(severity, cells, message, cause=cause)
    fix = {key: anatomy.copied(first, key, str(mended)) for key in cells}
    return Fault(severity, cells, f"{message} Expected {quote(mended)}.", fix, cause=cause)
