from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.rule import Fault, rule
from modelgen.findings import Severity
from modelgen.reader import Key, Sheet

_MOST_LISTED = 500
_BLANK = (";;;", ";;", ";;;@")


@rule(
    "hidden-content",
    "Hidden sheets, rows or columns hold figures or formulas.",
    bad="Row 4 is hidden and holds a typed cost that the total in B7 takes in.",
    good="Row 4 is shown, or removed.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    for sheet in anatomy.book.sheets.values():
        if cells := _hidden_figures(anatomy, sheet):
            yield (
                _hidden_lines(anatomy, sheet, cells)
                if sheet.state == "visible"
                else _hidden_sheet(anatomy, sheet, cells)
            )
        yield from _blanked(anatomy, sheet)


def _is_hidden(sheet: Sheet, row: int, column: int) -> bool:
    return sheet.state != "visible" or row in sheet.hidden_rows or column in sheet.hidden_columns


def _hidden_figures(anatomy: Anatomy, sheet: Sheet) -> list[Key]:
    if sheet.state == "visible" and not sheet.hidden_rows and not sheet.hidden_columns:
        return []
    return sorted(
        (sheet.name, *position)
        for position, cell in sheet.cells.items()
        if _is_hidden(sheet, *position) and (cell.formula or isinstance(cell.value, float) or sheet.state != "visible")
    )


def _shown_readers(anatomy: Anatomy, cells: list[Key]) -> list[Key]:
    return sorted(key for key in anatomy.graph.readers(cells) if not _is_hidden(anatomy.book.sheets[key[0]], *key[1:]))


def _hidden_sheet(anatomy: Anatomy, sheet: Sheet, cells: list[Key]) -> Fault:
    readers = _shown_readers(anatomy, cells)
    deep = sheet.state == "veryHidden"
    message = f'The sheet "{sheet.name}" is hidden{" so that Unhide does not list it" * deep}. '
    message += f"It feeds {anatomy.describe(readers[0])}." if readers else "No visible formula reads it."
    return Fault("warning" if readers else "info", [], message, sheet=sheet.name)


def _hidden_lines(anatomy: Anatomy, sheet: Sheet, cells: list[Key]) -> Fault:
    typed = [key for key in cells if anatomy.is_typed_number(key) and anatomy.number(key)]
    totals = [
        key
        for key in _shown_readers(anatomy, typed)
        if key in anatomy.shape_of and "SUM" in anatomy.shape_of[key].functions
    ]
    if totals:
        counted = sorted(
            {cell for total in totals[:_MOST_LISTED] for cell in anatomy.graph.precedents(total)}.intersection(typed)
        )
        message = f"{anatomy.describe(counted)} is hidden, but its typed figures count in {anatomy.describe(totals[0])}"
        return Fault("warning", counted, f"{message}, so the figures on show do not add up to that total.")
    readers = _shown_readers(anatomy, cells)
    use = f"and feeds {anatomy.describe(readers[0])}" if readers else "and no visible formula reads it"
    severity: Severity = "warning" if readers and not sheet.has_outline else "info"
    return Fault(severity, cells, f"{anatomy.describe(cells)} is in hidden rows or columns, {use}.")


def _blanked(anatomy: Anatomy, sheet: Sheet) -> Iterator[Fault]:
    """Typed figures that count, but whose number format shows nothing."""
    one_of_each = {cell.style: position for position, cell in sheet.cells.items()}
    blank = {style for style, at in one_of_each.items() if anatomy.labels.number_format((sheet.name, *at)) in _BLANK}
    keys = ((sheet.name, *at) for at, cell in sheet.cells.items() if cell.style in blank and cell.value)
    cells = [key for key in keys if anatomy.is_typed_number(key) and anatomy.graph.is_read(key)]
    if cells and (readers := _shown_readers(anatomy, cells)):
        message = f"{anatomy.describe(cells)} holds {anatomy.content(cells[0])}, which its number format hides"
        yield Fault("warning", cells, f"{message}, and feeds {anatomy.describe(readers[0])}.")
