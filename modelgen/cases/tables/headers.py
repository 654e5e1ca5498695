"""Which line of a table is its header, and what each column holds."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from functools import cache
from typing import NamedTuple

from modelgen.cases.input_names import input_name, suggested_input
from modelgen.cases.measures import NO_UNIT, TypedUnit, heading_unit, read_unit, why_unconvertible
from modelgen.cases.numbers import Notation
from modelgen.cases.tables.cells import is_figure, texts_in
from modelgen.cases.tables.grid import Body, Grid, GridLine, is_blank
from modelgen.cases.text import quoted
from modelgen.cases.values import is_setting, label_of, read_in_notation
from modelgen.errors import ModelgenError, did_you_mean, listed
from modelgen.language.inputs import Input, InputValue
from modelgen.language.spec import Spec

NAME = "name"
CARRY_ALL = "*"
REMARKS = re.compile(r"(?:remark|note|comment|description|source|reference)s?|bemerkung(?:en)?|kommentar|quelle", re.I)

_LONGEST, _MOST_NAMED = 200, 5
_LETTER = re.compile(r"[^\W\deE]|[eE](?![-+]?\d)")  # but not the e of 1e6
_ITEM = re.compile(r"(.+?)\[ *([0-9]{1,4}) *\](.*)", re.DOTALL)
_WITH_UNIT = (
    re.compile(r"(.+?)[(\[](?:in )?([^()\[\]]+)[)\]]", re.DOTALL),
    re.compile(r"(.+?)(?:\bin )?(%)", re.DOTALL),
    re.compile(r"(.+)(?: in |, )(.+)", re.DOTALL),
)
# How much of a header must match an input's name for it to be taken for a slip: initial_prise scores 0.92.
_LEAST_RESEMBLANCE = 0.8
# A shorter name, such as "life", turns up inside other words by chance.
_SHORTEST_TELLING_NAME = 5


class TableColumn(NamedTuple):
    """`name` is None for a carried column, and `item` is the 2 of capex[2].

    `heading` is the unit in the header, or None if that can't be converted into `own_unit`, the input's.
    """

    header: str
    name: str | None
    item: int | None = None
    heading: TypedUnit | None = NO_UNIT
    own_unit: str = ""
    unit_text: str = ""

    @property
    def is_input(self) -> bool:
        return self.name not in (None, NAME)


class Headers:
    """The columns that a table may have: a model's inputs, by name or by label."""

    # Whether a number that is within its input's limits needs no other look.
    reads_in_bulk = True

    def __init__(self, inputs: Mapping[str, Input]) -> None:
        self.inputs = dict(inputs)
        self._names: dict[str, list[str]] = {}
        for name, declared in inputs.items():
            self._names.setdefault(header_key(declared.label), []).append(name)
        self._names |= {header_key(name): [name] for name in (NAME, *inputs)}
        self._match_text = cache(self._find_match)

    def names_of(self, text: str) -> Sequence[str]:
        """The inputs that a header, less any unit, may stand for."""
        return self._names.get(header_key(text), ())

    def read(self, name: str, raw: object, place: str, notation: Notation) -> InputValue:
        return read_in_notation(self.inputs[name], raw, place, notation)

    def spellings(self) -> list[str]:
        return [spelling for name, declared in self.inputs.items() for spelling in (name, declared.label)]

    def suggestion(self, header: str) -> str:
        """A sentence, with a leading space, that names the input nearest to an unknown header; empty if none is."""
        nearest = self.resembled_by(header)
        return did_you_mean(header, [NAME, *self.spellings()]) or f" Did you mean {quoted(nearest or '')}?" * bool(
            nearest
        )

    def choices(self) -> str:
        return ", ".join([NAME, *self.inputs])

    def resembled_by(self, header: str) -> str | None:
        """The input that a header is a misspelling of, or holds with other words: "Salvage value Rs Cr"."""
        key = header_key(re.sub(r"[(\[].*", "", header[:_LONGEST]))

        def resemblance(spelling: str) -> float:
            other = header_key(spelling)
            holds_it = len(other) >= _SHORTEST_TELLING_NAME and other in key
            return max(SequenceMatcher(None, key, other).ratio(), _LEAST_RESEMBLANCE * holds_it)

        nearest = max(self.spellings(), key=resemblance, default=None)
        return nearest if nearest and resemblance(nearest) >= _LEAST_RESEMBLANCE else None

    def likeness(self, line: GridLine) -> tuple[int, int]:
        """How much a line looks like the header: its known columns first, and then its width."""
        return sum(self.match(cell) is not None for cell in line.cells.values()), max(
            len(line.cells), min(line.width, 2)
        )

    def names_an_input(self, cell: object) -> bool:
        return (column := self.match(cell)) is not None and column.is_input

    def match(self, header: object) -> TableColumn | None:
        return self._match_text(header.strip()) if isinstance(header, str) and len(header) <= _LONGEST else None

    def _find_match(self, header: str) -> TableColumn | None:
        if not _LETTER.search(header):
            return None
        item = _ITEM.fullmatch(header)
        label = (item[1] + item[3] if item else header).strip()
        for stem, unit in _stems_and_units(label):
            if names := self.names_of(stem):
                own = label_of(self.inputs[names[0]].unit) if names[0] in self.inputs else ""
                heading = NO_UNIT if not unit or self._repeats_name(unit, names[0], own) else heading_unit(unit, own)
                if not unit and label.endswith(("%", "%)")):  # The label's own unit scales nothing, unless it is this.
                    heading = heading_unit("%", own) or NO_UNIT
                return TableColumn(header, names[0], int(item[2]) if item else None, heading, own, unit)
        return None

    def _repeats_name(self, unit: str, name: str, own: str) -> bool:
        """Whether the brackets add nothing: in capacity_mw (MW) where the input declares no unit, or after a date."""
        if own not in ("", "number"):
            return own == "date"
        if header_key(unit) in ("years", "yrs"):
            label = self.inputs[name].label if name in self.inputs else ""
            return not re.search("month|week|day|hour|quarter", f"{name} {label}".lower())
        return name.casefold().endswith(f"_{header_key(unit)}") and "_per_" not in name


