"""Sheets of rows on a timeline: each scenario's calculation, the comparison, and the charts' data."""

from collections.abc import Sequence

from modelgen.geometry import column_letters
from modelgen.language.declarations import Kind
from modelgen.language.expressions import IN_USE, PERIOD
from modelgen.language.spec import Quantity, Spec
from modelgen.language.units import COUNT
from modelgen.workbook.plan import TOTAL, Cell, Part, Place, Plan, Role, SheetPlan, Slot, Style, area_text, sheet_prefix
from modelgen.workbook.sheets.common import (
    FIRST_FIGURE,
    HEAD_ROW,
    LABEL,
    UNIT,
    heading,
    label_width,
    place_quantity,
    style_of,
    unit_text,
)
from modelgen.workbook.styles import figure_width, text_width

TOTALS, GAP, FIRST_PERIOD = FIRST_FIGURE, FIRST_FIGURE + 1, FIRST_FIGURE + 2
Sections = dict[str, list[Quantity]]
WORKINGS = ("Timing", "Returns workings", "Payback workings", "Workings", "Wording")


def sections_of(spec: Spec, unnamed: str = "Calculation") -> Sections:
    """What a calculation sheet shows: the model's own order first, and the workings last."""
    sections: Sections = {name: [] for name in spec.model.sections}
    for quantity in spec.of_kind(Kind.ROW, Kind.VALUE, Kind.RESULT):
        if quantity.is_public or quantity.section:
            sections.setdefault(quantity.section or unnamed, []).append(quantity)
    for name in ("Results", *WORKINGS):
        if name in sections and name not in spec.model.sections:
            sections[name] = sections.pop(name)
    return {name: quantities for name, quantities in sections.items() if quantities}


def calculation_sheet(
    plan: Plan, name: str, tab: str, title: str, blocks: Sequence[tuple[Part, Sections]]
) -> SheetPlan:
    sheet = SheetPlan(name, tab)
    heading(plan, sheet, title)
    shown = [quantity for _, sections in blocks for quantities in sections.values() for quantity in quantities]
    has_names = any(quantity.is_row and quantity.is_text for quantity in shown)
    names = max(text_width(part.title) for part in plan.scenarios) if blocks[0][0] in plan.exhibits else 0
    has_amounts = any(quantity.is_row and quantity.unit.grouped for quantity in shown)
    digits = plan.shape.digits if has_amounts or blocks[0][0] in plan.scenarios else 0
    width = max(figure_width(digits), names if has_names else 0)
    sheet.widths |= {
        LABEL: label_width([quantity.label for quantity in shown]),
        UNIT: max(9, *(text_width(unit_text(plan, quantity)) for quantity in shown)),
        TOTALS: max(18, figure_width(plan.shape.digits + 1), names),
        GAP: 1.5,
    }
    top = HEAD_ROW
    for part, sections in blocks:
        top = _Block(plan, sheet, part, top, width).draw(sections) + 2
    if len(blocks) == 1 and blocks[0][0].spec.timeline.down_the_page:
        sheet.frozen, sheet.landscape = (HEAD_ROW + 1, 0), False
    else:
        sheet.frozen = (HEAD_ROW + (blocks[0][0] in plan.scenarios) if len(blocks) == 1 else HEAD_ROW - 1, TOTALS)
    return sheet


