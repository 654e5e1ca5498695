from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.roles import Role
from modelgen.anatomy.visibility import is_hidden, is_leftover, shown_readers
from modelgen.auditing.rule import Fault, rule
from modelgen.findings import Severity
from modelgen.reader import Key, Sheet

_MOST_LISTED = 500
"""Tracing more of a hidden range is slow, and tells no more."""
_SHEETS_NAMED = 20
"""More names than this would crowd the message."""
_READERS_TRIED = 4
"""The readers of a cell are mostly copies of one formula, so a few show how it is used."""
_FEWEST_IN_A_SET = 3
"""One or two hidden sheets are exceptions. So many are how the workbook is built."""
_LOOKUPS = frozenset({"VLOOKUP", "HLOOKUP", "XLOOKUP", "LOOKUP", "INDEX", "MATCH", "OFFSET", "INDIRECT"})
_BLANK = (";;;", ";;", ";;;@")


@rule(
    "hidden-content",
    "Hidden sheets, rows or columns hold figures or formulas.",
    bad="Row 4 is hidden and holds a typed cost that the total in B7 takes in.",
    good="Row 4 is shown, or removed.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    yield from _hidden_sheets(anatomy)
    for sheet in anatomy.book.sheets.values():
        if sheet.state == "visible":
            if cells := _hidden_figures(anatomy, sheet):
                yield _hidden_lines(anatomy, sheet, cells)
            yield from _blanked(anatomy, sheet)


def _hidden_sheets(anatomy: Anatomy) -> Iterator[Fault]:
    """One finding for the sheets that visible formulas read, and one for the rest."""
    hidden = [sheet for sheet in anatomy.book.sheets.values() if sheet.state != "visible" and sheet.cells]
    cells = {sheet: [(sheet.name, *position) for position in sheet.cells] for sheet in hidden}
    readers = {sheet: shown_readers(anatomy, cells[sheet]) for sheet in hidden}
    if used := [sheet for sheet in hidden if readers[sheet]]:
        message = f"{_are_hidden(used)}, and {anatomy.describe(readers[used[0]][0])} reads {_them(used)}."
        assumption = next(
            (key for sheet in used for key in cells[sheet] if is_a_concealed_assumption(anatomy, key)), None
        )
        if assumption:
            message += (
                f" Typed figures there count, such as {anatomy.content(assumption)} in {anatomy.describe(assumption)}."
            )
        yield Fault(
            "warning" if assumption and not are_a_templates_workings(anatomy, used) else "info",
            [],
            message,
            sheet=used[0].name,
        )
    if unused := [sheet for sheet in hidden if not readers[sheet]]:
        yield Fault(
            "info", [], f"{_are_hidden(unused)}. No visible formula reads {_them(unused)}.", sheet=unused[0].name
        )


def are_a_templates_workings(anatomy: Anatomy, hidden: list[Sheet]) -> bool:
    """A set of sheets is put away for tidiness. One hidden sheet is a surprise, and so is a mostly hidden model."""
    return _FEWEST_IN_A_SET <= len(hidden) <= len(anatomy.book.sheets) / 2


def is_a_concealed_assumption(anatomy: Anatomy, key: Key) -> bool:
    """A typed figure that a formula names singly. Downloaded data and lookup tables are read as ranges."""
    if not anatomy.is_typed_number(key) or not anatomy.number(key) or not anatomy.graph.is_read(key):
        return False
    readers = anatomy.graph.some_dependents(key, _READERS_TRIED)
    is_named_singly = any(area.is_cell and area.first == key for one in readers for area in anatomy.areas(one))
    return (
        is_named_singly
        and anatomy.roles.of(key) not in (Role.HEADER, Role.HISTORY, Role.DATA)
        and not is_leftover(anatomy, [key])
    )


def _are_hidden(sheets: list[Sheet]) -> str:
    names = ", ".join(f'"{sheet.name}"' for sheet in sheets[:_SHEETS_NAMED])
    more = f" and {len(sheets) - _SHEETS_NAMED} more" * (len(sheets) > _SHEETS_NAMED)
    deep = " so that Unhide does not list " + _them(sheets) if all(one.state == "veryHidden" for one in sheets) else ""
    return f"The sheets {names}{more} are hidden{deep}" if len(sheets) > 1 else f"The sheet {names} is hidden{deep}"


def _them(sheets: list[Sheet]) -> str:
    return "them" if len(sheets) > 1 else "it"


def _hidden_figures(anatomy: Anatomy, sheet: Sheet) -> list[Key]:
    if not sheet.hidden_rows and not sheet.hidden_columns:
        return []
    figures = ((sheet.name, *at) for at, cell in sheet.cells.items() if cell.formula or isinstance(cell.value, float))
    return sorted(key for key in figures if is_hidden(anatomy, key))


def _hidden_lines(anatomy: Anatomy, sheet: Sheet, cells: list[Key]) -> Fault:
    typed = [key for key in cells if anatomy.is_typed_number(key) and anatomy.number(key)]
    totals = [
        key
        for key in shown_readers(anatomy, typed)
        if key in anatomy.shape_of and "SUM" in anatomy.shape_of[key].functions
    ]
    if totals:
        counted = sorted(
            {cell for total in totals[:_MOST_LISTED] for cell in anatomy.graph.precedents(total)}.intersection(typed)
        )
        message = f"{anatomy.describe(counted)} is hidden, but its typed figures count in {anatomy.describe(totals[0])}"
        message += ", so the figures on show do not add up to that total."
        is_folded = are_details_folded_away(anatomy, counted, totals[0])
        return Fault("info" if is_folded else "warning", counted, message, cause="hidden lines")
    readers = shown_readers(anatomy, cells)
    use = f"and feeds {anatomy.describe(readers[0])}" if readers else "and no visible formula reads it"
    severity: Severity = "warning" if readers and not sheet.has_outline and holds_an_amount(anatomy, cells) else "info"
    return Fault(
        severity, cells, f"{anatomy.describe(cells)} is in hidden rows or columns, {use}.", cause="hidden lines"
    )


def are_details_folded_away(anatomy: Anatomy, hidden: list[Key], total: Key) -> bool:
    """Reported figures, or all the parts of a subtotal: nothing on show fails to add up."""
    is_reported = all(anatomy.roles.of(key) is Role.HISTORY for key in hidden)
    return is_reported or all(is_hidden(anatomy, part) for part in anatomy.graph.precedents(total))


def holds_an_amount(anatomy: Anatomy, cells: list[Key]) -> bool:
    """False for helper rows, whose dates, counters and column numbers only steer lookups or hold nothing."""
    amounts = (key for key in cells[:_MOST_LISTED] if anatomy.number(key) and anatomy.roles.of(key) is not Role.HEADER)
    readers = {anatomy.shape_of.get(one) for one in shown_readers(anatomy, amounts)}
    return any(shape and shape.functions.isdisjoint(_LOOKUPS) for shape in readers)


def _blanked(anatomy: Anatomy, sheet: Sheet) -> Iterator[Fault]:
    """Typed figures that count, but whose number format shows nothing."""
    one_of_each = {cell.style: position for position, cell in sheet.cells.items()}
    blank = {style for style, at in one_of_each.items() if anatomy.labels.number_format((sheet.name, *at)) in _BLANK}
    keys = ((sheet.name, *at) for at, cell in sheet.cells.items() if cell.style in blank and cell.value)
    cells = [key for key in keys if anatomy.is_typed_number(key) and anatomy.graph.is_read(key)]
    if cells and (readers := shown_readers(anatomy, cells)):
        message = f"{anatomy.describe(cells)} holds {anatomy.content(cells[0])}, which its number format hides"
        yield Fault("warning", cells, f"{message}, and feeds {anatomy.describe(readers[0])}.")
