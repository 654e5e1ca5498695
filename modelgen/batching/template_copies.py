"""Recalculating a team's workbook for some rows, and copying it. This is the work that is handed to other processes."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.recalculation.recalculator import agree
from modelgen.anatomy.what_if import Point, WhatIf
from modelgen.anatomy.what_if.reach import cells_reached
from modelgen.batching.work import Made
from modelgen.errors import ModelgenError, counted
from modelgen.reader import CellError, Key, Value, open_workbook
from modelgen.reader.recalc import Edits
from modelgen.reader.recalc.guarded import GuardedEngines
from modelgen.reader.saved_values import SavedValues
from modelgen.workbook.seal import seal

# Two engines' searches for an IRR, or their passes round a loop, end about this far apart.
_SEARCHES_DIFFER_BY = 1e-4


class Blueprint(NamedTuple):
    """All that another process needs to know of the workbook. `edited` has each cell that some row sets."""

    name: str
    data: bytes
    edited: tuple[Key, ...]
    results: tuple[Key, ...]
    needs_libreoffice: bool


class CopyOrder(NamedTuple):
    """Without `tags`, only the results are wanted. With them, `expected` has the results that the summary will give."""

    blueprint: Blueprint
    rows: list[int]
    edits: list[Edits]
    confirm: bool = True
    tags: Sequence[str] = ()
    expected: Sequence[Sequence[Value]] = ()


class RowResults(NamedTuple):
    values: list[Value]
    problem: str
    failed_checks: list[str]
    notes: list[str]


class Account(NamedTuple):
    """Which engines did an order, and what they warn of."""

    engines: set[str]
    confirmed_by: set[str]
    warnings: list[str]


def work_out_rows(order: CopyOrder) -> tuple[list[RowResults], Account]:
    copier, account = copier_for(order.blueprint), Account(set(), set(), [])
    points = copier.points(order, copier.watched, account)
    return [copier.results_at(point) for point in points], account


def make_copies(order: CopyOrder) -> tuple[list[Made], Account]:
    copier, account = copier_for(order.blueprint), Account(set(), set(), [])
    points = copier.points(order, copier.reached, account)
    rows = zip(order.rows, order.edits, points, order.tags, order.expected, strict=True)
    made = [copier.copy(*row) for row in rows]
    account.warnings.extend(copier.warnings_of_copies())
    return made, account


class Copier:
    """Keeps the workbook loaded from one order to the next."""

    def __init__(self, blueprint: Blueprint, anatomy: Anatomy, engines: GuardedEngines) -> None:
        self.blueprint, self._anatomy, self.engines = blueprint, anatomy, engines
        self._what_ifs: dict[tuple[int, frozenset[Key]], WhatIf] = {}
        self._changing = cells_reached(anatomy, blueprint.edited)
        changing = set(self._changing)
        self._checks = [check for check in anatomy.checks if not changing.isdisjoint(check.cells)]
        self.watched = list(dict.fromkeys([*blueprint.results, *(key for one in self._checks for key in one.cells)]))
        self.reached = list(dict.fromkeys([*blueprint.results, *self._changing]))

    def points(self, order: CopyOrder, cells: list[Key], account: Account) -> list[Point | str]:
        """Each row's values, or why it has none. Rows that overwrite the same formulas go together."""
        groups: dict[frozenset[Key], list[int]] = {}
        for at, edits in enumerate(order.edits):
            groups.setdefault(frozenset(filter(self._anatomy.is_calculated, edits)), []).append(at)
        points: dict[int, Point | str] = {}
        for replaced, group in groups.items():
            try:
                what_if = self._what_if(cells, replaced)
            except ModelgenError as error:
                points |= dict.fromkeys(group, str(error))
                continue
            points |= zip(group, _calculate(what_if, [order.edits[at] for at in group], order.confirm), strict=True)
            account.engines.add(what_if.engine)
            account.confirmed_by.update(what_if.confirmed_by)
            account.warnings.extend(what_if.warnings if cells is self.watched else self._left_out(what_if))
        return [points[at] for at in range(len(order.edits))]

    def _what_if(self, cells: list[Key], replaced: frozenset[Key]) -> WhatIf:
        if (key := (id(cells), replaced)) not in self._what_ifs:
            # LibreOffice would open the file again for each entry of each data table, which takes minutes.
            is_too_slow = cells is self.reached and bool(self._anatomy.data_table_cells)
            libreoffice = self.blueprint.needs_libreoffice or not is_too_slow
            self._what_ifs[key] = WhatIf(
                self._anatomy, self.engines, cells, replaced=replaced, leave_out=True, libreoffice=libreoffice
            )
        what_if = self._what_ifs[key]
        for result in set(self.blueprint.results).intersection(what_if.left_out):
            raise ModelgenError(what_if.why_left_out(result))
        return what_if

    def _left_out(self, what_if: WhatIf) -> Iterator[str]:
        if what_if.left_out:
            yield (
                f"In each copy, no result is saved for {counted(len(what_if.left_out), 'formula')}, which a "
                f"spreadsheet program works out on opening it. {what_if.why_left_out(what_if.left_out[0])}"
            )

    def results_at(self, point: Point | str) -> RowResults:
        anatomy, results = self._anatomy, self.blueprint.results
        if isinstance(point, str):
            return RowResults([None] * len(results), point, [], [])
        values, doubts = [point.values.get(key) for key in results], [*filter(None, map(point.doubts.get, results))]
        failing = (
            next((key for key in check.cells if not check.passes(key, point.values.get(key))), None)
            for check in self._checks
        )
        failed = [
            f"The check at {anatomy.describe(key)} shows {anatomy.show(point.values[key], key)}."
            for key in failing
            if key
        ]
        errors = [
            f"{anatomy.describe(key)} is {one}."
            for key in results
            if isinstance(one := point.values.get(key), CellError)
        ]
        if doubts and results[0] in point.doubts:
            return RowResults(values, f"with these values, {doubts[0]} Try them in your spreadsheet program.", [], [])
        return RowResults(values, "", failed, errors + [f"Left out, as {doubt}" for doubt in doubts])

    def copy(self, row: int, edits: Edits, point: Point | str, tag: str, expected: Sequence[Value]) -> Made:
        if isinstance(point, str):
            return Made(row, problem=point)
        values = dict(point.values)
        for key, wanted in zip(self.blueprint.results, expected, strict=True):
            if wanted is None:  # The summary has no figure either.
                values.pop(key, None)
            elif not _is_about(values.setdefault(key, wanted), wanted):
                found, first = (self._anatomy.show(value, key) for value in (values[key], wanted))
                cause = f"our engines disagree on {self._anatomy.describe(key)}: one gives {first} and another {found}."
                return Made(row, problem=f"{cause} Try these values in your spreadsheet program.")
        doubts = [
            f"Its copy has no saved result for {counted(len(point.doubts), 'formula')}, since {doubt}"
            for doubt in list(point.doubts.values())[:1]
        ]
        return Made(row, seal(self._saved_values.copy(edits, values, tag)), "", tuple(doubts))

    def warnings_of_copies(self) -> Iterator[str]:
        if self._saved_values.has_pivot_tables:
            yield "The copies' pivot tables show the template's figures until a spreadsheet program refreshes them."

    @cached_property
    def _saved_values(self) -> SavedValues:
        return SavedValues(self._anatomy.book, self.blueprint.edited, self._changing)


