"""From a class to its quantities, in the order and with the workings that format 1 gave them."""

import zlib
from typing import Any

from modelgen.compat.format_1.classes import lineage_of
from modelgen.language.analysis import ended, may_be_missing, may_fail, quantity_of, varies_by_period
from modelgen.language.declarations import Alias, Computed, Declaration, Kind
from modelgen.language.expressions import IN_USE, NOT_AVAILABLE, PERIOD, Call, Expr, Ref, expression
from modelgen.language.inputs import Switch, Table, Yearly
from modelgen.language.spec import Quantity, Spec
from modelgen.language.units import FLAG, NUMBER, RATE, TEXT, YEAR, Unit
from modelgen.workbook.record.specs import conventions_of, make_spec

Quantities = dict[str, Quantity]

CONDITIONS = (Kind.CHECK, Kind.REQUIREMENT)
_SHOWN_BY = ("timeline", "sections", "sheets", "headline", "statements", "charts", "decision", "__doc__")
_COMPARISONS = ("<", "<=", ">", ">=", "=", "<>")
_EXTREMES = ("lowest", "highest", "average")
_OF_A_WHOLE_ROW = (
    *(*_EXTREMES, "total", "irr", "reach", "size", "at", "sum_between", "present_value"),
    *("previous", "following", "running_total"),
)


def compile_class(model: Any) -> Spec:
    quantities, aliases = traced(model)
    attributes = {name: getattr(model, name) for name in _SHOWN_BY} | {"conventions": conventions_of(model)}
    return make_spec(model.__name__, attributes, compiled(quantities, bounded=True), aliases)


def fingerprint(spec: Spec) -> str:
    rules = repr([(name, quantity.expr) for name, quantity in spec.quantities.items()])
    return f"rules-{zlib.crc32(rules.encode()):08x}"


def traced(model: Any) -> tuple[Quantities, dict[str, str]]:
    """Its quantities as declared, and its aliases."""
    declared = _declarations(model)
    quantities = {PERIOD.name: Quantity(PERIOD.name, Declaration(Kind.PERIOD, model.timeline.label, YEAR))}
    for name, declaration in declared.items():
        if not isinstance(declaration, Alias):
            rule = expression(declaration.method(model())) if isinstance(declaration, Computed) else None
            versions = (vars(base).get(name) for base in model.__mro__)
            sections = [version.section for version in versions if isinstance(version, Declaration)]
            sections += [declared[declaration.after].section] if declaration.after else []
            quantities[name] = Quantity(name, declaration, rule)
            quantities[name].section = next(filter(None, sections), "")
    aliases = {name: alias for name, alias in declared.items() if isinstance(alias, Alias)}
    for alias in aliases.values():
        quantities[alias.of].label = alias.label
    return quantities, {name: alias.of for name, alias in aliases.items()}


def compiled(quantities: Quantities, *, bounded: bool) -> Quantities:
    """`bounded` is false for an exhibit, all of whose periods are in use."""
    for name, quantity in list(quantities.items()):
        if isinstance(quantity.declared, Yearly) and quantity.declared.first is None:
            note = f"{name} has an amount after the last year ({{last_year}}). Shorten the list or lengthen the life."
            declared = Declaration(Kind.REQUIREMENT, f"{quantity.label} ends by the last year", FLAG, note=note)
            _declare(quantities, f"_{name}_ends_in_time", declared, Call("reach", Ref(name)) <= Ref("last_year"))
    _seed_and_mark(quantities)
    workings = _Workings(quantities, bounded)
    for quantity in list(quantities.values()):
        if quantity.expr is not None:
            rule = workings.rewrite(quantity.expr, quantity, whole_rule=True)
            if quantity.kind in CONDITIONS and varies_by_period(rule, quantities):
                rule = workings.rewrite(Call("total", Call("if", rule, 0, 1)) == 0, quantity)
            quantity.expr = rule
    _seed_and_mark(quantities)
    for name, quantity in quantities.items():
        if (final := quantity.expr) is not None:
            is_switch = isinstance(final, Ref) and isinstance(quantities[final.name].declared, Switch)
            is_number = quantity.kind in CONDITIONS or not (is_switch or _is_condition(final))
            final = _guarded(final if is_number else Call("if", final, 1, 0), quantities)
            must_end = bounded and quantity.kind is Kind.ROW and name != IN_USE.name
            quantity.expr = ended(final, quantities, missing=quantity.may_be_missing) if must_end else final
    return quantities


def _declarations(model: Any) -> dict[str, Declaration]:
    lineage = lineage_of(model)
    blocks = [block for base in model.__mro__ if base not in lineage for block in _oldest_first(base, model)]
    order = list(dict.fromkeys(name for base in lineage + blocks for name in vars(base)))
    nearest = {name: next(vars(base)[name] for base in model.__mro__ if name in vars(base)) for name in order}
    for name, declaration in nearest.items():
        if isinstance(declaration, Declaration) and declaration.after is not None:
            order.remove(name)
            order.insert(order.index(declaration.after) + 1, name)
    return {name: nearest[name] for name in order if isinstance(nearest[name], Declaration)}


def _oldest_first(block: type, model: type) -> list[type]:
    """A block's ancestry. That of a user's block names today's classes, so each is matched to the model's by name."""
    if block is model:
        return []
    by_name = {base.__name__: base for base in reversed(model.__mro__)}
    matched = (base if base in model.__mro__ else by_name.get(base.__name__) for base in reversed(block.__mro__))
    return list(filter(None, matched))


