"""LibreOffice: a whole spreadsheet program, which takes every set of edits in one call."""

from collections.abc import Iterable, Iterator, Sequence

from modelgen.reader.addresses import Key
from modelgen.reader.book import Book
from modelgen.reader.editing import with_edits
from modelgen.reader.office import convert_to_xlsx, find_libreoffice
from modelgen.reader.opening import open_workbook
from modelgen.reader.recalc.engine import Edits, Engine, Values, all_values

_PURPOSE = "The engine libreoffice"


class Adapter(Engine):
    name = "libreoffice"

    def __init__(self) -> None:
        find_libreoffice(_PURPOSE)

    def _recalculate(self, book: Book, edits: Iterable[Edits], only: Sequence[Key] | None) -> Iterator[Values]:
        copies = (with_edits(book, one, keep_values=False) for one in edits)
        for saved in convert_to_xlsx(copies, "xlsx", recalculate=True, purpose=_PURPOSE):
            if saved is None:
                raise self._failure(book, "it can't open the file")
            values = all_values(open_workbook(saved))
            yield Values(values if only is None else {key: values.get(key) for key in only})
