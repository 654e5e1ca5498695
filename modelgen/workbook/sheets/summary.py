"""Summary: the verdict, the results side by side, the decision between scenarios, the charts and the notes."""

import math
import re
import textwrap
from collections.abc import Sequence

from modelgen.language.declarations import Kind
from modelgen.language.presentation import Statement
from modelgen.language.spec import Quantity, Spec
from modelgen.workbook.exhibits.money import SUMMARY_FIGURES, ReportUnit, is_scaled, summarised
from modelgen.workbook.exhibits.notes import NOTES, VERDICT, Notes
from modelgen.workbook.plan import Cell, ChartPlan, Drawing, Place, Plan, Role, SheetPlan, Style
from modelgen.workbook.sheets.common import (
    LABEL,
    draw_warning,
    label_of,
    link_to,
    longest_text,
    place_quantity,
    status_cell,
    unit_cell,
)
from modelgen.workbook.sheets.summary_grid import GAP_HEIGHT, Grid
from modelgen.workbook.styles import NAVY, figure_width, height_for, height_for_lines, lines_for, text_width
from modelgen.workbook.values import TITLE

NAME = "Summary"
_MOST_CARDS, _TABLE_ROW_HEIGHT = 4, 16
_FEWEST_CHART_ROWS, _MOST_CHART_ROWS, _CHART_ROW_HEIGHT, _CHART_MARGIN = 14, 17, 15, 6
_FEW_LINES, _SHARE_THAT_DIFFERS = 12, 0.4
_SCALED_WIDTH, _WIDEST_HEAD = 11.0, 16.0


def summary_sheet(plan: Plan, unit: ReportUnit, charts: Sequence[ChartPlan], notes: Notes | None) -> SheetPlan:
    summary = _SummarySheet(plan, unit)
    summary.draw_banner()
    summary.draw_cards()
    summary.draw_tables()
    summary.draw_judgements()
    summary.draw_charts(charts, summary.notes_height(notes) + _TABLE_ROW_HEIGHT if notes else 0)
    if notes:
        summary.draw_notes(notes)
    summary.grid.break_pages()
    return summary.sheet


def _headline(spec: Spec) -> list[Quantity]:
    return [spec[name] for name in spec.model.headline[:_MOST_CARDS]] or summarised(spec)[:3]


def _tables(plan: Plan) -> list[Statement]:
    """The model's statements, and a table of the results that neither they nor a lone scenario's cards show."""
    spec = plan.base.spec
    statements = list(spec.model.statements)
    shown = [spec[name] for statement in statements for name in statement.values]
    shown += _headline(spec) if len(plan.scenarios) == 1 else []
    rest = tuple(result.name for result in spec.of_kind(Kind.RESULT) if result.is_public and result not in shown)
    if not rest:
        return statements
    if any(quantity in shown for quantity in _headline(spec)[:1]):
        return [*statements, Statement("Other results", rest)]
    return [Statement("Results", rest), *statements]


def _in_two_panels(tables: Sequence[Statement]) -> list[list[Statement]]:
    """Each table goes to the panel that is shorter so far, the longest first. Their order is kept."""
    panels: list[list[Statement]] = [[], []]
    for table in sorted(tables, key=lambda table: -len(table.values)):
        min(panels, key=lambda panel: sum(len(each.values) + 2 for each in panel)).append(table)
    return sorted((sorted(panel, key=tables.index) for panel in panels), key=lambda panel: tables.index(panel[0]))


