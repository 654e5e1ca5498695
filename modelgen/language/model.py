"""The classes that models and their shared blocks derive from."""

from collections.abc import Mapping
from types import MappingProxyType

from modelgen.language.declarations import Declaration, check, row, value
from modelgen.language.expressions import PERIOD, Expr, Operand
from modelgen.language.functions import flag, highest
from modelgen.language.inputs import Constant
from modelgen.language.presentation import AnyChart, Decision, Report, Statement, Timeline
from modelgen.language.units import BALANCE, COUNT, FLAG, NUMBER, TEXT, YEAR


class Block:
    """Inputs, rows and results that several models share. They follow the model's own on each sheet."""

    timeline: Timeline = Timeline()
    sections: tuple[str, ...] = ()
    sheets: Mapping[str, tuple[str, ...]] = MappingProxyType({})
    headline: tuple[str, ...] = ()
    statements: tuple[Statement, ...] = ()
    charts: tuple[AnyChart, ...] = ()
    decision: Decision | None = None
    reports: tuple[Report, ...] = ()
    input_sections: tuple[str, ...] = ()
    conventions: tuple[str, ...] = ()
    last_year: Declaration

    @property
    def year(self) -> Expr:
        """The number of each period."""
        return PERIOD

    period = year


class Model(Block):
    """A financial model. Its docstring and `conventions` go on the workbook's About sheet.

    A model says when it ends by declaring `last_year`. After that year every row is 0, whatever its rule.
    """

    _scenario = Constant("Scenario", TEXT, "base")
    _currency = Constant("Currency sign in sentences", TEXT, "")
    _large = Constant("Large unit in sentences", BALANCE, 1e6, note="Sentences and charts count money in these units")
    _large_word = Constant("Name of the large unit", TEXT, "million")
    _larger = Constant("Larger unit in sentences", BALANCE, 1e9)
    _larger_word = Constant("Name of the larger unit", TEXT, "billion")
    _negligible = Constant(
        "Negligible amount", NUMBER._replace(decimals=3), 0.005, note="Less than this counts as zero"
    )

    def last_period(self) -> Operand:
        """A model with several periods a year overrides this and `periods_drawn_a_year`."""
        return self.last_year

    def periods_drawn_a_year(self) -> Operand:
        return 1

    def periods_drawn(self, horizon: Expr) -> Operand:
        """The last period that a workbook draws, for room up to the year `horizon`. It may read inputs alone."""
        return horizon * self.periods_drawn_a_year()

    @value("Last year", YEAR, section="Timing")
    def last_year(self) -> Operand:
        raise NotImplementedError

    @row("In use", FLAG)
    def _in_use(self) -> Operand:
        return flag(self.period <= self.last_period())

    @value("Last period", COUNT)
    def _last_period(self) -> Operand:
        return self.last_period()

    @value("Periods drawn a year", COUNT)
    def _periods_drawn_a_year(self) -> Operand:
        return self.periods_drawn_a_year()

    @check("The timeline is long enough for the inputs", "Build the workbook again with a larger horizon.")
    def _has_room(self) -> Operand:
        return self.last_period() <= highest(self.period)


class Exhibit(Model):
    """Workings that draw on the scenarios, for charts and comparisons. Every period drawn is in use."""

    last_year = Constant("Last year", YEAR, 0)

    @row("In use", FLAG)
    def _in_use(self) -> Operand:
        return 1
