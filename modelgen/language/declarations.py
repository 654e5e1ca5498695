"""What a model class declares with decorators: rows, values, results, checks, requirements, cautions and sentences."""

import sys
from collections.abc import Callable
from enum import Enum, auto
from typing import Any

from modelgen.errors import ModelError
from modelgen.language.expressions import Expr, Operand, Ref, expression
from modelgen.language.units import FLAG, TEXT, Unit

Method = Callable[[Any], Operand]


class Kind(Enum):
    INPUT = auto()
    CONSTANT = auto()
    SEED = auto()  # worked out when the workbook is built, and typed into it: the guess of an IRR
    PERIOD = auto()
    ROW = auto()
    VALUE = auto()
    RESULT = auto()
    CHECK = auto()
    REQUIREMENT = auto()
    SENTENCE = auto()
    CAUTION = auto()


CONDITION_KINDS = (Kind.CHECK, Kind.REQUIREMENT)
"""Those that the master check counts."""
TEST_KINDS = (*CONDITION_KINDS, Kind.CAUTION)


class Declaration:
    """A named thing in a model. Read from `self`, it is an expression."""

    def __init__(self, kind: Kind, label: str, unit: Unit, section: str = "", note: str = "") -> None:
        if not isinstance(label, str) or not isinstance(unit, Unit):
            raise ModelError('A declaration takes a label and then a unit, as in @row("Revenue", MONEY).')
        self.kind, self.label, self.unit, self.section, self.note = kind, label, unit, section, note
        self.name = ""
        self.after: str | None = None
        self.where = declaring_line()

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, model: object, owner: type | None = None) -> Expr:
        return Ref(self.name)


class Computed(Declaration):
    method: Method
    strong = False

    def __get__(self, model: object, owner: type | None = None) -> Expr:
        nearest = next(vars(base)[self.name] for base in (owner or type(model)).__mro__ if self.name in vars(base))
        if model is not None and nearest is not self:  # reached through super(): the rule that was replaced
            return expression(self.method(model))
        return Ref(self.name)


class Alias(Declaration):
    """A second public name for a row or result of a block, and the label that it takes in this model."""

    def __init__(self, of: str, label: str) -> None:
        super().__init__(Kind.VALUE, label, TEXT)
        self.of = of

    def __get__(self, model: object, owner: type | None = None) -> Expr:
        return Ref(self.of)


Decorator = Callable[[Method], Declaration]


def row(
    label: str, unit: Unit, *, section: str = "", note: str = "", strong: bool = False, after: str | None = None
) -> Decorator:
    """A figure for each period. `strong` sets it as a total; `after` names the row that it should follow."""
    return _decorator(Computed(Kind.ROW, label, unit, section, note), strong=strong, after=after)


def value(label: str, unit: Unit, *, section: str = "", note: str = "", after: str | None = None) -> Decorator:
    """One figure, on the way to a result."""
    return _decorator(Computed(Kind.VALUE, label, unit, section, note), after=after)


def result(label: str, unit: Unit, *, note: str = "", after: str | None = None) -> Decorator:
    """One figure that the model reports."""
    return _decorator(Computed(Kind.RESULT, label, unit, "Results", note), after=after)


def check(label: str, advice: str = "") -> Decorator:
    """A condition that should hold, in every period if it has periods. A case that fails it is built, and says so."""
    return _decorator(Computed(Kind.CHECK, label, FLAG, note=advice))


def requirement(label: str, refusal: str) -> Decorator:
    """A condition on the inputs. A case that fails it is refused; `{name}` in `refusal` shows an input or value."""
    return _decorator(Computed(Kind.REQUIREMENT, label, FLAG, note=refusal))


def caution(label: str, warning: str) -> Decorator:
    """A condition that plausible inputs meet. A case that doesn't is warned, but fails no check.

    `{name}` in `warning` shows an input or value.
    """
    return _decorator(Computed(Kind.CAUTION, label, FLAG, note=warning))


def sentence(label: str) -> Decorator:
    """Live text for Summary. The one named `verdict` heads the sheet."""
    return _decorator(Computed(Kind.SENTENCE, label, TEXT, "Wording"))


def _decorator(declared: Computed, *, strong: bool = False, after: str | None = None) -> Decorator:
    def declare(method: Method) -> Declaration:
        declared.method, declared.strong, declared.after = method, strong, after
        return declared

    return declare


def declaring_line() -> str:
    frame = sys._getframe(1)
    while frame.f_back and frame.f_code.co_name in ("__init__", "part", *_DECORATORS):
        frame = frame.f_back
    return f"{frame.f_code.co_filename}, line {frame.f_lineno}"


_DECORATORS = ("row", "value", "result", "check", "requirement", "caution", "sentence")
