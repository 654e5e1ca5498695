"""Text and tables as lines that fit a terminal. Lines break between words, so no name or number is ever cut."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

_FIGURE = re.compile(r"[-−+(]?[\d.,]+(e[-+]?\d+)?[%x×]?\)?|n/a|[-–]|")
# A sheet's name in quotes belongs to its address, and "Cr" to its figure.
_WORD = re.compile(r"\(?'[^']{1,31}'!\S+|\S*\d (?:Cr|crore|lakh|million|billion)\b\S*|\S+")
_LIST_MARK = re.compile(r" *(?:(?:\d+\.|[-=]) )?")
_GUTTER = "  "
# Prose in a narrower column than this is hard to read.
_NARROWEST_TEXT = 18

Column = Sequence[str]


def width_of(text: str) -> int:
    if max(text, default="") < "\u0300" or _FIGURE.fullmatch(text) or text[:1] in "₹─":
        return len(text)
    # Rich takes a fifth of a cold build's time to load, so only text that may hold wide characters uses it.
    from rich.cells import cell_len

    return cell_len(text)


def wrapped(text: str, room: int) -> list[str]:
    """One line as several. They keep its indent, and hang after a list's "1." or "-"."""
    if 2 * len(text) <= room or width_of(text) <= room:
        return [text]
    lead = next(_LIST_MARK.finditer(text))[0]
    lines: list[str] = []
    for word in _WORD.findall(text[len(lead) :]):
        if lines and width_of(lines[-1]) + 1 + width_of(word) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append((" " * len(lead) if lines else lead) + word)
    return lines or [""]


def table_lines(headers: Sequence[str], rows: Sequence[Sequence[str]], room: int) -> Iterator[str]:
    """A table that is too wide loses its bars, then wraps its words, and then is split or stacked.

    Figures are split into parts that repeat the first column. Text alone is stacked, a paragraph to a row.
    """
    columns: list[Column] = list(
        zip(*([*row, *[""] * (len(headers) - len(row))] for row in (headers, *rows)), strict=True)
    )
    if _table_width(columns) <= room:
        yield from _ruled(columns, room)
        return
    first, *rest = columns[:1] + [column for column in columns[1:] if column[0] and any(column[1:])]
    if _table_width([first, *rest], _NARROWEST_TEXT) <= room or not rest:
        yield from _ruled([first, *rest], room)
    elif any(map(_holds_figures, rest)) and not any(map(_holds_prose, rest)):
        yield from _in_parts(first, rest, room)
    else:
        yield from _stacked(first, rest, room)


def _holds_figures(column: Column) -> bool:
    return any(column[1:]) and all(map(_FIGURE.fullmatch, column[1:]))


def _holds_prose(column: Column) -> bool:
    return any(len(cell) > 2 * _NARROWEST_TEXT for cell in column[1:])


def _column_width(column: Column, limit: int | None = None) -> int:
    lines = column if limit is None else [line for cell in set(column) for line in wrapped(cell, limit)]
    return max(map(width_of, lines))


def _table_width(columns: Sequence[Column], limit: int | None = None) -> int:
    """With each cell wrapped to `limit`, if there is one."""
    return sum(_column_width(column, limit) + len(_GUTTER) for column in columns) - len(_GUTTER)


def _ruled(columns: Sequence[Column], room: int) -> Iterator[str]:
    """The widest columns are narrowed until the table fits, or until only single words are left."""
    limit = min(room, max(map(_column_width, columns)))
    while limit > 1 and _table_width(columns, limit) > room:
        limit -= 1
    layout = [(_column_width(column, limit), _holds_figures(column)) for column in columns]
    for number, row in enumerate(zip(*columns, strict=True)):
        for line in zip_longest(*(wrapped(cell, limit) for cell in row), fillvalue=""):
            yield _GUTTER.join(_padded(cell, *look) for cell, look in zip(line, layout, strict=True)).rstrip()
        if number == 0:
            yield _GUTTER.join("─" * width for width, _ in layout)


def _padded(cell: str, width: int, to_the_right: bool) -> str:
    padding = " " * (width - width_of(cell))
    return padding + cell if to_the_right else cell + padding


def _in_parts(first: Column, rest: Sequence[Column], room: int) -> Iterator[str]:
    # The first column may take two fifths of the room, so that labels seldom wrap.
    spare = room - _column_width(first, max(_NARROWEST_TEXT, 2 * room // 5))
    widths = [_column_width(column, _NARROWEST_TEXT) + len(_GUTTER) for column in rest]
    start = 0
    while start < len(rest):
        end = start + 1
        while end < len(rest) and sum(widths[start : end + 1]) <= spare:
            end += 1
        yield from [""] * (start > 0)
        yield from _ruled([first, *rest[start:end]], room)
        start = end


def _stacked(first: Column, rest: Sequence[Column], room: int) -> Iterator[str]:
    yield from (first[0], "─" * width_of(first[0]))
    indent = max(width_of(column[0]) for column in rest) + 2 * len(_GUTTER)
    for number, name in enumerate(first[1:], 1):
        yield from wrapped(name, room)
        for column in (column for column in rest if column[number]):
            for lead, line in zip_longest([_GUTTER + column[0]], wrapped(column[number], room - indent), fillvalue=""):
                yield _padded(lead, indent, False) + line
