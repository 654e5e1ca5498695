"""Units that a title, a note or a row of units states. Only a header or a cell can set one, so these are refused."""

import re
from collections.abc import Iterator, Mapping, Sequence

from modelgen.cases import unit_words
from modelgen.cases.measures import TypedUnit, conversion, heading_unit, own_unit, read_unit, with_thousands_in_words
from modelgen.cases.tables.cells import has_scale, is_figure
from modelgen.cases.tables.grid import Body, Grid, GridLine, is_blank
from modelgen.cases.tables.headers import TableColumn
from modelgen.cases.text import quoted
from modelgen.errors import ModelgenError

LONGEST_NOTE = 400

_WORD = re.compile(r"[a-z]{0,2}\$[a-z]*|[a-z]*[€£₹][a-z]*|[\w\u0900-\u097f]+|[^\s.]", re.IGNORECASE)
_STATES = ("TN", "MN")  # Tamil Nadu and Minnesota, not trillions and millions.
# No place or product is called these, so they are a scale wherever they stand.
_SURE_SCALES = re.compile(r"\b(?:crores?|lakhs?|lacs|(?:thousand|[mb]illion)s|tausend|millionen|milliarden)\b", re.I)


def refuse_stray_units(
    grid: Grid,
    unit_rows: Sequence[GridLine],
    titles: Sequence[GridLine],
    notes: Sequence[GridLine],
    body: Body,
    columns: Mapping[int, TableColumn],
) -> None:
    inputs = {at: column for at, column in columns.items() if column.is_input}
    # Beside a turned table, a title's cells don't stand above the inputs.
    in_line = {} if grid.is_turned else inputs
    strays = [
        *((line, text, at) for line in unit_rows for at, text in _misfits(line, inputs).items() if text.strip("-– ")),
        *(
            (line, text, at)
            for line in titles
            for at, text in _misfits(line, in_line).items()
            if states_only_a_unit(text)
        ),
        *(stray for line in (*titles, *notes) for stray in _stated_for_all(line, inputs, in_line)),
    ]
    for line, text, at in strays:
        if not all(is_blank(cell) or has_scale(cell) for cell in body.columns[at]):
            place = grid._replace(is_turned=grid.is_turned and line not in titles).place_of(line.number)
            raise ModelgenError(
                f"{place}: {quoted(text)} gives a unit outside the header, so {quoted(inputs[at].header)} could be "
                'misread. Put each column\'s unit in its header, as in "Capex (Cr)" or "Energy (MWh)".'
            )


def _texts(line: GridLine) -> dict[int, str]:
    texts = ((at, cell.strip()[:LONGEST_NOTE]) for at, cell in line.cells.items() if isinstance(cell, str))
    return {at: text for at, text in texts if not is_figure(text)}


def _misfits(line: GridLine, inputs: Mapping[int, TableColumn]) -> dict[int, str]:
    return {at: text for at, text in _texts(line).items() if at in inputs and not _fits(text, inputs[at])}


def _fits(text: str, column: TableColumn) -> bool:
    """Whether a unit says no more than the column's input and header do."""
    unit, own = heading_unit(text, column.own_unit), column.own_unit
    if unit is None or column.heading is None:
        return False
    return (unit.is_scale and not unit.power) or conversion(unit, own, text) == conversion(column.heading, own, text)


def _stated_for_all(
    line: GridLine, inputs: Mapping[int, TableColumn], in_line: Mapping[int, TableColumn]
) -> Iterator[tuple[GridLine, str, int]]:
    """Each text whose unit could change a column that has none in its header, with that column."""
    for position, text in _texts(line).items():
        if len(line.cells) == 1 or position not in in_line or not _fits(text, in_line[position]):
            for unit in units_stated(text):
                yield from ((line, text, at) for at, column in inputs.items() if _bears_on(unit, column))


def _bears_on(unit: TypedUnit, column: TableColumn) -> bool:
    own, heading = own_unit(column.own_unit), column.heading
    if heading and (heading.power or conversion(heading, column.own_unit, "") != 1):
        return False
    if unit.is_scale and not unit.is_percent:
        # Nobody prices a kWh in crores, and "₹ crore" says nothing of energy.
        is_sum = own.is_money and own.kind != "money per energy"
        return is_sum or not own.kind or (own.kind == unit_words.ENERGY and not unit.is_money)
    is_price_in_cents = unit.is_money and not unit.per and own.kind == "money per energy"
    if unit.kind.replace("unit", unit_words.ENERGY) != own.kind and not is_price_in_cents:
        return False
    try:
        return conversion(unit, column.own_unit, "") != 1
    except ModelgenError:
        return True


def _telling_unit(text: str) -> TypedUnit | None:
    """The unit, if it could change a number: a scale or a measure, but not a currency alone or a lone letter."""
    unit = read_unit(text)
    if unit is None or not unit.is_known or text in _STATES or (len(text) < 3 and text.isalpha() and unit.is_scale):
        return unit if text.lower() == "cr" else None
    return unit if unit.power or (unit.counts and not unit.is_scale and unit.kind != "unit") else None


def states_only_a_unit(text: str) -> bool:
    """Whether the text is a scale or a measure and nothing else, such as "(Rs Cr)" or "in GWh a year"."""
    return not (len(text) == 1 and text.isalpha()) and _telling_unit(text.strip()) is not None


def units_stated(text: str) -> Iterator[TypedUnit]:
    """The units that a title or a note gives for other numbers: "₹ lakh", but not the MW of "50 MW each"."""
    words = _WORD.findall(re.sub(r"(?<=s) of ", " ", with_thousands_in_words(text)))
    start = 0
    for end, word in enumerate([*words, ""]):
        if word and _is_part_of_a_unit(word):
            continue
        run, before = words[start:end], words[start - 1] if start else ""
        start = end + 1
        for phrase, unit in _units_within(run):
            starts_with_currency = len(run) > 1 and run[0].lower() in unit_words.CURRENCIES
            is_quantity, ends_a_phrase = before[-1:].isdigit(), not word[:1].isalnum()
            is_introduced = before.lower() in ("in", "en") or starts_with_currency
            if is_introduced or (
                not is_quantity and ((unit.is_money and len(run) > 1) or ends_a_phrase or _SURE_SCALES.search(phrase))
            ):
                yield unit


def _units_within(run: list[str]) -> Iterator[tuple[str, TypedUnit]]:
    """The run of words as one unit, or else each word that is a unit by itself."""
    for phrase in [" ".join(run)] if _telling_unit(" ".join(run)) else run:
        if unit := _telling_unit(phrase):
            yield phrase, unit


def _is_part_of_a_unit(word: str) -> bool:
    unit = read_unit(word)
    return word.lower() in ("/", "per") or bool(unit and unit.words and unit.is_known)
