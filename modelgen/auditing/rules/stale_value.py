from collections.abc import Iterator
from itertools import groupby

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
        wrong = [key for key in recalculator.unsaved if key in anatomy.shape_of and anatomy.value(key)][:1]
        example = "".join(f", as in {anatomy.describe(key)}" for key in wrong)
        message = f"The file holds placeholder zeros{example}: a program wrote it without calculating."
        yield Fault("warning", wrong, f"{message} {cure}")
    elif 2 * len(recalculator.unsaved) > len(recalculator.cells):
        message = f"The file holds no cached values for {len(recalculator.unsaved):,} of its formulas."
        yield Fault("info", [], f"{message} {cure}")
    for cells in anatomy.by_shape(anatomy.comparison.given_up):
        shown = anatomy.show(anatomy.saved(cells[0]), cells[0])
        message = f"{anatomy.describe(cells)} shows {shown}, and may show something else in another program"
        yield Fault("info", cells, f"{message}: they differ in when they give up the search for a rate.")
    stale = anatomy.comparison.stale
    # One save without recalculating leaves them all stale, so a sheet's are one finding.
    for _, on_sheet in groupby(sorted(stale), key=lambda key: key[0]):
        cells = list(on_sheet)
        first = cells[0]
        formula = anatomy.content(anatomy.array_anchors.get(first, first))
        others = f" So are {len(cells) - 1:,} more on this sheet." if len(cells) > 2 else " So is one more."
        yield Fault(
            "error",
            cells,
            f"{anatomy.describe(first)} shows {anatomy.show(anatomy.saved(first), first)}, but {formula} gives "
            f"{anatomy.show(stale[first], first)}, so it is out of date.{others * (len(cells) > 1)} The file was saved "
            "without recalculating, which affects all that follows. Press Ctrl+Alt+F9 and save it.",
        )
