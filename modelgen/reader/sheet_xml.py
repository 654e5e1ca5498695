"""Streaming the two large kinds of part: worksheets and the shared strings."""

from datetime import datetime, timedelta
from math import isfinite

from modelgen import limits
from modelgen.geometry import Position
from modelgen.reader.addresses import LAST_COLUMN, LAST_ROW, Area, address, column_number, parse_address
from modelgen.reader.book import Cell, CellError, DataTable, Sheet, Value
from modelgen.reader.package import Package, is_on, local_name, unescape, xml_parser
from modelgen.reader.tokens import Copier, nesting_depth, tokenize

_DIGITS = "0123456789"
_DAY_ZERO, _DAY_ZERO_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)


class OverLimitError(Exception):
    """The workbook is past one of the stated limits."""


def check_cell_count(package: Package, parts: list[str]) -> None:
    """Refuse sheets with too many cells by counting their tags, which is far cheaper than reading them."""
    if sum(map(package.size, parts)) <= limits.MAX_CELLS * len("<c><v>1</v></c>"):
        return
    count = 0
    for chunk in (chunk for part in parts for chunk in package.chunks(part)):
        count += chunk.count(b"</c>") - chunk.count(b'"></c>')
        _check_room(limits.MAX_CELLS - count)


def _check_room(room: int) -> None:
    if room < 0:
        raise OverLimitError(f"it has more than the limit of {limits.MAX_CELLS:,} cells")


def read_shared_strings(package: Package, part: str) -> list[str]:
    strings: list[str] = []
    runs: list[str] = []
    parser = xml_parser()
    phonetic = False

    def start(tag: str, _: object) -> None:
        nonlocal phonetic
        tag = local_name(tag)
        phonetic = phonetic or tag == "rPh"
        parser.CharacterDataHandler = runs.append if tag == "t" and not phonetic else None

    def end(tag: str) -> None:
        nonlocal phonetic
        parser.CharacterDataHandler = None
        if local_name(tag) == "si":
            strings.append(unescape("".join(runs)))
            runs.clear()
            phonetic = False
            _check_room(limits.MAX_CELLS - len(strings))

    parser.StartElementHandler, parser.EndElementHandler = start, end
    package.stream(part, parser)
    return strings


