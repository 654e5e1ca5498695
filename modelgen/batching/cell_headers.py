"""A table's headers as the names of a workbook's cells, and its values as what those cells hold."""

from collections.abc import Sequence
from functools import cache, cached_property

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.inputs import find_inputs
from modelgen.anatomy.lookup import cells_called, find_cell
from modelgen.cases.numbers import Notation
from modelgen.cases.tables.headers import NAME, Headers, header_key
from modelgen.errors import ModelgenError
from modelgen.language.inputs import Choice, Date, Input, InputValue, Switch
from modelgen.reader import Key, full_address
from modelgen.reader.number_formats import is_date_format
from modelgen.studies.cell_values import cell_label, read_content, unit_of

# Each unknown header is compared with each of these, so a vast workbook offers only its first.
_MOST_LABELS = 5_000


class CellHeaders(Headers):
    """Each input goes by its header, less any unit. `cells` says where those are that have been asked about."""

    reads_in_bulk = False

    def __init__(self, anatomy: Anatomy) -> None:
        super().__init__({})
        self._anatomy, self.cells = anatomy, dict[str, Key]()
        self._cells_called = cache(lambda text: cells_called(anatomy, text))

    def names_of(self, text: str) -> Sequence[str]:
        if header_key(text) == NAME:
            return [NAME]
        keys = self._cells_called(text)
        names = [text] if len(keys) == 1 else [full_address(*key) for key in keys]
        for name, key in zip(names, keys, strict=True):
            self.cells[name], self.inputs[name] = key, self._declaration(key)
        return names

    def read(self, name: str, raw: object, place: str, notation: Notation) -> InputValue:
        return read_content(self._anatomy, self.cells[name], raw, place, notation)

    def spellings(self) -> list[str]:
        typed = (key for key in self._anatomy.book.names if not key.hidden and not key.name.startswith("_xlnm"))
        return [*(defined.name for defined in typed), *self._labels_of_inputs]

    @cached_property
    def _labels_of_inputs(self) -> list[str]:
        labels = (self._anatomy.labels.row_label(key) for key in find_inputs(self._anatomy)[:_MOST_LABELS])
        return list(dict.fromkeys(filter(None, labels)))

    def suggestion(self, header: str) -> str:
        try:
            find_cell(self._anatomy, header, "")
        except ModelgenError as error:
            return str(error).removeprefix(":")
        return ""

    def choices(self) -> str:
        return f'"{NAME}", and each cell\'s address, defined name or label'

    def _declaration(self, key: Key) -> Input:
        anatomy = self._anatomy
        held, label = anatomy.value(key), cell_label(anatomy, key)
        if isinstance(held, bool):
            return Switch(label)
        if isinstance(held, str):
            return Choice(label, [held])
        if is_date_format(anatomy.labels.number_format(key)):
            return Date(label)
        return Input(label, unit_of(anatomy, key))
