"""Comparing two workbooks."""

import os
from pathlib import Path
from typing import get_args

from modelgen.anatomy.anatomy import Anatomy
from modelgen.diffing.alignment import Alignment
from modelgen.diffing.changes import find_changes
from modelgen.diffing.movements import Movements
from modelgen.diffing.report import Diff, Kind
from modelgen.reader import open_workbook
from modelgen.reader.recalc.guarded import GuardedEngines


def diff(old: str | os.PathLike[str], new: str | os.PathLike[str], *, recalculate: bool = True) -> Diff:
    """What changed from one workbook to another, and how its results moved. Neither file is altered.

    Rows and columns are aligned first, so that an inserted row is one change. Without `recalculate`, the results are
    those that the files saved.
    """
    engines = GuardedEngines() if recalculate else None
    try:
        before, after = (Anatomy(open_workbook(Path(path)), engines) for path in (old, new))
        alignment = Alignment(before, after)
        changes = sorted(find_changes(before, after, alignment), key=lambda change: get_args(Kind).index(change.kind))
        movements = Movements(before, after, alignment, changes, engines)
        warnings = tuple(movements.warnings)
    finally:
        if engines:
            engines.close()
    return Diff(Path(old), Path(new), tuple(changes), tuple(movements.found), warnings, tuple(movements.unchecked))
