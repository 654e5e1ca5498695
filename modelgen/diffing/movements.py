"""How the results moved between two versions, and how much of that the inputs did."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from modelgen.anatomy.anatomy import Anatomy, shorten
from modelgen.anatomy.recalculation.recalculator import THOROUGH, agree
from modelgen.anatomy.what_if import WhatIf
from modelgen.diffing.alignment import Alignment
from modelgen.diffing.report import Change, Movement, UncheckedResult
from modelgen.errors import ModelgenError
from modelgen.reader import Key, Value, address, open_workbook, parse_address
from modelgen.reader.content import Edits, as_content
from modelgen.reader.editing import with_edits
from modelgen.reader.recalc.guarded import GuardedEngines

_NOT_REPRODUCED = "no engine reproduces it in both versions"
_DIFFERS_UNTOUCHED = "the files save different values for it, though nothing that feeds it has changed"


class Movements:
    """`found` has the results that both versions have, those that moved first. Cells are named as in the new one."""

    def __init__(
        self,
        old: Anatomy,
        new: Anatomy,
        alignment: Alignment,
        changes: Sequence[Change],
        engines: GuardedEngines | None,
    ) -> None:
        self._old, self._new, self._changes, self._engines = old, new, changes, engines
        self._origins = {
            place: (sheet.name, *at)
            for sheet in old.book.sheets.values()
            for at in sheet.cells
            if (place := alignment.forward((sheet.name, *at)))
        }
        keys = dict.fromkeys([*map(alignment.forward, old.results), *new.results])
        self._keys = [key for key in keys if key and self._is_the_same_result(key)]
        self._saved = {key: (_saved(old, self._origins[key]), _saved(new, key)) for key in self._keys}
        self._values = self._both_values() if engines else {k: v for k, v in self._saved.items() if None not in v}
        self.found = sorted(map(self._movement, self._values), key=lambda one: not one.moved)
        self.unchecked = [self._unchecked(key) for key in self._keys if key not in self._values]

    def _is_the_same_result(self, key: Key) -> bool:
        """False where another table has moved into the cell: both its formula and its name are new."""
        origin, old, new = self._origins.get(key), self._old, self._new
        if origin is None or origin not in old.shape_of:
            return False
        has_its_formula = key in new.shape_of and new.shape_of[key].outline == old.shape_of[origin].outline
        return has_its_formula or new.labels.caption(key) == old.labels.caption(origin)

    @property
    def warnings(self) -> Iterator[str]:
        for side, anatomy in enumerate((self._old, self._new)):
            pairs = ((self._saved[key][side], both[side]) for key, both in self._values.items())
            if any(saved is not None and not agree(saved, value) for saved, value in pairs):
                yield f"{anatomy.book.name} saved results that its formulas don't give. They were recalculated."
            if anatomy.recalculator.unsaved and not self._engines:
                yield f"{anatomy.book.name} has no saved results, and recalculation is off: they are unknown."

    # What each change can reach

    @cached_property
    def _reached_by_inputs(self) -> set[Key]:
        return self._reached([change for change in self._changes if change.kind == "input"])

    @cached_property
    def _reached_by_the_rest(self) -> set[Key]:
        return self._reached([change for change in self._changes if change.kind not in ("input", "sheet-renamed")])

    def _reached(self, changes: Sequence[Change]) -> set[Key]:
        old, new = self._old, self._new
        is_traceable = old.is_traceable and new.is_traceable
        # An added sheet matters only through the formulas that read it. An empty row moves the cells after it, which
        # INDEX and its kin can tell.
        changes = [change for change in changes if change.kind != "sheet-added"]
        if not all(change.cells and is_traceable for change in changes):
            return set(self._keys)
        removed = {key for change in changes if change.kind.endswith("removed") for key in _cells(change)}
        altered = {key for change in changes if not change.kind.endswith("removed") for key in _cells(change)}
        in_new = altered | new.graph.downstream(altered)
        in_old = old.graph.downstream(removed | {self._origins[key] for key in altered if key in self._origins})
        return {key for key in self._keys if key in in_new or self._origins[key] in in_old}

    # Values

    def _both_values(self) -> dict[Key, tuple[Value, Value]]:
        saved, reached = self._saved, self._reached_by_inputs | self._reached_by_the_rest
        # If one saved result has moved, the new file was calculated after it was edited.
        is_calculated = any(None not in saved[key] and not agree(*saved[key]) for key in reached)
        before = {key: saved[key][0] for key in self._keys}
        after = {key: saved[key][1] if is_calculated or key not in reached else None for key in self._keys}
        for key in set(self._keys) - reached:
            before[key] = after[key] if before[key] is None else before[key]
        unsaved = {self._origins[key]: key for key, value in before.items() if value is None}
        before |= {unsaved[key]: value for key, value in self._calculated(self._old, list(unsaved)).items()}
        for key in (key for key, value in after.items() if value is None and key not in self._reached_by_the_rest):
            after[key] = self._with_new_inputs.get(key) if key in reached else before[key]
        wanted = [key for key in self._keys if after[key] is None and before[key] is not None and key in reached]
        after |= self._calculated_afresh(wanted)
        both = {key: (before[key], after[key]) for key in self._keys}
        return {key: pair for key, pair in both.items() if None not in pair and (key in reached or agree(*pair))}

    @cached_property
    def _with_new_inputs(self) -> dict[Key, Value]:
        """The old workbook's results with the new one's inputs."""
        typed = (key for change in self._changes if change.kind == "input" for key in _cells(change))
        edits = {self._origins[key]: as_content(self._new.saved(key)) for key in typed}
        wanted = {self._origins[key]: key for key in self._keys if key in self._reached_by_inputs}
        return {wanted[key]: value for key, value in self._calculated(self._old, list(wanted), edits).items()}

    def _calculated_afresh(self, keys: list[Key]) -> dict[Key, Value]:
        """The new workbook's results, if engines agree on them, and reproduce them in the old one too."""
        reproduced = self._calculated(self._old, [self._origins[key] for key in keys])
        if not (keys := [key for key in keys if self._origins[key] in reproduced]):
            return {}
        new = self._new
        # A data table's entries are stored as if typed, so they are filled in, for the engines to check in their turn.
        entries = new.data_table_cells - {one.area.first for s in new.book.sheets.values() for one in s.data_tables}
        run = new.recalculator.run(THOROUGH) if entries else None
        filled = {key: as_content(run[key]) for key in entries} if run else {}
        unsaved = open_workbook(with_edits(new.book, filled, keep_values=False), new.book.name)
        return self._calculated(Anatomy(unsaved, self._engines), keys)

    def _calculated(self, anatomy: Anatomy, keys: list[Key], edits: Edits | None = None) -> dict[Key, Value]:
        """Those of the cells that an engine can be trusted for."""
        if not keys or not self._engines:
            return {}
        try:
            return dict(WhatIf(anatomy, self._engines, keys, leave_out=True).at([edits or {}])[0].values)
        except ModelgenError:
            return {}

    # Words

    def _movement(self, key: Key) -> Movement:
        anatomy, (old, new) = self._new, self._values[key]
        moved, shown, by_inputs = not agree(old, new), ["", "", ""], None
        if moved and isinstance(old, float) and isinstance(new, float):
            by_inputs = self._due_to_inputs(key, old, new)
            parts = [new - old] if by_inputs is None else [new - old, by_inputs, new - old - by_inputs]
            shown[: len(parts)] = ["+" * (part > 0) + anatomy.show(part, key) if part else "" for part in parts]
        before, after = (value if isinstance(value, float) else None for value in (old, new))
        figures = anatomy.show(old, key), anatomy.show(new, key), shown[0]
        return Movement(*self._named(key), before, after, moved, figures, by_inputs, (shown[1], shown[2]))

    def _due_to_inputs(self, key: Key, old: float, new: float) -> float | None:
        if key not in self._reached_by_the_rest:
            return new - old if key in self._reached_by_inputs else None
        if key not in self._reached_by_inputs:
            return 0.0
        if not isinstance(halfway := self._with_new_inputs.get(key), float):
            return None
        return new - old if agree(halfway, new) else 0.0 if agree(halfway, old) else halfway - old

    def _unchecked(self, key: Key) -> UncheckedResult:
        is_reached = key in self._reached_by_inputs or key in self._reached_by_the_rest
        reason = _NOT_REPRODUCED if is_reached or None in self._saved[key] else _DIFFERS_UNTOUCHED
        return UncheckedResult(*self._named(key), reason if self._engines else "recalculation is off")

    def _named(self, key: Key) -> tuple[str, str, str]:
        labels = self._new.labels
        return key[0], address(*key[1:]), shorten(labels.row_label(key) or labels.heading(key), 60)


def _cells(change: Change) -> Iterator[Key]:
    return ((change.sheet, *parse_address(cell)) for cell in change.cells)


def _saved(anatomy: Anatomy, key: Key) -> Value:
    is_placeholder = anatomy.is_calculated(key) and anatomy.recalculator.has_placeholders
    return None if is_placeholder else anatomy.saved(key)
