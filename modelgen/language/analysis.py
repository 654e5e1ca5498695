"""What can be told about an expression without evaluating it."""

from collections.abc import Mapping

from modelgen.language.declarations import Kind
from modelgen.language.expressions import (
    IN_USE,
    LOOKUPS,
    NOT_AVAILABLE,
    PERIOD,
    SHIFTS,
    SUMMARIES,
    Call,
    Expr,
    Foreign,
    Literal,
    Ref,
)
from modelgen.language.inputs import Choice
from modelgen.language.spec import Quantity

Quantities = Mapping[str, Quantity]


def quantity_of(expr: Expr, quantities: Quantities) -> Quantity | None:
    if isinstance(expr, Foreign):
        return expr.quantity
    return quantities[expr.name] if isinstance(expr, Ref) else None


def varies_by_period(expr: Expr, quantities: Quantities) -> bool:
    if not isinstance(expr, Call):
        quantity = quantity_of(expr, quantities)
        return quantity is not None and quantity.is_row
    if expr.op in SUMMARIES:
        return False
    arguments = expr.args[1:] if expr.op in LOOKUPS else expr.args
    return expr.op in (*SHIFTS, "across") or any(varies_by_period(argument, quantities) for argument in arguments)


def may_be_missing(expr: Expr, quantities: Quantities) -> bool:
    """Whether the expression can rightly be "n/a". Arithmetic on "n/a" is a fault, not "n/a"."""
    match expr:
        case Literal():
            return expr.is_missing
        case Call(op="irr" | "or_missing"):
            return True
        case Call(op="if", args=(Call(op="exists", args=(tested,)), then, otherwise)) if repr(tested) == repr(then):
            return may_be_missing(otherwise, quantities)
        case Call(op="if" | "choose", args=(_, *options)) | Call(op="across", args=(*options,)):
            return any(may_be_missing(option, quantities) for option in options)
        case Call(op="lowest" | "highest" | "average" | "previous" | "following", args=(row,)):
            return may_be_missing(row, quantities)
    quantity = quantity_of(expr, quantities)
    return quantity is not None and quantity.may_be_missing


def gives_text(expr: Expr, quantities: Quantities) -> bool:
    match expr:
        case Literal(value=value):
            return isinstance(value, str)
        case Call(op="if" | "choose", args=(_, *options)) | Call(op="across", args=(*options,)):
            return any(gives_text(option, quantities) for option in options)
        case Call(op=op):
            return op in ("&", "fixed", "roots")
    quantity = quantity_of(expr, quantities)
    return quantity is not None and (quantity.is_text or isinstance(quantity.declared, Choice))


def may_fail(expr: Expr, quantities: Quantities) -> bool:
    """Whether arithmetic that no `when` guards could divide by zero or meet "n/a"."""
    if not isinstance(expr, Call) or expr.op not in ("+", "-", "*", "/", "^", "neg", "abs", "log", "round", "pmt"):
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
            case Call(op="/" | "mod" | "pmt", args=(_, delicate, *_)) | Call(op="^" | "log", args=(delicate, *_)):
                if _reads_a_row(delicate, quantities):
                    return False
            case Call(op="choose" | "band"):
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
    match expr:
        case Literal(value=0) | Call(op="following"):
            return True
        case Ref(name=name):
            return quantities[name].is_row and name != PERIOD.name
        case Call(op="*", args=factors):
            return any(_ends_by_itself(factor, quantities) for factor in factors)
        case Call(op="/" | "neg" | "abs" | "round", args=(first, *_)):
            return _ends_by_itself(first, quantities)
        case Call(op="+" | "-" | "min" | "max", args=(*terms,)) | Call(op="if", args=(_, *terms)):
            return all(_ends_by_itself(term, quantities) for term in terms)
    return False
