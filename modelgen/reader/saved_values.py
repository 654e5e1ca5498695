"""Copies of a workbook with other inputs, whose formulas and charts are saved with the values that those give."""

import io
import math
import zipfile
from collections.abc import Collection, Iterator, Mapping
from copy import deepcopy

from modelgen.geometry import Position
from modelgen.reader.addresses import Area, Key
from modelgen.reader.book import ERROR_CODES, Book, CellError, Value
from modelgen.reader.editing import Element, SheetEditor, add_child, from_xml, to_xml, write_content, write_saved
from modelgen.reader.package import Package, links_part
from modelgen.reader.recalc.engine import Edits, Formula
from modelgen.reader.references import parse_reference, split_sheet

# The later ones can't be saved as a plain error value.
_CLASSIC_ERRORS = ERROR_CODES[:7]
_CONTENT_TYPES = "[Content_Types].xml"
_BEFORE_CALCULATION_SETTINGS = ("sheets", "functionGroups", "externalReferences", "definedNames")
_EPOCH = (1980, 1, 1, 0, 0, 0)


class SavedValues:
    """Makes any number of copies. Every part that holds no changed value, such as a macro, is kept byte for byte.

    `edited` are the cells that a copy may overwrite, and `recalculated` the formulas whose results may change.
    """

    def __init__(self, book: Book, edited: Collection[Key], recalculated: Collection[Key]) -> None:
        self._book, package = book, Package(book.data)
        self._members = {entry.filename: package.zip.read(entry) for entry in package.zip.infolist()}
        self._spellings = {name.replace("\\", "/").lower(): name for name in self._members}
        self._recalculated, self._roots = list(recalculated), dict[str, Element]()
        self._cells: dict[Key, Element] = {}
        overwritten = {key[0] for key in edited if (cell := book.sheets[key[0]].cells.get(key[1:])) and cell.formula}
        for name in {key[0] for key in (*edited, *recalculated)}:
            positions = {key[1:] for key in (*edited, *recalculated) if key[0] == name}
            self._open_sheet(package, name, positions, unshare=name in overwritten)
        self._originals = {key: deepcopy(self._cells[key]) for key in edited}
        self._charts = {name: data for name, data in self._members.items() if _is_chart(name)}
        if overwritten:
            self._drop_calculation_chain(package)
        self.has_pivot_tables = self._refresh_pivot_tables(package)

    def copy(self, edits: Edits, values: Mapping[Key, Value], label: str = "") -> bytes:
        """A formula that is not in `values` is saved with no result, and the file asks to be calculated on opening.

        `label` can be found among the copy's bytes, and does nothing else.
        """
        for key, original in self._originals.items():
            self._cells[key].attrib.clear()
            self._cells[key].attrib.update(dict(original.items()))
            self._cells[key][:] = list(deepcopy(original))
        shown = {key: self._as_saved(key, values[key]) if key in values else None for key in self._recalculated}
        for key, value in shown.items():
            write_saved(self._cells[key], value)
        for key, content in edits.items():
            write_content(self._cells[key], content)
            shown[key] = None if isinstance(content, Formula) else content
        parts = {part: to_xml(root) for part, root in self._roots.items()}
        parts |= {name: self._redrawn(data, shown) for name, data in self._charts.items()}
        if any(shown[key] is None and key not in edits for key in self._recalculated):
            parts[self._book.part] = self._calculating_on_opening()
        return self._zipped({self._spelling(part): data for part, data in parts.items()}, label)

    def _open_sheet(self, package: Package, name: str, positions: set[Position], *, unshare: bool) -> None:
        editor = SheetEditor(package, self._book.sheets[name])
        if unshare:  # Copies of a formula may be stored only in the cell that is overwritten.
            editor.edit({}, keep_values=True)
        found = {position: element for position, element in editor.cells() if position in positions}
        found |= {position: editor.cell(*position) for position in positions - found.keys()}
        self._cells |= {(name, *position): element for position, element in found.items()}
        self._roots[editor.sheet.part] = editor.root

    def _as_saved(self, key: Key, value: Value) -> Value:
        if value is None:  # An engine's word for a formula that reads an empty cell.
            return "" if isinstance(self._book.value(*key), str) else 0.0
        if isinstance(value, float) and not math.isfinite(value):
            return CellError("#NUM!")
        return None if isinstance(value, CellError) and value.code not in _CLASSIC_ERRORS else value

    def _redrawn(self, chart: bytes, shown: Mapping[Key, Value]) -> bytes:
        """A chart holds a copy of the values that it draws. Where that can't be mended, it is dropped."""
        root, is_changed = from_xml(chart), False
        for cache in list(root.iter("{*}numCache", "{*}strCache", "{*}multiLvlStrCache")):
            holder = cache.getparent()
            assert holder is not None
            cells = list(self._cells_of(holder.findtext("{*}f") or ""))
            if cells and shown.keys().isdisjoint(cells):
                continue
            is_changed, count = True, cache.find("{*}ptCount")
            # Hidden cells are left out of the copy, which then doesn't line up with its range.
            if cache.tag.endswith("LvlStrCache") or count is None or not cells or count.get("val") != str(len(cells)):
                holder.remove(cache)
            else:
                _fill_cache(cache, count, {index: shown[key] for index, key in enumerate(cells) if key in shown})
        return to_xml(root) if is_changed else chart

    def _cells_of(self, formula: str) -> Iterator[Key]:
        """Those of one range, or of a name for one. Any other formula has none."""
        sheet, name = split_sheet(formula)
        defined = self._book.defined_name(name, sheet)
        reference = parse_reference(defined.formula if defined else formula)
        area = reference.area("") if reference and reference.sheet in self._book.sheets else Area("", 1, 1, 0, 0)
        if area.height * area.width <= len(self._book.data):  # A whole column has more cells than any cache.
            rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
            yield from ((area.sheet, row, column) for row in rows for column in columns)

    def _drop_calculation_chain(self, package: Package) -> None:
        """Excel takes a file for damaged if this lists a cell with no formula. Without it, Excel makes a new one."""
        for chain in package.linked(self._book.part, "calcChain"):
            del self._members[self._spelling(chain)]
            for listing, attribute in ((_CONTENT_TYPES, "ContentType"), (links_part(self._book.part), "Type")):
                root = from_xml(package.read(listing))
                root[:] = [entry for entry in root if "calcChain" not in entry.get(attribute, "")]
                self._members[self._spelling(listing)] = to_xml(root)

    def _refresh_pivot_tables(self, package: Package) -> bool:
        """Only a spreadsheet program can fill one again, so it is asked to."""
        caches = package.linked(self._book.part, "pivotCacheDefinition")
        for part in caches:
            root = from_xml(package.read(part))
            if root.find("{*}cacheSource/{*}worksheetSource") is not None:
                root.set("refreshOnLoad", "1")
                self._members[self._spelling(part)] = to_xml(root)
        return bool(caches)

    def _calculating_on_opening(self) -> bytes:
        root = from_xml(self._members[self._spelling(self._book.part)])
        if (settings := root.find("{*}calcPr")) is None:
            before = [child for child in root if str(child.tag).rpartition("}")[2] in _BEFORE_CALCULATION_SETTINGS]
            before[-1].addnext(settings := add_child(root, "calcPr"))
        settings.set("fullCalcOnLoad", "1")
        return to_xml(root)

    def _spelling(self, part: str) -> str:
        return self._spellings[part.replace("\\", "/").lower()]

    def _zipped(self, changed: Mapping[str, bytes], label: str) -> bytes:
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w") as package:
            for name, data in self._members.items():
                entry = zipfile.ZipInfo(name, _EPOCH)
                entry.comment, label = label.encode(), ""
                package.writestr(entry, changed.get(name, data), zipfile.ZIP_DEFLATED, compresslevel=3)
        return output.getvalue()


def _is_chart(part: str) -> bool:
    folder, _, name = part.lower().rpartition("/")
    return folder.endswith("charts") and name.startswith("chart") and not name.startswith("chartex")


def _fill_cache(cache: Element, count: Element, values: Mapping[int, Value]) -> None:
    points = {int(point.get("idx", 0)): point for point in cache.findall("{*}pt")}
    for point in points.values():
        cache.remove(point)
    for index, value in values.items():
        old = points.pop(index, None)
        if (text := _point_text(value, takes_text=cache.tag.endswith("strCache"))) is not None:
            points[index] = add_child(cache, "pt", idx=str(index))
            add_child(points[index], "v", text)
            if old is not None and (code := old.get("formatCode")):
                points[index].set("formatCode", code)
    for index in sorted(points, reverse=True):
        count.addnext(points[index])


def _point_text(value: Value, *, takes_text: bool) -> str | None:
    if value is None:
        return None
    if isinstance(value, bool):
        return str(value).upper() if takes_text else str(int(value))
    if isinstance(value, float):
        return f"{value:.10g}" if takes_text else repr(value)
    # A chart of numbers draws text as 0, and leaves a gap at #N/A.
    return str(value) if takes_text or value == CellError("#N/A") else "0"
