"""The lines of a table that are not cases: titles, a row of units, headings, totals and footnotes."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from modelgen.cases.measures import heading_unit
from modelgen.cases.tables.cells import bare_numbers, is_figure
from modelgen.cases.tables.grid import HEADER_WITHIN, Body, GridLine
from modelgen.cases.tables.headers import TableColumn
from modelgen.cases.tables.stated_units import LONGEST_NOTE, states_only_a_unit, units_stated

_LABEL = r"(?:(?:data )?sources?|(?:foot)?notes?|n\.?b\.?|remarks?|quellen?|anmerkung(?:en)?|hinweise?|stand)"
LABELLED_NOTE = re.compile(rf"{_LABEL} *\d? *(?::|[-–] )", re.IGNORECASE)
UNITS_LABEL = re.compile(r"\W*(?:units?|uom|einheit(?:en)?)\W*", re.IGNORECASE)
_NOTE = re.compile(rf"[*†‡©]|# |{_LABEL}$|(?:prepared|compiled|generated|updated|as) (?:by|on|of|at)\b", re.IGNORECASE)
_VERB = re.compile(r" (?:are|is|were|(?:ex|in)cludes?|sind|ist) ")
_TOTAL_STEMS = ("total", "sum", "gesamt", "ergebnis", "average", "mean", "mittelwert", "कुल")
_TOTAL_WORD = r"(?:(?:grand|sub)[- ]?)?totals?|sum|(?:zwischen|gesamt)?summe|(?:ins)?gesamt(?:ergebnis)?|ergebnis|कुल"
_AVERAGE = re.compile(r"(?:weighted )?(?:average|mean|mittelwert)\W*(?:\(.*\))?", re.IGNORECASE)
_SURELY_TOTAL = re.compile(rf"\W*(?:{_TOTAL_WORD})(?:\W*|\W*\(.*|:.*| (?:of|for|all) .*)|.* (?:sub-?)?total", re.I)
_PERHAPS_TOTAL = re.compile(rf"\b(?:{_TOTAL_WORD})\b", re.IGNORECASE)
BASE_NAME = re.compile(r"\b(?:base|baseline|basis|default|reference)\b", re.IGNORECASE)


class Skipped(NamedTuple):
    """The rows under the header that are not cases, by what they are."""

    empty: list[int]
    units: list[int]
    notes: list[int]
    totals: list[int]
    headings: list[int]


def rows_to_skip(body: Body, columns: Mapping[int, TableColumn], names: Sequence[str]) -> Skipped:
    """Only the first and last rows, and those that set nothing or bear a total's name, are looked at one by one."""
    inputs = {at: column for at, column in columns.items() if column.is_input}
    unset = body.empty_in(inputs)
    empty = [row for row in unset if not body.line(row).cells]
    gone = set(empty)

    def left(rows: Sequence[int]) -> Iterator[int]:
        return (row for row in rows if row not in gone)

    opening = takewhile(lambda row: not _holds_figure(body.line(row), inputs), left(range(body.size)[:HEADER_WITHIN]))
    gone.update(units := [row for row in opening if _is_units_row(body.line(row), inputs)])
    gone.update(notes := _footnotes(body, left(range(body.size)[::-1]), inputs))
    notes += [row for row in left(_lone_texts(body, inputs)) if _is_note(body.line(row))]
    gone.update(notes)
    gone.update(totals := _totals(body, inputs, names, gone | set(unset)))
    if totals and set(after := list(left(range(totals[-1], body.size)))) <= set(unset):
        notes += after
        gone.update(after)
    named_only = [row for row in left(unset) if len(body.line(row).cells) == 1]
    return Skipped(empty, units, sorted(notes), totals, named_only if _are_headings(named_only, names, gone) else [])


def _holds_figure(line: GridLine, inputs: Mapping[int, TableColumn]) -> bool:
    return any(is_figure(cell) for at, cell in line.cells.items() if at in inputs)


def _is_units_row(line: GridLine, inputs: Mapping[int, TableColumn]) -> bool:
    cells = {at: str(cell) for at, cell in line.cells.items() if at in inputs}
    if cells and (UNITS_LABEL.fullmatch(opening_text(line)) or any(map(states_only_a_unit, cells.values()))):
        return True
    if len(cells) > 1 and not any(str(cell).strip("-–—[]() ") for cell in line.cells.values()):  # No column has a unit.
        return True
    # The likes of "Rs" or "x" may as well be a slip in a case, if the row has a name.
    is_nameless = len(cells) == len(line.cells)
    return is_nameless and any(heading_unit(text, inputs[at].own_unit) is not None for at, text in cells.items())


