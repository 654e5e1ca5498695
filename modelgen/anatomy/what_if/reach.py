"""The formulas whose results an edit can change."""

from collections.abc import Collection

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.feeders import reads_unnamed_cells
from modelgen.reader import Key


def cells_reached(anatomy: Anatomy, edited: Collection[Key]) -> list[Key]:
    """All that a copy with these edits must be saved with afresh, the formulas with no saved result included.

    The likes of OFFSET, and data tables, read cells that they don't name, so any edit may reach them.
    """
    roaming = {key for shape in anatomy.shapes if reads_unnamed_cells(shape) for key in shape.cells}
    starts = {*edited, *roaming, *anatomy.data_table_cells}
    reached = starts.union(anatomy.graph.downstream(starts), anatomy.recalculator.unsaved)
    return [key for key in anatomy.recalculator.cells if key in reached]
