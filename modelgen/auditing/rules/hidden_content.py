from collections.abc import Iterator

from modelgen.auditing.context import Context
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
def find(context: Context) -> Iterator[Fault]:
    for sheet in context.book.sheets.values():
        if cells := _hidden_figures(context, sheet):
            yield (
                _hidden_lines(context, sheet, cells)
                if sheet.state == "visible"
                else _hidden_sheet(context, sheet, cells)
            )
        yield from _blanked(context, sheet)


def _is_hidden(sheet: Sheet, row: int, column: int) -> bool:
    return sheet.state != "visible" or row in sheet.hidden_rows or column in sheet.hidden_columns


def _hidden_figures(context: Context, sheet: Sheet) -> list[Key]:
    if sheet.state == "visible" and not sheet.hidden_rows and not sheet.hidden_columns:
        return []
    return sorted(
        (sheet.name, *position)
        for position, cell in sheet.cells.items()
        if _is_hidden(sheet, *position) and (cell.formula or isinstance(cell.value, float) or sheet.state != "visible")
    )


def _shown_readers(context: Context, cells: list[Key]) -> list[Key]:
    return sorted(key for key in context.graph.readers(cells) if not _is_hidden(context.book.sheets[key[0]], *key[1:]))


def _hidden_sheet(context: Context, sheet: Sheet, cells: list[Key]) -> Fault:
    readers = _shown_readers(context, cells)
    deep = sheet.state == "veryHidden"
    message = f'The sheet "{sheet.name}" is hidden{" so that Unhide does not list it" * deep}. '
    message += f"It feeds {context.describe(readers[0])}." if readers else "No visible formula reads it."
    return Fault("warning" if readers else "info", [], message, sheet=sheet.name)


def _hidden_lines(context: Context, sheet: Sheet, cells: list[Key]) -> Fault:
    typed = [key for key in cells if context.is_typed_number(key) and context.number(key)]
    totals = [
        key
        for key in _shown_readers(context, typed)
        if key in context.shape_of and "SUM" in context.shape_of[key].functions
    ]
    if totals:
        counted = sorted(
            {cell for total in totals[:_MOST_LISTED] for cell in context.graph.precedents(total)}.intersection(typed)
        )
        message = f"{context.describe(counted)} is hidden, but its typed figures count in {context.describe(totals[0])}"
        return Fault("warning", counted, f"{message}, so the figures on show do not add up to that total.")
    readers = _shown_readers(context, cells)
    use = f"and feeds {context.describe(readers[0])}" if readers else "and no visible formula reads it"
    severity: Severity = "warning" if readers and not sheet.has_outline else "info"
    return Fault(severity, cells, f"{context.describe(cells)} is in hidden rows or columns, {use}.")


def _blanked(context: Context, sheet: Sheet) -> Iterator[Fault]:
    """Typed figures that count, but whose number format shows nothing."""
    one_of_each = {cell.style: position for position, cell in sheet.cells.items()}
    blank = {style for style, at in one_of_each.items() if context.labels.number_format((sheet.name, *at)) in _BLANK}
    keys = ((sheet.name, *at) for at, cell in sheet.cells.items() if cell.style in blank and cell.value)
    cells = [key for key in keys if context.is_typed_number(key) and context.graph.is_read(key)]
    if cells and (readers := _shown_readers(context, cells)):
        message = f"{context.describe(cells)} holds {context.content(cells[0])}, which its number format hides"
        yield Fault("warning", cells, f"{message}, and feeds {context.describe(readers[0])}.")