def _footnotes(body: Body, upwards: Iterator[int], inputs: Mapping[int, TableColumn]) -> list[int]:
    """They run from the first note after the last case that sets anything."""
    passed, count = [], 0
    for row, above in pairwise(upwards):
        line = body.line(row)
        is_apart = line.number > body.line_numbers[above] + 1
        if _holds_figure(line, inputs) and not (is_apart and LABELLED_NOTE.match(opening_text(line))):
            break
        passed.append(row)
        if _is_note(line, is_apart):
            count = len(passed)
        elif len(line.cells) > 1 and opening_text(line) and not inputs.keys().isdisjoint(line.cells):
            break
    return passed[:count]


def _lone_texts(body: Body, inputs: Mapping[int, TableColumn]) -> list[int]:
    """The rows with nothing but one text, in the first column or in one that is no input."""
    first = body.columns[min(body.columns)]
    rows = body.empty_in(at for at in inputs if at != min(body.columns))
    worded = (row for row in rows if isinstance(first[row], str) and not first[row][:1].isdigit())
    return [row for row in worded if len(body.line(row).cells) == 1]


def _is_note(line: GridLine, is_apart: bool = False) -> bool:
    """A note says so, gives a unit, or is a sentence. Any other text is the name of a case."""
    text = opening_text(line)
    if LABELLED_NOTE.match(text) or _NOTE.match(text):
        return True
    if re.search(r"\bin\b|^\(", text, re.IGNORECASE) and any(units_stated(text)):
        return len(line.cells) == 1 or is_apart or len(text.split()) > 3
    is_sentence = (len(text.split()) > 4 and (is_apart or text.endswith("."))) or bool(_VERB.search(text))
    return len(line.cells) == 1 and is_sentence


def opening_text(line: GridLine) -> str:
    first = next(iter(line.cells.values()), "")
    return first.strip()[:LONGEST_NOTE] if isinstance(first, str) else ""


def _totals(body: Body, inputs: Mapping[int, TableColumn], names: Sequence[str], others: set[int]) -> list[int]:
    """A name such as "Total (2 sites)" is enough. "Total Eren", or a last row with no name, must also add up.

    "Average" may be the middle one of three cases, so it counts only at the foot of the table.
    """
    joined = "\n".join(names).lower()
    stems = [stem for stem in _TOTAL_STEMS if stem in joined]
    suspects = [row for row, name in enumerate(names) if any(stem in name.lower() for stem in stems)] if stems else []
    last = next((row for row in range(body.size)[::-1] if row not in others), None)
    totals: list[int] = []
    for row in reversed(suspects):
        is_at_foot = all(below in others or below in totals for below in range(row + 1, body.size))
        if _SURELY_TOTAL.fullmatch(names[row]) or (is_at_foot and _AVERAGE.fullmatch(names[row])):
            totals.append(row)
    doubtful = [row for row in suspects if row not in totals and _PERHAPS_TOTAL.search(names[row])]
    if last and not names[last] and all(names[row] for row in range(last) if row not in others):
        doubtful.append(last)
    for row in doubtful[-HEADER_WITHIN:]:
        if _adds_up(body, inputs, row, others | set(totals)):
            totals.append(row)
    return sorted(totals)


def _adds_up(body: Body, inputs: Mapping[int, TableColumn], row: int, others: set[int]) -> bool:
    """Whether a figure of the row is the sum of two or more above it: all of them, or those of its own group."""
    above = [each for each in range(row) if each not in others]
    start = max((each for each in others if above and each < above[-1]), default=-1)
    for at in inputs:
        own = sum(bare_numbers(body.columns[at][row], None))
        for rows in (above, [each for each in above if each > start]) if own else ():
            parts = [number for each in rows for number in bare_numbers(body.columns[at][each], None) if number]
            if len(parts) > 1 and math.isclose(sum(parts), own):
                return True
    return False


def _are_headings(named_only: list[int], names: Sequence[str], gone: set[int]) -> bool:
    """True for "Gujarat" and "Tamil Nadu", each alone above some cases. One name alone is a case as it stands."""
    if len(named_only) < 2 or any(BASE_NAME.search(names[row]) for row in named_only):
        return False
    rows = [row for row in range(len(names)) if row not in gone]
    alone = set(named_only)
    return rows[0] in alone and rows[-1] not in alone and not any({*pair} <= alone for pair in pairwise(rows))
