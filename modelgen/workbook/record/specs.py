"""A compiled model as JSON, and back. It goes by the attributes that the objects have, and lists none of them."""

import hashlib
import json
import re
from collections.abc import Mapping
from copy import copy
from functools import cache, lru_cache
from inspect import signature
from typing import Any

from modelgen import language
from modelgen.cases.model_files import ModelFile
from modelgen.language.declarations import Declaration, Kind
from modelgen.language.model import Block, Exhibit, Model
from modelgen.language.ordering import evaluation_order
from modelgen.language.spec import Quantity, Spec
from modelgen.language.units import NUMBER
from modelgen.workbook.record.plain import changed, conforms, from_data, language_type, require
from modelgen.workbook.record.rules import rule_from_data, rule_to_data

Data = dict[str, Any]

# What a declaration's constructor is given, by the name of its argument, to learn the defaults of its attributes.
_BLANKS = {"kind": Kind.VALUE, "label": "", "unit": NUMBER, "options": ("a", "b"), "value": 0, "entries": (0,)}
_OF_THE_CODE = ("method", "where", "name", "after")
_DERIVED = ("model", "quantities", "steps", "aliases", "timeline", "inputs", "rows", "results")
_NAME = re.compile(r"[^\W\d][\w.]*")


@lru_cache(maxsize=64)
def spec_to_data(spec: Spec) -> Data:
    """Callers share the result, and must not change it."""
    own = {name: value for name, value in vars(spec).items() if name not in _DERIVED and not hasattr(Spec, name)}
    return {
        "doc": spec.model.__doc__ or "",
        "class": _class_to_data(spec.model),
        "quantities": {name: _quantity_to_data(quantity) for name, quantity in spec.quantities.items()},
        "aliases": spec.aliases,
        "spec": changed({name: value for name, value in own.items() if not name.startswith("_")}, {}),
    }


def spec_from_data(data: Data, name: str, parts: Mapping[str, Spec] | None = None) -> Spec:
    """With `parts`, the model is an exhibit that reads them."""
    where = f"the record of {name}"
    quantities = {
        key: _quantity_from_data(key, quantity, where, parts or {}) for key, quantity in data["quantities"].items()
    }
    aliases = dict(data["aliases"])
    require(all(map(_NAME.fullmatch, [*quantities, *aliases])), "a quantity's name is no name")
    require({*aliases.values()} <= quantities.keys(), "an alias names no quantity")
    attributes = {key: from_data(value) for key, value in data["class"].items()}
    for key, value in attributes.items():
        require(not key.startswith("_") and _is_like(value, getattr(Block, key, None)), f"{key} is of the wrong kind")
    spec = make_spec(name, attributes | {"__doc__": str(data["doc"])}, quantities, aliases, exhibit=parts is not None)
    further = {key: from_data(value) for key, value in data["spec"].items()}
    require(not any(key in _DERIVED or hasattr(Spec, key) for key in further), "it overrides part of the model")
    vars(spec).update(further)
    return spec


class CarriedModel(ModelFile):
    """A model that a workbook carries. Its `code` is JSON, so loading it runs nothing."""

    def load(self) -> type[Model]:
        return _carried(self.code, self.class_name)


@lru_cache(maxsize=8)
def _carried(data: bytes, name: str) -> type[Model]:
    return spec_from_data(json.loads(data), name).model


def make_spec(
    name: str, attributes: Data, quantities: dict[str, Quantity], aliases: dict[str, str], *, exhibit: bool = False
) -> Spec:
    """A spec whose class has no rules of its own: compiling that class gives the spec back."""
    model = type(name.rpartition(":")[2], (Exhibit if exhibit else Model,), attributes)
    spec = Spec(model, quantities, evaluation_order(quantities), aliases)
    model._compiled_spec = spec  # type: ignore[attr-defined]
    return spec


def to_json(data: object) -> bytes:
    return json.dumps(data, separators=(",", ":"), allow_nan=False, check_circular=False).encode()


def digest_of(data: object) -> str:
    return hashlib.sha256(to_json(data)).hexdigest()


def _class_to_data(model: type[Model]) -> Data:
    """How it asks to be shown. Attributes that a user's class adds for its own use are none of the workbook's."""
    ours = [base for base in model.__mro__ if base.__module__.startswith("modelgen.")]
    names = sorted({name for base in ours for name in vars(base) if not name.startswith("_")})
    attributes = {name: next(vars(base)[name] for base in model.__mro__ if name in vars(base)) for name in names}
    attributes["conventions"] = tuple(conventions_of(model))
    defaults = {name: value for name, value in vars(Block).items() if name != "timeline"}
    return changed(attributes, defaults)


def conventions_of(model: type[Model]) -> list[str]:
    """The model's own, then those of its blocks."""
    return list(dict.fromkeys(point for base in model.__mro__ for point in vars(base).get("conventions", ())))


def _quantity_to_data(quantity: Quantity) -> Data:
    data = declaration_to_data(quantity.declared)
    if quantity.expr is not None:
        data["rule"] = rule_to_data(quantity.expr)
    fresh = vars(Quantity(quantity.name, quantity.declared))
    if compiled := changed({key: value for key, value in vars(quantity).items() if key != "expr"}, fresh):
        data["compiled"] = compiled
    return data


def _quantity_from_data(name: str, data: Data, where: str, parts: Mapping[str, Spec]) -> Quantity:
    declared = declaration_from_data(data, name, where)
    quantity = Quantity(name, declared, rule_from_data(data["rule"], parts) if "rule" in data else None)
    _set_attributes(quantity, data.get("compiled", {}))
    return quantity


def declaration_to_data(declared: Declaration) -> Data:
    """A user's own kind of declaration is recorded as the one of ours that it derives from."""
    kind = next(base for base in type(declared).__mro__ if base.__module__.startswith(language.__name__))
    attributes = {name: value for name, value in vars(declared).items() if name not in _OF_THE_CODE}
    return {"is": kind.__name__, "with": changed(attributes, vars(_blank(kind)))}


def declaration_from_data(data: Data, name: str, where: str) -> Declaration:
    declared = copy(_blank(language_type(data["is"], Declaration)))
    _set_attributes(declared, data["with"])
    declared.name, declared.where = name, where
    return declared


@cache
def _blank(kind: type[Declaration]) -> Declaration:
    arguments = signature(kind).parameters.values()
    required = [one.name for one in arguments if one.default is one.empty and one.kind is one.POSITIONAL_OR_KEYWORD]
    blanks: Data = {name: _BLANKS.get(name, "") for name in required}
    return kind(**blanks)


def _set_attributes(target: object, data: Data) -> None:
    for name, item in data.items():
        value = from_data(item)
        # An input's default and a constant's value may be figures or text.
        is_free = name in ("default", "value")
        require(not name.startswith("_") and name not in ("declared", "expr"), f"{name} can't be set")
        require(is_free or _is_like(value, getattr(target, name, None)), f"{name} is of the wrong kind")
        vars(target)[name] = value


def _is_like(value: object, default: object) -> bool:
    if default is None or value is None:
        return not isinstance(default, str)
    return isinstance(value, Mapping) if isinstance(default, Mapping) else conforms(value, type(default))
