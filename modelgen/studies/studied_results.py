"""A result that a study watches, and how its figures are shown."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from modelgen.cases.values import read_figure
from modelgen.language.figures import LARGE_UNITS, MONEY_UNITS, Grouping, figure
from modelgen.language.units import NUMBER, Limits, Unit
from modelgen.studies.varied_inputs import shown_closely

_MOST_DECIMALS = 6


class Scale(NamedTuple):
    """Figures are shown divided by `size`, in `unit`. `name` is such as "₹ crore"."""

    size: float
    unit: Unit
    name: str
    grouping: Grouping

    def of(self, value: float | None) -> float | None:
        return None if value is None else value / self.size

    def shown(self, value: float | None) -> str:
        return figure(self.of(value), self.unit, self.grouping)


@dataclass(frozen=True)
class StudiedResult:
    """`name` is its key among the outcomes. `money_unit` is the scale that the case asks for, if any."""

    name: str
    label: str
    unit: Unit
    grouping: Grouping = "western"
    currency: str = ""
    money_unit: str = ""

    @property
    def is_cover_ratio(self) -> bool:
        return not {"dscr", "llcr", "plcr"}.isdisjoint(self.name.split("_"))

    def read(self, raw: object, place: str) -> float:
        return float(read_figure(raw, self.unit, Limits(), place))

    def shown(self, value: float, digits: int = 7) -> str:
        return shown_closely(value, self.unit, self.grouping, digits)

    def scale(self, *figures: float | None) -> Scale:
        """The one that suits these figures, and that tells the lowest from the highest."""
        present = [one for one in figures if one is not None and math.isfinite(one)] or [0]
        size, word = self._large_unit(max(map(abs, present)))
        unit = self.unit._replace(whole=False) if size == 1 else NUMBER._replace(grouped=True)
        if not math.isclose(min(present), max(present)):
            spread = (max(present) - min(present)) / size * (100 if unit.percent else 1)
            needed = min(_MOST_DECIMALS, 1 - math.floor(math.log10(spread)))
            unit = unit._replace(decimals=max(unit.decimals, needed, int(self.unit.whole)))
        return Scale(size, unit, self._scale_name(word), self.grouping)

    def caption(self, scale: Scale) -> str:
        goes_without_saying = self.unit.percent or scale.name in ("", "ratio", "factor", "number", *self.label.split())
        return self.label if goes_without_saying else f"{self.label} ({scale.name})"

    def _large_unit(self, largest: float) -> tuple[float, str]:
        if self.money_unit and self.unit.is_money:
            return MONEY_UNITS[self.money_unit], self.money_unit.replace("whole", "")
        large = LARGE_UNITS[self.grouping] if self.unit.grouped else ()
        return next(((size, word) for size, word in reversed(large) if largest >= size), (1, ""))

    def _scale_name(self, word: str) -> str:
        return f"{self.unit.shown(self.currency)} {word}".strip()
