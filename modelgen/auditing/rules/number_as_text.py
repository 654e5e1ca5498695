import re
from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.shapes import Shape
from modelgen.anatomy.sums import AGGREGATES
from modelgen.auditing.rule import Fault, rule
from modelgen.errors import ModelgenError
from modelgen.findings import Severity
from modelgen.reader import Key

_LIKE_A_NUMBER = re.compile(r"[\s'(+\-−$€£₹]*(?!0\d)\d[\d,.\s]*(?<!\.)[\s%)$€]*")
_READERS_TRIED = 12
"""The readers of a cell are mostly copies of a few formulas, so a dozen show how it is used."""
_OPERATORS = frozenset("+-*/^")
_YEAR = re.compile(r"\s*(19|20)\d\d\s*")
_SKIP_TEXT = frozenset({*AGGREGATES, "NPV", "IRR", "SUMPRODUCT"}) - {"COUNTA"}
_TAKE_NUMBERS = frozenset({"PMT", "IPMT", "PPMT", "PV", "FV", "POWER", "SLN"})
_TAKE_TEXT = frozenset({"VALUE", "NUMBERVALUE", "LEFT", "RIGHT", "MID", "LEN", "TRIM", "SUBSTITUTE"})


@rule(
    "number-as-text",
    "A figure is stored as text, so that SUM and its kin skip it.",
    bad="B3 holds the text '1,200, and B6 is =SUM(B2:B5).",
    good="B3 holds the number 1200.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    skipped: dict[Key, list[Key]] = {}
    for name, sheet in anatomy.book.sheets.items():
        converted, others = [], []
        for position, (formula, text, _) in sheet.cells.items():
            key = name, *position
            if formula or not isinstance(text, str) or not _LIKE_A_NUMBER.fullmatch(text) or anatomy.is_calculated(key):
                continue
            if _YEAR.fullmatch(text) and not _is_among_numbers(anatomy, key):
                continue
            readers = [one for one in anatomy.graph.some_dependents(key, _READERS_TRIED) if one in anatomy.shape_of]
            if total := next((one for one in readers if _skips(anatomy, one, key)), None):
                skipped.setdefault(total, []).append(key)
            elif not _YEAR.fullmatch(text) and any(_calculates(anatomy.shape_of[one]) for one in readers):
                converted.append(key)
            elif _is_among_numbers(anatomy, key):
                others.append(key)
        if converted:
            yield _unskipped(anatomy, "warning", converted)
        if others:
            yield _unskipped(anatomy, "info", others)
    groups: dict[object, tuple[Key, list[Key]]] = {}
    for total, cells in skipped.items():
        for key in cells:
            groups.setdefault((anatomy.shape_of[total], key[0]), (total, []))[1].append(key)
    for total, cells in groups.values():
        fix = {key: number for key in cells if (number := _number(str(anatomy.saved(key)))) is not None}
        yield Fault(
            "error" if any(fix.values()) else "warning",
            cells,
            f"{anatomy.describe(cells)} holds {anatomy.content(cells[0])} as text, so {anatomy.describe(total)} "
            f"leaves it out of {anatomy.content(total)}. Enter it as a number.",
            fix,
            watch=[total],
        )


def _unskipped(anatomy: Anatomy, severity: Severity, cells: list[Key]) -> Fault:
    message = f"{anatomy.describe(cells)} holds {anatomy.content(min(cells))} as text, not as a number."
    return Fault(severity, cells, f"{message} Arithmetic may convert it, but totals and lookups will not.")


def _calculates(shape: Shape) -> bool:
    """Whether a formula takes its cells for numbers. One that works on text expects text."""
    takes_text = shape.functions & _TAKE_TEXT or "&" in shape.outline
    return not takes_text and bool(_OPERATORS.intersection(shape.outline) or shape.functions & _TAKE_NUMBERS)


def _skips(anatomy: Anatomy, reader: Key, key: Key) -> bool:
    if anatomy.shape_of[reader].functions.isdisjoint(_SKIP_TEXT) or (tree := anatomy.tree(reader)) is None:
        return False
    areas = (anatomy.area(arg, reader[0]) for call in tree.calls(*_SKIP_TEXT) for arg in call.args)
    return any(area and area.holds(key) for area in areas)


def _is_among_numbers(anatomy: Anatomy, key: Key) -> bool:
    sheet, row, column = key
    return all(anatomy.number((sheet, row + step, column)) is not None for step in (-1, 1))


def _number(text: str) -> float | None:
    from modelgen.cases.numbers import read_number

    try:
        return read_number(text.strip("' "))[0]
    except ModelgenError:
        return None
