"""Recalculating a stranger's workbook in another process, so that an engine's hang or crash costs only time."""

import threading
import weakref
from collections.abc import Callable, Sequence
from typing import TypeVar

from modelgen import limits
from modelgen.errors import ModelgenError
from modelgen.reader.addresses import Key
from modelgen.reader.book import Book, Value
from modelgen.reader.recalc import Edits, load_engine
from modelgen.reader.recalc.worker import Worker, WorkerError

T = TypeVar("T")

# A larger workbook is allowed more time in proportion.
_CELLS_IN_THE_LIMIT = 75_000


class RecalculationError(Exception):
    """An engine gave no answer. The message is the cause."""


class GuardedEngines:
    """One worker, which is kept for file after file because formulon is slow to start."""

    def __init__(self) -> None:
        self._worker = Worker(limits.MAX_RECALCULATION_BYTES)
        self._lock = threading.Lock()
        weakref.finalize(self, self._worker.close)

    def start(self) -> None:
        self._worker.start()

    def close(self) -> None:
        self._worker.close()

    def recalculate(self, engine: str, book: Book, edits: Sequence[Edits], only: Sequence[Key]) -> list[list[Value]]:
        """The values of `only`, for each set of edits."""
        size = max(1, sum(len(sheet.cells) for sheet in book.sheets.values()) / _CELLS_IN_THE_LIMIT)
        return self._call(engine, size, _recalculate, book.data, edits, only)

    def lacking(self, engine: str, functions: Sequence[str]) -> list[str]:
        return self._call(engine, 1, _lacking, functions)

    def _call(self, engine: str, size: float, function: Callable[..., T], *arguments: object) -> T:
        try:
            with self._lock:
                return self._worker.call(function, engine, *arguments, seconds=size * limits.MAX_RECALCULATION_SECONDS)
        except WorkerError as error:
            raise RecalculationError(f"{engine} {error}") from None
        except ModelgenError:
            raise RecalculationError(f"{engine} can't load or calculate this file") from None


def _recalculate(engine: str, data: bytes, edits: Sequence[Edits], only: Sequence[Key]) -> list[list[Value]]:
    return [[values.get(*key) for key in only] for values in load_engine(engine).recalculate(data, edits, only)]


def _lacking(engine: str, functions: Sequence[str]) -> list[str]:
    return list(filter(load_engine(engine).lacks, functions))
