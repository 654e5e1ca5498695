"""An .xls, .xlsb or .ods file as an .xlsx.

LibreOffice translates the formulas, but recalculates as it goes, which would hide a stale value and pass its own faults
off as the workbook's. So the saved values are read from the file itself, by calamine.
"""

import io
from collections.abc import Mapping
from datetime import date, time, timedelta
from math import isclose
from typing import Any, NamedTuple

from modelgen import limits
from modelgen.errors import ModelgenError
from modelgen.geometry import Position, cover
from modelgen.reader.addresses import Area, Key, address
from modelgen.reader.book import ERROR_CODES, Book, Cell, CellError, Sheet, Value
from modelgen.reader.editing import Element, SheetEditor, add_child, to_xml, write_saved
from modelgen.reader.formats import ENCRYPTED, has_xls_password
from modelgen.reader.office import convert_to_xlsx
from modelgen.reader.package import Package
from modelgen.reader.sheet_xml import serial_date
from modelgen.reader.tokens import LOST, function_name, tokenize
from modelgen.worker import Worker, WorkerError

_A_SECOND = 1 / 86_400


def as_xlsx(data: bytes, kind: str, name: str) -> bytes:
    [converted] = convert_to_xlsx([data], kind, recalculate=False, purpose=f"Reading {name}")
    if converted is not None:
        return converted
    if has_xls_password(data):
        raise ModelgenError(f"{name} {ENCRYPTED}")
    raise ModelgenError(f"{name} is truncated or damaged: LibreOffice can't open it. Get another copy.")


def with_own_values(book: Book, original: bytes) -> bytes:
    """The converted file with the original's saved values, and its data tables as Excel writes them."""
    own, package, parts = _own_values(book, original), Package(book.data), {}
    for sheet in book.sheets.values():
        editor, tables = SheetEditor(package, sheet), _data_tables(sheet)
        in_tables = {position for area in tables for position in sheet.filled(area)}
        # LibreOffice saves a data table with zeros, and works it out on opening.
        is_filled_in = any(own.get((sheet.name, *position)) for position in in_tables)
        for position, element in editor.cells():
            key = sheet.name, *position
            if key in own and (is_filled_in or position not in in_tables):
                _restore(element, sheet.cells[position], _as_value(own[key], sheet.value(*position), book))
            if position in in_tables:
                element.remove(element.findall("{*}f")[0])
        for area, settings in tables.items():
            first = editor.cell(area.top, area.left)
            first.insert(0, add_child(first, "f", t="dataTable", ref=area.address, **settings))
        parts[sheet.part] = to_xml(editor.root)
    return package.with_parts(parts)


def _own_values(book: Book, original: bytes) -> dict[Key, Any]:
    """Read in a worker, because calamine lays each sheet out as a full grid, however sparse it is."""
    calculated = {
        sheet.name: [at for at, cell in sheet.cells.items() if cell.formula]
        + [at for area in sheet.arrays.values() for at in sheet.filled(area)]
        for sheet in book.sheets.values()
    }
    worker = Worker(limits.MAX_RECALCULATION_BYTES)
    try:
        return worker.call(_read_cells, original, calculated, seconds=limits.MAX_RECALCULATION_SECONDS)
    except WorkerError:
        # With no saved value, a cell is unchecked. With LibreOffice's, it would seem to match.
        return {(title, *position): "" for title, positions in calculated.items() for position in positions}
    finally:
        worker.close()


def _read_cells(data: bytes, wanted: Mapping[str, list[Position]]) -> dict[Key, Any]:
    from python_calamine import CalamineWorkbook

    workbook, values = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
    for title, positions in wanted.items():
        is_there = positions and title in workbook.sheet_names
        grid = workbook.get_sheet_by_name(title).to_python(skip_empty_area=False) if is_there else []
        for row, column in positions:
            is_inside = row <= len(grid) and column <= len(grid[0])
            values[title, row, column] = grid[row - 1][column - 1] if is_inside else ""
    return values


def _as_value(own: Any, converted: Value, book: Book) -> Value:
    """calamine gives "" for an error value and for none, and rounds dates. There the converted value may serve."""
    if isinstance(own, date | time | timedelta):
        from_1904 = book.counts_from_1904
        days = own / timedelta(days=1) if isinstance(own, timedelta) else serial_date(own.isoformat(), from_1904)
        # Before March 1900, programs differ by a day.
        is_same = isinstance(converted, float) and isclose(days, converted, abs_tol=_A_SECOND if days > 61 else 2)
        return converted if is_same else days
    if not isinstance(own, str):
        return own if isinstance(own, bool) else float(own)
    if isinstance(converted, str) and own.split() == converted.split():
        return converted
    if isinstance(converted, CellError) and (not own or own.startswith(("#", "Err:"))):
        return converted
    return CellError(own) if own in ERROR_CODES else own or None


def _restore(element: Element, converted: Cell, saved: Value) -> None:
    write_saved(element, saved)
    if converted.formula and "#NAME?" in converted.formula and not isinstance(saved, CellError):
        texts = (f"{LOST}()" if token.text == "#NAME?" else token.text for token in tokenize(converted.formula))
        element.findall("{*}f")[0].text = "".join(texts)


class _Trial(NamedTuple):
    """LibreOffice writes each cell of a data table as TABLE(result, input, value), with two more for a second input."""

    result: Position
    values_by_input: dict[Position, Position]


def _data_tables(sheet: Sheet) -> dict[Area, dict[str, str]]:
    """Each table that is laid out as Excel's are, with the attributes of its formula."""
    groups: dict[object, dict[Position, _Trial]] = {}
    for at, cell in sorted(sheet.cells.items()):
        if cell.formula and (trial := _trial(cell.formula)):
            groups.setdefault(tuple(trial.values_by_input), {})[at] = trial
    tables = {}
    for trials in groups.values():
        for area in (Area(sheet.name, *edges) for edges in cover(trials)):
            first, *others = (_settings(area, at, trials[at]) for at in sheet.filled(area))
            if first and all(other == first for other in others):
                tables[area] = first
    return tables


def _trial(formula: str) -> _Trial | None:
    if function_name(formula.partition("(")[0]) not in ("TABLE", "MULTIPLE.OPERATIONS"):
        return None
    tokens = tokenize(formula)
    cells = [(one.top, one.left) for *_, one in tokens if one and one.is_cell and one.sheet is None]
    if len(cells) not in (3, 5) or len(tokens) != 2 * len(cells) + 1:
        return None
    return _Trial(cells[0], dict(zip(cells[1::2], cells[2::2], strict=True)))


def _settings(area: Area, at: Position, trial: _Trial) -> dict[str, str] | None:
    above, beside = (area.top - 1, at[1]), (at[0], area.left - 1)
    inputs = {value: address(*cell) for cell, value in trial.values_by_input.items()}
    if set(inputs) == {above, beside} and trial.result == (area.top - 1, area.left - 1):
        return {"dt2D": "1", "dtr": "1", "r1": inputs[above], "r2": inputs[beside]}
    if set(inputs) == {beside} and trial.result == above:
        return {"dtr": "0", "r1": inputs[beside]}
    if set(inputs) == {above} and trial.result == beside:
        return {"dtr": "1", "r1": inputs[above]}
    return None
