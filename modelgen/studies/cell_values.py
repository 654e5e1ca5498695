"""A workbook's cells as a study's inputs and results, and the values that people type for them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from numbers import Real

from modelgen.anatomy.anatomy import Anatomy, shorten
from modelgen.anatomy.inputs import is_typed, kind_of
from modelgen.anatomy.lookup import area_address
from modelgen.cases.dates import read_date
from modelgen.cases.numbers import Notation, read_switch
from modelgen.cases.text import quoted
from modelgen.cases.values import beyond_limits, figure_in_notation, placed
from modelgen.errors import ModelgenError
from modelgen.language.figures import Grouping
from modelgen.language.units import Limits, Unit
from modelgen.reader import Area, Key, Value, full_address
from modelgen.reader.number_formats import is_date_format
from modelgen.studies.studied_results import Scale, StudiedResult
from modelgen.studies.varied_inputs import VariedInput, shown_closely

_RUPEES = re.compile(r"₹|\b(rs|inr|lakhs?|lacs|crores?|cr)\b", re.IGNORECASE)
_POINTS = "% points"
"""The unit of a cell that holds 75 for 75%."""
_DAY_ZERO, _DAYS_TO_1904 = date(1899, 12, 30), 1462
_LONGEST_LABEL, _EARLIEST_SERIAL = 60, 10_000
_AS_TYPED = Notation()
# "15" in a cell that shows 12% is a slip, and "1.1" in one that shows 100% is not.
_TIMES_TOO_LARGE_FOR_A_SHARE = 5
# "500 Cr" in a cell that holds 450 was meant as 500: the sheet counts in crores already.
_TIMES_TOO_LARGE_FOR_A_SCALE = 500


class CellInput(VariedInput):
    """A cell, or the typed numbers of a range. Those move in proportion, and their value is their average."""

    def __init__(self, anatomy: Anatomy, name: str, area: Area, values: dict[Key, float]) -> None:
        first = next(iter(values))
        self.name, self.area, self._values = name, area, values
        self.notation = _AS_TYPED
        self.base, self.grouping = math.fsum(values.values()) / len(values), grouping_of(anatomy, first)
        self.measured_by = "" if area.is_cell else "average"
        self.label = cell_label(anatomy, first) if area.is_cell else _series_label(anatomy, area, first)
        is_whole = area.is_cell and kind_of(anatomy, first) != "amount" and self.base.is_integer()
        self.unit, self.limits = unit_of(anatomy, first)._replace(whole=is_whole, decimals=0), Limits()

    @property
    def title(self) -> str:
        return self.label

    @property
    def must_be_whole(self) -> bool:
        """That a cell counts something is only our guess, which is no reason to withhold a solution."""
        return False

    @property
    def usual_limits(self) -> Limits:
        """A share that is short of 100%, such as an availability, stays so. A count stays above 0."""
        whole = 100 if self.unit.label == _POINTS else 1 if self.unit.percent else 0
        if whole and all(0 <= value < whole for value in self._values.values()):
            return Limits(at_most=whole * self.base / (max(self._values.values()) or 1))
        return Limits(at_least=1) if self.unit.whole and self.base >= 1 else Limits()

    def edits(self, value: float) -> dict[Key, float]:
        if self.area.is_cell:
            return dict.fromkeys(self._values, value)
        return {key: own * (value / self.base) for key, own in self._values.items()}

    def _read_figure(self, raw: object, unit: Unit, bounds: Limits, place: str) -> float:
        number = read_cell_number(raw, self.unit, self.base, place, self.notation)
        if problem := beyond_limits(number, unit._replace(whole=False), bounds):
            raise ModelgenError(f"{place} {problem}")
        return number


@dataclass(frozen=True, kw_only=True)
class CellResult(StudiedResult):
    key: Key
    saved: float

    def read(self, raw: object, place: str) -> float:
        return read_cell_number(raw, self.unit, self.saved, place)

    def caption(self, scale: Scale) -> str:
        """The sheet's own label has its unit, if it has any."""
        return f"{self.label}, {scale.name}" if scale.name else self.label

    def _scale_name(self, word: str) -> str:
        return f"in {word}s" if word else ""


def cell_result(anatomy: Anatomy, name: str, key: Key) -> CellResult:
    looks = cell_label(anatomy, key), unit_of(anatomy, key), grouping_of(anatomy, key)
    return CellResult(name, *looks, key=key, saved=anatomy.number(key) or 0)


def cell_label(anatomy: Anatomy, key: Key) -> str:
    """Such as "Tariff (Inputs!B4)"."""
    return _with_address(anatomy.labels.caption(key), full_address(*key))


def shown_cell_value(anatomy: Anatomy, key: Key, value: Value) -> str:
    if not isinstance(value, float) or is_date_format(anatomy.labels.number_format(key)):
        return anatomy.show(value, key)
    unit = unit_of(anatomy, key)
    return shown_closely(value, unit if unit.percent else unit._replace(decimals=0), grouping_of(anatomy, key), 6)


