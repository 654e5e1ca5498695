"""What a neighbour's pattern would put in a cell, and whether that would make sense there."""

from bisect import bisect_left
from functools import cached_property

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.axes import lies_in_line, place_of, span_of
from modelgen.anatomy.intersection import intersected
from modelgen.anatomy.roles import Direction, Role
from modelgen.anatomy.strips import Strip
from modelgen.anatomy.sums import terms
from modelgen.reader import Area, Key, Node, Reference, Value, parse_formula, tokenize
from modelgen.reader.recalc import Formula

_LOOKS_BACK = 3
_LOOP_STEPS, _LOOP_READERS = 4, 20


class Expectation:
    """The pattern of the cell `source`, carried along its strip to `target`."""

    def __init__(self, anatomy: Anatomy, strip: Strip, source: Key, target: Key, formula: Formula) -> None:
        self.anatomy, self.strip, self.source, self.target, self.formula = anatomy, strip, source, target, formula
        self.pattern = strip.pattern_of[source]
        self.shape = anatomy.shape_of[source]
        resolved = anatomy.resolver.resolve(tokenize(formula.text), target)
        self.tokens = intersected(resolved, target, is_array=source[1:] in anatomy.book.sheets[source[0]].arrays)
        self.areas = [token.reference.area(target[0]) for token in self.tokens if token.reference]

    @classmethod
    def of(cls, anatomy: Anatomy, strip: Strip, source: Key, target: Key) -> "Expectation | None":
        """None if the formula can't stand in that cell: it would point off the sheet, at itself, or backwards."""
        formula = anatomy.strips.continued(strip, source, target)
        if formula is None:
            return None
        expectation = cls(anatomy, strip, source, target, formula)
        reads_itself = any(area.holds(target) for area in expectation.areas)
        if reads_itself and not any(area.holds(source) for area in anatomy.areas(source)):
            return None
        fits = len(expectation.areas) == len(expectation.shape.references)
        return expectation if fits and not expectation.has_reversed_range else None

    @property
    def has_reversed_range(self) -> bool:
        """True in year 0 of =NPV(rate,$C9:C9), where the growing range would end before it starts."""
        pairs = zip(
            (token.reference for token in self.tokens if token.reference),
            self.shape.references_at(self.source),
            strict=True,
        )
        return any(_is_reversed(new) and not _is_reversed(old) for new, old in pairs)

    @property
    def support(self) -> int:
        return len(self.pattern.cells)

    @property
    def is_inside(self) -> bool:
        """Whether the pattern holds on both sides of the cell."""
        return self.pattern.cells[0] < self.target < self.pattern.cells[-1]

    @property
    def is_before(self) -> bool:
        return self.target < self.pattern.cells[0]

    @property
    def is_link(self) -> bool:
        return self.shape.outline in (("@",), ("-", "@"))

    @property
    def line(self) -> str:
        return "row" if self.strip.across else "column"

    @cached_property
    def direction(self) -> Direction:
        """Down a column, the cell itself must be in the series: the next table may start right under it."""
        return self.anatomy.roles.direction(self.source if self.strip.across else self.target, self.strip.across)

    @property
    def role(self) -> Role:
        return self.anatomy.roles.of(self.target)

    @property
    def source_role(self) -> Role:
        return self.anatomy.roles.of(self.source)

    @property
    def is_series(self) -> bool:
        """Whether the strip is one item, over time or for several cases."""
        return self.direction in (Direction.TIME, Direction.CASES)

    @cached_property
    def tree(self) -> Node | None:
        return parse_formula("".join([token.text for token in self.tokens]))

    @cached_property
    def value(self) -> Value:
        return self.anatomy.evaluate("".join([token.text for token in self.tokens]), self.target)

    @cached_property
    def moving(self) -> list[Area]:
        """The references that differ from cell to cell."""
        return [new for new, old in zip(self.areas, self.anatomy.areas(self.source), strict=True) if new != old]

    @cached_property
    def runs_on(self) -> bool:
        """Whether the pattern builds on the cell's side of it, as a balance does, and so needs a start there."""
        place = self.strip.place(self.target)
        spans = [span_of(area, self.strip.across) for area in self.moving if area.sheet == self.target[0]]
        if self.is_before:
            return any(0 < place - last <= _LOOKS_BACK for _, last in spans)
        return not self.is_inside and any(0 < first - place <= _LOOKS_BACK for first, _ in spans)

    @cached_property
    def is_run(self) -> bool:
        """Whether the pattern is a true run of copies, which a cell beside or within it should continue."""
        if self.support == 1 or not self.pattern.is_solid:
            return False
        if self.support > 3:
            return True
        # A few subtotals, or shares beside their amounts, can look like a run with a hole in it.
        reads_own_strip = any(lies_in_line(area, self.target, self.strip.across) for area in self.moving)
        places = [bisect_left(self.strip.cells, key) for key in self.pattern.cells]
        return not reads_own_strip or any(place + 1 in places for place in places)

    @cached_property
    def lacks_inputs(self) -> bool:
        """Whether the formula would read nothing, or text, where its neighbours read figures."""
        pairs = zip(self.areas, self.anatomy.areas(self.source), strict=True)
        return any(
            new != old and not has_figure(self.anatomy, new) and has_figure(self.anatomy, old) for new, old in pairs
        )

    @cached_property
    def is_circular(self) -> bool:
        """Whether one of the formula's inputs is itself worked out from this cell."""
        inputs = [area.first for area in self.moving if area.is_cell and area.first in self.anatomy.shape_of]
        return any(area.holds(self.target) for key in inputs for area in self.anatomy.areas(key))


def _is_reversed(reference: Reference) -> bool:
    return reference.left > reference.right or reference.top > reference.bottom


def feeds_soon(anatomy: Anatomy, key: Key, areas: list[Area]) -> bool:
    """Whether a cell reaches any of the areas within a few formulas. A quick look, which can miss a long loop."""
    reached = [key]
    for _ in range(_LOOP_STEPS):
        readers = {reader for one in reached for reader in anatomy.graph.some_dependents(one, _LOOP_READERS)}
        if any(area.holds(reader) for reader in readers for area in areas):
            return True
        reached = sorted(readers)[:_LOOP_READERS]
    return False


def has_figure(anatomy: Anatomy, area: Area) -> bool:
    return any(is_figure(anatomy, key) for key in ([area.first] if area.is_cell else anatomy.filled(area)))


def is_figure(anatomy: Anatomy, key: Key) -> bool:
    """A number, or a formula that isn't known to give text."""
    value = anatomy.value(key)
    return isinstance(value, float | bool) or (key in anatomy.shape_of and not (value and isinstance(value, str)))


def totals_its_strip(anatomy: Anatomy, key: Key, across: bool) -> bool:
    """Whether a formula gathers several cells of its own row, or column."""
    own = {area for area in anatomy.areas(key) if lies_in_line(area, key, across)}
    return len(own) > 1 or any(not area.is_cell for area in own)


def takes_off_an_outlay(anatomy: Anatomy, key: Key) -> bool:
    """Whether the first cell of a line is negative only through a typed sum, as year 0 is by its investment."""
    tree, value = anatomy.tree(key), anatomy.number(key)
    if tree is None or value is None or not any(_opens_timeline(anatomy, key, across) for across in (True, False)):
        return False
    return 0 < -value <= sum(term.value for sign, term in terms(tree) if sign < 0 and term.kind == "number")


def _opens_timeline(anatomy: Anatomy, key: Key, across: bool) -> bool:
    timeline = anatomy.timelines.over(key, across)
    return timeline is not None and place_of(key, across) == min(timeline.periods)
