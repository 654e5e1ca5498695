"""What a rule is, and the list of them: every module of `rules/` that declares one."""

import pkgutil
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import Protocol

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.report import Supplement
from modelgen.findings import Severity
from modelgen.reader import Key
from modelgen.reader.recalc import Content


@dataclass(frozen=True)
class Fault:
    """What a rule reports. `cells` are the cells to fix, on one sheet; a fault of the whole file has none.

    `fix` is what the cells should hold. The audit recalculates with it, and adds to the message how the
    workbook's results would move, and the cells in `watch`. A mend that does harm is withdrawn, together with a
    last sentence of the message that starts with "Expected".
    """

    severity: Severity
    cells: Sequence[Key]
    message: str
    fix: Mapping[Key, Content] = field(default_factory=dict)
    watch: Sequence[Key] = ()
    sheet: str = ""
    """Needed only where there are no cells."""
    cause: Hashable = None
    """Faults of one rule that name the same cause are one finding. Without one, like formulas are joined."""
    also: Sequence[Key] = ()
    """Cells of other sheets that have the same fault."""


Finder = Callable[[Anatomy], Iterable[Fault]]


@dataclass(frozen=True)
class Rule:
    """`bad` and `good` are an example of the fault and of its cure, in a line each.

    `yields_to` names the rules that explain a cell better, if they report it too.
    """

    id: str
    summary: str
    bad: str
    good: str
    find: Finder = field(repr=False)
    yields_to: tuple[str, ...] = ()


class Check(Protocol):
    """Extra work on each file. It is pickled for worker processes, so its class must be importable."""

    def __call__(self, anatomy: Anatomy) -> tuple[Iterable[Fault], Supplement]:
        """The faults, which are reported under `Supplement.rule`, and what else the report should show."""


def rule(id: str, summary: str, *, bad: str, good: str, yields_to: tuple[str, ...] = ()) -> Callable[[Finder], Rule]:
    return lambda find: Rule(id, summary, bad, good, find, yields_to)


@cache
def all_rules() -> tuple[Rule, ...]:
    """Every rule, by id."""
    package = import_module("modelgen.auditing.rules")
    modules = [import_module(f"{package.__name__}.{found.name}") for found in pkgutil.iter_modules(package.__path__)]
    rules = {one.id: one for module in modules for one in vars(module).values() if isinstance(one, Rule)}
    return tuple(rules[name] for name in sorted(rules))
