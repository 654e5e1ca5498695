"""Why no engine can be trusted for a result: the cell at which the trouble starts, and what to do about it."""

from collections.abc import Sequence

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.feeders import Feeders
from modelgen.anatomy.what_if.trials import Trial, Values
from modelgen.reader import CellError, Key, full_address


def refusal(anatomy: Anatomy, own: Feeders, result: Key, trials: Sequence[Trial], expected: Values) -> str:
    """`own` has what feeds this result alone."""
    opening = f"{anatomy.describe(result)} can't be recalculated"
    cell, cause = _cause(anatomy, own, trials, expected)
    if cell is None:
        return f"{opening}: {cause}."
    where = "it" if cell == result else f"it depends on {anatomy.describe(cell)}, which"
    holding = f' If that cell may stay as it is, give it a value: --set "{full_address(*cell)}=VALUE".'
    return f"{opening}: {where} {cause}.{holding * (cell != result)}"


def _cause(anatomy: Anatomy, own: Feeders, trials: Sequence[Trial], expected: Values) -> tuple[Key | None, str]:
    for cell, words in sorted(own.obstacles().items()):
        return cell, words
    answering = [trial for trial in trials if trial.unedited is not None]
    if not answering:
        return None, "; ".join(trial.failure for trial in trials if not trial.is_slow)
    misses = {trial: trial.misses(expected) & own.cells for trial in answering}
    best = min((trial for trial in answering if misses[trial]), key=lambda one: len(misses[one]), default=answering[0])
    wrong = misses[best]
    if looped := sorted(own.in_loops & (wrong or own.in_loops)):
        if own.iterates:
            return looped[0], "is in a circular reference that doesn't settle on its saved values when we iterate it"
        return looped[0], "is in a circular reference, and the workbook has iteration off"
    if not wrong:
        return None, f"the file holds no saved results, and no second engine confirms those of {best.name}"
    cell = min(wrong - anatomy.graph.readers(wrong) or wrong)
    for trial in answering:
        if cell in trial.lacking:
            return cell, f"calls {trial.lacking[cell]}, a macro, an add-in or a function that our engines don't have"
    return cell, _mismatch(anatomy, cell, best, [trial for trial in answering if trial is not best], expected)


def _mismatch(anatomy: Anatomy, cell: Key, best: Trial, others: Sequence[Trial], expected: Values) -> str:
    assert best.unedited is not None
    value = best.unedited[cell]
    given, wanted = anatomy.show(value, cell), anatomy.show(expected.get(cell), cell)
    if given == wanted:
        given, wanted = repr(value), repr(expected.get(cell))
    holds = f"holds {anatomy.content(cell)}" if anatomy.formula(cell) else "is part of an array or a data table"
    if cell in anatomy.recalculator.unsaved:
        return f"{holds}, has no saved result, and is not the same in two of our engines"
    agreeing = any(other.unedited and other.same(cell, value, other.unedited[cell]) for other in others)
    if agreeing and not isinstance(value, CellError):
        return (
            f"{holds} and was saved as {wanted}, where two engines give {given}. The saved results are out of date: "
            "recalculate the workbook in full (Ctrl+Alt+F9 in Excel) and save it"
        )
    return f"{holds} and was saved as {wanted}. None of our engines reproduces that: {best.name} gives {given}"
