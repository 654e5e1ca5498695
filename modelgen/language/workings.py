"""Rewriting a rule into what a spreadsheet can hold.

A range can only be a row of cells, so `total(a * b)` needs a row for `a * b`. Such rows and values are added here,
under "Workings", where they stay in plain sight.
"""

from modelgen.errors import ModelError, did_you_mean
from modelgen.language.analysis import may_be_missing, quantity_of, varies_by_period
from modelgen.language.declarations import Declaration, Kind
from modelgen.language.expressions import (
    COMPARISONS,
    IN_USE,
    LOOKUPS,
    NOT_AVAILABLE,
    PERIOD,
    SHIFTS,
    SUMMARIES,
    Call,
    Expr,
    Literal,
    Ref,
)
from modelgen.language.figures import NOT_AVAILABLE_TEXT
from modelgen.language.inputs import Choice, Table, Yearly
from modelgen.language.spec import Quantity
from modelgen.language.units import FLAG, NUMBER, RATE, TEXT, Unit

CONDITIONS = (*COMPARISONS, "and", "or", "not", "exists")
_LIST_READERS = ("at", "band", "length", "reach")


class Workings:
    def __init__(self, quantities: dict[str, Quantity], *, bounded: bool) -> None:
        self.quantities, self.bounded = quantities, bounded
        self._made: dict[str, Ref] = {}

    def rewrite(self, expr: Expr, owner: Quantity, *, whole_rule: bool = False) -> Expr:
        if not isinstance(expr, Call):
            return self._reference(expr)
        first, *others = expr.args
        others = [self.rewrite(argument, owner) for argument in others]
        if expr.op == "apart":
            return self._set_apart(self.rewrite(first, owner), owner)
        if expr.op in _LIST_READERS and isinstance(self._declared(first), Yearly | Table):
            return Call(expr.op, first, *others)
        if expr.op == "phased" and isinstance(self._declared(first), Table):
            return Call(expr.op, first, self._as_row(others[0], expr.op, owner))
        if expr.op in ("band", "length", "phased"):
            raise ModelError(f"{expr.op}() takes a {'Yearly input' if expr.op == 'length' else 'Table'}.")
        first = self.rewrite(first, owner)
        if expr.op in (*SUMMARIES, *LOOKUPS, *SHIFTS):
            first = self._as_row(first, expr.op, owner)
        rewritten = Call(expr.op, first, *others)
        if expr.op in ("=", "<>"):
            self._check_option(*rewritten.args)
        if expr.op == "irr" and not (whole_rule and owner.kind in (Kind.VALUE, Kind.RESULT)):
            return self._add(rewritten, Kind.VALUE, f"{owner.label}: IRR", RATE, owner)
        return rewritten

    def _declared(self, expr: Expr) -> Declaration | None:
        quantity = quantity_of(expr, self.quantities)
        return quantity.declared if quantity else None

    def _reference(self, expr: Expr) -> Expr:
        declared = self._declared(expr)
        if isinstance(declared, Table) or (isinstance(declared, Yearly) and declared.first is not None):
            raise ModelError(f"{declared.name} doesn't follow the timeline. Read it with at(self.{declared.name}, n).")
        if declared and declared.kind in (Kind.CHECK, Kind.REQUIREMENT):
            raise ModelError(f"{declared.name} is a check, which no rule can read. Declare the condition as a @value.")
        return Call("at", expr, PERIOD) if isinstance(declared, Yearly) else expr

    def _as_row(self, expr: Expr, op: str, owner: Quantity) -> Expr:
        quantity = quantity_of(expr, self.quantities)
        is_row = quantity is not None and quantity.is_row
        if is_row and (not self.bounded or owner.name == "_has_room"):
            return expr
        if op in ("lowest", "highest", "average") and self.bounded and not may_be_missing(expr, self.quantities):
            # The zeros of unused periods must not count.
            expr, is_row = Call("if", IN_USE, expr, NOT_AVAILABLE), False
        if is_row and expr is not PERIOD:
            return expr
        return self._add(as_number(expr), Kind.ROW, f"{owner.label}: working", self._unit_of(expr), owner)

    def _set_apart(self, expr: Expr, owner: Quantity) -> Expr:
        if not isinstance(expr, Call):
            return expr
        kind = Kind.ROW if varies_by_period(expr, self.quantities) else Kind.VALUE
        if expr.op != "&":
            return self._add(expr, kind, f"{owner.label}: amount", self._unit_of(expr), owner)
        subject = next(filter(None, (quantity_of(node, self.quantities) for node in expr.walk())), owner)
        if subject.may_be_missing:
            expr = Call("if", Call("exists", Ref(subject.name)), expr, NOT_AVAILABLE_TEXT)
        return self._add(expr, kind, f"{subject.label}, in words", TEXT, owner)

    def _unit_of(self, expr: Expr) -> Unit:
        if is_condition(expr):
            return FLAG
        units = (quantity.unit for node in expr.walk() if (quantity := quantity_of(node, self.quantities)))
        return next((unit._replace(adds_up=False) for unit in units if unit.grouped), NUMBER)

    def _add(self, expr: Expr, kind: Kind, label: str, unit: Unit, owner: Quantity) -> Ref:
        if repr(expr) not in self._made:
            declared = Declaration(kind, label, unit, "Wording" if owner.is_text else "Workings")
            declared.where = owner.declared.where
            name = f"_working_{len(self._made) + 1}"
            self.quantities[name] = Quantity(name, declared, expr)
            self.quantities[name].may_be_missing = may_be_missing(expr, self.quantities)
            self._made[repr(expr)] = Ref(name)
        return self._made[repr(expr)]

    def _check_option(self, left: Expr, right: Expr) -> None:
        declared = self._declared(left)
        if isinstance(declared, Choice) and isinstance(right, Literal) and right.value not in declared.options:
            hint = did_you_mean(str(right.value), declared.options)
            raise ModelError(f'"{right.value}" is not an option of {declared.name}.{hint}')


def is_condition(expr: Expr) -> bool:
    return isinstance(expr, Call) and expr.op in CONDITIONS


def as_number(expr: Expr) -> Expr:
    """A cell that holds TRUE counts for nothing in a SUM, so a condition is stored as 1 or 0."""
    return Call("if", expr, 1, 0) if is_condition(expr) else expr
