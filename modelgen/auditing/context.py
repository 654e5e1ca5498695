"""What a rule is given: one workbook, and all that has been worked out about it. Each part is made on first use."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from modelgen.auditing.comparison import Comparison
from modelgen.auditing.graph import Graph
from modelgen.auditing.labels import Labels
from modelgen.auditing.recalculation import Recalculator
from modelgen.auditing.results import find_results
from modelgen.auditing.shapes import Block, Shape, find_blocks, find_shapes, rectangles
from modelgen.auditing.strips import Strips
from modelgen.reader import Area, Book, Key, Node, Value, copy_formula, full_address, quote_sheet, tokenize
from modelgen.reader.names import Resolver
from modelgen.reader.number_formats import is_date_format
from modelgen.reader.recalc import Formula
from modelgen.reader.recalc.calculator import Calculator
from modelgen.reader.recalc.guarded import GuardedEngines

_AREAS_NAMED = 3
_LONGEST_QUOTE = 160


class Context:
    """A cell is a Key: (sheet, row, column). Without `engines`, nothing is recalculated."""

    def __init__(self, book: Book, engines: GuardedEngines | None = None) -> None:
        self.book = book
        self.resolver = Resolver(book)
        self.recalculator = Recalculator(self, engines)
        self.labels = Labels(book, self.value)

    # Formulas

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
    def strips(self) -> Strips:
        return Strips(self)

    def formula(self, key: Key) -> str | None:
        """As written, without "="."""
        cell = self.book.sheets[key[0]].cells.get(key[1:])
        return cell.formula if cell else None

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

    # Values

    def saved(self, key: Key) -> Value:
        """What the file holds."""
        sheet = self.book.sheets.get(key[0])
        cell = sheet.cells.get(key[1:]) if sheet else None
        return cell.value if cell else None

    def value(self, key: Key) -> Value:
        """The saved value, or the recalculated one where the file has none."""
        stand_ins = self.recalculator.stand_ins
        return stand_ins[key] if stand_ins and key in stand_ins else self.saved(key)

    def number(self, key: Key) -> float | None:
        value = self.value(key)
        return value if isinstance(value, float) else None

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

    def evaluate(self, formula: str | Node, at: Key) -> Value:
        """What a formula would give in a cell, from the values around it. None for any but the common functions."""
        return self._calculator.evaluate(self.resolver.resolve(tokenize(str(formula)), at), at[0])

    @cached_property
    def _calculator(self) -> Calculator:
        return Calculator(self.book, self.value)

    @cached_property
    def results(self) -> list[Key]:
        """What the workbook is for: NPV, IRR and their kin first, then its final totals."""
        return find_results(self)

    @cached_property
    def comparison(self) -> Comparison:
        return Comparison(self)

    # Words

    def describe(self, cells: Key | list[Key]) -> str:
        """Such as "Model!K12 (Variable costs, year 8)". Several cells must share a sheet."""
        keys = sorted(cells) if isinstance(cells, list) else [cells]
        first, last = keys[0], keys[-1]
        if len(keys) == 1:
            place, caption = full_address(*first), self.labels.caption(first)
        else:
            areas = rectangles(first[0], [key[1:] for key in keys])
            place = f"{quote_sheet(first[0])}!{', '.join(area.address for area in areas[:_AREAS_NAMED])}"
            if rest := sum(area.height * area.width for area in areas[_AREAS_NAMED:]):
                place += f" and {rest:,} more"
            down = first[1] != last[1] and len({key[2] for key in keys}) == 1
            caption = self.labels.heading(first) if down else self.labels.row_label(first)
            caption = shorten(caption, 60)
        return f"{place} ({caption})" if caption else place

    def show(self, value: Value, like: Key | None = None) -> str:
        """A value for a message; as a percentage or a date if the cell `like` is formatted so."""
        if isinstance(value, bool):
            return str(value).upper()
        if isinstance(value, float):
            code = self.labels.number_format(like) if like else ""
            if is_date_format(code) and value > 10_000:
                return self.labels.date(value)
            return show_number(value * 100, 4) + "%" if "%" in code else show_number(value)
        return "nothing" if value is None else f'"{shorten(value, 60)}"' if isinstance(value, str) else str(value)

    def content(self, key: Key) -> str:
        """What the cell holds, for a message: its formula with "=", or its value."""
        formula = self.formula(key)
        return quote(formula) if formula else self.show(self.value(key), key)


def show_number(number: float, digits: int = 6) -> str:
    if abs(number) >= 1e15:
        return f"{number:.{digits}g}"
    if abs(number) >= 10 ** (digits - 1) or number.is_integer():
        return f"{number + 0:.0f}" if 1900 <= number <= 2200 else f"{round(number):,}"
    return f"{number:,.{digits}g}"


def quote(formula: str | Formula | Node) -> str:
    """A formula for a message, with its "="."""
    return "=" + shorten((formula.text if isinstance(formula, Formula) else str(formula)).replace("_xlfn.", ""))


def shorten(text: str, length: int = _LONGEST_QUOTE) -> str:
    text = " ".join(text.split())
    return text if len(text) <= length else text[: length - 1] + "…"
