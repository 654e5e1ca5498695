"""What every engine offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from modelgen.errors import ModelgenError
from modelgen.reader.addresses import Key
from modelgen.reader.book import Book, CellError, Value
from modelgen.reader.opening import open_workbook


@dataclass(frozen=True)
class Formula:
    """Formula text without its "="."""

    text: str


Content = float | str | bool | Formula | None
"""What an edit puts in a cell. None clears it, and a str stays text."""
Edits = Mapping[Key, Content]


@dataclass(frozen=True)
class Values:
    """The outcome of one recalculation. It stays valid after the next."""

    cells: Mapping[Key, Value]

    def get(self, sheet: str, row: int, column: int) -> Value:
        return self.cells.get((sheet, row, column))


class Engine(ABC):
    name: str

    def recalculate(
        self, data: Book | bytes, edits: Iterable[Edits] = ({},), only: Sequence[Key] | None = None
    ) -> Iterator[Values]:
        """One recalculation for each set of edits, each made to the original workbook. No saved result is used.

        Pass the Book if you have opened it: bytes have to be read again. `only` names the cells whose values
        are wanted; without it, all are.
        """
        book = open_workbook(data) if isinstance(data, bytes) else data
        return self._recalculate(book, (check_sheets(book, one) for one in edits), only)

    def lacks(self, function: str) -> bool:
        """Whether the engine is known not to have a function. IFERROR would hide that."""
        return False

    @abstractmethod
    def _recalculate(self, book: Book, edits: Iterable[Edits], only: Sequence[Key] | None) -> Iterator[Values]: ...

    def _failure(self, book: Book, cause: object) -> ModelgenError:
        return ModelgenError(f"{book.name} can't be recalculated by {self.name}: {cause}. Try another engine.")


def check_sheets(book: Book, edits: Edits) -> Edits:
    for sheet, _, _ in edits:
        if sheet not in book.sheets:
            raise ModelgenError(f'{book.name} has no sheet "{sheet}" to edit. It has {", ".join(book.sheets)}.')
    return edits


def all_values(book: Book) -> dict[Key, Value]:
    return {
        (name, row, column): cell.value
        for name, sheet in book.sheets.items()
        for (row, column), cell in sheet.cells.items()
    }


def changes(book: Book, edits: Iterable[Edits]) -> Iterator[dict[Key, Content]]:
    """For an engine that stays loaded: each set of edits, with what undoes the set before it."""
    undo: dict[Key, Content] = {}
    for one in edits:
        yield {**undo, **one}
        undo = {key: _original(book, key) for key in one}


def _original(book: Book, key: Key) -> Content:
    cell = book.sheets[key[0]].cells.get(key[1:])
    if cell is None:
        return None
    if cell.formula:
        return Formula(cell.formula)
    return Formula(cell.value.code) if isinstance(cell.value, CellError) else cell.value
