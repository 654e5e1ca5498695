"""Which cells feed which.

A range is a node of its own, and a large one is split at powers of two, so that overlapping ranges share
their parts. A column of running totals then costs n log n links, not n squared.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import cast

from modelgen.anatomy.shapes import Shape
from modelgen.reader import Area, Book, Key, Reference
from modelgen.reader.tokens import in_calls

Vertex = Key | Area
Links = Mapping[Vertex, list[Vertex]]

_SMALL_RANGE = 64
# These look at where one of their arguments is, not at what it holds.
_POSITION_ONLY = dict.fromkeys(("ROW", "ROWS", "COLUMN", "COLUMNS", "ISREF", "ISFORMULA", "FORMULATEXT", "OFFSET"), 0)
_POSITION_ONLY["CELL"] = 1


class Graph:
    """Links join filled cells only."""

    def __init__(self, book: Book, shapes: Iterable[Shape], array_anchors: Mapping[Key, Key]) -> None:
        self._book = book
        self._reads: dict[Vertex, list[Vertex]] = {member: [anchor] for member, anchor in array_anchors.items()}
        for shape in shapes:
            self._link(shape)

    def precedents(self, key: Key) -> list[Key]:
        """The filled cells that this one reads."""
        return _next_cells(self._reads, key)

    def dependents(self, key: Key) -> list[Key]:
        """The formulas that read this filled cell."""
        return _next_cells(self._read_by, key)

    def some_dependents(self, key: Key, most: int) -> list[Key]:
        """A sample of them, which is cheap even where thousands read the cell."""
        found = self._read_by.get(key, [])[:most]
        for vertex in found:
            if len(vertex) > 3 and len(found) < 20 * most:
                found += self._read_by.get(vertex, [])[:most]
        return sorted(set(_cells(found)))

    def is_read(self, key: Key) -> bool:
        return key in self._read_by

    def upstream(self, keys: Iterable[Key]) -> set[Key]:
        """All that these cells depend on, however remotely."""
        return _reach(self._reads, keys)

    def downstream(self, keys: Iterable[Key]) -> set[Key]:
        """All that depends on these cells, however remotely."""
        return _reach(self._read_by, keys)

    def sources(self, keys: Iterable[Key]) -> set[Key]:
        """The filled cells that any of these read directly."""
        return _reach(self._reads, keys, past_cells=False)

    def readers(self, keys: Iterable[Key]) -> set[Key]:
        """The formulas that read any of these cells directly."""
        return _reach(self._read_by, keys, past_cells=False)

    @cached_property
    def cycles(self) -> list[list[Key]]:
        """Each group of cells that depend on each other."""
        return sorted(sorted(_cells(group)) for group in _strong_components(self._reads, self._read_by))

    @cached_property
    def _read_by(self) -> Links:
        read_by: dict[Vertex, list[Vertex]] = {}
        for reader, sources in self._reads.items():
            for source in sources:
                if source in read_by:
                    read_by[source].append(reader)
                else:
                    read_by[source] = [reader]
        return read_by

    def _link(self, shape: Shape) -> None:
        own_sheet, first_row, first_column = shape.anchor
        sources: list[list[Vertex]] = [[] for _ in shape.cells]
        self._reads.update(zip(shape.cells, sources, strict=True))
        for reference in _read_references(shape):
            for sheet in sheets_of(self._book, reference.sheet or own_sheet):
                _, top, left, bottom, right, top_fixed, left_fixed, bottom_fixed, right_fixed = reference
                single = (top, left, top_fixed, left_fixed) == (bottom, right, bottom_fixed, right_fixed)
                filled = self._book.sheets[sheet].cells
                for (_, row, column), found in zip(shape.cells, sources, strict=True):
                    down, across = row - first_row, column - first_column
                    if single:
                        position = top if top_fixed else top + down, left if left_fixed else left + across
                        if position in filled:
                            found.append((sheet, *position))
                    else:
                        found.append(self._range(Area(sheet, *reference.moved(down, across).area(sheet)[1:])))

    def _range(self, area: Area) -> Area:
        if area not in self._reads:
            sheet = self._book.sheets[area.sheet]
            used = sheet.trimmed(area) if area.height * area.width > _SMALL_RANGE else area
            if used is None:
                self._reads[area] = []
            elif used.height * used.width <= _SMALL_RANGE:
                self._reads[area] = [(area.sheet, row, column) for row, column in sheet.filled(used)]
            else:
                self._reads[area] = [self._range(half) for half in _halves(used)]
        return area


def sheets_of(book: Book, name: str) -> list[str]:
    """The sheets that a reference's sheet stands for: one, a run such as `Jan:Dec`, or none in this file."""
    if name in book.sheets:
        return [name]
    names = list(book.sheets)
    first, _, last = name.partition(":")
    return names[names.index(first) : names.index(last) + 1] if first in names and last in names else []


