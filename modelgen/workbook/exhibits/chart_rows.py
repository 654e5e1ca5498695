"""The rows behind one chart. They keep its axis to the periods in use, and follow the inputs.

A chart's range is fixed, so a period that is not to be seen is drawn on top of the nearest one that is: a column with
no height, or a point of a line that stays where it was. The axis then ends there, with no error value in any cell.
"""

from collections.abc import Sequence

from modelgen.language import (
    COUNT,
    FRACTION,
    NEGLIGIBLE,
    NOT_AVAILABLE,
    NUMBER,
    Expr,
    Operand,
    Unit,
    at,
    exists,
    highest,
    lowest,
    maximum,
    minimum,
    previous,
    when,
)
from modelgen.language.expressions import PERIOD, Call, Ref
from modelgen.language.units import TEXT
from modelgen.workbook.exhibits.members import Members
from modelgen.workbook.exhibits.money import declare_scale
from modelgen.workbook.shape import Shape

SCALED = NUMBER._replace(label="scaled")
Window = tuple[Expr, Expr]
"""The first and last period drawn."""


class ChartRows:
    """`figures` are all the rows that the chart will draw, whose size sets its unit."""

    def __init__(self, members: Members, shape: Shape, title: str, unit: Unit, figures: Sequence[Expr]) -> None:
        members.section = title
        self.members, self.unit = members, unit._replace(adds_up=False)
        self.unit_title: str | None = None
        self._sizes, self._divisor = [Call("size", row) for row in figures], None
        if unit.grouped:
            scale = declare_scale(members, shape, self._sizes)
            self.unit_title = members.value("Unit", TEXT, scale.unit_text(unit, shape.currency)).name
            self.unit, self._divisor = SCALED, scale.divisor

    def scaled(self, figures: Expr) -> Expr:
        return figures if self._divisor is None else figures / self._divisor

    def is_visible(self, figures: Sequence[Expr]) -> Expr:
        """Whether any of these has a height in a period. What rounding leaves of a repaid loan has none."""
        note = "As a share of the chart's largest figure"
        share = self.members.constant("_least_drawn", "Smallest figure that a chart draws", FRACTION, 1e-4, note)
        least: Expr = share * Call("max", *self._sizes)
        threshold = self.members.value(
            "Smallest figure drawn", NUMBER, least if self._divisor is None else maximum(least, NEGLIGIBLE)
        )
        sizes = [abs(row) for row in figures]
        return (Call("max", *sizes) if len(sizes) > 1 else sizes[0]) > threshold

    def window(self, seen: Expr) -> Window:
        """From the first period in which `seen` holds to the last; the first alone if there is none."""
        members = self.members
        periods = members.row("Periods with something to draw", COUNT, when(seen, PERIOD, NOT_AVAILABLE))
        first, last = (when(exists(end(periods)), end(periods), members.timeline.first) for end in (lowest, highest))
        return members.value("First period drawn", COUNT, first), members.value("Last period drawn", COUNT, last)

    def categories(self, label: str, unit: Unit, window: Window, offset: Expr | None) -> Ref:
        period = minimum(maximum(PERIOD, window[0]), window[1])
        return self.members.row(label, unit, period if offset is None else period + offset)

    def line(self, label: str, unit: Unit, figures: Expr, seen: Operand, start: tuple[Expr, Expr] | None) -> Ref:
        """`start` is the period and the figure of its first point, for a line that may begin late."""
        members = self.members
        opening = members.value(f"{label}: first point", unit, start[1]) if start else None
        held = previous(members.next)
        if start and opening is not None:
            held = when(PERIOD <= start[0], opening, held)  # noqa: SIM300
        return members.row(label, unit, when(seen, figures, held))

    def late_line(self, label: str, figures: Expr, seen: Expr, first: Expr) -> Ref:
        return self.line(label, self.unit, self.scaled(figures), seen, (first, self.scaled(at(figures, first))))
