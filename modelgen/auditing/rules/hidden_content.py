from collections.abc import Iterator

from modelgen.auditing.context import Context
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Sheet

_MOST_LISTED = 500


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
    return Fault("warning" if deep and readers else "info", [], message, sheet=sheet.name)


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
    return Fault("info", cells, f"{context.describe(cells)} is in hidden rows or columns, {use}.")
