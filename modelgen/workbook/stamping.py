"""Many workbooks of one shape: XlsxWriter lays one out, and each case's values are stamped into its XML."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from html import escape, unescape
from typing import NamedTuple

import numpy as np
import orjson

from modelgen.engine.operations import Array
from modelgen.language.figures import Grouping
from modelgen.workbook import styles
from modelgen.workbook.plan import Cell, Plan, SheetPlan, Style, area_text, reference
from modelgen.workbook.record.packing import with_record
from modelgen.workbook.seal import seal
from modelgen.workbook.stamping_zip import Member, archive, deflated, stored
from modelgen.workbook.values import CellValues, Content
from modelgen.workbook.writer import Writer

_CELL = re.compile(rb'<c r="([A-Z]+\d+)"[^>]*?(?:/>|>(<f>[^<]*</f>)?<v>[^<]*</v></c>)')
_CHART_RANGE_OR_POINT = re.compile(rb'<c:f>([^<]*)</c:f><c:(num|str)Cache>|<c:pt idx="(\d+)"><c:v>([^<]*)')
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_PROPERTIES, _PROPERTIES_END = "docProps/core.xml", b"</cp:coreProperties>"
_FORMULA_END = b"</v></c>"


class _Hole(NamedTuple):
    """Where a value goes in a part, and the fixed XML `before` it. A point of a chart has no `address`."""

    before: bytes
    cell: Cell
    address: bytes = b""
    formula: bytes = b""
    takes_text: bool = True


class _Stencil(NamedTuple):
    holes: range
    end: bytes


class Template:
    """The workbook of a plan with holes for its values. `sample` is any case of its shape, and leaves no trace."""

    def __init__(self, plan: Plan, sample: CellValues) -> None:
        self._grouping = plan.shape.grouping
        writer = Writer(self._grouping)
        self._styles = _style_numbers(writer, plan)

        def value_of(cell: Cell) -> Content:
            value = sample.of_cell(cell)
            # Typed text would stay behind in the shared strings.
            return None if cell.slot and not cell.formula and isinstance(value, str) else value

        self._holes: list[_Hole] = []
        self._parts: dict[str, Member | _Stencil] = {}
        sheets = {f"xl/worksheets/sheet{number}.xml": sheet for number, sheet in enumerate(plan.sheets, 1)}
        with zipfile.ZipFile(io.BytesIO(writer.write(*with_record(plan), value_of))) as package:
            self._properties = package.read(_PROPERTIES)
            for name in package.namelist():
                xml, first = package.read(name), len(self._holes)
                end = self._cut_sheet(xml, sheets[name]) if name in sheets else self._cut_chart(xml, plan)
                holes = range(first, len(self._holes))
                self._parts[name] = _Stencil(holes, end) if holes else deflated(name, xml, level=6)
        self._openings = self._number_openings()

    def stamp(self, values: CellValues, tags: Sequence[str]) -> Iterator[bytes]:
        """The sealed workbook of each case. `has_tag` finds its tag, which is its document identifier."""
        for pieces, tag in zip(self._pieces(values), tags, strict=True):
            members = self._parts.copy()
            members[_PROPERTIES] = stored(
                _PROPERTIES, self._properties.replace(_PROPERTIES_END, _identifier(tag) + _PROPERTIES_END)
            )
            yield seal(archive([_filled(name, part, pieces) for name, part in members.items()]))

    def _cut_sheet(self, xml: bytes, sheet: SheetPlan) -> bytes:
        """Notes the holes, and returns what follows the last."""
        cells = {area_text((*at, *at)).encode(): cell for at, cell in sheet.cells.items() if cell.slot}
        start = 0
        for found in _CELL.finditer(xml):
            if cell := cells.pop(found[1], None):
                self._holes.append(_Hole(xml[start : found.start()], cell, found[1], found[2] or b""))
                start = found.end() - (len(_FORMULA_END) if found[2] else 0)
        assert not cells, f"{sheet.name} was not written as expected"
        return xml[start:]

    def _cut_chart(self, xml: bytes, plan: Plan) -> bytes:
        start, cells, takes_text = 0, [], False
        for found in _CHART_RANGE_OR_POINT.finditer(xml):
            if found[1]:
                cells, takes_text = _charted_cells(plan, unescape(found[1].decode())), found[2] == b"str"
            elif (cell := cells[int(found[3])]).slot:
                self._holes.append(_Hole(xml[start : found.start(4)], cell, takes_text=takes_text))
                start = found.end()
        return xml[start:]

    def _number_openings(self) -> Array:
        """For each hole and each class of size, all that comes before a number's digits."""
        openings = np.empty((len(self._holes), max(map(len, self._styles.values()))), dtype=object)
        for index, hole in enumerate(self._holes):
            by_size = [self._opening(hole, number, b"") for number in self._styles[hole.cell.style]]
            openings[index] = by_size + by_size[-1:] * (openings.shape[1] - len(by_size))
        return openings

    def _opening(self, hole: _Hole, style: int, kind: bytes) -> bytes:
        if not hole.address:
            return hole.before
        return b'%s<c r="%s" s="%d"%s>%s<v>' % (hole.before, hole.address, style, kind, hole.formula)

    def _pieces(self, values: CellValues) -> Iterator[list[bytes]]:
        """For each case, two pieces a hole. Calculated numbers, which are nearly all, are done together."""
        figures = np.full((len(self._holes), values.cases), np.nan)
        others: dict[int, Array] = {}
        for index, hole in enumerate(self._holes):
            assert hole.cell.slot
            column = values.of_slot(hole.cell.slot)
            if column.dtype == float and (hole.formula or not hole.address):
                figures[index] = column
            else:
                others[index] = column
        figures += 0.0
        pieces = np.empty((values.cases, len(self._holes), 2), dtype=object)
        pieces[:, :, 0] = np.take_along_axis(self._openings, self._sizes(figures), axis=1).T
        gaps = np.isnan(figures)
        odd = np.flatnonzero(gaps.any(axis=1)).tolist()
        for row, case in zip(pieces, np.ascontiguousarray(figures.T), strict=True):
            row[:, 1] = orjson.dumps(case, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1].split(b",")
        for index in odd:
            hole = self._holes[index]
            if index not in others:
                pieces[gaps[index], index] = self._any_value(hole, hole.cell.gap)
            elif len(others[index]) == 1:
                pieces[:, index] = self._any_value(hole, values.of_cell(hole.cell))
            else:
                contents = [values.of_cell(hole.cell, case) for case in range(values.cases)]
                written = {content: self._any_value(hole, content) for content in set(contents)}
                pieces[:, index] = [written[content] for content in contents]
        return (row.ravel().tolist() for row in pieces)

    def _sizes(self, figures: Array) -> Array:
        """Between which of its unit's bounds each figure lies."""
        alike: dict[tuple[float, ...], list[int]] = {}
        for index, hole in enumerate(self._holes):
            alike.setdefault(_bounds(hole.cell.style, self._grouping), []).append(index)
        sizes = np.zeros(figures.shape, dtype=np.intp)
        for bounds, holes in alike.items():
            sizes[holes] = np.searchsorted(bounds, np.abs(figures[holes]), side="right")
        return sizes

    def _any_value(self, hole: _Hole, value: Content) -> tuple[bytes, bytes]:
        """As the writer has it, except that typed text is held in the cell itself."""
        bounds = _bounds(hole.cell.style, self._grouping)
        size = sum(abs(value) >= bound for bound in bounds) if isinstance(value, float) else 0
        style = self._styles[hole.cell.style][size]
        if isinstance(value, str) or value is None:
            kind, text = b' t="str"' if value else b"", _in_xml(value or "") if hole.takes_text else b"0"
        elif isinstance(value, bool):
            kind, text = b' t="b"', b"%d" % value
        else:
            kind, text = b"", (repr(value) if hole.formula else f"{value:.16G}").encode()
        if hole.formula or not hole.address:
            return self._opening(hole, style, kind), text
        if not isinstance(value, str) and value is not None:
            return self._opening(hole, style, kind), text + _FORMULA_END
        start = b'%s<c r="%s" s="%d"' % (hole.before, hole.address, style)
        if not value:
            return start, b"/>"
        words = _in_xml(_LOOKS_ESCAPED.sub("_x005F_", value))
        return start, b' t="inlineStr"><is><t xml:space="preserve">%s</t></is></c>' % words


