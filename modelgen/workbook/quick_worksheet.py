"""XlsxWriter's worksheet, with a short way for formulas. The XML is the same, but for an optional hint on each row.

It uses XlsxWriter's private parts, which is why pyproject.toml caps its version.
"""

from typing import Any

from xlsxwriter.worksheet import CellFormulaTuple, Worksheet

from modelgen.geometry import column_letters


class QuickWorksheet(Worksheet):  # type: ignore[misc]
    def reserve(self, rows: int, columns: int) -> None:
        """Call it before `put_formula`, with the size of the sheet."""
        self._check_dimensions(0, 0)
        self._check_dimensions(rows - 1, columns - 1)

    def put_formula(self, row: int, column: int, formula: str, cell_format: Any, value: object) -> None:
        """Unlike write_formula, it doesn't search the text for functions that we never use."""
        self.table[row][column] = CellFormulaTuple(formula, cell_format, value)

    def _calculate_spans(self) -> None:
        self.row_spans: dict[int, str] = {}

    def _write_cell(self, row: int, col: int, cell: Any) -> None:
        if type(cell) is not CellFormulaTuple or type(cell.value) is not float:
            super()._write_cell(row, col, cell)
            return
        formula, cell_format, value = cell
        text = formula.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        style = cell_format.xf_index or cell_format._get_xf_index()
        self.fh.write(f'<c r="{column_letters(col + 1)}{row + 1}" s="{style}"><f>{text}</f><v>{value}</v></c>')
