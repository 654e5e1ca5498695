"""A plan as JSON, and back: its models, where each quantity lies, and the cells that are no quantity's own.

A quantity's own formulas are left out. They follow from its rule and from the places, so whoever would change one must
change the rule too, and a built-in model's rules are authenticated.
"""

from collections.abc import Iterator
from typing import Any

from modelgen.geometry import Position
from modelgen.language.declarations import Kind
from modelgen.language.figures import NOT_AVAILABLE_TEXT
from modelgen.language.units import Unit
from modelgen.workbook.plan import Cell, Part, Place, Plan, Role, SheetPlan, Slot, Style
from modelgen.workbook.quantity_formulas import quantity_formulas
from modelgen.workbook.record.plain import conforms, from_data, require, to_data
from modelgen.workbook.record.specs import Data, spec_to_data

_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384


def plan_to_data(plan: Plan) -> Data:
    homes = {(part.key, name): place for part, name, place in _homes(plan)}
    units: dict[Unit | None, int] = {}
    sheets = [[sheet.name, list(_cells_to_data(sheet, homes, units))] for sheet in plan.sheets]
    return {
        "model": spec_to_data(plan.base.spec),
        "scenarios": [part.key for part in plan.scenarios],
        "exhibits": [[part.key, part.title, part.periods, spec_to_data(part.spec)] for part in plan.exhibits],
        "places": [[part, name, _place_to_data(place)] for (part, name), place in plan.places.items()],
        "names": {name: _place_to_data(place) for name, place in plan.names.items()},
        "units": to_data(list(units)),
        "sheets": sheets,
    }


def fill_plan(plan: Plan, data: Data) -> None:
    """Gives a plan that has only its parts the recorded places, names and cells."""
    units = from_data(data["units"])
    require(conforms(units, tuple[Unit | None, ...]), "a unit is no unit")
    styles = [Style("", unit) for unit in units]
    plan.places |= {(part, name): _place_from_data(place) for part, name, place in data["places"]}
    plan.names |= {str(name): _place_from_data(place) for name, place in data["names"].items()}
    for name, cells in data["sheets"]:
        plan.sheets.append(sheet := SheetPlan(str(name), ""))
        sheet.cells |= (_cell_from_data(styles, *cell) for cell in cells)


def spell_out(plan: Plan) -> None:
    """Writes each quantity's own cells. They take the label and style of the first, if the plan has that one."""
    sheets = {sheet.name: sheet.cells for sheet in plan.sheets}
    for part, name, place in _homes(plan):
        cells, quantity = sheets[place.sheet], part.spec[name]
        usual = Cell(Role.FORMULA, Style("", quantity.unit), label=quantity.label, gap=NOT_AVAILABLE_TEXT)
        first = cells.get(place.position(0))
        like = first if first and first.role is Role.FORMULA else usual
        for index, formula in enumerate(quantity_formulas(plan, part, name)):
            slot = Slot(part.key, name, index)
            cells[place.position(index)] = Cell(Role.FORMULA, like.style, None, formula, slot, like.label, like.gap)


def _homes(plan: Plan) -> Iterator[tuple[Part, str, Place]]:
    """The place of each quantity that formulas calculate."""
    for (key, name), place in plan.places.items():
        quantity = plan.parts[key].spec.quantities.get(name) if key in plan.parts else None
        if quantity and quantity.expr is not None and quantity.kind is not Kind.SEED:
            yield plan.parts[key], name, place


def _cells_to_data(
    sheet: SheetPlan, homes: dict[tuple[str, str], Place], units: dict[Unit | None, int]
) -> Iterator[list[Any]]:
    later = {
        place.position(index) for place in homes.values() if place.sheet == sheet.name for index in range(place.length)
    }
    firsts = {place.position(0) for place in homes.values() if place.sheet == sheet.name}
    for position, cell in sheet.cells.items():
        is_blank = cell.role is Role.TEXT and cell.value is None and cell.slot is None
        if position in firsts or not (is_blank or position in later):
            formula, slot = (None, None) if position in firsts else (cell.formula, cell.slot)
            unit = units.setdefault(cell.style.unit, len(units))
            yield [*position, cell.role.name, unit, cell.value, formula, slot, cell.label, cell.gap]


def _cell_from_data(styles: list[Style], row: int, column: int, *content: Any) -> tuple[Position, Cell]:
    match content:
        case [
            str(role),
            int(unit),
            None | str() | int() | float() as value,
            None | str() as formula,
            None | [str(), str(), int()] as slot,
            str(label),
            None | str() as gap,
        ] if _is_on_a_sheet(row, column):
            value = float(value) if type(value) is int else value
            return (row, column), Cell(Role[role], styles[unit], value, formula, slot and Slot(*slot), label, gap)
    raise ValueError("a cell is of the wrong kind")


def _place_to_data(place: Place) -> list[Any]:
    return [*place[:5], place.keys and _place_to_data(place.keys)]


def _place_from_data(data: Any) -> Place:
    match data:
        case [str(sheet), int(row), int(column), int(length), bool(down), keys] if length > 0:
            place = Place(sheet, row, column, length, down, keys and _place_from_data(keys))
            if _is_on_a_sheet(row, column) and _is_on_a_sheet(*place.position(length - 1)):
                return place
    raise ValueError("a quantity lies outside its sheet")


def _is_on_a_sheet(row: object, column: object) -> bool:
    return isinstance(row, int) and isinstance(column, int) and 0 < row <= _LAST_ROW and 0 < column <= _LAST_COLUMN
