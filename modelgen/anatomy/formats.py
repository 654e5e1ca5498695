"""How cells are formatted, as far as that tells what their numbers mean."""

from datetime import date, timedelta
from functools import cached_property

from modelgen.reader import Book, Key
from modelgen.reader.number_formats import number_formats

_DAY_ZERO = date(1899, 12, 30)
_DAYS_FROM_1900_TO_1904 = 1462
_LAST_SERIAL = 2_900_000


class Formats:
    def __init__(self, book: Book) -> None:
        self._book = book

    def of(self, key: Key) -> str:
        """The cell's number format, without its literal text."""
        cell = self._book.sheets[key[0]].cells.get(key[1:])
        return self._codes[cell.style] if cell and 0 <= cell.style < len(self._codes) else "General"

    @cached_property
    def _codes(self) -> list[str]:
        return number_formats(self._book)


def date_of(book: Book, serial: float) -> date:
    return _DAY_ZERO + timedelta(min(max(serial, 0), _LAST_SERIAL) + _DAYS_FROM_1900_TO_1904 * book.counts_from_1904)


def show_date(book: Book, serial: float) -> str:
    return f"{date_of(book, serial):%d %b %Y}".lstrip("0")
