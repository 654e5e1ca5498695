"""A workbook's cells together with what the sheet calls them."""

from modelgen.anatomy.cells import Cells
from modelgen.anatomy.labels import Labels
from modelgen.anatomy.timelines import Timelines
from modelgen.reader import Book
from modelgen.reader.recalc.guarded import GuardedEngines


class LabelledCells(Cells):
    def __init__(self, book: Book, engines: GuardedEngines | None = None) -> None:
        super().__init__(book, engines)
        self.timelines = Timelines(self)
        self.labels = Labels(self, self.timelines)
