"""Data tables for an engine that has none, or whose own go stale: each entry is one more recalculation."""

from collections.abc import Callable, Iterator, Sequence

from modelgen.anatomy.anatomy import Anatomy
from modelgen.reader import Key, Value
from modelgen.reader.book import DataTable
from modelgen.reader.recalc import Content, Edits
from modelgen.reader.recalc.engine import as_content

Calculate = Callable[[Sequence[Edits], Sequence[Key]], list[dict[Key, Value]]]
# Each input of a table, with the cell on the table's edge that holds its value.
Setting = tuple[tuple[Key, Key], ...]


def with_tables_filled(
    anatomy: Anatomy, tables: Sequence[DataTable], edits: Sequence[Edits], calculate: Calculate
) -> list[Edits]:
    """The edits, with the entries of the tables as they then stand typed in."""
    entries = {entry: (formula, setting) for table in tables for entry, formula, setting in _entries(anatomy, table)}
    settings = list(dict.fromkeys(setting for _, setting in entries.values()))
    saved: dict[Key, Content] = {entry: as_content(anatomy.value(entry)) for entry in entries}
    edges = calculate([saved | dict(one) for one in edits], sorted({edge for one in settings for _, edge in one}))
    trials = [
        saved | dict(one) | {varied: as_content(values[edge]) for varied, edge in setting}
        for one, values in zip(edits, edges, strict=True)
        for setting in settings
    ]
    answers = iter(calculate(trials, sorted({formula for formula, _ in entries.values()})))
    filled: list[Edits] = []
    for one in edits:
        found = dict(zip(settings, answers, strict=False))
        filled.append({key: as_content(found[at][formula]) for key, (formula, at) in entries.items()} | dict(one))
    return filled


def _entries(anatomy: Anatomy, table: DataTable) -> Iterator[tuple[Key, Key, Setting]]:
    """Each cell of the table, the formula whose value it shows, and the setting for which it shows that."""
    sheet, top, left, _, _ = table.area
    inputs = [(sheet, *position) for position in table.inputs]
    formulas_are_above = (sheet, top - 1, left) in anatomy.graph.downstream(inputs)
    for entry in anatomy.filled(table.area):
        above, beside = (sheet, top - 1, entry[2]), (sheet, entry[1], left - 1)
        if len(inputs) == 2:
            yield entry, (sheet, top - 1, left - 1), ((inputs[0], above), (inputs[1], beside))
        elif inputs:
            formula, edge = (above, beside) if formulas_are_above else (beside, above)
            yield entry, formula, ((inputs[0], edge),)
