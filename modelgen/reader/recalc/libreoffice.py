"""LibreOffice: a whole spreadsheet program, which takes every set of edits in one call."""

from collections.abc import Iterable, Iterator, Sequence

from modelgen.reader.addresses import Key
from modelgen.reader.book import Book, Value
from modelgen.reader.editing import with_edits
from modelgen.reader.office import convert_to_xlsx, find_libreoffice
from modelgen.reader.opening import open_workbook
from modelgen.reader.recalc.engine import Edits, Engine, Loaded, Values, all_values, failure

_PURPOSE = "The engine libreoffice"


class Adapter(Engine):
    name = "libreoffice"

    def __init__(self) -> None:
        find_libreoffice(_PURPOSE)

    def load(self, book: Book) -> Loaded:
        return _Reopened(book, self.name)

    def recalculate(
        self, data: Book | bytes, edits: Iterable[Edits] = ({},), only: Sequence[Key] | None = None
    ) -> Iterator[Values]:
        return map(Values, _in_one_call(open_workbook(data) if isinstance(data, bytes) else data, edits, only))


class _Reopened(Loaded):
    """LibreOffice keeps nothing between calls, so each recalculation opens an edited copy."""

    def _load(self, edits: Edits) -> None:
        return None

    def _edit_in_place(self, edits: Edits) -> bool:
        return False

    def _calculate(self, only: Sequence[Key] | None) -> dict[Key, Value]:
        return next(_in_one_call(self.book, [self._edited], only))


def _in_one_call(book: Book, edits: Iterable[Edits], only: Sequence[Key] | None) -> Iterator[dict[Key, Value]]:
    copies = (with_edits(book, one, keep_values=False) for one in edits)
    for saved in convert_to_xlsx(copies, "xlsx", recalculate=True, purpose=_PURPOSE):
        if saved is None:
            raise failure(book, Adapter.name, "it can't open the file")
        values = all_values(open_workbook(saved))
        yield values if only is None else {key: values.get(key) for key in only}
