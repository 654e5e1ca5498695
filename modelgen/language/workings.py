"""Rewriting a rule into what a spreadsheet can hold.

A range can only be a row of cells, so `total(a * b)` needs a row for `a * b`. Such rows and values are added here,
under "Workings", where they stay in plain sight.
"""

from modelgen.errors import ModelError, did_you_mean
from modelgen.language.analysis import gives_text, is_condition, may_be_missing, quantity_of, varies_by_period
from modelgen.language.declarations import TEST_KINDS, Declaration, Kind
from modelgen.language.expressions import IN_USE, NOT_AVAILABLE, PERIOD, Call, Expr, Literal, Ref
from modelgen.language.figures import NOT_AVAILABLE_TEXT
from modelgen.language.functions import at, exists, lowest, maximum, when
from modelgen.language.inputs import Choice, Input, Table, Yearly
from modelgen.language.operators import OPERATORS, Operator, Span
from modelgen.language.spec import Quantity
from modelgen.language.strictness import DEEPEST_NEST, cannot_fail, with_few_arguments
from modelgen.language.units import BALANCE, COUNT, DATE, FLAG, NUMBER, RATE, TEXT, Unit

# The rest of Excel's depth is left for what the compiler and the sheet wrap around a rule.
_DEEPEST_BRANCH = DEEPEST_NEST - 24


