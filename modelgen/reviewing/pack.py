"""A reviewer's pack: each distinct formula once, the inputs, the workbook's own checks, and which sheet feeds which."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from modelgen.anatomy.anatomy import Anatomy, shorten
from modelgen.anatomy.checks import OwnCheck, State
from modelgen.anatomy.graph import sheets_of
from modelgen.anatomy.inputs import find_inputs, find_series
from modelgen.anatomy.shapes import Shape, rectangles
from modelgen.reader import Area, Key, address, open_workbook
from modelgen.reader.recalc.guarded import GuardedEngines
from modelgen.reviewing.phrasing import Phrasing

# A block of more typed cells than this is a table of data, and is listed as one input.
_LARGEST_LIST = 400
# A sheet with more other inputs than this holds ragged data, and is listed a column, or a row, at a time.
_MOST_LISTED_SINGLY = 1_500
_RESULTS_FOLLOWED, _READERS_SAMPLED, _CELLS_SAMPLED = 12, 40, 4
_LONGEST_FORMULA = 2_000


class PackFormula(NamedTuple):
    """`formula`, `words` and `value` are those of the first cell in `range`."""

    sheet: str
    range: str
    cells: int
    label: str
    words: str
    formula: str
    value: str


class PackInput(NamedTuple):
    """`read_by` names formulas that read it, and `reaches` the main results that depend on it."""

    sheet: str
    range: str
    label: str
    value: str
    unit: str
    read_by: list[str]
    reaches: list[str]


class PackCheck(NamedTuple):
    sheet: str
    range: str
    label: str
    words: str
    state: State
    failing: list[str]


class SheetFlow(NamedTuple):
    """So many `formulas` on the sheet `reader` read the sheet `source`."""

    source: str
    reader: str
    formulas: int


class Pack(NamedTuple):
    """Without `is_traceable`, OFFSET or INDIRECT may read an input that seems to reach nothing."""

    formulas: list[PackFormula]
    inputs: list[PackInput]
    checks: list[PackCheck]
    flows: list[SheetFlow]
    is_traceable: bool

    def to_dict(self) -> dict[str, Any]:
        lists = {name: [row._asdict() for row in rows] for name, rows in self._asdict().items() if type(rows) is list}
        return lists | {"is_traceable": self.is_traceable}


def read_pack(path: Path, *, recalculate: bool = True) -> Pack:
    """The engines run only if the file lacks saved values."""
    engines = GuardedEngines()
    try:
        return pack_of(Anatomy(open_workbook(path), engines if recalculate else None))
    finally:
        engines.close()


def pack_of(anatomy: Anatomy) -> Pack:
    phrasing = Phrasing(anatomy)
    return Pack(
        [_formula(anatomy, phrasing, cells) for cells in _copies(anatomy, phrasing)],
        list(_inputs(anatomy, phrasing)),
        sorted((_check(anatomy, phrasing, check) for check in anatomy.checks), key=lambda one: one.state != "fails"),
        _flows(anatomy),
        anatomy.is_traceable,
    )


def _range(anatomy: Anatomy, cells: Iterable[Key]) -> str:
    return anatomy.address(list(cells)).rpartition("!")[2]


def _copies(anatomy: Anatomy, phrasing: Phrasing) -> list[list[Key]]:
    """The copies of each formula. Unrelated totals of five rows are spelt alike, so each name stands apart."""
    groups: dict[tuple[Shape, str], list[Key]] = {}
    for block in anatomy.blocks:
        groups.setdefault((block.shape, phrasing.name(block.area.first)), []).extend(block.cells)
    order = list(anatomy.book.sheets).index
    return sorted(map(sorted, groups.values()), key=lambda cells: (order(cells[0][0]), cells[0]))


def _formula(anatomy: Anatomy, phrasing: Phrasing, copies: list[Key]) -> PackFormula:
    first, arrays = copies[0], anatomy.book.sheets[copies[0][0]].arrays
    cells = [one for key in copies for one in (anatomy.filled(arrays[key[1:]]) if key[1:] in arrays else [key])]
    written = "=" + shorten(anatomy.formula(first) or "", _LONGEST_FORMULA)
    value = anatomy.show(anatomy.value(first), first)
    words = phrasing.formula(first)
    return PackFormula(first[0], _range(anatomy, cells), len(cells), phrasing.name(first), words, written, value)


def _inputs(anatomy: Anatomy, phrasing: Phrasing) -> Iterator[PackInput]:
    graph = anatomy.graph
    feeders = {key: graph.upstream([key]) for key in anatomy.results[:_RESULTS_FOLLOWED]}
    for area in _input_areas(anatomy):
        cells = list(anatomy.filled(area))
        sampled = cells[:: max(len(cells) // _CELLS_SAMPLED, 1)]
        readers = sorted({reader for key in sampled for reader in graph.some_dependents(key, _READERS_SAMPLED)})
        by_name = {(key[0], phrasing.name(key) or anatomy.shape_of.get(key)): key for key in reversed(readers)}
        first, last = (anatomy.show(anatomy.value(key), key) for key in (cells[0], cells[-1]))
        yield PackInput(
            area.sheet,
            area.address,
            phrasing.name(area.first),
            first if len({anatomy.value(key) for key in cells}) == 1 else f"{first} … {last}",
            anatomy.labels.unit(area.first),
            [_called(anatomy, phrasing, key) for key in sorted(by_name.values())],
            [_called(anatomy, phrasing, result) for result, feeds in feeders.items() if not feeds.isdisjoint(cells)],
        )


def _input_areas(anatomy: Anatomy) -> list[Area]:
    """Tables of data, series such as a price for each year, and single cells, in the order of the sheets."""
    by_sheet: dict[str, list[Key]] = {}
    for key in find_inputs(anatomy):
        by_sheet.setdefault(key[0], []).append(key)
    areas = []
    for sheet, inputs in by_sheet.items():
        blocks = rectangles(sheet, [key[1:] for key in inputs])
        tables = [area for area in blocks if area.height * area.width > _LARGEST_LIST]
        left = set(inputs).difference(*map(anatomy.filled, tables))
        series = find_series(anatomy, left) if len(left) <= _MOST_LISTED_SINGLY else _longest_lines(sheet, left)
        singles = (Area(*key, *key[1:]) for key in left.difference(*map(anatomy.filled, series)))
        areas += sorted([*tables, *series, *singles])
    return areas


def _longest_lines(sheet: str, cells: set[Key]) -> list[Area]:
    rows, columns = ({key[axis] for key in cells} for axis in (1, 2))
    lines: dict[int, list[Key]] = {}
    for key in sorted(cells):
        lines.setdefault(key[1] if len(rows) < len(columns) else key[2], []).append(key)
    return [Area(sheet, *line[0][1:], *line[-1][1:]) for line in lines.values()]


def _called(anatomy: Anatomy, phrasing: Phrasing, key: Key) -> str:
    name, place = phrasing.name(key), anatomy.address([key])
    return f"{name} ({place})" if name else place


def _check(anatomy: Anatomy, phrasing: Phrasing, check: OwnCheck) -> PackCheck:
    states = {key: check.state(key, anatomy.value(key)) for key in check.cells}
    failing = [address(*key[1:]) for key, state in states.items() if state == "fails"]
    state: State = "fails" if failing else "passes" if "passes" in states.values() else "silent"
    first = check.cells[0]
    return PackCheck(first[0], _range(anatomy, check.cells), check.label, phrasing.formula(first), state, failing)


def _flows(anatomy: Anatomy) -> list[SheetFlow]:
    counts: Counter[tuple[str, str]] = Counter()
    for shape in anatomy.shapes:
        named = {reference.sheet for reference in shape.references if reference.sheet}
        for source in {sheet for name in named for sheet in sheets_of(anatomy.book, name)} - {shape.anchor[0]}:
            counts[source, shape.anchor[0]] += len(shape.cells)
    order = list(anatomy.book.sheets).index
    return sorted((SheetFlow(*pair, n) for pair, n in counts.items()), key=lambda one: tuple(map(order, one[:2])))
