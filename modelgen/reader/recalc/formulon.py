"""formulon: the closest to Excel, and slow to start because it compiles WebAssembly."""

import weakref
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache

import formulon
import wasmtime

from modelgen.reader.addresses import Area, Key
from modelgen.reader.book import ERROR_CODES, Book, CellError, Value
from modelgen.reader.content import as_content
from modelgen.reader.opening import open_workbook
from modelgen.reader.recalc.engine import Content, Edits, Engine, Formula, Loaded, all_values, failures_named
from modelgen.reader.recalc.spills import plain_spills, spills_as_ranges
from modelgen.reader.references import split_sheet
from modelgen.reader.tokens import tokenize

# A value costs several calls into WebAssembly, so past this many it is quicker to save the file and read that.
_FETCHED_SINGLY = 200
_NAME_SUFFIX = "_as_a_name"


class Adapter(Engine):
    name = "formulon"

    def lacks(self, function: str) -> bool:
        _start()
        metadata = formulon.Workbook.function_metadata(function)
        return metadata is None or metadata.availability not in (0, 1)

    def load(self, book: Book) -> Loaded:
        return _Loaded(book, self.name)


class _Loaded(Loaded):
    _opened: "_Opened | None" = None

    def _load(self, edits: Edits) -> None:
        self._opened = _Opened(self.book, self.book.data)
        self._opened.mend_formulas()
        self._edit_in_place(edits)

    def _edit_in_place(self, edits: Edits) -> bool:
        if self._opened is None:
            return False
        for key, content in edits.items():
            self._opened.set(key, content)
        return True

    def _calculate(self, only: Sequence[Key] | None) -> dict[Key, Value]:
        assert self._opened is not None
        self._opened.workbook.recalc()
        return self._opened.values(only)


def from_saved_inputs(book: Book, cells: Sequence[Key], stand_ins: Mapping[Key, Value]) -> dict[Key, Value]:
    """What each cell's formula gives when all the cells that it reads keep their saved values."""
    from modelgen.reader.editing import without_formulas

    values: dict[Key, Value] = {}
    with failures_named(book, Adapter.name):
        opened = _Opened(book, without_formulas(book))
        for key, value in stand_ins.items():
            opened.set(key, as_content(value))
        for key in cells:
            values |= opened.evaluate(key)
    return values


@cache
def _start() -> None:
    """Load formulon with wasmtime's cache of compiled code, for which it has no option of its own."""
    plain = wasmtime.Engine

    def caching() -> wasmtime.Engine:
        config = wasmtime.Config()
        with suppress(wasmtime.WasmtimeError):
            config.cache = True
        return plain(config)

    wasmtime.Engine = caching  # type: ignore[assignment, misc]
    try:
        formulon.Workbook.function_metadata("SUM")
    finally:
        wasmtime.Engine = plain  # type: ignore[misc]


class _Opened:
    """A workbook in formulon, with what that misreads spelt in another way."""

    def __init__(self, book: Book, data: bytes) -> None:
        _start()
        self.workbook, self.book = formulon.Workbook.load(data), book
        weakref.finalize(self, self.workbook.close).atexit = False
        # In any other mode it leaves data tables as they were saved.
        self.workbook.set_calc_mode(formulon.CalcMode.AUTO)
        self.index = {self.workbook.sheet_name(index): index for index in range(self.workbook.sheet_count())}
        self.clashes = {name.name.upper() for name in book.names if self.workbook.function_metadata(name.name)}
        if self.clashes:
            self._rename_clashes()

    def mend_formulas(self) -> None:
        for title, sheet in self.book.sheets.items():
            for position in sheet.cells if self.clashes else sheet.arrays:
                key, formula = (title, *position), sheet.cells[position].formula
                if formula and self._mended(formula, key) != formula:
                    self.set(key, Formula(formula))

    def evaluate(self, key: Key) -> dict[Key, Value]:
        """The values of a cell's formula, for each cell that it fills. Nothing is changed."""
        title, row, column = key
        sheet = self.book.sheets[title]
        formula = spills_as_ranges(self.book, sheet.cells[row, column].formula or "", key)
        try:
            grid = self.workbook.evaluate_formula_array(*self._place(key), "=" + self._renamed(formula))
        except formulon.FormulonError:
            return {}
        if (row, column) not in sheet.arrays and [len(line) for line in grid] != [1]:
            return {}
        area = sheet.arrays.get((row, column)) or Area(title, row, column, row, column)
        return {
            (title, row + down, column + across): _value(raw)
            for down, line in enumerate(grid[: area.height])
            for across, raw in enumerate(line[: area.width])
        }

    def set(self, key: Key, content: Content) -> None:
        place = self._place(key)
        if isinstance(content, Formula):
            self.workbook.set_formula(*place, "=" + self._mended(content.text, key))
        elif content is None:
            self.workbook.set_blank(*place)
        elif isinstance(content, bool):
            self.workbook.set_bool(*place, content)
        elif isinstance(content, str):
            self.workbook.set_text(*place, content)
        else:
            self.workbook.set_number(*place, float(content))

    def values(self, only: Sequence[Key] | None) -> dict[Key, Value]:
        if only is not None and len(only) <= _FETCHED_SINGLY:
            return {key: _value(self.workbook.get_value(*self._place(key))) for key in only}
        values = all_values(open_workbook(self.workbook.save()))
        return values if only is None else {key: values.get(key) for key in only}

    def _place(self, key: Key) -> tuple[int, int, int]:
        return self.index[key[0]], key[1] - 1, key[2] - 1

    def _rename_clashes(self) -> None:
        """formulon lets a name such as `irr` hide the function, so those names get another spelling."""
        for name, formula, scope, _ in self.book.names:
            sheet = -1 if scope is None else self.index[scope]
            if name.upper() in self.clashes:
                self.workbook.set_defined_name_scoped(name, "", sheet)
                self.workbook.set_defined_name_scoped(name + _NAME_SUFFIX, self._renamed(formula), sheet)
            elif self._renamed(formula) != formula:
                self.workbook.set_defined_name_scoped(name, self._renamed(formula), sheet)

    def _mended(self, formula: str, key: Key) -> str:
        return self._renamed(plain_spills(self.book, formula, key))

    def _renamed(self, formula: str) -> str:
        if not any(name in formula.upper() for name in self.clashes):
            return formula
        return "".join(
            text + _NAME_SUFFIX if kind == "name" and split_sheet(text)[1].upper() in self.clashes else text
            for kind, text, _ in tokenize(formula)
        )


def _value(raw: formulon.Value) -> Value:
    if raw.error_code is not None:
        return CellError(ERROR_CODES[min(raw.error_code, len(ERROR_CODES) - 1)])
    value = raw.to_python()
    return CellError("#CALC!") if isinstance(value, formulon.Value) else value