class Workings:
    """`running_on` names the rows that must keep their values after the model's last period."""

    def __init__(self, quantities: dict[str, Quantity], first_period: int, *, bounded: bool) -> None:
        self.quantities, self.first_period, self.bounded = quantities, first_period, bounded
        self.running_on = {IN_USE.name}
        self._made: dict[str, Ref] = {}

    def rewrite(self, expr: Expr, owner: Quantity, *, whole_rule: bool = False) -> Expr:
        if not isinstance(expr, Call):
            return self._reference(expr)
        first, *others = expr.args
        others = [self.rewrite(argument, owner) for argument in others]
        if expr.op == "apart":
            return self._set_apart(self.rewrite(first, owner), owner)
        if expr.op == "differs":
            if not isinstance(self._declared(first), Input):
                raise ModelError("differs_from_base() takes inputs. Compare anything else with in_base().")
            return expr
        operator = OPERATORS[expr.op]
        reads_list = self._is_read_as_a_list(first, expr.op)
        arguments = [first if reads_list else self.rewrite(first, owner), *others]
        for index in range(reads_list, operator.series):
            arguments[index] = self._as_row(arguments[index], operator, owner)
        if operator.reads_base:
            arguments = [self._set_apart(as_number(arguments[0]), owner)]
            if isinstance(arguments[0], Literal):
                return arguments[0]
        if expr.op in ("=", "<>"):
            self._check_option(*arguments)
        if expr.op in ("xnpv", "xirr") and any(may_be_missing(row, self.quantities) for row in arguments[:2]):
            raise ModelError(f'{expr.op}() takes rows without "n/a". Put 0 there, with when(exists(row), row, 0).')
        if expr.op == "xirr":
            arguments = self._from_first_flow(arguments[0], arguments[1], owner)
        rewritten = with_few_arguments(Call(expr.op, *arguments))
        if operator.finds_roots and not (whole_rule and owner.kind in (Kind.VALUE, Kind.RESULT)):
            return self._add(rewritten, Kind.VALUE, f"{owner.label}: IRR", RATE, owner)
        is_deep = expr.op == "if" and not whole_rule and _depth(rewritten) >= _DEEPEST_BRANCH
        if is_deep and cannot_fail(rewritten, self.quantities):
            kind = Kind.ROW if varies_by_period(rewritten, self.quantities) else Kind.VALUE
            unit = TEXT if gives_text(rewritten, self.quantities) else self._unit_of(rewritten)
            return self._add(rewritten, kind, f"{owner.label}: the remaining branches", unit, owner)
        return rewritten

    def _is_read_as_a_list(self, expr: Expr, op: str) -> bool:
        declared, lists = self._declared(expr), OPERATORS[op].lists
        if lists == "off the timeline":
            return _is_off_the_timeline(declared)
        if lists in ("Yearly input", "Table") and not isinstance(declared, Yearly | Table):
            raise ModelError(f"{op}() takes a {lists}.")
        return lists != "never" and isinstance(declared, Yearly | Table)

    def _from_first_flow(self, flows: Expr, dates: Expr, owner: Quantity) -> list[Expr]:
        """Excel's XIRR gives about 0 if the first flow is 0, and an error for a date before the first.

        So the first flow that is not 0 moves to the first cell, and every earlier or unused period takes its date.
        """

        def add(rule: Expr, kind: Kind, label: str, unit: Unit) -> Ref:
            return self._add(self.rewrite(rule, owner), kind, f"{owner.label}: {label}", unit, owner)

        flowing = add(when(flows != 0, PERIOD, NOT_AVAILABLE), Kind.ROW, "periods with a flow", COUNT)
        earliest = add(lowest(flowing), Kind.VALUE, "earliest of them", COUNT)
        start = add(when(exists(earliest), earliest, self.first_period), Kind.VALUE, "period of the first flow", COUNT)
        amount = add(at(flows, start), Kind.VALUE, "first flow", BALANCE)
        day = add(at(dates, start), Kind.VALUE, "date of the first flow", DATE)
        moved = when(PERIOD == self.first_period, amount, when(PERIOD == start, 0, flows))  # noqa: SIM300
        moved = add(moved, Kind.ROW, "flows for XIRR, which can't start with 0", BALANCE)
        days = add(maximum(dates, day), Kind.ROW, "their dates", DATE)
        self.running_on.add(days.name)
        return [moved, days]

    def _declared(self, expr: Expr) -> Declaration | None:
        quantity = quantity_of(expr, self.quantities)
        return quantity.declared if quantity else None

    def _reference(self, expr: Expr) -> Expr:
        declared = self._declared(expr)
        if declared and _is_off_the_timeline(declared):
            raise ModelError(f"{declared.name} doesn't follow the timeline. Read it with at(self.{declared.name}, n).")
        if declared and declared.kind in TEST_KINDS:
            raise ModelError(f"{declared.name} is a check, which no rule can read. Declare the condition as a @value.")
        return Call("at", expr, PERIOD) if isinstance(declared, Yearly) else expr

    def _as_row(self, expr: Expr, operator: Operator, owner: Quantity) -> Expr:
        quantity = quantity_of(expr, self.quantities)
        is_row = quantity is not None and quantity.is_row
        if is_row and (not self.bounded or owner.name == "_has_room"):
            return expr
        skips_gaps = operator.span is Span.SUMMARY and operator.sees_gaps
        if skips_gaps and self.bounded and not may_be_missing(expr, self.quantities):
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
        said = next(filter(None, (quantity_of(node, self.quantities) for node in expr.walk())), owner)
        if said.may_be_missing:
            expr = Call("if", Call("exists", Ref(said.name)), expr, NOT_AVAILABLE_TEXT)
        return self._add(expr, kind, f"{said.label}, in words", TEXT, owner)

    def _unit_of(self, expr: Expr) -> Unit:
        if is_condition(expr):
            return FLAG
        units = (quantity.unit for node in expr.walk() if (quantity := quantity_of(node, self.quantities)))
        return next((unit._replace(adds_up=False) for unit in units if unit.grouped), NUMBER)

    def _add(self, expr: Expr, kind: Kind, label: str, unit: Unit, owner: Quantity) -> Ref:
        if repr(expr) not in self._made:
            section = owner.section if owner.in_earlier_pass else "Wording" if owner.is_text else "Workings"
            declared = Declaration(kind, label, unit, section)
            declared.where = owner.declared.where
            name = f"_working_{len(self._made) + 1}"
            self.quantities[name] = Quantity(name, declared, expr)
            self.quantities[name].may_be_missing = may_be_missing(expr, self.quantities)
            self.quantities[name].in_earlier_pass = owner.in_earlier_pass
            self._made[repr(expr)] = Ref(name)
        return self._made[repr(expr)]

    def _check_option(self, left: Expr, right: Expr) -> None:
        declared = self._declared(left)
        if isinstance(declared, Choice) and isinstance(right, Literal) and right.value not in declared.options:
            hint = did_you_mean(str(right.value), declared.options)
            raise ModelError(f'"{right.value}" is not an option of {declared.name}.{hint}')


def _depth(expr: Expr) -> int:
    """How deeply its functions nest."""
    if not isinstance(expr, Call):
        return 0
    return (OPERATORS[expr.op].infix is None) + max(map(_depth, expr.args))


def _is_off_the_timeline(declared: Declaration | None) -> bool:
    return isinstance(declared, Table) or (isinstance(declared, Yearly) and declared.first is not None)


def as_number(expr: Expr) -> Expr:
    """A cell that holds TRUE counts for nothing in a SUM, so a condition is stored as 1 or 0."""
    return Call("if", expr, 1, 0) if is_condition(expr) else expr
