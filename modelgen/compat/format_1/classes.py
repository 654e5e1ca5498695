"""The models and blocks of format 1, and a user's class put back on top of them.

classes.json holds each class as it was released: its attributes, and its declarations and plain methods with their
rules as data. In a rule, "$years" is an argument and ["self.agree", ...] calls a method, which a user's class may
have replaced.
"""

import json
import operator
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from modelgen.errors import ModelgenError
from modelgen.language import Block, Operand, text
from modelgen.language.declarations import Computed
from modelgen.language.expressions import PERIOD, Call, Literal, Ref
from modelgen.workbook.record.plain import from_data
from modelgen.workbook.record.rules import rule_from_data
from modelgen.workbook.record.specs import declaration_from_data

_IN_PYTHON = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": operator.pow}
_IN_PYTHON |= {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def built_in_class(model: str) -> type | None:
    name = _released()["models"].get(model)
    return released_class(name) if name else None


@cache
def released_class(name: str) -> type:
    """It derives from nothing of today's."""
    data = _released()["classes"][name]
    members = {key: _member(key, member) for key, member in data["members"].items()}
    if name == Block.__name__:
        members |= {"year": PERIOD, "period": PERIOD}
    return type(name, tuple(map(released_class, data["bases"])), members | {"__doc__": data["doc"]})


def on_released_classes(model: type) -> type:
    """A class that inherits from the user's own classes, and from ours as they were. No class of theirs is changed."""
    originals: dict[type, type] = {}

    @cache
    def stand_in(base: type) -> type:
        """Python works out the order of inheritance from these empty likenesses."""
        if base is object:
            return base
        if _is_ours(base):
            if base.__name__ not in _released()["classes"]:
                raise ModelgenError(f"{model.__name__} derives from {base.__name__}, which is newer than the workbook.")
            return released_class(base.__name__)
        likeness = type(base.__name__, tuple(map(stand_in, base.__bases__)), {})
        originals[likeness] = base
        return likeness

    likenesses = stand_in(model).__mro__
    order = [originals.get(base, base) for base in likenesses]
    lineage = [originals.get(base, base) for base in likenesses if issubclass(base, released_class("Model"))]

    class InThatOrder(type):
        def mro(cls) -> list[type]:
            return [cls, *order]

    own = {"__doc__": model.__doc__, "_lineage": lineage}
    return InThatOrder(model.__name__, (), own | _without_later_changes(model))


def lineage_of(model: type) -> list[type]:
    """The classes in its ancestry that are models, and not blocks, the oldest first."""
    nearest_first = vars(model).get("_lineage") or [
        base for base in model.__mro__ if issubclass(base, released_class("Model"))
    ]
    return nearest_first[::-1]


def _without_later_changes(model: type) -> dict[str, object]:
    """`charts = (*WindFarm.charts, mine)` holds today's charts of WindFarm. They give way to the released ones."""
    ours = [base for base in model.__mro__ if _is_ours(base) and base.__name__ in _released()["classes"]]
    restored: dict[str, object] = {}
    for name in ("sections", "sheets", "headline", "statements", "charts"):
        owner = next(base for base in model.__mro__ if name in vars(base))
        versions = [(getattr(base, name), getattr(released_class(base.__name__), name)) for base in ours]
        if not _is_ours(owner):
            own = vars(owner)[name]
            spliced = (_spliced(own, today, then) for today, then in versions if today)
            restored[name] = next((one for one in spliced if one is not None), _one_by_one(own, *versions[0]))
    return restored


def _spliced(own: Any, today: Any, then: Any) -> object:
    """`own` with `then` in the place of `today`; None if it doesn't hold all of `today`."""
    if isinstance(own, Mapping):
        added = {key: value for key, value in own.items() if today.get(key) != value}
        return {**then, **added} if today.keys() <= own.keys() else None
    starts = (start for start in range(len(own)) if tuple(own[start : start + len(today)]) == today)
    return next(((*own[:start], *then, *own[start + len(today) :]) for start in starts), None)


def _one_by_one(own: Any, today: Any, then: Any) -> object:
    """For `WindFarm.charts[:2]`: each chart or statement that is today's gives way to the one that had its place."""
    earlier = {id(new): old for new, old in zip(today, then, strict=False) if isinstance(new, tuple)}
    return own if isinstance(own, Mapping) else tuple(earlier.get(id(item), item) for item in own)


def _is_ours(base: type) -> bool:
    return base.__module__.startswith("modelgen.")


@cache
def _released() -> dict[str, Any]:
    return dict(json.loads(Path(__file__).with_name("classes.json").read_bytes()))


def _member(name: str, data: dict[str, Any]) -> object:
    if "value" in data:
        return from_data(data["value"])
    if "takes" in data:
        return _method(data["rule"], data["takes"])
    declared = declaration_from_data(data, name, "the model as it was released")
    declared.after = data.get("after")
    if isinstance(declared, Computed):
        declared.method = _method(data.get("rule"), ())
    return declared


def _method(rule: Any, takes: Any) -> Callable[..., Any]:
    def method(model: object, *given: Operand, **named: Operand) -> Any:
        arguments = dict(zip(takes, given, strict=False)) | named
        return _replay(rule, model, {f"${name}": argument for name, argument in arguments.items()})

    return method


def _replay(rule: Any, model: Any, arguments: Mapping[str, Operand]) -> Any:
    """What the released method returned for this model."""
    match rule:
        case ["by first period", *variants]:
            return _replay(variants[model.timeline.first], model, arguments)
        case [str(op), *operands]:
            return _apply(op, [_replay(operand, model, arguments) for operand in operands], model)
        case str() if rule in arguments:
            return arguments[rule]
        case str():
            return PERIOD if rule == PERIOD.name else getattr(model, rule, Ref(rule))
        case {"text": str(words)}:
            for name, argument in arguments.items():
                words = words.replace(name, argument) if isinstance(argument, str) else words
            return Literal(words)
    return rule_from_data(rule, {})


def _apply(op: str, operands: list[Any], model: object) -> Any:
    plain = [operand.value if isinstance(operand, Literal) else operand for operand in operands]
    if op.startswith("self."):
        return getattr(model, op.removeprefix("self."))(*plain)
    if op in _IN_PYTHON and any(isinstance(operand, int | float) for operand in operands):
        # A user's method gave a plain number, so Python itself made 1.08 of 1 + rate.
        return _IN_PYTHON[op](*plain)
    return text(*operands) if op == "&" else Call(op, *operands)
