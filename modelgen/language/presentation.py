"""How a model asks to be shown: its timeline, its charts, and how its scenarios are judged."""

from typing import Literal, NamedTuple


class Timeline(NamedTuple):
    """What a period is called, and the number of the first.

    A dated model names two of its rows: `ends`, each period's last day, and `financial_year`, such as 2028 for the year
    that ends in 2028. An undated one with several periods a year names that input in `per_year`, so that charts can
    draw scenarios of unlike periods against years.
    """

    label: str = "Year"
    first: Literal[0, 1] = 0
    down_the_page: bool = False
    ends: str | None = None
    financial_year: str | None = None
    per_year: str | None = None


class Chart(NamedTuple):
    """Rows of the base scenario by period; a name with "-" before it is drawn below the axis.

    `lines` are drawn over the columns. With `every_scenario`, the one row is drawn as a line for each scenario.
    A dated model's columns are by financial year, and its lines by date.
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
    """The result that ranks the scenarios. With `irr` and `cash_flow`, Summary also says where the IRR disagrees.

    `viewpoint` names the inputs that say how a choice is judged, and not what is chosen. Scenarios that differ only in
    those are no rivals.
    """

    measure: str
    best: Literal["highest", "lowest"] = "highest"
    irr: str | None = None
    cash_flow: str | None = None
    viewpoint: tuple[str, ...] = ("discount_rate", "reinvestment_rate")


class Statement(NamedTuple):
    """A small table of values on Summary, such as sources and uses. The names in `totals` are set in bold.

    A result that a statement holds is left out of the table of results.
    """

    title: str
    values: tuple[str, ...]
    totals: tuple[str, ...] = ()


class Report(NamedTuple):
    """A sheet that shows sections of the base scenario by year, with money in the reports' unit, such as crores.

    In a dated model it adds up the flows of each financial year, and takes other rows at the year's end.
    """

    sheet: str
    sections: tuple[str, ...]


AnyChart = Chart | RateChart | ResultChart
