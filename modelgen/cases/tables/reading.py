"""Reading a table of cases: delimited text, a workbook or a DataFrame."""

import os
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from modelgen import limits
from modelgen.cases.numbers import DecimalMark, Notation, marks_shown
from modelgen.cases.tables.cells import as_carried, as_name
from modelgen.cases.tables.columns import ColumnReader, ColumnValues
from modelgen.cases.tables.delimited import text_grid
from modelgen.cases.tables.grid import HEADER_WITHIN, Body, Grid, GridLine, Unusable, require_within_limit
from modelgen.cases.tables.headers import NAME, Headers, TableColumn, find_header, header_key, read_header
from modelgen.cases.tables.notes import BASE_NAME, LABELLED_NOTE, rows_to_skip
from modelgen.cases.tables.stated_units import refuse_stray_units
from modelgen.cases.tables.turning import column_of_labels, turned
from modelgen.cases.text import decode, quoted
from modelgen.errors import ModelgenError, listed
from modelgen.files import read_bytes
from modelgen.language.inputs import Yearly

if TYPE_CHECKING:
    from pandas import DataFrame

TableSource: TypeAlias = "str | os.PathLike[str] | DataFrame"

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MARKS: dict[str | None, DecimalMark | None] = {None: None, ".": ".", ",": ",", "point": ".", "comma": ","}
_NAMING_HEADER = re.compile(r"(?:case|scenario|site|project|plant|option)(?:name)?")
_ANY_POINT, _ROUND_THOUSANDS = re.compile(r"\."), re.compile(r"\.\d00")
_MOST_LINES_QUOTED = 5


class TableOptions(NamedTuple):
    """`carry` names the columns to keep that are no input, or holds "*" for all. The rest settle doubts."""

    carry: Collection[str] = ()
    sheet: str | None = None
    decimal_mark: str | None = None
    encoding: str | None = None


class CaseTable(NamedTuple):
    """A table's cases, by column. A row with no name has "". Each of `problems` names its place and rules a row out."""

    names: list[str]
    values: dict[str, ColumnValues]
    carried: dict[str, list[object]]
    problems: dict[int, str]
    warnings: list[str]
    place_of: Callable[[int], str]


def read_table(source: TableSource, headers: Headers, options: TableOptions) -> CaseTable:
    if options.decimal_mark not in _MARKS:
        raise ModelgenError(f'The decimal mark is {quoted(str(options.decimal_mark))}. It must be "." or ",".')
    grid, header, titles = _find_table(_open(source, headers, options), headers)
    body = grid.body_under(header)
    require_within_limit(body.size, grid.place)
    columns, warnings = read_header(grid, header, body, headers, options.carry)
    names_at = _position_of_names(columns, options.carry)
    body, names, skipped = _cases_among(grid, body, columns, names_at, titles)
    problems = _misshapen_rows(grid, header, body, columns)
    values = _read_values(grid, body, columns, headers, _MARKS[options.decimal_mark], problems)
    carried = {column.header: _as_carried(body.columns[at]) for at, column in columns.items() if not column.name}
    line_numbers = body.line_numbers

    def place_of(row: int) -> str:
        return grid.place_of(line_numbers[row])

    if LABELLED_NOTE.match(names[-1]):
        cause = f"{quoted(names[-1])} looks like a summary or a note, not a case. Delete or rename the row."
        problems.setdefault(body.size - 1, f"{place_of(body.size - 1)}: {cause}")
    for row, cell in enumerate(body.columns[names_at] if names_at and grid.is_sheet else ()):
        if isinstance(cell, Unusable):
            problems.setdefault(row, f"{grid.place_of(line_numbers[row], names_at)}, {NAME}: {cell.cause}")
    unset = body.empty_in(at for at, column in columns.items() if column.is_input)
    if idle := [body.line(row) for row in unset if row not in problems and not BASE_NAME.search(names[row])]:
        skipped.append(f"{_quoted_lines(grid, idle)}: no input is set, so the figures and rank are the case's own.")
    return CaseTable(names, values, carried, problems, warnings + skipped, place_of)


