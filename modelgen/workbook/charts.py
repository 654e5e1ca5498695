"""Native charts."""

from typing import Any

from modelgen.workbook.plan import ChartPlan, ChartSeries, Place, reference
from modelgen.workbook.styles import FONT, MUTED, NAVY, RED, RULE, SERIES_COLOURS

_TYPES = {
    "columns": {"type": "column"},
    "comparison": {"type": "column"},
    "stacked": {"type": "column", "subtype": "stacked"},
    "area": {"type": "area", "subtype": "stacked"},
    "lines": {"type": "scatter", "subtype": "straight"},
    "tornado": {"type": "bar"},
    "histogram": {"type": "column"},
    "scatter": {"type": "scatter", "subtype": "straight"},
}
# Scenarios can share a line; dashes keep the one beneath in sight, and survive a printer without colour.
_DASHES = ("solid", "dash", "square_dot", "dash_dot", "long_dash", "round_dot", "dash", "square_dot")
_SMALL = {"name": FONT, "size": 9, "color": MUTED, "bold": False}
_LEVEL = _SMALL | {"rotation": 360}  # XlsxWriter's way to say 0, which stops a crowded axis tilting its labels
_MOST_KEYS_IN_A_ROW = 4


def add_chart(workbook: Any, plan: ChartPlan) -> Any:
    chart = workbook.add_chart(_TYPES[plan.kind])
    overlay = workbook.add_chart({"type": "line"}) if any(series.as_line for series in plan.series) else None
    for index, series in enumerate(plan.series):
        (overlay if overlay and series.as_line else chart).add_series(_series(plan, series, index))
    if overlay:
        chart.combine(overlay)
    chart.set_title(
        {"name": _literal(plan.title), "name_font": {"name": FONT, "size": 11, "color": NAVY, "bold": True}}
    )
    side = "right" if len(plan.series) > _MOST_KEYS_IN_A_ROW else "bottom"
    chart.set_legend({"position": side, "font": _SMALL} if len(plan.series) > 1 else {"none": True})
    chart.set_chartarea({"border": {"color": RULE}})
    set_categories, set_values = (chart.set_x_axis, chart.set_y_axis)[:: -1 if plan.kind == "tornado" else 1]
    set_categories(_category_axis(plan))
    set_values(
        {
            "name": "=" + reference(plan.unit_title) if plan.unit_title else None,
            "name_font": _SMALL,
            "num_font": _SMALL,
            "num_format": "0%" if plan.unit.percent else "General",
            "line": {"none": True},
            "major_tick_mark": "none",
            "major_gridlines": {"visible": True, "line": {"color": RULE, "width": 0.5}},
        }
    )
    return chart


def _series(plan: ChartPlan, series: ChartSeries, index: int) -> dict[str, Any]:
    overlaid = any(each.as_line for each in plan.series)
    colours = [colour for colour in SERIES_COLOURS if not (overlaid and colour == NAVY)]  # the line over them is navy
    colour = colours[index % len(colours)]
    options: dict[str, Any] = {
        "name": _literal(series.name),
        "values": _cells(series.values),
        "categories": _cells(series.categories),
    }
    if series.as_line:
        lines_before = sum(each.as_line for each in plan.series[:index])
        return options | {"line": {"color": NAVY, "width": 2, "dash_type": _DASHES[lines_before % len(_DASHES)]}}
    if plan.kind in ("lines", "scatter"):
        width = 3 if index == 1 else 1.75  # it shows on both sides of the first, whichever is drawn on top
        return options | {"line": {"color": colour, "width": width, "dash_type": _DASHES[index % len(_DASHES)]}}
    options |= {"fill": {"color": colour}, "border": {"none": True}, "gap": 50}
    if plan.kind in ("tornado", "histogram"):
        options |= {"overlap": 100, "gap": 40 if plan.kind == "tornado" else 8}
    if plan.kind in ("columns", "comparison") and len(plan.series) == 1:
        options |= {"invert_if_negative": True, "invert_if_negative_color": RED}
    return options


def _category_axis(plan: ChartPlan) -> dict[str, Any]:
    axis: dict[str, Any] = {
        "name": plan.category_title or None,
        "name_font": _SMALL,
        "num_font": _SMALL,
        "label_position": "low",
        "line": {"color": MUTED},
        "major_tick_mark": "none",
        "major_gridlines": {"visible": False},
    }
    if plan.kind in ("tornado", "histogram"):
        return axis | {"reverse": plan.kind == "tornado", "interval_unit": 1}
    if plan.kind == "scatter":
        return axis | {"num_format": "0%", "min": 0}
    if plan.kind == "comparison":
        return axis | {"interval_unit": 1}
    # Where a model has several periods a year, its columns are numbered even if its years have names.
    axis |= {"num_font": _LEVEL, "num_format": '[>=1900]"FY"General;General' if plan.in_financial_years else "General"}
    if plan.kind == "lines":
        return axis
    if plan.label_step:
        axis |= {"major_unit": plan.label_step, "major_unit_type": "days"}
    # Periods pass for days, since a date axis ends at its highest category, however many share it.
    return axis | {"date_axis": True}


def _literal(words: str) -> str:
    """XlsxWriter takes a name such as "Go!A1" for a reference, unless something unseen follows the mark."""
    return words.replace("!", "!\u200b")


def _cells(place: Place) -> list[Any]:
    return [place.sheet, *(coordinate - 1 for coordinate in place.area)]