def _read_references(shape: Shape) -> Iterable[Reference]:
    if shape.functions.isdisjoint(_POSITION_ONLY):
        return dict.fromkeys(shape.references)
    return dict.fromkeys(
        token.reference
        for token, calls in in_calls(shape.tokens)
        if token.reference and not (calls and _POSITION_ONLY.get(calls[-1][0]) == calls[-1][1])
    )


def _halves(area: Area) -> tuple[Area, Area]:
    def roundest(low: int, high: int) -> int:
        shift = (low ^ high).bit_length() - 1
        return high >> shift << shift

    sheet, top, left, bottom, right = area
    if bottom - top >= right - left:
        row = roundest(top, bottom)
        return Area(sheet, top, left, row - 1, right), Area(sheet, row, left, bottom, right)
    column = roundest(left, right)
    return Area(sheet, top, left, bottom, column - 1), Area(sheet, top, column, bottom, right)


def _cells(vertices: Iterable[Vertex]) -> list[Key]:
    return cast(list[Key], [vertex for vertex in vertices if len(vertex) == 3])


def _next_cells(links: Links, key: Key) -> list[Key]:
    return sorted(_reach(links, [key], past_cells=False))


def _reach(links: Links, keys: Iterable[Key], past_cells: bool = True) -> set[Key]:
    seen: set[Vertex] = set()
    waiting: list[Vertex] = list(keys)
    while waiting:
        for vertex in links.get(waiting.pop(), ()):
            if vertex not in seen:
                seen.add(vertex)
                if past_cells or len(vertex) > 3:
                    waiting.append(vertex)
    return set(_cells(seen))


def _strong_components(reads: Links, read_by: Links) -> Iterator[list[Vertex]]:
    """Kosaraju's method, on what is left when everything that can be calculated in order is taken away."""
    unmet = {vertex: len(sources) for vertex, sources in reads.items() if sources}
    ready = [vertex for vertex in read_by if vertex not in unmet]
    while ready:
        for reader in read_by.get(ready.pop(), ()):
            unmet[reader] -= 1
            if not unmet[reader]:
                del unmet[reader]
                ready.append(reader)
    left = set(unmet)
    for start in reversed(_finishing_order(reads, set(unmet))):
        if start in left:
            left.remove(start)
            group = [start]
            for vertex in group:
                found = left.intersection(read_by.get(vertex, ()))
                left -= found
                group += found
            if len(group) > 1 or start in reads[start]:
                yield group


def _finishing_order(links: Links, unvisited: set[Vertex]) -> list[Vertex]:
    order = []
    while unvisited:
        start = unvisited.pop()
        path = [(start, iter(links[start]))]
        while path:
            following = next((vertex for vertex in path[-1][1] if vertex in unvisited), None)
            if following is None:
                order.append(path.pop()[0])
            else:
                unvisited.remove(following)
                path.append((following, iter(links[following])))
    return order
