"""Formulas in the sheet's own words: =F12*$C$5 as "Opening balance × Senior rate"."""

import re
from functools import cache
from itertools import islice

from modelgen.anatomy.anatomy import Anatomy, shorten
from modelgen.anatomy.axes import line_of, place_of
from modelgen.anatomy.timelines import TimeAxis
from modelgen.reader import Area, Key, Reference, Token, parse_reference
from modelgen.reader.tokens import function_name

_SIGNS = {"*": " × ", "/": " ÷ ", "-": " − ", "<>": " ≠ ", "<=": " ≤ ", ">=": " ≥ ", ",": ", "}
_SPACED = frozenset("+=<>&")
_BEFORE_A_SIGN_OF_NEGATION = frozenset({*"+-*/^=<>&,(;{", "<>", "<=", ">="})
_READS_LIKE_ARITHMETIC = re.compile(r"[=+*×÷,<>]|\s[-−–/]\s|^[-−\d]")
_PERIODS_SEARCHED = 30
_LONGEST_NAME, _LONGEST_FORMULA = 48, 600


class Phrasing:
    def __init__(self, anatomy: Anatomy) -> None:
        self._anatomy, self._labels = anatomy, anatomy.labels
        self.name, self.axis = cache(self._name), cache(self._find_axis)
        self._defined = {
            reference.area("").first: defined.name
            for defined in anatomy.book.names
            if not defined.hidden and (reference := parse_reference(defined.formula)) and reference.is_cell
        }

    def _find_axis(self, key: Key) -> TimeAxis | None:
        """The timeline of whose periods the cell holds one. A figure in a side table that lies under one has none."""
        anatomy = self._anatomy
        if own := anatomy.timelines.through(key, True) or anatomy.timelines.through(key, False):
            return own
        if isinstance(anatomy.saved(key), str) and not anatomy.is_calculated(key):
            return None
        schedules = (anatomy.roles.schedules.holding(key, across) for across in (True, False))
        return next(
            (one.axis for one in schedules if one and one.has_period(key) and self._has_a_run(key, one.axis)), None
        )

    def _has_a_run(self, key: Key, axis: TimeAxis) -> bool:
        """False where a text stands between the timeline's start and the cell, as the label of another table does."""
        anatomy, line = self._anatomy, line_of(key, axis.across)
        before = (axis.key(place, line) for place in range(axis.start, place_of(key, axis.across)))
        labels = (one for one in islice(before, _PERIODS_SEARCHED) if not anatomy.is_calculated(one))
        return not any(isinstance(text := anatomy.saved(one), str) and len(text) > 3 for one in labels)

    def runs_down(self, key: Key) -> bool:
        """Whether the cell is in a table whose periods go down the page, so that its column names it."""
        return (axis := self.axis(key)) is not None and not axis.across

    def is_periodic(self, key: Key) -> bool:
        return self.axis(key) is not None

    def _name(self, key: Key) -> str:
        """What the cell is, whichever period it is for. Empty if the sheet doesn't say."""
        labels = self._labels
        if self.is_periodic(key):
            name = labels.heading(key) if self.runs_down(key) else labels.row_label(key)
            name = name or "Period" * labels.is_period(key)
        else:
            name = labels.caption(key) if self._is_one_of_several(key) else labels.row_label(key) or labels.heading(key)
        return shorten(name, _LONGEST_NAME) or self._defined.get(key, "")

    def _is_one_of_several(self, key: Key) -> bool:
        """True for one of a row's Low, Base and High, which only the heading tells apart."""
        sheet, row, column = key
        has_neighbours = any(self._anatomy.number((sheet, row, column + step)) is not None for step in (-1, 1))
        return has_neighbours and not self._labels.timeline(key)

    def formula(self, key: Key) -> str:
        """The cell's formula, without "=". Two cells of the same name keep their addresses."""
        shape = self._anatomy.shape_of[key]
        references = shape.references_at(key)
        names = {reference: self._reference(reference, key) for reference in references}
        areas: dict[str, set[Area]] = {}
        for reference, name in names.items():
            areas.setdefault(name, set()).add(reference.area(key[0]))
        words, following = [], iter(references)
        for before, token in zip([Token("other", "("), *shape.tokens], shape.tokens, strict=False):
            if token.reference is None:
                words.append(_spelt(token, before))
                continue
            name, address = names[reference := next(following)], str(reference).replace("$", "")
            words.append(f"{name} ({address})" if name and len(areas[name]) > 1 else name or address)
        return shorten("".join(words), _LONGEST_FORMULA)

    def _reference(self, reference: Reference, reader: Key) -> str:
        area = reference.area(reader[0])
        if area.sheet not in self._anatomy.book.sheets:
            return ""
        is_growing = reference[5:7] != reference[7:]
        if area.is_cell and not is_growing:
            return self._cell(area.first, reference, reader)
        used = self._anatomy.book.sheets[area.sheet].trimmed(area)
        return self._range(used, reference) if used else ""

    def _cell(self, key: Key, reference: Reference, reader: Key) -> str:
        if not (name := _set_apart(self.name(key))) or not self.is_periodic(key):
            return name
        is_fixed = reference.top_fixed if self.runs_down(key) else reference.left_fixed
        if not is_fixed and self.is_periodic(reader):
            for step, word in ((0, ""), (-1, "previous "), (1, "next ")):
                if self._is_steps_after(key, reader, step):
                    return word + name
        return f"{name} [{self.period(key)}]"

    def _is_steps_after(self, key: Key, reader: Key, step: int) -> bool:
        sheet, row, column = reader
        down = self.runs_down(reader)
        is_in_line = key[1] == row + step if down else key[2] == column + step
        if key[0] == sheet and self.runs_down(key) == down and is_in_line:
            return True
        beside = (sheet, row + step, column) if down else (sheet, row, column + step)
        return key[0] != sheet and self.is_periodic(beside) and self.period(key) == self.period(beside)

    def period(self, key: Key) -> str:
        axis = self.axis(key)
        return axis.name(self._anatomy, place_of(key, axis.across)) if axis else ""

    def _range(self, area: Area, reference: Reference) -> str:
        first, last = area.first, (area.sheet, area.bottom, area.right)
        start, end = _set_apart(self.name(first)), _set_apart(self.name(last))
        if min(area.height, area.width) > 1:
            return ""
        if start != end:
            # Rows of figures run from one name to another. A lookup table's first and last label would only mislead.
            is_a_list = all(not isinstance(self._anatomy.value(key), str) for key in (first, last))
            return f"{start} … {end}" if start and end and is_a_list else ""
        if not start or not (self.is_periodic(first) and self.is_periodic(last)):
            return start and f"{start} [{area.address}]"
        ends = (reference.top_fixed, reference.bottom_fixed) if self.runs_down(first) else reference[6::2]
        spans = {(True, False): "to date", (False, True): "from here on"}
        return f"{start} [{spans.get((ends[0], ends[1])) or f'{self.period(first)} to {self.period(last)}'}]"


def _set_apart(name: str) -> str:
    """A label such as "Revenue - energy" is quoted, so that it isn't read as a subtraction."""
    return f"“{name}”" if _READS_LIKE_ARITHMETIC.search(name) else name


def _spelt(token: Token, before: Token) -> str:
    if token.kind == "function":
        return "@(" if function_name(token.text) == "SINGLE" else function_name(token.text) + "("
    if token.kind != "other":
        return token.text.replace("_xlpm.", "") if token.kind == "name" else token.text
    is_negation = before.kind == "function" or (before.kind == "other" and before.text in _BEFORE_A_SIGN_OF_NEGATION)
    if token.text in ("+", "-") and is_negation:
        return "−" if token.text == "-" else ""
    return f" {token.text} " if token.text in _SPACED else _SIGNS.get(token.text, token.text)
