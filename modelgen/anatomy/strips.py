"""The sheets as strips of figures along rows and columns, and the patterns that their formulas follow.

Cells follow one pattern if their formulas are alike but for references and numbers that stay put or advance
evenly. That goes by what is referred to, not by `$` signs, so a row that a program wrote counts as copied too.
"""

import re
from bisect import bisect_left
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise

from modelgen.anatomy.axes import place_of
from modelgen.anatomy.formulas import Formulas
from modelgen.anatomy.shapes import Shape
from modelgen.reader import Key, Reference, Sheet
from modelgen.reader.addresses import LAST_COLUMN, LAST_ROW
from modelgen.reader.recalc import Formula

_WIDEST_GAP = 3
_NO_FIGURE = re.compile(r"\W*|n\.?/?a\.?|nil|[a-z*†]", re.IGNORECASE)

Steps = tuple[float, ...]


@dataclass(eq=False)
class Pattern:
    """`steps` is how far each coordinate and number advances from cell to cell; None if the cells are true copies."""

    cells: list[Key]
    steps: Steps | None = None
    is_solid: bool = True
    """False if its cells only recur between others, as subtotals do, or shares beside their amounts."""
    is_regular: bool = True
    """Whether it is solid, or recurs at even intervals."""


@dataclass(eq=False)
class Strip:
    """Formulas and typed numbers that follow each other in a row, if `across`, or in a column."""

    across: bool
    cells: list[Key]
    pattern_of: dict[Key, Pattern] = field(default_factory=dict)

    def place(self, key: Key) -> int:
        return place_of(key, self.across)


class Strips:
    def __init__(self, formulas: Formulas) -> None:
        self._formulas = formulas
        self._frame = cache(frame_of)
        self._strip_of: dict[bool, dict[Key, Strip]] = {True: {}, False: {}}
        self.all: list[Strip] = []
        """Those that hold a formula."""
        for name in dict.fromkeys(shape.anchor[0] for shape in formulas.shapes):
            for strip in self._cut(formulas.book.sheets[name]):
                self._strip_of[strip.across].update(dict.fromkeys(strip.cells, strip))
                if calculated := [key for key in strip.cells if key in formulas.shape_of]:
                    self._find_patterns(strip, calculated)
                    self.all.append(strip)

    def through(self, key: Key, across: bool) -> Strip:
        return self._strip_of[across].get(key) or Strip(across, [key])

    def copies(self, key: Key, across: bool) -> int:
        """How many cells of the row, or column, follow this one's pattern, itself included."""
        pattern = self.through(key, across).pattern_of.get(key)
        return 0 if pattern is None else len(pattern.cells) if pattern.is_regular else 1

    def continued(self, strip: Strip, source: Key, target: Key) -> Formula | None:
        """The formula that the pattern of `source` would put in `target`, unless it would point off the sheet."""
        shape, steps = self._formulas.shape_of[source], strip.pattern_of[source].steps
        distance = strip.place(target) - strip.place(source)
        rates = steps or _steps_of_copies(shape, strip.across)
        values = iter([value + step * distance for value, step in zip(_vector(shape, source), rates, strict=True)])
        moved = []
        for old in shape.references:
            top, left, bottom, right = (round(next(values)) for _ in range(4))
            if min(top, left, bottom, right) < 1 or max(top, bottom) > LAST_ROW or max(left, right) > LAST_COLUMN:
                return None
            moved.append(Reference(old.sheet, top, left, bottom, right, *old[5:]))
        if steps is None:
            return self._formulas.copied(source, target)
        references = iter(moved)
        pieces = [
            str(next(references)) if kind == "reference" else f"{next(values):.15g}" if kind == "number" else text
            for kind, text, _ in shape.tokens
        ]
        return Formula("".join(pieces))

    def _cut(self, sheet: Sheet) -> Iterator[Strip]:
        figures, breaks = self._sort_cells(sheet)
        for across, lines in ((True, sheet.rows), (False, sheet.columns)):
            for line, places in lines.items():
                cells: list[Key] = []
                last = 0
                for place in places:
                    position = (line, place) if across else (place, line)
                    if cells and (place - last > _WIDEST_GAP + 1 or position in breaks):
                        yield Strip(across, cells)
                        cells = []
                    if position in figures:
                        cells.append(figures[position])
                    last = place
                if cells:
                    yield Strip(across, cells)

    def _sort_cells(self, sheet: Sheet) -> tuple[dict[tuple[int, int], Key], set[tuple[int, int]]]:
        """The cells that belong in strips, and those that end one. A dash or "n/a" is neither."""
        figures, breaks = {}, set()
        filled_for_them = self._formulas.data_table_cells.union(self._formulas.array_anchors)
        for position, (formula, value, _) in sheet.cells.items():
            key = sheet.name, *position
            if key in filled_for_them or (position in sheet.arrays and not sheet.arrays[position].is_cell):
                breaks.add(position)
            elif formula or isinstance(value, float | bool):
                figures[position] = key
            elif isinstance(value, str) and not _NO_FIGURE.fullmatch(value):
                breaks.add(position)
        return figures, breaks

    def _find_patterns(self, strip: Strip, formulas: list[Key]) -> None:
        if len(formulas) == 1:
            strip.pattern_of[formulas[0]] = Pattern(formulas)
            return
        shape_of = self._formulas.shape_of
        by_shape: dict[Shape, list[Key]] = {}
        for key in formulas:
            by_shape.setdefault(shape_of[key], []).append(key)
        by_frame: dict[Hashable, list[list[Key]]] = {}
        for shape, cells in by_shape.items():
            by_frame.setdefault(self._frame(shape), []).append(cells)
        for alike in by_frame.values():
            for pattern in [Pattern(alike[0])] if len(alike) == 1 else self._regroup(strip, alike):
                strip.pattern_of.update(dict.fromkeys(pattern.cells, pattern))
                if len(pattern.cells) > 1:
                    _measure_spacing(strip, pattern)

    def _regroup(self, strip: Strip, alike: list[list[Key]]) -> Iterator[Pattern]:
        """Each pair of neighbours suggests a pattern, as does each set of copies. The best supported win."""
        shape_of = self._formulas.shape_of
        cells = sorted(key for copies in alike for key in copies)
        support: dict[tuple[Steps, Steps], set[Key]] = {}

        def suggest(steps: Steps, members: list[Key]) -> None:
            values, place = _vector(shape_of[members[0]], members[0]), strip.place(members[0])
            start = tuple([round(value - step * place, 9) for value, step in zip(values, steps, strict=True)])
            support.setdefault((steps, start), set()).update(members)

        for copies in alike:
            suggest(_steps_of_copies(shape_of[copies[0]], strip.across), copies)
        for one, other in pairwise(cells):
            if shape_of[one] is not shape_of[other]:
                distance = strip.place(other) - strip.place(one)
                pairs = zip(_vector(shape_of[one], one), _vector(shape_of[other], other), strict=True)
                suggest(tuple([round((b - a) / distance, 12) for a, b in pairs]), [one, other])
        free = set(cells)
        references = len(shape_of[cells[0]].references)
        for (steps, _), members in sorted(support.items(), key=lambda item: -len(item[1])):
            if len(members := members & free) >= (2 if _is_natural(steps, references, strip.across) else 3):
                free -= members
                yield Pattern(sorted(members), steps if len({shape_of[key] for key in members}) > 1 else None)
        yield from (Pattern([key]) for key in free)


