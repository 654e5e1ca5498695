"""A short cut for the large tables that programs write: a header, plain numbers, and perhaps names.

It only ever gives what `read_table` would. At anything else, even a quotation mark, it leaves the table to that.
"""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import repeat
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import orjson

from modelgen import limits
from modelgen.cases.tables.grid import Grid, Line
from modelgen.cases.tables.headers import NAME, Headers
from modelgen.engine.operations import Array
from modelgen.errors import ModelgenError
from modelgen.files import read_bytes

if TYPE_CHECKING:
    from pandas import DataFrame

# Below this many rows there is nothing to gain.
LEAST_ROWS = 500
_IN_A_NUMBER = b"0123456789.-+eE,"
_PLAIN_NAMES = re.compile(r"[\w\-./#&+() \n]*")
_SUMMING_UP = re.compile(r"total|sum|gesamt|average", re.IGNORECASE)


class PlainTable(NamedTuple):
    """An empty cell is NaN, or "" among the names."""

    names: list[str]
    numbers: dict[str, Array]
    place_of: Callable[[int], str]


def read_plain_table(
    source: "str | os.PathLike[str] | DataFrame", known: Mapping[str, Sequence[str]]
) -> PlainTable | None:
    try:
        return _from_text(Path(source), known) if isinstance(source, str | os.PathLike) else _from_frame(source, known)
    except (ValueError, ModelgenError):
        return None


def _from_text(path: Path, known: Mapping[str, Sequence[str]]) -> PlainTable | None:
    text = read_bytes(path, limits.MAX_UNPACKED_BYTES).decode("utf-8-sig")
    header, *lines = text.replace("\r\n", "\n").rstrip("\n").split("\n")
    headers = header.split(",")
    if set(map(str.count, lines, repeat(","))) != {len(headers) - 1} or len(headers) < 2 or '"' in header:
        return None
    fields = ",".join(lines).split(",")
    grid = Grid(str(path), iter(()), ",")
    return _table(grid, 2, headers, [fields[at :: len(headers)] for at in range(len(headers))], known)


def _from_frame(frame: "DataFrame", known: Mapping[str, Sequence[str]]) -> PlainTable | None:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame) or any(frame.index.names) or frame.columns.nlevels > 1:
        return None
    arrays = [series.to_numpy() for _, series in frame.items()]
    columns = [array.astype(float) if array.dtype.kind in "fi" else array.tolist() for array in arrays]
    if not all(isinstance(column, np.ndarray) or set(map(type, column)) == {str} for column in columns):
        return None
    return _table(Grid("The DataFrame", iter(())), 1, list(map(str, frame.columns)), columns, known)


def _table(
    grid: Grid, first_line: int, headers: list[str], cells: list[Any], known: Mapping[str, Sequence[str]]
) -> PlainTable | None:
    if not cells or not LEAST_ROWS <= len(cells[0]) <= limits.MAX_TABLE_ROWS:
        return None
    columns = Headers(known, (), {}).columns(grid, Line(1, dict(enumerate(headers, 1)))).values()
    if any(column.unit or column.item is not None for column in columns):
        return None
    by_name = {str(column.name): values for column, values in zip(columns, cells, strict=True)}
    names = by_name.pop(NAME, [""] * len(cells[0]))
    if not isinstance(names, list) or not _PLAIN_NAMES.fullmatch("".join(names)) or _SUMMING_UP.search(names[-1]):
        return None
    numbers = {name: _numbers(values, grid) for name, values in by_name.items()}
    if not numbers or np.isnan(list(numbers.values())).all(axis=0).any():  # A line that may be empty.
        return None
    return PlainTable(list(map(str.strip, names)), numbers, lambda row: grid.place_of(row + first_line))


def _numbers(cells: list[str] | Array, grid: Grid) -> Array:
    if isinstance(cells, list):
        joined = ",".join(cells).encode()
        if grid.delimiter is None or joined.translate(None, _IN_A_NUMBER):
            raise ValueError("not plain numbers")
        try:
            cells = np.array(orjson.loads(b"[%s]" % joined), dtype=float)
        except orjson.JSONDecodeError:  # as at an empty cell, or at .5
            cells = np.array([cell or "nan" for cell in cells], dtype=float)
    if np.isinf(cells).any():
        raise ValueError("not finite")
    return cells + 0.0
