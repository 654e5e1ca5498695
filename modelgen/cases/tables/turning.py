"""A table with a case in each column and an input on each line, turned so that it reads like any other."""

from itertools import islice

from modelgen.cases.tables.cells import as_name, is_figure
from modelgen.cases.tables.grid import Grid, GridLine, grid_of_lines
from modelgen.cases.tables.headers import NAME, REMARKS, Headers
from modelgen.cases.tables.notes import UNITS_LABEL
from modelgen.errors import ModelgenError

# No model has so many inputs, so a longer file is not of this kind.
_MOST_LINES = 5_000


def column_of_labels(top: list[GridLine], headers: Headers) -> int | None:
    """The one column in which inputs are named, if their values stand beside them and not below."""
    named = [(at, line) for line in top for at, cell in line.cells.items() if headers.names_an_input(cell)]
    if len({at for at, _ in named}) != 1 or any(headers.likeness(line)[0] > 1 for _, line in named):
        return None
    beside = [cell for at, line in named for other, cell in line.cells.items() if other > at]
    return named[0][0] if beside and (len(named) > 1 or is_figure(beside[-1])) else None


def turned(grid: Grid, labels_at: int, headers: Headers) -> tuple[Grid, list[GridLine]]:
    """The turned grid, and the lines that are no part of it: titles, headings of sections, and footnotes."""
    lines = list(islice(grid.lines(), _MOST_LINES + 1))
    if len(lines) > _MOST_LINES:
        raise ModelgenError(f"{grid.place} names inputs down a column for too many lines. Give each case a row.")
    rows = [line for line in lines if max(line.cells) > labels_at]
    if misquoted := next((line for line in rows if line.problem), None):
        raise ModelgenError(f"{grid.place_of(misquoted.number)}: {misquoted.problem}")
    heads = _line_of_names(rows, labels_at, headers)
    if heads and not any(headers.names_an_input(line.cells.get(labels_at)) for line in rows[: rows.index(heads)]):
        rows = rows[rows.index(heads) :]
    titles = {at: as_name(cell) for at, cell in heads.cells.items()} if heads else {}
    units_at = next((at for at, title in titles.items() if UNITS_LABEL.fullmatch(title)), 0)
    labels = {line.number: NAME if line is heads else _label(line, labels_at, units_at) for line in rows}
    result = [GridLine(labels_at, {number: label for number, label in labels.items() if label})]
    for at in sorted({at for line in rows for at in line.cells if at > labels_at} - {units_at}):
        if not REMARKS.fullmatch(titles.get(at, "")):
            result.append(GridLine(at, {line.number: line.cells[at] for line in rows if at in line.cells}))
    details = {"delimiter": grid.delimiter, "is_sheet": grid.is_sheet, "is_turned": True}
    outside = [line for line in lines if line.number not in labels]
    return grid_of_lines(grid.place, lambda: iter(result), **details), outside


def _line_of_names(rows: list[GridLine], labels_at: int, headers: Headers) -> GridLine | None:
    """The line labelled "name", or else the first of the widest lines above the inputs."""
    labels = [as_name(line.cells.get(labels_at)) for line in rows]
    for line, label in zip(rows, labels, strict=True):
        if NAME in headers.names_of(label):
            return line
    first = next(at for at, label in enumerate(labels) if headers.names_an_input(label) or headers.resembled_by(label))
    return max(rows[:first], key=lambda line: max(line.cells), default=None)


def _label(line: GridLine, labels_at: int, units_at: int) -> str:
    label, unit = as_name(line.cells.get(labels_at)), as_name(line.cells.get(units_at)).strip("-–()[] ")
    return f"{label} ({unit})" if label and unit else label
