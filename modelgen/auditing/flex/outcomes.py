"""What the watched cells come to when an input moves."""

from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.recalculation.recalculator import agree
from modelgen.auditing.flex.moves import STEP, Move
from modelgen.reader import Key, Value


class Outcome(NamedTuple):
    """A cell that two engines disagree on is in neither `down` nor `up`."""

    move: Move
    down: dict[Key, Value]
    up: dict[Key, Value]

    def direction(self, anatomy: Anatomy, key: Key) -> int | None:
        """1 if the cell rises with the input both ways, -1 if it falls, 0 if it stays, and None for anything else."""
        low, base, high = self.down.get(key), anatomy.value(key), self.up.get(key)
        if not (isinstance(low, float) and isinstance(base, float) and isinstance(high, float)):
            return None
        if agree(low, base) or agree(high, base):
            return 0 if agree(low, high) else None
        return 1 if low < base < high else -1 if low > base > high else None

    def told(self, anatomy: Anatomy, is_up: bool) -> str:
        """Such as "Inputs!B4 (Tariff) goes from 5 to 5.5"."""
        cells, edits = self.move.cells, self.move.up if is_up else self.move.down
        if len(cells) > 1:
            return f"{anatomy.describe(cells)} goes {'up' if is_up else 'down'} by {STEP:.0%}"
        before, after = (anatomy.show(value, cells[0]) for value in (anatomy.value(cells[0]), edits[cells[0]]))
        return f"{anatomy.describe(cells[0])} goes from {before} to {after}"
