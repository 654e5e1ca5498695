"""CSV that Excel opens rightly and in which users' text does nothing."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, groupby
from typing import Any

import numpy as np
import orjson

__all__ = ["csv_bytes", "csv_of_columns"]

_FORMULA = re.compile(r"[\t\r\n]|\s*[-+=@＝＋－＠]")
_NUMBER = re.compile(r"[-+]?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?%?")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^ | $')
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")
_HARMLESS = re.compile(r"(?:\w[\w.-]*+\n|\n)*+")
_ROWS_AT_ONCE = 5_000


def csv_bytes(header: Iterable[str], rows: Iterable[Iterable[object]]) -> bytes:
    """UTF-8 with a mark, without which Excel takes the file to be in the local code page."""
    lines = (",".join(map(_field, row)) or '""' for row in chain([header], rows))
    return "".join(f"{line}\r\n" for line in lines).encode("utf-8-sig", "replace")


def csv_of_columns(columns: Mapping[str, Any]) -> bytes:
    """The same from columns, each a list or an array of floats. It is many times as quick on a long table."""
    blocks = [csv_bytes(columns, ())]
    for start in range(0, len(next(iter(columns.values()))), _ROWS_AT_ONCE):
        stretches = _stretches([values[start : start + _ROWS_AT_ONCE] for values in columns.values()])
        blocks += [b"\r\n".join(map(b",".join, zip(*stretches, strict=True))), b"\r\n"]
    return b"".join(blocks)


def _stretches(columns: Sequence[Any]) -> Iterator[list[bytes]]:
    """The fields of each row: for a list alone, and for neighbouring arrays together."""
    for kind, run in groupby(columns, _kind):
        if kind == "list":
            yield from map(_fields, run)
            continue
        written = orjson.dumps(np.column_stack(list(run)), option=orjson.OPT_SERIALIZE_NUMPY)
        if kind == "mixed":
            written = written.replace(b".0,", b",").replace(b".0]", b"]").replace(b"null", b"")
        yield written[2:-2].split(b"],[")


def _kind(values: Any) -> str:
    """Fractions alone need no tidying, and they are most of the text."""
    if not isinstance(values, np.ndarray):
        return "list"
    return "fractions" if (values > np.floor(values)).all() else "mixed"


def _fields(values: Sequence[Any]) -> list[bytes]:
    if set(map(type, values)) != {str}:
        return [_field(value).encode("utf-8", "replace") for value in values]
    lines = "\n".join(values) + "\n"
    if lines.count("\n") == len(values) and _HARMLESS.fullmatch(lines):
        return lines.encode().split(b"\n")[:-1]
    fields = {text: _inert(text).encode("utf-8", "replace") for text in set(values)}
    return [fields[text] for text in values]


def _field(value: object) -> str:
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0") if math.isfinite(value) else ""
    if hasattr(value, "tolist"):  # NumPy's scalars and arrays
        return _field(value.tolist())
    if value is None:
        return ""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, list | tuple):
        return _inert(f"[{'; '.join(item if isinstance(item, str) else _field(item) for item in value)}]")
    return _inert(str(value))


def _inert(text: str) -> str:
    text = _CONTROL.sub("\ufffd", text)
    if _FORMULA.match(text) and not _NUMBER.fullmatch(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