class _SummarySheet:
    def __init__(self, plan: Plan, unit: ReportUnit) -> None:
        self.plan, self.spec, self.unit = plan, plan.base.spec, unit
        self.sheet, self.tables = SheetPlan(NAME, NAVY, landscape=False), _tables(plan)
        listed = [self.spec[name] for table in self.tables for name in table.values]
        labels = [quantity.label for quantity in listed] + [table.title for table in self.tables]
        whole = any(q.unit.grouped and not is_scaled((self._scaled(q) or q).unit) for q in listed)
        figure = max(
            figure_width(plan.shape.digits) if whole or plan.shape.display.money_unit else _SCALED_WIDTH,
            min(
                _WIDEST_HEAD,
                max(text_width(word) - 2 for part in plan.scenarios for word in re.split("[ -]", part.title)),
            ),
        )
        label = min(70.0, 0.88 * max([28.0, *map(text_width, labels)]))
        self.grid = Grid(self.sheet, len(plan.scenarios), label, figure, may_split=len(self.tables) > 1)

    def draw_banner(self) -> None:
        plan, sheet, grid = self.plan, self.sheet, self.grid
        edge, width = grid.edge, grid.width(LABEL, grid.edge)
        status = next((column for column in range(edge, 2, -1) if grid.width(column, edge) >= 26), 2)
        last = status - 1 if draw_warning(plan, sheet, 1, status, edge, "banner warning") else edge
        row = grid.next_row(max(38, height_for(plan.shape.title_length, grid.width(LABEL, last), 18)))
        sheet.merge(row, LABEL, last, Cell(Role.TEXT, Style("banner"), slot=TITLE))
        description = plan.shape.description or (self.spec.model.__doc__ or "").strip().partition("\n")[0]
        row = grid.next_row(height_for(len(description) + 1, grid.width(LABEL, status - 1)) + 2)
        sheet.merge(row, LABEL, status - 1, Cell(Role.TEXT, Style("banner note"), description or None))
        sheet.merge(row, status, edge, status_cell(plan, sheet, (row, status), "banner status"))
        sheet.frozen = (row, 0)
        if VERDICT in self.spec.quantities:
            row = grid.next_row(height_for(longest_text(self.spec[VERDICT].expr), width, 12.5) + 6)
            sheet.merge(row, LABEL, edge, link_to(plan, sheet, plan.base, self.spec[VERDICT], "verdict"))

    def draw_cards(self) -> None:
        sheet, grid, headline = self.sheet, self.grid, _headline(self.spec)
        if not headline:
            return
        grid.start_block()
        labels, figures, units = grid.next_row(20), grid.next_row(26), grid.next_row(16)
        for quantity, (first, last) in zip(headline, grid.equal_spans(len(headline)), strict=True):
            sheet.merge(labels, first, last, Cell(Role.TEXT, Style("card label"), quantity.label))
            sheet.merge(figures, first, last, self._figure(0, quantity, "card figure"))
            sheet.merge(units, first, last, self._unit(quantity, "card unit"))

    def draw_tables(self) -> None:
        grid = self.grid
        if len(grid.panels) == 1:
            for table in self.tables:
                grid.start_block()
                self._draw_table(table, grid.row + 1, grid.panels[0], named=True)
            return
        grid.start_block()
        top = grid.row + 1
        for tables, panel in zip(_in_two_panels(self.tables), grid.panels, strict=True):
            row = top
            for table in tables:
                row = self._draw_table(table, row, panel, named=row == top) + 2

    def _draw_table(self, table: Statement, top: int, panel: tuple[int, int], *, named: bool) -> int:
        """Returns its last row. If `named`, its head has the scenarios' names."""
        plan, sheet, grid = self.plan, self.sheet, self.grid
        (left, right), bottom = panel, top + len(table.values)
        unit_column = left + grid.label_columns
        note_column = unit_column + len(plan.scenarios) + 1
        while grid.row < bottom:
            grid.next_row(_TABLE_ROW_HEIGHT)
        sheet.band(top, left, right, "head", table.title)
        for column, part in enumerate(plan.scenarios if named and len(plan.scenarios) > 1 else (), unit_column + 1):
            sheet.text(top, column, part.title, "head right")
            lines = len(textwrap.wrap(part.title, int(sheet.widths[column] * 1.05)))
            sheet.heights[top] = max(sheet.heights[top], 3 + 13 * lines)
        for row, name in enumerate(table.values, top + 1):
            quantity = self.spec[name]
            look = "strong " if name in table.totals else "ruled "
            sheet.band(row, left, right, look + "label", quantity.label)
            sheet.cells[row, unit_column] = self._unit(quantity, look + "short unit")
            for number in range(len(plan.scenarios)):
                sheet.cells[row, unit_column + 1 + number] = self._figure(number, quantity, look + "figure")
            if note_column <= right and 0.8 * len(quantity.declared.note) + 2 < grid.width(note_column, right):
                sheet.text(row, note_column, quantity.declared.note, look + "unit")
        return bottom

    def _scaled(self, quantity: Quantity) -> Quantity | None:
        return self.unit.on_summary(quantity) if SUMMARY_FIGURES in self.plan.parts else None

    def _figure(self, number: int, quantity: Quantity, look: str) -> Cell:
        """That of the scenario of this number, counting from 0."""
        plan, scenario = self.plan, self.plan.scenarios[number]
        if (scaled := self._scaled(quantity)) is None:
            return link_to(plan, self.sheet, scenario, quantity, look)
        cell = link_to(plan, self.sheet, plan.parts[SUMMARY_FIGURES], scaled, look, number)
        return cell._replace(label=label_of(plan, scenario, quantity))

    def _unit(self, quantity: Quantity, look: str) -> Cell:
        return unit_cell(self.plan, self.sheet, self._scaled(quantity) or quantity, look)

    def draw_judgements(self) -> None:
        """The decision between rivals, and then each other scenario's verdict. The base's heads the sheet."""
        plan = self.plan
        judges = [part for part in (*plan.exhibits, *plan.scenarios[1:]) if VERDICT in part.spec.quantities]
        if judges:
            self.grid.start_block()
        longest_name = max(len(part.title) for part in plan.scenarios)
        for part in judges:
            verdict = part.spec[VERDICT]
            if part in plan.exhibits:
                characters = longest_text(verdict.expr) + max(0, 3 * longest_name - 48)
                place = self._draw_prose(verdict.label, characters, "decision")
                place_quantity(plan, self.sheet, part, VERDICT, place, "decision")
            else:
                place = self._draw_prose(part.title, longest_text(verdict.expr), "prose")
                self.sheet.cells[place.position(0)] = link_to(plan, self.sheet, part, verdict, "prose")

    def _draw_prose(self, label: str, characters: int, look: str) -> Place:
        """Returns the empty cell beside the label."""
        sheet, grid = self.sheet, self.grid
        last = next(column for column in range(LABEL, grid.edge) if grid.width(LABEL, column) >= 16)
        height = height_for(characters, grid.width(last + 1, grid.edge))
        row = grid.next_row(max(height, height_for(len(label), grid.width(LABEL, last))))
        sheet.merge(row, LABEL, last, Cell(Role.TEXT, Style(look), label))
        sheet.merge(row, last + 1, grid.edge, Cell(Role.TEXT, Style(look)))
        return Place(NAME, row, last + 1)

    def draw_charts(self, charts: Sequence[ChartPlan], still_to_come: float) -> None:
        """Two abreast, as tall as the page allows. An odd one out comes first and takes the whole width."""
        grid, odd = self.grid, len(charts) % 2
        lines = [charts[:1]] * odd + [charts[start : start + 2] for start in range(odd, len(charts), 2)]
        room = (grid.room_left() - still_to_come) / max(1, len(lines)) - GAP_HEIGHT
        rows = min(max(_FEWEST_CHART_ROWS, int(room // _CHART_ROW_HEIGHT)), _MOST_CHART_ROWS)
        for abreast in lines:
            grid.start_block()
            width = (grid.pixels() - _CHART_MARGIN * (len(abreast) - 1) - 2) // len(abreast)
            height = rows * _CHART_ROW_HEIGHT * 4 // 3 - 2
            for index, chart in enumerate(abreast):
                self.sheet.drawings.append(Drawing(chart, grid.row + 1, index * (width + _CHART_MARGIN), width, height))
            for _ in range(rows):
                grid.next_row(_CHART_ROW_HEIGHT)

    def notes_height(self, notes: Notes) -> float:
        """Room for every sentence at its longest. If that is much, only some scenarios are expected to differ."""
        width, lines, likely = self.grid.width(LABEL, self.grid.edge), 0.0, 0.0
        for part, sentence in notes.said:
            most = lines_for(longest_text(sentence.expr) + len(sentence.label) + len(part.title), width)
            lines, likely = lines + most, likely + most * (1 if part is self.plan.base else _SHARE_THAT_DIFFERS)
        return height_for_lines(max(math.ceil(likely), min(lines, _FEW_LINES)) + 1)

    def draw_notes(self, notes: Notes) -> None:
        """In one cell and last, since there is no telling how many will have something to say."""
        self.grid.start_block()
        self.sheet.band(self.grid.next_row(_TABLE_ROW_HEIGHT), LABEL, self.grid.edge, "section", "Notes")
        self.grid.next_row(3)
        row = self.grid.next_row(self.notes_height(notes))
        self.sheet.merge(row, LABEL, self.grid.edge, Cell(Role.TEXT, Style("notes")))
        place_quantity(self.plan, self.sheet, notes.part, NOTES, Place(NAME, row, LABEL), "notes")
