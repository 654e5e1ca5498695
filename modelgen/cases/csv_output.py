"""CSV that Excel opens rightly and in which users' text does nothing."""

import math
import re
from collections.abc import Iterable
from itertools import chain

__all__ = ["csv_bytes"]

_FORMULA = re.compile(r"[\t\r\n]|\s*[-+=@＝＋－＠]")
_NUMBER = re.compile(r"[-+]?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?%?")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^ | $')
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")


def csv_bytes(header: Iterable[str], rows: Iterable[Iterable[object]]) -> bytes:
    """UTF-8 with a mark, without which Excel takes the file to be in the local code page."""
    lines = (",".join(map(_field, row)) or '""' for row in chain([header], rows))
    return "".join(f"{line}\r\n" for line in lines).encode("utf-8-sig", "replace")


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
