"""Summary: the verdict, the results side by side, the decision between scenarios, and the charts."""

from collections.abc import Sequence

from modelgen.language.declarations import Kind
from modelgen.language.spec import Quantity
from modelgen.workbook.plan import Cell, ChartPlan, Drawing, Part, Place, Plan, Role, SheetPlan, Style
from modelgen.workbook.sheets.common import (
    FIRST_FIGURE,
    LABEL,
    UNIT,
    label_width,
    link_to,
    longest_text,
    place_quantity,
    scenario_heads,
    scenario_width,
    status_cell,
    unit_text,
)
from modelgen.workbook.styles import NAVY, height_for, pixels
from modelgen.workbook.values import TITLE

NAME = "Summary"
VERDICT = "verdict"
_LEAST_FIGURE_COLUMNS = 6
_CHART_ROWS, _CHART_ROW_HEIGHT, _CHART_MARGIN = 15, 15, 6
_POINTS_A_PAGE_PER_PIXEL_WIDE = 1.04  # A4 upright, inside the margins


def summary_sheet(plan: Plan, charts: Sequence[ChartPlan]) -> SheetPlan:
    return _SummarySheet(plan).draw(charts)


class _SummarySheet:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.spec, self.row = plan, plan.base.spec, 0
        self.sheet = SheetPlan(NAME, NAVY, landscape=False)
        self.last_scenario = FIRST_FIGURE + len(plan.scenarios) - 1
        self.right = max(self.last_scenario, FIRST_FIGURE + _LEAST_FIGURE_COLUMNS - 1)
        # With very many scenarios the table runs on to the right, and the rest keeps a readable width.
        self.edge = min(self.right, FIRST_FIGURE + 7)
        self.results = [quantity for quantity in self.spec.of_kind(Kind.RESULT) if quantity.is_public]
        stated = [self.spec[name] for statement in self.spec.model.statements for name in statement.values]
        labels = [quantity.label for quantity in self.results + stated]
        self.sheet.widths |= dict.fromkeys(range(FIRST_FIGURE, self.right + 1), scenario_width(plan))
        self.sheet.widths |= {LABEL: max(38, label_width(["", *labels])), UNIT: max(11, len(plan.shape.currency) + 7)}
        self.page_top = 1

    def draw(self, charts: Sequence[ChartPlan]) -> SheetPlan:
        self._draw_banner()
        self._draw_cards()
        self._draw_table("Results", self.results, ())
        for part in self.plan.exhibits:
            for sentence in part.spec.of_kind(Kind.SENTENCE):
                self._draw_sentence(sentence.label, part, sentence)
        for statement in self.spec.model.statements:
            self._keep_together(18 * len(statement.values) + 40)
            self._draw_table(statement.title, [self.spec[name] for name in statement.values], statement.totals)
        self._draw_charts(charts)
        self._draw_notes()
        return self.sheet

    def _next(self, height: float) -> int:
        self.row += 1
        self.sheet.heights[self.row] = height
        return self.row

    def _width(self, first: int, last: int) -> float:
        return sum(self.sheet.widths[column] for column in range(first, last + 1))

    def _draw_banner(self) -> None:
        plan, sheet, edge = self.plan, self.sheet, self.edge
        title_height = max(38, height_for(plan.shape.title_length, self._width(LABEL, edge), 18))
        sheet.merge(self._next(title_height), LABEL, edge, Cell(Role.TEXT, Style("banner"), slot=TITLE))
        description = plan.shape.description or (self.spec.model.__doc__ or "").strip().partition("\n")[0]
        row = self._next(height_for(len(description) + 1, self._width(LABEL, edge - 2)) + 2)
        sheet.merge(row, LABEL, edge - 2, Cell(Role.TEXT, Style("banner note"), description or None))
        sheet.merge(row, edge - 1, edge, status_cell(plan, sheet, (row, edge - 1), "banner status"))
        sheet.frozen = (row, 0)
        if VERDICT in self.spec.quantities:
            height = height_for(longest_text(self.spec[VERDICT].expr), self._width(LABEL, edge), 13.5) + 12
            self._place_sentence(plan.base, VERDICT, self._next(height), LABEL, "verdict")

    def _draw_cards(self) -> None:
        plan, edge = self.plan, self.edge
        names = self.spec.model.headline or [quantity.name for quantity in self.results]
        middle = FIRST_FIGURE + (edge - FIRST_FIGURE + 1) // 2
        spans = [(LABEL, UNIT), (FIRST_FIGURE, middle - 1), (middle, edge)]
        if len(names) < len(spans):
            spans = [(LABEL, FIRST_FIGURE + 1), (FIRST_FIGURE + 2, edge)] if len(names) == 2 else [(LABEL, edge)]
        self._next(8)
        labels, figures = self._next(22), self._next(36)
        for name, (first, last) in zip(names, spans, strict=False):
            quantity = self.spec[name]
            unit = "" if quantity.unit.percent else f" ({unit_text(plan, quantity)})"
            self.sheet.merge(labels, first, last, Cell(Role.TEXT, Style("card label"), quantity.label + unit))
            self.sheet.merge(figures, first, last, link_to(plan, self.sheet, plan.base, quantity, "card figure"))

    def _draw_table(self, title: str, quantities: Sequence[Quantity], totals: Sequence[str]) -> None:
        plan, sheet = self.plan, self.sheet
        self._next(8)
        sheet.band(self._next(20), LABEL, self.right, "head", title, "Unit")
        scenario_heads(plan, sheet, self.row)
        for quantity in quantities:
            row, look = self._next(17), "strong " if quantity.name in totals else "ruled "
            sheet.band(row, LABEL, self.right, look + "unit", None, unit_text(plan, quantity))
            sheet.text(row, LABEL, quantity.label, look + "label")
            for column, part in enumerate(plan.scenarios, FIRST_FIGURE):
                sheet.cells[row, column] = link_to(plan, sheet, part, quantity, look + "figure")
            if 0.9 * len(quantity.declared.note) + 2 < self._width(self.last_scenario + 1, self.right) * 1.15:
                sheet.text(row, self.last_scenario + 1, quantity.declared.note, look + "unit")

    def _draw_notes(self) -> None:
        several = len(self.plan.scenarios) > 1
        for sentence in self.spec.of_kind(Kind.SENTENCE):
            is_verdict = sentence.name == VERDICT
            if several:
                self._keep_together(30 + 22 * len(self.plan.scenarios))
                self.sheet.band(self._next(28), LABEL, self.edge, "section", sentence.label)
            for part in self.plan.scenarios if several or not is_verdict else ():
                self._draw_sentence(part.title if several else sentence.label, part, sentence)

    def _draw_sentence(self, label: str, part: Part, sentence: Quantity) -> None:
        names = 3 * max(len(scenario.title) for scenario in self.plan.scenarios) if part in self.plan.exhibits else 0
        characters = longest_text(sentence.expr) + max(0, names - 48)
        height = height_for(characters, self._width(UNIT, self.edge))
        row = self._next(max(height, height_for(len(label), self.sheet.widths[LABEL])))
        look = "decision" if part in self.plan.exhibits else "prose"
        self.sheet.text(row, LABEL, label, look)
        if (part.key, sentence.name) in self.plan.places:
            self.sheet.merge(row, UNIT, self.edge, link_to(self.plan, self.sheet, part, sentence, look))
        else:
            self._place_sentence(part, sentence.name, row, UNIT, look)

    def _place_sentence(self, part: Part, name: str, row: int, column: int, look: str) -> None:
        self.sheet.merge(row, column, self.edge, Cell(Role.TEXT, Style(look)))
        place_quantity(self.plan, self.sheet, part, name, Place(NAME, row, column), look)

    def _draw_charts(self, charts: Sequence[ChartPlan]) -> None:
        """Two abreast; an odd one out comes first and takes the whole width."""
        total, odd = self._pixels_wide(self.edge), len(charts) % 2
        rows = [charts[:1]] * odd + [charts[start : start + 2] for start in range(odd, len(charts), 2)]
        for abreast in rows:
            self._next(8)
            self._keep_together(_CHART_ROWS * _CHART_ROW_HEIGHT)
            width = (total - _CHART_MARGIN * (len(abreast) - 1)) // len(abreast)
            for index, chart in enumerate(abreast):
                height = _CHART_ROWS * _CHART_ROW_HEIGHT * 4 // 3 - 2
                self.sheet.drawings.append(Drawing(chart, self.row + 1, index * (width + _CHART_MARGIN), width, height))
            for _ in range(_CHART_ROWS):
                self._next(_CHART_ROW_HEIGHT)

    def _pixels_wide(self, last: int) -> int:
        return sum(pixels(self.sheet.widths[column]) for column in range(LABEL, last + 1))

    def _keep_together(self, height: float) -> None:
        """Starts a new printed page if this much more would not fit."""
        used = sum(self.sheet.heights[row] for row in range(self.page_top, self.row + 1))
        if used + height > self._pixels_wide(self.right) * _POINTS_A_PAGE_PER_PIXEL_WIDE:
            self.sheet.page_breaks.append(self.row)
            self.page_top = self.row + 1
