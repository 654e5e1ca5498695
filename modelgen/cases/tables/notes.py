"""The lines of a table that are not cases: titles, a row of units, and footnotes."""

import re
from collections.abc import Iterator, Mapping
from itertools import takewhile

from modelgen.cases.measures import MONEY, is_unit, kind_of, power_of, scale_within, split_unit, units_stated
from modelgen.cases.numbers import quoted, read_unit, unit_of
from modelgen.cases.tables.cells import has_scale
from modelgen.cases.tables.grid import HEADER_WITHIN, Grid, Line
from modelgen.cases.tables.headers import NAME, Column
from modelgen.errors import ModelgenError

_LONGEST = 400
_LABEL = r"(?:(?:data )?sources?|(?:foot)?notes?|n\.?b\.?|remarks?|quellen?|anmerkung(?:en)?|hinweise?|stand)"
LABELLED_NOTE = re.compile(rf"{_LABEL} *\d? *(?::|[-–] )", re.IGNORECASE)
_NOTE = re.compile(rf"[*†‡©]|# |{_LABEL}$|(?:prepared|compiled|generated|updated|as) (?:by|on|of|at)\b", re.IGNORECASE)
_UNITS_LABEL = re.compile(r"\W*(?:units?|uom|einheit(?:en)?)\W*", re.IGNORECASE)


def cases_among(grid: Grid, titles: list[Line], lines: list[Line], columns: Mapping[int, Column]) -> list[Line]:
    """The lines under the header that are cases. A unit in any other would be passed over, so it is refused."""
    inputs = {at: column for at, column in columns.items() if column.name not in (None, NAME)}
    opening = list(takewhile(lambda line: not _holds_figure(line, inputs), lines[:HEADER_WITHIN]))
    units_rows = [line for line in opening if _is_units_row(line, inputs)]
    lines = [line for line in opening if line not in units_rows] + lines[len(opening) :]
    first_note = _start_of_footnotes(lines, inputs)
    cases = [line for line in lines[:first_note] if len(line.cells) > 1 or not _is_note(line)]
    remarks = [*titles, *(line for line in lines[:first_note] if len(line.cells) == 1), *lines[first_note:]]
    for line, text, at in _stray_units(titles, units_rows, remarks, inputs):
        if not all(has_scale(case.cells[at]) for case in cases if at in case.cells):
            raise ModelgenError(
                f"{grid.place_of(line.number)}: {quoted(text)} gives a unit outside the header, so "
                f"{quoted(inputs[at].header)} could be misread. Put each column's unit in its header, as in "
                '"Capex (Cr)" or "Energy (kWh)". Only a scale is converted.'
            )
    return cases


def _stray_units(
    titles: list[Line], units_rows: list[Line], remarks: list[Line], columns: Mapping[int, Column]
) -> Iterator[tuple[Line, str, int]]:
    """Each text that gives a column another unit or scale than its input's, with that column."""
    for line in [*titles, *units_rows]:
        for at, text in _texts(line).items():
            is_stated = text.strip("-– ") if line in units_rows else is_unit(text)
            if is_stated and at in columns and not _fits(text, columns[at]):
                yield line, text, at
    unscaled = {at: column.own_unit for at, column in columns.items() if not column.unit}
    for line in remarks:
        for position, text in _texts(line).items():
            if len(line.cells) == 1 or position not in columns or not _fits(text, columns[position]):
                for unit in units_stated(text):
                    yield from ((line, text, at) for at, own in unscaled.items() if _bears_on(unit, own))


def _fits(unit: str, column: Column) -> bool:
    """Whether a unit says no more than the column's input and header do."""
    scale = scale_within(unit, column.own_unit)
    return scale is not None and power_of(scale) in (0, power_of(column.unit))


def _bears_on(unit: str, own: str) -> bool:
    if kind_of(unit) != "amount":
        return kind_of(unit) == kind_of(own) and scale_within(unit, own) != ""
    # Nobody prices a kWh in crores, and "₹ crore" says nothing of energy.
    is_money = own.startswith(MONEY) and not own.endswith("/kWh")
    scale = read_unit(split_unit(unit)[0])
    return is_money or not own or (kind_of(own) == "energy" and not (scale and scale.currency))


def _texts(line: Line) -> dict[int, str]:
    texts = ((at, cell.strip()[:_LONGEST]) for at, cell in line.cells.items() if isinstance(cell, str))
    return {at: text for at, text in texts if not _is_figure(text)}


def _is_figure(text: str) -> bool:
    """Whether it is a number. The 000 of "₹ '000" is a scale."""
    return unit_of(text) is not None and any(map(str.isdigit, split_unit(text)[0]))


def _holds_figure(line: Line, inputs: Mapping[int, Column]) -> bool:
    cells = (cell for at, cell in line.cells.items() if at in inputs)
    return any(not isinstance(cell, str) or _is_figure(cell) for cell in cells)


def _is_units_row(line: Line, inputs: Mapping[int, Column]) -> bool:
    cells = {at: str(cell) for at, cell in line.cells.items() if at in inputs}
    if cells and (_UNITS_LABEL.fullmatch(_opening(line)) or any(map(is_unit, cells.values()))):
        return True
    # The likes of "Rs" or "x" may as well be a slip in a case, if the row has a name.
    is_nameless = len(cells) == len(line.cells)
    return is_nameless and any(scale_within(text, inputs[at].own_unit) is not None for at, text in cells.items())


def _start_of_footnotes(lines: list[Line], inputs: Mapping[int, Column]) -> int:
    """They run from the first note after the last case that sets anything."""
    start = len(lines)
    for index in range(len(lines) - 1, 0, -1):
        line, is_apart = lines[index], lines[index].number > lines[index - 1].number + 1
        if _holds_figure(line, inputs) and not (is_apart and LABELLED_NOTE.match(_opening(line))):
            break
        if _is_note(line, is_apart):
            start = index
        elif len(line.cells) > 1 and _opening(line) and not inputs.keys().isdisjoint(line.cells):
            break
    return start


def _is_note(line: Line, is_apart: bool = False) -> bool:
    """A note says so, gives a unit, or is a sentence. Any other text is the name of a case."""
    text = _opening(line)
    if LABELLED_NOTE.match(text) or _NOTE.match(text):
        return True
    if re.search(r"\bin\b|^\(", text, re.IGNORECASE) and any(units_stated(text)):
        return len(line.cells) == 1 or is_apart or len(text.split()) > 3
    return len(line.cells) == 1 and len(text.split()) > 4 and (is_apart or text.endswith("."))


def _opening(line: Line) -> str:
    first = next(iter(line.cells.values()))
    return first.strip()[:_LONGEST] if isinstance(first, str) else ""
