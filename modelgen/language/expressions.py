"""Expressions: the trees that rows return, which the engine evaluates and the workbook writes as formulas."""

import math
from collections.abc import Callable, Iterator
from typing import NoReturn, Protocol, TypeAlias

from modelgen.errors import ModelError

Operand: TypeAlias = "Expr | float | str"


def _operator(op: str, *, reflected: bool = False) -> Callable[["Expr", Operand], "Expr"]:
    return lambda self, other: Call(op, other, self) if reflected else Call(op, self, other)


class Expr:
    """A figure that is not known yet. Arithmetic and comparisons on it build a larger expression."""

    __slots__ = ()
    __array_ufunc__ = None

    __add__, __radd__ = _operator("+"), _operator("+", reflected=True)
    __sub__, __rsub__ = _operator("-"), _operator("-", reflected=True)
    __mul__, __rmul__ = _operator("*"), _operator("*", reflected=True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", reflected=True)
    __pow__, __rpow__ = _operator("^"), _operator("^", reflected=True)
    __mod__ = _operator("mod")
    __lt__, __le__, __gt__, __ge__ = _operator("<"), _operator("<="), _operator(">"), _operator(">=")
    __and__, __or__ = _operator("and"), _operator("or")

    def __eq__(self, other: Operand) -> "Expr":  # type: ignore[override]
        return Call("=", self, other)

    def __ne__(self, other: Operand) -> "Expr":  # type: ignore[override]
        return Call("<>", self, other)

    def __neg__(self) -> "Expr":
        return Call("neg", self)

    def __abs__(self) -> "Expr":
        return Call("abs", self)

    def __invert__(self) -> "Expr":
        return Call("not", self)

    def __bool__(self) -> NoReturn:
        raise ModelError(
            "Python's if, and, or, not, max and min would freeze one branch into the sheet. Use "
            "when(condition, then, otherwise), maximum() or minimum(), and join conditions as (a < b) & (b < c)."
        )

    def __float__(self) -> NoReturn:
        raise ModelError("An expression has no value yet, so math and range() can't take it. Use modelgen.language.")

    def __format__(self, _: str) -> NoReturn:
        raise ModelError("An f-string would freeze the figure. Use text(), with in_words(), percent() or fixed().")

    def __getitem__(self, _: object) -> NoReturn:
        raise ModelError("A row can't be indexed or looped over. Use at(row, year), previous(row) or total(row).")

    def __call__(self) -> NoReturn:
        raise ModelError("A row is used without brackets: write self.revenue, not self.revenue().")

    def walk(self) -> Iterator["Expr"]:
        yield self


class Literal(Expr):
    __slots__ = ("value",)

    def __init__(self, value: float | str) -> None:
        self.value = value

    @property
    def is_missing(self) -> bool:
        return isinstance(self.value, float) and math.isnan(self.value)

    def __repr__(self) -> str:
        return repr(self.value)


class Ref(Expr):
    """A quantity of the same model."""

    __slots__ = ("name",)

    def __init__(self, name: str) -> None:
        self.name = name

    def __repr__(self) -> str:
        return self.name


class Referent(Protocol):
    """What an expression needs to know of the `Quantity` that it refers to."""

    name: str
    may_be_missing: bool


class Foreign(Expr):
    """A quantity of another part of the workbook, such as another scenario."""

    __slots__ = ("part", "quantity")

    def __init__(self, part: str, quantity: Referent) -> None:
        self.part, self.quantity = part, quantity

    def __repr__(self) -> str:
        return f"{self.part}!{self.quantity.name}"


class Call(Expr):
    __slots__ = ("args", "op")

    def __init__(self, op: str, *args: Operand) -> None:
        self.op, self.args = op, tuple(map(expression, args))

    def walk(self) -> Iterator[Expr]:
        yield self
        for argument in self.args:
            yield from argument.walk()

    def __repr__(self) -> str:
        return f"{self.op}{self.args}"


def rewritten(expr: Expr, change: Callable[[Expr], Expr]) -> Expr:
    """The expression with `change` made to each of its nodes, the innermost first."""
    if isinstance(expr, Call):
        expr = Call(expr.op, *(rewritten(argument, change) for argument in expr.args))
    return change(expr)


def expression(operand: object) -> Expr:
    if isinstance(operand, Expr):
        return operand
    if isinstance(operand, int | float | str):
        return Literal(operand)
    if operand is None:
        raise ModelError("It gives None where a figure is needed. Is a `return` missing?")
    if callable(operand):
        raise ModelError(
            f"{getattr(operand, '__name__', 'A function')} is a plain method. Put @row or @value above it."
        )
    raise ModelError(f"It gives a {type(operand).__name__} where a figure is needed. Use a number or an expression.")


NOT_AVAILABLE: Expr = Literal(math.nan)
PERIOD = Ref("_period")
IN_USE = Ref("_in_use")
