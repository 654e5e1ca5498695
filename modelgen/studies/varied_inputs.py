"""An input that a study moves, and the values that people give for it."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from modelgen.cases.lists import require_own_scales
from modelgen.cases.numbers import Notation, read_number
from modelgen.cases.text import quoted
from modelgen.cases.values import beyond_limits, label_of, placed, read_figure
from modelgen.engine.operations import Array
from modelgen.errors import ModelgenError
from modelgen.language.figures import Grouping, figure
from modelgen.language.units import Limits, Unit

_OF_BASE = re.compile(r"(?:(.+%)\s*of\s+)?base", re.IGNORECASE)
_NEXT_TO_NOTHING = 1e-7


class VariedInput:
    """One number, or several that move in proportion. `base` is its value before the study moves it; NaN is none.

    `name` is what a command calls it, `label` what a sheet does, and `title` what a line in the terminal does.
    """

    name: str
    label: str
    unit: Unit
    limits: Limits
    base: float
    grouping: Grouping
    measured_by = ""
    """For several numbers, "total" or "average": what the value is of."""
    lengthens_timeline = False

    @property
    def title(self) -> str:
        return self.name

    @property
    def must_be_whole(self) -> bool:
        return self.unit.whole

    @property
    def usual_limits(self) -> Limits:
        """Those that a move by a share keeps within."""
        return self.limits

    def wipes_out(self, values: Array) -> Array:
        """Whether each value scales several numbers to nothing, or to next to nothing."""
        return np.asarray(bool(self.measured_by) & (np.abs(values) < _NEXT_TO_NOTHING * abs(self.base)))

    def read(self, raw: object, place: str, *, as_size: bool = False) -> float:
        """A value such as 3.5, "base" or "90% of base". A size, such as a deviation, is not held to the limits."""
        unit, bounds = (self.unit._replace(whole=False), Limits(at_least=0)) if as_size else (self.unit, self.limits)
        relative = _OF_BASE.fullmatch(raw.strip()) if isinstance(raw, str) else None
        if relative is None:
            return self._read_figure(raw, unit, bounds, place)
        if math.isnan(self.base):
            raise ModelgenError(f"{place} is {quoted(str(raw))}, but the case leaves {self.name} empty. Give a number.")
        with placed(place):
            value = self.base * (read_number(relative[1]).value if relative[1] else 1)
        value = abs(value) if as_size else float(round(value)) if unit.whole else value
        if problem := beyond_limits(value, unit, bounds):
            raise ModelgenError(f"{place}, {quoted(str(raw))}, {problem}")
        return value

    def read_all(self, values: Sequence[object], place: str) -> list[float]:
        """Refuses "700" beside "900 Cr", where the one scale may be meant for both."""
        numbers = [self.read(value, place) for value in values]
        with placed(place):
            stated = [value for value in values if not _OF_BASE.fullmatch(str(value).strip())]
            require_own_scales(stated, label_of(self.unit), Notation())
        return numbers

    def shown(self, value: float) -> str:
        """With enough digits to type it back in."""
        return shown_closely(value, self.unit, self.grouping)

    def brief(self, value: float) -> str:
        """For a table."""
        return self.shown(value)

    def unit_for(self, values: Iterable[float]) -> Unit:
        """With the decimals that a sheet needs to show these values to four figures."""
        decimals = (_decimals(abs(value) * (100 if self.unit.percent else 1), 4) for value in values if value)
        return self.unit._replace(decimals=max([self.unit.decimals, *decimals]))

    def _read_figure(self, raw: object, unit: Unit, bounds: Limits, place: str) -> float:
        if isinstance(raw, str) and raw.strip().endswith("%") and not unit.percent:
            raise ModelgenError(f'{place} is {quoted(raw)}. For a share of the case\'s value, add "of base" to it.')
        return float(read_figure(raw, unit, bounds, place))


def shown_closely(value: float, unit: Unit, grouping: Grouping, digits: int = 7) -> str:
    """To so many significant digits, and never to fewer decimals than the unit has."""
    size = abs(value) * (100 if unit.percent else 1)
    if not math.isfinite(value) or not size:
        return figure(value, unit, grouping)
    if not 1e-6 <= size < 1e15:
        return f"{'−' if value < 0 else ''}{size:.3g}{'%' * unit.percent}"
    return figure(value, unit, grouping, max(_decimals(size, digits), unit.decimals))


def _decimals(size: float, digits: int) -> int:
    return len(f"{size:.{max(0, digits - 1 - math.floor(math.log10(size)))}f}".partition(".")[2].rstrip("0"))
