"""Writing out a circle's passes as ordinary rows and values, with a check of what is left over."""

from collections.abc import Iterable, Mapping
from copy import copy

from modelgen.errors import ModelError
from modelgen.language.circles import LAST_PASS, Circle
from modelgen.language.declarations import Declaration, Kind
from modelgen.language.expressions import Call, Expr, Literal, Ref, rewritten
from modelgen.language.functions import maximum
from modelgen.language.inputs import Constant
from modelgen.language.spec import Quantity
from modelgen.language.units import FACTOR, FLAG, Unit

_SHARE = FACTOR._replace(label="share", decimals=10)


def lay_out_passes(circle: Circle, quantities: dict[str, Quantity]) -> tuple[str, ...]:
    """Adds the earlier passes and the check to `quantities`, and returns the sections of the circle's sheet."""
    rules = {name: quantity.expr for name, quantity in quantities.items() if quantity.expr is not None}
    carried_by = {name: found for name, rule in rules.items() if (found := _carried_in(rule, circle))}
    carried = list(dict.fromkeys(name for names in carried_by.values() for name in names))
    if not carried:
        return ()
    looping = _on_the_circle(carried_by, carried, quantities)
    if stray := [name for name in carried if name not in looping]:
        raise ModelError(f"{circle.where}: {stray[0]} is on no circle. Read it as it is, without last_pass().")

    def name_in(number: int, name: str) -> str:
        return f"_{circle.name}_{number}_{name}" if name in looping and number < circle.passes else name

    def rule_in(number: int, rule: Expr) -> Expr:
        def moved(node: Expr) -> Expr:
            if _is_last_pass(node, circle):
                assert isinstance(node, Call)
                return Ref(name_in(number - 1, own_names[repr(node.args[0])])) if number > 1 else Literal(0)
            return Ref(name_in(number, node.name)) if isinstance(node, Ref) and node.name in looping else node

        own_names = {name_in(number, name): name for name in carried}
        return rewritten(rule, moved)

    sections = [f"{circle.label}, pass {number}" for number in range(1, circle.passes)]
    for number, section in enumerate(sections, 1):
        for name in looping:
            earlier = _copy_of(quantities[name], name_in(number, name), section, rule_in(number, rules[name]))
            quantities[earlier.name] = earlier
    for name in carried_by:
        quantities[name].expr = rule_in(circle.passes, rules[name])
    moves = {name: Ref(name) - Ref(name_in(circle.passes - 1, name)) for name in carried}
    return (_add_check(circle, moves, quantities), *sections)


def _is_last_pass(node: Expr, circle: Circle) -> bool:
    return isinstance(node, Call) and node.op == LAST_PASS and repr(node.args[1]) == repr(circle.name)


def _carried_in(rule: Expr, circle: Circle) -> list[str]:
    return [repr(node.args[0]) for node in rule.walk() if isinstance(node, Call) and _is_last_pass(node, circle)]


def _on_the_circle(readers: Iterable[str], carried: Iterable[str], quantities: dict[str, Quantity]) -> dict[str, None]:
    """What both depends on the pass before and feeds the pass after, in the model's order."""
    reads = {name: set(quantity.reads()) for name, quantity in quantities.items()}
    read_by: dict[str, set[str]] = {}
    for name, others in reads.items():
        for other in others:
            read_by.setdefault(other, set()).add(name)
    both = _reached(readers, read_by) & _reached(carried, reads)
    return {name: None for name in quantities if name in both}


def _reached(starts: Iterable[str], links: Mapping[str, set[str]]) -> set[str]:
    reached, waiting = set(), list(starts)
    while waiting:
        if (name := waiting.pop()) not in reached:
            reached.add(name)
            waiting += links.get(name, ())
    return reached


def _copy_of(quantity: Quantity, name: str, section: str, rule: Expr) -> Quantity:
    declared = copy(quantity.declared)
    declared.name, declared.label, declared.section = name, quantity.label, section
    declared.kind = Kind.ROW if quantity.is_row else Kind.VALUE
    earlier = Quantity(name, declared, rule)
    earlier.in_earlier_pass = True
    return earlier


def _add_check(circle: Circle, moves: Mapping[str, Expr], quantities: dict[str, Quantity]) -> str:
    section = f"{circle.label}: what the last pass still moved"

    def add(name: str, kind: Kind, label: str, unit: Unit, rule: Expr, note: str = "") -> Expr:
        declared = Declaration(kind, label, unit, "" if kind is Kind.CHECK else section, note)
        declared.name, declared.where = f"_{circle.name}_{name}", circle.where
        quantities[declared.name] = Quantity(declared.name, declared, rule)
        return Ref(declared.name)

    shares = []
    for name, move in moves.items():
        figure = quantities[name]
        kind, largest = (Kind.ROW, "size") if figure.is_row else (Kind.VALUE, "abs")
        moved = add(f"move_in_{name}", kind, f"{figure.label}: move", figure.unit, move)
        # Below 1, as for a rate or a figure that is 0, the move itself is the measure.
        share = Call(largest, moved) / maximum(Call(largest, Ref(name)), 1)
        shares.append(add(f"share_of_{name}", Kind.VALUE, f"{figure.label}: move as a share", _SHARE, share))
    left_over = add("left_over", Kind.VALUE, "Left over", _SHARE, Call("max", *shares) if shares[1:] else shares[0])
    tolerance = f"_{circle.name}_tolerance"
    quantities[tolerance] = Quantity(tolerance, Constant(f"{circle.label}: most left over", _SHARE, circle.tolerance))
    advice = f"Its {circle.passes} passes don't settle for these inputs, so trust no result that rests on them."
    add("converged", Kind.CHECK, f"{circle.label} has converged", FLAG, left_over <= Ref(tolerance), advice)
    return section
