"""How a formula differs from the one that was expected in its place."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Literal, NamedTuple

from modelgen.anatomy.sums import factors, is_plain_sum, spelt_out
from modelgen.auditing.patterns.neighbours import Expectation
from modelgen.reader import Area, Node, Reference

Kind = Literal["none", "reference", "range", "number", "constant", "operator", "terms", "other"]


class Difference(NamedTuple):
    """`words` finish the sentence "It ...". `has` and `lacks` are the cells that only one of the two reads."""

    kind: Kind
    words: str = ""
    has: tuple[Area, ...] = ()
    lacks: tuple[Area, ...] = ()

    @property
    def distance(self) -> int:
        """How far a reference has strayed."""
        pairs = zip(self.has, self.lacks, strict=False)
        return max((abs(a - b) for one, other in pairs for a, b in zip(one[1:], other[1:], strict=True)), default=0)


def difference(expectation: Expectation) -> Difference:
    key = expectation.target
    found, expected = expectation.anatomy.tree(key), expectation.tree
    if found is None or expected is None:
        return Difference("none")
    has, wants = spelt_out(found, key[0]), spelt_out(expected, key[0])
    if has == wants:
        return Difference("none")
    changes = list(dict.fromkeys(_changes(found, expected, key[0])))
    near = _one_change(*changes[0], key[0]) if len(changes) == 1 else _moved_references(changes, key[0])
    if near is None and is_plain_sum(found) and is_plain_sum(expected):
        near = _changed_terms(has, wants)
    return near or _extra_factor(found, expected, key[0]) or Difference("other", "is another calculation")


def _extra_factor(found: Node, expected: Node, sheet: str) -> Difference | None:
    """A typed factor anywhere in a product, as in 0.8*A*B against A*B."""
    for factor in factors(found):
        if factor.kind == "number" and spelt_out(found, sheet) == spelt_out(
            Node("operator", "*", (expected, factor)), sheet
        ):
            return Difference("constant", f"has an extra factor {factor}")
    return None


def _changes(found: Node, expected: Node, sheet: str) -> list[tuple[Node, Node]]:
    """The smallest parts in which two trees differ."""
    if found.kind == expected.kind == "reference":
        return [] if found.value.area(sheet) == expected.value.area(sheet) else [(found, expected)]
    if (found.kind, found.value, len(found.args)) != (expected.kind, expected.value, len(expected.args)):
        return [(found, expected)]
    changes = [change for pair in zip(found.args, expected.args, strict=True) for change in _changes(*pair, sheet)]
    # In A+B+1 against A+B, the trees differ all the way down, though only the end was changed.
    is_deep = len(changes) > 1 or any(one.kind != other.kind for one, other in changes)
    if is_deep and (_addition(found, expected, sheet) or _addition(expected, found, sheet)):
        return [(found, expected)]
    return changes


def _addition(longer: Node, shorter: Node, sheet: str) -> tuple[str, Node] | None:
    """The operator and operand that make `longer` out of `shorter`."""
    if longer.kind == "operator" and len(longer.args) == 2:
        for kept, added in (longer.args, longer.args[::-1]):
            if _same(kept, shorter, sheet):
                return longer.value, added
    return None


def _spelt(operator: str, operand: Node) -> str:
    role = "term" if operator in "+-" else "factor" if operator in "*/" else "operand"
    return f"{role} {str(operand).removeprefix('+')}"


def _same(one: Node, other: Node, sheet: str) -> bool:
    if one.kind == other.kind == "reference":
        return bool(one.value.area(sheet) == other.value.area(sheet))
    alike = (one.kind, one.value, len(one.args)) == (other.kind, other.value, len(other.args))
    return alike and all(_same(*pair, sheet) for pair in zip(one.args, other.args, strict=True))


def _areas(node: Node, sheet: str) -> tuple[Area, ...]:
    return tuple([part.value.area(sheet) for part in node.walk() if part.kind == "reference"])


def _one_change(found: Node, expected: Node, sheet: str) -> Difference | None:
    if added := _addition(found, expected, sheet):
        has = _areas(added[1], sheet)
        return Difference("terms" if has else "constant", f"has an extra {_spelt(*added)}", has)
    if dropped := _addition(expected, found, sheet):
        return Difference("terms", f"lacks the {_spelt(*dropped)}", (), _areas(dropped[1], sheet))
    if found.kind == "number" and expected.kind in ("number", "reference"):
        return Difference("number", f"has {found} in place of {expected}", (), _areas(expected, sheet))
    if found.args and found.kind == expected.kind and _same(found._replace(value=expected.value), expected, sheet):
        return Difference("operator", f"has {found.value} in place of {expected.value}")
    for signed, plain in ((found, expected), (expected, found)):
        if _same(signed, Node("operator", "-", (plain,)), sheet):
            return Difference("operator", "has the opposite sign")
    return _moved_references([(found, expected)], sheet)


def _moved_references(changes: list[tuple[Node, Node]], sheet: str) -> Difference | None:
    if not changes or any(node.kind != "reference" for change in changes for node in change):
        return None
    pairs: list[tuple[Reference, Reference]] = [(found.value, expected.value) for found, expected in changes]
    has, lacks = (tuple([pair[side].area(sheet) for pair in pairs]) for side in (0, 1))
    if len({(one.top - other.top, one.left - other.left) for one, other in zip(has, lacks, strict=True)}) > 1:
        return None
    resized = all(one.encloses(other) or other.encloses(one) for one, other in zip(has, lacks, strict=True))
    words = " and ".join(f"{found} in place of {expected}" for found, expected in pairs[:2])
    return Difference("range" if resized else "reference", f"reads {words}", has, lacks)


def _changed_terms(has: Counter[tuple[int, Hashable]], wants: Counter[tuple[int, Hashable]]) -> Difference | None:
    if not has & wants:
        return None
    extra, missing = _term_areas(has - wants), _term_areas(wants - has)
    parts = [
        f"{verb} {', '.join(area.address for area in areas[:4])}{' and more' * (len(areas) > 4)}"
        for verb, areas in (("takes in", extra), ("leaves out", missing))
        if areas
    ]
    return Difference("terms", " and ".join(parts), extra, missing)


def _term_areas(signed: Iterable[tuple[int, Hashable]]) -> tuple[Area, ...]:
    cells = [cell for _, cell in signed if isinstance(cell, tuple)]
    return tuple([cell if isinstance(cell, Area) else Area(*cell, *cell[1:]) for cell in cells])
