"""Which inputs a flex test moves, and by how much."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.inputs import find_inputs, find_series, kind_of
from modelgen.anatomy.roles import Role
from modelgen.reader import Key

STEP = 0.1
LIFE = re.compile(
    r"(project|plant|analysis|economic|operating|operation|concession|study)s?[ _](life(time)?|period|term|horizon)"
    r"|^life(time)?( \(|$| of (the )?(project|plant))",
    re.IGNORECASE,
)

# Reported figures and opening balances are facts, which agree with each other only as they stand.
_FACTS = (Role.HISTORY, Role.OPENING, Role.AXIS, Role.HEADER)
_TUNING = re.compile(r"guess|toleran|precision|rounding|days in|hours in|months in|periods? per|conversion", re.I)


class Move(NamedTuple):
    """One input, or a series of them that moves as a whole. `up` is larger in size, whatever its sign."""

    cells: list[Key]
    label: str
    is_count: bool
    down: dict[Key, float]
    up: dict[Key, float]


def find_moves(anatomy: Anatomy, watched: Sequence[Key]) -> list[Move]:
    """The inputs that reach a watched cell, and any life of the project, which should. Lone inputs come first."""
    reaching = set(find_inputs(anatomy, watched))
    inputs = [
        key
        for key in find_inputs(anatomy)
        if (key in reaching or LIFE.search(anatomy.labels.row_label(key))) and _can_move(anatomy, key)
    ]
    series = [list(anatomy.filled(area)) for area in find_series(anatomy, inputs)]
    in_series = {key for cells in series for key in cells}
    lone = sorted(([key] for key in inputs if key not in in_series), key=lambda one: anatomy.roles.is_data(one[0]))
    return list(_moves(anatomy, [*lone, *series]))


def _can_move(anatomy: Anatomy, key: Key) -> bool:
    """Zero has no tenth, and a date or a switch has no next value that is sure to make sense."""
    if not anatomy.number(key) or kind_of(anatomy, key) not in ("amount", "count"):
        return False
    return anatomy.roles.of(key) not in _FACTS and not _TUNING.search(anatomy.labels.row_label(key))


def _moves(anatomy: Anatomy, groups: list[list[Key]]) -> Iterator[Move]:
    for cells in groups:
        first = cells[0]
        numbers = {key: anatomy.number(key) or 0.0 for key in cells}
        is_count = len(cells) == 1 and kind_of(anatomy, first) == "count"
        if set(numbers.values()) <= {0, 1}:
            continue
        if len(cells) == 1 and numbers[first].is_integer() and numbers[first] > 1:
            # A whole number may count something, whatever it is called, and so stays whole.
            step = 1 if is_count else max(round(numbers[first] * STEP), 1)
            down, up = {first: numbers[first] - step}, {first: numbers[first] + step}
        else:
            down = {key: number * (1 - STEP) for key, number in numbers.items()}
            up = {key: _raised(number) for key, number in numbers.items()}
        is_down_a_column = first[2] == cells[-1][2] and len(cells) > 1
        label = anatomy.labels.heading(first) if is_down_a_column else anatomy.labels.row_label(first)
        yield Move(cells, label, is_count, down, up)


def _raised(number: float) -> float:
    """A share such as 95% goes only half of the way to the whole, since more than all is no fair test."""
    raised = number * (1 + STEP)
    return (number + 1) / 2 if number < 1 <= raised else raised
