"""What a reader of the workbook can see, and what reaches them from the parts that are hidden."""

from collections.abc import Iterable

from modelgen.anatomy.formulas import Formulas
from modelgen.reader import Key

_FEW = 2


def is_hidden(formulas: Formulas, key: Key) -> bool:
    sheet = formulas.book.sheets[key[0]]
    return sheet.state != "visible" or key[1] in sheet.hidden_rows or key[2] in sheet.hidden_columns


def shown_readers(formulas: Formulas, cells: Iterable[Key]) -> list[Key]:
    """The visible formulas that read any of these cells directly."""
    return sorted(key for key in formulas.graph.readers(cells) if not is_hidden(formulas, key))


def is_leftover(formulas: Formulas, cells: list[Key]) -> bool:
    """Whether the cells are hidden, and so is all that depends on them, as an add-in's storage is.

    A block of rows that is folded away on a visible sheet is no leftover: it is meant to be opened and read.
    """
    is_folded_away = len(cells) > _FEW and formulas.book.sheets[cells[0][0]].state == "visible"
    if is_folded_away or not all(is_hidden(formulas, key) for key in cells):
        return False
    return all(is_hidden(formulas, key) for key in formulas.graph.downstream(cells))
