"""Units. A unit says how a figure is shown, and which values an input can sensibly take."""

import math
from typing import NamedTuple

from modelgen.language.dates import FIRST_SERIAL, LAST_SERIAL


class Limits(NamedTuple):
    at_least: float | None = None
    at_most: float | None = None
    above: float | None = None
    below: float | None = None

    @property
    def low(self) -> float:
        return next((limit for limit in (self.above, self.at_least) if limit is not None), -math.inf)

    @property
    def high(self) -> float:
        return next((limit for limit in (self.below, self.at_most) if limit is not None), math.inf)

    def admit(self, number: float) -> bool:
        return self.low <= number <= self.high and number not in (self.above, self.below)

    def over(self, usual: "Limits") -> "Limits":
        """These limits, and the usual ones at whichever end these leave open."""
        lower = self if self.low > -math.inf else usual
        upper = self if self.high < math.inf else usual
        return Limits(lower.at_least, upper.at_most, lower.above, upper.below)


class Unit(NamedTuple):
    """`label` may hold `{currency}`. `adds_up` gives a row a total; `grouped` puts lakhs and crores in its figures."""

    label: str
    decimals: int = 2
    percent: bool = False
    whole: bool = False
    grouped: bool = False
    adds_up: bool = False
    limits: Limits = Limits()

    @property
    def is_money(self) -> bool:
        return self.label == "{currency}"

    @property
    def is_date(self) -> bool:
        return self.label == "date"

    def shown(self, currency: str) -> str:
        return self.label.replace("{currency}", currency or "money")


MONEY = Unit("{currency}", 0, grouped=True, adds_up=True)
BALANCE = MONEY._replace(adds_up=False)
INSTALMENT = MONEY._replace(decimals=2)
PER_KWH = Unit("{currency}/kWh", 4)
KWH = Unit("kWh", 0, grouped=True, adds_up=True)
RATE = Unit("% a year", percent=True, limits=Limits(above=-1, at_most=10))
FRACTION = Unit("%", percent=True, limits=Limits(at_least=0, at_most=1))
YEAR = Unit("year", 0, whole=True, limits=Limits(at_least=0))
YEARS = Unit("years", 0, whole=True, limits=Limits(at_least=1))
DATE = Unit("date", 0, whole=True, limits=Limits(at_least=FIRST_SERIAL, at_most=LAST_SERIAL))
DURATION = Unit("years")
COUNT = Unit("number", 0, whole=True, limits=Limits(at_least=0))
FLAG = Unit("flag", 0, adds_up=True)
FACTOR = Unit("factor", 4)
RATIO = Unit("ratio")
NUMBER = Unit("number")
TEXT = Unit("text")
