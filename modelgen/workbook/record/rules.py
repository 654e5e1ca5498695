"""A rule as JSON, and back: ["*", "price", ["+", 1, "escalation"]].

A name is a quantity, null is "n/a", {"text": ...} is text, and {"part": ..., "name": ...} is another part's quantity.
"""

from collections.abc import Mapping
from typing import Any

from modelgen.language.expressions import IN_USE, NOT_AVAILABLE, PERIOD, Call, Expr, Foreign, Literal, Ref
from modelgen.language.operators import OPERATORS
from modelgen.language.spec import Spec
from modelgen.workbook.record.plain import from_data, require, to_data

_TIMING = {reference.name: reference for reference in (PERIOD, IN_USE)}


def rule_to_data(rule: Expr) -> Any:
    if isinstance(rule, Call):
        return [rule.op, *map(rule_to_data, rule.args)]
    if isinstance(rule, Foreign):
        return {"part": rule.part, "name": rule.quantity.name}
    if isinstance(rule, Ref):
        return rule.name
    assert isinstance(rule, Literal)
    return {"text": rule.value} if isinstance(rule.value, str) else None if rule.is_missing else to_data(rule.value)


def rule_from_data(data: Any, parts: Mapping[str, Spec]) -> Expr:
    """`parts` are those that the rule may read beside its own."""
    match data:
        case [str(operator), *arguments]:
            require(operator in OPERATORS, f'it uses the operator "{operator}", which this modelgen lacks')
            require(OPERATORS[operator].takes(len(arguments)), f'"{operator}" can\'t take {len(arguments)} arguments')
            return Call(operator, *(rule_from_data(argument, parts) for argument in arguments))
        case str():
            return _TIMING[data] if data in _TIMING else Ref(data)
        case {"part": part, "name": name}:
            return Foreign(part, parts[part].quantities[name])
        case {"text": str(words)}:
            return Literal(words)
        case None:
            return NOT_AVAILABLE
    number = from_data(data)
    require(isinstance(number, int | float), "a rule holds what is no figure")
    return Literal(number)
