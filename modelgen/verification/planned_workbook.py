"""A workbook beside its plan: where each planned cell is in the file, and which no longer hold what was planned."""

from collections.abc import Sequence
from functools import cached_property

from modelgen.findings import Finding, Severity
from modelgen.language.figures import exact_figure
from modelgen.language.inputs import Table, Yearly
from modelgen.language.units import NUMBER
from modelgen.language.wording import SCENARIO_NAME
from modelgen.reader import Book, Key, Value, address
from modelgen.reader.addresses import full_address
from modelgen.reader.recalc import Formula
from modelgen.verification.damage import find_damage
from modelgen.verification.placement import Placement
from modelgen.workbook.plan import BOOK, TOTAL, Cell, Part, Plan, Role


class PlannedWorkbook:
    def __init__(self, plan: Plan, book: Book) -> None:
        self.plan, self.book, self.placement = plan, book, Placement(plan, book)
        self.damages = find_damage(plan, book, self.placement)
        self.typed_over = {damage.key for damage in self.damages.overrides}

    @cached_property
    def cells(self) -> dict[Key, Cell]:
        """Every planned cell that is still there, labels aside."""
        return {
            key: cell
            for sheet in self.plan.sheets
            for position, cell in sheet.cells.items()
            if (cell.role is not Role.TEXT or cell.slot) and (key := self.placement.key(sheet.name, position))
        }

    @cached_property
    def formula_cells(self) -> dict[Key, Cell]:
        return {key: cell for key, cell in self.cells.items() if cell.formula and key not in self.typed_over}

    def key_of(self, part: Part, name: str, index: int = 0) -> Key | None:
        place = self.plan.places[part.key, name]
        return self.placement.key(place.sheet, place.position(index))

    def follows_base(self, part: Part, name: str, index: int = 0) -> bool:
        key = self.key_of(part, name, index)
        return key is not None and self.cells[key].role is Role.LINKED_INPUT and key not in self.typed_over

    def has_own_value(self, part: Part, name: str) -> bool:
        """Whether any cell of an input is typed in this scenario, and not linked to the base."""
        entries = range(self.plan.places[part.key, name].length)
        return not all(self.follows_base(part, name, index) for index in entries)

    def input_keys(self) -> list[Key]:
        """The cells that a case is read from."""
        names = [key for part in self.plan.scenarios if (key := self.key_of(part, SCENARIO_NAME.name))]
        return names + [key for key, cell in self.cells.items() if cell.role is not Role.FORMULA and cell.slot]

    def describe(self, key: Key, cell: Cell | None = None) -> str:
        """Such as "Model!K12 (Variable costs, year 8)"."""
        return f"{full_address(*key)} ({self.label(cell or self.cells[key])})"

    def label(self, cell: Cell) -> str:
        return ", ".join(filter(None, [cell.label, self.period_of(cell)]))

    def period_of(self, cell: Cell) -> str:
        if cell.slot is None or cell.slot.part == BOOK or cell.slot.position == TOTAL:
            return ""
        spec = self.plan.parts[cell.slot.part].spec
        quantity, index = spec[cell.slot.name], cell.slot.position
        if isinstance(quantity.declared, Yearly):
            counts = quantity.declared.counts or spec.timeline.label
            return f"{counts.lower()} {spec.first_entry(quantity.declared) + index}"
        if isinstance(quantity.declared, Table):
            return f"entry {quantity.declared.keys[index]:g}"
        return f"{spec.timeline.label.lower()} {spec.timeline.first + index}" if quantity.is_row else ""

    def show(self, cell: Cell, content: Value | Formula) -> str:
        if isinstance(content, Formula):
            return "=" + content.text
        if isinstance(content, float):
            return exact_figure(content, cell.style.unit or NUMBER, self.plan.shape.grouping)
        return "nothing" if content is None else f'"{content}"' if isinstance(content, str) else str(content).upper()


def finding_at(keys: Sequence[Key], rule: str, severity: Severity, message: str) -> Finding:
    """The cells are on one sheet."""
    return Finding(rule, severity, keys[0][0] if keys else "", tuple(address(*key[1:]) for key in keys), message)