class ModelHeaders(Headers):
    """Also knows the other ways to name a line's input, as in other_costs[Land lease]."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec.inputs)
        self._spec = spec

    def names_of(self, text: str) -> Sequence[str]:
        return super().names_of(text) or super().names_of(input_name(self._spec, text))

    def suggestion(self, header: str) -> str:
        return suggested_input(self._spec, header) or super().suggestion(header)


def _stems_and_units(label: str) -> Iterator[tuple[str, str]]:
    """The ways to part "Price (₹/kWh)": whole, as "Price per kWh" in ₹, and as "Price" in ₹/kWh."""
    yield label, ""
    for pattern in _WITH_UNIT:
        if parts := pattern.fullmatch(label):
            stem, unit = parts[1].strip(), parts[2].strip()
            if pattern is _WITH_UNIT[-1] and not ((typed := read_unit(unit)) and typed.is_known):
                continue
            amount, *per = re.split(r"/|\bper\b", unit)
            if per and read_unit(amount):
                yield " per ".join([stem, *per]), amount.strip()
            yield stem, unit


def header_key(header: str) -> str:
    """Case, spacing and joining punctuation don't tell headers apart; % and currency signs do."""
    folded = unicodedata.normalize("NFKC", header).casefold()
    return re.sub(r"[\s_\-–.:,'’()\[\]\u200b\ufeff]", "", folded.replace("&", "and"))


def find_header(grid: Grid, top: list[GridLine], headers: Headers) -> GridLine:
    """The header among the top lines. What stands above it is a title, and must not bear on the numbers."""
    header = max(top, key=headers.likeness)
    if not headers.likeness(header)[0]:
        return next((line for line in top if len(line.cells) > 1), top[0])
    for line in top[: top.index(header)]:
        first, *others = line.cells.values()
        if others and headers.names_an_input(first):
            raise ModelgenError(
                f"{grid.place_of(line.number)}: {quoted(str(first))} stands above the header, where nothing is read. "
                "Make it a column, or set it in the case."
            )
    return header


