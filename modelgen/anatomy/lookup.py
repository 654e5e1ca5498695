"""Finding the cell that a person means by an address, a defined name or a label."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import groupby

from modelgen.anatomy.anatomy import Anatomy
from modelgen.errors import ModelgenError, did_you_mean, listed
from modelgen.reader import Area, Key, Reference, full_address, parse_reference, quote_sheet
from modelgen.reader.references import split_sheet

_UNIT_AT_THE_END = re.compile(r"\s*[(\[][^()\[\]]*[)\]]\W*$")
_MOST_NAMED = 5
_LEAST_LIKENESS = 0.45
_HOW_TO_NAME = "Name a cell by its address, as in Sheet1!B4, by a defined name, or by a label that only it has."


def find_cell(anatomy: Anatomy, text: str, place: str) -> Key:
    """`place`, such as "--result", starts the message if the text names no cell, or several."""
    area = find_area(anatomy, text, place)
    if not area.is_cell:
        raise ModelgenError(
            f'{place}: "{text}" is the range {area_address(area)}. Name one cell, such as {full_address(*area.first)}.'
        )
    return area.first


def find_area(anatomy: Anatomy, text: str, place: str) -> Area:
    """As `find_cell`, but an address or a defined name may stand for a range."""
    text = text.strip()
    found = _by_address(anatomy, text, place) or _by_defined_name(anatomy, text, place)
    if found:
        return found
    cells = _without_echoes(anatomy, _by_label(anatomy, text))
    if len(cells) == 1:
        return Area(*cells[0], *cells[0][1:])
    if cells:
        raise _ambiguous(anatomy, text, place, cells)
    if reference := parse_reference(text):
        return _on_the_only_sheet(anatomy, reference, text, place)
    nearest = _nearest_labels(anatomy, text)
    advice = f"The nearest are {listed(nearest)}. {_HOW_TO_NAME}" if nearest else _HOW_TO_NAME
    raise ModelgenError(f'{place}: {anatomy.book.name} has no cell called "{text}". {advice}')


def cells_called(anatomy: Anatomy, text: str) -> list[Key]:
    """For trying many texts: none if it is unknown or a range, and several if it is ambiguous."""
    try:
        found = _by_address(anatomy, text.strip(), "") or _by_defined_name(anatomy, text.strip(), "")
    except ModelgenError:
        return []
    return [found.first] * found.is_cell if found else _without_echoes(anatomy, _by_label(anatomy, text.strip()))


def area_address(area: Area) -> str:
    return f"{quote_sheet(area.sheet)}!{area.address}"


def _sheet_called(anatomy: Anatomy, name: str) -> str | None:
    spellings = (name, name.strip('"'), name.strip().strip("'\""))
    sheets = anatomy.book.sheets
    by_folded = {sheet.strip().casefold(): sheet for sheet in sheets} | {sheet: sheet for sheet in sheets}
    return next(filter(None, map(by_folded.get, (*spellings, *map(str.casefold, spellings)))), None)


def _by_address(anatomy: Anatomy, text: str, place: str) -> Area | None:
    name, rest = split_sheet(text)
    reference = parse_reference(rest.strip()) if name else None
    if name is None or reference is None:
        return None
    if (sheet := _sheet_called(anatomy, name)) is None:
        sheets = list(anatomy.book.sheets)
        hint = did_you_mean(name, sheets) or f" Its sheets are {listed(sheets)}."
        raise ModelgenError(f'{place}: {anatomy.book.name} has no sheet "{name}".{hint}')
    return reference.area(sheet)


def _on_the_only_sheet(anatomy: Anatomy, reference: Reference, text: str, place: str) -> Area:
    """A bare address comes after the labels, since P50 and Q1 are both."""
    areas = [reference.area(name) for name in anatomy.book.sheets]
    filled = [area for area in areas if any(anatomy.filled(area))]
    if len(areas) == 1 and filled:
        return areas[0]
    example = area_address((filled or areas)[0])
    raise ModelgenError(f'{place}: no cell has the label "{text}". If it is an address, add its sheet: {example}.')


def _by_defined_name(anatomy: Anatomy, text: str, place: str) -> Area | None:
    scope, name = split_sheet(text)
    sheet = _sheet_called(anatomy, scope) if scope else None
    named = [defined for defined in anatomy.book.names if defined.name.casefold() == name.casefold()]
    named = [defined for defined in named if defined.scope == sheet] or [one for one in named if not scope]
    references = (parse_reference(defined.formula) for defined in named)
    areas = sorted({one.area("") for one in references if one and one.sheet in anatomy.book.sheets})
    if len(areas) > 1:
        raise _ambiguous(anatomy, text, place, [area.first for area in areas])
    return areas[0] if areas else None


def _plain(label: str) -> str:
    return " ".join(label.replace("_", " ").casefold().split()).strip(" :=*")


def _without_unit(label: str) -> str:
    return _UNIT_AT_THE_END.sub("", _plain(label))


def _by_label(anatomy: Anatomy, text: str) -> list[Key]:
    """A label as it stands wins over one without its unit, and either over "Revenue, year 3"."""
    wanted, labels = _plain(text), anatomy.labels
    texts = [(key, label) for key, label in _texts(anatomy) if _without_unit(label) and _without_unit(label) in wanted]
    near = sorted({cell for key, _ in texts for cell in _figures_near(anatomy, key)})
    names = {key: labels.row_label(key) or labels.heading(key) for key in near}
    exact = [key for key in near if _plain(names[key]) == wanted]
    if len(_without_echoes(anatomy, exact)) == 1:
        return exact
    if found := [key for key in near if wanted in (_plain(names[key]), _without_unit(names[key]))]:
        # A figure beside its label comes before a column of figures under the same words, as in a data table.
        beside = [key for key in found if labels.row_label(key)]
        return beside if beside and len(found) - len(beside) > 1 else found
    return [key for key in near if wanted in (_plain(labels.caption(key)), _plain(labels.heading(key)))]


def _texts(anatomy: Anatomy) -> Iterator[tuple[Key, str]]:
    for name, sheet in anatomy.book.sheets.items():
        yield from (((name, *at), cell.value) for at, cell in sheet.cells.items() if isinstance(cell.value, str))


def _figures_near(anatomy: Anatomy, label: Key) -> Iterator[Key]:
    """What a label may name: the figures to its right and below it, and any words there that a formula reads."""
    name, row, column = label
    sheet = anatomy.book.sheets[name]
    right = ((name, row, other) for other in sheet.rows[row] if other > column)
    below = ((name, other, column) for other in sheet.columns[column] if other > row)
    for key in (*right, *below):
        is_words = isinstance(anatomy.value(key), str)
        if not is_words or (anatomy.graph.is_read(key) if anatomy.formula(key) is None else key[1] == row):
            yield key


def _without_echoes(anatomy: Anatomy, cells: list[Key]) -> list[Key]:
    """A summary's =Inputs!B4 under the same label is the same figure, and words beside a figure are a remark on it."""

    def is_echo(key: Key) -> bool:
        seen = {key}
        while (shape := anatomy.shape_of.get(key)) and shape.outline == ("@",) and anatomy.areas(key)[0].is_cell:
            if (key := anatomy.areas(key)[0].first) in seen:
                return False
            if key in candidates:
                return True
            seen.add(key)
        return False

    candidates = {key for key in cells if not isinstance(anatomy.value(key), str)} or set(cells)
    return [key for key in cells if key in candidates and not is_echo(key)]


