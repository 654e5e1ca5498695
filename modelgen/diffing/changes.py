"""The changes between two aligned workbooks: of layout, of formulas by block, and of what is typed."""

from collections.abc import Hashable, Iterator
from itertools import groupby
from math import isclose

from modelgen.anatomy.anatomy import Anatomy, shorten
from modelgen.anatomy.shapes import rectangles
from modelgen.diffing.alignment import Alignment, SheetPair
from modelgen.diffing.report import Change, Content, Kind
from modelgen.reader import CellError, Key, address, column_letters, full_address, quote_sheet
from modelgen.workbook.named_cells import NamedCells

_LABELS_NAMED = 3


def find_changes(old: Anatomy, new: Anatomy, alignment: Alignment) -> Iterator[Change]:
    kept = {pair.new for pair in alignment.sheets.values()}
    yield from (_sheet("sheet-removed", old, name) for name in old.book.sheets if name not in alignment.sheets)
    yield from (_sheet("sheet-added", new, name) for name in new.book.sheets if name not in kept)
    for pair in alignment.sheets.values():
        if pair.old != pair.new:
            message = f'The sheet "{pair.old}" is now called "{pair.new}".'
            yield Change("sheet-renamed", pair.new, "", (), "", pair.old, pair.new, message)
        yield from _lines("rows-inserted", new, pair.new, pair.rows.inserted)
        yield from _lines("rows-removed", old, pair.old, pair.rows.removed)
        yield from _lines("columns-inserted", new, pair.new, pair.columns.inserted)
        yield from _lines("columns-removed", old, pair.old, pair.columns.removed)
        yield from _cells(old, new, alignment, pair)


def _sheet(kind: Kind, anatomy: Anatomy, name: str) -> Change:
    count = len(anatomy.book.sheets[name].cells)
    message = f'The sheet "{name}" was {kind.removeprefix("sheet-")}, with {count:,} filled cell{"s" * (count != 1)}.'
    return Change(kind, name, "", (), "", None, None, message)


def _lines(kind: Kind, anatomy: Anatomy, name: str, numbers: list[int]) -> Iterator[Change]:
    """One change for each run of rows, or of columns."""
    sheet, (noun, verb) = anatomy.book.sheets[name], kind.split("-")
    across = noun == "rows"
    for _, group in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [number for _, number in group]
        filled = sheet.rows if across else sheet.columns
        lines = [[(line, at) if across else (at, line) for at in filled.get(line, ())] for line in run]
        texts = [
            next((one for at in line if isinstance(one := anatomy.value((name, *at)), str) and one), "")
            for line in lines
        ]
        label = shorten(", ".join([text for text in texts if text][:_LABELS_NAMED]), 80)
        first, last = (str(number) if across else column_letters(number) for number in (run[0], run[-1]))
        cells = tuple(address(*at) for line in lines for at in line)
        what = f"{noun[:-1]} {first}" if len(run) == 1 else f"{noun} {first} to {last}"
        note = f" ({label})" if label else "" if cells else " (empty)"
        message = f"{quote_sheet(name)}: {what}{note} {'was' if len(run) == 1 else 'were'} {verb}."
        yield Change(kind, name, f"{first}:{last}", cells, label, None, None, message)


def _cells(old: Anatomy, new: Anatomy, alignment: Alignment, pair: SheetPair) -> Iterator[Change]:
    origins = {
        key: (pair.old, *at) for at in old.book.sheets[pair.old].cells if (key := alignment.forward((pair.old, *at)))
    }
    fresh = [
        (pair.new, row, column)
        for row, column in new.book.sheets[pair.new].cells
        if not pair.rows.is_inserted(row) and not pair.columns.is_inserted(column)
    ]
    # What a data table shows is worked out, not typed, even where an editing program has left its extent behind.
    has_its_tables = len(old.book.sheets[pair.old].data_tables) == len(new.book.sheets[pair.new].data_tables)
    # A workbook of ours keeps its model in cells of packed text, which nobody typed.
    records = [area for side in (old, new) if (area := NamedCells(side.book).area("record"))]
    groups: dict[tuple[Kind, Hashable], list[Key]] = {}
    for key in sorted({*origins, *fresh}):
        origin = origins.get(key)
        if has_its_tables and (origin in old.data_table_cells or key in new.data_table_cells):
            continue
        if any(area.holds(key) or (origin and area.holds(origin)) for area in records):
            continue
        if kind := _kind(old, new, alignment, pair, origin, key):
            shapes = old.shape_of.get(origin) if origin else None, new.shape_of.get(key)
            # Copies of one formula are one change. Each input, and each text, is a change of its own.
            groups.setdefault((kind, key if kind in ("input", "text") else shapes), []).append(key)
    for (kind, _), keys in groups.items():
        for area in (
            rectangles(pair.new, [key[1:] for key in keys])
            if len(keys) > 1 and kind in ("added", "cleared")
            else [None]
        ):
            block = [key for key in keys if area is None or area.holds(key)]
            yield _change(old, new, kind, origins.get(block[0]), block)


