"""How the results moved between two versions."""

from modelgen.audit.context import Context, shorten
from modelgen.audit.diff.alignment import Alignment
from modelgen.audit.diff.report import Movement
from modelgen.audit.recalculation import QUICK, THOROUGH, agree
from modelgen.reader import Key, Value, address


def find_movements(
    old: Context, new: Context, alignment: Alignment, has_changed: bool
) -> tuple[list[Movement], list[str]]:
    """The results that both versions have, and warnings about them."""
    moved_to = {place: key for key in old.shape_of if (place := alignment.forward(key))}
    results = [*filter(None, map(alignment.forward, old.results)), *new.results]
    pairs = [(moved_to[key], key) for key in dict.fromkeys(results) if key in moved_to]
    values = {key: (old.value(origin), new.value(key)) for origin, key in pairs}
    fresh = _recalculated(old, new, pairs) if has_changed else {}
    warnings = []
    for side, context in enumerate((old, new)):
        keys = {key: (origin, key)[side] for origin, key in pairs if key in fresh}
        saved = {key: context.saved(own) for key, own in keys.items() if not context.recalculator.has_placeholders}
        if any(value is not None and not agree(value, fresh[key][side]) for key, value in saved.items()):
            warnings.append(f"{context.book.name} saved results that its formulas don't give. They were recalculated.")
        if context.recalculator.unsaved and not context.recalculator.is_on:
            warnings.append(f"{context.book.name} has no saved results, and recalculation is off: they are unknown.")
        warnings += [
            f"{context.book.name}: recalculation fell short: {cause}." for cause in set(context.recalculator.failures)
        ]
    known = {key: both for key, both in (values | fresh).items() if _is_known(old, new, both)}
    movements = [_movement(new, key, *both) for key, both in known.items()]
    return sorted(movements, key=lambda movement: not movement.moved), warnings


def _is_known(old: Context, new: Context, both: tuple[Value, Value]) -> bool:
    has_placeholders = any(one.recalculator.has_placeholders and not one.recalculator.is_on for one in (old, new))
    return None not in both and not has_placeholders


def _recalculated(old: Context, new: Context, pairs: list[tuple[Key, Key]]) -> dict[Key, tuple[Value, Value]]:
    """Both values from one engine, wherever it reproduces what either file saved.

    A file that a program has edited may still hold the results from before the edit, or none.
    """
    fresh: dict[Key, tuple[Value, Value]] = {}
    for engine in (QUICK, THOROUGH):
        doubtful = [(one, other) for one, other in pairs if other not in fresh]
        # The thorough engine is slow, so it is kept for where the saved results can't be the whole story.
        if engine == THOROUGH and any(_has_moved_as_saved(old, new, *pair) for pair in pairs):
            break
        before = old.recalculator.run(engine) if doubtful else None
        after = new.recalculator.run(engine) if before else None
        for origin, key in doubtful if before and after else ():
            assert before is not None
            assert after is not None
            both = before[origin], after.get(key, new.saved(key))
            is_reproduced = agree(both[0], old.value(origin)) or (agree(both[1], new.value(key)) and key in after)
            if (
                is_reproduced
                and isinstance(both[0], float)
                and (isinstance(both[1], float) or not isinstance(new.value(key), float))
            ):
                fresh[key] = both
    return fresh


def _has_moved_as_saved(old: Context, new: Context, origin: Key, key: Key) -> bool:
    is_saved = not any(context.recalculator.has_placeholders for context in (old, new))
    return is_saved and None not in (old.saved(origin), new.saved(key)) and not agree(old.saved(origin), new.saved(key))


def _movement(context: Context, key: Key, old: Value, new: Value) -> Movement:
    moved, change = not agree(old, new), ""
    if moved and isinstance(old, float) and isinstance(new, float):
        change = ("+" if new > old else "") + context.show(new - old, key)
    before, after = (value if isinstance(value, float) else None for value in (old, new))
    label = shorten(context.labels.row_label(key) or context.labels.heading(key), 60)
    shown = context.show(old, key), context.show(new, key), change
    return Movement(key[0], address(*key[1:]), label, before, after, moved, shown)
