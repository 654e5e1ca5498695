"""Putting cells on a sheet, with no thought for their look."""

from modelgen.geometry import Position
from modelgen.language.spec import Quantity
from modelgen.language.units import Unit
from modelgen.workbook.plan import BOOK, Cell, Part, Place, Plan, Role, SheetPlan, Slot, Style, reference

MASTER_CHECK = Place("Checks", 2, 1)
STATUS = Slot(BOOK, "status")
HEAD_ROW, FIRST_FIGURE = 4, 3
_NOT_AVAILABLE = "n/a"


def style_of(unit: Unit | None = None) -> Style:
    return Style("", None if unit and unit.label in ("text", "choice") else unit)


class Grid:
    def __init__(self, plan: Plan, name: str, title: str | None = None) -> None:
        """With a `title`, the sheet starts with that and the master check."""
        self.plan, self.name, self.sheet = plan, name, SheetPlan(name, "")
        self.cells = self.sheet.cells
        if title:
            self.texts(1, title)
            self.status((2, 1))

    def texts(self, row: int, *words: str | float | None, start: int = 1) -> None:
        for column, word in enumerate(words, start):
            if word:
                self.cells[row, column] = Cell(Role.TEXT, style_of(), word)

    def any_text(self, row: int, column: int) -> None:
        """A cell that is ours, and whose words no check needs."""
        self.cells[row, column] = Cell(Role.TEXT, style_of(), label="Note")

    def status(self, position: Position) -> None:
        self.formula(position, reference(MASTER_CHECK, self.name), "Master check", STATUS)

    def formula(self, position: Position, text: str, label: str, slot: Slot | None, unit: Unit | None = None) -> None:
        """One that has no slot is a test, which comes to "OK"."""
        self.cells[position] = Cell(Role.FORMULA, style_of(unit), None if slot else "OK", text, slot, label)

    def link(self, position: Position, part: Part, quantity: Quantity) -> None:
        text, slot = reference(self.plan.places[part.key, quantity.name], self.name), Slot(part.key, quantity.name)
        label = self.label_of(part, quantity)
        self.cells[position] = Cell(Role.FORMULA, style_of(quantity.unit), None, text, slot, label, _NOT_AVAILABLE)

    def place(self, part: Part, quantity: Quantity, place: Place, *, shared: bool = False) -> None:
        """Gives a quantity its own cells. On a sheet that scenarios share, its label names the scenario."""
        self.plan.places[part.key, quantity.name] = place
        label = self.label_of(part, quantity) if shared else quantity.label
        self.cells[place.position(0)] = Cell(Role.FORMULA, style_of(quantity.unit), label=label, gap=_NOT_AVAILABLE)

    def label_of(self, part: Part, quantity: Quantity) -> str:
        is_one_of_several = len(self.plan.scenarios) > 1 and part in self.plan.scenarios
        return f"{quantity.label}, scenario {part.title}" if is_one_of_several else quantity.label

    def unit_text(self, quantity: Quantity) -> str:
        return "" if quantity.is_text else quantity.unit.shown(self.plan.shape.currency)

    @property
    def scenario_titles(self) -> list[str]:
        return [part.title for part in self.plan.scenarios]
