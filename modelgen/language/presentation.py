"""How a model asks to be shown: its timeline, its charts, and how its scenarios are judged."""

from typing import Literal, NamedTuple


class Timeline(NamedTuple):
    label: str = "Year"
    first: Literal[0, 1] = 0
    down_the_page: bool = False


class Chart(NamedTuple):
    """Rows of the base scenario by period; a name with "-" before it is drawn below the axis.

    `lines` are drawn over the columns. With `every_scenario`, the one row is drawn as a line for each scenario.
    """

    title: str
    rows: tuple[str, ...]
    kind: Literal["columns", "stacked", "area", "lines"] = "columns"
    lines: tuple[str, ...] = ()
    every_scenario: bool = False


class RateChart(NamedTuple):
    """The present value of a row against the discount rate, with a line for each scenario."""

    title: str
    row: str
    rate: str = "discount_rate"


class ResultChart(NamedTuple):
    """Results of one unit as bars, side by side for each scenario."""

    title: str
    results: tuple[str, ...]


class Decision(NamedTuple):
    """The result that ranks the scenarios. With `irr` and `cash_flow`, Summary also says where the IRR disagrees."""

    measure: str
    best: Literal["highest", "lowest"] = "highest"
    irr: str | None = None
    cash_flow: str | None = None


class Statement(NamedTuple):
    """A small table of values on Summary, such as sources and uses. The names in `totals` are set in bold."""

    title: str
    values: tuple[str, ...]
    totals: tuple[str, ...] = ()


AnyChart = Chart | RateChart | ResultChart
