"""Opening a workbook. The file is only read: no macro runs and no link is followed."""

import zipfile
import zlib
from pathlib import Path
from pyexpat import ExpatError
from xml.etree.ElementTree import Element

from modelgen import limits
from modelgen.errors import ModelgenError
from modelgen.files import read_bytes
from modelgen.reader.addresses import Area
from modelgen.reader.book import Book, DefinedName, Sheet, SheetTable
from modelgen.reader.formats import detect_format
from modelgen.reader.package import Package, is_on, unescape
from modelgen.reader.sheet_xml import OverLimitError, SheetReader, check_cell_count, read_shared_strings

_DAMAGE = (zipfile.BadZipFile, zlib.error, ExpatError, EOFError, NotImplementedError, ValueError, LookupError)


def open_workbook(source: Path | bytes, name: str = "") -> Book:
    """Read a file or its bytes. `name` is what messages call it. LibreOffice converts .xls, .xlsb and .ods."""
    if isinstance(source, bytes):
        data, name = source, name or "The workbook"
    else:
        data, name = read_bytes(Path(source), limits.MAX_UNPACKED_BYTES), name or str(source)
    try:
        kind = detect_format(data, name)
        book = _read(_repaired(data), name) if kind == "xlsx" else _converted(data, kind, name)
    except OverLimitError as error:
        raise ModelgenError(f"{name} is too large: {error}. Split it, or simplify it.") from None
    except _DAMAGE as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise ModelgenError(f"{name} is damaged: {cause}. Get another copy, or let Excel repair it.") from None
    book.converted = kind != "xlsx"
    return book


def _converted(data: bytes, kind: str, name: str) -> Book:
    from modelgen.reader.conversion import as_xlsx, with_own_values

    return _read(with_own_values(_read(as_xlsx(data, kind, name), name), data), name)


def _repaired(data: bytes) -> bytes:
    """Few files need it, and the others are spared the import of lxml."""
    package = Package(data)
    main = package.linked("", "officeDocument")[0]
    is_strict = b"//purl.oclc.org/ooxml/" in package.read("_rels/.rels")
    has_leftovers = not all(entry.get("id") for entry in package.tree(main).iterfind("sheets/sheet"))
    if not (is_strict or has_leftovers):
        return data
    from lxml.etree import XMLSyntaxError

    from modelgen.reader import repairs

    try:
        data = repairs.as_transitional(package) if is_strict else data
        return repairs.without_leftover_modules(Package(data), main) if has_leftovers else data
    except XMLSyntaxError as error:
        raise ValueError(error.msg) from None


def _read(data: bytes, name: str) -> Book:
    package = Package(data)
    book = Book(name, data, package.linked("", "officeDocument")[0])
    root, links = package.tree(book.part), package.links(book.part)
    entries = root.findall("sheets/sheet")
    for entry in entries:
        link = links[entry.attrib["id"]]
        if link.kind == "worksheet":
            sheet = Sheet(unescape(entry.attrib["name"]), link.target, entry.get("state", "visible"))
            book.sheets[sheet.name] = sheet
    if not entries:
        raise ValueError("it has no sheets")
    book.counts_from_1904 = any(is_on(entry.get("date1904")) for entry in root.iterfind("workbookPr"))
    _read_sheets(book, package)
    book.names = [_defined_name(entry, entries) for entry in root.iterfind("definedNames/definedName")]
    for entry in root.iterfind("externalReferences/externalReference"):
        targets = package.links(links[entry.attrib["id"]].target).values() if entry.get("id") in links else []
        book.external_links.append(next((link.target for link in targets), ""))
    for entry in root.iterfind("calcPr"):
        book.calculation = dict(entry.attrib)
    for part in package.linked("", "custom-properties"):
        book.properties = {
            entry.get("name", ""): unescape("".join(value.text or "" for value in entry))
            for entry in package.tree(part)
        }
    return book


def _read_sheets(book: Book, package: Package) -> None:
    check_cell_count(package, [sheet.part for sheet in book.sheets.values()])
    strings = [
        text for part in package.linked(book.part, "sharedStrings") for text in read_shared_strings(package, part)
    ]
    room = limits.MAX_CELLS
    for sheet in book.sheets.values():
        SheetReader(sheet, strings, room, book.counts_from_1904).read(package)
        room -= len(sheet.cells)
        book.tables += [_table(package.tree(part), sheet.name) for part in package.linked(sheet.part, "table")]


def _defined_name(entry: Element, sheets: list[Element]) -> DefinedName:
    index = int(entry.get("localSheetId", -1))
    scope = unescape(sheets[index].attrib["name"]) if 0 <= index < len(sheets) else None
    return DefinedName(entry.attrib["name"], (entry.text or "").removeprefix("="), scope, is_on(entry.get("hidden")))


def _table(root: Element, sheet: str) -> SheetTable:
    return SheetTable(
        name=root.get("displayName") or root.get("name", ""),
        area=Area.parse(sheet, root.attrib["ref"]),
        columns=tuple(unescape(column.get("name", "")) for column in root.iterfind("tableColumns/tableColumn")),
        header_rows=int(root.get("headerRowCount", 1)),
        total_rows=int(root.get("totalsRowCount", 0)),
    )
