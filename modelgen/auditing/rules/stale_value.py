from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.rule import Fault, rule


@rule(
    "stale-value",
    "The value saved in a cell is not what its formula gives, or the file saves no values at all.",
    bad="B3 is =B1*B2 and shows 50, but B1 is 10 and B2 is 6.",
    good="B3 shows 60.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    recalculator = anatomy.recalculator
    cure = "Previews and Protected View will mislead until the file is recalculated and saved."
    if recalculator.has_placeholders:
        message = "The file holds placeholder zeros, not cached values: a program wrote it without calculating."
        yield Fault("warning", [], f"{message} {cure}")
    elif 2 * len(recalculator.unsaved) > len(recalculator.cells):
        message = f"The file holds no cached values for {len(recalculator.unsaved):,} of its formulas."
        yield Fault("info", [], f"{message} {cure}")
    stale = anatomy.comparison.stale
    for cells in anatomy.by_shape(stale):
        first = cells[0]
        formula = anatomy.content(anatomy.array_anchors.get(first, first))
        yield Fault(
            "error",
            cells,
            f"{anatomy.describe(cells)} shows {anatomy.show(anatomy.saved(first), first)}, but {formula} gives "
            f"{anatomy.show(stale[first], first)}. The file was saved without recalculating, so what depends on it "
            "is out of date too. Press Ctrl+Alt+F9 and save it.",
        )
