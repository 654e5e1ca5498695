"""Planting faults at random in the copied rows of a workbook, to measure how many the audit finds."""

import random
from itertools import groupby
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing import all_rules
from modelgen.reader import address, copy_formula, open_workbook, tokenize
from modelgen.reader.editing import with_edits
from modelgen.reader.recalc import Formula

SHORTEST_RUN = 4
RULES = ("hardcoded-value", "inconsistent-formula", "range-omits-cells", "double-count", "circular-reference")


class Plant(NamedTuple):
    kind: str
    key: tuple
    content: object
    is_end: bool


def copied_rows(book):
    """Runs of cells whose text is their left neighbour's, copied. The audit's own idea of a block is not used."""
    for name, sheet in book.sheets.items():
        for row, columns in sheet.rows.items():
            starts, start = {}, None
            for column in columns:
                formula, left = sheet.cells[row, column].formula, sheet.cells.get((row, column - 1))
                if formula and (row, column) not in sheet.arrays and not formula.startswith("TABLE("):
                    is_copy = column - 1 in starts and copy_formula(left.formula, 0, 1) == formula
                    starts[column] = start = start if is_copy else column
            for _, run in groupby(starts, starts.get):
                if len(cells := [(name, row, column) for column in run]) >= SHORTEST_RUN:
                    yield cells


def _change_one(cell, chance, change):
    tokens = tokenize(cell.formula)
    options = [
        (index, new) for index, token in enumerate(tokens) if token.reference and (new := change(token.reference))
    ]
    if not options:
        return None
    index, new = chance.choice(options)
    return Formula("".join(str(new) if at == index else token.text for at, token in enumerate(tokens)))


def pasted_value(cell, chance):
    return cell.value * chance.choice([1, 1, 1.1]) if isinstance(cell.value, float) else None


def shifted_reference(cell, chance):
    down, across = chance.choice([(1, 0), (-1, 0), (0, 1), (0, -1)])

    def shift(old):
        edges = {
            "top": old.top + down,
            "bottom": old.bottom + down,
            "left": old.left + across,
            "right": old.right + across,
        }
        return old._replace(**edges) if min(edges.values()) > 0 and max(edges.values()) < 16_000 else None

    return _change_one(cell, chance, shift)


def lost_dollar(cell, chance):
    """Half stay on their cell, and half have slid as they would when copied."""
    slide = chance.choice([0, chance.randint(1, 3)])
    return _change_one(cell, chance, lambda old: type(old)(*old[:5]).moved(0, slide) if old.left_fixed else None)


def added_constant(cell, chance):
    return Formula(cell.formula + chance.choice(["+1000", "*1.05", "-50"])) if isinstance(cell.value, float) else None


def short_range(cell, chance):
    def shorten(old):
        if old.bottom > old.top:
            return old._replace(bottom=old.bottom - 1)
        return old._replace(right=old.right - 1) if old.right > old.left else None

    return _change_one(cell, chance, shorten)


KINDS = (pasted_value, shifted_reference, lost_dollar, added_constant, short_range)


def plants(book, each, seed):
    """Up to `each` faults of each kind. A run is drawn first, and then any of its cells, the ends included."""
    chance, runs = random.Random(seed), list(copied_rows(book))
    for kind in KINDS if runs else ():
        made = {}
        for _ in range(40 * each):
            key = chance.choice(run := chance.choice(runs))
            content = kind(book.sheets[key[0]].cells[key[1:]], chance)
            if content is not None and len(made) < each:
                made[key] = Plant(kind.__name__.replace("_", " "), key, content, key in (run[0], run[-1]))
        yield from made.values()


def is_found(book, plant):
    """Whether a rule gives an error or a warning at the cell, in a copy that holds this one fault."""
    anatomy = Anatomy(open_workbook(with_edits(book, {plant.key: plant.content})))
    faults = (fault for rule in all_rules() if rule.id in RULES for fault in rule.find(anatomy))
    return any(fault.severity != "info" and plant.key in fault.cells for fault in faults)


def place(plant):
    return f"{plant.key[0]}!{address(*plant.key[1:])}"
