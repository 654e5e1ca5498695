"""What a model is given: inputs, which a case sets, and constants, which it can't."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, TypeAlias

from modelgen.errors import ModelError
from modelgen.language.dates import serial
from modelgen.language.declarations import Declaration, Kind
from modelgen.language.units import DATE, TEXT, Limits, Unit

InputValue: TypeAlias = float | bool | str | tuple[float, ...] | None


class Input(Declaration):
    """A number that the case gives.

    Give a `default` only where it means "off" or is a stated convention. An `optional` input may stay empty, which
    `exists()` tells. `needed_with` names the inputs that, once moved from their defaults, make this one compulsory.
    `typical` is the range from which a stress test draws it when the case leaves it at 0. A value outside
    `plausible`, either end of which may be None, is taken with a warning.
    """

    def __init__(
        self,
        label: str,
        unit: Unit,
        *,
        section: str = "",
        note: str = "",
        default: InputValue = None,
        optional: bool = False,
        needed_with: Sequence[str] = (),
        at_least: float | None = None,
        at_most: float | None = None,
        above: float | None = None,
        below: float | None = None,
        typical: tuple[float, float] | None = None,
        plausible: tuple[float | None, float | None] | None = None,
    ) -> None:
        super().__init__(Kind.INPUT, label, unit, section, note)
        self.default, self.optional, self.needed_with, self.typical = default, optional, tuple(needed_with), typical
        self.limits = Limits(at_least, at_most, above, below).over(unit.limits)
        self.plausible = plausible

    @property
    def required(self) -> bool:
        return self.default is None and not self.optional


class Switch(Input):
    """TRUE or FALSE."""

    def __init__(self, label: str, *, default: bool = False, **details: Any) -> None:
        super().__init__(label, TEXT._replace(label="switch"), default=default, **details)


class Choice(Input):
    """One of a few words, as a drop-down list."""

    def __init__(self, label: str, options: Sequence[str], **details: Any) -> None:
        super().__init__(label, TEXT._replace(label="choice"), **details)
        self.options = tuple(options)


class Yearly(Input):
    """A list with an entry for each year. Used as it is, it is a row that starts with the timeline.

    A list that counts something else, such as operating years from 1, says so in `counts` and `first`, and is read
    with `at()`, `total()` or `sum_between()`. With `entries`, it has that many cells at most, however long the
    timeline. With `shares`, its entries must add up to 100%.
    """

    def __init__(
        self,
        label: str,
        unit: Unit,
        *,
        counts: str = "",
        first: int | None = None,
        entries: int | None = None,
        shares: bool = False,
        **details: Any,
    ) -> None:
        super().__init__(label, unit, **details)
        self.counts, self.first, self.entries, self.shares = counts, first, entries, shares

    @property
    def counts_years(self) -> bool:
        """False for a list by month, quarter or period, whose length says nothing of the years to draw."""
        return self.entries is None and not self.counts.casefold().endswith(("month", "quarter", "period"))


class Date(Input):
    """A day of the calendar. In rules it is a spreadsheet's serial number, so one date less another gives days."""

    def __init__(self, label: str, *, first_of_month: bool = False, **details: Any) -> None:
        if isinstance(details.get("default"), date):
            details["default"] = serial(details["default"])
        super().__init__(label, DATE, **details)
        self.first_of_month = first_of_month


class Constant(Declaration):
    """A fixed figure, shown on Inputs so that no formula buries it."""

    def __init__(self, label: str, unit: Unit, value: float | str, *, note: str = "") -> None:
        super().__init__(Kind.CONSTANT, label, unit, "Constants", note)
        self.value = value


class Table(Declaration):
    """Fixed figures by a rising key, read with `at()` or `band()`. A plain list has the keys 1, 2, 3 and so on."""

    def __init__(
        self,
        label: str,
        unit: Unit,
        entries: Mapping[float, float] | Sequence[float],
        *,
        counts: str = "",
        note: str = "",
    ) -> None:
        super().__init__(Kind.CONSTANT, label, unit, "Constants", note)
        if not entries:
            raise ModelError(f'The table "{label}" is empty. Give it at least one entry.')
        pairs = sorted(entries.items()) if isinstance(entries, Mapping) else list(enumerate(entries, 1))
        self.keys, self.values = tuple(key for key, _ in pairs), tuple(entry for _, entry in pairs)
        self.counts = counts
