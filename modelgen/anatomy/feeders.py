"""The cells that feed some results, and those among them that no engine can calculate."""

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.shapes import Shape
from modelgen.reader import Key
from modelgen.reader.book import DataTable
from modelgen.reader.package import is_on

_READ_UNNAMED_CELLS = frozenset({"OFFSET", "INDIRECT", "ISFORMULA", "FORMULATEXT", "CELL", "GETPIVOTDATA"})
_STRETCH_A_RANGE = ("SUMIF", "AVERAGEIF")
_STRETCHED = (
    "adds up a range that is shorter than the one that it tests. Excel stretches it and our engines don't: make the "
    "two the same size"
)
_NEVER_THE_SAME = frozenset({"NOW", "TODAY", "RAND", "RANDBETWEEN", "RANDARRAY"})


class Feeders:
    """`cells` has the results and all that they depend on. What feeds only a `replaced` formula is left out."""

    def __init__(self, anatomy: Anatomy, results: Iterable[Key], replaced: Collection[Key] = ()) -> None:
        self._anatomy = anatomy
        self.replaced = {key for key in replaced if anatomy.is_calculated(key)}
        self.cells: set[Key] = set()
        found = set(results)
        while found:
            self.cells |= found
            found = self._sources(found - self.replaced) - self.cells
        self.calculated = sorted(key for key in self.cells - self.replaced if anatomy.is_calculated(key))

    @cached_property
    def shapes(self) -> list[Shape]:
        shape_of = self._anatomy.shape_of
        return list(dict.fromkeys(shape_of[key] for key in self.calculated if key in shape_of))

    @cached_property
    def is_complete(self) -> bool:
        """False if a formula may read cells that it doesn't name, as OFFSET does."""
        return not any(map(reads_unnamed_cells, self.shapes))

    @cached_property
    def data_tables(self) -> list[DataTable]:
        tables = (table for sheet in self._anatomy.book.sheets.values() for table in sheet.data_tables)
        return [table for table in tables if table.area.first in self.cells]

    @cached_property
    def in_loops(self) -> set[Key]:
        return {key for cycle in self._anatomy.graph.cycles for key in cycle}.intersection(self.calculated)

    @property
    def iterates(self) -> bool:
        """Whether the workbook has iteration on, and a loop among these cells for it to work on."""
        return is_on(self._anatomy.book.calculation.get("iterate")) and bool(self.in_loops)

    def calling(self, functions: Collection[str]) -> Iterator[tuple[Key, str]]:
        """Each cell that calls one of these functions, with its name."""
        for shape in self.shapes:
            for function in sorted(shape.functions.intersection(functions))[:1]:
                yield from ((key, function) for key in self.cells_of(shape))

    def obstacles(self) -> dict[Key, str]:
        """What is wrong with each cell whose value can't be worked out from this file."""
        found = {key: f"calls {name}, whose value is not the same twice" for key, name in self.calling(_NEVER_THE_SAME)}
        for shape in self.shapes:
            if shape.is_external:
                found |= dict.fromkeys(self.cells_of(shape), "reads another file, which modelgen doesn't open")
            elif stretches_a_range(shape):
                found |= dict.fromkeys(self.cells_of(shape), _STRETCHED)
        return found

    def _sources(self, cells: set[Key]) -> set[Key]:
        """A data table is needed whole, with the formulas and values along its edges and the inputs that it varies."""
        anatomy = self._anatomy
        if self.replaced:
            sources = {source for key in cells for source in anatomy.graph.precedents(key)}
        else:
            sources = anatomy.graph.upstream(cells)
        in_tables = (cells | sources) & anatomy.data_table_cells
        for area, inputs in (table for sheet in anatomy.book.sheets.values() for table in sheet.data_tables):
            if any(map(area.holds, in_tables)):
                sources.update(anatomy.filled(area._replace(top=area.top - 1, left=area.left - 1)))
                sources.update((area.sheet, *position) for position in inputs)
        return sources

    def cells_of(self, shape: Shape) -> Iterator[Key]:
        return (key for key in shape.cells if key in self.cells and key not in self.replaced)


def reads_unnamed_cells(shape: Shape) -> bool:
    """True for =OFFSET(B2,0,C1) and =SUM(B2:INDEX(2:2,C1))."""
    has_loose_end = any(token.kind == "name" or token.text == ":" for token in shape.tokens)
    return has_loose_end or not shape.functions.isdisjoint(_READ_UNNAMED_CELLS)


def stretches_a_range(shape: Shape) -> bool:
    """True for =SUMIF(A1:A9,"x",B1), which adds up B1:B9."""
    if shape.functions.isdisjoint(_STRETCH_A_RANGE) or shape.tree is None:
        return False
    for call in shape.tree.calls(*_STRETCH_A_RANGE):
        areas = [argument.value.area("") for argument in call.args if argument.kind == "reference"]
        sizes = [area.height * area.width for area in areas]
        if len(call.args) == 3 and call.args[2].kind == "reference" and sizes[-1] < max(sizes):
            return True
    return False
