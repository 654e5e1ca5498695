"""Reading a stamped workbook back from its bytes, as the values in it and all that stands around them.

`open_workbook` would take longer than the recalculation. This reads only the kind of XML that XlsxWriter writes.
"""

import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from functools import lru_cache
from html import unescape as unescape_xml
from typing import NamedTuple
from xml.etree.ElementTree import ParseError, fromstring

from modelgen.reader import CellError, Key, Value, parse_reference
from modelgen.reader.addresses import parse_address
from modelgen.reader.package import unescape

_IN_A_CELL = re.compile(rb'<(?:v|is><t xml:space="preserve")>([^<]*)</(?:v|t></is)>')
_IN_A_CHART = re.compile(rb"<c:v>([^<]*)</c:v>")
# A cell's style and type follow its value, so they may differ from file to file.
_CELL_OPENING = re.compile(rb'<c r="([A-Z]+\d+)"(?: s="\d+")?(?: t="(str|b|inlineStr)")?>((?:<f>[^<]*</f>)?)')
_RANGE_OR_POINT = re.compile(rb'<c:f>([^<]*)</c:f><c:(num|str)Cache>|<c:pt idx="(\d+)">$')
# It holds the file's tag, and nothing that is calculated with.
_PROPERTIES = "docProps/core.xml"


class Contents(NamedTuple):
    """Two files with the same `frame` have the same formulas, names and constants, and differ only in their values.

    `saved` has the value of each cell that was asked for, and `charted` what the charts hold for some of them.
    """

    frame: tuple[object, ...]
    saved: list[Value]
    charted: list[tuple[int, Value]]


class _Opening(NamedTuple):
    """What comes before a value in a sheet. `fixed` is all of it but the cell's style and type."""

    fixed: bytes
    cell: int | None
    kind: bytes


class ReadBack:
    """`cells` are those that hold a case's own values. Each piece of XML is looked into only once."""

    def __init__(self, sheets: Sequence[str], cells: Sequence[Key]) -> None:
        self._sheets = {f"xl/worksheets/sheet{number}.xml": name for number, name in enumerate(sheets, 1)}
        self._index: Mapping[Key, int] = {key: index for index, key in enumerate(cells)}
        self._openings: dict[str, dict[bytes, _Opening]] = {name: {} for name in sheets}
        self._chart_points: dict[tuple[bytes, ...], list[tuple[int | None, bytes]]] = {}

    def contents(self, workbook: bytes) -> Contents:
        frame: list[object] = []
        saved: list[Value] = [None] * len(self._index)
        charted: list[tuple[int, Value]] = []
        with zipfile.ZipFile(io.BytesIO(workbook)) as package:
            for name in package.namelist():
                xml = package.read(name)
                if name in self._sheets:
                    frame += name, self._read_sheet(self._sheets[name], xml, saved)
                elif name.startswith("xl/charts/chart"):
                    frame += name, self._read_chart(xml, charted)
                else:
                    frame += name, b"" if name == _PROPERTIES else xml
        return Contents(tuple(frame), saved, charted)

    def _read_sheet(self, sheet: str, xml: bytes, saved: list[Value]) -> list[bytes]:
        *pieces, end = _IN_A_CELL.split(xml)
        known, frame = self._openings[sheet], [end]
        for before, text in zip(pieces[::2], pieces[1::2], strict=True):
            fixed, index, kind = known.get(before) or known.setdefault(before, self._opening(sheet, before))
            frame.append(fixed)
            if index is None:
                frame.append(text)
            else:
                saved[index] = _typed(kind, text) if kind or not text else float(text)
        return frame

    def _opening(self, sheet: str, before: bytes) -> _Opening:
        start = before.rfind(b"<c ")
        found = _CELL_OPENING.fullmatch(before, max(start, 0))
        index = self._index.get((sheet, *parse_address(found[1].decode()))) if found else None
        if found is None or index is None:
            return _Opening(before, None, b"")
        return _Opening(b"%s<%s>%s" % (before[:start], found[1], found[3]), index, found[2] or b"")

    def _read_chart(self, xml: bytes, charted: list[tuple[int, Value]]) -> tuple[bytes, ...]:
        pieces = _IN_A_CHART.split(xml)
        if (frame := tuple(pieces[::2])) not in self._chart_points:
            self._chart_points[frame] = self._points_in(frame[:-1])
        for (index, kind), text in zip(self._chart_points[frame], pieces[1::2], strict=True):
            if index is not None:
                charted.append((index, float(text) if kind == b"num" else _typed(b"str", text)))
        return frame

    def _points_in(self, openings: Sequence[bytes]) -> list[tuple[int | None, bytes]]:
        """For each value in a chart, the cell that it is a copy of, and whether it is saved as a number or as text."""
        points, area, kind = [], None, b""
        for before in openings:
            key = None
            for cells, cache, number in _RANGE_OR_POINT.findall(before):
                if cells:
                    area, kind = parse_reference(unescape_xml(cells.decode())), cache
                elif area and area.sheet:
                    down = area.bottom > area.top
                    key = area.sheet, area.top + int(number) * down, area.left + int(number) * (not down)
            points.append((self._index.get(key) if key else None, kind))
        return points


@lru_cache(maxsize=4096)
def _typed(kind: bytes, text: bytes) -> Value:
    """Text goes through a true XML parser, so that one which would damage the file is not taken for sound."""
    if kind == b"b":
        return text == b"1"
    try:
        words = fromstring(b"<t>%s</t>" % text).text or ""
    except ParseError:
        return CellError("text that is not valid XML")
    return unescape(words) if kind == b"inlineStr" else words