def _measure_spacing(strip: Strip, pattern: Pattern) -> None:
    first, last = (bisect_left(strip.cells, pattern.cells[end]) for end in (0, -1))
    if last - first > len(pattern.cells):
        places = [bisect_left(strip.cells, key, first, last) for key in pattern.cells]
        gaps = [later - earlier for earlier, later in pairwise(places)]
        pattern.is_solid = 3 * gaps.count(1) >= len(gaps)
        pattern.is_regular = pattern.is_solid or (len(gaps) > 1 and len(set(gaps)) == 1)


def frame_of(shape: Shape) -> Hashable:
    """What the formulas of one pattern have in common."""
    return tuple(
        [
            (token.reference.sheet,) if token.reference else "#" if token.kind == "number" else spelling
            for token, spelling in zip(shape.tokens, shape.outline, strict=True)
        ]
    )


def _vector(shape: Shape, key: Key) -> list[float]:
    """The four edges of each reference, and then the numbers."""
    return [*[edge for reference in shape.references_at(key) for edge in reference[1:5]], *shape.numbers]


def _steps_of_copies(shape: Shape, across: bool) -> Steps:
    moving = (not across, across) * 2
    edges = [
        float(moves and not fixed) for one in shape.references for moves, fixed in zip(moving, one[5:], strict=True)
    ]
    return (*edges, *[0.0] * len(shape.numbers))


def _is_natural(steps: Steps, references: int, across: bool) -> bool:
    """Whether copying could give these steps, with `$` signs in the right places."""
    most = (not across, across) * 2 * references
    return not any(steps[len(most) :]) and all(step in (0, top) for step, top in zip(steps, most, strict=False))
