"""A table's cells from a pandas DataFrame."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from modelgen.cases.tables.grid import Body, Grid, GridLine, filled, is_blank
from modelgen.errors import ModelgenError

# Past this a float can't hold every whole number, and so would change a long identifier.
_LARGEST_EXACT = 2**53


def frame_grid(frame: pd.DataFrame) -> Grid:
    """Rows count from 1, and a named index is a column."""
    if not isinstance(frame, pd.DataFrame):
        raise ModelgenError(f"A table can't be read from a {type(frame).__name__}. Give a path or a DataFrame.")
    if frame.columns.nlevels > 1:
        raise ModelgenError("The DataFrame has several levels of column names. Flatten them to one.")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    body = Body(range(1, len(frame) + 1), {at: _cells(series) for at, (_, series) in enumerate(frame.items(), 1)}, {})

    def lines() -> Iterator[GridLine]:
        yield GridLine(0, filled(map(str, frame.columns)))
        yield from (line for row in range(body.size) if (line := body.line(row)).cells)

    return Grid("The DataFrame", lines, lambda header: body.without(range(header.number)))


def _cells(series: "pd.Series[Any]") -> Any:
    kind = series.dtype.kind if isinstance(series.dtype, np.dtype) else "O"
    if kind == "f" or (kind in "iu" and series.between(-_LARGEST_EXACT, _LARGEST_EXACT).all()):
        return series.to_numpy(dtype=float if kind == "f" else None)
    return [cell if type(cell) is str and cell[-1:].isalnum() else _plain(cell) for cell in series.tolist()]


def _plain(value: Any) -> object:
    if (pd.api.types.is_scalar(value) and pd.isna(value)) or is_blank(value):
        return ""
    return value.tolist() if hasattr(value, "tolist") else list(value) if isinstance(value, tuple) else value