class _Block:
    """One part's rows and values. Rows run across the sheet, or down it, to the right of the values."""

    def __init__(self, plan: Plan, sheet: SheetPlan, part: Part, top: int, width: float) -> None:
        self.plan, self.sheet, self.part, self.top, self.width = plan, sheet, part, top, width
        self.timeline, self.down = part.spec.timeline, part.spec.timeline.down_the_page
        self.is_scenario = part in plan.scenarios
        self.right = TOTALS if self.down else FIRST_PERIOD + part.periods - 1
        self.periods = Place(sheet.name, top + 4 if self.down else top, FIRST_PERIOD, part.periods, self.down)

    def draw(self, sections: Sections) -> int:
        """Returns the last row used."""
        sheet, row = self.sheet, self.top
        sheet.band(row, LABEL, self.right, "head", "Figure" if self.down else self.timeline.label, "Unit")
        sheet.text(row, TOTALS, "Value" if self.down else "Total or value", "head right")
        self._draw_periods()
        if self.is_scenario:
            self._draw_in_use()
            row += 1
        line = self.periods.column + self.is_scenario
        for title, quantities in sections.items():
            beside = [quantity for quantity in quantities if self.down and quantity.is_row]
            for quantity in beside:
                line += 1
                self._draw_column(quantity, line)
            if len(beside) < len(quantities):
                row += 1 if self.down and row == self.top else 2
                sheet.band(row, LABEL, self.right, "section", title)
            for quantity in quantities:
                if quantity not in beside:
                    row += 1
                    self._draw_line(quantity, row)
        bottom = self.periods.area[2] if self.down else row
        if self.is_scenario:
            self._grey_unused_periods(bottom, line if self.down else self.right)
        return max(row, bottom + 1)

    def _draw_periods(self) -> None:
        places, key, periods = self.plan.places, self.part.key, self.periods
        places[key, f"{PERIOD.name}@{self.sheet.name}"] = place = periods._replace(keys=periods)
        places.setdefault((key, PERIOD.name), place)
        style = Style("period" if self.down else "head period", COUNT)
        for index in range(periods.length):
            number = float(index + self.timeline.first)
            self.sheet.cells[periods.position(index)] = Cell(
                Role.FIXED, style, number, label=f"{self.timeline.label} number"
            )
            self.sheet.widths[periods.position(index)[1]] = 10 if self.down else self.width
        if self.down:
            self._column_heads(periods.column, self.timeline.label, "number")
            self.sheet.text(self.top + 2, periods.column, "Total", "strong total")
            self.sheet.heights |= {self.top: 44}

    def _draw_in_use(self) -> None:
        plan, sheet, part = self.plan, self.sheet, self.part
        place = self._place(self.periods.column + 1 if self.down else self.top + 1)
        plan.places[part.key, f"{IN_USE.name}@{sheet.name}"] = place
        if self.down:
            self._column_heads(place.column, "In use", "flag")
            sheet.widths[place.column] = 8
            sheet.text(self.top + 2, place.column, None, "strong total")
        else:
            sheet.band(place.row, LABEL, GAP, "subhead", "In use", "flag")
        look = "figure" if self.down else "subhead right"
        home = plan.places.get((part.key, IN_USE.name))
        if home is None:
            place_quantity(plan, sheet, part, IN_USE.name, place, look)
            return
        for index in range(place.length):
            source = sheet_prefix(home.sheet) + area_text((*home.position(index), *home.position(index)))
            style, slot = Style(look, part.spec[IN_USE.name].unit), Slot(part.key, IN_USE.name, index)
            sheet.cells[place.position(index)] = Cell(Role.FORMULA, style, None, source, slot, "In use")

    def _draw_line(self, quantity: Quantity, row: int) -> None:
        strong = "strong " if getattr(quantity.declared, "strong", False) else ""
        self.sheet.text(row, LABEL, quantity.label, strong + "label")
        self.sheet.text(row, UNIT, unit_text(self.plan, quantity), strong + "unit")
        if quantity.is_row:
            self._draw_row(quantity, self._place(row), (row, TOTALS), strong)
        else:
            look = "result" if quantity.kind is Kind.RESULT else strong + "total"
            place_quantity(self.plan, self.sheet, self.part, quantity.name, Place(self.sheet.name, row, TOTALS), look)

    def _draw_column(self, quantity: Quantity, column: int) -> None:
        label = quantity.label if self.is_scenario else f"{quantity.section}: {quantity.label}"
        self._column_heads(column, label, unit_text(self.plan, quantity))
        self.sheet.widths[column] = self.width if self.is_scenario else max(self.width, 22)
        self._draw_row(quantity, self._place(column), (self.top + 2, column), "")

    def _draw_row(self, quantity: Quantity, place: Place, total_at: tuple[int, int], strong: str) -> None:
        plan, sheet = self.plan, self.sheet
        place_quantity(plan, sheet, self.part, quantity.name, place, strong + "figure")
        look = "strong total" if self.down else strong + "total"
        if quantity.unit.adds_up:
            slot, label = Slot(self.part.key, quantity.name, TOTAL), f"{quantity.label}, total"
            style, formula = style_of(plan, look, quantity.unit), f"SUM({area_text(place.area)})"
            sheet.cells[total_at] = Cell(Role.FORMULA, style, None, formula, slot, label)
        else:
            sheet.text(*total_at, None, look)
        if strong:
            sheet.text(*place.position(-1), None, "strong figure")

    def _column_heads(self, column: int, label: str, unit: str) -> None:
        self.sheet.text(self.top, column, label, "head right")
        self.sheet.text(self.top + 1, column, unit, "subhead right")

    def _place(self, line: int) -> Place:
        moved = self.periods._replace(column=line) if self.down else self.periods._replace(row=line)
        return moved._replace(keys=self.periods)

    def _grey_unused_periods(self, bottom: int, right: int) -> None:
        flags = self.plan.places[self.part.key, f"{IN_USE.name}@{self.sheet.name}"]
        flag = (
            f"${column_letters(flags.column)}{flags.row}"
            if self.down
            else f"{column_letters(flags.column)}${flags.row}"
        )
        self.sheet.highlights.append(((flags.row, FIRST_PERIOD, bottom, right), f"{flag}=0", "unused"))
