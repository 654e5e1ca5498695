"""A model once compiled: plain data that the engine evaluates and the workbook lays out."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Literal, NamedTuple

from modelgen.language.declarations import Declaration, Kind
from modelgen.language.expressions import Call, Expr, Ref
from modelgen.language.inputs import Input, Yearly
from modelgen.language.model import Model
from modelgen.language.operators import OPERATORS
from modelgen.language.units import TEXT, Unit


class Quantity:
    """An input, constant, row, value, result, check or sentence."""

    def __init__(self, name: str, declared: Declaration, expr: Expr | None = None) -> None:
        self.name, self.declared, self.expr = name, declared, expr
        self.kind, self.label, self.section = declared.kind, declared.label, declared.section
        self.unit: Unit = declared.unit
        self.may_be_missing = isinstance(declared, Input) and declared.optional
        self.in_earlier_pass = False

    @property
    def is_row(self) -> bool:
        return self.kind in (Kind.ROW, Kind.PERIOD)

    @property
    def is_text(self) -> bool:
        return self.unit == TEXT

    @property
    def is_public(self) -> bool:
        return not self.name.startswith("_")

    @property
    def is_irr(self) -> bool:
        """Whether it is an IRR or an XIRR, which may have several roots."""
        return isinstance(self.expr, Call) and self.expr.op in OPERATORS and OPERATORS[self.expr.op].finds_roots

    def reads(self) -> Iterator[str]:
        if self.expr is not None:
            yield from (node.name for node in self.expr.walk() if isinstance(node, Ref))


class Step(NamedTuple):
    """Quantities to evaluate together: one at once, or several that feed each other, period by period."""

    quantities: tuple[Quantity, ...]
    direction: Literal["at once", "forward", "backward"]


class LineNames(NamedTuple):
    """One line of a list: "Land lease", "other_costs.land_lease", and the input that sizes it."""

    name: str
    key: str
    size: str


class Spec:
    """`lines` has the lines of each list, and `pass_sheets` the sections on the sheet of each circle."""

    def __init__(
        self, model: type[Model], quantities: dict[str, Quantity], steps: list[Step], aliases: dict[str, str]
    ) -> None:
        self.model, self.quantities, self.steps, self.aliases = model, quantities, steps, aliases
        self.timeline = model.timeline
        self.lines: dict[str, tuple[LineNames, ...]] = {}
        self.pass_sheets: dict[str, tuple[str, ...]] = {}
        self.inputs = {q.name: q.declared for q in quantities.values() if isinstance(q.declared, Input)}
        self.rows, self.results = self._by_public_name(Kind.ROW), self._by_public_name(Kind.RESULT)

    def __getitem__(self, name: str) -> Quantity:
        return self.quantities[self.aliases.get(name, name)]

    @cached_property
    def reads_base(self) -> bool:
        """Whether a scenario's figures may depend on the base scenario's."""
        rules = (quantity.expr for quantity in self.quantities.values() if quantity.expr is not None)
        return any(isinstance(node, Call) and OPERATORS[node.op].reads_base for rule in rules for node in rule.walk())

    def of_kind(self, *kinds: Kind) -> list[Quantity]:
        return [quantity for quantity in self.quantities.values() if quantity.kind in kinds]

    def first_entry(self, yearly: Yearly) -> int:
        return self.timeline.first if yearly.first is None else yearly.first

    def needed_for(self, names: Iterable[str]) -> set[str]:
        """These quantities and all that they depend on."""
        needed: set[str] = set()
        waiting = [self[name].name for name in names]
        while waiting:
            if (name := waiting.pop()) not in needed:
                needed.add(name)
                waiting += self.quantities[name].reads()
        return needed

    def _by_public_name(self, kind: Kind) -> dict[str, Quantity]:
        return {
            name: quantity
            for quantity in self.of_kind(kind)
            if quantity.is_public
            for name in (*(alias for alias, of in self.aliases.items() if of == quantity.name), quantity.name)
        }
