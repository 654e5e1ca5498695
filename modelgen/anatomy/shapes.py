"""Copied formulas. All the copies of one formula share a Shape, which is parsed once."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from modelgen.anatomy.intersection import intersected
from modelgen.geometry import Position, cover
from modelgen.reader import Area, Book, Key, Node, Reference, Sheet, Token, parse_formula, tokenize
from modelgen.reader.names import Resolver
from modelgen.reader.tokens import Copier, function_name

_SAMPLE = 16


class Shape:
    """`tokens`, `references` and `tree` have their names resolved, and read as they do in the cell `anchor`."""

    def __init__(self, anchor: Key, tokens: list[Token]) -> None:
        self.anchor, self.tokens = anchor, tokens
        self.references = [token.reference for token in tokens if token.reference]
        self.functions = frozenset([function_name(token.text) for token in tokens if token.kind == "function"])
        self.numbers = [float(token.text) for token in tokens if token.kind == "number"]
        self.cells: list[Key] = []

    @cached_property
    def tree(self) -> Node | None:
        return parse_formula("".join([token.text for token in self.tokens]))

    @cached_property
    def outline(self) -> tuple[str, ...]:
        """The formula with `@` for each reference."""
        return tuple(["@" if token.reference else _spelling(token) for token in self.tokens])

    @cached_property
    def is_external(self) -> bool:
        names = (token.text.lstrip("'") for token in self.tokens if token.kind in ("name", "function"))
        return any(reference.is_external for reference in self.references) or any(
            name.startswith("[") and "!" in name for name in names
        )

    @property
    def sample(self) -> list[Key]:
        """Its cells, or some spread evenly if they are many. A costly rule looks at the rest only if these fail."""
        return self.cells[:: max(len(self.cells) // _SAMPLE, 1)]

    def references_at(self, key: Key) -> list[Reference]:
        down, across = key[1] - self.anchor[1], key[2] - self.anchor[2]
        return [reference.moved(down, across) for reference in self.references]

    def tree_at(self, key: Key) -> Node | None:
        return self.tree and self.tree.moved(key[1] - self.anchor[1], key[2] - self.anchor[2])


class Block(NamedTuple):
    """A rectangle of copies of one formula."""

    area: Area
    shape: Shape

    @property
    def cells(self) -> list[Key]:
        sheet, top, left, bottom, right = self.area
        return [(sheet, row, column) for row in range(top, bottom + 1) for column in range(left, right + 1)]


def find_shapes(book: Book, resolver: Resolver) -> dict[Key, Shape]:
    return {key: shape for sheet in book.sheets.values() for key, shape in _shapes_of(sheet, resolver)}


def _shapes_of(sheet: Sheet, resolver: Resolver) -> Iterator[tuple[Key, Shape]]:
    known: dict[tuple[object, ...], Shape] = {}
    latest_in_column: dict[int, tuple[Copier, Shape]] = {}
    latest = None
    for row, columns in sheet.rows.items():
        for column in columns:
            if (formula := sheet.cells[row, column].formula) is None:
                continue
            key = sheet.name, row, column
            # Most formulas are copies of the one to the left or above, and comparing text shows that cheaply.
            if not (latest and latest[0].at(row, column) == formula):
                latest = latest_in_column.get(column)
                if not (latest and latest[0].at(row, column) == formula):
                    written = tokenize(formula)
                    tokens = resolver.resolve(written, key)
                    tokens = intersected(tokens, key, is_array=(row, column) in sheet.arrays)
                    signature = _signature(tokens, row, column)
                    if signature not in known:
                        known[signature] = Shape(key, tokens)
                    latest = Copier(written, row, column), known[signature]
            latest_in_column[column] = latest
            latest[1].cells.append(key)
            yield key, latest[1]


def _spelling(token: Token) -> str:
    if token.kind == "number":
        return repr(float(token.text))
    return token.text if token.kind == "text" else token.text.upper()


def _signature(tokens: list[Token], row: int, column: int) -> tuple[object, ...]:
    return tuple([token.reference.moved(-row, -column) if token.reference else _spelling(token) for token in tokens])


def find_blocks(shapes: Iterable[Shape]) -> list[Block]:
    return [
        Block(area, shape) for shape in shapes for area in rectangles(shape.anchor[0], [key[1:] for key in shape.cells])
    ]


def rectangles(sheet: str, positions: Iterable[Position]) -> list[Area]:
    """Cells in reading order, as runs along their rows, with like runs stacked."""
    return [Area(sheet, *edges) for edges in cover(positions)]
