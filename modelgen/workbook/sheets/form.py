"""The frame that Inputs and Constants share: a line for each figure, a column for each scenario, and notes."""

from modelgen.language.spec import Quantity
from modelgen.workbook.plan import Plan, SheetPlan
from modelgen.workbook.sheets.common import (
    HEAD_ROW,
    LABEL,
    UNIT,
    heading,
    label_width,
    scenario_heads,
    unit_text,
)
from modelgen.workbook.styles import height_for, text_width

_WIDEST_NOTE, _LINE_HEIGHT = 42, 16


class Form:
    def __init__(self, plan: Plan, sheet: SheetPlan, first_head: str, note_column: int, last_column: int) -> None:
        self.plan, self.sheet, self.row = plan, sheet, HEAD_ROW
        self.note_column, self.last_column = note_column, last_column
        heading(plan, sheet, sheet.name)
        sheet.band(HEAD_ROW, LABEL, last_column, "head", first_head, "Unit")
        sheet.text(HEAD_ROW, note_column, "Note", "head")
        scenario_heads(plan, sheet, HEAD_ROW)
        sheet.frozen = (HEAD_ROW, LABEL)

    def section(self, title: str) -> None:
        self.row += 1
        self.sheet.band(self.row, LABEL, self.last_column, "section", title)
        self.sheet.heights[self.row] = 26

    def line(self, quantity: Quantity, note: str | None = None) -> int:
        return self.plain_line(
            quantity.label, unit_text(self.plan, quantity), quantity.declared.note if note is None else note
        )

    def plain_line(self, label: str, unit: str, note: str) -> int:
        self.row += 1
        self.sheet.text(self.row, LABEL, label, "label")
        self.sheet.text(self.row, UNIT, unit, "unit")
        self.sheet.text(self.row, self.note_column, note, "long note")
        self.sheet.heights[self.row] = max(_LINE_HEIGHT, height_for(len(note), _WIDEST_NOTE, 9) - 4)
        return self.row

    def fit_columns(self) -> None:
        sheet = self.sheet
        texts: dict[int, list[str]] = {}
        for (row, column), cell in sheet.cells.items():
            if row >= HEAD_ROW and isinstance(cell.value, str):
                texts.setdefault(column, []).append(cell.value)
        sheet.widths[LABEL] = label_width(texts[LABEL])
        for column in (UNIT, *range(self.note_column, self.last_column + 1)):
            sheet.widths[column] = min(_WIDEST_NOTE, 0.9 * max(map(text_width, texts[column])) + 1)
