"""One workbook, and all that has been worked out about it. Each part is made on first use."""

from functools import cached_property

from modelgen.anatomy.checks import OwnCheck, find_checks
from modelgen.anatomy.labelled import LabelledCells
from modelgen.anatomy.results import find_results
from modelgen.anatomy.roles import Roles
from modelgen.anatomy.shapes import rectangles
from modelgen.anatomy.strips import Strips
from modelgen.reader import Key, Node, Value, quote_sheet
from modelgen.reader.number_formats import is_date_format
from modelgen.reader.recalc import Formula

_AREAS_NAMED = 3
_LONGEST_QUOTE = 160


class Anatomy(LabelledCells):
    """A cell is a Key: (sheet, row, column). Without `engines`, nothing is recalculated."""

    @cached_property
    def strips(self) -> Strips:
        return Strips(self)

    @cached_property
    def results(self) -> list[Key]:
        """What the workbook is for: NPV, IRR and their kin first, then its final totals."""
        return find_results(self)

    @cached_property
    def checks(self) -> list[OwnCheck]:
        """The checks that the workbook makes of itself."""
        return find_checks(self)

    @cached_property
    def roles(self) -> Roles:
        return Roles(self, self.strips, lambda: self.checks)

    # Words

    def describe(self, cells: Key | list[Key]) -> str:
        """Such as "Model!K12 (Variable costs, year 8)". Several cells must share a sheet."""
        keys = sorted(cells) if isinstance(cells, list) else [cells]
        first, last = keys[0], keys[-1]
        if len(keys) == 1:
            caption = self.labels.caption(first, period_last=True)
        else:
            down = first[1] != last[1] and len({key[2] for key in keys}) == 1
            caption = shorten((down and self.labels.heading(first)) or self.labels.row_label(first), 60)
        return f"{self.address(keys)} ({caption})" if caption else self.address(keys)

    def address(self, cells: list[Key]) -> str:
        """Such as "Model!K12:N12, K14 and 6 more". The cells must share a sheet."""
        sheet = cells[0][0]
        areas = rectangles(sheet, sorted(key[1:] for key in cells))
        place = f"{quote_sheet(sheet)}!{', '.join(area.address for area in areas[:_AREAS_NAMED])}"
        rest = sum(area.height * area.width for area in areas[_AREAS_NAMED:])
        return f"{place} and {rest:,} more" if rest else place

    def show(self, value: Value, like: Key | None = None) -> str:
        """A value for a message; as a percentage or a date if the cell `like` is formatted so."""
        if isinstance(value, bool):
            return str(value).upper()
        if isinstance(value, float):
            code = self.labels.number_format(like) if like else ""
            if is_date_format(code) and value > 10_000:
                return self.labels.date(value)
            return show_number(value * 100, 4) + "%" if "%" in code else show_number(value)
        return "nothing" if value is None else f'"{shorten(value, 60)}"' if isinstance(value, str) else str(value)

    def content(self, key: Key) -> str:
        """What the cell holds, for a message: its formula with "=", or its value."""
        formula = self.formula(key)
        return quote(formula) if formula else self.show(self.value(key), key)


def show_number(number: float, digits: int = 6) -> str:
    if abs(number) >= 1e15:
        return f"{number:.{digits}g}"
    if abs(number) >= 10 ** (digits - 1) or number.is_integer():
        return f"{number + 0:.0f}" if 1900 <= number <= 2200 else f"{round(number):,}"
    return f"{number:,.{digits}g}"


def quote(formula: str | Formula | Node) -> str:
    """A formula for a message, with its "="."""
    return "=" + shorten((formula.text if isinstance(formula, Formula) else str(formula)).replace("_xlfn.", ""))


def shorten(text: str, length: int = _LONGEST_QUOTE) -> str:
    text = " ".join(text.split())
    return text if len(text) <= length else text[: length - 1] + "…"
