"""A workbook's formulas and saved values, and which cell feeds which. Nothing is calculated here."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from modelgen.anatomy.graph import Graph
from modelgen.anatomy.intersection import intersected
from modelgen.anatomy.shapes import Block, Shape, find_blocks, find_shapes
from modelgen.reader import Area, Book, Key, Node, Token, Value, copy_formula, tokenize
from modelgen.reader.names import Resolver
from modelgen.reader.recalc import Formula
from modelgen.reader.tokens import LOST


class Formulas:
    """A cell is a Key: (sheet, row, column)."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.resolver = Resolver(book)

    @cached_property
    def shape_of(self) -> dict[Key, Shape]:
        """Every cell that has a formula of its own."""
        return find_shapes(self.book, self.resolver)

    @cached_property
    def shapes(self) -> list[Shape]:
        """Each distinct formula of each sheet, once."""
        return list(dict.fromkeys(self.shape_of.values()))

    @cached_property
    def blocks(self) -> list[Block]:
        return find_blocks(self.shapes)

    @cached_property
    def array_anchors(self) -> dict[Key, Key]:
        """For each cell that an array formula fills, other than the first, the cell that holds the formula."""
        return {
            (sheet.name, *position): area.first
            for sheet in self.book.sheets.values()
            for first, area in sheet.arrays.items()
            if not area.is_cell
            for position in sheet.filled(area)
            if position != first and not sheet.cells[position].formula
        }

    @cached_property
    def data_table_cells(self) -> set[Key]:
        sheets = self.book.sheets.values()
        return {(sheet.name, *at) for sheet in sheets for table in sheet.data_tables for at in sheet.filled(table.area)}

    @cached_property
    def graph(self) -> Graph:
        return Graph(self.book, self.shapes, self.array_anchors)

    @cached_property
    def is_traceable(self) -> bool:
        """Whether the graph has every link. INDIRECT and OFFSET can read a cell that no formula names."""
        return all(shape.functions.isdisjoint(("INDIRECT", "OFFSET", LOST)) for shape in self.shapes)

    def formula(self, key: Key) -> str | None:
        """As written, without "="."""
        cell = self.book.sheets[key[0]].cells.get(key[1:])
        return cell.formula if cell else None

    def tokens_of(self, formula: str, at: Key) -> list[Token]:
        """A formula as it would be read in that cell, with its names resolved."""
        tokens = self.resolver.resolve(tokenize(formula), at)
        return intersected(tokens, at, is_array=at[1:] in self.book.sheets[at[0]].arrays)

    def tree(self, key: Key) -> Node | None:
        """The cell's formula, parsed and with its names resolved."""
        shape = self.shape_of.get(key)
        return shape.tree_at(key) if shape else None

    def areas(self, key: Key) -> list[Area]:
        """What the cell's formula refers to, in order."""
        shape = self.shape_of.get(key)
        return [reference.area(key[0]) for reference in shape.references_at(key)] if shape else []

    def blocks_calling(self, *functions: str) -> list[Block]:
        return [block for block in self.blocks if not block.shape.functions.isdisjoint(functions)]

    def by_shape(self, cells: Iterable[Key]) -> list[list[Key]]:
        """The cells in order, grouped by the formula that they are copies of."""
        groups: dict[object, list[Key]] = {}
        for key in sorted(cells):
            groups.setdefault(self.shape_of.get(self.array_anchors.get(key, key), key[0]), []).append(key)
        return list(groups.values())

    def copied(self, source: Key, target: Key, formula: str | None = None) -> Formula:
        """The formula of `source`, or one written for it, as it reads when copied to `target`."""
        return Formula(
            copy_formula(formula or self.formula(source) or "", target[1] - source[1], target[2] - source[2])
        )

    def area(self, node: Node, sheet: str) -> Area | None:
        """The cells that a node of a formula on `sheet` refers to, if it is a reference within this workbook."""
        area: Area | None = node.value.area(sheet) if node.kind == "reference" else None
        return area if area and area.sheet in self.book.sheets else None

    def saved(self, key: Key) -> Value:
        """What the file holds."""
        sheet = self.book.sheets.get(key[0])
        cell = sheet.cells.get(key[1:]) if sheet else None
        return cell.value if cell else None

    def filled(self, area: Area) -> Iterator[Key]:
        """The filled cells of an area, in reading order."""
        if sheet := self.book.sheets.get(area.sheet):
            for row, column in sheet.filled(area):
                yield area.sheet, row, column

    def is_filled(self, key: Key) -> bool:
        return key[0] in self.book.sheets and key[1:] in self.book.sheets[key[0]].cells

    def is_calculated(self, key: Key) -> bool:
        return key in self.shape_of or key in self.array_anchors or key in self.data_table_cells

    def is_typed_number(self, key: Key) -> bool:
        return isinstance(self.saved(key), float) and not self.is_calculated(key)
