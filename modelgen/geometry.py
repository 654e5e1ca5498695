"""The grid of a sheet, for both the writer and the reader. Rows and columns count from 1."""

from collections.abc import Iterable
from functools import cache

Position = tuple[int, int]
"""Row and column."""


@cache
def column_letters(column: int) -> str:
    higher, last = divmod(column - 1, 26)
    return (column_letters(higher) if higher > 0 else "") + chr(ord("A") + last)


def cover(positions: Iterable[Position]) -> list[tuple[int, int, int, int]]:
    """Cells in reading order as few rectangles: top, left, bottom, right. Like runs along the rows are stacked."""
    runs: list[list[int]] = []
    for row, column in positions:
        if runs and runs[-1][0] == row and runs[-1][2] == column - 1:
            runs[-1][2] = column
        else:
            runs.append([row, column, column])
    tops: dict[tuple[int, int, int], int] = {}
    for row, left, right in runs:
        tops[row, left, right] = tops.pop((row - 1, left, right), row)
    return sorted((top, left, bottom, right) for (bottom, left, right), top in tops.items())
