"""A table's cells from a workbook, as the sheet shows them."""

import operator
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from modelgen.cases.measures import heading_unit
from modelgen.cases.tables.cells import digits_of
from modelgen.cases.tables.grid import (
    HEADER_WITHIN,
    Formatted,
    Grid,
    GridLine,
    Measured,
    Unusable,
    grid_of_lines,
    is_blank,
)
from modelgen.cases.text import quoted
from modelgen.errors import ModelgenError, did_you_mean
from modelgen.reader import Book, Cell, CellError, Sheet, open_workbook, quote_sheet
from modelgen.reader.package import Package, is_on
from modelgen.reader.recalc import load_engine

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])+')
_CONDITION = re.compile(r"\[([<>]=?|=) *(-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
_DIVIDING_COMMAS = re.compile(r"(?<=[#0?]),+(?![,#0?])")
_FALSE_POINT = re.compile(r'(?<=[#0?])(?:\\\.|"\.")([#0?]+)')
_NO_RESULT = "its formula has no saved result and can't be calculated here. Open the workbook in Excel and save it."

Display = Callable[[float], object]


def sheet_grid(path: Path, wanted: str | None, likeness: Callable[[GridLine], tuple[int, int]]) -> Grid:
    book = open_workbook(path)
    sheet = _only_table(book, likeness) if wanted is None else _named(book, wanted)
    _calculate_unsaved(book, sheet)
    _fill_merged(sheet)
    displays = _displays(book)
    return grid_of_lines(f"{path}, {quote_sheet(sheet.name)}", lambda: _lines(book, sheet, displays), is_sheet=True)


def _named(book: Book, wanted: str) -> Sheet:
    for name, sheet in book.sheets.items():
        if name.casefold() == wanted.casefold():
            return sheet
    hint = did_you_mean(wanted, book.sheets) or f" It has {', '.join(map(quoted, book.sheets))}."
    raise ModelgenError(f"{book.name} has no sheet {quoted(wanted)}.{hint}")


def _only_table(book: Book, likeness: Callable[[GridLine], tuple[int, int]]) -> Sheet:
    """The visible sheet that has a header. A lone known word on a sheet of notes is not one."""
    matches = {
        sheet: max((likeness(line)[0] for line in islice(_lines(book, sheet, {}), HEADER_WITHIN)), default=0)
        for sheet in book.sheets.values()
        if sheet.state == "visible" and sheet.cells
    }
    if not matches:
        raise ModelgenError(f"{book.name} is empty. Write a header, and a row for each case.")
    best = max(matches.values())
    tables = [sheet for sheet, count in matches.items() if count >= min(best, 2)]
    if best and len(tables) > 1:
        names = ", ".join(quoted(sheet.name) for sheet in tables)
        raise ModelgenError(f"{book.name} has a table on each of {names}. Name the sheet to read (--sheet).")
    return tables[0]


def _calculate_unsaved(book: Book, sheet: Sheet) -> None:
    """Libraries that write workbooks save a formula with no result, or with 0 in its place."""
    saved = {position: cell.value for position, cell in sheet.cells.items() if cell.formula is not None}
    doubts_zero = is_on(book.calculation.get("fullCalcOnLoad")) or not any(saved.values())
    unsaved = [(sheet.name, *at) for at, value in saved.items() if value is None or (doubts_zero and value == 0)]
    if not unsaved:
        return
    results = {}
    with suppress(ModelgenError):
        results = dict(next(load_engine("formulon").recalculate(book, only=unsaved)).cells)
    for key in unsaved:
        sheet.cells[key[1:]] = sheet.cells[key[1:]]._replace(value=results.get(key))


def _fill_merged(sheet: Sheet) -> None:
    """A cell merged down several rows holds for each of them."""
    for area in sheet.merged:
        if area.height > 1 and (cell := sheet.cells.get((area.top, area.left))):
            for row in range(area.top + 1, min(area.bottom, area.top + len(sheet.rows)) + 1):
                if row in sheet.rows and area.left not in sheet.rows[row]:
                    sheet.cells[row, area.left] = cell
                    sheet.rows[row].append(area.left)


def _lines(book: Book, sheet: Sheet, displays: dict[int, Display]) -> Iterator[GridLine]:
    totals = {table.area.bottom for table in book.tables if table.total_rows and table.area.sheet == sheet.name}
    for row, columns in sheet.rows.items():
        contents = ((column, _content(sheet.cells[row, column], displays)) for column in sorted(columns))
        if row not in totals and (cells := {column: value for column, value in contents if not is_blank(value)}):
            yield GridLine(row, cells)


def _content(cell: Cell, displays: dict[int, Display]) -> object:
    if cell.value is None:
        return Unusable(f"={cell.formula}", _NO_RESULT)
    if isinstance(cell.value, CellError):
        return Unusable(cell.value.code, f"it holds the error {cell.value.code}. Mend its formula, or type the value.")
    if isinstance(cell.value, float) and cell.style in displays:
        with suppress(OverflowError, ValueError):
            return displays[cell.style](cell.value)
    return cell.value


def _displays(book: Book) -> dict[int, Display]:
    """For each style whose number format changes what a number means, the value as it is shown."""
    package = Package(book.data)
    is_1904 = any(is_on(entry.get("date1904")) for entry in package.tree(book.part).iterfind("workbookPr"))
    displays = {}
    for part in package.linked(book.part, "styles"):
        styles = package.tree(part)
        codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
        codes |= {entry.get("numFmtId", ""): entry.get("formatCode", "") for entry in styles.iterfind("numFmts/numFmt")}
        for style, entry in enumerate(styles.iterfind("cellXfs/xf")):
            if display := _display(codes.get(entry.get("numFmtId", ""), ""), is_1904):
                displays[style] = display
    return displays


def _display(code: str, is_1904: bool) -> Display | None:
    sections = _SECTION.findall(code) or [""]
    if not _CONDITION.search(sections[0]):
        return _section_display(sections[0], is_1904)
    choices = [(_CONDITION.search(section), _section_display(section, is_1904)) for section in sections]

    def by_size(value: float) -> object:
        met = (display for test, display in choices if not test or _COMPARISONS[test[1]](value, float(test[2])))
        return (next(met, None) or float)(value)

    return by_size


def _section_display(section: str, is_1904: bool) -> Display | None:
    pattern = _LITERAL.sub("", section)
    words = "".join(text or escaped for text, escaped in _LITERAL.findall(section)).strip(" \u00a0.,'+-")
    if "%" in pattern:
        return lambda value: Formatted(f"{digits_of(value, 2)}%")
    if is_date_format(pattern):
        return lambda value: from_excel(value, MAC_EPOCH if is_1904 else WINDOWS_EPOCH)
    if re.fullmatch("00+", section):
        return lambda value: Formatted(f"{value:0{len(section)}.0f}") if value.is_integer() else value
    # 0.0" Cr" only labels the number, so the scale is still to be applied; 0.0,,"m" has divided it for show.
    labelled = unit.power if (unit := heading_unit(words, "")) else 0
    hidden = 3 * len("".join(_DIVIDING_COMMAS.findall(pattern)))
    if point := _FALSE_POINT.search(section):  # Commas divide only by thousands, so crores take a point that is text.
        hidden = labelled or (hidden and hidden + len(point[1]))
    if labelled and not hidden:
        return lambda value: Formatted(f"{digits_of(value)} {words}")
    if hidden or re.search(r"[^\W\d]|¢", words):
        return lambda value: Measured(value, words, hidden)
    return None
