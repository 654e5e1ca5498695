"""Inputs that stand beside another input's label, as after sorting part of a sheet.

Formulas go by the cell and people by the label, so every formula is intact and every result is wrong.
"""

from collections.abc import Iterator

from modelgen.errors import counted
from modelgen.findings import Finding
from modelgen.reader import Key, full_address, parse_reference
from modelgen.verification.planned_workbook import PlannedWorkbook, finding_at


def find_mislabelled(workbook: PlannedWorkbook) -> Iterator[Finding]:
    """One finding for each sheet. An input may be given any new label but another input's."""
    labels = dict(_labels_beside_inputs(workbook))
    every_label = set(labels.values())
    wrong: dict[str, list[tuple[Key, str, str]]] = {}
    for name, label in labels.items():
        if key := _cell_that_formulas_read(workbook, name):
            sheet = workbook.book.sheets[key[0]]
            beside = [sheet.value(key[1], column) for column in sheet.rows.get(key[1], ()) if column < key[2]]
            if label not in beside and (other := next((text for text in beside if text in every_label), None)):
                wrong.setdefault(key[0], []).append((key, label, str(other)))
    for found in wrong.values():
        (key, label, other), *more = sorted(found)
        message = (
            f'{full_address(*key)} is labelled "{other}", but the formulas read it as "{label}". '
            + (f"The same goes for {counted(len(more), 'more input')}. " if more else "")
            + "The rows have been sorted, or pasted over each other. Undo that, or build the workbook again."
        )
        yield finding_at(sorted(key for key, _, _ in found), "mislabelled-input", "error", message)


def _labels_beside_inputs(workbook: PlannedWorkbook) -> Iterator[tuple[str, str]]:
    """The name and label of each input whose label was written in its own row."""
    plan = workbook.plan
    for name in plan.base.spec.inputs:
        place, label = plan.places[plan.base.key, name], plan.base.spec[name].label
        cells = plan.sheet(place.sheet).cells
        if any((cell := cells.get((place.row, column))) and cell.value == label for column in range(place.column)):
            yield name, label


def _cell_that_formulas_read(workbook: PlannedWorkbook, name: str) -> Key | None:
    """A defined name follows an inserted row as formulas do, and like them it stays behind in a sort."""
    defined = workbook.book.defined_name(f"in_{name}")
    cell = defined and parse_reference(defined.formula)
    if cell and cell.sheet in workbook.book.sheets:
        return cell.sheet, cell.top, cell.left
    return workbook.key_of(workbook.plan.base, name)
