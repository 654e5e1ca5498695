"""How cells look, and the number formats that show their figures."""

from bisect import bisect_right
from functools import cache
from typing import Any

from modelgen.language.figures import Grouping
from modelgen.language.units import Unit

NAVY, TEAL, AMBER, RED, GREEN = "#17324D", "#1B7F8C", "#D9952B", "#B3261E", "#1E6B41"
MUTED, RULE, MIST, CARD = "#5F6B76", "#D5DCE3", "#E8EEF4", "#F3F6F9"
INPUT_BLUE, INPUT_TINT = "#0000FF", "#FFF8DC"
SERIES_COLOURS = (TEAL, AMBER, NAVY, "#B5533C", "#7A9E48", "#7E63A8", "#8A97A3", "#C76B98")
FONT = "Calibri"

_RULED = {"bottom": 1, "bottom_color": RULE}
_TOTAL = {"bold": True, "top": 1, "top_color": MUTED}
_HEAD = {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY}
_BOXED = {"border": 1, "border_color": RULE, "align": "right"}
_CARD = {"bg_color": CARD, "align": "center", "left": 5, "right": 5, "left_color": "#FFFFFF", "right_color": "#FFFFFF"}

LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": NAVY},
    "banner": {**_HEAD, "font_size": 18, "indent": 1, "text_wrap": True},
    "banner note": {"font_color": "#D5E2EE", "bg_color": NAVY, "indent": 1, "text_wrap": True},
    "verdict": {"bold": True, "font_size": 12, "font_color": NAVY, "bg_color": MIST, "text_wrap": True, "indent": 1},
    "card label": {**_CARD, "font_color": MUTED, "valign": "bottom", "shrink": True},
    "card figure": {**_CARD, "bold": True, "font_size": 18, "font_color": NAVY, "shrink": True},
    "card unit": {**_CARD, "font_color": MUTED, "font_size": 9, "valign": "top"},
    "status": {"bold": True, "font_color": GREEN},
    "banner status": {**_HEAD, "font_color": "#9BE3B5", "align": "right", "indent": 1},
    "banner warning": {**_HEAD, "bold": False, "font_color": "#D5E2EE", "align": "right", "indent": 1},
    "head": {**_HEAD, "indent": 1},
    "head right": {**_HEAD, "align": "right", "text_wrap": True, "num_format": "General_);-General_);0_);@_)"},
    "head centre": {**_HEAD, "align": "center", "text_wrap": True},
    "head period": {**_HEAD, "align": "right"},
    "period": {"align": "right", "font_color": MUTED},
    "subhead": {"font_color": MUTED, "bg_color": MIST, "font_size": 9, "indent": 1},
    "subhead right": {"font_color": MUTED, "bg_color": MIST, "font_size": 9, "align": "right"},
    "section": {
        "bold": True,
        "font_color": TEAL,
        "font_size": 11,
        "bottom": 2,
        "bottom_color": TEAL,
        "valign": "bottom",
    },
    "label": {"indent": 1},
    "entry": {"indent": 1, "align": "left", "font_color": MUTED},
    "unit": {"font_color": MUTED, "font_size": 9, "indent": 1},
    "note": {"font_color": MUTED, "font_size": 9, "indent": 1},
    "long note": {"font_color": MUTED, "font_size": 9, "indent": 1, "text_wrap": True},
    "hyperlink": {"font_color": TEAL, "font_size": 9, "indent": 1, "underline": 1},
    "entries": {"align": "right", "bg_color": CARD},
    "notes": {"align": "left", "indent": 1, "text_wrap": True, "valign": "top"},
    "sentence": {"font_color": MUTED, "align": "left", "indent": 2, "text_wrap": True, "valign": "top"},
    "figure": {"align": "right"},
    "total": {"align": "right", "bg_color": CARD},
    "result": {"align": "right", "bg_color": CARD, "bold": True},
    "count": {**_TOTAL, "align": "center"},
    "strong label": {**_TOTAL, "indent": 1},
    "strong unit": {**_TOTAL, "bold": False, "font_color": MUTED, "font_size": 9, "indent": 1},
    "strong short unit": {**_TOTAL, "bold": False, "font_color": MUTED, "font_size": 9, "shrink": True},
    "ruled short unit": {**_RULED, "font_color": MUTED, "font_size": 9, "shrink": True},
    "strong figure": {**_TOTAL, "align": "right"},
    "strong total": {**_TOTAL, "align": "right", "bg_color": CARD},
    "ruled label": {**_RULED, "indent": 1},
    "ruled unit": {**_RULED, "font_color": MUTED, "font_size": 9, "indent": 1},
    "ruled note": {**_RULED, "font_color": MUTED, "font_size": 9, "indent": 1, "text_wrap": True},
    "ruled figure": {**_RULED, "align": "right"},
    "ruled amount": {**_RULED, "align": "right"},
    "prose": {**_RULED, "text_wrap": True, "indent": 1, "align": "left"},
    "decision": {**_RULED, "text_wrap": True, "indent": 1, "bold": True, "font_color": NAVY, "bg_color": CARD},
    "constant": {"align": "right", "font_color": INPUT_BLUE},
    "roots": {"align": "right", "font_color": MUTED, "shrink": True},
    "valid": {"align": "center", "font_color": GREEN, "font_size": 9},
    "input": {**_BOXED, "font_color": INPUT_BLUE, "bg_color": INPUT_TINT},
    "choice": {**_BOXED, "font_color": INPUT_BLUE, "bg_color": INPUT_TINT, "num_format": "@"},
    "link": _BOXED,
    "check": {**_RULED, "align": "center", "font_color": GREEN, "bold": True},
    "unused": {"font_color": "#A9B2BB", "bg_color": "#F0F0F0", "align": "right"},
    "record": {"num_format": ";;;"},
}
HIGHLIGHTS: dict[str, dict[str, Any]] = {
    "unused": {"font_color": "#A9B2BB", "bg_color": "#F0F0F0"},
    "failed": {"font_color": "#FFFFFF", "bg_color": RED, "bold": True},
    "unusual": {"font_color": "#5C3D00", "bg_color": "#FFD77A", "bold": True},
    "typed over": {"font_color": INPUT_BLUE, "bg_color": INPUT_TINT},
}

