"""Sheets of rows on a timeline: each scenario's calculation, the reports, the comparison, and the charts' data."""

from collections.abc import Sequence

from modelgen.geometry import column_letters
from modelgen.language.declarations import Kind
from modelgen.language.expressions import IN_USE, PERIOD, Literal
from modelgen.language.spec import Quantity, Spec
from modelgen.language.units import COUNT
from modelgen.workbook.exhibits.money import is_scaled
from modelgen.workbook.exhibits.years import YEAR_ROW
from modelgen.workbook.plan import TOTAL, Cell, Part, Place, Plan, Role, SheetPlan, Slot, Style, area_text
from modelgen.workbook.sheets.common import (
    FIRST_FIGURE,
    HEAD_ROW,
    LABEL,
    UNIT,
    heading,
    label_width,
    longest_text,
    place_quantity,
    style_of,
    unit_cell,
    unit_text,
    year_heads,
)
from modelgen.workbook.styles import figure_width, lines_for, text_width

TOTALS, GAP, FIRST_PERIOD = FIRST_FIGURE, FIRST_FIGURE + 1, FIRST_FIGURE + 2
Sections = dict[str, list[Quantity]]
WORKINGS = ("Timing", "Returns workings", "Payback workings", "Workings", "Wording")


def sections_of(spec: Spec, unnamed: str = "Calculation", *, sentences: bool = False) -> Sections:
    """What a calculation sheet shows: the model's own order first, and the workings last."""
    sections: Sections = {name: [] for name in spec.model.sections}
    for quantity in spec.of_kind(Kind.ROW, Kind.VALUE, Kind.RESULT, *[Kind.SENTENCE] * sentences):
        if (quantity.is_public or quantity.section) and quantity.name not in (IN_USE.name, YEAR_ROW):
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
    rows = [quantity for quantity in shown if quantity.is_row]
    names = max(text_width(part.title) for part in plan.scenarios) if blocks[0][0] in plan.exhibits else 0
    whole = [quantity for quantity in shown if quantity.unit.grouped and not _is_short(plan, quantity)]
    digits = plan.shape.digits if any(quantity.is_row for quantity in whole) else 0
    width = max(figure_width(digits), names if any(quantity.is_text for quantity in rows) else 0)
    units = [unit_text(plan, quantity) for quantity in shown]
    sheet.widths |= {
        LABEL: label_width([quantity.label for quantity in shown]),
        UNIT: max(9, *map(text_width, units)),
        TOTALS: 14 if len(rows) == len(shown) and not whole else max(18, figure_width(plan.shape.digits + 1), names),
        GAP: 1.5,
    }
    top = HEAD_ROW
    for part, sections in blocks:
        top = _Block(plan, sheet, part, top, width).draw(sections) + 2
    if len(blocks) == 1 and blocks[0][0].spec.timeline.down_the_page:
        sheet.frozen, sheet.landscape = (HEAD_ROW + 1, 0), False
        sheet.label_columns = (FIRST_PERIOD, FIRST_PERIOD)
    else:
        sheet.frozen = (HEAD_ROW + _shows_use(plan, blocks[0][0]) if len(blocks) == 1 else HEAD_ROW - 1, TOTALS)
    return sheet


def _is_short(plan: Plan, quantity: Quantity) -> bool:
    """Whether it is scaled to a unit that suits it. One that the case picks may leave it long."""
    return is_scaled(quantity.unit) and plan.shape.display.money_unit != "thousand"


def _shows_use(plan: Plan, part: Part) -> bool:
    """Whether its heading has the flag "In use". Most exhibits use every period."""
    return part in plan.scenarios or not isinstance(part.spec[IN_USE.name].expr, Literal)


