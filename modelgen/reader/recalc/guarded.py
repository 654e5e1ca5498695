"""Recalculating a stranger's workbook in another process, so that an engine's hang or crash costs only time."""

import threading
import weakref
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar, TypeVar

from modelgen import limits
from modelgen.errors import ModelgenError
from modelgen.reader.addresses import Key
from modelgen.reader.book import Book, Value
from modelgen.reader.opening import open_workbook
from modelgen.reader.recalc import Edits, Loaded, load_engine
from modelgen.reader.recalc.stepping import Copies, from_saved_inputs
from modelgen.worker import Worker, WorkerError

T = TypeVar("T")

# A larger workbook is allowed more time in proportion.
_CELLS_IN_THE_LIMIT = 75_000
_SECONDS_BETWEEN_KILLS = 0.01


class RecalculationError(Exception):
    """An engine gave no answer. The message is the cause."""


class GuardedEngines:
    """One worker, which is kept for file after file because formulon is slow to start.

    The latest workbook stays loaded in each engine, so a further call on the same Book costs only what its edits reach.
    """

    def __init__(self) -> None:
        self._worker = Worker(limits.MAX_RECALCULATION_BYTES)
        self._lock = threading.Lock()
        self._sent: weakref.ref[Book] | None = None
        self._is_closed = False
        weakref.finalize(self, self._worker.close)

    def start(self) -> None:
        with self._lock:
            self._is_closed = False
            if not self._worker.is_running:
                self._sent = None
                self._worker.start()

    def close(self) -> None:
        """Another thread may be waiting for an answer. It gets a RecalculationError."""
        self._is_closed = True
        while not self._lock.acquire(timeout=_SECONDS_BETWEEN_KILLS):
            self._worker.kill()
        try:
            self._worker.close()
        finally:
            self._lock.release()

    def recalculate(self, engine: str, book: Book, edits: Sequence[Edits], only: Sequence[Key]) -> list[list[Value]]:
        """The values of `only`, for each set of edits. All the sets share one limit on time."""
        return self._call(engine, book, _recalculate, engine, edits, only)

    def step_all(self, book: Book, formulas: Sequence[Copies], stand_ins: Mapping[Key, Value]) -> dict[Key, Value]:
        """What formualizer gives for each formula when all that it reads keeps its saved value."""
        return self._call("formualizer", book, _step_all, formulas, stand_ins)

    def step_some(self, book: Book, cells: Sequence[Key], stand_ins: Mapping[Key, Value]) -> dict[Key, Value]:
        """The same from formulon, which takes a cell at a time."""
        return self._call("formulon", book, _step_some, cells, stand_ins)

    def lacking(self, engine: str, functions: Sequence[str]) -> list[str]:
        return self._call(engine, None, _lacking, engine, functions)

    def _call(self, engine: str, book: Book | None, function: Callable[..., T], *arguments: object) -> T:
        cells = sum(len(sheet.cells) for sheet in book.sheets.values()) if book else 0
        seconds = max(1, cells / _CELLS_IN_THE_LIMIT) * limits.MAX_RECALCULATION_SECONDS
        try:
            with self._lock:
                if self._is_closed:
                    raise WorkerError("was stopped")
                if not self._worker.is_running:
                    self._sent = None
                if book and not (self._sent and self._sent() is book):
                    self._sent = None
                    self._worker.call(_keep, book.data, seconds=seconds)
                    self._sent = weakref.ref(book)
                return self._worker.call(function, *arguments, seconds=seconds)
        except WorkerError as error:
            raise RecalculationError(f"{engine} {error}") from None
        except ModelgenError:
            raise RecalculationError(f"{engine} can't load or calculate this file") from None


class _Kept:
    """What the worker holds between calls."""

    book: Book
    loaded: ClassVar[dict[str, Loaded]] = {}


def _keep(data: bytes) -> None:
    _Kept.loaded.clear()
    _Kept.book = open_workbook(data)


def _recalculate(engine: str, edits: Sequence[Edits], only: Sequence[Key]) -> list[list[Value]]:
    # It is put back only if all goes well: an engine that has failed is in no known state.
    loaded = _Kept.loaded.pop(engine, None) or load_engine(engine).load(_Kept.book)
    outcomes = (loaded.recalculate(one, only).cells for one in edits)
    values = [[cells.get(key) for key in only] for cells in outcomes]
    _Kept.loaded[engine] = loaded
    return values


def _step_all(formulas: Sequence[Copies], stand_ins: Mapping[Key, Value]) -> dict[Key, Value]:
    return from_saved_inputs(_Kept.book, formulas, stand_ins)


def _step_some(cells: Sequence[Key], stand_ins: Mapping[Key, Value]) -> dict[Key, Value]:
    from modelgen.reader.recalc import formulon

    return formulon.from_saved_inputs(_Kept.book, cells, stand_ins)


def _lacking(engine: str, functions: Sequence[str]) -> list[str]:
    return list(filter(load_engine(engine).lacks, functions))