def _open(source: TableSource, headers: Headers, options: TableOptions) -> Grid:
    if not isinstance(source, str | os.PathLike):
        from modelgen.cases.tables.frames import frame_grid

        return frame_grid(source)
    path = Path(source)
    data = read_bytes(path, limits.MAX_UNPACKED_BYTES)
    if data.startswith(_WORKBOOK_SIGNATURES):
        from modelgen.cases.tables.sheets import sheet_grid

        return sheet_grid(path, options.sheet, headers.likeness)
    if options.sheet is not None:
        raise ModelgenError(f"{path} is a text file, so it has no sheet {quoted(options.sheet)}. Leave the sheet out.")
    return text_grid(decode(data, str(path), options.encoding), str(path), headers.likeness)


def _find_table(grid: Grid, headers: Headers) -> tuple[Grid, GridLine, list[GridLine]]:
    """The grid with a case on each line, its header, and the lines of the file that stand outside the table."""
    top = list(islice(grid.lines(), HEADER_WITHIN))
    if not top:
        raise ModelgenError(f"{grid.place} is empty. Write a header, and a row for each case.")
    if labels_at := column_of_labels(top, headers):
        grid, titles = turned(grid, labels_at, headers)
        return grid, next(grid.lines()), titles
    header = find_header(grid, top, headers)
    return grid, header, top[: top.index(header)]


def _cases_among(
    grid: Grid, body: Body, columns: Mapping[int, TableColumn], names_at: int | None, titles: list[GridLine]
) -> tuple[Body, list[str], list[str]]:
    """The rows that are cases, their names, and warnings that name the rest."""
    labels_at = names_at or min(body.columns)
    is_labelled = labels_at not in columns or not columns[labels_at].is_input
    labels = _as_names(body.columns[labels_at]) if is_labelled else [""] * body.size
    skipped = rows_to_skip(body, columns, labels)
    lines = {kind: [body.line(row) for row in rows] for kind, rows in skipped._asdict().items()}
    aside = body.empty_in(columns) if grid.is_sheet else ()  # A note off to the side is not a case.
    cases = body.without(gone := {*aside, *(row for rows in skipped for row in rows)})
    names = [label for row, label in enumerate(labels) if row not in gone] if gone else labels
    lone = [body.line(row) for row in body.empty_in(at for at in columns if columns[at].is_input)]
    refuse_stray_units(grid, lines["units"], titles, [*lines["notes"], *lone], cases, columns)
    if not cases.size:
        raise ModelgenError(f"{grid.place} has a header and no rows. Add a row for each case.")
    passed_over = [
        (grid, lines["totals"], "skipped as a total. If it is a case, give it another name."),
        (grid, lines["headings"], "skipped as a heading, since no input is set."),
        (grid._replace(is_turned=False), titles, "skipped as a title. Nothing that it says is applied."),
        (grid, lines["units"], "skipped as a row of units, which are the inputs' own."),
        (grid, lines["notes"], "skipped as a note. Nothing that it says is applied."),
    ]
    warnings = [f"{_quoted_lines(within, found)}: {what}" for within, found, what in passed_over if found]
    return cases, names if names_at else [""] * cases.size, warnings


def _quoted_lines(grid: Grid, lines: Sequence[GridLine]) -> str:
    """Such as: sites.csv, line 2 ("Gujarat") and line 4 ("Tamil Nadu")."""

    def shown(line: GridLine) -> str:
        texts = [cell.strip() for cell in line.cells.values() if isinstance(cell, str) and not cell[:1].isdigit()]
        place = grid.place_of(line.number).removeprefix(f"{grid.place}, ")
        return f"{place} ({quoted(' '.join(texts))})" if texts else place

    more = [f"{len(lines) - _MOST_LINES_QUOTED:,} more"] * (len(lines) > _MOST_LINES_QUOTED)
    return f"{grid.place}, {listed([*map(shown, lines[:_MOST_LINES_QUOTED]), *more])}"


def _misshapen_rows(grid: Grid, header: GridLine, body: Body, columns: Mapping[int, TableColumn]) -> dict[int, str]:
    """The rows with an open quotation mark, or with more cells than the header."""
    known = columns.keys() | ({1} if 1 not in columns and _counts_rows(body.columns[1]) else set())
    headless = body.columns.keys() - known
    suspects = set(range(body.size)).difference(body.empty_in(headless)) if headless else set()
    irregular = (
        [row for row, number in enumerate(body.line_numbers) if number in body.irregular] if body.irregular else []
    )
    lines = {row: body.line(row) for row in sorted(suspects.union(irregular))}
    # If every line ends in a comma, that is the table's way.
    width = max(header.width, min(line.width for line in lines.values()) if len(lines) == body.size else 0)
    return {row: problem for row, line in lines.items() if (problem := _shape_problem(grid, line, known, width))}


