"""The values in one column of a table.

Cells that are plain digits, with at most the same unit around each, are read some thousands at a time. Any other cell,
and any number that is not surely fine, is read by itself, which has the last word.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from math import log10
from typing import Any, NamedTuple

import numpy as np
import orjson

from modelgen import limits
from modelgen.cases.measures import NO_UNIT, under_heading
from modelgen.cases.numbers import Notation, may_group_with_point, read_measure, unit_of
from modelgen.cases.tables.cells import as_typed, bare_numbers, texts_in
from modelgen.cases.tables.grid import is_blank
from modelgen.cases.tables.headers import Headers, TableColumn
from modelgen.cases.text import quoted
from modelgen.cases.values import placed, takes_numbers
from modelgen.engine.inputs import input_array
from modelgen.engine.operations import Array
from modelgen.errors import ModelgenError
from modelgen.language.inputs import Input, InputValue, Yearly

# One odd cell slows only its own block.
ROWS_A_BLOCK = 10_000
_AROUND_DIGITS = re.compile(r"([^\d+\-(.,]*)[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?((?:[^\d+\-().,][^\d+\-()]*)?)")
_AS_JSON = bytes.maketrans(b"\n,", b",.")
_IN_A_NUMBER = b"0123456789.,-+eE\n"
# 1.234 and 215,000 are numbers under either decimal mark, and 0.234, 1.23 and 1234.567 are not.
_TWO_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_THREE_PLACES = re.compile(rb"[.,]\d{3}\n")
_WITH_A_MARK = re.compile(rb"[.,][^\n]*")


class ColumnValues(NamedTuple):
    """One input in each row. `numbers` is shaped (1 or entries, rows), with NaN where a row gives no plain number.

    `others` has the rest by row: lists, switches, choices, and None where an optional input is emptied.
    """

    numbers: Array
    others: dict[int, InputValue]

    @property
    def filled(self) -> Array:
        filled: Array = ~np.isnan(self.numbers[0])
        filled[list(self.others)] = True
        return filled

    def as_array(self, declared: Input, otherwise: InputValue) -> Array:
        """As the engine takes it."""
        is_number = ~np.isnan(self.numbers[0])
        distinct = {value: index for index, value in enumerate(dict.fromkeys([otherwise, *self.others.values()]))}
        which = np.zeros(len(is_number), dtype=np.intp)
        which[list(self.others)] = [distinct[value] for value in self.others.values()]
        array = input_array(declared, list(distinct))[:, which]
        if not is_number.any():
            return array
        entries = max(len(array), len(self.numbers))
        return np.where(is_number, _padded(self.numbers, entries), _padded(array, entries))


def _padded(array: Array, entries: int) -> Array:
    return np.pad(array, ((0, entries - len(array)), (0, 0)), constant_values=np.nan)


class _Block(NamedTuple):
    """Cells of one column. If each is digits between the same two texts, `digits` has those, each ending a line."""

    start: int
    cells: Any
    digits: bytes | None = None
    around: tuple[str, str] = ("", "")


class ColumnReader:
    def __init__(self, cells: Any, column: TableColumn, headers: Headers) -> None:
        self._name = str(column.name)
        self._cells, self._column, self._headers, self._declared = cells, column, headers, headers.inputs[self._name]
        self._heading = column.heading or NO_UNIT
        starts = range(0, len(cells), ROWS_A_BLOCK)
        self._blocks = [self._block(start, cells[start : start + ROWS_A_BLOCK]) for start in starts]
        self._takes_lists = isinstance(self._declared, Yearly) and column.item is None

    def _block(self, start: int, cells: Any) -> _Block:
        if isinstance(cells, np.ndarray) or not takes_numbers(self._declared):
            return _Block(start, cells)
        try:
            text = "\n".join(cells) + "\n"
        except TypeError:  # A sheet's cells are numbers already.
            is_numeric = all(type(cell) is float or cell == "" for cell in cells)
            return _Block(start, np.array([np.nan if cell == "" else cell for cell in cells]) if is_numeric else cells)
        around = _AROUND_DIGITS.fullmatch(next(filter(None, cells), "0"))
        if around is None or text.count("\n") != len(cells):
            return _Block(start, cells)
        before, after = around[1].encode(errors="replace"), around[2].encode(errors="replace")
        digits = b"\n" + text.encode(errors="replace")
        if before or after:
            expected = len(digits) - (len(cells) - cells.count("")) * len(before + after)
            digits = digits.replace(b"\n" + before, b"\n") if before else digits
            digits = digits.replace(after + b"\n", b"\n") if after else digits
            if len(digits) != expected or around[1] + around[2] in cells:
                return _Block(start, cells)
        is_plain = not digits.translate(None, _IN_A_NUMBER) and not (b"," in digits and b"." in digits)
        return _Block(start, cells, digits[1:], (around[1], around[2])) if is_plain else _Block(start, cells)

    def texts_that_show_a_mark(self, splits_at_commas: bool) -> Iterator[str]:
        """Enough of the column's numbers to show each decimal mark that it uses."""
        is_list = self._takes_lists and splits_at_commas
        for block in self._blocks if takes_numbers(self._declared) else ():
            if block.digits is not None and not (is_list and b"," in block.digits) and not _is_grouped(block.digits):
                if b"." in block.digits or b"," in block.digits:
                    yield from (digits.join(block.around) for digits in _first_one_way(block.digits))
            elif isinstance(block.cells, list):
                for cell in _distinct(block.cells):
                    yield from texts_in(cell, is_list)

    def read(
        self, notation: Notation, doubted: re.Pattern[str] | None, place_of: Callable[[int], str]
    ) -> tuple[ColumnValues, dict[int, str]]:
        """The values, and the problem of each row that has one. A point in a number is refused if it is `doubted`."""
        notation = notation._replace(heading=self._heading)
        self._mark = notation.mark
        numbers, others, problems = np.full(len(self._cells), np.nan), dict[int, InputValue](), {}
        seen: dict[tuple[type, object], InputValue] = {}
        for block in self._blocks:
            figures, left = self._read_at_once(block, notation, doubted is not None)
            numbers[block.start : block.start + len(figures)] = figures
            for row in (block.start + index for index in left):
                cell = self._cells[row]
                key = type(cell), cell if isinstance(cell, str | float) else repr(cell)
                try:
                    if key not in seen:
                        seen[key] = self._read_one(cell, notation, doubted, place_of(row))
                except ModelgenError as error:
                    problems[row] = str(error)
                    continue
                if type(value := seen[key]) in (float, int):
                    numbers[row] = value
                else:
                    others[row] = value
        return ColumnValues(numbers[None], others), problems

    def _read_at_once(self, block: _Block, notation: Notation, doubts_points: bool) -> tuple[Array, Sequence[int]]:
        """The block's numbers that are surely fine, and where it has other cells."""
        with suppress(ValueError, ModelgenError):
            figures, is_percent = self._figures(block, notation)
            fine = _is_surely_fine(self._declared, figures, is_percent)
            if self._heading.is_percent and "%" not in block.around[1] and self._may_be_fractions:
                fine &= figures == 0
            if block.digits and not self._trusts_mark(block, notation, doubts_points):
                fine[_rows_with_three_places(block.digits)] = False
            return np.where(fine, figures + 0.0, np.nan), np.flatnonzero(~fine & ~np.isnan(figures)).tolist()
        return np.empty(0), [index for index, cell in enumerate(block.cells) if not is_blank(cell)]

    def _figures(self, block: _Block, notation: Notation) -> tuple[Array, bool]:
        """Raises if the cells are not all plain, or if their unit is no power of ten of the input's."""
        if not (takes_numbers(self._declared) and self._headers.reads_in_bulk):
            raise ValueError
        digits = block.digits
        if isinstance(block.cells, np.ndarray):
            if self._heading == NO_UNIT:
                return block.cells.astype(float), False
            digits = orjson.dumps(block.cells.tolist())[1:-1].replace(b"null", b"").replace(b",", b"\n") + b"\n"
            if np.isinf(block.cells).any():
                raise ValueError
        if digits is None or (b"," in digits and notation.mark != ","):
            raise ValueError
        one = read_measure("1".join(block.around), self._column.own_unit, notation)
        power = round(log10(one.value))
        if one.value != float(f"1e{power}") or (power and b"e" in digits.lower()):
            raise ValueError
        return _parsed(digits, power), one.is_percent

    def _trusts_mark(self, block: _Block, notation: Notation, doubts_points: bool) -> bool:
        """Whether 1.234 is surely a decimal here, or 1,234 in a table with decimal commas."""
        if block.digits and b"," in block.digits:
            return True
        unit = under_heading(unit_of("1".join(block.around)) or NO_UNIT, self._heading)
        is_bare = unit is not None and (unit.is_percent or unit == NO_UNIT or unit.is_indian)
        return notation.mark != "," and not doubts_points and (is_bare or notation.is_stated)

    @cached_property
    def _may_be_fractions(self) -> bool:
        """Under "Rate (%)", 0.07 may be meant as 7%, unless some bare number in the column is above 1."""
        return all(abs(number) <= 1 for cell in self._cells for number in bare_numbers(cell, self._mark))

    def _read_one(self, cell: object, notation: Notation, doubted: re.Pattern[str] | None, place: str) -> InputValue:
        with placed(place):
            raw, heading = as_typed(cell, self._heading, self._column.own_unit)
            for text in texts_in(cell) if doubted else ():
                if doubted and doubted.search(text) and may_group_with_point(text):
                    raise ModelgenError(
                        f"the point in {quoted(text)} could mark decimals or thousands, and the table's other numbers "
                        "don't settle it. Name the decimal mark (--decimal-mark), or write thousands with no point."
                    )
            number = next(filter(None, bare_numbers(cell, notation.mark)), None) if heading.is_percent else None
            if number and self._may_be_fractions:
                raise ModelgenError(
                    f"{number:g} under {quoted(self._column.header)} could be {number:g}% or {number * 100:g}%. "
                    "Write it with a % sign."
                )
        value = self._headers.read(self._name, raw, place, notation._replace(heading=heading))
        return value[0] if isinstance(value, tuple) and len(value) == 1 else value


