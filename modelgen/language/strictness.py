"""Rewriting a rule so that the strictest spreadsheet gives the figure that the engine does."""

import re

from modelgen.language.analysis import Quantities, operator_of, quantity_of
from modelgen.language.expressions import Call, Expr, Literal, rewritten
from modelgen.language.inputs import Choice, Input

MOST_ARGUMENTS, DEEPEST_NEST = 255, 64
_MOST_OPTIONS = 29  # LibreOffice's CHOOSE gives an error past 30
_NUMBER = re.compile(r"-?[\d.,]+")


def made_strict(expr: Expr, quantities: Quantities) -> Expr:
    def change(node: Expr) -> Expr:
        match node:
            case Call(op="^", args=(base, power)) if _may_be_zero(base, quantities) and _may_be_zero(power, quantities):
                return Call("if", power == 0, 1, node)  # Excel has no 0^0
            case Call(op="=" | "<>" as op, args=sides):
                return Call(op, *(_as_text_if_typed_as_a_number(side, quantities) for side in sides))
        return node

    return rewritten(expr, change)


def with_few_arguments(call: Call) -> Call:
    """The same figure, from calls with no more arguments than every spreadsheet takes."""
    if call.op == "choose" and len(call.args) > _MOST_OPTIONS + 1:
        position, *options = call.args
        starts = range(0, len(options), _MOST_OPTIONS)
        groups = [Call("choose", position - at if at else position, *options[at : at + _MOST_OPTIONS]) for at in starts]
        return with_few_arguments(Call("choose", Call("floor", (position - 1) / _MOST_OPTIONS) + 1, *groups))
    if call.op in ("min", "max") and len(call.args) > MOST_ARGUMENTS:
        starts = range(0, len(call.args), MOST_ARGUMENTS)
        return with_few_arguments(
            Call(call.op, *(Call(call.op, *call.args[at : at + MOST_ARGUMENTS]) for at in starts))
        )
    return call


def cannot_fail(expr: Expr, quantities: Quantities) -> bool:
    """Whether it gives no error on its own, outside the `when` that it stood in."""
    for node in expr.walk():
        operator, quantity = operator_of(node), quantity_of(node, quantities)
        if (quantity and quantity.may_be_missing) or (isinstance(node, Call) and node.op in ("choose", "band", "exp")):
            return False
        if operator and operator.fails_at_zero is not None:
            assert isinstance(node, Call)
            delicate = node.args[operator.fails_at_zero]
            if not isinstance(delicate, Literal) or delicate.value == 0:
                return False
    return True


def _as_text_if_typed_as_a_number(side: Expr, quantities: Quantities) -> Expr:
    """Pasting over the option "2" can put the number 2 in the cell, which equals no text."""
    quantity = quantity_of(side, quantities)
    options = quantity.declared.options if quantity and isinstance(quantity.declared, Choice) else ()
    return Call("&", side, "") if any(_NUMBER.fullmatch(str(option)) for option in options) else side


def _may_be_zero(expr: Expr, quantities: Quantities) -> bool:
    """False for 1 + a rate, which is above −100%, and for what the limits of an input keep from 0."""
    match expr:
        case Literal(value=value):
            return value == 0
        case Call(op="+", args=(Literal(value=1), _) | (_, Literal(value=1))):
            return False
        case Call(op="-", args=(Literal(value=1), share)):
            return _may_be(1, share, quantities)
        case Call(op="/" | "^" | "neg", args=(first, *_)):
            return _may_be_zero(first, quantities)
    quantity = quantity_of(expr, quantities)
    if quantity and quantity.expr is not None and not quantity.is_row and isinstance(quantity.expr, Call):
        return quantity.expr.op != "+" or not any(repr(term) == "1" for term in quantity.expr.args)
    return _may_be(0, expr, quantities)


def _may_be(number: float, expr: Expr, quantities: Quantities) -> bool:
    quantity = quantity_of(expr, quantities)
    return not (quantity and isinstance(quantity.declared, Input)) or quantity.declared.limits.admit(number)