def numbers_in(anatomy: Anatomy, area: Area, name: str, place: str) -> Sequence[Key]:
    """The cells of an area that a study can move."""
    if area.is_cell:
        if anatomy.value(area.first) is not None and anatomy.number(area.first) is None:
            raise ModelgenError(
                f"{place}: {anatomy.describe(area.first)} holds {anatomy.show(anatomy.value(area.first))}, not a "
                "number. Name another cell, or try its settings one by one with --set."
            )
        return [area.first]
    typed = [key for key in anatomy.filled(area) if is_typed(anatomy, key)]
    numbers = [anatomy.number(key) or 0 for key in typed]
    if abs(sum(numbers)) <= 1e-12 * sum(map(abs, numbers)):
        raise ModelgenError(
            f"{place}: {name} can't be moved in proportion, as it has no typed numbers or they sum to zero. "
            "Name one of its cells."
        )
    return typed


def unit_of(anatomy: Anatomy, key: Key) -> Unit:
    size, label = abs(anatomy.number(key) or 0), anatomy.labels.unit(key)
    if "%" in anatomy.labels.number_format(key):
        return Unit("%", percent=True)
    if "%" in label:
        return Unit(_POINTS)
    return Unit(label, 0 if size >= 10_000 else 2 if size >= 1 or not size else 4, grouped=True)


def grouping_of(anatomy: Anatomy, key: Key) -> Grouping:
    return "indian" if _RUPEES.search(f"{anatomy.labels.caption(key)} {anatomy.labels.unit(key)}") else "western"


def read_content(
    anatomy: Anatomy, key: Key, raw: object, place: str, notation: Notation = _AS_TYPED
) -> float | str | bool | None:
    """What was typed for a cell, as the kind of thing that the cell holds: a number, a date, a switch or words."""
    held = anatomy.value(key)
    if raw is None or isinstance(raw, bool):
        return raw
    if isinstance(raw, str) and raw.lstrip().startswith("=") and not isinstance(held, str):
        raise ModelgenError(f"{place} is {quoted(raw)}. Give a value, not a formula.")
    if isinstance(held, bool):
        with placed(place):
            return read_switch(f"{raw:g}" if isinstance(raw, float) else str(raw))
    if isinstance(held, str) and isinstance(raw, str) and not _is_number(raw):
        return raw
    is_serial = _is_number(raw) and float(str(raw)) > _EARLIEST_SERIAL
    if isinstance(raw, date) or (is_date_format(anatomy.labels.number_format(key)) and not is_serial):
        with placed(f"{place}, whose cell holds a date"):
            days = read_date(raw).toordinal() - _DAY_ZERO.toordinal()
        return float(days - _DAYS_TO_1904 * anatomy.book.counts_from_1904)
    cell = CellInput(anatomy, full_address(*key), Area(*key, *key[1:]), {key: anatomy.number(key) or 0.0})
    cell.notation = notation
    number = cell.read(raw, place)
    if cell.unit.label == _POINTS and _is_number(raw) and not notation.heading.is_percent:
        _require_points(number, cell.base, place)
    return number


def _require_points(number: float, held: float, place: str) -> None:
    """0.28 for a cell that holds 25 for 25% is far likelier to mean 28% than 0.28%."""
    if (
        abs(number) < 1 < abs(held)
        and 1 / _TIMES_TOO_LARGE_FOR_A_SHARE < number * 100 / held < _TIMES_TOO_LARGE_FOR_A_SHARE
    ):
        advice = f'Write "{number * 100:g}%" or "{number:g}%".'
        raise ModelgenError(f"{place} is {number:g}, and the cell holds {held:g} for {held:g}%. {advice}")


def read_cell_number(raw: object, unit: Unit, held: float, place: str, notation: Notation = _AS_TYPED) -> float:
    """A sheet may not state its units, so what the cell holds decides between two readings, or else we ask."""
    typed = raw.strip() if isinstance(raw, str) else ""
    is_share = "%" in typed or notation.heading.is_percent
    own_unit = Unit("%", percent=True) if is_share else Unit("" if "%" in unit.label else unit.label)
    number = float(figure_in_notation(raw, own_unit, Limits(), place, notation))
    opening = f"{place} is {quoted(str(raw))}, and the cell holds"
    if is_share and unit.label == _POINTS and abs(held) > 1:
        return float(f"{number * 100:.15g}")
    if is_share and not unit.percent and (unit.label == _POINTS or abs(held) > 1):
        raise ModelgenError(f'{opening} {held:g}. Write a plain number or, for a share of that, add "of base".')
    if unit.percent and not is_share and abs(number) > max(1, _TIMES_TOO_LARGE_FOR_A_SHARE * abs(held)):
        raise ModelgenError(f'{opening} {held:.2%}. That would be {number * 100:g}%: write "{number:g}%".')
    has_scale = notation.heading.power or (any(map(str.isalpha, typed)) and not _is_number(typed))
    if has_scale and held and abs(number) > _TIMES_TOO_LARGE_FOR_A_SCALE * abs(held):
        raise ModelgenError(f"{opening} {held:g}, so the sheet may count in that unit already. Write a plain number.")
    return number


def _is_number(raw: object) -> bool:
    try:
        return isinstance(raw, Real) or math.isfinite(float(str(raw)))
    except ValueError:
        return False


def _series_label(anatomy: Anatomy, area: Area, first: Key) -> str:
    labels = anatomy.labels
    words = labels.row_label(first) if area.height == 1 else labels.heading(first)
    return _with_address(shorten(words, _LONGEST_LABEL), area_address(area))


def _with_address(words: str, address: str) -> str:
    return f"{words} ({address})" if words else address
