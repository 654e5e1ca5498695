"""formualizer: starts at once and is quick, but lacks some of what other people's workbooks use."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import formualizer
from formualizer import LiteralValue

from modelgen.reader.addresses import Key
from modelgen.reader.book import Book, CellError, Value
from modelgen.reader.recalc.engine import Content, Edits, Engine, Formula, Loaded, all_values

_ERRORS = {
    "Div": "#DIV/0!",
    "Na": "#N/A",
    "Name": "#NAME?",
    "Null": "#NULL!",
    "Num": "#NUM!",
    "Ref": "#REF!",
    "Value": "#VALUE!",
}
_MOST_EDITS_IN_PLACE = 30


class Adapter(Engine):
    name = "formualizer"

    def lacks(self, function: str) -> bool:
        return _lacks(function)

    def load(self, book: Book) -> Loaded:
        return _Loaded(book, self.name)


class _Loaded(Loaded):
    _workbook: formualizer.Workbook | None = None

    def _load(self, edits: Edits) -> None:
        self._workbook = _open(self.book)
        for key, content in edits.items():
            write_content(self._workbook, key, content)

    def _edit_in_place(self, edits: Edits) -> bool:
        # Once it has calculated, it retraces every dependent of each edit. For many, loading afresh is quicker.
        if self._workbook is None or len(edits) > _MOST_EDITS_IN_PLACE:
            return False
        for key, content in edits.items():
            write_content(self._workbook, key, content)
        return True

    def _calculate(self, only: Sequence[Key] | None) -> dict[Key, Value]:
        assert self._workbook is not None
        self._workbook.evaluate_all()
        fetch = self._workbook.get_value
        keys = [*all_values(self.book), *self._edited] if only is None else only
        return {key: raw if type(raw := fetch(*key)) is float else read_value(raw) for key in keys}


def configuration(book: Book) -> formualizer.WorkbookConfig:
    settings = formualizer.EvaluationConfig()
    # The static check finds cycles in branches that are never taken.
    settings.cycle_detection = "runtime"
    settings.enable_parallel = False
    settings.date_system = "1904" if book.counts_from_1904 else "1900"
    return formualizer.WorkbookConfig(eval_config=settings, enable_changelog=False)


def _open(book: Book) -> formualizer.Workbook:
    workbook = formualizer.Workbook.from_bytes(_with_room_for_arrays(book), config=configuration(book))
    workbook.set_temporal_egress("serial")
    for sheet in book.sheets.values():
        # It has no data tables, and would pass their saved values off as results.
        for position in (position for table in sheet.data_tables for position in sheet.filled(table.area)):
            workbook.set_formula(sheet.name, *position, "=NA()")
    return workbook


def _with_room_for_arrays(book: Book) -> bytes:
    """formualizer spills an array formula, and takes the array's own saved values to be in its way."""
    filled = {
        (sheet.name, *position): None
        for sheet in book.sheets.values()
        for first, area in sheet.arrays.items()
        if not area.is_cell
        for position in sheet.filled(area)
        if position != first
    }
    if not filled:
        return book.data
    from modelgen.reader.editing import with_edits

    return with_edits(book, filled)


def write_content(workbook: formualizer.Workbook, key: Key, content: Content) -> None:
    if isinstance(content, Formula):
        workbook.set_formula(*key, "=" + content.text)
    elif content is None:
        workbook.set_value(*key, LiteralValue.empty())
    elif isinstance(content, str):
        workbook.set_value(*key, LiteralValue.text(content))
    else:
        workbook.set_value(*key, content if isinstance(content, bool) else float(content))


def read_value(raw: Any) -> Value:
    if raw is None or isinstance(raw, str | bool):
        return raw
    if isinstance(raw, dict):
        kind = raw.get("kind", "Calc")
        return CellError(_ERRORS.get(kind, f"#{kind.upper()}!"))
    return read_value(raw[0][0]) if isinstance(raw, list) else float(raw)


@cache
def _lacks(function: str) -> bool:
    probe = formualizer.Workbook()
    probe.add_sheet("Probe")
    try:
        probe.set_formula("Probe", 1, 1, f"={function}(1)")
        return read_value(probe.evaluate_cell("Probe", 1, 1)) == CellError("#NAME?")
    except Exception as error:
        return "#NAME?" in str(error)
