"""What every engine offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from modelgen.errors import ModelgenError
from modelgen.reader.addresses import Key
from modelgen.reader.book import Book, Value
from modelgen.reader.content import Content as Content
from modelgen.reader.content import Edits as Edits
from modelgen.reader.content import Formula as Formula
from modelgen.reader.content import as_content as as_content
from modelgen.reader.content import check_sheets
from modelgen.reader.opening import open_workbook


@dataclass(frozen=True)
class Values:
    """The outcome of one recalculation. It stays valid after the next."""

    cells: Mapping[Key, Value]

    def get(self, sheet: str, row: int, column: int) -> Value:
        return self.cells.get((sheet, row, column))


class Loaded(ABC):
    """A workbook that stays in an engine, which then recalculates only what an edit reaches."""

    def __init__(self, book: Book, engine: str) -> None:
        self.book, self._engine = book, engine
        self._edited: Edits = {}

    def recalculate(self, edits: Edits, only: Sequence[Key] | None = None) -> Values:
        """The values with these edits made to the original workbook. `only` names the cells that are wanted."""
        check_sheets(self.book, edits)
        undone = {key: _original(self.book, key) for key in self._edited if key not in edits}
        made = {key: new for key, new in edits.items() if key not in self._edited or not _same(self._edited[key], new)}
        with failures_named(self.book, self._engine):
            if not (all(map(self._is_restorable, undone)) and self._edit_in_place(undone | made)):
                self._load(edits)
            self._edited = dict(edits)
            return Values(self._calculate(only))

    def _is_restorable(self, key: Key) -> bool:
        """An array or a data table can't be put back a cell at a time."""
        sheet = self.book.sheets[key[0]]
        areas = (*sheet.arrays.values(), *(table.area for table in sheet.data_tables))
        return not any(area.holds(key) for area in areas)

    @abstractmethod
    def _load(self, edits: Edits) -> None:
        """Start again from the file."""

    @abstractmethod
    def _edit_in_place(self, edits: Edits) -> bool:
        """False if the workbook is not loaded yet, or if loading it again is quicker."""

    @abstractmethod
    def _calculate(self, only: Sequence[Key] | None) -> dict[Key, Value]: ...


class Engine(ABC):
    name: str

    @abstractmethod
    def load(self, book: Book) -> Loaded:
        """The workbook, ready for one set of edits after another. No saved result is used."""

    def recalculate(
        self, data: Book | bytes, edits: Iterable[Edits] = ({},), only: Sequence[Key] | None = None
    ) -> Iterator[Values]:
        """One recalculation for each set of edits, each made to the original workbook.

        Pass the Book if you have opened it: bytes have to be read again. `only` names the cells whose values
        are wanted; without it, all are.
        """
        loaded = self.load(open_workbook(data) if isinstance(data, bytes) else data)
        return (loaded.recalculate(one, only) for one in edits)

    def lacks(self, function: str) -> bool:
        """Whether the engine is known not to have a function. IFERROR would hide that."""
        return False


def failure(book: Book, engine: str, cause: object) -> ModelgenError:
    return ModelgenError(f"{book.name} can't be recalculated by {engine}: {cause}. Try another engine.")


@contextmanager
def failures_named(book: Book, engine: str) -> Iterator[None]:
    try:
        yield
    except (ModelgenError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A Rust panic is no Exception.
        raise failure(book, engine, error) from error


def all_values(book: Book) -> dict[Key, Value]:
    return {
        (name, row, column): cell.value
        for name, sheet in book.sheets.items()
        for (row, column), cell in sheet.cells.items()
    }


def _same(one: Content, other: Content) -> bool:
    """Python holds 1.0 and True to be equal, and a sheet does not."""
    return one == other and isinstance(one, bool) == isinstance(other, bool)


def _original(book: Book, key: Key) -> Content:
    cell = book.sheets[key[0]].cells.get(key[1:])
    if cell is None:
        return None
    return Formula(cell.formula) if cell.formula else as_content(cell.value)
