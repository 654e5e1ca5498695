"""Formulas as trees, parsed by formualizer, and trees as formulas again."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import formualizer

from modelgen.reader.book import ERROR_CODES
from modelgen.reader.references import parse_reference
from modelgen.reader.tokens import function_name

NodeKind = Literal[
    "function", "operator", "number", "text", "logical", "error", "reference", "name", "array", "omitted"
]

_BINDING = {"=": 1, "<>": 1, "<": 1, ">": 1, "<=": 1, ">=": 1, "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5}
_UNION, _UNARY, _RANGE, _ATOM = 0, 6, 7, 8


class Node(NamedTuple):
    """`value` is a function's name in capitals, an operator's sign, a constant, a Reference, or a name.

    An operator has one or two `args`. An array holds its constants in `args`, and its width in `value`.
    """

    kind: NodeKind
    value: Any = None
    args: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, in reading order."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting += reversed(node.args)

    def calls(self, *names: str) -> list["Node"]:
        return [node for node in self.walk() if node.kind == "function" and node.value in names]

    def replace(self, old: "Node", new: "Node") -> "Node":
        """The tree with `new` wherever it has `old`."""
        return new if self == old else self._replace(args=tuple([arg.replace(old, new) for arg in self.args]))

    def moved(self, down: int, across: int) -> "Node":
        if self.kind == "reference":
            return Node("reference", self.value.moved(down, across))
        return Node(self.kind, self.value, tuple([arg.moved(down, across) for arg in self.args])) if self.args else self

    def __str__(self) -> str:
        """Formula text, without "=" and with only the brackets that it needs."""
        match self.kind:
            case "function":
                return f"{self.value}({','.join([_bracketed(arg, _UNION + 1) for arg in self.args])})"
            case "operator":
                return _operation(self)
            case "array":
                rows = [self.args[start : start + self.value] for start in range(0, len(self.args), self.value)]
                return "{" + ";".join(",".join(map(str, row)) for row in rows) + "}"
            case "number":
                return repr(float(self.value)).removesuffix(".0").upper()
            case "text":
                return '"' + str(self.value).replace('"', '""') + '"'
            case "logical":
                return str(self.value).upper()
            case "omitted":
                return ""
        return str(self.value)


def parse_formula(formula: str) -> Node | None:
    """The tree of a formula without its "=", or None if it can't be parsed."""
    try:
        return _node(formualizer.parse("=" + formula).to_dict(), formula)
    except (formualizer.ParserError, formualizer.TokenizerError, KeyError):
        return None


def _node(raw: dict[str, Any], formula: str) -> Node:
    match raw["node_type"]:
        case "Reference":
            reference = parse_reference(raw["reference"])
            return Node("reference", reference) if reference else Node("name", raw["reference"])
        case "BinaryOp":
            return Node("operator", raw["operator"], (_node(raw["left"], formula), _node(raw["right"], formula)))
        case "UnaryOp":
            return Node("operator", raw["operator"], (_node(raw["operand"], formula),))
        case "Function":
            return Node("function", function_name(raw["name"]), tuple([_node(arg, formula) for arg in raw["args"]]))
        case "Array":
            return Node("array", len(raw["rows"][0]), tuple(_node(one, formula) for row in raw["rows"] for one in row))
        case "Omitted":
            return Node("omitted")
    value = raw["value"]
    if isinstance(value, str):
        return Node("error" if value in ERROR_CODES and f'"{value}"' not in formula else "text", value)
    if value is None:
        return Node("omitted")
    return Node("logical", value) if isinstance(value, bool) else Node("number", float(value))


def _binding(node: Node) -> int:
    if node.kind != "operator":
        return _ATOM
    if len(node.args) == 1:
        return _UNARY
    return _UNION if node.value == "," else _BINDING.get(node.value, _RANGE)


def _bracketed(node: Node, binding: int) -> str:
    text = node.__str__()
    return f"({text})" if _binding(node) < binding else text


def _operation(node: Node) -> str:
    binding = _binding(node)
    if len(node.args) == 2:
        return f"{_bracketed(node.args[0], binding)}{node.value}{_bracketed(node.args[1], binding + 1)}"
    if node.value in "%#":
        return f"{_bracketed(node.args[0], binding + 1)}{node.value}"
    return f"{node.value}{_bracketed(node.args[0], binding)}"
