"""A workbook's inputs: the typed numbers that its formulas read, and which results each one reaches."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Literal

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.feeders import Feeders
from modelgen.reader import Area, Key, Node
from modelgen.reader.number_formats import is_date_format

InputKind = Literal["amount", "count", "date", "selector"]

_COUNTED = re.compile(
    r"\b(life(time)?|tenor|term|duration|maturity|horizon|periods?|years|months|number of|no\. of)\b", re.IGNORECASE
)
_FOR_EACH_PERIOD = re.compile(r"(\bper|/)\s*(period|year|month)|[$€£₹%]", re.IGNORECASE)
_CHOSEN = re.compile(r"\b(scenario|case|switch|toggle|flag|option|selector|method)\b|\b[01] ?=", re.IGNORECASE)
_DATED = re.compile(r"\b(year|yr|fy|cod|date|start|end|vintage)\b", re.IGNORECASE)
_CALENDAR_YEARS = range(1950, 2151)
_LONGEST_COUNT = 1_200  # a century of months
_MOST_OPTIONS = 20
_SHORTEST_SERIES = 3


def find_inputs(anatomy: Anatomy, results: Iterable[Key] | None = None) -> list[Key]:
    """In the order of the sheets; with `results`, only those that may reach one. A timeline's periods are none."""
    feeders = Feeders(anatomy, anatomy.results if results is None else results)
    if results is not None and feeders.is_complete:
        candidates = feeders.cells
    else:
        filled = {(name, *position) for name, sheet in anatomy.book.sheets.items() for position in sheet.cells}
        candidates = set(filter(anatomy.graph.is_read, filled)) if feeders.is_complete else filled
    order = {name: index for index, name in enumerate(anatomy.book.sheets)}
    inputs = (key for key in candidates if is_typed(anatomy, key) and not anatomy.labels.is_period(key))
    return sorted(inputs, key=lambda key: (order[key[0]], key))


def is_typed(anatomy: Anatomy, key: Key) -> bool:
    """True for a number, and for a sum of numbers such as =1200*12."""
    shape = anatomy.shape_of.get(key)
    if shape is None:
        return anatomy.is_typed_number(key)
    is_plain_sum = not (shape.references or shape.functions or any(token.kind == "name" for token in shape.tokens))
    return is_plain_sum and anatomy.number(key) is not None


def results_reached(anatomy: Anatomy, inputs: Iterable[Key], results: Sequence[Key]) -> dict[Key, list[Key]]:
    """By the references that formulas name. What OFFSET or INDIRECT reaches shows only when the input is moved."""
    upstream = [anatomy.graph.upstream([result]) for result in results]
    return {key: [result for result, feeds in zip(results, upstream, strict=True) if key in feeds] for key in inputs}


def kind_of(anatomy: Anatomy, key: Key) -> InputKind:
    """An amount can move by any share, a count only by whole numbers, and a date or a selector by no share at all."""
    number, code = anatomy.number(key) or 0.0, anatomy.labels.number_format(key)
    if is_date_format(code):
        return "date"
    if not number.is_integer() or "%" in code:
        return "amount"
    words = f"{anatomy.labels.caption(key)} {anatomy.labels.unit(key)}"
    if number in _CALENDAR_YEARS and _DATED.search(words) and not _FOR_EACH_PERIOD.search(words) and "," not in code:
        return "date"
    if 0 <= number <= _MOST_OPTIONS and (_picks_an_option(anatomy, key) or (number <= 1 and _CHOSEN.search(words))):
        return "selector"
    is_counted = _COUNTED.search(words) or words.casefold().rstrip().endswith(("from year", "to year"))
    return "count" if 0 < number <= _LONGEST_COUNT and is_counted and not _FOR_EACH_PERIOD.search(words) else "amount"


def _picks_an_option(anatomy: Anatomy, key: Key) -> bool:
    """True for B1 in =CHOOSE(B1,…), =INDEX(D5:F5,B1) and =IF(B1=1,…), unless it is called a life or a term."""

    def is_the_cell(node: Node, reader: Key) -> bool:
        area = anatomy.area(node, reader[0])
        return area is not None and area.is_cell and area.first == key

    def picks(node: Node, reader: Key) -> bool:
        if node.kind == "operator" and node.value == "=" and any(arg.kind == "number" for arg in node.args):
            return any(is_the_cell(arg, reader) for arg in node.args)
        indexes = {"CHOOSE": node.args[:1], "IF": node.args[:1], "INDEX": node.args[1:], "OFFSET": node.args[1:3]}
        return node.kind == "function" and any(is_the_cell(arg, reader) for arg in indexes.get(node.value, ()))

    if _COUNTED.search(anatomy.labels.row_label(key)):
        return False
    trees = ((anatomy.tree(reader), reader) for reader in anatomy.graph.some_dependents(key, 5))
    return any(picks(node, reader) for tree, reader in trees if tree for node in tree.walk())


def find_series(anatomy: Anatomy, inputs: Iterable[Key]) -> list[Area]:
    """Runs of inputs that are one thing period by period, such as a price for each year."""
    left = set(inputs)
    found = []
    for across in (True, False):
        for run in _runs(left, across):
            if len(run) >= _SHORTEST_SERIES and _is_one_thing(anatomy, run, across):
                found.append(Area(*run[0], *run[-1][1:]))
                left.difference_update(run)
    return found


def _runs(cells: set[Key], across: bool) -> Iterator[list[Key]]:
    run: list[Key] = []
    for key in sorted(cells, key=lambda key: key if across else (key[0], key[2], key[1])):
        if run and run[-1] != (key[0], key[1] - (not across), key[2] - across):
            yield run
            run = []
        run.append(key)
    yield run


def _is_one_thing(anatomy: Anatomy, run: Sequence[Key], across: bool) -> bool:
    """False for a cost with its first and last year beside it, and for a list whose rows have names of their own."""
    labels = anatomy.labels
    captions = [labels.heading(key) if across else labels.row_label(key) for key in run]
    if all(labels.timeline(key, across=across) for key in run) and all(re.search(r"\d", text) for text in captions):
        return True
    if not any(captions):
        return len({labels.number_format(key) for key in run}) == 1
    # Such as "FY24A", "FY25F": the same words about another number.
    outlines = [re.sub(r"\d+[A-Z]?", "0", caption) for caption in captions]
    return across and "0" in outlines[0] and all(one == other for one, other in pairwise(outlines))