def _ambiguous(anatomy: Anatomy, text: str, place: str, cells: Sequence[Key]) -> ModelgenError:
    rows = [list(row) for _, row in groupby(cells, key=lambda key: key[:2])]
    named = [anatomy.describe(row) for row in (rows if len(rows) > 1 else [[key] for key in cells])[:_MOST_NAMED]]
    more = ["more"] * (len(rows if len(rows) > 1 else cells) > _MOST_NAMED)
    return ModelgenError(
        f'{place}: "{text}" is the label of {len(cells):,} cells: {listed(named + more)}. Name one by its address.'
    )


def _nearest_labels(anatomy: Anatomy, text: str) -> list[str]:
    wanted = _plain(text)
    matcher = SequenceMatcher(b=wanted)

    def likeness(label: str) -> float:
        matcher.set_seq1(bare := _without_unit(label))
        if wanted and wanted in bare:
            return 1 + len(wanted) / len(bare)
        return matcher.ratio() if matcher.quick_ratio() >= _LEAST_LIKENESS else 0

    places: dict[str, list[Key]] = {}
    for key, label in _texts(anatomy):
        places.setdefault(label, []).append(key)
    names = {defined.name for defined in anatomy.book.names if not defined.hidden and "#REF" not in defined.formula}
    scores = {label: score for label in (*places, *sorted(names)) if (score := likeness(label)) >= _LEAST_LIKENESS}
    nearest: dict[str, None] = {}
    for label in sorted(scores, key=lambda label: -scores[label]):
        if label in names:
            nearest[f"the name {label}"] = None
        elif cell := _first_labelled(anatomy, places[label], label):
            nearest[f'"{" ".join(label.split())}" ({full_address(*cell)})'] = None
        if len(nearest) == _MOST_NAMED:
            break
    return list(nearest)


def _first_labelled(anatomy: Anatomy, places: Sequence[Key], label: str) -> Key | None:
    labels = anatomy.labels
    near = (cell for place in places for cell in _figures_near(anatomy, place))
    return next((key for key in near if _plain(labels.row_label(key) or labels.heading(key)) == _plain(label)), None)