def _declare(quantities: Quantities, name: str, declared: Declaration, rule: Expr) -> None:
    quantities.setdefault(name, Quantity(name, declared, rule))


def _seed_and_mark(quantities: Quantities) -> None:
    """Gives each IRR its guess and its list of roots, and marks what may be "n/a"."""
    for name, quantity in list(quantities.items()):
        if isinstance(quantity.expr, Call) and quantity.expr.op == "irr" and quantity.kind in (Kind.VALUE, Kind.RESULT):
            note = "Where the sheet's IRR starts its search. Change it if the IRR reads n/a or finds another root"
            guess = Declaration(Kind.SEED, f"{quantity.label}: first guess", RATE, note=note)
            roots = Declaration(Kind.SEED, f"{quantity.label}: every root", TEXT, note="As found when it was built")
            _declare(quantities, f"_{name}_guess", guess, Call("if", Call("exists", Ref(name)), Ref(name), 0.1))
            _declare(quantities, f"_{name}_roots", roots, Call("roots", Ref(name)))
    marked = None
    while marked != (marked := sum(quantity.may_be_missing for quantity in quantities.values())):
        for quantity in quantities.values():
            if quantity.expr is not None and not quantity.may_be_missing:
                if quantity.kind is Kind.RESULT and may_fail(quantity.expr, quantities):
                    quantity.expr = Call("or_missing", quantity.expr)
                quantity.may_be_missing = may_be_missing(quantity.expr, quantities)


def _guarded(rule: Expr, quantities: Quantities) -> Expr:
    if not isinstance(rule, Call):
        return rule
    guarded = Call(rule.op, *(_guarded(argument, quantities) for argument in rule.args))
    for side in guarded.args if rule.op in _COMPARISONS else ():
        guarded = Call("and", Call("exists", side), guarded) if may_be_missing(side, quantities) else guarded
    return guarded


def _is_condition(rule: Expr) -> bool:
    return isinstance(rule, Call) and rule.op in (*_COMPARISONS, "and", "or", "not", "exists")


class _Workings:
    def __init__(self, quantities: Quantities, bounded: bool) -> None:
        self.quantities, self.bounded = quantities, bounded
        self.made: dict[str, Ref] = {}

    def rewrite(self, rule: Expr, owner: Quantity, *, whole_rule: bool = False) -> Expr:
        if not isinstance(rule, Call):
            return Call("at", rule, PERIOD) if self._is(rule, Yearly) else rule
        op, first, others = rule.op, rule.args[0], [self.rewrite(argument, owner) for argument in rule.args[1:]]
        if op in ("at", "band", "length", "reach") and (self._is(first, Yearly) or self._is(first, Table)):
            return Call(op, first, *others)
        if op == "phased":
            return Call(op, first, self._as_row(others[0], op, owner))
        first = self.rewrite(first, owner)
        if op == "apart":
            return self._set_apart(first, owner) if isinstance(first, Call) else first
        rewritten = Call(op, self._as_row(first, op, owner) if op in _OF_A_WHOLE_ROW else first, *others)
        if op == "irr" and not (whole_rule and owner.kind in (Kind.VALUE, Kind.RESULT)):
            return self._add(rewritten, Kind.VALUE, f"{owner.label}: IRR", RATE, owner)
        return rewritten

    def _is(self, rule: Expr, kind: type[Declaration]) -> bool:
        return any(isinstance(quantity.declared, kind) for quantity in self._read_by([rule]))

    def _read_by(self, rules: Any) -> list[Quantity]:
        return [quantity for rule in rules if (quantity := quantity_of(rule, self.quantities))]

    def _as_row(self, rule: Expr, op: str, owner: Quantity) -> Expr:
        is_row = any(quantity.is_row for quantity in self._read_by([rule]))
        if is_row and (not self.bounded or owner.name == "_has_room"):
            return rule
        if op in _EXTREMES and self.bounded and not may_be_missing(rule, self.quantities):
            rule = Call("if", IN_USE, rule, NOT_AVAILABLE)
        elif is_row and rule is not PERIOD:
            return rule
        figures = Call("if", rule, 1, 0) if _is_condition(rule) else rule
        return self._add(figures, Kind.ROW, f"{owner.label}: working", self._unit_of(rule), owner)

    def _set_apart(self, rule: Call, owner: Quantity) -> Expr:
        kind = Kind.ROW if varies_by_period(rule, self.quantities) else Kind.VALUE
        if rule.op != "&":
            return self._add(rule, kind, f"{owner.label}: amount", self._unit_of(rule), owner)
        amount = next(iter(self._read_by(rule.walk())), owner)
        words = Call("if", Call("exists", Ref(amount.name)), rule, "n/a") if amount.may_be_missing else rule
        return self._add(words, kind, f"{amount.label}, in words", TEXT, owner)

    def _unit_of(self, rule: Expr) -> Unit:
        amounts = (read.unit._replace(adds_up=False) for read in self._read_by(rule.walk()) if read.unit.grouped)
        return FLAG if _is_condition(rule) else next(amounts, NUMBER)

    def _add(self, rule: Expr, kind: Kind, label: str, unit: Unit, owner: Quantity) -> Ref:
        if repr(rule) not in self.made:
            name = f"_working_{len(self.made) + 1}"
            declared = Declaration(kind, label, unit, "Wording" if owner.is_text else "Workings")
            _declare(self.quantities, name, declared, rule)
            self.quantities[name].may_be_missing = may_be_missing(rule, self.quantities)
            self.made[repr(rule)] = Ref(name)
        return self.made[repr(rule)]
