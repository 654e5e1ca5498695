"""Every formula at once, each from the saved values of the cells that it reads.

formualizer gets the workbook's values alone, and the formulas on shadow sheets. No formula then feeds another, which
makes it far quicker than a recalculation, and a fault in one cell stays there.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

import formualizer

from modelgen.geometry import cover
from modelgen.reader.addresses import Key
from modelgen.reader.book import Book, Value
from modelgen.reader.content import as_content
from modelgen.reader.recalc.engine import failures_named
from modelgen.reader.recalc.formualizer import Adapter, configuration, read_value, write_content
from modelgen.reader.recalc.spills import spills_as_ranges
from modelgen.reader.tokens import Copier, Token


class Copies(NamedTuple):
    """The cells of one sheet that share a formula. `tokens` have their names resolved, and read as in the first."""

    tokens: list[Token]
    cells: list[Key]


def from_saved_inputs(book: Book, formulas: Sequence[Copies], stand_ins: Mapping[Key, Value]) -> dict[Key, Value]:
    """A value for each cell that formualizer can work out. `stand_ins` take the place of saved values."""
    from modelgen.reader.editing import without_formulas

    shadows = {title: f"{number} (shadow)" for number, title in enumerate(book.sheets)}
    with failures_named(book, Adapter.name):
        # Its names are resolved already, and a broken one would stop the load.
        values = without_formulas(book, keep_names=False)
        workbook = formualizer.Workbook.from_bytes(values, config=configuration(book))
        workbook.set_temporal_egress("serial")
        for title in shadows.values():
            workbook.add_sheet(title)
        for key, value in stand_ins.items():
            write_content(workbook, key, as_content(value))
        written = [key for copies in formulas for key in _write(workbook, book, copies, shadows[copies.cells[0][0]])]
        workbook.evaluate_all()
        fetch = workbook.get_value
        return {
            key: raw if type(raw := fetch(shadows[key[0]], *key[1:])) is float else read_value(raw) for key in written
        }


def _write(workbook: formualizer.Workbook, book: Book, copies: Copies, shadow: str) -> list[Key]:
    """Returns the cells that the formulas fill."""
    title, *first = copies.cells[0]
    sheet, filled = book.sheets[title], []
    tokens = [
        token._replace(text=str(token.reference._replace(sheet=token.reference.sheet or title)))
        if token.reference
        else token
        for token in copies.tokens
    ]
    copier = Copier(tokens, *first)
    # A block at a time: cell by cell, a row that runs to the sheet's edge would take minutes.
    for top, left, bottom, right in cover([key[1:] for key in copies.cells]):
        block = [[(title, row, column) for column in range(left, right + 1)] for row in range(top, bottom + 1)]
        texts = [["=" + spills_as_ranges(book, copier.at(*key[1:]), key) for key in line] for line in block]
        with suppress(Exception):  # a formula that it can't parse
            workbook.set_formulas_batch(shadow, top, left, texts)
            for key in chain.from_iterable(block):
                array = sheet.arrays.get(key[1:])
                filled += [(title, *position) for position in sheet.filled(array)] if array else [key]
    return filled
