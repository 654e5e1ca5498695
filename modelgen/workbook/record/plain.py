"""The language's values as JSON, and back. Nothing that is read is run, and only the language's own types are made.

A tuple is a list. Anything else that JSON lacks is an object with one key, which names its type: {"Kind": "ROW"},
{"Unit": {"label": "MW"}}, {"dict": [[key, value]]} or {"float": "inf"}.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from enum import Enum
from functools import cache
from importlib import import_module
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from modelgen import language
from modelgen.language.units import Unit

_MOST_DECIMALS = 30


class RecordError(ValueError):
    """A record holds what no release writes."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise RecordError(otherwise)


def to_data(value: object) -> Any:
    """Raises TypeError for what is no plain data, such as a function."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Real):
        number = int(value) if isinstance(value, Integral) else float(value)
        return number if math.isfinite(number) else {"float": repr(number)}
    is_ours = type(value).__module__.startswith(language.__name__)
    if isinstance(value, Enum) and is_ours:
        return {type(value).__name__: value.name}
    if isinstance(value, tuple) and is_ours:
        fields = _not_at_default(value._asdict(), value._field_defaults)  # type: ignore[attr-defined]
        return {type(value).__name__: {name: to_data(field) for name, field in fields}}
    if isinstance(value, tuple | list):
        return [to_data(item) for item in value]
    if isinstance(value, Mapping):
        return {"dict": [[to_data(key), to_data(item)] for key, item in value.items()]}
    raise TypeError(f"{type(value).__name__} is no plain data")


def changed(attributes: Mapping[str, object], defaults: Mapping[str, object]) -> dict[str, Any]:
    """The plain attributes that differ from their defaults, as data.

    With defaults left out, a later release can add an attribute and still read older records.
    """
    data = {}
    for name, value in _not_at_default(attributes, defaults):
        with suppress(TypeError):
            data[name] = to_data(value)
    return data


def _not_at_default(values: Mapping[str, object], defaults: Mapping[str, object]) -> Iterator[tuple[str, object]]:
    for name, value in values.items():
        if name not in defaults or type(value) is not type(defaults[name]) or value != defaults[name]:
            yield name, value


def from_data(data: Any) -> Any:
    if isinstance(data, list):
        return tuple(map(from_data, data))
    if not isinstance(data, dict):
        return data
    ((name, content),) = data.items()
    if name == "float":
        return float(content)
    if name == "dict":
        return dict(from_data(content))
    kind = language_type(name, (Enum, tuple))
    if issubclass(kind, Enum):
        return kind[content]
    fields = {field: from_data(item) for field, item in content.items()}
    for field, value in fields.items():
        require(conforms(value, _field_types(kind).get(field, NoneType)), f"{name}.{field} is of the wrong kind")
    made = kind(**fields)
    require(not isinstance(made, Unit) or abs(made.decimals) <= _MOST_DECIMALS, "a unit has too many decimals")
    return made


def language_type(name: str, among: type | tuple[type, ...]) -> Any:
    kind = _language_types().get(name)
    require(kind and issubclass(kind, among), f'the language has no "{name}"')
    return kind


def conforms(value: object, hint: Any) -> bool:
    """Whether a value is of the type that an annotation gives. Any number does for an int or a float."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return any(conforms(value, option) for option in arguments)
    if origin is Literal:
        return value in arguments
    if origin is tuple and isinstance(value, tuple):
        hints = arguments[:1] * len(value) if arguments[-1] is ... else arguments
        return len(hints) == len(value) and all(map(conforms, value, hints))
    return isinstance(value, int | float if hint in (int, float) else origin or hint)


@cache
def _field_types(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)


@cache
def _language_types() -> dict[str, type]:
    from pkgutil import iter_modules

    modules = [import_module(module.name) for module in iter_modules(language.__path__, f"{language.__name__}.")]
    return {
        name: member
        for module in modules
        for name, member in vars(module).items()
        if isinstance(member, type) and member.__module__ == module.__name__
    }