def read_header(
    grid: Grid, header: GridLine, body: Body, headers: Headers, carry: Collection[str]
) -> tuple[dict[int, TableColumn], list[str]]:
    """What each column holds, and a warning for each one that is carried though it resembles an input."""
    wanted = {header_key(text): text for text in ([carry] if isinstance(carry, str) else carry)}
    carries_all = wanted.pop(CARRY_ALL, None) is not None
    columns, warnings = {}, []
    for at, cell in header.cells.items():
        text, place = str(cell).strip(), grid.place_of(header.number, at)
        column, is_wanted = headers.match(text), header_key(text) in wanted
        if column and not (column.heading is None and is_wanted):
            columns[at] = _checked(column, headers, place)
            continue
        repeats = sum(other.header.rstrip("_") == text for other in columns.values() if not other.name)
        columns[at] = TableColumn(text + "_" * repeats, None)
        resembled = None if is_wanted or REMARKS.fullmatch(text) else headers.resembled_by(text)
        if carries_all and resembled:
            warnings.append(
                f"{place}: the column {quoted(text)} is only carried to the summary, and sets nothing. "
                f"If it is meant to set {quoted(resembled)}, head it so, with any unit in brackets."
            )
        elif not (carries_all or is_wanted or (not resembled and _holds_remarks(text, body.columns[at], headers))):
            hint = headers.suggestion(text[:_LONGEST]) or f" The columns can be {headers.choices()}."
            raise ModelgenError(
                f"{place}: the column {quoted(text)} is not an input.{hint} To keep it in the summary, use --carry."
            )
    place = grid.place_of(header.number)
    if not any(column.name for column in columns.values()):
        raise ModelgenError(f"{place}: no column is an input. Head the columns with {headers.choices()}.")
    present = {header_key(column.header): column.header for column in columns.values()}
    for key in wanted.keys() - present.keys():
        hint = did_you_mean(wanted[key], present.values()) or " Check the header."
        raise ModelgenError(f"{place}: there is no column {quoted(wanted[key])} to carry.{hint}")
    _refuse_repeats(columns.values(), place)
    return columns, warnings


def _checked(column: TableColumn, headers: Headers, place: str) -> TableColumn:
    label = _ITEM.sub(r"\1\3", column.header)
    names = next(names for stem, _ in _stems_and_units(label.strip()) if (names := headers.names_of(stem)))
    if len(names) > 1:
        raise ModelgenError(
            f"{place}: {quoted(column.header)} is the label of {listed([*names[:_MOST_NAMED]])}"
            f"{', among others' * (len(names) > _MOST_NAMED)}. Head the column with one of those."
        )
    if column.heading is None:
        unit = read_unit(column.unit_text, column.own_unit)
        why = f" {quoted(column.unit_text)} {why_unconvertible(unit, column.own_unit)}" if unit else ""
        raise ModelgenError(f"{place}: the unit in {quoted(column.header)} can't be converted.{why}")
    return column


def _holds_remarks(header: str, cells: Sequence[object], headers: Headers) -> bool:
    """Whether a column is text that could be the value of no input, and so is safe to carry unasked."""
    if REMARKS.fullmatch(header):
        return True
    if any(not isinstance(cell, str) and not is_blank(cell) for cell in cells):
        return False
    texts = {cell for cell in cells if isinstance(cell, str) and cell}
    has_numbers = any(text[:1].isdigit() or any(map(is_figure, texts_in(text))) for text in texts)
    return not has_numbers and not (texts and all(is_setting(text, headers.inputs.values()) for text in texts))


def _refuse_repeats(columns: Collection[TableColumn], place: str) -> None:
    groups: dict[str, list[TableColumn]] = {}
    for column in columns:
        if column.name:
            groups.setdefault(column.name, []).append(column)
    for name, group in groups.items():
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
