"""Writing a plan and its values with XlsxWriter."""

import io
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from typing import Any

import xlsxwriter

from modelgen.geometry import Position, cover
from modelgen.language.figures import Grouping
from modelgen.language.units import Unit
from modelgen.workbook import styles
from modelgen.workbook.charts import add_chart
from modelgen.workbook.plan import Area, Cell, Place, SheetPlan, Style, area_text, reference
from modelgen.workbook.printing import set_up_printing
from modelgen.workbook.quick_worksheet import QuickWorksheet
from modelgen.workbook.values import Content

ValueOf = Callable[[Cell], Content]

# A fixed date, so that the same case gives the same bytes.
_CREATED = datetime(2000, 1, 1)


def write_workbook(
    sheets: Sequence[SheetPlan], names: Mapping[str, Place], value_of: ValueOf, grouping: Grouping
) -> bytes:
    return Writer(grouping).write(sheets, names, value_of)


class Writer:
    def __init__(self, grouping: Grouping) -> None:
        self.grouping = grouping
        self._file = io.BytesIO()
        default_font = {"font_name": styles.FONT, "font_size": 11}
        self._workbook = xlsxwriter.Workbook(self._file, {"in_memory": True, "default_format_properties": default_font})
        self._formats: dict[tuple[Style, int], Any] = {}
        self._highlights: dict[str, Any] = {}

    def write(self, sheets: Sequence[SheetPlan], names: Mapping[str, Place], value_of: ValueOf) -> bytes:
        workbook = self._workbook
        workbook.set_properties({"author": "modelgen", "created": _CREATED})
        workbook.set_size(2400, 1500)
        workbook.set_tab_ratio(80)
        for sheet in sheets:
            worksheet = workbook.add_worksheet(sheet.name, QuickWorksheet)
            _arrange(worksheet, sheet)
            self._write_cells(worksheet, sheet, value_of)
            self._add_rules(worksheet, sheet)
            for chart, row, left, width, height in sheet.drawings:
                drawn = add_chart(workbook, chart)
                drawn.set_size({"width": width, "height": height})
                worksheet.insert_chart(row - 1, 0, drawn, {"x_offset": left, "description": chart.title})
        for name, place in names.items():
            workbook.define_name(name, "=" + reference(place))
        workbook.close()
        return self._file.getvalue()

    def format_of(self, style: Style, size: int = 1) -> Any:
        if (style, size) not in self._formats:
            properties = {"font_size": 10, "valign": "vcenter", **styles.LOOKS[style.look]}
            if style.unit:
                properties["num_format"] = styles.cell_format(style.look, style.unit, size)
            self._formats[style, size] = self._workbook.add_format(properties)
        return self._formats[style, size]

    def _write_cells(self, worksheet: Any, sheet: SheetPlan, value_of: ValueOf) -> None:
        worksheet.reserve(max(sheet.cells)[0], max(column for _, column in sheet.cells))
        for top, left, bottom, right in sheet.merged:
            worksheet.merge_range(top - 1, left - 1, bottom - 1, right - 1, None)
        for (row, column), place in sheet.links.items():
            worksheet.write_url(
                row - 1, column - 1, "internal:" + reference(place), string=sheet.cells[row, column].value
            )
        last_style, last_size, look = None, 0, None
        for (row, column), cell in sheet.cells.items():
            value, style = value_of(cell), cell.style
            size = styles.size_class(style.unit, self.grouping, value) if style.unit else 1
            if style is not last_style or size != last_size:
                last_style, last_size, look = style, size, self.format_of(style, size)
            if cell.formula is not None:
                worksheet.put_formula(row - 1, column - 1, cell.formula, look, value)
            elif value is None or value == "":
                worksheet.put_blank(row - 1, column - 1, look)
            elif isinstance(value, bool):
                worksheet.write_boolean(row - 1, column - 1, value, look)
            elif not isinstance(value, str):
                worksheet.write_number(row - 1, column - 1, value, look)
            elif value.startswith("<r>") and value.endswith("</r>"):  # XlsxWriter would take it for its own markup
                worksheet.write_rich_string(row - 1, column - 1, look, value[0], look, value[1:], look)
            else:
                worksheet.write_string(row - 1, column - 1, value, look)

    def _add_rules(self, worksheet: Any, sheet: SheetPlan) -> None:
        for area, options in sheet.validations:
            worksheet.data_validation(area_text(area), options)
        # LibreOffice applies only the first rule that a cell meets, and a wrong number format is worse than no tint.
        self._add_highlights(worksheet, [rule for rule in sheet.highlights if rule[2] != "typed over"])
        self._add_size_rules(worksheet, sheet)
        self._add_highlights(worksheet, [rule for rule in sheet.highlights if rule[2] == "typed over"])

    def _add_highlights(self, worksheet: Any, highlights: list[tuple[Area, str, str]]) -> None:
        for area, condition, look in highlights:
            rule = {"type": "formula", "criteria": "=" + condition, "format": self._highlight(look)}
            worksheet.conditional_format(area_text(area), rule)

    def _add_size_rules(self, worksheet: Any, sheet: SheetPlan) -> None:
        """They name no cell, since programs disagree on what a reference means in a rule over several ranges."""
        alike: dict[tuple[int, bool], list[Position]] = {}
        last_style, positions = None, None
        for position, cell in sheet.cells.items():
            if cell.style is not last_style:
                look, unit = last_style = cell.style
                kind = (unit.decimals, look not in styles.ZERO_SHOWN) if unit and unit.grouped else None
                positions = alike.setdefault(kind, []) if kind else None
            if positions is not None:
                positions.append(position)
        for (decimals, zero_as_dash), cells in alike.items():
            unit, areas = Unit("", decimals, grouped=True), cover(sorted(cells))
            ranges = " ".join(map(area_text, areas))
            for size, bound in enumerate(styles.size_bounds(decimals, self.grouping)):
                shown = self._highlight(styles.number_format(unit, size, zero_as_dash=zero_as_dash))
                rule = {"type": "cell", "criteria": "between", "minimum": -bound, "maximum": bound, "format": shown}
                worksheet.conditional_format(*(edge - 1 for edge in areas[0]), rule | {"multi_range": ranges})

    def _highlight(self, look: str) -> Any:
        """By its name, or else a number format."""
        if look not in self._highlights:
            self._highlights[look] = self._workbook.add_format(styles.HIGHLIGHTS.get(look, {"num_format": look}))
        return self._highlights[look]


def _arrange(worksheet: Any, sheet: SheetPlan) -> None:
    worksheet.hide_gridlines(2)
    worksheet.set_tab_color(sheet.tab)
    for column, width in sheet.widths.items():
        worksheet.set_column(column - 1, column - 1, width)
    for row, height in sheet.heights.items():
        worksheet.set_row(row - 1, height)
    worksheet.freeze_panes(*sheet.frozen)
    set_up_printing(worksheet, sheet)