def _calculate(what_if: WhatIf, edits: Sequence[Edits], confirm: bool) -> list[Point | str]:
    """Values on which an engine hangs or crashes spoil only their own row."""
    try:
        return list(what_if.at(edits, confirm=confirm))
    except ModelgenError as error:
        if len(edits) == 1:
            return [str(error)]
    half = len(edits) // 2
    return _calculate(what_if, edits[:half], confirm) + _calculate(what_if, edits[half:], confirm)


def _is_about(found: Value, wanted: Value) -> bool:
    if isinstance(found, float) and isinstance(wanted, float):
        return abs(found - wanted) <= _SEARCHES_DIFFER_BY * max(abs(wanted), 1)
    return agree(found, wanted) or (isinstance(found, CellError) and isinstance(wanted, CellError))


# A worker is given order after order, and has nowhere else to keep what it has loaded.
COPIERS: dict[Blueprint, Copier] = {}


def copier_for(blueprint: Blueprint) -> Copier:
    if blueprint not in COPIERS:
        while COPIERS:
            COPIERS.popitem()[1].engines.close()
        engines = GuardedEngines()
        anatomy = Anatomy(open_workbook(blueprint.data, blueprint.name), engines)
        COPIERS[blueprint] = Copier(blueprint, anatomy, engines)
    return COPIERS[blueprint]
