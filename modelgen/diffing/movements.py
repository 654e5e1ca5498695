"""How the results moved between two versions."""

from collections.abc import Iterator
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy, shorten
from modelgen.anatomy.recalculation.recalculator import QUICK, THOROUGH, agree
from modelgen.diffing.alignment import Alignment
from modelgen.diffing.report import Movement
from modelgen.reader import Key, Value, address

Both = tuple[Value, Value]


class Result(NamedTuple):
    """A result's cell in each version, and what each file saved there; None if it saved nothing."""

    origin: Key
    key: Key
    saved: Both

    @property
    def is_saved(self) -> bool:
        return None not in self.saved


def find_movements(
    old: Anatomy, new: Anatomy, alignment: Alignment, has_changed: bool
) -> tuple[list[Movement], list[str]]:
    """The results that both versions have, those that moved first, and warnings about them."""
    origins = {place: key for key in old.shape_of if (place := alignment.forward(key))}
    keys = dict.fromkeys([*map(alignment.forward, old.results), *new.results])
    results = [
        Result(origins[key], key, (_saved(old, origins[key]), _saved(new, key))) for key in keys if key in origins
    ]
    # If one saved result has moved, the new file was calculated after it was edited.
    is_calculated = not has_changed or any(one.is_saved and not agree(*one.saved) for one in results)
    fresh = _recalculated(old, new, [one for one in results if not (one.is_saved and is_calculated)])
    values = {one.key: fresh.get(one.key, one.saved) for one in results if one.is_saved or one.key in fresh}
    movements = sorted((_movement(new, key, *both) for key, both in values.items()), key=lambda one: not one.moved)
    return movements, list(_warnings(old, new, results, values))


def _saved(anatomy: Anatomy, key: Key) -> Value:
    is_placeholder = anatomy.is_calculated(key) and anatomy.recalculator.has_placeholders
    return None if is_placeholder else anatomy.saved(key)


def _recalculated(old: Anatomy, new: Anatomy, results: list[Result]) -> dict[Key, Both]:
    """Both values from one engine, if it reproduces what either file saved, so that its faults look like no change."""
    fresh: dict[Key, Both] = {}
    for engine in (QUICK, THOROUGH):
        left = [result for result in results if result.key not in fresh]
        before = old.recalculator.run(engine) if left else None
        after = new.recalculator.run(engine) if before else None
        if before is None or after is None:
            continue
        for origin, key, saved in left:
            both = before[origin], after.get(key, new.saved(key))
            evidence = [agree(value, own) for value, own in zip(both, saved, strict=True) if own is not None]
            has_failed = not all(isinstance(value, float) for value in both) and engine == QUICK
            if (any(evidence) or not evidence) and not has_failed:
                fresh[key] = both
    return fresh


def _warnings(old: Anatomy, new: Anatomy, results: list[Result], values: dict[Key, Both]) -> Iterator[str]:
    for side, anatomy in enumerate((old, new)):
        name, recalculator = anatomy.book.name, anatomy.recalculator
        if any(one.is_saved and not agree(one.saved[side], values[one.key][side]) for one in results):
            yield f"{name} saved results that its formulas don't give. They were recalculated."
        if recalculator.unsaved and not recalculator.is_on:
            yield f"{name} has no saved results, and recalculation is off: they are unknown."
        yield from (f"{name}: recalculation fell short: {cause}." for cause in dict.fromkeys(recalculator.failures))
    if old.recalculator.is_on and (unknown := len(results) - len(values)):
        yield f"Results left out, since only one file saved them and no engine reproduces that: {unknown}."


def _movement(anatomy: Anatomy, key: Key, old: Value, new: Value) -> Movement:
    moved, change = not agree(old, new), ""
    if moved and isinstance(old, float) and isinstance(new, float):
        change = ("+" if new > old else "") + anatomy.show(new - old, key)
    before, after = (value if isinstance(value, float) else None for value in (old, new))
    label = shorten(anatomy.labels.row_label(key) or anatomy.labels.heading(key), 60)
    shown = anatomy.show(old, key), anatomy.show(new, key), change
    return Movement(key[0], address(*key[1:]), label, before, after, moved, shown)
