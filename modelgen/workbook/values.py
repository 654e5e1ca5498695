"""The value of every cell of a plan, for one case or many, from the reference engine."""

from collections.abc import Mapping, Sequence

import numpy as np

from modelgen.engine.evaluation import Evaluation, constant_array
from modelgen.engine.operations import Array
from modelgen.language.declarations import CONDITION_KINDS, Kind
from modelgen.language.figures import Grouping
from modelgen.language.inputs import Yearly
from modelgen.language.model import Exhibit
from modelgen.language.wording import SCENARIO_NAME, style_constants
from modelgen.workbook.plan import BOOK, TOTAL, Cell, Part, Slot

Content = float | str | bool | None
Given = Mapping[str, Mapping[str, Array]]
"""For each part's key, the arrays that its evaluation is given."""

PASSED, FAILED = "OK", "FAIL"
ALL_PASS, SOME_FAIL = "All checks pass", " FAILED: see Checks"
UNUSUAL, ALL_USUAL, SOME_UNUSUAL = "UNUSUAL", "No unusual inputs", "Unusual inputs: see Checks"
WARNING = Slot(BOOK, "warning")
TITLE, FAILURES, STATUS = (Slot(BOOK, name) for name in ("title", "failures", "status"))


def entries_slot(part: Part, name: str) -> Slot:
    """How many cells of a list are filled."""
    return Slot(BOOK, f"entries of {name} in {part.key}")


def evaluate_parts(parts: Sequence[Part], given: Given, currency: str, grouping: Grouping) -> dict[str, Evaluation]:
    """Scenarios come before the exhibits that read them."""
    style = {name: constant_array(value) for name, value in style_constants(currency, grouping).items()}
    evaluations: dict[str, Evaluation] = {}
    for part in parts:
        arrays = {**style, SCENARIO_NAME.name: constant_array(part.title), **given.get(part.key, {})}
        is_exhibit, base = issubclass(part.spec.model, Exhibit), evaluations.get(parts[0].key)
        others = evaluations if is_exhibit else {}
        evaluations[part.key] = Evaluation(part.spec, arrays, part.periods, text=True, others=others, base=base)
    return evaluations


class CellValues:
    def __init__(self, scenarios: Sequence[Part], evaluations: dict[str, Evaluation], titles: Sequence[str]) -> None:
        self.evaluations, self.cases = evaluations, len(titles)
        self._arrays = {key: dict(evaluation.values) for key, evaluation in evaluations.items()}
        failures = np.zeros((1, 1))
        for part in scenarios:
            for check in part.spec.of_kind(*CONDITION_KINDS):
                failed = self._arrays[part.key][check.name] == 0
                self._arrays[part.key][check.name] = np.where(failed, FAILED, PASSED).astype(object)
                failures = failures + failed
        status = [f"{count:.0f}{SOME_FAIL}" if count else ALL_PASS for count in failures[0]]
        self._arrays[BOOK] = {
            TITLE.name: np.array([titles], dtype=object),
            FAILURES.name: failures,
            STATUS.name: np.array([status], dtype=object),
        }
        self._word_cautions(scenarios)
        for part in scenarios:
            for name in (name for name, declared in part.spec.inputs.items() if isinstance(declared, Yearly)):
                filled = np.isfinite(self._arrays[part.key][name]).sum(axis=0, keepdims=True, dtype=float)
                self._arrays[BOOK][entries_slot(part, name).name] = filled

    def _word_cautions(self, scenarios: Sequence[Part]) -> None:
        """Each in its scenario; in BOOK, under its name, whether any scenario is unusual; and then all together."""
        book, any_unusual = self._arrays[BOOK], np.zeros((1, 1), dtype=bool)
        for caution in scenarios[0].spec.of_kind(Kind.CAUTION):
            somewhere = np.zeros((1, 1), dtype=bool)
            for part in scenarios:
                unusual = self._arrays[part.key][caution.name] == 0
                self._arrays[part.key][caution.name] = np.where(unusual, UNUSUAL, PASSED).astype(object)
                somewhere = somewhere | unusual
            book[caution.name] = np.where(somewhere, UNUSUAL, PASSED).astype(object)
            any_unusual = any_unusual | somewhere
        book[WARNING.name] = np.where(any_unusual, SOME_UNUSUAL, ALL_USUAL).astype(object)

    def of_slot(self, slot: Slot) -> Array:
        """Shaped (cases,), or (1,) if all cases share the value. NaN is a gap."""
        array = self._arrays[slot.part][slot.name]
        if slot.position == TOTAL:
            return np.asarray(np.nansum(array, axis=0))
        return array[slot.position] if slot.position < len(array) else np.full(1, np.nan)

    def of_cell(self, cell: Cell, case: int = 0) -> Content:
        if cell.slot is None:
            return cell.value
        part, name, position = cell.slot
        array = self._arrays[part][name]
        if not 0 <= position < len(array):
            array, position = self.of_slot(cell.slot)[None], 0
        value: float | str | bool = array.item(position, case if array.shape[1] > 1 else 0)
        if isinstance(value, float):
            return value + 0.0 if value == value else cell.gap
        return value

    def table(self, cells: Sequence[Cell]) -> list[list[Content]]:
        """For each case, the value of each of these cells."""
        table = np.empty((len(cells), self.cases), dtype=object)
        for index, cell in enumerate(cells):
            table[index] = cell.value if cell.slot is None else self.of_slot(cell.slot)
        for index, case in zip(*np.nonzero(table != table), strict=True):
            table[index, case] = cells[index].gap
        cases: list[list[Content]] = table.T.tolist()
        return cases

    def largest(self) -> Array:
        """For each case, the size of the widest figure in a scenario."""
        sizes = np.zeros(self.cases)
        for evaluation in self.evaluations.values():
            for name, array in evaluation.values.items():
                if array.dtype == float and not name.startswith("_") and not issubclass(evaluation.spec.model, Exhibit):
                    sizes = np.fmax(sizes, np.fmax.reduce(np.abs(array), axis=0))
        return sizes