class _Block:
    """One part's rows and values. Rows run across the sheet, or down it, to the right of the values."""

    def __init__(self, plan: Plan, sheet: SheetPlan, part: Part, top: int, width: float) -> None:
        self.plan, self.sheet, self.part, self.top, self.width = plan, sheet, part, top, width
        self.timeline, self.down = part.spec.timeline, part.spec.timeline.down_the_page
        self.is_scenario, self.shows_use = part in plan.scenarios, _shows_use(plan, part)
        self.right = TOTALS if self.down else FIRST_PERIOD + part.periods - 1
        self.periods = Place(sheet.name, top + 4 if self.down else top, FIRST_PERIOD, part.periods, self.down)

    def draw(self, sections: Sections) -> int:
        """Returns the last row used."""
        sheet, row = self.sheet, self.top
        sheet.band(row, LABEL, self.right, "head", "Figure" if self.down else self.timeline.label, "Unit")
        sheet.text(row, TOTALS, "Value" if self.down else "Total or value", "head right")
        self._draw_periods()
        line = self.periods.column + self.shows_use
        if self.shows_use:
            self._draw_in_use()
            row += 1
        line += self._draw_calendar(line + 1 if self.down else self.top - 1)
        for title, quantities in sections.items():
            beside = [quantity for quantity in quantities if self.down and quantity.is_row]
            for quantity in beside:
                line += 1
                self._draw_column(quantity, line)
            if len(beside) < len(quantities):
                row += 1 if self.down and row == self.top else 2
                sheet.band(row, LABEL, self.right, "section", title)
            for quantity in quantities:
                if quantity.kind is Kind.SENTENCE:
                    row = self._draw_sentence(quantity, row + 1)
                elif quantity not in beside:
                    row += 1
                    self._draw_line(quantity, row)
        bottom = self.periods.area[2] if self.down else row
        if self.shows_use:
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
        else:
            plan.copies.append((sheet, part, IN_USE.name, place, look))

    def _draw_calendar(self, line: int) -> bool:
        """The periods' dates or years, above their numbers or beside them. False if they have none."""
        plan, sheet, part, place = self.plan, self.sheet, self.part, self._place(line)
        look = "period" if self.down else "head period"
        if YEAR_ROW in part.spec.quantities:
            title = part.spec[YEAR_ROW].label
            place_quantity(plan, sheet, part, YEAR_ROW, place, look)
        elif self.is_scenario and self.timeline.ends:
            title = "Period ending"
            plan.copies.append((sheet, part, self.timeline.ends, place, look))
        elif self.shows_use and year_heads(plan, sheet, part if self.is_scenario else plan.base, place):
            title = plan.shape.display.year_unit.label.capitalize()
        else:
            return False
        if self.down:
            self._column_heads(line, title, "")
            sheet.text(self.top + 2, line, None, "strong total")
            sheet.widths[line] = 13
        else:
            sheet.band(line, LABEL, GAP, "head", title)
            sheet.heights[line] = 20
        return True

    def _draw_line(self, quantity: Quantity, row: int) -> None:
        strong = "strong " if getattr(quantity.declared, "strong", False) else ""
        self.sheet.text(row, LABEL, quantity.label, strong + "label")
        self.sheet.cells[row, UNIT] = unit_cell(self.plan, self.sheet, quantity, strong + "unit")
        if quantity.is_row:
            self._draw_row(quantity, self._place(row), (row, TOTALS), strong)
        else:
            look = "result" if quantity.kind is Kind.RESULT else strong + "total"
            place_quantity(self.plan, self.sheet, self.part, quantity.name, Place(self.sheet.name, row, TOTALS), look)

    def _draw_sentence(self, sentence: Quantity, row: int) -> int:
        """Below its label, over rows of the usual height, which a schedule may share. Returns the last."""
        sheet, width = self.sheet, sum(self.sheet.widths[column] for column in (LABEL, UNIT, TOTALS))
        last = row + max(1, int(lines_for(longest_text(sentence.expr), width)))
        sheet.text(row, LABEL, sentence.label, "label")
        sheet.merged.append((row + 1, LABEL, last, TOTALS))
        place_quantity(self.plan, sheet, self.part, sentence.name, Place(sheet.name, row + 1, LABEL), "sentence")
        return last

    def _draw_column(self, quantity: Quantity, column: int) -> None:
        label = quantity.label if self.is_scenario else f"{quantity.section}: {quantity.label}"
        self._column_heads(column, label, "")
        self.sheet.cells[self.top + 1, column] = unit_cell(self.plan, self.sheet, quantity, "subhead right")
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
