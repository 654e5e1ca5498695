"""The fault of a formula and all its copies."""

from collections.abc import Hashable, Iterable, Sequence

from modelgen.anatomy.anatomy import Anatomy, quote
from modelgen.auditing.report import SEVERITIES
from modelgen.auditing.rule import Fault
from modelgen.findings import Severity
from modelgen.reader import Key, Node


def fault_of_copies(
    anatomy: Anatomy, severity: Severity, cells: Sequence[Key], why: str, mended: Node | None = None
) -> Fault:
    """`why` goes on from "Model!C5:H5 (Label) has =FORMULA". `mended` is written for the first of the cells."""
    first = cells[0]
    message = f"{anatomy.describe(list(cells))} has {anatomy.content(first)}{why}"
    if mended is None:
        return Fault(severity, cells, message)
    fix = {key: anatomy.copied(first, key, str(mended)) for key in cells}
    return Fault(severity, cells, f"{message} Expected {quote(mended)}.", fix)


def as_one(anatomy: Anatomy, faults: Sequence[Fault]) -> Fault:
    """Faults with one cause, told by the gravest of them. Those on other sheets than its own are left out."""
    first = min(faults, key=lambda fault: SEVERITIES.index(fault.severity))
    faults = [fault for fault in faults if fault.cells[0][0] == first.cells[0][0]]
    more = sorted({key for fault in faults for key in fault.cells} - set(first.cells))
    if not more:
        return first
    found, expected, mend = first.message.partition(" Expected ")
    message = f"{found} The same goes for {anatomy.describe(more)}.{expected}{mend}"
    fix = {key: content for fault in faults for key, content in fault.fix.items()}
    return Fault(first.severity, [*first.cells, *more], message, fix, first.watch)


def by_cause(anatomy: Anatomy, faults: Iterable[tuple[Hashable, Fault]]) -> list[Fault]:
    """One fault for each cause on each sheet."""
    groups: dict[Hashable, list[Fault]] = {}
    for cause, fault in faults:
        groups.setdefault((fault.cells[0][0], cause), []).append(fault)
    return [as_one(anatomy, group) for group in groups.values()]
