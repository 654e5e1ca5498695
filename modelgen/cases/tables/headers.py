"""Which line of a table is its header, and what each column holds."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from modelgen.cases.measures import header_unit, scale_within, split_unit
from modelgen.cases.numbers import quoted
from modelgen.cases.tables.grid import Grid, Line
from modelgen.errors import ModelgenError, did_you_mean

NAME = "name"
CARRY_ALL = "*"

_LONGEST = 200
_ITEM = re.compile(r"(.+?)\[ *([0-9]{1,4}) *\](.*)", re.DOTALL)
_WITH_UNIT = re.compile(r"(.+?)(?:[(\[](?:in )?([^()\[\]]+)[)\]]|(?:\bin )?(%))", re.DOTALL)


class Column(NamedTuple):
    """`name` is None for a carried column, `item` is the 2 of capex[2], and `unit` scales the bare numbers.

    `own_unit` is the input's, such as "{currency}/kWh".
    """

    header: str
    name: str | None
    item: int | None = None
    unit: str = ""
    has_unknown_unit: bool = False
    own_unit: str = ""


class Headers:
    """The columns that a table may have, under all their spellings."""

    def __init__(self, known: Mapping[str, Sequence[str]], carry: Collection[str], units: Mapping[str, str]) -> None:
        self._units = units
        self._known = {NAME: (), **known}
        self._carry = {_key(header): header for header in ([carry] if isinstance(carry, str) else carry)}
        self._carries_all = self._carry.pop(CARRY_ALL, None) is not None
        self._names: dict[str, list[str]] = {}
        for name, spellings in self._known.items():
            for key in set(map(_key, spellings)):
                self._names.setdefault(key, []).append(name)
        self._names |= {_key(name): [name] for name in self._known}

    def likeness(self, line: Line) -> tuple[int, int]:
        """How much a line looks like the header: its known columns first, and then its width."""
        matches = sum(isinstance(cell, str) and self._match(cell) is not None for cell in line.cells.values())
        return matches, max(len(line.cells), min(line.width, 2))

    def find(self, grid: Grid, top: list[Line]) -> Line:
        """The header among the top lines. What stands above it is a title, and must not bear on the numbers."""
        header = max(top, key=self.likeness)
        if not self.likeness(header)[0]:
            return next((line for line in top if len(line.cells) > 1), top[0])
        for line in top[: top.index(header)]:
            first, *others = map(str, line.cells.values())
            if others and (column := self._match(first)) and column.name != NAME:
                raise ModelgenError(
                    f"{grid.place_of(line.number)}: {quoted(first)} stands above the header, where nothing is read. "
                    "Make it a column, or set it in the case."
                )
        return header

    def columns(self, grid: Grid, header: Line) -> dict[int, Column]:
        columns = {
            position: self._column(str(cell).strip(), grid.place_of(header.number, position))
            for position, cell in header.cells.items()
        }
        place = grid.place_of(header.number)
        if not any(column.name for column in columns.values()):
            raise ModelgenError(f"{place}: no column is an input. Head the columns with {self._choices()}.")
        present = {_key(column.header): column.header for column in columns.values()}
        for key, wanted in self._carry.items():
            if key not in present:
                hint = did_you_mean(wanted, present.values()) or " Check the header."
                raise ModelgenError(f"{place}: there is no column {quoted(wanted)} to carry.{hint}")
        _refuse_repeats(columns.values(), place)
        return columns

    def _column(self, header: str, place: str) -> Column:
        column = self._match(header)
        if column and not column.has_unknown_unit:
            if len(names := self._names.get(_key(header), [])) > 1:
                raise ModelgenError(f"{place}: {quoted(header)} is the label of {' and '.join(names)}. Use its name.")
            return column
        if _key(header) in self._carry or (self._carries_all and column is None):
            return Column(header, None)
        if column:
            own = f", {column.own_unit.replace('{currency}', 'money')}," if column.own_unit else ""
            raise ModelgenError(
                f"{place}: the unit in {quoted(header)} can't be converted. Give the values in the input's own "
                f'unit{own} under the header "{column.name}". '
                "A header can carry %, a currency, or a scale such as Cr or million."
            )
        spellings = [spelling for name, others in self._known.items() for spelling in (name, *others)]
        hint = did_you_mean(header[:_LONGEST], spellings) or f" The columns can be {self._choices()}."
        raise ModelgenError(
            f"{place}: the column {quoted(header)} is not an input.{hint} To keep it in the summary, use --carry."
        )

    def _choices(self) -> str:
        return ", ".join(self._known)

    def _match(self, header: str) -> Column | None:
        if len(header) > _LONGEST:
            return None
        item = _ITEM.fullmatch(header.strip())
        label = (item[1] + item[3] if item else header).strip()
        number = int(item[2]) if item else None
        parts = _WITH_UNIT.fullmatch(label)
        stem, unit = (parts[1], (parts[2] or parts[3]).strip()) if parts else (label, "")
        amount, *per = split_unit(unit)
        scale = header_unit(amount)
        # A label's own unit is the input's, so it scales nothing; but rates are always held as fractions.
        if names := self._names.get(_key(label)):
            factor: str | None = "%" if unit == "%" else ""
        elif scale and (names := self._names.get(_key(" per ".join([stem, *per])))):
            factor = None if len(names) > 1 else "%" if scale.power == -2 else amount if scale.power else ""
        elif names := self._names.get(_key(stem)):
            factor = None if len(names) > 1 else self._scale_of(unit, names[0])
        else:
            return None
        return Column(header, names[0], number, factor or "", factor is None, self._units.get(names[0], ""))

    def _scale_of(self, unit: str, name: str) -> str | None:
        return "" if self._is_own(unit, name) else scale_within(unit, self._units.get(name, ""))

    def _is_own(self, unit: str, name: str) -> bool:
        """Whether the unit only repeats the input's name, as in capacity_mw (MW), or says that time is in years."""
        if _key(unit) in ("years", "yrs"):
            return not re.search("month|week|day|hour|quarter", " ".join([name, *self._known[name]]).lower())
        return name.casefold().endswith(f"_{_key(unit)}") and "_per_" not in name


def _key(header: str) -> str:
    """Case, spacing and joining punctuation don't tell headers apart; % and currency signs do."""
    folded = unicodedata.normalize("NFKC", header).casefold()
    return re.sub(r"[\s_\-–.:,'’()\[\]\u200b\ufeff]", "", folded.replace("&", "and"))


def _refuse_repeats(columns: Collection[Column], place: str) -> None:
    groups: dict[tuple[str | None, str], list[Column]] = {}
    for column in columns:
        groups.setdefault((column.name, "" if column.name else column.header), []).append(column)
    for (name, _), group in groups.items():
        items = [column.item for column in group]
        if len(group) > 1 and (None in items or len(set(items)) < len(items)):
            first, second = next((a, b) for a in group for b in group if a is not b and a.item in (None, b.item))
            raise ModelgenError(
                f"{place}: {quoted(first.header)} and {quoted(second.header)} are the same column. Keep one of them."
            )
        if items != [None] and (name == NAME or len(items) < 2 or set(items) != set(range(len(items)))):
            raise ModelgenError(
                f"{place}: numbered columns give a whole list, so they run {name}[0], {name}[1] and on with no gap. "
                f'Add those that are missing, or put the list in one column headed "{name}".'
            )
