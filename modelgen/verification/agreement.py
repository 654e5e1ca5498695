"""Comparing a spreadsheet engine's values with the reference engine's, for one set of inputs or many."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modelgen.engine.irr import preferred_root
from modelgen.engine.operations import Array
from modelgen.reader import Key, Value
from modelgen.verification.sentences import say_the_same
from modelgen.workbook.plan import Cell, Part, Plan
from modelgen.workbook.values import CellValues, Content, Given, evaluate_parts

RELATIVE_TOLERANCE = 1e-9
# A difference of large amounts keeps their rounding errors, so money is also allowed this share of the largest figure.
MONEY_TOLERANCE = 1e-9
LEAST_TOLERANCE = 1e-8
# Spreadsheets stop their search for an IRR at about 1e-7.
IRR_TOLERANCE = 1e-6


class Mismatch(NamedTuple):
    key: Key
    found: Value
    expected: Content


class StrayIrr(NamedTuple):
    """The sheet's search ended elsewhere than at `wanted`: at another root, at none, or at a rate that is no root."""

    part: Part
    name: str
    found: float
    wanted: float
    is_false: bool


def reference_values(plan: Plan, given: Given, cases: int = 1) -> CellValues:
    evaluations = evaluate_parts(list(plan.parts.values()), given, plan.shape.currency, plan.shape.grouping)
    return CellValues(plan.scenarios, evaluations, [""] * cases)


class Agreement:
    """`recalculated` has a mapping of values for each case in `given`.

    Which root a spreadsheet finds depends on its guess. So each IRR is judged apart, and the cells that read it are
    held to what the reference engine makes of the sheet's rate.
    """

    def __init__(
        self,
        plan: Plan,
        cells: Mapping[Key, Cell],
        given: Given,
        recalculated: Sequence[Mapping[Key, Value]],
        reference: CellValues | None = None,
    ) -> None:
        self._plan, self._cells, self._recalculated = plan, cells, recalculated
        self.reference = self._expected = reference or reference_values(plan, given, len(recalculated))
        self.strays: list[list[StrayIrr]] = [[] for _ in recalculated]
        homes = {cell.slot[:2]: key for key, cell in cells.items() if cell.slot and "IRR(" in (cell.formula or "")}
        given = {key: dict(given.get(key, {})) for key in plan.parts}
        for part in plan.parts.values():
            for name in self._expected.evaluations[part.key].roots:
                found = [values.get(homes[part.key, name]) for values in recalculated]
                rates = np.array([rate if isinstance(rate, float) else np.nan for rate in found])
                if self._judge(part, name, rates):
                    given[part.key][name] = rates[None]
                    self._expected = reference_values(plan, given, len(recalculated))

    def mismatches(self) -> Iterator[list[Mismatch]]:
        """For each case."""
        cells, keys = list(self._cells.values()), list(self._cells)
        for values, expected, largest in zip(
            self._recalculated, self._expected.table(cells), self._expected.largest().tolist(), strict=True
        ):
            yield [
                Mismatch(key, found, wanted)
                for key, cell, found, wanted in zip(keys, cells, map(values.get, keys), expected, strict=True)
                if found != wanted and not agree(cell, found, wanted, largest)
            ]

    def _judge(self, part: Part, name: str, rates: Array) -> bool:
        """Notes the strays, and says whether any rate differs enough to move the cells that read it."""
        roots = self._expected.evaluations[part.key].roots[name]
        wanted = np.broadcast_to(preferred_root(roots), rates.shape)
        is_a_root = np.asarray(_close(roots, rates, IRR_TOLERANCE).any(axis=0))
        for case in np.flatnonzero(~_close(rates, wanted, IRR_TOLERANCE)):
            is_false = bool(np.isfinite(rates[case]) and not is_a_root[case])
            self.strays[case].append(StrayIrr(part, name, float(rates[case]), float(wanted[case]), is_false))
        return not _close(rates, wanted, 1e-11).all()


def _close(first: Array, second: Array, tolerance: float) -> Array:
    return np.isclose(first, second, rtol=tolerance, atol=tolerance, equal_nan=True)


def agree(cell: Cell, found: Value, wanted: Value, largest: float) -> bool:
    if isinstance(found, float) and isinstance(wanted, float):
        gap = abs(found - wanted) - RELATIVE_TOLERANCE * abs(wanted)
        if gap <= LEAST_TOLERANCE:
            return True
        unit = cell.style.unit
        return unit is not None and (unit.grouped or unit.label == "scaled") and gap <= MONEY_TOLERANCE * largest
    if isinstance(found, str) and isinstance(wanted, str):
        return say_the_same(found, wanted)
    return found == wanted or (found is None and wanted == "")
