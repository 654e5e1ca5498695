"""Putting an exhibit together one quantity at a time, for those whose rows depend on the model."""

from collections.abc import Callable, Sequence
from typing import Any

from modelgen.language import Constant, Expr, Operand, Timeline, Unit, row, sentence, value
from modelgen.language.compiler import compile_model
from modelgen.language.expressions import Call, Foreign, Ref
from modelgen.language.model import Exhibit
from modelgen.workbook.plan import Part


def of(part: Part, name: str) -> Expr:
    return Foreign(part.key, part.spec[name])


def side_by_side(scenarios: Sequence[Part], name: str) -> Expr:
    return Call("across", *(of(scenario, name) for scenario in scenarios))


class Members:
    """Each quantity goes into the `section` that is current when it is declared."""

    def __init__(self, key: str, timeline: Timeline | None = None, periods: int = 2) -> None:
        self.key, self.timeline, self.periods, self.section = key, timeline or Timeline(), periods, ""
        self._members: dict[str, Any] = {"timeline": self.timeline}

    @property
    def next(self) -> Ref:
        """The quantity that will be declared next, for a row that reads its own previous period."""
        return Ref(f"figure_{len(self._members)}")

    def row(self, label: str, unit: Unit, rule: Operand, *, name: str = "", strong: bool = False) -> Ref:
        return self._declare(row(label, unit, section=self.section, strong=strong), rule, name)

    def value(self, label: str, unit: Unit, rule: Operand, *, name: str = "") -> Ref:
        return self._declare(value(label, unit, section=self.section), rule, name)

    def sentence(self, label: str, rule: Operand, *, name: str) -> Ref:
        return self._declare(sentence(label), rule, name)

    def constant(self, name: str, label: str, unit: Unit, figure: float | str, note: str = "") -> Ref:
        """Exhibits that give a constant the same name share its cell."""
        self._members[name] = Constant(label, unit, figure, note=note)
        return Ref(name)

    def compiled(self, title: str = "") -> Part:
        return Part(self.key, title or self.key, compile_model(type("Rows", (Exhibit,), self._members)), self.periods)

    def _declare(self, decorator: Callable[..., Any], rule: Operand, name: str) -> Ref:
        name = name or self.next.name
        self._members[name] = decorator(lambda _: rule)
        return Ref(name)
