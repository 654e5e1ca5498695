import re
from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Sheet, tokenize

_WIDEST_GAP = 3
_INPUT_SHEET = re.compile(r"input|assumption|parameter", re.IGNORECASE)


@rule(
    "unused-input",
    "A labelled input feeds no formula, though the inputs around it do.",
    bad="B4 (Inflation) holds 2%, and nothing reads it.",
    good="The cost rows read B4, or it is removed.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    # These can read any cell without naming it.
    is_traceable = not any(shape.functions & {"INDIRECT", "OFFSET"} for shape in anatomy.shapes)
    for sheet in anatomy.book.sheets.values() if anatomy.shapes else ():
        for inputs in _lists_of_inputs(anatomy, sheet):
            idle = [key for key in inputs if not anatomy.graph.is_read(key)]
            used = len(inputs) - len(idle)
            if not idle or used < len(idle):
                continue
            idle = [key for key in idle if anatomy.labels.row_label(key) and not _has_other_use(anatomy, sheet, key)]
            if idle:
                names = ", ".join(f'"{anatomy.labels.row_label(key)}"' for key in idle[:4]) + " and more" * (
                    len(idle) > 4
                )
                what = f"holds {anatomy.content(idle[0])}" if len(idle) == 1 else f"holds the inputs {names}"
                stands_out = (
                    is_traceable
                    and (used >= 2 * len(idle) or bool(_INPUT_SHEET.search(sheet.name)))
                    and len(idle) <= 2
                    and any(map(_is_figure, map(anatomy.number, idle)))
                )
                yield Fault(
                    "warning" if stands_out else "info",
                    idle,
                    f"{anatomy.describe(idle)} {what}, which no formula reads, so changing it changes nothing. "
                    "Link it in, or remove it.",
                )


def _is_figure(number: float | None) -> bool:
    """Zero changes nothing anyway, and a year is as likely to be a heading."""
    return bool(number) and number not in range(1900, 2101)


def _lists_of_inputs(anatomy: Anatomy, sheet: Sheet) -> Iterator[list[Key]]:
    """Typed numbers down a column that stand alone in their rows, unlike the entries of a table."""
    for column, rows in sheet.columns.items():
        inputs: list[Key] = []
        last = 0
        for row in rows:
            if inputs and row - last > _WIDEST_GAP:
                yield inputs
                inputs = []
            last = row
            key = sheet.name, row, column
            beside = (sheet.value(row, column + step) for step in (-1, 1))
            if anatomy.is_typed_number(key) and not any(isinstance(value, float) for value in beside):
                inputs.append(key)
        yield inputs


def _has_other_use(anatomy: Anatomy, sheet: Sheet, key: Key) -> bool:
    """Whether the cell is a period, or is read by a data table, a validation or a conditional format."""
    if anatomy.timelines.is_period(key) or any(key[1:] in table.inputs for table in sheet.data_tables):
        return True
    if any(
        area.top - 1 <= key[1] <= area.bottom and area.left - 1 <= key[2] <= area.right for area, _ in sheet.data_tables
    ):
        return True
    return any(
        token.reference.area(other.name).holds(key)
        for other in anatomy.book.sheets.values()
        for formula in set(other.other_formulas)
        for token in anatomy.resolver.resolve(tokenize(formula), (other.name, 1, 1))
        if token.reference and token.reference.top_fixed
    )
