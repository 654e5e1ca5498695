"""Writing TOML, which the standard library only reads."""

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, time
from numbers import Integral, Real

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_NEEDS_ESCAPE = re.compile('["\\\\\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]')
_SHORT_ESCAPES = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\t": "\\t"}
_LONGEST_PLAIN_INTEGER = 1e15


def toml_key(key: object) -> str:
    return str(key) if _BARE_KEY.fullmatch(str(key)) else toml_value(str(key))


def toml_value(value: object) -> str:
    """On one line. A number keeps every digit, and loses a final ".0"."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Real):
        number = float(value)
        is_whole = isinstance(value, Integral) or (number.is_integer() and abs(number) < _LONGEST_PLAIN_INTEGER)
        return str(int(number)) if is_whole else repr(number)
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{toml_key(key)} = {toml_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, Iterable) and not isinstance(value, str):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    escaped = _NEEDS_ESCAPE.sub(lambda found: _SHORT_ESCAPES.get(found[0], f"\\u{ord(found[0]):04X}"), str(value))
    return f'"{escaped}"'


def toml_lines(table: Mapping[str, object], path: tuple[str, ...] = ()) -> Iterator[str]:
    """A table's plain values, and then each table in it under its own heading, to two levels."""
    inner = {key: value for key, value in table.items() if isinstance(value, Mapping) and len(path) < 2}
    if path:
        yield f"[{'.'.join(map(toml_key, path))}]"
    yield from (f"{toml_key(key)} = {toml_value(value)}" for key, value in table.items() if key not in inner)
    for key, value in inner.items():
        yield from toml_lines(value, (*path, key))