def _parsed(digits: bytes, power: int) -> Array:
    """An exponent on the text rounds once, where dividing the number would round twice: 7.1e-2 is exactly 0.071."""
    ending = b"e%d," % power if power else b","
    with suppress(orjson.JSONDecodeError):  # as at an empty cell, or at .5
        listed = digits.translate(_AS_JSON)
        numbers = orjson.loads(b"[%s]" % (listed.replace(b",", ending) if power else listed)[:-1])
        return np.fromiter(numbers, float, len(numbers))
    if re.search(rb",\n|\n,|^,", digits):  # "5," is no number, as "5." is.
        raise ValueError
    lines = digits.replace(b",", b".").split(b"\n")[:-1]
    return np.array([float(line + ending[:-1]) if line else np.nan for line in lines])


def _is_surely_fine(declared: Input, numbers: Array, is_percent: bool) -> Array:
    bounds, unit = declared.limits, declared.unit
    fine = (numbers > bounds.low) & (numbers < bounds.high)
    for limit in {bounds.at_least, bounds.at_most} - {None}:
        fine |= numbers == limit
    fine &= np.abs(numbers) < (1 if unit.percent and not is_percent else limits.MAX_MAGNITUDE)
    fine &= unit.percent or not is_percent
    return np.asarray(fine & (numbers == np.floor(numbers)) if unit.whole else fine)


def _is_grouped(digits: bytes) -> bool:
    """Whether some number has two points or two commas, as 2,25,00,000 has."""
    marks = digits.translate(None, b"0123456789-+eE")
    return b".." in marks or b",," in marks


def _first_one_way(digits: bytes) -> Iterator[str]:
    for found in _WITH_A_MARK.finditer(digits):
        text = digits[digits.rfind(b"\n", 0, found.start()) + 1 : found.end()].decode()
        if not _TWO_WAY.fullmatch(text) and unit_of(text) and text[-1].isdigit():
            yield text
            return


def _rows_with_three_places(digits: bytes) -> Array:
    line_ends = np.flatnonzero(np.frombuffer(digits, dtype=np.uint8) == ord("\n"))
    return np.searchsorted(line_ends, [found.start() for found in _THREE_PLACES.finditer(digits)]).astype(np.intp)


def _distinct(cells: list[object]) -> list[object]:
    texts = dict.fromkeys(cell for cell in cells if isinstance(cell, str))
    return [*texts, *(cell for cell in cells if isinstance(cell, list))]
