"""Verifying stamped workbooks: each file's own bytes are read back and recalculated."""

import io
import math
import re
import zipfile
from collections.abc import Iterator, Sequence
from html import unescape as unescape_xml
from typing import NamedTuple

from modelgen.errors import ModelgenError
from modelgen.language.figures import figure
from modelgen.language.units import RATE
from modelgen.reader import Book, Key, Value, address, full_address, parse_reference
from modelgen.reader.package import unescape
from modelgen.reader.recalc import load_engine
from modelgen.verification.agreement import Agreement, StrayIrr
from modelgen.verification.checking import DEFAULT_ENGINE
from modelgen.workbook.plan import Cell, Plan
from modelgen.workbook.values import CellValues, Content, Given

# `open_workbook` would take as long as the recalculation. This reads only what XlsxWriter's kind of XML saves.
_SAVED = re.compile(r'<c r="(\w+)" s="\d+"(?: t="(\w+)")?>(?:<f>[^<]*</f>)?<(?:v|is><t[^>]*)>([^<]*)')
_CHART_RANGE = re.compile(r"<c:f>([^<]*)</c:f><c:(num|str)Cache>(.*?)</c:\2Cache>")
_CHART_POINT = re.compile(r'<c:pt idx="(\d+)"><c:v>([^<]*)')
_ADVICE = "No workbook was written. Look into it with `modelgen build` and this row's inputs."


class Verdict(NamedTuple):
    problem: str
    warnings: tuple[str, ...] = ()


def prove(plan: Plan, given: Given, values: CellValues, workbooks: Sequence[bytes]) -> Iterator[Verdict]:
    """Each formula must come to the model's value, and each saved value, in cells and charts, must be the model's."""
    cells = {(sheet.name, *at): cell for sheet in plan.sheets for at, cell in sheet.cells.items()}
    formulas = {key: cell for key, cell in cells.items() if cell.formula}
    stamped = _Stamped(plan, {key: cell for key, cell in cells.items() if cell.slot})
    engine, keys = load_engine(DEFAULT_ENGINE), list(formulas)
    try:
        recalculated = [next(engine.recalculate(Book("It", data, ""), only=keys)).cells for data in workbooks]
    except ModelgenError as error:
        yield from [Verdict(f"the workbook fails verification. {error}")] * len(workbooks)
        return
    agreement = Agreement(plan, formulas, given, recalculated, values)
    expected = values.table(list(stamped.cells.values()))
    for data, wanted, mismatches, strays in zip(
        workbooks, expected, agreement.mismatches(), agreement.strays, strict=True
    ):
        problems = [
            *(
                f"{_named(key, cells[key])} comes to {found!r} in {engine.name}, not {right!r}"
                for key, found, right in mismatches[:1]
            ),
            *(_astray(stray) for stray in strays if stray.is_false),
            *stamped.wrongly_saved(data, wanted),
        ]
        if problems:
            yield Verdict(f"the workbook fails verification: {problems[0]}. {_ADVICE}")
        else:
            yield Verdict("", tuple(f"In {engine.name}, {_astray(stray)}." for stray in strays))


class _Stamped:
    """The cells that hold a case's own values."""

    def __init__(self, plan: Plan, cells: dict[Key, Cell]) -> None:
        self.cells, self._sheets = cells, [sheet.name for sheet in plan.sheets]
        self._addresses = [(sheet, address(row, column)) for sheet, row, column in cells]
        self._index = {key: index for index, key in enumerate(cells)}

    def wrongly_saved(self, workbook: bytes, expected: Sequence[Content]) -> Iterator[str]:
        with zipfile.ZipFile(io.BytesIO(workbook)) as package:
            sheets = {
                name: _saved_values(package.read(f"xl/worksheets/sheet{number}.xml").decode())
                for number, name in enumerate(self._sheets, 1)
            }
            charts = "".join(
                package.read(name).decode() for name in package.namelist() if name.startswith("xl/charts/c")
            )
        saved = [sheets[sheet].get(at) for sheet, at in self._addresses]
        for (key, cell), found, wanted in zip(self.cells.items(), saved, expected, strict=True):
            if found != wanted and not _is_same(found, wanted):
                yield f"{_named(key, cell)} is saved as {found!r}, not {wanted!r}"
        for key, found in _charted_values(charts):
            if key not in self._index:
                continue
            wanted = expected[self._index[key]]
            # A chart of numbers shows 0 for text.
            if found != wanted and not (found == 0 and isinstance(wanted, str)) and not _is_same(found, wanted):
                yield f"a chart shows {found!r} for {_named(key, self.cells[key])}, not {wanted!r}"


def _saved_values(xml: str) -> dict[str, Value]:
    return {at: float(text) if text and not kind else _typed(kind, text) for at, kind, text in _SAVED.findall(xml)}


def _typed(kind: str, text: str) -> Value:
    if kind == "b":
        return text == "1"
    return unescape(unescape_xml(text)) if kind == "inlineStr" else unescape_xml(text)


def _charted_values(xml: str) -> Iterator[tuple[Key, Value]]:
    for cells, kind, points in _CHART_RANGE.findall(xml):
        area = parse_reference(unescape_xml(cells))
        assert area is not None and area.sheet is not None
        down = area.bottom > area.top
        for index, text in _CHART_POINT.findall(points):
            key = area.sheet, area.top + int(index) * down, area.left + int(index) * (not down)
            yield key, float(text) if kind == "num" else unescape_xml(text)


def _is_same(found: Value, wanted: Content) -> bool:
    """A typed number is saved to 16 digits."""
    if isinstance(found, float) and isinstance(wanted, float):
        return math.isclose(found, wanted, rel_tol=1e-15)
    return found is None and wanted == ""


def _named(key: Key, cell: Cell) -> str:
    return f"{full_address(*key)} ({cell.label or 'the title'})"


def _astray(stray: StrayIrr) -> str:
    found, wanted = (figure(rate, RATE) for rate in (stray.found, stray.wanted))
    return f'the search for {stray.name} in "{stray.part.title}" ends at {found}, not {wanted}'