class SheetReader:
    """Fills one Sheet from the parser's events. The commonest tags are tested first."""

    def __init__(self, sheet: Sheet, strings: list[str], room: int, from_1904: bool) -> None:
        self.sheet, self.strings, self.room, self.from_1904 = sheet, strings, room, from_1904
        self.row = self.column = 0
        self.cell: dict[str, str] = {}
        self.formula_attributes: dict[str, str] = {}
        self.formula: str | None = None
        self.stored: str | None = None
        self.phonetic = False
        self.text: list[str] = []
        self.shared: dict[str, Copier] = {}
        self.copies: list[tuple[Position, str]] = []

    def read(self, package: Package) -> None:
        parser = xml_parser()
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.text.append
        package.stream(self.sheet.part, parser)
        self.expand_shared_formulas()

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self.cell = attributes
            self.formula = self.stored = None
        elif tag == "v" or tag == "t":
            self.text.clear()
        elif tag == "f":
            self.text.clear()
            self.formula_attributes = attributes
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
            if is_on(attributes.get("hidden")):
                self.sheet.hidden_rows.add(self.row)
                self.note_outline(attributes)
        elif ":" in tag:
            self.start_prefixed(tag, attributes)
        else:
            self.start_rare(tag, attributes)

    def start_prefixed(self, tag: str, attributes: dict[str, str]) -> None:
        # The xm prefix marks the formulas of newer validations and sparklines, which belong to no cell.
        self.start("formula" if tag == "xm:f" else local_name(tag), attributes)

    def start_rare(self, tag: str, attributes: dict[str, str]) -> None:
        self.text.clear()
        if tag in ("is", "rPh"):
            self.phonetic = tag == "rPh"
        elif tag == "mergeCell":
            self.sheet.merged.append(Area.parse(self.sheet.name, attributes["ref"]))
        elif tag == "col" and is_on(attributes.get("hidden")):
            first, last = max(int(attributes["min"]), 1), min(int(attributes["max"]), LAST_COLUMN)
            self.sheet.hidden_columns.update(range(first, last + 1))
            self.note_outline(attributes)

    def note_outline(self, attributes: dict[str, str]) -> None:
        self.sheet.has_outline |= attributes.get("outlineLevel", "0") != "0"

    def end(self, tag: str) -> None:
        if tag == "c":
            self.end_cell()
        elif tag == "v":
            self.stored = "".join(self.text)
        elif tag == "f":
            self.formula = "".join(self.text)
        elif tag == "t":
            if not self.phonetic:
                self.stored = (self.stored or "") + "".join(self.text)
        elif tag in ("formula", "formula1", "formula2", "xm:f"):
            self.sheet.other_formulas.append("".join(self.text))
            self.text.clear()
        elif ":" in tag:
            self.end(local_name(tag))

    def end_cell(self) -> None:
        cell, stored = self.cell, self.stored
        if where := cell.get("r"):
            letters = where.rstrip(_DIGITS)
            self.row, self.column = int(where[len(letters) :]), column_number(letters)
        else:
            self.column += 1
        if stored is None and self.formula is None:
            return
        if not (0 < self.row <= LAST_ROW and 0 < self.column <= LAST_COLUMN):
            raise ValueError(f"{self.sheet.name} has a cell outside the sheet")
        formula = None if self.formula is None else self.read_formula(self.formula)
        value = None if stored is None else self.read_value(stored, cell.get("t", "n"))
        if value is not None or self.formula is not None:
            self.sheet.cells[self.row, self.column] = Cell(formula, value, int(cell.get("s") or 0))
            self.room -= 1
            _check_room(self.room)

    def read_value(self, stored: str, kind: str) -> Value:
        if kind == "str" or kind == "inlineStr":
            return unescape(stored)
        if not stored:
            return None
        if kind == "n":
            number = float(stored)
            return number if isfinite(number) else CellError("#NUM!")
        if kind == "s":
            return self.strings[int(stored)]
        if kind == "b":
            return is_on(stored)
        return serial_date(stored, self.from_1904) if kind == "d" else CellError(stored)

    def read_formula(self, text: str) -> str | None:
        position, attributes = (self.row, self.column), self.formula_attributes
        text = unescape(text).removeprefix("=")
        if text.count("(") > limits.MAX_FORMULA_DEPTH and nesting_depth(text) > limits.MAX_FORMULA_DEPTH:
            raise OverLimitError(
                f"the formula in {self.sheet.name}!{address(*position)} is nested deeper "
                f"than the limit of {limits.MAX_FORMULA_DEPTH}"
            )
        kind = attributes.get("t")
        if kind == "shared" and text:
            self.shared[attributes.get("si", "")] = Copier(tokenize(text), *position)
        elif kind == "shared":
            self.copies.append((position, attributes.get("si", "")))
        elif kind in ("array", "dataTable"):
            area = Area.parse(self.sheet.name, attributes.get("ref") or address(*position))
            if kind == "dataTable":
                inputs = [attributes[key] for key in ("r1", "r2") if attributes.get(key, "")[:1].isalpha()]
                self.sheet.data_tables.append(DataTable(area, tuple(map(parse_address, inputs))))
                return None
            self.sheet.arrays[position] = area
        return text or None

    def expand_shared_formulas(self) -> None:
        cells = self.sheet.cells
        for (row, column), group in self.copies:
            if group not in self.shared:
                raise ValueError(f"{self.sheet.name}!{address(row, column)} copies a formula that isn't there")
            _, value, style = cells[row, column]
            cells[row, column] = Cell(self.shared[group].at(row, column), value, style)


def serial_date(text: str, from_1904: bool) -> float:
    """The number that stands for an ISO date, time or both."""
    day_zero = _DAY_ZERO_1904 if from_1904 else _DAY_ZERO
    moment = datetime.fromisoformat(text if "-" in text[:5] else f"{day_zero:%Y-%m-%d}T{text.lstrip('T')}")
    return (moment.replace(tzinfo=None) - day_zero) / timedelta(days=1)