def has_tag(workbook: bytes, tag: str) -> bool:
    return _identifier(tag) in workbook


def _identifier(tag: str) -> bytes:
    return b"<dc:identifier>%s</dc:identifier>" % _in_xml(tag)


def _in_xml(text: str) -> bytes:
    return escape(text, quote=False).encode()


def _filled(name: str, part: Member | _Stencil, pieces: list[bytes]) -> Member:
    if isinstance(part, Member):
        return part
    return deflated(name, b"".join(pieces[2 * part.holes.start : 2 * part.holes.stop]) + part.end, level=1)


def _bounds(style: Style, grouping: Grouping) -> tuple[float, ...]:
    return styles.size_bounds(style.unit.decimals, grouping) if style.unit and style.unit.grouped else ()


def _style_numbers(writer: Writer, plan: Plan) -> dict[Style, list[int]]:
    """Puts each style into the workbook at every size, and gives the numbers by which cells name them."""
    numbers, grouping = {}, plan.shape.grouping
    for style in dict.fromkeys(cell.style for sheet in plan.sheets for cell in sheet.cells.values() if cell.slot):
        figures = (0.0, *_bounds(style, grouping))
        sizes = [styles.size_class(style.unit, grouping, figure) if style.unit else 1 for figure in figures]
        numbers[style] = [writer.format_of(style, size)._get_xf_index() for size in sizes]
    return numbers


def _charted_cells(plan: Plan, cells: str) -> list[Cell]:
    """Those of a range that a chart draws, such as 'Chart data'!$E$4:$X$4."""
    charts = [drawing.chart for sheet in plan.sheets for drawing in sheet.drawings]
    places = [place for chart in charts for series in chart.series for place in (series.values, series.categories)]
    places += [chart.unit_title for chart in charts if chart.unit_title]
    place = next(place for place in places if reference(place).replace("'", "") == cells.replace("'", ""))
    sheet = next(sheet for sheet in plan.sheets if sheet.name == place.sheet)
    return [sheet.cells[place.position(index)] for index in range(place.length)]