def _counts_rows(cells: Any) -> bool:
    """Whether a column only numbers the rows, as pandas writes it."""
    return any(all(as_name(cell) == str(count) for count, cell in enumerate(cells, start)) for start in (0, 1))


def _shape_problem(grid: Grid, line: GridLine, known: set[int], width: int) -> str | None:
    if line.problem:
        return f"{grid.place_of(line.number)}: {line.problem}"
    is_split_by_commas = grid.delimiter == ","
    if headless := line.cells.keys() - known:
        fix = "Put quotes around a value that holds commas, or head" if is_split_by_commas else "Delete it, or head"
        cause = f"{quoted(as_name(line.cells[min(headless)]))} is in a column with no header. {fix} the column."
        return f"{grid.place_of(line.number, min(headless))}: {cause}"
    if is_split_by_commas and line.width > width:
        return (
            f"{grid.place_of(line.number)}: it has {line.width} cells where the table has {width}. "
            "Put quotes around a value that holds commas, or take out the extra comma."
        )
    return None


def _read_values(
    grid: Grid,
    body: Body,
    columns: Mapping[int, TableColumn],
    headers: Headers,
    stated: DecimalMark | None,
    problems: dict[int, str],
) -> dict[str, ColumnValues]:
    """Each input's values. A row's first problem is added to `problems`."""
    names = {at: column.name for at, column in columns.items() if column.name and column.is_input}
    readers = {at: ColumnReader(body.columns[at], columns[at], headers) for at in names}
    texts = (text for reader in readers.values() for text in reader.texts_that_show_a_mark(grid.delimiter != ";"))
    shown = [stated] if stated else list(marks_shown(texts))
    notation = Notation(shown[0] if len(shown) == 1 else None, is_stated=stated is not None)
    doubted = None if notation.mark else _doubted_points(grid, uses_both_marks=len(shown) > 1)

    def place_of(at: int, row: int) -> str:
        return f"{grid.place_of(body.line_numbers[row], at)}, {names[at]}"

    parts: dict[str, dict[int, ColumnValues]] = {name: {} for name in names.values()}
    for at, reader in readers.items():
        parts[names[at]][at], found = reader.read(notation, doubted, partial(place_of, at))
        problems |= found | problems
    values = {}
    for name, by_position in parts.items():
        positions = sorted(by_position, key=lambda at: columns[at].item or 0)
        values[name] = by_position[positions[0]]
        if len(positions) > 1:
            if not isinstance(headers.inputs[name], Yearly):
                raise ModelgenError(f'{grid.place}: {name} is one value, not a list. Give it one column, "{name}".')
            values[name] = ColumnValues(np.vstack([by_position[at].numbers for at in positions]), {})
            for row, item in _gaps([by_position[at] for at in positions]):
                cause = f"each cell up to {name}[{item}] must hold one number. Write 0 in those that are empty."
                problems.setdefault(row, f"{place_of(positions[item], row)}: {cause}")
    return values


def _doubted_points(grid: Grid, *, uses_both_marks: bool) -> re.Pattern[str] | None:
    """Semicolons come from where 2.345 is a whole number. Elsewhere only the likes of 215.000 raise the doubt."""
    if uses_both_marks or grid.delimiter == ";":
        return _ANY_POINT
    return None if grid.delimiter == "," else _ROUND_THOUSANDS


def _gaps(items: Sequence[ColumnValues]) -> Iterator[tuple[int, int]]:
    """The row and the item of each numbered cell that holds a list, or that follows an empty one."""
    for item, column in enumerate(items):
        yield from ((row, item) for row in column.others)
        yield from ((row, item) for row in np.flatnonzero(column.filled & ~items[item - 1].filled).tolist() if item)


def _position_of_names(columns: Mapping[int, TableColumn], carry: Collection[str]) -> int | None:
    """The column headed "name", or else one such as "Site" that was not asked to be carried."""
    named = [at for at, column in columns.items() if column.name == NAME]
    naming = [at for at, each in columns.items() if not each.name and _NAMING_HEADER.fullmatch(header_key(each.header))]
    return next(iter(named if carry else named or naming), None)


def _as_names(cells: Any) -> list[str]:
    try:
        return list(map(str.strip, cells))
    except TypeError:
        return list(map(as_name, cells))


def _as_carried(cells: Any) -> list[object]:
    return list(map(as_carried, cells.tolist() if isinstance(cells, np.ndarray) else cells))
