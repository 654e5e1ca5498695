"""What a case says about the look of its workbook."""

from typing import NamedTuple

from modelgen.cases.case import Case
from modelgen.errors import ModelgenError
from modelgen.language.units import COUNT, Unit

CALENDAR_YEAR, FINANCIAL_YEAR = (COUNT._replace(label=label) for label in ("calendar year", "financial year"))


class Display(NamedTuple):
    """`first_given_by` tells which scenarios override an input alike, without holding the figure.

    It has an entry for each override of each scenario: the number of the first scenario that gives that same value.
    """

    money_unit: str = ""
    start_year: str = ""
    rivals: tuple[str, ...] | None = None
    first_given_by: tuple[tuple[int, ...], ...] = ()

    @property
    def first_year(self) -> int | None:
        """The year in which the first period ends, if the case names it."""
        return int(self.start_year.removeprefix("FY")) if self.start_year else None

    @property
    def year_unit(self) -> Unit:
        return FINANCIAL_YEAR if self.start_year.startswith("FY") else CALENDAR_YEAR


def display_of(case: Case) -> Display:
    spec, overrides = case.spec, [{}, *case.scenarios.values()]
    timeline = spec.timeline
    if case.start_year and (timeline.ends or not (timeline.per_year or timeline.label.casefold() == "year")):
        has = "has its own dates" if timeline.ends else f"counts each {timeline.label.lower()}"
        raise ModelgenError(f"{case.place}: start_year names a timeline of years, but this model {has}. Leave it out.")

    def first_to_give(name: str, value: object) -> int:
        return next(number for number, given in enumerate(overrides) if name in given and given[name] == value)

    first_given_by = tuple(
        tuple(first_to_give(name, given[name]) for name in spec.inputs if name in given) for given in overrides
    )
    return Display(case.money_unit, case.start_year, case.rivals, first_given_by)
