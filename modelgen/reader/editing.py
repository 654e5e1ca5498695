"""A copy of a workbook with some cells changed, and the rest of the file as it was."""

import re
from collections.abc import Iterator
from typing import TypeAlias

from lxml import etree

from modelgen.geometry import Position
from modelgen.reader.addresses import address, parse_address
from modelgen.reader.book import Book, CellError, Sheet, Value
from modelgen.reader.content import Content, Edits, Formula, check_sheets
from modelgen.reader.package import Package

Element: TypeAlias = etree._Element

_CELL_FORMULA = re.compile(rb"<((?!xm:)(?:\w+:)?f)(?:\s[^>]*)?(?:/>|>[^<]*</\1>)")
_DEFINED_NAMES = re.compile(rb"<((?:\w+:)?definedNames)>.*</\1>", re.DOTALL)
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def with_edits(book: Book, edits: Edits, *, keep_values: bool = True) -> bytes:
    """The edited file. Without `keep_values`, no formula has a saved result."""
    check_sheets(book, edits)
    package, changed = Package(book.data), {}
    for sheet in book.sheets.values():
        own = {(row, column): content for (name, row, column), content in edits.items() if name == sheet.name}
        if own or not keep_values:
            editor = SheetEditor(package, sheet)
            editor.edit(own, keep_values)
            changed[sheet.part] = to_xml(editor.root)
    return package.with_parts(changed)


def without_formulas(book: Book, *, keep_names: bool = True) -> bytes:
    """The file with each formula replaced by its saved value."""
    package = Package(book.data)
    parts = {sheet.part: _CELL_FORMULA.sub(b"", package.read(sheet.part)) for sheet in book.sheets.values()}
    if not keep_names:
        parts[book.part] = _DEFINED_NAMES.sub(b"", package.read(book.part))
    return package.with_parts(parts)


def from_xml(data: bytes) -> Element:
    return etree.fromstring(data, etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True))


def to_xml(root: Element) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


def add_child(parent: Element, tag: str, text: str | None = None, /, **attributes: str) -> Element:
    """A new last child, in its parent's namespace."""
    child = etree.SubElement(parent, parent.tag[: parent.tag.find("}") + 1] + tag, attributes)
    if text is not None:
        child.text = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
        if tag == "t":
            child.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")
    return child


def write_content(cell: Element, content: Content) -> None:
    del cell[:]
    for key in set(cell.attrib) - {"r", "s"}:
        del cell.attrib[key]
    if isinstance(content, Formula):
        add_child(cell, "f", content.text)
    elif isinstance(content, str):
        cell.set("t", "inlineStr")
        add_child(add_child(cell, "is"), "t", content)
    elif isinstance(content, bool):
        cell.set("t", "b")
        add_child(cell, "v", str(int(content)))
    elif content is not None:
        add_child(cell, "v", repr(float(content)))


def write_saved(cell: Element, value: Value) -> None:
    """Replace the result that is saved with a cell's formula."""
    cell[:] = cell.findall("{*}f")
    for key in ("t", "vm"):
        cell.attrib.pop(key, "")
    if isinstance(value, float):
        add_child(cell, "v", repr(value))
    elif value is not None:
        cell.set("t", "b" if isinstance(value, bool) else "e" if isinstance(value, CellError) else "str")
        add_child(cell, "v", str(int(value) if isinstance(value, bool) else value))


class SheetEditor:
    """The XML of one sheet."""

    def __init__(self, package: Package, sheet: Sheet) -> None:
        self.sheet = sheet
        self.root = from_xml(package.read(sheet.part))
        [self._data] = self.root.findall("{*}sheetData")
        self._rows: dict[int, Element] = {}
        number = 0
        for row in self._data.iterfind("{*}row"):
            number = int(row.get("r") or number + 1)
            row.set("r", str(number))
            self._rows[number] = row

    def cell(self, row: int, column: int) -> Element:
        """The cell's element, made in its right place if it is missing."""
        if row not in self._rows:
            new_row = add_child(self._data, "row", r=str(row))
            if later := [number for number in self._rows if number > row]:
                self._rows[min(later)].addprevious(new_row)
            self._rows[row] = new_row
        following = None
        for found, element in self._cells_in(row):
            if found == column:
                return element
            if found > column:
                following = element
                break
        new_cell = add_child(self._rows[row], "c", r=address(row, column))
        self._rows[row].attrib.pop("spans", "")
        if following is not None:
            following.addprevious(new_cell)
        return new_cell

    def edit(self, contents: dict[Position, Content], keep_values: bool) -> None:
        waiting = dict(contents)
        for row in self._rows:
            for column, element in self._cells_in(row):
                if (row, column) in waiting:
                    write_content(element, waiting.pop((row, column)))
                elif (formula := element.find("{*}f")) is not None:
                    # Copies would lose their formula if the cell that they share it with were edited.
                    if formula.get("t") == "shared":
                        formula.attrib.clear()
                        formula.text = self.sheet.cells[row, column].formula
                    if not keep_values:
                        write_saved(element, None)
        for position, content in waiting.items():
            write_content(self.cell(*position), content)

    def cells(self) -> Iterator[tuple[Position, Element]]:
        return (((row, column), element) for row in self._rows for column, element in self._cells_in(row))

    def _cells_in(self, row: int) -> Iterator[tuple[int, Element]]:
        column = 0
        for element in self._rows[row].iterfind("{*}c"):
            if where := element.get("r"):
                column = parse_address(where)[1]
            else:
                column += 1
                element.set("r", address(row, column))
            yield column, element
