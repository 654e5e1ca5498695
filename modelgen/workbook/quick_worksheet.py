"""XlsxWriter's worksheet, with a short way for the commonest cells.

The XML is the same, but for an optional hint on each row. This uses XlsxWriter's private parts, which is why
pyproject.toml caps its version.
"""

from typing import Any

from xlsxwriter.worksheet import CellBlankTuple, CellFormulaTuple, CellStringTuple, Worksheet

from modelgen.geometry import column_letters


class QuickWorksheet(Worksheet):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        # XlsxWriter would look up a format that equals an earlier one for each cell.
        self._format_numbers: dict[Any, int] = {}

    def reserve(self, rows: int, columns: int) -> None:
        """Call it before `put_formula` and `put_blank`, with the size of the sheet."""
        self._check_dimensions(0, 0)
        self._check_dimensions(rows - 1, columns - 1)

    def put_formula(self, row: int, column: int, formula: str, cell_format: Any, value: object) -> None:
        """Unlike write_formula, it doesn't search the text for functions that we never use."""
        self.table[row][column] = CellFormulaTuple(formula, cell_format, value)

    def put_blank(self, row: int, column: int, cell_format: Any) -> None:
        self.table[row][column] = CellBlankTuple(cell_format)

    def _calculate_spans(self) -> None:
        self.row_spans: dict[int, str] = {}

    def _write_cell(self, row: int, col: int, cell: Any) -> None:
        kind, cell_format = type(cell), cell.format
        is_figure = kind is CellFormulaTuple and type(cell.value) is float
        if cell_format is None or not (is_figure or kind is CellBlankTuple or kind is CellStringTuple):
            super()._write_cell(row, col, cell)
            return
        if cell_format not in self._format_numbers:
            self._format_numbers[cell_format] = cell_format._get_xf_index()
        start = f'<c r="{column_letters(col + 1)}{row + 1}" s="{self._format_numbers[cell_format]}"'
        if is_figure:
            text = cell.formula.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
            self.fh.write(f"{start}><f>{text}</f><v>{cell.value}</v></c>")
        else:
            self.fh.write(f"{start}/>" if kind is CellBlankTuple else f'{start} t="s"><v>{cell.string}</v></c>')
