"""Formulas as sums of terms, so that `A1+A2` and `SUM(A1:A2)` can be seen to be the same."""

from collections import Counter
from collections.abc import Hashable

from modelgen.reader import Area, Node

AGGREGATES = ("SUM", "AVERAGE", "MIN", "MAX", "COUNT", "COUNTA", "MEDIAN", "PRODUCT", "STDEV", "SUBTOTAL")
_LARGEST_SPELT_OUT = 400


def terms(node: Node, sign: int = 1) -> list[tuple[int, Node]]:
    """What a formula adds (+1) and subtracts (-1). One that is no sum is its own single term."""
    if node.kind == "function" and node.value == "SUM":
        return [term for arg in node.args if arg.kind != "omitted" for term in terms(arg, sign)]
    if node.kind == "operator" and node.value in ("+", "-"):
        *first, last = node.args
        return [*(terms(first[0], sign) if first else ()), *terms(last, -sign if node.value == "-" else sign)]
    return [(sign, node)]


def is_plain_sum(node: Node) -> bool:
    """Whether the formula only adds and subtracts cells."""
    return all(term.kind == "reference" for _, term in terms(node))


def spelt_out(node: Node, sheet: str) -> Counter[tuple[int, Hashable]]:
    """The signed terms in a form that ignores order, brackets and `$` signs. A cell is its Key."""
    counts: Counter[tuple[int, Hashable]] = Counter()
    for sign, term in terms(node):
        if term.kind == "reference":
            counts.update((sign, cell) for cell in _cells(term.value.area(sheet)))
        else:
            counts[sign, _essence(term, sheet)] += 1
    return counts


def _cells(area: Area) -> list[Hashable]:
    if area.height * area.width > _LARGEST_SPELT_OUT:
        return [area]
    sheet, top, left, bottom, right = area
    return [(sheet, row, column) for row in range(top, bottom + 1) for column in range(left, right + 1)]


def _essence(node: Node, sheet: str) -> Hashable:
    if node.kind == "reference":
        area: Area = node.value.area(sheet)
        return area
    if not node.args:
        return node.kind, node.value
    if node.kind == "operator" and node.value == "*":
        return "*", frozenset(Counter(_essence(factor, sheet) for factor in factors(node)).items())
    if node.value in ("+", "-", "SUM"):
        return "+", frozenset(spelt_out(node, sheet).items())
    return node.value, tuple([_essence(arg, sheet) for arg in node.args])


def factors(node: Node) -> list[Node]:
    is_product = node.kind == "operator" and node.value == "*"
    return [factor for arg in node.args for factor in factors(arg)] if is_product else [node]
