"""Reading the cells of About that have names, in which a workbook of any format says what it is."""

from typing import NoReturn

from modelgen.errors import ModelgenError
from modelgen.reader import Area, Book, Value, parse_reference
from modelgen.workbook.record.packing import NAME_PREFIX


class NamedCells:
    """Names are given without their prefix: "model" is the cell named modelgen_model."""

    def __init__(self, book: Book) -> None:
        self.book = book

    def area(self, name: str) -> Area | None:
        defined = self.book.defined_name(NAME_PREFIX + name)
        reference = parse_reference(defined.formula) if defined else None
        return reference.area("") if reference and reference.sheet in self.book.sheets else None

    def column(self, name: str) -> list[Value]:
        """From the top down, without the empty rows at the end."""
        area = self.area(name) or self.refuse(name)
        sheet = self.book.sheets[area.sheet]
        last = max((row for row, _ in sheet.filled(area._replace(right=area.left))), default=area.top)
        return [sheet.value(row, area.left) for row in range(area.top, last + 1)]

    def text(self, name: str) -> str:
        return str(self.column(name)[0] or "")

    def whole_number(self, name: str) -> int:
        value = self.column(name)[0]
        return int(value) if isinstance(value, float) and value.is_integer() else self.refuse(name)

    def refuse(self, name: str) -> NoReturn:
        raise ModelgenError(
            f"{self.book.name}: the cell named {NAME_PREFIX}{name}, on About, has been changed or deleted. "
            "Restore it from a fresh build, or use `modelgen audit`."
        )