# A dash would hide that these hold 0.
ZERO_SHOWN = ("ruled amount", "input", "link", "head period", "period", "count", "card figure", "constant")
# Below this a figure is what floating point left of a zero.
DUST = 1e-4
_INDIAN_STEPS = tuple(10.0**power for power in range(5, 18, 2))


@cache
def size_bounds(decimals: int, grouping: Grouping) -> tuple[float, ...]:
    """The sizes at which a figure needs the next number format.

    A format holds only two conditions, too few for lakhs and crores with both signs. So a cell gets the format that
    suits its saved value, and conditional formats take over when the value changes size.
    """
    half_a_digit = 0.5 / 10**decimals
    return (DUST, *(step - half_a_digit for step in _INDIAN_STEPS if grouping == "indian"))


def size_class(unit: Unit, grouping: Grouping, figure: object) -> int:
    """0 for dust, 1 for an ordinary figure, and one more for each of India's further commas."""
    if not unit.grouped or not isinstance(figure, float):
        return 1
    return max(1, bisect_right(size_bounds(unit.decimals, grouping), abs(figure)))


def cell_format(look: str, unit: Unit, size: int) -> str:
    if unit.label == "switch":  # LibreOffice would show 1 or 0
        return '"TRUE";"TRUE";"FALSE"'
    if unit.is_date:
        return 'd mmm yyyy_);;"–"_);@_)'
    if unit.label == "financial year":
        return '"FY"0_);;"–"_);@_)'
    if look == "entries":
        return '[=0]"–"_);[=1]0" entry"_);0" entries"_)'
    if look == "entry":  # the key of a list's entry, whose unit is named for what the list counts
        counts = unit.label.replace('"', "")
        return f'"{counts} "' * bool(counts) + ("0" if unit.whole else "General")
    return number_format(unit, size, zero_as_dash=look not in ZERO_SHOWN)


def number_format(unit: Unit, size: int = 1, *, zero_as_dash: bool = True) -> str:
    decimals = "." + "0" * unit.decimals if unit.decimals else ""
    digits = "0" if unit.percent or unit.whole else "#,##0" if size <= 1 else "##\\," * size + "##0"
    shown = digits + decimals + "%" * unit.percent
    zero = '"–"' if zero_as_dash else shown
    return f"{shown}_);({shown});{zero}_);@_)" if size else f"{zero}_);{zero}_);{zero}_);@_)"


def figure_width(digits: int) -> float:
    """Room for a figure ten times the largest, in bold, with its commas and brackets."""
    return max(12.0, round(digits + 1 + digits // 2 * 0.45 + 2 + (3 if digits <= 5 else 0), 1))


def text_width(words: str) -> float:
    beyond_ascii = len(words) - len(words.encode("ascii", "ignore"))
    return (len(words) + 0.3 * beyond_ascii) * 0.95 + 3


def pixels(width: float) -> int:
    return int(width * 7 + 0.5) + 5


def lines_for(characters: int, width: float, size: float = 10) -> float:
    """A column's width counts digits at 11 points, and the letters of a sentence are a tenth narrower than those."""
    return -(-characters // max(width * 11 / size * 1.1 - 4, 10))


def height_for(characters: int, width: float, size: float = 10) -> float:
    """Excel doesn't fit a row to a merged cell's text, so its height is worked out here."""
    return height_for_lines(lines_for(characters, width, size), size)


def height_for_lines(lines: float, size: float = 10) -> float:
    return min(409.0, lines * size * 1.3 + 7)
