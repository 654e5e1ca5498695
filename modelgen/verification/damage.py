"""Cells that no longer hold what the model put there."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from modelgen.geometry import Position
from modelgen.language.inputs import Constant, Table
from modelgen.language.wording import style_constants
from modelgen.reader import Area, Book, Key, Reference, Token, Value, tokenize
from modelgen.reader.recalc import Content, Formula
from modelgen.verification.placement import Placement
from modelgen.workbook.plan import Cell, Plan, Role

How = Literal["pasted", "altered", "cleared", "changed", "filled", "deleted"]
# LibreOffice saves 15 digits of a number, in a cell or in a formula. The last may be rounded either way.
_FIFTEEN_DIGITS = 1e-14


class Damage(NamedTuple):
    """`key` is where the cell is in the file, `sheet` and `position` where in the plan."""

    how: How
    cell: Cell
    sheet: str
    position: Position
    key: Key | None
    found: Value | Formula
    repair: Content


class Damages(NamedTuple):
    """`overrides` are scenarios' links that have been typed over, which is what they are for."""

    deleted: list[Damage]
    overrides: list[Damage]
    harmful: list[Damage]


def find_damage(plan: Plan, book: Book, placement: Placement) -> Damages:
    damages = Damages([], [], [])
    for damage in (*_changed_cells(plan, book, placement), *_intruders(plan, book, placement)):
        is_link = damage.cell.role is Role.LINKED_INPUT
        (damages.deleted if damage.key is None else damages.overrides if is_link else damages.harmful).append(damage)
    return damages


def _changed_cells(plan: Plan, book: Book, placement: Placement) -> Iterator[Damage]:
    unmoved = placement.is_unmoved
    for planned in plan.sheets:
        for position, cell in planned.cells.items():
            if cell.role is Role.TEXT:
                continue
            key = placement.key(planned.name, position)
            if key is None:
                yield Damage("deleted", cell, planned.name, position, None, None, None)
                continue
            held = book.sheets[key[0]].cells.get(key[1:])
            formula, value = (held.formula, held.value) if held else (None, None)
            found = Formula(formula) if formula else value
            if cell.formula and not (unmoved and formula == cell.formula):
                wanted = _Expected(plan, book, placement, planned.name, cell.formula)
                if wanted.text is not None and not (formula and wanted.matches(formula)):
                    how: How = "altered" if formula else "cleared" if value is None else "pasted"
                    yield Damage(how, cell, planned.name, position, key, found, Formula(wanted.text))
            elif cell.role is Role.FIXED and not _same(found, fixed := _constant(plan, cell)):
                yield Damage("changed" if held else "cleared", cell, planned.name, position, key, found, fixed)
            elif cell.role is Role.EMPTY and found is not None:
                yield Damage("filled", cell, planned.name, position, key, found, None)


def _intruders(plan: Plan, book: Book, placement: Placement) -> Iterator[Damage]:
    """Figures in a row or column that was inserted into a range: its sums would count them."""
    seen: set[Key] = set()
    for place in () if placement.is_unmoved else plan.places.values():
        own = [placement.key(place.sheet, place.position(index)) for index in range(place.length)]
        first, last = own[0], own[-1]
        if first is None or last is None or place.keys is None or first[1] + first[2] + len(own) > last[1] + last[2]:
            continue
        sheet, cell = book.sheets[first[0]], plan.sheet(place.sheet).cells[place.position(0)]
        for position in sheet.filled(Area(*first, *last[1:])):
            key, held = (sheet.name, *position), sheet.cells[position]
            if key not in own and key not in seen and (held.formula or not isinstance(held.value, str)):
                seen.add(key)
                stray = Cell(Role.EMPTY, cell.style, label=f"inserted among the cells of {cell.label}")
                found = Formula(held.formula) if held.formula else held.value
                yield Damage("filled", stray, place.sheet, place.position(0), key, found, None)


def _constant(plan: Plan, cell: Cell) -> float | str | None:
    if cell.slot is None:
        return cell.value
    declared = plan.parts[cell.slot.part].spec[cell.slot.name].declared
    if isinstance(declared, Table):
        return float(declared.values[cell.slot.position])
    assert isinstance(declared, Constant)
    value = style_constants(plan.shape.currency, plan.shape.grouping).get(declared.name, declared.value)
    return value if isinstance(value, str) else float(value)


def _same(found: Value | Formula, fixed: Value) -> bool:
    if isinstance(found, float) and isinstance(fixed, float):
        return abs(found - fixed) <= _FIFTEEN_DIGITS * abs(fixed)
    return found == fixed or (found is None and fixed == "")


class _Expected:
    """A planned formula as it should read in this file. `text` is None if it reads a cell that has been deleted."""

    def __init__(self, plan: Plan, book: Book, placement: Placement, sheet: str, formula: str) -> None:
        self._plan, self._book, self._sheet, self._own = plan, book, sheet, placement.sheets[sheet]
        self._moved = not placement.is_unmoved
        self._planned = _significant(formula)
        self._followed = [token.reference and placement.follow(token.reference, sheet) for token in self._planned]
        pairs = list(zip(self._planned, self._followed, strict=True))
        lost = any(token.reference and not followed for token, followed in pairs)
        self.text = None if lost else "".join(str(followed or token.text) for token, followed in pairs)

    def matches(self, formula: str) -> bool:
        """Spacing, case, `$` signs and the spelling of numbers and sheet names differ between programs."""
        tokens = _significant(formula)
        return len(tokens) == len(self._planned) and all(map(self._alike, tokens, self._planned, self._followed))

    def _alike(self, found: Token, planned: Token, followed: Reference | None) -> bool:
        if planned.reference and followed:
            if found.reference is None:
                return False
            area, wanted = found.reference.area(self._own), followed.area(self._own)
            return area == wanted or (self._is_planned_empty(planned.reference) and self._is_as_empty(area, wanted))
        if found.kind == planned.kind == "number":
            return _same(float(found.text), float(planned.text))
        return found.text == planned.text or (planned.kind != "text" and found.text.upper() == planned.text)

    def _is_as_empty(self, area: Area, wanted: Area) -> bool:
        """After an insertion beside it, the empty cell at a timeline's end is one of several in a line."""
        in_line = area.is_cell and area.sheet == wanted.sheet and (area.top == wanted.top or area.left == wanted.left)
        if not (in_line and self._moved):
            return False
        (top, bottom), (left, right) = sorted((area.top, wanted.top)), sorted((area.left, wanted.left))
        return not any(self._book.sheets[area.sheet].filled(Area(area.sheet, top, left, bottom, right)))

    def _is_planned_empty(self, reference: Reference) -> bool:
        cell = self._plan.sheet(reference.sheet or self._sheet).cells.get((reference.top, reference.left))
        return cell is not None and cell.role is Role.EMPTY


def _significant(formula: str) -> list[Token]:
    """Without spaces, and with LibreOffice's TRUE() as TRUE."""
    tokens = [token for token in tokenize(formula) if token.kind != "space"]
    for index in reversed(range(len(tokens) - 1)):
        if tokens[index].text.upper() in ("TRUE(", "FALSE(") and tokens[index + 1].text == ")":
            tokens[index : index + 2] = [Token("other", tokens[index].text[:-1])]
    return tokens
