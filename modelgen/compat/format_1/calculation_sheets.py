"""Where each row and value lay on the sheets that have a timeline."""

import re
from collections.abc import Iterator, Sequence

from modelgen.compat.format_1.grid import FIRST_FIGURE, HEAD_ROW, Grid, style_of
from modelgen.language.declarations import Kind
from modelgen.language.expressions import IN_USE, PERIOD
from modelgen.language.spec import Quantity
from modelgen.language.units import COUNT
from modelgen.workbook.plan import TOTAL, Cell, Part, Place, Plan, Role, Slot, area_text, sheet_prefix

Sections = dict[str, list[Quantity]]

_FIRST_PERIOD = 5
_LAST_SECTIONS = ("Results", "Timing", "Returns workings", "Payback workings", "Workings", "Wording")
_RESERVED = "summary,inputs,model,comparison,chart data,checks,about,history,sensitivity,simulation"
_LONGEST_SHEET_NAME = 31


def scenario_sheets(plan: Plan) -> Iterator[Grid]:
    sections, spread = _sections(plan.base, "Calculation"), plan.base.spec.model.sheets
    claimed = [title for titles in spread.values() for title in titles if title in sections]
    unclaimed = [title for title in sections if title not in claimed]
    taken = set(_RESERVED.split(","))
    for name, titles in (*spread.items(), ("Workings" if spread else "Model", unclaimed)):
        if shown := {title: sections[title] for title in titles if title in sections}:
            grid = Grid(plan, _free_name(name, taken) if spread else name, f"{name}: base scenario")
            _Block(grid, plan.base, HEAD_ROW).draw(shown)
            yield grid
    for part in plan.scenarios[1:]:
        grid = Grid(plan, _free_name(part.title, taken), f"Scenario: {part.title}")
        _Block(grid, part, HEAD_ROW).draw({title: sections[title] for title in (*claimed, *unclaimed)})
        yield grid


def exhibit_sheet(plan: Plan, name: str, exhibits: Sequence[Part]) -> Grid:
    grid, top = Grid(plan, name, name), HEAD_ROW
    for part in exhibits:
        top = _Block(grid, part, top).draw(_sections(part, part.title)) + 2
    return grid


def _sections(part: Part, unnamed: str) -> Sections:
    shown = [one for one in part.spec.of_kind(Kind.ROW, Kind.VALUE, Kind.RESULT) if one.is_public or one.section]
    first, titles = part.spec.model.sections, [quantity.section or unnamed for quantity in shown]
    order = (*first, *(title for title in titles if title not in _LAST_SECTIONS), *_LAST_SECTIONS)
    return {title: [one for one in shown if (one.section or unnamed) == title] for title in order if title in titles}


def _free_name(wanted: str, taken: set[str]) -> str:
    encoded = re.sub(r"[\[\]:*?/\\]", "-", wanted).encode("utf-16-le")
    for suffix in ("", *(f" ({number})" for number in range(2, len(taken) + 2))):
        stem = encoded[: 2 * (_LONGEST_SHEET_NAME - len(suffix))].decode("utf-16-le", "ignore").strip("' ")
        if (name := (stem or "Scenario") + suffix).casefold() not in taken:
            break
    taken.add(name.casefold())
    return name


class _Block:
    """One part on one sheet. Its rows run across, or down the page to the right of its values."""

    def __init__(self, grid: Grid, part: Part, top: int) -> None:
        self.grid, self.part, self.top, self.timeline = grid, part, top, part.spec.timeline
        self.down, self.is_scenario = self.timeline.down_the_page, part in grid.plan.scenarios
        self.periods = Place(grid.name, top + 4 * self.down, _FIRST_PERIOD, part.periods, self.down)

    def draw(self, sections: Sections) -> int:
        """Returns the last row used."""
        grid = self.grid
        self._draw_periods()
        if self.is_scenario:
            self._draw_in_use()
        row, column = self.top + self.is_scenario, _FIRST_PERIOD + self.is_scenario
        for title, quantities in sections.items():
            lines = [quantity for quantity in quantities if not (self.down and quantity.is_row)]
            for quantity in quantities:
                if quantity not in lines:
                    column += 1
                    label = quantity.label if self.is_scenario else f"{quantity.section}: {quantity.label}"
                    self._head(column, label, grid.unit_text(quantity))
                    self._draw_row(quantity, column, (self.top + 2, column))
            if lines:
                row += 1 if self.down and row == self.top else 2
                grid.texts(row, title)
            for quantity in lines:
                row += 1
                grid.texts(row, quantity.label, grid.unit_text(quantity))
                if quantity.is_row:
                    self._draw_row(quantity, row, (row, FIRST_FIGURE))
                else:
                    grid.place(self.part, quantity, Place(grid.name, row, FIRST_FIGURE))
        return max(row, self.periods.area[2] + 1) if self.down else row + 1

    def _draw_periods(self) -> None:
        grid, places, label = self.grid, self.grid.plan.places, self.timeline.label
        grid.texts(self.top, *(("Figure", "Unit", "Value") if self.down else (label, "Unit", "Total or value")))
        places[self.part.key, f"{PERIOD.name}@{grid.name}"] = place = self.periods._replace(keys=self.periods)
        places.setdefault((self.part.key, PERIOD.name), place)
        for index in range(place.length):
            number = float(index + self.timeline.first)
            grid.cells[place.position(index)] = Cell(Role.FIXED, style_of(COUNT), number, label=f"{label} number")
        if self.down:
            self._head(_FIRST_PERIOD, label, "number")
            grid.texts(self.top + 2, "Total", start=_FIRST_PERIOD)

    def _draw_in_use(self) -> None:
        grid, key, in_use = self.grid, self.part.key, self.part.spec[IN_USE.name]
        place = grid.plan.places[key, f"{IN_USE.name}@{grid.name}"] = self._line(
            _FIRST_PERIOD + 1 if self.down else self.top + 1
        )
        if self.down:
            self._head(place.column, "In use", "flag")
        else:
            grid.texts(place.row, "In use", "flag")
        home = grid.plan.places.get((key, IN_USE.name))
        if home is None:
            grid.place(self.part, in_use, place)
            return
        for index in range(place.length):
            link = sheet_prefix(home.sheet) + area_text((*home.position(index), *home.position(index)))
            grid.formula(place.position(index), link, "In use", Slot(key, IN_USE.name, index), in_use.unit)

    def _draw_row(self, quantity: Quantity, line: int, total_at: tuple[int, int]) -> None:
        self.grid.place(self.part, quantity, place := self._line(line))
        if quantity.unit.adds_up:
            slot, label = Slot(self.part.key, quantity.name, TOTAL), f"{quantity.label}, total"
            self.grid.formula(total_at, f"SUM({area_text(place.area)})", label, slot, quantity.unit)

    def _head(self, column: int, label: str, unit: str) -> None:
        self.grid.texts(self.top, label, start=column)
        self.grid.texts(self.top + 1, unit, start=column)

    def _line(self, number: int) -> Place:
        moved = self.periods._replace(column=number) if self.down else self.periods._replace(row=number)
        return moved._replace(keys=self.periods)
