"""How a sheet prints: on A4, at a size that can be read, over as many pages as that takes."""

from collections.abc import Sequence
from typing import Any

from modelgen.workbook.plan import SheetPlan
from modelgen.workbook.styles import pixels

LEAST_SCALE = 0.7  # which prints 10-point figures at 7 points
_LEAST_SCALE_WITH_CHARTS = 0.55  # a chart is better small than cut in two
_A4, _MARGINS = 9, (0.4, 0.4, 0.5, 0.6)  # inches: left, right, top and bottom
_UPRIGHT, _ON_ITS_SIDE, _UPRIGHT_HEIGHT = 717, 1045, 1017  # pixels inside the margins
_POINTS_A_PIXEL, _USUAL_WIDTH = 0.75, 8.43
_SPARE = 0.95  # programs differ a little in how wide they draw a column


def page_height(width: int) -> float:
    """The points that fit on an upright page, when so many pixels fill its width."""
    return max(width, _UPRIGHT) / _UPRIGHT * _UPRIGHT_HEIGHT * _POINTS_A_PIXEL * _SPARE


def set_up_printing(worksheet: Any, sheet: SheetPlan) -> None:
    last = sheet.last_printed_column or max(sheet.widths, default=1)
    widths = [pixels(sheet.widths.get(column, _USUAL_WIDTH)) for column in range(1, last + 1)]
    least = _LEAST_SCALE_WITH_CHARTS if sheet.drawings else LEAST_SCALE
    upright = not sheet.landscape and sum(widths) * least <= _UPRIGHT
    across = 1 if upright else _pages_across(widths, *sheet.label_columns)
    worksheet.set_paper(_A4)
    worksheet.set_margins(*_MARGINS)
    worksheet.fit_to_pages(across, int(sheet.one_page))
    worksheet.set_footer("&L&8&A&R&8Page &P of &N")
    if upright:
        worksheet.set_h_pagebreaks(sheet.page_breaks)
    else:
        worksheet.set_landscape()
    if across == 1:
        worksheet.center_horizontally()
    else:
        worksheet.repeat_columns(*(column - 1 for column in sheet.label_columns))
    if sheet.frozen[0] and not sheet.drawings:
        worksheet.repeat_rows(0, sheet.frozen[0] - 1)
    if sheet.last_printed_column:
        worksheet.print_area(0, 0, max(row for row, _ in sheet.cells) - 1, last - 1)


def _pages_across(widths: Sequence[int], first_label: int, last_label: int) -> int:
    """On its side, with the columns of labels repeated on each page."""
    if sum(widths) * LEAST_SCALE <= _ON_ITS_SIDE:
        return 1
    room, labels = _ON_ITS_SIDE / LEAST_SCALE * _SPARE, sum(widths[first_label - 1 : last_label])
    pages, used = 1, 0
    for width in widths:
        pages, used = (pages + 1, labels + width) if used + width > room else (pages, used + width)
    return pages
