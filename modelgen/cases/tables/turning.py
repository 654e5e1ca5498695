"""A table with a case in each column and an input on each line, turned so that it reads like any other."""

from itertools import islice

from modelgen.cases.tables.cells import as_name, is_figure
from modelgen.cases.tables.grid import Grid, GridLine, grid_of_lines
from modelgen.cases.tables.headers import NAME, REMARKS, Headers
from modelgen.cases.tables.notes import UNITS_LABEL
from modelgen.errors import ModelgenError

# No model has so many inputs, so a longer file is not of this kind.
_MOST_LINES = 5_000


def has_cases_in_columns(top: list[GridLine], headers: Headers) -> bool:
    """Whether inputs are named down one column, with values beside them, and no line names two or heads a column."""
    named = [(at, line) for line in top for at, cell in line.cells.items() if headers.names_an_input(cell)]
    if len({at for at, _ in named}) != 1:
        return False
    beside = [[cell for other, cell in line.cells.items() if other > at] for at, line in named]
    heads_a_column = any(headers.likeness(line)[0] > 1 for _, line in named)
    return not heads_a_column and any(beside) and (len(named) > 1 or all(map(is_figure, beside[0][-1:])))


def turned(grid: Grid, headers: Headers) -> tuple[Grid, list[GridLine]]:
    """The turned grid, and the lines that are no part of it: titles, headings of sections, and footnotes."""
    lines = list(islice(grid.lines(), _MOST_LINES + 1))
    if len(lines) > _MOST_LINES:
        raise ModelgenError(f"{grid.place} names inputs down a column for too many lines. Give each case a row.")
    first, labels_at = next(
        (index, at) for index, line in enumerate(lines) for at in line.cells if headers.names_an_input(line.cells[at])
    )
    has_values = [max(line.cells) > labels_at for line in lines]
    above = [line for line, has in zip(lines[:first], has_values, strict=False) if has]
    is_named = any((column := headers.match(line.cells.get(labels_at))) and column.name == NAME for line in lines)
    heads = next((line for line in above if headers.match(line.cells.get(labels_at))), above[-1] if above else None)
    rows = [line for line, has in zip(lines[first:], has_values[first:], strict=True) if has]
    for line in rows:
        if line.problem:
            raise ModelgenError(f"{grid.place_of(line.number)}: {line.problem}")
    titles = {at: as_name(cell) for at, cell in heads.cells.items() if at > labels_at} if heads else {}
    units_at = next((at for at, title in titles.items() if UNITS_LABEL.fullmatch(title)), 0)
    labels: dict[int, object] = {
        line.number: _label(line, labels_at, units_at) for line in rows if labels_at in line.cells
    }
    cases_at = sorted({at for line in rows for at in line.cells if at > labels_at} | titles.keys())
    if heads and (not is_named or headers.match(heads.cells.get(labels_at))):
        labels, rows = {heads.number: NAME, **labels}, [heads, *rows]
    columns = [
        GridLine(at, {line.number: line.cells[at] for line in rows if at in line.cells})
        for at in cases_at
        if at != units_at and not REMARKS.fullmatch(titles.get(at, ""))
    ]
    result = [GridLine(labels_at, labels), *(column for column in columns if column.cells)]
    details = {"delimiter": grid.delimiter, "is_sheet": grid.is_sheet, "is_turned": True}
    numbers = {line.number for line in (*rows, *filter(None, [heads]))}
    return grid_of_lines(grid.place, lambda: iter(result), **details), [x for x in lines if x.number not in numbers]


def _label(line: GridLine, labels_at: int, units_at: int) -> str:
    label, unit = as_name(line.cells[labels_at]), as_name(line.cells.get(units_at)).strip("-–()[] ")
    return f"{label} ({unit})" if unit else label
