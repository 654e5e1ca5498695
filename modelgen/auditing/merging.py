"""One cause is one finding: across rules, across the rows and columns of a table, and across twin sheets."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.report import SEVERITIES
from modelgen.auditing.rule import Fault, all_rules
from modelgen.reader import Key

Reported = tuple[str, Fault]
"""A fault, with the id of its rule."""

_SHEETS_NAMED = 3


def without_repeats(faults: Sequence[Reported]) -> list[Reported]:
    """Drop each fault whose cells another rule explains better, or reports more gravely."""
    betters = {one.id: one.yields_to for one in all_rules()}
    reported = {(name, key) for name, fault in faults if fault.severity != "info" for key in fault.cells}

    def is_explained(name: str, key: Key) -> bool:
        return any((better, key) in reported for better in betters.get(name, ()))

    kept = [
        (name, fault)
        for name, fault in faults
        if not fault.cells or not all(is_explained(name, key) for key in fault.cells)
    ]
    best: dict[frozenset[Key], Reported] = {}
    for name, fault in sorted(kept, key=lambda one: (SEVERITIES.index(one[1].severity), not one[1].fix)):
        if name in betters and fault.cells:
            best.setdefault(frozenset(fault.cells), (name, fault))
    return [(name, fault) for name, fault in kept if not _is_outdone(name, fault, best.get(frozenset(fault.cells)))]


def _is_outdone(name: str, fault: Fault, best: Reported | None) -> bool:
    """Whether another rule reports the very same cells. Two different mends of one cell are two faults."""
    if best is None or best[0] == name or not any(name == one.id for one in all_rules()):
        return False
    return fault.severity == "info" or not fault.fix or _spelling(fault) == _spelling(best[1])


def _spelling(fault: Fault) -> dict[Key, str]:
    return {key: str(content).replace("$", "") for key, content in fault.fix.items()}


def merged(anatomy: Anatomy, faults: Sequence[Reported]) -> list[Reported]:
    """Join the faults of one rule that share a cause. The gravest, and then the first, speaks for the rest."""
    order = {name: index for index, name in enumerate(anatomy.book.sheets)}
    groups: list[list[Reported]] = []
    group_of: dict[Hashable, list[Reported]] = {}
    for name, fault in sorted(faults, key=lambda one: _precedence(one[1], order)):
        causes = [(name, fault.severity == "info", cause) for cause in _causes(anatomy, fault)]
        group = next((group_of[cause] for cause in causes if cause in group_of), None)
        if group is None:
            groups.append(group := [])
        group.append((name, fault))
        for cause in causes:
            group_of.setdefault(cause, group)
    return [(group[0][0], _joined(anatomy, [fault for _, fault in group])) for group in groups]


def _precedence(fault: Fault, order: dict[str, int]) -> tuple[int, int]:
    return SEVERITIES.index(fault.severity), order[fault.cells[0][0]] if fault.cells else -1


def _causes(anatomy: Anatomy, fault: Fault) -> Iterator[Hashable]:
    """Faults that have any of these in common are one."""
    if fault.cause is not None:
        yield fault.cause
    if not fault.cells:
        return
    first = min(fault.cells)
    sheet, row, column = first
    shape, label = anatomy.shape_of.get(first), anatomy.labels.row_label(first).casefold()
    is_formula = shape is not None and bool(shape.references)
    content = shape.outline if shape and is_formula else anatomy.value(first)
    # A twin sheet has the same thing under the same label, though perhaps a few rows off.
    yield "twin", content, label or row, column
    if fault.cause is None and shape and is_formula and len(shape.outline) > 1:
        # The columns of a grid, or the lines of a block, were written once and adapted.
        yield "row", content, sheet, row
        yield from (("block", content, sheet, column, row + step) for step in (0, 1))


def _joined(anatomy: Anatomy, faults: list[Fault]) -> Fault:
    first, *others = faults
    if not others or not first.cells:
        return first
    sheet, own = first.cells[0][0], set(first.cells)
    more = sorted({key for fault in others for key in (*fault.cells, *fault.also)} - own)
    return replace(
        first,
        cells=[*first.cells, *(key for key in more if key[0] == sheet)],
        also=[*first.also, *(key for key in more if key[0] != sheet)],
        message=_with_sentence(first.message, _where_else(anatomy, more)) if more else first.message,
        fix={key: content for fault in reversed(faults) for key, content in fault.fix.items()},
        watch=[key for fault in faults for key in fault.watch],
    )


def _where_else(anatomy: Anatomy, cells: Iterable[Key]) -> str:
    by_sheet: dict[str, list[Key]] = {}
    for key in cells:
        by_sheet.setdefault(key[0], []).append(key)
    places = [anatomy.address(keys) for keys in by_sheet.values()]
    rest = len(places) - _SHEETS_NAMED
    return f"The same holds for {'; '.join(places[:_SHEETS_NAMED])}" + (
        f"; and {rest} more sheets." if rest > 1 else "; and 1 more sheet." if rest == 1 else "."
    )


def _with_sentence(message: str, sentence: str) -> str:
    """Put it before the mend, which is last so that it can be withdrawn."""
    said, word, mend = message.partition(" Expected ")
    return f"{said} {sentence}{word}{mend}"
