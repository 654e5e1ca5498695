"""What an edit puts in a cell."""

from collections.abc import Mapping
from dataclasses import dataclass

from modelgen.errors import ModelgenError
from modelgen.reader.addresses import Key
from modelgen.reader.book import Book, CellError, Value


@dataclass(frozen=True)
class Formula:
    """Formula text without its "="."""

    text: str


Content = float | str | bool | Formula | None
"""What an edit puts in a cell. None clears it, and a str stays text."""
Edits = Mapping[Key, Content]


def as_content(value: Value) -> Content:
    """What to put in a cell so that it has this value."""
    return Formula(value.code) if isinstance(value, CellError) else value


def check_sheets(book: Book, edits: Edits) -> Edits:
    for sheet, _, _ in edits:
        if sheet not in book.sheets:
            raise ModelgenError(f'{book.name} has no sheet "{sheet}" to edit. It has {", ".join(book.sheets)}.')
    return edits