def _kind(
    old: Anatomy, new: Anatomy, alignment: Alignment, pair: SheetPair, origin: Key | None, key: Key
) -> Kind | None:
    before, after = old.shape_of.get(origin) if origin else None, new.shape_of.get(key)
    if origin and before and after:
        references = zip(before.references_at(origin), after.references_at(key), strict=False)
        is_same = before.outline == after.outline and all(alignment.is_same(*both, pair) for both in references)
        return None if is_same else "formula"
    was, now = _content(old, origin), _content(new, key)
    if was is None or now is None:
        return None if was is now else "added" if was is None else "cleared"
    if before or after:
        return "hardcoded" if before else "formula"
    if isinstance(was, float) and isinstance(now, float):
        # Programs that save 15 digits, not 17, change no input.
        return None if isclose(was, now, rel_tol=1e-14) else "input"
    if was == now and type(was) is type(now):
        return None
    return "text" if isinstance(was, str) and isinstance(now, str) and not _is_read(new, key) else "input"


def _is_read(anatomy: Anatomy, key: Key) -> bool:
    """Whether a text is a setting, such as a choice of scenario: a formula names its very cell, and does more."""
    readers = (reader for reader in anatomy.graph.dependents(key) if reader in anatomy.shape_of)
    return any(
        len(anatomy.shape_of[reader].tokens) > 1
        and any(area.is_cell and area.holds(key) for area in anatomy.areas(reader))
        for reader in readers
    )


def _content(anatomy: Anatomy, key: Key | None) -> Content:
    """What was typed into a cell. The cells that an array or a data table fills have nothing."""
    if key is None or (key not in anatomy.shape_of and anatomy.is_calculated(key)):
        return None
    formula, value = anatomy.formula(key), anatomy.saved(key)
    return f"={formula}" if formula else str(value) if isinstance(value, CellError) else None if value == "" else value


def _change(old: Anatomy, new: Anatomy, kind: Kind, origin: Key | None, keys: list[Key]) -> Change:
    first = keys[0]
    was, now = old.content(origin) if origin else "nothing", new.content(first)
    if origin and was == now:
        was, now = _in_full(old, origin), _in_full(new, first)
    # A label at the head of its row is not named by the label above it.
    is_label = kind == "text" and len(keys) == 1 and not new.labels.row_label(first)
    place = full_address(*first) if is_label else new.describe(keys)
    lead = "" if len(keys) == 1 else f"in {address(*first[1:])}, "
    message = {
        "added": f"{place} was empty; {lead}it now has {now}.",
        "cleared": f"{place} is now empty; {lead}it had {was}.",
        "hardcoded": f"{place} is now typed: {lead}{was} became {now}.",
    }.get(kind, f"{place}: {lead}{was} became {now}.")
    if was == now:
        message = f"{place} still has {now}, though the cells that it read have moved."
    ranges = ",".join(area.address for area in rectangles(first[0], [key[1:] for key in keys]))
    label = "" if is_label else new.labels.caption(first) if len(keys) == 1 else new.labels.row_label(first)
    cells = tuple(address(*key[1:]) for key in keys)
    return Change(kind, first[0], ranges, cells, label, _content(old, origin), _content(new, first), message)


def _in_full(anatomy: Anatomy, key: Key) -> str:
    """For a change that the short form hides: a late digit, the end of a long text, or what a name stands for."""
    shape = anatomy.shape_of.get(key)
    return f"={shape.tree_at(key) or anatomy.formula(key)}" if shape else repr(_content(anatomy, key))
