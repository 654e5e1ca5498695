"""formulon: the closest to Excel, and slow to start because it compiles WebAssembly."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache

import formulon
import wasmtime

from modelgen.reader.addresses import Key
from modelgen.reader.book import ERROR_CODES, Book, CellError, Value
from modelgen.reader.opening import open_workbook
from modelgen.reader.recalc.engine import Content, Edits, Engine, Formula, Values, all_values, changes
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

    def _recalculate(self, book: Book, edits: Iterable[Edits], only: Sequence[Key] | None) -> Iterator[Values]:
        _start()
        try:
            with formulon.Workbook.load(book.data) as workbook:
                session = _Session(workbook, book)
                for change in changes(book, edits):
                    for key, content in change.items():
                        session.set(key, content)
                    workbook.recalc()
                    yield Values(session.values(only))
        except (formulon.FormulonError, MemoryError) as error:
            raise self._failure(book, error) from error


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


class _Session:
    def __init__(self, workbook: formulon.Workbook, book: Book) -> None:
        self.workbook, self.book = workbook, book
        self.index = {workbook.sheet_name(index): index for index in range(workbook.sheet_count())}
        self.clashes = {name.name.upper() for name in book.names if workbook.function_metadata(name.name)}
        if self.clashes:
            self._rename_clashes()

    def set(self, key: Key, content: Content) -> None:
        place = self._place(key)
        if isinstance(content, Formula):
            self.workbook.set_formula(*place, "=" + self._renamed(content.text))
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
        for title, worksheet in self.book.sheets.items():
            for position, cell in worksheet.cells.items():
                if cell.formula and self._renamed(cell.formula) != cell.formula:
                    self.set((title, *position), Formula(cell.formula))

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
