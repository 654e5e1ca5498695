"""What can be told about an expression without evaluating it."""

from collections.abc import Mapping
from typing import cast

from modelgen.language.declarations import Kind
from modelgen.language.expressions import IN_USE, NOT_AVAILABLE, PERIOD, Call, Expr, Foreign, Literal, Ref
from modelgen.language.inputs import Choice
from modelgen.language.operators import OPERATORS, Operator
from modelgen.language.spec import Quantity

Quantities = Mapping[str, Quantity]


def quantity_of(expr: Expr, quantities: Quantities) -> Quantity | None:
    if isinstance(expr, Foreign):
        return cast(Quantity, expr.quantity)
    return quantities[expr.name] if isinstance(expr, Ref) else None


def varies_by_period(expr: Expr, quantities: Quantities) -> bool:
    if not isinstance(expr, Call):
        quantity = quantity_of(expr, quantities)
        return quantity is not None and quantity.is_row
    operator = OPERATORS[expr.op]
    if operator.makes_row or operator.in_period is not None:
        return True
    return any(varies_by_period(argument, quantities) for argument in expr.args[operator.series :])


def operator_of(expr: Expr) -> Operator | None:
    """None also for the marks that the compiler takes out, such as that of a circle's last pass."""
    return OPERATORS.get(expr.op) if isinstance(expr, Call) else None


def passed_on(call: Call) -> tuple[Expr, ...]:
    """The arguments that the call may give unchanged, as `when` gives one of its branches."""
    operator = operator_of(call)
    return call.args[operator.passes_on] if operator and operator.passes_on else ()


def is_condition(expr: Expr) -> bool:
    return (operator := operator_of(expr)) is not None and operator.gives == "condition"


def may_be_missing(expr: Expr, quantities: Quantities) -> bool:
    """Whether the expression can rightly be "n/a". Arithmetic on "n/a" is a fault, not "n/a"."""
    match expr:
        case Literal():
            return expr.is_missing
        case Call(op="if", args=(Call(op="exists", args=(tested,)), then, otherwise)) if repr(tested) == repr(then):
            return may_be_missing(otherwise, quantities)
        case Call() if operator := operator_of(expr):
            return operator.may_be_missing or any(may_be_missing(option, quantities) for option in passed_on(expr))
    quantity = quantity_of(expr, quantities)
    return quantity is not None and quantity.may_be_missing


def gives_text(expr: Expr, quantities: Quantities) -> bool:
    match expr:
        case Literal(value=value):
            return isinstance(value, str)
        case Call(op=op):
            return OPERATORS[op].gives == "text" or any(gives_text(option, quantities) for option in passed_on(expr))
    quantity = quantity_of(expr, quantities)
    return quantity is not None and (quantity.is_text or isinstance(quantity.declared, Choice))


def may_fail(expr: Expr, quantities: Quantities) -> bool:
    """Whether arithmetic that no `when` guards could divide by zero or meet "n/a"."""
    if not isinstance(expr, Call) or not (operator := operator_of(expr)) or not operator.is_arithmetic:
        return False
    if expr.op == "log" or (expr.op == "/" and not _is_fixed(expr.args[1], quantities)):
        return True
    return any(may_be_missing(argument, quantities) or may_fail(argument, quantities) for argument in expr.args)


def _is_fixed(expr: Expr, quantities: Quantities) -> bool:
    quantity = quantity_of(expr, quantities)
    return isinstance(expr, Literal) or (quantity is not None and quantity.kind is Kind.CONSTANT)


def ended(expr: Expr, quantities: Quantities, *, missing: bool) -> Expr:
    """The row's rule, made 0 (or "n/a") after the model's last period, so that no result depends on the horizon."""
    if missing:
        match expr:
            case Call(op="if", args=(condition, then, Literal(is_missing=True))) if _is_safe(condition, quantities):
                return Call("if", Call("and", condition, IN_USE), then, NOT_AVAILABLE)
        return Call("if", IN_USE, expr, NOT_AVAILABLE)
    if not _is_safe(expr, quantities):
        return Call("if", IN_USE, expr, 0)
    return expr if _ends_by_itself(expr, quantities) else Call("*", expr, IN_USE)


def _is_safe(expr: Expr, quantities: Quantities) -> bool:
    """Whether the rule still gives a number once every row is 0."""
    for node in expr.walk():
        match node:
            case Call(op="choose" | "band"):
                return False
            case Call(op=op, args=arguments) if (delicate := OPERATORS[op].fails_at_zero) is not None:
                if _reads_a_row(arguments[delicate], quantities):
                    return False
            case Ref(name=name) if quantities[name].is_row and quantities[name].may_be_missing:
                return False
    return True


def _reads_a_row(expr: Expr, quantities: Quantities) -> bool:
    match expr:
        case Call(op="^", args=(base, _)) | Call(op="+", args=(Literal(value=1), base)):
            return _reads_a_row(base, quantities)
    return expr is not PERIOD and varies_by_period(expr, quantities)


def _ends_by_itself(expr: Expr, quantities: Quantities) -> bool:
    if isinstance(expr, Ref):
        return quantities[expr.name].is_row and expr.name != PERIOD.name
    if not isinstance(expr, Call):
        return isinstance(expr, Literal) and expr.value == 0
    ending = (_ends_by_itself(argument, quantities) for argument in passed_on(expr) or expr.args)
    match OPERATORS[expr.op].zero_if:
        case "first":
            return next(ending)
        case "any":
            return any(ending)
        case "all":
            return all(ending)
        case rule:
            return rule == "always"
